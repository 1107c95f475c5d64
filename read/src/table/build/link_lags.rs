//! The lags of a task table, carried through the rows that are no tasks.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::bridging::Points;
use super::lags::{Lags, longer};
use super::network::Mention;
use crate::instance::Instance;
use crate::table::grid::rows::Grid;
use crate::time::{Amount, Unit};

/// By link between the first rows of tasks, or between tasks.
type ByLink = IndexMap<(usize, usize), Amount>;

fn raise(lags: &mut ByLink, link: (usize, usize), lag: Option<Amount>) {
    if let Some(lag) = longer(lags.get(&link).copied(), lag) {
        lags.insert(link, lag);
    }
}

/// What a table says of its links.
pub(super) struct Stated {
    /// Between the first rows of tasks. Those that a cell names come first, each with its mention.
    pub(super) links: Vec<(usize, usize)>,
    pub(super) mentions: Vec<Mention>,
    /// By row, the first row of its task.
    pub(super) first_rows: Vec<usize>,
}

impl Stated {
    /// The lags that follow links, and those of the column of lags. A cell there belongs to the links
    /// that its row names, one by one if it lists as many, or else to all on that side of its task.
    fn lags(&self, grid: &Grid, lags: &Lags, points: &Points, instance: &Instance) -> ByLink {
        let mut found = ByLink::new();
        for (&link, Mention { row, lag }) in self.links.iter().zip(&self.mentions) {
            let task = points.task_at(link.0).filter(|_| instance.has_durations());
            let whole = task.map(|task| instance.clock().amount(instance.duration(task)));
            raise(
                &mut found,
                link,
                lag.as_ref().and_then(|lag| lags.read(*row, lag, Unit::Unnamed, whole)),
            );
        }
        let cells = Vec::from_iter(
            grid.all_rows()
                .map(|row| (row, lags.in_column(row)))
                .filter(|(_, cell)| cell.iter().any(Option::is_some)),
        );
        let mut beside = HashMap::<_, Vec<_>>::new();
        for (at, link) in self.links.iter().enumerate().filter(|_| !cells.is_empty()) {
            beside
                .entry(if lags.follows_its_row() { link.0 } else { link.1 })
                .or_default()
                .push(at);
        }
        for (row, cell) in cells {
            let all = beside.get(&self.first_rows[row]).map_or(&[][..], Vec::as_slice);
            let is_own =
                |&at: &usize| self.mentions.get(at).is_some_and(|mention| mention.row == row);
            let own = Vec::from_iter(all.iter().copied().filter(is_own));
            let longest = cell.iter().copied().fold(None, longer);
            for (place, &at) in (if own.is_empty() { all } else { &own }).iter().enumerate() {
                raise(
                    &mut found,
                    self.links[at],
                    if own.len() == cell.len() { cell[place] } else { longest },
                );
            }
            if all.is_empty() {
                lags.leave_out(row);
            }
        }
        found
    }

    /// The longest lag on any way between two tasks. `idle` has the rows that are neither tasks nor summaries.
    pub(super) fn carried(
        &self,
        grid: &Grid,
        lags: &Lags,
        points: &Points,
        idle: &[usize],
        instance: &Instance,
    ) -> ByLink {
        let stated = self.lags(grid, lags, points, instance);
        let stated = ByLink::from_iter(
            stated.into_iter().map(|((before, after), lag)| ((before, points.start(after)), lag)),
        );
        let (mut later, mut waits) = (vec![Vec::new(); points.len()], vec![0; points.len()]);
        for &(before, after) in &points.arcs {
            later[before].push(after);
            waits[after] += 1;
        }
        let mut passing = vec![None; points.len()];
        for &row in idle.iter().filter(|&&row| {
            waits[self.first_rows[row]] > 0 && !later[self.first_rows[row]].is_empty()
        }) {
            passing[self.first_rows[row]] = longer(passing[self.first_rows[row]], lags.of_row(row));
        }
        let mut found = ByLink::new();
        if stated.is_empty() && passing.iter().all(Option::is_none) {
            return found;
        }

        // By point, each task that leads to it, with the longest lag on the way.
        let mut ways = vec![IndexMap::<usize, Option<Amount>>::new(); points.len()];
        let is_source = |&point: &usize| waits[point] == 0 || points.task_at(point).is_some();
        let mut ready = Vec::from_iter((0..points.len()).filter(is_source));
        while let Some(point) = ready.pop() {
            let own = std::mem::take(&mut ways[point]);
            let own = points.task_at(point).map_or(own, |task| [(task, None)].into());
            for &next in &later[point] {
                let step = lags.sum(passing[point], stated.get(&(point, next)).copied());
                if own.is_empty() && stated.contains_key(&(point, next)) {
                    lags.leave_out(points.row(next));
                }
                for (&before, &lag) in &own {
                    let lag = lags.sum(lag, step);
                    match points.task_at(next) {
                        Some(after) => raise(&mut found, (before, after), lag),
                        None => {
                            let way = ways[next].entry(before).or_default();
                            *way = longer(*way, lag);
                        }
                    }
                }
                waits[next] -= 1;
                ready.extend((waits[next] == 0 && points.task_at(next).is_none()).then_some(next));
            }
        }
        if let Some(point) =
            (0..points.len()).find(|&point| waits[point] > 0 && points.task_at(point).is_none())
        {
            lags.ask(format!("line {}: rows without an agent wait for each other in a circle, so the lags through them cannot be counted", grid.line(points.row(point))));
        }
        found
    }
}

//! Chooses agents for the next revision: for the new tasks alone, or for all that may still move.

use std::cmp::Reverse;
use std::collections::HashSet;

use precoord::SearchOptions;
use precoord::shared::Life;
use precoord_read::Instance;

use super::update::Update;
use crate::ledger::{Reporter, Unsure};
use crate::messages::{Error, Warning};
use crate::rules::{Assigning, Assignment, Booking, Present};
use crate::watch::Watch;

/// When the old tasks are expected to need their agents. Their rules leave that open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Outlook {
    /// As early as they can.
    Early,
    /// As late as they are promised.
    Late,
    /// All the time until then.
    Throughout,
}

impl Update {
    pub(crate) fn has_unassigned(&self) -> bool {
        self.instance.unassigned().next().is_some()
    }

    /// Those that are worth a try, the likeliest first.
    pub(crate) fn outlooks(&self, has_deadline: bool) -> &'static [Outlook] {
        let is_tight = has_deadline || self.promised.deadline.is_some() || self.instance.has_dues();
        match is_tight && self.promised.is_timed() {
            true if self.instance.has_holders() && !self.is_exact() => {
                &[Outlook::Throughout, Outlook::Early]
            }
            true => &[Outlook::Late, Outlook::Throughout, Outlook::Early],
            false => &[Outlook::Early],
        }
    }

    /// With an agent for each new task. The urgent ones have the first choice.
    pub(crate) fn with_new_assigned(
        &self,
        urgent: &[usize],
        outlook: Outlook,
        watch: &dyn Watch,
    ) -> Result<Self, Error> {
        let (is_new, present, search) =
            (&self.matching()?.is_new, self.present()?, SearchOptions::default());
        let (mut assigning, mut all) = (self.assigning(&self.file, &present)?, Vec::new());
        let seats = |found: Option<Assignment>| found.map_or(Vec::new(), |found| found.seats);
        all.extend(seats(assigning.choose(|task| urgent.contains(&task), search, watch)));
        let mut old = seats(assigning.choose(|task| !is_new[task], search.with_effort(0), &()));
        if outlook != Outlook::Early {
            self.postpone(&mut old, present.now(&self.instance).unwrap_or(0), outlook);
        }
        assigning.book(&old);
        assigning.book(&all);
        all.extend(seats(assigning.choose(|_| true, search, watch)));
        self.with_seats(&self.file, &all)
    }

    /// Moves the old tasks back to their promises.
    fn postpone(&self, old: &mut [(usize, Booking)], now: u64, outlook: Outlook) {
        let instance = &self.instance;
        for (task, seat) in old.iter_mut() {
            seat.end = seat.end.max(self.promised.end(instance, instance.name(*task)).unwrap_or(0));
        }
        old.sort_by_key(|(_, seat)| (seat.agent, Reverse(seat.end)));
        for own in old.chunk_by_mut(|one, next| one.1.agent == next.1.agent) {
            let (open, mut until) =
                (instance.open_time(instance.working_time(own[0].1.agent)), u64::MAX);
            for (task, seat) in own {
                seat.end = seat.end.min(until);
                until = open.after(open.before(seat.end).saturating_sub(instance.duration(*task)));
                seat.start = if outlook == Outlook::Late { until } else { now };
            }
        }
    }

    /// The ways to assign all tasks for a fresh solution, each with its schedule. One that moves old tasks comes
    /// first, and only if it is better than the one that moves none.
    pub(crate) fn with_all_assigned(
        &self,
        urgent: &[usize],
        search: SearchOptions,
        watch: &dyn Watch,
    ) -> Result<Vec<(Self, Vec<usize>)>, Error> {
        let (present, mut ways) = (self.present()?, Vec::new());
        let staying = self.assigning(&self.file, &present)?.choose_all(urgent, search, watch);
        if let Some(file) = self.file_with_movable_open()? {
            let moving = self.assigning(&file, &present)?.choose_all(urgent, search, watch);
            let time = |found: &Assignment| (found.outcome.lateness, found.outcome.finish);
            let is_better =
                |found: &Assignment| staying.as_ref().is_none_or(|other| time(found) < time(other));
            if let Some(Assignment { seats, .. }) = moving.filter(is_better) {
                let mut next = self.with_seats(&file, &seats)?;
                next.warnings.extend(self.moved_unasked(&seats)?);
                ways.push((next, seats));
            }
        }
        let seats = staying.map_or(Vec::new(), |found| found.seats);
        ways.push((self.with_seats(&self.file, &seats)?, seats));
        let with_order = |(next, seats): (Self, Vec<(usize, Booking)>)| {
            let order = seats
                .iter()
                .filter_map(|&(task, _)| next.instance.task_named(self.instance.name(task)));
            let order = order.collect();
            (next, order)
        };
        Ok(ways.into_iter().map(with_order).collect())
    }

    /// The file in which the old tasks are unassigned that are known not to have started, if there are any.
    fn file_with_movable_open(&self) -> Result<Option<Instance>, Error> {
        let (ledger, instance) = (&self.matching()?.ledger, &self.instance);
        let is_unknown = ledger.reporter.is_some() && !self.has_progress;
        let Some(unassigned) =
            self.unassigned_file.as_deref().filter(|_| !is_unknown && !self.has_moves())
        else {
            return Ok(None);
        };
        let mut fixed = HashSet::<_>::from_iter(self.maybe_running()?);
        // A part may be on its way while a brief is, and no revision could take that back.
        if ledger.reporter == Some(Reporter::Stations) {
            let handovers = instance.precedences().iter().filter(|link| instance.holds(link.0));
            fixed.extend(handovers.flat_map(|&(giver, taker)| [giver, taker]));
        }
        let mut file = unassigned.clone();
        for row in unassigned.unassigned().filter(|&row| !self.file.is_unassigned(row)) {
            let name = unassigned.name(row);
            let is_open = ledger.record(name).is_some_and(|record| record.life == Life::Open);
            if !is_open || instance.task_named(name).is_none_or(|task| fixed.contains(&task)) {
                file.assign(row, self.file.owner(row)).map_err(Error::instance)?;
            }
        }
        Ok((file.unassigned().count() > self.file.unassigned().count()).then_some(file))
    }

    fn moved_unasked(&self, seats: &[(usize, Booking)]) -> Result<Option<Warning>, Error> {
        let (is_new, instance) = (&self.matching()?.is_new, &self.instance);
        let moved = seats
            .iter()
            .filter(|&&(task, seat)| !is_new[task] && seat.agent != instance.owner(task));
        let names = Vec::from_iter(moved.map(|&(task, _)| instance.name(task).into()));
        Ok((!self.has_progress && !names.is_empty()).then_some(Warning::Reassigned(names)))
    }

    /// The unassigned rows of `file` have the candidates that it gives them. A station that is silent is among
    /// those only if all are.
    fn assigning<'a>(
        &'a self,
        file: &Instance,
        present: &'a Present,
    ) -> Result<Assigning<'a>, Error> {
        let (instance, mut by_row) = (&*self.instance, file.candidates().map_err(Error::instance)?);
        let (mut assigning, is_new) =
            (Assigning::new(instance, present)?, &self.matching()?.is_new);
        let is_heard =
            |agent| self.news.unsure.get(instance.agent_name(agent)) != Some(&Unsure::Silent);
        for task in (0..instance.task_count()).filter(|&task| instance.has_choice(task)) {
            let row = file.task_named(instance.name(task)).filter(|&row| file.is_unassigned(row));
            let Some(row) = row else { continue };
            let own = |(agent, ticks)| {
                Some((
                    instance.agent_named(file.agent_name(agent))?,
                    instance.clock().ticks(file.clock().amount(ticks))?,
                ))
            };
            let mut candidates = Vec::from_iter(by_row[row].drain(..).filter_map(own));
            if candidates.iter().any(|&(agent, _)| is_heard(agent)) {
                candidates.retain(|&(agent, _)| is_heard(agent));
            }
            if !candidates.is_empty() {
                assigning.candidates[task] = candidates;
            }
            assigning.homes[task] = (!is_new[task]).then(|| instance.owner(task));
        }
        Ok(assigning)
    }

    /// Assigns the rows of `file` that are in force. One without a seat goes to the agent that has it or stands in.
    fn with_seats(&self, file: &Instance, seats: &[(usize, Booking)]) -> Result<Self, Error> {
        let (instance, mut next) = (&self.instance, file.clone());
        let mut agents =
            Vec::from_iter((0..instance.task_count()).map(|task| instance.owner(task)));
        seats.iter().for_each(|&(task, seat)| agents[task] = seat.agent);
        for row in file.unassigned() {
            let task =
                instance.task_named(file.name(row)).filter(|&task| instance.has_choice(task));
            if let Some(agent) =
                task.and_then(|task| file.agent_named(instance.agent_name(agents[task])))
            {
                next.assign(row, agent).map_err(Error::instance)?;
            }
        }
        self.with_file(next)
    }
}

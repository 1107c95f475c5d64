//! A sheet for each agent's planner: a row a task, in an order that keeps all rules.

use std::sync::LazyLock;

use anyhow::Result;
use indexmap::IndexMap;
use regex_lite::Regex;

use super::groups::Groups;
use crate::calendar::{legal_order, successors};
use crate::instance::Instance;
use crate::loaded::Loaded;
use crate::text::{counted, shown};

const HEADER: [&str; 8] =
    ["no", "task", "label", "in group", "follows here", "waits for", "from", "awaited by"];
/// Past this many, groups are given as ranges, and waiting tasks are only counted.
const MOST_LISTED: usize = 8;

pub(crate) struct Sheets<'a> {
    instance: &'a Instance,
    plans: Vec<Vec<usize>>,
    /// These three are by task.
    followed: Vec<Vec<usize>>,
    awaited: Vec<Vec<usize>>,
    waiting: Vec<Vec<usize>>,
    groups: Groups,
}

impl<'a> Sheets<'a> {
    /// The rules must be coordinated. Where they allow it, rows are in the order of `times`.
    pub(crate) fn new(loaded: &Loaded<'a>, times: Option<&[i64]>) -> Self {
        let instance = loaded.instance;
        let mut plans = vec![Vec::new(); instance.agents.len()];
        legal_order(&successors(loaded), times)
            .into_iter()
            .for_each(|task| plans[instance.owner(task)].push(task));
        let mut followed = vec![Vec::new(); instance.tasks.len()];
        loaded.all_rules().into_iter().for_each(|(before, after)| followed[after].push(before));
        let [awaited, waiting] = instance.crossings();
        let mut groups = Groups::new(instance.tasks.len());
        // Sheet by sheet, so that the groups of one have numbers in a row.
        for plan in &plans {
            groups.add(plan.iter().flat_map(|&task| [&followed[task], &awaited[task]]));
        }
        Self { instance, plans, followed, awaited, waiting, groups }
    }

    pub(crate) fn render(&self, agent: usize) -> Result<Vec<u8>> {
        // Without the mark, Excel takes the text for the code page of its machine.
        let mut sheet = csv::WriterBuilder::new()
            .terminator(csv::Terminator::CRLF)
            .from_writer(Vec::from("\u{FEFF}"));
        sheet.write_record(HEADER)?;
        for (number, &task) in (1_usize..).zip(&self.plans[agent]) {
            let senders = self.by_agent(&self.awaited[task]);
            let cells = [
                self.instance.name(task).into(),
                self.instance.label(task).into(),
                self.membership(task),
                self.names(&self.followed[task], false),
                self.names(&self.awaited[task], senders.len() > 1),
                Vec::from_iter(senders.into_keys()).join("; "),
                self.receivers(task),
            ];
            sheet.write_record(
                [number.to_string()].into_iter().chain(cells.iter().map(|cell| as_text(cell))),
            )?;
        }
        Ok(sheet.into_inner()?)
    }

    fn by_agent(&self, tasks: &[usize]) -> IndexMap<&str, Vec<&str>> {
        let mut names = IndexMap::<_, Vec<_>>::new();
        tasks.iter().for_each(|&task| {
            names.entry(self.instance.agent_name(task)).or_default().push(self.instance.name(task))
        });
        names
    }

    fn names(&self, tasks: &[usize], with_agents: bool) -> String {
        let cover = self.groups.cover(tasks);
        let group = |&group: &usize| format!("all {} of G{}", self.groups.size(group), group + 1);
        let task = |&task: &usize| match with_agents {
            true => format!("{} ({})", self.instance.name(task), self.instance.agent_name(task)),
            false => self.instance.name(task).into(),
        };
        Vec::from_iter(cover.groups.iter().map(group).chain(cover.tasks.iter().map(task)))
            .join("; ")
    }

    fn membership(&self, task: usize) -> String {
        let groups = &self.groups.of_task[task];
        let runs = groups.chunk_by(|one, next| groups.len() > MOST_LISTED && one + 1 == *next);
        let run = |run: &[usize]| match run {
            [first, .., last] => format!("G{} to G{}", first + 1, last + 1),
            _ => format!("G{}", run[0] + 1),
        };
        Vec::from_iter(runs.map(run)).join("; ")
    }

    fn receivers(&self, task: usize) -> String {
        let is_long = self.waiting[task].len() > MOST_LISTED;
        let receiver = |(agent, tasks): (&str, Vec<&str>)| {
            format!(
                "{agent} ({})",
                if is_long { counted(tasks.len(), "task") } else { tasks.join(", ") }
            )
        };
        Vec::from_iter(self.by_agent(&self.waiting[task]).into_iter().map(receiver)).join("; ")
    }
}

/// With an apostrophe before what a spreadsheet would run as a formula, or would change as a number
/// or a date: 12.10 would become the same as 12.1.
fn as_text(cell: &str) -> String {
    static CHANGED: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^(?:0\d+(?:\.\d+)?|\d+\.\d*0|[\d.]+[eE][-+]?\d+|\d+[-/]\d+|[\d.]{16,})$")
            .expect("a valid pattern")
    });
    let cell = shown(cell);
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    // Where semicolons part cells, a spreadsheet cuts the line at each, whatever the quotes say.
    let cell = ['=', '+', '-', '@'].iter().fold(cell.into_owned(), |cell, sign| {
        cell.replace(&format!(";{sign}"), &format!(";'{sign}"))
    });
    if is_formula || CHANGED.is_match(&cell) { format!("'{cell}") } else { cell }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spreadsheet_neither_runs_nor_rounds_a_name() {
        for name in ["=1+1", " +x", "-2", "@SUM(A1)", "12.10", "007", "1E5", "3-4"] {
            assert_eq!(as_text(name), format!("'{name}"));
        }
        for name in ["12.1", "10", "p7.10", "X-ray", "2025-01-01 9:00", ""] {
            assert_eq!(as_text(name), name);
        }
        assert_eq!([as_text("\t=1"), as_text("a;=1")], ["\\t=1", "a;'=1"]);
    }
}

//! Watches the machines, and objects to a task that is done twice or too early.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, ensure};
use precoord::Brief;
use precoord_host::Stored;

#[derive(Default)]
pub(crate) struct Referee {
    pub(crate) names: HashMap<u64, String>,
    precedences: HashSet<(u64, u64)>,
    pub(crate) finished: HashSet<u64>,
    /// By agent, the task that its machine began last.
    latest: HashMap<usize, u64>,
    /// How often a machine was told again to do the task that it was at.
    pub(crate) resumptions: usize,
}

impl Referee {
    pub(crate) fn learn(&mut self, brief: &Brief, solution: &Stored) {
        self.names.extend(solution.tasks().map(|(id, name)| (id.to_bits(), name.into())));
        let pairs =
            brief.waits().filter(|wait| !wait.is_cancellation()).map(|wait| wait.precedence);
        self.precedences.extend(pairs.map(|pair| (pair.before.to_bits(), pair.after.to_bits())));
    }

    /// The machine has a new board, so whatever it begins next is begun anew.
    pub(crate) fn forget_latest(&mut self, agent: usize) {
        self.latest.remove(&agent);
    }

    /// The task that takes the part of this one.
    pub(crate) fn taker(&self, task: u64) -> Option<u64> {
        self.precedences.iter().find(|&&(before, _)| before == task).map(|&(_, after)| after)
    }

    pub(crate) fn has_seen_done(&self, name: &str) -> bool {
        self.finished.iter().any(|task| self.names[task] == name)
    }

    /// Says whether the task is new to the machine.
    pub(crate) fn begin(&mut self, agent: usize, task: u64) -> Result<bool> {
        let name = &self.names[&task];
        match self.latest.insert(agent, task) {
            Some(last) if last == task => {
                self.resumptions += 1;
                return Ok(false);
            }
            Some(last) => ensure!(
                self.finished.contains(&last),
                "{name} begins while {} runs",
                self.names[&last]
            ),
            None => {}
        }
        ensure!(!self.finished.contains(&task), "{name} is done twice");
        for (before, _) in self.precedences.iter().filter(|&&(_, after)| after == task) {
            ensure!(
                self.finished.contains(before),
                "{name} begins before {} is finished",
                self.names[before]
            );
        }
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_task_may_be_resumed_but_not_done_early_or_again() {
        let names = [1, 2, 3].map(|id| (id, id.to_string())).into();
        let mut referee = Referee { names, precedences: [(1, 3)].into(), ..Referee::default() };
        assert!(referee.begin(1, 3).is_err());
        assert!(referee.begin(0, 1).unwrap() && !referee.begin(0, 1).unwrap());
        referee.finished.extend([1, 2]);
        referee.latest.insert(0, 2);
        assert!(referee.begin(0, 1).is_err());
    }
}

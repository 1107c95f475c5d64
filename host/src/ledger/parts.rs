//! The parts that are on agents which hold.

use precoord::shared::Life;

use super::Ledger;
use super::record::{Concern, Record};

impl Record {
    /// Whether it has taken over its parts. One that failed had started.
    pub(super) fn has_taken_over(&self) -> bool {
        self.life.has_started() || self.life == Life::Failed
    }

    /// Whether its part is on its agent, and nothing comes for it.
    pub(crate) fn is_stranded(&self) -> bool {
        self.life.has_started() && self.concerns.contains(&Concern::Stranded)
    }

    /// A word on a task that is only in doubt says nothing of its part, since nobody was told of that yet.
    fn clear_part(&mut self) -> bool {
        let is_stranded = self.is_stranded();
        self.concerns.retain(|concern| !is_stranded || *concern != Concern::Stranded);
        is_stranded
    }
}

impl Ledger {
    /// Each task of an agent that holds, with the successor that has not taken over yet.
    fn handovers(&self) -> Vec<(usize, usize)> {
        let mut links = self.known.distinct_precedences();
        links.retain(|&(before, after)| {
            let (first, second) = (&self.records[before], &self.records[after]);
            let is_there = !first.is_retired() || first.is_stranded();
            self.known.holds(before) && is_there && !second.has_taken_over()
        });
        links
    }

    /// Those whose first task has started.
    pub(crate) fn held(&self) -> Vec<(usize, usize)> {
        let mut links = self.handovers();
        links.retain(|&(before, _)| self.records[before].life.has_started());
        links
    }

    /// Notes each part that has lost its taker since `old`, or that no brief can keep track of any more.
    /// Unless it `is_known` what has started, any task may have started before it heard of the loss.
    pub(super) fn note_stranded(&mut self, old: &Self, is_known: bool) {
        let known = &self.known;
        let taker =
            |task| known.precedences().iter().find(|link| link.0 == task).map(|link| link.1);
        let givers = old.handovers().into_iter().map(|(giver, _)| old.known.name(giver));
        for task in givers.filter_map(|giver| known.task_named(giver)) {
            let is_taken = taker(task).is_some_and(|taker| self.records[taker].has_taken_over());
            let record = &mut self.records[task];
            let may_be_on = known.holds(task) && (record.life.has_started() || !is_known);
            let is_stranded =
                may_be_on && !is_taken && (taker(task).is_none() || record.is_retired());
            record.concerns.retain(|concern| *concern != Concern::Stranded);
            record.concerns.extend(is_stranded.then_some(Concern::Stranded));
        }
        for &(before, after) in known.precedences() {
            if self.records[after].has_taken_over() {
                self.records[before].concerns.retain(|concern| *concern != Concern::Stranded);
            }
        }
    }

    /// A person has taken the part of this task off its agent. Says whether there was one.
    pub(crate) fn clear_part(&mut self, name: &str) -> bool {
        self.known.task_named(name).is_some_and(|task| self.records[task].clear_part())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_clears_only_a_part_that_was_named() {
        for (life, is_named) in
            [(Life::Open, false), (Life::InDoubt, false), (Life::Finished, true)]
        {
            let mut record =
                Record { life, concerns: vec![Concern::Stranded], ..Record::default() };
            assert_eq!((record.is_stranded(), record.clear_part()), (is_named, is_named));
            assert_eq!(record.concerns.is_empty(), is_named);
        }
    }
}

//! The check: walk to any cycle of allowed steps, and ask the hard question only about its exit.
//!
//! An exit whose question has no path becomes useless, and the walk goes on without it. No deadlock
//! ever passes a useless task, so the instance is coordinated once no cycle is left. Where every
//! deadlock is known to leave some agent at one of a few suspects, only those are asked about.

use super::paths::{Answer, PathSpace, Paths, Question};
use super::useless::{Suspects, Useless};
use super::walk::{Walk, WalkSpace};
use crate::storage::{words, workspace};
use crate::task_graph::{Ordered, Tasks};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Finding {
    Coordinated,
    /// The [`ring`](Paths::ring) of [`CheckSpace::paths`] goes round it, from this exit.
    Deadlock {
        exit: usize,
    },
    NotYet,
}

workspace! {
    pub(crate) struct CheckSpace(tasks) {
        lasting {
            useless: Useless(tasks),
            /// The paths have it while a question is open or has found a deadlock, and else the walk.
            stage: room(WalkSpace::words(tasks), PathSpace::words(tasks)),
        }
    }
}

impl CheckSpace<'_> {
    pub(crate) fn paths<'s>(&'s mut self, ordered: Ordered<'s>) -> Paths<'s> {
        Paths::new(ordered, &self.useless, self.stage.borrow())
    }
}

/// A check that can be put down and taken up again.
pub(crate) struct Checker {
    walk: Walk,
    question: Option<Question>,
}

impl Checker {
    pub(crate) fn start(tasks: &Tasks, space: &mut CheckSpace) -> Self {
        space.useless.reset(tasks);
        Self { walk: Walk::default(), question: None }
    }

    /// Goes on until there is a finding or the budget is spent, and returns what is left of that.
    /// The first cycle and its first case are free: they decide every intra-free instance.
    pub(crate) fn finish(
        mut self,
        ordered: Ordered,
        suspects: Suspects,
        space: &mut CheckSpace,
        mut budget: u64,
    ) -> (Finding, u64) {
        loop {
            let (finding, work) = self.advance(ordered, suspects, space);
            if finding != Finding::NotYet || budget == 0 {
                return (finding, budget);
            }
            budget = budget.saturating_sub(work as u64);
        }
    }

    /// Opens no case, so it needs no budget: the exit of the first path that may be a deadlock,
    /// although it may repeat an agent. [`CheckSpace::paths`] goes round it.
    pub(crate) fn first_doubt(
        mut self,
        ordered: Ordered,
        suspects: Suspects,
        space: &mut CheckSpace,
    ) -> Option<usize> {
        loop {
            match (self.advance(ordered, suspects, space).0, self.question) {
                (Finding::Coordinated, _) => return None,
                (Finding::Deadlock { exit }, _) | (_, Some(Question { exit, .. })) => {
                    return Some(exit);
                }
                (Finding::NotYet, None) => {}
            }
        }
    }

    /// Does at most one walk and one breadth-first search, and returns their work too.
    pub(crate) fn advance(
        &mut self,
        ordered: Ordered,
        suspects: Suspects,
        space: &mut CheckSpace,
    ) -> (Finding, usize) {
        let (mut question, walked) = match self.question.take() {
            Some(question) => (question, 0),
            None => {
                let (exit, work) =
                    self.walk.exit_on_cycle(ordered, &mut space.useless, space.stage.borrow());
                match exit.and_then(|exit| space.useless.suspect_for(exit, suspects)) {
                    Some(exit) => (Question::deadlock_at(exit), work),
                    None => return (Finding::Coordinated, work),
                }
            }
        };
        let mut paths = space.paths(ordered);
        let (answer, work) = (paths.advance(&mut question), walked + paths.work);
        match answer {
            Answer::Path => return (Finding::Deadlock { exit: question.exit }, work),
            Answer::NoPath => words::insert(space.useless.exits, question.exit),
            Answer::NotYet => self.question = Some(question),
        }
        (Finding::NotYet, work)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Case, arena, two_patients, two_round_trips};

    fn finish(case: &Case, budget: u64) -> (Finding, u64) {
        let (ordered, space) =
            (case.local(), &mut CheckSpace::cut(&mut arena(), case.local().tasks.len()));
        Checker::start(ordered.tasks, space).finish(ordered, None, space, budget)
    }

    #[test]
    fn an_intra_free_instance_needs_no_budget() {
        assert!(matches!(finish(&two_patients(), 0), (Finding::Deadlock { .. }, 0)));
        assert_eq!(finish(&two_patients().constrained("aB"), 0), (Finding::Coordinated, 0));
    }

    #[test]
    fn only_suspects_are_asked_about() {
        let case = Case::new(&["aB", "bA", "x"], "aA bB Bx");
        let ask = |suspect| {
            let (ordered, space) = (case.local(), &mut CheckSpace::cut(&mut arena(), 5));
            let suspects = [words::bit(case.number(suspect))];
            Checker::start(ordered.tasks, space).finish(ordered, Some(&suspects), space, 1_000).0
        };
        assert_eq!(ask('x'), Finding::Coordinated);
        for suspect in ['a', 'b'] {
            assert_eq!(ask(suspect), Finding::Deadlock { exit: case.number(suspect) });
        }
    }

    #[test]
    fn a_cycle_that_repeats_an_agent_is_a_doubt() {
        let returning = Case::new(&["b", "y", "acxz"], "abc xyz");
        for (case, is_in_doubt) in [(returning, true), (two_patients().constrained("aB"), false)] {
            let (ordered, space) =
                (case.local(), &mut CheckSpace::cut(&mut arena(), case.local().tasks.len()));
            assert_eq!(
                Checker::start(ordered.tasks, space).first_doubt(ordered, None, space).is_some(),
                is_in_doubt
            );
        }
    }

    #[test]
    fn a_cycle_that_repeats_an_agent_takes_budget_to_dismiss() {
        assert_eq!(finish(&two_round_trips(), 0), (Finding::NotYet, 0));
        assert!(matches!(finish(&two_round_trips(), 1_000), (Finding::Coordinated, 1..1_000)));
    }

    #[test]
    fn the_walk_and_every_search_are_charged_to_the_budget() {
        let case = Case::new(&["b", "y", "acxz"], "abc xyz");
        assert_eq!(finish(&case, 1_000), (Finding::Coordinated, 865));
    }
}

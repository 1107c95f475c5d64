//! Frees every added pair that can be freed.
//!
//! Coordination is monotone, so a pair that is needed now is needed for good. Freeing a rule
//! `u < v` allows one step more, in at `v` and out at `u`, and may turn the pairs around it into
//! rules. Taking `u` from last to first and `v` from first to last meets those afterwards, so one
//! sweep leaves a subset-minimal solution. Only rules are freed, so the order stays transitive,
//! and only once no path needs them, so it stays coordinated.

use core::ops::Range;

use super::Piece;
use crate::check::{Answer, PathSpace, Paths, Question, Useless};
use crate::storage::{count_up, sort_falling, words, workspace};
use crate::task_graph::{Ordered, TaskGraph};

/// The most work for one pair; a pair that takes more stays.
const WORK_PER_PAIR: usize = 20_000_000;
const WORK_PER_CALL: usize = 4;

workspace! {
    pub(super) struct FreeingSpace(tasks) {
        lasting {
            /// A legal plan for each agent, one after the other.
            plans: words(tasks),
            /// The tasks that follow the current one through a pair that stays.
            implied: set(tasks),
            useless: Useless(tasks),
            stage: room(Planning::words(tasks), PathSpace::words(tasks)),
        }
    }
}

workspace! {
    struct Planning(tasks) {
        temporary {
            count_after: words(tasks),
        }
    }
}

/// Which pairs may be freed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    AllPairs,
    /// Those with a task that is being admitted.
    NewTasks,
}

impl Scope {
    fn meets(self, new: &[u32], tasks: Range<usize>) -> bool {
        self == Self::AllPairs || words::meets(new, tasks)
    }
}

/// A sweep that can be put down and taken up again.
pub(crate) struct Freeing {
    scope: Scope,
    /// The position in the plans of the task whose pairs are being tried.
    before: usize,
    /// The positions of the tasks still to be tried after it.
    afters: Range<usize>,
    /// The question about the first of those, if it is open, and the work spent on it.
    question: Option<(Question, usize)>,
    has_given_up: bool,
}

impl Freeing {
    pub(crate) fn start(graph: &mut TaskGraph, scope: Scope) -> Self {
        let TaskGraph { tasks, orders, arrivals, scratch, .. } = graph;
        let FreeingSpace { plans, mut useless, mut stage, .. } =
            FreeingSpace::claim(scratch, tasks.len());
        let Planning { count_after } = Planning::cut(&mut stage, tasks.len());
        count_up(plans);
        for agent in
            (0..tasks.agent_count).filter(|&agent| scope.meets(arrivals.tasks, tasks.of(agent)))
        {
            let order = orders.local.of(tasks, agent);
            order.tasks().for_each(|task| count_after[task] = order.count_after(task));
            sort_falling(&mut plans[order.tasks()], count_after);
        }
        useless.reset(tasks);
        Self { scope, before: tasks.len(), afters: 0..0, question: None, has_given_up: false }
    }

    pub(crate) fn is_over(&self) -> bool {
        self.before == 0 && self.afters.is_empty()
    }

    pub(crate) fn has_proved_minimal(&self) -> bool {
        self.is_over() && !self.has_given_up
    }

    /// Does at most one pass over an agent and one breadth-first search.
    pub(crate) fn advance(&mut self, graph: &mut TaskGraph) -> Piece {
        let mut piece = Piece { work: WORK_PER_CALL, gain: 0, is_last: true };
        if self.is_over() {
            return piece;
        }
        let TaskGraph { tasks, orders, arrivals, scratch, .. } = graph;
        let FreeingSpace { plans, implied, useless, stage } =
            FreeingSpace::resume(scratch, tasks.len());
        let is_next_task = self.afters.is_empty();
        self.before -= usize::from(is_next_task);
        let before = plans[self.before] as usize;
        let (local, inherited) =
            (orders.local.around(tasks, before), orders.inherited.around(tasks, before));
        if is_next_task && !self.scope.meets(arrivals.tasks, local.tasks()) {
            self.before = local.tasks().start;
        } else if is_next_task {
            local.words().for_each(|word| implied[word] = 0);
            self.afters = self.before + 1..local.tasks().end;
        }

        let scope = self.scope;
        let is_in_scope = |task| scope == Scope::AllPairs || words::contains(arrivals.tasks, task);
        let mut candidate = None;
        for position in self.afters.by_ref() {
            let after = plans[position] as usize;
            piece.work += 1;
            if local.has(before, after) && !words::contains(implied, after) {
                if !inherited.has(before, after) && (is_in_scope(before) || is_in_scope(after)) {
                    candidate = Some(after);
                    break;
                }
                local.add_row_to(after, implied);
                piece.work += local.row_words();
            }
        }

        if let Some(after) = candidate {
            let (mut question, spent) =
                self.question.take().unwrap_or((Question::need_for(before, after), 0));
            let mut paths = Paths::new(Ordered { tasks, order: &orders.local }, &useless, stage);
            let answer = paths.advance(&mut question);
            piece.work += paths.work;
            match answer {
                Answer::NotYet if spent + piece.work < WORK_PER_PAIR => {
                    self.question = Some((question, spent + piece.work));
                    self.afters.start -= 1;
                }
                Answer::NotYet | Answer::Path => {
                    self.has_given_up |= answer == Answer::NotYet;
                    local.add_row_to(after, implied);
                }
                Answer::NoPath => {
                    orders.local.around_mut(tasks, before).toggle(before, after);
                    piece.gain = tasks.cost_at(before, 1).into();
                }
            }
        }
        Piece { is_last: self.is_over(), ..piece }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Case, two_patients};

    /// Sweeps to the end, and returns the gain.
    fn sweep(case: &mut Case, scope: Scope) -> u64 {
        let (mut freeing, mut gain) = (Freeing::start(case.graph(), scope), 0);
        for _ in 0..1_000 {
            assert!(!freeing.has_proved_minimal());
            let piece = freeing.advance(case.graph());
            gain += piece.gain;
            if piece.is_last {
                break;
            }
        }
        assert!(freeing.has_proved_minimal());
        gain
    }

    #[test]
    fn one_of_two_rules_that_each_suffice_stays() {
        let mut case = two_patients().constrained("aB bA");
        assert_eq!((sweep(&mut case, Scope::AllPairs), case.rules().as_str()), (1, "aB"));
    }

    #[test]
    fn pairs_that_become_rules_are_freed_in_the_same_sweep() {
        let mut case = Case::new(&["abcd"], "").constrained("dbca");
        assert_eq!((sweep(&mut case, Scope::AllPairs), case.rules().as_str()), (6, ""));
    }

    #[test]
    fn inherited_pairs_stay_and_so_does_what_follows_through_a_needed_rule() {
        let mut case = Case::new(&["aBc", "bA"], "aA bB Bc").constrained("aB");
        assert_eq!((sweep(&mut case, Scope::AllPairs), case.rules().as_str()), (0, "Bc aB"));
    }

    #[test]
    fn a_question_that_takes_several_searches_is_taken_up_again() {
        let agents = ["sS", "XxpP", "m"];
        let mut case = Case::new(&agents, "sX pmP xS").constrained("sS xX");
        // The second agent is swept first, and its rule is out of scope.
        let new = case.number('s');
        case.graph().arrivals.tasks[0] = words::bit(new);
        assert_eq!((sweep(&mut case, Scope::NewTasks), case.rules().as_str()), (1, "pP xX"));
    }

    #[test]
    fn an_admission_frees_only_pairs_with_a_new_task() {
        let mut case = Case::new(&["abn", "xyz"], "").constrained("abn xy");
        let new = case.number('n');
        case.graph().arrivals.tasks[0] = words::bit(new);
        assert_eq!((sweep(&mut case, Scope::NewTasks), case.rules().as_str()), (2, "ab xy"));
    }

    #[test]
    fn a_pair_that_takes_too_long_stays_and_is_not_called_needed() {
        for (spent, stays) in [(WORK_PER_PAIR / 2, false), (WORK_PER_PAIR, true)] {
            let mut case = Case::new(&["XxpP", "m", "sS"], "sX pmP xS").constrained("sS xX");
            let mut freeing = Freeing::start(case.graph(), Scope::AllPairs);
            let question = Question::need_for(case.number('s'), case.number('S'));
            freeing.advance(case.graph());
            freeing.question = Some((question, spent));
            while !freeing.advance(case.graph()).is_last {}
            assert_eq!(
                (case.rules().contains("sS"), freeing.has_proved_minimal()),
                (stays, !stays)
            );
        }
    }

    #[test]
    fn the_work_on_one_pair_adds_up_over_its_searches() {
        let mut case = Case::new(&["XxpP", "m", "sS"], "sX pmP xS").constrained("sS xX");
        let mut freeing = Freeing::start(case.graph(), Scope::AllPairs);
        let works = [(); 3].map(|()| freeing.advance(case.graph()).work);
        assert_eq!(freeing.question.map(|(_, spent)| spent), Some(works[1] + works[2]));
        // Budgets end where they do on every target only if all work is counted.
        assert_eq!(works, [4, 41, 30]);
    }
}

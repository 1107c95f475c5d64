//! The hard question: does a path that repeats no agent lead from a task back to its own agent?
//!
//! A shortest path, found breadth first, visits an agent twice only if it enters at `x` and later
//! leaves at a task before `x`, for otherwise it could be cut short. The search then opens a case:
//! either the agent is entered at `x` or after it, and cannot be left before `x`, or it is not.
//! Both branches bar the path just found, and an agent has at most as many cases as tasks. A path
//! that repeats no agent fits exactly one branch of every case, so none is ever lost.

use super::ring::Ring;
use super::useless::Useless;
use crate::graph::Chunk;
use crate::storage::{Arena, poison, words, workspace};
use crate::task_graph::Ordered;

/// Marks a case whose first branch has failed.
const AVOIDED: u32 = 1 << 31;

/// A search for a path from `exit`, which can be put down and taken up again.
#[derive(Clone, Copy)]
pub(crate) struct Question {
    pub(crate) exit: usize,
    /// Where the path must come back. Without one, wherever a legal plan can go on to the exit.
    entry: Option<usize>,
    open_cases: usize,
}

impl Question {
    /// Is there a deadlock that leaves its agent at `exit`?
    pub(crate) fn deadlock_at(exit: usize) -> Self {
        Self { exit, entry: None, open_cases: 0 }
    }

    /// Would there be one that enters at `after` and leaves at `before`, were they not in order?
    pub(crate) fn need_for(before: usize, after: usize) -> Self {
        Self { exit: before, entry: Some(after), open_cases: 0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Answer {
    /// [`Paths::ring`] goes round it.
    Path,
    NoPath,
    NotYet,
}

workspace! {
    pub(crate) struct PathSpace(tasks) {
        lasting {
            /// For each open case, the entry that it is about, and maybe [`AVOIDED`].
            cases: words(tasks),
            /// For each exit that the last search reached, the next one on its path.
            next_exit: words(tasks),
            /// The entries that the last search could not use.
            barred_entries: set(tasks),
        }
        temporary {
            spare: room(Frontier::words(tasks), Visits::words(tasks)),
        }
    }
}

workspace! {
    /// The breadth-first search.
    struct Frontier(tasks) {
        temporary {
            exits: stack(tasks),
            /// These two hold what is reached already or must not be.
            closed_entries: set(tasks),
            closed_exits: set(tasks),
        }
    }
}

workspace! {
    struct Visits(tasks) {
        temporary {
            /// The agents met so far along a path, each as its first task.
            agents: set(tasks),
        }
    }
}

pub(crate) struct Paths<'a> {
    ordered: Ordered<'a>,
    useless: &'a Useless<'a>,
    space: PathSpace<'a>,
    pub(crate) work: usize,
}

impl<'a> Paths<'a> {
    /// A question can be taken up again in the arena that it was put down in.
    pub(crate) fn new(ordered: Ordered<'a>, useless: &'a Useless, mut arena: Arena<'a>) -> Self {
        Self { ordered, useless, space: PathSpace::cut(&mut arena, ordered.tasks.len()), work: 0 }
    }

    /// Settles one case with one breadth-first search, which may settle the question.
    pub(crate) fn advance(&mut self, question: &mut Question) -> Answer {
        if words::contains(self.useless.exits, question.exit) {
            return Answer::NoPath;
        }
        if self.search_backward(question) {
            let Some(entry) = self.first_entry_to_repeated_agent(question.exit) else {
                return Answer::Path;
            };
            self.space.cases[question.open_cases] = entry as u32;
            question.open_cases += 1;
            return Answer::NotYet;
        }
        while let Some(last) = question.open_cases.checked_sub(1) {
            let case = &mut self.space.cases[last];
            if *case & AVOIDED == 0 {
                *case |= AVOIDED;
                return Answer::NotYet;
            }
            question.open_cases = last;
        }
        Answer::NoPath
    }

    /// The path just found, for a question about the exit `start`.
    pub(crate) fn ring(&self, start: usize) -> Ring<'_> {
        Ring::new(self.ordered, self.space.next_exit, self.space.barred_entries, start)
    }

    /// Says whether a path that keeps to the open cases leads back to the question's exit.
    fn search_backward(&mut self, question: &Question) -> bool {
        let (ordered, start) = (self.ordered, question.exit);
        let PathSpace { cases, next_exit, barred_entries, spare } = &mut self.space;
        let Frontier { mut exits, closed_entries, closed_exits } =
            Frontier::cut(&mut spare.borrow(), ordered.tasks.len());
        poison(next_exit);
        self.work += 16 + closed_exits.len() / 4;
        words::copy(barred_entries, self.useless.entries);
        words::copy(closed_exits, self.useless.exits);
        for &case in &cases[..question.open_cases] {
            self.work += bar(ordered, case, barred_entries, closed_exits);
        }
        words::copy(closed_entries, barred_entries);
        let home = ordered.around(start);
        for word in home.words() {
            closed_exits[word] |= home.own_word(word);
        }
        words::remove(closed_exits, start);

        exits.push(start);
        let mut expanded = 0;
        while let Some(exit) = exits.get(expanded) {
            let order = ordered.around(exit);
            self.work += 2 + order.row_words();
            for word in order.words() {
                let allowed = match question.entry {
                    Some(entry) if exit == start => words::mask(entry..entry + 1, word),
                    _ => !order.word(exit, word),
                };
                let entries = allowed & !closed_entries[word] & order.own_word(word);
                closed_entries[word] |= entries;
                for entry in words::ones(word, entries) {
                    for &chunk in ordered.tasks.graph.predecessors.chunks(entry) {
                        let (word, senders) = Chunk(chunk).as_word();
                        self.work += 2;
                        for sender in words::ones(word, senders & !closed_exits[word]) {
                            if order.owns(sender) {
                                continue;
                            }
                            next_exit[sender] = exit as u32;
                            if sender == start {
                                return true;
                            }
                            words::insert(closed_exits, sender);
                            exits.push(sender);
                        }
                    }
                }
            }
            expanded += 1;
        }
        false
    }

    /// Where the path just found first enters the first agent that it comes back to.
    fn first_entry_to_repeated_agent(&mut self, start: usize) -> Option<usize> {
        let tasks = self.ordered.tasks;
        let Visits { agents } = Visits::cut(&mut self.space.spare.borrow(), tasks.len());
        agents.fill(0);
        let mut exit = start;
        let repeated = loop {
            exit = self.space.next_exit[exit] as usize;
            let peers = tasks.peers(exit);
            if words::contains(agents, peers.start) {
                break peers;
            }
            if exit == start {
                return None;
            }
            words::insert(agents, peers.start);
        };
        self.ring(start).find(|step| repeated.contains(&step.exit)).map(|step| step.entry)
    }
}

/// Marks what a case rules out, and returns the work.
fn bar(ordered: Ordered, case: u32, entries: &mut [u32], exits: &mut [u32]) -> usize {
    let (entry, is_avoided) = ((case & !AVOIDED) as usize, case & AVOIDED != 0);
    let order = ordered.around(entry);
    for task in order.tasks() {
        if order.is_up_to(entry, task) == is_avoided {
            words::insert(entries, task);
        }
        if !is_avoided && order.has(task, entry) {
            words::insert(exits, task);
        }
    }
    order.len()
}

#[cfg(test)]
mod tests {
    use std::string::String;

    use super::*;
    use crate::testing::{Case, arena, two_patients, two_round_trips};

    /// The entries and exits of the path, if there is one, and the number of searches.
    fn ask(case: &Case, mut question: Question) -> (Option<String>, usize) {
        let mut useless = Useless::cut(&mut arena(), case.local().tasks.len());
        useless.reset(case.local().tasks);
        let mut paths = Paths::new(case.local(), &useless, arena());
        let answers = core::iter::repeat_with(|| paths.advance(&mut question));
        let (earlier, answer) =
            answers.take(99).enumerate().find(|&(_, answer)| answer != Answer::NotYet).unwrap();
        let steps = || paths.ring(question.exit).flat_map(|step| [step.entry, step.exit]);
        ((answer == Answer::Path).then(|| case.spell(steps())), earlier + 1)
    }

    fn deadlock_at(case: &Case, exit: char) -> (Option<String>, usize) {
        ask(case, Question::deadlock_at(case.number(exit)))
    }

    #[test]
    fn a_path_ends_with_the_exit_that_it_starts_from() {
        assert_eq!(deadlock_at(&two_patients(), 'a'), (Some("AbBa".into()), 1));
    }

    #[test]
    fn no_path_takes_a_step_against_the_order() {
        assert_eq!(deadlock_at(&two_patients().constrained("bA"), 'a'), (None, 1));
        assert_eq!(deadlock_at(&two_patients().constrained("aB"), 'a'), (None, 1));
    }

    #[test]
    fn a_rule_is_needed_only_for_a_path_back_to_its_own_later_task() {
        let case = Case::new(&["aBC", "bA", "c"], "aA bB cC").constrained("aB aC");
        let need = |after| ask(&case, Question::need_for(case.number('a'), case.number(after))).0;
        assert_eq!((need('B'), need('C')), (Some("Abaa".into()), None));
    }

    #[test]
    fn a_path_may_not_pass_through_its_own_agent() {
        assert_eq!(deadlock_at(&two_round_trips(), 'a'), (None, 1));
    }

    #[test]
    fn a_path_that_repeats_an_agent_is_ruled_out_in_two_branches() {
        assert_eq!(deadlock_at(&two_round_trips(), 'b'), (None, 3));
    }

    /// From `s`, the shortest way back enters the second agent at `X`, and later leaves it at `x`.
    fn with_detour(detour: &str) -> Case {
        let agents = ["sS", "XxpP", "m", "1", "2", "3", "4"];
        Case::new(&agents, &std::format!("sX pmP xS {detour}")).constrained("xX")
    }

    #[test]
    fn the_first_branch_keeps_the_entry_and_finds_another_exit() {
        assert_eq!(deadlock_at(&with_detour("p1234S"), 's'), (Some("Xp11223344Ss".into()), 2));
    }

    #[test]
    fn the_second_branch_finds_another_entry() {
        assert_eq!(deadlock_at(&with_detour("s1234P"), 's'), (Some("11223344PxSs".into()), 3));
    }
}

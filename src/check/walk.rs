//! The cheap test: is there any cycle of allowed steps, even one that repeats an agent?
//!
//! The walk goes backward, depth first, from exits to the entries allowed before them and on to
//! their senders. Whatever it backs out of lies on no cycle, and becomes useless. So all walks of
//! one check together back out of each task once.

use super::useless::Useless;
use crate::storage::{Arena, words, workspace};
use crate::task_graph::Ordered;

workspace! {
    pub(super) struct WalkSpace(tasks) {
        temporary {
            /// Exits and entries alternate, an exit first.
            path: stack(2 * tasks),
            entries_off_path: set(tasks),
            /// Also holds the exits that the walk has backed out of, which are useless by then.
            exits_met: set(tasks),
        }
    }
}

/// Finds the exits that lie on a cycle, one at a time.
#[derive(Default)]
pub(super) struct Walk {
    /// All exits below this one are useless.
    root: usize,
}

impl Walk {
    /// An exit on a cycle that passes nothing useless, if there is one, and the work that it took.
    pub(super) fn exit_on_cycle(
        &mut self,
        ordered: Ordered,
        useless: &mut Useless,
        mut arena: Arena,
    ) -> (Option<usize>, usize) {
        let tasks = ordered.tasks;
        let WalkSpace { mut path, entries_off_path, exits_met } =
            WalkSpace::cut(&mut arena, tasks.len());
        entries_off_path.fill(u32::MAX);
        exits_met.fill(0);
        let (mut from, mut work) = (0, 0);
        while self.root < tasks.len() {
            let next = match path.top() {
                None if words::contains(useless.exits, self.root) => {
                    self.root += 1;
                    continue;
                }
                None => Some(self.root),
                Some(exit) if path.len() % 2 == 1 => {
                    let order = ordered.around(exit);
                    work += 8 + order.row_words();
                    if from == 0 && order.first_not_after(exit, 0, entries_off_path).is_some() {
                        return (Some(exit), work);
                    }
                    words::insert(exits_met, exit);
                    order.first_not_after(exit, from, useless.entries)
                }
                Some(entry) => {
                    words::remove(entries_off_path, entry);
                    let sender = tasks.graph.predecessors.first_from(entry, from);
                    if let Some(skipped) = sender
                        && (!tasks.is_crossing(skipped, entry)
                            || words::contains(useless.exits, skipped))
                    {
                        from = skipped + 1;
                        continue;
                    }
                    match sender {
                        Some(sender) if words::contains(exits_met, sender) => {
                            return (Some(sender), work);
                        }
                        None => words::insert(entries_off_path, entry),
                        Some(_) => {}
                    }
                    sender
                }
            };
            from = 0;
            if let Some(next) = next {
                path.push(next);
            } else if let Some(task) = path.pop() {
                let is_exit = path.len().is_multiple_of(2);
                words::insert(if is_exit { useless.exits } else { useless.entries }, task);
                from = task + 1;
            }
        }
        (None, work)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Case, arena, two_patients, two_round_trips};

    /// The exit found, and the exits that are of use afterwards.
    fn walk(case: &Case) -> (Option<usize>, usize) {
        let (ordered, mut useless) = (case.local(), Useless::cut(&mut arena(), 32));
        useless.reset(ordered.tasks);
        let (exit, _) = Walk::default().exit_on_cycle(ordered, &mut useless, arena());
        (exit, words::count(!useless.exits[0]))
    }

    #[test]
    fn without_a_cycle_every_exit_becomes_useless() {
        assert_eq!(walk(&two_patients().constrained("aB")), (None, 0));
    }

    #[test]
    fn a_cycle_counts_even_if_it_repeats_an_agent() {
        assert!(matches!(walk(&two_round_trips()), (Some(_), 4)));
    }

    #[test]
    fn a_task_that_only_leads_to_or_from_a_cycle_is_not_on_it() {
        let case = Case::new(&["sS", "aBt", "bA", "T"], "aA bB tS sT").constrained("sS");
        let exit = walk(&case).0.unwrap();
        assert!("ab".contains(&case.spell([exit])));
    }
}

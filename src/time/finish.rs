//! A bound on the finish of every combination of legal plans.
//!
//! An agent that ends a task `v` last stood idle before some task `u`, until `u` was released by the
//! other agents. From there to `v` it can have done all its tasks but those ordered ahead of `u` or
//! behind `v`. So each `u` that is not ordered after `v` gives a step of that length, from the release
//! of `u` to the end of `v`. Precedences lead from ends to releases, and the bound is the longest path.
//! It is measured from the finish backward, since orders are stored as rows of later tasks.

use super::timed::Timed;
use super::times::{Time, Times};
use crate::storage::{Arena, workspace};
use crate::task_graph::Direction::{Backward, Forward};
use crate::task_graph::Order;

workspace! {
    pub(super) struct FinishSpace(tasks) {
        temporary {
            /// The durations of the tasks ordered before each one.
            ahead: Times(tasks),
            from_release: Times(tasks),
            from_end: Times(tasks),
            /// How many steps from a task's release, and precedences from its end, are unmeasured.
            open_steps: words(tasks),
            open_precedences: words(tasks),
            measured_ends: stack(tasks),
        }
    }
}

/// The longest path, and the longest from each task's release and from its end.
pub(super) struct Finish<'a> {
    pub(super) latest: Time,
    pub(super) from_release: Times<'a>,
    pub(super) from_end: Times<'a>,
}

/// `None` if the steps form a cycle. If they do not, the order is coordinated.
pub(super) fn measure<'a>(timed: Timed, order: &Order, mut arena: Arena<'a>) -> Option<Finish<'a>> {
    let (tasks, total) = (timed.tasks, timed.total());
    let FinishSpace {
        mut ahead,
        mut from_release,
        mut from_end,
        open_steps,
        open_precedences,
        mut measured_ends,
    } = FinishSpace::cut(&mut arena, tasks.len());
    for times in [&mut ahead, &mut from_release, &mut from_end] {
        times.clear();
    }
    for task in 0..tasks.len() {
        open_steps[task] = tasks.peers(task).len() as u32;
        open_precedences[task] = timed.crossing(Forward, task).count() as u32;
        if open_precedences[task] == 0 {
            measured_ends.push(task);
        }
    }
    for task in 0..tasks.len() {
        order.around(tasks, task).after(task).for_each(|later| {
            ahead.add(later, timed.duration(task));
            open_steps[later] -= 1;
        });
    }

    let (mut latest, mut unmeasured) = (0, tasks.len());
    while let Some(last) = measured_ends.pop() {
        unmeasured -= 1;
        let own = order.around(tasks, last);
        let not_behind = timed.sum(own.not_after(last));
        own.not_after(last).for_each(|first| {
            let busy =
                if first == last { timed.duration(last) } else { not_behind - ahead.get(first) };
            // A path may count a task twice, and must not overflow by that.
            from_release.raise(first, (busy + from_end.get(last)).min(total));
            open_steps[first] -= 1;
            if open_steps[first] > 0 {
                return;
            }
            latest = latest.max(from_release.get(first));
            for sender in timed.crossing(Backward, first) {
                from_end.raise(sender, from_release.get(first));
                open_precedences[sender] -= 1;
                if open_precedences[sender] == 0 {
                    measured_ends.push(sender);
                }
            }
        });
    }
    (unmeasured == 0).then_some(Finish { latest, from_release, from_end })
}

#[cfg(test)]
mod tests {
    use crate::testing::{Case, two_patients, two_round_trips};
    use crate::{Budget, Error};

    #[test]
    fn chains_finish_at_their_makespan() {
        let mut case = two_patients().constrained("aB bA");
        assert_eq!(case.timing(&[1, 2, 4, 8]).latest_finish(), Ok(12));
    }

    #[test]
    fn a_free_agent_may_wait_for_one_task_while_it_holds_back_another() {
        let mut case = Case::new(&["a", "Ab", "B", "x"], "aA bB");
        assert_eq!(case.timing(&[1, 2, 4, 8, 9]).latest_finish(), Ok(15));
        assert_eq!(case.constrained("bA").timing(&[1, 2, 4, 8, 9]).latest_finish(), Ok(12));
    }

    #[test]
    fn a_cycle_of_steps_leaves_the_sum_and_only_for_checked_rules() {
        let mut case = two_round_trips();
        assert_eq!(case.timing(&[3; 6]).latest_finish(), Err(Error::NotCoordinated));
        _ = case.coordination.check(Budget::DEFAULT);
        assert_eq!(case.timing(&[3; 6]).latest_finish(), Ok(18));
    }
}

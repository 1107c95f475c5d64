//! Gives new tasks the places among the old ones that keep the promises.

mod aim;
mod board;
mod gaps;
mod search;

pub(crate) use gaps::sort_by_key;
use search::Placing;
pub(super) use search::PlacingSpace;

use super::Timing;
use super::goal::{Deadline, DeadlineProgress};
use super::timed::Timed;
use super::times::time_of;
use crate::error::Error;
use crate::ids::TaskId;
use crate::solve::SearchOptions;
use crate::storage::{Arena, words};
use crate::task_graph::TaskGraph;

/// Tasks that were admitted, and that no agent has been told of yet; see [`Timing::place`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Newcomers<'a> {
    /// Their ids.
    pub tasks: &'a [TaskId],
    /// Whether they are to be done as early as can be, whatever that costs the others.
    pub is_urgent: bool,
    /// As [`Batch::behind`](crate::Batch::behind). The calendar's started tasks count as such anyway.
    pub behind: &'a [TaskId],
}

impl<'a> Newcomers<'a> {
    /// They are not urgent, and stay behind no task.
    pub const fn new(tasks: &'a [TaskId]) -> Self {
        Self { tasks, is_urgent: false, behind: &[] }
    }
}

impl Timing<'_, '_> {
    /// Orders some tasks anew among the others, for the most free pairs within the deadline and the due
    /// times. The order among the others stays exactly as it is. Slack is counted from the earliest
    /// finish found, which the result has as its `makespan`.
    ///
    /// If the result is not met, the rules are safe and the nearest found. This is for a caller who admits
    /// several batches at once: [`admit_within`](crate::Coordination::admit_within) does all for one.
    /// It needs the memory of a [`search`](Self::search).
    pub fn place(
        &mut self,
        newcomers: Newcomers,
        deadline: Deadline,
        options: SearchOptions,
    ) -> Result<DeadlineProgress, Error> {
        let tasks = &self.coordination.graph.tasks;
        newcomers
            .tasks
            .iter()
            .chain(newcomers.behind)
            .try_for_each(|id| tasks.find(id).map(drop))?;
        self.require_room_to_search()?;
        if !self.coordination.prove() {
            return Err(Error::NotCoordinated);
        }
        let TaskGraph { tasks, arrivals, history, .. } = &mut self.coordination.graph;
        arrivals.tasks.fill(0);
        newcomers.tasks.iter().for_each(|id| words::insert(arrivals.tasks, tasks.number(id)));
        history.note_change();
        Ok(self.place_arrivals(newcomers, deadline, options))
    }

    /// The same for the tasks that the graph has marked as new.
    pub(super) fn place_arrivals(
        &mut self,
        newcomers: Newcomers,
        deadline: Deadline,
        options: SearchOptions,
    ) -> DeadlineProgress {
        let mut progress = self.no_progress();
        let TaskGraph { tasks, orders, arrivals, .. } = &mut self.coordination.graph;
        let timed = Timed::new(tasks, &self.workload);
        let (order, arena) = (&mut orders.local, Arena::new(self.room));
        let mut placing = Placing::new(timed, order, arrivals.tasks, newcomers, options, arena);
        let earliest = placing.hurry(time_of(deadline.time(0)));
        progress.makespan = earliest.finish as u64;
        progress.deadline = deadline.time_from(timed.beginning() as u64, progress.makespan);
        progress.note(0, earliest);
        if progress.is_met() && !newcomers.is_urgent {
            placing.loosen(time_of(progress.deadline));
        }
        progress.note(self.coordination.graph.added_cost(), self.outcome());
        (progress.percent, progress.is_finished) = (100, true);
        progress
    }
}

#[cfg(test)]
mod tests {
    use std::string::String;

    use super::*;
    use crate::Calendar;
    use crate::testing::Case;

    const NONE: u64 = u64::MAX;

    /// The rules and whether they are met, after `n` is placed. It is the last task.
    fn placed(
        mut case: Case,
        durations: &[u64],
        calendar: Calendar,
        is_urgent: bool,
    ) -> (String, bool) {
        let new = case.ids("n");
        let (newcomers, options) =
            (Newcomers { is_urgent, ..Newcomers::new(&new) }, SearchOptions::default());
        let found =
            case.timing_by(durations, calendar).place(newcomers, Deadline::Never, options).unwrap();
        (case.rules(), found.is_met())
    }

    fn chain() -> Case {
        Case::new(&["abn"], "").constrained("ab")
    }

    #[test]
    fn a_task_is_as_free_as_the_due_times_allow() {
        let within = |dues| placed(chain(), &[1, 2, 4], Calendar::default().with_dues(dues), false);
        assert_eq!(within(&[NONE, NONE, NONE]), ("ab".into(), true));
        assert_eq!(within(&[1, NONE, NONE]), ("ab an".into(), true));
        assert_eq!(within(&[1, NONE, 5]), ("an nb".into(), true));
    }

    #[test]
    fn where_not_all_can_be_kept_the_old_due_times_are_unless_the_task_is_urgent() {
        let calendar = Calendar::default().with_dues(&[1, NONE, 4]);
        assert_eq!(placed(chain(), &[1, 2, 4], calendar, false), ("an nb".into(), false));
        assert_eq!(placed(chain(), &[1, 2, 4], calendar, true), ("ab na".into(), false));
    }

    #[test]
    fn not_even_an_urgent_task_goes_ahead_of_a_running_one() {
        let running = chain().ids("a");
        let (rules, _) =
            placed(chain(), &[1, 2, 4], Calendar::default().with_running(&running, &[]), true);
        assert!(rules.contains("nb") && !rules.contains("na"), "{rules}");
    }

    /// Without the rule, each agent could wait for the other once `r` is given up.
    #[test]
    fn a_place_is_safe_even_if_a_running_task_starts_anew() {
        let mut case = Case::new(&["rx", "sn"], "rs nx").constrained("ns");
        let (running, new) = (case.ids("r"), case.ids("n"));
        let calendar = Calendar::default().with_running(&running, &[]);
        case.timing_by(&[1; 4], calendar)
            .place(Newcomers::new(&new), Deadline::Never, SearchOptions::default())
            .unwrap();
        assert_eq!(case.rules(), "ns");
    }
}

//! Gives new tasks their places among old ones, under two conditions.
//!
//! A task that has started can lie on a cycle of waits here, and no later revision undoes such a deadlock.
//! So the wait graph must prove each revision from the present state. And unless that state is known exactly,
//! nothing is put ahead of an old task at an agent that holds.

use super::bound::Bound;
use super::parts::Parts;
use super::scheduling::Scheduler;
use super::solving::scheduling_work;
use super::work::Work;
use crate::error::Error;
use crate::ids::TaskId;
use crate::solve::SearchOptions;
use crate::storage::words;
use crate::time::{Deadline, DeadlineProgress, NEVER, Outcome, Time, time_of};

/// What [`Holding::place`](super::Holding::place) is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Revision<'a> {
    /// The tasks that no agent has been told of yet.
    pub tasks: &'a [TaskId],
    /// More such tasks, which are to be done as early as can be.
    pub urgent: &'a [TaskId],
    /// No new task goes ahead of these.
    pub behind: &'a [TaskId],
    /// Whether the calendar has every task that starts before its agent has the new rules. That is never so
    /// with stations. If not, nothing is put ahead of an old task at an agent that holds.
    pub is_exact: bool,
    /// Whether old tasks may be ordered, where no place is proven or in time otherwise.
    pub may_tighten: bool,
    /// For all tasks. Slack is counted from the earliest finish found.
    pub deadline: Deadline,
    /// How hard to try.
    pub search: SearchOptions,
}

impl<'a> Revision<'a> {
    /// None is urgent, no old tasks are ordered, and it is not known exactly what has started.
    pub fn new(tasks: &'a [TaskId], deadline: Deadline) -> Self {
        Self {
            tasks,
            urgent: &[],
            behind: &[],
            is_exact: false,
            may_tighten: false,
            deadline,
            search: SearchOptions::default(),
        }
    }
}

/// Ways to order the new tasks, given chains that have them.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    /// Only as the precedences demand.
    Free,
    /// As in the chains, as far as that orders no two old tasks.
    Fitted,
    /// As in the chains, and the old tasks too where that may be.
    Tightened,
}

impl Parts<'_, '_> {
    fn is_new(&self, task: usize) -> bool {
        words::contains(self.is_new, task)
    }

    /// Whether nothing more may be ordered ahead of a task, since it may have started and hold its agent.
    fn is_guarded(&self, task: usize, revision: &Revision) -> bool {
        !revision.is_exact && !self.is_new(task) && self.plant.holds(self.plant.tasks().owner(task))
    }

    /// Starts from the order among the old tasks, which is in `before`.
    fn order_new_tasks(&mut self, way: Way, revision: &Revision) {
        self.rules.load(&self.before);
        let (tasks, sequence) =
            (self.plant.tasks(), self.sequence.iter().map(|&task| task as usize));
        for task in sequence.clone().filter(|&task| words::contains(self.is_new, task)) {
            for peer in tasks.peers(task) {
                for (before, after) in [(peer, task), (task, peer)] {
                    (self.rules.is_inherited(before, after) && !self.rules.has(before, after))
                        .then(|| self.rules.add(before, after));
                }
            }
        }
        for task in sequence.filter(|_| way != Way::Free) {
            let may_tighten = way == Way::Tightened && !self.is_guarded(task, revision);
            for is_ahead in [true, false] {
                for peer in
                    tasks.peers(task).filter(|_| words::contains(self.is_new, task) || may_tighten)
                {
                    let (before, after) = if is_ahead { (peer, task) } else { (task, peer) };
                    let is_open = self.place[before] < self.place[after]
                        && !self.rules.has(before, after)
                        && !self.rules.has(after, before);
                    let may_follow = may_tighten && !self.is_guarded(after, revision);
                    let is_harmless = || {
                        self.rules.later(task).visit_implied(before, after, &mut |one, other| {
                            self.is_new(one) || self.is_new(other)
                        })
                    };
                    if is_open && (may_follow || is_harmless()) {
                        self.rules.add(before, after);
                    }
                }
            }
        }
    }

    /// Whether the rules put nothing ahead of a guarded task that `before` does not.
    fn spares_the_guarded(&self, revision: &Revision) -> bool {
        let (plant, tasks) = (self.plant, self.plant.tasks());
        (0..plant.len())
            .filter(|&task| self.is_guarded(task, revision) && !plant.has_started(task))
            .all(|task| {
                let mut ahead = self.rules.earlier(task).after(task);
                ahead.all(|other| {
                    plant.has_started(other) || self.before.around(tasks, task).has(other, task)
                })
            })
    }

    /// Chains that keep the old order, with the new tasks in gaps or behind all others.
    fn schedule_new_tasks(
        &mut self,
        revision: &Revision,
        seeks_gaps: bool,
        good_enough: Time,
        work: &mut Work,
    ) -> Option<()> {
        let SearchOptions { effort, seed, .. } = revision.search;
        self.rules.load(&self.before);
        let new = (0..self.plant.len()).filter(|&task| self.is_new(task)).count();
        work.left = if seeks_gaps {
            scheduling_work(self.plant.len(), effort)
                .min(u64::from(effort + 1) * 40 * (new * self.plant.len()) as u64)
        } else {
            0
        };
        let mut scheduler = Scheduler::new(self.plant, self.stays_ahead, seed, self.room.borrow());
        scheduler.dispatch(&self.rules, self.is_new)?;
        let first = scheduler
            .complete(if seeks_gaps { self.is_urgent } else { self.nothing }, work)
            .ok()?;
        for (movable, (new, urgent)) in
            self.movable.iter_mut().zip(self.is_new.iter().zip(&*self.is_urgent))
        {
            *movable = new & !urgent;
        }
        // No other new task may make an urgent one later.
        let has_urgent = self.is_urgent.iter().any(|&word| word != 0);
        scheduler.improve(
            first,
            self.movable,
            if has_urgent { NEVER } else { good_enough },
            self.sequence,
            work,
        );
        self.settle_sequence();
        Some(())
    }

    /// The new tasks, the urgent ones and those that stay ahead must be marked. After an error, the order is as it was.
    pub(super) fn place(
        &mut self,
        revision: &Revision,
        work: &mut Work,
    ) -> Result<DeadlineProgress, Error> {
        let (mut progress, plant, tasks) = (self.no_progress(), self.plant, self.plant.tasks());
        self.best.copy_from(self.rules.order(), tasks);
        for task in 0..plant.len() {
            self.is_new(task).then(|| self.rules.isolate(task));
            self.is_guarded(task, revision).then(|| words::insert(self.stays_ahead, task));
        }
        self.before.copy_from(self.rules.order(), tasks);
        let is_urgent = |task: &usize| words::contains(self.is_urgent, *task);
        let has_urgent = (0..plant.len()).any(|task| is_urgent(&task));
        let is_timed = has_urgent || revision.deadline != Deadline::Never || self.has_dues();
        let limit = time_of(revision.deadline.time(0));

        let mut best = None;
        for seeks_gaps in [false, true] {
            let is_needed = !seeks_gaps || is_timed || best.is_none();
            let is_scheduled = is_needed
                && self
                    .schedule_new_tasks(revision, seeks_gaps, progress.lower_bound as Time, work)
                    .is_some();
            if !is_scheduled {
                crate::storage::count_up(self.sequence);
            }
            for way in [Way::Free, Way::Fitted, Way::Tightened] {
                if way != Way::Free && !is_scheduled
                    || way == Way::Tightened && !revision.may_tighten
                {
                    continue;
                }
                self.order_new_tasks(way, revision);
                if self.has_cycle() || !self.spares_the_guarded(revision) {
                    continue;
                }
                let promise = Bound::promises(plant, &self.rules, self.room.borrow());
                let Outcome { finish, lateness } = plant.timed.outcome(&promise);
                let urgent_ends = (0..plant.len())
                    .filter(|&task| words::contains(self.is_urgent, task))
                    .map(&promise)
                    .fold(0, Time::saturating_add);
                let is_missed =
                    lateness > 0 || matches!(revision.deadline, Deadline::At(_)) && finish > limit;
                let rank = (
                    is_missed,
                    way == Way::Tightened,
                    urgent_ends,
                    lateness,
                    (finish - limit).max(0),
                );
                drop(promise);
                if best.is_none_or(|(best, _)| rank < best) {
                    best = Some((rank, finish));
                    self.best.copy_from(self.rules.order(), tasks);
                }
            }
        }
        self.rules.load(&self.best);
        let (_, finish) = best.ok_or(Error::Undecided)?;
        self.aim(&mut progress, revision.deadline, finish);
        if self.will_do(progress.deadline) && !has_urgent {
            self.free(progress.deadline, true, revision.search, work);
        }
        Ok(self.conclude(progress, work))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Calendar;
    use crate::testing::Case;

    #[test]
    fn urgent_work_overtakes_at_an_agent_that_holds_only_if_the_state_is_exact() {
        for (is_exact, rules) in [(true, "BA ba"), (false, "AB ab")] {
            let mut case = Case::new(&["ab", "AB"], "aA bB");
            let urgent = case.ids("bB");
            let revision =
                Revision { urgent: &urgent, is_exact, ..Revision::new(&[], Deadline::Never) };
            let mut holding = case.holding("h h", &[1; 4], Calendar::default()).unwrap();
            holding.place(revision, &|| false).unwrap();
            assert_eq!(case.rules(), rules);
        }
    }
}

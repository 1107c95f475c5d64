//! What is left to do: how long each task still takes, from when it can run, and on which clock.
//!
//! All else knows only this, and not the calendar.

use super::calendar::{Arrival, Calendar, Dates};
use super::clock::{Need, TaskClock};
use super::hours::Clocks;
use super::lags::{Lag, Lags};
use super::times::{MAX_TOTAL, NEVER, Time, Times, time_of};
use crate::error::Error;
use crate::ids::{Pair, TaskId};
use crate::storage::{Arena, words};
use crate::task_graph::Tasks;

pub(crate) struct Workload<'a> {
    /// By task number.
    pub(super) durations: Times<'a>,
    pub(crate) dates: Dates<'a>,
    pub(super) clocks: Clocks<'a>,
    pub(super) lags: Lags<'a>,
    /// No coordinated rules finish later. Once all tasks are released and all closures over, some lag is
    /// always passing, or some agent works whenever it is open.
    pub(crate) cap: Time,
}

impl<'a> Workload<'a> {
    /// `terms` is asked for each task in the order of their indices.
    pub(super) fn new(
        tasks: &Tasks,
        calendar: Option<&Calendar>,
        terms: &mut dyn FnMut(usize) -> Result<Arrival, Error>,
        arena: &mut Arena<'a>,
    ) -> Result<Self, Error> {
        let durations = Times::cut(arena, tasks.len());
        let dates = Dates::cut(arena, calendar.map_or(0, |_| tasks.len()));
        let (clocks, lags, mut total) = (Clocks::default(), Lags::default(), 0_u64);
        let mut workload = Self { durations, dates, clocks, lags, cap: 0 };
        let mut last_release = calendar.map_or(0, |calendar| calendar.now);
        for task in (0..tasks.capacity()).filter_map(|slot| tasks.in_slot(slot)) {
            let Arrival { duration, release, due } = terms(task)?;
            (total, last_release) = (total.saturating_add(duration), last_release.max(release));
            workload.durations.set(task, time_of(duration));
            if let Some(calendar) = calendar {
                workload.dates.releases.set(task, time_of(release.max(calendar.now)));
                workload.dates.dues.set(task, time_of(due));
            }
        }
        if total.saturating_add(last_release) > MAX_TOTAL {
            return Err(Error::TooLong);
        }
        workload.cap = total as Time;
        Ok(workload)
    }

    /// The words that the calendar takes.
    pub(super) fn calendar_words(&self) -> usize {
        Dates::words(self.dates.dues.len()) + self.clocks.len_in_words() + self.lags.len_in_words()
    }

    pub(crate) fn has_started(&self, task: usize) -> bool {
        !self.dates.started.is_empty() && words::contains(self.dates.started, task)
    }

    /// There must be clocks.
    fn clock(&self, tasks: &Tasks, task: usize) -> TaskClock<'a> {
        let need = match self.durations.get(task) {
            0 if self.has_started(task) => Need::Nothing(self.clocks.now()),
            0 => Need::Instant,
            _ => Need::Work,
        };
        TaskClock(self.clocks.of(tasks.owner(task)), need)
    }

    #[inline(never)] // Keeps the loops of the searches short where nobody closes.
    pub(super) fn convert(
        &self,
        tasks: &Tasks,
        task: usize,
        time: Time,
        by: fn(TaskClock<'a>, Time) -> Time,
    ) -> Time {
        by(self.clock(tasks, task), time)
    }

    /// What a task adds to the cap.
    pub(super) fn longest_run(&self, tasks: &Tasks, task: usize) -> Time {
        let work = self.durations.get(task);
        if self.clocks.is_empty() || work == 0 && self.has_started(task) {
            return work;
        }
        self.clocks.of(tasks.owner(task)).longest_run(work)
    }

    /// Takes the rest of a calendar. `find` gives the number of a task that a lag names.
    pub(super) fn advance(
        &mut self,
        tasks: &Tasks,
        calendar: &Calendar,
        find: &dyn Fn(&TaskId) -> Result<usize, Error>,
        arena: &mut Arena<'a>,
    ) -> Result<(), Error> {
        let now = calendar.now as Time;
        self.clocks = Clocks::new(tasks, (calendar.openings, calendar.closures), now, arena)?;
        self.leave_the_rest(tasks, calendar)?;
        let link = |&Lag { before, after, time }: &Lag| {
            let link = (find(&before)?, find(&after)?);
            if !tasks.graph.predecessors.contains(link.1, link.0) {
                return Err(Error::UnknownPrecedence(Pair { before, after }));
            }
            Ok((link, if self.has_started(link.1) { 0 } else { time_of(time) }))
        };
        self.lags = Lags::new(calendar.lags, link, arena)?;
        self.measure_cap(tasks, calendar)?;
        for task in calendar.running.iter().map(|id| tasks.number(id)) {
            let mut end = now + self.durations.get(task);
            if !self.clocks.is_empty() {
                let clock = self.clock(tasks, task);
                end = clock.end(clock.opening(now) + self.durations.get(task));
            }
            let Dates { releases, started, .. } = &mut self.dates;
            for peer in tasks.peers(task).filter(|&peer| !words::contains(started, peer)) {
                releases.raise(peer, end);
            }
        }
        Ok(())
    }

    /// Leaves of the started tasks what is still to come.
    fn leave_the_rest(&mut self, tasks: &Tasks, calendar: &Calendar) -> Result<(), Error> {
        let (Self { durations, dates, clocks, .. }, now) = (self, calendar.now as Time);
        dates.started.fill(0);
        for (at, id) in calendar.running.iter().chain(calendar.finished).enumerate() {
            let task = tasks.find(id)?;
            if words::contains(dates.started, task) {
                return Err(Error::RepeatedTask(*id));
            }
            let reading = |moment| match clocks.is_empty() {
                true => moment,
                false => clocks.of(tasks.owner(task)).reading(moment),
            };
            let since = |&start| reading(now) - reading(time_of(start).min(now));
            let passed = match at < calendar.running.len() {
                true => calendar.starts.get(at).map_or(0, since),
                false => NEVER,
            };
            durations.add(task, -passed.min(durations.get(task)));
            words::insert(dates.started, task);
            dates.releases.set(task, now);
            // No rule can help it any more.
            dates.dues.set(task, NEVER);
        }
        Ok(())
    }

    fn measure_cap(&mut self, tasks: &Tasks, calendar: &Calendar) -> Result<(), Error> {
        let closed_until = calendar.closures.iter().map(|closure| closure.end as Time);
        let mut begin = closed_until.fold(calendar.now as Time, Time::max);
        let mut total = self.lags.total();
        for task in 0..tasks.len() {
            begin = begin.max(self.dates.releases.get(task));
            total = total.saturating_add(self.longest_run(tasks, task));
        }
        self.cap = total.saturating_add(begin);
        (self.cap <= MAX_TOTAL as Time).then_some(()).ok_or(Error::TooLong)
    }
}

#[cfg(test)]
impl Workload<'static> {
    pub(super) fn of(case: &crate::testing::Case, durations: &[u64]) -> Self {
        let tasks = case.local().tasks;
        let terms = &mut |task| Ok(Arrival::taking(durations[tasks.slot(task)]));
        Self::new(tasks, None, terms, &mut crate::testing::arena()).unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Case, Vec, two_patients};
    use crate::{AgentId, Closure, Opening};

    const MINUTES: [u64; 4] = [10, 5, 15, 20];

    fn chains() -> Case {
        two_patients().constrained("aB bA")
    }

    #[test]
    fn a_release_holds_up_all_that_follows() {
        let calendar = Calendar::default().with_releases(&[100, 0, 0, 0]);
        assert_eq!(chains().promises(&MINUTES, calendar), [110, 115, 15, 130]);
    }

    #[test]
    fn a_running_task_has_its_rest_to_do_and_a_finished_one_nothing() {
        let mut case = chains();
        let [a, b] = ["a", "b"].map(|name| case.ids(name));
        let at = |now| Calendar::default().with_now(now).with_finished(&a);
        assert_eq!(case.promises(&MINUTES, at(12).with_running(&b, &[0])), [12, 20, 15, 35]);
        assert_eq!(case.promises(&MINUTES, at(18).with_running(&b, &[0])), [18, 23, 18, 38]);
        assert_eq!(case.promises(&MINUTES, at(12).with_running(&b, &[])), [12, 32, 27, 47]);
    }

    #[test]
    fn a_running_task_waits_for_none_that_it_was_free_of() {
        let mut case = Case::new(&["ax", "b"], "ab");
        let a = case.ids("a");
        assert_eq!(case.promises(&[1, 9, 2], Calendar::default()), [10, 10, 12]);
        assert_eq!(
            case.promises(&[1, 9, 2], Calendar::default().with_running(&a, &[])),
            [1, 10, 3]
        );
    }

    /// The first agent works from 0 to 20 in every 100, and the second from 10 to 40.
    const SHIFTS: [Opening; 2] = [
        Opening { agent: AgentId::from_index(0), start: 0, end: 20, every: 100 },
        Opening { agent: AgentId::from_index(1), start: 10, end: 40, every: 100 },
    ];

    #[test]
    fn work_goes_on_after_a_break_and_may_end_as_the_agent_closes() {
        let shifts = Calendar::default().with_hours(&SHIFTS, &[]);
        assert_eq!(chains().promises(&MINUTES, shifts), [10, 105, 25, 115]);
        assert_eq!(chains().promises(&[20, 0, 15, 15], shifts), [20, 100, 25, 40]);
    }

    #[test]
    fn a_running_task_rests_while_its_agent_is_closed() {
        let mut case = Case::new(&["a", "b"], "ab");
        let (a, breakdown) =
            (case.ids("a"), [Closure { agent: SHIFTS[0].agent, start: 4, end: 9 }]);
        let at = |now| Calendar::default().with_now(now).with_running(&a, &[0]);
        assert_eq!(case.promises(&[30, 1], at(50).with_hours(&SHIFTS, &[])), [110, 111]);
        assert_eq!(case.promises(&[30, 1], at(50).with_hours(&SHIFTS, &breakdown)), [115, 116]);
    }

    #[test]
    fn a_finished_task_waits_for_no_opening() {
        let mut case = Case::new(&["a", "b"], "ab");
        let a = case.ids("a");
        let calendar = Calendar::default().with_hours(&SHIFTS, &[]).with_now(30).with_finished(&a);
        assert_eq!(case.promises(&[20, 5], calendar), [30, 35]);
        assert_eq!(case.timing_by(&[20, 5], calendar).lower_bound(), 35);
    }

    #[test]
    fn a_lag_counts_within_one_agent_too_and_needs_a_precedence() {
        let mut case = Case::new(&["ab", "c"], "abc");
        let lags = |case: &Case, pairs| {
            let lag = |Pair { before, after }| Lag { before, after, time: 100 };
            Vec::from_iter(case.pairs(pairs).into_iter().map(lag))
        };
        let (stated, stray) = (lags(&case, "abc"), lags(&case, "ac"));
        assert_eq!(
            case.promises(&[1, 2, 4], Calendar::default().with_lags(&stated)),
            [1, 103, 207]
        );
        let calendar = Calendar::default().with_lags(&stray);
        let refusal = case.coordination.timing_by(&[1; 3], calendar, crate::testing::dirty(999));
        assert!(matches!(refusal, Err(Error::UnknownPrecedence(_))));
    }

    #[test]
    fn short_lists_far_times_and_repeats_are_refused() {
        let mut case = chains();
        let (ids, none) = (case.ids("aB"), Calendar::default());
        for (calendar, error) in [
            (none.with_dues(&[1]), Error::NoDuration(ids[1])),
            (none.with_now(MAX_TOTAL), Error::TooLong),
            (none.with_running(&ids, &[]).with_finished(&ids), Error::RepeatedTask(ids[0])),
        ] {
            let timing =
                case.coordination.timing_by(&MINUTES, calendar, crate::testing::dirty(999));
            assert_eq!(timing.err(), Some(error));
        }
    }
}

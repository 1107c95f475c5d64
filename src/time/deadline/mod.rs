//! The search for the most free pairs within a deadline: its phases, and the work of each.
//!
//! It finds a good schedule, orders every agent's tasks as that does, and then frees what time allows.

mod start;

use core::fmt;

use super::Timing;
use super::cooling::Cooling;
use super::dispatch::DispatchSpace;
use super::finish::{Finish, Steps};
use super::goal::{Deadline, DeadlineProgress};
use super::placing::PlacingSpace;
use super::plans::Plans;
use super::tabu::{Shop, Tabu, TabuSpace};
use super::timed::{Outcome, Timed};
use super::times::{NEVER, Time, Times};
use super::windows::{WindowSpace, Windows};
use crate::check::Budget;
use crate::coordination::Coordination;
use crate::limits::Limits;
use crate::solve::{Freeing, Scope};
use crate::storage::{Arena, largest, workspace};
use crate::task_graph::Orders;

/// While no schedule meets the deadline, the scheduler goes on for so many times its share.
const SCHEDULING_ROUNDS: u64 = 4;
/// The annealing gets so many times that share, and the polishing one more.
const ANNEALING_ROUNDS: u64 = 3;
/// For freeing needless rules where time is no object, as a multiple of the scheduler's share.
const FREEING_ROUNDS: u64 = 4;
const LEAST_FREEING_WORK: u64 = 250_000_000;

/// The scheduler's share of the work. Small instances need little, and large ones must still end.
pub(super) fn scheduling_work(tasks: usize, effort: u32) -> u64 {
    let tasks = tasks as u64;
    let per_effort = 400 * tasks.min(30).pow(2) * tasks.min(100)
        + 20_000 * tasks.min(200)
        + 40_000 * (tasks.clamp(1_000, 8_000) - 1_000);
    per_effort * u64::from(effort) + per_effort / 100
}

workspace! {
    struct SearchSpace(agents, tasks, order_words) {
        lasting {
            plans: room(Plans::words(tasks), Judging::words(tasks)),
            stage: room(
                DispatchSpace::words(agents, tasks),
                TabuSpace::words(tasks),
                WindowSpace::words(agents, tasks, order_words)
            ),
        }
    }
}

workspace! {
    /// Takes the place of the plans once the scheduling is over.
    struct Judging(tasks) {
        lasting {
            /// As the plans have left it.
            place_of: words(tasks),
            finish: room(Finish::words(tasks)),
        }
    }
}

/// A search for the most free pairs within a deadline and any due times. As with a [`Search`](crate::Search), the
/// coordination always holds the best rules so far, which are safe as a whole.
#[must_use = "until it is stepped or finished, the rules need not meet the deadline"]
pub struct DeadlineSearch<'c, 'a> {
    timing: Timing<'c, 'a>,
    deadline: Deadline,
    keeps_plans: bool,
    seed: u64,
    share: u64,
    /// That of rules which leave nothing free.
    cost_of_chains: u64,
    horizon: Time,
    progress: DeadlineProgress,
    phase: Phase,
    work_in_phase: u64,
}

/// In the order they run.
enum Phase {
    Schedule(Tabu),
    Anneal(Cooling),
    /// Only where time is no object.
    Free(Freeing),
    Done,
}

/// All that a phase works on.
struct Parts<'p, 'a> {
    timed: Timed<'p>,
    orders: &'p mut Orders<'a>,
    plans: Arena<'p>,
    stage: Arena<'p>,
}

impl<'c, 'a> DeadlineSearch<'c, 'a> {
    /// The `u32` words to lend to [`Coordination::timing`] for an instance within these limits; 0 if
    /// they are too large.
    pub const fn words(limits: Limits) -> usize {
        if limits.are_supported() {
            Self::words_for(limits.agents, limits.tasks, limits.order_words)
        } else {
            0
        }
    }

    pub(super) const fn words_for(agents: usize, tasks: usize, order_words: usize) -> usize {
        largest!(
            Timing::words_for(agents, tasks),
            Times::words(tasks) + PlacingSpace::words(tasks, order_words),
            Times::words(tasks) + SearchSpace::words(agents, tasks, order_words)
        )
    }

    /// Works until `budget` is spent or the search is finished. It overshoots by one piece of work at
    /// most, which is a few passes over the instance and its orders, and does one even with a budget of 0.
    pub fn step(&mut self, budget: Budget) -> DeadlineProgress {
        let mut work = 0;
        while !self.progress.is_finished {
            work += self.advance() as u64;
            if work >= budget.0 {
                break;
            }
        }
        self.progress
    }

    /// Steps to the end.
    pub fn finish(mut self) -> DeadlineProgress {
        self.step(Budget(u64::MAX))
    }

    /// Where the search stands.
    pub fn progress(&self) -> DeadlineProgress {
        self.progress
    }

    /// The best solution so far.
    pub fn coordination(&self) -> &Coordination<'a> {
        self.timing.coordination
    }

    fn parts(&mut self) -> Parts<'_, 'a> {
        self.timing.search_parts(self.horizon)
    }

    fn is_in_time(&self, schedule: Outcome) -> bool {
        schedule.lateness == 0 && schedule.finish <= self.horizon
    }

    fn is_phase_over(&self) -> bool {
        match &self.phase {
            Phase::Schedule(Tabu { best, .. }) => {
                let is_settled = self.is_in_time(*best) || self.progress.is_impossible();
                let rounds = if is_settled { 1 } else { SCHEDULING_ROUNDS };
                self.keeps_plans
                    || best.lateness == 0 && self.progress.makespan == self.progress.lower_bound
                    || self.work_in_phase >= rounds * self.share
            }
            Phase::Anneal(cooling) => {
                cooling.is_over() || self.progress.added == 0 && self.progress.is_met()
            }
            Phase::Free(freeing) => {
                freeing.is_over()
                    || self.work_in_phase >= LEAST_FREEING_WORK + FREEING_ROUNDS * self.share
            }
            Phase::Done => true,
        }
    }

    /// Puts the present rules into the windows, if those can prove them.
    fn begin_at_rules(&mut self) -> bool {
        let Parts { timed, orders, plans, stage } = self.parts();
        let steps = Steps { timed, order: &orders.local, apart: &[] };
        let finish = Finish::measure(&steps, plans);
        let fits = |task| finish.end.get(task) + timed.lead(task) <= timed.horizon;
        let do_all_fit = (0..timed.tasks.len()).all(fits) && !finish.has_cycle();
        do_all_fit.then(|| Windows::of_order(&steps, &finish, stage)).is_some()
    }

    fn begin_next_phase(&mut self) {
        self.work_in_phase = 0;
        let is_time_no_object = self.horizon == NEVER;
        // The best rules may be those that the search found in place, which it has not yet tried to improve.
        let may_polish = matches!(&self.phase, Phase::Anneal(cooling) if !cooling.is_gentle())
            && !self.keeps_plans
            && !is_time_no_object;
        let will_polish = may_polish && self.begin_at_rules();
        self.phase = match self.phase {
            Phase::Schedule(Tabu { best, .. }) if self.is_in_time(best) => {
                let Parts { timed, orders, mut plans, mut stage } = self.parts();
                let (count, mut plans) =
                    (timed.tasks.len(), Plans::cut(&mut plans, timed.tasks.len()));
                Shop::resume(timed, &orders.inherited, &mut plans, stage.borrow()).restore_best();
                Windows::of_plans(timed, &plans, stage);
                Phase::Anneal(Cooling::new(
                    count,
                    ANNEALING_ROUNDS * self.share,
                    self.cost_of_chains,
                    self.seed,
                ))
            }
            Phase::Anneal(_) if is_time_no_object => {
                self.progress.latest_finish = self.timing.workload.cap as u64;
                Phase::Free(Freeing::start(&mut self.timing.coordination.graph, Scope::AllPairs))
            }
            Phase::Anneal(_) if will_polish => {
                Phase::Anneal(Cooling::gentle(self.share, self.progress.added, self.seed))
            }
            _ => {
                // The last word is the bound's, and owes nothing to the search's own books.
                self.progress.note(self.progress.added, self.timing.outcome());
                (self.progress.percent, self.progress.is_finished) = (100, true);
                Phase::Done
            }
        };
    }

    /// Does one piece of work, and returns how much that was.
    fn advance(&mut self) -> usize {
        let is_over = self.is_phase_over();
        let Parts { timed, orders, mut plans, stage } = self.timing.search_parts(self.horizon);
        let work = match &mut self.phase {
            Phase::Schedule(tabu) if !is_over => {
                let (known, mut plans) = (tabu.best, Plans::cut(&mut plans, timed.tasks.len()));
                let work =
                    tabu.advance(&mut Shop::resume(timed, &orders.inherited, &mut plans, stage));
                self.progress.percent =
                    (20 * self.work_in_phase.min(self.share) / self.share.max(1)) as u32;
                let best = tabu.best;
                if best != known {
                    self.horizon = self.timing.take_schedule(
                        best,
                        self.deadline,
                        self.cost_of_chains,
                        &mut self.progress,
                    );
                }
                work
            }
            Phase::Anneal(cooling) if !is_over => {
                let Judging { place_of, finish } = Judging::cut(&mut plans, timed.tasks.len());
                let mut windows = Windows::resume(timed, cooling.direction, stage);
                let kept_places = self.keeps_plans.then_some(&*place_of);
                let work = cooling.advance(&mut windows, &orders.inherited, kept_places);
                // The windows only say which order is worth measuring.
                let hope =
                    || Outcome { finish: windows.finish().min(timed.workload.cap), lateness: 0 };
                if cooling.is_between_sweeps() && self.progress.would_adopt(cooling.added, hope()) {
                    let order = windows.real_order();
                    let outcome = Finish::outcome(&Steps::left(timed, order), finish);
                    // The bound follows a started task back to its open predecessors, and the windows do not.
                    debug_assert!(
                        outcome.lateness == 0 && outcome.finish <= timed.horizon
                            || timed.has_early_start()
                    );
                    if self.progress.adopts(cooling.added, outcome) {
                        orders.local.copy_from(order, timed.tasks);
                    }
                }
                self.progress.percent = if cooling.is_gentle() {
                    80 + cooling.percent() / 6
                } else {
                    20 + cooling.percent() * 3 / 5
                };
                work
            }
            Phase::Free(freeing) if !is_over => {
                let piece = freeing.advance(&mut self.timing.coordination.graph);
                self.progress.added -= piece.gain;
                piece.work
            }
            _ => {
                let work = timed.tasks.len() + timed.tasks.used_cells();
                self.begin_next_phase();
                return work;
            }
        };
        self.work_in_phase += work as u64;
        work
    }
}

impl fmt::Debug for DeadlineSearch<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DeadlineSearch").field("progress", &self.progress).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::string::String;

    use super::*;
    use crate::testing::{Case, dirty, two_patients, two_round_trips};
    use crate::{Calendar, DeadlineOptions, Error};

    fn rules_within(
        case: &mut Case,
        durations: &[u64],
        deadline: Deadline,
        plans: &str,
    ) -> (String, DeadlineProgress) {
        let (plans, mut options) = (case.ids(plans), DeadlineOptions::new(deadline));
        (options.plans, options.effort) = ((!plans.is_empty()).then_some(&plans[..]), 1);
        let progress = case.timing(durations).search(options).unwrap().finish();
        (case.rules(), progress)
    }

    #[test]
    fn a_rule_is_freed_exactly_when_the_deadline_has_room_for_it() {
        let case = || Case::new(&["a", "Ab", "B", "x"], "aA bB");
        let rules = |time| rules_within(&mut case(), &[1, 2, 4, 8, 9], Deadline::At(time), "").0;
        assert_eq!([rules(14), rules(15)], ["bA", ""]);
    }

    #[test]
    fn a_missed_deadline_leaves_the_best_schedule() {
        let (rules, progress) =
            rules_within(&mut two_patients(), &[10, 5, 15, 20], Deadline::At(34), "");
        assert!(progress.is_impossible() && !progress.is_met());
        assert_eq!((rules.as_str(), progress.makespan), ("aB bA", 35));
    }

    #[test]
    fn given_plans_stay_legal_even_where_the_present_rules_are_as_free() {
        let mut case = two_patients().constrained("bA");
        case.coordination.assume_coordinated();
        assert_eq!(rules_within(&mut case, &[1; 4], Deadline::Never, "aAbB").0, "aB");
    }

    #[test]
    fn where_time_is_no_object_even_the_rules_that_only_the_bound_needs_are_freed() {
        let (_, progress) = rules_within(&mut two_round_trips(), &[1; 6], Deadline::At(6), "");
        assert_eq!((progress.added, progress.latest_finish), (0, 6));
    }

    #[test]
    fn a_task_that_finished_before_its_predecessor_leaves_the_deadline_met() {
        let mut case = Case::new(&["pfsx", "y"], "pf fs");
        let finished = case.ids("f");
        let calendar = Calendar::default().with_finished(&finished);
        let mut options = DeadlineOptions::new(Deadline::At(3));
        options.effort = 1;
        let progress = case.timing_by(&[1; 5], calendar).search(options).unwrap().finish();
        assert!(progress.is_met());
        assert_eq!(case.promises(&[1; 5], calendar).into_iter().max(), Some(3));
    }

    #[test]
    fn a_refused_search_leaves_the_rules() {
        let mut case = two_patients().constrained("bA");
        let (plans, mut options) = (case.ids("BaAb"), DeadlineOptions::new(Deadline::Never));
        options.plans = Some(&plans);
        assert_eq!(case.timing(&[1; 4]).search(options).err(), Some(Error::PlansDeadlock));
        assert_eq!(case.rules(), "bA");
    }

    #[test]
    fn a_search_needs_more_memory_than_a_bound() {
        let (mut case, options) =
            (Case::new(&["abcdefghijklmnopqrstuvwxyz"], ""), DeadlineOptions::new(Deadline::Never));
        let timing = case.coordination.timing(&[1; 26], dirty(Timing::words_for(1, 26))).unwrap();
        assert_eq!(
            timing.search(options).err(),
            Some(Error::MemoryTooSmall(DeadlineSearch::words_for(1, 26, 26)))
        );
    }
}

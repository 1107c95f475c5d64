//! Solves afresh: chains first, and then every rule freed that may go.

use super::freeing::{Licence, free, tighten};
use super::parts::Parts;
use super::scheduling::Scheduler;
use super::work::Work;
use crate::error::Error;
use crate::random::Random;
use crate::solve::SearchOptions;
use crate::storage::words;
use crate::time::{Deadline, DeadlineOptions, DeadlineProgress, NEVER, Outcome, Time, time_of};

/// For each unit of effort. Small plants need less.
const MOST_SCHEDULING_WORK: u64 = 7_000_000;
const FREEING_WORK: u64 = 12_000_000;
/// The rules are freed in up to so many orders, for as long as the work lasts.
const MOST_FREEING_TRIES: u32 = 8;
const TIME_STEPS: Time = 8;

/// Even without effort, there is enough to fit each route in once.
pub(super) fn scheduling_work(tasks: usize, effort: u32) -> u64 {
    let per_effort = (tasks as u64).saturating_pow(3).saturating_mul(16).min(MOST_SCHEDULING_WORK);
    per_effort * u64::from(effort) + per_effort / 16 + 100
}

fn freeing_work(effort: u32) -> u64 {
    FREEING_WORK * (u64::from(effort) + 1)
}

impl Parts<'_, '_> {
    pub(super) fn has_dues(&self) -> bool {
        (0..self.plant.len()).any(|task| self.plant.timed.due(task) < NEVER)
    }

    /// What the rules promise now, and the latest finish that they may, unless time is no object.
    fn limit(&mut self, deadline: u64) -> Option<(Outcome, Time)> {
        let is_no_object = deadline >= self.plant.timed.workload.cap as u64 && !self.has_dues();
        let now = (!is_no_object).then(|| self.outcome())?;
        Some((now, time_of(deadline).min(self.plant.timed.workload.cap).max(now.finish)))
    }

    fn ordered_pairs(&self) -> u64 {
        self.plant.tasks().cost_of(self.rules.order())
    }

    /// Frees from the present rules in several orders, and keeps the best. Says whether no rule is left to free.
    pub(super) fn free(
        &mut self,
        deadline: u64,
        only_new: bool,
        options: SearchOptions,
        work: &mut Work,
    ) -> bool {
        let (tasks, limit) = (self.plant.tasks(), self.limit(deadline));
        let (mut random, mut best) = (Random::new(options.seed), (u64::MAX, false));
        self.before.copy_from(self.rules.order(), tasks);
        work.left = freeing_work(options.effort);
        for _ in 0..(1 + options.effort).min(MOST_FREEING_TRIES) {
            let (left, mut is_minimal) = (work.left, false);
            self.rules.load(&self.before);
            // Time is given out little by little, so that the rules go first which cost least.
            for step in (0..if limit.is_some() { TIME_STEPS } else { 1 }).rev() {
                let limit = limit.map(|(now, most)| Outcome {
                    finish: most - (most - now.finish) / TIME_STEPS * step,
                    ..now
                });
                let licence = Licence { limit, tasks: only_new.then_some(&*self.is_new) };
                is_minimal = free(
                    self.plant,
                    &mut self.rules,
                    licence,
                    &mut random,
                    work,
                    self.room.borrow(),
                );
            }
            if self.ordered_pairs() < best.0 {
                best = (self.ordered_pairs(), is_minimal);
                self.best.copy_from(self.rules.order(), tasks);
            }
            if work.is_spent() || work.left < left - work.left {
                break;
            }
        }
        self.rules.load(&self.best);
        best.1
    }

    /// Puts the started tasks first, each after those that it inherits to come after, and notes each task's place.
    pub(super) fn settle_sequence(&mut self) {
        let (plant, rules) = (self.plant, &self.rules);
        let mut filled = plant.len();
        for at in (0..plant.len()).rev() {
            let task = self.sequence[at];
            if !plant.has_started(task as usize) {
                filled -= 1;
                self.sequence[filled] = task;
            }
        }
        let started = (0..plant.len()).filter(|&task| plant.has_started(task));
        started.zip(&mut *self.sequence).for_each(|(task, entry)| *entry = task as u32);
        crate::time::sort_by_key(&mut self.sequence[..filled], |task| {
            let is_over = words::contains(plant.standing.is_finished, task);
            (
                !is_over,
                plant.taker(task).is_some(),
                u32::MAX - rules.inherited.around(plant.tasks(), task).count_after(task),
            )
        });
        self.sequence
            .iter()
            .enumerate()
            .for_each(|(place, &task)| self.place[task as usize] = place as u32);
    }

    /// Chains within the present rules, in `sequence`.
    pub(super) fn dispatch(&mut self) -> Option<Outcome> {
        let mut scheduler = Scheduler::new(self.plant, self.nothing, 0, self.room.borrow());
        scheduler.dispatch(&self.rules, self.nothing)?;
        let outcome = scheduler.board.measure()?;
        words::copy(self.sequence, scheduler.board.space.timed.as_slice());
        self.settle_sequence();
        Some(outcome)
    }

    /// The best chains found, whatever the rules are, in `sequence`. Safe rules give the first if they are better.
    fn schedule(
        &mut self,
        good_enough: Time,
        options: SearchOptions,
        work: &mut Work,
    ) -> Result<Outcome, Error> {
        let by_rules = self.dispatch();
        self.movable.fill(u32::MAX);
        work.left = scheduling_work(self.plant.len(), options.effort);
        let mut scheduler =
            Scheduler::new(self.plant, self.nothing, options.seed, self.room.borrow());
        let rank = |outcome: &Outcome| (outcome.lateness, outcome.finish);
        let first = match (scheduler.complete(self.nothing, work), by_rules) {
            (Ok(built), by_rules) if by_rules.is_none_or(|other| rank(&built) < rank(&other)) => {
                built
            }
            (Err(error), None) => return Err(error),
            _ => {
                scheduler.board.load(self.sequence);
                scheduler.board.measure().ok_or(Error::Undecided)?
            }
        };
        let best = scheduler.improve(first, self.movable, good_enough, self.sequence, work);
        self.settle_sequence();
        Ok(best)
    }

    /// Takes given plans as the chains.
    pub(super) fn load_plans(&mut self, plans: &[crate::ids::TaskId]) -> Result<Outcome, Error> {
        let tasks = self.plant.tasks();
        self.is_new.fill(0);
        for (at, id) in plans.iter().enumerate() {
            let task = tasks.find(id)?;
            if words::contains(self.is_new, task) {
                return Err(Error::RepeatedTask(*id));
            }
            words::insert(self.is_new, task);
            self.sequence[at] = task as u32;
        }
        if let Some(missing) = (0..tasks.len()).find(|&task| !words::contains(self.is_new, task)) {
            return Err(Error::MissingTask(tasks.id(missing)));
        }
        let mut scheduler = Scheduler::new(self.plant, self.nothing, 0, self.room.borrow());
        scheduler.board.load(self.sequence);
        let outcome = scheduler.board.measure().ok_or(Error::PlansDeadlock)?;
        words::copy(self.sequence, scheduler.board.space.timed.as_slice());
        self.settle_sequence();
        Ok(outcome)
    }

    /// Whether the rules are proven and keep a deadline and the due times.
    pub(super) fn will_do(&mut self, deadline: u64) -> bool {
        !self.has_cycle() && {
            let outcome = self.outcome();
            outcome.lateness == 0 && outcome.finish as u64 <= deadline
        }
    }

    pub(super) fn no_progress(&mut self) -> DeadlineProgress {
        let timed = self.plant.timed;
        DeadlineProgress::new(
            timed.lower_bound(self.room.borrow()),
            timed.is_overdue(self.room.borrow()),
        )
    }

    pub(super) fn aim(&self, progress: &mut DeadlineProgress, deadline: Deadline, makespan: Time) {
        progress.makespan = makespan as u64;
        progress.deadline =
            deadline.time_from(self.plant.timed.beginning() as u64, progress.makespan);
    }

    pub(super) fn conclude(
        &mut self,
        mut progress: DeadlineProgress,
        work: &Work,
    ) -> DeadlineProgress {
        let added = self.ordered_pairs() - self.plant.tasks().cost_of(self.rules.inherited);
        progress.note(added, self.outcome());
        (progress.percent, progress.is_finished) = (100, !work.is_stopped);
        progress
    }

    pub(super) fn solve(
        &mut self,
        options: &DeadlineOptions,
        work: &mut Work,
    ) -> Result<DeadlineProgress, Error> {
        let (mut progress, tasks) = (self.no_progress(), self.plant.tasks());
        let search = SearchOptions::default().with_effort(options.effort).with_seed(options.seed);
        self.before.copy_from(self.rules.order(), tasks);
        self.rules.load(self.rules.inherited);
        let needs_none = options.deadline == Deadline::Never && self.will_do(u64::MAX);
        self.rules.load(&self.before);
        let given = options.plans.map(|plans| self.load_plans(plans)).transpose()?;
        let schedule = match given {
            Some(given) if options.keeps_plans => given,
            _ => {
                given.inspect(|_| self.rules.chain(self.sequence, self.by_agent));
                let good_enough = if needs_none { NEVER } else { progress.lower_bound as Time };
                self.schedule(good_enough, search, work)?
            }
        };
        self.aim(&mut progress, options.deadline, schedule.finish);
        self.rules.load(self.rules.inherited);
        if !self.will_do(progress.deadline) {
            self.rules.chain(self.sequence, self.by_agent);
            if self.will_do(progress.deadline) {
                self.free(progress.deadline, false, search, work);
            }
        }
        Ok(self.conclude(progress, work))
    }

    /// Orders pairs until the wait graph proves the rules, and then frees what it allows.
    pub(super) fn loosen(
        &mut self,
        deadline: u64,
        options: SearchOptions,
        work: &mut Work,
    ) -> Result<DeadlineProgress, Error> {
        let mut progress = self.no_progress();
        let schedule = self.dispatch().ok_or(Error::NotCoordinated)?;
        self.aim(&mut progress, Deadline::At(deadline), schedule.finish);
        self.before.copy_from(self.rules.order(), self.plant.tasks());
        self.rules.load(self.rules.inherited);
        if !self.will_do(deadline) {
            self.rules.load(&self.before);
            if !tighten(self.plant, &mut self.rules, self.place, self.room.borrow()) {
                self.rules.load(&self.before);
                return Err(Error::NotCoordinated);
            }
            self.free(deadline, false, options, work);
        }
        Ok(self.conclude(progress, work))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Case, two_patients};
    use crate::{Calendar, Deadline, DeadlineOptions, DeadlineProgress, Error};

    fn solve(case: &mut Case, traits: &str, deadline: Deadline) -> Result<DeadlineProgress, Error> {
        let mut holding = case.holding(traits, &[1; 6], Calendar::default())?;
        holding.solve(DeadlineOptions::new(deadline), &|| false)
    }

    #[test]
    fn a_line_is_freed_but_keeps_its_order_within_a_deadline() {
        let mut line = Case::new(&["ab", "AB"], "aA bB");
        assert_eq!(solve(&mut line, "hr hr", Deadline::Never).unwrap().added, 0);
        let within = solve(&mut line, "hr hr", Deadline::At(3)).unwrap();
        assert!(within.is_met() && within.latest_finish == 3 && within.added > 0);
    }

    #[test]
    fn a_deadline_that_is_missed_leaves_safe_rules() {
        let mut case = two_patients();
        let missed = solve(&mut case, "hr hr", Deadline::At(3)).unwrap();
        assert!(!missed.is_met() && missed.latest_finish == 4 && case.is_proven("hr hr"));
    }

    #[test]
    fn two_parts_on_one_agent_cannot_be_joined() {
        let mut case = Case::new(&["ab", "j"], "aj bj");
        let refusal = Error::CannotJoin(case.ids("j")[0]);
        assert_eq!(solve(&mut case, "h -", Deadline::Never), Err(refusal));
        assert!(solve(&mut Case::new(&["a", "b", "j"], "aj bj"), "h h -", Deadline::Never).is_ok());
    }
}

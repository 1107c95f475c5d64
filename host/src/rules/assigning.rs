//! Assigns the tasks that have a choice, around the work that is settled.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use precoord::SearchOptions;
use precoord_read::Instance;
use precoord_read::shared::Candidates;

use super::present::Present;
use super::rulebook::Rulebook;
use crate::choosing::{Agent, Job, NEVER, Outcome, Problem, Seat, choose, time_of};
use crate::messages::Error;
use crate::watch::Watch;

/// Where a task is done, and from when until when.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Booking {
    pub(crate) agent: usize,
    pub(crate) start: u64,
    pub(crate) end: u64,
}

/// What an assignment goes by. The lists are by task.
#[derive(Clone)]
pub(crate) struct Assigning<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) present: &'a Present,
    pub(crate) candidates: Vec<Candidates>,
    /// The agent that has been told of a task, and keeps it unless a move gains something.
    pub(crate) homes: Vec<Option<usize>>,
    /// Those that have one are scheduled no more.
    pub(crate) bookings: Vec<Option<Booking>>,
}

/// The best schedule found.
pub(crate) struct Assignment {
    /// Each task that was scheduled, in an order that keeps every plan.
    pub(crate) seats: Vec<(usize, Booking)>,
    pub(crate) outcome: Outcome,
}

impl<'a> Assigning<'a> {
    /// The tasks that have started are booked.
    pub(crate) fn new(instance: &'a Instance, present: &'a Present) -> Result<Self, Error> {
        let (count, now) = (instance.task_count(), present.now(instance).unwrap_or(0));
        let mut bookings = vec![None; count];
        let until = |task, end| Some(Booking { agent: instance.owner(task), start: now, end });
        present.finished.iter().for_each(|&task| bookings[task] = until(task, now));
        for &(task, start) in &present.running {
            let open = instance.open_time(instance.working_time(instance.owner(task)));
            let end = open.finishes(start.min(now), instance.duration(task));
            bookings[task] = until(task, end.max(now));
        }
        let candidates = instance.candidates().map_err(Error::instance)?;
        Ok(Self { instance, present, candidates, homes: vec![None; count], bookings })
    }

    /// Schedules these tasks. `None` if they form a cycle, or parts that are joined found no agents of their own.
    pub(crate) fn choose(
        &self,
        is_wanted: impl Fn(usize) -> bool,
        search: SearchOptions,
        watch: &dyn Watch,
    ) -> Option<Assignment> {
        let mut tasks = in_order(self.instance, &[])?;
        tasks.retain(|&task| self.bookings[task].is_none() && is_wanted(task));
        if tasks.is_empty() {
            return Some(Assignment { seats: Vec::new(), outcome: Outcome::default() });
        }
        let (outcome, seats) =
            choose(&Problem::new(self.jobs(&tasks), self.agents()), search, watch);
        let seats = seats
            .into_iter()
            .map(|Seat { job, agent, start, end }| (tasks[job], Booking { agent, start, end }));
        (outcome.clashes == 0).then(|| Assignment { seats: seats.collect(), outcome })
    }

    /// The same for all tasks, of which the urgent ones have the first choice.
    pub(crate) fn choose_all(
        mut self,
        urgent: &[usize],
        search: SearchOptions,
        watch: &dyn Watch,
    ) -> Option<Assignment> {
        let first = self.choose(|task| urgent.contains(&task), search, watch)?;
        self.book(&first.seats);
        let mut all = self.choose(|_| true, search, watch)?;
        if !first.seats.is_empty() {
            all.seats.splice(..0, first.seats);
            all.seats.sort_by_key(|(_, seat)| seat.start);
            // Their finish counts before that of the others.
            all.outcome.lateness = all.outcome.lateness.saturating_add(first.outcome.finish);
        }
        Some(all)
    }

    pub(crate) fn book(&mut self, seats: &[(usize, Booking)]) {
        seats.iter().for_each(|&(task, seat)| self.bookings[task] = Some(seat));
    }

    fn agents(&self) -> Vec<Agent> {
        let (instance, mut booked) = (self.instance, vec![Vec::new(); self.instance.agent_count()]);
        for &Booking { agent, start, end } in self.bookings.iter().flatten() {
            booked[agent].push((start, end));
        }
        let agent = |(agent, booked): (usize, Vec<_>)| Agent {
            open: Some(instance.open_time(instance.working_time(agent)).without(&booked))
                .filter(|open| !open.is_always()),
            holds: instance.traits(agent).holds,
        };
        booked.into_iter().enumerate().map(agent).collect()
    }

    fn jobs(&self, tasks: &[usize]) -> Vec<Job> {
        let (instance, now) = (self.instance, self.present.now(self.instance).unwrap_or(0));
        let (releases, mut job_of) =
            (self.present.releases(instance, now), vec![None; instance.task_count()]);
        tasks.iter().enumerate().for_each(|(job, &task)| job_of[task] = Some(job));
        let job = |&task: &usize| Job {
            candidates: self.candidates[task]
                .iter()
                .map(|&(agent, ticks)| (agent, time_of(ticks)))
                .collect(),
            home: self.homes[task],
            release: time_of(releases[task].max(now)),
            due: self.present.due(instance, task).map_or(NEVER, time_of),
            predecessors: Vec::new(),
        };
        let mut jobs = Vec::from_iter(tasks.iter().map(job));
        for (before, after) in instance.distinct_precedences() {
            let lag = instance.lag(before, after);
            match (job_of[before], job_of[after], self.bookings[before].or(self.bookings[after])) {
                (Some(first), Some(second), _) => {
                    jobs[second].predecessors.push((first, time_of(lag)))
                }
                // The lag after a finished task is in the release time.
                (None, Some(_), _) if self.present.finished.contains(&before) => {}
                (None, Some(job), Some(Booking { end, .. })) => {
                    jobs[job].release = jobs[job].release.max(time_of(end.saturating_add(lag)));
                }
                (Some(job), None, Some(Booking { start, .. })) => {
                    jobs[job].due = jobs[job].due.min(time_of(start.saturating_sub(lag)));
                }
                _ => {}
            }
        }
        jobs
    }
}

/// All tasks, each after its predecessors, unless those form a cycle. Otherwise they are in the order of a list,
/// after the tasks that it lacks.
fn in_order(instance: &Instance, list: &[usize]) -> Option<Vec<usize>> {
    let mut ranks = vec![0; instance.task_count()];
    (1..).zip(list).for_each(|(rank, &task)| ranks[task] = rank);
    let (mut waits, mut successors) = (vec![0_usize; ranks.len()], vec![Vec::new(); ranks.len()]);
    for &(before, after) in instance.precedences() {
        successors[before].push(after);
        waits[after] += 1;
    }
    let entry = |task: usize| Reverse((ranks[task], task));
    let mut ready =
        BinaryHeap::from_iter((0..ranks.len()).filter(|&task| waits[task] == 0).map(entry));
    let mut order = Vec::new();
    while let Some(Reverse((_, task))) = ready.pop() {
        order.push(task);
        for &after in &successors[task] {
            waits[after] -= 1;
            ready.extend((waits[after] == 0).then(|| entry(after)));
        }
    }
    (order.len() == ranks.len()).then_some(order)
}

impl Rulebook {
    /// Assigns all tasks that still have a choice. With plans that are given, the agents that stand in keep them.
    pub(super) fn assign(
        &mut self,
        are_plans_given: bool,
        search: SearchOptions,
        watch: &dyn Watch,
    ) -> Result<(), Error> {
        let (instance, mut assigned) = (self.instance(), None);
        if instance.unassigned().next().is_none() {
            return Ok(());
        }
        if !are_plans_given {
            assigned = Assigning::new(instance, &self.present)?.choose(|_| true, search, watch);
        }
        let seats = assigned.map_or(Vec::new(), |assigned| assigned.seats);
        let (mut next, standing_in) = (Instance::clone(instance), instance.unassigned());
        for (task, agent) in standing_in
            .map(|task| (task, instance.owner(task)))
            .chain(seats.iter().map(|&(task, seat)| (task, seat.agent)))
        {
            next.assign(task, agent).map_err(Error::instance)?;
        }
        let first_plans = seats.into_iter().map(|(task, _)| task).collect();
        *self = Self::at(next, Present { first_plans, ..self.present.clone() })?;
        Ok(())
    }

    /// The schedule for which the agents were chosen, if it can be carried out.
    pub(super) fn first_plans(&mut self) -> Option<Vec<usize>> {
        let list = Some(&self.present.first_plans).filter(|list| !list.is_empty())?;
        in_order(self.instance(), list).filter(|plans| self.schedule_of(plans).is_ok())
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use precoord::{Budget, Traits};
    use precoord_read::{Amount, Timeframe, WorkingTime};

    use super::*;
    use crate::rules::{Finding, Method, SolveOptions};

    /// Routes through four agents with places, hours and traits. With `joins`, some lead into others.
    fn plant(joins: bool, random: &mut Rng) -> Instance {
        let (mut plant, tasks) = (Instance::default(), random.usize(1..16));
        for name in ["a", "b", "c", "d"] {
            let (agent, holds) = (plant.add_agent(name), name != "d" && random.bool());
            plant.set_traits(agent, Traits { holds, takes_ready: holds }).unwrap();
        }
        (0..tasks)
            .for_each(|task| _ = plant.add_task(task.to_string(), random.usize(..4)).unwrap());
        for task in 0..tasks {
            let next = task + if joins { random.usize(1..3) } else { 1 };
            (next < tasks && random.u32(..4) > 0)
                .then(|| plant.add_precedence(task, next).unwrap());
        }
        let mut time = || Amount::from(random.u64(..9));
        plant.set_durations(&Vec::from_iter((0..tasks).map(|_| time()))).unwrap();
        let released = (0..tasks).map(|_| Timeframe { release: Some(time().into()), due: None });
        plant.set_timeframes(released.collect()).unwrap();
        plant.set_lags(plant.precedences().iter().map(|&link| (link, time())).collect()).unwrap();
        let mut hours = vec![WorkingTime::default(); 4];
        hours[1].hours = "2-9 every 12".parse().ok();
        plant.set_working_times(hours).unwrap();
        plant.set_places(1, 2).unwrap();
        let open = (0..tasks).filter(|&task| !plant.has_choice(task));
        let choices = open.map(|task| {
            (task, [plant.owner(task) % 4, 4].map(|agent| (agent, Some(time()))).into())
        });
        plant.set_choices(choices.collect()).unwrap();
        plant
    }

    #[test]
    fn the_core_times_the_schedule_that_was_chosen_in_the_same_way() {
        let search = SearchOptions::default().with_effort(1);
        for seed in 0..300 {
            let plant = plant(false, &mut Rng::with_seed(seed));
            let found =
                Assigning::new(&plant, &Present::default()).unwrap().choose(|_| true, search, &());
            let mut rulebook = Rulebook::new(plant).unwrap();
            rulebook.assign(false, search, &()).unwrap();
            let plans = rulebook.first_plans().unwrap();
            let schedule = rulebook.schedule_of(&plans).unwrap();
            for (task, seat) in found.unwrap().seats {
                let expected =
                    (rulebook.instance().owner(task), schedule.starts[task], schedule.ends[task]);
                assert_eq!((seat.agent, seat.start, seat.end), expected, "seed {seed}");
            }
        }
    }

    #[test]
    fn parts_that_are_joined_get_agents_on_which_they_can_be() {
        let method = Method::Within(precoord::Deadline::SlackPerMille(0));
        let options = SolveOptions {
            method,
            search: SearchOptions::default().with_effort(1),
            ..Default::default()
        };
        for seed in 0..150 {
            let plant = plant(true, &mut Rng::with_seed(seed));
            let solved = Rulebook::new(plant).unwrap().solve(&options, &());
            let mut rulebook =
                solved.unwrap_or_else(|error| panic!("seed {seed}: {error}")).rulebook;
            assert_eq!(rulebook.instance().unassigned().count(), 0);
            assert_eq!(rulebook.check(Budget::DEFAULT, &()), Finding::Coordinated);
        }
    }
}

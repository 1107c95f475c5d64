//! A day on which patients arrive with due times, and are admitted only if all promises still hold.
//!
//! The departments are as awkward as their rules allow: each waits at random for as long as it may.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use precoord::{
    AgentId, Arrival, Calendar, Coordination, Deadline, DeadlineSearch, Error, Limits, Pair, Route,
    SearchOptions, TaskGraph, TaskId, Terms,
};

use crate::cases;

const MOST_TASKS: usize = 2_048;
const MOST_STEPS: usize = 6;
const LONGEST_TASK: u64 = 19;

/// The kind of day. Times are in minutes.
#[derive(Clone, Copy, Debug)]
pub struct Day {
    /// How many there are.
    pub departments: usize,
    /// How many arrive.
    pub patients: usize,
    /// The work that arrives, as a share of what the departments could do.
    pub load_in_percent: u64,
    /// A patient is due after between a quarter of this and all of it.
    pub longest_stay: u64,
    /// That of each admission.
    pub effort: u32,
    /// It decides the arrivals, and what the departments do.
    pub seed: u64,
}

/// What came of a day.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// The patients who were admitted.
    pub accepted: usize,
    /// Those who would be if each went behind all before, and the departments had no freedom.
    pub accepted_in_turn: usize,
    /// The tasks that ended after their due time.
    pub missed: usize,
    /// The free and the open pairs, summed over all arrivals.
    pub pairs: (u64, u64),
    /// For each arrival, the tasks in the system and the time to decide.
    pub decisions: Vec<(usize, Duration)>,
}

struct Hospital<'a> {
    rules: Coordination<'a>,
    /// These three are by index.
    durations: Vec<u64>,
    dues: Vec<u64>,
    awaited: Vec<Option<TaskId>>,
    /// By department, with the start.
    running: BTreeMap<usize, (TaskId, u64)>,
    now: u64,
    random: fastrand::Rng,
    tally: Tally,
}

impl Day {
    /// Runs until the last patient has left.
    pub fn run(self) -> Tally {
        let limits =
            Limits::new(self.departments, MOST_TASKS, MOST_TASKS).with_tasks_per_agent(256);
        let (mut memory, room) = (
            vec![0; limits.words()],
            &mut vec![0; DeadlineSearch::words(limits) + Calendar::words(limits)],
        );
        let mut graph = TaskGraph::new(limits, &mut memory).unwrap();
        (0..self.departments).for_each(|_| _ = graph.add_agent().unwrap());
        let mut hospital = Hospital {
            rules: Coordination::new(graph),
            durations: vec![0; MOST_TASKS],
            dues: vec![0; MOST_TASKS],
            awaited: vec![None; MOST_TASKS],
            running: BTreeMap::new(),
            now: 0,
            random: fastrand::Rng::with_seed(!self.seed),
            tally: Tally::default(),
        };
        let (mut random, mut free_at, mut work) =
            (fastrand::Rng::with_seed(self.seed), vec![0; self.departments], 0);
        for _ in 0..self.patients {
            while hospital.now * self.departments as u64 * self.load_in_percent < 100 * work {
                hospital.tick();
            }
            let due = hospital.now + random.u64(self.longest_stay / 4..=self.longest_stay);
            let steps = (0..random.usize(2..=MOST_STEPS))
                .map(|_| (random.usize(..self.departments), random.u64(1..=LONGEST_TASK)));
            let route = Vec::from_iter(steps);
            let own: u64 = route.iter().map(|&(_, duration)| duration).sum();
            work += random.u64(..=2 * own);
            hospital.tally.accepted_in_turn +=
                usize::from(serve_in_turn(&mut free_at, &route, hospital.now, due));
            hospital.offer(&route, due, self.effort, room);
        }
        while hospital.rules.task_graph().task_count() > 0 {
            hospital.tick();
        }
        hospital.tally
    }
}

/// First come, first served: books the route behind all others if it is then in time.
fn serve_in_turn(free_at: &mut Vec<u64>, route: &[(usize, u64)], now: u64, due: u64) -> bool {
    let (mut booked, mut end) = (free_at.clone(), now);
    for &(department, duration) in route {
        end = end.max(booked[department]) + duration;
        booked[department] = end;
    }
    if end <= due {
        *free_at = booked;
    }
    end <= due
}

impl Hospital<'_> {
    fn offer(&mut self, steps: &[(usize, u64)], due: u64, effort: u32, room: &mut [u32]) {
        let route = Route::<MOST_STEPS>::through(
            steps.iter().map(|&(department, _)| cases::agent(department)),
        )
        .unwrap();
        let arrivals = Vec::from_iter(steps.iter().map(|&(_, duration)| Arrival {
            duration,
            release: 0,
            due,
        }));
        let (running, starts): (Vec<_>, Vec<_>) = self.running.values().copied().unzip();
        let calendar = Calendar::default()
            .with_dues(&self.dues)
            .with_now(self.now)
            .with_running(&running, &starts);
        let terms = Terms::new(&self.durations, &arrivals, Deadline::Never).with_calendar(calendar);
        let (terms, began) =
            (terms.with_search(SearchOptions::default().with_effort(effort)), Instant::now());
        let ids = self
            .rules
            .admit_within(route.batch(), terms, room)
            .map(|new| Vec::from_iter(new.tasks()));
        self.tally.decisions.push((self.rules.task_graph().task_count(), began.elapsed()));
        assert!(matches!(ids, Ok(_) | Err(Error::TooLate { .. })), "{ids:?}");
        let mut last = None;
        for (&task, arrival) in ids.iter().flatten().zip(&arrivals) {
            let at = task.index();
            (self.durations[at], self.dues[at], self.awaited[at]) =
                (arrival.duration, due, last.replace(task));
        }
        let pairs = self.rules.pairs();
        self.tally.accepted += usize::from(ids.is_ok());
        self.tally.pairs =
            (self.tally.pairs.0 + pairs.free, self.tally.pairs.1 + pairs.free + pairs.added);
    }

    fn tick(&mut self) {
        for department in self.rules.task_graph().agents().collect::<Vec<_>>() {
            if !self.running.contains_key(&department.index()) {
                let chosen = self.choose(department);
                self.running.extend(chosen.map(|task| (department.index(), (task, self.now))));
            }
        }
        self.now += 1;
        let is_over =
            |&(task, start): &(TaskId, u64)| start + self.durations[task.index()] == self.now;
        let over =
            Vec::from_iter(self.running.values().filter(|run| is_over(run)).map(|&(task, _)| task));
        self.running.retain(|_, run| !is_over(run));
        self.tally.missed += over.iter().filter(|task| self.now > self.dues[task.index()]).count();
        if !over.is_empty() {
            self.rules.retire(&over).unwrap();
        }
    }

    fn choose(&mut self, department: AgentId) -> Option<TaskId> {
        let own = self.rules.tasks_of(department).unwrap();
        let is_allowed = |&task: &TaskId| {
            !own.clone().any(|other| self.rules.is_ordered(Pair::new(other, task)).unwrap())
        };
        let is_ready = |task: &TaskId| {
            self.awaited[task.index()]
                .is_none_or(|before| self.rules.task_graph().agent_of(before).is_err())
        };
        let (ready, unready): (Vec<_>, Vec<_>) = own.clone().filter(is_allowed).partition(is_ready);
        let waits = !unready.is_empty() && self.random.u32(..10) > 0;
        self.random.choice(ready).filter(|_| !waits)
    }
}

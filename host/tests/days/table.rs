//! The file that a planner edits. Each row is one piece of work, whose number is its data.

use std::collections::{BTreeSet, HashMap};

use fastrand::Rng;
use precoord::Traits;
use precoord_host::Instance;
use precoord_read::{Amount, Timeframe};

use crate::shifts;

pub(crate) const AGENTS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Row {
    pub(crate) work: usize,
    case: usize,
    step: usize,
    pub(crate) agent: usize,
    pub(crate) release: Option<u64>,
    pub(crate) due: Option<u64>,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Table {
    /// In a log, the rows of a case follow each other, and those in a row at one agent are one task.
    pub(crate) is_log: bool,
    pub(crate) is_timed: bool,
    pub(crate) has_shifts: bool,
    /// Two of three rows may then be done by the next agent too, and the last agent has a weight.
    pub(crate) has_choices: bool,
    pub(crate) traits: [Traits; AGENTS],
    pub(crate) rows: Vec<Row>,
    /// In any other table.
    pub(crate) links: BTreeSet<(usize, usize)>,
}

pub(crate) fn minutes(work: usize) -> u64 {
    [2, 9, 1, 4, 14][work % 5]
}

/// The pieces of work in the data of a task.
pub(crate) fn works(data: &str) -> Vec<usize> {
    data.lines().map(|line| line.parse().unwrap()).collect()
}

impl Table {
    pub(crate) fn instance(&self) -> Instance {
        let mut instance = Instance::default();
        (0..AGENTS).for_each(|agent| _ = instance.add_agent(&agent.to_string()));
        (0..AGENTS).for_each(|agent| instance.set_traits(agent, self.traits[agent]).unwrap());
        let visits = self
            .rows
            .chunk_by(|one, next| self.is_log && (one.case, one.agent) == (next.case, next.agent));
        let (visits, mut counts, mut tasks) =
            (Vec::from_iter(visits), HashMap::new(), HashMap::new());
        for rows in &visits {
            let Row { work, case, agent, .. } = rows[0];
            let count = *counts.entry(case).and_modify(|count| *count += 1).or_insert(1);
            let name = if self.is_log { format!("c{case}.{count}") } else { work.to_string() };
            let (task, texts) =
                (instance.add_task(name, agent).unwrap(), |of: fn(&Row) -> usize| {
                    Vec::from_iter(rows.iter().map(|row| of(row).to_string()))
                });
            tasks.insert(work, task);
            instance.set_data(task, texts(|row| row.work).join("\n")).unwrap();
            if self.is_log {
                instance.set_stamps(task, &texts(|row| row.step)).unwrap();
                (count > 1).then(|| instance.add_precedence(task - 1, task).unwrap());
            }
        }
        for (before, after) in &self.links {
            instance.add_precedence(tasks[before], tasks[after]).unwrap();
        }
        if self.is_timed {
            let length =
                |rows: &&[Row]| Amount::from(rows.iter().map(|row| minutes(row.work)).sum::<u64>());
            let moment = |time: Option<u64>| time.map(|time| Amount::from(time).into());
            let timeframe = |rows: &&[Row]| Timeframe {
                release: moment(rows[0].release),
                due: moment(rows[0].due),
            };
            instance.set_durations(&Vec::from_iter(visits.iter().map(length))).unwrap();
            instance.set_timeframes(visits.iter().map(timeframe).collect()).unwrap();
        }
        if self.has_shifts {
            let lag = |(before, after): &(usize, usize)| {
                ((tasks[before], tasks[after]), shifts::lag_after(*before).into())
            };
            instance.set_working_times((0..AGENTS).map(shifts::working_time).collect()).unwrap();
            instance.set_lags(self.links.iter().map(lag).collect()).unwrap();
        }
        if self.has_choices {
            let choices = visits.iter().enumerate().filter(|(_, rows)| rows[0].work % 3 > 0);
            let own = |agent| [agent, (agent + 1) % AGENTS].map(|agent| (agent, None)).into();
            instance
                .set_choices(choices.map(|(task, rows)| (task, own(rows[0].agent))).collect())
                .unwrap();
            instance.set_weight(AGENTS - 1, 20).unwrap();
        }
        instance
    }

    /// Its works are numbered from `first`, and some are due a little later than they could be done.
    pub(crate) fn add_route(&mut self, first: &mut usize, now: u64, random: &mut Rng) {
        let (case, mut earliest) = (*first, now);
        for step in 1..=random.usize(1..=4) {
            let work = *first;
            *first += 1;
            earliest += minutes(work) + if self.has_shifts { 12 } else { 0 };
            let due = (self.is_timed && random.bool()).then(|| earliest + random.u64(..40));
            self.rows.push(Row {
                work,
                case,
                step,
                agent: random.usize(..AGENTS),
                release: None,
                due,
            });
            self.links.extend((step > 1 && !self.is_log).then(|| (work - 1, work)));
        }
    }

    /// Any two rows, which may close a cycle.
    pub(crate) fn add_link(&mut self, random: &mut Rng) {
        let latest = &self.rows[self.rows.len().saturating_sub(8)..];
        let ends = random.choice(latest).zip(random.choice(latest)).filter(|_| !self.is_log);
        self.links.extend(ends.map(|(before, after)| (before.work, after.work)));
    }

    /// Gives a row to another agent, and now and then the next row too.
    pub(crate) fn move_rows(&mut self, may_move: impl Fn(&Row) -> bool, random: &mut Rng) {
        let first = random.usize(self.rows.len().saturating_sub(10)..=self.rows.len());
        for row in
            self.rows[first..].iter_mut().take(random.usize(1..=2)).filter(|row| may_move(row))
        {
            row.agent = (row.agent + random.usize(1..AGENTS)) % AGENTS;
        }
    }

    pub(crate) fn retain(&mut self, stays: impl FnMut(&Row) -> bool) {
        self.rows.retain(stays);
        let works = BTreeSet::from_iter(self.rows.iter().map(|row| row.work));
        self.links.retain(|(before, after)| works.contains(before) && works.contains(after));
    }
}

//! `admissions [FOLDER]`: the last job of each job shop, admitted to rules that were made without it,
//! and long days of arrivals with due times.

use std::path::Path;

use anyhow::Result;
use precoord::{
    Arrival, Batch, Calendar, Coordination, Deadline, DeadlineOptions, DeadlineSearch, Limits,
    Pair, TaskId, Terms,
};
use precoord_bench::table::{self, count, measure, percent};
use precoord_bench::{agents_of, instances_in, milliseconds, owner, timed};
use precoord_oracle::arrivals::{Day, Tally};
use precoord_read::Instance;

const MOST_TASKS: usize = 600;

struct Shop<'a> {
    instance: &'a Instance,
    rules: Coordination<'a>,
    durations: Vec<u64>,
    memory: Vec<u32>,
}

impl<'a> Shop<'a> {
    fn without_last_job(instance: &'a Instance, memory: &'a mut Vec<u32>) -> Result<Self> {
        let is_first_step = |&task: &usize| instance.name(task).ends_with(".0");
        let old = (0..instance.task_count()).rfind(is_first_step).unwrap_or(0);
        let mut graph = agents_of(instance, memory)?;
        let ids = (0..old)
            .map(|task| graph.add_task(owner(instance, task)))
            .collect::<Result<Vec<_>, _>>()?;
        let pairs = instance.precedences().iter().filter(|pair| pair.1 < old);
        graph.add_precedences(&Vec::from_iter(
            pairs.map(|&(one, other)| Pair::new(ids[one], ids[other])),
        ))?;
        let limits = Limits::new(instance.agent_count(), instance.task_count(), 0);
        Ok(Self {
            instance,
            rules: Coordination::new(graph),
            durations: (0..old).map(|task| instance.duration(task)).collect(),
            memory: vec![0; DeadlineSearch::words(limits) + Calendar::words(limits)],
        })
    }

    /// The promise, the share of the new pairs that are free, and the milliseconds. The job then leaves again.
    fn admit(&mut self, deadline: Deadline) -> Result<(u64, f64, f64)> {
        let (instance, before) = (self.instance, self.rules.pairs());
        let job = self.durations.len()..instance.task_count();
        let agents = Vec::from_iter(job.clone().map(|task| owner(instance, task)));
        let arrivals = Vec::from_iter(job.map(|task| Arrival::taking(instance.duration(task))));
        let steps = (1..agents.len() as u32)
            .map(|step| Pair::new(TaskId::in_batch(step - 1), TaskId::in_batch(step)));
        let (steps, terms) =
            (Vec::from_iter(steps), Terms::new(&self.durations, &arrivals, deadline));
        let batch = Batch::new(&agents, &steps);
        let (ids, time) = timed(|| {
            self.rules
                .admit_within(batch, terms, &mut self.memory)
                .map(|new| Vec::from_iter(new.tasks()))
        });
        let (ids, after, mut durations) = (ids?, self.rules.pairs(), self.durations.clone());
        durations.extend(arrivals.iter().map(|arrival| arrival.duration));
        let promise = self.rules.timing(&durations, &mut self.memory)?.latest_finish()?;
        self.rules.retire(&ids)?;
        let share = (after.free - before.free) as f64 / (after.total - before.total) as f64;
        Ok((promise, share, milliseconds(time)))
    }
}

fn main() -> Result<()> {
    shops(&precoord_bench::folder(std::env::args().nth(1))?)?;
    days();
    Ok(())
}

fn days() {
    table::head(&[
        "day",
        "tasks in the system",
        "accepted",
        "first come, first served",
        "missed",
        "free",
        "ms an arrival",
    ]);
    let day = Day {
        departments: 10,
        patients: 2_000,
        load_in_percent: 90,
        longest_stay: 240,
        effort: 10,
        seed: 1,
    };
    for day in [
        Day { load_in_percent: 60, ..day },
        day,
        Day { effort: 0, ..day },
        Day { departments: 20, patients: 700, load_in_percent: 110, longest_stay: 1_020, ..day },
    ] {
        let Tally { accepted, accepted_in_turn, missed, pairs: (free, open), decisions } =
            day.run();
        let settled = &decisions[decisions.len() / 2..];
        let tasks = settled.iter().map(|(tasks, _)| tasks).sum::<usize>() / settled.len();
        let time =
            settled.iter().map(|&(_, time)| milliseconds(time)).sum::<f64>() / settled.len() as f64;
        let share = |patients: usize| percent(patients as f64 / day.patients as f64);
        let Day { departments, load_in_percent, longest_stay, effort, .. } = day;
        table::row(
            &format!(
                "{departments} departments at {load_in_percent}%, due within {} h, effort {effort}",
                longest_stay / 60
            ),
            [
                count(tasks as u64),
                share(accepted),
                share(accepted_in_turn),
                missed.to_string(),
                percent(free as f64 / open as f64),
                measure(time),
            ],
        );
    }
}

fn shops(folder: &Path) -> Result<()> {
    table::head(&[
        "shop",
        "promise",
        "the job's work",
        "earliest promise",
        "rise / work",
        "free within promise + work",
        "ms",
    ]);
    for (name, instance) in instances_in(folder)? {
        if !instance.is_job_shop() || instance.task_count() > MOST_TASKS {
            continue;
        }
        let mut memory = Vec::new();
        let mut shop = Shop::without_last_job(&instance, &mut memory)?;
        let timing = shop.rules.timing(&shop.durations, &mut shop.memory)?;
        let old = timing
            .search(DeadlineOptions::new(Deadline::SlackPerMille(250)))?
            .finish()
            .latest_finish;
        let work: u64 =
            (shop.durations.len()..instance.task_count()).map(|task| instance.duration(task)).sum();
        let (earliest, _, one) = shop.admit(Deadline::SlackPerMille(0))?;
        let (_, share, other) = shop.admit(Deadline::At(old + work))?;
        let rise = format!("{:.2}", (earliest - old) as f64 / work as f64);
        let cells = [
            count(old),
            count(work),
            count(earliest),
            rise,
            percent(share),
            measure(one.max(other)),
        ];
        table::row(&table::label(&name), cells);
    }
    Ok(())
}

//! A day of people who work from their sheets, and now and then err.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use precoord_host::{Coordinator, KeepOptions, Warning};
use precoord_read::File;
use serde_json::json;

use crate::Turns;
use crate::office::Office;
use crate::table::{Table, minutes};

const STORM_MINUTES: u64 = 40;

#[derive(Default)]
struct Work {
    /// With the start of each.
    running: BTreeMap<usize, u64>,
    finished: Vec<usize>,
}

/// What would be wrong with starting a row now.
#[derive(Clone, Copy, PartialEq)]
enum Slip {
    BrokenRule,
    SecondTask,
    EarlyStart,
}

impl Slip {
    fn turn(self) -> &'static str {
        match self {
            Self::BrokenRule => "broken rules",
            Self::SecondTask => "second tasks",
            Self::EarlyStart => "early starts",
        }
    }

    fn is_named_by(self, warning: &Warning) -> bool {
        match self {
            Self::BrokenRule => matches!(warning, Warning::BrokenRule(_) | Warning::Late { .. }),
            Self::SecondTask => matches!(warning, Warning::RunningTogether { .. }),
            Self::EarlyStart => matches!(warning, Warning::StartedEarly(_)),
        }
    }
}

impl Work {
    fn told(&self, office: &Office, also_finished: Option<usize>, now: u64) -> Coordinator {
        let finished = Vec::from_iter(self.finished.iter().chain(&also_finished));
        let progress = json!({"finished": finished, "running": self.running}).to_string();
        let mut coordinator = office.coordinator(Some(now));
        coordinator.take_progress(File::new("progress.json", progress)).unwrap();
        coordinator
    }

    /// The rows that have not started and wait for no other agent, each with what speaks against it.
    fn choices(&self, office: &Office, table: &Table, now: u64) -> Vec<(usize, Vec<Slip>)> {
        let solution = office.solution();
        let is_open = |work: &usize| !self.finished.contains(work);
        let rows = table
            .rows
            .iter()
            .filter(|row| is_open(&row.work) && !self.running.contains_key(&row.work));
        let ready = rows.filter(|row| {
            !table.links.iter().any(|(before, after)| *after == row.work && is_open(before))
        });
        let slips = ready.map(|row| {
            let rules = solution["agents"][row.agent]["rules"].as_array().unwrap();
            let work = |name: &serde_json::Value| name.as_str().unwrap().parse().unwrap();
            let slips = [
                (
                    Slip::BrokenRule,
                    rules.iter().any(|rule| work(&rule[1]) == row.work && is_open(&work(&rule[0]))),
                ),
                (
                    Slip::SecondTask,
                    table.rows.iter().any(|other| {
                        other.agent == row.agent && self.running.contains_key(&other.work)
                    }),
                ),
                (Slip::EarlyStart, row.release > Some(now)),
            ];
            (
                row.work,
                slips.into_iter().filter_map(|(slip, is_so)| is_so.then_some(slip)).collect(),
            )
        });
        slips.collect()
    }
}

fn risks(warnings: Vec<Warning>) -> BTreeSet<String> {
    let delays = warnings.into_iter().flat_map(|warning| match warning {
        Warning::Delayed(delays) | Warning::Overdue(delays) => delays,
        _ => Vec::new(),
    });
    delays.map(|delay| format!("{delay:?}")).collect()
}

pub(crate) fn day(random: &mut Rng, turns: &mut Turns) -> Result<(), String> {
    let mut table = Table { is_timed: true, ..Table::default() };
    let (mut office, mut work, mut next_work) = (Office::new(&table), Work::default(), 0);
    let (mut options, mut note) =
        (KeepOptions::default(), |turn| *turns.entry(turn).or_default() += 1);
    (options.may_tighten, options.may_be_late) = (true, true);
    let (mut has_erred, may_err) = (false, random.u32(..3) > 0);
    for now in 1..400 {
        let errs = may_err && (5..STORM_MINUTES).contains(&now) && random.u32(..6) == 0;
        let ended = Vec::from_iter(
            work.running
                .iter()
                .filter(|&(&task, start)| start + minutes(task) <= now)
                .map(|(&task, _)| task),
        );
        work.running.retain(|task, _| !ended.contains(task));
        work.finished.extend(ended);

        if now < STORM_MINUTES && random.u32(..4) == 0 {
            table.add_route(&mut next_work, now, random);
            table.rows.last_mut().unwrap().release = random.bool().then(|| now + random.u64(..30));
            office
                .keep(&mut work.told(&office, None, now), &table, &options)
                .map_err(|error| error.to_string())?;
        }

        let mut slips = Vec::new();
        while let Some((task, made)) = random.choice(Vec::from_iter(
            work.choices(&office, &table, now)
                .into_iter()
                .filter(|(_, made)| made.is_empty() || errs && slips.is_empty()),
        )) {
            work.running.insert(task, now);
            slips.extend(made);
        }
        if now > STORM_MINUTES && work.finished.len() == table.rows.len() {
            return Ok(());
        } else if now > STORM_MINUTES && now % 8 > 0 {
            continue;
        }
        let warnings = |coordinator: Coordinator, table: &Table| {
            coordinator.status(table.instance()).unwrap().warnings
        };
        let told = warnings(work.told(&office, None, now), &table);
        for slip in slips {
            told.iter()
                .any(|warning| slip.is_named_by(warning))
                .then_some(())
                .ok_or(format!("no word of {}", slip.turn()))?;
            note(slip.turn());
            has_erred = true;
        }
        // Promises may be late, since work is admitted whatever it costs.
        match told.iter().find(|warning| !matches!(warning, Warning::Overdue(_))) {
            Some(warning) if !has_erred => return Err(format!("a false alarm: {warning}")),
            Some(_) => {}
            None => note("calm rounds"),
        }
        if now % 8 == 0 {
            // A row that no round has seen must hide no delay.
            let mut delayed = table.clone();
            delayed.rows.last_mut().into_iter().for_each(|row| row.release = Some(now + 50));
            let alone = risks(warnings(work.told(&office, None, now), &delayed));
            delayed.add_route(&mut next_work.clone(), now, &mut Rng::with_seed(now));
            let beside = risks(warnings(work.told(&office, None, now), &delayed));
            if beside != alone {
                return Err(format!("a new row turns {alone:?} into {beside:?}"));
            }
            if !alone.is_empty() {
                note("delays beside new rows");
            }
        }
        if errs && work.running.values().all(|&start| start <= now - 2) {
            let told = warnings(work.told(&office, None, now - 2), &table);
            told.iter()
                .any(|warning| matches!(warning, Warning::TimeWentBack { .. }))
                .then_some(())
                .ok_or("no word of the time")?;
            note("steps back in time");
        }

        let choices = work.choices(&office, &table, now);
        let mistake = random.choice(choices).map(|(task, _)| task).filter(|_| errs);
        office
            .keep(&mut work.told(&office, mistake, now), &table, &options)
            .map_err(|error| error.to_string())?;
        if let Some(task) = mistake {
            let named = Warning::NoLongerFinished(vec![task.to_string()]);
            warnings(work.told(&office, None, now), &table)
                .contains(&named)
                .then_some(())
                .ok_or("no word of a false finish")?;
            let mut coordinator = work.told(&office, None, now);
            coordinator.settle(&task.to_string(), false).map_err(|error| error.to_string())?;
            // The task was gone from the rules for a moment, so its order may have to be found afresh.
            office
                .keep(&mut coordinator, &table, &options)
                .or_else(|_| office.supersede(&work.told(&office, None, now), &table))
                .map_err(|error| error.to_string())?;
            office.solution()["ids"][task.to_string()]
                .as_u64()
                .ok_or("the task has not come back")?;
            note("false finishes");
            has_erred = true;
        }
    }
    Err("stuck".into())
}

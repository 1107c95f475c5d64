//! Small random instances with all their times, and the calendar that the core gets at each moment.

use std::collections::{BTreeSet, HashMap};

use arbitrary::{Result, Unstructured};
use precoord::{Calendar, Closure, Coordination, Holding, Lag, Opening, TaskId, Traits};

use crate::behaviour::{Stage, State};
use crate::cases::{self, read_order};
use crate::model::{self, Model};
use crate::timed::Timed;
use crate::waits::{Hours, Waits};

const MOST_AGENTS: usize = 4;
/// Nearly all cases have fewer. Of the others, the states that a random walk meets first are played.
const MOST_STATES: usize = 400;

/// An instance with its times. Its first tasks are there from the start, and the others arrive.
pub(crate) struct Day {
    pub(crate) model: Model,
    pub(crate) durations: Vec<u64>,
    pub(crate) releases: Vec<u64>,
    pub(crate) dues: Vec<u64>,
    pub(crate) waits: Waits,
    has_traits: bool,
}

fn hours(bytes: &mut Unstructured) -> Result<Hours> {
    let patterns: [(&[(u64, u64)], u64); 6] = [
        (&[], 0),
        (&[(0, 2)], 4),
        (&[(2, 4)], 4),
        (&[(1, 2)], 3),
        (&[(3, 5), (0, 1)], 5),
        (&[(0, 5)], 7),
    ];
    let &(open, every) = bytes.choose(&patterns)?;
    let mut hours =
        Hours { open: open.iter().map(|span| span.0..span.1).collect(), every, closed: vec![] };
    for _ in 0..*bytes.choose(&[0, 0, 1, 2])? {
        let start = bytes.int_in_range(0..=8)?;
        hours.closed.push(start..start + bytes.int_in_range(1..=4)?);
    }
    Ok(hours)
}

fn waits(model: &Model, bytes: &mut Unstructured) -> Result<Waits> {
    let mut waits = Waits::default();
    if bytes.ratio(1, 2)? {
        for agent in BTreeSet::from_iter(model.owner.values()) {
            waits.hours.insert(*agent, hours(bytes)?);
        }
    }
    if bytes.ratio(1, 2)? {
        for &link in &model.precedences {
            waits.lags.extend(bytes.choose(&[None, Some(1), Some(3)])?.map(|lag| (link, lag)));
        }
    }
    Ok(waits)
}

impl Day {
    pub(crate) fn new(bytes: &mut Unstructured) -> Result<Self> {
        let (count, agents) = (bytes.int_in_range(1..=8)?, bytes.int_in_range(1..=MOST_AGENTS)?);
        let mut model = Model::default();
        for task in 0..count {
            model.owner.insert(task, bytes.choose_index(agents)?);
        }
        let all = Vec::from_iter(0..count);
        let order = if bytes.ratio(1, 3)? { cases::shuffled(all, bytes)? } else { all };
        for _ in 0..bytes.int_in_range(0..=count)? {
            let before = bytes.choose_index(count)?;
            let after = order.get(before + bytes.choose(&[1, 1, 1, 2, 3])?);
            model.precedences.extend(after.map(|&after| (order[before], after)));
        }
        let mut draw = |choices: &[u64]| {
            (0..count).map(|_| bytes.choose(choices).copied()).collect::<Result<Vec<_>>>()
        };
        let (durations, releases) = (draw(&[0, 1, 1, 2, 3])?, draw(&[0, 0, 0, 1, 4])?);
        let mut dues = draw(&[5, 8, 12, 16, u64::MAX, u64::MAX, u64::MAX, u64::MAX])?;
        if bytes.ratio(1, 3)? {
            dues.fill(u64::MAX);
        }
        let waits = waits(&model, bytes)?;
        if !waits.hours.is_empty() {
            dues.iter_mut().for_each(|due| *due = due.saturating_mul(2));
        }
        Ok(Self { model, durations, releases, dues, waits, has_traits: false })
    }

    /// With more routes, and only such precedences from a task that holds as it may have.
    pub(crate) fn with_traits(mut self, bytes: &mut Unstructured) -> Result<Self> {
        for agent in 0..MOST_AGENTS {
            self.waits.holds.extend(bytes.ratio(1, 2)?.then_some(agent));
            self.waits.takes_ready.extend(bytes.ratio(1, 2)?.then_some(agent));
        }
        let Model { owner, precedences } = &mut self.model;
        for task in 1..owner.len() {
            if bytes.ratio(1, 2)?
                && !model::has_cycle(&(&*precedences | &[(task - 1, task)].into()))
            {
                precedences.insert((task - 1, task));
            }
        }
        let mut handed_on = BTreeSet::new();
        precedences.retain(|(before, after)| {
            !self.waits.holds.contains(&owner[before])
                || owner[before] != owner[after] && handed_on.insert(*before)
        });
        self.waits.lags.retain(|link, _| precedences.contains(link));
        Ok(Self { has_traits: true, ..self })
    }

    pub(crate) fn first(&self, count: usize) -> Self {
        let later = BTreeSet::from_iter(count..self.durations.len());
        let owner = self.model.owner.range(..count).map(|(&task, &agent)| (task, agent)).collect();
        let [durations, releases, dues] =
            [&self.durations, &self.releases, &self.dues].map(|all| all[..count].to_vec());
        let model = Model { owner, precedences: model::without(&self.model.precedences, &later) };
        let mut waits = self.waits.clone();
        waits.hours.retain(|&agent, _| agent < cases::sizes(&model).len());
        waits.lags.retain(|link, _| model.precedences.contains(link));
        Self { model, durations, releases, dues, waits, has_traits: self.has_traits }
    }

    pub(crate) fn timed(&self) -> Timed<'_> {
        Timed {
            model: &self.model,
            durations: &self.durations,
            releases: &self.releases,
            waits: &self.waits,
        }
    }

    pub(crate) fn at<T>(&self, state: &State, work: impl FnOnce(Calendar) -> T) -> T {
        self.named_at(state, &cases::first_id, work)
    }

    /// The same, where lags name their tasks otherwise.
    pub(crate) fn named_at<T>(
        &self,
        state: &State,
        id: &dyn Fn(usize) -> TaskId,
        work: impl FnOnce(Calendar) -> T,
    ) -> T {
        let (mut running, mut starts, mut finished) = (Vec::new(), Vec::new(), Vec::new());
        for (task, &stage) in state.stages.iter().enumerate() {
            match stage {
                Stage::Open => {}
                Stage::Running(start) => {
                    running.push(cases::first_id(task));
                    starts.push(start);
                }
                Stage::Finished => finished.push(cases::first_id(task)),
            }
        }
        let (mut openings, mut closures) = (Vec::new(), Vec::new());
        for (&agent, Hours { open, every, closed }) in &self.waits.hours {
            let (agent, every) = (cases::agent(agent), *every);
            openings.extend(open.iter().map(|span| Opening {
                agent,
                start: span.start,
                end: span.end,
                every,
            }));
            closures.extend(closed.iter().map(|span| Closure {
                agent,
                start: span.start,
                end: span.end,
            }));
        }
        let ahead =
            self.waits.lags.iter().filter(|(link, _)| state.stages[link.0] != Stage::Finished);
        let lags = Vec::from_iter(ahead.map(|(link, &time)| Lag {
            before: id(link.0),
            after: id(link.1),
            time,
        }));
        let calendar = Calendar::default().with_releases(&state.releases).with_dues(&self.dues);
        let calendar = calendar.with_hours(&openings, &closures).with_lags(&lags);
        work(calendar.with_now(state.now).with_running(&running, &starts).with_finished(&finished))
    }

    /// Makes a state of the first tasks one of all.
    pub(crate) fn extend(&self, first: &Self, state: &mut State) {
        state.stages.resize(self.durations.len(), Stage::Open);
        state.releases.extend(&self.releases[state.releases.len()..]);
        // The end of a finished task is not kept, so a lag that comes later counts from now.
        for (link, lag) in &self.waits.lags {
            if !first.waits.lags.contains_key(link) && state.stages[link.0] == Stage::Finished {
                state.releases[link.1] = state.releases[link.1].max(state.now + lag);
            }
        }
    }

    pub(crate) fn traits(&self) -> Vec<Traits> {
        let of = |agent| Traits {
            holds: self.waits.holds.contains(&agent),
            takes_ready: self.waits.takes_ready.contains(&agent),
        };
        (0..MOST_AGENTS).map(of).collect()
    }

    pub(crate) fn holding<'c, 'a>(
        &self,
        rules: &'c mut Coordination<'a>,
        state: &State,
        room: &'c mut [u32],
    ) -> Holding<'c, 'a> {
        self.at(state, |calendar| rules.holding(&self.traits(), &self.durations, calendar, room))
            .unwrap()
    }

    pub(crate) fn promises(
        &self,
        rules: &mut Coordination,
        state: &State,
        room: &mut [u32],
    ) -> Vec<u64> {
        let mut promises = vec![0; self.durations.len()];
        let note = |(task, time): (TaskId, u64)| promises[task.index()] = time;
        if self.has_traits {
            self.holding(rules, state, room).promises().unwrap().for_each(note);
        } else {
            let timing =
                self.at(state, |calendar| rules.timing_by(&self.durations, calendar, room));
            timing.unwrap().promises().unwrap().for_each(note);
        }
        promises
    }

    /// By how much the worst of the open tasks is late.
    pub(crate) fn lateness(&self, state: &State, promises: &[u64]) -> u64 {
        let open = (0..promises.len()).filter(|&task| state.stages[task] == Stage::Open);
        open.map(|task| promises[task].saturating_sub(self.dues[task])).max().unwrap_or(0)
    }

    /// Returns the states that it has met.
    pub(crate) fn play(
        &self,
        rules: &mut Coordination,
        start: State,
        room: &mut [u32],
        bytes: &mut Unstructured,
    ) -> Result<Vec<State>> {
        let (order, mut random) = (
            read_order(rules, &self.model),
            fastrand::Rng::with_seed(bytes.arbitrary::<u8>()?.into()),
        );
        let mut known = HashMap::from([(start.clone(), self.promises(rules, &start, room))]);
        let (mut open, mut met) = (vec![start], Vec::new());
        while let Some(state) = open.pop().filter(|_| met.len() < MOST_STATES) {
            let (before, mut all_next) = (known[&state].clone(), state.next(self.timed(), &order));
            random.shuffle(&mut all_next);
            for next in all_next {
                if !known.contains_key(&next) {
                    known.insert(next.clone(), self.promises(rules, &next, room));
                    open.push(next.clone());
                }
                for task in (0..before.len()).filter(|&task| state.stages[task] != Stage::Finished)
                {
                    let promise = known[&next][task];
                    assert!(
                        next.now <= promise && promise <= before[task],
                        "task {task}, {state:?} to {next:?}"
                    );
                }
            }
            met.push(state);
        }
        Ok(met)
    }
}

use std::collections::HashMap;

use arbitrary::{Result, Unstructured};
use precoord::{
    Arrival, Batch, Calendar, Coordination, Deadline, DeadlineOptions, DeadlineSearch, Error,
    Limits, Pair, SearchOptions, TaskId, Terms,
};

use super::solve::safe_order;
use crate::behaviour::{Stage, State};
use crate::cases::{self, read_order};
use crate::day::Day;
use crate::model::{self, Relation};

const LIMITS: Limits = Limits::new(4, 10, 24);
const WORDS: usize = DeadlineSearch::words(LIMITS) + Calendar::words_with(LIMITS, 16, 8);

/// In every behaviour, with changes of mind, early ends, hours, closures and lags, each task ends by its promise, and no
/// promise ever rises. A search and an admission in mid-run say truly whether they keep the due times.
/// An admission leaves the old order as it is, and is no worse than going behind or ahead of all.
pub fn promises(bytes: &mut Unstructured) -> Result<()> {
    let whole = Day::new(bytes)?;
    let morning = whole.first(bytes.int_in_range(0..=whole.durations.len().min(6))?);
    let (mut memory, room) =
        (cases::dirty(LIMITS.words(), bytes)?, &mut cases::dirty(WORDS, bytes)?);
    let mut rules = cases::build(&morning.model, LIMITS, &mut memory);
    let start = State::dawn(morning.timed());
    morning.solve(&mut rules, &start, room, bytes)?;
    let order = safe_order(&rules, &morning.model);
    assert_eq!(morning.promises(&mut rules, &start, room), morning.timed().ends(&order));

    let states = morning.play(&mut rules, start, room, bytes)?;
    let mut state = bytes.choose(&states)?.clone();
    if bytes.ratio(1, 4)? {
        return morning.solve(&mut rules, &state, room, bytes);
    }
    let held: Vec<_> =
        (0..state.stages.len()).filter(|&task| state.stages[task] != Stage::Open).collect();
    whole.extend(&morning, &mut state);
    let is_late = whole
        .model
        .precedences
        .iter()
        .any(|&(before, after)| before >= morning.durations.len() && held.contains(&after));
    if !is_late && whole.admit(&morning, &mut rules, &state, room, bytes)? {
        whole.play(&mut rules, state, room, bytes)?;
    }
    Ok(())
}

fn deadline(bytes: &mut Unstructured) -> Result<Deadline> {
    Ok(match bytes.int_in_range(0..=2)? {
        0 => Deadline::Never,
        1 => Deadline::At(bytes.int_in_range(0..=40)?),
        _ => Deadline::SlackPerMille(*bytes.choose(&[0, 300])?),
    })
}

impl Day {
    fn solve(
        &self,
        rules: &mut Coordination,
        state: &State,
        room: &mut [u32],
        bytes: &mut Unstructured,
    ) -> Result<()> {
        let options =
            SearchOptions::default().with_effort(0).with_seed(bytes.arbitrary::<u8>()?.into());
        if bytes.ratio(1, 4)? {
            _ = rules.search(options).finish();
            return Ok(());
        }
        let goal = DeadlineOptions::new(deadline(bytes)?).with_effort(0).with_seed(options.seed);
        let timing =
            self.at(state, |calendar| rules.timing_by(&self.durations, calendar, room)).unwrap();
        let found = timing.search(goal).unwrap().finish();
        let (order, promises) = (safe_order(rules, &self.model), self.promises(rules, state, room));
        assert_eq!(found.latest_finish, promises.iter().copied().max().unwrap_or(0));
        assert_eq!(found.lateness, self.lateness(state, &promises));
        assert!(
            found.lower_bound <= found.latest_finish && !(found.is_impossible() && found.is_met())
        );

        let mut timing =
            self.at(state, |calendar| rules.timing_by(&self.durations, calendar, room)).unwrap();
        let timetable = timing.schedule(options).unwrap();
        let starts = HashMap::<_, _>::from_iter(
            timetable.starts().map(|(task, start)| (task.index(), start)),
        );
        let open = |&task: &usize| state.stages[task] == Stage::Open;
        assert!(
            (0..starts.len())
                .filter(open)
                .all(|task| starts[&task] >= self.releases[task].max(state.now))
        );
        assert!(
            order
                .iter()
                .filter(|pair| open(&pair.0))
                .all(|(one, other)| self.timed().end(*one, starts[one]) <= starts[other])
        );
        assert!(found.lower_bound <= timetable.makespan());
        if state.now == 0 && (0..starts.len()).all(|task| open(&task)) {
            let place = |task| timetable.starts().position(|(id, _)| id.index() == task);
            let pairs = self.model.local_pairs().into_iter();
            let plans =
                pairs.map(
                    |(one, other)| {
                        if place(one) < place(other) { (one, other) } else { (other, one) }
                    },
                );
            let expected = self.timed().starts(&plans.collect()).unwrap();
            assert!(starts.iter().all(|(&task, &start)| start == expected[task]));
            assert!(
                timetable
                    .ends()
                    .all(|(id, end)| end == self.timed().end(id.index(), expected[id.index()]))
            );
        }
        Ok(())
    }

    /// Says whether the tasks that `old` lacks were let in.
    fn admit(
        &self,
        old: &Self,
        rules: &mut Coordination,
        state: &State,
        room: &mut [u32],
        bytes: &mut Unstructured,
    ) -> Result<bool> {
        let (new, old_order) =
            (old.durations.len()..self.durations.len(), read_order(rules, &old.model));
        let id = |task: usize| {
            task.checked_sub(new.start)
                .map_or(cases::first_id(task), |at| TaskId::in_batch(at as u32))
        };
        let agents = Vec::from_iter(new.clone().map(|task| cases::agent(self.model.owner[&task])));
        let links = Vec::from_iter(
            (&self.model.precedences - &old.model.precedences)
                .iter()
                .map(|&(one, other)| Pair::new(id(one), id(other))),
        );
        let arrivals = Vec::from_iter(new.clone().map(|task| Arrival {
            duration: self.durations[task],
            release: state.releases[task],
            due: self.dues[task],
        }));
        let new_agents = cases::sizes(&self.model).len() - cases::sizes(&old.model).len();
        let batch = Batch::new(&agents, &links)
            .with_new_agents(new_agents)
            .with_urgency(bytes.ratio(1, 4)?);
        let (deadline, search) =
            (deadline(bytes)?, SearchOptions::default().with_effort(bytes.choose_index(2)? as u32));
        let terms = Terms::new(&old.durations, &arrivals, deadline).with_search(search);
        let outcome = self.named_at(state, &id, |calendar| {
            rules.admit_within(batch, terms.with_calendar(calendar), room).map(drop)
        });

        let limit = if let Deadline::At(time) = deadline { time } else { u64::MAX };
        let is_kept = |promises: &[u64]| {
            self.lateness(state, promises) == 0 && promises.iter().all(|&time| time <= limit)
        };
        let simple = self.simple_places(old, &old_order, state, batch.is_urgent);
        if let Err(error) = outcome {
            assert_eq!(read_order(rules, &old.model), old_order);
            assert!(matches!(
                error,
                Error::TooLate { .. } | Error::NeedsTightening(_) | Error::Contradiction(_)
            ));
            assert!(!simple.iter().any(|promises| is_kept(promises)), "{error:?}");
            return Ok(false);
        }
        let (order, promises) = (safe_order(rules, &self.model), self.promises(rules, state, room));
        assert_eq!(model::without(&order, &new.clone().collect()), old_order);
        assert!(is_kept(&promises));
        if deadline == Deadline::SlackPerMille(0) {
            assert!(
                simple
                    .iter()
                    .all(|other| !is_kept(other) || promises.iter().max() <= other.iter().max())
            );
        }
        let holds_up = |&(before, after): &(usize, usize)| match new.contains(&before) {
            true => state.stages[after] != Stage::Open,
            false => batch.is_urgent && new.contains(&after) && state.stages[before] == Stage::Open,
        };
        assert!(!self.is_separate(old) || !order.iter().any(holds_up));
        Ok(true)
    }

    fn is_separate(&self, old: &Self) -> bool {
        let is_old = |task| task < old.durations.len();
        self.model.precedences.iter().all(|&(one, other)| is_old(one) == is_old(other))
    }

    /// The promises with the new tasks ahead of all old ones, and unless they are urgent also behind. That
    /// is for a separate chain, before anything has started.
    fn simple_places(
        &self,
        old: &Self,
        old_order: &Relation,
        state: &State,
        is_urgent: bool,
    ) -> Vec<Vec<u64>> {
        let new = Vec::from_iter(old.durations.len()..self.durations.len());
        let is_chain = model::chain(&new).is_subset(&self.model.precedences);
        if !is_chain
            || !self.is_separate(old)
            || state.now > 0
            || state.stages.iter().any(|&stage| stage != Stage::Open)
        {
            return Vec::new();
        }
        let promises = |is_ahead: bool| {
            let rank = |task| (new.contains(&task) != is_ahead, task);
            let pairs =
                self.model.local_pairs().into_iter().filter(|&(one, other)| {
                    new.contains(&one.max(other)) && rank(one) < rank(other)
                });
            self.timed().ends(&(old_order | &pairs.collect()))
        };
        [true, false].into_iter().filter(|&is_ahead| is_ahead || !is_urgent).map(promises).collect()
    }
}

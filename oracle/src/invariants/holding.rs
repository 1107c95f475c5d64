use arbitrary::{Result, Unstructured};
use precoord::{
    Arrival, Batch, Budget, Calendar, Coordination, Deadline, DeadlineOptions, Error, Flow,
    Holding, Limits, Pair, SearchOptions, TaskId, Terms,
};

use crate::behaviour::{Stage, State};
use crate::cases::{self, read_order};
use crate::day::Day;
use crate::jams::{Floor, Started};
use crate::model::{self, Relation};

const AGENTS: usize = 4;
const LIMITS: Limits = Limits::new(AGENTS, 10, 24);
const WORDS: usize = Holding::words(LIMITS) + Calendar::words_with(LIMITS, 16, 8);

/// Where agents hold or take ready tasks, the check equals a search of all states, and no solution can get stuck
/// or miss a promise. Nor can an admission, whatever has started that the coordinator does not know of.
pub fn holding(bytes: &mut Unstructured) -> Result<()> {
    let whole = Day::new(bytes)?.with_traits(bytes)?;
    let all = whole.durations.len();
    let morning =
        whole.first(if bytes.ratio(1, 2)? { all } else { bytes.int_in_range(0..=all)? });
    let (mut memory, room) =
        (cases::dirty(LIMITS.words(), bytes)?, &mut cases::dirty(WORDS, bytes)?);
    let mut rules = cases::build(&morning.model, LIMITS, &mut memory);
    let dawn = State::dawn(morning.timed());
    morning.check_any_rules(&mut rules, &dawn, room, bytes)?;
    if !morning.solve_holding(&mut rules, &dawn, room, bytes)? {
        return Ok(());
    }
    let states = morning.play(&mut rules, dawn, room, bytes)?;
    let state = bytes.choose(&states)?.clone();
    if morning.durations.len() < all {
        whole.admit_holding(&morning, &mut rules, state, room, bytes)
    } else {
        assert!(morning.solve_holding(&mut rules, &state, room, bytes)?);
        morning.play(&mut rules, state, room, bytes).map(drop)
    }
}

fn started(state: &State) -> Started {
    (0..state.stages.len()).filter(|&task| state.stages[task] != Stage::Open).collect()
}

fn deadline(bytes: &mut Unstructured) -> Result<Deadline> {
    Ok(*bytes.choose(&[
        Deadline::Never,
        Deadline::Never,
        Deadline::At(14),
        Deadline::At(40),
        Deadline::SlackPerMille(300),
    ])?)
}

impl Day {
    fn floor<'a>(&'a self, order: &'a Relation) -> Floor<'a> {
        Floor { model: &self.model, waits: &self.waits, order }
    }

    fn check_any_rules(
        &self,
        rules: &mut Coordination,
        state: &State,
        room: &mut [u32],
        bytes: &mut Unstructured,
    ) -> Result<()> {
        let mut constraints = Relation::new();
        for pair in self.model.local_pairs() {
            if bytes.ratio(1, 5)?
                && self.model.local_order(&(&constraints | &[pair].into())).is_some()
            {
                constraints.insert(pair);
            }
        }
        rules.set_constraints(&cases::pairs(rules.task_graph(), &constraints)).unwrap();
        let order = read_order(rules, &self.model);
        let (floor, mut holding) = (self.floor(&order), self.holding(rules, state, room));
        let can_get_stuck = floor.can_get_stuck(&Started::new());
        assert!(
            !matches!(holding.check(Budget(bytes.int_in_range(0..=200)?)), Flow::Coordinated if can_get_stuck)
        );
        match holding.check(Budget::DEFAULT) {
            Flow::Coordinated => assert!(!can_get_stuck),
            Flow::Undecided => panic!("a small plant is decided"),
            Flow::Stuck(jam) => {
                let mut state = Started::new();
                for task in cases::indices(jam.starts()) {
                    assert!(floor.moves(&state).0.contains(&task));
                    state.insert(task);
                }
                assert!(floor.is_stuck(&state) && jam.circle().len() > 0);
                for (hindrance, next) in jam.circle().zip(jam.circle().cycle().skip(1)) {
                    let [task, obstacle, next] =
                        [hindrance.task, hindrance.obstacle, next.task].map(TaskId::index);
                    let link = if hindrance.is_held { (obstacle, next) } else { (next, obstacle) };
                    assert!(self.model.precedences.contains(&link) && !state.contains(&task));
                    assert_eq!(
                        (self.model.owner[&task], state.contains(&obstacle)),
                        (self.model.owner[&obstacle], hindrance.is_held)
                    );
                }
            }
        }
        Ok(())
    }

    /// Says whether there are rules.
    fn solve_holding(
        &self,
        rules: &mut Coordination,
        state: &State,
        room: &mut [u32],
        bytes: &mut Unstructured,
    ) -> Result<bool> {
        let options = DeadlineOptions::new(deadline(bytes)?)
            .with_effort(bytes.choose_index(2)? as u32)
            .with_seed(bytes.arbitrary::<u8>()?.into());
        let before = read_order(rules, &self.model);
        let goes_on = self.waits.holds.is_empty()
            && state.now == 0
            && started(state).is_empty()
            && bytes.arbitrary()?;
        goes_on.then(|| rules.search(SearchOptions::default().with_effort(0)).finish());
        let mut holding = self.holding(rules, state, room);
        let found = match goes_on {
            true => holding.loosen(u64::MAX, SearchOptions::default(), &|| false),
            false => holding.solve(options, &|| false),
        };
        let found = match found {
            Ok(found) => found,
            Err(error) => {
                assert!(
                    matches!(error, Error::CannotJoin(_))
                        && !self.floor(&Relation::new()).can_finish(),
                    "{error}"
                );
                assert_eq!(read_order(rules, &self.model), before);
                return Ok(false);
            }
        };
        assert!(holding.is_proven());
        let plans = Vec::from_iter(holding.runs(None).unwrap().map(|run| run.task));
        let runs = Vec::from_iter(holding.runs(Some(&plans)).unwrap());
        let (order, promises) = (read_order(rules, &self.model), self.promises(rules, state, room));
        assert!(!self.floor(&order).can_get_stuck(&started(state)));
        assert_eq!(
            (found.latest_finish, found.lateness),
            (promises.iter().copied().max().unwrap_or(0), self.lateness(state, &promises))
        );
        assert!(runs.iter().any(|run| run.end >= found.lower_bound) || runs.is_empty());
        assert!(found.lower_bound <= found.makespan && !(found.is_impossible() && found.is_met()));

        let (mut done, mut free_at) = (started(state), [0; AGENTS]);
        for run in runs.iter().filter(|run| state.stages[run.task.index()] == Stage::Open) {
            let (task, agent) = (run.task.index(), self.model.owner[&run.task.index()]);
            assert!(self.floor(&order).moves(&done).0.contains(&task));
            assert!(run.start >= free_at[agent] && run.end == self.timed().end(task, run.start));
            assert!(run.end <= promises[task]);
            done.insert(task);
            free_at[agent] = run.leaves;
        }
        Ok(true)
    }

    fn admit_holding(
        &self,
        old: &Self,
        rules: &mut Coordination,
        mut known: State,
        room: &mut [u32],
        bytes: &mut Unstructured,
    ) -> Result<()> {
        let (new, old_order) =
            (old.durations.len()..self.durations.len(), read_order(rules, &old.model));
        let is_exact = bytes.arbitrary()?;
        let truths = if is_exact {
            [started(&known)].into()
        } else {
            old.floor(&old_order).states(&started(&known))
        };
        self.extend(old, &mut known);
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
        let arrival = |task| Arrival {
            duration: self.durations[task],
            release: known.releases[task],
            due: self.dues[task],
        };
        let arrivals = Vec::from_iter(new.clone().map(arrival));
        let new_agents = cases::sizes(&self.model).len() - cases::sizes(&old.model).len();
        let batch = Batch::new(&agents, &links)
            .with_new_agents(new_agents)
            .with_urgency(bytes.ratio(1, 4)?);
        let terms = Terms::new(&old.durations, &arrivals, deadline(bytes)?);
        let outcome = self.named_at(&known, &id, |calendar| {
            rules
                .admit_holding(&self.traits(), batch, terms.with_calendar(calendar), is_exact, room)
                .map(drop)
        });
        if let Err(error) = outcome {
            assert_eq!(read_order(rules, &old.model), old_order);
            let is_separate = self
                .model
                .precedences
                .iter()
                .all(|(one, other)| new.contains(one) == new.contains(other));
            let can_go_behind = is_separate && self.floor(&Relation::new()).can_finish();
            assert!(matches!(error, Error::TooLate { .. }) || !can_go_behind, "{error}");
            return Ok(());
        }
        let order = read_order(rules, &self.model);
        assert_eq!(model::without(&order, &new.collect()), old_order);
        assert!(truths.iter().all(|truth| !self.floor(&order).can_get_stuck(truth)));
        assert_eq!(self.lateness(&known, &self.promises(rules, &known, room)), 0);
        self.play(rules, known, room, bytes).map(drop)
    }
}

use arbitrary::{Result, Unstructured};
use precoord::{
    Budget, Coordination, Deadline, DeadlineOptions, DeadlineSearch, Error, Limits, SearchOptions,
    TaskId, Timetable, Timing,
};

use super::solve::safe_order;
use crate::cases::{self, indices, read_order};
use crate::model::{Model, Relation};
use crate::timed::Timed;
use crate::waits::Waits;

/// No combination of legal plans ends after the latest finish, nor before the lower bound. Start
/// times and scheduled plans are right. A deadline search is safe and truthful at every step, keeps
/// given plans legal, and does not depend on its steps.
pub fn time(bytes: &mut Unstructured) -> Result<()> {
    let (model, mut memory) = (cases::instance(bytes)?, Vec::new());
    let mut coordination = cases::load(&model, &mut memory, bytes)?;
    let timed = Timed {
        model: &model,
        durations: &durations(&model, bytes)?,
        releases: &[],
        waits: &Waits::default(),
    };
    let limits = Limits::for_agents(&cases::sizes(&model), 0);
    let room = &mut cases::dirty(DeadlineSearch::words(limits), bytes)?;
    let mut options = SearchOptions::default();
    (options.effort, options.seed) = (0, bytes.arbitrary()?);

    match bytes.int_in_range(0..=2)? {
        0 => drop(super::check::constrain(&mut coordination, &model, bytes)?),
        1 => coordination.depth_partition(),
        _ => drop(coordination.search(options).finish()),
    }
    let _ = coordination.check(Budget::DEFAULT);
    let order = read_order(&coordination, &model);
    let mut timing =
        coordination.timing(timed.durations, &mut room[..Timing::words(limits)]).unwrap();
    let latest = timing.latest_finish();
    if model.can_deadlock(&order) {
        assert_eq!(latest, Err(Error::NotCoordinated));
    } else {
        assert_eq!(latest, Ok(timed.bound(&order)));
        assert_within(timed, &order, timing.lower_bound(), latest.unwrap());
    }
    match timing.schedule(options) {
        Ok(timetable) => assert!(order.is_subset(&assert_right(timed, &timetable))),
        Err(error) => assert!(error == Error::NotCoordinated && timed.starts(&order).is_none()),
    }

    let plans = bytes
        .arbitrary::<bool>()?
        .then(|| workable_plans(&coordination, &model, bytes))
        .transpose()?;
    let kept = plans.as_ref().map(|plans| {
        let mut timing = coordination.timing(timed.durations, room).unwrap();
        assert_right(timed, &timing.timetable(plans).unwrap())
    });
    let mut goal = DeadlineOptions::new(match bytes.int_in_range(0..=7)? {
        0 => Deadline::Never,
        1..=3 => Deadline::At(bytes.int_in_range(0..=timed.total())?),
        _ => Deadline::SlackPerMille(bytes.int_in_range(0..=1_000)?),
    });
    (goal.plans, goal.effort, goal.seed) = (plans.as_deref(), 0, options.seed);
    goal.keeps_plans = options.seed % 3 != 1;
    let kept = kept.filter(|_| goal.keeps_plans);
    search(&mut coordination, timed, goal, kept.as_ref(), room, bytes)
}

fn search(
    coordination: &mut Coordination,
    timed: Timed,
    goal: DeadlineOptions,
    kept: Option<&Relation>,
    room: &mut [u32],
    bytes: &mut Unstructured,
) -> Result<()> {
    let constraints =
        cases::pairs(coordination.task_graph(), &read_order(coordination, timed.model));
    let mut search = coordination.timing(timed.durations, room).unwrap().search(goal).unwrap();
    let (mut progress, mut steps) = (search.progress(), bytes.int_in_range(0..=3)?);
    let order = loop {
        let order = safe_order(search.coordination(), timed.model);
        assert!(timed.bound(&order) <= progress.latest_finish);
        assert!(kept.is_none_or(|kept| order.is_subset(kept)));
        assert_eq!(progress.added, cases::cost(search.coordination()));
        assert!(progress.lower_bound <= progress.makespan);
        assert!(progress.is_met() || progress.makespan > progress.deadline);
        if progress.is_finished {
            break order;
        }
        progress = search.step(Budget(if steps == 0 {
            u64::MAX
        } else {
            bytes.int_in_range(0..=5_000)?
        }));
        steps -= 1;
    };
    assert_within(timed, &order, progress.lower_bound, progress.latest_finish);
    assert!(progress.deadline < timed.total() || timed.model.is_minimal(&order));

    coordination.set_constraints(&constraints).unwrap();
    let _ = coordination.check(Budget::DEFAULT);
    assert_eq!(
        coordination.timing(timed.durations, room).unwrap().search(goal).unwrap().finish(),
        progress
    );
    assert_eq!(read_order(coordination, timed.model), order);
    Ok(())
}

/// Many ties, zeros, and some that together are as long as is allowed.
fn durations(model: &Model, bytes: &mut Unstructured) -> Result<Vec<u64>> {
    let huge = Timing::MAX_TOTAL / model.owner.len().max(1) as u64;
    let kinds =
        [&[1][..], &[0], &[0, 0, 1], &[0, 1, 2, 3, 5, 8, 40], &[huge], &[0, 1, huge / 3, huge]];
    let choices = *bytes.choose(&kinds)?;
    model.owner.keys().map(|_| bytes.choose(choices).copied()).collect()
}

/// A random order of all tasks that keeps the precedences.
fn workable_plans(
    coordination: &Coordination,
    model: &Model,
    bytes: &mut Unstructured,
) -> Result<Vec<TaskId>> {
    let (mut left, mut plans) =
        (cases::shuffled(model.owner.keys().copied().collect(), bytes)?, Vec::new());
    let waits =
        |left: &[usize], task| left.iter().any(|&other| model.precedences.contains(&(other, task)));
    while let Some(at) = left.iter().position(|&task| !waits(&left, task)) {
        plans.push(cases::id(coordination.task_graph(), left.remove(at)));
    }
    Ok(plans)
}

fn assert_within(timed: Timed, order: &Relation, earliest: u64, latest: u64) {
    for makespan in timed.all_makespans(order).unwrap_or_default() {
        assert!(
            (earliest..=latest).contains(&makespan),
            "{makespan} is not in {earliest}..={latest}"
        );
    }
}

/// Returns the order of the timetable's plans.
fn assert_right(timed: Timed, timetable: &Timetable) -> Relation {
    let list = indices(timetable.starts().map(|(task, _)| task));
    let place = |task| list.iter().position(|&listed| listed == task).unwrap();
    let order: Relation = timed
        .model
        .local_pairs()
        .into_iter()
        .filter(|&(one, other)| place(one) < place(other))
        .collect();
    let starts = timed.starts(&order).unwrap();
    assert!(timed.model.precedences.iter().all(|&(before, after)| place(before) < place(after)));
    assert!(
        list.len() == starts.len()
            && timetable.starts().all(|(task, start)| starts[task.index()] == start)
    );
    assert_eq!(timetable.makespan(), timed.makespan(&starts));
    order
}

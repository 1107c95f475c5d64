//! What applying and keeping a solution say after an edit, held against the rules that the agents have.
//! The `readers` fuzz target includes this file.

use std::collections::BTreeSet;

use arbitrary::{Result, Unstructured};
use precoord::{Budget, SearchOptions};
use precoord_host::{
    Error, Finding, Fit, KeepOptions, Rulebook, Solution, SolveOptions, Stored, Update,
};
use precoord_oracle::cases;
use precoord_oracle::model::{self, Model, Relation};
use precoord_read::{File, Instance, Options};
use serde_json::Value;

/// Task `n` of the model is named `n`.
fn instance(model: &Model) -> Instance {
    let mut instance = Instance::default();
    for (task, owner) in &model.owner {
        let agent = instance.add_agent(&owner.to_string());
        instance.add_task(task.to_string(), agent).unwrap();
    }
    for precedence in &model.precedences {
        let place = |task: usize| instance.task_named(&task.to_string()).unwrap();
        instance.add_precedence(place(precedence.0), place(precedence.1)).unwrap();
    }
    instance
}

fn written(mut solution: Solution) -> Value {
    let mut bytes = Vec::new();
    solution.write_json(&mut bytes).unwrap();
    serde_json::from_slice(&bytes).unwrap()
}

fn solved(instance: &Instance) -> Value {
    let mut options = SolveOptions::default();
    options.search = SearchOptions::default().with_effort(0);
    written(Rulebook::new(instance.clone()).unwrap().solve(&options, &()).unwrap())
}

fn stored(solution: &Value) -> Stored {
    Stored::read(File::new("rules.json", solution.to_string())).unwrap().value
}

fn update(solution: &Value, instance: Instance) -> Update {
    Update::new(stored(solution), instance).unwrap()
}

fn kept(update: &Update, options: &KeepOptions) -> Option<Value> {
    match update.keep(options, &()) {
        Err(Error::NeedsTightening(_) | Error::Contradiction(_) | Error::Undecided) => None,
        other => Some(written(other.unwrap())),
    }
}

fn relation(pairs: &Value) -> Relation {
    let task = |name: &Value| name.as_str().unwrap().parse().unwrap();
    pairs.as_array().unwrap().iter().map(|pair| (task(&pair[0]), task(&pair[1]))).collect()
}

fn rules(solution: &Value) -> Relation {
    solution["agents"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|agent| relation(&agent["rules"]))
        .collect()
}

/// Drops tasks and precedences, and adds routes and precedences. Returns the tasks that are gone,
/// and the new routes.
fn edit(model: &mut Model, bytes: &mut Unstructured) -> Result<(BTreeSet<usize>, Vec<Vec<usize>>)> {
    let (mut next, may_drop) = (model.owner.len(), bytes.ratio(1, 3)?);
    let gone: BTreeSet<_> =
        (0..next).filter(|_| may_drop && bytes.ratio(1, 6) == Ok(true)).collect();
    model.owner.retain(|task, _| !gone.contains(task));
    model.precedences = model::without(&model.precedences, &gone);
    model.precedences.retain(|_| !may_drop || bytes.ratio(7, 8) == Ok(true));
    let mut routes = Vec::new();
    for _ in 0..bytes.int_in_range(0..=3)? {
        let route: Vec<_> = (next..).take(bytes.int_in_range(1..=3)?).collect();
        for &task in &route {
            model.owner.insert(task, bytes.choose_index(3)?);
        }
        model.precedences.extend(model::chain(&route));
        next += route.len();
        routes.push(route);
    }
    let tasks: Vec<_> = model.owner.keys().copied().collect();
    let route_of = |task| routes.iter().position(|route| route.contains(&task));
    for _ in 0..if tasks.is_empty() { 0 } else { bytes.int_in_range(0..=4)? } {
        let link = (*bytes.choose(&tasks)?, *bytes.choose(&tasks)?);
        let joins_routes = route_of(link.0).is_some() && route_of(link.1).is_some();
        if !joins_routes && !model::has_cycle(&(&model.precedences | &[link].into())) {
            model.precedences.insert(link);
        }
    }
    Ok((gone, routes))
}

/// Applying calls coordinated only what is so under the agents' rules. The changes of keeping turn
/// those rules into the new ones, which are safe and keep the old order, and no routine task holds
/// up an urgent one.
pub(crate) fn task_tables(bytes: &mut Unstructured) -> Result<()> {
    let mut model = cases::instance(bytes)?;
    if model.owner.len() > 24 {
        return Ok(());
    }
    let solution = solved(&instance(&model));
    let (gone, routes) = edit(&mut model, bytes)?;
    let held = model::without(&model::closure(&rules(&solution)), &gone);
    let update = update(&solution, instance(&model));

    match stored(&solution).apply(instance(&model), &()) {
        Ok(Fit::Applied(mut applied)) => {
            assert!(model.inherited().is_subset(&held));
            let is_coordinated =
                applied.rulebook.check(Budget::DEFAULT, &()) == Finding::Coordinated;
            assert!(
                is_coordinated != model.can_deadlock(&held)
                    || (!is_coordinated && !applied.warnings.is_empty())
            );
        }
        Ok(Fit::Stale { .. }) => assert!(!model.inherited().is_subset(&held)),
        // Constraints on tasks that are gone are refused.
        Err(error) => assert!(error.to_string().contains("unknown task"), "{error}"),
    }

    let (urgent, mut options) =
        (routes.first().cloned().unwrap_or_default(), KeepOptions::default());
    options.urgent.extend(urgent.first().map(usize::to_string));
    (options.may_tighten, options.frees_rules) = (bytes.arbitrary()?, bytes.ratio(1, 3)?);
    let Some(result) = kept(&update, &options) else {
        assert!(!options.may_tighten || model::has_cycle(&(&held | &model.precedences)));
        return Ok(());
    };
    let [removed, added, tightened] =
        ["removed_rules", "added_rules", "tightened"].map(|key| relation(&result["changes"][key]));
    assert_eq!(&(&rules(&solution) - &removed) | &added, rules(&result));
    let order = model::closure(&rules(&result));
    assert!(model.inherited().is_subset(&order) && !model.can_deadlock(&order));
    let among_old = model::without(&order, &routes.concat().into_iter().collect());
    assert_eq!(&among_old - &held, tightened);
    assert!(
        (options.may_tighten || tightened.is_empty())
            && (options.frees_rules || held.is_subset(&order))
    );

    for route in routes.iter().skip(1) {
        let leads_to_old = model
            .precedences
            .iter()
            .any(|(one, other)| route.contains(one) && !route.contains(other));
        assert!(
            leads_to_old
                || !order.iter().any(|(one, other)| route.contains(one) && urgent.contains(other))
        );
    }
    Ok(())
}

/// However many first rows a log loses and last rows it gains, each visit keeps its name, and no
/// other visit gets it.
pub(crate) fn event_logs(bytes: &mut Unstructured) -> Result<()> {
    let rows = (0..bytes.int_in_range(1..=16)?)
        .map(|step| Ok(format!("p{},{},{step}\n", bytes.choose_index(3)?, bytes.choose_index(3)?)));
    let rows = rows.collect::<Result<Vec<_>>>()?;
    let log = |rows: &[String]| {
        let text = format!("case,agent,step\n{}", rows.concat());
        File::new("log.csv", text).instance(&Options::default()).unwrap().value
    };
    let (mut start, mut end) = (0, bytes.int_in_range(1..=rows.len())?);
    let mut previous = log(&rows[..end]);
    let mut solution = solved(&previous);
    for _ in 0..3 {
        (start, end) =
            (bytes.int_in_range(start..=end - 1)?, bytes.int_in_range(end..=rows.len())?);
        let update = update(&solution, log(&rows[start..end]));
        let new = update.instance();
        for visit in 0..new.task_count() {
            let first = new.stamps(visit).next().expect("each row has a time");
            let was = (0..previous.task_count())
                .position(|old| previous.stamps(old).any(|stamp| stamp == first));
            assert_eq!(previous.task_named(new.name(visit)), was);
        }
        solution = kept(&update, &KeepOptions::default()).expect("new rows lead to no old one");
        assert_eq!(solution["changes"].get("guessed"), None);
        previous = Instance::clone(new);
    }
    Ok(())
}

//! What `--with` and `--keep` say after an edit, held against the rules that the agents have.
//! The `readers` fuzz target includes this file.

use std::collections::BTreeSet;

use arbitrary::{Result, Unstructured};
use precoord::{Budget, SearchOptions};
use precoord_cli::confirm::Finding;
use precoord_cli::held::with::{Fit, With};
use precoord_cli::instance::Instance;
use precoord_cli::keep::{Kept, Old, Options, keep};
use precoord_cli::loaded::Loaded;
use precoord_cli::read::{self, Format, Source, TableOptions};
use precoord_cli::report::{Descent, Provenance, json};
use precoord_oracle::cases;
use precoord_oracle::model::{self, Model, Relation};
use serde_json::Value;

/// Task `n` of the model is named `n`.
fn instance(model: &Model) -> Instance {
    let mut instance = Instance::default();
    for (task, owner) in &model.owner {
        let agent = instance.agent(&owner.to_string());
        instance.add_task(task.to_string(), agent).unwrap();
    }
    let place = |task: usize| instance.tasks.get_index_of(&task.to_string()).unwrap();
    instance.precedences =
        model.precedences.iter().map(|&(one, other)| (place(one), place(other))).collect();
    instance
}

fn written(loaded: &mut Loaded, provenance: Provenance) -> Value {
    let (mut bytes, finish) = (Vec::new(), loaded.finish(None).unwrap());
    json::solution(&mut bytes, loaded, &provenance, &finish).unwrap();
    serde_json::from_slice(&bytes).unwrap()
}

fn solved(instance: &Instance) -> Value {
    let (mut memory, mut options) = (Vec::new(), SearchOptions::default());
    let mut loaded = Loaded::new(instance, &mut memory).unwrap();
    options.effort = 0;
    loaded.coordination.search(options).finish();
    written(
        &mut loaded,
        Provenance {
            method: "search",
            is_minimal: false,
            changes: None,
            descent: Descent::First(String::new()),
        },
    )
}

fn kept(new: &Instance, old: &Old, options: &Options) -> Option<Value> {
    let descent = Descent::Next(old.held.next_lineage(new).unwrap());
    let write = |Kept { mut loaded, changes, is_minimal, .. }: Kept| {
        written(
            &mut loaded,
            Provenance { method: "keep", is_minimal, changes: Some(changes), descent },
        )
    };
    keep(new, old, options, write).unwrap().ok()
}

fn source(text: impl ToString) -> Source {
    Source::decode(text.to_string().as_bytes(), None).unwrap()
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

/// `--with` calls coordinated only what is so under the agents' rules. The changes of `--keep` turn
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
    let (mut new, mut memory) = (instance(&model), Vec::new());

    // Constraints on tasks that are gone are refused.
    if let Ok(with) = With::parse(&source(&solution), &mut new) {
        let mut loaded = Loaded::new(&new, &mut memory).unwrap();
        let fit = with.apply(&mut loaded).unwrap();
        assert_eq!(matches!(fit, Fit::Applied { .. }), model.inherited().is_subset(&held));
        if let Fit::Applied { warnings } = fit {
            let is_coordinated =
                matches!(Finding::of(&mut loaded, Budget::DEFAULT), Finding::Coordinated);
            assert!(
                is_coordinated != model.can_deadlock(&held)
                    || (!is_coordinated && !warnings.is_empty())
            );
        }
    }

    let old = Old::parse(&source(&solution), &mut new).unwrap();
    let urgent = routes.first().cloned().unwrap_or_default();
    let options = Options {
        urgent: Vec::from_iter(
            urgent.first().and_then(|task| new.tasks.get_index_of(&task.to_string())),
        ),
        may_tighten: bytes.arbitrary()?,
        frees_rules: bytes.ratio(1, 3)?,
    };
    let Some(result) = kept(&new, &old, &options) else {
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
        let text = source(format!("case,agent,step\n{}", rows.concat()));
        read::parse_instance(&text, Some(Format::Csv), &TableOptions::default()).unwrap()
    };
    let (mut start, mut end) = (0, bytes.int_in_range(1..=rows.len())?);
    let mut previous = log(&rows[..end]);
    let mut solution = solved(&previous);
    for _ in 0..3 {
        (start, end) =
            (bytes.int_in_range(start..=end - 1)?, bytes.int_in_range(end..=rows.len())?);
        let mut new = log(&rows[start..end]);
        let old = Old::parse(&source(&solution), &mut new).unwrap();
        assert!(!old.held.is_guessed);
        for (name, stamps) in new.tasks.keys().zip(new.stamps.as_ref().unwrap()) {
            let was = previous
                .stamps
                .as_ref()
                .unwrap()
                .iter()
                .position(|cells| cells.contains(&stamps[0]));
            assert_eq!(previous.tasks.get_index_of(name), was);
        }
        solution = kept(&new, &old, &Options::default()).expect("new rows lead to no old one");
        previous = new;
    }
    Ok(())
}

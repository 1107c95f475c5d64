//! Cases from bytes, and the way between the model and the library. A model's task is the
//! library's task of that index.

use arbitrary::{Result, Unstructured};
use precoord::{AgentId, Coordination, Limits, Pair, TaskGraph, TaskId};

use crate::model::{self, Model, Relation};

/// Sizes at which a bitset gains a word or a chunk, or the controller profile is full.
pub const EDGES: [usize; 12] = [0, 1, 15, 16, 17, 31, 32, 33, 63, 64, 65, 128];

/// Memory that holds leftovers.
pub fn dirty(words: usize, bytes: &mut Unstructured) -> Result<Vec<u32>> {
    let mut random = fastrand::Rng::with_seed(bytes.arbitrary::<u8>()?.into());
    Ok(match bytes.int_in_range(0..=2)? {
        0 => vec![u32::MAX; words],
        1 => (0..words).map(|_| random.u32(..)).collect(),
        _ => (0..words).map(|_| random.u32(..40)).collect(),
    })
}

/// The items in an order that the bytes choose.
pub fn shuffled(mut items: Vec<usize>, bytes: &mut Unstructured) -> Result<Vec<usize>> {
    fastrand::Rng::with_seed(bytes.arbitrary::<u16>()?.into()).shuffle(&mut items);
    Ok(items)
}

/// An instance of a few agents: mostly tiny, else with many tasks of which few or all are linked.
pub fn instance(bytes: &mut Unstructured) -> Result<Model> {
    let agents = bytes.int_in_range(1..=5)?;
    let few = bytes.int_in_range(0..=11)?;
    let (tasks, linked) = match bytes.int_in_range(0..=15)? {
        0..=10 => (few, few),
        11 | 12 => (2 * few, 2 * few),
        13 | 14 => (*bytes.choose(&EDGES)?, few),
        _ => (*bytes.choose(&EDGES)?, 65),
    };
    let mut model = Model::default();
    for task in 0..tasks {
        model.owner.insert(task, bytes.choose_index(agents)?);
    }
    let mut order = shuffled((0..tasks).collect(), bytes)?;
    order.truncate(linked);
    // Routes that come back to an agent are what makes the check hard.
    let (is_routes, extra) = (bytes.arbitrary()?, bytes.int_in_range(0..=order.len())?);
    for (before, after) in model::chain(&order) {
        if is_routes && bytes.ratio(2, 3)? {
            model.precedences.insert((before, after));
        }
    }
    for _ in 0..if is_routes { extra / 4 } else { extra } {
        let (one, other) = (bytes.choose_index(order.len())?, bytes.choose_index(order.len())?);
        if one != other {
            model.precedences.insert((order[one.min(other)], order[one.max(other)]));
        }
    }
    Ok(model)
}

/// Routes that keep coming back to two busy agents, as patients do.
pub fn round_trips(bytes: &mut Unstructured) -> Result<Model> {
    let mut model = Model::default();
    for task in 0..bytes.int_in_range(12..=36)? {
        let agents = if bytes.ratio(1, 3)? { 2 } else { 9 };
        model.owner.insert(task, bytes.choose_index(agents)?);
        if task > 0 && bytes.ratio(3, 4)? {
            model.precedences.insert((task - 1, task));
        }
    }
    Ok(model)
}

/// The id of the agent of this number.
pub fn agent(agent: usize) -> AgentId {
    AgentId::from_index(agent as u32)
}

/// The id of a task that exists.
pub fn id(graph: &TaskGraph, task: usize) -> TaskId {
    graph.task_at(task).expect("a task of the model")
}

/// The id of the first task that ever has this index.
pub fn first_id(task: usize) -> TaskId {
    TaskId::from_bits(1 << 32 | task as u64)
}

/// Pairs of tasks that exist.
pub fn pairs(graph: &TaskGraph, relation: &Relation) -> Vec<Pair> {
    relation.iter().map(|&(before, after)| Pair::new(id(graph, before), id(graph, after))).collect()
}

/// The model's form of these pairs.
pub fn relation(pairs: impl IntoIterator<Item = Pair>) -> Relation {
    pairs.into_iter().map(|pair| (pair.before.index(), pair.after.index())).collect()
}

/// The model's form of these tasks.
pub fn indices(tasks: impl IntoIterator<Item = TaskId>) -> Vec<usize> {
    tasks.into_iter().map(TaskId::index).collect()
}

/// The number of tasks of each agent.
pub fn sizes(model: &Model) -> Vec<usize> {
    let agents = model.owner.values().max().map_or(0, |last| last + 1);
    (0..agents).map(|agent| model.tasks_of(agent).len()).collect()
}

/// Builds a model whose tasks count from 0.
pub fn build<'a>(model: &Model, limits: Limits, memory: &'a mut [u32]) -> Coordination<'a> {
    let mut graph = TaskGraph::new(limits, memory).unwrap();
    sizes(model).iter().for_each(|_| _ = graph.add_agent().unwrap());
    for (&task, &owner) in &model.owner {
        assert_eq!(graph.add_task(agent(owner)).unwrap().index(), task);
    }
    graph.add_precedences(&pairs(&graph, &model.precedences)).unwrap();
    Coordination::new(graph)
}

/// The added pairs, each times its agent's weight.
pub fn cost(coordination: &Coordination) -> u64 {
    let graph = coordination.task_graph();
    let of = |agent| {
        coordination.pairs_of(agent).unwrap().added * u64::from(graph.weight(agent).unwrap())
    };
    graph.agents().map(of).sum()
}

/// Builds a model in dirty memory that is just enough, or has room to spare. A third of the models get weights.
pub fn load<'a>(
    model: &Model,
    memory: &'a mut Vec<u32>,
    bytes: &mut Unstructured,
) -> Result<Coordination<'a>> {
    let limits = match bytes.arbitrary()? {
        true => Limits::CONTROLLER,
        false => Limits::for_agents(&sizes(model), model.precedences.len()),
    };
    *memory = dirty(limits.words(), bytes)?;
    let mut coordination = build(model, limits, memory);
    for &owner in model.owner.values().filter(|_| model.precedences.len() % 3 == 2) {
        let weight = [1, 1_000, 7, 7][(owner + model.owner.len()) % 4];
        coordination.set_weight(agent(owner), weight).unwrap();
    }
    Ok(coordination)
}

/// The library's instance as a model.
pub fn read_model(graph: &TaskGraph) -> Model {
    let owner = graph.tasks().map(|task| (task.index(), graph.agent_of(task).unwrap().index()));
    Model { owner: owner.collect(), precedences: relation(graph.precedences()) }
}

/// The local orders that the rules give, after holding every other view of them against the model.
pub fn read_order(coordination: &Coordination, model: &Model) -> Relation {
    let graph = coordination.task_graph();
    assert_eq!(&read_model(graph), model);
    let rules = relation(graph.agents().flat_map(|agent| coordination.rules(agent).unwrap()));
    let constraints =
        relation(graph.agents().flat_map(|agent| coordination.constraints(agent).unwrap()));
    let (order, inherited, all) = (model::closure(&rules), model.inherited(), model.local_pairs());
    assert!(!model::has_cycle(&rules) && order.is_subset(&all) && inherited.is_subset(&order));
    assert_eq!(rules, model::reduction(&order));
    assert_eq!(constraints, &rules - &inherited);
    let ordered =
        pairs(graph, &all).into_iter().filter(|&pair| coordination.is_ordered(pair).unwrap());
    assert_eq!(relation(ordered), order);

    let counts = coordination.pairs();
    let expected = [
        all.len() / 2,
        inherited.len(),
        order.len() - inherited.len(),
        all.len() / 2 - order.len(),
    ];
    assert_eq!(
        [counts.total, counts.inherited, counts.added, counts.free],
        expected.map(|count| count as u64)
    );
    for agent in graph.agents() {
        let own = indices(coordination.tasks_of(agent).unwrap());
        let count = |pairs: &Relation| {
            pairs.iter().filter(|(before, _)| own.contains(before)).count() as u64
        };
        let counts = coordination.pairs_of(agent).unwrap();
        assert_eq!(
            [
                2 * counts.total,
                counts.inherited,
                counts.inherited + counts.added,
                counts.total - counts.free
            ],
            [&all, &inherited, &order, &order].map(count)
        );
    }
    order
}

//! Named cases of the library's API.

use precoord::{
    AgentId, Batch, Budget, Capacity, Coordination, Digraph, Error, FvsError, FvsOptions, Guard,
    Limits, Pair, Route, SearchOptions, TaskGraph, TaskId, Verdict,
};
use precoord_oracle::cases::{agent, build, read_order, sizes};
use precoord_oracle::model::{Model, Relation};

fn model(
    owners: impl IntoIterator<Item = usize>,
    precedences: impl IntoIterator<Item = (usize, usize)>,
) -> Model {
    Model {
        owner: owners.into_iter().enumerate().collect(),
        precedences: precedences.into_iter().collect(),
    }
}

fn load<'a>(model: &Model, memory: &'a mut Vec<u32>) -> Coordination<'a> {
    let limits = Limits::for_agents(&sizes(model), model.precedences.len());
    *memory = vec![u32::MAX; limits.words()];
    build(model, limits, memory)
}

/// The paper's Example 3. Task `n` is its tₙ; task 0 only fills the place.
fn example_3() -> Model {
    model([3, 0, 1, 2, 0, 1, 2, 1, 2], [(1, 2), (2, 3), (6, 5), (5, 4), (7, 8)])
}

#[test]
fn choosing_as_example_3_does_gives_its_four_constraints() {
    let (model, mut memory) = (example_3(), Vec::new());
    let mut coordination = load(&model, &mut memory);
    let mut choices = [agent(2), agent(0)].into_iter();
    coordination.dp_star_with(|_| choices.next().unwrap()).unwrap();
    assert_eq!(read_order(&coordination, &model), Relation::from([(6, 3), (6, 8), (8, 3), (1, 4)]));
}

#[test]
fn a_split_that_later_ones_make_needless_is_undone() {
    let (model, mut memory) = (example_3(), Vec::new());
    let mut coordination = load(&model, &mut memory);
    let mut choices = [1, 2, 0].map(agent).into_iter();
    coordination.dp_star_with(|_| choices.next().unwrap()).unwrap();
    assert_eq!((choices.next(), coordination.pairs().added), (None, 4));
}

#[test]
fn a_bad_choice_of_agent_changes_nothing() {
    let (model, mut memory) = (example_3(), Vec::new());
    let mut coordination = load(&model, &mut memory);
    coordination.depth_partition();
    for choice in [0, 3, 9].map(agent) {
        assert_eq!(coordination.dp_star_with(|_| choice), Err(Error::CannotSplit(choice)));
        assert_eq!(coordination.pairs().added, 6);
    }
}

#[test]
fn the_levels_of_a_split_agent_stay_chained() {
    // Splitting agent 0 alone would look acyclic without the chain.
    let (model, mut memory) =
        (model([0, 0, 1, 1, 2, 3], [(2, 0), (4, 5), (5, 1), (1, 3)]), Vec::new());
    let (mut coordination, mut choices) = (load(&model, &mut memory), (0..2).map(agent));
    coordination.dp_star_with(|_| choices.next().unwrap()).unwrap();
    assert_eq!(read_order(&coordination, &model), Relation::from([(2, 3)]));
}

#[test]
fn a_long_chain_is_inherited_whole() {
    // Long enough for the wide passes that large instances take.
    let (model, mut memory) = (
        model((0..5_000).map(|task| task % 7), (1..5_000).map(|task| (task - 1, task))),
        Vec::new(),
    );
    let mut coordination = load(&model, &mut memory);
    assert_eq!(coordination.pairs().inherited, coordination.pairs().total);
    assert!(
        coordination
            .rules(agent(3))
            .unwrap()
            .map(|rule| (rule.before.index(), rule.after.index()))
            .eq((3..4_993).step_by(7).map(|task| (task, task + 7)))
    );
    assert!(matches!(coordination.check(Budget(0)), Verdict::Coordinated));
}

#[test]
fn the_search_finds_as_small_a_feedback_set_as_the_local_search() {
    let mut random = fastrand::Rng::with_seed(3);
    let arcs: Vec<_> = (0..500)
        .map(|_| [random.u32(..50), random.u32(50..100)])
        .enumerate()
        .map(|(at, [one, other])| if at % 2 == 0 { [one, other] } else { [other, one] })
        .collect();
    let mut memory = vec![0; Digraph::words(100, arcs.len())];
    let mut graph = Digraph::new(100, &arcs, &mut memory).unwrap();
    let [greedy, searched] = [0, 10].map(|effort| {
        let mut options = FvsOptions::default();
        options.effort = effort;
        graph.blackout_fvs(options).unwrap().len() as u64
    });
    let mut more_memory = vec![0; graph.reduction_limits().words()];
    let mut coordination =
        Coordination::new(graph.reduce_to_coordination(&mut more_memory).unwrap());
    assert!(searched < greedy);
    assert_eq!(coordination.search(SearchOptions::default()).finish().added, searched);
    assert!(matches!(coordination.check(Budget::DEFAULT), Verdict::Coordinated));
}

#[test]
fn a_kernel_too_large_for_hitting_cycles_is_annealed_to_below_the_greedy() {
    let mut random = fastrand::Rng::with_seed(1);
    let arcs: Vec<_> = (0..12_000).map(|_| [random.u32(..3_000), random.u32(..3_000)]).collect();
    let mut memory = vec![0; Digraph::words(3_000, arcs.len())];
    let mut graph = Digraph::new(3_000, &arcs, &mut memory).unwrap();
    let [greedy, searched] = [0, 2].map(|effort| {
        let mut options = FvsOptions::default();
        options.effort = effort;
        graph
            .blackout_fvs(options)
            .unwrap()
            .iter()
            .map(|&vertex| vertex as usize)
            .collect::<std::collections::BTreeSet<_>>()
    });
    let arcs = arcs.iter().map(|&[tail, head]| (tail as usize, head as usize)).collect();
    assert!(searched.len() < greedy.len());
    assert!(!precoord_oracle::model::has_cycle(&precoord_oracle::model::without(&arcs, &searched)));
}

#[test]
fn errors_say_which_capacity_ran_out() {
    let limits = Limits::new(1, 200, 0).with_tasks_per_agent(1);
    let mut memory = vec![0; limits.words()];
    assert_eq!(
        TaskGraph::new(limits, &mut memory[1..]).err(),
        Some(Error::MemoryTooSmall(limits.words()))
    );
    let mut graph = TaskGraph::new(limits, &mut memory).unwrap();
    let only = graph.add_agent().unwrap();
    assert_eq!(graph.add_agent(), Err(Error::Full(Capacity::Agents)));
    assert_eq!(
        (0..200).find_map(|_| graph.add_task(only).err()),
        Some(Error::Full(Capacity::TasksPerAgent))
    );
    let pair = Pair::new(graph.task_at(0).unwrap(), graph.task_at(1).unwrap());
    assert_eq!(graph.add_precedences(&[pair]), Err(Error::Full(Capacity::Precedences)));
    assert_eq!(Route::<1>::through([only, only]).err(), Some(Error::Full(Capacity::Tasks)));
}

#[test]
fn tasks_per_agent_is_a_promise_and_no_cap() {
    let limits = Limits::new(16, 128, 0).with_tasks_per_agent(8);
    for (agents, fitting) in [(16, 128), (1, 65)] {
        let mut memory = vec![0; limits.words()];
        let mut graph = TaskGraph::new(limits, &mut memory).unwrap();
        (0..agents).for_each(|_| _ = graph.add_agent().unwrap());
        let added = (0..).take_while(|task| graph.add_task(agent(task % agents)).is_ok());
        assert_eq!(added.count(), fitting);
    }
}

#[test]
fn sizes_past_the_limits_are_refused_without_overflow() {
    let huge = [
        Limits::new(usize::MAX, 1, 1),
        Limits::new(1, usize::MAX, 1),
        Limits::new(1, 1, usize::MAX),
        Limits::new(1, Limits::MAX_TASKS, 1).with_tasks_per_agent(usize::MAX),
        Limits::for_agents(&[usize::MAX, 7], 0),
    ];
    for limits in huge {
        assert_eq!(
            (limits.words(), TaskGraph::new(limits, &mut []).err()),
            (0, Some(Error::LimitsTooLarge))
        );
    }
    assert_eq!(Digraph::new(usize::MAX, &[], &mut []).err(), Some(Error::LimitsTooLarge));
}

#[test]
fn rules_that_are_assumed_coordinated_are_not_checked_until_they_change() {
    let mut memory = [0; Limits::CONTROLLER.words()];
    let mut coordination = build(&example_3(), Limits::CONTROLLER, &mut memory);
    coordination.assume_coordinated();
    assert!(coordination.admit(Batch::new(&[], &[])).is_ok());
    coordination.set_constraints(&[]).unwrap();
    assert_eq!(coordination.admit(Batch::new(&[], &[])).err(), Some(Error::NotCoordinated));
}

#[test]
fn unknown_ids_are_errors() {
    let mut memory = [0; Limits::CONTROLLER.words()];
    let mut coordination = build(&example_3(), Limits::CONTROLLER, &mut memory);
    let (nobody, known) = (AgentId::from_index(4), coordination.task_graph().task_at(0).unwrap());
    assert_eq!(coordination.rules(nobody).err(), Some(Error::UnknownAgent(nobody)));
    assert_eq!(coordination.admit(Batch::new(&[], &[])).err(), Some(Error::NotCoordinated));
    coordination.dp_star();
    assert_eq!(
        coordination.admit(Batch::new(&[nobody], &[])).err(),
        Some(Error::UnknownAgent(nobody))
    );
    for unknown in [TaskId::from_bits(0), TaskId::from_bits(u64::MAX), TaskId::in_batch(1)] {
        let (pairs, error) = ([Pair::new(known, unknown)], Some(Error::UnknownTask(unknown)));
        assert_eq!(coordination.admit(Batch::new(&[agent(0)], &pairs)).err(), error);
        assert_eq!(coordination.set_constraints(&pairs).err(), error);
        assert_eq!(coordination.merge(&[unknown]).err(), error);
        assert_eq!(Guard::new(&[known], &pairs, &mut [0; Guard::words(1)]).err(), error);
    }
    assert_eq!(
        Guard::new(&[known, known], &[], &mut [0; Guard::words(2)]).err(),
        Some(Error::RepeatedTask(known))
    );
}

#[test]
fn a_digraph_refuses_what_does_not_fit_its_vertices() {
    let mut memory = [0; Digraph::words(2, 1)];
    assert_eq!(Digraph::new(2, &[[0, 2]], &mut memory).err(), Some(Error::UnknownVertex(2)));
    let (mut graph, mut options) =
        (Digraph::new(2, &[[0, 1]], &mut memory).unwrap(), FvsOptions::default());
    options.blackout = &[2];
    assert_eq!(graph.blackout_fvs(options), Err(FvsError::UnknownVertex(2)));
    options.weights = &[1];
    assert_eq!(graph.blackout_fvs(options), Err(FvsError::WeightCount));
}

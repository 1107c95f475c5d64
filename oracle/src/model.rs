//! Coordination, slowly and plainly.

use std::collections::{BTreeMap, BTreeSet};

/// Pairs `(before, after)`.
pub type Relation = BTreeSet<(usize, usize)>;

/// The transitive closure.
pub fn closure(relation: &Relation) -> Relation {
    let mut closed = Relation::new();
    for &(start, first) in relation {
        let mut pending = vec![first];
        while let Some(reached) = pending.pop() {
            if closed.insert((start, reached)) {
                pending.extend(afters(relation, reached));
            }
        }
    }
    closed
}

fn afters(relation: &Relation, before: usize) -> impl Iterator<Item = usize> {
    relation.range((before, 0)..(before + 1, 0)).map(|&(_, after)| after)
}

/// Whether a relation has a cycle: something is left when sources are taken away.
pub fn has_cycle(relation: &Relation) -> bool {
    let mut left: Vec<_> = relation.iter().copied().collect();
    loop {
        let (count, heads) = (left.len(), left.iter().map(|pair| pair.1).collect::<BTreeSet<_>>());
        left.retain(|(tail, _)| heads.contains(tail));
        if left.len() == count {
            return count > 0;
        }
    }
}

/// The pairs of a transitive relation that have nothing in between.
pub fn reduction(order: &Relation) -> Relation {
    let is_direct = |&(before, after): &(usize, usize)| {
        !afters(order, before).any(|middle| order.contains(&(middle, after)))
    };
    order.iter().copied().filter(is_direct).collect()
}

/// Each item with the next.
pub fn chain(items: &[usize]) -> Relation {
    items.windows(2).map(|pair| (pair[0], pair[1])).collect()
}

/// Whether `cycle` repeats nothing, and the relation leads round it.
pub fn is_cycle_of(cycle: &[usize], relation: &Relation) -> bool {
    let is_simple = cycle.iter().collect::<BTreeSet<_>>().len() == cycle.len();
    let round: Vec<_> = cycle.iter().chain(cycle.first()).copied().collect();
    !cycle.is_empty() && is_simple && chain(&round).is_subset(relation)
}

/// The pairs that have neither end in `removed`.
pub fn without(relation: &Relation, removed: &BTreeSet<usize>) -> Relation {
    relation
        .iter()
        .copied()
        .filter(|(one, other)| !removed.contains(one) && !removed.contains(other))
        .collect()
}

/// The size of a smallest feedback vertex set, by trying every set.
pub fn smallest_feedback_set(vertices: usize, arcs: &Relation) -> usize {
    let sets = (0..1_u32 << vertices)
        .map(|bits| (0..vertices).filter(|vertex| bits >> vertex & 1 == 1).collect());
    sets.filter(|set| !has_cycle(&without(arcs, set)))
        .map(|set| set.len())
        .min()
        .expect("all vertices will do")
}

/// An instance.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    /// Each task's agent.
    pub owner: BTreeMap<usize, usize>,
    /// The precedences.
    pub precedences: Relation,
}

impl Model {
    fn is_local(&self, &(one, other): &(usize, usize)) -> bool {
        self.owner[&one] == self.owner[&other]
    }

    /// The precedences between two agents.
    pub fn crossing(&self) -> Relation {
        self.precedences.iter().copied().filter(|pair| !self.is_local(pair)).collect()
    }

    /// The arcs of the agent dependency graph.
    pub fn agent_graph(&self) -> Relation {
        self.crossing().iter().map(|(one, other)| (self.owner[one], self.owner[other])).collect()
    }

    /// An agent's tasks.
    pub fn tasks_of(&self, agent: usize) -> Vec<usize> {
        self.owner.iter().filter(|&(_, &owner)| owner == agent).map(|(&task, _)| task).collect()
    }

    /// Every two tasks of one agent, both ways round.
    pub fn local_pairs(&self) -> Relation {
        let tasks = || self.owner.keys().copied();
        let pairs = tasks().flat_map(|one| tasks().map(move |other| (one, other)));
        pairs.filter(|pair| pair.0 != pair.1 && self.is_local(pair)).collect()
    }

    /// All inherited orders.
    pub fn inherited(&self) -> Relation {
        closure(&self.precedences).into_iter().filter(|pair| self.is_local(pair)).collect()
    }

    /// All local orders, unless the constraints leave an agent without a plan.
    pub fn local_order(&self, constraints: &Relation) -> Option<Relation> {
        let order = &self.inherited() | constraints;
        (!has_cycle(&order)).then(|| closure(&order))
    }

    /// The definition: whether some combination of local plans has a cycle with the precedences.
    /// Tasks without precedences are left out of the plans. `None` if there are too many plans.
    pub fn some_plans_deadlock(&self, order: &Relation) -> Option<bool> {
        let linked: BTreeSet<_> =
            self.precedences.iter().flat_map(|&(one, other)| [one, other]).collect();
        Some(self.combinations(order, &linked)?.iter().any(has_cycle))
    }

    /// The precedences with each combination of plans for these tasks. `None` if there are too many.
    pub fn combinations(
        &self,
        order: &Relation,
        planned: &BTreeSet<usize>,
    ) -> Option<Vec<Relation>> {
        let mut combinations = vec![self.precedences.clone()];
        for agent in self.owner.values().collect::<BTreeSet<_>>() {
            let tasks: Vec<_> =
                self.tasks_of(*agent).into_iter().filter(|task| planned.contains(task)).collect();
            let plans = (tasks.len() <= 6).then(|| plans(&tasks, order))?;
            if plans.len() * combinations.len() > 1500 {
                return None;
            }
            combinations = combinations
                .iter()
                .flat_map(|joint| plans.iter().map(move |plan| joint | &chain(plan)))
                .collect();
        }
        Some(combinations)
    }

    /// The same, by looking for a cycle of crossing precedences that visits each agent once and
    /// takes no step against its order. The check invariant holds this against the definition.
    pub fn can_deadlock(&self, order: &Relation) -> bool {
        let crossing = self.crossing();
        let entries: BTreeSet<_> = crossing.iter().map(|pair| pair.1).collect();
        entries.into_iter().any(|start| {
            self.returns_to(start, &[start].into(), &[self.owner[&start]], order, &crossing)
        })
    }

    fn returns_to(
        &self,
        start: usize,
        entries: &BTreeSet<usize>,
        visited: &[usize],
        order: &Relation,
        crossing: &Relation,
    ) -> bool {
        let mut next = BTreeMap::<usize, BTreeSet<usize>>::new();
        for &(exit, head) in
            crossing.iter().filter(|(exit, _)| visited.last() == Some(&self.owner[exit]))
        {
            if entries.iter().any(|&entry| !order.contains(&(exit, entry))) {
                next.entry(self.owner[&head]).or_default().insert(head);
            }
        }
        // A cycle is found from its lowest agent.
        next.iter().any(|(&agent, heads)| {
            heads.contains(&start)
                || (agent > visited[0]
                    && !visited.contains(&agent)
                    && self.returns_to(
                        start,
                        heads,
                        &[visited, &[agent]].concat(),
                        order,
                        crossing,
                    ))
        })
    }

    /// Whether no added rule can be freed.
    pub fn is_minimal(&self, order: &Relation) -> bool {
        (&reduction(order) - &self.inherited())
            .into_iter()
            .all(|rule| self.can_deadlock(&(order - &[rule].into())))
    }

    /// Whether some way to order or not order each of `open` is coordinated and adds to `order`
    /// no pair that `is_fixed`.
    pub fn can_be_coordinated(
        &self,
        order: &Relation,
        open: &[(usize, usize)],
        is_fixed: &dyn Fn(&(usize, usize)) -> bool,
    ) -> bool {
        let Some((&(one, other), rest)) = open.split_first() else {
            return !self.can_deadlock(order);
        };
        [vec![], vec![(one, other)], vec![(other, one)]].into_iter().any(|added| {
            self.local_order(&(order | &added.into_iter().collect())).is_some_and(|more| {
                !more.difference(order).any(is_fixed)
                    && self.can_be_coordinated(&more, rest, is_fixed)
            })
        })
    }
}

/// Every sequence of `tasks` that respects a transitive order.
fn plans(tasks: &[usize], order: &Relation) -> Vec<Vec<usize>> {
    let firsts =
        tasks.iter().filter(|&&first| !tasks.iter().any(|&task| order.contains(&(task, first))));
    let starting_with = |&first: &usize| {
        let rest: Vec<_> = tasks.iter().copied().filter(|&task| task != first).collect();
        plans(&rest, order).into_iter().map(move |plan| [vec![first], plan].concat())
    };
    if tasks.is_empty() { vec![vec![]] } else { firsts.flat_map(starting_with).collect() }
}

use std::collections::BTreeSet;

use arbitrary::{Result, Unstructured};
use precoord::{
    Batch, Budget, Capacity, Coordination, Error, Limits, Pair, SearchOptions, TaskGraph, TaskId,
};

use super::solve::safe_order;
use crate::cases::{self, agent, dirty, indices, relation};
use crate::model::{self, Model, Relation};

const MOST_AGENTS: usize = 5;

struct World<'a> {
    coordination: Coordination<'a>,
    model: Model,
    order: Relation,
    most_tasks: usize,
    most_precedences: usize,
    stale: Vec<TaskId>,
}

/// Any run of admissions and retirements, up to and past capacity, stays coordinated and keeps the
/// old order, and a refused call changes nothing. Old tasks become ordered only where no other way
/// exists, or else the admission says so.
pub fn online(bytes: &mut Unstructured) -> Result<()> {
    let most_tasks = if bytes.ratio(1, 8)? {
        *bytes.choose(&cases::EDGES[..8])?
    } else {
        bytes.int_in_range(0..=14)?
    };
    let most_precedences = bytes.int_in_range(most_tasks / 2..=2 * most_tasks)?;
    let limits = Limits::new(MOST_AGENTS, most_tasks, most_precedences);
    let mut memory = dirty(limits.words(), bytes)?;
    let mut graph = TaskGraph::new(limits, &mut memory).unwrap();
    (0..bytes.int_in_range(1..=4)?).for_each(|_| _ = graph.add_agent().unwrap());
    let coordination = Coordination::new(graph);
    let mut world = World {
        coordination,
        model: Model::default(),
        order: Relation::new(),
        most_tasks,
        most_precedences,
        stale: Vec::new(),
    };
    for _ in 0..bytes.int_in_range(0..=24)? {
        match bytes.int_in_range(0..=15)? {
            0..=10 => world.admit(bytes)?,
            11..=13 => world.retire(bytes)?,
            14 => world.free(bytes)?,
            _ => {
                let mut options = SearchOptions::default();
                options.effort = 0;
                world.coordination.search(options).step(Budget(bytes.int_in_range(0..=2000)?));
                world.order = safe_order(&world.coordination, &world.model);
            }
        }
    }
    Ok(())
}

impl World<'_> {
    fn ids(&self) -> Vec<TaskId> {
        self.coordination.task_graph().tasks().collect()
    }

    fn free(&mut self, bytes: &mut Unstructured) -> Result<()> {
        let budget = if bytes.arbitrary()? {
            Budget::DEFAULT
        } else {
            Budget(bytes.int_in_range(0..=3000)?)
        };
        let is_minimal = self.coordination.free_needless_rules(budget).unwrap();
        let order = safe_order(&self.coordination, &self.model);
        assert!(order.is_subset(&self.order) && (is_minimal || budget != Budget::DEFAULT));
        assert!(!is_minimal || self.model.is_minimal(&order));
        self.order = order;
        Ok(())
    }

    /// Finished tasks have no predecessor left; cancelled ones are any.
    fn retire(&mut self, bytes: &mut Unstructured) -> Result<()> {
        let (mut leaving, is_cancelling) = (Vec::new(), bytes.arbitrary()?);
        for task in self.ids() {
            let is_first = self.model.precedences.iter().all(|pair| pair.1 != task.index());
            leaving.extend((bytes.ratio(1, 3)? && (is_cancelling || is_first)).then_some(task));
        }
        if let Ok(&stale) = bytes.choose(&self.stale) {
            assert_eq!(
                self.coordination.retire(&[&leaving[..], &[stale]].concat()),
                Err(Error::UnknownTask(stale))
            );
        }
        self.coordination.retire(&leaving).unwrap();
        let gone = BTreeSet::from_iter(indices(leaving.iter().copied()));
        self.model.owner.retain(|task, _| !gone.contains(task));
        self.model.precedences = model::without(&self.model.precedences, &gone);
        self.order = model::without(&self.order, &gone);
        assert_eq!(safe_order(&self.coordination, &self.model), self.order);
        self.stale.extend(leaving);
        Ok(())
    }

    fn admit(&mut self, bytes: &mut Unstructured) -> Result<()> {
        let (old_ids, old_agents) = (self.ids(), self.coordination.task_graph().agent_count());
        let new_agents = usize::from(bytes.ratio(1, 12)?);
        let count = bytes.int_in_range(0..=4)?;
        let owners = (0..count)
            .map(|_| bytes.choose_index(old_agents + new_agents).map(agent))
            .collect::<Result<Vec<_>>>()?;
        let new_ids: Vec<_> = (0..count).map(TaskId::in_batch).collect();
        let mut precedences: Vec<_> =
            new_ids.windows(2).map(|step| Pair::new(step[0], step[1])).collect();
        precedences.truncate(bytes.int_in_range(0..=6)?);
        for _ in 0..bytes.int_in_range(0..=5_usize)?.saturating_sub(2) {
            let [befores, afters] = [bytes.arbitrary()?, bytes.arbitrary()?]
                .map(|is_old| if is_old { &old_ids } else { &new_ids });
            if let (Ok(&before), Ok(&after)) = (bytes.choose(befores), bytes.choose(afters)) {
                precedences.push(Pair::new(before, after));
            }
        }
        let mut batch = Batch::new(&owners, &precedences);
        (batch.new_agents, batch.is_urgent) = (new_agents, bytes.ratio(1, 4)?);

        let behind: Vec<_> =
            old_ids.iter().copied().filter(|_| bytes.ratio(1, 6) == Ok(true)).collect();
        batch.behind = &behind;
        if bytes.ratio(1, 4)? {
            batch.budget = Budget(0);
        }

        // New tasks take the lowest free slots.
        let slots: Vec<_> =
            (0..).filter(|slot| !self.model.owner.contains_key(slot)).take(owners.len()).collect();
        let slot = |id: TaskId| if new_ids.contains(&id) { slots[id.index()] } else { id.index() };
        let mut grown = self.model.clone();
        grown.owner.extend(slots.iter().copied().zip(owners.iter().map(|owner| owner.index())));
        grown
            .precedences
            .extend(precedences.iter().map(|pair| (slot(pair.before), slot(pair.after))));
        let new = BTreeSet::from_iter(slots.iter().copied());

        let (mut tightened, may_tighten) = (Vec::new(), bytes.ratio(1, 3)?);
        let outcome = match may_tighten {
            true => self.coordination.admit_tightening(batch, |pair| tightened.push(pair)),
            false => self.coordination.admit(batch),
        };
        let mut is_proven = true;
        let outcome = outcome.map(|admission| {
            assert_eq!(indices(admission.tasks()), slots);
            assert!(
                !admission.has_tightened_undecided()
                    || (batch.budget == Budget(0) && !tightened.is_empty())
            );
            is_proven = !admission.has_tightened_undecided();
            relation(
                (0..old_agents + new_agents)
                    .flat_map(|owner| admission.new_rules(agent(owner)).unwrap()),
            )
        });
        match outcome {
            Ok(new_rules) => {
                let order = safe_order(&self.coordination, &grown);
                let old_order = &self.order | &relation(tightened.iter().copied());
                assert_eq!(old_order.len(), self.order.len() + tightened.len());
                assert_eq!(model::without(&order, &new), old_order);
                assert_eq!(model::closure(&(&old_order | &new_rules)), order);
                if is_proven && !tightened.is_empty() {
                    self.hold_refusal(&grown, &new);
                }
                if batch.is_urgent && behind.is_empty() {
                    hold_urgency(&grown, &order, &new);
                }
                if precedences.iter().all(|pair| new_ids.contains(&pair.after)) {
                    let ahead = indices(behind.iter().copied());
                    assert!(
                        !order.iter().any(|pair| new.contains(&pair.0) && ahead.contains(&pair.1))
                    );
                }
                (self.model, self.order) = (grown, order);
                return Ok(());
            }
            Err(Error::Cycle) => {
                let cycle: Vec<_> =
                    self.coordination.task_graph().refused_cycle().map(slot).collect();
                assert!(model::is_cycle_of(&cycle, &grown.precedences));
            }
            Err(Error::Full(Capacity::Agents)) => assert!(old_agents + new_agents > MOST_AGENTS),
            Err(Error::Full(Capacity::Tasks)) => assert!(grown.owner.len() > self.most_tasks),
            Err(Error::Full(Capacity::Precedences)) => {
                assert!(grown.precedences.len().max(precedences.len()) > self.most_precedences)
            }
            Err(Error::Contradiction(rule)) => {
                assert!(
                    relation([rule]).is_subset(&self.order)
                        && model::has_cycle(&(&self.order | &grown.precedences))
                );
            }
            Err(Error::NeedsTightening(pair)) => {
                assert!(!may_tighten && !relation([pair]).is_subset(&self.order));
                assert!([pair.before, pair.after].iter().all(|task| old_ids.contains(task)));
                assert!(precedences.iter().any(|pair| old_ids.contains(&pair.before)));
                assert!(precedences.iter().any(|pair| old_ids.contains(&pair.after)));
                self.hold_refusal(&grown, &new);
            }
            Err(Error::Undecided) => assert!(!may_tighten && batch.budget == Budget(0)),
            Err(other) => panic!("{other}"),
        }
        assert!(tightened.is_empty());
        assert_eq!(
            (self.ids(), self.coordination.task_graph().agent_count()),
            (old_ids, old_agents)
        );
        assert_eq!(safe_order(&self.coordination, &self.model), self.order);
        Ok(())
    }

    /// Where it can be tried out, no choice of new rules would have done.
    fn hold_refusal(&self, grown: &Model, new: &BTreeSet<usize>) {
        let is_old = |pair: &(usize, usize)| !new.contains(&pair.0) && !new.contains(&pair.1);
        let open: Vec<_> = grown
            .local_pairs()
            .into_iter()
            .filter(|pair| pair.0 < pair.1 && !is_old(pair))
            .collect();
        let order = grown
            .local_order(&self.order)
            .filter(|order| !order.difference(&self.order).any(is_old));
        if let (Some(order), ..=6) = (order, open.len()) {
            assert!(
                !grown.can_be_coordinated(&order, &open, &is_old),
                "{grown:?} {order:?} {new:?}"
            );
        }
    }
}

/// An urgent task waits for an old one only if its batch has precedences from old tasks, and then
/// only by rules that cannot be freed.
fn hold_urgency(model: &Model, order: &Relation, new: &BTreeSet<usize>) {
    let enters = |&(before, after): &(usize, usize)| !new.contains(&before) && new.contains(&after);
    assert!(model.precedences.iter().any(enters) || !order.iter().any(enters));
    for rule in (&model::reduction(order) - &model.inherited()).into_iter().filter(enters) {
        assert!(model.can_deadlock(&(order - &[rule].into())));
    }
}

//! Cancels and moves tasks, as the documentation of `cancel` tells an application to.

use precoord::{AgentId, Batch, Coordination, Error, Pair, TaskId};

use super::{Flaw, World, holding};
use crate::cases::agent;

/// A reset loses this, so a move that it interrupts ends as a cancellation.
#[derive(Default)]
pub(super) struct Moves {
    /// The cancelled tasks that are to go to another agent.
    targets: Vec<(TaskId, AgentId)>,
    /// The old and the new id of each task that was moved since the last save.
    unsaved: Vec<(TaskId, TaskId)>,
}

impl Moves {
    pub(super) fn cancel_or_move(&mut self, coordination: &mut Coordination, world: &mut World) {
        let graph = coordination.task_graph();
        let is_published = |task: &TaskId| self.unsaved.iter().all(|(_, new)| new != task);
        let Some(task) = world.random.choice(Vec::from_iter(graph.tasks().filter(is_published)))
        else {
            return;
        };
        if !world.mishap(20) || coordination.is_cancelled(task) == Ok(true) {
            return;
        }
        if world.random.bool() {
            self.targets.push((task, agent(world.random.usize(..graph.agent_count()))));
        }
        world.plant.note_cancelled(task);
        world.tally.cancellations += 1;
        if world.has(Flaw::CancelsAtOnce) {
            let precedences: Vec<_> = graph.precedences().collect();
            coordination.retire(&[task]).unwrap();
            self.complete(coordination, &precedences, world);
        } else if let Err(error) = coordination.cancel(&[task]) {
            assert!(error == Error::UnknownTask(task) && world.plant.has_ended(task), "{error}");
            self.give_up(task, world);
        }
    }

    /// The task is finished where it was.
    pub(super) fn give_up(&mut self, task: TaskId, world: &mut World) {
        if self.targets.extract_if(.., |(moved, _)| *moved == task).count() > 0 {
            world.note("moves that came too late");
        }
    }

    /// Admits anew the tasks that have just left, with the precedences that they had.
    pub(super) fn complete(
        &mut self,
        coordination: &mut Coordination,
        precedences: &[Pair],
        world: &mut World,
    ) {
        let is_there = |task| coordination.task_graph().agent_of(task).is_ok();
        let (left, owners): (Vec<_>, Vec<_>) =
            self.targets.extract_if(.., |(task, _)| !is_there(*task)).unzip();
        if left.is_empty() {
            return;
        }
        let now = |task| match left.iter().position(|&old| old == task) {
            Some(place) => Some(TaskId::in_batch(place as u32)),
            None => is_there(task).then_some(task),
        };
        let theirs = precedences
            .iter()
            .filter(|pair| left.contains(&pair.before) || left.contains(&pair.after));
        let theirs = Vec::from_iter(
            theirs.filter_map(|pair| Some(Pair::new(now(pair.before)?, now(pair.after)?))),
        );
        let batch = Batch::new(&owners, &theirs);
        if !world.plant.parts.traits.is_empty() {
            // A move that cannot be proven safe ends as a cancellation.
            let admitted = holding::admit(coordination, batch, world).unwrap_or_default();
            return self.unsaved.extend(left.into_iter().zip(admitted));
        }
        match coordination.admit_tightening(batch, |_| {}) {
            Ok(admission) => self.unsaved.extend(left.into_iter().zip(admission.tasks())),
            Err(error) => assert!(world.flaw.is_some(), "{error}"),
        }
    }

    pub(super) fn publish(&mut self, world: &mut World) {
        for (old, new) in self.unsaved.drain(..) {
            world.plant.note_move(old, new);
            world.note("moves");
        }
    }
}

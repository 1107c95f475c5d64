//! The coordinator's controller.

use precoord::{
    Batch, Budget, Coordination, Error, Pair, SearchOptions, StationReport, TaskGraph, TaskId,
    TaskState,
};
use self_cell::MutBorrow;

use super::link::Party;
use super::moves::Moves;
use super::storage::Storage;
use super::{Coordinate, Flaw, LIMITS, Reset, STATION_BYTES, World, forgery, holding, owned};
use crate::cases::agent;

owned!(OwnedCoordination, u32, Coordination);

pub(super) struct Coordinator {
    agent_count: usize,
    storage: Storage,
    live: OwnedCoordination,
    /// The revision that each station last reported. A reset loses it.
    heard: Vec<u32>,
    /// Whether it reads no report until all work is done. Retiring would hide that peers hear
    /// nothing, as each new brief releases those who wait.
    ignores_reports: bool,
    moves: Moves,
}

/// Restores, or else begins a lineage: nothing was sent of one whose first image is missing.
fn boot(agent_count: usize, storage: &Storage, world: &mut World) -> OwnedCoordination {
    OwnedCoordination::new(MutBorrow::new(vec![0xA5A5; LIMITS.words()]), |memory| {
        let mut coordination =
            Coordination::new(TaskGraph::new(LIMITS, memory.borrow_mut()).unwrap());
        if let Err(error) = coordination.restore(&storage.slots()) {
            assert_eq!(error, Error::Damaged);
            let mut batch = Batch::new(&[], &[]);
            batch.new_agents = agent_count;
            coordination.admit(batch).unwrap();
            coordination.begin_lineage(world.random.u64(..));
        }
        coordination
    })
}

impl Coordinator {
    pub(super) fn new(agent_count: usize, world: &mut World) -> Self {
        let storage = Storage::default();
        Self {
            agent_count,
            live: boot(agent_count, &storage, world),
            storage,
            heard: vec![0; agent_count],
            ignores_reports: world.random.bool(),
            moves: Moves::default(),
        }
    }
}

impl Coordinate for Coordinator {
    fn is_empty(&self) -> bool {
        self.live.with_dependent(|_, coordination| coordination.task_graph().task_count() == 0)
    }

    fn is_listening(&self) -> bool {
        !self.ignores_reports
    }

    fn tick(&mut self, world: &mut World) {
        self.ignores_reports &= world.is_stormy || !world.plant.is_all_done();
        let Self { live, storage, heard, ignores_reports, moves, .. } = self;
        let outcome = live.with_dependent_mut(|_, coordination| {
            for message in
                world.arrivals(Party::Coordinator).into_iter().filter(|_| !*ignores_reports)
            {
                take_report(coordination, &message, heard, moves, world);
            }
            // Nothing is cancelled without an answer, so one that reads none does not try.
            if !*ignores_reports {
                moves.cancel_or_move(coordination, world);
            }
            ask_a_person(coordination, moves, world);
            match world.plant.parts.traits.is_empty() {
                true => change(coordination, world),
                false => holding::change(coordination, world),
            }
            publish(coordination, storage, heard, moves, world)
        });
        if outcome.is_err() || world.mishap(300) {
            world.tally.resets += 1;
            self.live = boot(self.agent_count, &self.storage, world);
            self.heard.fill(0);
            self.moves = Moves::default();
        }
    }
}

fn take_report(
    coordination: &mut Coordination,
    message: &[u8],
    heard: &mut [u32],
    moves: &mut Moves,
    world: &mut World,
) {
    let precedences: Vec<_> = coordination.task_graph().precedences().collect();
    for task in StationReport::read(message).iter().flat_map(StationReport::tasks) {
        if task.state == TaskState::Finished {
            moves.give_up(task.id, world);
        }
    }
    match coordination.take_report(message, |task| world.plant.note_late(task)) {
        Ok(report) => {
            heard[report.agent.index()] = report.revision;
            report.is_lost.then(|| world.plant.parts.put_aside(report.agent.index()));
        }
        Err(Error::Damaged) => return,
        Err(other) => return assert!(world.flaw.is_some(), "{other}"),
    }
    moves.complete(coordination, &precedences, world);
    if world.has(Flaw::RetiresAtOnce) {
        forgery::finished_in(message).for_each(|task| _ = coordination.retire(&[task]));
    }
}

/// Whoever looks at a task in doubt sees whether it was done, but not when.
fn ask_a_person(coordination: &mut Coordination, moves: &mut Moves, world: &mut World) {
    for task in Vec::from_iter(coordination.in_doubt()) {
        let was_done = world.plant.has_ended(task);
        if world.random.bool()
            && was_done == world.plant.has_started(task)
            && coordination.settle(task, was_done).is_ok()
        {
            world.note("questions to a person");
            if was_done {
                moves.give_up(task, world);
            }
        }
    }
}

fn change(coordination: &mut Coordination, world: &mut World) {
    if world.has(Flaw::NoAddedRules) {
        coordination.assume_coordinated();
    }
    let old: Vec<_> = coordination.task_graph().tasks().collect();
    if world.mishap(5) {
        admit(coordination, &old, world);
    } else if world.mishap(40) {
        let mut options = SearchOptions::default();
        (options.effort, options.seed) = (world.random.u32(..2), world.random.u64(..));
        match world.random.u32(..4) {
            0 => coordination.depth_partition(),
            1 => coordination.dp_star(),
            _ => _ = coordination.search(options).step(Budget(world.random.u64(..20_000))),
        }
        world.tally.fresh_solves += 1;
    } else if world.mishap(40) {
        coordination.free_needless_rules(Budget::DEFAULT).unwrap();
    }
}

/// A route, now and then with a precedence from or into an old task.
fn admit(coordination: &mut Coordination, old: &[TaskId], world: &mut World) {
    let agents = coordination.task_graph().agent_count();
    let owners: Vec<_> =
        (0..world.random.u32(1..=4)).map(|_| agent(world.random.usize(..agents))).collect();
    let new: Vec<_> = (0..owners.len() as u32).map(TaskId::in_batch).collect();
    let mut precedences: Vec<_> = new.windows(2).map(|step| Pair::new(step[0], step[1])).collect();
    for (befores, afters, times) in [(old, &new[..], 4), (&new, old, 10), (old, old, 10)] {
        if world.mishap(times)
            && let (Some(&before), Some(&after)) =
                (world.random.choice(befores), world.random.choice(afters))
        {
            precedences.push(Pair::new(before, after));
        }
    }
    let mut batch = Batch::new(&owners, &precedences);
    batch.is_urgent = world.mishap(3);
    let saved = coordination.saved_edition();
    if coordination.admit_tightening(batch, |_| {}).is_err() {
        assert_eq!(coordination.saved_edition(), saved);
    }
}

fn publish(
    coordination: &mut Coordination,
    storage: &mut Storage,
    heard: &[u32],
    moves: &mut Moves,
    world: &mut World,
) -> Result<(), Reset> {
    let buffer = &mut [0; STATION_BYTES];
    let is_new = coordination.saved_edition().is_none();
    if is_new {
        assert_eq!(coordination.brief(agent(0), buffer), Err(Error::Unsaved));
        if world.has(Flaw::NoAddedRules) {
            coordination.set_constraints(&[]).unwrap();
        }
        let image = coordination.save(buffer).unwrap();
        if !(world.has(Flaw::CoordinatorStoresLate) && world.mishap(2)) {
            storage.write(image, world)?;
        }
    }
    if world.has(Flaw::NoAddedRules) {
        coordination.assume_coordinated();
    }
    moves.publish(world);
    world.note_takers(coordination);
    let revision = coordination.saved_edition().unwrap().revision;
    for (number, &held) in heard.iter().enumerate() {
        if is_new || (held != revision && world.is_time_to_send()) {
            let brief = coordination.brief(agent(number), buffer).unwrap();
            world.plant.note_brief(brief);
            world.send(Party::Agent(number), brief);
        }
    }
    Ok(())
}

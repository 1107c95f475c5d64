//! An agent's controller.

use std::collections::HashMap;

use precoord::{AgentId, Boot, Brief, Error, Pair, Station, Store, TaskId, TaskState};
use self_cell::MutBorrow;

use super::link::Party;
use super::storage::{Storage, new_chip, trouble};
use super::{Flaw, Reset, STATION_BYTES, World, forgery, owned};
use crate::nor::Nor;

owned!(OwnedStation, u8, Station);

fn memory() -> MutBorrow<Vec<u8>> {
    MutBorrow::new(vec![0xA5; STATION_BYTES])
}

enum Keeper {
    /// As the first stations have it. These also send only the short report.
    Slots(Storage),
    Flash {
        chip: Nor,
        store: Option<Store<Nor>>,
        is_first_start: bool,
    },
}

pub(super) struct Agent {
    number: usize,
    /// The first brief that has come. It counts as built in.
    firmware: Vec<u8>,
    keeper: Keeper,
    /// A reset loses all of it.
    live: Option<(OwnedStation, Mind)>,
}

#[derive(Default)]
struct Mind {
    /// What it has committed to, the next task first.
    plan: Vec<TaskId>,
    /// With [`Flaw::TellsOnce`], the body of the last status to each peer.
    told: HashMap<AgentId, Vec<u8>>,
}

impl Agent {
    pub(super) fn new(number: usize, world: &mut World) -> Self {
        // The other flaws are made in the two slots.
        let has_store =
            world.has(Flaw::TrustsBlankFlash) || world.flaw.is_none() && world.random.bool();
        let keeper = match has_store {
            true => Keeper::Flash { chip: new_chip(world), store: None, is_first_start: true },
            false => Keeper::Slots(Storage::default()),
        };
        Self { number, firmware: Vec::new(), keeper, live: None }
    }

    pub(super) fn tick(&mut self, may_be_replaced: bool, world: &mut World) {
        let arrivals = world.arrivals(Party::Agent(self.number));
        if self.firmware.is_empty() {
            let is_own = |message: &&Vec<u8>| {
                Brief::read(message).is_ok_and(|brief| brief.agent().index() == self.number)
            };
            let Some(brief) = arrivals.iter().find(is_own) else { return };
            self.firmware.clone_from(brief);
        }
        if self.live.is_none() {
            self.boot(world);
        }
        let (Some((station, mind)), keeper) = (&mut self.live, &mut self.keeper) else { return };
        let outcome =
            station.with_dependent_mut(|_, station| mind.run(station, arrivals, keeper, world));
        if outcome.is_err() || world.mishap(300) {
            world.tally.resets += 1;
            self.live = None;
        } else if let Keeper::Flash { chip, is_first_start, .. } = keeper
            && may_be_replaced
            && world.mishap(400)
        {
            // The machine comes to a stop first.
            station
                .with_dependent(|_, station| station.running())
                .inspect(|&task| world.plant.end(task));
            (*chip, *is_first_start) = (new_chip(world), world.has(Flaw::TrustsBlankFlash));
            self.live = None;
            world.note("boards that were replaced");
        }
    }

    fn boot(&mut self, world: &mut World) {
        let booted = OwnedStation::try_new(memory(), |memory| match &mut self.keeper {
            Keeper::Slots(storage) => {
                Station::boot(&storage.slots(), &self.firmware, memory.borrow_mut())
            }
            Keeper::Flash { chip, store, is_first_start } => {
                chip.power(world.mishap(3).then(|| world.random.usize(..6_000)));
                let is_troubled = trouble(chip, 3, world);
                let boot = Boot::new(&self.firmware, world.random.u32(..))
                    .with_first_start(*is_first_start);
                let (booted, station) = Store::boot(chip.clone(), boot, memory.borrow_mut())
                    .inspect_err(|error| {
                        let is_excused = chip.0.borrow().is_off || is_troubled;
                        assert!(*error == Error::FlashFailed && is_excused, "{error}");
                    })?;
                (*store, *is_first_start) = (Some(booted), false);
                Ok(station)
            }
        });
        self.live = booted.ok().map(|station| (station, Mind::default()));
        // Work that was saved as started, and had not begun when the power failed, begins now.
        let running = self
            .live
            .as_ref()
            .and_then(|(station, _)| station.with_dependent(|_, station| station.running()));
        if let Some(task) = running.filter(|&task| !world.plant.has_started(task)) {
            world.plant.start(self.number, task);
        }
    }
}

impl Keeper {
    fn save(&mut self, station: &mut Station, world: &mut World) -> Result<(), Reset> {
        match self {
            Self::Slots(storage) => {
                let image = station.save().unwrap();
                let is_skipped = world.has(Flaw::StationStoresLate) && world.mishap(2);
                if is_skipped { Ok(()) } else { storage.write(image, world) }
            }
            Self::Flash { chip, store, .. } => {
                chip.power(world.mishap(20).then(|| {
                    let most = 1 << world.random.u32(..13);
                    world.random.usize(..most)
                }));
                let (store, is_troubled) = (store.as_mut().unwrap(), trouble(chip, 30, world));
                store.commit(station).or_else(|_| store.commit(station)).map_err(|_| {
                    assert!(
                        chip.0.borrow().is_off || is_troubled,
                        "the store gave up on a working chip"
                    );
                    world.note("cuts while a store was writing");
                    Reset
                })
            }
        }
    }
}

impl Mind {
    fn run(
        &mut self,
        station: &mut Station,
        arrivals: Vec<Vec<u8>>,
        keeper: &mut Keeper,
        world: &mut World,
    ) -> Result<(), Reset> {
        for message in arrivals {
            let outcome = station.receive(&flawed(message, station, world));
            let is_forked = outcome == Err(Error::Forked) && world.flaw.is_some();
            assert!(
                is_forked
                    || matches!(
                        outcome,
                        Ok(_) | Err(Error::Damaged | Error::Foreign | Error::Outdated)
                    ),
                "{outcome:?}"
            );
        }
        if station.check_plan(&self.plan).is_err() {
            self.replan(station, world);
            assert_eq!(station.check_plan(&self.plan), Ok(()));
        }

        let (number, mut starting) = (station.brief().agent().index(), None);
        if world.plant.parts.of(number).takes_ready
            && let Some(ready) = world.random.choice(Vec::from_iter(station.startable()))
        {
            self.plan.sort_by_key(|&task| task != ready);
        }
        if let Some(task) = station.running() {
            let may_fail = matches!(keeper, Keeper::Flash { .. }) && !world.plant.has_ended(task);
            if may_fail && world.mishap(30) {
                world.plant.fail(task);
                station.fail(task).unwrap();
                world.note("tasks that failed");
            } else if world.random.u32(..3) == 0 {
                world.plant.end(task);
                station.end(task).unwrap();
            }
        } else if let Some(failed) = { station.tasks().find(|task| task.has_failed) } {
            if world.random.u32(..8) == 0 {
                station.retry(failed.id).unwrap();
            }
        } else if let Some(&next) = self.plan.first().filter(|_| !world.is_occupied(number)) {
            assert!(station.allowed().any(|task| task == next));
            let is_startable = station.state(next) == Ok(TaskState::Startable);
            assert_eq!(station.startable().any(|task| task == next), is_startable);
            assert_eq!(station.start(next).is_ok(), is_startable);
            starting = is_startable.then(|| self.plan.remove(0));
        }
        if !station.is_saved() {
            assert_eq!(station.report(&mut []), Err(Error::Unsaved));
            keeper.save(station, world)?;
        }
        starting.inspect(|&task| world.plant.start(number, task));
        self.tell(station, matches!(keeper, Keeper::Flash { .. }), world);
        Ok(())
    }

    /// Puts the new tasks anywhere, and keeps to the old plan as far as the rules allow.
    fn replan(&mut self, station: &Station, world: &mut World) {
        let is_left = |state| state < TaskState::Running;
        let mut wished = std::mem::take(&mut self.plan);
        wished.retain(|&task| station.state(task).is_ok_and(is_left));
        for task in station.tasks().filter(|task| is_left(task.state)).map(|task| task.id) {
            if !wished.contains(&task) {
                wished.insert(world.random.usize(..=wished.len()), task);
            }
        }
        let brief = station.brief();
        let follows = |task, other| brief.is_ordered(Pair::new(other, task)).unwrap();
        while let Some(at) =
            wished.iter().position(|&task| !wished.iter().any(|&other| follows(task, other)))
        {
            self.plan.push(wished.remove(at));
        }
    }

    fn tell(&mut self, station: &Station, in_full: bool, world: &mut World) {
        let buffer = &mut [0; STATION_BYTES];
        if world.is_time_to_send() {
            let report = if in_full { station.full_report(buffer) } else { station.report(buffer) };
            world.send(Party::Coordinator, report.unwrap());
            for peer in station.peers() {
                let status = station.status(peer, buffer).unwrap();
                let body = forgery::body(status);
                if !world.has(Flaw::TellsOnce)
                    || self.told.insert(peer, body.into()).as_deref() != Some(body)
                {
                    world.send(Party::Agent(peer.index()), status);
                }
            }
        }
    }
}

/// Rewrites a brief so that a sound station behaves as a flawed one would.
fn flawed(message: Vec<u8>, station: &Station, world: &World) -> Vec<u8> {
    match world.flaw {
        Some(Flaw::TakesOlderBriefs) => match Brief::read(&message) {
            Ok(brief) if brief.edition().revision < station.brief().edition().revision => {
                forgery::with_revision(message, station.brief().edition().revision + 1)
            }
            _ => message,
        },
        Some(Flaw::DropsOrderThroughStarted) if Brief::read(&message).is_ok() => {
            forgery::without_order_through(message, |task| world.plant.has_started(task))
        }
        _ => message,
    }
}

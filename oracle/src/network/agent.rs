//! An agent's controller.

use std::collections::HashMap;

use precoord::{AgentId, Brief, Error, Pair, Station, TaskId, TaskState};
use self_cell::MutBorrow;

use super::link::Party;
use super::storage::Storage;
use super::{Flaw, Reset, STATION_BYTES, World, forgery, owned};

owned!(OwnedStation, u8, Station);

fn memory() -> MutBorrow<Vec<u8>> {
    MutBorrow::new(vec![0xA5; STATION_BYTES])
}

pub(super) struct Agent {
    number: usize,
    /// Some stations send only the short report, as the first ones did.
    reports_in_full: bool,
    storage: Storage,
    /// None until the first brief has come. A reset loses all of it.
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
        Self {
            number,
            reports_in_full: world.random.bool(),
            storage: Storage::default(),
            live: None,
        }
    }

    pub(super) fn tick(&mut self, world: &mut World) {
        let arrivals = world.arrivals(Party::Agent(self.number));
        if self.live.is_none() {
            let is_own = |message: &&Vec<u8>| {
                Brief::read(message).is_ok_and(|brief| brief.agent().index() == self.number)
            };
            let Some(brief) = arrivals.iter().find(is_own) else { return };
            self.live = Some((
                OwnedStation::new(memory(), |memory| {
                    Station::boot(&[], brief, memory.borrow_mut()).unwrap()
                }),
                Mind::default(),
            ));
        }
        let (Some((station, mind)), storage) = (&mut self.live, &mut self.storage) else { return };
        if station
            .with_dependent_mut(|_, station| {
                mind.run(station, arrivals, storage, world)?;
                mind.tell(station, self.reports_in_full, world);
                Ok::<_, Reset>(())
            })
            .is_err()
            || world.mishap(300)
        {
            world.tally.resets += 1;
            let restored = OwnedStation::try_new(memory(), |memory| {
                Station::boot(&storage.slots(), &[], memory.borrow_mut())
            });
            assert!(matches!(restored, Ok(_) | Err(Error::Damaged)));
            self.live = restored.ok().map(|station| (station, Mind::default()));
            // Work that was saved as started, and had not begun when the power failed, begins now.
            let running = self
                .live
                .as_ref()
                .and_then(|(station, _)| station.with_dependent(|_, station| station.running()));
            if let Some(task) = running.filter(|&task| !world.plant.has_started(task)) {
                world.plant.start(task);
            }
        }
    }
}

impl Mind {
    fn run(
        &mut self,
        station: &mut Station,
        arrivals: Vec<Vec<u8>>,
        storage: &mut Storage,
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

        let mut starting = None;
        if let Some(task) = station.running() {
            if world.random.u32(..3) == 0 {
                world.plant.end(task);
                station.end(task).unwrap();
            }
        } else if let Some(&next) = self.plan.first() {
            assert!(station.allowed().any(|task| task == next));
            let is_startable = station.state(next) == Ok(TaskState::Startable);
            assert_eq!(station.startable().any(|task| task == next), is_startable);
            assert_eq!(station.start(next).is_ok(), is_startable);
            starting = is_startable.then(|| self.plan.remove(0));
        }
        if !station.is_saved() {
            assert_eq!(station.report(&mut []), Err(Error::Unsaved));
            let image = station.save().unwrap();
            if !(world.has(Flaw::StationStoresLate) && world.mishap(2)) {
                storage.write(image, world)?;
            }
        }
        starting.inspect(|&task| world.plant.start(task));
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

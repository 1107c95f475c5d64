//! A coordinator and its stations, over a link that does everything wrong.
//!
//! An episode has a storm and then a calm. In the storm, messages are lost, repeated, delayed and
//! damaged, work is admitted, cancelled, moved and solved afresh, and any party loses power, also while it
//! writes. Tasks fail, and boards are replaced. In the calm, messages get through, and all work must get done. Agents commit to random
//! plans throughout, and wait for their next task however long that takes.

mod agent;
mod coordinator;
pub mod exhaustive;
pub mod forgery;
mod holding;
mod link;
mod moves;
mod plant;
mod storage;

use std::collections::BTreeMap;

use agent::Agent;
use coordinator::Coordinator;
use fastrand::Rng;
use link::Link;
pub use link::Party;
pub use plant::Plant;
use precoord::{Brief, Limits, Station, Traits};

const MOST_AGENTS: usize = 6;
const MOST_TASKS: usize = 40;
const MOST_PRECEDENCES: usize = 80;
const LIMITS: Limits = Limits::new(MOST_AGENTS, MOST_TASKS, MOST_PRECEDENCES);
const STATION_BYTES: usize = Station::bytes(MOST_TASKS, MOST_PRECEDENCES, MOST_PRECEDENCES)
    + Brief::extra_bytes(MOST_TASKS, 0);
/// In the calm, every message is sent and delivered many times within so many ticks.
const PATIENCE: u32 = 150;

/// A safeguard to leave out, to show that the simulation would notice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    /// Agents get only the order that they inherit.
    NoAddedRules,
    /// A station takes whichever brief comes last.
    TakesOlderBriefs,
    /// The order that ran through a started task is dropped with it.
    DropsOrderThroughStarted,
    /// A station tells a peer of a finished task once.
    TellsOnce,
    /// A station acts before its image is stored.
    StationStoresLate,
    /// The coordinator sends briefs before its image is stored.
    CoordinatorStoresLate,
    /// The coordinator retires a finished task before those who wait for it have their briefs.
    RetiresAtOnce,
    /// The coordinator takes a task away, or moves it, without asking its station first.
    CancelsAtOnce,
    /// A board with blank flash takes it for granted that nothing has started.
    TrustsBlankFlash,
    /// The coordinator puts new work ahead of old tasks that may be holding their agents already.
    PutsWorkAheadOfHolders,
}

/// What must never happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Failure {
    /// Work is left, and nothing moves although messages get through.
    Deadlock,
    /// A task started before one that it waits for had ended, and nobody was told.
    UnreportedBreak,
    /// A task was started twice.
    DoneTwice,
    /// A revision or an id was given out for two things.
    Reused,
}

/// What an episode went through.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "the names say it")]
pub struct Tally {
    pub tasks_done: u64,
    pub cancellations: u64,
    pub fresh_solves: u64,
    pub resets: u64,
    pub torn_writes: u64,
    pub damaged_messages: u64,
    pub reported_breaks: u64,
}

/// How often each rarer turn of events came about, by its name.
pub type Turns = BTreeMap<&'static str, u64>;

/// The coordinator's side, so that another than the core's can take part.
pub trait Coordinate {
    /// Takes its messages, changes the work at random while the storm lasts, and sends briefs.
    fn tick(&mut self, world: &mut World);

    /// Whether it has retired all tasks.
    fn is_empty(&self) -> bool;

    /// Whether it reads reports, without which a lost station could never go on.
    fn is_listening(&self) -> bool {
        true
    }
}

/// What the parties share.
pub struct World<'t> {
    flaw: Option<Flaw>,
    /// Only then does anything go wrong, or change.
    pub is_stormy: bool,
    /// For every choice.
    pub random: Rng,
    link: Link,
    /// What really happens.
    pub plant: Plant,
    /// What the episodes so far went through.
    pub tally: &'t mut Tally,
    turns: &'t mut Turns,
}

impl World<'_> {
    /// True once in so many times, in the storm.
    pub fn mishap(&mut self, times: u32) -> bool {
        self.is_stormy && self.random.u32(..times) == 0
    }

    /// Counts a turn of events.
    pub fn note(&mut self, turn: &'static str) {
        *self.turns.entry(turn).or_default() += 1;
    }

    fn has(&self, flaw: Flaw) -> bool {
        self.flaw == Some(flaw)
    }

    /// Messages are sent again now and then, and more often in the calm.
    pub fn is_time_to_send(&mut self) -> bool {
        self.random.u32(..if self.is_stormy { 4 } else { 2 }) == 0
    }
}

/// The power failed.
struct Reset;

/// Runs one episode with a storm of so many ticks, and adds to the tally.
pub fn episode(
    seed: u64,
    ticks: u32,
    flaw: Option<Flaw>,
    tally: &mut Tally,
) -> Result<(), Failure> {
    episode_with(on_a_controller, seed, ticks, flaw, tally, &mut Turns::new())
}

/// The core's coordinator, for so many agents.
pub fn on_a_controller(agents: usize, world: &mut World) -> Box<dyn Coordinate> {
    Box::new(Coordinator::new(agents, world))
}

/// The same for agents that mostly hold, and of which some take ready tasks.
pub fn for_holders(agents: usize, world: &mut World) -> Box<dyn Coordinate> {
    let traits = |_| Traits { holds: world.random.u32(..4) > 0, takes_ready: world.random.bool() };
    world.plant.parts.traits = (0..agents).map(traits).collect();
    on_a_controller(agents, world)
}

/// An [`episode`] with any coordinator.
pub fn episode_with(
    coordinator: fn(usize, &mut World) -> Box<dyn Coordinate>,
    seed: u64,
    ticks: u32,
    flaw: Option<Flaw>,
    tally: &mut Tally,
    turns: &mut Turns,
) -> Result<(), Failure> {
    let mut random = Rng::with_seed(seed);
    let (agent_count, link) = (random.usize(2..=MOST_AGENTS), Link::new(&mut random));
    let mut world =
        World { flaw, is_stormy: true, random, link, plant: Plant::default(), tally, turns };
    let mut coordinator = coordinator(agent_count, &mut world);
    let mut agents: Vec<_> =
        (0..agent_count).map(|number| Agent::new(number, &mut world)).collect();

    let mut idle = 0;
    for tick in 0.. {
        world.is_stormy = tick < ticks;
        let events = world.plant.events();
        coordinator.tick(&mut world);
        agents.iter_mut().for_each(|agent| agent.tick(coordinator.is_listening(), &mut world));
        world.plant.failure.map_or(Ok(()), Err)?;
        if !world.is_stormy && coordinator.is_empty() && world.plant.is_idle() {
            break;
        }
        idle = if world.is_stormy || world.plant.events() > events { 0 } else { idle + 1 };
        if idle > PATIENCE {
            return Err(Failure::Deadlock);
        }
    }
    world.plant.audit(world.tally)
}

/// Memory for one life of a party, freed with what borrows it.
macro_rules! owned {
    ($name:ident, $cell:ty, $borrower:ident) => {
        self_cell::self_cell!(
            struct $name {
                owner: self_cell::MutBorrow<Vec<$cell>>,
                #[not_covariant]
                dependent: $borrower,
            }
        );
    };
}
use owned;

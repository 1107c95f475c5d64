//! The host's coordinator and real stations, over a bad link and with resets. Between rounds it has
//! nothing but its stored solution and each station's latest report, as the command does.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use precoord::{Pair, SearchOptions, StationReport, TaskId};
use precoord_host::{
    Coordinator, Error, Instance, KeepOptions, Rulebook, SolveOptions, Stored, Update, Warning,
};
use precoord_oracle::network::{Coordinate, Party, Tally, Turns, World, episode_with};
use precoord_read::File;

const MOST_TASKS: usize = 24;

/// The file that a person edits. Tasks are named by numbers.
#[derive(Clone, Default)]
struct Table {
    agents: usize,
    rows: BTreeMap<usize, usize>,
    links: BTreeSet<(usize, usize)>,
    next_name: usize,
}

impl Table {
    fn instance(&self) -> Instance {
        let mut instance = Instance::default();
        (0..self.agents).for_each(|agent| _ = instance.add_agent(&agent.to_string()));
        let rows = self
            .rows
            .iter()
            .map(|(&task, &agent)| (task, instance.add_task(task.to_string(), agent).unwrap()));
        let places: HashMap<_, _> = rows.collect();
        self.links.iter().for_each(|(before, after)| {
            instance.add_precedence(places[before], places[after]).unwrap()
        });
        instance
    }

    fn remove(&mut self, task: usize) {
        self.rows.remove(&task);
        self.links.retain(|&(before, after)| before != task && after != task);
    }

    /// Returns a task whose row it took out.
    fn edit(&mut self, open: usize, world: &mut World) -> Option<usize> {
        let old = Vec::from_iter(self.rows.keys().copied());
        if open < MOST_TASKS && world.mishap(3) {
            let route = Vec::from_iter((self.next_name..).take(world.random.usize(1..=4)));
            self.next_name += route.len();
            self.rows.extend(route.iter().map(|&task| (task, world.random.usize(..self.agents))));
            self.links.extend(route.windows(2).map(|step| (step[0], step[1])));
            for (befores, afters, times) in [(&old, &route, 4), (&route, &old, 8), (&old, &old, 8)]
            {
                let link = world.random.choice(befores).zip(world.random.choice(afters));
                self.links.extend(
                    link.filter(|_| world.mishap(times)).map(|(&one, &other)| (one, other)),
                );
            }
        }
        let task = *world.random.choice(&old[old.len().saturating_sub(12)..])?;
        if world.mishap(8) {
            self.rows.insert(task, world.random.usize(..self.agents));
        }
        let task = *world.random.choice(&old)?;
        world.mishap(5).then(|| self.remove(task)).map(|()| task)
    }
}

struct Gateway {
    table: Table,
    disk: Vec<u8>,
    reports: BTreeMap<usize, Vec<u8>>,
    briefs: Vec<Vec<u8>>,
    revision: u32,
    /// The latest id of each task that there has been.
    ids: HashMap<String, TaskId>,
    open: usize,
}

fn quick() -> SolveOptions {
    let mut options = SolveOptions::default();
    options.search = SearchOptions::default().with_effort(0);
    options
}

fn gateway(agents: usize, _: &mut World) -> Box<dyn Coordinate> {
    let (table, mut disk) = (Table { agents, ..Table::default() }, Vec::new());
    Rulebook::new(table.instance())
        .unwrap()
        .solve(&quick(), &())
        .unwrap()
        .write_json(&mut disk)
        .unwrap();
    let (reports, briefs, ids) = Default::default();
    Box::new(Gateway { table, disk, reports, briefs, revision: 0, ids, open: 0 })
}

impl Gateway {
    fn stored(&self) -> Stored {
        Stored::read(File::new("rules.json", &self.disk[..])).unwrap().value
    }

    fn round(&mut self, table: &Table, world: &mut World) -> Result<(), Error> {
        let mut coordinator = Coordinator::new(self.stored())?;
        self.reports.values().try_for_each(|report| coordinator.take_report(report))?;
        for agent in coordinator.status(table.instance())?.agents {
            for task in agent.in_doubt {
                let (id, is_asked) = (self.ids[&task], world.random.bool());
                if is_asked && world.plant.has_ended(id) == world.plant.has_started(id) {
                    coordinator.settle(&task, world.plant.has_ended(id))?;
                    world.note("questions to a person");
                }
            }
            // One that is on its way already is refused.
            agent.failed.iter().for_each(|task| _ = coordinator.settle(task, false));
        }
        let update = coordinator.update(table.instance())?;
        let mut options = KeepOptions::default();
        (options.may_tighten, options.frees_rules) = (true, world.mishap(10));
        let mut solution = match update.keep(&options, &()) {
            Ok(kept) if !world.mishap(20) => kept,
            Ok(_) | Err(Error::Contradiction(_)) => update.supersede(&quick(), &())?,
            Err(other) => return Err(other),
        };
        self.disk.clear();
        solution.write_json(&mut self.disk).unwrap();
        self.note(table, &update, world);
        self.briefs = Coordinator::new(self.stored())?.briefs(&())?;
        self.briefs.iter().for_each(|brief| world.plant.note_brief(brief));
        self.revision = solution.edition().revision;
        Ok(())
    }

    /// Tells the plant what is wanted, and what a person was told.
    fn note(&mut self, table: &Table, update: &Update, world: &mut World) {
        let stored = self.stored();
        self.open = stored.tasks().count();
        for (id, name) in stored.tasks() {
            if let Some(old) = self.ids.insert(name.into(), id).filter(|&old| old != id) {
                world.plant.note_move(old, id);
                world.note("moves");
            }
        }
        for (before, after) in &table.links {
            world.plant.note_precedence(Pair::new(
                self.ids[&before.to_string()],
                self.ids[&after.to_string()],
            ));
        }
        for warning in update.warnings() {
            match warning {
                Warning::Late { after, .. } => world.plant.note_late(self.ids[&after]),
                Warning::Stayed { .. } => world.note("changes that came too late"),
                _ => {}
            }
        }
    }
}

impl Coordinate for Gateway {
    fn tick(&mut self, world: &mut World) {
        for message in world.arrivals(Party::Coordinator) {
            if let Ok(report) = StationReport::read(&message) {
                self.reports.insert(report.agent().index(), message);
            }
        }
        if self.revision == 0 || world.is_time_to_send() {
            let mut edited = self.table.clone();
            let removed = edited.edit(self.open, world);
            match self.round(&edited, world) {
                Ok(()) => {
                    self.table = edited;
                    removed.inspect(|task| world.plant.note_cancelled(self.ids[&task.to_string()]));
                    world.tally.cancellations += u64::from(removed.is_some());
                }
                Err(error) => {
                    assert!(world.is_stormy && error.to_string().contains("cycle"), "{error}")
                }
            }
        }
        for (agent, brief) in self.briefs.iter().enumerate() {
            if world.is_time_to_send() {
                world.send(Party::Agent(agent), brief);
            }
        }
    }

    fn is_empty(&self) -> bool {
        self.open == 0
    }
}

#[test]
fn all_work_gets_done_once_and_no_precedence_is_broken_unreported() {
    let (mut tally, mut turns) = (Tally::default(), Turns::new());
    let episodes = std::env::var("PRECOORD_EPISODES").map_or(40, |count| count.parse().unwrap());
    for seed in 0..episodes {
        assert_eq!(
            episode_with(gateway, seed, 200, None, &mut tally, &mut turns),
            Ok(()),
            "seed {seed}"
        );
    }
    println!("{tally:?} {turns:?}");
    let rare = [
        tally.cancellations,
        tally.reported_breaks,
        turns["moves"],
        turns["questions to a person"],
        turns["changes that came too late"],
    ];
    assert!(tally.tasks_done > 1_000 && rare.iter().all(|&count| count > 10));
}

//! A day of real stations whose machines have no buffers, with messages that take their time.

use std::collections::BTreeSet;

use fastrand::Rng;
use precoord::Traits;
use precoord_host::{Coordinator, KeepOptions, Warning};

use crate::Turns;
use crate::machine::Machine;
use crate::office::Office;
use crate::table::{AGENTS, Table};

const STORM_MINUTES: u64 = 120;
const LAST_MINUTE: u64 = 900;
const MOST_OPEN_WORKS: usize = 14;

struct Day<'d> {
    random: &'d mut Rng,
    turns: &'d mut Turns,
    now: u64,
    office: Office,
    /// As a round last took it.
    table: Table,
    next_work: usize,
    machines: Vec<Machine>,
    offline_until: [u64; AGENTS],
    /// By agent, the work whose part is on it.
    parts: [Option<usize>; AGENTS],
    /// The works that had a taker in their brief when they began.
    handed_on: BTreeSet<usize>,
    /// Those of all accepted tables. A taker that is cancelled too late takes its part all the same.
    links: BTreeSet<(usize, usize)>,
    begun: BTreeSet<usize>,
    ended: BTreeSet<usize>,
}

/// A part leaves with its taker, or when the status asks a person to see to it. Then all work gets done, once.
pub(crate) fn day(has_choices: bool, random: &mut Rng, turns: &mut Turns) -> Result<(), String> {
    // The machines here never wait for a task by plan, so they are fit for either kind of rules.
    let traits =
        [(); AGENTS].map(|()| Traits { holds: random.u32(..4) > 0, takes_ready: random.bool() });
    let table = Table { is_timed: random.bool(), traits, has_choices, ..Table::default() };
    let office = Office::new(&table);
    let briefs = office.coordinator(None).briefs(&()).unwrap();
    let machines = briefs.iter().map(|brief| Machine::new(brief, 2_000, true, random)).collect();
    let (offline_until, parts, handed_on, links, begun, ended) = Default::default();
    let mut day = Day {
        random,
        turns,
        now: 0,
        office,
        table,
        next_work: 0,
        machines,
        offline_until,
        parts,
        handed_on,
        links,
        begun,
        ended,
    };
    while day.now < STORM_MINUTES || day.table.rows.iter().any(|row| !day.ended.contains(&row.work))
    {
        day.work()?;
        if day.now < STORM_MINUTES && day.random.u32(..12) == 0 {
            day.offline_until[day.random.usize(..AGENTS)] = day.now + day.random.u64(..20);
        }
        if day.now < STORM_MINUTES && day.random.u32(..80) == 0 {
            day.machines[day.random.usize(..AGENTS)].replace_board(day.random);
        }
        if day.random.u32(..4) == 0 {
            day.coordinate()?;
        }
        day.now += 1;
        if day.now == LAST_MINUTE {
            let status = day.coordinator().status(day.table.instance()).unwrap();
            return Err(format!(
                "stuck with {:?}: {:?} {:?}",
                day.parts, status.agents, status.warnings
            ));
        }
    }
    Ok(())
}

impl Day<'_> {
    fn note(&mut self, turn: &'static str) {
        *self.turns.entry(turn).or_default() += 1;
    }

    fn online(&self) -> Vec<usize> {
        (0..AGENTS).filter(|&agent| self.offline_until[agent] <= self.now).collect()
    }

    fn work(&mut self) -> Result<(), String> {
        for agent in 0..AGENTS {
            for work in self.machines[agent].end(self.now, self.random) {
                self.ended.insert(work);
                let is_handed_on = self.handed_on.contains(&work)
                    || self.table.links.iter().any(|link| link.0 == work);
                self.parts[agent] =
                    (self.table.traits[agent].holds && is_handed_on).then_some(work);
            }
        }
        for agent in self.online() {
            Machine::tell_peers(&mut self.machines, agent, self.random);
        }
        for agent in 0..AGENTS {
            let is_free = self.parts[agent].is_none();
            for work in self.machines[agent].start(
                self.now,
                |now| is_free || now > self.now,
                |_| 0,
                self.random,
            ) {
                if !self.begun.insert(work) {
                    return Err(format!("{work} is done twice"));
                }
                let station = &self.machines[agent].station;
                let is_awaited =
                    station.brief().tells().any(|tell| Some(tell.0) == station.running());
                self.handed_on.extend(is_awaited.then_some(work));
                for part in &mut self.parts {
                    let taken = part.take_if(|held| self.links.contains(&(*held, work)));
                    *self.turns.entry("parts that were handed on").or_default() +=
                        u32::from(taken.is_some());
                }
            }
        }
        Ok(())
    }

    fn coordinator(&self) -> Coordinator {
        let mut coordinator = self.office.coordinator(self.table.is_timed.then_some(self.now));
        for agent in self.online() {
            coordinator.take_report(&self.machines[agent].report(false)).unwrap();
        }
        coordinator
    }

    /// It gives none if a part would be handed on to the machine that it is on.
    fn edited(&mut self, options: &mut KeepOptions) -> Option<Table> {
        options.urgent.clear();
        let mut table = self.table.clone();
        let open = table.rows.iter().filter(|row| !self.ended.contains(&row.work)).count();
        match self.random.u32(..if self.now < STORM_MINUTES { 9 } else { 1 }) {
            1..6 if open < MOST_OPEN_WORKS => {
                options.urgent.extend(self.random.bool().then(|| self.next_work.to_string()));
                table.add_route(&mut self.next_work, self.now, self.random);
            }
            6 => table.move_rows(|row| !self.begun.contains(&row.work), self.random),
            7 => table.retain(|row| self.begun.contains(&row.work) || self.random.u32(..6) > 0),
            _ => {}
        }
        let agent_of = |work| table.rows.iter().find(|row| row.work == work).map(|row| row.agent);
        table.links.iter().all(|link| agent_of(link.0) != agent_of(link.1)).then_some(table)
    }

    fn coordinate(&mut self) -> Result<(), String> {
        let mut coordinator = self.coordinator();
        let status = coordinator.status(self.table.instance()).unwrap();
        for task in status.agents.iter().flat_map(|agent| &agent.in_doubt) {
            let was_done = self.office.works(task).iter().any(|work| self.ended.contains(work));
            coordinator.settle(task, was_done).unwrap();
            self.note("tasks in doubt");
        }
        for warning in status.warnings {
            if let Warning::Stranded { task, .. } = warning {
                let works = self.office.works(&task);
                if self
                    .parts
                    .iter_mut()
                    .any(|part| part.take_if(|held| works.contains(held)).is_some())
                {
                    coordinator.settle(&task, true).unwrap();
                    self.note("parts that a person took away");
                } else if works.iter().all(|work| self.ended.contains(work)) {
                    coordinator.settle(&task, true).unwrap();
                }
            }
        }
        let mut options = KeepOptions::default();
        (options.may_tighten, options.may_be_late) = (self.random.bool(), true);
        let table = std::iter::repeat_with(|| self.edited(&mut options)).flatten().next().unwrap();
        let is_fresh = table != self.table
            && options.urgent.is_empty()
            && self.random.u32(..4) == 0
            && self.office.supersede(&coordinator, &table).is_ok();
        let outcome =
            if is_fresh { Ok(()) } else { self.office.keep(&mut coordinator, &table, &options) };
        match outcome {
            Ok(()) => {
                is_fresh.then(|| self.note("fresh solutions"));
                self.office.has_moves().then(|| self.note("moves"));
                self.links.extend(&table.links);
                self.table = table;
            }
            Err(error) if error.refuses_changes() => self.note("refused rounds"),
            Err(error) => return Err(format!("the round fails: {error}")),
        }
        let briefs = self.office.coordinator(None).briefs(&()).unwrap();
        for agent in self.online() {
            self.machines[agent].receive(&briefs[agent], self.random);
        }
        Ok(())
    }
}

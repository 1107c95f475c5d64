//! A day of real stations under a planner who edits the table, wisely or not.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use precoord::Station;
use precoord_host::{Coordinator, Error, KeepOptions, Status, Trouble, Warning};

use crate::Turns;
use crate::machine::{Machine, works_of};
use crate::office::Office;
use crate::shifts;
use crate::table::{AGENTS, Table};

const STORM_MINUTES: u64 = 70;
const LAST_MINUTE: u64 = 600;
const SMALL_BYTES: usize = 150;
const MOST_OPEN_WORKS: usize = 12;

/// What may go wrong on one day.
#[derive(Clone, Copy, Default)]
pub(crate) struct Weather {
    is_log: bool,
    is_timed: bool,
    has_shifts: bool,
    has_choices: bool,
    /// Every message arrives at once, but for the reports of the first station. So promises must hold.
    is_punctual: bool,
    first_station: Quirk,
    /// Otherwise boards are replaced. Both at once leave no trace of a fork.
    restores_backups: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Quirk {
    #[default]
    None,
    Small,
    ShortReports,
    NoReports,
}

impl Weather {
    pub(crate) fn stormy(random: &mut Rng) -> Self {
        let first_station = if random.u32(..3) == 0 { Quirk::Small } else { Quirk::None };
        let restores_backups = random.u32(..4) == 0;
        Self {
            is_log: random.bool(),
            is_timed: random.u32(..4) == 0,
            first_station,
            restores_backups,
            ..Self::default()
        }
    }

    pub(crate) fn punctual(random: &mut Rng) -> Self {
        let first_station = [Quirk::None, Quirk::ShortReports, Quirk::NoReports][random.usize(..3)];
        Self { is_timed: true, is_punctual: true, first_station, ..Self::default() }
    }

    pub(crate) fn in_shifts(random: &mut Rng) -> Self {
        Self { has_shifts: true, ..Self::punctual(random) }
    }

    /// Any of the others. The planner here helps a small station only with the rows that name it.
    pub(crate) fn with_choices(random: &mut Rng) -> Self {
        let weather = [Self::stormy, Self::stormy, Self::punctual, Self::in_shifts]
            [random.usize(..4)](random);
        let first_station = Some(weather.first_station).filter(|&quirk| quirk != Quirk::Small);
        Self { has_choices: true, first_station: first_station.unwrap_or_default(), ..weather }
    }
}

/// What has happened that should not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Harm {
    DoneTwice(usize),
    Overtook(usize, usize),
}

struct Day<'d> {
    weather: Weather,
    random: &'d mut Rng,
    turns: &'d mut Turns,
    now: u64,
    office: Office,
    backup: Vec<u8>,
    has_restored: bool,
    /// As it is saved, and as it was when a round last took it.
    table: Table,
    accepted: Table,
    next_work: usize,
    machines: Vec<Machine>,
    offline_until: [u64; AGENTS],
    begun: BTreeSet<usize>,
    ended: BTreeSet<usize>,
    ends: BTreeMap<usize, u64>,
    /// By work, when the lags before it are over.
    ready: BTreeMap<usize, u64>,
    promises: BTreeMap<usize, u64>,
    /// The works that were in some brief which a small station could take.
    fitted: BTreeSet<usize>,
    /// Those of which no status has told.
    harms: BTreeSet<Harm>,
    /// The works that a status has said will be done again.
    announced: BTreeSet<usize>,
}

pub(crate) fn day(weather: Weather, random: &mut Rng, turns: &mut Turns) -> Result<(), String> {
    let mut day = Day::new(weather, random, turns);
    while day.now < LAST_MINUTE {
        day.work()?;
        if day.is_stormy() && !weather.is_punctual {
            day.mishaps();
        }
        if day.random.u32(..if day.now < 2 * STORM_MINUTES { 3 } else { 8 }) == 0 {
            let status = day.coordinate()?;
            if status.agents.iter().any(|agent| agent.troubles.contains(&Trouble::Forked)) {
                day.note("forks");
                return Ok(());
            }
            day.work()?;
        }
        if !day.is_stormy()
            && day.accepted.rows.iter().all(|row| day.ended.contains(&row.work))
            && day.now > STORM_MINUTES + 30
        {
            return Ok(());
        }
        day.now += 1;
    }
    // A station may have had a task, and lack the room to be told of its cancellation. The status then asks for a person.
    let Status { agents, warnings, .. } = day.status();
    let mut withdrawn = agents[0].withdrawn.iter().flat_map(|task| day.office.works(task));
    match agents[0].troubles[..] {
        [Trouble::TooSmall { .. }, ..] if withdrawn.all(|work| day.fitted.contains(&work)) => {
            Ok(())
        }
        _ => Err(format!("stuck: {agents:?} {warnings:?}")),
    }
}

impl<'d> Day<'d> {
    fn new(weather: Weather, random: &'d mut Rng, turns: &'d mut Turns) -> Self {
        let table = Table {
            is_log: weather.is_log,
            is_timed: weather.is_timed,
            has_shifts: weather.has_shifts,
            has_choices: weather.has_choices,
            ..Table::default()
        };
        let office = Office::new(&table);
        let briefs = office.coordinator(None).briefs(&()).unwrap();
        let machines = briefs.iter().enumerate().map(|(agent, brief)| {
            let is_small = agent == 0 && weather.first_station == Quirk::Small;
            Machine::new(brief, if is_small { SMALL_BYTES } else { 2_000 }, true, random)
        });
        let machines = machines.collect();
        let (begun, ended, ends, ready, promises, fitted, harms, announced) = Default::default();
        Self {
            weather,
            random,
            turns,
            now: 0,
            backup: office.disk.clone(),
            has_restored: false,
            office,
            accepted: table.clone(),
            table,
            next_work: 0,
            machines,
            offline_until: [0; AGENTS],
            begun,
            ended,
            ends,
            ready,
            promises,
            fitted,
            harms,
            announced,
        }
    }

    fn is_stormy(&self) -> bool {
        self.now < STORM_MINUTES
    }

    fn note(&mut self, turn: &'static str) {
        *self.turns.entry(turn).or_default() += 1;
    }

    fn one_in(&mut self, times: u32) -> bool {
        self.random.u32(..times) == 0
    }

    fn online(&self) -> Vec<usize> {
        (0..AGENTS).filter(|&agent| self.offline_until[agent] <= self.now).collect()
    }

    /// No machine stands idle while it can start a task.
    fn work(&mut self) -> Result<(), String> {
        for agent in 0..AGENTS {
            for work in self.machines[agent].end(self.now, self.random) {
                self.ended.insert(work);
                self.ends.insert(work, self.now);
                match self.promises.remove(&work) {
                    Some(promise) if promise < self.now => {
                        return Err(format!(
                            "{work} was promised by {promise}, and ends at {}",
                            self.now
                        ));
                    }
                    Some(_) => self.note("promises that were kept"),
                    None => {}
                }
            }
        }
        for agent in self.online() {
            Machine::tell_peers(&mut self.machines, agent, self.random);
        }
        for &(before, after) in self.accepted.links.iter().filter(|_| self.weather.has_shifts) {
            let ready = self.ready.entry(after).or_default();
            *ready =
                self.ends.get(&before).map_or(0, |end| end + shifts::lag_after(before)).max(*ready);
        }
        for agent in 0..AGENTS {
            let is_open = |now| !self.weather.has_shifts || shifts::is_open(agent, now);
            let ready_at = |work| self.ready.get(&work).copied().unwrap_or(0);
            for work in self.machines[agent].start(self.now, is_open, ready_at, self.random) {
                let is_repeated = !self.begun.insert(work) && !self.announced.contains(&work);
                self.harms.extend(is_repeated.then_some(Harm::DoneTwice(work)));
                let overtaken = self
                    .accepted
                    .links
                    .iter()
                    .filter(|(before, after)| *after == work && !self.ended.contains(before));
                self.harms.extend(overtaken.map(|&(before, after)| Harm::Overtook(before, after)));
            }
        }
        Ok(())
    }

    fn mishaps(&mut self) {
        let agent = self.random.usize(..AGENTS);
        match self.random.u32(..40) {
            0..3 => self.offline_until[agent] = self.now + self.random.u64(..20),
            3..5 => self.machines[agent].reset(self.random),
            5 if !self.weather.restores_backups => self.machines[agent].replace_board(self.random),
            5..8 if self.weather.restores_backups => self.backup.clone_from(&self.office.disk),
            // It takes the retained reports with it.
            8 if self.weather.restores_backups => {
                self.office.disk.clone_from(&self.backup);
                (self.offline_until, self.has_restored) =
                    ([self.now + self.random.u64(..40); AGENTS], true);
            }
            _ => {}
        }
    }

    /// The coordinator, when it has the report of each station that can be heard.
    fn coordinator(&self) -> Coordinator {
        let mut coordinator = self.office.coordinator(self.weather.is_timed.then_some(self.now));
        for agent in self.online() {
            let quirk = if agent == 0 { self.weather.first_station } else { Quirk::None };
            if quirk != Quirk::NoReports {
                coordinator
                    .take_report(&self.machines[agent].report(quirk == Quirk::ShortReports))
                    .unwrap();
            }
        }
        coordinator
    }

    fn status(&self) -> Status {
        self.coordinator().status(self.accepted.instance()).unwrap()
    }

    fn deliver(&mut self) {
        let briefs = self.office.coordinator(None).briefs(&()).unwrap();
        self.fitted.extend(
            Station::boot(&[], &briefs[0], &mut [0; SMALL_BYTES]).iter().flat_map(works_of),
        );
        self.online()
            .into_iter()
            .for_each(|agent| self.machines[agent].receive(&briefs[agent], self.random));
    }

    /// One visit of the planner to the desk. A station that comes back gets its brief before it has reported.
    fn coordinate(&mut self) -> Result<Status, String> {
        self.deliver();
        let before = self.judge()?;
        if before.agents.iter().any(|agent| agent.troubles.contains(&Trouble::Forked)) {
            return Ok(before);
        }
        let mut options = KeepOptions::default();
        options.may_tighten = self.one_in(2) || !self.is_stormy();
        options.may_be_late = !self.weather.is_punctual && !self.is_stormy();
        self.edit(&before, &mut options);
        if self.round(&before, &options)? && self.weather.is_punctual {
            // The second step of any move.
            options.urgent.clear();
            if !self.round(&before, &options)? {
                return Err(format!(
                    "a round was accepted, and the next is not: {:?}",
                    self.status().warnings
                ));
            }
        }
        self.judge()
    }

    fn edit(&mut self, status: &Status, options: &mut KeepOptions) {
        if !self.is_stormy() || self.one_in(2) {
            self.table = self.accepted.clone();
        }
        let Self { table, random, begun, ended, machines, weather, .. } = self;
        if matches!(status.agents[0].troubles[..], [Trouble::TooSmall { .. }, ..]) && random.bool()
        {
            table.retain(|row| row.agent > 0 || works_of(&machines[0].station).contains(&row.work));
            self.note("stations that were too small");
            return;
        }
        if self.now >= STORM_MINUTES {
            return;
        }
        let open = table.rows.iter().filter(|row| !ended.contains(&row.work)).count();
        if open < MOST_OPEN_WORKS && random.u32(..3) > 0 {
            let first = self.next_work;
            table.add_route(&mut self.next_work, self.now, random);
            options
                .urgent
                .extend((weather.is_punctual && random.bool()).then(|| first.to_string()));
        }
        let old = status.agents.iter().flat_map(|agent| &agent.open).next_back();
        options.urgent.extend(old.filter(|_| weather.is_punctual && random.u32(..8) == 0).cloned());
        let is_unheard = |agent| weather.first_station == Quirk::NoReports && agent == 0;
        match random.u32(..10) {
            0..3 => table.move_rows(|row| !is_unheard(row.agent), random),
            // A new wait at a station that does not say what it runs voids the promises, with a warning.
            3..5 if !weather.is_punctual || weather.first_station == Quirk::None => {
                table.add_link(random)
            }
            5 => table.retain(|row| !ended.contains(&row.work) || random.bool()),
            6 => table.retain(|row| {
                begun.contains(&row.work) || is_unheard(row.agent) || random.u32(..6) > 0
            }),
            // A task that is about to start gets a wait, just as its station drops off the network.
            7..9 if !weather.is_punctual && !weather.is_log => {
                let waits = |work| {
                    table.links.iter().any(|link| link.1 == work && !ended.contains(&link.0))
                };
                let next =
                    table.rows.iter().find(|row| !begun.contains(&row.work) && !waits(row.work));
                let next = next.filter(|row| status.agents[row.agent].in_doubt.is_empty());
                if let Some((before, after)) = table.rows.last().zip(next) {
                    self.offline_until[after.agent] = self.now + 15;
                    table.links.extend([(before.work, after.work)]);
                }
            }
            9 if weather.is_timed => {
                let row = table.rows.iter_mut().rfind(|row| !begun.contains(&row.work));
                row.into_iter().for_each(|row| row.due = Some(self.now + random.u64(10..40)));
            }
            _ => {}
        }
        options.urgent.retain(|name| table.rows.iter().any(|row| row.work.to_string() == *name));
    }

    /// Says whether it was accepted.
    fn round(&mut self, status: &Status, options: &KeepOptions) -> Result<bool, String> {
        let mut coordinator = self.coordinator();
        for task in status.agents.iter().flat_map(|agent| &agent.in_doubt) {
            let works = self.office.works(task);
            coordinator.settle(task, works.iter().any(|work| self.ended.contains(work))).unwrap();
        }
        let mut table = self.table.clone();
        let is_half_saved = self.is_stormy() && !self.weather.is_punctual && self.one_in(10);
        if is_half_saved {
            let mut rows = 0..self.random.usize(..=table.rows.len());
            table.retain(|_| rows.next().is_some());
        }
        let lost = Vec::from_iter(
            self.online().into_iter().filter(|&agent| self.machines[agent].station.is_lost()),
        );
        let is_quiet =
            table == self.accepted && options.urgent.is_empty() && !self.office.has_withdrawn();
        let is_fresh = !is_quiet
            && self.one_in(if self.weather.has_choices { 2 } else { 6 })
            && self.office.supersede_urgently(&coordinator, &table, &options.urgent).is_ok();
        let outcome =
            if is_fresh { Ok(()) } else { self.office.keep(&mut coordinator, &table, options) };
        if is_fresh && self.weather.is_punctual {
            self.note("fresh solutions");
        }
        if is_fresh && self.office.has_chosen_moves() {
            self.note("moves that were chosen");
        }
        if is_fresh && self.weather.is_punctual && self.office.has_moves() {
            self.deliver();
            let is_kept = self.weather.has_choices
                && self.office.keep(&mut self.coordinator(), &table, options).is_ok();
            if is_kept {
                self.note("fresh moves that were completed by keeping");
            } else {
                self.note("fresh moves that were completed afresh");
                self.office
                    .supersede(&self.coordinator(), &table)
                    .map_err(|error| format!("the second step fails: {error}"))?;
            }
        }
        self.deliver();

        for agent in lost {
            let is_small = agent == 0 && self.weather.first_station == Quirk::Small;
            if self.machines[agent].station.is_lost() && !is_small {
                return Err(format!("the new board of {agent} gets no answer"));
            } else if outcome.is_err() {
                self.note("boards that were answered in a refused round");
            }
        }
        match outcome {
            Ok(()) => self.accept(table, is_quiet),
            Err(error) => self.refuse(&error, is_quiet).map(|()| false),
        }
    }

    fn accept(&mut self, table: Table, is_quiet: bool) -> Result<bool, String> {
        let solution = self.office.solution();
        if self.office.has_moves() {
            self.note("moves");
        }
        let promises = solution["finish"]["tasks"].as_object().filter(|_| self.weather.is_punctual);
        for (task, promise) in promises.into_iter().flatten() {
            let (work, promise) = (task.parse().unwrap(), promise.as_u64().unwrap());
            let earlier = self.promises.get(&work).copied().filter(|_| is_quiet).unwrap_or(promise);
            if promise > earlier && self.weather.first_station == Quirk::None {
                return Err(format!("the promise of {work} drifts from {earlier} to {promise}"));
            }
            self.promises.insert(work, promise.min(earlier));
        }
        let has_row = |work: &str| table.rows.iter().any(|row| row.work.to_string() == work);
        let records = solution["progress"]["tasks"].as_object().into_iter().flatten();
        let mut lags = records.filter_map(|(_, record)| record["lags"].as_array()).flatten();
        if lags.any(|lag| !has_row(lag["after"].as_str().unwrap())) {
            self.note("lags whose rows had left");
        }
        self.accepted = table;
        Ok(true)
    }

    fn refuse(&mut self, error: &Error, is_quiet: bool) -> Result<(), String> {
        self.note("refused rounds");
        if error.to_string().contains("cannot be matched") {
            self.note("rows that could not be matched");
        }
        let is_sure = self.weather.is_punctual && self.weather.first_station == Quirk::None;
        let is_named =
            self.status().warnings.iter().any(|warning| matches!(warning, Warning::Refused(_)));
        match error.refuses_changes() && is_named && !(is_quiet && is_sure) {
            true => Ok(()),
            false => Err(format!("refused: {error}")),
        }
    }

    /// The invariant. A harm is off the list once a status has named it.
    fn judge(&mut self) -> Result<Status, String> {
        let status = self.status();
        for warning in &status.warnings {
            match warning {
                Warning::Returned(tasks) => {
                    let works =
                        Vec::from_iter(tasks.iter().flat_map(|task| self.office.works(task)));
                    if works.iter().any(|work| !self.announced.contains(work)) {
                        self.note("finished rows that came back");
                    }
                    self.announced.extend(works);
                }
                Warning::Late { after, .. } => {
                    let works = self.office.works(after);
                    let before = self.harms.len();
                    self.harms.retain(
                        |harm| !matches!(harm, Harm::Overtook(_, work) if works.contains(work)),
                    );
                    if self.harms.len() < before {
                        self.note("late precedences");
                    }
                }
                _ => {}
            }
        }
        let Self { harms, accepted, has_restored, .. } = self;
        // A backup does not know which precedences came in time.
        harms.retain(|&harm| !matches!(harm, Harm::Overtook(before, after) if *has_restored || !accepted.links.contains(&(before, after))));
        match status.needs_a_person() || harms.is_empty() {
            true => Ok(status),
            false => Err(format!("calm in spite of {harms:?}")),
        }
    }
}

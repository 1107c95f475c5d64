//! A folder with a table and its solution, and real stations that run it.

use std::collections::HashMap;
use std::fs;

use precoord::{Error, Station, TaskId};
use serde_json::Value;

use crate::{Desk, Outcome};

pub(crate) const ROOM: usize = Station::bytes(8, 8, 8);

/// A table, its solution, and a station for each agent.
pub(crate) struct Plant {
    pub(crate) desk: Desk,
    pub(crate) stations: HashMap<String, Station<'static>>,
    /// Whether the stations send only the short report.
    pub(crate) are_terse: bool,
}

impl Plant {
    pub(crate) fn new(table: &str) -> Self {
        let desk = Desk::new();
        desk.write("day.csv", table).run("solve day.csv -o rules.json").exits(0);
        Self::running(desk)
    }

    /// For a desk that has both files.
    pub(crate) fn running(desk: Desk) -> Self {
        let mut plant = Self { desk, stations: HashMap::new(), are_terse: false };
        plant.desk.run("export day.csv --with rules.json --to brief -o out").exits(0);
        fs::create_dir(plant.desk.0.path().join("in")).unwrap();
        for agent in plant.solution()["roster"].as_array().unwrap() {
            plant.install(agent.as_str().unwrap(), ROOM);
        }
        plant
    }

    pub(crate) fn brief(&self, agent: &str) -> Vec<u8> {
        fs::read(self.desk.0.path().join(format!("out/{agent}.brief"))).unwrap()
    }

    pub(crate) fn install(&mut self, agent: &str, bytes: usize) {
        let station = Station::boot(&[], &self.brief(agent), vec![0; bytes].leak()).unwrap();
        self.stations.insert(agent.into(), station);
    }

    pub(crate) fn solution(&self) -> Value {
        serde_json::from_str(&self.desk.read("rules.json")).unwrap()
    }

    pub(crate) fn id(&self, task: &str) -> TaskId {
        TaskId::from_bits(self.solution()["ids"][task].as_u64().unwrap())
    }

    pub(crate) fn start(&mut self, agent: &str, task: &str) -> Result<(), Error> {
        let task = self.id(task);
        self.stations.get_mut(agent).unwrap().start(task)
    }

    pub(crate) fn end(&mut self, agent: &str) {
        let station = self.stations.get_mut(agent).unwrap();
        station.end(station.running().unwrap()).unwrap();
    }

    pub(crate) fn report(&mut self) {
        for (agent, station) in &mut self.stations {
            let (_, buffer) = (station.save().unwrap(), &mut [0; ROOM]);
            let report =
                if self.are_terse { station.report(buffer) } else { station.full_report(buffer) };
            self.desk.write(&format!("in/{agent}.report"), report.unwrap());
        }
    }

    /// Makes and exports the next revision, from the reports that are there.
    #[track_caller]
    pub(crate) fn round(&self, table: &str, flags: &str) -> Outcome {
        let command = format!("solve day.csv --keep rules.json --progress in -o rules.json{flags}");
        let outcome = self.desk.write("day.csv", table).run(&command).exits(0);
        self.desk.run("export day.csv --with rules.json --to brief -o out").exits(0);
        outcome
    }

    /// Every station gets its brief, and answers.
    pub(crate) fn deliver(&mut self) {
        for agent in Vec::from_iter(self.stations.keys().cloned()) {
            let brief = self.brief(&agent);
            let _ = self.stations.get_mut(&agent).unwrap().receive(&brief);
        }
        self.report();
    }

    #[track_caller]
    pub(crate) fn status(&self, code: i32) -> Value {
        self.desk.run("status day.csv --with rules.json --progress in --json").json(code)
    }
}

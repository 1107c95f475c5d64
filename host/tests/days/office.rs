//! The coordinator's desk. Between two rounds it has nothing but its stored solution, as the command does.

use precoord::SearchOptions;
use precoord_host::{Coordinator, Error, KeepOptions, Rulebook, Solution, SolveOptions, Stored};
use precoord_read::{Amount, File};
use serde_json::Value;

use crate::table::{Table, works};

pub(crate) struct Office {
    pub(crate) disk: Vec<u8>,
}

/// Without effort, no task is ever given to another agent.
fn quick(table: &Table) -> SolveOptions {
    let mut options = SolveOptions::default();
    options.search = SearchOptions::default().with_effort(table.has_choices.into());
    options
}

impl Office {
    pub(crate) fn new(table: &Table) -> Self {
        let mut office = Self { disk: Vec::new() };
        office.store(Rulebook::new(table.instance()).unwrap().solve(&quick(table), &()).unwrap());
        office
    }

    fn store(&mut self, mut solution: Solution) {
        self.disk.clear();
        solution.write_json(&mut self.disk).unwrap();
    }

    pub(crate) fn coordinator(&self, now: Option<u64>) -> Coordinator {
        let stored = Stored::read(File::new("rules.json", &self.disk[..])).unwrap().value;
        let mut coordinator = Coordinator::new(stored).unwrap();
        now.into_iter().for_each(|now| coordinator.set_now(Amount::from(now).into()));
        coordinator
    }

    pub(crate) fn keep(
        &mut self,
        coordinator: &mut Coordinator,
        table: &Table,
        options: &KeepOptions,
    ) -> Result<(), Error> {
        let store = |json: &[u8]| {
            self.disk = json.into();
            Ok(())
        };
        coordinator.round(table.instance(), options, &(), store).map(drop)
    }

    pub(crate) fn supersede(
        &mut self,
        coordinator: &Coordinator,
        table: &Table,
    ) -> Result<(), Error> {
        self.supersede_urgently(coordinator, table, &[])
    }

    pub(crate) fn supersede_urgently(
        &mut self,
        coordinator: &Coordinator,
        table: &Table,
        urgent: &[String],
    ) -> Result<(), Error> {
        let mut options = quick(table);
        options.urgent = urgent.into();
        coordinator
            .update(table.instance())?
            .supersede(&options, &())
            .map(|solution| self.store(solution))
    }

    pub(crate) fn solution(&self) -> Value {
        serde_json::from_slice(&self.disk).unwrap()
    }

    fn withdrawn(&self) -> Vec<Value> {
        let records = self.solution()["progress"]["tasks"].as_object().cloned().unwrap_or_default();
        records.into_values().filter(|record| record["withdrawn"].is_u64()).collect()
    }

    pub(crate) fn has_withdrawn(&self) -> bool {
        !self.withdrawn().is_empty()
    }

    /// Whether a task is on its way to an agent that was chosen for it.
    pub(crate) fn has_chosen_moves(&self) -> bool {
        self.withdrawn().iter().any(|record| record["destination"].is_string())
    }

    pub(crate) fn has_moves(&self) -> bool {
        self.withdrawn().iter().any(|record| record["gone"].is_null() && record["state"].is_null())
    }

    /// Those of the task that the solution knows by this name.
    pub(crate) fn works(&self, task: &str) -> Vec<usize> {
        works(self.solution()["instance"]["data"][task].as_str().unwrap())
    }
}

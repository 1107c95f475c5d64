//! Reads the table of agents, and lays it on an instance.

use std::collections::HashMap;

use anyhow::{Context, Result, anyhow, bail, ensure};
use indexmap::IndexSet;
use precoord::{TaskGraph, Traits};

use super::closures::closures;
use super::workbook;
use crate::input::Source;
use crate::instance::{Instance, MAX_PLACES, from_one_to};
use crate::messages::Remarks;
use crate::options::{AgentRow, AgentTable, Options};
use crate::table::{AGENT_HEADERS, Grid, ROW_GROUP, Start, folded};
use crate::text::{nearest, quoted};
use crate::time::{DateOrder, Hours};

/// The name of the row with the defaults.
const EVERYONE: &str = "*";
/// Each trait's headers, of which the first is its name, and where its cells go.
type Trait = (&'static [&'static str], fn(&mut AgentRow) -> &mut String);
const TRAITS: [Trait; 6] = [
    (&["hours", "openinghours", "workinghours", "open", "shift", "shifts"], |row| &mut row.hours),
    (&["closed", "closures", "closure", "downtime"], |row| &mut row.closed),
    (&["holds", "hold", "holding"], |row| &mut row.holds),
    (&["takes", "take"], |row| &mut row.takes),
    (&["places", "rooms", "beds"], |row| &mut row.places),
    (&["weight"], |row| &mut row.weight),
];

/// The words for no and for yes, and what to write.
const HOLDS: [&str; 3] = ["no n false 0", "yes y true 1 x", "yes or no"];
const TAKES_READY: [&str; 3] = ["planned plan", "ready", "ready or planned"];

/// `None` for an empty cell.
fn choice(cell: &str, [no, yes, expected]: [&str; 3]) -> Result<Option<bool>> {
    let is_among = |words: &str| words.split(' ').any(|word| word.eq_ignore_ascii_case(cell));
    ensure!(
        cell.is_empty() || is_among(no) || is_among(yes),
        "expected {expected}, found {}",
        quoted(cell)
    );
    Ok((!cell.is_empty()).then(|| is_among(yes)))
}

/// What the rows of one agent say, but for closures.
#[derive(Clone, Default)]
struct Stated {
    hours: Option<Hours>,
    holds: Option<bool>,
    takes_ready: Option<bool>,
    places: Option<u32>,
    weight: Option<u32>,
}

impl Stated {
    fn add(&mut self, row: &AgentRow) -> Result<()> {
        let AgentRow { agent, hours, holds, takes, places, weight, closed: _ } = row;
        fn agrees<T: PartialEq>(known: &mut Option<T>, more: Option<T>) -> bool {
            more.is_none_or(|more| {
                known.replace(more).is_none_or(|earlier| Some(earlier) == *known)
            })
        }
        let read =
            |hours| Hours::read(hours).with_context(|| format!("the hours {}", quoted(hours)));
        let number = |cell: &str, most, what| {
            (!cell.is_empty()).then(|| from_one_to(most, cell, what)).transpose()
        };
        let is_one = agrees(&mut self.hours, (!hours.is_empty()).then(|| read(hours)).transpose()?)
            && agrees(&mut self.holds, choice(holds, HOLDS)?)
            && agrees(&mut self.takes_ready, choice(takes, TAKES_READY)?)
            && agrees(&mut self.places, number(places, MAX_PLACES, "a number of places")?)
            && agrees(&mut self.weight, number(weight, TaskGraph::MAX_WEIGHT, "a weight")?);
        ensure!(is_one, "{} has two rows that disagree", quoted(agent));
        Ok(())
    }
}

pub(crate) fn parse(bytes: Vec<u8>, remarks: &Remarks) -> Result<AgentTable> {
    // The header is the first line with a column of agents, whatever else it has.
    let options = &Options { case_column: Some("@1".into()), ..Options::default() };
    if workbook::is_one(&bytes) {
        workbook::ensure_modest(&bytes)?;
        return rows(&workbook::grid(&bytes, options, &Remarks::default())?);
    }
    let source = Source::decode(bytes, None)?;
    remarks.take_over(&source.remarks);
    ensure!(!source.text().trim().is_empty(), "the file is empty");
    rows(&Start::find(&source, options)?.grid()?)
}

fn rows(grid: &Grid) -> Result<AgentTable> {
    let headers = &grid.headers;
    let agents =
        AGENT_HEADERS.iter().chain(&["agents name"]).find_map(|stems| headers.first(stems, &[]));
    let agents =
        agents.with_context(|| format!("line {}: there is no column \"agent\"", headers.line))?;
    grid.ensure_no_surplus()?;
    grid.ensure_computed(&Vec::from_iter(0..headers.width()), |_| true)?;
    let mut rows = Vec::from_iter(
        grid.all_rows()
            .map(|row| AgentRow { agent: grid.cell(row, agents).into(), ..AgentRow::default() }),
    );
    let mut seen = Vec::new();
    for column in (0..headers.names.len()).filter(|&column| column != agents) {
        let (line, name) = (headers.line, &headers.names[column]);
        if name == ROW_GROUP || name.is_empty() && !grid.is_filled(column) {
            continue;
        }
        let Some((names, cell_of)) =
            TRAITS.iter().find(|(names, _)| names.contains(&&*headers.keys[column]))
        else {
            let known = TRAITS.map(|(names, _)| names[0]);
            bail!(
                "line {line}: unknown column {}{}; the columns are agent, {}",
                quoted(name),
                nearest(name, known),
                known.join(", ")
            );
        };
        ensure!(!seen.contains(&names[0]), "line {line}: two columns say {}", quoted(names[0]));
        seen.push(names[0]);
        grid.filled(column)
            .for_each(|(row, _)| *cell_of(&mut rows[row]) = grid.raw(row, column).trim().into());
    }
    for (at, row) in rows.iter().enumerate() {
        let line = grid.line(at);
        ensure!(!row.agent.is_empty(), "line {line}: the agent is missing; write * for all agents");
        Stated::default().add(row).with_context(|| format!("line {line}"))?;
    }
    Ok(AgentTable { rows })
}

/// An agent that the `earlier` table has may be missing from the instance, since its work may be over.
pub(crate) fn apply(
    table: &AgentTable,
    earlier: Option<&AgentTable>,
    instance: &mut Instance,
    date_order: Option<DateOrder>,
) -> Result<()> {
    make_places(table, instance)?;
    let (departments, agents) = (instance.departments(), 0..instance.agent_count());
    let mut times =
        Vec::from_iter(agents.clone().map(|agent| instance.working_time(agent).clone()));
    let (names, mut stated) = (Names::of(instance), HashMap::<String, Stated>::new());
    for row @ AgentRow { agent: name, closed, .. } in &table.rows {
        let was_there =
            || earlier.is_some_and(|earlier| earlier.rows.iter().any(|row| row.agent == *name));
        let name = match names.like(name) {
            _ if name == EVERYONE => EVERYONE,
            Ok(name) => name,
            Err(_) if was_there() => continue,
            Err(unknown) => return Err(unknown),
        };
        let meant = match departments.get(name) {
            _ if name == EVERYONE => agents.clone().collect(),
            Some(places) => places.clone(),
            None => {
                ensure!(
                    row.places.is_empty(),
                    "{} is one place, and can have no more",
                    quoted(name)
                );
                Vec::from_iter(instance.agent_named(name))
            }
        };
        stated.entry(name.into()).or_default().add(row)?;
        let closed = closures(closed, date_order)
            .with_context(|| format!("the closures of {}", quoted(name)))?;
        meant.into_iter().for_each(|agent| times[agent].closed.extend(&closed));
    }
    // An agent's own row counts most, then its department's, then what the instance says, and then the row for all.
    let usual = stated.remove(EVERYONE).unwrap_or_default();
    for (agent, time) in times.iter_mut().enumerate() {
        let [own, shared] = [instance.agent_name(agent), instance.department(agent)]
            .map(|name| stated.get(name).cloned().unwrap_or_default());
        let Traits { holds, takes_ready } = instance.traits(agent);
        let weight = Some(instance.weight(agent)).filter(|&weight| weight > 1);
        time.hours = own.hours.or(shared.hours).or(time.hours.take()).or(usual.hours.clone());
        let holds = own.holds.or(shared.holds).unwrap_or(holds || usual.holds == Some(true));
        let takes_ready = (own.takes_ready.or(shared.takes_ready))
            .unwrap_or(takes_ready || usual.takes_ready == Some(true));
        instance.set_traits(agent, Traits { holds, takes_ready })?;
        let weight = own.weight.or(shared.weight).or(weight).or(usual.weight);
        instance.set_weight(agent, weight.unwrap_or(1))?;
    }
    instance.take_working_times(times)?;
    instance.spread()
}

/// This comes first, since a row may name one of the places.
fn make_places(table: &AgentTable, instance: &mut Instance) -> Result<()> {
    let (names, mut stated) = (Names::of(instance), HashMap::<String, Stated>::new());
    for row in &table.rows {
        if let Ok(name) = if row.agent == EVERYONE { Ok(EVERYONE) } else { names.like(&row.agent) }
        {
            stated.entry(name.into()).or_default().add(row)?;
        }
    }
    let places = |name: &str| stated.get(name)?.places;
    let counts = instance.departments().into_iter().map(|(name, own)| {
        (name.to_owned(), places(name).or(places(EVERYONE).filter(|_| own.len() == 1)))
    });
    let counts = HashMap::<_, _>::from_iter(counts);
    instance.take_places(|name| counts[name])
}

/// Those of the agents and of their departments.
struct Names<'a>(IndexSet<&'a str>);

impl<'a> Names<'a> {
    fn of(instance: &'a Instance) -> Self {
        Self(instance.departments().into_keys().chain(instance.agents()).collect())
    }

    /// This name, or else the only one that differs in letter case and punctuation alone.
    fn like(&self, name: &str) -> Result<&'a str> {
        let (known, likeness) = (self.0.iter().copied(), folded(name));
        let mut alike =
            known.clone().filter(|other| !likeness.is_empty() && folded(other) == likeness);
        let only = || alike.next().filter(|_| alike.next().is_none());
        let found = self.0.get(name).copied().or_else(only);
        found.ok_or_else(|| anyhow!("unknown agent {}{}", quoted(name), nearest(name, known)))
    }
}

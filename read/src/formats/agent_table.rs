//! Reads the table of agents, and lays it on an instance.

use anyhow::{Context, Result, bail, ensure};
use precoord::Traits;

use super::closures::closures;
use super::workbook;
use crate::input::Source;
use crate::instance::{Instance, find_agent};
use crate::messages::Remarks;
use crate::options::{AgentRow, AgentTable, Options};
use crate::table::{AGENT_HEADERS, Grid, ROW_GROUP, Start, folded};
use crate::text::{nearest, quoted};
use crate::time::{DateOrder, Hours};

/// The name of the row with the defaults.
const EVERYONE: &str = "*";
/// Each trait's headers, of which the first is its name, and where its cells go.
type Trait = (&'static [&'static str], fn(&mut AgentRow) -> &mut String);
const TRAITS: [Trait; 4] = [
    (&["hours", "openinghours", "workinghours", "open", "shift", "shifts"], |row| &mut row.hours),
    (&["closed", "closures", "closure", "downtime"], |row| &mut row.closed),
    (&["holds", "hold", "holding"], |row| &mut row.holds),
    (&["takes", "take"], |row| &mut row.takes),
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
}

impl Stated {
    fn add(&mut self, AgentRow { agent, hours, holds, takes, .. }: &AgentRow) -> Result<()> {
        fn agrees<T: PartialEq>(known: &mut Option<T>, more: Option<T>) -> bool {
            more.is_none_or(|more| {
                known.replace(more).is_none_or(|earlier| Some(earlier) == *known)
            })
        }
        let read =
            |hours| Hours::read(hours).with_context(|| format!("the hours {}", quoted(hours)));
        let is_one = agrees(&mut self.hours, (!hours.is_empty()).then(|| read(hours)).transpose()?)
            && agrees(&mut self.holds, choice(holds, HOLDS)?)
            && agrees(&mut self.takes_ready, choice(takes, TAKES_READY)?);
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
    grid.ensure_computed(&Vec::from_iter(0..headers.width()))?;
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
    let agents = 0..instance.agent_count();
    let mut times =
        Vec::from_iter(agents.clone().map(|agent| instance.working_time(agent).clone()));
    // By agent, and last for all.
    let mut stated = vec![Stated::default(); agents.len() + 1];
    for row @ AgentRow { agent: name, closed, .. } in &table.rows {
        let was_there =
            || earlier.is_some_and(|earlier| earlier.rows.iter().any(|row| row.agent == *name));
        let (place, meant) = match agent_like(instance, name) {
            _ if name == EVERYONE => (agents.len(), agents.clone()),
            Ok(agent) => (agent, agent..agent + 1),
            Err(_) if was_there() => continue,
            Err(unknown) => return Err(unknown),
        };
        stated[place].add(row)?;
        let closed = closures(closed, date_order)
            .with_context(|| format!("the closures of {}", quoted(name)))?;
        times[meant].iter_mut().for_each(|time| time.closed.extend(&closed));
    }
    // An agent's own row counts most, then what the instance says, and then the row for all.
    let usual = stated.pop().unwrap_or_default();
    for (agent, (time, own)) in times.iter_mut().zip(stated).enumerate() {
        time.hours = own.hours.or(time.hours.take()).or_else(|| usual.hours.clone());
        let Traits { holds, takes_ready } = instance.traits(agent);
        let holds = own.holds.unwrap_or(holds || usual.holds == Some(true));
        let takes_ready = own.takes_ready.unwrap_or(takes_ready || usual.takes_ready == Some(true));
        instance.set_traits(agent, Traits { holds, takes_ready })?;
    }
    instance.take_working_times(times)
}

/// The agent of this name, or else the only one that differs in letter case and punctuation alone.
fn agent_like(instance: &Instance, name: &str) -> Result<usize> {
    find_agent(instance, name).or_else(|unknown| {
        let name = folded(name);
        let mut alike = instance
            .agents()
            .enumerate()
            .filter(|(_, other)| !name.is_empty() && folded(other) == name);
        alike.next().filter(|_| alike.next().is_none()).map(|(agent, _)| agent).ok_or(unknown)
    })
}

//! Who does the work of each row.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, ensure};
use indexmap::{IndexMap, IndexSet};

use super::spellings::Spellings;
use crate::flag::{AGENT_COLUMN, NO_AGENT, SHARED};
use crate::instance::Instance;
use crate::messages::{ask, at_lines};
use crate::options::Shared;
use crate::table::context::Table;
use crate::table::grid::cells::is_placeholder;
use crate::table::reading::Reading;
use crate::table::values::references::inside_brackets;
use crate::text::{is_digits, listing, quoted};

const LIST_MARKS: [char; 3] = [',', ';', '|'];
const MOST_WARNINGS: usize = 20;

#[derive(Clone)]
pub(crate) struct Agents<'a> {
    /// Each with the first line that names it.
    names: IndexMap<&'a str, usize>,
    pub(crate) of_row: Vec<Option<u32>>,
    /// The members of each name that is a choice among several agents.
    choices: HashMap<&'a str, Vec<&'a str>>,
}

impl<'a> Agents<'a> {
    /// Rows that are not wanted get no agent.
    pub(crate) fn read(
        table: Table<'a>,
        reading: &Reading,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Result<Self> {
        let (grid, options) = (table.grid, &reading.cells);
        let mut spellings = Spellings::of("agent", options.letter_case);
        let (names, choices) = Default::default();
        let mut agents = Self { names, of_row: vec![None; grid.len()], choices };
        let mut part_time = Vec::new();
        let has_lists = options.shared != Some(Shared::Whole)
            && grid.filled(reading.agent).any(|(_, cell)| listed(cell).is_some());
        for (row, cell) in grid.filled(reading.agent).filter(|&(row, _)| is_wanted(row)) {
            let line = grid.line(row);
            // Among lists, [crane] is one too.
            let list = listed(cell).or_else(|| Some(vec![inside_brackets(cell)?.trim()]));
            let cell = match list.filter(|_| has_lists).as_deref() {
                Some([]) => continue,
                Some(&[only]) => only,
                _ => cell,
            };
            if options.no_agent.iter().any(|nobody| nobody == cell) {
                continue;
            }
            let mut name = match options.shared {
                Some(Shared::First) => members(cell).first().copied().unwrap_or(cell),
                _ => cell,
            };
            let is_choice = options.shared == Some(Shared::Any) && members(cell).len() > 1;
            if is_choice && !agents.choices.contains_key(cell) {
                let mut any_of = IndexSet::new();
                for member in members(cell) {
                    part_time.extend((member != without_share(member)).then_some(line));
                    any_of.insert(spellings.settle(without_share(member), line)?);
                }
                any_of.retain(|member| !options.no_agent.iter().any(|nobody| nobody == member));
                if any_of.is_empty() {
                    continue;
                }
                agents.choices.insert(cell, any_of.into_iter().collect());
            }
            if options.shared != Some(Shared::Whole)
                && !is_choice
                && name != without_share(name)
                && !name.contains("%],")
            {
                part_time.push(line);
                name = without_share(name);
            }
            let name = if is_choice || agents.names.contains_key(name) {
                name
            } else {
                spellings.settle(name, line)?
            };
            let entry = agents.names.entry(name);
            agents.of_row[row] = Some(entry.index() as u32);
            entry.or_insert(line);
        }
        ensure!(
            grid.len() == 0 || !agents.names.is_empty(),
            "line {}: no row has an agent in column {}; fill it in, or name another with {AGENT_COLUMN}",
            grid.line(0),
            table.headers.quoted(reading.agent)
        );
        if options.shared.is_none() {
            agents.refuse_shared()?;
        }
        if !part_time.is_empty() {
            let rows = at_lines("row", &part_time);
            table.remarks.note(format!(
                "shares such as [50%] are not used in {rows}: an agent does one task at a time"
            ));
        }
        for &name in agents.names.keys().filter(|name| is_placeholder(name)).take(MOST_WARNINGS) {
            table.remarks.warn(format!(
                "{} is read as an agent, in {}; if it means nobody, give {}",
                quoted(name),
                at_lines("row", &grid.lines_where(|row| agents.name_of(row) == Some(name))),
                NO_AGENT.with(name)
            ));
        }
        Ok(agents)
    }

    pub(crate) fn name_of(&self, row: usize) -> Option<&'a str> {
        Some(self.names.get_index(self.of_row[row]? as usize)?.0)
    }

    /// An instance of the agents of these rows alone, in the order in which the file names them.
    pub(crate) fn instance_of(&self, rows: impl Iterator<Item = usize>) -> Instance {
        let working: HashSet<_> = rows.filter_map(|row| self.of_row[row]).collect();
        let agents = (0..).zip(self.names.keys()).filter(|(agent, _)| working.contains(agent));
        let mut instance = Instance::default();
        agents.for_each(|(_, name)| _ = instance.add_agent(name));
        instance
    }

    /// Gives the tasks of each cell with several agents the choice among those.
    pub(crate) fn share_out(&self, instance: &mut Instance) -> Result<()> {
        if self.choices.is_empty() {
            return Ok(());
        }
        instance.share_out(|name| self.choices.get(name).cloned().unwrap_or_default())?;
        instance.spread()
    }

    /// Taken as one more agent, "Ida,Olu" would hide that the task is in the plans of both.
    fn refuse_shared(&self) -> Result<()> {
        let alone: HashSet<_> = self.names.keys().map(|name| name.to_lowercase()).collect();
        let is_alone = |member: &&str| alone.contains(&without_share(member).to_lowercase());
        // "Smith, Jo" and "Smith, Al" are two people, but "Ida;Olu" and "Ida;Max" are three.
        let mut in_lists = HashSet::new();
        for (name, line) in &self.names {
            let members = members(name);
            let is_list = name.contains(LIST_MARKS);
            let is_terse = is_list && !name.contains(", ");
            let is_known = |member: &&str| {
                is_alone(member) || (is_terse && in_lists.contains(without_share(member)))
            };
            let is_shared = members.iter().all(is_alone)
                || listed(name).is_some()
                || (is_list && members.iter().any(is_known))
                || name.contains("%],");
            if members.len() > 1 && is_shared {
                let doubt = format!(
                    "line {line}: {} names several agents, {}, and a task needs one; split the task, or give \
                     {SHARED} any to let solving choose one, {SHARED} first to leave it to the first, or {SHARED} whole if it is one agent",
                    quoted(name),
                    listing(members.iter().map(|member| quoted(without_share(member))))
                );
                return Err(ask(doubt, |answer| answer.shared = Some(Shared::First)));
            }
            in_lists
                .extend(members.iter().filter(|_| is_terse).map(|member| without_share(member)));
        }
        Ok(())
    }
}

/// The different names in a list as programs write it.
fn listed(cell: &str) -> Option<Vec<&str>> {
    let (mut rest, mut names) = (inside_brackets(cell)?.trim(), IndexSet::new());
    // People put remarks in round brackets, so those need quoted names.
    let is_plain = !cell.ends_with(')') && (rest.contains(',') || is_digits(rest));
    while !rest.is_empty() {
        let (name, more) = match rest.chars().next().filter(|first| ['\'', '"'].contains(first)) {
            Some(quote) => rest[1..].split_once(quote)?,
            None if is_plain => rest.split_once(',').unwrap_or((rest, "")),
            None => return None,
        };
        names.extend(Some(name.trim()).filter(|name| !name.is_empty()));
        rest = more.trim_start_matches([',', ' ']);
    }
    Some(names.into_iter().collect())
}

/// The agents that a cell might list. Initials stay with their name, as in "Smith, J.".
fn members(cell: &str) -> Vec<&str> {
    if let Some(names) = listed(cell) {
        return names;
    }
    let has_initials = |name: &&str| {
        name.split_once(", ").is_some_and(|(_, rest)| {
            rest.ends_with('.')
                && rest
                    .split('.')
                    .all(|initial| initial.trim_start_matches([' ', '-']).chars().count() <= 1)
        })
    };
    let parts: Vec<_> = if cell.contains([';', '|']) {
        cell.split([';', '|']).collect()
    } else if has_initials(&cell) {
        vec![cell]
    } else if cell.contains(',') {
        // Each full stop ends the initials of one name.
        let by_initials: Vec<_> =
            cell.split_inclusive(".,").map(|name| name.trim_end_matches(',')).collect();
        if by_initials.iter().all(has_initials) { by_initials } else { cell.split(',').collect() }
    } else {
        cell.split(['/', '&', '+'])
            .flat_map(|part| part.split(" and "))
            .flat_map(|part| part.split(" or "))
            .collect()
    };
    parts.into_iter().map(str::trim).filter(|part| !part.is_empty()).collect()
}

/// "Fitter" for "Fitter[50%]".
fn without_share(name: &str) -> &str {
    let split = name
        .strip_suffix("%]")
        .or(name.strip_suffix("%)"))
        .and_then(|rest| rest.rsplit_once(['[', '(']));
    let is_number = |share: &str| share.trim().replace(',', ".").parse::<f32>().is_ok();
    split
        .filter(|(name, share)| !name.is_empty() && is_number(share))
        .map_or(name, |(name, _)| name.trim_end())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn initials_stay_with_their_name() {
        assert_eq!(members("Smith, J.-P."), ["Smith, J.-P."]);
        assert_eq!(members("Smith, J., Wu, A. B."), ["Smith, J.", "Wu, A. B."]);
        assert_eq!(members("Smith, Jo; Wu"), ["Smith, Jo", "Wu"]);
        assert_eq!(members("Ida and Olu / Max"), ["Ida", "Olu", "Max"]);
    }

    #[test]
    fn only_a_percentage_is_a_share() {
        let names = ["Fitter[50%]", "Fitter (12,5 %)", "Lab[2]", "[50%]"];
        assert_eq!(names.map(without_share), ["Fitter", "Fitter", "Lab[2]", "[50%]"]);
    }
}

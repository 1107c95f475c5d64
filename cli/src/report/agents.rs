//! A solution agent by agent: a table of them, and the rules of each.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::io::{self, Write};

use precoord_export::crossings;
use precoord_host::Rulebook;
use precoord_read::shared::{counted, listing, shown, titled};
use unicode_width::UnicodeWidthStr;

use super::lines::{flow, labelled, listed, rules};

/// An agent with more tasks gets its labels in a list of their own, or they would drown its rules.
const MOST_TASKS_LABELLED_IN_PLACE: usize = 12;

pub(super) struct Agents<'a> {
    rulebook: &'a Rulebook,
    tasks: Vec<Vec<usize>>,
    /// By task, what it waits for at other agents.
    awaited: Vec<Vec<usize>>,
}

impl<'a> Agents<'a> {
    pub(super) fn new(rulebook: &'a Rulebook) -> Self {
        let [awaited, _] = crossings(rulebook.instance());
        Self { rulebook, tasks: rulebook.instance().tasks_by_agent(), awaited }
    }

    /// Of more than `most` agents, those with the most added rules.
    pub(super) fn table(
        &self,
        out: &mut dyn Write,
        agents: &[usize],
        most: usize,
    ) -> io::Result<()> {
        let added = |agent| self.rulebook.constraints(agent).len();
        let mut counted_agents: Vec<_> =
            agents.iter().map(|&agent| (agent, added(agent))).collect();
        if agents.len() > most {
            counted_agents.sort_by_key(|&(_, added)| Reverse(added));
        }
        let row = |&(agent, added): &(usize, usize)| {
            let pairs = self.rulebook.pairs_of(agent);
            // Rounded down, so that 100% means all.
            let share = (100 * pairs.free)
                .checked_div(pairs.added + pairs.free)
                .map_or("-".into(), |share| format!("{share}%"));
            [
                shown(self.rulebook.instance().agent_name(agent)).into(),
                self.tasks[agent].len().to_string(),
                share,
                added.to_string(),
            ]
        };
        let header = ["agent", "tasks", "left free", "added rules"].map(String::from);
        let rows: Vec<_> =
            [header].into_iter().chain(counted_agents.iter().take(most).map(row)).collect();
        let [names, tasks, free, added] = [0, 1, 2, 3]
            .map(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
        writeln!(out)?;
        for [name, one, two, three] in &rows {
            let gap = names - name.width();
            writeln!(out, "{name}{:gap$}  {one:>tasks$}  {two:>free$}  {three:>added$}", "")?;
        }
        match agents.len().saturating_sub(most) {
            0 => Ok(()),
            rest => writeln!(out, "… and {} with no more rules than these", counted(rest, "agent")),
        }
    }

    pub(super) fn rules(&self, out: &mut dyn Write, agent: usize) -> io::Result<()> {
        let (instance, tasks) = (self.rulebook.instance(), &self.tasks[agent]);
        let (all, added) = (self.rulebook.rules(agent), self.rulebook.constraints(agent));
        let is_labelled_in_place = tasks.len() <= MOST_TASKS_LABELLED_IN_PLACE;
        let name = |task| {
            if is_labelled_in_place {
                titled(instance, task)
            } else {
                shown(instance.name(task)).into()
            }
        };
        let freedom = if all.is_empty() { ": any order" } else { "" };
        writeln!(
            out,
            "\n{} ({}){freedom}",
            shown(instance.agent_name(agent)),
            counted(tasks.len(), "task")
        )?;
        let assigned = tasks.iter().copied().filter(|&task| instance.has_choice(task));
        labelled(out, "assigned", listed(Vec::from_iter(assigned.map(name)).into_iter()))?;
        rules(out, "added rules", added.iter().copied(), name)?;
        rules(
            out,
            "from the precedences",
            all.iter().copied().filter(|rule| added.binary_search(rule).is_err()),
            name,
        )?;

        let bound: HashSet<_> = all.iter().flat_map(|&(before, after)| [before, after]).collect();
        let (free, waiting): (Vec<usize>, Vec<_>) = tasks
            .iter()
            .filter(|task| !bound.contains(task))
            .partition(|&&task| self.awaited[task].is_empty());
        if free.len() < tasks.len() {
            labelled(out, "at any time", listed(free.into_iter().map(name)))?;
        }
        if !waiting.is_empty() {
            writeln!(out, "  anywhere in the plan, but must wait for another agent:")?;
        }
        for task in waiting {
            let place = |&other: &usize| {
                format!("{} at {}", name(other), shown(instance.owner_name(other)))
            };
            flow(
                out,
                4,
                [
                    name(task),
                    format!("waits for {}", listing(self.awaited[task].iter().map(place))),
                ],
            )?;
        }

        let mut with_label = tasks
            .iter()
            .filter(|&&task| !is_labelled_in_place && !instance.label(task).is_empty())
            .peekable();
        if with_label.peek().is_some() {
            writeln!(out, "  the tasks:")?;
        }
        with_label.try_for_each(|&task| writeln!(out, "    {}", titled(instance, task)))
    }
}

//! Writes an agent's brief.

use crate::brief::Brief;
use crate::coordination::Coordination;
use crate::error::Error;
use crate::ids::{AgentId, TaskId};
use crate::storage::{sort_falling, workspace};
use crate::task_graph::{TaskGraph, Tasks};
use crate::wire::{Edition, Kind, LONG, SHORT, Writer, width_of};

workspace! {
    pub(super) struct BriefSpace(tasks) {
        temporary {
            /// The agent's tasks in the order of a legal plan.
            plan: stack(tasks),
            count_after: words(tasks),
        }
    }
}

impl Coordination<'_> {
    /// Writes all that an agent's [`Station`](crate::Station) needs. After each
    /// [`save`](Self::save), send every agent its brief, until its report shows that it has it.
    ///
    /// It refuses if anything has changed since the last save, and rules that are not coordinated.
    /// Rules that no solver or check has passed are checked first.
    pub fn brief<'o>(&mut self, agent: AgentId, out: &'o mut [u8]) -> Result<&'o [u8], Error> {
        let edition = self.saved_edition().ok_or(Error::Unsaved)?;
        self.numbered_brief(agent, edition, &|task| task, out)
    }

    /// [`brief`](Self::brief), for a program that keeps editions and ids in a store of its own.
    /// It is then up to that program that an edition means one state, and an id one task.
    pub fn numbered_brief<'o>(
        &mut self,
        agent: AgentId,
        edition: Edition,
        id_for: &dyn Fn(TaskId) -> TaskId,
        out: &'o mut [u8],
    ) -> Result<&'o [u8], Error> {
        let agent = self.graph.tasks.agent(agent)?;
        if !self.prove() {
            return Err(Error::NotCoordinated);
        }
        let TaskGraph { tasks, orders, scratch, .. } = &mut self.graph;
        let order = orders.local.of(tasks, agent);
        if order.len() > Brief::MAX_NUMBER || tasks.agent_count - 1 > Brief::MAX_NUMBER {
            return Err(Error::LimitsTooLarge);
        }
        let BriefSpace { mut plan, count_after } = BriefSpace::claim(scratch, tasks.len());
        for task in order.tasks() {
            plan.push(task);
            count_after[task] = order.count_after(task);
        }
        let plan = plan.into_slice();
        sort_falling(plan, count_after);

        let plan = plan.iter().map(|&task| task as usize).enumerate();
        let id = |task| id_for(tasks.id(task)).to_bits();
        let (mut all_bits, mut waits, mut tells) = (0, 0, 0);
        for task in order.tasks() {
            all_bits |= id(task);
            tasks
                .graph
                .predecessors
                .row(task)
                .for_each(|before| (all_bits, waits) = (all_bits | id(before), waits + 1));
            tells += peers_after(tasks, task).count();
        }
        let (mut brief, id_width) = (Writer::new(out), width_of(all_bits));
        for (count, width) in
            [(agent, SHORT), (id_width, 1), (order.len(), SHORT), (waits, LONG), (tells, LONG)]
        {
            brief.count(count, width);
        }
        plan.clone().for_each(|(_, task)| brief.number(id(task), id_width));
        for (place, task) in plan.clone() {
            let mut byte = 0;
            for (earlier_place, earlier) in plan.clone().take(place + 1) {
                byte |= usize::from(order.has(earlier, task)) << (earlier_place % 8);
                if earlier_place % 8 == 7 || earlier_place == place {
                    brief.count(core::mem::take(&mut byte), 1);
                }
            }
        }
        for (place, task) in plan.clone() {
            for before in tasks.graph.predecessors.row(task) {
                brief.count(place, SHORT);
                brief.count(tasks.owner(before), SHORT);
                brief.number(id(before), id_width);
            }
        }
        for (place, task) in plan {
            for peer in peers_after(tasks, task) {
                brief.count(place, SHORT);
                brief.count(peer, SHORT);
            }
        }
        brief.finish(Kind::Brief, &edition).map_err(Error::BufferTooSmall)
    }
}

/// The other agents that wait for a task, each once. Successors come agent by agent.
fn peers_after<'t>(tasks: &'t Tasks, task: usize) -> impl Iterator<Item = usize> + 't {
    let (owners, mut last) =
        (tasks.graph.successors.row(task).map(|after| tasks.owner(after)), None);
    owners.filter(move |&peer| peer != tasks.owner(task) && last.replace(peer) != Some(peer))
}

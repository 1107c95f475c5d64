//! Writes an agent's brief.

use crate::brief::{ANSWERED_TOKEN, Brief, SUCCEEDS, Wait};
use crate::coordination::Coordination;
use crate::error::Error;
use crate::ids::{AgentId, TaskId};
use crate::storage::{sort_falling, workspace};
use crate::task_graph::{TaskGraph, Tasks};
use crate::wire::{
    CHECKSUM_BYTES, Edition, HEADER_BYTES, Kind, LONG, SHORT, Writer, crc32, crc32_after, head,
    width_of,
};

workspace! {
    pub(super) struct BriefSpace(tasks) {
        temporary {
            /// The agent's tasks in the order of a legal plan.
            plan: stack(tasks),
            count_after: words(tasks),
        }
    }
}

/// What a brief may carry beside the rules. A brief that has any of it is of version 2, which the first
/// stations refuse. Give the same for all briefs of one revision.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Extras<'e> {
    /// For each task, at most 255 bytes that say what it is; see [`Brief::data`].
    pub data: &'e dyn Fn(TaskId) -> &'e [u8],
    /// An earlier lineage, with the same agent numbers. Its stations take this brief and start afresh.
    pub succeeds: Option<u64>,
    /// For a program that keeps editions in a store of its own: the token of a lost station, which may
    /// start from this brief with nothing known. A coordination that takes reports answers by itself.
    pub welcome: Option<u32>,
}

impl Default for Extras<'_> {
    fn default() -> Self {
        Self { data: &|_| &[], succeeds: None, welcome: None }
    }
}

impl core::fmt::Debug for Extras<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Extras").field("succeeds", &self.succeeds).finish_non_exhaustive()
    }
}

impl Coordination<'_> {
    /// Writes all that an agent's [`Station`](crate::Station) needs. After each
    /// [`save`](Self::save), send every agent its brief, until its report shows that it has it.
    ///
    /// It refuses if anything has changed since the last save, and rules that are not coordinated.
    /// Rules that no solver or check has passed are checked first.
    pub fn brief<'o>(&mut self, agent: AgentId, out: &'o mut [u8]) -> Result<&'o [u8], Error> {
        self.brief_with(agent, &Extras::default(), out)
    }

    /// [`brief`](Self::brief), with data for its tasks or a lineage that it succeeds.
    pub fn brief_with<'o>(
        &mut self,
        agent: AgentId,
        extras: &Extras,
        out: &'o mut [u8],
    ) -> Result<&'o [u8], Error> {
        let edition = self.saved_edition().ok_or(Error::Unsaved)?;
        self.numbered_brief_with(agent, edition, &|task| task, extras, out)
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
        self.numbered_brief_with(agent, edition, id_for, &Extras::default(), out)
    }

    /// [`numbered_brief`](Self::numbered_brief) with extras. Their data is asked for by the ids of this coordination.
    pub fn numbered_brief_with<'o>(
        &mut self,
        agent: AgentId,
        edition: Edition,
        id_for: &dyn Fn(TaskId) -> TaskId,
        extras: &Extras,
        out: &'o mut [u8],
    ) -> Result<&'o [u8], Error> {
        let agent = self.graph.tasks.agent(agent)?;
        if !self.prove() {
            return Err(Error::NotCoordinated);
        }
        let TaskGraph { tasks, orders, history, .. } = &self.graph;
        let (len, highest_agent) = (orders.local.of(tasks, agent).len(), tasks.agent_count - 1);
        if len.max(highest_agent) > Brief::MAX_NUMBER {
            return Err(Error::LimitsTooLarge);
        }
        let (token, mut has_data) = (extras.welcome.unwrap_or(history.token_of(agent)), false);
        for task in tasks.of(agent).map(|task| tasks.id(task)) {
            has_data |=
                u8::try_from((extras.data)(task).len()).or(Err(Error::DataTooLong(task)))? > 0;
        }
        let has_extras = has_data || token != 0 || extras.succeeds.is_some();
        let (mut brief, extras) =
            (Writer::new(out), has_extras.then_some(Extras { welcome: Some(token), ..*extras }));
        write_body(&mut self.graph, agent, id_for, extras, &mut |number, width| {
            brief.number(number, width)
        });
        brief.finish(Kind::Brief, 1 + u8::from(has_extras), &edition).map_err(Error::BufferTooSmall)
    }
}

/// The checksum of an agent's brief, for which no buffer is needed.
pub(super) fn checksum(graph: &mut TaskGraph, agent: usize, edition: Edition) -> u32 {
    let (mut header, mut len) = ([0; HEADER_BYTES], HEADER_BYTES + CHECKSUM_BYTES);
    write_body(graph, agent, &|task| task, None, &mut |_, width| len += width);
    head(&mut header, len, Kind::Brief, 1, &edition);
    let mut checksum = crc32(&header);
    write_body(graph, agent, &|task| task, None, &mut |number, width| {
        checksum = crc32_after(checksum, &number.to_le_bytes()[..width]);
    });
    checksum
}

/// Gives each number of the body, and its width, to `put`.
fn write_body(
    graph: &mut TaskGraph,
    agent: usize,
    id_for: &dyn Fn(TaskId) -> TaskId,
    extras: Option<Extras>,
    put: &mut dyn FnMut(u64, usize),
) {
    let TaskGraph { tasks, orders, scratch, .. } = graph;
    let order = orders.local.of(tasks, agent);
    let BriefSpace { mut plan, count_after } = BriefSpace::claim(scratch, tasks.len());
    for task in order.tasks() {
        plan.push(task);
        count_after[task] = order.count_after(task);
    }
    let plan = plan.into_slice();
    sort_falling(plan, count_after);

    let plan = plan.iter().map(|&task| task as usize);
    let id = |task| id_for(tasks.id(task)).to_bits();
    // A station passes over the waits for its own agent, so the one that never ends names another.
    let waits_of = |task| {
        let befores =
            tasks.graph.predecessors.row(task).map(|before| (tasks.owner(before), id(before)));
        let never = (Brief::MAX_NUMBER.wrapping_sub(agent), Wait::NEVER.to_bits());
        befores.chain((tasks.is_blocked(task)).then_some(never))
    };
    let (mut all_bits, mut waits, mut tells) = (0, 0, 0);
    for task in order.tasks() {
        all_bits |= id(task);
        waits_of(task).for_each(|(_, before)| (all_bits, waits) = (all_bits | before, waits + 1));
        tells += peers_after(tasks, task).count();
    }
    let id_width = width_of(all_bits);
    for (count, width) in
        [(agent, SHORT), (id_width, 1), (order.len(), SHORT), (waits, LONG), (tells, LONG)]
    {
        put(count as u64, width);
    }
    plan.clone().for_each(|task| put(id(task), id_width));
    for (place, task) in plan.clone().enumerate() {
        let mut byte = 0_u8;
        for (earlier_place, earlier) in plan.clone().enumerate().take(place + 1) {
            byte |= u8::from(order.has(earlier, task)) << (earlier_place % 8);
            if earlier_place % 8 == 7 || earlier_place == place {
                put(core::mem::take(&mut byte).into(), 1);
            }
        }
    }
    for (place, task) in plan.clone().enumerate() {
        for (peer, before) in waits_of(task) {
            put(place as u64, SHORT);
            put(peer as u64, SHORT);
            put(before, id_width);
        }
    }
    for (place, task) in plan.clone().enumerate() {
        for peer in peers_after(tasks, task) {
            put(place as u64, SHORT);
            put(peer as u64, SHORT);
        }
    }
    let Some(extras) = extras else { return };
    put(extras.welcome.unwrap_or(0).into(), ANSWERED_TOKEN.width);
    put(extras.succeeds.unwrap_or(0), SUCCEEDS.width);
    for task in plan {
        let data = (extras.data)(tasks.id(task));
        put(data.len() as u64, 1);
        data.iter().for_each(|&byte| put(byte.into(), 1));
    }
}

/// The other agents that wait for a task, each once. Successors come agent by agent.
fn peers_after<'t>(tasks: &'t Tasks, task: usize) -> impl Iterator<Item = usize> + 't {
    let (owners, mut last) =
        (tasks.graph.successors.row(task).map(|after| tasks.owner(after)), None);
    owners.filter(move |&peer| peer != tasks.owner(task) && last.replace(peer) != Some(peer))
}

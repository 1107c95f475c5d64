//! Retires what the stations have finished.
//!
//! A precedence that was added into an old task may have come too late for it, and only that task's
//! station can tell. It could not if either end were retired before it had seen the precedence. So
//! a finished task stays until its own station, and those that wait for it, have reported from a
//! brief that has every such precedence.

use crate::coordination::Coordination;
use crate::error::Error;
use crate::ids::{AgentId, TaskId};
use crate::station::{Marks, SENDER, TaskState};
use crate::storage::words;
use crate::task_graph::TaskGraph;
use crate::wire::{Edition, Envelope, ID, Kind, number};

/// What a station's report said and did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Whose station sent it.
    pub agent: AgentId,
    /// The revision of the brief that it has. While that is not the latest, send the latest again.
    pub revision: u32,
    /// How many tasks were retired. If any, the coordination must be saved again.
    pub retired: usize,
}

impl Coordination<'_> {
    /// Takes a station's [`report`](crate::Station::report), however old, and retires the tasks
    /// that it has finished as soon as that can hide no broken precedence.
    ///
    /// `late` gets each task that had started when a new precedence into it arrived, at least once.
    /// [`Error::Forked`] means that the station has a revision that this coordination never saved.
    pub fn take_report(
        &mut self,
        message: &[u8],
        mut late: impl FnMut(TaskId),
    ) -> Result<Report, Error> {
        take_report(&mut self.graph, message, &mut late)
    }
}

fn take_report(
    graph: &mut TaskGraph,
    message: &[u8],
    late: &mut dyn FnMut(TaskId),
) -> Result<Report, Error> {
    let TaskGraph { tasks, arrivals, history, .. } = graph;
    let report = Envelope::open(message)?;
    let (Edition { lineage, revision }, agent) = (report.edition(), SENDER.count(message));
    if !report.is(Kind::Report) || !history.has_lineage || lineage != history.edition.lineage {
        return Err(Error::Foreign);
    }
    let Some((marked, [])) = report.body_from(SENDER.end()).map(<[u8]>::as_chunks::<{ 1 + ID }>)
    else {
        return Err(Error::Damaged);
    };
    if revision > history.edition.revision {
        return Err(Error::Forked);
    }
    if agent >= tasks.agent_count {
        return Err(Error::Foreign);
    }

    if !core::mem::replace(&mut history.has_confirmations, true) {
        arrivals.confirmed.fill(0);
    }
    if revision >= history.settled_from {
        words::insert(arrivals.confirmed, agent);
    }
    let mut retired = 0;
    for [marks, id @ ..] in marked {
        let id = TaskId::from_bits(number(id));
        let Some(task) = tasks.find(&id).ok().filter(|&task| tasks.owner(task) == agent) else {
            continue;
        };
        if Marks(*marks).is_late() {
            late(id);
        }
        let is_confirmed = |task| words::contains(arrivals.confirmed, tasks.owner(task));
        if Marks(*marks).state() == TaskState::Finished
            && is_confirmed(task)
            && tasks.graph.successors.row(task).all(is_confirmed)
        {
            retired += usize::from(tasks.remove(&[id]).is_ok());
        }
    }
    if retired > 0 {
        history.note_change();
        graph.carry_over();
    }
    Ok(Report { agent: AgentId(agent as u32), revision, retired })
}

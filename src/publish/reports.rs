//! Retires what the stations have finished, and what they will never start.

use super::briefs::checksum;
use super::doubt::note_lost;
use super::life::{Event, Life, may_retire};
use crate::coordination::Coordination;
use crate::error::Error;
use crate::ids::{AgentId, TaskId};
use crate::station::{Objection, StationReport, TaskState};
use crate::storage::words;
use crate::task_graph::{Arrivals, Mark, TaskGraph, Tasks};
use crate::wire::Edition;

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
    /// The task that a full report calls running. Name it in [`Batch::behind`](crate::Batch::behind).
    pub running: Option<TaskId>,
    /// Why the station refuses briefs, if a full report says so. That needs a person.
    pub objection: Option<Objection>,
    /// How many of its tasks have failed. [`StationReport::tasks`] names them.
    pub failed: usize,
    /// Whether it has lost its state. Its tasks are then [in doubt](Coordination::in_doubt), and its revision is 0.
    pub is_lost: bool,
}

impl Coordination<'_> {
    /// Takes a station's [report](crate::Station::full_report), however old. It retires the finished
    /// tasks as soon as that can hide no broken precedence, and the cancelled ones that never started.
    ///
    /// `late` gets each task that had started when its cancellation or a new precedence into it
    /// arrived, or [may have](Self::settle), at least once. [`Error::Forked`] means that the station has a revision that was never
    /// saved here, or another brief of the revision that was saved last. Send nothing more then.
    pub fn take_report(
        &mut self,
        message: &[u8],
        mut late: impl FnMut(TaskId),
    ) -> Result<Report, Error> {
        take_report(&mut self.graph, self.has_traits, &StationReport::read(message)?, &mut late)
    }
}

fn take_report(
    graph: &mut TaskGraph,
    has_traits: bool,
    report: &StationReport,
    late: &mut dyn FnMut(TaskId),
) -> Result<Report, Error> {
    let (agent, objection) = (report.agent(), report.objection());
    let nothing = Report {
        agent,
        revision: 0,
        retired: 0,
        running: None,
        objection,
        failed: 0,
        is_lost: false,
    };
    // Its firmware's brief may be of any lineage.
    if let Some(token) = report.lost_token().filter(|_| graph.history.has_lineage) {
        note_lost(graph, graph.tasks.agent(agent).or(Err(Error::Foreign))?, token);
        return Ok(Report { is_lost: true, ..nothing });
    }
    ensure_ours(graph, report)?;
    let TaskGraph { tasks, arrivals, history, .. } = graph;
    let (agent, revision) = (report.agent().index(), report.edition().revision);
    let is_settled = revision >= history.settled_from;
    words::insert(arrivals.heard, agent);
    if is_settled {
        words::insert(arrivals.confirmed, agent);
        if history.token_of(agent) != 0 {
            history.token = 0;
            history.note_change();
        }
    }

    let (mut retired, mut failed, mut running) = (0, 0, None);
    for task in 0..tasks.len() {
        let id = tasks.id(task);
        if tasks.is_settled(id.index()) {
            late(id);
            retired += usize::from(
                may_retire_by_word(tasks, arrivals, task) && tasks.remove(&[id]).is_ok(),
            );
        }
    }
    for told in report.tasks() {
        let Some(task) = tasks.find(&told.id).ok().filter(|&task| tasks.owner(task) == agent)
        else {
            continue;
        };
        let life = life_of(tasks, task).after_any(Event::reported(Some(&told), false));
        // The station that could have said so has lost its state.
        let may_be_late = life == Life::Settled && tasks.is(Mark::Amended, task);
        if told.is_late || may_be_late {
            late(told.id);
        }
        failed += usize::from(told.has_failed);
        if told.state == TaskState::Running {
            running = Some(told.id);
        }
        // A task may hold its agent until its successor starts, and only a successor that has left surely has.
        let has_answered =
            |other| (other == task || !has_traits) && has_answered(tasks, arrivals, other);
        let is_answered = may_retire(task, tasks.graph.successors.row(task), has_answered);
        if life.after_any(is_answered.then_some(Event::Answered)) == Life::Retired {
            retired += usize::from(tasks.remove(&[told.id]).is_ok());
        }
    }
    // A withdrawn task that had started is late, so even the shortest report lists it.
    for task in tasks.of(agent).filter(|_| is_settled) {
        let id = tasks.id(task);
        let told = || Event::reported(report.tasks().find(|told| told.id == id).as_ref(), false);
        if tasks.is(Mark::Withdrawn, task)
            && life_of(tasks, task).after_any(told()).after(Event::TakenBack) == Life::Left
        {
            retired += usize::from(tasks.remove(&[id]).is_ok());
        }
    }
    if retired > 0 {
        history.note_change();
        graph.carry_over();
    }
    Ok(Report { revision, retired, running, failed, ..nothing })
}

/// As far as it is kept here. Stations repeat the rest in each report.
pub(super) fn life_of(tasks: &Tasks, task: usize) -> Life {
    match tasks.is(Mark::Doubted, task) {
        _ if tasks.is_settled(tasks.slot(task)) => Life::Settled,
        true => Life::InDoubt,
        false => Life::Open,
    }
}

/// For a task of which a person has spoken in the place of its station.
pub(super) fn may_retire_by_word(tasks: &Tasks, arrivals: &Arrivals, task: usize) -> bool {
    let has_answered = |other| other == task || has_answered(tasks, arrivals, other);
    may_retire(task, tasks.graph.successors.row(task), has_answered)
}

/// Whether a task's station has reported, from a brief with all the waits of that task.
fn has_answered(tasks: &Tasks, arrivals: &Arrivals, task: usize) -> bool {
    let is_amended = tasks.is(Mark::Amended, task);
    words::contains(if is_amended { arrivals.confirmed } else { arrivals.heard }, tasks.owner(task))
}

/// Refuses a report that does not come from a brief of this coordination.
fn ensure_ours(graph: &mut TaskGraph, report: &StationReport) -> Result<(), Error> {
    let (history, edition @ Edition { lineage, revision }) = (graph.history, report.edition());
    if !history.has_lineage || lineage != history.edition.lineage {
        return Err(Error::Foreign);
    }
    if revision > history.edition.revision {
        return Err(Error::Forked);
    }
    let agent = graph.tasks.agent(report.agent()).or(Err(Error::Foreign))?;
    let theirs = report.brief_checksum().filter(|_| {
        history.is_saved && edition == history.edition && !report.has_brief_with_extras()
    });
    // Only the caller knows the extras of a brief.
    match theirs {
        Some(theirs) if theirs != checksum(graph, agent, edition) => Err(Error::Forked),
        _ => Ok(()),
    }
}

//! How far the work is, and what needs a person.

use std::collections::HashSet;
use std::sync::Arc;

use indexmap::IndexSet;
use precoord::Edition;
use precoord::shared::Life;
use precoord_read::Instance;
use precoord_read::shared::Draft;

use super::Coordinator;
use super::doubt::open_questions;
use crate::ledger::{Ledger, Mode, concerns, contradictions, fingerprint, late_warning};
use crate::messages::{Delay, Error, Trouble, Warning};
use crate::revise::Update;
use crate::solution::Revision;

/// How far the work is.
///
/// ```
/// # use precoord_host::{Coordinator, Rulebook, Stored};
/// # use precoord_read::File;
/// # let table = "task,agent,after\nsample,ward,\ntest,lab,sample\n";
/// # let table = File::new("day.csv", table).instance(&Default::default())?.value;
/// # let mut json = Vec::new();
/// # Rulebook::new(table.clone())?.solve(&Default::default(), &())?.write_json(&mut json)?;
/// # let mut coordinator = Coordinator::new(Stored::read(File::new("rules.json", json))?.value)?;
/// coordinator.take_progress(File::new("progress.json", r#"{"running": {"sample": "8:05"}}"#))?;
/// let status = coordinator.status(table)?;
/// assert_eq!(status.agents[0].running, ["sample"]);
/// assert_eq!(status.agents[1].waits[0].agent, "ward");
/// assert!(!status.needs_a_person());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// That of the stored solution.
    pub edition: Edition,
    /// By number.
    pub agents: Vec<AgentStatus>,
    /// A round that was refused, late precedences, broken rules, work that started before it could be taken
    /// back, tasks that await a word, and promises that are at risk, after their causes.
    pub warnings: Vec<Warning>,
    /// Whether the instance has changes that no revision has yet.
    pub has_changes: bool,
}

impl Status {
    /// Whether there is a warning, or a trouble with any station.
    pub fn needs_a_person(&self) -> bool {
        !self.warnings.is_empty() || self.agents.iter().any(|agent| !agent.troubles.is_empty())
    }
}

/// One agent's part of a [`Status`]. Each task is in one of the six lists.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AgentStatus {
    /// As the instance has it.
    pub name: String,
    /// Whether it has had no row and no task for a round. It is listed to keep the numbers of the others.
    pub has_left: bool,
    /// That of its station's brief, if it has reported.
    pub revision: Option<u32>,
    /// The finished tasks.
    pub finished: Vec<String>,
    /// What it is doing. A station that sends short reports does not say.
    pub running: Vec<String>,
    /// The tasks that are not known to have started.
    pub open: Vec<String>,
    /// The tasks that are being cancelled or moved.
    pub withdrawn: Vec<String>,
    /// The tasks that its station may have begun before it lost its state.
    pub in_doubt: Vec<String>,
    /// The tasks that its station has given up.
    pub failed: Vec<String>,
    /// What its open tasks still need of other agents.
    pub waits: Vec<Waiting>,
    /// The finished tasks that still hold it, each with the task that is to take over.
    pub holds: Vec<Waiting>,
    /// What is wrong with its station.
    pub troubles: Vec<Trouble>,
}

/// A task that waits for an unfinished one of another agent; see [`Status`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Waiting {
    /// The task that waits.
    pub task: String,
    /// The task that it waits for.
    pub awaited: String,
    /// Whose task that is.
    pub agent: String,
}

impl Coordinator {
    /// Without its tasks. An agent that has left the instance needs no station.
    fn agent_status(&self, number: usize, name: &str, has_left: bool) -> AgentStatus {
        let latest = self.latest.get(&number);
        let troubles = match latest {
            _ if self.news.is_from_people() => Vec::new(),
            None => Vec::from_iter((!has_left).then_some(Trouble::Silent)),
            Some(latest) => {
                let is_ours = !matches!(
                    latest.trouble,
                    Some(Trouble::Forked | Trouble::OtherLineage | Trouble::Lost)
                );
                let is_behind = is_ours && !has_left && latest.revision < self.edition().revision;
                latest.trouble.into_iter().chain(is_behind.then_some(Trouble::Behind)).collect()
            }
        };
        let revision = latest.map(|latest| latest.revision);
        AgentStatus { name: name.into(), has_left, revision, troubles, ..AgentStatus::default() }
    }

    /// The stored tasks and links. A delay or a breakdown holds for them, whatever else has changed in the file.
    fn with_times_of(&self, file: &Instance) -> Result<Update, Error> {
        let known = &self.current.ledger.known;
        let mut draft = Draft::of(known);
        draft.take_times(file);
        // Times of another kind do not fit the rows that have left.
        let retimed = draft.build().map_or_else(|_| Arc::clone(known), Arc::new);
        self.beside(retimed, Mode::ReadOnly)
    }

    /// How far the stored revision has got, by what was taken so far. `instance` is the file as it is now.
    pub fn status(&self, instance: Instance) -> Result<Status, Error> {
        let now = Update::compare(self.as_stored(), instance, &self.news, Mode::ReadOnly)?;
        let has_changes =
            self.current.lineage.fingerprint.is_some_and(|old| old != fingerprint(now.instance()));
        // The stations run the stored instance, which only a solution of an earlier release lacks.
        let Revision { lineage, ledger, .. } = &self.current;
        let stored = ledger.has_precedences.then(|| self.with_times_of(&now.file)).transpose()?;
        let ledger = &stored.as_ref().unwrap_or(&now).matching()?.ledger;
        let in_force = if has_changes { stored.as_ref() } else { Some(&now) };
        let at_risk = in_force.map(at_risk).transpose()?.unwrap_or_default();
        let names = IndexSet::from_iter(
            lineage.roster.iter().map(String::as_str).chain(ledger.known.agents()),
        );
        let of = |(number, &name)| {
            self.agent_status(number, name, ledger.known.agent_named(name).is_none())
        };
        let refusal = self.stored.refusal().map(|reason| Warning::Refused(reason.into()));
        let unknown =
            now.warnings.iter().filter(|warning| matches!(warning, Warning::UnknownTasks(_)));
        let mut status = Status {
            edition: self.edition(),
            agents: names.iter().enumerate().map(of).collect(),
            warnings: refusal.into_iter().chain(unknown.cloned()).collect(),
            has_changes,
        };
        list_tasks(ledger, &names, &mut status);
        // People may have begun a row that no round has seen yet.
        let in_file = &now.matching()?.ledger;
        let more = [
            concerns(ledger, None),
            concerns(in_file, Some(ledger)),
            contradictions(in_file, &self.news),
            open_questions(ledger),
            Vec::from_iter(now.time_went_back()),
            at_risk,
        ];
        status.warnings.extend(more.concat());
        Ok(status)
    }
}

/// The causes, and then the promises and due times. Lateness that was accepted needs nobody.
fn at_risk(update: &Update) -> Result<Vec<Warning>, Error> {
    let (instance, accepted, mut risks) =
        (update.instance(), update.accepted_lateness(), update.recheck()?.1);
    let is_accepted = |delay: &Delay| {
        let until = instance.task_named(&delay.task).and_then(|task| accepted.get(&task));
        until.is_some_and(|&until| {
            instance.time_by(delay.promise).is_ok_and(|promise| promise <= until)
        })
    };
    risks.retain_mut(|risk| {
        let Warning::Overdue(delays) = risk else { return true };
        delays.retain(|delay| !is_accepted(delay));
        !delays.is_empty()
    });
    let delays = risks.iter().flat_map(|risk| match risk {
        Warning::Overdue(delays) | Warning::Delayed(delays) => &delays[..],
        _ => &[],
    });
    let delayed = HashSet::from_iter(delays.map(|delay| &*delay.task));
    let causes = if delayed.is_empty() { Vec::new() } else { update.causes(&delayed)? };
    Ok([causes, risks].concat())
}

fn list_tasks(ledger: &Ledger, agents: &IndexSet<&str>, status: &mut Status) {
    let known = &ledger.known;
    let numbers = Vec::from_iter(known.agents().filter_map(|name| agents.get_index_of(name)));
    for (task, record) in ledger.records.iter().enumerate() {
        let (name, agent) = (known.name(task), &mut status.agents[numbers[known.owner(task)]]);
        match record.life {
            Life::Finished | Life::Settled | Life::Retired | Life::Left => &mut agent.finished,
            Life::Running => &mut agent.running,
            Life::InDoubt => &mut agent.in_doubt,
            Life::Failed => &mut agent.failed,
            Life::Open if record.is_withdrawn() => &mut agent.withdrawn,
            Life::Open => &mut agent.open,
        }
        .push(name.into());
        status.warnings.extend(record.late.iter().map(|before| late_warning(before, name)));
        if record.recall.came_too_late || record.is_withdrawn() && record.life.has_started() {
            status.warnings.push(Warning::Stayed { task: name.into(), agent: agent.name.clone() });
        }
    }
    for (held, taker) in
        ledger.held().into_iter().filter(|link| ledger.records[link.0].life.is_finished())
    {
        let [task, awaited, agent] =
            [known.name(held), known.name(taker), known.owner_name(taker)].map(String::from);
        status.agents[numbers[known.owner(held)]].holds.push(Waiting { task, awaited, agent });
    }
    for (before, after) in known.distinct_precedences() {
        let (first, second) = (ledger.records[before].life, ledger.records[after].life);
        let is_crossing = known.owner(before) != known.owner(after);
        if is_crossing
            && ledger.is_in_force((before, after))
            && !first.is_finished()
            && !second.has_started()
        {
            let [task, awaited, agent] =
                [known.name(after), known.name(before), known.owner_name(before)].map(String::from);
            status.agents[numbers[known.owner(after)]].waits.push(Waiting { task, awaited, agent });
        }
    }
}

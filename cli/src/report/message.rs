//! Briefs, reports, statuses and images, for a person.

use std::collections::HashMap;
use std::io::{self, Write};

use precoord::{
    AgentId, Brief, Coordination, Edition, Objection, Station, StationReport, StationStatus,
    StationTask, TaskId, TaskState,
};
use precoord_host::Stored;
use precoord_read::shared::{counted, shown};

use super::lines::{labelled, listed, rules};

/// Names come from a solution of the same lineage, as far as it has them.
pub(crate) struct Names<'a> {
    stored: Option<&'a Stored>,
    tasks: HashMap<TaskId, &'a str>,
}

impl<'a> Names<'a> {
    pub(crate) fn new(stored: Option<&'a Stored>) -> Self {
        Self { stored, tasks: stored.into_iter().flat_map(Stored::tasks).collect() }
    }

    fn task(&self, id: TaskId) -> String {
        self.tasks
            .get(&id)
            .map_or_else(|| format!("task {}", id.to_bits()), |name| shown(name).into())
    }

    fn agent(&self, id: AgentId) -> String {
        let name = self.stored.and_then(|stored| stored.agent_name(id));
        name.map_or_else(|| format!("agent {}", id.index()), |name| shown(name).into())
    }

    fn list(
        &self,
        out: &mut dyn Write,
        label: &str,
        tasks: impl Iterator<Item = TaskId>,
    ) -> io::Result<()> {
        labelled(out, label, listed(Vec::from_iter(tasks.map(|id| self.task(id))).into_iter()))
    }
}

fn heading(
    out: &mut dyn Write,
    what: &str,
    Edition { lineage, revision }: Edition,
) -> io::Result<()> {
    writeln!(out, "{what}: lineage {lineage:016x}, revision {revision}.")
}

pub(crate) fn brief(out: &mut dyn Write, brief: &Brief, names: &Names) -> io::Result<()> {
    let (task, agent) = (|id| names.task(id), |id| names.agent(id));
    let mut facts = HashMap::<TaskId, [Vec<String>; 3]>::new();
    let mut note = |about, kind: usize, fact| facts.entry(about).or_default()[kind].push(fact);
    brief.rules().for_each(|rule| note(rule.after, 0, task(rule.before)));
    for wait in brief.waits().filter(|wait| wait.peer != brief.agent()) {
        let awaited = match wait.is_cancellation() {
            true => "ever, since it is withdrawn or in doubt".into(),
            false => format!("{} at {}", task(wait.precedence.before), agent(wait.peer)),
        };
        note(wait.precedence.after, 1, awaited);
    }
    brief.tells().for_each(|(about, peer)| note(about, 2, agent(peer)));

    heading(out, &format!("Brief for {}", agent(brief.agent())), brief.edition())?;
    let count = counted(brief.tasks().count(), "task");
    writeln!(out, "{count}, in the order of a legal plan.")?;
    if let Some(lineage) = brief.succeeds() {
        writeln!(out, "Stations of lineage {lineage:016x} start afresh from it.")?;
    }
    for id in brief.tasks() {
        writeln!(out, "\n{}", task(id))?;
        let data = brief.data(id).ok().filter(|data| !data.is_empty());
        labelled(
            out,
            "data",
            data.map(|data| shown(&String::from_utf8_lossy(data)).into()).into_iter(),
        )?;
        for (label, items) in ["follows", "waits for", "when finished, tell"]
            .iter()
            .zip(facts.remove(&id).unwrap_or_default())
        {
            labelled(out, label, listed(items.iter().map(|item| shown(item).into())))?;
        }
    }
    Ok(())
}

fn states(
    out: &mut dyn Write,
    tasks: impl Iterator<Item = StationTask> + Clone,
    names: &Names,
) -> io::Result<()> {
    use TaskState::{Allowed, Finished, Held, Running, Startable};
    let labels = [
        (Finished, "finished"),
        (Running, "running"),
        (Startable, "startable"),
        (Allowed, "allowed"),
        (Held, "held"),
    ];
    for (state, label) in labels {
        names.list(
            out,
            label,
            tasks.clone().filter(|task| task.state == state).map(|task| task.id),
        )?;
    }
    names.list(out, "failed", tasks.clone().filter(|task| task.has_failed).map(|task| task.id))?;
    names.list(out, "late", tasks.filter(|task| task.is_late).map(|task| task.id))
}

pub(crate) fn report(out: &mut dyn Write, report: &StationReport, names: &Names) -> io::Result<()> {
    heading(out, &format!("Report of {}", names.agent(report.agent())), report.edition())?;
    match report.brief_checksum().zip(report.memory()) {
        Some((checksum, bytes)) => {
            writeln!(out, "Its brief has the checksum {checksum:08x}, and it has {bytes} bytes.")?
        }
        None if report.lost_token().is_some() => {
            writeln!(out, "It has lost its state, and waits for an answer.")?
        }
        None => writeln!(out, "It is a short report, which does not say what is running.")?,
    }
    match report.objection() {
        Some(Objection::TooLarge) => writeln!(out, "It has refused a brief that is too large.")?,
        Some(Objection::Forked) => {
            writeln!(out, "It has refused another brief of the same revision.")?
        }
        _ => {}
    }
    states(out, report.tasks(), names)
}

pub(crate) fn status(out: &mut dyn Write, status: &StationStatus, names: &Names) -> io::Result<()> {
    let [from, to] = [status.agent(), status.addressee()].map(|agent| names.agent(agent));
    heading(out, &format!("Status from {from} to {to}"), status.edition())?;
    names.list(out, "finished", status.finished())
}

pub(crate) fn station(out: &mut dyn Write, station: &Station, names: &Names) -> io::Result<()> {
    let its_brief = station.brief();
    heading(
        out,
        &format!("Image of the station of {}", names.agent(its_brief.agent())),
        its_brief.edition(),
    )?;
    states(out, station.tasks(), names)?;
    let outside = station.running().filter(|&task| station.state(task).is_err());
    names.list(out, "running, and no longer in the brief", outside.into_iter())?;
    writeln!(out)?;
    brief(out, &its_brief, names)
}

pub(crate) fn coordination(
    out: &mut dyn Write,
    coordination: &Coordination,
    names: &Names,
) -> io::Result<()> {
    let graph = coordination.task_graph();
    heading(out, "Image of a coordination", coordination.saved_edition().unwrap_or_default())?;
    for agent in graph.agents() {
        writeln!(out, "\n{}", names.agent(agent))?;
        let tasks = coordination.tasks_of(agent).into_iter().flatten();
        names.list(out, "tasks", tasks.clone())?;
        names.list(
            out,
            "withdrawn",
            tasks.filter(|&task| coordination.is_cancelled(task) == Ok(true)),
        )?;
        names.list(
            out,
            "in doubt",
            coordination.in_doubt().filter(|&task| graph.agent_of(task) == Ok(agent)),
        )?;
        let pairs =
            coordination.rules(agent).into_iter().flatten().map(|rule| (rule.before, rule.after));
        rules(out, "rules", pairs, |id| names.task(id))?;
    }
    writeln!(out)?;
    rules(out, "precedences", graph.precedences().map(|pair| (pair.before, pair.after)), |id| {
        names.task(id)
    })
}

//! Job shops in the OR-Library format: the numbers of jobs and machines, then a line per job with
//! a machine and a duration for each step.

use anyhow::{Context, Result, bail, ensure};
use precoord::Limits;

use super::Source;
use super::digraph::{fields, number};
use crate::durations::{Amount, Durations};
use crate::instance::{Instance, within_limit};
use crate::text::{counted, quoted};

pub(super) fn parse(source: &Source) -> Result<Instance> {
    let is_data = |line: &str| fields(line).next().is_some() && !line.starts_with(['#', '+']);
    // The library's own files describe the instance above the header.
    let is_title = |line: &str| line.contains(char::is_alphabetic);
    let mut lines =
        source.lines().filter(|(_, line)| is_data(line)).skip_while(|(_, line)| is_title(line));
    let (header_line, header) =
        lines.next().context("no line gives the numbers of jobs and machines")?;
    let (jobs, machines) = sizes(header).with_context(|| format!("line {header_line}"))?;

    let mut instance = Instance::default();
    let (mut jobs_read, mut durations) = (0, Vec::new());
    for (line_number, line) in lines {
        let steps = read_job(&mut instance, jobs_read, line, &mut durations)
            .with_context(|| format!("line {line_number}"))?;
        jobs_read += 1;
        ensure!(
            jobs_read <= jobs,
            "line {line_number}: more than the {} of line {header_line}",
            counted(jobs, "job")
        );
        ensure!(
            instance.agents.len() <= machines,
            "line {line_number}: more than the {} of line {header_line}",
            counted(machines, "machine")
        );
        if steps < machines && jobs_read == jobs {
            source.note(format!(
                "line {line_number}: the last job skips machines; is the file cut short?"
            ));
        }
    }
    ensure!(
        jobs_read == jobs,
        "line {header_line}: {} announced, but {jobs_read} follow",
        counted(jobs, "job")
    );
    let amount = |duration: &&str| match Amount::of_float(duration) {
        Some(amount) => Ok(vec![amount]),
        None => {
            Err(format!("line {}: {} is no duration", source.line_of(duration), quoted(duration)))
        }
    };
    let amounts = durations.iter().map(amount).collect::<Result<Vec<_>, _>>();
    instance.durations =
        amounts.and_then(|amounts| Durations::of(&amounts)).unwrap_or_else(Durations::Unusable);
    Ok(by_machine_number(instance))
}

fn sizes(header: &str) -> Result<(usize, usize)> {
    let [jobs, machines] = fields(header).take(3).collect::<Vec<_>>()[..] else {
        bail!("expected the numbers of jobs and machines, found {}", quoted(header));
    };
    let (jobs, machines) = (number(jobs)?, number(machines)?);
    within_limit(jobs, Limits::MAX_TASKS, "jobs")?;
    within_limit(machines, Limits::MAX_AGENTS, "machines")?;
    Ok((jobs, machines))
}

/// Returns the number of steps.
fn read_job<'a>(
    instance: &mut Instance,
    job: usize,
    line: &'a str,
    durations: &mut Vec<&'a str>,
) -> Result<usize> {
    let (mut fields, mut steps) = (fields(line), 0);
    while let Some(machine) = fields.next() {
        let agent = instance.agent(&format!("m{}", number(machine)?));
        let duration =
            fields.next().with_context(|| format!("machine {machine} has no duration"))?;
        ensure!(duration.parse::<f64>().is_ok(), "expected a duration, found {}", quoted(duration));
        durations.push(duration);
        let task = instance.add_task(format!("j{job}.{steps}"), agent)?;
        if steps > 0 {
            instance.add_precedence(task - 1, task)?;
        }
        steps += 1;
    }
    Ok(steps)
}

fn by_machine_number(mut instance: Instance) -> Instance {
    let as_met = instance.agents.clone();
    instance.agents.sort_by(|one, other| (one.len(), one).cmp(&(other.len(), other)));
    let sorted: Vec<_> = as_met.iter().map(|name| instance.agent(name)).collect();
    instance.tasks.values_mut().for_each(|agent| *agent = sorted[*agent]);
    instance
}

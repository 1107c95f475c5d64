//! The ways to write one job shop. All are tried, since the numbers of one can pass for another.

use std::collections::HashSet;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::lines::{Kind, Line, Sizes};
use crate::flag::LAYOUT;
use crate::formats::digraph::{fields, number};
use crate::messages::ask;
use crate::options::Layout;
use crate::text::{counted, quoted};

impl Layout {
    pub(super) fn described(self) -> &'static str {
        match self {
            Self::Plain => "the OR-Library's layout",
            Self::Flexible => "the flexible layout",
            Self::Taillard => "Taillard's layout",
        }
    }
}

pub(super) struct Step<'a> {
    pub(super) machine: usize,
    pub(super) duration: &'a str,
    /// That of the duration.
    pub(super) line: usize,
    /// The other machines that could do it.
    others: Vec<Self>,
}

impl Step<'_> {
    /// Itself, and the same at each other machine.
    pub(super) fn choices(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.others)
    }
}

type Job<'a> = Vec<Step<'a>>;

pub(super) struct Shop<'a> {
    pub(super) layout: Layout,
    pub(super) jobs: Vec<Job<'a>>,
    pub(super) doubt: Option<String>,
}

/// The layouts that fit the lines of a shop, of which there is at least one.
pub(super) struct Readings<'a> {
    sizes: Sizes,
    shops: Vec<Shop<'a>>,
}

impl<'a> Readings<'a> {
    pub(super) fn of(header: &Line, body: &[Line<'a>], wanted: Option<Layout>) -> Result<Self> {
        let sizes = Sizes::read(header)?;
        let has_headings =
            body.iter().any(|line| matches!(line.kind, Kind::Times | Kind::Machines));
        // The error is that of the first, so it is the one that the file most looks like.
        let layouts = match (wanted, sizes.extras) {
            (Some(layout), _) => vec![layout],
            (_, extras) if has_headings || extras > 1 => vec![Layout::Taillard],
            (_, 1) => vec![Layout::Flexible, Layout::Taillard],
            _ => vec![Layout::Plain, Layout::Flexible, Layout::Taillard],
        };
        let (mut shops, mut first_error) = (Vec::new(), None);
        for layout in layouts {
            let read = match layout {
                Layout::Taillard => two_tables(&sizes, body),
                _ => line_a_job(&sizes, body, layout),
            };
            match read {
                Ok(shop) => shops.push(shop),
                Err(error) => _ = first_error.get_or_insert(error),
            }
        }
        match first_error {
            Some(error) if shops.is_empty() => Err(error),
            _ => Ok(Self { sizes, shops }),
        }
    }

    pub(super) fn choose(mut self) -> Result<Shop<'a>> {
        // On two machines, a plain job can pass for one step on one machine, which nobody writes.
        if self.shops.len() > 1 && self.sizes.machines == 2 {
            self.shops.retain(|shop| {
                shop.layout != Layout::Flexible
                    || shop
                        .jobs
                        .iter()
                        .any(|job| job.len() > 1 || job.iter().any(|step| !step.others.is_empty()))
            });
        }
        if let [plain, flexible] = &self.shops[..]
            && let Some((one, other)) = plain.jobs.first().zip(flexible.jobs.first())
        {
            let route = |job: &Job| {
                Vec::from_iter(job.iter().take(12).map(|step| step.machine.to_string())).join(" ")
            };
            let doubt = format!(
                "line {}: the jobs can be read in two ways. With {LAYOUT} plain the first visits \
                 machines {}, and with {LAYOUT} flexible {}",
                one.first().map_or(self.sizes.line, |step| step.line),
                route(one),
                route(other)
            );
            let is_full = plain.jobs.iter().all(|job| job.len() == self.sizes.machines);
            return Err(ask(doubt, |answer| {
                answer.layout = Some(if is_full { Layout::Plain } else { Layout::Flexible })
            }));
        }
        Ok(self.shops.swap_remove(0))
    }
}

fn line_a_job<'a>(sizes: &Sizes, body: &[Line<'a>], layout: Layout) -> Result<Shop<'a>> {
    let (mut jobs, mut machines, mut doubt) = (Vec::new(), HashSet::new(), None);
    for line in body.iter().filter(|line| line.kind != Kind::Comment) {
        let job = if layout == Layout::Plain { plain_job(line) } else { flexible_job(line) };
        let job = job.with_context(|| format!("line {}", line.number))?;
        machines.extend(job.iter().flat_map(Step::choices).map(|step| step.machine));
        let counts =
            [(jobs.len() + 1, sizes.jobs, "job"), (machines.len(), sizes.machines, "machine")];
        for (count, announced, noun) in counts {
            let (line, header) = (line.number, sizes.line);
            ensure!(
                count <= announced,
                "line {line}: more than the {} of line {header}",
                counted(announced, noun)
            );
        }
        doubt = (layout == Layout::Plain && job.len() < sizes.machines).then(|| {
            format!("line {}: the last job skips machines; is the file cut short?", line.number)
        });
        jobs.push(job);
    }
    ensure!(
        jobs.len() == sizes.jobs,
        "line {}: {} announced, but {} follow",
        sizes.line,
        counted(sizes.jobs, "job"),
        jobs.len()
    );
    Ok(Shop { layout, jobs, doubt })
}

fn step<'a>(machine: &str, duration: Option<&'a str>, line: usize) -> Result<Step<'a>> {
    let machine = number(machine)?;
    let duration = duration.with_context(|| format!("machine {machine} has no duration"))?;
    ensure!(duration.parse::<f64>().is_ok(), "expected a duration, found {}", quoted(duration));
    Ok(Step { machine, duration, line, others: Vec::new() })
}

fn plain_job<'a>(line: &Line<'a>) -> Result<Job<'a>> {
    let mut fields = fields(line.text);
    std::iter::from_fn(|| Some(step(fields.next()?, fields.next(), line.number))).collect()
}

fn flexible_job<'a>(line: &Line<'a>) -> Result<Job<'a>> {
    let (mut fields, mut job) = (fields(line.text), Vec::new());
    let mut next = || fields.next().context("the job of a flexible shop ends within a step");
    for _ in 0..number(next()?)? {
        let choices = (0..number(next()?)?).map(|_| step(next()?, Some(next()?), line.number));
        let mut choices = choices.collect::<Result<Vec<_>>>()?.into_iter();
        let first = choices.next().context("a step has no machine")?;
        let step = Step { others: choices.collect(), ..first };
        let mut seen = HashSet::new();
        ensure!(step.choices().all(|step| seen.insert(step.machine)), "a step has a machine twice");
        job.push(step);
    }
    ensure!(next().is_err(), "the job of a flexible shop goes on after its last step");
    Ok(job)
}

fn two_tables<'a>(sizes: &Sizes, body: &[Line<'a>]) -> Result<Shop<'a>> {
    let is_row = |line: &&Line| matches!(line.kind, Kind::Numbers | Kind::Title);
    let rows: Vec<_> = body.iter().filter(is_row).collect();
    ensure!(
        rows.len() == 2 * sizes.jobs,
        "line {}: Taillard's layout has a row of times and one of machines for each of {}, but {} follow",
        sizes.line,
        counted(sizes.jobs, "job"),
        counted(rows.len(), "row")
    );
    if let Some(row) = rows.iter().find(|row| fields(row.text).count() != sizes.machines) {
        bail!("line {}: expected {}", row.number, counted(sizes.machines, "number"));
    }
    let (mut times, mut machines) = rows.split_at(sizes.jobs);
    let headings = || body.iter().filter(|line| matches!(line.kind, Kind::Times | Kind::Machines));
    if headings().map(|line| line.kind).eq([Kind::Machines, Kind::Times]) {
        (times, machines) = (machines, times);
    }
    let job = |(times, machines): (&&Line<'a>, &&Line)| {
        let steps = fields(machines.text).zip(fields(times.text));
        let steps = steps.map(|(machine, time)| step(machine, Some(time), times.number));
        let job = steps.collect::<Result<Job>>();
        let job = job.with_context(|| format!("lines {} and {}", times.number, machines.number))?;
        // This is what tells a table of machines from any other numbers.
        let mut seen = HashSet::new();
        match job.iter().all(|step| step.machine <= sizes.machines && seen.insert(step.machine)) {
            true => Ok(job),
            false => Err(anyhow!("line {}: expected each machine once", machines.number)),
        }
    };
    let jobs = times.iter().zip(machines).map(job).collect::<Result<_>>()?;
    let doubt = headings().find(|line| line.text.starts_with("processing times")).map(|line| {
        format!(
            "line {}: open shops are headed like this too, and their steps have no order",
            line.number
        )
    });
    Ok(Shop { layout: Layout::Taillard, jobs, doubt })
}

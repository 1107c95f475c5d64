//! A sheet for each department's planner: a row a task, in an order that keeps all rules.

use anyhow::Result;
use indexmap::IndexMap;
use precoord_host::Handout;
use precoord_read::Instance;
use precoord_read::shared::counted;

use super::cell::{as_label, as_name};
use super::groups::Groups;
use crate::calendar::{legal_order, successors};
use crate::links::crossings;

const HEADER: [&str; 8] =
    ["no", "task", "label", "in group", "follows here", "waits for", "from", "awaited by"];
/// Past this many, groups are given as ranges, and waiting tasks are only counted.
const MOST_LISTED: usize = 8;

pub(crate) struct Sheets<'a> {
    instance: &'a Instance,
    /// By department.
    plans: Vec<Vec<usize>>,
    has_places: Vec<bool>,
    /// These three are by task.
    followed: Vec<Vec<usize>>,
    awaited: Vec<Vec<usize>>,
    waiting: Vec<Vec<usize>>,
    groups: Groups,
    /// The columns about time that any task has something in, each with its times by task.
    times: Vec<(&'static str, Vec<Option<u64>>)>,
    /// By task, unless none has a lag.
    lags: Option<Vec<String>>,
}

impl<'a> Sheets<'a> {
    /// The rules must be coordinated. Where they allow it, rows are in the order of `times`.
    pub(crate) fn new(handout: &'a Handout, times: Option<&[i64]>) -> Self {
        let (rulebook, instance) = (handout.rulebook(), handout.rulebook().instance());
        let mut plans: IndexMap<_, _> =
            instance.departments().into_keys().map(|name| (name, Vec::new())).collect();
        for task in legal_order(&successors(rulebook), times) {
            plans[instance.department(instance.owner(task))].push(task);
        }
        let plans = Vec::from_iter(plans.into_values());
        let mut followed = vec![Vec::new(); instance.task_count()];
        rulebook.all_rules().into_iter().for_each(|(before, after)| followed[after].push(before));
        let [awaited, waiting] = crossings(instance);
        let mut groups = Groups::new(instance.task_count());
        // Sheet by sheet, so that the groups of one have numbers in a row.
        for plan in &plans {
            groups.add(plan.iter().flat_map(|&task| [&followed[task], &awaited[task]]));
        }
        let column = |time: &dyn Fn(usize) -> Option<u64>| {
            Vec::from_iter((0..instance.task_count()).map(time))
        };
        let mut times = vec![
            ("not before", column(&|task| instance.release(task))),
            ("done by", column(&|task| handout.promise(task))),
            ("due", column(&|task| instance.due(task))),
        ];
        times.retain(|(_, times)| times.iter().any(Option::is_some));
        let lags = Vec::from_iter((0..instance.task_count()).map(|task| {
            let lags = handout.lags(task).map(|(before, lag)| format!("{lag} after {before}"));
            as_label(&Vec::from_iter(lags).join("; "))
        }));
        let lags = lags.iter().any(|lags| !lags.is_empty()).then_some(lags);
        let has_places = |(name, own): (&str, Vec<usize>)| {
            own.iter().any(|&agent| instance.agent_name(agent) != name)
        };
        let has_places = instance.departments().into_iter().map(has_places).collect();
        Self { instance, plans, has_places, followed, awaited, waiting, groups, times, lags }
    }

    pub(crate) fn render(&self, department: usize) -> Result<Vec<u8>> {
        // Without the mark, Excel takes the text for the code page of its machine.
        let mut sheet = csv::WriterBuilder::new()
            .terminator(csv::Terminator::CRLF)
            .from_writer(Vec::from("\u{FEFF}"));
        let times = self.times.iter().map(|&(header, _)| header);
        let has_places = self.has_places[department].then_some("place");
        sheet.write_record(
            HEADER
                .into_iter()
                .chain(times)
                .chain(self.lags.as_ref().map(|_| "lag"))
                .chain(has_places),
        )?;
        for (number, &task) in (1_usize..).zip(&self.plans[department]) {
            let senders = self.by_agent(&self.awaited[task]);
            let time =
                |times: &[Option<u64>]| times[task].map(|time| self.instance.clock().show(time));
            let cells = [
                number.to_string(),
                as_name(self.instance.name(task)),
                as_label(self.instance.label(task)),
                self.membership(task),
                as_name(&self.names(&self.followed[task], false)),
                as_name(&self.names(&self.awaited[task], senders.len() > 1)),
                as_name(&Vec::from_iter(senders.into_keys()).join("; ")),
                as_name(&self.receivers(task)),
            ];
            sheet.write_record(
                cells
                    .into_iter()
                    .chain(self.times.iter().map(|(_, times)| time(times).unwrap_or_default()))
                    .chain(self.lags.as_ref().map(|lags| lags[task].clone()))
                    .chain(has_places.map(|_| as_name(self.instance.owner_name(task)))),
            )?;
        }
        Ok(sheet.into_inner()?)
    }

    fn by_agent(&self, tasks: &[usize]) -> IndexMap<&str, Vec<&str>> {
        let mut names = IndexMap::<_, Vec<_>>::new();
        tasks.iter().for_each(|&task| {
            names.entry(self.instance.owner_name(task)).or_default().push(self.instance.name(task))
        });
        names
    }

    fn names(&self, tasks: &[usize], with_agents: bool) -> String {
        let cover = self.groups.cover(tasks);
        let group = |&group: &usize| format!("all {} of G{}", self.groups.size(group), group + 1);
        let task = |&task: &usize| match with_agents {
            true => format!("{} ({})", self.instance.name(task), self.instance.owner_name(task)),
            false => self.instance.name(task).into(),
        };
        Vec::from_iter(cover.groups.iter().map(group).chain(cover.tasks.iter().map(task)))
            .join("; ")
    }

    fn membership(&self, task: usize) -> String {
        let groups = &self.groups.of_task[task];
        let runs = groups.chunk_by(|one, next| groups.len() > MOST_LISTED && one + 1 == *next);
        let run = |run: &[usize]| match run {
            [first, .., last] => format!("G{} to G{}", first + 1, last + 1),
            _ => format!("G{}", run[0] + 1),
        };
        Vec::from_iter(runs.map(run)).join("; ")
    }

    fn receivers(&self, task: usize) -> String {
        let is_long = self.waiting[task].len() > MOST_LISTED;
        let receiver = |(agent, tasks): (&str, Vec<&str>)| {
            format!(
                "{agent} ({})",
                if is_long { counted(tasks.len(), "task") } else { tasks.join(", ") }
            )
        };
        Vec::from_iter(self.by_agent(&self.waiting[task]).into_iter().map(receiver)).join("; ")
    }
}

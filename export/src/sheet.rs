//! A sheet for each department's planner: a row a task, in an order that keeps all rules.

use anyhow::Result;
use indexmap::IndexMap;
use precoord_host::Handout;
use precoord_read::shared::counted;
use precoord_read::{DateOrder, Instance};

use crate::cell::{as_label, as_name};
use crate::groups::Groups;
use crate::timeline::Timeline;
use crate::waits::{crossings, legal_order, successors};

const HEADER: [&str; 8] =
    ["no", "task", "label", "in group", "follows here", "waits for", "from", "awaited by"];
/// Past this many, groups are given as ranges, and waiting tasks are only counted.
const MOST_LISTED: usize = 8;

/// The sheet of each department. `date_order` is that of a log's dates, if they do not show it.
pub fn sheets(handout: &Handout, date_order: Option<DateOrder>) -> Result<Vec<Vec<u8>>> {
    let sheets = Sheets::new(handout, date_order);
    (0..sheets.plans.len()).map(|department| sheets.render(department)).collect()
}

/// A header, and the cells by task.
type Column = (&'static str, Vec<String>);

/// Those of the later columns that some task has something in. New ones go last, since people's formulas count them.
fn further_columns(handout: &Handout, timeline: Option<&Timeline>) -> Vec<Column> {
    let instance = handout.rulebook().instance();
    let column = |header, cell: &dyn Fn(usize) -> Option<String>| {
        (
            header,
            Vec::from_iter((0..instance.task_count()).map(|task| cell(task).unwrap_or_default())),
        )
    };
    let (clock, revision) = (instance.clock(), handout.edition().revision);
    let lags = |task| {
        Vec::from_iter(handout.lags(task).map(|(before, lag)| format!("{lag} after {before}")))
    };
    let state = |task| {
        let start = if handout.is_finished(task) { "finished" } else { "running" };
        let marks = [
            handout.has_started(task).then_some(start),
            handout.is_urgent(task).then_some("urgent"),
        ];
        Some(Vec::from_iter(marks.into_iter().flatten()).join(", "))
    };
    let mut columns = vec![
        column("not before", &|task| Some(clock.show(instance.release(task)?))),
        column("done by", &|task| Some(clock.show(handout.promise(task)?))),
        column("due", &|task| Some(clock.show(instance.due(task)?))),
        column("lag", &|task| Some(as_label(&lags(task).join("; ")))),
        column("duration", &|task| {
            instance.has_durations().then(|| clock.length(instance.duration(task)))
        }),
        column("earliest start", &|task| Some(clock.show(timeline?.earliest[task]?))),
        column("case", &|task| Some(as_name(instance.case(task)))),
        column("state", &state),
    ];
    columns.retain(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()));
    columns.extend(
        (revision > 1 || !columns.is_empty())
            .then(|| column("revision", &|_| Some(revision.to_string()))),
    );
    columns
}

struct Sheets<'a> {
    instance: &'a Instance,
    /// By department.
    plans: Vec<Vec<usize>>,
    has_places: Vec<bool>,
    /// These three are by task.
    followed: Vec<Vec<usize>>,
    awaited: Vec<Vec<usize>>,
    waiting: Vec<Vec<usize>>,
    groups: Groups,
    further: Vec<Column>,
}

impl<'a> Sheets<'a> {
    /// Where the rules allow it, rows are in the order in which their tasks come, or else in that of a log.
    fn new(handout: &'a Handout, date_order: Option<DateOrder>) -> Self {
        let (rulebook, instance) = (handout.rulebook(), handout.rulebook().instance());
        let mut plans: IndexMap<_, _> =
            instance.departments().into_keys().map(|name| (name, Vec::new())).collect();
        let timeline = Timeline::new(handout);
        let further = further_columns(handout, timeline.as_ref());
        let has_arrivals = (0..instance.task_count())
            .any(|task| instance.release(task).is_some() || handout.has_started(task));
        let order = match timeline.filter(|_| has_arrivals) {
            Some(timeline) => timeline.order,
            None => legal_order(&successors(rulebook), instance.times(date_order).as_deref()),
        };
        for task in order {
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
        let has_places = |(name, own): (&str, Vec<usize>)| {
            own.iter().any(|&agent| instance.agent_name(agent) != name)
        };
        let has_places = instance.departments().into_iter().map(has_places).collect();
        Self { instance, plans, has_places, followed, awaited, waiting, groups, further }
    }

    fn render(&self, department: usize) -> Result<Vec<u8>> {
        // Without the mark, Excel takes the text for the code page of its machine.
        let mut sheet = csv::WriterBuilder::new()
            .terminator(csv::Terminator::CRLF)
            .from_writer(Vec::from("\u{FEFF}"));
        let further = self.further.iter().map(|&(header, _)| header);
        let has_places = self.has_places[department].then_some("place");
        sheet.write_record(HEADER.into_iter().chain(further).chain(has_places))?;
        for (number, &task) in (1_usize..).zip(&self.plans[department]) {
            let senders = self.by_agent(&self.awaited[task]);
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
                    .chain(self.further.iter().map(|(_, cells)| cells[task].clone()))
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

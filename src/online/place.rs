//! Finds the new tasks a place among the old ones.
//!
//! The old orders allow certain steps, from a task's *entry* to a task's *exit*. Any order of
//! those entries and exits in which the steps and the crossing precedences go forward is a
//! timeline that the old orders fit. The new tasks are put into it while the old stand still: a short
//! route exactly, and anything else by annealing.

use super::Batch;
use super::route::{self, RouteSpace};
use crate::graph::{Components, News};
use crate::ids::TaskId;
use crate::random::{Random, UNIT, cooled};
use crate::solve::{HORIZON, Moments, MoveSpace, NEVER, Timeline};
use crate::storage::{Arena, Stack, words, workspace};
use crate::task_graph::{Order, TaskGraph, Tasks, Weights};

const STAGES: u32 = 8;
/// In each stage.
const WORK_PER_SENDER: usize = 1_000;

workspace! {
    pub(super) struct PlaceSpace(tasks) {
        temporary {
            /// The component of each node of [`Steps`], which is then turned into its moment.
            nodes: words(Moments::words(tasks)),
            stage: room(StepsSpace::words(tasks), RouteSpace::words(), MoveSpace::words(tasks)),
        }
    }
}

workspace! {
    struct StepsSpace(tasks) {
        temporary {
            /// The old tasks that the batch stays behind, and all that their agents do before them.
            is_ahead: set(tasks),
            /// The new tasks that follow no old one.
            is_early: set(tasks),
            is_sender: set(tasks),
            /// For whichever search is running.
            stacks: words(2 * tasks),
        }
    }
}

/// Adds the pairs of the new tasks to the local orders, and orders no two old tasks.
///
/// No deadlock can then pass a new task, unless it lies on a cycle of steps, which takes a
/// precedence to an old task. Only its pairs with the tasks off that cycle are ordered.
pub(super) fn place(graph: &mut TaskGraph, batch: &Batch) {
    let TaskGraph { tasks, orders, arrivals, scratch, .. } = graph;
    let (is_new, PlaceSpace { nodes, mut stage }) =
        (&*arrivals.tasks, PlaceSpace::claim(scratch, tasks.len()));
    let Start { moments, floor, is_forward } =
        Steps { tasks, local: &orders.local, is_new, behind: batch.behind }
            .moments(nodes, stage.borrow());

    let is_placed =
        batch.is_urgent || route::place(tasks, batch, is_new, moments, floor, stage.borrow());
    let mut timeline = Timeline::new(tasks, Some(is_new), Moments::from_cells(moments), stage);
    timeline.floor = floor;
    if is_forward {
        let (senders, mut random) = (timeline.derive(), Random::new(tasks.len() as u64));
        let Weights { least, typical } = tasks.weights();
        for stage in 0..if is_placed { 0 } else { STAGES } {
            timeline.anneal(
                senders,
                cooled(typical * UNIT, least * UNIT / 8, stage, STAGES),
                senders * WORK_PER_SENDER,
                &mut random,
            );
        }
    }
    for agent in (0..tasks.agent_count).filter(|&agent| words::meets(is_new, tasks.of(agent))) {
        let (inherited, mut local) =
            (orders.inherited.of(tasks, agent), orders.local.of_mut(tasks, agent));
        for task in tasks.of(agent) {
            for word in inherited.words() {
                let wanted = if words::contains(is_new, task) { u32::MAX } else { is_new[word] };
                if wanted != 0 {
                    *local.word_mut(task, word) |=
                        wanted & (timeline.later_than(task, word) | inherited.word(task, word));
                }
            }
        }
    }
    for agent in (0..tasks.agent_count).filter(|&agent| words::meets(is_new, tasks.of(agent))) {
        let is_acyclic = orders.local.of_mut(tasks, agent).close(scratch.arena()).is_ok();
        debug_assert!(is_acyclic, "every new pair goes forward in time");
    }
}

/// The timeline that annealing starts from.
struct Start<'a> {
    /// The cells of [`Moments`].
    moments: &'a mut [u32],
    /// A new task that leaves later than this holds up none of the tasks that it stays behind.
    floor: u32,
    /// Whether all precedences of the new tasks go forward in it.
    is_forward: bool,
}

/// The steps and the precedences as one graph. Node `t` is the exit of task `t`, and node
/// `len + t` its entry. All precedences of a new task count as crossing.
struct Steps<'a> {
    tasks: &'a Tasks<'a>,
    local: &'a Order<'a>,
    is_new: &'a [u32],
    behind: &'a [TaskId],
}

impl Steps<'_> {
    fn is_new(&self, task: usize) -> bool {
        words::contains(self.is_new, task)
    }

    fn crosses(&self, one: usize, other: usize) -> bool {
        self.tasks.is_crossing(one, other) || self.is_new(one) || self.is_new(other)
    }

    /// The next node from `from` on that has an arc to `node`, and may be news.
    fn source(&self, node: usize, from: usize, news: News) -> Option<usize> {
        let len = self.tasks.len();
        if let Some(entry) = node.checked_sub(len) {
            let mut senders = self.tasks.graph.predecessors.row_near(entry, from);
            return senders.find(|&sender| news.has(sender) && self.crosses(sender, entry));
        }
        if self.is_new(node) {
            return (from <= len + node).then_some(len + node);
        }
        let order = self.local.around(self.tasks, node);
        (from.max(len + order.tasks().start)..len + order.tasks().end).find(|&entry| {
            news.has(entry) && !order.has(node, entry - len) && !self.is_new(entry - len)
        })
    }

    /// Turns a word for each node into a timeline, with the new tasks as early as they may be.
    fn moments<'m>(&self, nodes: &'m mut [u32], mut arena: Arena) -> Start<'m> {
        let (tasks, len) = (self.tasks, self.tasks.len());
        let StepsSpace { is_ahead, is_early, is_sender, stacks } = StepsSpace::cut(&mut arena, len);
        self.mark_early(is_early, Stack::new(stacks));
        self.mark_ahead(is_ahead);

        // After the entries that stay ahead come the new tasks that follow no old one, then the
        // other new ones, then the old.
        let source = |node, from, news: News| self.source(node, from, news);
        let mut components = Components::new(&source, nodes, stacks);
        self.behind.iter().for_each(|id| components.search(len + tasks.number(id)));
        for round in 0..4 {
            for task in 0..len {
                match round {
                    0 if words::contains(is_ahead, task) => components.search(len + task),
                    1 if words::contains(is_early, task) => components.search(task),
                    2 if self.is_new(task) => components.search(task),
                    3 => components.search(task),
                    _ => {}
                }
            }
        }
        let components = components.finish();

        // Within a component every step must stay allowed, so its exits come just after its entries.
        let spacing = HORIZON / (components as u32 + 1);
        for (node, component) in nodes.iter_mut().enumerate() {
            *component = (*component + 1) * spacing + u32::from(node < len);
        }
        let moments = nodes;
        // Entries move up to their last sender, and exits that send nothing to the end of time.
        let mut is_forward = true;
        is_sender.fill(0);
        for task in 0..len {
            let (arrive, mut latest) = (moments[len + task], 0);
            for sender in tasks.graph.predecessors.row(task) {
                if self.is_new(sender) || self.is_new(task) {
                    is_forward &= moments[sender] < arrive;
                    latest = arrive;
                }
                if self.crosses(sender, task) {
                    latest = latest.max(moments[sender]);
                    words::insert(is_sender, sender);
                }
            }
            moments[len + task] = arrive.min(latest);
        }
        (0..len)
            .filter(|&task| !words::contains(is_sender, task))
            .for_each(|task| moments[task] = NEVER);
        let floor = (0..len)
            .filter(|&task| words::contains(is_ahead, task))
            .fold(0, |floor, task| moments[len + task].max(floor));
        Start { moments, floor, is_forward }
    }

    fn mark_ahead(&self, marked: &mut [u32]) {
        marked.fill(0);
        for id in self.behind {
            let last = self.tasks.number(id);
            let order = self.local.around(self.tasks, last);
            order
                .tasks()
                .filter(|&task| order.is_up_to(task, last))
                .for_each(|task| words::insert(marked, task));
        }
    }

    fn mark_early(&self, marked: &mut [u32], mut late: Stack) {
        let graph = &self.tasks.graph;
        words::copy(marked, self.is_new);
        for task in (0..self.tasks.len()).filter(|&task| self.is_new(task)) {
            if graph.predecessors.row(task).any(|before| !self.is_new(before)) {
                words::remove(marked, task);
                late.push(task);
            }
        }
        while let Some(task) = late.pop() {
            for next in graph.successors.row(task) {
                if words::contains(marked, next) {
                    words::remove(marked, next);
                    late.push(next);
                }
            }
        }
    }
}

//! First plans: whichever task can start soonest does, and a rule of priority chooses among several.

use super::plans::Plans;
use super::timed::{Chains, Timed};
use super::times::{Time, Times};
use crate::storage::{Arena, NONE, words, workspace};
use crate::task_graph::Order;

workspace! {
    pub(super) struct DispatchSpace(agents, tasks) {
        temporary {
            queues: Queues(agents),
            chains: room(Chains::words(tasks)),
        }
    }
}

workspace! {
    struct Queues(agents) {
        temporary {
            planned: words(agents),
            free_at: Times(agents),
            /// The task that each would do next, or [`NONE`].
            favourite: words(agents),
        }
    }
}

/// Makes plans and gives their span, unless the order and the precedences allow none.
///
/// The task with most to follow usually makes the best choice. Where most routes pass the agents in
/// the same direction, it is the one that is furthest along. Both are tried.
pub(super) fn dispatch(
    timed: Timed,
    order: &Order,
    plans: &mut Plans,
    mut arena: Arena,
) -> Option<Time> {
    let DispatchSpace { mut queues, chains } =
        DispatchSpace::cut(&mut arena, timed.tasks.agent_count, timed.tasks.len());
    let Chains { before, after, .. } = &timed.chains(timed.horizon, chains);
    let mut by = |priority| Dispatcher { timed, order, priority, plans, queues: &mut queues }.run();
    if by(before)? < by(after)? {
        by(before)?;
    }
    plans.measure(timed)
}

struct Dispatcher<'d, 'p, 'q> {
    timed: Timed<'d>,
    order: &'d Order<'d>,
    /// The highest goes first.
    priority: &'d Times<'d>,
    plans: &'d mut Plans<'p>,
    queues: &'d mut Queues<'q>,
}

impl Dispatcher<'_, '_, '_> {
    fn run(&mut self) -> Option<Time> {
        let tasks = self.timed.tasks;
        self.queues.planned.fill(0);
        self.queues.free_at.clear();
        self.plans.waits.fill(0);
        for task in 0..tasks.len() {
            self.plans.ready.set(task, self.timed.release(task));
            self.visit_followers(task, 0, &|dispatcher, later, _| {
                dispatcher.plans.waits[later] += 1
            });
        }
        (0..tasks.agent_count).for_each(|agent| self.choose(agent));
        let mut span = 0;
        for _ in 0..tasks.len() {
            let favourites = self.queues.favourite.iter().filter(|&&task| task != NONE);
            let task = self.first_of(favourites.map(|&task| task as usize))?;
            span = span.max(self.plan(task) + self.timed.lead(task));
        }
        Some(span)
    }

    fn start(&self, task: usize) -> Time {
        let free_at = self.queues.free_at.get(self.timed.tasks.owner(task));
        self.timed.begins(task, self.plans.ready.get(task).max(free_at))
    }

    fn goes_before(&self, one: usize, other: usize) -> bool {
        let sooner = self.start(other) - self.start(one);
        sooner > 0 || sooner == 0 && self.priority.get(one) > self.priority.get(other)
    }

    fn first_of(&self, tasks: impl Iterator<Item = usize>) -> Option<usize> {
        tasks.reduce(|first, task| if self.goes_before(task, first) { task } else { first })
    }

    fn choose(&mut self, agent: usize) {
        let open = self.timed.tasks.of(agent).filter(|&task| self.plans.waits[task] == 0);
        self.queues.favourite[agent] = self.first_of(open).map_or(NONE, |task| task as u32);
    }

    /// Each with when it may start, if the task has this end.
    fn visit_followers(&mut self, task: usize, end: Time, visit: &dyn Fn(&mut Self, usize, Time)) {
        let (tasks, order) = (self.timed.tasks, self.order);
        for later in tasks.graph.successors.row(task) {
            visit(self, later, end + self.timed.lag(task, later));
        }
        let own = order.around(tasks, task);
        for word in own.words() {
            words::ones(word, own.word(task, word)).for_each(|later| visit(self, later, end));
        }
    }

    /// Returns when the task ends.
    fn plan(&mut self, task: usize) -> Time {
        let tasks = self.timed.tasks;
        let (agent, end) = (tasks.owner(task), self.timed.end(task, self.start(task)));
        self.plans.put(tasks.of(agent).start + self.queues.planned[agent] as usize, task);
        self.plans.waits[task] = NONE;
        self.queues.planned[agent] += 1;
        self.queues.free_at.set(agent, end);
        self.visit_followers(task, end, &Self::release);
        self.choose(agent);
        end
    }

    /// One of the things that a task waits for ends at this time.
    fn release(&mut self, task: usize, time: Time) {
        self.plans.ready.raise(task, time);
        self.plans.waits[task] -= 1;
        let agent = self.timed.tasks.owner(task);
        let rival = self.queues.favourite[agent];
        if self.plans.waits[task] == 0 && (rival == NONE || self.goes_before(task, rival as usize))
        {
            self.queues.favourite[agent] = task as u32;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Case, arena, two_patients};
    use crate::time::workload::Workload;

    fn dispatched(case: &Case, durations: &[u64]) -> Option<(std::string::String, Time)> {
        let (tasks, workload) = (case.local().tasks, Workload::of(case, durations));
        let mut plans = Plans::cut(&mut arena(), tasks.len());
        let span = dispatch(Timed::new(tasks, &workload), case.local().order, &mut plans, arena())?;
        Some((case.spell((0..tasks.len()).map(|place| plans.task(place))), span))
    }

    #[test]
    fn no_agent_idles_and_the_task_with_most_to_follow_goes_first() {
        let case = Case::new(&["xyb", "a", "c"], "ab yc");
        assert_eq!(dispatched(&case, &[1, 1, 1, 9, 4]), Some(("yxbac".into(), 10)));
    }

    #[test]
    fn the_task_that_is_furthest_along_goes_first_where_that_ends_sooner() {
        // Two routes pass the first agent twice, and then the second.
        let case = Case::new(&["abxy", "cz"], "abc xyz");
        assert_eq!(dispatched(&case, &[1, 1, 1, 1, 2, 2]), Some(("abxycz".into(), 6)));
    }

    #[test]
    fn rules_that_allow_only_a_deadlock_give_no_plans() {
        assert_eq!(dispatched(&two_patients().constrained("Ba Ab"), &[1; 4]), None);
    }
}

//! A time by which any coordinated rules are done, and which does not rise over night.
//!
//! The workload's cap counts from now, and gives each task a whole period to wait for its agent. Asked
//! again an hour into that wait, it would be an hour later. But an agent that must work as soon as it opens
//! shows how much of the period is left, and it stays bound to work until it does.

use super::timed::Timed;
use super::times::Time;
use crate::task_graph::Order;

/// When an agent that is open and runs no task must start one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Duty {
    /// When all that it is allowed are ready.
    AllReady,
    AnyReady,
    /// Not before another agent has moved.
    Blocked,
}

pub(crate) fn cap_under(timed: Timed, order: &Order, duty: &dyn Fn(usize) -> Duty) -> Time {
    let workload = timed.workload;
    if workload.clocks.is_empty() {
        return workload.cap;
    }
    let now = workload.clocks.now();
    let waits = (0..timed.tasks.agent_count)
        .filter_map(|agent| waits_since(timed, order, agent, duty(agent)));
    workload.cap - now + waits.fold(now, Time::min).max(0)
}

/// The latest moment from which the cap may count the agent's next task. There is none if the agent
/// is free to stand idle.
fn waits_since(timed: Timed, order: &Order, agent: usize, duty: Duty) -> Option<Time> {
    let (tasks, workload, now) = (timed.tasks, timed.workload, timed.workload.clocks.now());
    let since = |task| timed.end(task, now) - workload.longest_run(tasks, task);
    let is_over = |task| workload.has_started(task) && timed.work(task) == 0;
    let left = tasks.of(agent).filter(|&task| !is_over(task));
    if let Some(running) = left.clone().find(|&task| workload.has_started(task)) {
        return Some(since(running));
    }
    let is_allowed =
        |&task: &usize| !left.clone().any(|peer| order.around(tasks, peer).has(peer, task));
    let is_ready = |task| {
        let mut senders = tasks.graph.predecessors.row(task);
        timed.release(task) <= now
            && senders.all(|sender| is_over(sender) && timed.lag(sender, task) == 0)
    };
    let allowed = left.clone().filter(is_allowed);
    let must_start = match duty {
        Duty::AllReady => allowed.clone().all(is_ready),
        Duty::AnyReady => allowed.clone().any(is_ready),
        Duty::Blocked => false,
    };
    allowed.map(since).max().filter(|_| must_start)
}

#[cfg(test)]
mod tests {
    use crate::testing::two_round_trips;
    use crate::{AgentId, Budget, Calendar, Opening};

    #[test]
    fn a_promise_that_only_the_cap_gives_stays_while_all_are_closed() {
        let mut case = two_round_trips();
        _ = case.coordination.check(Budget::DEFAULT);
        let agents = 0..case.local().tasks.agent_count as u32;
        let shift =
            |agent| Opening { agent: AgentId::from_index(agent), start: 8, end: 9, every: 10 };
        let shifts = crate::testing::Vec::from_iter(agents.map(shift));
        for now in 0..=8 {
            let calendar = Calendar::default().with_hours(&shifts, &[]).with_now(now);
            assert_eq!(case.timing_by(&[3; 6], calendar).latest_finish(), Ok(240));
        }
    }
}

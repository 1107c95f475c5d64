//! Checking, and merging plans.

use precoord::{Budget, Coordination, Merge, Sequence, TaskId, Witness};

use crate::arguments::{self, Sink, explained, optional_output, optional_sink, output};
use crate::instance::Header;
use crate::status::run;
use crate::{Instance, Pair, Status, Task, TaskList};

/// The answer of precoord_check. 0 is no verdict.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// No combination of local plans deadlocks.
    Coordinated = 1,
    /// Some do.
    Deadlock = 2,
    /// The budget ran out first.
    Undecided = 3,
    #[cfg(precoord_short_enums)]
    Widest = 0x7FFF_FFFF,
}

/// The answer of precoord_merge. 0 is no answer.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merged {
    /// The list holds all tasks, in an order that keeps every plan and precedence.
    Joint = 1,
    /// The list holds the two tasks of a rule that a plan breaks.
    BrokenRule = 2,
    /// The list holds a cycle of tasks, each waiting for the one before.
    Deadlock = 3,
    #[cfg(precoord_short_enums)]
    Widest = 0x7FFF_FFFF,
}

pub(crate) fn list(sink: Option<&mut Sink<TaskId>>, tasks: Option<Sequence>) -> Result<(), Status> {
    match (sink, tasks) {
        (Some(sink), Some(tasks)) => sink.fill(tasks),
        (Some(sink), None) => sink.reserve(0),
        (None, _) => Ok(()),
    }
}

/// Replaces the constraints, for example by stored ones. They need not be safe. Stage: ready.
///
/// `reason` (optional) gets the pair that a refusal is about.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_set_constraints(
    instance: *mut Instance,
    constraints: *const Pair,
    count: usize,
    reason: *mut Pair,
) -> Status {
    run(|| unsafe {
        let (constraints, reason) =
            (arguments::pairs(constraints, count)?, optional_output(reason)?);
        Header::ready(instance)?
            .set_constraints(constraints)
            .map_err(|error| explained(error, reason))
    })
}

/// Says exactly whether agents that keep their rules can deadlock. Stage: ready.
///
/// `budget` limits the work on hard instances; see PRECOORD_DEFAULT_BUDGET. For a deadlock, `plans`
/// (optional) gets legal plans as precoord_merge takes them, and `cycle` (optional) the tasks that
/// are then stuck. Each of those waits for the one before, and there are at most two for each agent.
/// Without a deadlock both lists are empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_check(
    instance: *mut Instance,
    budget: u64,
    verdict: *mut Verdict,
    plans: *mut TaskList,
    cycle: *mut TaskList,
) -> Status {
    run(|| {
        let (coordination, verdict) = unsafe { (Header::ready(instance)?, output(verdict)?) };
        let (plans, cycle) = unsafe { (optional_sink(plans)?, optional_sink(cycle)?) };
        let (answer, witness) = match coordination.check(Budget(budget)) {
            precoord::Verdict::Coordinated => (Verdict::Coordinated, None),
            precoord::Verdict::Undecided => (Verdict::Undecided, None),
            precoord::Verdict::Deadlock(witness) => (Verdict::Deadlock, Some(witness)),
        };
        // Both are tried, so that both counts are set.
        list(plans, witness.as_ref().map(Witness::plans))
            .and(list(cycle, witness.as_ref().map(Witness::cycle)))?;
        verdict.write(answer);
        Ok(())
    })
}

/// Takes your word that the rules are coordinated, so that later calls do not check them. Stage:
/// ready.
///
/// This is for rules that precoord_check leaves undecided and that you have proved in another way.
/// If they can deadlock, so can all that is built on them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_assume_coordinated(instance: *mut Instance) -> Status {
    run(|| unsafe { Header::ready(instance) }.map(Coordination::assume_coordinated))
}

/// Merges the agents' plans. Stage: ready.
///
/// `plans` lists every task once, and an agent's plan is the order of its own tasks in there. `tasks`
/// (optional) gets the joint order, the broken rule or the cycle; see precoord_merged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_merge(
    instance: *mut Instance,
    plans: *const Task,
    count: usize,
    merged: *mut Merged,
    tasks: *mut TaskList,
) -> Status {
    run(|| {
        let (coordination, plans) =
            unsafe { (Header::ready(instance)?, arguments::tasks(plans, count)?) };
        let (merged, sink) = unsafe { (output(merged)?, optional_sink(tasks)?) };
        merged.write(match coordination.merge(plans)? {
            Merge::Joint(order) => list(sink, Some(order)).map(|()| Merged::Joint),
            Merge::Deadlock(cycle) => list(sink, Some(cycle)).map(|()| Merged::Deadlock),
            Merge::BrokenRule(rule) => {
                let tasks = [rule.before, rule.after];
                sink.map_or(Ok(()), |sink| sink.fill(tasks.iter().copied()))
                    .map(|()| Merged::BrokenRule)
            }
        }?);
        Ok(())
    })
}

//! Reading tasks, rules and counts.

use core::ffi::c_void;

use precoord::{AgentId, TaskId};

use crate::arguments::{output, sink};
use crate::checking::list;
use crate::instance::Header;
use crate::status::run;
use crate::{Agent, Instance, PairList, PairVisitor, Status, Task, TaskList};

/// How the pairs of tasks of one agent divide: total = inherited + added + free.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PairCounts {
    /// All pairs of tasks that have the same agent.
    pub total: u64,
    /// Those that the precedences order.
    pub inherited: u64,
    /// Those that the constraints order besides: the cost of a solution.
    pub added: u64,
    /// Those that the agents may do either way round.
    pub free: u64,
}

/// The task whose PRECOORD_TASK_INDEX is `index`, which spares you a table of ids. Stage: any.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_task_at(
    instance: *const Instance,
    index: u32,
    task: *mut Task,
) -> Status {
    run(|| {
        let (graph, task) = unsafe { (Header::graph(instance)?, output(task)?) };
        task.write(graph.task_at(index as usize).ok_or(Status::UnknownTask)?.to_bits());
        Ok(())
    })
}

/// The owner of a task. Stage: any.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_agent_of(
    instance: *const Instance,
    task: Task,
    agent: *mut Agent,
) -> Status {
    run(|| {
        let (graph, agent) = unsafe { (Header::graph(instance)?, output(agent)?) };
        agent.write(graph.agent_of(TaskId::from_bits(task))?.index() as Agent);
        Ok(())
    })
}

/// Every precedence once. Stage: any.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_precedences(
    instance: *const Instance,
    precedences: *mut PairList,
) -> Status {
    run(|| unsafe { sink(precedences)?.fill(Header::graph(instance)?.precedences()) })
}

/// Right after PRECOORD_STATUS_CYCLE, the tasks of that cycle, each preceding the next. Stage: any.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_refused_cycle(
    instance: *const Instance,
    cycle: *mut TaskList,
) -> Status {
    run(|| unsafe { list(Some(sink(cycle)?), Some(Header::graph(instance)?.refused_cycle())) })
}

/// An agent's tasks, by rising depth. Stage: ready or searching.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_tasks_of(
    instance: *const Instance,
    agent: Agent,
    tasks: *mut TaskList,
) -> Status {
    run(|| unsafe {
        sink(tasks)?.fill(Header::coordination(instance)?.tasks_of(AgentId::from_index(agent))?)
    })
}

/// Lists all the rules that an agent must keep, without those that follow from others. Stage: ready
/// or searching.
///
/// Rules are safe only together. Read those of all agents with no step or other change in between.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_rules(
    instance: *const Instance,
    agent: Agent,
    rules: *mut PairList,
) -> Status {
    run(|| unsafe {
        sink(rules)?.fill(Header::coordination(instance)?.rules(AgentId::from_index(agent))?)
    })
}

/// Gives an agent's rules to a callback one at a time, for when there is no room to list them. Stage:
/// ready or searching.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_visit_rules(
    instance: *const Instance,
    agent: Agent,
    visitor: PairVisitor,
    context: *mut c_void,
) -> Status {
    run(|| unsafe {
        let (header, visitor) = (Header::of(instance)?, visitor.ok_or(Status::NullPointer)?);
        for rule in Header::coordination(instance)?.rules(AgentId::from_index(agent))? {
            header.call_back(|| visitor(context, &rule.into()));
        }
        Ok(())
    })
}

/// The pair counts of all agents together. Stage: ready or searching.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_pairs(
    instance: *const Instance,
    counts: *mut PairCounts,
) -> Status {
    run(|| {
        let precoord::PairCounts { total, inherited, added, free, .. } =
            unsafe { Header::coordination(instance)? }.pairs();
        unsafe { output(counts)? }.write(PairCounts { total, inherited, added, free });
        Ok(())
    })
}

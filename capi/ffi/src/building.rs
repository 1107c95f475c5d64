//! Editing the task graph.

use precoord::AgentId;

use crate::arguments::{self, output};
use crate::instance::Header;
use crate::status::run;
use crate::{Agent, Instance, Pair, Status, Task};

/// Adds an agent. Stage: building.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_add_agent(instance: *mut Instance, agent: *mut Agent) -> Status {
    run(|| {
        let (graph, agent) = unsafe { (Header::building(instance)?, output(agent)?) };
        agent.write(graph.add_agent()?.index() as Agent);
        Ok(())
    })
}

/// Makes each added pair of an agent cost so much, from 1 to 1000. It is 1 at first. The solvers and
/// admissions then put their rules on other agents where they can. Stage: building or ready.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_set_weight(
    instance: *mut Instance,
    agent: Agent,
    weight: u32,
) -> Status {
    run(|| {
        let agent = AgentId::from_index(agent);
        Ok(match unsafe { Header::ready(instance) } {
            Ok(coordination) => coordination.set_weight(agent, weight),
            Err(_) => unsafe { Header::building(instance)? }.set_weight(agent, weight),
        }?)
    })
}

/// Adds a task of an agent, at the lowest free index. Stage: building.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_add_task(
    instance: *mut Instance,
    agent: Agent,
    task: *mut Task,
) -> Status {
    run(|| {
        let (graph, task) = unsafe { (Header::building(instance)?, output(task)?) };
        task.write(graph.add_task(AgentId::from_index(agent))?.to_bits());
        Ok(())
    })
}

/// Adds precedences; repeats are harmless. Each call goes through the whole instance, so add many at
/// once. Stage: building.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_add_precedences(
    instance: *mut Instance,
    precedences: *const Pair,
    count: usize,
) -> Status {
    run(|| unsafe {
        Ok(Header::building(instance)?.add_precedences(arguments::pairs(precedences, count)?)?)
    })
}

/// Removes precedences. Stage: building.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_remove_precedences(
    instance: *mut Instance,
    precedences: *const Pair,
    count: usize,
) -> Status {
    run(|| unsafe {
        Ok(Header::building(instance)?.remove_precedences(arguments::pairs(precedences, count)?)?)
    })
}

/// Removes tasks with their precedences. Stage: building.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_remove_tasks(
    instance: *mut Instance,
    tasks: *const Task,
    count: usize,
) -> Status {
    run(|| unsafe {
        Ok(Header::building(instance)?.remove_tasks(arguments::tasks(tasks, count)?)?)
    })
}

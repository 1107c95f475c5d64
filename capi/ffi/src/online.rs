//! Admitting and retiring.

use core::ffi::c_void;

use precoord::Budget;

use crate::arguments::{self, array, explained, input, optional_output, optional_sink, output};
use crate::instance::Header;
use crate::status::run;
use crate::{Agent, Instance, Pair, PairVisitor, Status, Task, TaskList};

/// The batch is urgent: its tasks wait for an old task only where their precedences demand it.
pub const PRECOORD_BATCH_URGENT: u32 = 1;
/// The admission may add rules among old tasks, if it finds no other way.
pub const PRECOORD_BATCH_ALLOW_TIGHTENING: u32 = 2;

/// New tasks and precedences, to be admitted together. Zero what you do not use.
#[repr(C)]
#[derive(Debug)]
pub struct Batch {
    /// The owner of each new task.
    pub tasks: *const Agent,
    /// The number of new tasks.
    pub task_count: usize,
    /// Precedences between any tasks. PRECOORD_IN_BATCH names a new one.
    pub precedences: *const Pair,
    /// Their number.
    pub precedence_count: usize,
    /// Agents to add first. They get the next ids.
    pub new_agents: u32,
    /// PRECOORD_BATCH_ flags, ORed.
    pub flags: u32,
    /// Optional: called for each pair of old tasks that became ordered.
    pub on_tightened: PairVisitor,
    /// Your own pointer, which is passed to on_tightened.
    pub context: *mut c_void,
}

impl Batch {
    pub(crate) unsafe fn converted(&self, known_flags: u32) -> Result<precoord::Batch<'_>, Status> {
        if self.flags & !known_flags != 0 {
            return Err(Status::InvalidArgument);
        }
        // `AgentId` is a transparent `u32`.
        let agents = unsafe { array(self.tasks.cast(), self.task_count)? };
        let precedences = unsafe { arguments::pairs(self.precedences, self.precedence_count)? };
        Ok(precoord::Batch::new(agents, precedences)
            .with_new_agents(self.new_agents as usize)
            .with_urgency(self.flags & PRECOORD_BATCH_URGENT != 0))
    }
}

/// Adds a batch of tasks, with rules that keep the instance free of deadlock. The order among the old
/// tasks stays. Stage: ready.
///
/// A new task may be put before one that has begun. `admitted` (optional) gets the new tasks' ids, and
/// precoord_rules then gives their agents' rules. `reason` (optional) gets the old pair that
/// PRECOORD_STATUS_NEEDS_TIGHTENING or PRECOORD_STATUS_CONTRADICTION is about.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_admit(
    instance: *mut Instance,
    batch: *const Batch,
    admitted: *mut TaskList,
    reason: *mut Pair,
) -> Status {
    run(|| unsafe {
        let (header, coordination, given) =
            (Header::of(instance)?, Header::ready(instance)?, input(batch)?);
        let (mut admitted, reason) = (optional_sink(admitted)?, optional_output(reason)?);
        let batch = given.converted(PRECOORD_BATCH_URGENT | PRECOORD_BATCH_ALLOW_TIGHTENING)?;
        if let Some(list) = &mut admitted {
            list.make_room(batch.tasks.len())?;
        }

        let admission = if given.flags & PRECOORD_BATCH_ALLOW_TIGHTENING == 0 {
            coordination.admit(batch)
        } else {
            coordination.admit_tightening(batch, |pair| {
                if let Some(visitor) = given.on_tightened {
                    header.call_back(|| visitor(given.context, &pair.into()));
                }
            })
        };
        let admission = admission.map_err(|error| explained(error, reason))?;
        header.has_tightened_undecided.set(admission.has_tightened_undecided());
        admitted.map_or(Ok(()), |list| list.fill(admission.tasks()))
    })
}

/// Says whether the last admission ordered old tasks as a precaution, because it could not decide
/// whether that was needed. The rules are safe either way. Stage: any.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_has_tightened_undecided(
    instance: *const Instance,
    answer: *mut bool,
) -> Status {
    run(|| unsafe {
        output(answer)?.write(Header::of(instance)?.has_tightened_undecided.get());
        Ok(())
    })
}

/// Removes tasks at once, and keeps the order among the rest. Stage: ready.
///
/// Each must be finished, or known never to start. If a station may have it, call precoord_cancel
/// instead. Read the rules anew afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_retire(
    instance: *mut Instance,
    tasks: *const Task,
    count: usize,
) -> Status {
    run(|| unsafe { Ok(Header::ready(instance)?.retire(arguments::tasks(tasks, count)?)?) })
}

/// Frees the rules that are no longer needed, within `budget`. Read all rules anew. Stage: ready.
///
/// `is_minimal` (optional) gets whether it is proven that none of the rest can be freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_free_needless_rules(
    instance: *mut Instance,
    budget: u64,
    is_minimal: *mut bool,
) -> Status {
    run(|| {
        let (coordination, is_minimal) =
            unsafe { (Header::ready(instance)?, optional_output(is_minimal)?) };
        let is_proven = coordination.free_needless_rules(Budget(budget))?;
        if let Some(is_minimal) = is_minimal {
            is_minimal.write(is_proven);
        }
        Ok(())
    })
}

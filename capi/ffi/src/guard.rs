//! The guard of one agent.

use core::ffi::c_void;

use precoord::TaskId;

use crate::arguments::{
    self, bytes_for, explained, lent_as_it_is, optional_output, output, seal, sealed, sink,
};
use crate::status::run;
use crate::{Pair, Status, Task, TaskList};

const KIND: usize = 0x6775_6172;
const HEADER_BYTES: usize = 6 * size_of::<usize>();
const _: () = assert!(size_of::<Header>() <= HEADER_BYTES);

/// One agent's rules and what it has done, in lent memory. It needs no instance.
pub struct Guard(());

#[repr(C)]
struct Header {
    seal: usize,
    guard: precoord::Guard<'static>,
}

unsafe fn open(guard: *const Guard) -> Result<&'static mut precoord::Guard<'static>, Status> {
    unsafe { sealed(guard.cast::<Header>(), KIND).map(|header| &mut (*header).guard) }
}

/// The bytes that a guard needs: PRECOORD_GUARD_BYTES, for a number known at run time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_guard_bytes(tasks: usize, bytes: *mut usize) -> Status {
    run(|| {
        let needed = bytes_for(HEADER_BYTES, precoord::Guard::words(tasks));
        unsafe { output(bytes)? }.write(needed.ok_or(Status::LimitsTooLarge)?);
        Ok(())
    })
}

/// Makes a guard in `memory` for an agent's tasks and rules, with nothing done.
///
/// This replaces any guard in the same memory, unless the call is refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_guard_init(
    memory: *mut c_void,
    bytes: usize,
    tasks: *const Task,
    task_count: usize,
    rules: *const Pair,
    rule_count: usize,
    guard: *mut *mut Guard,
) -> Status {
    run(|| unsafe {
        let (tasks, rules) =
            (arguments::tasks(tasks, task_count)?, arguments::pairs(rules, rule_count)?);
        let (handle, header) = (output(guard)?, memory.cast::<Header>());
        let words =
            lent_as_it_is(memory.cast(), bytes, HEADER_BYTES, precoord::Guard::words(task_count))?;
        let guard = precoord::Guard::new(tasks, rules, words)?;
        header.write(Header { seal: seal(header, KIND), guard });
        handle.write(header.cast());
        Ok(())
    })
}

/// The tasks that are not done and that the rules allow now.
///
/// You must still wait for a task's predecessors at other agents. The rules make sure that such a
/// wait ends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_guard_allowed(
    guard: *const Guard,
    tasks: *mut TaskList,
) -> Status {
    run(|| unsafe { sink(tasks)?.fill(open(guard)?.allowed()) })
}

/// Says whether a task is not done, and the rules allow it now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_guard_may_start(
    guard: *const Guard,
    task: Task,
    is_allowed: *mut bool,
) -> Status {
    run(|| unsafe {
        output(is_allowed)?.write(open(guard)?.may_start(TaskId::from_bits(task))?);
        Ok(())
    })
}

/// Records an allowed task as done.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_guard_mark_done(guard: *mut Guard, task: Task) -> Status {
    run(|| Ok(unsafe { open(guard)? }.mark_done(TaskId::from_bits(task))?))
}

/// Checks that a plan lists every task once and keeps the rules.
///
/// `reason` (optional) gets the rule that PRECOORD_STATUS_BROKEN_RULE is about.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_guard_check_plan(
    guard: *mut Guard,
    plan: *const Task,
    count: usize,
    reason: *mut Pair,
) -> Status {
    run(|| unsafe {
        let (plan, reason) = (arguments::tasks(plan, count)?, optional_output(reason)?);
        open(guard)?.check_plan(plan).map_err(|error| explained(error, reason))
    })
}

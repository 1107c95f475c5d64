//! The instance handle, and its stages.

use core::cell::{Cell, UnsafeCell};
use core::ffi::c_void;

use precoord::{Coordination, DeadlineSearch, Search, TaskGraph};

use crate::Status;
use crate::arguments::{bytes_for, input, lent, output, seal, sealed};
use crate::status::run;

const KIND: usize = 0x7072_6563;
/// The same on every target of a pointer size, so that the header's macro can know it.
const HEADER_BYTES: usize = 56 * size_of::<usize>() + 152;
const _: () = assert!(size_of::<Header>() <= HEADER_BYTES && align_of::<Header>() <= 8);

/// How much an instance can hold.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most agents.
    pub agents: u32,
    /// The most tasks.
    pub tasks: u32,
    /// The most precedences.
    pub precedences: u32,
    /// How many tasks an agent usually has at most, or 0 if one agent may have them all. A small
    /// number saves memory. It is no cap, since the agents share the room.
    pub tasks_per_agent: u32,
}

/// An instance in lent memory. It is building, ready or searching.
pub struct Instance(());

enum Content {
    Building(TaskGraph<'static>),
    Ready(Coordination<'static>),
}

#[allow(clippy::large_enum_variant, reason = "the header has room for the usual search")]
pub(crate) enum Searching {
    Freely(Search<'static, 'static>),
    WithinDeadline(&'static mut DeadlineSearch<'static, 'static>),
}

/// The cells let a search borrow the content beside it.
#[repr(C)]
pub(crate) struct Header {
    seal: usize,
    is_in_callback: Cell<bool>,
    pub(crate) has_tightened_undecided: Cell<bool>,
    content: UnsafeCell<Content>,
    search: UnsafeCell<Option<Searching>>,
}

/// Each of these gives out a reference for the length of one C call. They are exclusive because a
/// call asks for one only, and no call is let in during a callback.
impl Header {
    pub(crate) unsafe fn of(instance: *const Instance) -> Result<&'static Self, Status> {
        let header = unsafe { &*sealed(instance.cast::<Self>(), KIND)? };
        if header.is_in_callback.get() { Err(Status::WrongStage) } else { Ok(header) }
    }

    pub(crate) unsafe fn search(&self) -> &'static mut Option<Searching> {
        unsafe { &mut *self.search.get() }
    }

    unsafe fn content(instance: *const Instance) -> Result<&'static mut Content, Status> {
        let header = unsafe { Self::of(instance)? };
        if unsafe { header.search() }.is_some() {
            Err(Status::WrongStage)
        } else {
            Ok(unsafe { &mut *header.content.get() })
        }
    }

    pub(crate) unsafe fn building(
        instance: *mut Instance,
    ) -> Result<&'static mut TaskGraph<'static>, Status> {
        match unsafe { Self::content(instance)? } {
            Content::Building(graph) => Ok(graph),
            Content::Ready(_) => Err(Status::WrongStage),
        }
    }

    pub(crate) unsafe fn ready(
        instance: *const Instance,
    ) -> Result<&'static mut Coordination<'static>, Status> {
        match unsafe { Self::content(instance)? } {
            Content::Ready(coordination) => Ok(coordination),
            Content::Building(_) => Err(Status::WrongStage),
        }
    }

    /// Ready or searching.
    pub(crate) unsafe fn coordination(
        instance: *const Instance,
    ) -> Result<&'static Coordination<'static>, Status> {
        match unsafe { Self::of(instance)?.search() } {
            Some(Searching::Freely(search)) => Ok(search.coordination()),
            Some(Searching::WithinDeadline(search)) => Ok(search.coordination()),
            None => Ok(unsafe { Self::ready(instance)? }),
        }
    }

    /// In any stage.
    pub(crate) unsafe fn graph(
        instance: *const Instance,
    ) -> Result<&'static TaskGraph<'static>, Status> {
        match unsafe { Self::coordination(instance) } {
            Ok(coordination) => Ok(coordination.task_graph()),
            Err(_) => Ok(unsafe { Self::building(instance.cast_mut())? }),
        }
    }

    /// Runs a function of the caller's, and refuses its calls on this instance meanwhile.
    pub(crate) fn call_back(&self, callback: impl FnOnce()) {
        self.is_in_callback.set(true);
        callback();
        self.is_in_callback.set(false);
    }
}

/// The library's limits, and their words.
fn convert(limits: &Limits) -> Result<(precoord::Limits, usize), Status> {
    let most = if limits.tasks_per_agent == 0 { limits.tasks } else { limits.tasks_per_agent };
    let limits = precoord::Limits::new(
        limits.agents as usize,
        limits.tasks as usize,
        limits.precedences as usize,
    )
    .with_tasks_per_agent(most as usize);
    match limits.words() {
        0 => Err(Status::LimitsTooLarge),
        words => Ok((limits, words)),
    }
}

/// The bytes that an instance needs: PRECOORD_BYTES_CAPPED, for limits known at run time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_bytes(limits: *const Limits, bytes: *mut usize) -> Status {
    run(|| {
        let (_, words) = convert(unsafe { input(limits)? })?;
        unsafe { output(bytes)? }
            .write(bytes_for(HEADER_BYTES, words).ok_or(Status::LimitsTooLarge)?);
        Ok(())
    })
}

/// Makes an empty instance in `memory`, in the building stage. Nothing needs freeing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_init(
    memory: *mut c_void,
    bytes: usize,
    limits: *const Limits,
    instance: *mut *mut Instance,
) -> Status {
    run(|| {
        let (instance, (limits, words)) = unsafe { (output(instance)?, convert(input(limits)?)?) };
        let graph =
            TaskGraph::new(limits, unsafe { lent(memory.cast(), bytes, HEADER_BYTES, words)? })?;
        // Field by field, to keep the whole header off the stack. Zeroed, the flags are false.
        let header = memory.cast::<Header>();
        unsafe {
            UnsafeCell::raw_get(&raw const (*header).content).write(Content::Building(graph));
            UnsafeCell::raw_get(&raw const (*header).search).write(None);
            (*header).seal = seal(header, KIND);
        }
        instance.write(header.cast());
        Ok(())
    })
}

/// From building to ready: derives what each agent inherits. There are no constraints yet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_prepare(instance: *mut Instance) -> Status {
    run(|| unsafe {
        let content = Header::content(instance)?;
        let Content::Building(graph) = content else { return Err(Status::WrongStage) };
        // A panic never unwinds out of here, so the moved-out value is never seen.
        let coordination = Coordination::new(core::ptr::read(graph));
        core::ptr::write(content, Content::Ready(coordination));
        Ok(())
    })
}

/// From ready back to building. The constraints are dropped, and the ids stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_edit(instance: *mut Instance) -> Status {
    run(|| unsafe {
        let content = Header::content(instance)?;
        let Content::Ready(coordination) = content else { return Err(Status::WrongStage) };
        let graph = core::ptr::read(coordination).into_task_graph();
        core::ptr::write(content, Content::Building(graph));
        Ok(())
    })
}

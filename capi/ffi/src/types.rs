//! The plain types of the C API.

use core::ffi::c_void;

/// A task's id. It is never 0, and is refused once the task has left.
pub type Task = u64;

/// An agent's id: agents count from 0 in the order they were added.
pub type Agent = u32;

/// Two tasks in order: a precedence, a constraint or a rule.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pair {
    /// The task that comes first.
    pub before: Task,
    /// The task that waits for it.
    pub after: Task,
}

/// Room for tasks.
#[repr(C)]
#[derive(Debug)]
pub struct TaskList {
    /// Your array. It may be NULL if the capacity is 0.
    pub items: *mut Task,
    /// Its length.
    pub capacity: usize,
    /// Set to the number of tasks in the answer, whether they fit or not.
    pub count: usize,
}

/// Room for pairs.
#[repr(C)]
#[derive(Debug)]
pub struct PairList {
    /// Your array. It may be NULL if the capacity is 0.
    pub items: *mut Pair,
    /// Its length.
    pub capacity: usize,
    /// Set to the number of pairs in the answer, whether they fit or not.
    pub count: usize,
}

/// Room for vertices.
#[repr(C)]
#[derive(Debug)]
pub struct VertexList {
    /// Your array. It may be NULL if the capacity is 0.
    pub items: *mut u32,
    /// Its length.
    pub capacity: usize,
    /// Set to the number of vertices in the answer, whether they fit or not.
    pub count: usize,
}

/// Room for a message or an image. If it is too short, the status is
/// PRECOORD_STATUS_LIST_TOO_SMALL, and what it holds is of no use.
#[repr(C)]
#[derive(Debug)]
pub struct ByteList {
    /// Your array. It may be NULL if the capacity is 0.
    pub items: *mut u8,
    /// Its length.
    pub capacity: usize,
    /// Set to the number of bytes in the answer, whether they fit or not.
    pub count: usize,
}

/// The two places where images are stored in turns. They must not share a flash page.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Slots {
    /// Where each slot can be read. A slot may be blank or damaged, and other bytes may follow its
    /// image.
    pub bytes: [*const u8; 2],
    /// How many bytes each has.
    pub sizes: [usize; 2],
}

/// Bytes that you must store before you work or send. If the write fails, repeat it: saving again
/// would name the other slot, which has the only good image.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Image {
    /// Versioned and checksummed, without pointers, and the same on every target.
    pub bytes: *const u8,
    /// Their number.
    pub count: usize,
    /// The slot to write them to: 0 or 1.
    pub slot: usize,
}

/// Which solution a brief belongs to.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edition {
    /// Names a series of solutions. No id and no revision is used twice in it, as long as each
    /// revision is made from the latest one.
    pub lineage: u64,
    /// Rises with each solution of the series, from 1.
    pub revision: u32,
}

/// A callback for one task. It must return. While it runs, calls on the same instance are refused.
pub type TaskVisitor = Option<unsafe extern "C" fn(context: *mut c_void, task: Task)>;

/// A callback for one pair. It must return. While it runs, calls on the same instance are refused.
pub type PairVisitor = Option<unsafe extern "C" fn(context: *mut c_void, pair: *const Pair)>;

impl From<precoord::Pair> for Pair {
    fn from(pair: precoord::Pair) -> Self {
        Self { before: pair.before.to_bits(), after: pair.after.to_bits() }
    }
}

impl From<precoord::Image<'_>> for Image {
    fn from(image: precoord::Image) -> Self {
        Self { bytes: image.bytes.as_ptr(), count: image.bytes.len(), slot: image.slot }
    }
}

impl From<precoord::Edition> for Edition {
    fn from(precoord::Edition { lineage, revision }: precoord::Edition) -> Self {
        Self { lineage, revision }
    }
}

//! The layout of a station's memory.
//!
//! It begins with the station's image, laid out as it is saved, so saving copies nothing: the id
//! of the running task, the brief, and the progress. The rest is spare. A station must link no
//! panic, so it cuts bytes here and not a workspace.

use super::progress::{Marks, Progress, TaskState};
use crate::brief::Brief;
use crate::ids::TaskId;
use crate::wire::{CHECKSUM_BYTES, Field, HEADER_BYTES, ID, LONG};

/// 0 if no task is running. It is known by its id, since a later brief may have cancelled it.
pub(super) const RUNNING: Field = Field { at: HEADER_BYTES, width: ID };
/// A lost station is never saved, so its token lies where the header of its image would.
pub(super) const TOKEN: Field = Field { at: 0, width: LONG };
/// A store needs no envelope round an image, and keeps the trail there.
pub(super) const TRAIL: Field = Field { at: 0, width: 8 };
pub(super) const BRIEF_AT: usize = RUNNING.end();

/// The sizes of a brief, which give those of all parts.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    brief_bytes: usize,
    pub(super) progress_bytes: usize,
}

impl Shape {
    pub(super) const fn new(brief_bytes: usize, tasks: usize, waits: usize) -> Self {
        Self { brief_bytes, progress_bytes: tasks + waits.div_ceil(8) }
    }

    pub(super) fn of(brief: &Brief) -> Self {
        Self::new(brief.envelope.0.len(), brief.task_count, brief.wait_count)
    }

    pub(super) const fn progress(self) -> Field {
        Field { at: BRIEF_AT + self.brief_bytes, width: self.progress_bytes }
    }

    pub(super) const fn image_bytes(self) -> usize {
        self.progress().end() + CHECKSUM_BYTES
    }

    pub(super) const fn image(self) -> Field {
        Field { at: 0, width: self.image_bytes() }
    }

    /// With spare bytes for a second progress: that under the next brief, or a plan's rehearsal.
    pub(super) const fn bytes(self) -> usize {
        self.image_bytes() + self.progress_bytes
    }
}

pub(super) fn brief(memory: &[u8]) -> Brief<'_> {
    Brief::trusted(memory.get(BRIEF_AT..).unwrap_or_default())
}

pub(super) fn running(memory: &[u8]) -> Option<TaskId> {
    Some(RUNNING.read(memory)).filter(|&bits| bits != 0).map(TaskId::from_bits)
}

/// Takes one step of a task, which may begin or end its running.
pub(super) fn set_marks(memory: &mut [u8], place: usize, marks: Marks) {
    let brief = brief(memory);
    let (id, at) = (brief.id(place).to_bits(), Shape::of(&brief).progress().at + place);
    Field { at, width: 1 }.write(memory, marks.0.into());
    if marks.state() == TaskState::Running {
        RUNNING.write(memory, id);
    } else if RUNNING.read(memory) == id {
        RUNNING.write(memory, 0);
    }
}

/// The brief, for reading, beside what can change.
pub(super) struct Parts<'m> {
    pub(super) brief: Brief<'m>,
    pub(super) progress: Progress<'m>,
    /// As many of the very last bytes as were asked for.
    pub(super) spare: &'m mut [u8],
}

impl<'m> Parts<'m> {
    pub(super) fn cut(memory: &'m mut [u8], shape: Shape, spare: usize) -> Self {
        let (fixed, rest) = memory.split_at_mut_checked(shape.progress().at).unwrap_or_default();
        let (progress, spare) =
            rest.split_at_mut_checked(rest.len().wrapping_sub(spare)).unwrap_or_default();
        let brief = brief(fixed);
        Self { progress: Progress::cut(progress, &brief), brief, spare }
    }
}

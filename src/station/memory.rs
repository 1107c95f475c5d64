//! The layout of a station's memory.
//!
//! It begins with the station's image, laid out as it is saved, so saving copies nothing. A station
//! must link no panic, so it cuts bytes here and not a workspace.

use crate::brief::Brief;
use crate::ids::TaskId;
use crate::wire::{CHECKSUM_BYTES, HEADER_BYTES, WIDEST, bits, copy, number, put_number};

/// Whether a task is running, and its id.
pub(super) const RUNNING_BYTES: usize = 1 + WIDEST;

/// The sizes of a brief, which give those of all parts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub(super) brief_bytes: usize,
    pub(super) tasks: usize,
    pub(super) waits: usize,
}

impl Shape {
    pub(super) fn of(brief: &Brief) -> Self {
        Self { brief_bytes: brief.bytes.len(), tasks: brief.task_count, waits: brief.wait_count }
    }

    pub(super) const fn progress_bytes(self) -> usize {
        2 * bits::bytes_for(self.tasks) + bits::bytes_for(self.waits)
    }

    pub(super) const fn image_bytes(self) -> usize {
        HEADER_BYTES + RUNNING_BYTES + self.brief_bytes + self.progress_bytes() + CHECKSUM_BYTES
    }

    /// All parts but the spare bytes.
    pub(super) const fn lasting_bytes(self) -> usize {
        self.image_bytes() + 2 * bits::bytes_for(self.tasks)
    }

    pub(super) const fn bytes(self) -> usize {
        self.lasting_bytes() + self.progress_bytes()
    }
}

/// Bytes for reading or for writing, so that one layout serves both.
pub(super) trait Bytes: Default + AsRef<[u8]> {
    fn cut(&mut self, len: usize) -> Self;
}

impl Bytes for &[u8] {
    fn cut(&mut self, len: usize) -> Self {
        self.split_off(..len).unwrap_or_default()
    }
}

impl Bytes for &mut [u8] {
    fn cut(&mut self, len: usize) -> Self {
        self.split_off_mut(..len).unwrap_or_default()
    }
}

/// What has happened, as sets over the tasks and the waits of one brief.
#[derive(Clone, Copy)]
pub(super) struct Progress<B> {
    pub(super) finished: B,
    /// The tasks that got a precedence after they had started.
    pub(super) late: B,
    /// The waits whose task a peer has said is finished.
    pub(super) heard: B,
}

impl<B: Bytes> Progress<B> {
    pub(super) fn cut(bytes: &mut B, shape: Shape) -> Self {
        let set = bits::bytes_for(shape.tasks);
        Self {
            finished: bytes.cut(set),
            late: bytes.cut(set),
            heard: bytes.cut(bits::bytes_for(shape.waits)),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Parts<B> {
    running: B,
    pub(super) brief: B,
    pub(super) progress: Progress<B>,
    /// The tasks that are not finished and follow only finished ones.
    pub(super) is_due: B,
    /// The tasks that still wait for a peer.
    pub(super) is_blocked: B,
    /// Temporary: the progress under the next brief, at the very end, or a plan's rehearsal.
    pub(super) spare: B,
}

impl<B: Bytes> Parts<B> {
    pub(super) fn cut(mut bytes: B, shape: Shape) -> Self {
        let set = bits::bytes_for(shape.tasks);
        let (_header, running, brief) =
            (bytes.cut(HEADER_BYTES), bytes.cut(RUNNING_BYTES), bytes.cut(shape.brief_bytes));
        let (progress, _checksum) = (Progress::cut(&mut bytes, shape), bytes.cut(CHECKSUM_BYTES));
        Self {
            running,
            brief,
            progress,
            is_due: bytes.cut(set),
            is_blocked: bytes.cut(set),
            spare: bytes,
        }
    }

    /// It is known by its id, since a later brief may have cancelled it.
    pub(super) fn running(&self) -> Option<TaskId> {
        let (&flag, id) = self.running.as_ref().split_first()?;
        (flag != 0).then(|| TaskId::from_bits(number(id)))
    }
}

impl Parts<&mut [u8]> {
    pub(super) fn set_running(&mut self, task: Option<TaskId>) {
        if let Some((flag, id)) = self.running.split_first_mut() {
            *flag = task.is_some().into();
            put_number(id, task.map_or(0, TaskId::to_bits));
        }
    }

    /// Takes the progress from the end of the spare bytes.
    pub(super) fn adopt_draft(&mut self, shape: Shape) {
        let draft = draft(self.spare, shape);
        copy(self.progress.finished, draft.finished);
        copy(self.progress.late, draft.late);
        copy(self.progress.heard, draft.heard);
    }

    /// Derives `is_due` and `is_blocked`, so that asking is cheap however often it is done.
    pub(super) fn refresh(&mut self) {
        let (brief, Progress { finished, heard, .. }) =
            (Brief::trusted(self.brief), &self.progress);
        for place in 0..brief.task_count {
            let is_due = !bits::contains(finished, place)
                && bits::first_outside(brief.row(place), finished).is_none();
            bits::set(self.is_due, place, is_due);
            bits::set(self.is_blocked, place, false);
        }
        for (at, wait) in brief.wait_links().enumerate() {
            // The order covers the waits for the agent's own tasks.
            if wait.peer != brief.agent() && !bits::contains(heard, at) {
                bits::set(self.is_blocked, wait.place, true);
            }
        }
    }
}

/// Progress of some shape at the very end of memory, where the parts of no shape reach.
pub(super) fn draft(mut spare: &mut [u8], shape: Shape) -> Progress<&mut [u8]> {
    spare.cut(spare.len().saturating_sub(shape.progress_bytes()));
    Progress::cut(&mut spare, shape)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_take_exactly_the_bytes_that_are_asked_for() {
        let shape = Shape { brief_bytes: 100, tasks: 17, waits: 9 };
        let parts = Parts::cut(&[0; 200][..shape.bytes()], shape);
        assert_eq!(
            (parts.progress.heard.len(), parts.is_blocked.len(), parts.spare.len()),
            (2, 3, shape.progress_bytes())
        );
    }
}

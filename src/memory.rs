//! The memory of an instance. It serves every method, so this module lies above them all.

use crate::error::Error;
use crate::limits::Limits;
use crate::storage::{Arena, largest};
use crate::task_graph::TaskGraph;
use crate::{check, online, publish, solve, task_graph};

const _: () =
    assert!(Limits::CONTROLLER.words() * size_of::<u32>() <= 12 * 1024, "it must fit 12 KiB");

/// The largest workspace of any method. The C header repeats the result.
const fn scratch_words(limits: Limits) -> usize {
    largest!(
        task_graph::scratch_words(limits),
        check::scratch_words(limits),
        solve::scratch_words(limits),
        online::scratch_words(limits),
        publish::scratch_words(limits)
    )
}

impl Limits {
    /// The `u32` words to lend, with the scratch of every method.
    ///
    /// Limits that are too large need 0 words: [`TaskGraph::new`] refuses them whatever it is lent.
    pub const fn words(self) -> usize {
        if self.are_supported() { TaskGraph::words(self, scratch_words(self)) } else { 0 }
    }
}

impl<'a> TaskGraph<'a> {
    /// An empty graph in `memory`, which needs [`Limits::words`] words and may hold anything.
    pub fn new(limits: Limits, memory: &'a mut [u32]) -> Result<Self, Error> {
        let arena = Arena::lent(memory, limits.supported()?.words())?;
        Ok(Self::empty(arena, limits, scratch_words(limits)))
    }
}

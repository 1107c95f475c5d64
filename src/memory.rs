//! The memory of an instance. It serves every method, so this module lies above them all.

use crate::error::Error;
use crate::limits::Limits;
use crate::storage::{Arena, largest, words_for_bits};
use crate::task_graph::{Order, Orders, Scratch, TaskGraph, Tasks};
use crate::{check, fvs, online, solve, task_graph};

const _: () = assert!(Limits::CONTROLLER.words() * size_of::<u32>() <= 12 * 1024);

impl Limits {
    /// The `u32` words to lend, with the scratch of every method.
    ///
    /// Limits that are too large need 0 words: [`TaskGraph::new`](crate::TaskGraph::new) refuses
    /// them whatever it is lent.
    pub const fn words(self) -> usize {
        if !self.are_supported() {
            return 0;
        }
        Tasks::words(self) + 2 * self.order_words + Scratch::note_words(self) + self.scratch_words()
    }

    /// Enough for every method. Each states its own need; this bound is short, since firmware
    /// computes it and the C header repeats it.
    pub(crate) const fn scratch_words(self) -> usize {
        let Self { agents, tasks, precedences, .. } = self;
        let sets = 6 * words_for_bits(tasks);
        let for_tasks = 3 * tasks + 130 + 9 * tasks.saturating_sub(128) + agents;
        let pool =
            if agents > solve::FEW_AGENTS { fvs::pool_words(agents, precedences) } else { 0 };
        let for_agents =
            2 * tasks + 14 * agents + 4 + 2 * fvs::Kernel::chunks(agents, precedences) + pool;
        sets + if for_tasks > for_agents { for_tasks } else { for_agents }
    }

    pub(crate) const fn scratch_is_enough(self) -> bool {
        let needs = [
            task_graph::scratch_words(self),
            check::scratch_words(self),
            solve::scratch_words(self),
            online::scratch_words(self),
        ];
        largest(&needs) <= self.scratch_words()
    }
}

impl<'a> TaskGraph<'a> {
    /// An empty graph in `memory`, which needs [`Limits::words`] words and may hold anything.
    #[inline]
    pub fn new(limits: Limits, memory: &'a mut [u32]) -> Result<Self, Error> {
        let mut arena = Arena::lent(memory, limits.supported()?.words())?;
        debug_assert!(limits.scratch_is_enough());
        Ok(Self {
            tasks: Tasks::new(&mut arena, limits),
            orders: Orders {
                inherited: Order(arena.take(limits.order_words)),
                local: Order(arena.take(limits.order_words)),
            },
            scratch: Scratch::new(arena, limits),
        })
    }
}

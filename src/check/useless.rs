//! The tasks at which no deadlock can enter or leave an agent. Searches pass them over.

use crate::storage::{words, workspace};
use crate::task_graph::Tasks;

/// A set of exits, one of which lies on every deadlock that there may be; `None` for all exits.
pub(crate) type Suspects<'a> = Option<&'a [u32]>;

workspace! {
    pub(crate) struct Useless(tasks) {
        lasting {
            pub(super) entries: set(tasks),
            pub(super) exits: set(tasks),
        }
    }
}

impl Useless<'_> {
    /// The exit to ask about next, given one that lies on a cycle: itself if it is a suspect, or
    /// else any suspect that is still of use.
    pub(super) fn suspect_for(&self, exit: usize, suspects: Suspects) -> Option<usize> {
        let Some(suspects) = suspects.filter(|suspects| !words::contains(suspects, exit)) else {
            return Some(exit);
        };
        (0..suspects.len())
            .find_map(|word| words::ones(word, suspects[word] & !self.exits[word]).next())
    }

    /// Keeps only what holds under any order: a task is useless where it has no crossing precedence.
    pub(crate) fn reset(&mut self, tasks: &Tasks) {
        self.entries.fill(u32::MAX);
        self.exits.fill(u32::MAX);
        for before in 0..tasks.len() {
            for after in tasks.graph.successors.row(before) {
                if tasks.is_crossing(before, after) {
                    words::remove(self.exits, before);
                    words::remove(self.entries, after);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Case, arena, members};

    #[test]
    fn only_the_ends_of_crossing_precedences_are_of_use() {
        let (case, mut useless) = (Case::new(&["abc", "x"], "abx"), Useless::cut(&mut arena(), 4));
        useless.reset(case.local().tasks);
        assert_eq!(case.spell(members(useless.entries, 4)), "acb");
        assert_eq!(case.spell(members(useless.exits, 4)), "acx");
    }
}

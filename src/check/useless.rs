//! The tasks at which no deadlock can enter or leave an agent. Searches pass them over.

use crate::storage::{words, workspace};
use crate::task_graph::Tasks;

workspace! {
    pub(crate) struct Useless(tasks) {
        lasting {
            pub(super) entries: set(tasks),
            pub(super) exits: set(tasks),
        }
    }
}

impl Useless<'_> {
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

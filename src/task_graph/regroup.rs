//! Deals the numbers of the tasks anew, after tasks or precedences have changed.
//!
//! Afterwards the tasks are numbered by agent, then depth, then slot. So an agent is a run of
//! numbers and so is each of its levels, and within an agent every inherited pair goes to a higher
//! number. All algorithms above this layer rely on that.

use super::by_depth::{Ties, sorting_words};
use super::tasks::Tasks;
use crate::storage::{Arena, Flags, NONE, bucket_sort, workspace};

workspace! {
    pub(super) struct RegroupSpace(tasks) {
        temporary {
            depth: words(tasks),
            by_depth: words(tasks),
            spare: room(sorting_words(tasks), Renaming::words(tasks)),
        }
    }
}

workspace! {
    struct Renaming(tasks) {
        temporary {
            old_of_new: words(tasks),
            new_of_old: words(tasks),
        }
    }
}

impl Tasks<'_> {
    /// Renumbers the tasks, drops the removed ones, and places each agent's block. Returns the new
    /// number for each old one, [`NONE`] for a removed task.
    pub(super) fn regroup<'s>(&mut self, mut arena: Arena<'s>) -> &'s [u32] {
        let old_len = self.len();
        let RegroupSpace { depth, by_depth, mut spare } = RegroupSpace::cut(&mut arena, old_len);
        let by_depth = self.sort_by_depth(Ties::BySlot, depth, by_depth, spare.borrow());
        let Renaming { old_of_new, new_of_old } = Renaming::cut(&mut spare, old_len);
        let old_of_new = &mut old_of_new[..by_depth.len()];
        bucket_sort(by_depth, self.owner, self.first, old_of_new);

        new_of_old.fill(NONE);
        let mut level = None;
        for (new, &old) in old_of_new.iter().enumerate() {
            new_of_old[old as usize] = new as u32;
            let previous = level.replace(depth[old as usize]);
            self.starts_level.put(new, level != previous);
        }
        self.graph.renumber(old_of_new, new_of_old);
        for (slot, number) in self.number_of.iter_mut().enumerate() {
            if let Some(&new) = new_of_old.get(*number as usize) {
                *number = new;
                self.slot_of[new as usize] = slot as u32;
            }
        }
        self.place_agents();
        new_of_old
    }

    fn place_agents(&mut self) {
        let mut cells = 0;
        for agent in 0..self.base.len() {
            self.base[agent] = cells as u32;
            cells = self.block(agent).cells().end;
            for task in self.of(agent) {
                self.owner[task] = agent as u32;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::storage::Flags;
    use crate::testing::Case;

    #[test]
    fn tasks_are_numbered_by_agent_then_depth_then_slot() {
        let case = Case::new(&["cbaz", "", "yx"], "abc xy");
        let tasks = case.local().tasks;
        assert_eq!(case.spell(0..6), "azbcxy");
        assert_eq!([0, 1, 2].map(|agent| tasks.of(agent)), [0..4, 4..4, 4..6]);
        assert_eq!(case.spell((0..4).filter(|&task| tasks.starts_level.has(task))), "abc");
    }
}

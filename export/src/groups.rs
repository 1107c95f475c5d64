//! Names for long lists of tasks, so that many rows can share one.

use std::collections::{HashMap, HashSet};

/// A list of more tasks than this is given a name.
const MOST_NAMES: usize = 8;
const LEAST_WORTH_A_NAME: usize = 3;

/// A list of tasks as some groups and the tasks that are in none of them.
#[derive(Clone, Default)]
pub(super) struct Cover {
    pub(super) groups: Vec<usize>,
    pub(super) tasks: Vec<usize>,
}

pub(super) struct Groups {
    members: Vec<Vec<usize>>,
    pub(super) of_task: Vec<Vec<usize>>,
    covers: HashMap<Vec<usize>, Cover>,
}

impl Groups {
    /// For tasks that are numbered below `tasks`.
    pub(super) fn new(tasks: usize) -> Self {
        Self { members: Vec::new(), of_task: vec![Vec::new(); tasks], covers: HashMap::new() }
    }

    /// Makes the groups that these lists need.
    pub(super) fn add<'a>(&mut self, lists: impl Iterator<Item = &'a Vec<usize>>) {
        let mut long: Vec<_> = lists.filter(|list| list.len() > MOST_NAMES).collect();
        // The groups of short lists often make up the longer ones.
        long.sort_by_key(|list| list.len());
        for list in long {
            if !self.covers.contains_key(list) {
                let cover = self.make_cover(list);
                self.covers.insert(list.clone(), cover);
            }
        }
    }

    pub(super) fn size(&self, group: usize) -> usize {
        self.members[group].len()
    }

    pub(super) fn cover(&self, list: &[usize]) -> Cover {
        self.covers
            .get(list)
            .cloned()
            .unwrap_or_else(|| Cover { groups: Vec::new(), tasks: list.into() })
    }

    fn make_cover(&mut self, list: &[usize]) -> Cover {
        let mut shared = HashMap::<usize, usize>::new();
        list.iter()
            .flat_map(|&task| &self.of_task[task])
            .for_each(|&group| *shared.entry(group).or_default() += 1);
        let within: Vec<_> = shared
            .into_iter()
            .filter(|&(group, count)| count == self.size(group))
            .map(|(group, _)| group)
            .collect();
        let (mut groups, mut rest) =
            (Vec::new(), HashSet::<usize>::from_iter(list.iter().copied()));
        while groups.len() < MOST_NAMES {
            let gain = |&group: &usize| {
                (self.members[group].iter().filter(|task| rest.contains(task)).count(), group)
            };
            let Some((LEAST_WORTH_A_NAME.., best)) = within.iter().map(gain).max() else { break };
            self.members[best].iter().for_each(|task| _ = rest.remove(task));
            groups.push(best);
        }
        let mut tasks: Vec<_> = list.iter().copied().filter(|task| rest.contains(task)).collect();
        if tasks.len() > MOST_NAMES {
            groups.push(self.members.len());
            tasks.iter().for_each(|&task| self.of_task[task].push(self.members.len()));
            self.members.push(std::mem::take(&mut tasks));
        }
        groups.sort_unstable();
        Cover { groups, tasks }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn a_cover_is_short_and_holds_exactly_its_list() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut list = || {
            let start = random.usize(..200);
            Vec::from_iter((start..start + random.usize(..100)).filter(|_| random.u8(..) > 2))
        };
        let lists: Vec<_> = (0..300).map(|_| list()).collect();
        let mut groups = Groups::new(300);
        groups.add(lists.iter());
        for list in &lists {
            let Cover { groups: named, tasks } = groups.cover(list);
            assert!(named.len() + tasks.len() <= 2 * MOST_NAMES);
            let members = (0..300)
                .filter(|&task| groups.of_task[task].iter().any(|group| named.contains(group)));
            assert!(BTreeSet::from_iter(members.chain(tasks)).iter().eq(list));
        }
    }
}

//! The part of an instance that decides whether it can deadlock.

#[derive(Default)]
pub(crate) struct Skeleton<'a> {
    /// Each task's first row, and its agent.
    pub(super) tasks: Vec<(usize, &'a str)>,
    /// Sorted.
    pub(super) precedences: Vec<(usize, usize)>,
}

impl Skeleton<'_> {
    /// Two rows at which the instances differ, if they do.
    pub(crate) fn difference(&self, other: &Self) -> Option<[usize; 2]> {
        let row = |own: &Self, task: usize| {
            own.tasks.get(task).or(own.tasks.last()).map_or(0, |task| task.0)
        };
        let agent = |own: &Self, task: usize| own.tasks.get(task).map(|task| task.1);
        let mut tasks = 0..self.tasks.len().max(other.tasks.len());
        let only_in = |one: &Self, other: &Self| {
            let found =
                one.precedences.iter().find(|pair| other.precedences.binary_search(pair).is_err());
            found.map(|&(before, after)| [row(one, after), row(one, before)])
        };
        match tasks.find(|&task| agent(self, task) != agent(other, task)) {
            Some(task) => Some([row(self, task), row(other, task)]),
            None => only_in(other, self).or_else(|| only_in(self, other)),
        }
    }

    pub(crate) fn has_cycle(&self) -> bool {
        let mut waits = vec![0; self.tasks.len()];
        self.precedences.iter().for_each(|&(_, after)| waits[after] += 1);
        let mut ready = Vec::from_iter((0..waits.len()).filter(|&task| waits[task] == 0));
        while let Some(task) = ready.pop() {
            let first = self.precedences.partition_point(|&(before, _)| before < task);
            for &(_, after) in self.precedences[first..].iter().take_while(|pair| pair.0 == task) {
                waits[after] -= 1;
                ready.extend((waits[after] == 0).then_some(after));
            }
        }
        waits.iter().any(|&count| count > 0)
    }
}

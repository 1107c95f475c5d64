//! Searches the states of a plant. A state is the set of the tasks that have started, since each of those ends.

use super::plant::Plant;
use super::rules::Rules;
use super::work::Work;
use crate::random::Random;
use crate::storage::{Arena, Stack, words, words_for_bits, workspace};

/// A state is looked for in so many entries of the table, and is forgotten if all are taken.
const PROBES: usize = 8;
/// Most deadlocks are met by chance long before a search of all states gets to them.
const MOST_RANDOM_RUNS: usize = 200;

workspace! {
    pub(super) struct StateSpace(agents, tasks) {
        temporary {
            /// Also the tasks that are not searched.
            pub(super) is_started: set(tasks),
            /// By agent, how many tasks hold it.
            holders: words(agents),
            /// Places in the list of the search, in the order of their starts, and the same as a set.
            path: stack(tasks),
            key: set(tasks + 1),
        }
    }
}

/// What a search of all states has found.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Found {
    /// The state that it is in.
    Here,
    Nowhere,
    /// The work has run out.
    NotYet,
}

pub(super) struct States<'s, 'r, 'a> {
    pub(super) plant: Plant<'s>,
    /// Without any, each agent may do its tasks in any order.
    rules: Option<&'s Rules<'r, 'a>>,
    /// The tasks that are still to start.
    list: &'s [u32],
    pub(super) space: StateSpace<'s>,
    /// The keys of the states that were searched. Forgetting one costs only time.
    table: &'s mut [u32],
}

impl<'s, 'r, 'a> States<'s, 'r, 'a> {
    /// All other tasks count as done, and only those hold that a task of the list is the taker of. The
    /// table takes what is left of the arena.
    pub(super) fn new(
        plant: Plant<'s>,
        rules: Option<&'s Rules<'r, 'a>>,
        list: &'s [u32],
        mut arena: Arena<'s>,
    ) -> Self {
        let mut space = StateSpace::cut(&mut arena, plant.tasks().agent_count, plant.len());
        space.is_started.fill(u32::MAX);
        space.holders.fill(0);
        list.iter().for_each(|&task| words::remove(space.is_started, task as usize));
        for held in list.iter().flat_map(|&task| plant.held_for(task as usize)) {
            space.holders[plant.tasks().owner(held)] +=
                u32::from(words::contains(space.is_started, held));
        }
        // A last bit tells a key from a free entry.
        space.key = &mut core::mem::take(&mut space.key)[..words_for_bits(list.len() + 1)];
        space.key.fill(0);
        words::insert(space.key, list.len());
        let (table, states) = (arena.into_words(), 4 << list.len().min(26));
        let len = table.len().min(space.key.len().saturating_mul(states));
        Self { plant, rules, list, space, table: &mut table[..len] }
    }

    pub(super) fn has_started(&self, task: usize) -> bool {
        words::contains(self.space.is_started, task)
    }

    /// The tasks that the search has started, in that order.
    pub(super) fn path(&self) -> impl Iterator<Item = usize> + Clone + use<'_, 's, 'r, 'a> {
        let path: &Stack = &self.space.path;
        path.as_slice().iter().map(|&place| self.list[place as usize] as usize)
    }

    pub(super) fn is_allowed(&self, task: usize) -> bool {
        let is_clear = |rules: &Rules| {
            let earlier = rules.earlier(task);
            earlier.words().all(|word| earlier.word(task, word) & !self.space.is_started[word] == 0)
        };
        !self.has_started(task) && self.rules.is_none_or(is_clear)
    }

    /// A predecessor that keeps a task from being ready.
    pub(super) fn awaited(&self, task: usize) -> Option<usize> {
        self.plant.predecessors(task).find(|&before| !self.has_started(before))
    }

    fn can_start(&self, task: usize) -> bool {
        self.space.holders[self.plant.tasks().owner(task)] == 0
            && self.is_allowed(task)
            && self.awaited(task).is_none()
    }

    /// Starts a task, or takes that back.
    fn toggle(&mut self, place: usize) {
        let (plant, task) = (self.plant, self.list[place] as usize);
        let change = if self.has_started(task) { -1 } else { 1 };
        let mut occupy = |task, change| {
            let count = &mut self.space.holders[plant.tasks().owner(task)];
            *count = count.wrapping_add_signed(change);
        };
        plant.taker(task).inspect(|_| occupy(task, change));
        plant.held_for(task).for_each(|held| occupy(held, -change));
        self.space.is_started[task / 32] ^= words::bit(task);
        self.space.key[place / 32] ^= words::bit(place);
    }

    fn start(&mut self, place: usize) {
        self.toggle(place);
        self.space.path.push(place);
    }

    fn go_back(&mut self) -> Option<usize> {
        self.space.path.pop().inspect(|&place| self.toggle(place))
    }

    /// Says whether the state is new, as far as the table knows.
    fn remember(&mut self) -> bool {
        let key = &*self.space.key;
        let hash = key
            .iter()
            .fold(0_u32, |hash, word| (hash.rotate_left(13) ^ word).wrapping_mul(0x9E37_79B9));
        let first = ((u64::from(hash) * (self.table.len() / key.len()) as u64) >> 32) as usize;
        for entry in self.table.chunks_exact_mut(key.len()).skip(first).take(PROBES) {
            if entry.iter().eq(key) {
                return false;
            } else if !words::contains(entry, self.list.len()) {
                words::copy(entry, key);
                break;
            }
        }
        true
    }

    /// `None` if no agent has to start a task. Otherwise the places whose tasks need to be tried next, for a
    /// list by agents. If all that one agent is allowed can start, those do, since a start hinders no other agent.
    fn choices(&self) -> Option<core::ops::Range<usize>> {
        let (tasks, mut first) = (self.plant.tasks(), 0);
        let (mut is_forced, mut fewest) = (false, (usize::MAX, 0..self.list.len()));
        for own in self.list.chunk_by(|&one, &next| !tasks.is_crossing(one as usize, next as usize))
        {
            let allowed =
                own.iter().map(|&task| task as usize).filter(|&task| self.is_allowed(task));
            let (all, ready) = allowed.fold((0, 0), |(all, ready), task| {
                (all + 1, ready + usize::from(self.can_start(task)))
            });
            is_forced |=
                ready > 0 && (ready == all || self.plant.takes_ready(tasks.owner(own[0] as usize)));
            if ready > 0 && ready == all && all < fewest.0 {
                fewest = (all, first..first + own.len());
            }
            first += own.len();
        }
        is_forced.then_some(fewest.1)
    }

    fn is_complete(&self) -> bool {
        self.space.path.len() == self.list.len()
    }

    /// Depth first. `choices` gives the places to try in a state, or nothing if that is the one looked for.
    fn search(
        &mut self,
        choices: impl Fn(&Self) -> Option<core::ops::Range<usize>>,
        work: &mut Work,
    ) -> Found {
        self.table.fill(0);
        let mut from = 0;
        while !work.is_spent() {
            work.spend(4 * self.list.len() + 1);
            let Some(mut places) = choices(self) else { return Found::Here };
            match places.find(|&place| place >= from && self.can_start(self.list[place] as usize)) {
                Some(place) => {
                    self.start(place);
                    from = if self.remember() { 0 } else { usize::MAX };
                }
                None => match self.go_back() {
                    Some(place) => from = place + 1,
                    None => return Found::Nowhere,
                },
            }
        }
        Found::NotYet
    }

    /// Looks for a state in which work is left, and no agent has to move. The list must be by agents.
    pub(super) fn find_stuck(&mut self, work: &mut Work) -> Found {
        let (mut random, spared) = (Random::new(0), work.left / 4 * 3);
        for _ in 0..MOST_RANDOM_RUNS.min(self.list.len().saturating_pow(2)) {
            while !self.is_complete() && work.left > spared {
                work.spend(8 * self.list.len());
                let Some(places) = self.choices() else { return Found::Here };
                let startable = places.filter(|&place| self.can_start(self.list[place] as usize));
                let place = startable.clone().nth(random.below(startable.count()));
                place.inspect(|&place| self.start(place));
            }
            while self.go_back().is_some() {}
        }
        self.search(|states| if states.is_complete() { Some(0..0) } else { states.choices() }, work)
    }

    /// Looks for an order in which all can start, and tries that of the list first.
    pub(super) fn find_complete(&mut self, work: &mut Work) -> Found {
        self.search(|states| (!states.is_complete()).then_some(0..states.list.len()), work)
    }
}

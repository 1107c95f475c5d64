//! The annealing moves on a timeline, and what each costs.
//!
//! A move gives one sender a new moment, and pushes along whatever would then be out of order.
//! Every changed moment goes into a journal, which is both the list of changes still to be passed
//! on and the way back. The cost changes by the moments of the same agent that a change passes.

use super::{HORIZON, Timeline, WORDS_PER_CHANGE, journal_words};
use crate::graph::Chunk;
use crate::random::Random;
use crate::storage::words;

/// The most senders that one move takes along, but for one move in `SWEEPING`: a hub can only
/// move with all its neighbours.
const MOST_PUSHES: u32 = 30;
const SWEEPING: usize = 4;
const MOST_SWEEPING_PUSHES: u32 = 16 * MOST_PUSHES;
/// A pushed task lands up to this far beyond the one that pushed it.
const SLACK: usize = 1 << 16;
/// Of 100 moves, so many stay between the sender's neighbours.
const WITHIN_WINDOW: usize = 30;
/// Of 100 moves, so many take along all that a successor waits for. Only the last of those
/// counts, so moving them one by one gains nothing until the end.
const WITH_SIBLINGS: usize = 12;
/// Of 100 moves, so many take along what the agent sends at about the same time.
const WITH_PEERS: usize = 2;

/// A move is given up once it costs this much more than would be accepted, plus two fifths of the
/// sender's agent's tasks. Its further pushes seldom win that back.
const HOPELESS: usize = 10;

/// A move ran into a fixed task or the end of time, or grew too large or too costly.
struct Blocked;

/// The two halves of the moments.
#[derive(Clone, Copy, PartialEq)]
enum Half {
    Leaves,
    Arrivals,
}

struct Move<'m, 'a> {
    line: &'m mut Timeline<'a>,
    random: &'m mut Random,
    pushes_left: u32,
    rise: i32,
    most_rise: i32,
}

impl Timeline<'_> {
    /// Tries moves on the first `senders` senders until `work` is done. Returns the work done.
    pub(crate) fn anneal(
        &mut self,
        senders: usize,
        temperature: u32,
        work: usize,
        random: &mut Random,
    ) -> usize {
        self.work = 0;
        while self.work < work && senders > 0 {
            let sender = self.space.senders[random.below(senders)] as usize;
            self.work += 8;
            self.space.journal.truncate(0);
            let pushes_left =
                if random.below(SWEEPING) == 0 { MOST_SWEEPING_PUSHES } else { MOST_PUSHES };
            let tolerance = random.tolerance(temperature) as i32;
            let hopeless = HOPELESS + self.tasks.peers(sender).len() * 2 / 5;
            let most_rise = tolerance + self.tasks.cost_at(sender, hopeless as u32) as i32;
            let mut attempt = Move { line: self, random, pushes_left, rise: 0, most_rise };
            let is_done = attempt.begin(sender).and_then(|()| attempt.propagate()).is_ok();
            if !is_done || attempt.rise > tolerance {
                while let (Some(old), Some(index)) =
                    (self.space.journal.pop(), self.space.journal.pop())
                {
                    self.moments[index] = old as u32;
                }
            }
        }
        self.work
    }
}

impl Move<'_, '_> {
    /// Gives a sender, and maybe some companions, a new moment.
    fn begin(&mut self, sender: usize) -> Result<(), Blocked> {
        let (tasks, was) = (self.line.tasks, self.line.leave(sender));
        let moment = if self.random.below(100) < WITHIN_WINDOW {
            let low = self.line.arrive(sender) + 1;
            let high = self.line.earliest_successor(sender).min(HORIZON);
            low + self.random.below(high.saturating_sub(low) as usize) as u32
        } else {
            let reach = HORIZON >> self.random.below(4);
            (was + self.random.below(2 * reach as usize) as u32).wrapping_sub(reach)
        };
        self.push(sender, moment)?;

        let kind = self.random.below(100);
        if kind < WITH_SIBLINGS {
            let chunks = tasks.graph.successors.chunks(sender);
            let next = Chunk(chunks[self.random.below(chunks.len())]).lowest();
            for sibling in tasks.graph.predecessors.row(next) {
                if self.line.crosses(next, sibling) {
                    self.take_along(sibling, moment)?;
                }
                self.line.work += 1;
            }
        } else if kind < WITH_SIBLINGS + WITH_PEERS {
            let span = HORIZON >> (2 + self.random.below(6));
            for peer in tasks.peers(sender) {
                if self.line.leave(peer).abs_diff(was) < span {
                    self.take_along(peer, moment)?;
                }
                self.line.work += 1;
            }
        }
        Ok(())
    }

    fn take_along(&mut self, task: usize, moment: u32) -> Result<(), Blocked> {
        let is_free =
            words::contains(self.line.space.is_sender, task) && self.line.leave(task) != moment;
        if is_free { self.push(task, moment) } else { Ok(()) }
    }

    /// Passes each change in the journal on to the neighbours, until all moments fit again.
    fn propagate(&mut self) -> Result<(), Blocked> {
        let (tasks, mut followed) = (self.line.tasks, 0);
        while let Some(index) = self.line.space.journal.get(followed) {
            let (old, now) =
                (self.line.space.journal.at(followed + 1) as u32, self.line.moments[index]);
            followed += WORDS_PER_CHANGE;
            let Some(task) = index.checked_sub(tasks.len()) else {
                self.tell_successors(index, old, now)?;
                self.tell_predecessors(index, old, now)?;
                if self.rise > self.most_rise {
                    return Err(Blocked);
                }
                continue;
            };
            if words::contains(self.line.space.is_tied, task) {
                for next in tasks.graph.successors.row(task) {
                    if !self.line.crosses(task, next) {
                        self.follow(next, old, now)?;
                    }
                    self.line.work += 1;
                }
            }
        }
        Ok(())
    }

    fn tell_successors(&mut self, task: usize, old: u32, now: u32) -> Result<(), Blocked> {
        for next in self.line.tasks.graph.successors.row(task) {
            self.line.work += 2;
            if self.line.is_fixed(next) {
                if now > self.line.arrive(next) {
                    return Err(Blocked);
                }
                continue;
            }
            let crosses = self.line.crosses(task, next);
            if self.line.leave(next) < now + u32::from(crosses) {
                let gap = self.gap(crosses);
                self.push(next, now + gap)?;
            }
            if crosses {
                self.follow(next, old, now)?;
            }
        }
        Ok(())
    }

    fn tell_predecessors(&mut self, task: usize, old: u32, now: u32) -> Result<(), Blocked> {
        for previous in self.line.tasks.graph.predecessors.row(task) {
            self.line.work += 2;
            let (crosses, leave) = (self.line.crosses(task, previous), self.line.leave(previous));
            if leave + u32::from(crosses) > now {
                if self.line.is_fixed(previous) {
                    return Err(Blocked);
                }
                let gap = self.gap(crosses);
                self.push(previous, now.wrapping_sub(gap))?;
            } else if !crosses
                && leave >= old
                && !words::contains(self.line.space.is_sender, previous)
            {
                // It took its moment from this task.
                let earliest = self.line.earliest_successor(previous);
                if earliest > leave {
                    self.set(Half::Leaves, previous, earliest)?;
                }
            }
        }
        Ok(())
    }

    fn gap(&mut self, crosses: bool) -> u32 {
        if crosses { 1 + self.random.below(SLACK) as u32 } else { 0 }
    }

    fn push(&mut self, task: usize, moment: u32) -> Result<(), Blocked> {
        let cost = u32::from(words::contains(self.line.space.is_sender, task));
        self.pushes_left = self.pushes_left.checked_sub(cost).ok_or(Blocked)?;
        if !(self.line.floor + 1..HORIZON).contains(&moment) {
            return Err(Blocked);
        }
        self.set(Half::Leaves, task, moment)
    }

    /// Updates the `arrive` of a task, one of whose sources went from `old` to `now`.
    fn follow(&mut self, task: usize, old: u32, now: u32) -> Result<(), Blocked> {
        let was = self.line.arrive(task);
        let latest =
            if now < was && was == old { self.line.latest_arrival(task) } else { was.max(now) };
        if latest == was { Ok(()) } else { self.set(Half::Arrivals, task, latest) }
    }

    /// Changes one moment, and counts the moments of the other half that it passes.
    fn set(&mut self, half: Half, task: usize, moment: u32) -> Result<(), Blocked> {
        let line = &mut *self.line;
        if line.space.journal.len() + WORDS_PER_CHANGE > journal_words(line.tasks.len()) {
            return Err(Blocked);
        }
        let (index, others) = match half {
            Half::Leaves => (task, line.tasks.len()),
            Half::Arrivals => (line.tasks.len() + task, 0),
        };
        let was = core::mem::replace(&mut line.moments[index], moment);
        line.space.journal.push(index);
        line.space.journal.push(was as usize);

        // A tie orders the pair, so an arrival passes a leave one moment sooner.
        let (low, span) =
            (was.min(moment) + u32::from(half == Half::Arrivals), was.abs_diff(moment));
        let is_passed = |at: u32| u32::from(at.wrapping_sub(low) < span);
        let peers = line.tasks.peers(task);
        line.work += 6 + peers.len() / 16;
        let mut passed: u32 = line.moments[others..][peers].iter().map(|&at| is_passed(at)).sum();
        if passed > 0 && words::contains(line.space.is_tied, task) {
            passed -= self.sum_over_relatives(half, task, others, is_passed);
        }
        let is_rise = (moment > was) == (half == Half::Arrivals);
        let cost = self.line.tasks.cost_at(task, passed) as i32;
        self.rise = self.rise.saturating_add(if is_rise { cost } else { -cost });
        Ok(())
    }

    /// Sums over the tasks that precedences inside the agent order with `task` anyway. A pair that
    /// is inherited through another agent needs no such care, as every timeline orders it.
    fn sum_over_relatives(
        &mut self,
        half: Half,
        task: usize,
        others: usize,
        value: impl Fn(u32) -> u32,
    ) -> u32 {
        let line = &mut *self.line;
        let (graph, peers) = (&line.tasks.graph, line.tasks.peers(task));
        let is_forward = half == Half::Leaves;
        let (rows, last) = if is_forward {
            (&graph.successors, peers.end - 1)
        } else {
            (&graph.predecessors, peers.start)
        };
        let (mut relative, mut word, mut sum) = (task, task / 32, 0);
        // Going one way through the numbers meets each relative once.
        loop {
            for &chunk in rows.chunks(relative) {
                let (at, bits) = Chunk(chunk).as_word();
                line.space.unvisited[at] |= bits & words::mask(peers.clone(), at);
                line.work += 1;
            }
            while line.space.unvisited[word] == 0 {
                if word == last / 32 {
                    return sum;
                }
                word = if is_forward { word + 1 } else { word - 1 };
            }
            let bits = line.space.unvisited[word];
            relative =
                word * 32 + if is_forward { words::lowest(bits) } else { bits.ilog2() as usize };
            line.space.unvisited[word] ^= words::bit(relative);
            sum += value(line.moments[others + relative]);
            line.work += 2;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::UNIT;
    use crate::testing::Case;

    fn tangle() -> Case {
        Case::new(&["abcdef", "ghijkl", "mnopqr"], "abgmc hnoid pejkq lfr gn")
    }

    #[test]
    fn after_any_moves_the_moments_are_those_that_the_senders_give() {
        let mut case = tangle();
        let (senders, mut random) = (Timeline::spread(case.graph()), Random::new(1));
        let graph = case.graph();
        let mut line = Timeline::resume(&graph.tasks, &mut graph.scratch);
        for _ in 0..500 {
            line.anneal(senders, 4 * UNIT, 1, &mut random);
            let moved = line.moments.to_vec();
            line.derive();
            assert_eq!(line.moments, moved);
            for (before, after) in line.tasks.graph.arcs() {
                assert!(
                    line.leave(before) + u32::from(line.crosses(before, after))
                        <= line.leave(after)
                );
            }
        }
    }

    #[test]
    fn the_rise_of_a_move_is_the_change_in_added_pairs() {
        let mut case = tangle();
        let (senders, mut random) = (Timeline::spread(case.graph()), Random::new(2));
        let (graph, mut changes) = (case.graph(), 0);
        for _ in 0..500 {
            let before = Timeline::weigh(graph, false);
            let line = &mut Timeline::resume(&graph.tasks, &mut graph.scratch);
            let (sender, moments) =
                (line.space.senders[random.below(senders)] as usize, line.moments.to_vec());
            let mut attempt = Move {
                line,
                random: &mut random,
                pushes_left: MOST_PUSHES,
                rise: 0,
                most_rise: i32::MAX,
            };
            if attempt.begin(sender).and_then(|()| attempt.propagate()).is_err() {
                line.moments.copy_from_slice(&moments);
                continue;
            }
            let rise = attempt.rise;
            assert_eq!(Timeline::weigh(graph, false) as i32 - before as i32, rise);
            changes += usize::from(rise != 0);
        }
        assert!(changes > 50);
    }

    #[test]
    fn without_heat_no_move_adds_a_pair() {
        let mut case = tangle();
        let (senders, mut random) = (Timeline::spread(case.graph()), Random::new(3));
        let graph = case.graph();
        let costs = [(); 50].map(|()| {
            let cost = Timeline::weigh(graph, false);
            Timeline::resume(&graph.tasks, &mut graph.scratch).anneal(senders, 0, 100, &mut random);
            cost
        });
        assert!(costs.is_sorted_by(|one, next| one >= next) && costs[49] < costs[0]);
    }
}

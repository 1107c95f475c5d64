//! When the agents are open: the spans that the caller lists, and the clocks that are made of them.

use super::clock::{Clock, Pauses};
use super::times::{MAX_TOTAL, Row, Time, pair, row};
use crate::error::Error;
use crate::ids::AgentId;
use crate::storage::Arena;
use crate::task_graph::Tasks;

/// An agent is open from `start` until `end`, and again after `every`. An agent that has no opening
/// is always open.
///
/// All of an agent's openings have the same period, lie within it, and do not overlap. So a night
/// shift is two openings. A task that a break interrupts goes on after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Opening {
    /// Who is open.
    pub agent: AgentId,
    /// The first open moment of each period.
    pub start: u64,
    /// The first moment after that at which it may be closed.
    pub end: u64,
    /// The length of the period. One begins at time 0.
    pub every: u64,
}

/// An agent is closed once, whatever its openings say, as for a holiday or a breakdown. Closures may overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Closure {
    /// Who is closed.
    pub agent: AgentId,
    /// The first closed moment.
    pub start: u64,
    /// The first moment after that at which it may be open.
    pub end: u64,
}

/// A row with the present moment, one for each agent, and then their pauses. It is empty if nobody ever closes.
#[derive(Clone, Copy, Default)]
pub(super) struct Clocks<'a>(&'a [Row]);

/// In an agent's row: the rows at which its breaks and its closures begin, that after them, and how
/// many of them are filled.
const BREAKS: usize = 0;
const CLOSURES: usize = 1;
const END: usize = 2;
const FILLED: usize = 3;

impl<'a> Clocks<'a> {
    pub(super) const fn words(agents: usize, spans: usize) -> usize {
        if spans == 0 { 0 } else { spans.saturating_add(1 + 2 * agents).saturating_mul(4) }
    }

    pub(super) fn len_in_words(self) -> usize {
        self.0.as_flattened().len()
    }

    pub(super) fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    /// There must be clocks.
    pub(super) fn now(self) -> Time {
        pair(self.0[0]).0
    }

    /// There must be clocks.
    pub(super) fn of(self, agent: usize) -> Clock<'a> {
        let [breaks, closures, end, _] = self.0[1 + agent].map(|at| at as usize);
        Clock {
            breaks: Pauses(&self.0[breaks..closures]),
            closures: Pauses(&self.0[closures..end]),
        }
    }

    pub(super) fn new(
        tasks: &Tasks,
        (openings, closures): (&[Opening], &[Closure]),
        now: Time,
        arena: &mut Arena<'a>,
    ) -> Result<Self, Error> {
        let words = Self::words(tasks.agent_count, openings.len() + closures.len());
        let rows = arena.take(words).as_chunks_mut().0;
        if rows.is_empty() {
            return Ok(Self::default());
        }
        rows.fill([0; 4]);
        rows[0] = row(now, 0);
        lay_out(tasks, openings, closures, rows)?;
        for &Opening { agent, start, end, every } in openings {
            let (open, every) = (span(agent, start, end)?, span(agent, 0, every)?.1);
            // An empty span marks the end of the period.
            let last = &mut rows[rows[1 + agent.index()][CLOSURES] as usize - 1];
            if ![0, every].contains(&pair(*last).0) {
                return Err(Error::BadHours(agent));
            }
            *last = row(every, every);
            insert(rows, agent, BREAKS, open);
        }
        rows[1..=tasks.agent_count].iter_mut().for_each(|own| own[FILLED] = 0);
        for &Closure { agent, start, end } in closures {
            insert(rows, agent, CLOSURES, span(agent, start, end)?);
        }
        for agent in 0..tasks.agent_count {
            let [breaks, closures, end, _] = rows[1 + agent].map(|at| at as usize);
            let (breaks, closures) = rows[breaks..end].split_at_mut(closures - breaks);
            make_breaks(breaks).ok_or(Error::BadHours(AgentId::from_index(agent as u32)))?;
            make_closures(Clock { breaks: Pauses(breaks), closures: Pauses(&[]) }, closures);
        }
        Ok(Self(rows))
    }
}

fn span(agent: AgentId, start: u64, end: u64) -> Result<(Time, Time), Error> {
    match end {
        _ if end <= start => Err(Error::BadHours(agent)),
        _ if end > MAX_TOTAL => Err(Error::TooLong),
        _ => Ok((start as Time, end as Time)),
    }
}

/// Gives each agent the rows for its spans, and one more if it has openings.
fn lay_out(
    tasks: &Tasks,
    openings: &[Opening],
    closures: &[Closure],
    rows: &mut [Row],
) -> Result<(), Error> {
    for opening in openings {
        rows[1 + tasks.agent(opening.agent)?][BREAKS] += 1;
    }
    for closure in closures {
        rows[1 + tasks.agent(closure.agent)?][CLOSURES] += 1;
    }
    let mut free = 1 + tasks.agent_count as u32;
    for own in &mut rows[1..=tasks.agent_count] {
        let closures = free + own[BREAKS] + u32::from(own[BREAKS] > 0);
        *own = [free, closures, closures + own[CLOSURES], 0];
        free = own[END];
    }
    Ok(())
}

/// Keeps an agent's spans of one kind sorted, which takes one step if they come so.
fn insert(rows: &mut [Row], agent: AgentId, kind: usize, (start, end): (Time, Time)) {
    let own = &mut rows[1 + agent.index()];
    let (first, mut place) = (own[kind] as usize, (own[kind] + own[FILLED]) as usize);
    own[FILLED] += 1;
    while place > first && pair(rows[place - 1]).0 > start {
        rows[place] = rows[place - 1];
        place -= 1;
    }
    rows[place] = row(start, end);
}

/// Turns each open span into the pause before it, unless two overlap.
fn make_breaks(spans: &mut [Row]) -> Option<()> {
    let (mut open, mut reached) = (0, 0);
    for span in spans {
        let (start, end) = pair(*span);
        (start >= reached).then_some(())?;
        *span = row(open, start - open);
        (open, reached) = (open + end - start, end);
    }
    Some(())
}

/// Turns each closed span into a pause of the usual clock.
fn make_closures(usual: Clock, spans: &mut [Row]) {
    let (mut lost, mut reached) = (0, 0);
    for span in spans {
        let start = usual.reading(pair(*span).0).max(reached);
        reached = usual.reading(pair(*span).1).max(start);
        *span = row(start - lost, lost + reached - start);
        lost += reached - start;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Case, Vec, arena};

    const LAB: AgentId = AgentId::from_index(1);

    fn opening((start, end, every): (u64, u64, u64)) -> Opening {
        Opening { agent: LAB, start, end, every }
    }

    /// The first open moments of the lab.
    fn moments(open: &[(u64, u64, u64)], closed: &[(u64, u64)]) -> Result<[Time; 6], Error> {
        let case = Case::new(&["a", "b", "c"], "");
        let openings = Vec::from_iter(open.iter().copied().map(opening));
        let closures =
            Vec::from_iter(closed.iter().map(|&(start, end)| Closure { agent: LAB, start, end }));
        let clocks = Clocks::new(case.local().tasks, (&openings, &closures), 0, &mut arena())?;
        assert_eq!([0, 2].map(|other| clocks.of(other).resumes(7)), [7, 7]);
        Ok([0, 1, 2, 3, 4, 5].map(|reading| clocks.of(LAB.index()).resumes(reading)))
    }

    #[test]
    fn spans_may_come_in_any_order_and_closures_may_overlap() {
        let open = [(8, 10, 10), (0, 1, 10), (1, 2, 10)];
        assert_eq!(moments(&open, &[]), Ok([0, 1, 8, 9, 10, 11]));
        assert_eq!(moments(&open, &[(10, 19), (9, 11), (12, 13)]), Ok([0, 1, 8, 19, 20, 21]));
        assert_eq!(moments(&[], &[(2, 50)]), Ok([0, 1, 50, 51, 52, 53]));
    }

    #[test]
    fn hours_that_are_empty_overlap_or_leave_their_period_are_refused() {
        for open in [
            &[(3, 3, 10)][..],
            &[(0, 5, 10), (4, 6, 10)],
            &[(8, 11, 10)],
            &[(0, 1, 0)],
            &[(0, 1, 10), (2, 3, 20)],
        ] {
            assert_eq!(moments(open, &[]), Err(Error::BadHours(LAB)), "{open:?}");
        }
        assert_eq!(moments(&[], &[(5, 4)]), Err(Error::BadHours(LAB)));
        assert_eq!(moments(&[], &[(5, u64::MAX)]), Err(Error::TooLong));
    }
}

//! A brief, read where it lies.
//!
//! Its tasks stand in the order of a legal plan, and each has a row of bits for the earlier ones
//! that it must follow. So no brief can hold a cycle. The rows are transitive, which keeps the
//! order that runs through a task whatever becomes of that task.

use core::fmt;

use crate::error::Error;
use crate::ids::{AgentId, Pair, TaskId};
use crate::wire::{
    CHECKSUM_BYTES, Edition, Envelope, HEADER_BYTES, Kind, LONG, Reader, SHORT, WIDEST, bits,
    number, records,
};

/// Where the row of the task at `place` starts. It has `place / 8 + 1` bytes.
const fn row_start(place: usize) -> usize {
    (place / 8 + 1) * (place - 4 * (place / 8))
}

/// A wait or a tell begins with a task's place and an agent.
const LINK_BYTES: usize = 2 * SHORT;

/// All that one agent needs to know, as bytes that are the same on every target.
///
/// [`Coordination::brief`](crate::Coordination::brief) and `precoord export` write briefs, and a
/// [`Station`](crate::Station) runs an agent from them. This type is for looking into one.
#[derive(Clone, Copy)]
pub struct Brief<'a> {
    pub(crate) bytes: &'a [u8],
    edition: Edition,
    agent: AgentId,
    pub(crate) id_width: usize,
    pub(crate) task_count: usize,
    pub(crate) wait_count: usize,
    ids: &'a [u8],
    rows: &'a [u8],
    waits: &'a [u8],
    tells: &'a [u8],
}

/// A precedence into a task of the agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wait {
    /// The agent's task is the later one.
    pub precedence: Pair,
    /// Who does the earlier one. It may be the agent itself.
    pub peer: AgentId,
}

/// A wait or a tell as it is stored.
#[derive(Clone, Copy)]
pub(crate) struct Link<'a> {
    pub(crate) place: usize,
    pub(crate) peer: AgentId,
    awaited: &'a [u8],
}

impl Link<'_> {
    pub(crate) fn awaited(&self) -> TaskId {
        TaskId::from_bits(number(self.awaited))
    }

    pub(crate) fn is_for(&self, task: TaskId) -> bool {
        spells(self.awaited, task)
    }
}

fn spells(bytes: &[u8], id: TaskId) -> bool {
    // The lowest byte alone rules out nearly every other task.
    bytes.first() == Some(&(id.to_bits() as u8)) && number(bytes) == id.to_bits()
}

fn links(bytes: &[u8], size: usize) -> impl Iterator<Item = Link<'_>> + Clone {
    records(bytes, size).map_while(|record| {
        let (&[place_low, place_high, peer_low, peer_high], awaited) =
            record.split_first_chunk()?;
        let peer = AgentId(u16::from_le_bytes([peer_low, peer_high]).into());
        Some(Link { place: u16::from_le_bytes([place_low, place_high]).into(), peer, awaited })
    })
}

impl<'a> Brief<'a> {
    /// The most tasks of a brief, and the highest number of an agent.
    pub const MOST: usize = u16::MAX as usize;

    /// The most bytes of a brief with so many tasks, [`waits`](Self::waits) and
    /// [`tells`](Self::tells); `usize::MAX` if there can be no such brief.
    pub const fn most_bytes(tasks: usize, waits: usize, tells: usize) -> usize {
        const MOST_LINKS: usize = 1 << 24;
        const COUNTS: usize = SHORT + 1 + SHORT + 2 * LONG;
        if tasks > Self::MOST || waits > MOST_LINKS || tells > MOST_LINKS {
            return usize::MAX;
        }
        let links = waits * (LINK_BYTES + WIDEST) + tells * LINK_BYTES;
        HEADER_BYTES + COUNTS + tasks * WIDEST + row_start(tasks) + links + CHECKSUM_BYTES
    }

    /// Checks that `bytes` are exactly one intact brief. Takes tasks² steps.
    pub fn read(bytes: &'a [u8]) -> Result<Self, Error> {
        Self::checked(&Envelope::open(bytes)?)
    }

    pub(crate) fn checked(envelope: &Envelope<'a>) -> Result<Self, Error> {
        if !envelope.is(Kind::Brief) {
            return Err(Error::Foreign);
        }
        let mut body = envelope.body;
        let brief = Self::cut(envelope, &mut body);
        body.finish()?;
        let is_sound = |(place, id)| {
            let has_later_bits =
                brief.row(place).last().is_some_and(|byte| byte >> (place % 8) != 0);
            !has_later_bits && brief.place_of(id) == Some(place)
        };
        let is_own = |link: Link| link.place < brief.task_count;
        let is_whole = brief.tasks().enumerate().all(is_sound)
            && brief.wait_links().all(is_own)
            && brief.tell_links().all(is_own);
        if is_whole { Ok(brief) } else { Err(Error::Damaged) }
    }

    /// For bytes that have been checked before.
    pub(crate) fn trusted(bytes: &'a [u8]) -> Self {
        let envelope = Envelope::trusted(bytes);
        Self::cut(&envelope, &mut { envelope.body })
    }

    fn cut(envelope: &Envelope<'a>, body: &mut Reader<'a>) -> Self {
        let (agent, id_width) = (AgentId(body.count(SHORT) as u32), body.width(WIDEST));
        let (task_count, wait_count, tell_count) =
            (body.count(SHORT), body.count(LONG), body.count(LONG));
        Self {
            bytes: envelope.bytes,
            edition: envelope.edition,
            agent,
            id_width,
            task_count,
            wait_count,
            ids: body.take(task_count * id_width),
            rows: body.take(row_start(task_count)),
            waits: body.take(wait_count.saturating_mul(LINK_BYTES + id_width)),
            tells: body.take(tell_count.saturating_mul(LINK_BYTES)),
        }
    }

    /// The solution that it belongs to.
    pub fn edition(&self) -> Edition {
        self.edition
    }

    /// The agent that it is for.
    pub fn agent(&self) -> AgentId {
        self.agent
    }

    /// The agent's tasks, in the order of a legal plan.
    pub fn tasks(&self) -> impl Iterator<Item = TaskId> + Clone + use<'a> {
        records(self.ids, self.id_width).map(|id| TaskId::from_bits(number(id)))
    }

    /// Whether the agent's order holds this pair, directly or through others.
    pub fn is_ordered(&self, pair: Pair) -> Result<bool, Error> {
        Ok(bits::contains(self.row(self.find(pair.after)?), self.find(pair.before)?))
    }

    /// The agent's order without the pairs that others imply. Takes tasks³ / 8 steps at worst.
    pub fn rules(&self) -> impl Iterator<Item = Pair> + Clone + use<'a> {
        let brief = *self;
        let bytes =
            (0..brief.task_count).flat_map(|after| (0..=after / 8).map(move |at| (after, at)));
        bytes.flat_map(move |(after, at)| {
            let byte = |place| brief.row(place).get(at).copied().unwrap_or(0);
            let mut between =
                (8 * at..after).filter(|&place| bits::contains(brief.row(after), place));
            let direct = between
                .try_fold(byte(after), |direct, place| (direct != 0).then(|| direct & !byte(place)))
                .unwrap_or(0);
            let befores = (0..8).filter(move |bit| direct >> bit & 1 == 1);
            befores.map(move |bit| Pair::new(brief.id(8 * at + bit), brief.id(after)))
        })
    }

    /// Every precedence into one of the agent's tasks.
    pub fn waits(&self) -> impl Iterator<Item = Wait> + Clone + use<'a> {
        let brief = *self;
        self.wait_links().map(move |link| Wait {
            precedence: Pair::new(link.awaited(), brief.id(link.place)),
            peer: link.peer,
        })
    }

    /// Each task that another agent waits for, with that agent.
    pub fn tells(&self) -> impl Iterator<Item = (TaskId, AgentId)> + Clone + use<'a> {
        let brief = *self;
        self.tell_links().map(move |link| (brief.id(link.place), link.peer))
    }

    pub(crate) fn wait_links(&self) -> impl Iterator<Item = Link<'a>> + Clone + use<'a> {
        links(self.waits, LINK_BYTES + self.id_width)
    }

    pub(crate) fn tell_links(&self) -> impl Iterator<Item = Link<'a>> + Clone + use<'a> {
        links(self.tells, LINK_BYTES)
    }

    pub(crate) fn id(&self, place: usize) -> TaskId {
        let start = place * self.id_width;
        TaskId::from_bits(number(self.ids.get(start..start + self.id_width).unwrap_or_default()))
    }

    /// The set of places that the task at `place` must follow.
    pub(crate) fn row(&self, place: usize) -> &'a [u8] {
        self.rows.get(row_start(place)..row_start(place + 1)).unwrap_or_default()
    }

    pub(crate) fn place_of(&self, id: TaskId) -> Option<usize> {
        records(self.ids, self.id_width).position(|bytes| spells(bytes, id))
    }

    pub(crate) fn find(&self, id: TaskId) -> Result<usize, Error> {
        self.place_of(id).ok_or(Error::UnknownTask(id))
    }
}

impl fmt::Debug for Brief<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Brief")
            .field("edition", &self.edition)
            .field("agent", &self.agent)
            .field("tasks", &self.task_count)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::seal;

    #[test]
    fn rows_lie_back_to_back() {
        assert_eq!(row_start(0), 0);
        assert!(
            (0..Brief::MOST).all(|place| row_start(place + 1) - row_start(place) == place / 8 + 1)
        );
    }

    /// Tasks 5 and 6 of agent 0, in that order. The second waits for task 9 of agent 1, which
    /// waits for the first.
    const BODY: [u8; 26] =
        [0, 0, 1, 2, 0, 1, 0, 0, 0, 1, 0, 0, 0, 5, 6, 0, 1, 1, 0, 1, 0, 9, 0, 0, 1, 0];

    fn sealed(body: &[u8]) -> &'static [u8] {
        let bytes = [&[0; HEADER_BYTES], body, &[0; CHECKSUM_BYTES]].concat().leak();
        seal(bytes, Kind::Brief, Edition::default());
        bytes
    }

    #[test]
    fn a_brief_gives_back_what_its_bytes_say() {
        let (brief, [first, second, foreign]) =
            (Brief::read(sealed(&BODY)).unwrap(), [5, 6, 9].map(TaskId::from_bits));
        assert!(brief.tasks().eq([first, second]) && brief.tells().eq([(first, AgentId(1))]));
        assert!(
            brief.waits().eq([Wait { precedence: Pair::new(foreign, second), peer: AgentId(1) }])
        );
        assert_eq!(
            [(first, second), (second, first)]
                .map(|(one, other)| brief.is_ordered(Pair::new(one, other))),
            [Ok(true), Ok(false)]
        );
        assert_eq!(brief.place_of(TaskId::from_bits(1 << 8 | 5)), None);
    }

    #[test]
    fn a_right_checksum_does_not_excuse_a_wrong_body() {
        let faults = [
            ("no width", 2, 0),
            ("too many waits", 8, 255),
            ("a task twice", 14, 5),
            ("a task after itself", 15, 1),
            ("a wait of no task", 17, 2),
            ("a tell of no task", 22, 2),
        ];
        for (fault, at, byte) in faults {
            let mut body = BODY;
            body[at] = byte;
            assert_eq!(Brief::read(sealed(&body)).err(), Some(Error::Damaged), "{fault}");
        }
    }
}

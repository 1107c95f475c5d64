//! A brief, read where it lies.
//!
//! Its tasks stand in the order of a legal plan, and each has a row of bits for the earlier ones
//! that it must follow. So no brief can hold a cycle. The rows are transitive, which keeps the
//! order that runs through a task whatever becomes of that task.

use core::fmt;
use core::ops::Range;

use crate::error::Error;
use crate::ids::{AgentId, Pair, TaskId};
use crate::wire::{
    CHECKSUM_BYTES, Edition, Envelope, Fault, Field, HEADER_BYTES, ID, Kind, LONG, SHORT, has_bit,
};

const AGENT: Field = Field { at: HEADER_BYTES, width: SHORT };
const ID_WIDTH: Field = AGENT.then(1);
const TASK_COUNT: Field = ID_WIDTH.then(SHORT);
const WAIT_COUNT: Field = TASK_COUNT.then(LONG);
const TELL_COUNT: Field = WAIT_COUNT.then(LONG);
const IDS_AT: usize = TELL_COUNT.end();
/// A wait or a tell begins with a task's place and an agent.
const LINK_BYTES: usize = 2 * SHORT;
/// Version 2 has these after the tells, and then each task's data after a byte with its length.
pub(crate) const ANSWERED_TOKEN: Field = Field { at: 0, width: LONG };
pub(crate) const SUCCEEDS: Field = ANSWERED_TOKEN.then(ID);
/// As many as an instance has precedences. It keeps every size far below 2³².
const MOST_LINKS: usize = 1 << 24;

/// Where the row of the task at `place` starts. It has `place / 8 + 1` bytes.
const fn row_start(place: usize) -> usize {
    (place / 8 + 1) * (place - 4 * (place / 8))
}

/// All that one agent needs to know, as bytes that are the same on every target.
///
/// [`Coordination::brief`](crate::Coordination::brief) and `precoord export` write briefs, and a
/// [`Station`](crate::Station) runs an agent from them. This type is for looking into one.
#[derive(Clone, Copy)]
pub struct Brief<'a> {
    pub(crate) envelope: Envelope<'a>,
    id_width: usize,
    pub(crate) task_count: usize,
    pub(crate) wait_count: usize,
    pub(crate) tell_count: usize,
    rows_at: usize,
    waits_at: usize,
    tells_at: usize,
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

impl Wait {
    /// No task has this id, so no peer ever calls it finished.
    pub(crate) const NEVER: TaskId = TaskId::from_bits(0);

    /// Whether this wait never ends, because its task is [cancelled](crate::Coordination::cancel) or in doubt.
    /// Its earlier task and its peer then mean nothing.
    pub fn is_cancellation(&self) -> bool {
        self.precedence.before == Self::NEVER
    }
}

/// What a wait and a tell have in common.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    /// Of the agent's task.
    pub(crate) place: usize,
    pub(crate) peer: AgentId,
}

impl<'a> Brief<'a> {
    /// The most tasks of a brief, and the highest number of an agent.
    pub const MAX_NUMBER: usize = u16::MAX as usize;

    /// The most bytes of a brief with so many tasks, [`waits`](Self::waits) and
    /// [`tells`](Self::tells); `usize::MAX` if there can be no such brief.
    pub const fn most_bytes(tasks: usize, waits: usize, tells: usize) -> usize {
        if tasks > Self::MAX_NUMBER || waits > MOST_LINKS || tells > MOST_LINKS {
            return usize::MAX;
        }
        IDS_AT
            + tasks * ID
            + row_start(tasks)
            + waits * (LINK_BYTES + ID)
            + tells * LINK_BYTES
            + CHECKSUM_BYTES
    }

    /// The most bytes that a brief of so many tasks is longer if it has [data](Self::data) of at most
    /// `data_bytes` a task, or answers a lost station. Add them to [`most_bytes`](Self::most_bytes), and
    /// to [`Station::bytes`](crate::Station::bytes).
    pub const fn extra_bytes(tasks: usize, data_bytes: usize) -> usize {
        // Each task that is held has one more wait, which also takes two bits of the station's.
        let each = data_bytes.saturating_add(1 + LINK_BYTES + ID + 1);
        tasks.saturating_mul(each).saturating_add(SUCCEEDS.end() + 2)
    }

    /// Checks that `bytes` begin with an intact brief. Takes tasks² steps.
    pub fn read(bytes: &'a [u8]) -> Result<Self, Error> {
        Self::check(Envelope::open(bytes)?)?;
        Ok(Self::trusted(bytes))
    }

    pub(crate) fn check(envelope: Envelope) -> Result<(), Fault> {
        if !envelope.is(Kind::Brief) {
            return Err(Fault::Foreign);
        }
        if Brief::trusted(envelope.0).is_sound() { Ok(()) } else { Err(Fault::Damaged) }
    }

    fn is_sound(&self) -> bool {
        let is_task = |place| {
            let has_later_bits =
                self.row(place).last().is_some_and(|byte| byte >> (place % 8) != 0);
            let id = self.id(place);
            !has_later_bits && id.to_bits() != 0 && self.place_of(id) == Some(place)
        };
        (1..=ID).contains(&self.id_width)
            && self.wait_count.max(self.tell_count) <= MOST_LINKS
            && self.end() + CHECKSUM_BYTES == self.envelope.0.len()
            && (0..self.task_count).all(is_task)
            && (0..self.wait_count).all(|wait| self.wait(wait).place < self.task_count)
            && (0..self.tell_count).all(|tell| self.tell(tell).place < self.task_count)
    }

    fn extras_at(&self) -> usize {
        self.tells_at.wrapping_add(self.tell_count.wrapping_mul(LINK_BYTES))
    }

    pub(crate) fn has_extras(&self) -> bool {
        self.envelope.version() > 1
    }

    /// A field of version 2, which is 0 in version 1.
    fn extra(&self, field: Field) -> u64 {
        let at = self.extras_at().wrapping_add(field.at);
        if self.has_extras() { Field { at, ..field }.read(self.envelope.0) } else { 0 }
    }

    /// Where the length of a task's data stands.
    fn data_at(&self, place: usize) -> usize {
        let next = |at: usize, _| at + 1 + Field { at, width: 1 }.count(self.envelope.0);
        (0..place).fold(self.extras_at() + SUCCEEDS.end(), next)
    }

    /// Where the checksum should be.
    fn end(&self) -> usize {
        if self.has_extras() { self.data_at(self.task_count) } else { self.extras_at() }
    }

    /// The bytes that say what a task is. They mean nothing to precoord, and most briefs have none.
    pub fn data(&self, task: TaskId) -> Result<&'a [u8], Error> {
        let (place, bytes) = (self.find(task)?, self.envelope.0);
        if !self.has_extras() {
            return Ok(&[]);
        }
        let length = Field { at: self.data_at(place), width: 1 };
        Ok(length.then(length.count(bytes)).of(bytes))
    }

    /// The lineage whose stations may leave it for this one.
    pub fn succeeds(&self) -> Option<u64> {
        Some(self.extra(SUCCEEDS)).filter(|&lineage| lineage != 0)
    }

    /// The token of the lost station that may go on from this brief, or 0.
    pub(crate) fn answered_token(&self) -> u32 {
        self.extra(ANSWERED_TOKEN) as u32
    }

    /// The brief that `bytes` begin with, unchecked.
    pub(crate) fn trusted(bytes: &'a [u8]) -> Self {
        let (id_width, task_count, wait_count) =
            (ID_WIDTH.count(bytes), TASK_COUNT.count(bytes), WAIT_COUNT.count(bytes));
        let rows_at = IDS_AT + task_count * id_width;
        let waits_at = rows_at + row_start(task_count);
        let tells_at = waits_at.wrapping_add(wait_count.wrapping_mul(LINK_BYTES + id_width));
        let (envelope, tell_count) = (Envelope::trusted(bytes), TELL_COUNT.count(bytes));
        Self { envelope, id_width, task_count, wait_count, tell_count, rows_at, waits_at, tells_at }
    }

    /// The solution that it belongs to.
    pub fn edition(&self) -> Edition {
        self.envelope.edition()
    }

    /// The checksum of its bytes, which a [full report](crate::Station::full_report) repeats.
    pub fn checksum(&self) -> u32 {
        self.envelope.checksum()
    }

    /// The agent that it is for.
    pub fn agent(&self) -> AgentId {
        Self::agent_of(self.envelope.0)
    }

    pub(crate) fn agent_of(bytes: &[u8]) -> AgentId {
        AgentId(AGENT.count(bytes) as u32)
    }

    /// The agent's tasks, in the order of a legal plan.
    pub fn tasks(&self) -> impl Iterator<Item = TaskId> + Clone + use<'a> {
        let brief = *self;
        (0..brief.task_count).map(move |place| brief.id(place))
    }

    /// Whether the agent's order holds this pair, directly or through others.
    pub fn is_ordered(&self, pair: Pair) -> Result<bool, Error> {
        Ok(has_bit(self.row(self.find(pair.after)?), self.find(pair.before)?))
    }

    /// The agent's order without the pairs that others imply. Takes tasks³ / 8 steps at worst.
    pub fn rules(&self) -> impl Iterator<Item = Pair> + Clone + use<'a> {
        let brief = *self;
        let bytes =
            (0..brief.task_count).flat_map(|after| (0..=after / 8).map(move |at| (after, at)));
        bytes.flat_map(move |(after, at)| {
            let byte = |place| brief.row(place).get(at).copied().unwrap_or(0);
            let mut between = (8 * at..after).filter(|&place| has_bit(brief.row(after), place));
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
        (0..brief.wait_count).map(move |wait| {
            let Link { place, peer } = brief.wait(wait);
            Wait { precedence: Pair::new(brief.awaited(wait), brief.id(place)), peer }
        })
    }

    /// Each task that another agent waits for, with that agent.
    pub fn tells(&self) -> impl Iterator<Item = (TaskId, AgentId)> + Clone + use<'a> {
        let brief = *self;
        (0..brief.tell_count)
            .map(move |tell| brief.tell(tell))
            .map(move |link| (brief.id(link.place), link.peer))
    }

    fn link(&self, at: usize) -> Link {
        let both = Field { at, width: LINK_BYTES }.count(self.envelope.0);
        Link { place: both & Self::MAX_NUMBER, peer: AgentId((both >> u16::BITS) as u32) }
    }

    fn wait_at(&self, wait: usize) -> usize {
        self.waits_at + wait * (LINK_BYTES + self.id_width)
    }

    pub(crate) fn wait(&self, wait: usize) -> Link {
        self.link(self.wait_at(wait))
    }

    pub(crate) fn tell(&self, tell: usize) -> Link {
        self.link(self.tells_at + tell * LINK_BYTES)
    }

    fn id_at(&self, at: usize) -> TaskId {
        TaskId::from_bits(Field { at, width: self.id_width }.read(self.envelope.0))
    }

    pub(crate) fn id(&self, place: usize) -> TaskId {
        self.id_at(IDS_AT + place * self.id_width)
    }

    /// The earlier task of a wait.
    pub(crate) fn awaited(&self, wait: usize) -> TaskId {
        self.id_at(self.wait_at(wait) + LINK_BYTES)
    }

    /// The set of places that the task at `place` must follow.
    pub(crate) fn row(&self, place: usize) -> &'a [u8] {
        Field { at: self.rows_at + row_start(place), width: place / 8 + 1 }.of(self.envelope.0)
    }

    pub(crate) fn place_of(&self, id: TaskId) -> Option<usize> {
        self.search(&id, 0..self.task_count, IDS_AT, self.id_width)
    }

    /// The first of some waits whose earlier task is `id`.
    pub(crate) fn wait_for(&self, id: &TaskId, among: Range<usize>) -> Option<usize> {
        self.search(id, among, self.waits_at + LINK_BYTES, LINK_BYTES + self.id_width)
    }

    /// The first wait of the task at `place`, or of a later one. Waits are written in the order of
    /// their tasks. In any other order some would be taken for new, which is safe.
    pub(crate) fn first_wait_of(&self, place: usize) -> usize {
        let (mut low, mut high) = (0, self.wait_count);
        while low < high {
            let middle = (low + high) / 2;
            (low, high) =
                if self.wait(middle).place < place { (middle + 1, high) } else { (low, middle) };
        }
        low
    }

    /// Looks through ids that lie `stride` bytes apart, from `start` on.
    fn search(
        &self,
        id: &TaskId,
        mut among: Range<usize>,
        start: usize,
        stride: usize,
    ) -> Option<usize> {
        // The lowest byte alone rules out nearly every other task.
        let lowest = id.to_bits() as u8;
        among.find(|index| {
            let at = start + index * stride;
            self.envelope.0.get(at) == Some(&lowest) && self.id_at(at) == *id
        })
    }

    pub(crate) fn find(&self, id: TaskId) -> Result<usize, Error> {
        self.place_of(id).ok_or(Error::UnknownTask(id))
    }
}

impl fmt::Debug for Brief<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Brief")
            .field("edition", &self.edition())
            .field("agent", &self.agent())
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
            (0..Brief::MAX_NUMBER)
                .all(|place| row_start(place + 1) - row_start(place) == place / 8 + 1)
        );
    }

    /// Tasks 5 and 6 of agent 0, in that order. The second waits for task 9 of agent 1, which
    /// waits for the first.
    const BODY: [u8; 26] =
        [0, 0, 1, 2, 0, 1, 0, 0, 0, 1, 0, 0, 0, 5, 6, 0, 1, 1, 0, 1, 0, 9, 0, 0, 1, 0];

    fn sealed(body: &[u8]) -> &'static [u8] {
        let bytes = [&[0; HEADER_BYTES], body, &[0; CHECKSUM_BYTES]].concat().leak();
        seal(bytes, Kind::Brief, 1, &Edition::default());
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
            ("a task without an id", 14, 0),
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

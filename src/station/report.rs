//! What a station tells its coordinator. Like a status, it is a state and not an event.
//!
//! A report is a list of records. A full report has more of them, and a coordinator that does not know
//! those passes over them, since their marks say neither "finished" nor "late".

use super::memory::TOKEN;
use super::progress::{Marks, TaskState};
use super::status::SENDER;
use super::{Station, StationTask, Trail};
use crate::error::Error;
use crate::ids::{AgentId, TaskId};
use crate::wire::{Edition, Envelope, Fault, Field, ID, Kind, LONG, Writer, number};

const RECORD_BYTES: usize = 1 + ID;
/// In the place of the marks: this record is about the station. Its objection is added.
const ABOUT_STATION: u8 = 0x80;
/// Also added: the station is lost, and has its token in the place of the checksum.
const LOST: u8 = 0x40;
/// Also added: its brief is of version 2.
const HAS_EXTRAS: u8 = 1;
/// In the place of the marks: this record has the [`Trail`]. It comes after that about the station.
const TRAIL: u8 = ABOUT_STATION | 2;
const CHECKSUM: Field = Field { at: 1, width: LONG };
const MEMORY: Field = CHECKSUM.then(LONG);

/// Why a station has refused a brief, where only a person can help.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objection {
    /// The brief does not fit into the station's memory.
    TooLarge = 0x10,
    /// The station holds another brief of the same revision.
    Forked = 0x20,
}

/// A station's message to its coordinator, to look into; see [`Message`](crate::Message).
#[derive(Clone, Copy, Debug)]
pub struct StationReport<'a> {
    envelope: Envelope<'a>,
    records: &'a [[u8; RECORD_BYTES]],
}

impl<'a> StationReport<'a> {
    /// Checks that `bytes` begin with an intact report.
    pub fn read(bytes: &'a [u8]) -> Result<Self, Error> {
        let envelope = Envelope::open(bytes)?;
        match envelope.body_from(SENDER.end()).map(<[u8]>::as_chunks) {
            _ if !envelope.is(Kind::Report) => Err(Fault::Foreign.into()),
            Some((records, [])) => Ok(Self { envelope, records }),
            _ => Err(Fault::Damaged.into()),
        }
    }

    /// That of the station's brief.
    pub fn edition(&self) -> Edition {
        self.envelope.edition()
    }

    /// Who sent it.
    pub fn agent(&self) -> AgentId {
        AgentId(SENDER.count(self.envelope.0) as u32)
    }

    /// The tasks that are finished or late, and in a full report those that are running or have failed.
    pub fn tasks(&self) -> impl Iterator<Item = StationTask> + Clone + use<'a> {
        let of_tasks = self.records.iter().filter(|record| record[0] < ABOUT_STATION);
        of_tasks.map(|[marks, id @ ..]| Marks(*marks).of(TaskId::from_bits(number(id))))
    }

    fn about_station(&self) -> Option<&'a [u8; RECORD_BYTES]> {
        self.records.iter().find(|record| record[0] >= ABOUT_STATION)
    }

    /// The [checksum](crate::Brief::checksum) of the station's brief. Only a full report has it.
    pub fn brief_checksum(&self) -> Option<u32> {
        self.about_station()
            .filter(|record| record[0] & LOST == 0)
            .map(|record| CHECKSUM.count(record) as u32)
    }

    /// If the station is [lost](Station::is_lost), the token that the answer must have. Its edition is
    /// then that of its firmware's brief, and says nothing.
    pub fn lost_token(&self) -> Option<u32> {
        self.about_station()
            .filter(|record| record[0] & LOST != 0)
            .map(|record| CHECKSUM.count(record) as u32)
    }

    /// For the coordinator of `precoord-host`.
    #[doc(hidden)]
    pub fn trail(&self) -> Option<Trail> {
        self.records.iter().find(|record| record[0] == TRAIL).map(|&[_, trail @ ..]| Trail(trail))
    }

    pub(crate) fn has_brief_with_extras(&self) -> bool {
        self.about_station().is_some_and(|record| record[0] & HAS_EXTRAS != 0)
    }

    /// The bytes that were lent to the station. Only a full report has them.
    pub fn memory(&self) -> Option<usize> {
        self.about_station().map(|record| MEMORY.count(record))
    }

    /// In a full report, why the station refused a brief, unless it has taken a newer one since.
    pub fn objection(&self) -> Option<Objection> {
        let marks = self.about_station()?[0];
        [Objection::TooLarge, Objection::Forked].into_iter().find(|&kind| marks & kind as u8 != 0)
    }
}

impl Station<'_> {
    /// Writes the message for the coordinator: the revision and the checksum of the brief, the tasks
    /// that are running, finished, failed or late, and any [`Objection`]. It takes 35 bytes and 9 for each of
    /// those tasks. If `out` has room, 9 more may follow, by which a fork is noticed later. Coordinators of
    /// every version take it. Nothing is told before it is saved.
    pub fn full_report<'o>(&self, out: &'o mut [u8]) -> Result<&'o [u8], Error> {
        self.write_report(true, out)
    }

    /// The [`full_report`](Self::full_report) with only the revision and the tasks that are finished or
    /// late. It takes 26 bytes and 9 for each of those.
    pub fn report<'o>(&self, out: &'o mut [u8]) -> Result<&'o [u8], Error> {
        if self.is_lost { Err(Error::Lost) } else { self.write_report(false, out) }
    }

    fn write_report<'o>(&self, is_full: bool, out: &'o mut [u8]) -> Result<&'o [u8], Error> {
        let (brief, mut message) = (self.brief(), Writer::new(out));
        self.begin_message(&mut message)?;
        let least_told = if is_full { TaskState::Running } else { TaskState::Finished };
        for (place, marks) in (0..brief.task_count).map(self.marks()).enumerate() {
            if marks.is_late() || marks.has_failed() && is_full || marks.state() >= least_told {
                message.count(marks.0.into(), 1);
                message.number(brief.id(place).to_bits(), ID);
            }
        }
        if is_full {
            let objection = self.objection.map_or(0, |kind| kind as u8);
            let flags =
                (u8::from(self.is_lost) * LOST) | (u8::from(brief.has_extras()) * HAS_EXTRAS);
            message.count((ABOUT_STATION | objection | flags).into(), 1);
            message.number(
                if self.is_lost { TOKEN.read(self.memory) } else { brief.checksum().into() },
                CHECKSUM.width,
            );
            message.count(self.memory.len().min(u32::MAX as usize), MEMORY.width);
            if self.trail.revision() > 0 && message.has_room(RECORD_BYTES) {
                message.count(TRAIL.into(), 1);
                message.number(number(&self.trail.0), ID);
            }
        }
        message.finish(Kind::Report, 1, &brief.edition()).map_err(Error::BufferTooSmall)
    }
}

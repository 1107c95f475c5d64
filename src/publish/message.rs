//! Tells what some bytes are.

use super::restore::limits_of;
use crate::brief::Brief;
use crate::error::Error;
use crate::limits::Limits;
use crate::station::{StationReport, StationStatus};
use crate::wire::{Envelope, Kind};

/// Anything that a station or a coordination writes, for tools that look into it.
///
/// ```
/// use precoord::Message;
///
/// fn revision_of(bytes: &[u8]) -> Option<u32> {
///     match Message::read(bytes).ok()? {
///         Message::Brief(brief) => Some(brief.edition().revision),
///         Message::Report(report) => Some(report.edition().revision),
///         _ => None,
///     }
/// }
/// assert_eq!(revision_of(b"noise"), None);
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Message<'a> {
    /// From a coordinator to a station.
    Brief(Brief<'a>),
    /// From a station to a peer.
    Status(StationStatus<'a>),
    /// From a station to its coordinator.
    Report(StationReport<'a>),
    /// What [`Station::boot`](crate::Station::boot) goes on from.
    StationImage,
    /// What [`Coordination::restore`](crate::Coordination::restore) takes, and limits that hold it.
    CoordinationImage(Limits),
}

impl<'a> Message<'a> {
    /// Reads the intact message or image that `bytes` begin with.
    pub fn read(bytes: &'a [u8]) -> Result<Self, Error> {
        let envelope = Envelope::open(bytes)?;
        if envelope.is(Kind::Brief) {
            Brief::read(envelope.0).map(Self::Brief)
        } else if envelope.is(Kind::Status) {
            Ok(Self::Status(StationStatus::of(envelope)?))
        } else if envelope.is(Kind::StationImage) {
            Ok(Self::StationImage)
        } else if envelope.is(Kind::CoordinationImage) {
            limits_of(envelope).map(Self::CoordinationImage)
        } else {
            StationReport::read(envelope.0).map(Self::Report)
        }
    }
}

//! Makes a station, from a brief or from an image.

use super::memory::{self, BRIEF_AT, Shape, TOKEN, TRAIL};
use super::{Station, Trail, Unsaved};
use crate::brief::Brief;
use crate::error::Error;
use crate::wire::{Envelope, Kind, copy, newest};

/// # Starting
impl<'a> Station<'a> {
    /// The bytes to lend for briefs with at most so many tasks, [`waits`](Brief::waits) and
    /// [`tells`](Brief::tells); `usize::MAX` if there can be no such brief.
    pub const fn bytes(tasks: usize, waits: usize, tells: usize) -> usize {
        match Brief::most_bytes(tasks, waits, tells) {
            usize::MAX => usize::MAX,
            brief_bytes => Shape::new(brief_bytes, tasks, waits).bytes(),
        }
    }

    /// Makes a station, at the first start and after every reset. It goes on from the latest intact
    /// [image](Self::save) that one of the slots begins with. Only if they have none does it begin
    /// with `first_brief`, and with nothing started. A [`Store`](crate::Store) does not take
    /// that for granted. An image of another agent than that of `first_brief` is [`Error::Foreign`].
    ///
    /// It never reads what the memory held, and a refusal leaves that untouched.
    pub fn boot(slots: &[&[u8]], first_brief: &[u8], memory: &'a mut [u8]) -> Result<Self, Error> {
        let Some(image) = newest(slots, Kind::StationImage)? else {
            return Self::fresh(&Brief::read(first_brief)?, memory);
        };
        check_image(image.0, image.0.len(), memory.len())?;
        if Brief::read(first_brief).is_ok_and(|own| own.agent() != memory::brief(image.0).agent()) {
            return Err(Error::Foreign);
        }
        memory.fill(0);
        copy(memory, image.0);
        Ok(Self::over(memory, Unsaved::Nothing))
    }

    /// With nothing started.
    fn fresh(brief: &Brief, memory: &'a mut [u8]) -> Result<Self, Error> {
        let shape = Shape::of(brief);
        if memory.len() < shape.bytes() {
            return Err(Error::BufferTooSmall(shape.bytes()));
        }
        memory.fill(0);
        copy(memory.get_mut(BRIEF_AT..).unwrap_or_default(), brief.envelope.0);
        Ok(Self::over(memory, Unsaved::All))
    }

    /// It must start afresh, or go on from an image, before any other use.
    pub(super) fn without_brief(memory: &'a mut [u8]) -> Self {
        Self {
            memory,
            trail: Trail::default(),
            unsaved: Unsaved::All,
            is_lost: false,
            objection: None,
        }
    }

    /// The image has so many bytes, and the memory begins with as many of them as it can hold.
    pub(super) fn go_on_from_image(&mut self, bytes: usize) -> Result<(), Error> {
        if bytes > self.memory.len() {
            return Err(Error::BufferTooSmall(bytes));
        }
        check_image(self.memory, bytes, self.memory.len())?;
        self.trail = Trail::stored(TRAIL.of(self.memory), &self.brief());
        self.refresh();
        Ok(())
    }

    fn over(memory: &'a mut [u8], unsaved: Unsaved) -> Self {
        let mut station = Self { unsaved, ..Self::without_brief(memory) };
        station.refresh();
        station
    }

    /// There is nothing to save until the coordinator has answered.
    pub(super) fn lose(&mut self, token: u32) {
        // A brief that answers nobody has the token 0.
        TOKEN.write(self.memory, token.max(1).into());
        (self.is_lost, self.unsaved) = (true, Unsaved::Nothing);
        self.refresh();
    }

    /// Whether its [`Store`](crate::Store) had no state for it. It then starts nothing, and says so in its
    /// [full report](Self::full_report), until a brief comes that answers that report.
    pub fn is_lost(&self) -> bool {
        self.is_lost
    }
}

/// Checks an image that should have so many bytes, for a memory of `room`.
fn check_image(image: &[u8], bytes: usize, room: usize) -> Result<(), Error> {
    Brief::check(Envelope::open(image.get(BRIEF_AT..).unwrap_or_default())?)?;
    let shape = Shape::of(&memory::brief(image));
    if bytes != shape.image_bytes() {
        return Err(Error::Damaged);
    }
    if room < shape.bytes() { Err(Error::BufferTooSmall(shape.bytes())) } else { Ok(()) }
}

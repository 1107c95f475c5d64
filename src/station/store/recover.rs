//! Finds the latest state in the flash.
//!
//! Whatever was being written when the power failed may read well now and badly later, or the other way
//! round. So nothing here is acted on until it has been written to a new run. That erases the run which was
//! not chosen, so a run that may have a rival is chosen only if it reads well again and again.

use super::log::{BUILT_IN, FOLLOWS, Log, NUMBER, PAGES, VERSION};
use super::ring::{BEGIN, CONFIRM, LAST_PART, PART, Ring, Run, SEAL, SEQUENCE, STEP, VALUE};
use crate::error::Error;
use crate::station::memory::set_marks;
use crate::station::progress::Marks;
use crate::wire::{Envelope, HEADER_BYTES, Kind, copy};

/// A run whose erasing or writing was cut is unlikely to read well so many times in a row.
const READINGS_OF_A_RIVAL: usize = 16;

/// What a run holds.
#[derive(Clone, Copy, Default)]
struct Content {
    records: u32,
    /// After the last record that left a whole state, and after any copy of it.
    end: usize,
    /// Of the last whole image, or 0.
    image_bytes: usize,
    has_beginning: bool,
    /// Parts of a further image follow.
    has_stub: bool,
    is_confirmed: bool,
    /// Something follows the confirmation, so that was whole, and the run before has been given up.
    is_in_use: bool,
    /// A record is missing, or a later run was confirmed.
    is_outdated: bool,
}

/// Plays the records before `until` into `memory`, as far as that reaches.
fn replay(ring: &mut Ring, run: &Run, until: usize, memory: &mut [u8]) -> Content {
    let (mut content, mut at, mut filled) = (Content::default(), 0, 0);
    while at < until {
        let Some(next) = ring.read(run, at) else {
            at += ring.shape.unit;
            continue;
        };
        at = next;
        let (kind, sequence) = (ring.kind(), SEQUENCE.count(&ring.record) as u8);
        content.has_beginning |= kind == BEGIN;
        content.is_outdated |= kind == SEAL;
        content.is_in_use |= kind >= STEP || content.is_confirmed && kind != CONFIRM;
        // A record that did not read back was written again. The first copy may read well now, and not next time.
        let is_copy = content.records > 0 && sequence.wrapping_add(1) == content.records as u8;
        if kind != BEGIN && kind != SEAL && !is_copy {
            content.is_outdated |= sequence != content.records as u8;
            content.is_confirmed |= kind == CONFIRM || kind >= STEP;
            content.records += 1;
            copy(memory.get_mut(filled..).unwrap_or_default(), ring.payload());
            filled += ring.payload().len();
            if kind == LAST_PART {
                content.image_bytes = core::mem::take(&mut filled);
            } else if kind >= STEP {
                set_marks(memory, VALUE.count(&ring.record), Marks(kind - STEP));
            }
            content.has_stub = kind == PART;
        }
        if !content.has_stub {
            content.end = at;
        }
    }
    content
}

#[derive(Clone, Copy, Default)]
struct Found {
    run: Run,
    built_in: u64,
    follows: u32,
    content: Content,
}

/// Finds the latest confirmed run, and the latest with a whole image that is not confirmed, of those up to `last`.
fn survey(
    ring: &mut Ring,
    last: u32,
    [confirmed, other]: &mut [Found; 2],
    highest_number: &mut u32,
) -> Result<(), Error> {
    for first_page in 0..ring.shape.pages {
        let (mut run, mut at) = (Run { first_page, ..Run::default() }, 0);
        while at < ring.shape.page {
            if ring.read(&run, at).is_some() && ring.kind() == BEGIN {
                if SEQUENCE.count(&ring.record) != VERSION as usize {
                    return Err(Error::UnknownVersion);
                }
                let begin = ring.payload();
                (run.number, run.pages) =
                    (NUMBER.count(begin) as u32, PAGES.count(begin).min(ring.shape.pages));
                let (follows, built_in) = (FOLLOWS.count(begin) as u32, BUILT_IN.read(begin));
                let content = replay(ring, &run, run.pages * ring.shape.page, &mut []);
                let best = if content.is_confirmed { &mut *confirmed } else { &mut *other };
                if run.number > best.run.number
                    && run.number <= last
                    && (content.is_confirmed || content.image_bytes > 0)
                {
                    *best = Found { run, built_in, follows, content };
                }
                *highest_number = run.number.max(*highest_number);
                run.number = 0;
            }
            at += ring.shape.unit;
        }
    }
    Ok(())
}

impl Found {
    fn choose(&self, log: &mut Log) {
        (log.run, log.records, log.built_in) = (self.run, self.content.records, self.built_in);
    }

    /// Reads its state into `memory`, and gives the length. That is 0 unless each of so many readings
    /// finds it whole, and with `least_records`.
    fn load(
        &self,
        ring: &mut Ring,
        readings: usize,
        least_records: u32,
        memory: &mut [u8],
    ) -> usize {
        let mut content = self.content;
        for _ in 0..readings {
            content.has_stub = true;
            while content.has_stub && !content.is_outdated {
                content = replay(ring, &self.run, content.end, memory);
            }
            if content.is_outdated || !content.has_beginning || content.records < least_records {
                return 0;
            }
        }
        content.image_bytes
    }
}

/// Reads the latest state into `memory`, and gives its length. That is 0 if there is none to trust.
/// The `log` is new, and is left standing at the run that was chosen.
pub(super) fn recover(ring: &mut Ring, log: &mut Log, memory: &mut [u8]) -> Result<usize, Error> {
    let mut last = u32::MAX;
    loop {
        let found = &mut [Found::default(); 2];
        survey(ring, last, found, &mut log.highest_number)?;
        let [confirmed, unconfirmed] = &*found;
        let is_unconfirmed = unconfirmed.run.number > confirmed.run.number;
        let latest = if is_unconfirmed { unconfirmed } else { confirmed };
        if latest.run.number == 0 {
            let (run, bytes) = image_in_a_slot(ring, memory).unwrap_or_default();
            log.run = run;
            return Ok(bytes);
        }
        // The run before is erased only after a confirmation was read. If it is damaged, there was one.
        if is_unconfirmed {
            let bytes = confirmed.load(ring, READINGS_OF_A_RIVAL, unconfirmed.follows, memory);
            if bytes > 0 {
                confirmed.choose(log);
                return Ok(bytes);
            }
        }
        let readings = if latest.content.is_in_use { 1 } else { READINGS_OF_A_RIVAL };
        let bytes = latest.load(ring, readings, 0, memory);
        if bytes > 0 || latest.content.is_in_use {
            latest.choose(log);
            return Ok(bytes);
        }
        // Its writing was cut, or a boot that could not read it has begun to erase it. Had it been put
        // to use, the run before would be sealed or erased.
        last = latest.run.number - 1;
    }
}

/// The latest image that `Station::save` has left at the start of a page, and the pages that it takes.
fn image_in_a_slot(ring: &mut Ring, memory: &mut [u8]) -> Option<(Run, usize)> {
    let mut passed_over = u32::MAX;
    // Only the latest is loaded last, so look again after each one that does not read well twice.
    loop {
        let mut latest = None;
        for first_page in 0..ring.shape.pages {
            let found = load_image(ring, first_page, memory).filter(|&saves| saves < passed_over);
            latest = latest.max(found.map(|saves| (saves, first_page)));
        }
        let (saves, first_page) = latest?;
        if load_image(ring, first_page, memory).is_some() {
            let bytes = Envelope(memory).len();
            let pages = ring.shape.pages_for(bytes);
            return Some((Run { first_page, pages, ..Run::default() }, bytes));
        }
        passed_over = saves;
    }
}

/// The number of saves of an intact image.
fn load_image(ring: &mut Ring, first_page: usize, memory: &mut [u8]) -> Option<u32> {
    let (slot, mut at, mut len) = (Run { first_page, ..Run::default() }, 0, HEADER_BYTES);
    while at < len {
        let bytes = (len - at).min(ring.shape.room(at)).min(ring.shape.longest());
        ring.load(&slot, at, bytes)?;
        copy(memory.get_mut(at..).unwrap_or_default(), &ring.record);
        at += ring.shape.padded(bytes);
        len = Envelope(memory).len();
        if !Envelope(memory).is(Kind::StationImage) || len > memory.len() {
            return None;
        }
    }
    Envelope::open(memory).ok().map(Envelope::revision)
}

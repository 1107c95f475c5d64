//! Keeps a station in raw flash.
//!
//! The flash is a ring of pages. Each *run* of pages begins with an image of the station, and goes on with
//! a small record for each step and an image for each new brief. `docs/internals/formats.md` specifies the records.

mod flash;
mod log;
mod patient;
mod recover;
mod ring;

pub use flash::{Flash, FlashError, Geometry};
use log::{Log, least_pages};
use patient::Patient;
use recover::recover;
use ring::{Ring, Shape};

use super::{Station, Unsaved};
use crate::brief::Brief;
use crate::error::Error;
use crate::wire::Envelope;

/// So many commits in a row may erase pages in vain before the store rests.
const MOST_FAILURES_IN_A_ROW: u32 = 4;

/// What the application knows when it [boots](Store::boot).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Boot<'b> {
    /// The firmware's own brief. It says which agent this is, and is taken if it is newer than the stored one.
    pub brief: &'b [u8],
    /// A number that this agent has not used at an earlier boot, such as a random one. A station that
    /// has lost its state knows the coordinator's answer by it.
    pub token: u32,
    /// Whether a blank or unreadable flash means that nothing has started. Say so only when a person
    /// has: a controller that was replaced would repeat finished work.
    pub is_first_start: bool,
    /// Whether a firmware's brief of a lineage that is new here takes the place of what is stored.
    /// Otherwise it is refused.
    pub may_change_lineage: bool,
}

impl<'b> Boot<'b> {
    /// Neither a first start nor a change of lineage.
    pub const fn new(brief: &'b [u8], token: u32) -> Self {
        Self { brief, token, is_first_start: false, may_change_lineage: false }
    }

    /// Sets [`is_first_start`](Self::is_first_start).
    #[must_use]
    pub const fn with_first_start(mut self, is_first_start: bool) -> Self {
        self.is_first_start = is_first_start;
        self
    }

    /// Sets [`may_change_lineage`](Self::may_change_lineage).
    #[must_use]
    pub const fn with_change_of_lineage(mut self, may_change_lineage: bool) -> Self {
        self.may_change_lineage = may_change_lineage;
        self
    }
}

/// Keeps a [`Station`] in raw [`Flash`], and wears its pages evenly. A power cut at any moment loses
/// at most what no [`commit`](Self::commit) has confirmed. `examples/nor_flash.rs` shows its use.
///
/// It takes the place of [`Station::boot`] and [`Station::save`], so do not call those as well.
#[derive(Debug)]
pub struct Store<F> {
    flash: F,
    shape: Shape,
    /// Of a run.
    least_pages: u32,
    /// The commits that have failed since one first erased a page in vain.
    failures: u32,
    log: Log,
}

impl<F: Flash> Store<F> {
    /// Makes the station from the flash, at the first start and after every reset. It also goes on from
    /// images that [`Station::save`] has left at the start of pages. Each boot begins a new run of pages.
    ///
    /// If the flash has no state and this is no first start, the station is [lost](Station::is_lost).
    ///
    /// [`Error::BadGeometry`] means that the flash cannot hold two images as large as `memory`.
    /// [`Error::Foreign`] means that it holds another agent's state, or a lineage that the firmware's
    /// brief is new to. The flash is then left as it is. After [`Error::FlashFailed`] no step is lost,
    /// and the boot may be repeated. Each try may erase pages, so wait in between.
    pub fn boot<'a>(
        flash: F,
        boot: Boot,
        memory: &'a mut [u8],
    ) -> Result<(Self, Station<'a>), Error> {
        let shape = Shape::of(flash.geometry()).ok_or(Error::BadGeometry)?;
        let least_pages = least_pages(&shape, memory.len());
        if least_pages > shape.pages / 2 {
            return Err(Error::BadGeometry);
        }
        let (least_pages, log) = (least_pages as u32, Log::default());
        let mut store = Self { flash, shape, least_pages, failures: 0, log };
        let bytes = store.read_state(memory)?;
        Brief::check(Envelope::open(boot.brief)?)?;
        let own = Brief::trusted(boot.brief);
        let was_built_in = core::mem::replace(&mut store.log.built_in, own.edition().lineage);
        let mut station = Station::without_brief(memory);
        revive(&mut station, bytes, &boot, &own, was_built_in)?;
        store.commit(&mut station)?;
        Ok((store, station))
    }

    /// Makes the station durable. Call it before the work on a task begins, and before anything is sent.
    /// It does nothing if nothing has changed.
    ///
    /// After [`Error::FlashFailed`] the station is still unsaved and tells nothing. The call may be repeated.
    ///
    /// [`Error::FlashWornOut`] means the same, but that several calls in a row have erased pages in vain. Call
    /// a person. To spare the flash, the store then tries again only each time that the number of calls has doubled.
    pub fn commit(&mut self, station: &mut Station) -> Result<(), Error> {
        if station.is_saved() {
            return Ok(());
        }
        let is_resting = self.failures >= MOST_FAILURES_IN_A_ROW;
        let ring = &mut Ring::new(&mut self.flash, self.shape);
        if (!is_resting || self.failures.is_power_of_two())
            && keep(station, ring, &mut self.log, self.least_pages as usize).is_some()
        {
            self.failures = 0;
            return Ok(());
        }
        self.failures = self.failures.saturating_add((is_resting || ring.has_erased).into());
        Err(if is_resting { Error::FlashWornOut } else { Error::FlashFailed })
    }

    #[cfg_attr(target_os = "none", inline(never))] // Keeps its record off the stack of the first commit.
    fn read_state(&mut self, memory: &mut [u8]) -> Result<usize, Error> {
        let flash = &mut Patient::new(&mut self.flash, self.shape);
        let found = recover(&mut Ring::new(flash, self.shape), &mut self.log, memory);
        if flash.has_dropped_out() { Err(Error::FlashFailed) } else { found }
    }
}

fn keep(station: &mut Station, ring: &mut Ring, log: &mut Log, least_pages: usize) -> Option<()> {
    let appended = match station.unsaved {
        _ if log.at == 0 => None,
        Unsaved::Steps => log.append_steps(ring, station),
        _ => log.append_image(ring, station.image_with_trail()),
    };
    appended.or_else(|| log.begin_run(ring, station.image_with_trail(), least_pages))?;
    station.note_saved();
    Some(())
}

/// From the state that the first `bytes` of its memory are, and the firmware's `own` brief. `was_built_in` is
/// the lineage of the firmware that stored this state, which may have gone on to a later lineage since.
fn revive(
    station: &mut Station,
    bytes: usize,
    boot: &Boot,
    own: &Brief,
    was_built_in: u64,
) -> Result<(), Error> {
    if bytes > 0 {
        station.go_on_from_image(bytes)?;
        let (stored, lineage) = (station.brief(), own.edition().lineage);
        let is_new = lineage != stored.edition().lineage && lineage != was_built_in;
        if stored.agent() != own.agent() || is_new && !boot.may_change_lineage {
            return Err(Error::Foreign);
        }
        if !is_new {
            // A brief that is older is refused as any other would be.
            let _ = station.receive(boot.brief);
            return Ok(());
        }
    }
    station.memory.fill(0);
    station.start_afresh(own)?;
    if bytes == 0 && !boot.is_first_start {
        station.lose(boot.token);
    }
    Ok(())
}

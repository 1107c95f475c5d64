//! A model of NOR flash with error correction, which does all that such flash may do wrong.

use std::cell::RefCell;
use std::iter::StepBy;
use std::ops::Range;
use std::rc::Rc;

use fastrand::Rng;
use precoord::{Flash, FlashError, Geometry};

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Erased,
    Programmed,
    /// The power failed while it changed. Each read gives the old bytes, the new, a mix or an error.
    Torn,
    /// It was blank when an erase of it was cut. It reads as a torn one, also after its one programming.
    Disturbed,
    /// It has taken too little charge. It fails its next read, and then reads as a torn one.
    Weak,
}

/// The chip itself, which outlives a reset.
#[derive(Clone)]
pub struct Chip {
    geometry: Geometry,
    bytes: Vec<u8>,
    /// What a torn unit held before.
    former: Vec<u8>,
    units: Vec<Unit>,
    random: Rng,
    /// Addresses whose lowest bit cannot be programmed.
    pub stuck: Vec<usize>,
    /// Addresses whose units always read as an error.
    pub unreadable: Vec<usize>,
    /// Addresses whose units are weak each time that they are programmed.
    pub weak: Vec<usize>,
    /// How many reads there have been.
    pub reads: u64,
    /// The reads of these numbers fail, as when a bus times out.
    pub failing_reads: Range<u64>,
    /// So many more programs fail, and leave their units torn.
    pub failing_programs: u64,
    /// Whether reading an erased unit is an error, as it is on some chips.
    pub fails_erased_reads: bool,
    /// The power fails after so many more bytes are programmed or erased.
    pub cut_after: Option<usize>,
    /// Whether it has. Until this is cleared, every call fails.
    pub is_off: bool,
    /// By page.
    pub erases: Vec<u64>,
}

/// A handle on a [`Chip`]. It panics if a call breaks the rules of [`Flash`].
#[derive(Clone)]
pub struct Nor(pub Rc<RefCell<Chip>>);

impl std::fmt::Debug for Nor {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.geometry().fmt(f)
    }
}

impl Nor {
    /// An erased chip.
    pub fn new(pages: u32, page_bytes: u32, unit_bytes: u32, seed: u64) -> Self {
        let len = (pages * page_bytes) as usize;
        Self(Rc::new(RefCell::new(Chip {
            geometry: Geometry { pages, page_bytes, unit_bytes },
            bytes: vec![0xFF; len],
            former: vec![0xFF; len],
            units: vec![Unit::Erased; len / unit_bytes as usize],
            random: Rng::with_seed(seed),
            stuck: Vec::new(),
            unreadable: Vec::new(),
            weak: Vec::new(),
            reads: 0,
            failing_reads: 0..0,
            failing_programs: 0,
            fails_erased_reads: false,
            cut_after: None,
            is_off: false,
            erases: vec![0; pages as usize],
        })))
    }

    /// Another chip in the same state, with other luck.
    pub fn twin(&self, seed: u64) -> Self {
        Self(Rc::new(RefCell::new(Chip {
            random: Rng::with_seed(seed),
            ..self.0.borrow().clone()
        })))
    }

    /// Makes so many reads in a row fail, after so many more have been made.
    pub fn time_out(&self, after: u64, reads: u64) {
        let chip = &mut *self.0.borrow_mut();
        chip.failing_reads = chip.reads + after..(chip.reads + after).saturating_add(reads);
    }

    /// Switches the power on, with a cut to come after so many bytes.
    pub fn power(&self, cut_after: Option<usize>) {
        let chip = &mut *self.0.borrow_mut();
        (chip.is_off, chip.cut_after) = (false, cut_after);
    }
}

impl Chip {
    /// The first address of each unit.
    fn units_of(&self, address: u32, len: usize) -> Result<StepBy<Range<usize>>, FlashError> {
        let (at, unit, page) = (
            address as usize,
            self.geometry.unit_bytes as usize,
            self.geometry.page_bytes as usize,
        );
        assert!(
            at.is_multiple_of(unit)
                && len.is_multiple_of(unit)
                && len > 0
                && at % page + len <= page
                && at < self.bytes.len()
        );
        if self.is_off { Err(FlashError) } else { Ok((at..at + len).step_by(unit)) }
    }

    fn change(&mut self, at: usize, new: &[u8], state: Unit) -> Result<(), FlashError> {
        self.is_off = self.cut_after.is_some_and(|left| left < new.len());
        self.cut_after = self.cut_after.and_then(|left| left.checked_sub(new.len()));
        self.former[at..][..new.len()].copy_from_slice(&self.bytes[at..][..new.len()]);
        self.bytes[at..][..new.len()].copy_from_slice(new);
        let unit = &mut self.units[at / new.len()];
        *unit = match (*unit, state, self.is_off) {
            (Unit::Erased | Unit::Disturbed, Unit::Erased, true) => Unit::Disturbed,
            (_, _, true) | (Unit::Disturbed, Unit::Programmed, _) => Unit::Torn,
            _ => state,
        };
        if self.is_off { Err(FlashError) } else { Ok(()) }
    }
}

impl Flash for Nor {
    fn geometry(&self) -> Geometry {
        self.0.borrow().geometry
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), FlashError> {
        let chip = &mut *self.0.borrow_mut();
        let unit = chip.geometry.unit_bytes as usize;
        assert!(bytes.len() <= 256);
        let (units, start) = (chip.units_of(address, bytes.len())?, address as usize);
        let range = start..start + bytes.len();
        let is_bus_down = chip.failing_reads.contains(&chip.reads);
        chip.reads += 1;
        if is_bus_down || chip.unreadable.iter().any(|bad| range.contains(bad)) {
            return Err(FlashError);
        }
        for state in &mut chip.units[start / unit..range.end / unit] {
            if *state == Unit::Weak {
                *state = Unit::Torn;
                return Err(FlashError);
            } else if *state == Unit::Erased && chip.fails_erased_reads {
                return Err(FlashError);
            }
        }
        bytes.copy_from_slice(&chip.bytes[range.clone()]);
        let states = &chip.units[start / unit..];
        for (at, _) in
            units.zip(states).filter(|(_, state)| matches!(state, Unit::Torn | Unit::Disturbed))
        {
            let out = &mut bytes[at - start..][..unit];
            match chip.random.u32(..6) {
                0..3 => {}
                3 => out.copy_from_slice(&chip.former[at..][..unit]),
                4 => chip.random.fill(out),
                _ => return Err(FlashError),
            }
        }
        chip.stuck.iter().filter(|bad| range.contains(bad)).for_each(|bad| bytes[bad - start] |= 1);
        Ok(())
    }

    fn program(&mut self, address: u32, bytes: &[u8]) -> Result<(), FlashError> {
        let chip = &mut *self.0.borrow_mut();
        let unit = chip.geometry.unit_bytes as usize;
        assert!(bytes.len() <= 256);
        let is_in_one_block = address as usize % 256 + bytes.len() <= 256;
        assert!(
            is_in_one_block || !256_usize.is_multiple_of(unit),
            "the program at {address} wraps"
        );
        let is_failing = chip.failing_programs > 0;
        chip.failing_programs -= u64::from(is_failing);
        for (at, new) in chip.units_of(address, bytes.len())?.zip(bytes.chunks(unit)) {
            assert!(
                matches!(chip.units[at / unit], Unit::Erased | Unit::Disturbed),
                "the unit at {at} is programmed twice"
            );
            let is_weak = chip.weak.iter().any(|weak| (at..at + unit).contains(weak));
            let state = if is_failing {
                Unit::Torn
            } else if is_weak {
                Unit::Weak
            } else {
                Unit::Programmed
            };
            chip.change(at, new, state)?;
        }
        if is_failing { Err(FlashError) } else { Ok(()) }
    }

    /// In any order of its units, since real flash promises none.
    fn erase(&mut self, page: u32) -> Result<(), FlashError> {
        let chip = &mut *self.0.borrow_mut();
        let unit = chip.geometry.unit_bytes as usize;
        let mut units = Vec::from_iter(
            chip.units_of(page * chip.geometry.page_bytes, chip.geometry.page_bytes as usize)?,
        );
        match chip.random.u32(..3) {
            0 => units.reverse(),
            1 => chip.random.shuffle(&mut units),
            _ => {}
        }
        chip.erases[page as usize] += 1;
        units.into_iter().try_for_each(|at| chip.change(at, &[0xFF; 256][..unit], Unit::Erased))
    }
}

//! Two slots of flash, or a chip for a store.

use precoord::Image;

use super::{Reset, World};
use crate::nor::Nor;

#[derive(Default)]
pub(super) struct Storage([Vec<u8>; 2]);

impl Storage {
    pub(super) fn slots(&self) -> [&[u8]; 2] {
        [&self.0[0], &self.0[1]]
    }

    /// The power may fail at any byte, with the slot erased or still holding the rest of the old image.
    pub(super) fn write(&mut self, image: Image, world: &mut World) -> Result<(), Reset> {
        let (slot, is_cut) = (&mut self.0[image.slot], world.mishap(60));
        if world.random.bool() {
            slot.fill(0xFF);
        }
        slot.resize(slot.len().max(image.bytes.len()), 0xFF);
        let written =
            if is_cut { world.random.usize(..=image.bytes.len()) } else { image.bytes.len() };
        slot[..written].copy_from_slice(&image.bytes[..written]);
        world.tally.torn_writes += u64::from(is_cut);
        if is_cut { Err(Reset) } else { Ok(()) }
    }
}

/// A blank chip of some shape that holds a station, with a few bad spots.
pub(super) fn new_chip(world: &mut World) -> Nor {
    let shapes = [(2, 4096, 8), (5, 2048, 4), (9, 1024, 16), (3, 8192, 256), (40, 256, 1)];
    let (pages, page_bytes, unit_bytes) = shapes[world.random.usize(..shapes.len())];
    let flash = Nor::new(pages, page_bytes, unit_bytes, world.random.u64(..));
    let mut spots =
        || Vec::from_iter((0..2).map(|_| world.random.usize(..(pages * page_bytes) as usize)));
    flash.0.borrow_mut().stuck = spots();
    flash.0.borrow_mut().unreadable = spots();
    flash.0.borrow_mut().weak = spots();
    flash
}

/// Once in so many times, makes some reads or programs of the next call fail, and says so.
pub(super) fn trouble(chip: &Nor, times: u32, world: &mut World) -> bool {
    let is_troubled = world.mishap(times);
    let mut up_to = |most| if is_troubled { world.random.u64(..most) } else { 0 };
    let latest_start = 1 << up_to(12);
    chip.time_out(up_to(latest_start), up_to(40));
    chip.0.borrow_mut().failing_programs = up_to(4);
    is_troubled
}

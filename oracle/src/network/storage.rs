//! Two slots of flash.

use precoord::Image;

use super::{Reset, World};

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

//! The link between the controllers, which drops and damages frames.

use anyhow::Result;

use crate::controller::Controller;

/// The addresses that are no agent's.
pub(crate) const COORDINATOR: u8 = 255;
pub(crate) const PLANT: u8 = 254;

#[derive(Default)]
pub(crate) struct Link {
    pub(crate) controllers: Vec<Controller>,
    pub(crate) passed: usize,
    pub(crate) dropped: usize,
    pub(crate) damaged: usize,
}

impl Link {
    pub(crate) fn send(
        &mut self,
        to: usize,
        message: &[u8],
        random: &mut fastrand::Rng,
    ) -> Result<()> {
        let mut message = message.to_vec();
        match random.u32(..10) {
            0..4 => self.dropped += 1,
            4 => {
                let at = random.usize(..message.len());
                message[at] ^= 0x10;
                self.damaged += 1;
                self.controllers[to].send(&message)?;
            }
            _ => {
                self.passed += 1;
                self.controllers[to].send(&message)?;
            }
        }
        Ok(())
    }
}

//! The link between the parties.

use fastrand::Rng;

use super::World;

/// An address.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Party {
    /// There is one.
    Coordinator,
    /// By its number.
    Agent(usize),
}

pub(super) struct Link {
    /// Some episodes lose nearly everything.
    percent_lost: u32,
    /// Each with the ticks until it arrives.
    under_way: Vec<(Party, u32, Vec<u8>)>,
}

impl Link {
    pub(super) fn new(random: &mut Rng) -> Self {
        Self { percent_lost: random.u32(5..80), under_way: Vec::new() }
    }
}

impl World<'_> {
    /// In the storm, anything may happen to the message.
    pub fn send(&mut self, to: Party, message: &[u8]) {
        for _ in 0..1 + u32::from(self.mishap(8)) {
            if self.is_stormy && self.random.u32(..100) < self.link.percent_lost {
                continue;
            }
            let mut message = message.to_vec();
            if self.mishap(12) {
                let at = self.random.usize(..message.len());
                match self.random.bool() {
                    true => message[at] ^= self.random.u8(1..),
                    false => message.truncate(at),
                }
                self.tally.damaged_messages += 1;
            }
            let to = if self.mishap(40) { Party::Agent(0) } else { to };
            let longest = if self.mishap(6) { 120 } else { 3 };
            self.link.under_way.push((to, self.random.u32(..longest), message));
        }
    }

    /// What arrives in this tick.
    pub fn arrivals(&mut self, at: Party) -> Vec<Vec<u8>> {
        let is_due = |(to, ticks, _): &mut (Party, u32, Vec<u8>)| {
            *to == at && ticks.checked_sub(1).inspect(|&left| *ticks = left).is_none()
        };
        self.link.under_way.extract_if(.., is_due).map(|(.., message)| message).collect()
    }
}

//! A cycle, as the public digraph returns it.

use core::fmt;

/// A cycle of a [`Digraph`](crate::Digraph).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle<'a>(pub(crate) &'a [u32]);

impl<'a> Cycle<'a> {
    /// Turns a cycle along predecessors round, and starts it at its lowest vertex.
    pub(crate) fn from_backward(cycle: &'a mut [u32]) -> Self {
        cycle.reverse();
        cycle.rotate_left((0..cycle.len()).min_by_key(|&at| cycle[at]).unwrap_or(0));
        Self(cycle)
    }

    /// The vertices, each with an arc to the next, and the last with one to the first.
    pub fn vertices(self) -> &'a [u32] {
        self.0
    }
}

impl fmt::Display for Cycle<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("cycle through vertices")?;
        self.0.iter().try_for_each(|vertex| write!(f, " {vertex}"))
    }
}

impl core::error::Error for Cycle<'_> {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_along_predecessors_is_turned_round_and_starts_at_its_lowest() {
        assert_eq!(Cycle::from_backward(&mut [7, 2, 5, 9]).vertices(), [2, 7, 9, 5]);
    }
}

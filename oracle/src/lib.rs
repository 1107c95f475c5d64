//! What the property tests and the fuzz targets share. This is no API.
//!
//! [`model`] is written from the definitions and uses nothing of `precoord`. [`invariants`] builds
//! cases from bytes, runs the library on them, and panics where the two disagree.

pub mod arrivals;
pub mod behaviour;
pub mod cases;
mod day;
pub mod families;
pub mod invariants;
pub mod jams;
pub mod model;
pub mod network;
pub mod nor;
pub mod simulation;
pub mod timed;
pub mod waits;

use arbitrary::Unstructured;

/// An invariant, which draws its case from the bytes.
pub type Invariant = fn(&mut Unstructured) -> arbitrary::Result<()>;

/// Holds an invariant on the case of these bytes.
///
/// A fuzzer starts with a few bytes, and past their end every choice would be the first. So noise
/// that depends on them follows, and each input is a whole case.
pub fn run(invariant: Invariant, bytes: &[u8]) {
    let seed = bytes
        .iter()
        .fold(0_u64, |seed, &byte| seed.rotate_left(8).wrapping_mul(31) ^ u64::from(byte));
    let mut all = [bytes, &[0; 2048]].concat();
    fastrand::Rng::with_seed(seed).fill(&mut all[bytes.len()..]);
    invariant(&mut Unstructured::new(&all)).expect("a case from any bytes");
}

/// Holds an invariant on `runs` seeded cases.
pub fn hold(invariant: Invariant, runs: u64) {
    for seed in 0..runs {
        let mut bytes = [0; 8];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        assert!(
            std::panic::catch_unwind(|| run(invariant, &bytes)).is_ok(),
            "failed with seed {seed}"
        );
    }
}

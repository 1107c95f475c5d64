use arbitrary::{Result, Unstructured};

use crate::network::{Tally, episode};

/// Whatever the link and the power do, all work gets done once, and no precedence is broken
/// unreported.
pub fn network(bytes: &mut Unstructured) -> Result<()> {
    let (seed, ticks) = (bytes.arbitrary()?, bytes.int_in_range(0..=200)?);
    assert_eq!(episode(seed, ticks, None, &mut Tally::default()), Ok(()));
    Ok(())
}

//! Memory to lend to the core.

use anyhow::{Result, anyhow};

/// Zeroed by the system, so that pages the core never touches cost nothing.
pub fn lend(words: usize) -> Result<Vec<u32>> {
    bytemuck::try_zeroed_vec(words)
        .map_err(|()| anyhow!("cannot get {} MiB of memory", words >> 18))
}

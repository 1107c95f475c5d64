//! The bytes of a file, unpacked and within a limit.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use flate2::read::MultiGzDecoder;

/// For a file, and for what it unpacks to.
pub const MAX_BYTES: u64 = 512 << 20;

pub(crate) fn of_file(path: &Path) -> Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    of_stream(file, size)
}

/// `size` is what the stream is known to hold at least.
pub(crate) fn of_stream(input: impl Read, size: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if size <= MAX_BYTES {
        bytes.reserve_exact(size as usize);
        input.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    }
    let size = size.max(bytes.len() as u64);
    ensure!(size <= MAX_BYTES, "larger than the limit of {} MiB", MAX_BYTES >> 20);
    Ok(bytes)
}

/// What gzip has packed, or else the same bytes.
pub(crate) fn unpacked(bytes: Vec<u8>) -> Result<Vec<u8>> {
    if !bytes.starts_with(b"\x1F\x8B") {
        return Ok(bytes);
    }
    let mut content = Vec::new();
    let mut packed = MultiGzDecoder::new(&bytes[..]).take(MAX_BYTES + 1);
    packed.read_to_end(&mut content).context("the gzip file is damaged or cut short")?;
    ensure_unpacks_to(content.len() as u64)?;
    Ok(content)
}

pub(crate) fn ensure_unpacks_to(size: u64) -> Result<()> {
    ensure!(size <= MAX_BYTES, "unpacks to more than the limit of {} MiB", MAX_BYTES >> 20);
    Ok(())
}

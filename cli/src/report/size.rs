//! No JSON is written that is too large to be read again.

use std::io::{self, Write};

use crate::loaded::{Loaded, agent_id};
use crate::read::MAX_BYTES;

fn too_large(remedy: &str) -> io::Error {
    let limit = MAX_BYTES >> 20;
    io::Error::other(format!(
        "it would take more than {limit} MiB, and no larger file can be read again{remedy}"
    ))
}

/// Counts what the rules alone take, so that a hopeless solution is refused before it is built.
pub(super) fn refuse_too_many_rules(loaded: &Loaded) -> io::Result<()> {
    const PUNCTUATION: usize = r#"["",""],"#.len();
    let (instance, pairs) = (loaded.instance, loaded.coordination.pairs());
    let longest = instance.tasks.keys().map(String::len).max().unwrap_or(0);
    if (pairs.inherited + 2 * pairs.added).saturating_mul((PUNCTUATION + 2 * longest) as u64)
        <= MAX_BYTES
    {
        return Ok(());
    }
    let mut bytes = 0;
    for agent in (0..instance.agents.len()).map(agent_id) {
        let constraints = loaded.coordination.constraints(agent).into_iter().flatten();
        for rule in constraints.chain(loaded.coordination.rules(agent).into_iter().flatten()) {
            let (before, after) = loaded.ids.positions(rule);
            bytes +=
                (PUNCTUATION + instance.name(before).len() + instance.name(after).len()) as u64;
            if bytes > MAX_BYTES {
                return Err(too_large(
                    "; the text form, without --json, groups the rules and is far shorter",
                ));
            }
        }
    }
    Ok(())
}

/// Passes on no more than can be read again.
pub(super) struct Readable<'a> {
    out: &'a mut dyn Write,
    bytes: u64,
}

impl<'a> Readable<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Self {
        Self { out, bytes: 0 }
    }
}

impl Write for Readable<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes += bytes.len() as u64;
        if self.bytes > MAX_BYTES {
            return Err(too_large(""));
        }
        self.out.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_byte_after_the_limit_is_refused() {
        let mut sink = io::sink();
        let mut out = Readable { out: &mut sink, bytes: MAX_BYTES - 2 };
        assert!(out.write_all(b"}\n").is_ok() && out.write_all(b" ").is_err());
    }
}

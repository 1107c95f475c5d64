//! Messages for a person, on standard error.

use std::collections::HashSet;
use std::io::{self, Write};

use precoord_read::shared::shown;

pub(crate) fn tell(kind: &str, message: &str) {
    for line in format!("{kind}: {message}").lines() {
        // The day goes on if nobody is there to read it.
        _ = writeln!(io::stderr(), "{}", shown(line));
    }
}

/// Tells each message once, for as long as it holds.
pub(crate) struct Once {
    kind: &'static str,
    told: HashSet<String>,
}

impl Once {
    pub(crate) fn new(kind: &'static str) -> Self {
        Self { kind, told: HashSet::new() }
    }

    /// These are all that hold now.
    pub(crate) fn tell(&mut self, messages: impl IntoIterator<Item = String>) {
        let told = std::mem::take(&mut self.told);
        for message in messages {
            if self.told.insert(message.clone()) && !told.contains(&message) {
                tell(self.kind, &message);
            }
        }
    }
}

//! What the JSON formats share: names that know their line, and limits.

use std::borrow::Cow;
use std::io::{self, Write};

use anyhow::{Context, Result, anyhow, bail};
use serde::de::{Error as _, IgnoredAny, MapAccess, Visitor};
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

use crate::input::{MAX_BYTES, Source};
use crate::instance::{Instance, find_task};
use crate::text::quoted;
use crate::time::{Clock, Dial, Moment};

/// The newest version of the instance and solution formats.
pub const VERSION: u64 = 1;
const MAX_NESTING: usize = 64;

/// A string, or a whole number taken as its digits.
pub struct Name<'a> {
    /// Without quotes and escapes.
    pub text: Cow<'a, str>,
    written: &'a str,
}

impl<'de: 'a, 'a> Deserialize<'de> for Name<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written = <&RawValue>::deserialize(deserializer)?.get();
        let text = match written.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(plain) if !plain.contains('\\') => Ok(plain.into()),
            None if written.bytes().all(|byte| byte.is_ascii_digit()) => Ok(written.into()),
            _ => serde_json::from_str::<String>(written).map(Cow::from),
        };
        let not_a_name =
            |_| D::Error::custom(format!("expected a name, found {}", quoted(written)));
        Ok(Self { text: text.map_err(not_a_name)?, written })
    }
}

impl Name<'_> {
    /// Where it stands.
    pub fn line(&self, source: &Source) -> usize {
        source.line_of(self.written)
    }

    /// The task that it names.
    pub fn task_in(&self, instance: &Instance, source: &Source) -> Result<usize> {
        find_task(instance, &self.text).with_context(|| format!("line {}", self.line(source)))
    }
}

/// `[before, after]`.
#[derive(Deserialize)]
#[serde(transparent)]
pub struct NamePair<'a>(#[serde(borrow)] &'a RawValue);

impl<'a> NamePair<'a> {
    /// As it is written, which is a slice of the source.
    pub fn written(&self) -> &'a str {
        self.0.get()
    }

    /// Where it stands.
    pub fn line(&self, source: &Source) -> usize {
        source.line_of(self.0.get())
    }

    /// The tasks that it names.
    pub fn tasks_in(&self, instance: &Instance, source: &Source) -> Result<(usize, usize)> {
        let Ok([before, after]) = serde_json::from_str::<[Name; 2]>(self.0.get()) else {
            bail!(
                "line {}: expected [before, after], found {}",
                self.line(source),
                quoted(self.0.get())
            );
        };
        Ok((before.task_in(instance, source)?, after.task_in(instance, source)?))
    }
}

/// The entries of an object in order, repeated keys included.
pub struct Entries<K, V>(pub Vec<(K, V)>);

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Deserialize<'de> for Entries<K, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Visitor<'de> for Entries<K, V> {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

pub(crate) fn parse<'a, T: Deserialize<'a>>(source: &'a Source) -> Result<T> {
    refuse_deep_nesting(source)?;
    if !source.text().trim_start().starts_with('{') {
        bail!("line {}: expected a JSON object", source.line_of(source.text().trim_start()));
    }
    serde_json::from_str(source.text()).map_err(|error| {
        let (message, line, column) = (error.to_string(), error.line(), error.column());
        let cause = message.trim_end_matches(&format!(" at line {line} column {column}"));
        anyhow!("line {line}, column {column}: {}", crate::text::shown(cause))
    })
}

/// Parses a file with a `version` key. That is looked at first, as a newer file has other keys.
pub fn parse_versioned<'a, T: Deserialize<'a>>(source: &'a Source) -> Result<T> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object")]
    struct Versioned {
        version: Option<u64>,
    }
    match parse::<Versioned>(source)?.version {
        None | Some(VERSION) => parse(source),
        Some(other) => {
            bail!("this precoord reads version {VERSION}, and the file is version {other}")
        }
    }
}

/// A key that is known, and not needed here.
pub type Unused = Option<IgnoredAny>;

/// The parser has its own limit, but not for the values that it skips.
fn refuse_deep_nesting(source: &Source) -> Result<()> {
    let (mut depth, mut is_in_string, mut is_escaped) = (0_usize, false, false);
    for (at, byte) in source.text().bytes().enumerate() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = true,
            b'"' => is_in_string = !is_in_string,
            b'[' | b'{' if !is_in_string => depth += 1,
            b']' | b'}' if !is_in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > MAX_NESTING {
            let line = source.line_of(&source.text()[at..]);
            bail!("line {line}: nested deeper than the limit of {MAX_NESTING}");
        }
    }
    Ok(())
}

/// The names of tasks.
pub fn names<'a>(instance: &'a Instance, tasks: &[usize]) -> Vec<&'a str> {
    tasks.iter().map(|&task| instance.name(task)).collect()
}

/// The names of pairs of tasks.
pub fn pairs<'a>(instance: &'a Instance, pairs: &[(usize, usize)]) -> Vec<[&'a str; 2]> {
    pairs.iter().map(|&(before, after)| [instance.name(before), instance.name(after)]).collect()
}

/// So many ticks, written as an exact number of the clock's unit, or as a date or a time of day.
pub struct Time(pub Clock, pub u64);

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.moment(self.1).serialize(serializer)
    }
}

/// As a number without its unit, or as text if it is a date or a time of day.
impl Serialize for Moment {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.dial {
            Dial::Counted => RawValue::from_string(self.since_zero.number())
                .map_err(S::Error::custom)?
                .serialize(serializer),
            _ => serializer.collect_str(self),
        }
    }
}

/// No JSON is written that is too large to be read again.
pub fn too_large(remedy: &str) -> io::Error {
    let limit = MAX_BYTES >> 20;
    io::Error::other(format!(
        "it would take more than {limit} MiB, and no larger file can be read again{remedy}"
    ))
}

/// Passes on no more than can be read again.
pub struct Readable<'a> {
    out: &'a mut dyn Write,
    bytes: u64,
}

impl<'a> Readable<'a> {
    /// Nothing is written yet.
    pub fn new(out: &'a mut dyn Write) -> Self {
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

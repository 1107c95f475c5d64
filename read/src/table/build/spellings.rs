//! Names that differ only in letter case or form: a slip, or two things?

use std::collections::HashMap;

use anyhow::Result;
use unicode_normalization::UnicodeNormalization;

use crate::flag::LETTER_CASE;
use crate::messages::ask;
use crate::options::LetterCase;
use crate::table::grid::cells::whole_number;
use crate::text::quoted;

pub(crate) struct Spellings<'a> {
    noun: &'static str,
    policy: Option<LetterCase>,
    /// The first spelling and its line, by likeness.
    first: HashMap<String, (&'a str, usize)>,
}

impl<'a> Spellings<'a> {
    pub(crate) fn of(noun: &'static str, policy: Option<LetterCase>) -> Self {
        Self { noun, policy, first: HashMap::new() }
    }

    /// The spelling to use for a name met on `line`.
    pub(crate) fn settle(&mut self, name: &'a str, line: usize) -> Result<&'a str> {
        let (first, first_line) = *self.first.entry(likeness(name)).or_insert((name, line));
        match self.policy {
            Some(LetterCase::Ignore) => Ok(first),
            None if first != name => Err(ask(
                format!(
                    "line {line}: {} {} differs only in letter case or form from {} on line {first_line}; \
                     give {LETTER_CASE} ignore if they are the same, or {LETTER_CASE} keep if not",
                    self.noun,
                    quoted(name),
                    quoted(first),
                ),
                |answer| answer.letter_case = Some(LetterCase::Ignore),
            )),
            _ => Ok(name),
        }
    }
}

/// Equal for "Lab", "LAB", "Lab." and the same in full-width letters, and for 2, 02 and 2.0.
fn likeness(name: &str) -> String {
    let name: String = name.trim_end_matches('.').nfkc().flat_map(char::to_lowercase).collect();
    whole_number(&name).map_or(name, |number| number.to_string())
}

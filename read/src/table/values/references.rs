//! The tasks that one cell names: lists as people, planning tools, Python and R write them.

use std::sync::LazyLock;

use regex_lite::Regex;

use crate::table::grid::cells::{folded, is_among, tidy};

const SEPARATORS: [char; 4] = [',', ';', '|', '\n'];
/// What is written for "no task".
const NOTHING: &str = " - -- – — none n/a na <na> null nil nan set() character(0) integer(0)";

#[derive(Debug, PartialEq)]
pub(crate) enum Reference {
    /// With the lag that follows its name, as that is written.
    Task(usize, Option<String>),
    /// As in T1-T3.
    Range(Vec<usize>),
    /// A link that does not run from a finish to a start, and its kind in words.
    OtherKind(String, &'static str),
    Unknown(String),
}

/// For "SS" and "Start to start", folded.
fn kind_of_link(word: &str) -> Option<&'static str> {
    match word.strip_prefix("pr").unwrap_or(word) {
        "fs" | "finishtostart" | "finishstart" => Some(FINISH_TO_START),
        "ss" | "starttostart" | "startstart" => Some("start-to-start"),
        "ff" | "finishtofinish" | "finishfinish" => Some("finish-to-finish"),
        "sf" | "starttofinish" | "startfinish" => Some("start-to-finish"),
        _ => None,
    }
}

/// If a cell lists nothing but kinds of links.
pub(crate) fn kinds_of_links(cell: &str) -> Option<Vec<&'static str>> {
    let words = cell.split(SEPARATORS).map(folded);
    words.filter(|word| !word.is_empty() && word != "na").map(|word| kind_of_link(&word)).collect()
}

pub(crate) const FINISH_TO_START: &str = "finish-to-start";

/// A name with the kind of its link, its lag, or both: 1FS+2 days, 1-FS=P1D, A10: SS, 1+2d.
static TYPED: LazyLock<Regex> = LazyLock::new(|| {
    let unit = r"(?:%|e?(?:d|dy|day|h|hr|hour|w|wk|week|m|min|minute|mo|mon|month)s?\??)";
    let lag = format!(r"P[-\dDTHMSW]+|\d+(?:[.,]\d+)? ?{unit}");
    let kind =
        format!(r"[ :(-]*(?<kind>FS|SS|FF|SF)\)?(?<lag> ?[-+=>]? ?(?:{lag}|\d+(?:\.\d+)?))?\)?");
    Regex::new(&format!(r"(?i)^(?<name>.+?)(?:{kind}|(?<bare> ?[-+=] ?(?:{lag})))$"))
        .expect("a valid pattern")
});

/// Names may hold separators and spaces themselves, so the longest known name wins.
pub(crate) fn of(cell: &str, find: &dyn Fn(&str) -> Option<usize>) -> Vec<Reference> {
    const MOST_PARTS_OF_A_NAME: usize = 8;
    let plain = |name: &str| {
        let task = find(name).or_else(|| find(name.trim_matches(['"', '\''])))?;
        Some(Reference::Task(task, None))
    };
    let typed = |text: &str| typed(text, find);
    let cell = cell.trim();
    let is_list = |_: &&str| find(&tidy(cell)).is_none() && !is_nothing(cell);
    let parts: Vec<_> =
        inside_brackets(cell).filter(is_list).unwrap_or(cell).split_inclusive(SEPARATORS).collect();
    let (mut found, mut rest) = (Vec::new(), &parts[..]);
    while let Some(first) = rest.first() {
        let longest = |most: usize, read: &dyn Fn(&str) -> Option<Reference>| {
            (1..=rest.len().min(most)).rev().find_map(|count| {
                let joined = rest[..count].concat();
                Some((count, read(&tidy(joined.strip_suffix(SEPARATORS).unwrap_or(&joined)))?))
            })
        };
        let name = tidy(first.trim_end_matches(SEPARATORS));
        // A lag may have a decimal comma.
        let known = longest(MOST_PARTS_OF_A_NAME, &plain)
            .or_else(|| longest(2, &typed))
            .or_else(|| longest(1, &|text| range(text, find)));
        rest = &rest[known.as_ref().map_or(1, |(count, _)| *count)..];
        if let Some((_, reference)) = known {
            found.push(reference);
        } else if !is_nothing(name.trim_matches(['"', '\''])) {
            let words: Vec<_> =
                name.split(' ').map(|word| (word, plain(word).or_else(|| typed(word)))).collect();
            if words.iter().all(|(_, known)| known.is_none()) {
                found.push(Reference::Unknown(name.to_string()));
            } else {
                found.extend(
                    words
                        .into_iter()
                        .filter(|(word, known)| known.is_some() || !is_among(word, "and &"))
                        .map(|(word, known)| known.unwrap_or(Reference::Unknown(word.into()))),
                );
            }
        }
    }
    found
}

/// Two names that differ only in their last number or letter, if all names from the one to the other are tasks.
fn range(text: &str, find: &dyn Fn(&str) -> Option<usize>) -> Option<Reference> {
    const MARKS: [&str; 9] = ["...", "..", "…", "–", "—", "-", "~", " to ", " through "];
    const MOST_MARKS: usize = 4;
    let mut splits = MARKS.iter().flat_map(|mark| text.match_indices(mark).take(MOST_MARKS));
    splits.find_map(|(at, mark)| {
        let (first, last) = (text[..at].trim(), text[at + mark.len()..].trim());
        find(first)?;
        let stem = first.trim_end_matches(|digit: char| digit.is_ascii_digit());
        let (from, to) = (&first[stem.len()..], last.strip_prefix(stem).unwrap_or(last));
        let tasks: Option<Vec<_>> = match (first.as_bytes(), last.as_bytes()) {
            ([from], [to]) if from.is_ascii_alphabetic() => {
                (*from..=*to).map(|letter| find(&char::from(letter).to_string())).collect()
            }
            _ => (from.parse::<u32>().ok()?..=to.parse().ok()?)
                .map(|number| find(&format!("{stem}{number:0width$}", width = from.len())))
                .collect(),
        };
        tasks.filter(|tasks| tasks.len() > 1).map(Reference::Range)
    })
}

fn is_nothing(name: &str) -> bool {
    is_among(&name.to_lowercase(), NOTHING)
}

pub(crate) fn inside_brackets(cell: &str) -> Option<&str> {
    let inside = [("[", "]"), ("(", ")"), ("{", "}"), ("c(", ")")]
        .into_iter()
        .find_map(|(open, close)| cell.strip_prefix(open)?.strip_suffix(close));
    // "(a) cut, (b) glue (dry)" is a list of names with brackets, and no list in brackets.
    let is_enclosed = |inside: &&str| inside.find([')', ']', '}']) >= inside.find(['(', '[', '{']);
    let opens_first =
        |inside: &&str| inside.contains(['(', '[', '{']) || !inside.contains([')', ']', '}']);
    inside.filter(is_enclosed).filter(opens_first)
}

fn typed(text: &str, find: &dyn Fn(&str) -> Option<usize>) -> Option<Reference> {
    let found = TYPED.captures(text)?;
    let task = find(&found["name"])?;
    let kind = found.name("kind").and_then(|kind| kind_of_link(&kind.as_str().to_lowercase()));
    Some(match kind {
        None | Some(FINISH_TO_START) => {
            let lag = found.name("lag").or(found.name("bare"));
            let is_any = |lag: &&str| lag.contains(|digit| ('1'..='9').contains(&digit));
            Reference::Task(
                task,
                lag.map(|lag| lag.as_str().trim()).filter(is_any).map(String::from),
            )
        }
        Some(kind) => Reference::OtherKind(text.into(), kind),
    })
}

#[cfg(test)]
mod tests {
    use super::Reference::{OtherKind, Task, Unknown};
    use super::*;

    fn read(cell: &str) -> Vec<Reference> {
        of(cell, &|name| {
            ["1", "5", "cut, rough", "(a)", "staff", "(b)"].iter().position(|known| *known == name)
        })
    }

    #[test]
    fn lists_are_read_as_programs_print_them() {
        for cell in [
            "[1, 5]",
            "['1', '5']",
            "c(\"1\", \"5\")",
            "{1,5}",
            "(1, 5,)",
            "1FS;5 fs+0d",
            "[1 5]",
            "1 and 5",
            "1, & 5",
        ] {
            assert_eq!(read(cell), [Task(0, None), Task(1, None)], "{cell}");
        }
        assert_eq!(read("['cut, rough', 'staff']"), [Task(2, None), Task(4, None)]);
        assert_eq!(read("(a), (b)"), [Task(3, None), Task(5, None)]);
        for cell in ["", "[]", "['']", "nan", "set()", "character(0)", "NA"] {
            assert_eq!(read(cell), [], "{cell}");
        }
    }

    #[test]
    fn a_lag_is_no_task() {
        for (cell, lag) in [
            ("1FS+5 days", "+5 days"),
            ("1-FS=P5D", "=P5D"),
            ("1FS+1,5 days", "+1,5 days"),
            ("1 (FS +5d)", "+5d"),
            ("1: FS 5", "5"),
            ("1+5d", "+5d"),
            ("1FS-50%", "-50%"),
        ] {
            assert_eq!(read(cell), [Task(0, Some(lag.into()))], "{cell}");
        }
        assert_eq!(read("1FS+2,5FS"), [Task(0, Some("+2".into())), Task(1, None)]);
        assert_eq!(read("1-5"), [Unknown("1-5".into())]);
        assert_eq!(read("5-FF=P1D"), [OtherKind("5-FF=P1D".into(), "finish-to-finish")]);
    }
}

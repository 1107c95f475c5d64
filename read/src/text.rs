//! Names and numbers as a person reads them.

use std::borrow::Cow;

/// Control characters and marks that reorder text could forge output, or break XML.
fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// A name on one line, with unprintable characters spelt out.
pub fn shown(name: &str) -> Cow<'_, str> {
    if !name.contains(is_unprintable) {
        return name.into();
    }
    let spell = |character: char| match is_unprintable(character) {
        true => character.escape_default().to_string(),
        false => character.to_string(),
    };
    name.chars().map(spell).collect()
}

/// A name or value for a message, cut short if it is huge.
pub fn quoted(name: &str) -> String {
    match name.char_indices().nth(200) {
        Some((end, _)) => format!("\"{}…\"", shown(&name[..end])),
        None => format!("\"{}\"", shown(name)),
    }
}

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// "1 task", "2 tasks".
pub fn counted<N: PartialEq + From<u8> + std::fmt::Display>(count: N, noun: &str) -> String {
    format!("{count} {noun}{}", if count == N::from(1) { "" } else { "s" })
}

/// "; the nearest known name is …", or nothing if there is none.
pub(crate) fn nearest<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    // Edit distance is quadratic, and a name can be as long as a file.
    let folded =
        |name: &str| name.chars().take(100).flat_map(char::to_lowercase).collect::<String>();
    let wanted = folded(unknown);
    let best = known.into_iter().min_by_key(|name| strsim::osa_distance(&wanted, &folded(name)));
    best.map(|name| format!("; the nearest known name is {}", quoted(name))).unwrap_or_default()
}

/// Whether one name could be the other with a letter mistyped. Short names and numbers differ on purpose.
pub fn is_slip(one: &str, other: &str) -> bool {
    let digits = |name: &str| String::from_iter(name.chars().filter(char::is_ascii_digit));
    let is_fit = |name: &str| (5..100).contains(&name.len());
    is_fit(one)
        && is_fit(other)
        && digits(one) == digits(other)
        && strsim::osa_distance(one, other) == 1
}

/// The items, or where they would fill screens the first and last few, with a line for the rest.
pub fn abridged(mut items: Vec<String>) -> Vec<String> {
    const SHOWN_AT_EACH_END: usize = 15;
    let left_out = items.len().saturating_sub(2 * SHOWN_AT_EACH_END);
    if left_out > SHOWN_AT_EACH_END {
        items.splice(
            SHOWN_AT_EACH_END..SHOWN_AT_EACH_END + left_out,
            [format!("… {left_out} more …")],
        );
    }
    items
}

/// "a, b and c", cut short if there are many.
pub fn listing(items: impl IntoIterator<Item = String>) -> String {
    const MOST: usize = 12;
    let mut items = Vec::from_iter(items);
    if items.len() > MOST + 1 {
        let rest = format!("{} more", items.len() - MOST);
        items.splice(MOST.., [rest]);
    }
    match items.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// With the quotes that a shell needs to take it as it is.
pub fn shell_word(word: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "_:./-@=%,+".contains(letter);
    match &*shown(word) {
        plain if !plain.is_empty() && plain.chars().all(is_plain) => plain.into(),
        special if special.contains(['"', '$', '`', '\\', '!']) => {
            format!("'{}'", special.replace('\'', r"'\''"))
        }
        other => format!("\"{other}\""),
    }
}

/// Stores a type as the text that it prints, and that its `read` takes.
macro_rules! serde_as_text {
    ($type:ty) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Self::read(&String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
            }
        }
    };
}
pub(crate) use serde_as_text;

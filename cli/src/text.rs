//! Names and numbers as a person reads them.

use std::borrow::Cow;

/// Control characters and marks that reorder text could forge output, or break XML.
fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// A name on one line, with unprintable characters spelt out.
pub(crate) fn shown(name: &str) -> Cow<'_, str> {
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
pub(crate) fn quoted(name: &str) -> String {
    match name.char_indices().nth(200) {
        Some((end, _)) => format!("\"{}…\"", shown(&name[..end])),
        None => format!("\"{}\"", shown(name)),
    }
}

/// "1 task", "2 tasks".
pub(crate) fn counted<N: PartialEq + From<u8> + std::fmt::Display>(count: N, noun: &str) -> String {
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

/// The items, or where they would fill screens the first and last few, with a line for the rest.
pub(crate) fn abridged(mut items: Vec<String>) -> Vec<String> {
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

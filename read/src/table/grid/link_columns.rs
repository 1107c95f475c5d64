//! Finds the columns whose headers say that they link tasks, and which way.

use super::headers::{Headers, has_stem};
use super::vocabulary::{AFTER, BEFORE, FURTHER_AFTER};
use crate::options::Options;

#[derive(Clone, Copy)]
pub(crate) struct LinkColumn {
    pub(crate) column: usize,
    /// It names what comes after the task of its row.
    pub(crate) holds_successors: bool,
    /// The same for columns that repeat or number one header.
    pub(crate) family: usize,
}

/// The most telling first.
pub(crate) fn find(headers: &Headers, options: &Options) -> Vec<LinkColumn> {
    let all = 0..headers.keys.len();
    if !options.after_column.is_empty() {
        let named: Vec<_> =
            options.after_column.iter().filter_map(|name| headers.named(name)).collect();
        let is_named =
            |&column: &usize| named.iter().any(|&at| headers.names[at] == headers.names[column]);
        return all
            .filter(is_named)
            .map(|column| LinkColumn { column, holds_successors: false, family: 0 })
            .collect();
    }
    let lists = [(AFTER, false), (FURTHER_AFTER, false), (BEFORE, true)];
    let stems =
        lists.into_iter().flat_map(|(stems, way)| stems.split(' ').map(move |stem| (stem, way)));
    let mut found: Vec<_> = all
        .filter_map(|column| {
            let unnumbered =
                headers.keys[column].trim_end_matches(|digit: char| digit.is_ascii_digit());
            let (rank, (stem, holds_successors)) =
                stems.clone().enumerate().find(|(_, (stem, _))| has_stem(unnumbered, stem))?;
            // "Predecessor ID" and "Predecessor Name" say the same in two ways, so they are no family.
            let suffix = &unnumbered[stem.len()..];
            let family = 3 * rank + usize::from(!suffix.is_empty()) + usize::from(suffix == "name");
            Some(LinkColumn { column, holds_successors, family })
        })
        .collect();
    found.sort_by_key(|link| link.family);
    found
}

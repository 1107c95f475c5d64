//! Finds the columns whose headers say that they link tasks, and which way.

use std::collections::BTreeSet;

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
    if options.names_links() {
        let named = |names: &[String], holds_successors| {
            let firsts = names.iter().filter_map(|name| headers.named(name));
            let columns = BTreeSet::from_iter(firsts.flat_map(|first| headers.namesakes(first)));
            let family = usize::from(holds_successors);
            columns.into_iter().map(move |column| LinkColumn { column, holds_successors, family })
        };
        return named(&options.after_column, false)
            .chain(named(&options.before_column, true))
            .collect();
    }
    let lists = [(AFTER, false), (FURTHER_AFTER, false), (BEFORE, true)];
    let stems =
        lists.into_iter().flat_map(|(stems, way)| stems.split(' ').map(move |stem| (stem, way)));
    let mut found: Vec<_> = (0..headers.keys.len())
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

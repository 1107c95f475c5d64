//! Which format a text is in, if its name does not say.

use anyhow::{Result, bail};

use super::{digraph, shop};
use crate::flag::FORMAT;
use crate::input::Source;
use crate::messages::ask;
use crate::options::{Format, Options};
use crate::table::Start;

pub(super) fn format_of(source: &Source, options: &Options) -> Result<Format> {
    match source.text().trim_start().chars().next() {
        Some('{') => return Ok(Format::Json),
        Some('<') => return Ok(Format::Xes),
        _ => {}
    }
    let headers = Start::find(source, options).map(Start::headers);
    let width = headers.as_ref().map_or(0, |headers| headers.width());
    let Err(no_table) = headers.and_then(|headers| headers.ensure_enough(options)) else {
        return Ok(Format::Csv);
    };
    let is_numbers = |line: &&str| !line.contains(char::is_alphabetic);
    let lines = || source.text().lines().filter(|line| !line.trim().is_empty());
    match (shop::recognise(source), digraph::parse(source)) {
        (Ok(()), Err(_)) => Ok(Format::Jsp),
        (Err(_), Ok(_)) => Ok(Format::Graph),
        (Ok(()), Ok(_)) => {
            let doubt = format!(
                "this is both a job shop and a digraph; give {FORMAT} jsp or {FORMAT} graph"
            );
            Err(ask(doubt, |answer| answer.format = Some(Format::Jsp)))
        }
        _ if 2 * lines().filter(is_numbers).count() < lines().count() => {
            let is_delimited = width > 1 && source.text().contains([',', ';', '\t', '|']);
            if is_delimited {
                Ok(Format::Csv)
            } else {
                bail!("{no_table:#}. If it is no table, give {FORMAT}")
            }
        }
        (Err(no_shop), Err(no_graph)) => bail!(
            "cannot tell the format; give {FORMAT} json, csv, xes, jsp or graph. As a job shop: \
                 {no_shop:#}. As a digraph: {no_graph:#}"
        ),
    }
}

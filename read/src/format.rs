//! Which format a file is in: by its extension, or else by its content.

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};

use crate::options::Options;
use crate::question::ask;
use crate::source::Source;
use crate::table::Start;
use crate::{digraph, shop};

/// A format of instances; see [`Options`] for an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// Agents, tasks and precedences.
    Json,
    /// A task table, routes or an event log.
    Csv,
    /// The same in a workbook.
    Xlsx,
    /// An event log in XML.
    Xes,
    /// A job shop.
    Jsp,
    /// A PACE 2022 digraph.
    Graph,
}

impl Format {
    pub(crate) fn of_name(name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        match name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1 {
            "json" => Some(Self::Json),
            "csv" | "tsv" => Some(Self::Csv),
            "xlsx" => Some(Self::Xlsx),
            "xes" => Some(Self::Xes),
            "jsp" | "fjs" => Some(Self::Jsp),
            "graph" => Some(Self::Graph),
            _ => None,
        }
    }

    pub(crate) fn of_text(source: &Source, options: &Options) -> Result<Self> {
        match source.text().trim_start().chars().next() {
            Some('{') => return Ok(Self::Json),
            Some('<') => return Ok(Self::Xes),
            _ => {}
        }
        let headers = Start::find(source, options).map(Start::headers);
        let width = headers.as_ref().map_or(0, |headers| headers.width());
        let Err(no_table) = headers.and_then(|headers| headers.ensure_enough(options)) else {
            return Ok(Self::Csv);
        };
        let is_numbers = |line: &&str| !line.contains(char::is_alphabetic);
        let lines = || source.text().lines().filter(|line| !line.trim().is_empty());
        match (shop::recognise(source), digraph::parse(source)) {
            (Ok(()), Err(_)) => Ok(Self::Jsp),
            (Err(_), Ok(_)) => Ok(Self::Graph),
            (Ok(()), Ok(_)) => {
                let doubt =
                    "this is both a job shop and a digraph; give --format jsp or --format graph";
                Err(ask(doubt.into(), |answer| answer.format = Some(Self::Jsp)))
            }
            _ if 2 * lines().filter(is_numbers).count() < lines().count() => {
                let is_delimited = width > 1 && source.text().contains([',', ';', '\t', '|']);
                if is_delimited {
                    Ok(Self::Csv)
                } else {
                    bail!("{no_table:#}. If it is no table, give --format")
                }
            }
            (Err(no_shop), Err(no_graph)) => bail!(
                "cannot tell the format; give --format json, csv, xes, jsp or graph. As a job shop: \
                 {no_shop:#}. As a digraph: {no_graph:#}"
            ),
        }
    }
}

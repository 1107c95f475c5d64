//! Which format a file is in: by its extension, or else by its content.

use std::path::Path;

use anyhow::{Result, bail};
use clap::ValueEnum;

use super::table::{self, TableOptions};
use super::{Source, digraph, shop};

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Format {
    /// Agents, tasks and precedences
    Json,
    /// A task table, routes or an event log
    #[value(alias = "tsv")]
    Csv,
    /// The same in a workbook
    Xlsx,
    /// An event log in XML
    Xes,
    /// A job shop
    #[value(alias = "fjs")]
    Jsp,
    /// A PACE 2022 digraph
    Graph,
}

impl Format {
    pub(super) fn of_name(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_str()?.to_lowercase();
        Self::from_str(name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1, true).ok()
    }

    pub(super) fn of_text(source: &Source, options: &TableOptions) -> Result<Self> {
        match source.text().trim_start().chars().next() {
            Some('{') => return Ok(Self::Json),
            Some('<') => return Ok(Self::Xes),
            _ => {}
        }
        let Err(no_table) = table::recognise(source, options) else { return Ok(Self::Csv) };
        let is_numbers = |line: &&str| !line.contains(char::is_alphabetic);
        let lines = || source.text().lines().filter(|line| !line.trim().is_empty());
        match (shop::recognise(source), digraph::parse(source)) {
            (Ok(()), Err(_)) => Ok(Self::Jsp),
            (Err(_), Ok(_)) => Ok(Self::Graph),
            (Ok(()), Ok(_)) => {
                bail!("this is both a job shop and a digraph; give --format jsp or --format graph")
            }
            _ if 2 * lines().filter(is_numbers).count() < lines().count() => {
                bail!("{no_table:#}. If it is no table, give --format")
            }
            (Err(no_shop), Err(no_graph)) => bail!(
                "cannot tell the format; give --format json, csv, xes, jsp or graph. As a job shop: \
                 {no_shop:#}. As a digraph: {no_graph:#}"
            ),
        }
    }
}

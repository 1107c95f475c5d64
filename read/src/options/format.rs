//! The formats, and their extensions.

use serde::{Deserialize, Serialize};

/// A format of instances; see [`Options`](crate::Options) for an example.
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
}

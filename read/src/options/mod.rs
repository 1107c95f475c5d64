//! What a caller can say about how to read a file.

mod agent_table;
mod encoding;
mod flags;
mod format;
mod kept_reading;

pub(crate) use agent_table::AgentRow;
pub use agent_table::AgentTable;
pub use encoding::Encoding;
pub use format::Format;
pub use kept_reading::KeptReading;
use serde::{Deserialize, Serialize};

use crate::time::columns::Way;
use crate::time::{Amount, DateOrder, Dots};

/// Settles what a file leaves open. The default settles nothing, which suits most files.
///
/// A message names an option as the command's flag: `--agent-column` is the field `agent_column`.
///
/// ```
/// use precoord_read::{DateOrder, File, Format, Options};
///
/// let mut options = Options::default();
/// options.format = Some(Format::Csv);
/// options.agent_column = Some("where".into());
/// options.date_order = Some(DateOrder::Dmy);
/// let log = "case,where,date\np1,lab,01/02/2026\np1,ward,02/01/2026\n";
/// assert_eq!(File::new("log", log).instance(&options)?.value.owner_name(0), "ward");
/// # Ok::<(), precoord_read::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Options {
    /// The format, whatever the file's name says.
    pub format: Option<Format>,
    /// The encoding of a file without a byte-order mark.
    pub encoding: Option<Encoding>,
    /// Which sheet of a workbook.
    pub sheet: Option<String>,
    /// Which job shop of a collection, by its name or its number from 1.
    pub shop: Option<String>,
    /// How a job shop is written, where more than one way fits.
    pub layout: Option<Layout>,
    /// A table's column of agents.
    pub agent_column: Option<String>,
    /// A task table's column of task names; "" for the numbers of the rows.
    pub task_column: Option<String>,
    /// A task table's columns of predecessors.
    pub after_column: Vec<String>,
    /// A task table's columns of successors.
    pub before_column: Vec<String>,
    /// The column of patients, jobs or orders; "" for none.
    pub case_column: Option<String>,
    /// The column of steps or times that orders each case; "" for the order of the file.
    /// Of several, such as day and time, the weightiest comes first.
    pub order_column: Vec<String>,
    /// The column of each row's start; "" for none. A log that is ordered by its ends goes by these.
    pub start_column: Option<String>,
    /// The column of each row's end, which with its start gives its duration; "" for none.
    pub end_column: Option<String>,
    /// A table's column of durations; "" for none.
    pub duration_column: Option<String>,
    /// How long a day of a table's durations is, such as 8h. A week is then five of those.
    pub day_length: Option<Amount>,
    /// A table's column of the times before which its tasks cannot start.
    pub release_column: Option<String>,
    /// A table's column of the times by which its tasks must be done.
    pub due_column: Option<String>,
    /// Makes each task due so long after its release time. A log's cases are released at their first events.
    pub within: Option<Amount>,
    /// The column that says what to call each task; "" for none.
    pub label_column: Option<String>,
    /// The column of the text that each task's brief carries to its controller.
    pub data_column: Option<String>,
    /// An event log's column of start and complete; "" for none.
    pub lifecycle_column: Option<String>,
    /// A task table's column of outline levels, WBS codes or parents; "" for none.
    pub outline_column: Option<String>,
    /// How to read a date such as 01/02/2024.
    pub date_order: Option<DateOrder>,
    /// How to read steps such as 1.9 and 1.10.
    pub dots: Option<Dots>,
    /// What to do with agents or cases that differ only in letter case or form, as Lab and LAB. or 2 and 2.0 do.
    pub letter_case: Option<LetterCase>,
    /// Values, such as NA, that mean that a row has no agent.
    pub no_agent: Vec<String>,
    /// What to do with a cell that names several agents.
    pub shared: Option<Shared>,
    /// The links to leave out, with a warning.
    pub skip_links: Vec<SkippedLinks>,
    /// What to make of rows that have one ID and differ otherwise.
    pub same_id: Option<SameId>,
    /// What to make of a row that has an agent and no case.
    pub empty_cases: Option<EmptyCases>,
    /// Whether empty rows count, where links are row numbers.
    pub empty_rows: Option<EmptyRows>,
    /// A table's column of the least times between a row's task and those that it waits for; "" for none.
    pub lag_column: Option<String>,
    /// A table's column of set-up times, which are added to the durations; "" for none.
    pub setup_column: Option<String>,
    /// A table's column of quantities, by which the durations are multiplied; "" for none.
    pub quantity_column: Option<String>,
    /// Tasks whose rows have left, although links still name them. Such a link leads on to what that task was linked to in the
    /// stored solution, so this needs one.
    pub bridge: Vec<String>,
    /// The number of the first row, where links are row numbers.
    pub first_row: Option<FirstRow>,
    /// What to make of rows that have one case and one step.
    pub equal_steps: Option<EqualSteps>,
    /// The traits of the agents, for a file of any format.
    #[serde(skip)]
    pub agents: Option<AgentTable>,
}

impl Options {
    /// Makes this the only way to read steps and dates.
    pub(crate) fn settle(&mut self, way: Way) {
        match way {
            Way::Number('.') => self.dots = Some(Dots::Decimal),
            Way::Number(_) => self.dots = Some(Dots::Thousands),
            Way::Levels => self.dots = Some(Dots::Levels),
            Way::Date(order) => self.date_order = Some(order),
        }
    }

    pub(crate) fn asks_for_tasks(&self) -> bool {
        self.task_column.is_some() || self.names_links()
    }

    pub(crate) fn numbers_tasks(&self) -> bool {
        self.task_column.as_ref().is_some_and(String::is_empty)
    }

    pub(crate) fn names_links(&self) -> bool {
        !self.after_column.is_empty() || !self.before_column.is_empty()
    }

    pub(crate) fn names_order(&self) -> bool {
        !self.order_column.is_empty()
    }

    pub(crate) fn asks_for_routes(&self) -> bool {
        let names_cases = self.case_column.as_ref().is_some_and(|header| !header.is_empty());
        !self.asks_for_tasks() && (names_cases || self.names_order())
    }

    /// The headers that decide the shape of the table.
    pub(crate) fn main_headers(&self) -> impl Iterator<Item = &String> {
        let single = [&self.agent_column, &self.task_column, &self.case_column];
        single
            .into_iter()
            .flatten()
            .chain(&self.order_column)
            .chain(&self.after_column)
            .chain(&self.before_column)
            .filter(|header| !header.is_empty())
    }
}

/// What to make of names that differ only in letter case or form; see [`Options`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LetterCase {
    /// They are the same, and the first spelling is used.
    Ignore,
    /// They are different.
    Keep,
}

/// What to make of a cell that names several agents; see [`Options`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Shared {
    /// The first of them does the task, and the others are not held up by it.
    First,
    /// The whole cell is the name of one agent.
    Whole,
    /// Any one of them does the task, and solving chooses which.
    Any,
}

/// How a job shop is written; see [`Options`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Layout {
    /// The OR-Library's: a machine and a duration for each step.
    Plain,
    /// The number of steps, then for each the number of machines and those with their durations.
    Flexible,
    /// A table of durations, then one of machines.
    Taillard,
}

/// Links that are no precedences; see [`Options`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SkippedLinks {
    /// Those that do not run from a finish to a start.
    OtherKinds,
    /// Those that name a task which the table lacks.
    Unknown,
}

/// What to make of rows with one ID; see [`Options`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SameId {
    /// They are one task.
    Join,
    /// Each is a task, and a link to the ID waits for all of them.
    Split,
}

/// What to make of a row without a case; see [`Options`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EmptyCases {
    /// It belongs to the case above it.
    Above,
    /// It is left out.
    Skip,
}

/// The number that links know the first row by; see [`Options`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum FirstRow {
    /// As for the summary of a whole project.
    #[serde(rename = "0")]
    Zero,
    /// As usual.
    #[serde(rename = "1")]
    One,
}

/// What to make of rows that have one case and one step; see [`Options`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EqualSteps {
    /// They follow each other in the order of the file.
    Chain,
    /// None waits for another, and the next step waits for them all.
    Parallel,
}

/// How rows are numbered; see [`Options`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EmptyRows {
    /// Empty rows have numbers too.
    Count,
    /// Only the rows that hold something have.
    Skip,
}

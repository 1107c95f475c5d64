//! The flags that say how to read a table.

use clap::{Args, ValueEnum};

#[derive(Args, Clone, Default)]
pub struct TableOptions {
    /// A table's column of agents
    #[arg(long, value_name = "HEADER")]
    pub agent_column: Option<String>,
    /// A task table's column of task names
    #[arg(long, value_name = "HEADER")]
    pub task_column: Option<String>,
    /// A task table's column of predecessors; repeat it for several
    #[arg(long, value_name = "HEADER")]
    pub after_column: Vec<String>,
    /// The column of patients, jobs or orders; "" for none
    #[arg(long, value_name = "HEADER")]
    pub case_column: Option<String>,
    /// The column of steps or times that orders each case; "" for the order of the file; repeat it
    /// for several, such as day and time, the weightiest first
    #[arg(long, value_name = "HEADER")]
    pub order_column: Vec<String>,
    /// A table's column of durations; "" for none
    #[arg(long, value_name = "HEADER")]
    pub duration_column: Option<String>,
    /// The column that says what to call each task; "" for none
    #[arg(long, value_name = "HEADER")]
    pub label_column: Option<String>,
    /// An event log's column of start and complete; "" for none
    #[arg(long, value_name = "HEADER")]
    pub lifecycle_column: Option<String>,
    /// A task table's column of outline levels, WBS codes or parents; "" for none
    #[arg(long, value_name = "HEADER")]
    pub outline_column: Option<String>,
    /// How to read a date such as 01/02/2024
    #[arg(long, value_enum)]
    pub date_order: Option<DateOrder>,
    /// How to read steps such as 1.9 and 1.10
    #[arg(long, value_enum)]
    pub dots: Option<Dots>,
    /// What to do with agents or cases that differ only in letter case or form, as Lab and LAB. or 2 and 2.0 do
    #[arg(long, value_enum)]
    pub letter_case: Option<LetterCase>,
    /// A value, such as NA, that means that a row has no agent; repeat it for several
    #[arg(long, value_name = "VALUE")]
    pub no_agent: Vec<String>,
    /// What to do with a cell that names several agents
    #[arg(long, value_enum)]
    pub shared: Option<Shared>,
}

impl TableOptions {
    pub(super) fn asks_for_tasks(&self) -> bool {
        self.task_column.is_some() || !self.after_column.is_empty()
    }

    pub(super) fn names_order(&self) -> bool {
        !self.order_column.is_empty()
    }

    pub(super) fn asks_for_routes(&self) -> bool {
        let names_cases = self.case_column.as_ref().is_some_and(|header| !header.is_empty());
        !self.asks_for_tasks() && (names_cases || self.names_order())
    }

    /// The headers that decide the shape of the table.
    pub(super) fn main_headers(&self) -> impl Iterator<Item = &String> {
        let single = [&self.agent_column, &self.task_column, &self.case_column];
        single
            .into_iter()
            .flatten()
            .chain(&self.order_column)
            .chain(&self.after_column)
            .filter(|header| !header.is_empty())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum DateOrder {
    /// Day first
    Dmy,
    /// Month first
    Mdy,
    /// Year first
    Ymd,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Dots {
    /// 1.10 is 1.1, and comes before 1.9
    Decimal,
    /// 1.10 is the tenth step of 1, and comes after 1.9
    Levels,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum LetterCase {
    /// They are the same, and the first spelling is used
    Ignore,
    /// They are different
    Keep,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Shared {
    /// The first of them does the task, and the others are not held up by it
    First,
    /// The whole cell is the name of one agent
    Whole,
}

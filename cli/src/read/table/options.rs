//! The flags that say how to read a table.

use clap::{Args, ValueEnum};

#[derive(Args, Default)]
pub struct TableOptions {
    /// A table's column of agents
    #[arg(long, value_name = "HEADER")]
    pub agent_column: Option<String>,
    /// A task table's column of task names
    #[arg(long, value_name = "HEADER", conflicts_with_all = ["case_column", "order_column"])]
    pub task_column: Option<String>,
    /// A task table's column of predecessors
    #[arg(long, value_name = "HEADER", conflicts_with_all = ["case_column", "order_column"])]
    pub after_column: Option<String>,
    /// The column of patients, jobs or orders, in routes or an event log
    #[arg(long, value_name = "HEADER")]
    pub case_column: Option<String>,
    /// The column of steps or times that orders each case; "" for the order of the file
    #[arg(long, value_name = "HEADER")]
    pub order_column: Option<String>,
    /// A table's column of durations; "" for none
    #[arg(long, value_name = "HEADER")]
    pub duration_column: Option<String>,
    /// How to read a date such as 01/02/2024
    #[arg(long, value_enum)]
    pub date_order: Option<DateOrder>,
    /// What to do with agents or cases that differ only in letter case, letter width or a final dot
    #[arg(long, value_enum)]
    pub letter_case: Option<LetterCase>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum DateOrder {
    /// Day first
    Dmy,
    /// Month first
    Mdy,
    /// Year first
    Ymd,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum LetterCase {
    /// They are the same, and the first spelling is used
    Ignore,
    /// They are different
    Keep,
}

//! The flags that say how to read an instance.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args};
use precoord_read::{
    Amount, DateOrder, Dots, EmptyCases, EmptyRows, Encoding, EqualSteps, FirstRow, Format, Layout,
    LetterCase, Options, SameId, Shared, SkippedLinks,
};

pub(crate) const READING: &str = "Reading the instance";

/// A refusal names the flags that a file needs, so `-h` does without them.
pub(crate) fn hidden_from_short_help(flag: Arg) -> Arg {
    let is_one = flag.get_help_heading() == Some(READING);
    flag.hide_short_help(is_one)
}

#[derive(Args, Clone)]
#[command(next_help_heading = READING)]
pub(crate) struct ReadFlags {
    /// The format, whatever the extension says
    #[arg(long, value_parser = one_of(FORMATS), ignore_case = true)]
    format: Option<Format>,
    /// The encoding of a file without a byte-order mark, such as latin-1 or shift_jis
    #[arg(long, value_name = "LABEL")]
    encoding: Option<Encoding>,
    /// Which sheet of a workbook
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Which job shop of a collection, by its name or its number from 1
    #[arg(long, value_name = "NAME")]
    shop: Option<String>,
    /// How a job shop is written, where more than one way fits
    #[arg(long, value_parser = one_of(LAYOUTS))]
    layout: Option<Layout>,
    /// A table's column of agents
    #[arg(long, value_name = "HEADER")]
    agent_column: Option<String>,
    /// A task table's column of task names; "" for the numbers of the rows
    #[arg(long, value_name = "HEADER")]
    task_column: Option<String>,
    /// A task table's column of predecessors; repeat it for several
    #[arg(long, value_name = "HEADER")]
    after_column: Vec<String>,
    /// A task table's column of successors; repeat it for several
    #[arg(long, value_name = "HEADER")]
    before_column: Vec<String>,
    /// The column of patients, jobs or orders; "" for none
    #[arg(long, value_name = "HEADER")]
    case_column: Option<String>,
    /// The column of steps or times that orders each case; "" for the order of the file; repeat it
    /// for several, such as day and time, the weightiest first
    #[arg(long, value_name = "HEADER")]
    order_column: Vec<String>,
    /// The column of each row's start; "" for none. A log that is ordered by its ends goes by these
    #[arg(long, value_name = "HEADER")]
    start_column: Option<String>,
    /// The column of each row's end, which with its start gives its duration; "" for none
    #[arg(long, value_name = "HEADER")]
    end_column: Option<String>,
    /// How long a day of a table's durations is, such as 8h; a week is then five of those
    #[arg(long, value_name = "LENGTH")]
    day_length: Option<Amount>,
    /// A table's column of durations; "" for none
    #[arg(long, value_name = "HEADER")]
    duration_column: Option<String>,
    /// A table's column of set-up times, which are added to the durations; "" for none
    #[arg(long, value_name = "HEADER")]
    setup_column: Option<String>,
    /// A table's column of quantities, by which the durations are multiplied; "" for none
    #[arg(long, value_name = "HEADER")]
    quantity_column: Option<String>,
    /// A table's column of the least times between a row's task and those that it waits for; "" for none
    #[arg(long, value_name = "HEADER")]
    lag_column: Option<String>,
    /// A table's column of the times before which its tasks cannot start
    #[arg(long, value_name = "HEADER")]
    release_column: Option<String>,
    /// A table's column of the times by which its tasks must be done
    #[arg(long, value_name = "HEADER")]
    due_column: Option<String>,
    /// Release each case of a log at its first event, and make it due this much later: 4h
    #[arg(long, value_name = "LENGTH")]
    within: Option<Amount>,
    /// The column that says what to call each task; "" for none
    #[arg(long, value_name = "HEADER")]
    label_column: Option<String>,
    /// The column of the text that each task's brief carries to its controller
    #[arg(long, value_name = "HEADER")]
    data_column: Option<String>,
    /// An event log's column of start and complete; "" for none
    #[arg(long, value_name = "HEADER")]
    lifecycle_column: Option<String>,
    /// A task table's column of outline levels, WBS codes or parents; "" for none
    #[arg(long, value_name = "HEADER")]
    outline_column: Option<String>,
    /// How to read a date such as 01/02/2024
    #[arg(long, value_parser = one_of(DATE_ORDERS))]
    date_order: Option<DateOrder>,
    /// How to read numbers such as 1.9, 1.10 and 1.100
    #[arg(long, value_parser = one_of(DOTS))]
    dots: Option<Dots>,
    /// What to do with agents or cases that differ only in letter case or form, as Lab and LAB. or 2 and 2.0 do
    #[arg(long, value_parser = one_of(LETTER_CASES))]
    letter_case: Option<LetterCase>,
    /// A value, such as NA, that means that a row has no agent; repeat it for several
    #[arg(long, value_name = "VALUE")]
    no_agent: Vec<String>,
    /// What to do with a cell that names several agents
    #[arg(long, value_parser = one_of(SHARINGS))]
    shared: Option<Shared>,
    /// Leave out such links, with a warning; repeat it for both kinds
    #[arg(long, value_name = "KIND", value_parser = one_of(SKIPPED_LINKS))]
    skip_links: Vec<SkippedLinks>,
    /// A task whose row has left: those that waited for it wait for its predecessors in the stored solution; repeat it for more
    #[arg(long, value_name = "TASK")]
    bridge: Vec<String>,
    /// The number of the first row, where links are row numbers
    #[arg(long, value_parser = one_of(FIRST_ROWS))]
    first_row: Option<FirstRow>,
    /// What to do with rows that have one case and one step
    #[arg(long, value_parser = one_of(EQUAL_STEPS))]
    equal_steps: Option<EqualSteps>,
    /// What to do with rows that have one ID and differ otherwise
    #[arg(long, value_parser = one_of(SAME_IDS))]
    same_id: Option<SameId>,
    /// What to do with a row that has an agent and no case
    #[arg(long, value_parser = one_of(EMPTY_CASES))]
    empty_cases: Option<EmptyCases>,
    /// Whether empty rows count, where links are row numbers
    #[arg(long, value_parser = one_of(EMPTY_ROWS))]
    empty_rows: Option<EmptyRows>,
}

impl From<ReadFlags> for Options {
    fn from(flags: ReadFlags) -> Self {
        let mut options = Self::default();
        options.format = flags.format;
        options.encoding = flags.encoding;
        options.sheet = flags.sheet;
        options.shop = flags.shop;
        options.layout = flags.layout;
        options.agent_column = flags.agent_column;
        options.task_column = flags.task_column;
        options.after_column = flags.after_column;
        options.case_column = flags.case_column;
        options.order_column = flags.order_column;
        options.duration_column = flags.duration_column;
        options.release_column = flags.release_column;
        options.due_column = flags.due_column;
        options.setup_column = flags.setup_column;
        options.quantity_column = flags.quantity_column;
        options.lag_column = flags.lag_column;
        options.within = flags.within;
        options.label_column = flags.label_column;
        options.data_column = flags.data_column;
        options.lifecycle_column = flags.lifecycle_column;
        options.outline_column = flags.outline_column;
        options.date_order = flags.date_order;
        options.dots = flags.dots;
        options.letter_case = flags.letter_case;
        options.no_agent = flags.no_agent;
        options.shared = flags.shared;
        options.before_column = flags.before_column;
        options.start_column = flags.start_column;
        options.end_column = flags.end_column;
        options.day_length = flags.day_length;
        options.skip_links = flags.skip_links;
        options.bridge = flags.bridge;
        options.first_row = flags.first_row;
        options.equal_steps = flags.equal_steps;
        options.same_id = flags.same_id;
        options.empty_cases = flags.empty_cases;
        options.empty_rows = flags.empty_rows;
        options
    }
}

/// Each value of a flag, with its name and any other spellings, and its help.
type Choices<T> = &'static [(T, &'static [&'static str], &'static str)];

const FORMATS: Choices<Format> = &[
    (Format::Json, &["json"], "Agents, tasks and precedences"),
    (Format::Csv, &["csv", "tsv"], "A task table, routes or an event log"),
    (Format::Xlsx, &["xlsx"], "The same in a workbook"),
    (Format::Xes, &["xes"], "An event log in XML"),
    (Format::Jsp, &["jsp", "fjs"], "A job shop"),
    (Format::Graph, &["graph"], "A PACE 2022 digraph"),
];
const LAYOUTS: Choices<Layout> = &[
    (Layout::Plain, &["plain"], "The OR-Library's: a machine and a duration for each step"),
    (
        Layout::Flexible,
        &["flexible"],
        "The number of steps, then for each the number of machines and those with their durations",
    ),
    (Layout::Taillard, &["taillard"], "A table of durations, then one of machines"),
];
const DATE_ORDERS: Choices<DateOrder> = &[
    (DateOrder::Dmy, &["dmy"], "Day first"),
    (DateOrder::Mdy, &["mdy"], "Month first"),
    (DateOrder::Ymd, &["ymd"], "Year first"),
];
const DOTS: Choices<Dots> = &[
    (Dots::Decimal, &["decimal"], "1.10 is 1.1, and comes before 1.9"),
    (Dots::Levels, &["levels"], "1.10 is the tenth step of 1, and comes after 1.9"),
    (Dots::Thousands, &["thousands"], "1.100 is eleven hundred, and a comma parts the decimals"),
];
const LETTER_CASES: Choices<LetterCase> = &[
    (LetterCase::Ignore, &["ignore"], "They are the same, and the first spelling is used"),
    (LetterCase::Keep, &["keep"], "They are different"),
];
const SHARINGS: Choices<Shared> = &[
    (
        Shared::First,
        &["first"],
        "The first of them does the task, and the others are not held up by it",
    ),
    (Shared::Whole, &["whole"], "The whole cell is the name of one agent"),
    (Shared::Any, &["any"], "Any one of them does the task, and solving chooses which"),
];
const SKIPPED_LINKS: Choices<SkippedLinks> = &[
    (SkippedLinks::OtherKinds, &["other-kinds"], "Those that do not run from a finish to a start"),
    (SkippedLinks::Unknown, &["unknown"], "Those that name a task which the table lacks"),
];
const SAME_IDS: Choices<SameId> = &[
    (SameId::Join, &["join"], "They are one task"),
    (SameId::Split, &["split"], "Each is a task, and a link to the ID waits for all of them"),
];
const EMPTY_CASES: Choices<EmptyCases> = &[
    (EmptyCases::Above, &["above"], "It belongs to the case above it"),
    (EmptyCases::Skip, &["skip"], "It is left out"),
];
const EMPTY_ROWS: Choices<EmptyRows> = &[
    (EmptyRows::Count, &["count"], "Empty rows have numbers too"),
    (EmptyRows::Skip, &["skip"], "Only the rows that hold something have"),
];
const FIRST_ROWS: Choices<FirstRow> = &[
    (FirstRow::Zero, &["0"], "As for the summary of a whole project"),
    (FirstRow::One, &["1"], "As usual"),
];
const EQUAL_STEPS: Choices<EqualSteps> = &[
    (EqualSteps::Chain, &["chain"], "They follow each other in the order of the file"),
    (
        EqualSteps::Parallel,
        &["parallel"],
        "None waits for another, and the next step waits for them all",
    ),
];

fn one_of<T: Copy + Send + Sync>(choices: Choices<T>) -> impl TypedValueParser<Value = T> {
    let values = choices
        .iter()
        .map(|(_, names, help)| PossibleValue::new(names[0]).aliases(&names[1..]).help(help));
    PossibleValuesParser::new(values).try_map(|given| {
        let is_given = |name: &&str| name.eq_ignore_ascii_case(&given);
        let choice = choices.iter().find(|(_, names, _)| names.iter().any(is_given));
        choice.map(|&(value, ..)| value).ok_or("not a known value")
    })
}

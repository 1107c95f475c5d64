//! Task tables, routes and event logs, as spreadsheets, planning tools and process mining save them.
//!
//! `grid` turns bytes into cells. `infer` decides on a [`Reading`] of those, and asks where another one
//! fits too and builds another instance. `build` makes the instance, and guesses nothing.

mod build;
mod context;
mod grid;
mod infer;
mod reading;
mod values;

use std::collections::HashSet;

use anyhow::Result;
use context::{Table, Times};
pub(crate) use grid::cells::{folded, tidy};
pub(crate) use grid::delimited::Start;
pub(crate) use grid::header_line::find_header;
pub(crate) use grid::rows::{Grid, ROW_GROUP, UNCOMPUTED, ensure_within_limits};
use grid::vocabulary::{AGENT, FURTHER_AGENT};
use reading::Reading;

use crate::instance::Instance;
use crate::messages::Remarks;
use crate::options::Options;
use crate::time::DateOrder;
use crate::time::timestamps::moment;

/// The usual headers over agents, the most telling first.
pub(crate) const AGENT_HEADERS: [&str; 2] = [AGENT, FURTHER_AGENT];

/// The instance, and the flags that say its whole reading. What is `typed` is obeyed or refused. That and the rest of what is `given` is beyond doubt, while
/// what is `preferred` is only tried first. `has_hours` says whether agents will be given any. `former` is the instance of a stored solution.
pub(crate) fn read(
    grid: &Grid,
    [typed, given, preferred]: [&Options; 3],
    has_hours: bool,
    former: Option<&Instance>,
    remarks: &Remarks,
) -> Result<(Instance, Options)> {
    let table = Table { grid, headers: &grid.headers, remarks, former, times: &Times::default() };
    let reading = Reading { has_hours, ..infer::reading(table, given, preferred)? };
    reading.ensure_obeys(typed, &grid.headers)?;
    let flags = Options { date_order: proven_date_order(grid, &reading), ..Options::default() };
    Ok((build::instance(table, &reading)?, reading.flags(&grid.headers).or(&flags)))
}

/// If one of day first and month first fits the dates that order the cases, and the other does not.
fn proven_date_order(grid: &Grid, reading: &Reading) -> Option<DateOrder> {
    let dates =
        grid.filled(*reading.order().first()?).filter_map(|(_, cell)| cell.split(' ').next());
    let dates = HashSet::<_>::from_iter(
        dates.filter(|date| date.find(['/', '.', '-']).is_some_and(|first| first < 3)),
    );
    let fits = |order| dates.iter().all(|date| moment(date, order, true).is_some());
    match [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd].map(fits) {
        [true, false, false] => Some(DateOrder::Dmy),
        [false, true, false] => Some(DateOrder::Mdy),
        _ => None,
    }
}

//! Notes the columns that state times and are not used, so that no promise leaves them out in silence.

use crate::flag::{Flag, LAG_COLUMN, QUANTITY_COLUMN, SETUP_COLUMN};
use crate::instance::{Days, Instance};
use crate::table::context::Table;
use crate::table::grid::vocabulary::{LAG_HINTS, QUANTITY_HINTS, SETUP_HINTS};
use crate::table::reading::{Length, Reading};
use crate::time::{Amount, Unit, decimal, names_days};

pub(super) fn note(instance: &mut Instance, table: Table, reading: &Reading) {
    let (Table { grid, headers, .. }, Reading { cells: given, length, .. }) = (table, reading);
    let (used, caveats) = (reading.columns(), &mut instance.caveats);
    let unused = |flag: &Option<String>, hints: &str| {
        let is_amount = |cell: &str| {
            let amount = Amount::parse(&cell.trim_start_matches('+').replace(',', "."), decimal);
            amount.is_some_and(|amount| amount.billionths > 0)
        };
        let mut columns =
            (0..headers.width()).filter(|column| flag.is_none() && !used.contains(column));
        columns.find(|&column| {
            headers.mentions(column, hints) && grid.filled(column).any(|(_, cell)| is_amount(cell))
        })
    };
    let choice = |column, what: &str, flag: Flag| {
        format!(
            "{} may hold {what}, and is not counted; give {}, or {flag} \"\" to leave it out",
            headers.quoted(column),
            headers.flag(flag, column)
        )
    };
    caveats.questions.extend(
        unused(&given.lag_column, LAG_HINTS).map(|column| choice(column, "lags", LAG_COLUMN)),
    );
    // From a start to an end, set-up and quantity are counted already.
    let Length::Column(durations) = *length else { return };
    let is_named = given.duration_column.is_some();
    let set_ups = unused(&given.setup_column, SETUP_HINTS)
        .map(|column| choice(column, "set-up times", SETUP_COLUMN));
    let quantities = unused(&given.quantity_column, QUANTITY_HINTS).map(|column| {
        choice(column, "the quantities that the durations are for each of", QUANTITY_COLUMN)
    });
    (if is_named { &mut caveats.warnings } else { &mut caveats.questions }).extend(set_ups);
    caveats.warnings.extend(quantities);

    let are_bare_days = headers.unit(durations) >= Unit::Day;
    let may_be_days =
        |cell: &&str| cell.contains(['d', 'D', 'w', 'W']) && names_days(&cell.replace(',', "."));
    let mut days = grid
        .filled(durations)
        .map(|(_, cell)| cell)
        .filter(|cell| are_bare_days || may_be_days(cell))
        .peekable();
    caveats.days = match days.peek() {
        None => Days::None,
        Some(_) if given.day_length.is_none() => Days::Whole,
        Some(_) => {
            if days.all(Amount::is_elapsed) {
                Days::Whole
            } else {
                Days::Working
            }
        }
    };
}

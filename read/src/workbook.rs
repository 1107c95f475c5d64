//! Workbooks in the xlsx format, of which one sheet is read as a table.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::sync::LazyLock;

use anyhow::{Context, Result, bail, ensure};
use calamine::{DataRef, ExcelDateTime, Reader, SheetType, Xlsx};
use regex_lite::Regex;
use zip::ZipArchive;

use crate::bytes::{MAX_BYTES, ensure_unpacks_to};
use crate::instance::Instance;
use crate::options::Options;
use crate::remarks::Remarks;
use crate::table::{self, Grid, Row, ensure_few_cells};
use crate::text::{flag, listing, quoted};

const DAMAGED: &str = "this is no xlsx workbook that can be opened; save the sheet as CSV";

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(crate) fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub(crate) fn parse(
    bytes: &[u8],
    wanted: Option<&str>,
    options: &Options,
    remarks: &Remarks,
) -> Result<Instance> {
    ensure_modest(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).context(DAMAGED)?;
    let sheets =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<_> = sheets.map(|sheet| sheet.name.clone()).collect();
    let all = listing(names.iter().map(|name| quoted(name)));
    let is_wanted =
        |name: &&String| wanted.is_none_or(|wanted| name.to_lowercase() == wanted.to_lowercase());

    let (mut chosen, mut first_error, mut size) = (None::<(&String, Sheet)>, None, 0);
    for name in names.iter().filter(is_wanted) {
        let about = || format!("sheet {}", quoted(name));
        let sheet = Sheet::read(&mut workbook, name, &mut size).with_context(about)?;
        match (table::find_header(&sheet.rows, options).with_context(about), &chosen) {
            (Ok(_), None) => chosen = Some((name, sheet)),
            (Ok(_), Some((first, _))) => bail!(
                "more than one of the sheets {all} holds a table; give {} or {}",
                flag("--sheet", first),
                flag("--sheet", name)
            ),
            (Err(error), _) if !sheet.rows.is_empty() => _ = first_error.get_or_insert(error),
            (Err(_), _) => {}
        }
    }
    let Some((name, Sheet { mut rows, first_unworked })) = chosen else {
        return Err(first_error.with_context(|| match wanted {
            Some(wanted) => {
                format!("no sheet {} has any cells; the sheets are {all}", quoted(wanted))
            }
            None => "the workbook is empty".into(),
        })?);
    };
    let others = names.iter().filter(|other| *other != name).map(|other| quoted(other));
    remarks.note(match names.len() {
        1 => format!("read sheet {}", quoted(name)),
        _ => format!("read sheet {}, and left out {}", quoted(name), listing(others)),
    });
    let body = rows.split_off(table::find_header(&rows, options)? + 1);
    let grid = Grid::new(&rows[rows.len() - 1], body);
    if let Some(line) = first_unworked {
        bail!(
            "line {line}: a formula has no stored result; open the workbook in a spreadsheet and save it"
        );
    }
    table::read(&grid, options, remarks)
}

/// Counts what really comes out, as the sizes that an archive states may be false.
fn ensure_modest(bytes: &[u8]) -> Result<()> {
    // The parser reserves room for as many strings as this announces, before it has seen one.
    static HUGE_COUNT: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"uniqueCount\s*=\s*["']\s*0*[1-9]\d{8}"#).expect("a valid pattern")
    });
    let (mut archive, mut size) = (ZipArchive::new(Cursor::new(bytes)).context(DAMAGED)?, 0);
    for at in 0..archive.len() {
        let mut part = Vec::new();
        let packed = archive.by_index(at).context(DAMAGED)?;
        size += packed.take(MAX_BYTES - size + 1).read_to_end(&mut part).context(DAMAGED)? as u64;
        ensure_unpacks_to(size)?;
        let text = String::from_utf8_lossy(&part);
        let mut counts = text.match_indices("uniqueCount").take(1);
        ensure!(
            !counts.any(|(at, _)| HUGE_COUNT.is_match(text[at..].split('>').next().unwrap_or(""))),
            DAMAGED
        );
    }
    Ok(())
}

struct Sheet {
    rows: Vec<Row>,
    /// The line of a formula that was never worked out. Taking it as empty could lose a link.
    first_unworked: Option<usize>,
}

impl Sheet {
    /// `size` counts the text of all sheets, since cells can share one long string.
    fn read(workbook: &mut Workbook, name: &str, size: &mut u64) -> Result<Self> {
        let (mut cells, mut first_unworked) = (BTreeMap::<(u32, u32), String>::new(), None);
        let mut count = |text: &str| {
            const UPKEEP_OF_A_CELL: u64 = 16;
            *size += UPKEEP_OF_A_CELL + text.len() as u64;
            ensure_unpacks_to(*size)
        };
        let mut reader = workbook.worksheet_cells_reader(name).context(DAMAGED)?;
        while let Some(cell) = reader.next_cell_with_formula_metadata().context(DAMAGED)? {
            if cell.formula.is_some() && cell.value == DataRef::Empty {
                first_unworked.get_or_insert(cell.pos.0 as usize + 1);
            }
            let text = text_of(cell.value);
            if !text.is_empty() {
                count(&text)?;
                cells.insert(cell.pos, text);
            }
        }
        drop(reader);
        // A cell that is merged downward holds for each of its rows.
        for area in workbook.merge_cells_by_sheet_name(name).context(DAMAGED)? {
            let Some(text) = cells.get(&area.start).cloned() else { continue };
            for row in area.start.0..=area.end.0 {
                count(&text)?;
                cells.insert((row, area.start.1), text.clone());
            }
        }
        Ok(Self { rows: rows_of(cells)?, first_unworked })
    }
}

fn rows_of(cells: BTreeMap<(u32, u32), String>) -> Result<Vec<Row>> {
    let (mut rows, mut count) = (Vec::<Row>::new(), 0);
    for ((row, column), text) in cells {
        let line = row as usize + 1;
        if rows.last().is_none_or(|last| last.line != line) {
            rows.push(Row { line, cells: Default::default() });
        }
        let last = rows.len() - 1;
        let cells = &mut rows[last].cells;
        let gap = column as usize - cells.len();
        count += gap + 1;
        ensure_few_cells(count)?;
        cells.extend(std::iter::repeat_n("", gap).chain([text.as_str()]));
    }
    Ok(rows)
}

fn text_of(value: DataRef) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        // A spreadsheet shows 15 digits, and the rest is the noise of its sums.
        DataRef::Float(number) => format!("{number:.14e}").parse().unwrap_or(number).to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
        DataRef::SharedString(text) => text.into(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::DateTime(moment) => moment_text(&moment),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

fn moment_text(moment: &ExcelDateTime) -> String {
    /// The day after 31 December 9999.
    const END_OF_DAYS: f64 = 2_958_466.0;
    let days = moment.as_f64();
    if !(0.0..END_OF_DAYS).contains(&days) {
        return days.to_string();
    }
    let clock = |milliseconds: u64| {
        let (minutes, seconds) = (milliseconds / 60_000, milliseconds / 1_000 % 60);
        let time = format!("{:02}:{:02}", minutes / 60, minutes % 60);
        match milliseconds % 1_000 {
            0 if seconds == 0 => time,
            0 => format!("{time}:{seconds:02}"),
            fraction => format!("{time}:{seconds:02}.{fraction:03}"),
        }
    };
    if moment.is_duration() || days < 1.0 {
        return clock((days * 86_400_000.0).round() as u64);
    }
    let (year, month, day, hour, minute, second, millisecond) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let seconds = (u64::from(hour) * 60 + u64::from(minute)) * 60 + u64::from(second);
    match 1_000 * seconds + u64::from(millisecond) {
        0 => date,
        time => format!("{date} {}", clock(time)),
    }
}

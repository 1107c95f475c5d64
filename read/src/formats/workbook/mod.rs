//! Workbooks in the xlsx format, of which one sheet is read as a table.

mod cells;
mod marks;

use std::io::{Cursor, Read};
use std::sync::LazyLock;

use anyhow::{Context, Result, ensure};
use calamine::{Reader, SheetType, SheetVisible, Xlsx};
use marks::Marks;
use regex_lite::Regex;
use zip::ZipArchive;

use crate::flag::SHEET;
use crate::input::{MAX_BYTES, ensure_unpacks_to};
use crate::messages::{Remarks, ask, at_lines};
use crate::options::Options;
use crate::table::{Grid, ROW_GROUP, find_header};
use crate::text::{listing, quoted};

const DAMAGED: &str = "this is no xlsx workbook that can be opened; save the sheet as CSV";

pub(crate) fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// That of the one visible sheet with known headers, or else of the one with the most rows.
pub(crate) fn grid(bytes: &[u8], options: &Options, remarks: &Remarks) -> Result<Grid> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).context(DAMAGED)?;
    let sheets =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let sheets = Vec::from_iter(
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)),
    );
    let all = listing(sheets.iter().map(|(name, _)| quoted(name)));
    let is_wanted = |(name, is_visible): &&(String, bool)| {
        options
            .sheet
            .as_ref()
            .map_or(*is_visible, |wanted| name.to_lowercase() == wanted.to_lowercase())
    };
    let (mut best, mut size) = (None::<(bool, &String, Grid, Marks)>, 0);
    for (name, _) in sheets.iter().filter(is_wanted) {
        let about = || format!("sheet {}", quoted(name));
        let marks = Marks::read(bytes, name).context(DAMAGED).with_context(about)?;
        let mut grid = cells::grid(&mut workbook, name, &marks, &mut size).with_context(about)?;
        let Ok(header) = find_header(&grid, options) else { continue };
        grid.take_header(header);
        let is_known = grid.headers.ensure_enough(options).is_ok();
        match &best {
            Some((true, first, ..)) if is_known => {
                let [one, other] = [first, name].map(|name| SHEET.with(name));
                let doubt = format!(
                    "more than one of the sheets {all} holds a table; give {one} or {other}"
                );
                return Err(ask(doubt, |answer| answer.sheet = Some(first.to_string())));
            }
            Some((was_known, _, other, _))
                if (*was_known, other.len()) >= (is_known, grid.len()) => {}
            _ => best = Some((is_known, name, grid, marks)),
        }
    }
    let (_, name, mut grid, marks) = best.with_context(|| match &options.sheet {
        Some(wanted) => format!("no sheet {} has any cells; the sheets are {all}", quoted(wanted)),
        None => format!(
            "no visible sheet has any cells; the sheets are {all}, and {SHEET} takes a hidden one"
        ),
    })?;
    let others = sheets.iter().filter(|(other, _)| other != name).map(|(other, _)| quoted(other));
    remarks.note(match sheets.len() {
        1 => format!("read sheet {}", quoted(name)),
        _ => format!("read sheet {}, and left out {}", quoted(name), listing(others)),
    });
    let hidden = grid.lines_where(|row| marks.hidden_lines.contains(&grid.line(row)));
    if !hidden.is_empty() {
        remarks
            .note(format!("hidden rows are read like the others, in {}", at_lines("row", &hidden)));
    }
    if !marks.levels.is_empty() {
        grid.name_last_column(ROW_GROUP);
    }
    Ok(grid)
}

/// Counts what really comes out, as the sizes that an archive states may be false.
pub(crate) fn ensure_modest(bytes: &[u8]) -> Result<()> {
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

//! The rows below a header.

use anyhow::{Result, bail, ensure};
use csv::StringRecord;

use super::cells::{END_MARK, reader, tidy};
use super::columns::Shape;
use super::header::Header;
use crate::text::quoted;

pub(super) struct Row {
    pub(super) line: usize,
    pub(super) cells: StringRecord,
}

impl Row {
    pub(super) fn cell(&self, column: usize) -> String {
        tidy(self.cells.get(column).unwrap_or(""))
    }

    pub(super) fn required(&self, column: usize, header: &Header) -> Result<String> {
        let cell = self.cell(column);
        ensure!(
            !cell.is_empty(),
            "line {}: column {} is empty",
            self.line,
            quoted(&header.names[column])
        );
        Ok(cell)
    }
}

/// The rows that hold data: not the empty ones, nor the header again where files were joined.
pub(super) fn below(header: &Header) -> impl Iterator<Item = Result<Row>> {
    let width = header.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    // Predecessors that were typed without quotes run on into further cells.
    let may_run_on = matches!(header.shape, Shape::Tasks { after, .. } if after + 1 == width);
    let records = reader(header.text, header.delimiter).into_records().skip(1);
    let rows = records.map(move |record| {
        let cells = record?;
        let position =
            cells.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        // The parser counts a row from before the empty lines above it.
        let skipped =
            header.text.bytes().skip(position.1).take_while(|&byte| byte == b'\n').count();
        let row = Row { line: header.line + position.0 - 1 + skipped, cells };
        if row.cells.iter().any(|cell| cell.ends_with(END_MARK)) {
            bail!("line {}: a quote is opened and never closed", row.line);
        }
        let is_header = || (0..width).all(|column| row.cell(column) == header.names[column]);
        if row.cells.iter().all(|cell| tidy(cell).is_empty()) || is_header() {
            return Ok(None);
        }
        let surplus =
            (header.names.len()..row.cells.len()).find(|&column| !row.cell(column).is_empty());
        if let Some(column) = surplus.filter(|_| !may_run_on) {
            bail!(
                "line {}: {} has no column; put quotes around a cell that holds {:?}",
                row.line,
                quoted(&row.cell(column)),
                char::from(header.delimiter)
            );
        }
        Ok(Some(row))
    });
    rows.filter_map(Result::transpose)
}

use std::io::{Cursor, Read, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use serde_json::json;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::{convert, table};

const PLAN: &str = "Week 3\n\nID,Name,Owner,Predecessors\n1,pour,A,\n2,roof,B,1\n";

/// Sheets by name, from text with commas. Numbers are stored as numbers.
fn workbook(sheets: &[(&str, &str)]) -> Workbook {
    let mut workbook = Workbook::new();
    for (name, text) in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        for (row, line) in (0..).zip(text.lines()) {
            for (column, cell) in (1..).zip(line.split(',')) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number),
                    Err(_) => sheet.write(row, column, cell),
                }
                .unwrap();
            }
        }
    }
    workbook
}

fn saved(sheets: &[(&str, &str)]) -> Vec<u8> {
    workbook(sheets).save_to_buffer().unwrap()
}

/// The workbook with some of its XML replaced.
fn edited(bytes: &[u8], old: &str, new: &str) -> Vec<u8> {
    let (mut archive, mut copy) =
        (ZipArchive::new(Cursor::new(bytes)).unwrap(), ZipWriter::new(Cursor::new(Vec::new())));
    for at in 0..archive.len() {
        let (mut part, mut text) = (archive.by_index(at).unwrap(), String::new());
        part.read_to_string(&mut text).unwrap();
        copy.start_file(part.name().unwrap(), SimpleFileOptions::default()).unwrap();
        copy.write_all(text.replace(old, new).as_bytes()).unwrap();
    }
    copy.finish().unwrap().into_inner()
}

#[test]
fn the_one_sheet_with_a_table_is_read_as_its_csv_would_be() {
    let bytes = saved(&[("About", "Made by the office"), ("Empty", ""), ("Plan", PLAN)]);
    let outcome = convert("a.xlsx", bytes, "")
        .remarks(&["read sheet \"Plan\", and left out \"About\" and \"Empty\""]);
    assert_eq!(outcome.json(0), table(PLAN, "").json(0));
    convert("a.xlsx", saved(&[("Plan", &PLAN.replace("B,1", "B,9"))]), "")
        .refuses(&["line 5", "unknown task \"9\""]);
    convert("a.xlsx", saved(&[("Plan", &PLAN.replace("Owner", "Wer"))]), "")
        .refuses(&["\"Plan\"", "--agent-column"]);
}

#[test]
fn of_two_sheets_with_tables_one_must_be_picked() {
    let bytes = saved(&[("Plan", PLAN), ("Old plan", "case,agent\np,X")]);
    convert("a.xlsx", &bytes, "").refuses(&["--sheet Plan or --sheet \"Old plan\""]);
    convert("a.xlsx", &bytes, "--sheet New").refuses(&["\"New\"", "\"Plan\" and \"Old plan\""]);
    assert_eq!(convert("a.xlsx", &bytes, "--sheet \"old plan\"").instance(), "X: p.1 | ");
}

#[test]
fn dates_durations_and_merged_cells_keep_their_meaning() {
    let mut workbook = workbook(&[("Log", "case,agent,time,duration\n,A\n,B")]);
    let sheet = workbook.worksheet_from_index(0).unwrap();
    sheet.merge_range(1, 1, 2, 1, "p", &Format::new()).unwrap();
    for (row, moment, days) in
        [(1, "2025-02-01T00:15:00", 1.25), (2, "2025-01-02T23:30:30", 0.03125)]
    {
        let moment = ExcelDateTime::parse_from_str(moment).unwrap();
        sheet
            .write_with_format(row, 3, &moment, &Format::new().set_num_format("d/m/yy h:mm"))
            .unwrap();
        sheet.write_with_format(row, 4, days, &Format::new().set_num_format("[h]:mm")).unwrap();
    }
    let file = convert("a.xlsx", workbook.save_to_buffer().unwrap(), "").json(0);
    assert_eq!(file["labels"], json!({"p.1": "2025-01-02 23:30:30", "p.2": "2025-02-01 00:15"}));
    assert_eq!(file["durations"], json!({"p.1": "45 min", "p.2": "1800 min"}));
}

#[test]
fn a_workbook_that_would_lose_a_link_or_take_all_memory_is_refused() {
    let bytes = saved(&[("Plan", PLAN)]);
    let link = r#"<c r="E5"><v>1</v></c>"#;
    let huge_merge = r#"</sheetData><mergeCells><mergeCell ref="B1:B1048576"/></mergeCells>"#;
    for (bytes, cause) in [
        (
            edited(&bytes, link, r#"<c r="E5"><f>B4</f><v></v></c>"#),
            "line 5: a formula has no stored result",
        ),
        (edited(&bytes, link, r#"<c r="E5" t="e"><v>#REF!</v></c>"#), "unknown task \"#REF!\""),
        (edited(&bytes, "uniqueCount=\"", "uniqueCount=\"99999999999"), "no xlsx workbook"),
        (
            edited(&edited(&bytes, "Week 3", &"x".repeat(1 << 16)), "</sheetData>", huge_merge),
            "limit of 512 MiB",
        ),
        (bytes[..bytes.len() / 2].to_vec(), "no xlsx workbook"),
    ] {
        convert("a.xlsx", bytes, "").refuses(&[cause]);
    }
}

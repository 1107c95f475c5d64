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

const PHASES: &str =
    "ID,Vorgang,Owner,After\n1,cut,A,\n2,Finishing,,1\n3,sand,B,\n4,paint,B,\n5,ship,A,2";

#[test]
fn summaries_are_shown_by_indents_or_by_row_groups_above_or_below() {
    let mut indented = workbook(&[("Plan", PHASES)]);
    for (row, name) in [(3, "sand"), (4, "paint")] {
        let sheet = indented.worksheet_from_index(0).unwrap();
        sheet.write_with_format(row, 2, name, &Format::new().set_indent(1)).unwrap();
    }
    let below =
        "ID,Vorgang,Owner,After\n1,cut,A,\n3,sand,B,\n4,paint,B,\n2,Finishing,,1\n5,ship,A,2";
    let grouped = [(PHASES, 3), (below, 2)].map(|(text, first)| {
        let mut workbook = workbook(&[("Plan", text)]);
        workbook.worksheet_from_index(0).unwrap().group_rows_collapsed(first, first + 1).unwrap();
        workbook
    });
    for mut workbook in grouped.into_iter().chain([indented]) {
        let outcome = convert("a.xlsx", workbook.save_to_buffer().unwrap(), "");
        assert_eq!(outcome.instance(), "A: 1 5 | B: 3 4 | 1<3 1<4 3<5 4<5");
    }
}

#[test]
fn a_group_in_the_first_row_shows_that_summaries_are_below() {
    let plan = "ID,Owner,After\n1,A,\n2,Lead,\n3,B,2\n4,B,\n5,Lead,\n6,A,5";
    let mut workbook = workbook(&[("Plan", plan)]);
    for row in [1, 4] {
        workbook.worksheet_from_index(0).unwrap().group_rows(row, row).unwrap();
    }
    let bytes = workbook.save_to_buffer().unwrap();
    let outcome = convert("a.xlsx", bytes, "--outline-column \"row group\"");
    assert_eq!(outcome.instance(), "A: 1 6 | B: 3 4 | 1<3 4<6");
}

#[test]
fn a_hidden_sheet_is_read_only_by_its_name_and_hidden_rows_with_a_note() {
    let mut workbook = workbook(&[("Plan", PLAN), ("Template", "case,agent\np,X")]);
    workbook.worksheet_from_index(1).unwrap().set_hidden(true);
    workbook.worksheet_from_index(0).unwrap().set_row_hidden(4).unwrap();
    let bytes = workbook.save_to_buffer().unwrap();
    assert_eq!(
        convert("a.xlsx", &bytes, "").remarks(&["hidden rows", "line 5"]).instance(),
        "A: 1 | B: 2 | 1<2"
    );
    assert_eq!(convert("a.xlsx", &bytes, "--sheet Template").instance(), "X: p.1 | ");
}

#[test]
fn a_fault_counts_only_in_a_cell_that_is_used() {
    let bytes = saved(&[("Plan", "ID,Owner,After,Hours,Cost\n1,A,,7,80\n2,B,1,8,90")]);
    let with = |place: &str, value: u8, cell: &str| {
        let bytes = edited(
            &bytes,
            &format!(r#"<c r="{place}"><v>{value}</v></c>"#),
            &format!(r#"<c r="{place}"{cell}</c>"#),
        );
        convert("a.xlsx", bytes, "")
    };
    for cell in ["><f>X1</f><v>0</v>", "><f>X1</f>", r#" t="e"><f>X1</f><v>#CALC!</v>"#] {
        assert_eq!(with("F2", 80, cell).instance(), "A: 1 | B: 2 | 1<2");
        with("D3", 1, cell).refuses(&["line 3", "\"After\""]);
    }
    with("E2", 7, "><f>X1</f><v>0</v>").refuses(&["line 2", "no stored result", "\"Hours\""]);
    assert_eq!(with("E2", 7, "><f>X1</f><v>6</v>").json(0)["durations"]["1"], "6 h");
}

#[test]
fn ids_that_a_workbook_holds_as_one_number_are_not_joined() {
    let plan = "ID,Name,Owner,After\n1.1,cut,A,\n1.2,sand,B,1.1\n1.10,mount,A,";
    convert("a.xlsx", saved(&[("Plan", plan)]), "")
        .refuses(&["line 4", "\"1.1\" is also on line 2"]);
}

#[test]
fn times_of_day_may_run_past_midnight() {
    let mut workbook = workbook(&[("Log", "case,agent,timestamp\np,A\np,B")]);
    for (row, days) in [(1, 1.125), (2, 0.875)] {
        let sheet = workbook.worksheet_from_index(0).unwrap();
        sheet.write_with_format(row, 3, days, &Format::new().set_num_format("h:mm")).unwrap();
    }
    let file = convert("a.xlsx", workbook.save_to_buffer().unwrap(), "").json(0);
    assert_eq!(file["labels"], json!({"p.1": "21:00", "p.2": "27:00"}));
}

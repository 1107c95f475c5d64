//! What a workbook knows of a sheet beside the values, and the parser of values does not pass on.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io::{BufReader, Cursor};

use anyhow::{Context, Result};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

/// A cell is known by its row and column, from 0.
#[derive(Default)]
pub(super) struct Marks {
    /// The workbook asks for all its formulas to be computed when it is opened.
    pub(super) is_uncomputed: bool,
    pub(super) hidden_lines: HashSet<usize>,
    /// By line, of the rows that are grouped.
    pub(super) levels: HashMap<usize, u8>,
    pub(super) indents: HashMap<(u32, u32), u8>,
    pub(super) errors: BTreeMap<(u32, u32), String>,
}

struct Tag<'a>(&'a BytesStart<'a>);

impl Tag<'_> {
    fn is(&self, name: &str) -> bool {
        self.0.local_name().as_ref() == name
    }

    fn text(&self, name: &str) -> Option<String> {
        let found = self
            .0
            .attributes()
            .flatten()
            .find(|attribute| attribute.key.local_name().as_ref() == name)?;
        Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into())
    }

    fn number<T: std::str::FromStr>(&self, name: &str) -> Option<T> {
        self.text(name)?.parse().ok()
    }

    fn has(&self, switch: &str) -> bool {
        self.text(switch).is_some_and(|value| value == "1" || value == "true")
    }
}

/// Calls `visit` for each element of the part whose path ends so. A missing part has none.
fn scan(bytes: &[u8], path: &str, mut visit: impl FnMut(Tag)) -> Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    let is_meant =
        |name: &str| name.replace('\\', "/").to_lowercase().ends_with(&path.to_lowercase());
    let Some(at) = (0..archive.len()).find(|&at| {
        archive.by_index(at).is_ok_and(|part| part.name().is_ok_and(|name| is_meant(&name)))
    }) else {
        return Ok(());
    };
    let (mut reader, mut buffer) =
        (Reader::from_reader(BufReader::new(archive.by_index(at)?)), Vec::new());
    reader.config_mut().check_end_names = false;
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer)? {
            Event::Start(tag) | Event::Empty(tag) => visit(Tag(&tag)),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

impl Marks {
    pub(super) fn read(bytes: &[u8], sheet: &str) -> Result<Self> {
        let (mut marks, mut id, mut path) = (Self::default(), None, None);
        scan(bytes, "/workbook.xml", |tag| {
            marks.is_uncomputed |= tag.is("calcPr") && tag.has("fullCalcOnLoad");
            if tag.is("sheet") && tag.text("name").as_deref() == Some(sheet) {
                id = tag.text("id");
            }
        })?;
        scan(bytes, "/workbook.xml.rels", |tag| {
            if id.is_some() && tag.text("Id") == id {
                path = tag.text("Target");
            }
        })?;
        let (path, indents) = (path.context("the sheet has no part")?, indents_of_styles(bytes)?);
        let (mut row, mut column) = (u32::MAX, u32::MAX);
        scan(bytes, path.trim_start_matches(['/', '.']), |tag| {
            if tag.is("row") {
                (row, column) = (
                    tag.number::<u32>("r")
                        .map_or(row.wrapping_add(1), |line| line.saturating_sub(1)),
                    u32::MAX,
                );
                marks.hidden_lines.extend(tag.has("hidden").then_some(row as usize + 1));
                marks.levels.extend(
                    tag.number("outlineLevel")
                        .filter(|&level| level > 0)
                        .map(|level| (row as usize + 1, level)),
                );
            } else if tag.is("c") {
                column = tag.text("r").map_or(column.wrapping_add(1), |place| column_of(&place));
                let indent = tag
                    .number::<usize>("s")
                    .and_then(|style| indents.get(style))
                    .filter(|&&indent| indent > 0);
                marks.indents.extend(indent.map(|&indent| ((row, column), indent)));
                marks.errors.extend(
                    (tag.text("t").as_deref() == Some("e"))
                        .then(|| ((row, column), "#ERROR!".into())),
                );
            }
        })?;
        Ok(marks)
    }
}

/// By the number of a cell's style.
fn indents_of_styles(bytes: &[u8]) -> Result<Vec<u8>> {
    let (mut indents, mut is_for_cells) = (Vec::new(), false);
    scan(bytes, "/styles.xml", |tag| match tag.0.local_name().as_ref() {
        "cellXfs" => is_for_cells = true,
        "cellStyleXfs" | "cellStyles" | "dxfs" | "extLst" => is_for_cells = false,
        "xf" if is_for_cells => indents.push(0),
        "alignment" if is_for_cells => indents
            .last_mut()
            .into_iter()
            .for_each(|last| *last = tag.number("indent").unwrap_or(0)),
        _ => {}
    })?;
    Ok(indents)
}

/// 27 for "AB7".
fn column_of(place: &str) -> u32 {
    let letters = place.bytes().take_while(u8::is_ascii_alphabetic).take(3);
    letters
        .fold(0, |sum, letter| 26 * sum + u32::from(letter.to_ascii_uppercase() - b'A') + 1)
        .saturating_sub(1)
}

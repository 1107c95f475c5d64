//! The links of a task table.

use anyhow::{Error, Result, anyhow};

use super::departed::Dangling;
use super::keys::Keys;
use crate::flag::{AFTER_COLUMN, CASE_COLUMN, SKIP_LINKS, TASK_COLUMN};
use crate::messages::{ask, at_lines};
use crate::options::SkippedLinks;
use crate::table::context::Table;
use crate::table::grid::cells::is_placeholder;
use crate::table::reading::Reading;
use crate::table::values::references::{FINISH_TO_START, Reference, kinds_of_links};
use crate::text::{is_slip, nearest, quoted};

pub(crate) struct Network<'a> {
    pub(crate) keys: Keys<'a>,
    /// Tasks, as before and after.
    pub(crate) links: Vec<(usize, usize)>,
    /// By link.
    pub(crate) mentions: Vec<Mention>,
}

/// Where a link is named, and the lag that follows it there.
pub(crate) struct Mention {
    pub(crate) row: usize,
    pub(crate) lag: Option<String>,
}

impl<'a> Network<'a> {
    pub(crate) fn read(table: Table<'a>, reading: &Reading) -> Result<Self> {
        let (grid, keys, mut links) =
            (table.grid, Keys::new(table.grid, reading, reading.keys), Vec::new());
        let skips = |kind| reading.cells.skip_links.contains(&kind);
        let [mut leading_out, mut unknown, mut other_kinds, mut ranges] = [const { Vec::new() }; 4];
        let mut all_mentions = Vec::new();
        for (at, link) in reading.links.iter().enumerate() {
            let mut mentions = keys.mentions(link.column, usize::MAX);
            // Some tools give the kind of each link a column of its own.
            if let Some(column) = reading.link_kinds {
                for named in
                    std::mem::take(&mut mentions.links).chunk_by(|one, next| one.1 == next.1)
                {
                    let (row, cell) = (named[0].1, grid.cell(named[0].1, column));
                    let kinds = kinds_of_links(cell).unwrap_or_default();
                    for (at, &link) in named.iter().enumerate() {
                        match kinds
                            .get(at)
                            .or(kinds.last())
                            .filter(|&&kind| kind != FINISH_TO_START)
                        {
                            Some(kind) => {
                                mentions.faults.push((row, Reference::OtherKind(cell.into(), kind)))
                            }
                            None => mentions.links.push(link),
                        }
                    }
                }
            }
            for (row, fault) in &mentions.faults {
                let line = grid.line(*row);
                let dangling = |name| Dangling {
                    keys: &keys,
                    former: table.former,
                    row: *row,
                    name,
                    is_successor: link.holds_successors,
                };
                match fault {
                    Reference::Unknown(name) if reading.cells.bridge.contains(name) => {
                        let dangling = dangling(name);
                        for (other, lag) in
                            dangling.ends().ok_or_else(|| dangling.cannot_bridge(line))?
                        {
                            mentions.links.push((other, *row));
                            // A column of lags has the row's own.
                            let lag =
                                lag.filter(|_| reading.lag.is_none()).map(|lag| lag.to_string());
                            mentions.lags.entry((other, *row)).or_default().extend(lag);
                        }
                    }
                    Reference::OtherKind(..) if skips(SkippedLinks::OtherKinds) => {
                        other_kinds.push(line)
                    }
                    Reference::OtherKind(text, kind) => return Err(other_kind(line, text, kind)),
                    // Nothing here waits for a task elsewhere.
                    _ if link.holds_successors && at > 0 => leading_out.push(line),
                    Reference::Unknown(name) if !skips(SkippedLinks::Unknown) => {
                        let unknown =
                            || unknown_task(table, &keys, link.column, line, name, mentions.hits());
                        return Err(dangling(name).offer(line).unwrap_or_else(unknown));
                    }
                    _ => unknown.push(line),
                }
            }
            ranges.extend(mentions.ranges.iter().map(|&row| grid.line(row)));
            let turned =
                |(named, own)| if link.holds_successors { (own, named) } else { (named, own) };
            links.extend(keys.pairs(&mentions).into_iter().map(turned));
            all_mentions.extend(mentions.links.iter().map(|link| Mention {
                row: link.1,
                lag: mentions.lags.get_mut(link).and_then(Vec::pop),
            }));
        }
        for (mut lines, is_loss, what) in [
            (leading_out, false, "successors that the table lacks are left out"),
            (ranges, false, "a range such as 1-3 names all tasks from its first to its last"),
            (unknown, true, "links to tasks that the table lacks are left out"),
            (other_kinds, true, "links that do not run from a finish to a start are left out"),
        ] {
            lines.sort_unstable();
            lines.dedup();
            let told = format!("{what}, in {}", at_lines("row", &lines));
            match is_loss {
                _ if lines.is_empty() => {}
                true => table.remarks.warn(told + "; the result does not hold for those waits"),
                false => table.remarks.note(told),
            }
        }
        Ok(Self { keys, links, mentions: all_mentions })
    }
}

fn unknown_task(
    table: Table,
    keys: &Keys,
    column: usize,
    line: usize,
    name: &str,
    hits: usize,
) -> Error {
    let known = keys.names.iter().map(|name| &**name);
    let remedy = match hits {
        0 => format!("name other columns with {TASK_COLUMN}, {AFTER_COLUMN} or {CASE_COLUMN}"),
        _ => "add the task's row".into(),
    };
    let fault = format!(
        "line {line}: unknown task {} in column {}{}; correct it, or {remedy}. Only if that wait may be lost, give {SKIP_LINKS} unknown",
        quoted(name),
        table.headers.quoted(column),
        nearest(name, known.clone())
    );
    // A slip is to be mended, while an export of a part of a plan has links that lead out of it.
    match hits == 0 || is_placeholder(name) || known.clone().any(|other| is_slip(name, other)) {
        true => anyhow!(fault),
        false => ask(fault, |answer| answer.skip_links = vec![SkippedLinks::Unknown]),
    }
}

fn other_kind(line: usize, text: &str, kind: &str) -> Error {
    let fault = format!(
        "line {line}: {} is a {kind} link, and a precedence runs from a finish to a start; split the task at \
         that point, or make the link finish-to-start, or give {SKIP_LINKS} other-kinds to leave such links out",
        quoted(text)
    );
    ask(fault, |answer| answer.skip_links = vec![SkippedLinks::OtherKinds])
}

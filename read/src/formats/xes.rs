//! Event logs in XES (IEEE 1849), read as a table with a row an event and a column an attribute.

use std::collections::HashSet;

use anyhow::{Context, Result, bail, ensure};
use indexmap::IndexSet;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::input::{Source, ensure_unpacks_to};
use crate::messages::at_lines;
use crate::options::Options;
use crate::table::{Grid, ensure_within_limits, tidy};
use crate::text::quoted;

const CASE: &str = "case:concept:name";
const NAME: &str = "concept:name";
const TIME: &str = "time:timestamp";

#[derive(Default)]
struct Trace {
    line: usize,
    name: String,
    /// Each event's line, and its values by column.
    events: Vec<(usize, Vec<(usize, String)>)>,
}

struct Log {
    columns: IndexSet<String>,
    traces: Vec<Trace>,
    /// The lines of events that belong to no trace.
    strays: Vec<usize>,
}

/// It has no rows if the log has no events.
pub(crate) fn grid(source: &Source, options: &Options) -> Result<Grid> {
    let mut log = Log::parse(source.text())?;
    log.name_traces(source);
    if !log.strays.is_empty() {
        source
            .remarks
            .note(format!("left out {} outside any trace", at_lines("event", &log.strays)));
    }
    let (time, mut grid) = (log.columns.get_index_of(TIME), log.into_grid()?);
    let untimed = time.map(|time| grid.lines_where(|row| grid.cell(row, time).is_empty()));
    if let Some(lines) =
        untimed.as_ref().filter(|lines| !lines.is_empty() && !options.names_order())
    {
        let events = at_lines("event", lines);
        source.remarks.note(format!("no time for {events}, so each trace is taken as written"));
    }
    let is_timed = untimed.is_some_and(|lines| lines.is_empty());
    grid.implied.case_column = Some(CASE.into());
    grid.implied.order_column.push(if is_timed { TIME.into() } else { String::new() });
    Ok(grid)
}

impl Log {
    fn parse(text: &str) -> Result<Self> {
        let mut log =
            Self { columns: IndexSet::from([CASE.into()]), traces: Vec::new(), strays: Vec::new() };
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        let (mut open, mut line, mut counted_to) = (Vec::<Element>::new(), 1, 0);
        let mut has_log = false;
        loop {
            let start = reader.buffer_position() as usize;
            line +=
                text.as_bytes()[counted_to..start].iter().filter(|&&byte| byte == b'\n').count();
            counted_to = start;
            let place = || format!("line {line}");
            match reader.read_event().with_context(place)? {
                Event::Start(tag) => {
                    open.push(log.enter(&tag, open.last().copied(), line).with_context(place)?);
                    has_log = true;
                }
                Event::End(_) => _ = open.pop(),
                Event::Eof if has_log && open.is_empty() => return Ok(log),
                Event::Eof => {
                    bail!("line {line}: the file ends before its log does; is it cut short?")
                }
                _ => {}
            }
        }
    }

    fn enter(&mut self, tag: &BytesStart, parent: Option<Element>, line: usize) -> Result<Element> {
        let attribute = |name| -> Result<Option<String>> {
            let Some(found) = tag.try_get_attribute(name)? else { return Ok(None) };
            Ok(Some(found.normalized_value(XmlVersion::Implicit1_0)?.into()))
        };
        let pair = || anyhow::Ok(attribute("key")?.zip(attribute("value")?));
        let trace = self.traces.last_mut();
        match (parent, tag.local_name().as_ref(), trace) {
            (None, "log", _) => return Ok(Element::Log),
            (None, other, _) => {
                bail!("expected an XES log, found the XML element {}", quoted(other))
            }
            (Some(Element::Log), "trace", _) => {
                self.traces.push(Trace { line, ..Trace::default() });
                return Ok(Element::Trace);
            }
            (Some(Element::Trace), "event", Some(trace)) => {
                trace.events.push((line, Vec::new()));
                return Ok(Element::Event);
            }
            (Some(Element::Log), "event", _) => self.strays.push(line),
            (_, name @ ("trace" | "event"), _) => {
                bail!("this {name} is out of place: a log holds traces, and those hold the events")
            }
            (Some(Element::Trace), _, Some(trace)) => {
                if let Some((_, name)) = pair()?.filter(|(key, _)| key == NAME) {
                    trace.name = tidy(&name).into();
                }
            }
            (Some(Element::Event), _, Some(trace)) => {
                let pair = pair()?.filter(|(key, _)| key != CASE);
                if let Some(((key, value), (_, values))) = pair.zip(trace.events.last_mut()) {
                    values.push((self.columns.insert_full(key).0, value));
                }
            }
            _ => {}
        }
        Ok(Element::Other)
    }

    /// Each trace is a case of its own, even if it has no name or another's.
    fn name_traces(&mut self, source: &Source) {
        let mut taken: HashSet<_> = self.traces.iter().map(|trace| trace.name.clone()).collect();
        let (mut seen, mut renamed) = (HashSet::from([String::new()]), Vec::new());
        for (number, trace) in (1..).zip(&mut self.traces) {
            if !seen.insert(trace.name.clone()) {
                while !taken.insert(trace.name.clone()) {
                    trace.name += &format!("#{number}");
                }
                renamed.push(trace.line);
            }
        }
        if !renamed.is_empty() {
            let traces = at_lines("trace", &renamed);
            source.remarks.note(format!("numbered {traces} without a name of its own"));
        }
    }

    fn into_grid(self) -> Result<Grid> {
        let events: usize = self.traces.iter().map(|trace| trace.events.len()).sum();
        ensure_within_limits(events, events.saturating_mul(self.columns.len()))?;
        let names =
            self.traces.iter().map(|trace| trace.name.len() as u64 * trace.events.len() as u64);
        ensure_unpacks_to(names.sum())?;
        let mut grid = Grid::default();
        grid.push(1, &self.columns)?;
        for trace in self.traces {
            for (line, values) in &trace.events {
                let mut cells = vec![""; self.columns.len()];
                cells[0] = &trace.name;
                for (column, value) in values {
                    let earlier = std::mem::replace(&mut cells[*column], value);
                    ensure!(
                        ["", value].contains(&earlier),
                        "line {line}: the event has two values for {}",
                        quoted(&self.columns[*column])
                    );
                }
                grid.push(*line, cells)?;
            }
        }
        grid.take_header(0);
        Ok(grid)
    }
}

#[derive(Clone, Copy)]
enum Element {
    Log,
    Trace,
    Event,
    /// Attributes and declarations. What is nested in them describes them, and not the event.
    Other,
}

//! Takes in what people say of their progress.

use std::collections::HashMap;

use anyhow::ensure;
use precoord::shared::{Event, Life};
use precoord_read::shared::{Entries, Name, Unused, parse_text, parse_versioned, quoted};
use precoord_read::{File, Parsed};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::Coordinator;
use crate::ledger::Reporter;
use crate::solution::Revision;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Progress<'a> {
    #[serde(rename = "version")]
    _version: Unused,
    #[serde(borrow, default)]
    finished: Vec<Name<'a>>,
    /// With the start of each.
    #[serde(borrow)]
    running: Option<Entries<Name<'a>, Option<&'a RawValue>>>,
}

impl Coordinator {
    /// Where the agents are people, takes `{"finished": [task, …], "running": {task: start}}` in place of
    /// reports. It counts as the whole truth at this moment, so a task that it does not list has not
    /// started, and is cancelled or moved at once. A task that was called finished stays so, unless it
    /// is [settled](Self::settle) otherwise. The [`status`](Self::status) names all that goes against the rules.
    pub fn take_progress(&mut self, file: File) -> Result<Parsed<()>, precoord_read::Error> {
        parse_text(file, |source| {
            let Progress { finished, running, .. } = parse_versioned(source)?;
            let mut said = HashMap::from_iter(
                finished.iter().map(|name| (name.text.to_string(), Event::Ended)),
            );
            for (name, _) in running.iter().flat_map(|running| &running.0) {
                let was = said.insert(name.text.to_string(), Event::Started);
                ensure!(
                    was != Some(Event::Ended),
                    "line {}: task {} is both finished and running",
                    name.line(source),
                    quoted(&name.text)
                );
            }
            let start = |(name, start): &(Name, Option<&RawValue>)| {
                let text = (*start)?.get().trim_matches('"');
                (!text.is_empty()).then(|| (name.text.to_string(), text.into()))
            };
            self.news.starts =
                running.iter().flat_map(|running| &running.0).filter_map(start).collect();
            (self.news.said, self.current.ledger.reporter) = (Some(said), Some(Reporter::People));
            self.note_said();
            Ok(())
        })
    }

    fn note_said(&mut self) {
        let (Revision { instance, rules, ledger, .. }, news) = (&mut self.current, &mut self.news);
        let has_just_begun = |name| {
            news.said_of(name).is_some()
                && ledger.record(name).is_some_and(|record| !record.life.has_started())
        };
        let rules =
            rules.iter().map(|&(before, after)| [instance.name(before), instance.name(after)]);
        let begun = Vec::from_iter(
            rules.filter(|[_, after]| has_just_begun(after)).map(|names| names.map(String::from)),
        );
        news.rules_into_begun.extend(begun);
        for (task, record) in ledger.records.iter_mut().enumerate() {
            match news.said_of(ledger.known.name(task)) {
                Some(event) => record.note(event),
                // A task that is no longer called running was given up.
                None if record.life == Life::Running => record.note(Event::Idle),
                None => {}
            }
        }
    }
}

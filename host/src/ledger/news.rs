//! What the agents have told since the solution was stored.

use std::collections::{HashMap, HashSet};

use precoord::shared::Event;
use precoord_read::Moment;

/// What kind of round it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    /// No revision is made, so no task is withdrawn or retired.
    ReadOnly,
    /// A revision is made, and nobody is asked.
    WithoutProgress,
    /// A revision is made from what the agents have said.
    WithProgress,
    /// The same, but the file was refused. The known instance stands in for it.
    FactsOnly,
}

/// What was told in this round, as far as the records do not hold it.
#[derive(Clone, Debug, Default)]
pub(crate) struct News {
    /// The agents of which it is known what they have started under the latest revision.
    pub(crate) in_full: HashSet<String>,
    /// By the names of tasks, which ones people say have started or ended.
    pub(crate) said: Option<HashMap<String, Event>>,
    /// By name, when the running tasks started, as people have written it.
    pub(crate) starts: HashMap<String, String>,
    pub(crate) now: Option<Moment>,
    /// By their names, each rule whose later task people have just begun.
    pub(crate) rules_into_begun: Vec<[String; 2]>,
    /// By agent, the memory of each station that has refused a brief as too large.
    pub(crate) too_small: HashMap<String, usize>,
    /// The agents whose stations do not say what they are running.
    pub(crate) unsure: HashMap<String, Unsure>,
    /// Each precedence, by its names, that a station has just called late.
    pub(crate) late: Vec<[String; 2]>,
    /// Whether a task was blocked or released, or an answer given or taken back.
    pub(crate) changes_briefs: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unsure {
    /// Its report is short, and says only what is finished.
    Terse,
    /// There is no report of it that counts.
    Silent,
}

impl News {
    /// People say all at once, so they have always answered.
    pub(crate) fn is_from_people(&self) -> bool {
        self.said.is_some()
    }

    pub(crate) fn said_of(&self, name: &str) -> Option<Event> {
        self.said.as_ref()?.get(name).copied()
    }
}

//! What the agents have told since the solution was stored.

use std::collections::{HashMap, HashSet};

use precoord::shared::Event;
use precoord_read::Moment;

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
    /// Each precedence, by its names, that a station has just called late.
    pub(crate) late: Vec<[String; 2]>,
    /// Whether a task was blocked or released, or an answer given or taken back.
    pub(crate) changes_briefs: bool,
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

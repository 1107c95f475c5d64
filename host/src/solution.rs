//! Rules that are known to be safe, and how they came about.

use precoord::Edition;
use precoord_read::KeptReading;

use crate::changes::Changes;
use crate::error::Error;
use crate::ledger::Ledger;
use crate::lineage::Lineage;
use crate::rulebook::Rulebook;
use crate::timing::{Aim, Finish};
use crate::warning::Warning;

/// Rules under which no plans can deadlock; see the [example](crate).
///
/// Briefs come only from a [`Stored`](crate::Stored) solution, so that nothing is sent of a revision
/// that a crash could lose.
#[derive(Debug)]
pub struct Solution {
    pub(crate) rulebook: Rulebook,
    /// As the file names it.
    pub(crate) method: &'static str,
    pub(crate) is_minimal: bool,
    pub(crate) is_stopped: bool,
    pub(crate) aim: Option<Aim>,
    pub(crate) changes: Option<Changes>,
    pub(crate) descent: Descent,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) reading: Option<KeptReading>,
}

#[derive(Debug)]
pub(crate) enum Descent {
    /// It begins a lineage, with this label.
    First(String),
    Next(Lineage, Box<Ledger>),
}

impl Solution {
    /// The instance and its rules.
    pub fn rulebook(&self) -> &Rulebook {
        &self.rulebook
    }

    /// The lineage and the revision.
    pub fn edition(&self) -> Edition {
        match &self.descent {
            Descent::First(label) => {
                Lineage::first(self.rulebook.instance(), &self.rulebook.all_rules(), label).edition
            }
            Descent::Next(lineage, _) => lineage.edition,
        }
    }

    /// Whether it is proven that no added rule can be freed.
    pub fn is_minimal(&self) -> bool {
        self.is_minimal
    }

    /// Whether the [`Watch`](crate::Watch) stopped the search. The rules are safe all the same, and
    /// keep any deadline.
    pub fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    /// What has changed for the agents, if this came from [`Update::keep`](crate::Update::keep).
    pub fn changes(&self) -> Option<&Changes> {
        self.changes.as_ref()
    }

    /// What a person should know before it is used. Those of its [`Update`](crate::Update) come first.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Stores with the solution how its instance was read, so that the next export can be read alike.
    pub fn remember(&mut self, reading: KeptReading) {
        self.reading = Some(reading).filter(|reading| *reading != KeptReading::default());
    }

    /// By when all is done. This takes seconds for agents of tens of thousands of tasks.
    pub fn finish(&mut self) -> Result<Finish, Error> {
        let (rulebook, aim) = (&mut self.rulebook, self.aim.as_ref());
        let is_about_time = aim.is_some() || rulebook.instance().has_durations();
        Ok(Finish {
            latest: rulebook.latest_finish()?,
            lower_bound: is_about_time.then(|| rulebook.lower_bound()).transpose()?,
            deadline: aim.and_then(|aim| aim.deadline),
            best_makespan: aim.and_then(|aim| Some(aim.bent.as_ref()?.0)),
            tasks: aim.map(|_| rulebook.promises()).transpose()?,
        })
    }
}

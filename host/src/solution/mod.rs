//! Rules that are known to be safe, and how they came about. Their file, and their briefs.

mod changes;
mod handout;
mod promised;
mod revision;
mod stored;
mod written;

pub use changes::{Changes, Former};
pub use handout::Handout;
pub(crate) use handout::NO_PRECEDENCES;
use precoord::Edition;
use precoord_read::KeptReading;
pub(crate) use promised::{Promised, Promises, overdue};
pub(crate) use revision::Revision;
pub use stored::Stored;
pub(crate) use stored::{Constraints, NO_AGENTS};

use crate::ledger::{Ledger, Lineage, Refusal};
use crate::messages::{Error, Warning};
use crate::rules::{Aim, Finish, Rulebook, SolveOptions, Solved};
use crate::watch::Watch;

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
    pub(crate) origin: Origin,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) reading: Option<KeptReading>,
}

/// Where a solution stands in its lineage.
#[derive(Debug)]
pub(crate) enum Origin {
    /// It begins a lineage, with this label.
    First(String),
    Next(Lineage, Box<Ledger>),
}

impl Rulebook {
    /// Replaces the added rules by ones under which no plans can deadlock, and begins a lineage. First it
    /// assigns each task that has a choice, for the best schedule that it finds.
    pub fn solve(self, options: &SolveOptions, watch: &dyn Watch) -> Result<Solution, Error> {
        if !options.urgent.is_empty() || options.may_be_late {
            return Err(Error::request(
                "urgent tasks and lateness are for a solution that is kept or superseded",
            ));
        }
        self.solve_afresh(options, watch)
    }

    pub(crate) fn solve_afresh(
        mut self,
        options: &SolveOptions,
        watch: &dyn Watch,
    ) -> Result<Solution, Error> {
        let solved = self.find_rules(options, watch)?;
        Ok(Solution::of(self, solved, options))
    }
}

impl Solution {
    /// The first of a lineage.
    pub(crate) fn of(rulebook: Rulebook, solved: Solved, options: &SolveOptions) -> Self {
        let Solved { method, is_minimal, is_stopped, aim } = solved;
        Self {
            rulebook,
            method,
            is_minimal,
            is_stopped,
            aim,
            changes: None,
            origin: Origin::First(options.label.clone()),
            warnings: Vec::new(),
            reading: None,
        }
    }

    /// The instance and its rules.
    pub fn rulebook(&self) -> &Rulebook {
        &self.rulebook
    }

    /// The lineage and the revision.
    pub fn edition(&self) -> Edition {
        match &self.origin {
            Origin::First(label) => {
                Lineage::first(self.rulebook.instance(), &self.rulebook.all_rules(), label).edition
            }
            Origin::Next(lineage, _) => lineage.edition,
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

    /// Stores why a later instance was refused, for a round that went on with an earlier one. The
    /// [`status`](crate::Coordinator::status) then gives that reason.
    pub fn remember_refusal(&mut self, reason: &str) {
        let now = self
            .rulebook
            .present
            .now
            .map(|now| self.rulebook.instance().clock().moment(now).to_string());
        if let Origin::Next(_, ledger) = &mut self.origin {
            ledger.refusal = Some(Refusal { reason: reason.into(), accepted_at: now });
        }
    }

    /// Makes this the first revision of a new lineage that the stations of `old` go on with, as on the
    /// next morning. Each drops all that it had once its running task has ended. Agents keep their numbers.
    pub fn succeed(mut self, old: &Stored) -> Result<Self, Error> {
        let old = &old.revision.as_ref().ok_or_else(|| Error::solution(NO_AGENTS))?.lineage;
        let (instance, own) = (self.rulebook.instance(), self.edition().lineage);
        let label = format!("{own:x} after {:x}", old.edition.lineage);
        let first = Lineage::first(instance, &[], &label);
        let lineage =
            Lineage { roster: old.roster.union(&first.roster).cloned().collect(), ..first };
        let ledger =
            Ledger { succeeds: Some(old.edition.lineage), ..Ledger::new(instance.clone()) };
        self.origin = Origin::Next(lineage, Box::new(ledger));
        Ok(self)
    }

    /// By when all is done. This takes seconds for agents of tens of thousands of tasks.
    pub fn finish(&mut self) -> Result<Finish, Error> {
        let (rulebook, aim) = (&mut self.rulebook, self.aim.as_ref());
        let is_about_time = aim.is_some() || rulebook.instance().has_durations();
        Ok(Finish {
            latest: rulebook.latest_finish()?,
            lower_bound: is_about_time.then(|| rulebook.lower_bound()).transpose()?,
            deadline: aim.and_then(|aim| aim.deadline),
            best_makespan: aim.and_then(|aim| Some(aim.schedule.as_ref()?.0)),
            tasks: aim.map(|_| rulebook.promises()).transpose()?,
        })
    }
}

//! A stored solution beside the instance as it is now.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use precoord_read::{Instance, Moment};

use super::assignments::{as_listed, carry_over};
use super::matching::Matching;
use super::recognise::recognise;
use crate::ledger::{Mode, News};
use crate::messages::{Error, Warning};
use crate::solution::{Constraints, NO_AGENTS, Promised, Revision, Stored};

/// A [`Stored`] solution beside the instance as it is now, with each task recognised.
///
/// ```
/// use precoord_host::{KeepOptions, Rulebook, SolveOptions, Stored, Update};
/// use precoord_read::File;
///
/// let read = |table| File::new("day.csv", table).instance(&Default::default());
/// let (morning, noon) = ("case,agent\nAnn,ward\nAnn,lab\n", "case,agent\nAnn,ward\nAnn,lab\nBob,lab\n");
/// let mut json = Vec::new();
/// Rulebook::new(read(morning)?.value)?.solve(&SolveOptions::default(), &())?.write_json(&mut json)?;
///
/// let stored = Stored::read(File::new("rules.json", json))?.value;
/// let next = Update::new(stored, read(noon)?.value)?.keep(&KeepOptions::default(), &())?;
/// assert_eq!(next.changes().unwrap().admitted, [2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Update {
    pub(crate) instance: Arc<Instance>,
    /// `None` for a file of constraints alone.
    pub(crate) matching: Option<Matching>,
    pub(crate) constraints: Constraints,
    pub(crate) promised: Arc<Promised>,
    /// The rows of the file, under the names that the solution knows them by.
    pub(crate) file: Arc<Instance>,
    /// The same before the solution's assignments were put on them, if any has a choice.
    pub(crate) unassigned_file: Option<Arc<Instance>>,
    pub(crate) news: News,
    /// Whether the agents are asked.
    pub(crate) has_progress: bool,
    pub(crate) warnings: Vec<Warning>,
}

impl Update {
    /// Matches the tasks. Visits of an event log and jobs of a job shop get the names that the solution
    /// knows them by. Tasks that the solution knows to be finished are left out.
    ///
    /// This knows of no progress, so a task leaves as soon as its row does. Where stations may start
    /// it meanwhile, take a [`Coordinator`](crate::Coordinator).
    pub fn new(stored: Stored, instance: Instance) -> Result<Self, Error> {
        Self::compare(stored, instance, &News::default(), Mode::WithoutProgress)
    }

    pub(crate) fn compare(
        mut stored: Stored,
        file: Instance,
        news: &News,
        mode: Mode,
    ) -> Result<Self, Error> {
        let Some(Revision { ledger, .. }) = &mut stored.revision else {
            let file = as_listed(file, &stored.assigned).map_err(Error::solution)?;
            return Self::of_recognised(stored, Arc::new(file), news, mode, false);
        };
        if file.is_job_shop() {
            // The names of jobs that have left are given out again.
            ledger.departed.clear();
        }
        let (mut file, mut doubts) = recognise(ledger, file, news).map_err(Error::instance)?;
        if let Some(conflict) = doubts.conflicts.first().filter(|_| mode == Mode::WithProgress) {
            return Err(Error::instance(conflict));
        }
        let is_unknown =
            |name: &&String| file.task_named(name).is_none() && ledger.record(name).is_none();
        let unknown = BTreeSet::from_iter(
            news.said.iter().flat_map(HashMap::keys).filter(is_unknown).cloned(),
        );
        let unassigned_file = file.unassigned().next().map(|_| Arc::new(file.clone()));
        doubts.warnings.extend(carry_over(ledger, &mut file, news).map_err(Error::instance)?);
        let mut update =
            Self::of_recognised(stored, Arc::new(file), news, mode, doubts.is_guessed)?;
        update.unassigned_file = unassigned_file;
        let identity = doubts.conflicts.into_iter().chain(doubts.warnings).map(Warning::Identity);
        update
            .warnings
            .splice(..0, doubts.is_guessed.then_some(Warning::Guessed).into_iter().chain(identity));
        update
            .warnings
            .extend((!unknown.is_empty()).then(|| Warning::UnknownTasks(Vec::from_iter(unknown))));
        Ok(update)
    }

    /// For a file whose tasks have the names that the solution knows them by.
    pub(crate) fn of_recognised(
        stored: Stored,
        file: Arc<Instance>,
        news: &News,
        mode: Mode,
        is_guessed: bool,
    ) -> Result<Self, Error> {
        let Stored { revision, constraints, promised, .. } = stored;
        let (mut instance, mut matching, mut warnings) = (Arc::clone(&file), None, Vec::new());
        if let Some(old) = revision {
            let mut ledger;
            (ledger, warnings) =
                old.ledger.advance(&file, &old.lineage, news, mode).map_err(Error::instance)?;
            ledger
                .note_lags(&old.ledger, |task| promised.ended(&old.ledger.known, task, news.now?));
            instance = ledger.in_force().map_err(Error::instance)?;
            matching = Some(Matching::new(old, ledger, &instance, is_guessed));
        }
        let has_progress = matches!(mode, Mode::WithProgress | Mode::FactsOnly);
        Ok(Self {
            instance,
            matching,
            constraints,
            promised,
            file,
            unassigned_file: None,
            news: news.clone(),
            has_progress,
            warnings,
        })
    }

    /// The same update for the same rows with other agents.
    pub(crate) fn with_file(&self, file: Instance) -> Result<Self, Error> {
        let Matching { old, is_guessed, .. } = self.matching()?;
        let stored = Stored {
            revision: Some(old.clone()),
            constraints: self.constraints.clone(),
            assigned: Arc::default(),
            promised: Arc::clone(&self.promised),
            reading: None,
        };
        let mode = if self.has_progress { Mode::WithProgress } else { Mode::WithoutProgress };
        let mut next = Self::of_recognised(stored, Arc::new(file), &self.news, mode, *is_guessed)?;
        next.warnings.retain(|warning| !self.warnings.contains(warning));
        next.warnings.splice(..0, self.warnings());
        Ok(next)
    }

    /// Counts time from this moment. Without it, time stands where the stored solution left it.
    pub fn set_now(&mut self, now: Moment) {
        self.news.now = Some(now);
    }

    /// The instance, to whose positions plans and results refer. A task that has a choice may get another agent in the result.
    pub fn instance(&self) -> &Arc<Instance> {
        &self.instance
    }

    /// The deadline of the stored solution, which [`keep`](Self::keep) holds if it can.
    pub fn deadline(&self) -> Option<Moment> {
        self.promised.deadline
    }

    /// What a person should know before the next revision is used.
    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.clone()
    }

    pub(crate) fn matching(&self) -> Result<&Matching, Error> {
        self.matching.as_ref().ok_or_else(|| Error::solution(NO_AGENTS))
    }
}

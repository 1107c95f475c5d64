//! A stored solution beside the instance as it is now.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use precoord_read::{Instance, Moment};

use super::matching::Matching;
use super::recognise::recognise;
use crate::ledger::{Mode, News};
use crate::messages::{Error, Warning};
use crate::solution::{Constraints, NO_AGENTS, Promised, Stored};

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
    pub(crate) now: Option<Moment>,
    /// By name, when the running tasks started, as people have written it.
    pub(crate) starts: HashMap<String, String>,
    /// Whether the revision stays if no task, precedence or rule changes.
    pub(crate) may_stay: bool,
    pub(crate) warnings: Vec<Warning>,
    /// How things will be once the tasks that are withdrawn now have moved, if any are to move.
    pub(crate) after_moves: Option<Box<Self>>,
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
        stored: Stored,
        file: Instance,
        news: &News,
        mode: Mode,
    ) -> Result<Self, Error> {
        let Stored { revision, constraints, promised, .. } = stored;
        let bare = |instance| Self {
            instance,
            matching: None,
            constraints: constraints.clone(),
            promised: Arc::clone(&promised),
            now: news.now,
            starts: news.starts.clone(),
            may_stay: mode == Mode::WithProgress && !news.changes_briefs,
            warnings: Vec::new(),
            after_moves: None,
        };
        let Some(revision) = revision else { return Ok(bare(Arc::new(file))) };
        let (file, doubts) = recognise(&revision.ledger, file).map_err(Error::instance)?;
        if let Some(conflict) = doubts.conflicts.first().filter(|_| mode == Mode::WithProgress) {
            return Err(Error::instance(conflict));
        }
        let file = Arc::new(file);
        let advanced = |mode| {
            let (ledger, warnings) =
                revision.ledger.advance(&file, &revision.lineage, news, mode)?;
            let instance = ledger.in_force()?;
            let matching = Matching::new(revision.clone(), ledger, &instance, doubts.is_guessed);
            anyhow::Ok(Self { matching: Some(matching), warnings, ..bare(instance) })
        };
        let mut update = advanced(mode).map_err(Error::instance)?;
        let is_moving = |warning: &Warning| matches!(warning, Warning::Withdrawn { task, .. } if file.task_named(task).is_some());
        if update.warnings.iter().any(is_moving) {
            update.after_moves =
                Some(Box::new(advanced(Mode::WithoutProgress).map_err(Error::instance)?));
        }
        let is_unknown = |name: &&String| {
            file.task_named(name).is_none() && revision.ledger.record(name).is_none()
        };
        let listed = news.said.iter().flat_map(|states| states.keys());
        let unknown = BTreeSet::from_iter(listed.filter(is_unknown).cloned());
        update
            .warnings
            .extend((!unknown.is_empty()).then(|| Warning::UnknownTasks(Vec::from_iter(unknown))));
        let identity = doubts.conflicts.into_iter().chain(doubts.warnings).map(Warning::Identity);
        update
            .warnings
            .splice(..0, doubts.is_guessed.then_some(Warning::Guessed).into_iter().chain(identity));
        Ok(update)
    }

    /// Counts time from this moment. Without it, time stands where the stored solution left it.
    pub fn set_now(&mut self, now: Moment) {
        self.now = Some(now);
        self.after_moves.iter_mut().for_each(|later| later.set_now(now));
    }

    /// The instance, to whose positions plans and results refer.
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

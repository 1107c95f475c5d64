//! A stored solution beside the instance as it is now.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use precoord_read::{Instance, Moment};

use crate::error::Error;
use crate::held::Held;
use crate::ledger::{Mode, News, State};
use crate::promised::{Promised, Promises, overdue};
use crate::recognise::recognise;
use crate::rulebook::Rulebook;
use crate::solution::Solution;
use crate::stored::{Constraints, NO_AGENTS, Stored};
use crate::warning::Warning;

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
    pub(crate) held: Option<Held>,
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
        Self::with(stored, instance, &News::default(), Mode::Deaf)
    }

    pub(crate) fn with(
        stored: Stored,
        file: Instance,
        news: &News,
        mode: Mode,
    ) -> Result<Self, Error> {
        let Stored { given, constraints, promised, .. } = stored;
        let bare = |instance| Self {
            instance,
            held: None,
            constraints: constraints.clone(),
            promised: Arc::clone(&promised),
            now: news.now,
            starts: news.starts.clone(),
            may_stay: mode == Mode::Listen && !news.changes_briefs,
            warnings: Vec::new(),
            after_moves: None,
        };
        let Some(given) = given else { return Ok(bare(Arc::new(file))) };
        let (file, doubts) = recognise(&given.ledger, file).map_err(Error::instance)?;
        if let Some(conflict) = doubts.conflicts.first().filter(|_| mode == Mode::Listen) {
            return Err(Error::instance(conflict));
        }
        let file = Arc::new(file);
        let advanced = |mode| {
            let (ledger, warnings) = given.ledger.advance(&file, &given.lineage, news, mode)?;
            let instance = ledger.in_force()?;
            let held = Held::new(given.clone(), ledger, &instance, doubts.is_guessed);
            anyhow::Ok(Self { held: Some(held), warnings, ..bare(instance) })
        };
        let mut update = advanced(mode).map_err(Error::instance)?;
        let is_moving = |warning: &Warning| matches!(warning, Warning::Withdrawn { task, .. } if file.task_named(task).is_some());
        if update.warnings.iter().any(is_moving) {
            update.after_moves = Some(Box::new(advanced(Mode::Deaf).map_err(Error::instance)?));
        }
        let is_unknown =
            |name: &&String| file.task_named(name).is_none() && given.ledger.record(name).is_none();
        let listed = news.states.iter().flat_map(|states| states.keys());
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

    /// What a person should know about the times of the next revision.
    pub(crate) fn time_warnings(&self, solution: &mut Solution) -> Result<Vec<Warning>, Error> {
        let (held, instance) = (self.held()?, &self.instance);
        let known = &held.given.ledger.known;
        let had_due = |&task: &usize| {
            known
                .task_named(instance.name(task))
                .is_some_and(|old| known.timeframe(old).due.is_some())
        };
        let open = held
            .ledger
            .those(instance, |record| record.state == State::Open && !record.is_gone)
            .into_iter();
        let dropped = Vec::from_iter(
            open.filter(had_due)
                .filter(|&task| instance.due(task).is_none())
                .map(|task| instance.name(task).into()),
        );
        let mut warnings =
            Vec::from_iter((!dropped.is_empty()).then_some(Warning::DuesDropped(dropped)));
        if solution.aim.is_some() {
            let has_started = held.ledger.records.iter().any(|record| record.state != State::Open);
            warnings.extend((has_started && self.now.is_none()).then_some(Warning::TimeUnknown));
            warnings.extend(overdue(instance, &solution.rulebook.promises()?));
        }
        Ok(warnings)
    }

    /// The promises of the rules that the agents hold, and all that those no longer keep. There are
    /// none unless time was asked for.
    pub(crate) fn recheck(&self) -> Result<(Promises, Vec<Warning>), Error> {
        let is_timed = self.promised.is_timed() || self.instance.has_dues();
        let Some(held) = self.held.as_ref().filter(|_| is_timed) else {
            return Ok(Default::default());
        };
        let mut rulebook = Rulebook::at(Arc::clone(&self.instance), self.present()?)?;
        rulebook.constrain(&held.carried(&held.given.rules).map_err(Error::solution)?)?;
        // Whether they are is for the caller to check. If not, that is the worse news.
        rulebook.assume_coordinated();
        self.promised.recheck(&mut rulebook)
    }

    pub(crate) fn held(&self) -> Result<&Held, Error> {
        self.held.as_ref().ok_or_else(|| Error::solution(NO_AGENTS))
    }
}

//! Gives the tasks that were just admitted the places that keep the deadline and the due times.

use std::collections::HashSet;
use std::sync::Arc;

use precoord::{Budget, Deadline, DeadlineProgress, Newcomers, Revision, SearchOptions};
use precoord_read::shared::{Draft, Link};

use super::KeepOptions;
use crate::messages::{Error, Warning};
use crate::revise::supersede::started_first;
use crate::revise::unsure::put_nothing_ahead;
use crate::revise::update::Update;
use crate::rules::{Aim, Goal, Rulebook};
use crate::watch::Watch;

pub(super) struct Promising<'a> {
    update: &'a Update,
    options: &'a KeepOptions,
    watch: &'a dyn Watch,
    pub(super) rulebook: Rulebook,
    /// The new tasks that have not started.
    urgent: Vec<usize>,
    routine: Vec<usize>,
    /// No new task goes ahead of these.
    maybe_running: &'a [usize],
    /// The pairs of old tasks that became ordered here.
    pub(super) tightened: Vec<(usize, usize)>,
    pub(super) warnings: Vec<Warning>,
}

impl<'a> Promising<'a> {
    pub(super) fn new(
        update: &'a Update,
        options: &'a KeepOptions,
        rulebook: Rulebook,
        urgent: &[usize],
        maybe_running: &'a [usize],
        watch: &'a dyn Watch,
    ) -> Result<Self, Error> {
        let (matching, urgent) = (update.matching()?, HashSet::<_>::from_iter(urgent));
        let open = matching.ledger.those(&update.instance, |record| !record.life.has_started());
        let (urgent, routine) = open
            .into_iter()
            .filter(|&task| matching.is_new[task])
            .partition(|task| urgent.contains(task));
        Ok(Self {
            update,
            options,
            watch,
            rulebook,
            urgent,
            routine,
            maybe_running,
            tightened: Vec::new(),
            warnings: Vec::new(),
        })
    }

    /// Returns what the rules are now held to, if time was asked for.
    pub(super) fn keep_promises(&mut self) -> Result<Option<Aim>, Error> {
        let Update { instance, promised, .. } = self.update;
        let stored = promised.deadline(instance).filter(|_| self.options.deadline.is_none());
        let asked = self.options.deadline.or(stored.map(Deadline::At));
        let mut deadline = None;
        if asked.is_some() || instance.has_dues() {
            let found = self.keep_or_yield(asked.unwrap_or(Deadline::Never), stored.is_some())?;
            deadline = asked.filter(|&asked| asked != Deadline::Never).map(|_| found.deadline);
        } else if instance.has_traits() {
            self.place(Deadline::Never)?;
        }
        if self.options.deadline.is_none()
            && (stored.is_none() || deadline != stored)
            && promised.deadline.is_some()
        {
            self.warnings.extend(promised.lost_deadline(instance, self.rulebook.latest_finish()?));
        }
        let is_timed = asked.is_some() || self.update.is_timed();
        Ok(is_timed.then_some(Aim { deadline, schedule: None }))
    }

    /// Tries each means that is allowed, the mildest first.
    fn keep_or_yield(
        &mut self,
        mut deadline: Deadline,
        may_move: bool,
    ) -> Result<DeadlineProgress, Error> {
        self.watch.progress("placing the new tasks in time");
        let mut found = self.place(deadline)?;
        // A task may be leaving an agent that has broken down. The rehearsal of the next round judges the times.
        if !found.is_met() && self.update.has_chosen_moves() {
            self.warnings.push(Warning::KeptAfterMoves);
            return Ok(found);
        }
        if !found.is_met()
            && self.options.may_tighten
            && !self.update.instance.has_traits()
            && self.tighten(deadline)?
        {
            found = self.place(deadline)?;
        }
        if !found.is_met() && (may_move || self.options.may_be_late) {
            if self.options.may_be_late {
                let (promises, instance) = (self.rulebook.promises()?, &self.update.instance);
                let late = promises
                    .into_iter()
                    .filter(|&(task, promise)| instance.due(task).is_some_and(|due| due < promise));
                self.rulebook.present.dues.extend(late);
            }
            if may_move {
                deadline = Deadline::At(found.latest_finish.max(found.deadline));
            }
            if found.lateness == 0 || self.options.may_be_late {
                found = self.place_routine(deadline)?;
            }
        }
        if found.is_met() { Ok(found) } else { Err(self.rulebook.miss(found)) }
    }

    /// The urgent tasks go first, and the others must not make those later.
    fn place(&mut self, deadline: Deadline) -> Result<DeadlineProgress, Error> {
        if !self.urgent.is_empty() && !self.update.instance.has_traits() {
            let [ids, ahead] =
                [&self.urgent[..], self.maybe_running].map(|tasks| self.rulebook.ids.list(tasks));
            let mut newcomers = Newcomers::new(&ids);
            (newcomers.is_urgent, newcomers.behind) = (true, &ahead);
            self.rulebook.place(newcomers, deadline)?;
            for (task, promise) in self.rulebook.promises()? {
                if self.urgent.contains(&task) {
                    let due = self.update.instance.due(task).unwrap_or(u64::MAX);
                    self.rulebook.present.dues.insert(task, promise.min(due));
                }
            }
        }
        self.place_routine(deadline)
    }

    fn place_routine(&mut self, deadline: Deadline) -> Result<DeadlineProgress, Error> {
        if self.update.instance.has_traits() {
            let [routine, urgent, ahead] = [&self.routine, &self.urgent, self.maybe_running]
                .map(|tasks| self.rulebook.ids.list(tasks));
            let mut revision = Revision::new(&routine, deadline);
            (revision.urgent, revision.behind) = (&urgent, &ahead);
            (revision.is_exact, revision.may_tighten) =
                (self.update.is_exact(), self.options.may_tighten);
            return self.rulebook.revise(revision, self.watch);
        }
        let ahead = [&self.urgent, self.maybe_running].concat();
        let [routine, ahead] = [&self.routine, &ahead].map(|tasks| self.rulebook.ids.list(tasks));
        let mut newcomers = Newcomers::new(&routine);
        newcomers.behind = &ahead;
        self.rulebook.place(newcomers, deadline)
    }

    /// Solves afresh with the old order as precedences, so that only its free pairs can change. Says
    /// whether that keeps the promises. If not, the rules stay as they are.
    fn tighten(&mut self, deadline: Deadline) -> Result<bool, Error> {
        let (matching, instance) = (self.update.matching()?, &self.update.instance);
        let old_pairs = |rulebook: &Rulebook| {
            let mut pairs = HashSet::new();
            for mut own in instance.tasks_by_agent() {
                own.retain(|&task| !matching.is_new[task]);
                let all = own.iter().flat_map(|&one| own.iter().map(move |&other| (one, other)));
                pairs.extend(all.filter(|&pair| rulebook.is_ordered(pair)));
            }
            pairs
        };
        let Ok(first) = self.update.maybe_running_first() else { return Ok(false) };
        let (before, old_rules) = (old_pairs(&self.rulebook), self.rulebook.all_rules());
        let mut stricter = self.with_precedences(&before, &first).map_err(Error::instance)?;
        if !stricter
            .search_within(
                Goal { deadline, plans: None, search: SearchOptions::default() },
                self.watch,
            )?
            .is_met()
        {
            return Ok(false);
        }
        self.rulebook.constrain(&stricter.all_rules())?;
        // The order is the same, and there are fewer precedences.
        self.rulebook.assume_coordinated();
        let keeps_old_order =
            |rulebook: &Rulebook| before.iter().all(|&pair| rulebook.is_ordered(pair));
        if put_nothing_ahead(&mut self.rulebook, &first, self.watch).is_err()
            || !keeps_old_order(&self.rulebook)
        {
            self.rulebook.constrain(&old_rules)?;
            self.rulebook.assume_coordinated();
            return Ok(false);
        }
        self.tightened.extend(old_pairs(&self.rulebook).difference(&before));
        Ok(true)
    }

    /// The instance in which these pairs are precedences, and the tasks that have started or are `first` come first.
    fn with_precedences(
        &self,
        pairs: &HashSet<(usize, usize)>,
        first: &[usize],
    ) -> anyhow::Result<Rulebook> {
        let (instance, present) = (&self.update.instance, &self.rulebook.present);
        let rules =
            Rulebook::ordered(instance, &Vec::from_iter(pairs.iter().copied()))?.all_rules();
        let mut draft = Draft::of(instance);
        draft.links.extend(rules.into_iter().map(Link::plain));
        let mut with_rules = Rulebook::new(draft.build()?)?;
        let started = Vec::from_iter(
            present
                .running
                .iter()
                .map(|&(task, _)| task)
                .chain(present.finished.iter().chain(first).copied()),
        );
        Ok(Rulebook::at(Arc::new(started_first(&mut with_rules, &started)?), present.clone())?)
    }

    /// Frees all needless rules, or none if the promises need some of them. Says whether it is proven
    /// that no rule is left to free.
    pub(super) fn free_rules(&mut self, aim: Option<&Aim>) -> Result<bool, Error> {
        self.watch.progress("freeing rules");
        let (deadline, rulebook) = (aim.and_then(|aim| aim.deadline), &mut self.rulebook);
        if rulebook.instance().has_traits() {
            return rulebook
                .loosen(deadline.unwrap_or(u64::MAX), SearchOptions::default(), self.watch)
                .map(|_| false);
        }
        let needed =
            (deadline.is_some() || rulebook.instance().has_dues()).then(|| rulebook.all_rules());
        let is_minimal = rulebook
            .with_core(|core, _| core.free_needless_rules(Budget::DEFAULT))
            .map_err(Error::solution)?;
        match needed {
            Some(rules)
                if !rulebook
                    .place(Newcomers::new(&[]), deadline.map_or(Deadline::Never, Deadline::At))?
                    .is_met() =>
            {
                rulebook.constrain(&rules)?;
                rulebook.assume_coordinated();
                self.warnings.push(Warning::RulesKept);
                Ok(false)
            }
            _ => Ok(is_minimal),
        }
    }
}

//! Gives the tasks that were just admitted the places that keep the deadline and the due times. Old tasks get
//! other places only if they have become urgent, or if their times have changed and a person allows it.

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
    /// The tasks that are being placed.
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
        let is_new = &update.matching()?.is_new;
        let mut routine =
            update.matching()?.ledger.those(&update.instance, |record| !record.life.has_started());
        let urgent = update.movable(urgent)?;
        let is_urgent = HashSet::<_>::from_iter(&urgent);
        routine.retain(|task| is_new[*task] && !is_urgent.contains(task));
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
        let is_new = &self.update.matching()?.is_new;
        let has_old_urgent = self.urgent.iter().any(|&task| !is_new[task]);
        let (mut deadline, before) = (None, has_old_urgent.then(|| self.old_pairs()).transpose()?);
        if asked.is_some() || instance.has_dues() {
            let found = self.keep_or_yield(asked.unwrap_or(Deadline::Never), stored.is_some())?;
            deadline = asked.filter(|&asked| asked != Deadline::Never).map(|_| found.deadline);
        } else if instance.has_traits() || has_old_urgent {
            self.place(Deadline::Never)?;
        }
        before.map(|before| self.note_tightened(&before)).transpose()?;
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
        if !found.is_met() && self.options.may_tighten {
            found = self.place_changed_routes(deadline, found)?;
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
                self.rulebook.accept_lateness()?;
            }
            if may_move {
                deadline = Deadline::At(found.latest_finish.max(found.deadline));
            }
            if found.lateness == 0 || self.options.may_be_late {
                found = self.place_routine(deadline)?;
            }
        }
        if found.is_met() {
            return Ok(found);
        }
        Err(self.rulebook.miss(found))
    }

    /// Places the old routes anew whose times have changed, unless that is no better than what was `found`.
    fn place_changed_routes(
        &mut self,
        deadline: Deadline,
        found: DeadlineProgress,
    ) -> Result<DeadlineProgress, Error> {
        let update = self.update;
        let mut anew = update.movable(&update.routes(&update.with_other_times()?)?)?;
        anew.retain(|task| !self.routine.contains(task) && !self.urgent.contains(task));
        if anew.is_empty() {
            return Ok(found);
        }
        let (before, urgent_before) = (self.old_pairs()?, update.urgent_before()?);
        let kept = (
            self.rulebook.all_rules(),
            self.rulebook.present.clone(),
            self.urgent.clone(),
            self.routine.clone(),
        );
        for task in anew {
            if urgent_before.contains(&task) { &mut self.urgent } else { &mut self.routine }
                .push(task);
        }
        let cost =
            |found: &DeadlineProgress| (!found.is_met(), found.lateness, found.latest_finish);
        match self.place(deadline) {
            Ok(again) if cost(&again) < cost(&found) => {
                self.note_tightened(&before).map(|()| again)
            }
            Ok(_) | Err(Error::Unproven(_)) => {
                let rules;
                (rules, self.rulebook.present, self.urgent, self.routine) = kept;
                self.rulebook.constrain(&rules)?;
                self.rulebook.assume_safe().map(|()| found)
            }
            Err(error) => Err(error),
        }
    }

    /// The pairs of old tasks that are ordered.
    fn old_pairs(&self) -> Result<HashSet<(usize, usize)>, Error> {
        let (is_new, mut pairs) = (&self.update.matching()?.is_new, HashSet::new());
        for mut own in self.update.instance.tasks_by_agent() {
            own.retain(|&task| !is_new[task]);
            let all = own.iter().flat_map(|&one| own.iter().map(move |&other| (one, other)));
            pairs.extend(all.filter(|&pair| self.rulebook.is_ordered(pair)));
        }
        Ok(pairs)
    }

    /// Where agents have traits, the caller finds those pairs as it checks them.
    fn note_tightened(&mut self, before: &HashSet<(usize, usize)>) -> Result<(), Error> {
        if !self.update.instance.has_traits() {
            self.tightened.extend(self.old_pairs()?.difference(before));
        }
        Ok(())
    }

    /// The urgent tasks go first, and the others must not make those later.
    fn place(&mut self, deadline: Deadline) -> Result<DeadlineProgress, Error> {
        if !self.urgent.is_empty() && !self.update.instance.has_traits() {
            self.rulebook.hurry(&self.urgent, self.maybe_running, false, self.watch)?;
        }
        // Nor must they make those later that are urgent from an earlier round, if that can be helped.
        let (Update { instance, promised, .. }, dues) =
            (self.update, self.rulebook.present.dues.clone());
        for task in self.update.urgent_before()?.into_iter().filter(|_| !self.routine.is_empty()) {
            let due = self.rulebook.present.due(instance, task).unwrap_or(u64::MAX);
            let promise =
                promised.end(instance, instance.name(task)).filter(|&promise| promise < due);
            self.rulebook.present.dues.extend(promise.map(|promise| (task, promise)));
        }
        let found = self.place_routine(deadline)?;
        if found.is_met() || self.rulebook.present.dues == dues {
            return Ok(found);
        }
        self.rulebook.present.dues = dues;
        self.place_routine(deadline)
    }

    fn place_routine(&mut self, deadline: Deadline) -> Result<DeadlineProgress, Error> {
        let mut ahead = self.update.urgent_before()?;
        ahead.retain(|task| !self.urgent.contains(task));
        ahead.extend(self.maybe_running);
        if self.update.instance.has_traits() {
            let [routine, urgent, ahead] =
                [&self.routine, &self.urgent, &ahead].map(|tasks| self.rulebook.ids.list(tasks));
            let mut revision = Revision::new(&routine, deadline);
            (revision.urgent, revision.behind) = (&urgent, &ahead);
            (revision.is_exact, revision.may_tighten) =
                (self.update.is_exact(), self.options.may_tighten);
            return self.rulebook.revise(revision, self.watch);
        }
        ahead.extend(&self.urgent);
        let [routine, ahead] = [&self.routine, &ahead].map(|tasks| self.rulebook.ids.list(tasks));
        let mut newcomers = Newcomers::new(&routine);
        newcomers.behind = &ahead;
        self.rulebook.place(newcomers, deadline)
    }

    /// Solves afresh with the old order as precedences, so that only its free pairs can change. Says
    /// whether that keeps the promises. If not, the rules stay as they are.
    fn tighten(&mut self, deadline: Deadline) -> Result<bool, Error> {
        let Ok(first) = self.update.maybe_running_first() else { return Ok(false) };
        let (before, old_rules) = (self.old_pairs()?, self.rulebook.all_rules());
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
        self.note_tightened(&before)?;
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

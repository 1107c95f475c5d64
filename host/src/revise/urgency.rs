//! Which tasks are urgent, and which old ones may get other places.

use std::collections::HashSet;

use anyhow::{Context, ensure};
use precoord_read::shared::{find_task, quoted};

use super::update::Update;
use crate::ledger::Record;
use crate::messages::{Error, Warning};

impl Update {
    /// By task.
    fn have_started(&self) -> Result<Vec<bool>, Error> {
        let mut have_started = vec![false; self.instance.task_count()];
        let started =
            self.matching()?.ledger.those(&self.instance, |record| record.life.has_started());
        started.into_iter().for_each(|task| have_started[task] = true);
        Ok(have_started)
    }

    /// The tasks that an earlier round made urgent, and that have not started.
    pub(crate) fn urgent_before(&self) -> Result<Vec<usize>, Error> {
        let is_urgent = |record: &Record| record.is_urgent && !record.life.has_started();
        let (mut tasks, have_started) =
            (self.matching()?.old.ledger.those(&self.instance, is_urgent), self.have_started()?);
        tasks.retain(|&task| !have_started[task]);
        Ok(tasks)
    }

    /// The tasks of these names with their routes, and the urgent ones that have just come to another agent.
    pub(crate) fn urgent(&self, names: &[String]) -> Result<Vec<usize>, Error> {
        let (is_new, have_started) = (&self.matching()?.is_new, self.have_started()?);
        let named = names.iter().map(|name| {
            let task = find_task(&self.instance, name)?;
            ensure!(is_new[task] || !have_started[task], "{} has started already", quoted(name));
            Ok(task)
        });
        let named = named
            .collect::<anyhow::Result<Vec<_>>>()
            .context("--urgent")
            .map_err(Error::request)?;
        let (new, old): (Vec<_>, Vec<_>) = named.into_iter().partition(|&task| is_new[task]);
        let mut urgent = self.routes(&old)?;
        let moved = self.urgent_before()?.into_iter().filter(|&task| is_new[task]);
        let new = Vec::from_iter(
            new.into_iter().chain(moved).chain(urgent.iter().copied().filter(|&task| is_new[task])),
        );
        let both_ways = self
            .instance
            .precedences()
            .iter()
            .flat_map(|&(one, other)| [(one, other), (other, one)]);
        urgent.extend(reached(&new, both_ways, is_new));
        urgent.sort_unstable();
        urgent.dedup();
        Ok(urgent)
    }

    /// These tasks, and all that they wait for or hold up, as far as those have not started.
    pub(crate) fn routes(&self, tasks: &[usize]) -> Result<Vec<usize>, Error> {
        let is_open =
            Vec::from_iter(self.have_started()?.into_iter().map(|has_started| !has_started));
        let links = self.instance.precedences().iter().copied();
        let mut routes = reached(tasks, links.clone(), &is_open);
        routes.extend(reached(tasks, links.map(|(before, after)| (after, before)), &is_open));
        routes.sort_unstable();
        routes.dedup();
        Ok(routes)
    }

    /// Those of some tasks that may get other places. A task keeps its place if it may have started, or if its agent
    /// holds and may have started another.
    pub(crate) fn movable(&self, tasks: &[usize]) -> Result<Vec<usize>, Error> {
        let (matching, instance) = (self.matching()?, &self.instance);
        let fixed = matching
            .ledger
            .those(instance, |record| record.life.has_started() || record.is_blocked());
        let fixed = HashSet::<_>::from_iter(fixed.into_iter().chain(self.maybe_running()?));
        let is_guarded = |task| instance.holds(task) && !matching.is_new[task] && !self.is_exact();
        Ok(tasks
            .iter()
            .copied()
            .filter(|&task| !fixed.contains(&task) && !is_guarded(task))
            .collect())
    }

    /// Names the old ones among the urgent tasks that stay where they are.
    pub(crate) fn not_hurried(&self, urgent: &[usize]) -> Result<Option<Warning>, Error> {
        let (is_new, movable) = (&self.matching()?.is_new, self.movable(urgent)?);
        let fixed = urgent.iter().filter(|&&task| !is_new[task] && !movable.contains(&task));
        let names = Vec::from_iter(fixed.map(|&task| self.instance.name(task).into()));
        Ok((!names.is_empty()).then_some(Warning::NotHurried(names)))
    }
}

/// The tasks that arcs lead to from `from`, itself included, by way of open ones alone.
fn reached(
    from: &[usize],
    arcs: impl Iterator<Item = (usize, usize)>,
    is_open: &[bool],
) -> Vec<usize> {
    if from.is_empty() {
        return Vec::new();
    }
    let mut heads = vec![Vec::new(); is_open.len()];
    arcs.for_each(|(tail, head)| heads[tail].push(head));
    let (mut is_left, mut open, mut all) = (is_open.to_vec(), from.to_vec(), Vec::new());
    while let Some(task) = open.pop() {
        if std::mem::take(&mut is_left[task]) {
            all.push(task);
            open.extend(&heads[task]);
        }
    }
    all
}

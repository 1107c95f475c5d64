//! Fresh rules while stations are still to give tasks up.
//!
//! They are found for the tasks where those will be. Meanwhile the stations get the same order among the tasks
//! that stay, so that the next round has room for the others.

use std::collections::HashSet;
use std::sync::Arc;

use precoord::Budget;
use precoord_read::Instance;
use precoord_read::shared::{Draft, Task};

use super::update::Update;
use crate::ledger::Record;
use crate::messages::Error;
use crate::rules::{Finding, Rulebook};
use crate::watch::Watch;

impl Update {
    fn moving(&self) -> Result<Vec<usize>, Error> {
        Ok(self.matching()?.ledger.those(&self.instance, Record::is_moving))
    }

    /// The instance once the moves are complete. Its tasks have the same positions.
    pub(crate) fn instance_after_moves(&self) -> Result<Instance, Error> {
        let (instance, file, moving) = (&self.instance, &self.file, self.moving()?);
        let mut draft = Draft::of(instance);
        for &task in &moving {
            if let Some(row) = file.task_named(instance.name(task)) {
                draft.tasks[task] = Task { choices: None, ..Task::of(file, row) };
            }
        }
        let links =
            file.links().filter_map(|link| link.between(|row| instance.task_named(file.name(row))));
        draft.links.extend(links.filter(|link| moving.contains(&link.after)));
        draft.build().map_err(Error::instance)
    }

    /// The rules for now that go with those for then. A task that is withdrawn waits for nothing, so it can always
    /// go first, but for those that have started or are `first`.
    pub(crate) fn rules_until_moved(
        &self,
        mut then: Rulebook,
        first: &[usize],
        watch: &dyn Watch,
    ) -> Result<Rulebook, Error> {
        let (instance, moving) = (&self.instance, self.moving()?);
        then.with_core(|core, ids| core.retire(&ids.list(&moving))).map_err(Error::request)?;
        let (mut pairs, mut now) =
            (then.all_rules(), Rulebook::at(Arc::clone(instance), self.present()?)?);
        now.constrain(&pairs)?;
        if now.check(Budget::DEFAULT, watch) == Finding::Coordinated {
            return Ok(now);
        }
        let (peers, spared) =
            (instance.tasks_by_agent(), HashSet::<_>::from_iter(moving.iter().chain(first)));
        for &task in &moving {
            let is_behind =
                |peer: &&usize| !spared.contains(peer) && !now.present.has_started(**peer);
            pairs.extend(
                peers[instance.owner(task)].iter().filter(is_behind).map(|&peer| (task, peer)),
            );
        }
        now.constrain(&pairs)?;
        match now.check(Budget::DEFAULT, watch) {
            Finding::Coordinated => Ok(now),
            _ => Err(Error::Undecided),
        }
    }
}

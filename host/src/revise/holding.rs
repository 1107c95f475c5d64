//! Revises the rules of agents that hold or take ready tasks.
//!
//! The core proves each revision from the present state, and keeps new tasks from getting ahead of old ones
//! that may be holding. This does the same for what the precedences order, and for what is not known.

use std::collections::HashSet;
use std::sync::Arc;

use precoord_read::shared::quoted;

use super::update::Update;
use crate::messages::{Error, Rule, Warning};
use crate::rules::Rulebook;

impl Update {
    /// People say all at once. A station may start a task while its new brief is on the way.
    pub(crate) fn is_exact(&self) -> bool {
        self.has_progress && self.news.is_from_people()
    }

    /// Refuses to go on while a part may be on an agent that the wait graph would take for free.
    pub(crate) fn ensure_parts_are_known(&self) -> Result<(), Error> {
        let matching = self.matching()?;
        let (old, ledger) = (&matching.old.ledger, &matching.ledger);
        let is_open = |name| ledger.record(name).is_some_and(|record| !record.life.has_started());
        for &(before, after) in old.known.precedences().iter().filter(|_| !self.has_progress) {
            let [task, taker] = [before, after].map(|task| old.known.name(task));
            let was_held = old.known.holds(before) && !old.records[before].is_retired();
            if was_held && ledger.record(task).is_none() && is_open(taker) {
                return Err(Error::Unproven(format!(
                    "{} has left the file, and may still hold {} until {} starts; keep its row for as long as that one's, or give --progress",
                    quoted(task),
                    quoted(old.known.owner_name(before)),
                    quoted(taker)
                )));
            }
        }
        let is_unseen =
            |&task: &usize| ledger.records[task].is_retired() && ledger.records[task].is_stranded();
        match (0..ledger.records.len()).find(is_unseen).filter(|_| matching.is_new.contains(&true))
        {
            Some(task) => Err(Error::Unproven(Warning::stranded(&ledger.known, task).to_string())),
            None => Ok(()),
        }
    }

    /// The instance now, under these pairs of the old order and all that it inherits.
    pub(crate) fn under(&self, pairs: &[(usize, usize)]) -> Result<Rulebook, Error> {
        self.ensure_parts_are_known()?;
        let mut rulebook = Rulebook::at(Arc::clone(&self.instance), self.present()?)?;
        let old = Rulebook::ordered(&self.instance, pairs).map_err(Error::solution)?;
        if let Some((before, after)) =
            rulebook.all_inherited().find(|&(before, after)| old.is_ordered((after, before)))
        {
            return Err(Error::Contradiction(Rule::new(&self.instance, (after, before))));
        }
        rulebook.constrain(pairs).map_err(|error| Error::Unproven(error.to_string()))?;
        Ok(rulebook)
    }

    /// The pairs of old tasks that are ordered now and were not. It refuses one whose later task may be holding already.
    pub(crate) fn tightened(
        &self,
        pairs: &[(usize, usize)],
        rulebook: &Rulebook,
    ) -> Result<Vec<(usize, usize)>, Error> {
        let (instance, is_new) = (&self.instance, &self.matching()?.is_new);
        let old = Rulebook::ordered(instance, pairs).map_err(Error::solution)?;
        let running = rulebook.present.running.iter().map(|(task, _)| task);
        let (started, mut tightened) =
            (HashSet::<_>::from_iter(running.chain(&rulebook.present.finished)), Vec::new());
        for own in instance.tasks_by_agent() {
            let all = own.iter().flat_map(|&before| own.iter().map(move |&after| (before, after)));
            for pair in all.filter(|&pair| {
                !is_new[pair.1] && rulebook.is_ordered(pair) && !old.is_ordered(pair)
            }) {
                if !self.is_exact()
                    && instance.holds(pair.1)
                    && !started.contains(&pair.0)
                    && !started.contains(&pair.1)
                {
                    return Err(Error::Unproven(format!(
                        "it needs {}, and the later task may have started already and hold that agent",
                        Rule::new(instance, pair)
                    )));
                }
                tightened.extend((!is_new[pair.0]).then_some(pair));
            }
        }
        Ok(tightened)
    }

    /// The agents that hold, and have old tasks which these may not get ahead of.
    pub(crate) fn order_stays(&self, tasks: &[usize]) -> Result<Option<Warning>, Error> {
        let (matching, instance) = (self.matching()?, &self.instance);
        let open = matching.ledger.those(instance, |record| !record.life.has_started());
        let guarded = open
            .into_iter()
            .filter(|&task| !matching.is_new[task] && instance.holds(task) && !self.is_exact());
        let meant = HashSet::<_>::from_iter(tasks.iter().map(|&task| instance.owner(task)));
        let agents = indexmap::IndexSet::<_>::from_iter(
            guarded.map(|task| instance.owner(task)).filter(|agent| meant.contains(agent)),
        );
        Ok((!agents.is_empty()).then(|| {
            Warning::OrderStays(
                agents.into_iter().map(|agent| instance.agent_name(agent).into()).collect(),
            )
        }))
    }
}

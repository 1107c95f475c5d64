//! Asks the core about agents that hold or take ready tasks, for a rulebook.

use std::collections::HashSet;
use std::sync::Arc;

use precoord::{Calendar, DeadlineProgress, Holding, Limits, Revision, Run, SearchOptions, Traits};
use precoord_read::Instance;
use precoord_read::shared::lend;

use super::ids::Ids;
use super::present::Present;
use super::rulebook::{Rulebook, sizes};
use crate::messages::Error;
use crate::watch::Watch;

impl Present {
    /// With all that a started task waits for as finished. Stations report at different moments.
    fn consistent(&self, instance: &Instance) -> Self {
        let mut predecessors = vec![Vec::new(); instance.task_count()];
        instance.precedences().iter().for_each(|&(before, after)| predecessors[after].push(before));
        let running = self.running.iter().flat_map(|&(task, _)| &predecessors[task]);
        let (mut open, mut finished) =
            (Vec::from_iter(running.chain(&self.finished).copied()), HashSet::new());
        while let Some(task) = open.pop() {
            if finished.insert(task) {
                open.extend(&predecessors[task]);
            }
        }
        let mut present = self.clone();
        present.running.retain(|(task, _)| !finished.contains(task));
        present.finished = Vec::from_iter(finished);
        present.finished.sort_unstable();
        present
    }
}

/// What a call needs besides the traits and the progress.
#[derive(Clone, Copy)]
pub(super) enum Needs {
    Times,
    /// So many more words, for the states of a check.
    Words(usize),
}

impl Rulebook {
    pub(super) fn with_holding<T>(
        &mut self,
        needs: Needs,
        work: impl FnOnce(Holding, &Ids) -> Result<T, precoord::Error>,
    ) -> Result<T, Error> {
        let instance = Arc::clone(self.instance());
        let (present, limits) =
            (self.present.consistent(&instance), Limits::for_agents(&sizes(&instance), 0));
        let traits = Vec::<Traits>::from_iter(
            (0..instance.agent_count()).map(|agent| instance.traits(agent)),
        );
        let durations = self.ids.by_slot(|task| instance.duration(task));
        self.with_core(|core, ids| {
            let run = |calendar: Calendar, more: usize| {
                let spans = calendar.openings.len() + calendar.closures.len();
                let words = Holding::words(limits)
                    + Calendar::words_with(limits, spans, calendar.lags.len());
                let mut memory = lend(words + more).map_err(Error::request)?;
                let done = core
                    .holding(&traits, &durations, calendar, &mut memory)
                    .and_then(|holding| work(holding, ids));
                done.map_err(|error| refusal(error, &instance, ids))
            };
            match needs {
                Needs::Times => {
                    present.as_calendar(&instance, ids, |calendar| run(calendar, JOINING_WORDS))?
                }
                Needs::Words(more) => {
                    let running =
                        Vec::from_iter(present.running.iter().map(|&(task, _)| ids.id(task)));
                    let finished = ids.list(&present.finished);
                    run(
                        Calendar::default().with_running(&running, &[]).with_finished(&finished),
                        more,
                    )
                }
            }
        })
    }

    /// For rules of which the caller checks that they are safe, or has worse news than their promises.
    pub(crate) fn assume_safe(&mut self) -> Result<(), Error> {
        if self.instance().has_traits() {
            // The core forgets a proof when it first hears of traits.
            self.with_holding(Needs::Words(0), |_, _| Ok(()))?;
        }
        self.assume_coordinated();
        Ok(())
    }

    /// The same rules and moment, as if no agent had traits. Rules that are safe so are safe where nobody holds.
    pub(super) fn without_traits(&self) -> Result<Self, Error> {
        let mut instance = Instance::clone(self.instance());
        for agent in 0..instance.agent_count() {
            instance.set_traits(agent, Traits::default()).map_err(Error::instance)?;
        }
        let mut plain = Self::at(instance, self.present.clone())?;
        plain.constrain(&self.all_rules())?;
        Ok(plain)
    }

    pub(super) fn runs(&mut self, plans: Option<&[usize]>) -> Result<Vec<Run>, Error> {
        let plans = plans.map(|plans| self.ids.list(plans));
        self.with_holding(Needs::Times, |mut holding, _| {
            Ok(holding.runs(plans.as_deref())?.collect())
        })
    }

    pub(crate) fn revise(
        &mut self,
        revision: Revision,
        watch: &dyn Watch,
    ) -> Result<DeadlineProgress, Error> {
        self.with_holding(Needs::Times, |mut holding, _| {
            holding.place(revision, &|| watch.should_stop())
        })
    }

    /// Frees every rule that the wait graph and the promises allow.
    pub(crate) fn loosen(
        &mut self,
        deadline: u64,
        options: SearchOptions,
        watch: &dyn Watch,
    ) -> Result<DeadlineProgress, Error> {
        watch.progress("freeing rules");
        self.with_holding(Needs::Times, |mut holding, _| {
            holding.loosen(deadline, options, &|| watch.should_stop())
        })
    }
}

/// For the states of joined parts.
const JOINING_WORDS: usize = 1 << 16;

fn refusal(error: precoord::Error, instance: &Instance, ids: &Ids) -> Error {
    match error {
        precoord::Error::CannotJoin(last) => {
            let (mut parts, mut at) = (vec![ids.task(last)], 0);
            let links = instance.distinct_precedences();
            while let Some(&taker) = parts.get(at) {
                parts.extend(
                    links
                        .iter()
                        .filter(|link| link.1 == taker && instance.holds(link.0))
                        .map(|link| link.0),
                );
                at += 1;
            }
            Error::CannotJoin(
                parts.into_iter().rev().map(|task| instance.name(task).into()).collect(),
            )
        }
        precoord::Error::Undecided => {
            Error::Unproven("no order was found that the wait graph proves".into())
        }
        precoord::Error::PlansDeadlock => Error::Deadlock,
        other => Error::request(other),
    }
}

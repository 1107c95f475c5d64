//! Merges the plans that the agents made.

use precoord::Merge;

use crate::error::Error;
use crate::rulebook::Rulebook;
use crate::timing::Schedule;

/// What comes of one plan for each agent; see [`Rulebook::merge`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Merged {
    /// The plans can be carried out.
    Joint(Schedule),
    /// A plan has the second task first, against the rules.
    BrokenRule(usize, usize),
    /// Each of these tasks waits for the one before, and the first for the last.
    Deadlock(Vec<usize>),
}

impl Rulebook {
    /// Merges plans. They list every task once, and an agent's plan is the order of its own tasks.
    ///
    /// ```
    /// use precoord_host::{Merged, Rulebook};
    /// # let table = "case,agent\nAnn,ward\nAnn,lab\nBob,lab\nBob,ward\n";
    /// # let clinic = precoord_read::File::new("clinic.csv", table).instance(&Default::default())?.value;
    ///
    /// let Merged::Joint(schedule) = Rulebook::new(clinic)?.merge(&[0, 2, 1, 3])? else { panic!() };
    /// assert_eq!(schedule.makespan, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn merge(&mut self, plans: &[usize]) -> Result<Merged, Error> {
        self.ensure_tasks(plans.iter().copied())?;
        let order = self.with_core(|core, ids| {
            core.merge(&ids.list(plans)).map(|merge| match merge {
                Merge::Joint(order) => Ok(ids.tasks(order)),
                Merge::BrokenRule(rule) => {
                    Err(Merged::BrokenRule(ids.task(rule.before), ids.task(rule.after)))
                }
                Merge::Deadlock(cycle) => Err(Merged::Deadlock(ids.tasks(cycle))),
            })
        });
        Ok(match order.map_err(Error::request)? {
            Ok(order) => Merged::Joint(Schedule { order, ..self.schedule_of(plans)? }),
            Err(fault) => fault,
        })
    }
}

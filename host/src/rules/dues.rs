//! The due times that rules are held to, where those differ from the instance's.

use precoord::{Deadline, Newcomers, Revision};

use super::rulebook::Rulebook;
use crate::messages::Error;
use crate::watch::Watch;

impl Rulebook {
    /// Each task that the rules make late is from now on due when it is promised.
    pub(crate) fn accept_lateness(&mut self) -> Result<(), Error> {
        if self.present.has_dues(self.instance()) {
            let mut late = self.promises()?;
            late.retain(|&(task, promise)| {
                self.present.due(self.instance(), task).is_some_and(|due| due < promise)
            });
            self.present.dues.extend(late);
        }
        Ok(())
    }

    /// Gives some tasks their earliest places but `behind` others, whatever that costs the rest. From now on they
    /// are due by the promises that they get there.
    pub(crate) fn hurry(
        &mut self,
        urgent: &[usize],
        behind: &[usize],
        is_exact: bool,
        watch: &dyn Watch,
    ) -> Result<(), Error> {
        let [ids, behind] = [urgent, behind].map(|tasks| self.ids.list(tasks));
        if self.instance().has_traits() {
            let mut revision = Revision::new(&[], Deadline::Never);
            (revision.urgent, revision.behind, revision.is_exact, revision.may_tighten) =
                (&ids, &behind, is_exact, true);
            // This search would put the due times before the urgent tasks.
            let none = (0..self.instance().task_count()).map(|task| (task, u64::MAX)).collect();
            let dues = std::mem::replace(&mut self.present.dues, none);
            let placed = self.revise(revision, watch);
            self.present.dues = dues;
            placed?;
        } else {
            let mut newcomers = Newcomers::new(&ids);
            (newcomers.is_urgent, newcomers.behind) = (true, &behind);
            self.place(newcomers, Deadline::Never)?;
        }
        for (task, promise) in
            self.promises()?.into_iter().filter(|(task, _)| urgent.contains(task))
        {
            let due = self.present.due(self.instance(), task).unwrap_or(u64::MAX);
            self.present.dues.insert(task, promise.min(due));
        }
        Ok(())
    }
}

//! The lags that have begun to pass, since the tasks before them are finished.
//!
//! They are kept with the task that waits, so that they outlive the row of the finished one.

use precoord_read::{Instance, Moment};

use super::Ledger;
use crate::rules::PassingLag;

impl Ledger {
    /// Each with the task of `in_force` that waits it out.
    pub(crate) fn passing_lags(&self, in_force: &Instance) -> Vec<(usize, PassingLag)> {
        let lags = self
            .records
            .iter()
            .enumerate()
            .flat_map(|(task, record)| record.lags.iter().map(move |lag| (task, lag)));
        lags.filter_map(|(task, lag)| {
            Some((in_force.task_named(self.known.name(task))?, lag.clone()))
        })
        .collect()
    }

    /// Gives each task that has not started its passing lags. `ended` says when a task did, if it is
    /// first known to be finished now.
    pub(crate) fn note_lags(&mut self, old: &Self, ended: impl Fn(&str) -> Option<Moment>) {
        let known = &self.known;
        let from_finished = |ledger: &Self| {
            let lags = ledger
                .known
                .lags()
                .filter(|&((before, _), _)| ledger.records[before].life.is_finished());
            Vec::from_iter(lags.map(|((before, after), lag)| {
                (ledger.known.name(before).to_owned(), ledger.known.name(after).to_owned(), lag)
            }))
        };
        let noted = old.records.iter().enumerate().flat_map(|(task, record)| {
            record.lags.iter().map(move |passing| {
                (passing.after.clone(), old.known.name(task).to_owned(), passing.lag)
            })
        });
        // While the finished task is known, the file says what its lags are.
        let of_departed = from_finished(old)
            .into_iter()
            .chain(noted)
            .filter(|(before, ..)| known.task_named(before).is_none());
        let all = Vec::from_iter(from_finished(self).into_iter().chain(of_departed));

        self.records.iter_mut().for_each(|record| record.lags.clear());
        for (before, after, lag) in all {
            let Some(record) = known.task_named(&after).map(|task| &mut self.records[task]) else {
                continue;
            };
            if record.life.has_started()
                || record.lags.iter().any(|passing| passing.after == before)
            {
                continue;
            }
            let earlier = old
                .record(&after)
                .and_then(|old| old.lags.iter().find(|passing| passing.after == before));
            let since = earlier
                .and_then(|passing| passing.since.clone())
                .or_else(|| Some(ended(&before)?.to_string()));
            record.lags.push(PassingLag { after: before, lag, since });
        }
    }
}

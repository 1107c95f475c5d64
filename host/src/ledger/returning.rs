//! Notices a finished task whose row left and has come back, as when a table was read half saved.

use indexmap::IndexSet;
use precoord_read::Instance;

use super::record::Concern;
use super::{Ledger, Reporter};

/// So many are remembered, or all of the last round if those are more.
const MOST_DEPARTED: usize = 1_000;

/// What the rows of a task are known by once they have left. The name of a visit only counts those of
/// its case, so its rows go by their steps or times. Many share a bare date, so that needs its agent.
fn keys(instance: &Instance, task: usize) -> Vec<String> {
    let (case, agent) = (instance.case_and_step(task).0, instance.as_stated(task).0);
    let key = |stamp: &str| match stamp.contains(':') || stamp.parse::<f64>().is_ok() {
        true => format!("{case}\t{stamp}"),
        false => format!("{case}\t{stamp}\t{agent}"),
    };
    let rows = Vec::from_iter(instance.stamps(task).map(key));
    if rows.is_empty() { vec![instance.name(task).into()] } else { rows }
}

impl Ledger {
    /// Marks the new tasks that have come back, and remembers what has left since `old`.
    pub(super) fn note_returns(&mut self, old: &Ledger) {
        let known = &self.known;
        for task in (0..known.task_count()).filter(|&task| old.record(known.name(task)).is_none()) {
            if keys(known, task).iter().any(|key| old.departed.contains(key)) {
                self.records[task].concerns.push(Concern::Returned);
            }
        }
        let mut latest = IndexSet::new();
        for (task, record) in old.records.iter().enumerate() {
            // A station may have begun a visit with all its rows, whatever it has reported.
            let may_have_begun =
                record.life.has_started() || old.reporter == Some(Reporter::Stations);
            match known.task_named(old.known.name(task)) {
                None if record.life.is_finished() => latest.extend(keys(&old.known, task)),
                Some(now)
                    if may_have_begun && known.stamps(now).len() < old.known.stamps(task).len() =>
                {
                    let rest = keys(known, now);
                    latest.extend(
                        keys(&old.known, task).into_iter().filter(|key| !rest.contains(key)),
                    );
                }
                _ => {}
            }
        }
        if !latest.is_empty() {
            self.departed.retain(|key| !latest.contains(key));
            self.departed.drain(
                ..(self.departed.len() + latest.len())
                    .saturating_sub(MOST_DEPARTED)
                    .min(self.departed.len()),
            );
            self.departed.extend(latest);
        }
    }

    /// Takes a person's word that the task of this name is new work. Says whether that was in question.
    pub(crate) fn confirm_return(&mut self, name: &str) -> bool {
        let Some(task) = self.known.task_named(name) else {
            return self.departed.shift_remove(name);
        };
        let concerns = &mut self.records[task].concerns;
        concerns.extract_if(.., |concern| *concern == Concern::Returned).count() > 0
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use precoord::shared::Life;

    use super::*;

    /// Tasks that are finished, each with its stamps.
    fn ledger(tasks: &[(&str, &[&str])]) -> Ledger {
        let mut known = Instance::default();
        let agent = known.add_agent("lab");
        for (name, stamps) in tasks {
            let task = known.add_task(*name, agent).unwrap();
            known.set_stamps(task, stamps).unwrap();
        }
        let mut ledger = Ledger::new(Arc::new(known));
        ledger.records.iter_mut().for_each(|record| record.life = Life::Retired);
        ledger
    }

    /// The last of these ledgers, each made from the one before.
    fn after(rounds: &[&[(&str, &[&str])]]) -> Ledger {
        rounds.iter().fold(ledger(&[]), |old, tasks| {
            let mut next = Ledger { departed: old.departed.clone(), ..ledger(tasks) };
            next.note_returns(&old);
            next
        })
    }

    fn returned(ledger: &Ledger) -> Vec<bool> {
        ledger.records.iter().map(|record| record.concerns == [Concern::Returned]).collect()
    }

    #[test]
    fn a_visit_is_known_by_its_rows_and_not_by_its_name() {
        let last = after(&[
            &[("p.1", &["1", "2"])],
            &[],
            &[("p.1", &["3"]), ("p.2", &["2"]), ("q.1", &["1"])],
        ]);
        assert_eq!(returned(&last), [false, true, false]);
    }

    #[test]
    fn a_row_that_a_visit_had_lost_comes_back_too() {
        let last = after(&[
            &[("p.1", &["1", "2"])],
            &[("p.1", &["1"])],
            &[("p.1", &["1"]), ("p.2", &["2"])],
        ]);
        assert_eq!(returned(&last), [false, true]);
    }

    #[test]
    fn the_oldest_are_forgotten_but_never_those_of_the_last_round() {
        let names = Vec::from_iter((0..MOST_DEPARTED + 5).map(|task| task.to_string()));
        let many = Vec::from_iter(names.iter().map(|name| (name.as_str(), &[][..])));
        assert_eq!(after(&[&many, &[]]).departed.len(), MOST_DEPARTED + 5);
        let last = after(&[&many, &[("x", &[])], &[], &[("5", &[]), ("6", &[]), ("x", &[])]]);
        assert_eq!(
            (returned(&last), last.departed.len()),
            (vec![false, true, true], MOST_DEPARTED)
        );
    }
}

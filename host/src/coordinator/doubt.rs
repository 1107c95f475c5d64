//! Tasks that wait for a person's word: those of a station that lost its state, and those that failed.

use precoord_read::shared::quoted;

use super::Coordinator;
use crate::error::Error;
use crate::ledger::{Ledger, Record, State, Welcome};
use crate::warning::Warning;

fn awaits_word(record: &Record) -> bool {
    record.is_in_doubt() || record.has_failed && !record.is_retried && record.withdrawn.is_none()
}

pub(super) fn open_questions(ledger: &Ledger) -> Vec<Warning> {
    let known = &ledger.known;
    let question = |(agent, tasks): (&str, Vec<usize>)| {
        let (in_doubt, failed): (Vec<_>, _) = tasks
            .into_iter()
            .filter(|&task| awaits_word(&ledger.records[task]))
            .partition(|&task| ledger.records[task].is_forgotten);
        let [in_doubt, failed] = [in_doubt, failed]
            .map(|tasks| Vec::from_iter(tasks.into_iter().map(|task| known.name(task).to_owned())));
        [
            (!in_doubt.is_empty())
                .then(|| Warning::InDoubt { agent: agent.into(), tasks: in_doubt }),
            (!failed.is_empty()).then(|| Warning::Failed { agent: agent.into(), tasks: failed }),
        ]
    };
    known.agents().zip(known.tasks_by_agent()).flat_map(question).flatten().collect()
}

impl Coordinator {
    /// Holds every task of the agent, so that its station can start from the next brief with nothing known.
    pub(super) fn note_lost(&mut self, number: usize, token: u32) {
        let (agent, revision) =
            (&self.given.lineage.roster[number], self.edition().revision.saturating_add(1));
        let ledger = &mut self.given.ledger;
        if ledger.welcomes.get(agent).is_some_and(|welcome| welcome.token == token) {
            return;
        }
        ledger.welcomes.insert(agent.clone(), Welcome { token, revision });
        self.news.changes_briefs = true;
        for (task, record) in ledger.records.iter_mut().enumerate() {
            if ledger.known.owner_name(task) == agent && !record.is_retired {
                (record.is_forgotten, record.has_failed, record.amended) = (true, false, revision);
                if record.state == State::Finished {
                    let waits = record.overtake_new_waits().into_iter();
                    self.news
                        .late
                        .extend(waits.map(|before| [before, ledger.known.name(task).into()]));
                } else {
                    record.state = State::Open;
                }
            }
        }
    }

    /// Takes a person's word on a task that is in doubt or has failed, or on all such tasks of the agent of
    /// this name. A task that was done is retired, and any other is done by its agent. Take the reports first.
    pub fn settle(&mut self, name: &str, was_done: bool) -> Result<(), Error> {
        let (revision, ledger) =
            (self.edition().revision.saturating_add(1), &mut self.given.ledger);
        let known = &ledger.known;
        let is_meant = |task| {
            known.task_named(name).map_or(known.owner_name(task) == name, |named| named == task)
        };
        let records = ledger.records.iter_mut().enumerate();
        let open =
            Vec::from_iter(records.filter(|(task, record)| is_meant(*task) && awaits_word(record)));
        if open.is_empty() {
            return Err(Error::BadRequest(format!(
                "{} names no task that is in doubt or has failed",
                quoted(name)
            )));
        }
        for (task, record) in open {
            if was_done {
                (record.state, record.is_forgotten, record.has_failed) =
                    (State::Finished, true, false);
                record.amended = revision;
                let waits = record.overtake_new_waits().into_iter();
                self.news.late.extend(waits.map(|before| [before, known.name(task).into()]));
            } else {
                (record.is_forgotten, record.is_retried) = (false, record.has_failed);
            }
        }
        self.news.changes_briefs = true;
        Ok(())
    }
}

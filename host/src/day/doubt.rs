//! Tasks that wait for a person's word: those of a station that lost its state, and those that failed.

use precoord::shared::{Event, Life};
use precoord_read::shared::quoted;

use super::Coordinator;
use crate::ledger::{Answer, Ledger, Record, Unseen};
use crate::messages::{Error, Warning};

fn awaits_word(record: &Record) -> bool {
    record.life == Life::InDoubt
        || record.life == Life::Failed && !record.recall.is_retry && !record.is_withdrawn()
}

pub(super) fn open_questions(ledger: &Ledger) -> Vec<Warning> {
    let known = &ledger.known;
    let question = |(agent, tasks): (&str, Vec<usize>)| {
        let (in_doubt, failed): (Vec<_>, _) = tasks
            .into_iter()
            .filter(|&task| awaits_word(&ledger.records[task]))
            .partition(|&task| ledger.records[task].life == Life::InDoubt);
        let [in_doubt, failed] = [in_doubt, failed]
            .map(|tasks| Vec::from_iter(tasks.into_iter().map(|task| known.name(task).to_owned())));
        [
            (!in_doubt.is_empty())
                .then(|| Warning::InDoubt { agent: agent.into(), tasks: in_doubt }),
            (!failed.is_empty()).then(|| Warning::Failed { agent: agent.into(), tasks: failed }),
        ]
    };
    let has_left_a_part = |&task: &usize| {
        known.holds(task)
            && ledger.records[task].life == Life::Failed
            && !ledger.records[task].recall.is_retry
    };
    let parts =
        (0..known.task_count()).filter(has_left_a_part).map(|task| Warning::stranded(known, task));
    known.agents().zip(known.tasks_by_agent()).flat_map(question).flatten().chain(parts).collect()
}

impl Coordinator {
    /// Blocks every task of the agent, so that its station can start from the next brief with nothing known.
    pub(super) fn note_lost(&mut self, number: usize, token: u32) {
        let (agent, revision) =
            (&self.current.lineage.roster[number], self.current.lineage.next_revision());
        let ledger = &mut self.current.ledger;
        if ledger.answers.get(agent).is_some_and(|answer| answer.token == token) {
            return;
        }
        ledger.answers.insert(agent.clone(), Answer { token, revision });
        self.news.changes_briefs = true;
        for (task, record) in ledger.records.iter_mut().enumerate() {
            if ledger.known.owner_name(task) == agent && !record.is_retired() {
                record.note(Event::StationLost);
                // It takes only a brief with the answer. If it reports any revision, it was not lost after all.
                record.unseen = Some(Unseen { since: 0, bytes: None });
                record.amended = revision;
                if record.life.is_finished() {
                    let waits = record.overtake_new_waits().into_iter();
                    self.news
                        .late
                        .extend(waits.map(|before| [before, ledger.known.name(task).into()]));
                }
            }
        }
    }

    /// Takes a person's word on a task that is in doubt or has failed, or on all such tasks of the agent of
    /// this name. A task that was done is retired, and any other is done by its agent. Take the reports first.
    ///
    /// "Not done" also brings back a task that people no longer call finished, and confirms that one which has
    /// [returned](Warning::Returned) is new work. Those need the task's own name.
    pub fn settle(&mut self, name: &str, was_done: bool) -> Result<(), Error> {
        let is_answered = self.current.ledger.clear_part(name)
            | (!was_done && (self.reopen(name) | self.current.ledger.confirm_return(name)));
        let (revision, ledger) = (self.current.lineage.next_revision(), &mut self.current.ledger);
        let known = &ledger.known;
        let is_meant = |task| {
            let agents = [known.owner_name(task), known.department(known.owner(task))];
            known.task_named(name).map_or(agents.contains(&name), |named| named == task)
        };
        let records = ledger.records.iter_mut().enumerate();
        let open =
            Vec::from_iter(records.filter(|(task, record)| is_meant(*task) && awaits_word(record)));
        if open.is_empty() && is_answered {
            return Ok(());
        }
        if open.is_empty() {
            return Err(Error::BadRequest(format!(
                "{} names no task that is in doubt or has failed",
                quoted(name)
            )));
        }
        for (task, record) in open {
            if was_done {
                record.note(Event::Done);
                record.amended = revision;
                let waits = record.overtake_new_waits().into_iter();
                self.news.late.extend(waits.map(|before| [before, known.name(task).into()]));
            } else {
                record.recall.is_retry = record.life == Life::Failed;
                record.note(Event::Redo);
            }
        }
        self.news.changes_briefs = true;
        Ok(())
    }

    /// Has the next round admit a task anew that people called finished by mistake. Says whether it is one.
    fn reopen(&mut self, name: &str) -> bool {
        let ledger = &mut self.current.ledger;
        let Some(task) = ledger.known.task_named(name) else { return false };
        let is_unlisted =
            self.news.is_from_people() && self.news.said_of(name) != Some(Event::Ended);
        let record = &mut ledger.records[task];
        let is_mistake = is_unlisted && record.is_retired() && !record.is_gone;
        record.recall.is_retry |= is_mistake;
        is_mistake
    }
}

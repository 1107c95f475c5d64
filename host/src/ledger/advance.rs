//! Makes the ledger for the file as it is now.

use std::sync::Arc;

use anyhow::{Result, bail};
use precoord::shared::{Event, Life, may_retire};
use precoord_read::Instance;
use precoord_read::shared::quoted;

use super::Ledger;
use super::conduct::{concerns, contradictions, note_breaches, note_overtaken};
use super::leaving::{Heard, Notice, Wish};
use super::lineage::Lineage;
use super::merging::merged;
use super::news::{Mode, News};
use super::record::{Concern, Record, late_warning};
use super::waits::Links;
use crate::messages::Warning;

struct Round<'a> {
    old: &'a Ledger,
    lineage: &'a Lineage,
    news: &'a News,
    /// By known task, as they become.
    records: Vec<Record>,
    links: Links,
    warnings: Vec<Warning>,
}

impl Ledger {
    /// The ledger for `file`, whose tasks have the names that this one knows them by.
    pub(crate) fn advance(
        &self,
        file: &Arc<Instance>,
        lineage: &Lineage,
        news: &News,
        mode: Mode,
    ) -> Result<(Self, Vec<Warning>)> {
        let (mut records, links) = (self.records.clone(), Links::new(self, file, lineage)?);
        let mut warnings =
            Vec::from_iter(news.late.iter().map(|[before, after]| late_warning(before, after)));
        if mode != Mode::ReadOnly {
            warnings.extend(links.note_new(
                self,
                file,
                news,
                lineage.next_revision(),
                &mut records,
            ));
        }
        let mut round = Round { old: self, lineage, news, records, links, warnings };
        let stays = (0..self.records.len()).map(|task| round.stays(task, file, mode));
        let stays = stays.collect::<Result<Vec<_>>>()?;

        let Round { records, mut warnings, .. } = round;
        let kept = records.into_iter().zip(&stays).map(|(record, stays)| stays.then_some(record));
        let (known, records) = merged(self, &Vec::from_iter(kept), file, lineage, news, mode)?;
        let renewed =
            (0..stays.len()).filter(|&task| !stays[task] && self.records[task].recall.is_retry);
        let renewed = renewed.map(|task| self.known.name(task).into()).collect();
        let mut next = Self { known, records, has_precedences: true, renewed, ..self.clone() };
        if mode != Mode::ReadOnly {
            next.note_returns(self);
            next.note_stranded(self, news.is_from_people());
            next.heard.retain(|agent, _| next.known.agent_named(agent).is_some());
            next.refusal = None;
        }
        if news.is_from_people() {
            warnings.extend(note_overtaken(&mut next));
            note_breaches(&mut next, news);
        }
        warnings.extend(concerns(&next, Some(self)).into_iter().chain(contradictions(&next, news)));
        Ok((next, warnings))
    }
}

impl Round<'_> {
    /// Whether a task stays known. If not, any row of its name is a new task.
    fn stays(&mut self, task: usize, file: &Instance, mode: Mode) -> Result<bool> {
        let (name, agent) = (self.old.known.name(task), self.old.known.owner_name(task));
        let (row, mut record) = (file.task_named(name), self.records[task].clone());
        let wish = match row {
            Some(row) if file.owner_name(row) == agent => Wish::Keep,
            // Its place is gone, and nobody asks for another.
            Some(row) if file.is_unassigned(row) && record.life.is_finished() => Wish::Keep,
            Some(_) => Wish::Move,
            None => Wish::Cancel,
        };
        let notice = match mode {
            Mode::ReadOnly => return Ok(record.is_still_there(wish)),
            Mode::WithoutProgress => record.take_unasked(wish, self.old.reporter),
            Mode::WithProgress if wish == Wish::Cancel && !self.links.are_known => {
                self.ensure_none_waits_for(task)?;
                record.note(Event::Dropped);
                None
            }
            Mode::WithProgress => record.follow(wish, self.heard_of(task)),
            Mode::FactsOnly => record.follow_facts(self.heard_of(task)),
        };
        self.warnings.extend(notice.map(|notice| {
            let (task, agent) = (name.into(), agent.into());
            match notice {
                Notice::Withdrawn => Warning::Withdrawn { task, agent },
                Notice::Stayed => Warning::Stayed { task, agent },
                Notice::Unasked => Warning::Unasked { task, agent },
            }
        }));
        if mode != Mode::FactsOnly {
            let is_chosen = |&row: &usize| file.has_choice(row) && !file.is_unassigned(row);
            let row = row.filter(is_chosen).filter(|_| record.is_moving());
            record.destination = row.map(|row| file.owner_name(row).into());
        }
        let stays = record.life != Life::Left;
        if stays {
            self.records[task] = record;
        }
        Ok(stays)
    }

    fn heard_of(&self, task: usize) -> Heard {
        let (known, is_from_people) = (&self.old.known, self.news.is_from_people());
        let memory = |task| self.news.too_small.get(known.owner_name(task)).copied();
        let has_answered = |task: usize| {
            let record = &self.records[task];
            // A station that cannot take the next brief has said all that it will of a finished task.
            record.is_retired()
                || record.life.is_finished() && memory(task).is_some()
                || self.has_heard(known.owner_name(task), record.amended)
        };
        let has_withdrawal = |from| self.has_heard(known.owner_name(task), from);
        Heard {
            is_stopped: is_from_people
                || self.records[task].recall.withdrawn.is_some_and(has_withdrawal)
                || memory(task).is_some_and(|memory| self.records[task].is_beyond(memory)),
            may_retire: may_retire(task, self.links.successors(task), has_answered)
                && !self.is_held(task),
            is_listed: self.news.said_of(known.name(task)).is_some(),
            next_revision: (!is_from_people).then(|| self.lineage.next_revision()),
        }
    }

    /// Whether a task must stay for its part. One that its station does not know as finished cannot, since only
    /// its leaving lets the taker start.
    fn is_held(&self, task: usize) -> bool {
        let record = &self.records[task];
        let is_on = record.concerns.contains(&Concern::Stranded)
            || self.links.successors(task).any(|taker| !self.old.records[taker].has_taken_over());
        self.old.known.holds(task)
            && !record.life.is_unknown_to_station()
            && !record.is_retired()
            && is_on
    }

    /// Whether an agent has spoken from this revision or a later one.
    fn has_heard(&self, agent: &str, revision: u32) -> bool {
        self.news.is_from_people()
            || self.old.heard.get(agent).is_some_and(|&heard| heard >= revision)
    }

    /// For a solution that does not list its precedences, in which any task may wait for this one.
    fn ensure_none_waits_for(&self, task: usize) -> Result<()> {
        let (known, life) = (&self.old.known, self.records[task].life);
        let is_up_to_date = |agent| self.has_heard(agent, self.lineage.edition.revision);
        if life.is_finished() && known.agents().all(is_up_to_date)
            || !life.has_started() && self.news.is_from_people()
        {
            return Ok(());
        }
        bail!(
            "{} has left, and the solution is from a release that did not store who waits for it; \
             put its row back for one round",
            quoted(known.name(task))
        )
    }
}

//! Decides what becomes of each known task, now that the file is as it is.
//!
//! These are the rules of the core's `cancel` and `take_report`, for tasks that have names and rows.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::{Result, bail};
use precoord_read::shared::{Draft, Link, Task, quoted};
use precoord_read::{Amount, Instance, Timeframe};

use super::{Ledger, News, Record, State, UNKNOWN, Witness};
use crate::lineage::{Lineage, fingerprint};
use crate::warning::Warning;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    /// No revision is made, so no task is withdrawn or retired.
    View,
    /// A revision is made without progress: a task leaves as soon as its row does.
    Deaf,
    /// A revision is made from what the agents have said.
    Listen,
}

struct Round<'a> {
    old: &'a Ledger,
    news: &'a News,
    file: &'a Instance,
    mode: Mode,
    next_revision: u32,
    /// By known task, as are the next two.
    row: Vec<Option<usize>>,
    records: Vec<Record>,
    successors: Vec<Vec<usize>>,
    has_precedences: bool,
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
        let tasks = 0..self.known.task_count();
        let mut round = Round {
            old: self,
            news,
            file,
            mode,
            next_revision: lineage.edition.revision.saturating_add(1),
            row: tasks.clone().map(|task| file.task_named(self.known.name(task))).collect(),
            records: self.records.clone(),
            successors: vec![Vec::new(); tasks.len()],
            has_precedences: self.has_precedences,
            warnings: news
                .late
                .iter()
                .map(|[before, after]| Warning::late(before, after))
                .collect(),
        };
        round.compare_precedences(lineage)?;
        let stays = tasks.map(|task| round.stays(task, lineage)).collect::<Result<Vec<_>>>()?;
        let (known, records) = round.merged(&stays, lineage)?;
        let renewed =
            (0..stays.len()).filter(|&task| !stays[task] && self.records[task].is_retried);
        let mut next = Self {
            known: known.map_or_else(|| Arc::clone(file), Arc::new),
            records,
            has_precedences: true,
            renewed: renewed.map(|task| self.known.name(task).into()).collect(),
            ..self.clone()
        };
        if news.states.is_some() {
            round.warnings.extend(next.note_overtaken());
        }
        Ok((next, round.warnings))
    }

    /// People say all at once, so a task that they start before its predecessor is finished is too early.
    fn note_overtaken(&mut self) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for (before, after) in self.known.distinct_precedences() {
            let (name, is_unfinished) =
                (self.known.name(before), self.records[before].state != State::Finished);
            let record = &mut self.records[after];
            if is_unfinished && record.state != State::Open && !record.is_late_for(name) {
                record.note_late(name);
                warnings.push(Warning::late(name, self.known.name(after)));
            }
        }
        warnings
    }
}

impl News {
    pub(crate) fn state(&self, name: &str) -> State {
        self.states.as_ref().and_then(|states| states.get(name)).copied().unwrap_or_default()
    }

    fn lists(&self, name: &str) -> bool {
        self.states.as_ref().is_some_and(|states| states.contains_key(name))
    }
}

impl Round<'_> {
    fn known_task(&self, row: usize) -> Option<usize> {
        self.old.known.task_named(self.file.name(row))
    }

    /// Notes each precedence into a known task that no brief has had yet.
    fn compare_precedences(&mut self, lineage: &Lineage) -> Result<()> {
        let (known, file) = (&self.old.known, self.file);
        let wanted = file.distinct_precedences();
        let among_known = wanted
            .iter()
            .filter_map(|&(one, other)| self.known_task(one).zip(self.known_task(other)));
        let among_known = Vec::from_iter(among_known);
        let mut given = known.precedences();
        if !self.has_precedences {
            let mut guess = Draft::of(known);
            guess.links = among_known.iter().copied().map(Link::plain).collect();
            self.has_precedences = lineage.fingerprint == Some(fingerprint(&guess.build()?));
            given = &among_known;
        }
        let mut predecessors = vec![Vec::new(); known.task_count()];
        given.iter().for_each(|&(before, after)| predecessors[after].push(before));
        given
            .iter()
            .chain(&among_known)
            .for_each(|&(before, after)| self.successors[before].push(after));
        let given: HashSet<_> = given.iter().copied().collect();
        if self.mode == Mode::View {
            return Ok(());
        }
        for (before_row, after_row) in wanted {
            let (before, Some(after)) = (self.known_task(before_row), self.known_task(after_row))
            else {
                continue;
            };
            let is_enforced = |before| {
                given.contains(&(before, after))
                    || self.old.witness.is_some() && self.is_implied(before, after, &predecessors)
            };
            if !before.is_some_and(is_enforced) {
                self.note_new_precedence(before, file.name(before_row), after);
            } else if !self.has_precedences {
                self.records[after].amend(UNKNOWN, self.next_revision);
            }
        }
        Ok(())
    }

    /// Whether precedences that the stations are known to keep lead from one task to the other.
    fn is_implied(&self, first: usize, last: usize, predecessors: &[Vec<usize>]) -> bool {
        let (mut seen, mut open) = (HashSet::new(), vec![last]);
        while let Some(task) = open.pop() {
            let Record { new_waits, late, .. } = &self.records[task];
            let is_kept = |&&before: &&usize| {
                !new_waits
                    .iter()
                    .chain(late)
                    .any(|name| name == self.old.known.name(before) || name == UNKNOWN)
            };
            open.extend(
                predecessors[task].iter().filter(is_kept).filter(|&&before| seen.insert(before)),
            );
        }
        seen.contains(&first)
    }

    fn note_new_precedence(&mut self, before: Option<usize>, name: &str, after: usize) {
        let known = &self.old.known;
        let has_left = before.is_some_and(|before| self.records[before].is_retired);
        let is_unstarted = self.news.states.is_some()
            || self.news.in_full.contains(known.owner_name(after))
                && !self.records[after].is_forgotten;
        let record = &mut self.records[after];
        // No brief can have a wait for a retired task, so no station would notice that it was overtaken.
        if record.state != State::Open || has_left && !is_unstarted {
            record.note_late(name);
            self.warnings.push(Warning::late(name, known.name(after)));
        } else if !has_left && self.news.states.is_none() {
            record.amend(name, self.next_revision);
        }
    }

    /// Whether a task's agent has spoken from this revision or a later one. People always have.
    fn has_heard(&self, agent: &str, revision: u32) -> bool {
        self.news.states.is_some()
            || self.old.heard.get(agent).is_some_and(|&heard| heard >= revision)
    }

    fn has_answered(&self, task: usize) -> bool {
        let record = &self.records[task];
        record.is_retired || self.has_heard(self.old.known.owner_name(task), record.amended)
    }

    /// Whether a task stays known. If not, any row of its name is a new task.
    fn stays(&mut self, task: usize, lineage: &Lineage) -> Result<bool> {
        let known = &self.old.known;
        let (name, agent, row) = (known.name(task), known.owner_name(task), self.row[task]);
        let is_moved = row.is_some_and(|row| {
            self.file.owner_name(row) != agent
                || self.records[task].is_retried && self.mode == Mode::Listen
        });
        let is_leaving = is_moved || row.is_none();
        let Record { state, withdrawn, is_retired, has_stayed, .. } = self.records[task];
        if self.mode == Mode::View {
            let is_remembered = row.is_some() || !is_retired;
            return Ok(
                is_remembered && (!is_leaving || withdrawn.is_some() || state != State::Open)
            );
        }
        let is_overruled = match state {
            State::Open => false,
            State::Running => is_moved || is_leaving && self.mode == Mode::Listen,
            State::Finished => is_moved || is_leaving && withdrawn.is_some(),
        };
        if is_overruled && !has_stayed {
            self.warnings.push(Warning::Stayed { task: name.into(), agent: agent.into() });
        }
        let record = &mut self.records[task];
        record.is_retried &= state == State::Open;
        record.has_stayed = is_overruled || has_stayed && is_leaving;
        (record.is_gone, record.withdrawn) = (row.is_none(), withdrawn.filter(|_| is_leaving));

        if self.mode == Mode::Deaf {
            let stays = row.is_some() && !(is_moved && state == State::Open);
            if !stays && state != State::Finished && self.old.witness.is_some() {
                self.warnings.push(Warning::Unasked { task: name.into(), agent: agent.into() });
            }
            return Ok(stays || is_retired && self.old.witness == Some(Witness::People));
        }
        if row.is_none() && !self.has_precedences {
            let revision = lineage.edition.revision;
            if state == State::Finished
                && known.agents().all(|agent| self.has_heard(agent, revision))
                || state == State::Open && self.news.states.is_some()
            {
                return Ok(false);
            }
            bail!(
                "{} has left, and the solution is from a release that did not store who waits for it; \
                 put its row back for one round",
                quoted(name)
            );
        }
        Ok(self.listen(task, is_leaving))
    }

    fn listen(&mut self, task: usize, is_leaving: bool) -> bool {
        let (name, agent) = (self.old.known.name(task), self.old.known.owner_name(task));
        let Record { state, withdrawn, .. } = self.records[task];
        let is_by_people = self.news.states.is_some();
        if state == State::Finished {
            // A station can call a precedence late only while it has both ends.
            let may_retire = self.has_answered(task)
                && self.successors[task].iter().all(|&after| self.has_answered(after));
            let record = &mut self.records[task];
            if may_retire {
                (record.is_retired, record.is_forgotten) = (true, false);
                (record.withdrawn, record.amended) = (None, 0);
            }
            return !record.is_retired || !record.is_gone || self.news.lists(name);
        }
        if is_leaving
            && state == State::Open
            && !self.records[task].is_forgotten
            && (is_by_people || withdrawn.is_some_and(|from| self.has_heard(agent, from)))
        {
            return false;
        }
        if is_leaving && withdrawn.is_none() && !is_by_people {
            let record = &mut self.records[task];
            (record.withdrawn, record.amended) = (Some(self.next_revision), self.next_revision);
            if state == State::Open {
                self.warnings.push(Warning::Withdrawn { task: name.into(), agent: agent.into() });
            }
        }
        true
    }

    /// The rows of the file, and after them the tasks that stay without one. `None` is the file as it is.
    fn merged(&self, stays: &[bool], lineage: &Lineage) -> Result<(Option<Instance>, Vec<Record>)> {
        let (known, file) = (&self.old.known, self.file);
        let kept = |row| self.known_task(row).filter(|&task| stays[task]);
        let rowless = Vec::from_iter(
            (0..stays.len()).filter(|&task| stays[task] && self.row[task].is_none()),
        );
        let fresh = |row| {
            let state = self.news.state(file.name(row));
            Record { state, is_retired: state == State::Finished, ..Record::default() }
        };
        let rows = 0..file.task_count();
        let records = rows
            .clone()
            .map(|row| kept(row).map_or_else(|| fresh(row), |task| self.records[task].clone()));
        let records =
            records.chain(rowless.iter().map(|&task| self.records[task].clone())).collect();
        if self.old.witness.is_none() {
            return Ok((None, records));
        }

        let mut draft = Draft::of(file);
        for (row, task) in rows.filter_map(|row| Some((row, kept(row)?))) {
            draft.tasks[row].agent = known.owner_name(task).into();
        }
        draft.tasks.extend(rowless.iter().map(|&task| Task {
            duration: self.duration_of_rowless(task),
            timeframe: Timeframe::default(),
            ..Task::of(known, task)
        }));
        let place = |task: usize| {
            self.row[task].or(rowless.binary_search(&task).ok().map(|at| file.task_count() + at))
        };
        let theirs =
            known.links().filter(|link| self.row[link.before].and(self.row[link.after]).is_none());
        draft.links.extend(theirs.filter_map(|link| link.between(place)));
        // An agent whose rows are all gone stays, or tidying the file would make a revision.
        draft.lead_with(lineage.roster.iter().map(String::as_str), known);
        Ok((Some(draft.build()?), records))
    }

    /// Its old one, if that goes with those of the file.
    fn duration_of_rowless(&self, task: usize) -> Option<Amount> {
        let (known, clock) = (&self.old.known, self.file.clock());
        let is_alike = known.clock().unit().is_empty() == clock.unit().is_empty();
        let old = Task::of(known, task).duration.filter(|_| is_alike);
        self.file.has_durations().then(|| old.unwrap_or(clock.amount(0)))
    }
}

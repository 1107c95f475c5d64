//! Recognises the visits of an event log in a stored solution.
//!
//! A visit's name counts the visits of its case, so it would change whenever finished rows are
//! dropped. What does not change is its case, its agent, and the steps or times of its rows.

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;
use precoord_read::Instance;
use precoord_read::shared::{Draft, stamp_values};

use super::Doubts;
use super::splitting::split;
use crate::ledger::{Ledger, News};

/// Gives each visit of the file the name that it has in the ledger, and every other one a name that
/// the ledger does not use.
pub(super) fn renamed(
    ledger: &Ledger,
    mut file: Instance,
    news: &News,
    doubts: &mut Doubts,
) -> Result<Instance> {
    let (old, is_followed) = (&*ledger.known, ledger.reporter.is_some());
    let is_stamped = |log: &Instance| log.is_log() && stamps(log).all(|cells| cells.len() > 0);
    if !is_stamped(old) || !is_stamped(&file) {
        // Without a case in common there is nothing to confuse.
        let cases: BTreeSet<_> =
            (0..old.task_count()).map(|visit| old.case_and_step(visit).0).collect();
        doubts.is_guessed =
            (0..file.task_count()).any(|visit| cases.contains(file.case_and_step(visit).0));
        return Ok(file);
    }
    if is_followed {
        let logs = Logs::new(old, &file);
        let known_of = |visit, stamp| match logs.owners(visit, stamp, true)[..] {
            [only] => Some(only),
            _ => None,
        };
        file = split(old, &file, known_of)?.unwrap_or(file);
    }
    let (logs, mut old_of_new) = (Logs::new(old, &file), vec![None; file.task_count()]);
    // A visit with the same step at another agent has moved. Without progress that is a new task anyway.
    for may_move in [false, true].into_iter().filter(|&may_move| is_followed || !may_move) {
        doubts.is_guessed |= !logs.match_by_marks(may_move, &mut old_of_new);
    }
    logs.judge_cases(ledger, news, &mut old_of_new, doubts);
    with_old_names(old, &file, &old_of_new)
}

/// The known log and the file, with the marks of each visit.
pub(super) struct Logs<'a> {
    pub(super) old: &'a Instance,
    pub(super) new: &'a Instance,
    pub(super) old_marks: Vec<Vec<Mark<'a>>>,
    pub(super) new_marks: Vec<Vec<Mark<'a>>>,
    /// The known visits, by case and mark.
    by_mark: HashMap<(&'a str, Mark<'a>), Vec<usize>>,
}

impl<'a> Logs<'a> {
    fn new(old: &'a Instance, new: &'a Instance) -> Self {
        let ([old_marks, new_marks], mut by_mark) =
            (marks([old, new]), HashMap::<_, Vec<_>>::new());
        for (visit, marks) in old_marks.iter().enumerate() {
            marks.iter().for_each(|&mark| {
                by_mark.entry((old.case_and_step(visit).0, mark)).or_default().push(visit)
            });
        }
        Self { old, new, old_marks, new_marks, by_mark }
    }

    /// The known visits that have one stamp of a visit, at its agent if there are any.
    fn owners(&self, visit: usize, stamp: usize, may_move: bool) -> Vec<usize> {
        let key = (self.new.case_and_step(visit).0, self.new_marks[visit][stamp]);
        let all = self.by_mark.get(&key).into_iter().flatten();
        let (here, elsewhere): (Vec<usize>, _) =
            all.partition(|&&old| self.old.as_stated(old).0 == self.new.as_stated(visit).0);
        let is_same_work = |old: &usize| {
            self.new_marks[visit].len() > 1 || self.old.label(*old) == self.new.label(visit)
        };
        if here.is_empty() && may_move {
            elsewhere.into_iter().filter(is_same_work).collect()
        } else {
            here
        }
    }

    /// Matches visits that are not matched yet, and says whether there was no other choice.
    fn match_by_marks(&self, may_move: bool, old_of_new: &mut [Option<usize>]) -> bool {
        let taken: BTreeSet<_> = old_of_new.iter().flatten().copied().collect();
        // Where an agent has lost a visit and gained one, it is likelier that the steps were rewritten.
        let left = (0..self.old.task_count()).filter(|old| may_move && !taken.contains(old));
        let left = BTreeSet::from_iter(
            left.map(|old| (self.old.case_and_step(old).0, self.old.as_stated(old).0)),
        );
        let is_open = |&visit: &usize| {
            old_of_new[visit].is_none()
                && !left.contains(&(self.new.case_and_step(visit).0, self.new.as_stated(visit).0))
        };
        let mut by_place = HashMap::<_, Vec<_>>::new();
        for visit in (0..old_of_new.len()).filter(is_open) {
            let owners = (0..self.new_marks[visit].len())
                .flat_map(|stamp| self.owners(visit, stamp, may_move));
            let candidates = BTreeSet::from_iter(owners.filter(|old| !taken.contains(old)));
            let place =
                (self.new.case_and_step(visit).0, (!may_move).then(|| self.new.as_stated(visit).0));
            if !candidates.is_empty() {
                by_place.entry(place).or_default().push((visit, candidates));
            }
        }
        let mut is_certain = true;
        for visits in by_place.into_values() {
            is_certain &= pair_up(visits, old_of_new);
        }
        is_certain
    }
}

fn stamps(log: &Instance) -> impl Iterator<Item = impl ExactSizeIterator<Item = &str>> {
    (0..log.task_count()).map(|visit| log.stamps(visit))
}

/// A step or time. Values survive a spreadsheet that writes them anew, so they are used if both
/// columns can be read in one way only.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Mark<'a> {
    Value(i128),
    Text(&'a str),
}

fn marks(logs: [&Instance; 2]) -> [Vec<Vec<Mark<'_>>>; 2] {
    let values = logs.map(|log| stamp_values(&Vec::from_iter(stamps(log).flatten())));
    let mut values =
        values.iter().all(Option::is_some).then(|| values.into_iter().flatten().flatten());
    logs.map(|log| {
        let mut mark =
            |cell| values.as_mut().and_then(Iterator::next).map_or(Mark::Text(cell), Mark::Value);
        stamps(log).map(|cells| cells.map(&mut mark).collect()).collect()
    })
}

/// Chooses an old visit for the new ones of one place, and says whether there was no other choice.
fn pair_up(mut visits: Vec<(usize, BTreeSet<usize>)>, old_of_new: &mut [Option<usize>]) -> bool {
    let mut free: BTreeSet<_> =
        visits.iter().flat_map(|(_, candidates)| candidates).copied().collect();
    let is_certain =
        free.len() == visits.len() && visits.iter().all(|(_, candidates)| candidates.len() == 1);
    // If some are gone, it is most likely the first.
    let is_from_end = visits.len() < free.len();
    if is_from_end {
        visits.reverse();
    }
    for (visit, candidates) in visits {
        let mut left = candidates.into_iter().filter(|candidate| free.contains(candidate));
        old_of_new[visit] = if is_from_end { left.next_back() } else { left.next() };
        old_of_new[visit].inspect(|old| _ = free.remove(old));
    }
    is_certain
}

fn with_old_names(
    old: &Instance,
    new: &Instance,
    old_of_new: &[Option<usize>],
) -> Result<Instance> {
    let mut last_step = HashMap::<String, u64>::new();
    for (case, step) in (0..old.task_count()).map(|visit| old.case_and_step(visit)) {
        let last = last_step.entry(case.into()).or_default();
        *last = step.max(*last);
    }
    let mut unused_name = |case: &str| loop {
        let step = last_step.entry(case.into()).or_default();
        *step += 1;
        let name = format!("{case}.{step}");
        if old.task_named(&name).is_none() {
            return name;
        }
    };
    let mut draft = Draft::of(new);
    for (visit, task) in draft.tasks.iter_mut().enumerate() {
        task.name = match old_of_new[visit] {
            Some(old_visit) => old.name(old_visit).into(),
            None => unused_name(new.case_and_step(visit).0),
        };
    }
    draft.build()
}

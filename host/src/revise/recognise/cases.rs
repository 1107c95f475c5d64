//! Notices the cases of an event log whose rows were rewritten.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use precoord_read::shared::{listing, quoted};

use super::Doubts;
use super::visits::Logs;
use crate::ledger::{Ledger, News};

impl Logs<'_> {
    /// Looks at each case as a whole, for steps or times that were rewritten.
    pub(super) fn judge_cases(
        &self,
        ledger: &Ledger,
        told: &News,
        old_of_new: &mut [Option<usize>],
        doubts: &mut Doubts,
    ) {
        let mut cases = BTreeMap::<&str, [Vec<usize>; 2]>::new();
        let mut left_unfinished = BTreeMap::<&str, Vec<usize>>::new();
        for old in 0..self.old.task_count() {
            let record = &ledger.records[old];
            if record.is_gone {
                left_unfinished
                    .entry(self.old.case_and_step(old).0)
                    .or_default()
                    .extend((!record.life.is_finished()).then_some(old));
                continue;
            }
            cases.entry(self.old.case_and_step(old).0).or_default()[0].push(old);
        }
        (0..self.new.task_count()).for_each(|visit| {
            cases.entry(self.new.case_and_step(visit).0).or_default()[1].push(visit)
        });
        let (mut matched, mut unclear, mut shortened) = (Vec::new(), Vec::new(), Vec::new());
        let mut strayed = Vec::new();
        for (case, [mut olds, mut news]) in cases {
            olds.sort_by_key(|&old| (self.old_marks[old][0], self.old.case_and_step(old).1));
            news.sort_by_key(|&visit| self.new.case_and_step(visit).1);
            let is_alike = |(&old, &visit): (&usize, &usize)| {
                self.old.as_stated(old).0 == self.new.as_stated(visit).0
            };
            let is_numbered = news.first().is_some_and(|&first| {
                self.new.stamps(first).next().is_some_and(|stamp| stamp.parse::<f64>().is_ok())
            });
            let kept: BTreeSet<_> = news.iter().filter_map(|&visit| old_of_new[visit]).collect();
            let left = Vec::from_iter(olds.iter().filter(|old| !kept.contains(old)));
            let agents: BTreeSet<_> = left.iter().map(|&&old| self.old.as_stated(old).0).collect();
            let mut is_rewritten = false;
            if news.iter().any(|&visit| {
                old_of_new[visit].is_none() && agents.contains(self.new.as_stated(visit).0)
            }) {
                // If all that left is finished, the case may as well have come back for more.
                let is_same_route = ledger.reporter.is_some()
                    && left.iter().any(|&&old| !ledger.records[old].life.is_finished())
                    && olds.len() == news.len()
                    && olds.iter().zip(&news).all(|pair| {
                        is_alike(pair) && old_of_new[*pair.1].is_none_or(|old| old == *pair.0)
                    });
                is_rewritten = is_same_route;
                if is_same_route {
                    olds.iter().zip(&news).for_each(|(&old, &visit)| old_of_new[visit] = Some(old));
                }
                // Without progress, a visit at another time is a new one.
                if is_numbered || ledger.reporter.is_some() {
                    if is_same_route { &mut matched } else { &mut unclear }.push(quoted(case));
                }
            } else if is_numbered
                && olds.last().is_some_and(|last| !kept.contains(last))
                && olds.iter().rev().zip(news.iter().rev()).all(is_alike)
            {
                shortened.push(quoted(case));
            }
            olds.extend(left_unfinished.remove(case).unwrap_or_default());
            // Stations may start any task at any moment.
            let may_have_begun =
                |&old: &usize| !told.is_from_people() || ledger.records[old].life.has_started();
            if ledger.reporter.is_some()
                && !is_rewritten
                && olds.iter().any(may_have_begun)
                && self.has_stray_row(&olds, &news, old_of_new)
            {
                strayed.push(quoted(case));
            }
        }
        tell(matched, unclear, shortened, doubts);
        if !strayed.is_empty() {
            doubts.conflicts.push(format!(
                "in case {}, a row has gone to another agent, and cannot be matched for sure to work that may have begun, \
                 so that could be done twice. Put the old rows back. Then move one whole visit at a time, or give new work a step or time of its own",
                listing(strayed)
            ));
        }
        self.tell_of_changed_visits(old_of_new, doubts);
    }

    /// Whether a known visit of a case has lost a step or time that a visit at another agent has gained.
    fn has_stray_row(&self, olds: &[usize], news: &[usize], old_of_new: &[Option<usize>]) -> bool {
        let new_of_old = HashMap::<_, _>::from_iter(
            news.iter().filter_map(|&visit| Some((old_of_new[visit]?, visit))),
        );
        let mut losers = HashMap::<_, Vec<_>>::new();
        for &old in olds {
            let now = new_of_old.get(&old).map_or(&[][..], |&visit| &self.new_marks[visit]);
            for mark in self.old_marks[old].iter().filter(|mark| !now.contains(mark)) {
                losers.entry(mark).or_default().push(old);
            }
        }
        news.iter().any(|&visit| {
            let was = old_of_new[visit].map_or(&[][..], |old| &self.old_marks[old]);
            let gained = self.new_marks[visit].iter().filter(|mark| !was.contains(mark));
            gained.filter_map(|mark| losers.get(mark)).flatten().any(|&old| {
                let labels = [self.old.label(old), self.new.label(visit)];
                let is_other_work = self.old_marks[old].len() + self.new_marks[visit].len() == 2
                    && !labels.contains(&"")
                    && labels[0] != labels[1];
                self.old.as_stated(old).0 != self.new.as_stated(visit).0 && !is_other_work
            })
        })
    }

    /// A row that joins a known visit is no work of its own for anyone.
    fn tell_of_changed_visits(&self, old_of_new: &[Option<usize>], doubts: &mut Doubts) {
        let has_changed = |&(visit, old): &(usize, usize)| {
            let (was, now, starts) =
                (&self.old_marks[old], &self.new_marks[visit], self.new.activities(visit));
            let is_relabelled =
                !self.old.label(old).is_empty() && self.old.label(old) != self.new.label(visit);
            let has_new_row = starts.iter().any(|&start| !was.contains(&now[start]));
            if self.old.stamps(old).eq(self.new.stamps(visit)) {
                is_relabelled
            } else {
                has_new_row && now.iter().any(|mark| was.contains(mark))
            }
        };
        let pairs = old_of_new.iter().enumerate().filter_map(|(visit, old)| Some((visit, (*old)?)));
        let changed =
            Vec::from_iter(pairs.filter(has_changed).map(|(_, old)| quoted(self.old.name(old))));
        if !changed.is_empty() {
            doubts.warnings.push(format!(
                "visit {} has other rows than before, and counts as the same task. If it has started, nobody does the new work",
                listing(changed)
            ));
        }
    }
}

fn tell(matched: Vec<String>, unclear: Vec<String>, shortened: Vec<String>, doubts: &mut Doubts) {
    if !matched.is_empty() {
        doubts.warnings.push(format!("the steps or times of case {} have changed and its route has not, so its visits count as the same", listing(matched)));
    }
    if !unclear.is_empty() {
        doubts.conflicts.push(format!(
                "in case {}, a visit has left and another has come at the same agent. If the steps or times were \
                 rewritten, work is skipped or repeated, so put the old ones back. If it is new work, keep the old row, or drop it a round earlier",
                listing(unclear)
            ));
    }
    if !shortened.is_empty() {
        doubts.warnings.push(format!(
                "case {} is taken to have lost its last visits. If it lost its first and was renumbered, work is skipped; put the old steps back",
                listing(shortened)
            ));
    }
}

//! What becomes of one task in a round, given what the file wants and what its agent has said.

use precoord::shared::{Event, Life};

use super::Reporter;
use super::record::{Recall, Record};

/// What the file wants of a known task.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Wish {
    Keep,
    Move,
    /// Its row is gone.
    Cancel,
}

/// What its agent and the others have answered.
#[derive(Clone, Copy, Debug)]
pub(super) struct Heard {
    /// Its agent starts it no more. People never do, and nor does a station that has the withdrawal, or
    /// is too small for each brief that had the task.
    pub(super) is_stopped: bool,
    /// See [`precoord::shared::may_retire`].
    pub(super) may_retire: bool,
    /// People still list it, so it must not become an unknown name.
    pub(super) is_listed: bool,
    /// The revision that a withdrawal would come with, where there are stations.
    pub(super) next_revision: Option<u32>,
}

/// What a person should be told of a task.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Notice {
    Withdrawn,
    Stayed,
    Unasked,
}

impl Record {
    /// Whether the agents still have it while no revision is made.
    pub(super) fn is_still_there(&self, wish: Wish) -> bool {
        match wish {
            Wish::Keep => true,
            Wish::Cancel if self.is_retired() => false,
            Wish::Move | Wish::Cancel => self.is_withdrawn() || self.life.has_started(),
        }
    }

    /// A round with progress, in which a task leaves only when its agent has answered.
    pub(super) fn follow(&mut self, wish: Wish, heard: Heard) -> Option<Notice> {
        if self.reopen(wish) {
            return None;
        }
        let wish = if wish == Wish::Keep && self.recall.is_retry { Wish::Move } else { wish };
        let stayed = self.note_wish(wish, self.life == Life::Running);
        if self.life.is_finished() {
            self.retire_if(heard);
            return stayed;
        }
        if wish == Wish::Keep {
            return None;
        }
        if heard.is_stopped {
            self.note(Event::TakenBack);
        }
        match heard.next_revision {
            Some(revision) if !self.is_withdrawn() && self.life != Life::Left => {
                (self.recall.withdrawn, self.amended) = (Some(revision), revision);
                if self.life.has_started() { stayed } else { Some(Notice::Withdrawn) }
            }
            _ => stayed,
        }
    }

    /// A round that was refused. Only finished tasks leave the briefs, and all that was under way stays so.
    pub(super) fn follow_facts(&mut self, heard: Heard) -> Option<Notice> {
        let wish = match self.recall {
            _ if self.is_retired() => return None,
            _ if self.is_gone => Wish::Cancel,
            Recall { withdrawn: None, came_too_late: false, .. } => Wish::Keep,
            _ => Wish::Move,
        };
        let stayed = self.note_wish(wish, self.life == Life::Running);
        if self.life.is_finished() {
            self.retire_if(Heard { is_listed: true, ..heard });
        }
        stayed
    }

    /// A round without progress, in which a task leaves as soon as its row does.
    pub(super) fn take_unasked(
        &mut self,
        wish: Wish,
        reporter: Option<Reporter>,
    ) -> Option<Notice> {
        // Such a round does not work out how large the briefs were.
        self.unseen = None;
        if self.reopen(wish) {
            return None;
        }
        let (stayed, is_finished) = (self.note_wish(wish, false), self.life.is_finished());
        match wish {
            Wish::Keep => {}
            Wish::Move => self.note(Event::MovedUnasked),
            // The next progress file may still list it.
            Wish::Cancel if self.is_retired() && reporter == Some(Reporter::People) => {}
            Wish::Cancel => self.note(Event::Dropped),
        }
        let is_risky = self.life == Life::Left && !is_finished && reporter.is_some();
        stayed.or(is_risky.then_some(Notice::Unasked))
    }

    /// Forgets a task that was called finished by mistake, so that its row is new work. Says whether it did.
    fn reopen(&mut self, wish: Wish) -> bool {
        let is_mistake = self.is_retired() && self.recall.is_retry && wish != Wish::Cancel;
        self.life = self.life.after_any(is_mistake.then_some(Event::Dropped));
        is_mistake
    }

    /// Says once if the wish comes too late. To take out the row of a finished task is only tidying.
    fn note_wish(&mut self, wish: Wish, outlives_its_row: bool) -> Option<Notice> {
        let Recall { withdrawn, is_retry, came_too_late } = self.recall;
        let is_too_late = match wish {
            Wish::Keep => false,
            Wish::Move => self.life.has_started(),
            Wish::Cancel => outlives_its_row || self.life.is_finished() && withdrawn.is_some(),
        };
        let is_retry = is_retry && !self.life.has_started();
        self.is_gone = wish == Wish::Cancel;
        self.recall = match wish {
            Wish::Keep => Recall { is_retry, ..Recall::default() },
            _ => Recall { withdrawn, is_retry, came_too_late: came_too_late || is_too_late },
        };
        (is_too_late && !came_too_late).then_some(Notice::Stayed)
    }

    fn retire_if(&mut self, heard: Heard) {
        if heard.may_retire {
            self.note(Event::Answered);
            (self.recall.withdrawn, self.amended) = (None, 0);
        }
        if self.is_retired() && self.is_gone && !heard.is_listed {
            self.note(Event::Dropped);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SILENT: Heard =
        Heard { is_stopped: false, may_retire: false, is_listed: false, next_revision: Some(5) };
    const ANSWERED: Heard = Heard { is_stopped: true, may_retire: true, ..SILENT };
    const PEOPLE: Heard = Heard { next_revision: None, ..ANSWERED };

    fn record(life: Life) -> Record {
        Record { life, ..Record::default() }
    }

    fn withdrawn(wish: Wish) -> Record {
        let mut task = record(Life::Open);
        assert_eq!(task.follow(wish, SILENT), Some(Notice::Withdrawn));
        task
    }

    #[test]
    fn a_task_of_a_station_leaves_in_two_steps() {
        for wish in [Wish::Move, Wish::Cancel] {
            let mut task = withdrawn(wish);
            assert_eq!((task.follow(wish, SILENT), task.recall.withdrawn), (None, Some(5)));
            assert_eq!((task.follow(wish, ANSWERED), task.life), (None, Life::Left));
        }
    }

    #[test]
    fn a_task_of_people_leaves_at_once() {
        let mut task = record(Life::Open);
        assert_eq!((task.follow(Wish::Cancel, PEOPLE), task.life), (None, Life::Left));
    }

    #[test]
    fn a_row_that_comes_back_ends_the_withdrawal() {
        let mut task = withdrawn(Wish::Cancel);
        assert_eq!(task.follow(Wish::Keep, ANSWERED), None);
        assert!(task.life == Life::Open && !task.is_blocked() && !task.is_gone);
    }

    #[test]
    fn a_task_that_started_first_stays_and_that_is_said_once() {
        let mut task = withdrawn(Wish::Move);
        task.note(Event::Started);
        assert_eq!(
            [(); 2].map(|()| task.follow(Wish::Move, ANSWERED)),
            [Some(Notice::Stayed), None]
        );
        assert_eq!(task.life, Life::Running);
    }

    #[test]
    fn a_task_in_doubt_waits_for_a_person_even_when_its_station_has_answered() {
        let mut task = withdrawn(Wish::Cancel);
        task.note(Event::StationLost);
        task.follow(Wish::Cancel, ANSWERED);
        assert_eq!(task.life, Life::InDoubt);
    }

    #[test]
    fn a_retry_is_a_move_to_the_same_agent() {
        let mut task = record(Life::Failed);
        task.recall.is_retry = true;
        assert_eq!(task.follow(Wish::Keep, SILENT), Some(Notice::Withdrawn));
        task.follow(Wish::Keep, ANSWERED);
        assert_eq!(task.life, Life::Left);
    }

    #[test]
    fn a_finished_task_is_remembered_until_nothing_names_it() {
        let mut task = record(Life::Finished);
        let mut life_after = |wish, heard| {
            assert_eq!(task.follow(wish, heard), None);
            task.life
        };
        assert_eq!(life_after(Wish::Cancel, SILENT), Life::Finished);
        assert_eq!(life_after(Wish::Keep, ANSWERED), Life::Retired);
        assert_eq!(life_after(Wish::Cancel, Heard { is_listed: true, ..PEOPLE }), Life::Retired);
        assert_eq!(life_after(Wish::Cancel, PEOPLE), Life::Left);
    }

    #[test]
    fn a_refused_round_retires_what_is_finished_and_lets_nothing_else_leave() {
        for wish in [Wish::Move, Wish::Cancel] {
            let mut task = withdrawn(wish);
            assert_eq!((task.follow_facts(ANSWERED), &task), (None, &withdrawn(wish)));
            task.note(Event::Ended);
            assert_eq!(
                (task.follow_facts(ANSWERED), task.life),
                (Some(Notice::Stayed), Life::Retired)
            );
        }
    }

    #[test]
    fn a_task_that_was_finished_by_mistake_makes_room_for_its_row_in_the_next_round_that_is_accepted()
     {
        let mut task = record(Life::Retired);
        task.recall.is_retry = true;
        assert_eq!((task.follow_facts(PEOPLE), task.life), (None, Life::Retired));
        assert_eq!((task.follow(Wish::Keep, PEOPLE), task.life), (None, Life::Left));
    }

    #[test]
    fn without_progress_a_person_is_warned_only_where_work_was_followed() {
        let notice = |life, reporter| record(life).take_unasked(Wish::Cancel, reporter);
        assert_eq!(notice(Life::Running, Some(Reporter::Stations)), Some(Notice::Unasked));
        assert_eq!(
            [notice(Life::Open, None), notice(Life::Finished, Some(Reporter::Stations))],
            [None; 2]
        );
    }
}

//! A task's life, as a coordinator sees it. The core's coordinator and the host's both go by this.
//!
//! `docs/internals/architecture.md` draws it.

use crate::station::{StationTask, TaskState};

/// How far a task has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Life {
    /// It is not known to have started.
    #[default]
    Open,
    /// It has started.
    Running,
    /// Its station has given it up, so it counts as never started.
    Failed,
    /// Its station has lost its state, and may have begun it. Its brief blocks it.
    InDoubt,
    /// It is done, and still in the briefs.
    Finished,
    /// It is done, but its station does not know that. So its brief blocks it.
    Settled,
    /// It is done, and in no brief any more. It is remembered so that it is not admitted again.
    Retired,
    /// It is forgotten. Work of the same name is a new task.
    Left,
}

/// What a coordinator can learn about a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// Its agent says that it runs.
    Started,
    /// Its agent says that it is finished.
    Ended,
    /// Its agent's latest word, which would have said so, is that it does not run.
    Idle,
    /// Its station's latest word is that it has failed.
    GaveUp,
    /// Its station has lost its state.
    StationLost,
    /// A person says that it was done.
    Done,
    /// A person says that it is still to do.
    Redo,
    /// All who [must](may_retire) have answered.
    Answered,
    /// It is cancelled or moved, and its agent has spoken since it learnt of that.
    TakenBack,
    /// It is moved, and nobody is asked.
    MovedUnasked,
    /// Its row is gone, and nobody is asked or still speaks of it.
    Dropped,
}

impl Life {
    /// All transitions.
    #[must_use]
    pub fn after(self, event: Event) -> Self {
        use Event::*;
        use Life::*;
        match (self, event) {
            // Until a task is finished, its agent's word counts.
            (Open | Running | Failed, Started) => Running,
            (Open | Running | Failed, Ended) => Finished,
            (Open | Running | Failed, Idle) => Open,
            (Open | Running | Failed, GaveUp) => Failed,
            // A station without its state would do any of its tasks again.
            (Open | Running | Failed, StationLost) => InDoubt,
            (Finished, StationLost) => Settled,
            // A report from before the loss can say that it was done, but never that it was not.
            (InDoubt, Ended) => Settled,
            // A person's word settles a doubt or a failure.
            (InDoubt | Failed, Done) => Settled,
            (InDoubt, Redo) => Open,
            // Only what is finished may retire, since that releases all who wait for it.
            (Finished | Settled, Answered) => Retired,
            // Only what is known not to have started can be cancelled or given to another agent.
            (Open | Failed, TakenBack) => Left,
            // Without asking, a person takes that on themselves.
            (Open | Failed | InDoubt, MovedUnasked) | (_, Dropped) => Left,
            // Nothing else changes anything. Above all, what is finished stays so.
            (_, Started | Ended | Idle | GaveUp | StationLost | Done | Redo) => self,
            (_, Answered | TakenBack | MovedUnasked) => self,
        }
    }

    /// The same, if there is an event.
    #[must_use]
    pub fn after_any(self, event: Option<Event>) -> Self {
        event.map_or(self, |event| self.after(event))
    }

    /// Whether it is known to be done.
    pub fn is_finished(self) -> bool {
        matches!(self, Self::Finished | Self::Settled | Self::Retired)
    }

    /// Whether it is known to be running or done.
    pub fn has_started(self) -> bool {
        self == Self::Running || self.is_finished()
    }

    /// Whether its station does not know what became of it, and must be kept from starting it.
    pub fn is_unknown_to_station(self) -> bool {
        matches!(self, Self::InDoubt | Self::Settled)
    }
}

impl Event {
    /// What a report says of a task, given its entry there. Only one that `is_latest_and_full` can say
    /// that a task does not run.
    pub fn reported(entry: Option<&StationTask>, is_latest_and_full: bool) -> Option<Self> {
        match entry {
            Some(task) if task.state == TaskState::Finished => Some(Self::Ended),
            Some(task) if task.state == TaskState::Running => Some(Self::Started),
            _ if !is_latest_and_full => None,
            Some(task) if task.has_failed => Some(Self::GaveUp),
            _ => Some(Self::Idle),
        }
    }
}

/// Whether retiring a finished task can hide no broken precedence.
///
/// A precedence that was added into an old task may have come too late for it. Only that task's station
/// can tell, and only from a brief that has both ends. So a task stays until its own station, and each
/// that waits for it, `has_answered` from a brief with all their waits.
pub fn may_retire(
    task: usize,
    mut successors: impl Iterator<Item = usize>,
    has_answered: impl Fn(usize) -> bool,
) -> bool {
    has_answered(task) && successors.all(has_answered)
}

#[cfg(test)]
mod tests {
    use super::Event::*;
    use super::Life::*;
    use super::*;
    use crate::testing::Vec;

    const LIVES: [Life; 8] = [Open, Running, Failed, InDoubt, Finished, Settled, Retired, Left];

    /// Every change that an event makes.
    fn changes(event: Event) -> Vec<(Life, Life)> {
        LIVES
            .into_iter()
            .map(|life| (life, life.after(event)))
            .filter(|(was, is)| was != is)
            .collect()
    }

    #[test]
    fn a_start_counts_unless_the_task_is_finished_or_in_doubt() {
        assert_eq!(changes(Started), [(Open, Running), (Failed, Running)]);
    }

    #[test]
    fn an_end_counts_even_from_a_station_that_was_lost_since() {
        let finished = [Open, Running, Failed].map(|life| (life, Finished));
        assert_eq!(changes(Ended), [&finished[..], &[(InDoubt, Settled)]].concat());
    }

    #[test]
    fn an_idle_agent_takes_back_a_start_or_a_failure_but_no_end_and_no_doubt() {
        assert_eq!(changes(Idle), [(Running, Open), (Failed, Open)]);
    }

    #[test]
    fn only_an_unfinished_task_can_fail() {
        assert_eq!(changes(GaveUp), [(Open, Failed), (Running, Failed)]);
    }

    #[test]
    fn a_lost_station_gets_each_of_its_tasks_blocked() {
        let doubted = [Open, Running, Failed].map(|life| (life, InDoubt));
        assert_eq!(changes(StationLost), [&doubted[..], &[(Finished, Settled)]].concat());
    }

    #[test]
    fn a_person_can_call_a_task_done_that_is_in_doubt_or_has_failed() {
        assert_eq!(changes(Done), [(Failed, Settled), (InDoubt, Settled)]);
    }

    #[test]
    fn a_person_can_open_a_task_that_is_in_doubt() {
        assert_eq!(changes(Redo), [(InDoubt, Open)]);
    }

    #[test]
    fn only_a_finished_task_retires() {
        assert_eq!(changes(Answered), [(Finished, Retired), (Settled, Retired)]);
    }

    #[test]
    fn a_task_that_has_started_or_may_have_is_not_taken_back() {
        assert_eq!(changes(TakenBack), [(Open, Left), (Failed, Left)]);
    }

    #[test]
    fn without_asking_all_moves_that_is_not_known_to_have_started() {
        assert_eq!(changes(MovedUnasked), [(Open, Left), (Failed, Left), (InDoubt, Left)]);
    }

    #[test]
    fn any_task_can_be_dropped() {
        assert_eq!(LIVES.map(|life| life.after(Dropped)), [Left; 8]);
    }

    #[test]
    fn a_task_retires_once_its_station_and_those_that_wait_have_answered() {
        let without = |silent| may_retire(0, [1, 2].into_iter(), |task| task != silent);
        assert_eq!([0, 1, 2, 3].map(without), [false, false, false, true]);
    }
}

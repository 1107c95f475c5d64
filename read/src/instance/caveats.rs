//! What a reader has noticed about a file's times, and what matters only once time is asked for.

use super::Instance;
use crate::flag::{AGENTS, DAY_LENGTH};
use crate::text::quoted;
use crate::time::{Dial, Unit};

#[derive(Clone, Debug, Default)]
pub(crate) struct Caveats {
    /// That of the durations, if the clock has become finer since.
    pub(crate) unit_as_written: Option<Unit>,
    pub(crate) days: Days,
    /// Stated times that are left out, each with the flags that take them or leave them.
    pub(crate) questions: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

/// What the days in a table's durations were taken for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Days {
    #[default]
    None,
    Working,
    Whole,
}

/// They tell of the file, and two files can hold one instance.
impl PartialEq for Caveats {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// What to know before time is promised.
impl Instance {
    /// The stated times that would be left out of a promise, each with what to do about it. While there
    /// are any, nothing is promised.
    pub fn time_questions(&self) -> Vec<String> {
        let clock = self.clock();
        let uncounted = self.lags().find_map(|((before, after), lag)| {
            let [before, after] = [before, after].map(|task| quoted(self.name(task)));
            clock
                .exactly(lag)
                .err()
                .map(|fault| format!("the lag from {before} to {after}: {fault}"))
        });
        let is_on_calendar = self.caveats.days == Days::Working && clock.dial >= Dial::Local;
        let mut owners = self.tasks.values().filter(|_| is_on_calendar);
        let restless = owners.find(|&&agent| self.working_time(agent).hours.is_none()).map(|&agent| {
            format!(
                "the durations are working days among dates, and {} has no hours, so it would work day and \
                 night; give {AGENTS} with a table of the columns agent and hours, and a row such as \
                 *,Mon-Fri 08:00-16:00",
                quoted(self.agent_name(agent))
            )
        });
        self.caveats.questions.iter().cloned().chain(uncounted).chain(restless).collect()
    }

    /// The reasons to doubt a promise that do not rule it out.
    pub fn time_warnings(&self) -> Vec<String> {
        let closes = |agent| self.open_time(self.working_time(agent)).shifts().is_some();
        let is_long = self.caveats.days == Days::Whole && (0..self.agent_count()).any(closes);
        let long = format!(
            "a day among the durations counts as 24 hours of an agent's open time; for working days, \
                    give {DAY_LENGTH} 8h, and for time that passes by itself, leave the row's agent empty"
        );
        self.caveats.warnings.iter().cloned().chain(is_long.then_some(long)).collect()
    }
}

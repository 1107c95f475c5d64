//! The one rule for all columns: where another reading fits the cells and builds another instance, ask.

use anyhow::Result;

use super::Inference;
use crate::messages::Question;
use crate::options::{Options, SkippedLinks};
use crate::table::build;
use crate::table::build::skeleton::Skeleton;
use crate::table::reading::Reading;

/// Which of two readings to go on with.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Likelier {
    First,
    Second,
}

impl<'a> Inference<'a> {
    /// Links that cannot be read are asked about later, when their columns are settled.
    pub(super) fn skeleton(&self, reading: &Reading) -> Result<Skeleton<'a>> {
        let all = vec![SkippedLinks::OtherKinds, SkippedLinks::Unknown];
        build::skeleton(self.table, &reading.with(|reading| reading.cells.skip_links = all))
    }

    /// Asks if both readings fit and differ, and says whether they do. `doubt` is given two rows at which they do.
    pub(super) fn weigh(
        &mut self,
        choices: [Reading; 2],
        likelier: Likelier,
        doubt: impl FnOnce([usize; 2]) -> String,
    ) -> Result<bool> {
        let first = self.skeleton(&choices[0])?;
        let (rows, likelier) = match self.skeleton(&choices[1]) {
            Ok(second) => (
                first.difference(&second),
                if second.has_cycle() { Likelier::First } else { likelier },
            ),
            Err(error) => (error.is::<Question>().then_some([0; 2]), likelier),
        };
        Ok(rows.map(|rows| self.ask(choices, likelier, &doubt(rows))).is_some())
    }

    /// For readings that plainly differ.
    pub(super) fn ask(&mut self, choices: [Reading; 2], likelier: Likelier, doubt: &str) {
        let flags = choices.each_ref().map(|reading| reading.flags(self.table.headers));
        let mut parts = flags[0].unlike(&flags[1]).or(&flags[1].unlike(&flags[0]));
        // A flag for any of these turns off the search for the others.
        if !choices[0].is_of_events()
            && parts.main_headers().any(|header| Some(header) != parts.agent_column.as_ref())
        {
            parts = parts.or(&shape());
        }
        let [one, other] = flags.map(|flags| flags.only(&parts));
        self.doubts.push(format!("{doubt}; give {one} or {other}"));
        self.in_doubt = self.in_doubt.or(&parts);
        let [first, second] = choices;
        self.reading = if likelier == Likelier::First { first } else { second };
    }

    pub(super) fn conclude(self, outcome: Result<()>) -> Result<Reading> {
        match outcome {
            Err(error) if self.doubts.is_empty() || error.is::<Question>() => Err(error),
            _ if self.doubts.is_empty() => Ok(self.reading),
            _ => {
                let answer =
                    self.reading.flags(self.table.headers).or(&self.options).only(&self.in_doubt);
                Err(Question { doubts: self.doubts, answer }.into())
            }
        }
    }
}

/// The parts that say what kind of table it is.
pub(super) fn shape() -> Options {
    let any = || vec![String::new()];
    let (task_column, case_column) = (any().pop(), any().pop());
    Options {
        task_column,
        case_column,
        after_column: any(),
        before_column: any(),
        order_column: any(),
        ..Options::default()
    }
}

//! The one rule for all columns: where another reading fits the cells and builds another instance, ask.

use anyhow::Result;
use indexmap::IndexSet;

use super::Inference;
use crate::messages::{Doubt, Question, Reply};
use crate::options::{Options, SkippedLinks};
use crate::table::build;
use crate::table::build::skeleton::Skeleton;
use crate::table::reading::Reading;

/// Stands for one of the ways that a doubt lists, if those take more than one flag.
pub(super) const SOME_FLAGS: &str = "\"<FLAGS>\"";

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
        doubt: impl FnOnce([usize; 2]) -> String,
    ) -> Result<bool> {
        let first = self.skeleton(&choices[0])?;
        let rows = match self.skeleton(&choices[1]) {
            Ok(second) => first.difference(&second),
            Err(error) => error.is::<Question>().then_some([0; 2]),
        };
        Ok(rows.map(|rows| self.ask(&choices, &doubt(rows))).is_some())
    }

    /// For readings that plainly differ. It goes on with the first.
    pub(super) fn ask(&mut self, choices: &[Reading], doubt: &str) {
        let flags = Vec::from_iter(choices.iter().map(|reading| reading.flags(self.table.headers)));
        let differences =
            flags.iter().flat_map(|other| [flags[0].unlike(other), other.unlike(&flags[0])]);
        let mut parts = differences.fold(Options::default(), |all, more| all.or(&more));
        let mut columns = IndexSet::new();
        for reading in choices {
            let is_shared =
                |column: &usize| choices.iter().all(|other| other.columns().contains(column));
            columns.extend(reading.columns().into_iter().filter(|column| !is_shared(column)));
        }
        // A flag for any of these turns off the search for the others.
        if !choices[0].is_of_events()
            && parts.main_headers().any(|header| Some(header) != parts.agent_column.as_ref())
        {
            parts = parts.or(&shape());
        }
        let ways = Vec::from_iter(flags.iter().map(|flags| flags.only(&parts).to_string()));
        let (ways, reply) = match parts.parts().len() {
            1 => (ways.join(" or "), Reply::blank(&parts)),
            _ => (
                format!("one of these:\n    {}", ways.join("\n    ")),
                Reply::Blank(SOME_FLAGS.into()),
            ),
        };
        self.doubts.push(Doubt(
            format!("{doubt}; give {ways}{}", self.table.grid.samples(columns)),
            reply,
        ));
        self.reading = choices[0].clone();
    }

    /// What else is wrong depends on the answers, unless those are sure.
    pub(super) fn conclude(self, outcome: Result<()>) -> Result<Reading> {
        match outcome {
            Err(error) if self.doubts.is_empty() || error.is::<Question>() => Err(error),
            _ if self.doubts.is_empty() => Ok(self.reading),
            _ => {
                let question = Question { doubts: self.doubts, ..Question::default() };
                let sure = question
                    .replies()
                    .filter(|(_, blanks)| blanks.is_empty())
                    .map(|(sure, _)| sure);
                Err(Question { trial: sure.unwrap_or_default(), ..question }.into())
            }
        }
    }
}

/// The parts that say what kind of table it is.
fn shape() -> Options {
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

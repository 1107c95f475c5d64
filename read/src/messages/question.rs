//! Gathers all that a file leaves open, so that one refusal has every question and an answer to each.

use std::fmt;

use anyhow::{Error, Result, anyhow};

use super::remarks::Remarks;
use crate::options::Options;

/// A refusal that options can lift.
#[derive(Debug)]
pub(crate) struct Question {
    /// Each has its line, its cause and the flags to choose from.
    pub(crate) doubts: Vec<String>,
    /// The likeliest of those.
    pub(crate) answer: Options,
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.doubts[..] {
            [only] => f.write_str(only),
            all => write!(f, "{} things stand in the way:\n  {}", all.len(), all.join("\n  ")),
        }
    }
}

impl std::error::Error for Question {}

pub(crate) fn ask(doubt: String, fill_in: impl FnOnce(&mut Options)) -> Error {
    let mut answer = Options::default();
    fill_in(&mut answer);
    Question { doubts: vec![doubt], answer }.into()
}

/// Reads on with the likeliest answer to each question, to find the next.
#[derive(Default)]
pub(crate) struct Interview {
    doubts: Vec<String>,
    answers: Options,
}

impl Interview {
    /// `attempt` is given the options with the answers so far. Only its last remarks are kept.
    pub(crate) fn hold<T>(
        &mut self,
        options: &Options,
        remarks: &Remarks,
        attempt: impl Fn(&Options, &Remarks) -> Result<T>,
    ) -> Result<T> {
        loop {
            let (answered, said) = (options.and(&self.answers), Remarks::default());
            let outcome = attempt(&answered, &said);
            match outcome.as_ref().err().and_then(Error::downcast_ref::<Question>) {
                Some(Question { doubts, answer }) if answered.and(answer) != answered => {
                    self.note(doubts.iter().cloned());
                    self.answers =
                        self.answers.and(&answered.and(answer).unlike(&answered).only(answer));
                }
                _ if self.doubts.is_empty() => {
                    remarks.take_over(&said);
                    return outcome.map_err(|fault| anyhow!("{fault:#}"));
                }
                _ => return outcome.map_err(|fault| self.refusal(Some(fault))),
            }
        }
    }

    /// If anything was asked, the refusal whose answer is known to settle it all.
    pub(crate) fn conclude(&mut self) -> Result<()> {
        if self.doubts.is_empty() { Ok(()) } else { Err(self.refusal(None)) }
    }

    fn note(&mut self, doubts: impl IntoIterator<Item = String>) {
        for doubt in doubts {
            if !self.doubts.contains(&doubt) {
                self.doubts.push(doubt);
            }
        }
    }

    /// Behind a fault, the answers would settle nothing.
    fn refusal(&mut self, fault: Option<Error>) -> Error {
        self.note(fault.as_ref().map(|fault| format!("{fault:#}")));
        let Self { doubts, answers } = std::mem::take(self);
        Question { doubts, answer: if fault.is_some() { Options::default() } else { answers } }
            .into()
    }
}

//! Gathers what a file leaves open, so that one refusal has as many questions as can be asked at once.

use std::fmt;

use anyhow::{Error, Result};

use super::remarks::Remarks;
use crate::flag::Flag;
use crate::options::Options;

/// What settles a doubt.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Reply {
    /// The file leaves only this.
    Sure(Box<Options>),
    /// A person must choose. This is the flag with a placeholder.
    Blank(String),
    /// No flag is proposed, since the file should rather be mended.
    None,
}

impl Reply {
    /// For the one option that these fill in.
    pub(crate) fn blank(options: &Options) -> Self {
        let flag = options.parts().keys().next().and_then(|name| Flag::of(name));
        flag.and_then(Flag::blank).map_or(Self::None, Self::Blank)
    }
}

/// Its text has the line, the cause and the flags to choose from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Doubt(pub(crate) String, pub(crate) Reply);

/// A refusal that options can lift.
#[derive(Debug, Default)]
pub(crate) struct Question {
    pub(crate) doubts: Vec<Doubt>,
    /// Any answer with which the reading can go on, to find the next doubt. Nobody is shown it.
    pub(crate) trial: Options,
}

impl Question {
    /// The sure answers and the flags with placeholders, if those would settle all.
    pub(crate) fn replies(&self) -> Option<(Options, Vec<&str>)> {
        let (mut sure, mut blanks) = (Options::default(), Vec::new());
        for Doubt(_, reply) in &self.doubts {
            match reply {
                Reply::Sure(answer) => sure = sure.and(answer),
                Reply::Blank(blank) if !blanks.contains(&&**blank) => blanks.push(&**blank),
                Reply::Blank(_) => {}
                Reply::None => return None,
            }
        }
        Some((sure, blanks))
    }
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let texts = Vec::from_iter(self.doubts.iter().map(|doubt| &*doubt.0));
        match texts[..] {
            [only] => f.write_str(only),
            _ => write!(f, "{} things stand in the way:\n  {}", texts.len(), texts.join("\n  ")),
        }
    }
}

impl std::error::Error for Question {}

/// About the option that `trial` fills in, with any of its values.
pub(crate) fn ask(doubt: String, trial: impl FnOnce(&mut Options)) -> Error {
    let mut options = Options::default();
    trial(&mut options);
    Question { doubts: vec![Doubt(doubt, Reply::blank(&options))], trial: options }.into()
}

/// The same where there is only one answer, which a person should confirm.
pub(crate) fn propose(doubt: String, answer: impl FnOnce(&mut Options)) -> Error {
    let mut options = Options::default();
    answer(&mut options);
    Question { doubts: vec![Doubt(doubt, Reply::Sure(options.clone().into()))], trial: options }
        .into()
}

/// Reads on with a trial answer to each question, to find the next.
#[derive(Default)]
pub(crate) struct Interview(Question);

impl Interview {
    /// `attempt` is given the options with the trials so far. Only its last remarks are kept.
    pub(crate) fn hold<T>(
        &mut self,
        options: &Options,
        remarks: &Remarks,
        attempt: impl Fn(&Options, &Remarks) -> Result<T>,
    ) -> Result<T> {
        loop {
            let (answered, said) = (options.and(&self.0.trial), Remarks::default());
            let outcome = attempt(&answered, &said);
            match outcome.as_ref().err().map(|fault| (fault, fault.downcast_ref::<Question>())) {
                Some((_, Some(Question { doubts, trial }))) => {
                    self.note(doubts.iter().cloned());
                    if answered.and(trial) == answered {
                        return Err(std::mem::take(&mut self.0).into());
                    }
                    self.0.trial =
                        self.0.trial.and(&answered.and(trial).unlike(&answered).only(trial));
                }
                Some((fault, None)) if !self.0.doubts.is_empty() => {
                    self.note([Doubt(format!("{fault:#}"), Reply::None)]);
                    return Err(std::mem::take(&mut self.0).into());
                }
                _ => {
                    self.0.doubts.is_empty().then(|| remarks.take_over(&said));
                    return outcome;
                }
            }
        }
    }

    /// If anything was asked, the refusal.
    pub(crate) fn conclude(self) -> Result<()> {
        if self.0.doubts.is_empty() { Ok(()) } else { Err(self.0.into()) }
    }

    fn note(&mut self, doubts: impl IntoIterator<Item = Doubt>) {
        for doubt in doubts {
            if !self.0.doubts.contains(&doubt) {
                self.0.doubts.push(doubt);
            }
        }
    }
}

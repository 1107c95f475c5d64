//! The instance that a command works on, with the solution of `--with`.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, anyhow, ensure};
use precoord_host::{Applied, Error, Finding, Fit, Rule, Rulebook, Stored};
use precoord_read::{File, Instance, KeptReading, Options};

use super::merge::assigned_as_planned;
use super::one_standard_input;
use crate::args::{Constrained, Input, When};
use crate::input::{file_name, read};
use crate::output::{ensure_writable, is_same_file, tell};
use crate::watch::{self, Terminal};

impl Input {
    /// As `earlier` remembers it, unless the flags say otherwise.
    pub(super) fn read(&self, earlier: Option<&Stored>) -> Result<(Instance, KeptReading)> {
        one_standard_input(&[Some(&self.file), self.agents.as_deref()])?;
        let mut options = Options::from(self.flags.clone());
        options.agents = self.agents.as_deref().map(|path| read(path, File::agents)).transpose()?;
        read(&self.file, |file| match earlier {
            Some(stored) => stored.read_instance(file, &options),
            None => file.instance_like(None, &options),
        })
    }

    /// Says if the file has times that cannot be used. That is an error only where time is asked for.
    pub(super) fn heed_durations(&self, instance: &Instance, is_time_asked: bool) -> Result<()> {
        let (file, is_time_asked) =
            (file_name(&self.file), is_time_asked || instance.has_timeframes());
        if let Some(reason) = instance.unusable_durations() {
            ensure!(!is_time_asked, "{file}: {reason}");
            tell(&format!("note: {file}: {reason}; so no durations are used"));
            return Ok(());
        }
        let questions = instance.time_questions();
        ensure!(!is_time_asked || questions.is_empty(), "{file}: {}", questions.join("\n  "));
        questions.iter().for_each(|question| tell(&format!("note: {file}: {question}")));
        for warning in instance.time_warnings().iter().filter(|_| is_time_asked) {
            tell(&format!("warning: {file}: {warning}"));
        }
        Ok(())
    }

    pub(super) fn load(&self, instance: impl Into<Arc<Instance>>) -> Result<Rulebook> {
        watch::phase("deriving the inherited orders");
        Rulebook::new(instance).map_err(|error| self.blame(error, None))
    }

    pub(super) fn load_at(
        &self,
        instance: impl Into<Arc<Instance>>,
        now: Option<When>,
    ) -> Result<Rulebook> {
        let mut rulebook = self.load(instance)?;
        now.map(|now| rulebook.set_now(now.moment)).transpose()?;
        Ok(rulebook)
    }

    /// Names the file that is at fault.
    pub(super) fn blame(&self, error: Error, solution: Option<&Path>) -> anyhow::Error {
        match (&error, solution) {
            (Error::BadInstance(_), _) => anyhow!(error).context(file_name(&self.file)),
            (Error::BadSolution(_), Some(path)) => anyhow!(error).context(file_name(path)),
            _ => error.into(),
        }
    }
}

/// A day in a flag has 24 hours, which is not what someone with working days means.
pub(super) fn refuse_calendar_days(reading: &KeptReading, times: &[Option<When>]) -> Result<()> {
    let day =
        reading.options().day_length.filter(|_| times.iter().flatten().any(|time| time.names_days));
    day.map_or(Ok(()), |day| {
        Err(anyhow!("with --day-length {day}, give --deadline and --now in hours"))
    })
}

/// Refuses an output that cannot be written, or that would destroy one of the inputs.
pub(super) fn ensure_safe_output(output: Option<&Path>, inputs: &[Option<&Path>]) -> Result<()> {
    output.map_or(Ok(()), |output| ensure_spares_inputs(output, inputs))?;
    ensure_writable(output)
}

pub(super) fn ensure_spares_inputs(output: &Path, inputs: &[Option<&Path>]) -> Result<()> {
    for input in inputs.iter().flatten() {
        ensure!(
            !is_same_file(input, output),
            "writing {} would destroy the file that is read as {}; give -o another name",
            output.display(),
            file_name(input)
        );
    }
    Ok(())
}

pub(super) struct Subject<'a> {
    args: &'a Constrained,
    /// As the file has it. A solution may rename tasks, and leave out those that are finished.
    pub(super) as_read: Instance,
    pub(super) reading: KeptReading,
    stored: Option<Stored>,
}

/// A rule that an agent inherits and does not hold, and the deadlock that this allows.
pub(super) struct Stale {
    pub(super) instance: Arc<Instance>,
    pub(super) rule: (usize, usize),
    pub(super) finding: Finding,
}

impl<'a> Subject<'a> {
    /// Without a solution, any `plans` say who does the tasks that have a choice.
    pub(super) fn read(args: &'a Constrained, plans: Option<&Path>) -> Result<Self> {
        let subject = Self::beside(args, Self::read_solution(args, plans)?)?;
        let plans = plans.filter(|_| subject.stored.is_none());
        Ok(Self { as_read: assigned_as_planned(subject.as_read, plans)?, ..subject })
    }

    pub(super) fn read_solution(
        args: &Constrained,
        other: Option<&Path>,
    ) -> Result<Option<Stored>> {
        one_standard_input(&[
            Some(&args.input.file),
            args.input.agents.as_deref(),
            args.with.as_deref(),
            other,
        ])?;
        args.with.as_deref().map(|path| read(path, Stored::read)).transpose()
    }

    pub(super) fn beside(args: &'a Constrained, stored: Option<Stored>) -> Result<Self> {
        let (as_read, reading) = args.input.read(stored.as_ref())?;
        Ok(Self { args, as_read, reading, stored })
    }

    /// The instance under any solution. If that is out of date, the user has been told why.
    pub(super) fn load(self) -> Result<Result<Rulebook, Stale>> {
        match self.stored {
            Some(_) => Ok(self.apply()?.map(|applied| applied.rulebook)),
            None => self.args.input.load(self.as_read).map(Ok),
        }
    }

    /// The same for a command that needs a solution.
    pub(super) fn apply(self) -> Result<Result<Applied, Stale>> {
        let (stored, path) =
            self.stored.zip(self.args.with.as_deref()).ok_or(anyhow!("give --with"))?;
        let (file, fit) = (file_name(path), stored.apply(self.as_read, &Terminal));
        match fit.map_err(|error| self.args.input.blame(error, Some(path)))? {
            Fit::Applied(applied) => {
                for warning in &applied.warnings {
                    tell(&format!("warning: {file}: {warning}"));
                }
                Ok(Ok(applied))
            }
            Fit::Stale { instance, rule, finding, .. } => {
                tell(&format!(
                    "refused: {file} is out of date: the precedences now depend on {}, and it holds no such \
                     rule; update the solution with `solve --keep` and --allow-tightening",
                    Rule::new(&instance, rule)
                ));
                Ok(Err(Stale { instance, rule, finding }))
            }
        }
    }
}

//! The instance that a command works on, with the solution of `--with`.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::one_standard_input;
use crate::args::{Constrained, Input};
use crate::confirm::Finding;
use crate::durations::Durations;
use crate::held::with::{Fit, With};
use crate::instance::Instance;
use crate::loaded::Loaded;
use crate::output::{ensure_writable, is_same_file, tell};
use crate::read::{self, file_name};
use crate::watch;

impl Input {
    pub(super) fn read(&self) -> Result<Instance> {
        read::instance(&self.file, &self.options)
    }

    /// Says if the file has durations that cannot be used. That is an error only where time is asked for.
    pub(super) fn heed_durations(&self, instance: &Instance, is_time_asked: bool) -> Result<()> {
        if let Durations::Unusable(reason) = &instance.durations {
            let file = file_name(&self.file);
            ensure!(!is_time_asked, "{file}: {reason}");
            tell(&format!("note: {file}: {reason}; so no durations are used"));
        }
        Ok(())
    }

    pub(super) fn load<'a>(
        &self,
        instance: &'a Instance,
        memory: &'a mut Vec<u32>,
    ) -> Result<Loaded<'a>> {
        watch::phase("deriving the inherited orders");
        Loaded::new(instance, memory).with_context(|| file_name(&self.file))
    }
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
    pub(super) instance: Instance,
    pub(super) with: Option<With>,
}

/// A rule that an agent inherits and does not hold, and the deadlock that this allows.
pub(super) struct Stale {
    pub(super) rule: (usize, usize),
    pub(super) finding: Finding,
}

impl<'a> Subject<'a> {
    /// `other` is a further file of the command.
    pub(super) fn read(args: &'a Constrained, other: Option<&Path>) -> Result<Self> {
        one_standard_input(&[Some(&args.input.file), args.with.as_deref(), other])?;
        let mut instance = args.input.read()?;
        let with = args
            .with
            .as_ref()
            .map(|path| read::read(path, |source| With::parse(source, &mut instance)));
        Ok(Self { args, with: with.transpose()?, instance })
    }

    /// The instance under the solution. If that is out of date, the user has been told why.
    pub(super) fn load<'m>(
        &'m self,
        memory: &'m mut Vec<u32>,
    ) -> Result<Result<Loaded<'m>, Stale>> {
        let mut loaded = self.args.input.load(&self.instance, memory)?;
        let Some((with, path)) = self.with.as_ref().zip(self.args.with.as_ref()) else {
            return Ok(Ok(loaded));
        };
        watch::phase("applying the solution");
        let file = file_name(path);
        match with.apply(&mut loaded).with_context(|| file.clone())? {
            Fit::Applied { warnings } => {
                warnings.iter().for_each(|warning| tell(&format!("warning: {file}: {warning}")));
                Ok(Ok(loaded))
            }
            Fit::Stale { rule, finding } => {
                tell(&format!(
                    "refused: {file} is out of date: the precedences now depend on {}, and it holds no such \
                     rule; update the solution with `solve --keep` and --allow-tightening",
                    self.instance.describe_rule(rule)
                ));
                Ok(Err(Stale { rule, finding }))
            }
        }
    }
}

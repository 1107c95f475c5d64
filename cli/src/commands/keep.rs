//! `precoord solve --keep`.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::args::Solve;
use crate::held::GUESS_WARNING;
use crate::instance::Instance;
use crate::keep::{Old, Options, Refusal, keep};
use crate::loaded::Loaded;
use crate::output::tell;
use crate::report::{Descent, Provenance};
use crate::text::quoted;
use crate::{Exit, read};

pub(super) fn run(
    args: &Solve,
    mut new: Instance,
    old_path: &Path,
    print: impl FnOnce(&mut Loaded, &Provenance) -> Result<Exit>,
) -> Result<Exit> {
    let old = read::read(old_path, |source| Old::parse(source, &mut new))?;
    // Loading is what finds cyclic precedences.
    args.input.load(&new, &mut Vec::new())?;
    if old.held.is_guessed {
        tell(&format!("warning: {GUESS_WARNING}"));
    }
    let options = Options {
        urgent: urgent_tasks(&new, &old.held.is_new, &args.online.urgent)?,
        may_tighten: args.online.allow_tightening,
        frees_rules: args.online.free_rules,
    };
    let descent = Descent::Next(old.held.next_lineage(&new)?);
    let outcome = keep(&new, &old, &options, |mut kept| {
        if kept.has_tightened_undecided {
            tell(
                "warning: it was not decided whether the old rules were enough, so old tasks were \
                 ordered as a precaution; solving afresh may leave more freedom",
            );
        }
        if old.has_deadline {
            tell(
                "warning: --keep holds on to the plans, not to the time by which the old rules were \
                 to finish; for that, use --supersede with --deadline",
            );
        }
        print(
            &mut kept.loaded,
            &Provenance {
                method: "keep",
                is_minimal: kept.is_minimal,
                changes: Some(kept.changes),
                descent,
            },
        )
    });
    outcome
        .with_context(|| read::file_name(old_path))?
        .unwrap_or_else(|refusal| Ok(refuse(&new, refusal)))
}

fn refuse(new: &Instance, refusal: Refusal) -> Exit {
    let reason = match refusal {
        Refusal::NeedsTightening(pair) => format!(
            "the new precedences depend on {}, which its old rules leave open; give --allow-tightening to add such rules",
            new.describe_rule(pair)
        ),
        Refusal::Contradiction(pair) => format!(
            "the new precedences rule out {}, which is an old rule; solve afresh, without --keep",
            new.describe_rule(pair)
        ),
        Refusal::Undecided => {
            "it was not decided whether the old rules are enough; give --allow-tightening".into()
        }
    };
    tell(&format!("refused: {reason}"));
    if let Refusal::Undecided = refusal { Exit::Undecided } else { Exit::Unsafe }
}

/// A value is a task's name, or else several with commas between.
fn urgent_tasks(new: &Instance, is_new: &[bool], values: &[String]) -> Result<Vec<usize>> {
    let names = values.iter().flat_map(|value| match new.tasks.contains_key(value) {
        true => vec![value.as_str()],
        false => value.split(',').map(str::trim).collect(),
    });
    let find = |name| {
        let task = new.find(name).context("--urgent")?;
        ensure!(
            is_new[task],
            "--urgent: {} is in the old solution, and only a new task can be urgent",
            quoted(name)
        );
        Ok(task)
    };
    names.map(find).collect()
}

//! `precoord export`.

use anyhow::Result;
use precoord::{Brief, Budget};

use super::subject::{Subject, ensure_spares_inputs};
use crate::args::{Export, Target};
use crate::confirm::Finding;
use crate::export::Numbered;
use crate::export::header::Headers;
use crate::export::names::file_stems;
use crate::lineage::{Lineage, fingerprint};
use crate::loaded::Loaded;
use crate::output::{deliver, deliver_all, tell};
use crate::text::counted;
use crate::{Exit, watch};

pub(super) fn run(args: &Export) -> Result<Exit> {
    let subject = Subject::read(&args.subject, None)?;
    let Some(numbered) = numbered(&subject)? else { return Ok(Exit::Unsafe) };
    let mut memory = Vec::new();
    let mut loaded = Loaded::new(&numbered.instance, &mut memory)?;
    loaded.constrain(&numbered.rules)?;
    let (exit, objection) = match Finding::of(&mut loaded, Budget::DEFAULT) {
        Finding::Coordinated => return write(args, &numbered, &mut loaded),
        Finding::Deadlock { .. } => {
            (Exit::Unsafe, "these rules can deadlock; `check --with` shows how")
        }
        Finding::Undecided => {
            (Exit::Undecided, "it was not decided whether these rules can deadlock")
        }
    };
    tell(&format!("refused: {objection}"));
    Ok(exit)
}

/// The rules that the agents were given, unless the solution is not of this instance.
fn numbered(subject: &Subject) -> Result<Option<Numbered>> {
    let (instance, mut memory) = (&subject.instance, Vec::new());
    let Ok(loaded) = subject.load(&mut memory)? else { return Ok(None) };
    let Some(held) = subject.with.as_ref().and_then(|with| with.held.as_ref()) else {
        let rules = loaded.all_rules();
        return Ok(Some(Numbered::new(instance, &rules, Lineage::first(instance, &rules, ""))));
    };
    let stored = &held.stored.lineage;
    if !held.has_same_tasks()
        || stored.fingerprint.is_some_and(|solved| solved != fingerprint(instance))
    {
        tell(
            "refused: the instance has changed since it was solved, and briefs of one revision must \
             come from one state; make the next revision with `solve --keep`",
        );
        return Ok(None);
    }
    let mut lineage = stored.clone();
    held.new_of_old
        .iter()
        .flatten()
        .zip(&stored.ids)
        .for_each(|(&task, &id)| lineage.ids[task] = id);
    Ok(Some(Numbered::new(instance, &held.carried(&held.stored.rules)?, lineage)))
}

fn write(args: &Export, numbered: &Numbered, loaded: &mut Loaded) -> Result<Exit> {
    watch::phase("making the briefs");
    let (mut headers, mut files, mut most) = (Headers::new(numbered), Vec::new(), [0; 3]);
    for (agent, stem) in
        file_stems(numbered.instance.agents.iter().map(String::as_str)).iter().enumerate()
    {
        let bytes = numbered.brief(loaded, agent)?;
        let brief = Brief::read(&bytes)?;
        let counts = [brief.tasks().count(), brief.waits().count(), brief.tells().count()];
        most = std::array::from_fn(|at| counts[at].max(most[at]));
        let (extension, content) = match args.to {
            Target::C => ("h", headers.render(&brief, &bytes).into_bytes()),
            Target::Brief => ("brief", bytes),
        };
        let path = args.output.join(format!("{stem}.{extension}"));
        ensure_spares_inputs(
            &path,
            &[Some(&args.subject.input.file), args.subject.with.as_deref()],
        )?;
        files.push((path, content));
    }
    deliver_all(&args.output, &files)?;

    let (revision, [tasks, waits, tells]) = (numbered.lineage.edition.revision, most);
    deliver(None, |out| {
        writeln!(
            out,
            "Wrote {} of revision {revision} to {}.",
            counted(files.len(), "brief"),
            args.output.display()
        )?;
        writeln!(
            out,
            "A station of PRECOORD_STATION_BYTES({tasks}, {waits}, {tells}) holds any of them."
        )
    })?;
    Ok(Exit::Fine)
}

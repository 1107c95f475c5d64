//! `precoord export`.

use anyhow::Result;
use precoord::{Brief, Budget};

use super::subject::{Subject, ensure_spares_inputs};
use crate::args::{Export, Target};
use crate::confirm::Finding;
use crate::export::Numbered;
use crate::export::header::Headers;
use crate::export::names::file_stems;
use crate::export::sheet::Sheets;
use crate::lineage::{Lineage, fingerprint};
use crate::loaded::Loaded;
use crate::output::{deliver, deliver_all, tell};
use crate::text::counted;
use crate::{Exit, calendar, watch};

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
            "refused: the instance has changed since it was solved, and the files of one revision must \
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
    watch::phase("making the files");
    let agents = 0..numbered.instance.agents.len();
    let (noun, extension, contents, advice) = match args.to {
        Target::Csv => {
            let times =
                calendar::times(&numbered.instance, args.subject.input.options.table.date_order);
            let sheets = Sheets::new(loaded, times.as_deref());
            let advice = "The rows are in one legal order. So is any that keeps the column \"follows here\".";
            (
                "sheet",
                "csv",
                agents.map(|agent| sheets.render(agent)).collect::<Result<_>>()?,
                advice.into(),
            )
        }
        Target::Brief | Target::C => {
            let (briefs, advice) = briefs(numbered, loaded, args.to)?;
            ("brief", if args.to == Target::C { "h" } else { "brief" }, briefs, advice)
        }
    };
    let stems = file_stems(numbered.instance.agents.iter().map(String::as_str));
    let files: Vec<_> = stems
        .iter()
        .map(|stem| args.output.join(format!("{stem}.{extension}")))
        .zip(contents)
        .collect();
    for (path, _) in &files {
        ensure_spares_inputs(
            path,
            &[Some(&args.subject.input.file), args.subject.with.as_deref()],
        )?;
    }
    deliver_all(&args.output, &files)?;
    let (written, revision) = (counted(files.len(), noun), numbered.lineage.edition.revision);
    deliver(None, |out| {
        writeln!(
            out,
            "Wrote {written} of revision {revision} to {}.\n{advice}",
            args.output.display()
        )
    })?;
    Ok(Exit::Fine)
}

/// Each agent's brief, and what size of station they need.
fn briefs(
    numbered: &Numbered,
    loaded: &mut Loaded,
    target: Target,
) -> Result<(Vec<Vec<u8>>, String)> {
    let (mut headers, mut contents, mut most) = (Headers::new(numbered), Vec::new(), [0; 3]);
    for agent in 0..numbered.instance.agents.len() {
        let bytes = numbered.brief(loaded, agent)?;
        let brief = Brief::read(&bytes)?;
        let counts = [brief.tasks().count(), brief.waits().count(), brief.tells().count()];
        most = std::array::from_fn(|at| counts[at].max(most[at]));
        contents.push(if target == Target::C {
            headers.render(&brief, &bytes).into_bytes()
        } else {
            bytes
        });
    }
    let [tasks, waits, tells] = most;
    Ok((
        contents,
        format!(
            "A station of PRECOORD_STATION_BYTES({tasks}, {waits}, {tells}) holds any of them."
        ),
    ))
}

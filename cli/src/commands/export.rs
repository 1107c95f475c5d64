//! `precoord export`.

use anyhow::Result;
use precoord::Brief;
use precoord_export::{Headers, file_stems, sheets};
use precoord_host::{Error, Handout};
use precoord_read::DateOrder;
use precoord_read::shared::counted;

use super::replacing::spare_briefs;
use super::subject::{Subject, ensure_spares_inputs};
use crate::Exit;
use crate::args::{Export, Target};
use crate::output::{deliver, deliver_all, tell};
use crate::watch::{self, Terminal};

pub(super) fn run(args: &Export) -> Result<Exit> {
    let stored = Subject::read_solution(&args.subject, None)?;
    let date_order;
    let handout = match stored {
        // It lacks the changes that the file has, and its stations must still be answered.
        Some(stored) if stored.refusal().is_some() => {
            date_order = stored.reading().and_then(|reading| reading.options().date_order);
            stored.handout(&Terminal).map(|(handout, warnings)| {
                warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
                handout
            })
        }
        stored => {
            let subject = Subject::beside(&args.subject, stored)?;
            date_order = subject.reading.options().date_order;
            let Ok(applied) = subject.apply()? else { return Ok(Exit::Unsafe) };
            applied.handout(&Terminal)
        }
    };
    let error = match handout {
        Ok(mut handout) => return write(args, &mut handout, date_order),
        Err(error) => error,
    };
    let (exit, advice) = match error {
        Error::Deadlock => (Exit::Unsafe, "; `check --with` shows how"),
        Error::InstanceChanged => (Exit::Unsafe, "; make the next revision with `solve --keep`"),
        Error::Undecided => (Exit::Undecided, ""),
        _ => return Err(args.subject.input.blame(error, args.subject.with.as_deref())),
    };
    tell(&format!("refused: {error}{advice}"));
    Ok(exit)
}

fn write(args: &Export, handout: &mut Handout, date_order: Option<DateOrder>) -> Result<Exit> {
    watch::phase("making the files");
    let instance = handout.rulebook().instance();
    let departments = instance.departments();
    let stems = match args.to {
        Target::Csv => file_stems(departments.keys().copied()),
        Target::Brief | Target::C => file_stems(instance.agents()),
    };
    let (noun, extension, contents, advice) = match args.to {
        Target::Csv => {
            let advice = "The rows are in one legal order. So is any that keeps the column \"follows here\".";
            ("sheet", "csv", sheets(handout, date_order)?, advice.into())
        }
        Target::Brief | Target::C => {
            let (briefs, advice) = briefs(handout, args.to)?;
            ("brief", if args.to == Target::C { "h" } else { "brief" }, briefs, advice)
        }
    };
    let files: Vec<_> = stems
        .iter()
        .map(|stem| args.output.join(format!("{stem}.{extension}")))
        .zip(contents)
        .collect();
    for (path, _) in &files {
        ensure_spares_inputs(
            path,
            &[
                Some(&args.subject.input.file),
                args.subject.input.agents.as_deref(),
                args.subject.with.as_deref(),
            ],
        )?;
    }
    if args.to != Target::Csv {
        spare_briefs(
            files.iter().map(|(path, _)| path.as_path()),
            handout.edition(),
            handout.succeeds(),
        )?;
    }
    deliver_all(&args.output, &files)?;
    let (written, revision) = (counted(files.len(), noun), handout.edition().revision);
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
fn briefs(handout: &mut Handout, target: Target) -> Result<(Vec<Vec<u8>>, String)> {
    let agents = 0..handout.rulebook().instance().agent_count();
    let briefs: Vec<_> = agents.map(|agent| handout.brief(agent)).collect::<Result<_, _>>()?;
    let (mut headers, mut contents, mut most) = (Headers::new(handout), Vec::new(), [0; 3]);
    let mut data = 0;
    for bytes in briefs {
        let brief = Brief::read(&bytes)?;
        let counts = [brief.tasks().count(), brief.waits().count(), brief.tells().count()];
        let longest = brief.tasks().filter_map(|task| brief.data(task).ok()).map(<[u8]>::len).max();
        data = data.max(longest.unwrap_or(0));
        most = std::array::from_fn(|at| counts[at].max(most[at]));
        contents.push(if target == Target::C {
            headers.render(&brief, &bytes).into_bytes()
        } else {
            bytes
        });
    }
    let [tasks, waits, tells] = most;
    let size = match data > 0 || handout.succeeds().is_some() {
        true => format!("A store of PRECOORD_STORE_BYTES({tasks}, {waits}, {tells}, {data})"),
        false => format!("A station of PRECOORD_STATION_BYTES({tasks}, {waits}, {tells})"),
    };
    let has_lags = (0..handout.rulebook().instance().task_count())
        .any(|task| handout.lags(task).next().is_some());
    let lags = if has_lags {
        " A station has no clock, so its application must wait out the lags."
    } else {
        ""
    };
    Ok((contents, format!("{size} holds any of them.{lags}")))
}

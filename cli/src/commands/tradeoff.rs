//! `precoord tradeoff`.

use anyhow::{Result, ensure};
use precoord_host::Error;

use super::has_extension;
use super::subject::{ensure_safe_output, refuse_calendar_days};
use crate::draw::curve;
use crate::output::{deliver, tell};
use crate::report::tradeoff::{json, table};
use crate::watch::Terminal;
use crate::{Exit, args};

pub(super) fn run(args: &args::Tradeoff) -> Result<Exit> {
    let path = args.output.as_deref();
    ensure!(path.is_none() || has_extension(path, "svg"), "the chart's name must end in .svg");
    ensure_safe_output(path, &[Some(&args.input.file), args.input.agents.as_deref()])?;
    let (instance, reading) = args.input.read(None)?;
    refuse_calendar_days(&reading, &[args.now])?;
    args.input.heed_durations(&instance, true)?;
    let tradeoff =
        match args.input.load_at(instance, args.now)?.tradeoff(args.tuning.options(), &Terminal) {
            Err(miss @ (Error::MissedDeadline(_) | Error::CannotJoin(_))) => {
                tell(&format!("refused: {miss}"));
                return Ok(Exit::Unsafe);
            }
            outcome => outcome?,
        };
    if path.is_some() {
        deliver(path, |out| out.write_all(curve::render(&tradeoff).as_bytes()))?;
    }
    deliver(None, |out| if args.json { json(out, &tradeoff) } else { table(out, &tradeoff) })?;
    Ok(Exit::Fine)
}

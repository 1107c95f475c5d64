//! `precoord status`.

use anyhow::Result;
use precoord_host::Stored;

use super::one_standard_input;
use super::progress::listen;
use super::subject::refuse_calendar_days;
use crate::input::read;
use crate::output::deliver;
use crate::report::status::{json, prose};
use crate::{Exit, args};

pub(super) fn run(args: &args::Status) -> Result<Exit> {
    one_standard_input(&[
        Some(&args.input.file),
        args.input.agents.as_deref(),
        Some(&args.with),
        Some(&args.progress),
    ])?;
    let stored = read(&args.with, Stored::read)?;
    let (instance, reading) = args.input.read(Some(&stored))?;
    refuse_calendar_days(&reading, &[args.now])?;
    let mut coordinator = listen(stored, &args.with, &args.progress)?;
    if let Some(now) = args.now {
        args.input.heed_durations(&instance, true)?;
        coordinator.set_now(now.moment);
    }
    let status = coordinator.status(instance);
    let status = status.map_err(|error| args.input.blame(error, Some(&args.with)))?;
    deliver(
        None,
        |out| if args.json { json(out, &status) } else { prose(out, &status, args.all) },
    )?;
    Ok(if status.needs_a_person() { Exit::Unsafe } else { Exit::Fine })
}

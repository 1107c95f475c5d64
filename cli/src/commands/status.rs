//! `precoord status`.

use anyhow::Result;

use super::one_standard_input;
use super::progress::listen;
use crate::output::deliver;
use crate::report::status::{json, prose};
use crate::{Exit, args};

pub(super) fn run(args: &args::Status) -> Result<Exit> {
    one_standard_input(&[Some(&args.input.file), Some(&args.with), Some(&args.progress)])?;
    let instance = args.input.read()?;
    let mut coordinator = listen(&args.with, &args.progress)?;
    if let Some(now) = args.now {
        args.input.heed_durations(&instance, true)?;
        coordinator.set_now(now);
    }
    let status = coordinator.status(instance);
    let status = status.map_err(|error| args.input.blame(error, Some(&args.with)))?;
    deliver(None, |out| if args.json { json(out, &status) } else { prose(out, &status) })?;
    Ok(if status.needs_a_person() { Exit::Unsafe } else { Exit::Fine })
}

//! `precoord convert`.

use anyhow::{Result, ensure};

use super::has_extension;
use super::subject::ensure_safe_output;
use crate::Exit;
use crate::args::Convert;
use crate::output::deliver;

pub(super) fn run(args: &Convert) -> Result<Exit> {
    let path = args.output.as_deref();
    ensure!(
        has_extension(path, "json") || path.is_none_or(|path| path.extension().is_none()),
        "convert writes JSON, so the name must end in .json"
    );
    ensure_safe_output(path, &[Some(&args.input.file), args.input.agents.as_deref()])?;
    let (instance, reading) = args.input.read(None)?;
    args.input.heed_durations(&instance, false)?;
    // Loading is what finds cyclic precedences.
    let rulebook = args.input.load(instance)?;
    match args.print_flags {
        true => deliver(None, |out| writeln!(out, "{}", reading.options()))?,
        false => deliver(path, |out| rulebook.instance().write_json(out))?,
    }
    Ok(Exit::Fine)
}

//! What each command does.

mod check;
mod convert;
mod deadline;
mod draw;
mod export;
mod fvs;
mod keep;
mod merge;
mod progress;
mod replacing;
mod round;
mod show;
mod solve;
mod solving;
mod status;
mod subject;
mod tradeoff;

use std::path::Path;

use anyhow::{Result, ensure};
use clap::CommandFactory;

use crate::Exit;
use crate::args::{Cli, Command, Method};
use crate::output::deliver;
use crate::watch::{self, Terms};

/// Why no rules came of a sound file. The user has been told.
struct Refusal {
    exit: Exit,
    reason: String,
}

pub(crate) fn run(command: Command) -> Result<Exit> {
    watch::start(match &command {
        Command::Solve(args) => Terms {
            time_limit: args.time_limit,
            is_anytime: args.method == Method::Search && args.online.keep.is_none(),
        },
        _ => Terms::default(),
    })?;
    match command {
        Command::Solve(args) => solve::run(&args),
        Command::Tradeoff(args) => tradeoff::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Merge(args) => merge::run(&args),
        Command::Draw(args) => draw::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Status(args) => status::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Show(args) => show::run(&args),
        Command::Fvs(args) => fvs::run(&args),
        Command::Completions { shell } => {
            // The generator panics on a closed pipe, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "precoord", &mut script);
            deliver(None, |out| out.write_all(&script)).map(|()| Exit::Fine)
        }
    }
}

fn one_standard_input(paths: &[Option<&Path>]) -> Result<()> {
    let count = paths.iter().filter(|&&path| path == Some(Path::new("-"))).count();
    ensure!(count <= 1, "only one file can be standard input");
    Ok(())
}

fn has_extension(path: Option<&Path>, wanted: &str) -> bool {
    path.and_then(Path::extension).is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

//! The `precoord` command: flags, text, sheets and pictures around `precoord-read` and `precoord-host`.

#![forbid(unsafe_code)]

mod args;
mod calendar;
mod commands;
mod draw;
mod input;
mod links;
mod output;
mod read_flags;
mod report;
mod watch;

use std::process::ExitCode;

/// The exit codes. Anything that fails with an error is bad input.
#[derive(Clone, Copy)]
enum Exit {
    Fine = 0,
    Unsafe = 1,
    BadInput = 2,
    Undecided = 3,
    /// As a shell reports it.
    Interrupted = 130,
}

fn main() -> ExitCode {
    let exit = commands::run(args::Cli::of_arguments().command).unwrap_or_else(|error| {
        output::tell(&format!("error: {error:#}"));
        Exit::BadInput
    });
    *watch::conclude() = watch::Stage::Written;
    ExitCode::from(exit as u8)
}

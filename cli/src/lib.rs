//! The parts of the `precoord` command, shared with its benchmarks and fuzz targets.
//!
//! This is no API: use the command, or the `precoord` crate.

#![forbid(unsafe_code)]
#![doc(hidden)]
#![allow(missing_docs)]

mod args;
mod calendar;
mod commands;
pub mod confirm;
pub mod draw;
pub mod durations;
mod export;
pub mod held;
pub mod instance;
pub mod keep;
pub mod lineage;
pub mod loaded;
mod output;
mod parallel;
pub mod read;
pub mod report;
mod text;
pub mod timing;
pub mod tradeoff;
mod watch;

use std::process::ExitCode;

use clap::Parser;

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

pub fn main() -> ExitCode {
    let exit = commands::run(args::Cli::parse().command).unwrap_or_else(|error| {
        output::tell(&format!("error: {error:#}"));
        Exit::BadInput
    });
    *watch::conclude() = watch::Stage::Written;
    ExitCode::from(exit as u8)
}

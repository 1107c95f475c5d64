//! `precoord-relay FOLDER [--mqtt PORT | --cell]`: runs the images in the folder, and passes their frames on, badly.
//!
//! The folder has `day.csv`, its solution `rules.json`, and each agent's `.elf` with revision 1 built in.

mod cell;
mod clinic;
mod controller;
mod inbox;
mod link;
mod office;
mod referee;

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};

fn main() -> Result<()> {
    let folder = PathBuf::from(env::args().nth(1).context("usage: precoord-relay FOLDER")?);
    match env::args().nth(2).as_deref() {
        Some("--cell") => cell::run(&folder),
        _ => clinic::run(&folder, env::args().nth(3)),
    }
}

//! `precoord-gateway`: runs a round whenever a station reports or a file changes, and sends the briefs.
//!
//! All that must last is in the solution's file, so the gateway may be killed at any moment.

#![forbid(unsafe_code)]

mod args;
mod broker;
mod clock;
mod desk;
mod log;
mod outbox;
mod stamp;
mod stations;
mod table;
mod topics;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::Result;
use args::Args;
use broker::{Broker, Event};
use clap::Parser;
use desk::Desk;
use log::Once;
use outbox::Outbox;

/// How often the files are looked at.
const GLANCE: Duration = Duration::from_millis(50);
/// Promises come to be at risk although nobody reports.
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
const PAUSE_AFTER_A_FAULT: Duration = Duration::from_secs(1);

fn main() -> ExitCode {
    let Err(error) = run(&Args::parse());
    log::tell("error", &format!("{error:#}"));
    ExitCode::from(2)
}

fn run(args: &Args) -> Result<std::convert::Infallible> {
    let (mut desk, broker) = (Desk::open(args)?, Broker::start(args)?);
    // There is none until all retained reports are heard.
    let (mut outbox, mut faults, mut next_round) = (None, Once::new("warning"), Instant::now());
    loop {
        let mut has_news = false;
        for event in broker.events(GLANCE) {
            has_news |= match event {
                Event::Message { topic, payload } => desk.hear(&topic, &payload),
                Event::CaughtUp(publisher) => {
                    outbox = Some(Outbox::new(publisher));
                    true
                }
                Event::Lost => {
                    outbox = None;
                    desk.stations.lose_all();
                    false
                }
                Event::Refused(error) => return Err(error),
            };
        }
        let Some(outbox) = &mut outbox else { continue };
        if has_news | desk.has_news() || Instant::now() >= next_round {
            let done = desk.round(|topics, briefs| outbox.send(topics, briefs));
            next_round =
                Instant::now() + if done.is_ok() { LONGEST_PAUSE } else { PAUSE_AFTER_A_FAULT };
            if done.as_ref().is_err_and(|error| {
                matches!(error.downcast_ref(), Some(precoord_host::Error::Forked(_)))
            }) {
                outbox.forget();
            }
            faults.tell(done.err().map(|error| format!("{error:#}")));
        }
        outbox.repeat(|agent| desk.is_behind(agent));
    }
}

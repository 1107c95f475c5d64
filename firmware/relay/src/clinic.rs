//! A day of the clinic, with an emergency, a reset and a replaced board.
//!
//! The folder also has `emergency.csv`, which takes the place of `day.csv` in mid-run.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, mem};

use anyhow::{Context, Result, bail, ensure};
use precoord::{AgentId, Brief, StationReport};
use precoord_host::Coordinator;
use precoord_read::{File, Options};

use crate::controller::Controller;
use crate::inbox::Inbox;
use crate::link::{COORDINATOR, Link, PLANT};
use crate::office::{Office, stored};
use crate::referee::Referee;

const PATIENCE: Duration = Duration::from_secs(120);
/// The emergency comes when so many tasks are finished.
const EMERGENCY_AFTER: usize = 2;
/// This controller is reset in the middle of its second task.
const UNLUCKY: usize = 1;
/// This one is replaced as it finishes its first task, unless a gateway coordinates: that asks nobody.
const REPLACED: usize = 0;

/// With the `port` of a broker, a gateway coordinates.
pub(crate) fn run(folder: &Path, port: Option<String>) -> Result<()> {
    let (first, mut office) = (stored(folder)?, Office::new(folder, port)?);
    let agents =
        Vec::from_iter((0..).map_while(|number| first.agent_name(AgentId::from_index(number))));
    let emergency = folder.join("emergency.csv");
    let all_tasks = File::open(&emergency)?.instance(&Options::default())?.value.task_count();
    let (mut referee, mut link, (sender, mut inbox)) =
        (Referee::default(), Link::default(), Inbox::new());
    let board = |number: usize, is_new| {
        let image = folder.join(format!("{}.elf", agents[number]));
        Controller::start(&image, number, is_new, sender.clone())
    };
    for (number, brief) in Coordinator::new(first.clone())?.briefs(&())?.iter().enumerate() {
        referee.learn(&Brief::read(brief)?, &first);
        link.controllers.push(board(number, true)?);
    }

    let (deadline, mut random) = (Instant::now() + PATIENCE, fastrand::Rng::with_seed(1));
    let (can_ask, mut questions) = (matches!(office, Office::Here(_)), 0);
    let mut has_worked = vec![false; agents.len()];
    while referee.finished.len() < all_tasks || stored(folder)?.tasks().count() > 0 {
        let left =
            deadline.checked_duration_since(Instant::now()).context("the clinic is stuck")?;
        let (from, sender, frame) = inbox.next(left).context("the controllers are silent")?;
        if sender != link.controllers[from].board() {
            // What a board sent before it was replaced may still be queued.
            continue;
        }
        let agent = agents[from];
        match frame[..] {
            [PLANT, b'B', a, b, c, d] => {
                let task = u32::from_le_bytes([a, b, c, d]).into();
                let is_new = referee.begin(from, task)?;
                println!(
                    "{agent} {} {}",
                    if is_new { "begins" } else { "goes on with" },
                    referee.names[&task]
                );
                if from == UNLUCKY && has_worked[from] && is_new && referee.resumptions == 0 {
                    println!("-- {agent} is reset");
                    link.controllers[from].reset()?;
                } else {
                    link.controllers[from].send(&[b'F', a, b, c, d])?;
                }
            }
            [PLANT, b'F', a, b, c, d] => {
                let task = u32::from_le_bytes([a, b, c, d]).into();
                println!("{agent} finishes {}", referee.names[&task]);
                if !mem::replace(&mut has_worked[from], true) && from == REPLACED && can_ask {
                    println!("-- {agent} gets a blank board");
                    link.controllers[from] = board(from, false)?;
                    referee.forget_latest(from);
                }
                if referee.finished.insert(task) && referee.finished.len() == EMERGENCY_AFTER {
                    println!("-- an emergency comes in");
                    fs::rename(&emergency, folder.join("day.csv"))?;
                }
            }
            [PLANT, b'A', status, ..] => bail!("{agent} calls a person, with status {status}"),
            // A station that has its brief already refuses it.
            [COORDINATOR, ref report @ ..] if StationReport::read(report).is_ok() => {
                let person = |task: &str| {
                    let was_done = referee.has_seen_done(task);
                    println!("-- {task} was {}", if was_done { "done" } else { "not done" });
                    referee.forget_latest(REPLACED);
                    questions += 1;
                    was_done
                };
                for bytes in office.answer(agent, report, folder, person)? {
                    let brief = Brief::read(&bytes)?;
                    referee.learn(&brief, &stored(folder)?);
                    link.send(brief.agent().index(), &bytes, &mut random)?;
                }
            }
            [to, ref message @ ..] if usize::from(to) < agents.len() && !message.is_empty() => {
                link.send(to.into(), message, &mut random)?
            }
            _ => {}
        }
    }
    ensure!(referee.resumptions > 0, "no reset hit a task");
    ensure!(link.dropped > 0, "no frame was dropped");
    ensure!(questions > 0 || !can_ask, "no task of the replaced board was in doubt");
    println!(
        "All {} tasks were done once and in order, and retired. Frames: {} passed, {} dropped, {} damaged.",
        referee.finished.len(),
        link.passed,
        link.dropped,
        link.damaged
    );
    Ok(())
}

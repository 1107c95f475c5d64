//! `precoord-relay FOLDER`: runs the images in the folder, and passes their frames on, badly.
//!
//! The folder has `rules.json` and each agent's `.elf` and `.brief`. The images hold revision 1, and
//! the briefs a later one, which is sent from mid-run on.

mod controller;
mod referee;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use controller::Controller;
use precoord::Brief;
use referee::Referee;

const COORDINATOR: u8 = 255;
const PLANT: u8 = 254;
const PATIENCE: Duration = Duration::from_secs(120);
/// The emergency comes when so many tasks are finished.
const EMERGENCY_AFTER: usize = 2;
/// This controller is reset each time that it begins a task after its first, until one such reset
/// has hit it in mid-task.
const UNLUCKY: usize = 1;

#[derive(Default)]
struct Link {
    controllers: Vec<Controller>,
    passed: usize,
    dropped: usize,
    damaged: usize,
}

impl Link {
    fn send(&mut self, to: usize, message: &[u8], random: &mut fastrand::Rng) -> Result<()> {
        let mut message = message.to_vec();
        match random.u32(..10) {
            0..4 => self.dropped += 1,
            4 => {
                let at = random.usize(..message.len());
                message[at] ^= 0x10;
                self.damaged += 1;
                self.controllers[to].send(&message)?;
            }
            _ => {
                self.passed += 1;
                self.controllers[to].send(&message)?;
            }
        }
        Ok(())
    }
}

fn main() -> Result<()> {
    let folder = PathBuf::from(env::args().nth(1).context("usage: precoord-relay FOLDER")?);
    let solution: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.join("rules.json"))?)?;
    let agents: Vec<String> = serde_json::from_value(solution["roster"].clone())?;
    let ids: HashMap<String, u64> = serde_json::from_value(solution["ids"].clone())?;
    let (mut referee, mut link, mut briefs) = (Referee::default(), Link::default(), Vec::new());
    referee.names = ids.into_iter().map(|(name, id)| (id, name)).collect();
    let (sender, frames) = channel();
    for (number, agent) in agents.iter().enumerate() {
        let image = folder.join(format!("{agent}.elf"));
        briefs.push(fs::read(image.with_extension("brief"))?);
        referee.learn(&Brief::read(&briefs[number])?);
        link.controllers.push(Controller::start(&image, number, sender.clone())?);
    }

    let (deadline, mut random) = (Instant::now() + PATIENCE, fastrand::Rng::with_seed(1));
    let mut has_worked = vec![false; agents.len()];
    while referee.finished.len() < referee.names.len() {
        let left =
            deadline.checked_duration_since(Instant::now()).context("the clinic is stuck")?;
        let (from, frame) = frames.recv_timeout(left).context("the controllers are silent")?;
        let agent = &agents[from];
        match frame[..] {
            [PLANT, b'B', task] => {
                let is_new = referee.begin(from, task.into())?;
                println!(
                    "{agent} {} {}",
                    if is_new { "begins" } else { "goes on with" },
                    referee.names[&task.into()]
                );
                if from == UNLUCKY && has_worked[from] && is_new && referee.resumptions == 0 {
                    println!("-- {agent} is reset");
                    link.controllers[from].reset()?;
                }
            }
            [PLANT, b'F', task] => {
                println!("{agent} finishes {}", referee.names[&task.into()]);
                has_worked[from] = true;
                if referee.finished.insert(task.into()) && referee.finished.len() == EMERGENCY_AFTER
                {
                    println!("-- an emergency comes in");
                }
            }
            // Each report is answered with the latest brief. A station that has it refuses it.
            [COORDINATOR, ..] if referee.finished.len() >= EMERGENCY_AFTER => {
                link.send(from, &briefs[from], &mut random)?
            }
            [to, ref message @ ..] if usize::from(to) < agents.len() && !message.is_empty() => {
                link.send(to.into(), message, &mut random)?
            }
            _ => {}
        }
    }
    ensure!(
        referee.resumptions > 0 && link.dropped > 0,
        "nothing went wrong, so nothing was shown"
    );
    println!(
        "All {} tasks were done once and in order. Frames: {} passed, {} dropped, {} damaged.",
        referee.finished.len(),
        link.passed,
        link.dropped,
        link.damaged
    );
    Ok(())
}

//! A cell of machines without buffers. A part stays on its machine until the next begins to work on it.

use std::collections::HashMap;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use precoord::Brief;
use precoord_host::Coordinator;

use crate::controller::Controller;
use crate::inbox::Inbox;
use crate::link::{Link, PLANT};
use crate::office::stored;
use crate::referee::Referee;

const PATIENCE: Duration = Duration::from_secs(120);

pub(crate) fn run(folder: &Path) -> Result<()> {
    let solution = stored(folder)?;
    let (mut referee, mut link, (sender, mut inbox)) =
        (Referee::default(), Link::default(), Inbox::new());
    let mut machines = Vec::new();
    for (number, bytes) in Coordinator::new(solution.clone())?.briefs(&())?.iter().enumerate() {
        let brief = Brief::read(bytes)?;
        let machine = solution.agent_name(brief.agent()).context("a brief for nobody")?;
        let image = folder.join(format!("{machine}.elf"));
        referee.learn(&brief, &solution);
        link.controllers.push(Controller::start(&image, number, true, sender.clone())?);
        machines.push(machine);
    }

    let (deadline, mut random) = (Instant::now() + PATIENCE, fastrand::Rng::with_seed(1));
    // By machine, the task whose part is on it and has yet to be taken.
    let mut parts = HashMap::<usize, u64>::new();
    // A board hears nothing until it has spoken, so its first choice does not depend on how fast it booted.
    let mut is_up = vec![false; machines.len()];
    while referee.finished.len() < referee.names.len() {
        let left = deadline.checked_duration_since(Instant::now()).context("nothing moves")?;
        let (from, _, frame) = inbox.next(left).context("the controllers are silent")?;
        let machine = machines[from];
        is_up[from] |= !frame.is_empty();
        match frame[..] {
            [PLANT, b'B', a, b, c, d] => {
                let task = u32::from_le_bytes([a, b, c, d]).into();
                referee.begin(from, task)?;
                println!("{machine} begins {}", referee.names[&task]);
                ensure!(!parts.contains_key(&from), "{machine} begins while a part is on it");
                for (giver, _) in parts.extract_if(|_, held| referee.taker(*held) == Some(task)) {
                    link.controllers[giver].send(&[b'S', 0])?;
                }
                if referee.taker(task).is_some() {
                    parts.insert(from, task);
                    link.controllers[from].send(&[b'S', 1])?;
                }
                link.controllers[from].send(&[b'F', a, b, c, d])?;
            }
            [PLANT, b'F', a, b, c, d] => {
                referee.finished.insert(u32::from_le_bytes([a, b, c, d]).into());
                let waiting = parts.values().filter(|task| referee.finished.contains(task));
                ensure!(
                    waiting.count() < machines.len(),
                    "the cell is stuck: each machine holds a part for another"
                );
            }
            [PLANT, b'A', status, ..] => bail!("{machine} calls a person, with status {status}"),
            [to, ref message @ ..]
                if is_up.get(usize::from(to)) == Some(&true) && !message.is_empty() =>
            {
                link.send(to.into(), message, &mut random)?
            }
            _ => {}
        }
    }
    println!(
        "All {} tasks were done, and none on a machine that held a part.",
        referee.names.len()
    );
    Ok(())
}

//! Whoever coordinates: a coordinator in this program, or a gateway behind an MQTT broker.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};

use anyhow::{Context, Result, ensure};
use precoord_host::{Coordinator, KeepOptions, Stored, Warning};
use precoord_read::{File, Options};

pub(crate) fn stored(folder: &Path) -> Result<Stored> {
    Ok(Stored::read(File::open(folder.join("rules.json"))?)?.value)
}

/// Both kinds go by `day.csv` in the folder, and keep `rules.json` there up to date.
pub(crate) enum Office {
    Here(Box<Coordinator>),
    Mqtt { port: String, subscriber: Child, briefs: Receiver<Vec<u8>> },
}

fn client(program: &str, port: &str, topic: &str) -> Command {
    let mut command = Command::new(program);
    command.args(["-h", "127.0.0.1", "-p", port, "-t", topic]);
    command
}

impl Office {
    pub(crate) fn new(folder: &Path, port: Option<String>) -> Result<Self> {
        let Some(port) = port else {
            return Ok(Self::Here(Box::new(Coordinator::new(stored(folder)?)?)));
        };
        let mut subscriber = client("mosquitto_sub", &port, "precoord/brief/+")
            .args(["-F", "%x"])
            .stdout(Stdio::piped())
            .spawn()?;
        let (lines, (sender, briefs)) =
            (BufReader::new(subscriber.stdout.take().context("no pipe")?).lines(), channel());
        std::thread::spawn(move || {
            lines
                .map_while(Result::ok)
                .filter_map(|line| hex::decode(line).ok())
                .try_for_each(|brief| sender.send(brief))
        });
        Ok(Self::Mqtt { port, subscriber, briefs })
    }

    /// Takes an agent's report, and returns the briefs that are to be sent now. `person` is asked
    /// whether a task that is in doubt was done.
    pub(crate) fn answer(
        &mut self,
        agent: &str,
        report: &[u8],
        folder: &Path,
        mut person: impl FnMut(&str) -> bool,
    ) -> Result<Vec<Vec<u8>>> {
        match self {
            Self::Here(coordinator) => {
                coordinator.take_report(report)?;
                let day = File::open(folder.join("day.csv"))?.instance(&Options::default())?.value;
                let store = |json: &[u8]| {
                    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
                    draft.write_all(json).and_then(|()| draft.as_file().sync_all())?;
                    fs::rename(draft, folder.join("rules.json"))
                };
                for warning in coordinator.round(day, &KeepOptions::default(), &(), store)? {
                    if let Warning::InDoubt { tasks, .. } = &warning {
                        println!("-- {warning}");
                        tasks.iter().try_for_each(|task| coordinator.settle(task, person(task)))?;
                    }
                }
                Ok(coordinator.briefs(&())?)
            }
            Self::Mqtt { port, briefs, .. } => {
                let mut publisher =
                    client("mosquitto_pub", port, &format!("precoord/report/{agent}"))
                        .args(["-r", "-s"])
                        .stdin(Stdio::piped())
                        .spawn()?;
                publisher.stdin.take().context("no pipe")?.write_all(report)?;
                ensure!(publisher.wait()?.success(), "the broker took no report");
                Ok(briefs.try_iter().collect())
            }
        }
    }
}

impl Drop for Office {
    fn drop(&mut self) {
        if let Self::Mqtt { subscriber, .. } = self {
            let _ = subscriber.kill().and_then(|()| subscriber.wait());
        }
    }
}

//! The latest report of each station, and whether the station is still there.
//!
//! The report of one that has dropped off is kept until a round has stored what it says.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use precoord::{AgentId, Edition, StationReport};
use precoord_export::write_quickly;
use precoord_host::Coordinator;
use precoord_read::shared::quoted;

use crate::log;
use crate::topics::{Names, OFFLINE, PRESENCE, REPORT};

struct Latest {
    report: Vec<u8>,
    /// Whether the broker has it too. If not, it may be from long ago.
    is_live: bool,
    is_stored: bool,
    /// Whether the folder has it.
    is_filed: bool,
}

pub(crate) struct Stations {
    folder: PathBuf,
    /// By the number of an agent.
    latest: BTreeMap<usize, Latest>,
    /// By their names in the topics.
    offline: HashSet<String>,
    /// The topics that a warning has named.
    misused: HashSet<String>,
}

impl Stations {
    /// With the reports that an earlier run has left, which no round may have stored.
    pub(crate) fn open(folder: &Path, names: &Names) -> Result<Self> {
        fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
        let (latest, offline, misused) = Default::default();
        let mut stations = Self { folder: folder.into(), latest, offline, misused };
        for (agent, stem) in names.stems.iter().enumerate() {
            let report =
                fs::read(stations.path(stem)).ok().filter(|report| sender(report) == Some(agent));
            let latest = report.map(|report| Latest {
                report,
                is_live: false,
                is_stored: false,
                is_filed: true,
            });
            stations.latest.extend(latest.map(|latest| (agent, latest)));
        }
        Ok(stations)
    }

    fn path(&self, stem: &str) -> PathBuf {
        self.folder.join(format!("{stem}.report"))
    }

    /// Says whether the message is news.
    pub(crate) fn hear(&mut self, topic: &str, payload: &[u8], names: &Names) -> bool {
        if let Some(name) = topic.strip_prefix(PRESENCE) {
            return if payload == OFFLINE.as_bytes() {
                self.offline.insert(name.into())
            } else {
                self.offline.remove(name)
            };
        }
        let Some(owner) = topic.strip_prefix(REPORT).map(|name| names.agent(name)) else {
            return false;
        };
        // The last will of a station that knows no topic for its presence.
        if payload.is_empty() {
            let latest = owner.and_then(|agent| self.latest.get_mut(&agent));
            return latest.is_some_and(|latest| std::mem::take(&mut latest.is_live));
        }
        // An agent that the solution lacks shows that a backup was restored.
        let Some(agent) =
            sender(payload).filter(|&agent| owner == Some(agent) || agent >= names.stems.len())
        else {
            if self.misused.insert(topic.into()) {
                log::tell(
                    "warning",
                    &format!(
                        "{} has a message that is no report of that agent, and is passed over",
                        quoted(topic)
                    ),
                );
            }
            return false;
        };
        let is_news = self
            .latest
            .get(&agent)
            .is_none_or(|latest| !latest.is_live || latest.report != payload);
        if is_news {
            self.latest.insert(
                agent,
                Latest { report: payload.into(), is_live: true, is_stored: false, is_filed: false },
            );
        }
        is_news
    }

    /// The broker that comes back may know nothing of them.
    pub(crate) fn lose_all(&mut self) {
        self.latest.values_mut().for_each(|latest| latest.is_live = false);
        self.offline.clear();
    }

    fn is_present(&self, agent: usize, names: &Names) -> bool {
        self.latest.get(&agent).is_some_and(|latest| latest.is_live)
            && !names.of(agent).any(|name| self.offline.contains(name))
    }

    /// Whether a station that is there lacks the brief of this edition.
    pub(crate) fn is_behind(&self, agent: usize, edition: Edition, names: &Names) -> bool {
        let report =
            self.latest.get(&agent).and_then(|latest| StationReport::read(&latest.report).ok());
        self.is_present(agent, names)
            && report
                .is_some_and(|report| report.edition() != edition || report.lost_token().is_some())
    }

    /// Gives a coordinator all that it should know.
    pub(crate) fn tell(&self, coordinator: &mut Coordinator, names: &Names) {
        for (&agent, latest) in &self.latest {
            let is_present = self.is_present(agent, names);
            if is_present || !latest.is_stored {
                // A fork refuses the round, and any other report that is refused is of no agent of ours.
                _ = coordinator.take_report(&latest.report);
            }
            if !is_present {
                coordinator.lose_contact(AgentId::from_index(agent as u32));
            }
        }
    }

    pub(crate) fn note_stored(&mut self) {
        self.latest.values_mut().for_each(|latest| latest.is_stored = true);
    }

    /// The solution was replaced, perhaps by a backup.
    pub(crate) fn note_unstored(&mut self) {
        self.latest.values_mut().for_each(|latest| latest.is_stored = false);
    }

    /// Lets the folder have what a round is told. A station without a file there is silent.
    pub(crate) fn file(&mut self, names: &Names) -> Result<()> {
        for (agent, stem) in names.stems.iter().enumerate() {
            let (path, is_present) = (self.path(stem), self.is_present(agent, names));
            let Some(latest) = self.latest.get_mut(&agent) else { continue };
            let is_wanted = is_present || !latest.is_stored;
            match (is_wanted, latest.is_filed) {
                (true, false) => write_quickly(&path, &latest.report),
                (false, _) if path.exists() => fs::remove_file(&path),
                _ => Ok(()),
            }
            .with_context(|| format!("cannot write {}", path.display()))?;
            latest.is_filed = is_wanted;
        }
        Ok(())
    }
}

fn sender(report: &[u8]) -> Option<usize> {
    StationReport::read(report).ok().map(|report| report.agent().index())
}

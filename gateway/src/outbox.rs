//! Sends each brief when it is new, and again while its station lacks it.

use std::time::{Duration, Instant};

use crate::broker::Publisher;
use crate::topics::{BRIEF, Names};

const PAUSE: Duration = Duration::from_secs(1);

pub(crate) struct Outbox {
    publisher: Publisher,
    names: Names,
    /// By agent, with when it was last sent.
    sent: Vec<(Vec<u8>, Instant)>,
}

impl Outbox {
    pub(crate) fn new(publisher: Publisher) -> Self {
        Self { publisher, names: Names::default(), sent: Vec::new() }
    }

    pub(crate) fn send(&mut self, names: &Names, briefs: &[Vec<u8>]) {
        self.names.clone_from(names);
        self.sent.resize(briefs.len(), (Vec::new(), Instant::now()));
        for (agent, brief) in briefs.iter().enumerate() {
            if self.sent[agent].0 != *brief {
                self.sent[agent].0.clone_from(brief);
                self.publish(agent);
            }
        }
    }

    /// Nothing is sent again until a round succeeds.
    pub(crate) fn forget(&mut self) {
        self.sent.clear();
    }

    pub(crate) fn repeat(&mut self, is_behind: impl Fn(usize) -> bool) {
        for agent in 0..self.sent.len() {
            if self.sent[agent].1.elapsed() >= PAUSE && is_behind(agent) {
                self.publish(agent);
            }
        }
    }

    fn publish(&mut self, agent: usize) {
        let (brief, at) = &mut self.sent[agent];
        self.names
            .of(agent)
            .for_each(|name| self.publisher.retain(&format!("{BRIEF}{name}"), brief));
        *at = Instant::now();
    }
}

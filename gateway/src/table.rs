//! Follows the table, which may be read while it is half saved.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use precoord_host::Stored;
use precoord_read::{File, Instance, KeptReading, Options, Remark};

use crate::args::Args;
use crate::log::{self, Once};
use crate::stamp::Stamp;

/// A file is not read while it is plainly being written.
const QUIET: Duration = Duration::from_millis(100);
/// A refusal may pass as the work goes on. Trying again may take this share of the time.
const PAUSES_PER_TRY: u32 = 10;
const LEAST_PAUSE: Duration = Duration::from_secs(2);

/// The table as it was at one time.
pub(crate) struct Version {
    pub(crate) instance: Instance,
    pub(crate) reading: KeptReading,
    /// Why it was refused, and when to try it again.
    pub(crate) refusal: Option<(String, Instant)>,
}

impl Version {
    pub(crate) fn is_due(&self) -> bool {
        self.refusal.as_ref().is_none_or(|&(_, retry)| retry <= Instant::now())
    }

    /// For one that could not be tried.
    pub(crate) fn postpone(&mut self) {
        self.refusal.iter_mut().for_each(|(_, retry)| *retry = Instant::now() + LEAST_PAUSE);
    }

    /// Only the first refusal is told, since the times in the later ones differ.
    pub(crate) fn refuse(&mut self, reason: String, took: Duration) {
        let reason = self.refusal.take().map_or_else(
            || {
                log::tell(
                    "refused",
                    &format!("{reason}; the day goes on without the changes in the table"),
                );
                reason
            },
            |(first, _)| first,
        );
        self.refusal = Some((reason, Instant::now() + LEAST_PAUSE.max(took * PAUSES_PER_TRY)));
    }
}

/// How far the files as they are now have got.
enum Stage {
    Unread,
    /// They have been read once, and count only when they have settled.
    Settling,
    Faulty(String),
    Read,
}

pub(crate) struct Table<'a> {
    args: &'a Args,
    stamps: [Stamp; 2],
    /// The age that they had at some moment.
    age: (Duration, Instant),
    stage: Stage,
    /// What they hold, until a round accepts it.
    pub(crate) latest: Option<Version>,
    /// What a round has accepted last.
    pub(crate) good: Option<Version>,
    faults: Once,
    doubts: Once,
}

fn stamps(args: &Args) -> [Stamp; 2] {
    [Stamp::of(&args.file), args.agents.as_deref().map(Stamp::of).unwrap_or_default()]
}

impl<'a> Table<'a> {
    pub(crate) fn new(args: &'a Args) -> Self {
        let stamps = stamps(args);
        let age = stamps
            .iter()
            .filter(|&&stamp| stamp != Stamp::default())
            .map(|stamp| stamp.age())
            .min();
        let age = (age.unwrap_or_default(), Instant::now());
        let (faults, doubts) = (Once::new("refused"), Once::new("warning"));
        Self { args, stamps, age, stage: Stage::Unread, latest: None, good: None, faults, doubts }
    }

    /// Another program has accepted a table, so the last good one here may be out of date.
    pub(crate) fn forget(&mut self) {
        (self.stage, self.latest, self.good) = (Stage::Unread, None, None);
    }

    /// Why the files as they are do not count, unless they are only settling.
    pub(crate) fn fault(&self) -> Option<&str> {
        match &self.stage {
            Stage::Faulty(reason) => Some(reason),
            _ => self
                .latest
                .as_ref()
                .or(self.good.as_ref())?
                .refusal
                .as_ref()
                .map(|(reason, _)| &**reason),
        }
    }

    /// Says whether a round is needed.
    pub(crate) fn glance(&mut self, stored: &Stored) -> bool {
        let now = stamps(self.args);
        if now != self.stamps {
            (self.stamps, self.age, self.stage, self.latest) =
                (now, (Duration::ZERO, Instant::now()), Stage::Unread, None);
        }
        let age = self.age.0 + self.age.1.elapsed();
        let has_settled = age >= self.args.settle.max(QUIET);
        match self.stage {
            Stage::Unread if age >= QUIET => {}
            Stage::Settling if has_settled => {}
            _ => {
                return self
                    .latest
                    .iter()
                    .chain(&self.good)
                    .any(|version| version.refusal.is_some() && version.is_due());
            }
        }
        let read = self.read(stored);
        self.stage = match read {
            _ if stamps(self.args) != self.stamps => Stage::Unread,
            Ok((version, remarks, is_whole))
                if has_settled || is_whole && !has_lost_any(stored, &version.instance) =>
            {
                self.doubts.tell(remarks);
                self.faults.tell(None);
                self.latest = Some(version);
                Stage::Read
            }
            Err(fault) if has_settled => {
                self.faults
                    .tell([format!("{fault:#}; the day goes on without the changes in the table")]);
                Stage::Faulty(format!("{fault:#}"))
            }
            _ => Stage::Settling,
        };
        matches!(self.stage, Stage::Read | Stage::Faulty(_))
    }

    /// With its warnings, and whether it ends as a whole file does.
    fn read(&self, stored: &Stored) -> Result<(Version, Vec<String>, bool)> {
        let (file, mut options) = (File::open(&self.args.file)?, Options::default());
        options.agents = self
            .args
            .agents
            .as_ref()
            .map(|path| File::open(path)?.agents())
            .transpose()?
            .map(|agents| agents.value);
        let has_ended = file.bytes().ends_with(b"\n") || file.bytes().starts_with(b"PK");
        let parsed = stored.read_instance(file, &options)?;
        let (instance, reading) = parsed.value;
        if let Some(reason) = instance.unusable_durations().filter(|_| stored.now().is_some()) {
            bail!("{}: {reason}", self.args.file.display());
        }
        let doubts = parsed.remarks.iter().filter(|remark| matches!(remark, Remark::Doubt(_)));
        // Nothing shows that a row has left the table of agents.
        let is_whole = has_ended
            && stored.reading().and_then(|stored| stored.options().agents)
                == reading.options().agents;
        Ok((
            Version { instance, reading, refusal: None },
            doubts.map(Remark::to_string).collect(),
            is_whole,
        ))
    }
}

/// Whether a row or a link of the stored solution is missing, or a row has another agent.
fn has_lost_any(stored: &Stored, table: &Instance) -> bool {
    let Some(known) = stored.instance() else { return true };
    let row = |task| {
        let row = table.task_named(known.name(task))?;
        (table.has_choice(row) || table.owner_name(row) == known.owner_name(task)).then_some(row)
    };
    let links = HashSet::<_>::from_iter(table.precedences());
    (0..known.task_count()).any(|task| row(task).is_none())
        || known.precedences().iter().any(|&(before, after)| {
            row(before).zip(row(after)).is_none_or(|link| !links.contains(&link))
        })
}

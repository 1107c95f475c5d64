//! A round: from the stored solution, the reports and the table to the next solution and its briefs.

use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use precoord::AgentId;
use precoord_export::{Lock, file_stems, sheets, write_quickly, write_whole};
use precoord_host::{Coordinator, Error, Fit, KeepOptions, Solution, Stored, Warning};
use precoord_read::{File, Instance};

use crate::args::Args;
use crate::clock;
use crate::log::{self, Once};
use crate::stamp::Stamp;
use crate::stations::Stations;
use crate::table::{Table, Version};
use crate::topics::Names;

/// The solution as its file has it.
struct Current {
    json: Vec<u8>,
    stored: Stored,
    names: Names,
}

impl Current {
    fn of(path: &Path, json: Vec<u8>) -> Result<Self> {
        let stored = Stored::read(File::new(path.display().to_string(), &json[..]))?.value;
        stored.edition().with_context(|| path.display().to_string())?;
        let agents =
            Vec::from_iter((0..).map_while(|agent| stored.agent_name(AgentId::from_index(agent))));
        Ok(Self { names: Names::new(&agents), json, stored })
    }
}

pub(crate) struct Desk<'a> {
    args: &'a Args,
    current: Current,
    stamp: Stamp,
    table: Table<'a>,
    pub(crate) stations: Stations,
    warnings: Once,
}

impl<'a> Desk<'a> {
    pub(crate) fn open(args: &'a Args) -> Result<Self> {
        let (stamp, current) = (
            Stamp::of(&args.keep),
            Current::of(&args.keep, File::open(&args.keep)?.bytes().into())?,
        );
        ensure!(
            !args.keep.is_symlink(),
            "{} is a link, which a round would replace; name the file itself",
            args.keep.display()
        );
        let stations = Stations::open(&args.reports, &current.names)?;
        for folder in [&args.briefs].into_iter().chain(&args.sheets) {
            fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
        }
        let desk = Self {
            args,
            current,
            stamp,
            table: Table::new(args),
            stations,
            warnings: Once::new("warning"),
        };
        desk.coordinator(None)?;
        Ok(desk)
    }

    /// Says whether the message is news.
    pub(crate) fn hear(&mut self, topic: &str, payload: &[u8]) -> bool {
        self.stations.hear(topic, payload, &self.current.names)
    }

    /// Whether a file has changed in a way that needs a round.
    pub(crate) fn has_news(&mut self) -> bool {
        let stamp = Stamp::of(&self.args.keep);
        (std::mem::replace(&mut self.stamp, stamp) != stamp)
            | self.table.glance(&self.current.stored)
    }

    pub(crate) fn is_behind(&self, agent: usize) -> bool {
        self.current
            .stored
            .edition()
            .is_ok_and(|edition| self.stations.is_behind(agent, edition, &self.current.names))
    }

    /// The briefs go to `send` as soon as their solution is stored.
    pub(crate) fn round(&mut self, send: impl FnOnce(&Names, &[Vec<u8>])) -> Result<()> {
        let path = &self.args.keep;
        let cannot_write = || format!("cannot write {}", path.display());
        let lock = Lock::take(path, || {}).with_context(cannot_write)?;
        self.take_over()?;
        self.stations.file(&self.current.names)?;
        let (mut solution, mut json) = (self.next_solution()?, Vec::new());
        solution.write_json(&mut json)?;
        if json != self.current.json {
            let next = Current::of(path, json)?;
            write_whole(path, &next.json).with_context(cannot_write)?;
            self.current = next;
        }
        drop(lock);
        self.stations.note_stored();

        let briefs = Coordinator::new(self.current.stored.clone())?.briefs(&())?;
        send(&self.current.names, &briefs);
        self.tell(&solution);
        self.stations.file(&self.current.names)?;
        self.write(&self.args.briefs, &self.current.names.stems, "brief", &briefs)?;
        // What a person has written since the lock was let go must still count as news.
        let stamp = Stamp::of(path);
        if fs::read(path).is_ok_and(|json| json == self.current.json) {
            self.stamp = stamp;
        }
        self.args.sheets.as_deref().map_or(Ok(()), |folder| self.write_sheets(folder))
    }

    /// Goes on from a solution that a person has made meanwhile.
    fn take_over(&mut self) -> Result<()> {
        let file = File::open(&self.args.keep)?;
        if file.bytes() != self.current.json {
            self.current = Current::of(&self.args.keep, file.bytes().into())?;
            self.stations.note_unstored();
            if self.current.stored.refusal().is_none() {
                self.table.forget();
                self.table.glance(&self.current.stored);
            }
        }
        Ok(())
    }

    /// With the reports, and with the time as this table counts it.
    fn coordinator(&self, table: Option<&Instance>) -> Result<Coordinator> {
        let (stored, wall) = (&self.current.stored, jiff::ZonedDateTime::now());
        let mut coordinator = Coordinator::new(stored.clone())?;
        self.stations.tell(&mut coordinator, &self.current.names);
        let now = table
            .or(stored.instance())
            .map(|instance| clock::now(&wall, self.args.began, instance, stored.now()));
        now.transpose()?.flatten().into_iter().for_each(|now| coordinator.set_now(now));
        Ok(coordinator)
    }

    /// For the latest table, or else the last good one, or else for the facts alone.
    fn next_solution(&mut self) -> Result<Solution> {
        let mut latest = self.table.latest.take();
        let kept = self.keep(&mut latest);
        if let Ok(Some(solution)) = kept {
            self.table.good = latest;
            return Ok(solution);
        }
        self.table.latest = latest;
        kept?;
        let mut good = self.table.good.take();
        let kept = self.keep(&mut good);
        self.table.good = good;
        match (kept?, self.table.fault()) {
            (Some(mut solution), fault) => {
                fault.inspect(|reason| solution.remember_refusal(reason));
                Ok(solution)
            }
            (None, fault) => Ok(self
                .coordinator(None)?
                .without_changes(fault.unwrap_or("the table has not settled yet"), &())?),
        }
    }

    /// `None` if the version is refused, or is not to be tried yet.
    fn keep(&self, version: &mut Option<Version>) -> Result<Option<Solution>> {
        let Some(version) = version.as_mut().filter(|version| version.is_due()) else {
            return Ok(None);
        };
        let (began, mut options) = (Instant::now(), KeepOptions::default());
        (options.may_tighten, options.may_be_late) =
            (self.args.allow_tightening, self.args.allow_late);
        let kept = self.coordinator(Some(&version.instance)).and_then(|coordinator| {
            Ok(coordinator.update(version.instance.clone())?.keep(&options, &())?)
        });
        match kept {
            Ok(mut solution) => {
                solution.remember(version.reading.clone());
                version.refusal = None;
                Ok(Some(solution))
            }
            Err(fork) if matches!(fork.downcast_ref(), Some(Error::Forked(_))) => {
                version.postpone();
                Err(fork.context("no brief is sent"))
            }
            Err(refusal) => {
                version.refuse(format!("{refusal:#}"), began.elapsed());
                Ok(None)
            }
        }
    }

    fn tell(&mut self, solution: &Solution) {
        // The table has told of that.
        let warnings =
            solution.warnings().iter().filter(|warning| !matches!(warning, Warning::Refused(_)));
        self.warnings.tell(warnings.map(Warning::to_string));
        if let Some(changes) = solution
            .changes()
            .filter(|changes| !changes.admitted.is_empty() || !changes.retired.is_empty())
        {
            let (revision, admitted, retired) =
                (solution.edition().revision, changes.admitted.len(), changes.retired.len());
            log::tell(
                "note",
                &format!("revision {revision} admits {admitted} and retires {retired}"),
            );
        }
    }

    fn write_sheets(&self, folder: &Path) -> Result<()> {
        // Only the table knows the cases.
        let stored = || self.current.stored.clone();
        let by_table = self.table.good.as_ref().and_then(|good| {
            match stored().apply(good.instance.clone(), &()) {
                Ok(Fit::Applied(applied)) => applied.handout(&()).ok(),
                _ => None,
            }
        });
        let handout =
            by_table.map_or_else(|| stored().handout(&()).map(|(handout, _)| handout), Ok)?;
        let date_order =
            self.current.stored.reading().and_then(|reading| reading.options().date_order);
        let stems = file_stems(handout.rulebook().instance().departments().into_keys());
        self.write(folder, &stems, "csv", &sheets(&handout, date_order)?)
    }

    /// Only the files that have changed, and never over an input.
    fn write(
        &self,
        folder: &Path,
        stems: &[String],
        extension: &str,
        contents: &[Vec<u8>],
    ) -> Result<()> {
        let inputs = Vec::from_iter(
            [&self.args.file]
                .into_iter()
                .chain(&self.args.agents)
                .filter_map(|input| input.canonicalize().ok()),
        );
        for (stem, content) in stems.iter().zip(contents) {
            let path = folder.join(format!("{stem}.{extension}"));
            if fs::read(&path).ok().as_ref() != Some(content) {
                ensure!(
                    !path.canonicalize().is_ok_and(|path| inputs.contains(&path)),
                    "writing {} would destroy a table",
                    path.display()
                );
                write_quickly(&path, content)
                    .with_context(|| format!("cannot write {}", path.display()))?;
            }
        }
        Ok(())
    }
}

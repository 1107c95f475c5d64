//! A coordinator that listens: progress comes in, and revisions go out.

mod doubt;
mod people;
mod reports;
mod status;

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use precoord::Edition;
use precoord_read::{Instance, Moment};
pub use status::{AgentStatus, Status, Waiting};

use crate::ledger::{Mode, News, Reporter};
use crate::messages::{Error, Trouble, Warning};
use crate::revise::{KeepOptions, Update};
use crate::solution::{Handout, NO_AGENTS, NO_PRECEDENCES, Revision, Solution, Stored};
use crate::watch::Watch;

/// Runs a lineage from what its agents say: it retires finished work, admits new work, and takes back
/// work that is cancelled or moved without letting it be done twice.
///
/// It does no I/O. Give it each report that arrives, call [`round`](Self::round) from time to time
/// with the instance as it is then, and send the [`briefs`](Self::briefs). After a crash, make a new
/// one from the solution that was stored last.
///
/// ```
/// use precoord::Station;
/// use precoord_host::{Coordinator, KeepOptions, Rulebook, SolveOptions, Stored};
/// use precoord_read::File;
///
/// let table = File::new("day.csv", "task,agent,after\nsample,ward,\n").instance(&Default::default())?.value;
/// let mut disk = Vec::new();
/// Rulebook::new(table.clone())?.solve(&SolveOptions::default(), &())?.write_json(&mut disk)?;
/// let mut coordinator = Coordinator::new(Stored::read(File::new("rules.json", &disk[..]))?.value)?;
///
/// // The ward's controller does its task, and reports.
/// let (memory, buffer) = (&mut [0; Station::bytes(8, 8, 8)], &mut [0; 128]);
/// let mut ward = Station::boot(&[], &coordinator.briefs(&())?[0], memory)?;
/// let sample = ward.startable().next().unwrap();
/// ward.start(sample).and(ward.end(sample))?;
/// let _to_store = ward.save()?;
/// coordinator.take_report(ward.full_report(buffer)?)?;
///
/// // The row stays in the table, and the next brief is without it.
/// coordinator.round(table, &KeepOptions::default(), &(), |json| Ok(disk = json.into()))?;
/// ward.receive(&coordinator.briefs(&())?[0])?;
/// assert_eq!((coordinator.edition().revision, ward.tasks().count()), (2, 0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Coordinator {
    /// Its ledger takes in each report at once.
    current: Revision,
    /// As it was stored, which is what the briefs come from.
    stored: Stored,
    news: News,
    /// By the number of an agent.
    latest: BTreeMap<usize, reports::Latest>,
}

impl Coordinator {
    /// Goes on from a stored solution, which may have been made without any progress.
    pub fn new(stored: Stored) -> Result<Self, Error> {
        let mut current = stored.revision.clone().ok_or_else(|| Error::solution(NO_AGENTS))?;
        current.note_briefs()?;
        current.ledger.reporter = Some(Reporter::Stations);
        Ok(Self { current, stored, news: News::default(), latest: BTreeMap::new() })
    }

    /// The lineage, and the revision that was stored last.
    pub fn edition(&self) -> Edition {
        self.current.lineage.edition
    }

    /// Says what time it is, for the next [`round`](Self::round) or [`status`](Self::status). Without it,
    /// time stands where the stored solution left it.
    pub fn set_now(&mut self, now: Moment) {
        self.news.now = Some(now);
    }

    /// Makes the next solution for `instance` by keeping the old one, and goes on from it only if
    /// `store` succeeds. That must replace the stored solution whole, and durably.
    ///
    /// The revision rises only if a brief changes. The result is what a person should be told.
    ///
    /// If the changes in `instance` are [refused](Error::refuses_changes), it stores the solution
    /// [without them](Self::without_changes), and then returns the error. So send the briefs after every round.
    pub fn round(
        &mut self,
        instance: Instance,
        options: &KeepOptions,
        watch: &dyn Watch,
        store: impl FnOnce(&[u8]) -> io::Result<()>,
    ) -> Result<Vec<Warning>, Error> {
        let (mut solution, refusal) =
            match self.update(instance).and_then(|update| update.keep(options, watch)) {
                Ok(solution) => {
                    (Solution { reading: self.stored.reading().cloned(), ..solution }, None)
                }
                Err(error) if error.refuses_changes() => {
                    match self.without_changes(&error.to_string(), watch) {
                        Ok(solution) => (solution, Some(error)),
                        Err(_) => return Err(error),
                    }
                }
                Err(error) => return Err(error),
            };
        let (json, stored) = solution.stored()?;
        let next = Self::new(stored)?;
        store(&json).map_err(|error| Error::NotStored(error.to_string()))?;
        *self = Self { latest: std::mem::take(&mut self.latest), ..next };
        refusal.map_or(Ok(solution.warnings), Err)
    }

    /// The first half of a [`round`](Self::round), for a caller who wants to supersede or to look at the
    /// result. Store that, and make the next coordinator from it.
    ///
    /// It refuses while a station holds a revision that was not made from this solution.
    pub fn update(&self, instance: Instance) -> Result<Update, Error> {
        let warnings = self.open_problems()?;
        let mut update =
            Update::compare(self.as_stored(), instance, &self.all_news(), Mode::WithProgress)?;
        update.warnings.extend(warnings);
        Ok(update)
    }

    /// The next solution of a round whose instance cannot be read or is refused, for this reason. It has
    /// all that was reported or settled, retires finished tasks and answers lost stations. No task is admitted,
    /// cancelled or moved, and the order stays as it is. The [`status`](Self::status) gives the reason until a round is accepted.
    pub fn without_changes(&self, reason: &str, watch: &dyn Watch) -> Result<Solution, Error> {
        let (warnings, ledger) = (self.open_problems()?, &self.current.ledger);
        if !ledger.has_precedences {
            return Err(Error::solution(NO_PRECEDENCES));
        }
        let mut update = self.beside(Arc::clone(&ledger.known), Mode::FactsOnly)?;
        update.warnings.extend(warnings);
        let reading = self.stored.reading().cloned();
        Ok(Solution { reading, ..update.record_facts(reason, watch)? })
    }

    /// What each round warns of. A fork is an error.
    fn open_problems(&self) -> Result<Vec<Warning>, Error> {
        let (roster, mut warnings) = (&self.current.lineage.roster, Vec::new());
        let troubles =
            self.latest.iter().filter_map(|(&number, latest)| Some((number, latest.trouble?)));
        for (number, trouble) in troubles {
            let agent =
                roster.get_index(number).cloned().unwrap_or_else(|| format!("agent {number}"));
            match trouble {
                Trouble::Forked => return Err(Error::Forked(agent)),
                _ => warnings.push(Warning::Station { agent, trouble }),
            }
        }
        Ok([warnings, doubt::open_questions(&self.current.ledger)].concat())
    }

    fn as_stored(&self) -> Stored {
        Stored { revision: Some(self.current.clone()), ..self.stored.clone() }
    }

    /// With the known instance in the place of the file.
    fn beside(&self, known: Arc<Instance>, mode: Mode) -> Result<Update, Error> {
        Update::of_recognised(self.as_stored(), known, &self.all_news(), mode, false)
    }

    /// The brief of each agent, by its number. Send each until its station reports this revision.
    ///
    /// A solution of an earlier release needs one [`round`](Self::round) first.
    pub fn briefs(&self, watch: &dyn Watch) -> Result<Vec<Vec<u8>>, Error> {
        let mut handout = Handout::of(self.stored.revision.as_ref().unwrap_or(&self.current))?
            .confirmed(watch)?;
        (0..self.current.lineage.roster.len()).map(|agent| handout.brief(agent)).collect()
    }
}

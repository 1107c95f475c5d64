//! What each agent is handed.

use std::collections::{BTreeMap, HashMap};

use precoord::shared::Life;
use precoord::{Brief, Budget, Edition, Extras, Station, TaskId};
use precoord_read::shared::{Draft, quoted};
use precoord_read::{Amount, Instance};

use super::revision::Revision;
use crate::ledger::{Ledger, Lineage, Record, Unseen};
use crate::messages::Error;
use crate::rules::{Finding, Rulebook, agent_id, sizes};
use crate::watch::Watch;

pub(crate) const NO_PRECEDENCES: &str = "the solution does not list its precedences; keep it once";
/// Briefs with more pairs of tasks than this, all together, are for no controller and take seconds to write.
const MOST_PAIRS_IN_BRIEFS: usize = 50_000_000;

/// One revision as the agents get it, with its rules confirmed.
///
/// Agents stand in the order of their numbers, and tasks in that of their ids. So a revision gives
/// the same briefs however its file is sorted.
///
/// ```
/// use precoord_host::{Fit, Stored};
/// # use precoord_read::File;
/// # let instance = File::new("day.csv", "case,agent\nAnn,ward\nAnn,lab\n").instance(&Default::default())?.value;
/// # let mut json = Vec::new();
/// # precoord_host::Rulebook::new(instance.clone())?.solve(&Default::default(), &())?.write_json(&mut json)?;
///
/// let stored = Stored::read(File::new("rules.json", json))?.value;
/// let Fit::Applied(applied) = stored.apply(instance, &())? else { panic!() };
/// let for_the_lab = applied.handout(&())?.brief(1)?;
/// assert_eq!(precoord::Brief::read(&for_the_lab)?.waits().count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Handout {
    rulebook: Rulebook,
    lineage: Lineage,
    /// By agent, the token of a lost station.
    answers: Vec<Option<u32>>,
    succeeds: Option<u64>,
    pub(crate) promises: HashMap<usize, u64>,
    /// By task, if time counts.
    pub(crate) not_before: Vec<u64>,
    /// By task, how far it is and whether it is urgent.
    states: Vec<(Life, bool)>,
    /// By the task that waits it out, each lag with the name of the task before it.
    lags: HashMap<usize, BTreeMap<String, Amount>>,
}

impl Handout {
    /// The ids of the lineage are by task of `instance`.
    pub(crate) fn new(
        instance: &Instance,
        rules: &[(usize, usize)],
        mut lineage: Lineage,
        ledger: Option<&Ledger>,
    ) -> Result<Self, Error> {
        let mut by_id: Vec<_> = (0..instance.task_count()).collect();
        by_id.sort_by_key(|&task| lineage.ids[task]);
        lineage.ids.sort_unstable();
        lineage.roster.extend(instance.agents().map(String::from));
        let mut place = vec![0; by_id.len()];
        by_id.iter().enumerate().for_each(|(at, &task)| place[task] = at);
        let moved = |&(before, after): &(usize, usize)| (place[before], place[after]);
        let mut numbered = Draft::select(instance, &by_id, |_| true);
        numbered.lead_with(lineage.roster.iter().map(String::as_str), instance);
        let mut rulebook = Rulebook::new(numbered.build().map_err(Error::instance)?)?;
        rulebook.constrain(&Vec::from_iter(rules.iter().map(moved)))?;
        let in_force = std::sync::Arc::clone(rulebook.instance());
        ledger.inspect(|ledger| ledger.note_progress(&in_force, &mut rulebook.present));
        let withdrawn = ledger.map(|ledger| ledger.those(rulebook.instance(), Record::is_blocked));
        rulebook
            .with_core(|core, ids| core.cancel(&ids.list(&withdrawn.unwrap_or_default())))
            .map_err(Error::solution)?;
        let answer = |agent| Some(ledger?.answers.get(agent)?.token);
        let answers = lineage.roster.iter().map(answer).collect();
        let (instance, mut lags) = (rulebook.instance(), HashMap::<_, BTreeMap<_, _>>::new());
        let passing = ledger.iter().flat_map(|ledger| ledger.passing_lags(instance));
        let ahead =
            instance.lags().map(|((before, task), lag)| (task, instance.name(before).into(), lag));
        for (task, before, lag) in
            passing.map(|(task, passing)| (task, passing.after, passing.lag)).chain(ahead)
        {
            lags.entry(task).or_default().insert(before, lag);
        }
        let state = |task| {
            let record = ledger.and_then(|ledger| ledger.record(instance.name(task)));
            record.map_or((Life::Open, false), |record| (record.life, record.is_urgent))
        };
        Ok(Self {
            states: (0..instance.task_count()).map(state).collect(),
            not_before: Vec::new(),
            lags,
            rulebook,
            lineage,
            answers,
            succeeds: ledger.and_then(|ledger| ledger.succeeds),
            promises: HashMap::new(),
        })
    }

    /// From a solution alone. Its rules are not confirmed yet.
    pub(crate) fn of(revision: &Revision) -> Result<Self, Error> {
        if !revision.ledger.has_precedences {
            return Err(Error::solution(NO_PRECEDENCES));
        }
        let (stored, in_force) =
            (&revision.instance, revision.ledger.in_force().map_err(Error::solution)?);
        let tasks =
            (0..stored.task_count()).filter_map(|task| in_force.task_named(stored.name(task)));
        let instance = Draft::select(&in_force, &Vec::from_iter(tasks), |_| true).build();
        let instance = instance.map_err(Error::solution)?;
        Self::new(&instance, &revision.rules, revision.lineage.clone(), Some(&revision.ledger))
    }

    pub(crate) fn confirmed(mut self, watch: &dyn Watch) -> Result<Self, Error> {
        match self.rulebook.check(Budget::DEFAULT, watch) {
            Finding::Coordinated => Ok(self),
            Finding::Deadlock { .. } => Err(Error::Deadlock),
            Finding::Undecided => Err(Error::Undecided),
        }
    }

    /// By agent, the checksum of its brief and the memory that a station needs for it. No brief leaves
    /// here, so the rules need no check.
    fn measure(mut self) -> Option<Vec<(u32, usize)>> {
        self.rulebook.assume_coordinated();
        let agents = 0..self.lineage.roster.len();
        let measure = |agent| {
            let brief = self.brief(agent).ok()?;
            let Err(precoord::Error::BufferTooSmall(bytes)) = Station::boot(&[], &brief, &mut [])
            else {
                return None;
            };
            Some((u32::from_le_bytes(*brief.last_chunk()?), bytes))
        };
        agents.map(measure).collect()
    }

    /// The instance and its rules. An agent's position is the number of its station.
    pub fn rulebook(&self) -> &Rulebook {
        &self.rulebook
    }

    /// By when a task is done, if the solution was made with time in mind. It is worked out anew from
    /// the instance, and [`Applied::warnings`](crate::Applied::warnings) says if it is later than the stored promise.
    /// It panics if the [`rulebook`](Self::rulebook) has no such task.
    pub fn promise(&self, task: usize) -> Option<u64> {
        assert!(task < self.rulebook.instance().task_count(), "there is no task {task}");
        self.promises.get(&task).copied()
    }

    /// The lags that a task must wait out, each with the name of the task that it counts from. That one may
    /// be retired. No brief has them, since a station has no clock. It panics as [`promise`](Self::promise) does.
    pub fn lags(&self, task: usize) -> impl Iterator<Item = (&str, Amount)> {
        assert!(task < self.rulebook.instance().task_count(), "there is no task {task}");
        self.lags.get(&task).into_iter().flatten().map(|(before, &lag)| (&**before, lag))
    }

    /// If the solution was made with time in mind, when a task did start, or else when it could if it waited
    /// for no unfinished task. This and the next three panic as [`promise`](Self::promise) does.
    pub fn not_before(&self, task: usize) -> Option<u64> {
        assert!(task < self.states.len(), "there is no task {task}");
        self.not_before.get(task).copied()
    }

    /// Whether a task is known to be running or finished.
    pub fn has_started(&self, task: usize) -> bool {
        self.states[task].0 == Life::Running || self.is_finished(task)
    }

    /// Whether it is finished, and not yet retired.
    pub fn is_finished(&self, task: usize) -> bool {
        self.states[task].0.is_finished()
    }

    /// Whether a round has made it urgent.
    pub fn is_urgent(&self, task: usize) -> bool {
        self.states[task].1
    }

    /// The lineage and the revision.
    pub fn edition(&self) -> Edition {
        self.lineage.edition
    }

    /// The lineage whose stations go on with this one.
    pub fn succeeds(&self) -> Option<u64> {
        self.succeeds
    }

    /// The task that briefs know by this id.
    pub fn task_with_id(&self, id: TaskId) -> Option<usize> {
        self.lineage.ids.binary_search(&id.to_bits()).ok()
    }

    /// The bytes to send to an agent's station.
    pub fn brief(&mut self, agent: usize) -> Result<Vec<u8>, Error> {
        let Self { rulebook, lineage, answers, succeeds, .. } = self;
        let name = lineage.roster.get_index(agent).map(|name| quoted(name));
        let name = name.ok_or_else(|| Error::BadRequest(format!("there is no agent {agent}")))?;
        let instance = std::sync::Arc::clone(rulebook.instance());
        let written = rulebook.with_core(|core, ids| {
            let id_for = |id| TaskId::from_bits(lineage.ids[ids.task(id)]);
            let (data, mut extras) =
                (|id| instance.data(ids.task(id)).as_bytes(), Extras::default());
            (extras.data, extras.succeeds, extras.welcome) =
                (&data, *succeeds, answers.get(agent).copied().flatten());
            let mut write = |out: &mut [u8]| {
                core.numbered_brief_with(agent_id(agent), lineage.edition, &id_for, &extras, out)
                    .map(Vec::from)
            };
            match write(&mut []) {
                Err(precoord::Error::BufferTooSmall(bytes)) => write(&mut vec![0; bytes]),
                other => other,
            }
        });
        written.map_err(|error| match error {
            precoord::Error::LimitsTooLarge => Error::BadRequest(format!(
                "no brief for {name}: there may be {} agents, and as many tasks in each",
                Brief::MAX_NUMBER
            )),
            other => Error::BadRequest(format!("no brief for {name}: {other}")),
        })
    }
}

impl Revision {
    /// Notes the checksums and the sizes of this revision's briefs, if those can be written.
    pub(crate) fn note_briefs(&mut self) -> Result<(), Error> {
        let pairs = sizes(&self.instance)
            .iter()
            .fold(0_usize, |sum, size| sum.saturating_add(size.saturating_pow(2) / 2));
        let may_write = self.ledger.has_precedences && pairs <= MOST_PAIRS_IN_BRIEFS;
        let briefs = if may_write { Handout::of(self)?.measure() } else { None };
        let (Ledger { known, records, checksums, .. }, lineage) = (&mut self.ledger, &self.lineage);
        for (task, record) in records.iter_mut().enumerate() {
            let number = lineage.roster.get_index_of(known.owner_name(task));
            let bytes = briefs.as_ref().zip(number).map(|(briefs, number)| briefs[number].1);
            record.unseen = record.unseen.zip(bytes).map(|(unseen, bytes)| Unseen {
                bytes: Some(unseen.bytes.map_or(bytes, |least| least.min(bytes))),
                ..unseen
            });
        }
        let all = briefs.map(|briefs| briefs.into_iter().map(|(checksum, _)| checksum).collect());
        checksums.extend(all.map(|all| (lineage.edition.revision, all)));
        Ok(())
    }
}

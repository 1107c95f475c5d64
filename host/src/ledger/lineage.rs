//! The numbers by which controllers know a series of solutions, its agents and its tasks.

use anyhow::{Context, Result};
use indexmap::IndexSet;
use precoord::{Edition, Traits};
use precoord_read::Instance;
use xxhash_rust::xxh64::Xxh64;

/// Ids stay below this, so that every reader of JSON holds them exactly.
pub(crate) const ID_LIMIT: u64 = 1 << 53;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lineage {
    pub(crate) edition: Edition,
    /// By task. They count from 1, and none is ever given out again.
    pub(crate) ids: Vec<u64>,
    pub(crate) next_id: u64,
    /// Every agent that the series has had. Its place here is its number, and it gets a brief even
    /// when it has no tasks left, which is how it learns of that.
    pub(crate) roster: IndexSet<String>,
    /// Of the instance that was solved. Solutions of earlier versions have none.
    pub(crate) fingerprint: Option<u64>,
}

impl Lineage {
    /// The first of a series. Its number comes from what was solved and from `label`, so that the
    /// same input always gives the same file.
    pub(crate) fn first(instance: &Instance, rules: &[(usize, usize)], label: &str) -> Self {
        let fingerprint = fingerprint(instance);
        let mut hash = Xxh64::new(fingerprint);
        let mut ids = vec![0; instance.task_count()];
        let listed = instance.tasks_by_agent().concat();
        (1..).zip(&listed).for_each(|(id, &task)| ids[task] = id);
        let names = [label].into_iter().chain(instance.agents());
        feed(&mut hash, names.chain(listed.iter().map(|&task| instance.name(task))));
        feed(&mut hash, sorted_names(instance, rules).into_iter().flatten());
        Self {
            edition: Edition { lineage: hash.digest(), revision: 1 },
            next_id: ids.len() as u64 + 1,
            ids,
            roster: instance.agents().map(String::from).collect(),
            fingerprint: Some(fingerprint),
        }
    }

    pub(crate) fn next_revision(&self) -> u32 {
        self.edition.revision.saturating_add(1)
    }

    /// The next revision, for an instance whose tasks include some of the old ones.
    pub(crate) fn next(&self, new: &Instance, new_of_old: &[Option<usize>]) -> Result<Self> {
        let mut kept = vec![None; new.task_count()];
        new_of_old
            .iter()
            .zip(&self.ids)
            .filter_map(|(task, &id)| task.zip(Some(id)))
            .for_each(|(task, id)| kept[task] = Some(id));
        let mut unused = self.next_id..ID_LIMIT;
        let ids = kept.into_iter().map(|id| id.or_else(|| unused.next())).collect::<Option<_>>();
        let (ids, revision) = ids
            .zip(self.edition.revision.checked_add(1))
            .context("the lineage has run out of numbers")?;
        Ok(Self {
            edition: Edition { revision, ..self.edition },
            ids,
            next_id: unused.start,
            roster: self.roster.iter().cloned().chain(new.agents().map(String::from)).collect(),
            fingerprint: Some(fingerprint(new)),
        })
    }
}

/// The same for the same agents, tasks, precedences and data, in whatever order a file has them.
pub(crate) fn fingerprint(instance: &Instance) -> u64 {
    fingerprint_with(instance.agents(), instance)
}

/// The same, as if the instance listed these agents.
pub(crate) fn fingerprint_with<'a>(
    agents: impl Iterator<Item = &'a str>,
    instance: &Instance,
) -> u64 {
    let mut agents: Vec<_> = agents.collect();
    let mut tasks: Vec<_> = (0..instance.task_count())
        .map(|task| [instance.name(task), instance.owner_name(task)])
        .collect();
    agents.sort_unstable();
    tasks.sort_unstable();
    let mut hash = Xxh64::new(0);
    feed(&mut hash, agents.into_iter());
    feed(&mut hash, tasks.into_iter().flatten());
    feed(&mut hash, sorted_names(instance, instance.precedences()).into_iter().flatten());
    let data = (0..instance.task_count()).map(|task| [instance.name(task), instance.data(task)]);
    let data = std::collections::BTreeSet::from_iter(data.filter(|[_, data]| !data.is_empty()));
    if !data.is_empty() {
        feed(&mut hash, data.into_iter().flatten());
    }
    let traits = (0..instance.agent_count()).flat_map(|agent| {
        let (name, Traits { holds, takes_ready }) =
            (instance.agent_name(agent), instance.traits(agent));
        [holds.then_some([name, "holds"]), takes_ready.then_some([name, "takes ready"])]
    });
    if instance.has_traits() {
        feed(
            &mut hash,
            std::collections::BTreeSet::from_iter(traits.flatten()).into_iter().flatten(),
        );
    }
    hash.digest()
}

fn sorted_names<'a>(instance: &'a Instance, pairs: &[(usize, usize)]) -> Vec<[&'a str; 2]> {
    let mut names: Vec<_> = pairs
        .iter()
        .map(|&(before, after)| [instance.name(before), instance.name(after)])
        .collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// Each name and the whole list are ended by bytes that no text has.
fn feed<'a>(hash: &mut Xxh64, names: impl Iterator<Item = &'a str>) {
    for name in names {
        hash.update(name.as_bytes());
        hash.update(&[0xFF]);
    }
    hash.update(&[0xFE]);
}

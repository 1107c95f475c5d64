//! `precoord solve --keep`: from an old solution to the new instance, by retiring and admitting.

mod batches;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use batches::Group;
use precoord::{Batch, Budget, Coordination, Error, Pair, TaskId};

use crate::Exit;
use crate::args::Online;
use crate::instance::Instance;
use crate::loaded::{Ids, Loaded, agent_id, empty_graph};
use crate::output::tell;
use crate::read::{self, file_name};
use crate::report::{Changes, Provenance};
use crate::text::quoted;

pub(super) fn run(
    new: &Instance,
    old_path: &Path,
    args: &Online,
    print: impl FnOnce(&Loaded, &Provenance) -> Result<Exit>,
) -> Result<Exit> {
    let old = read::read(old_path, None, read::solution::agents_and_rules)?;
    let matching = Matching::new(&old, new);
    let groups = batches::groups(
        new,
        &matching.is_new,
        &urgent_tasks(new, &matching.is_new, &args.urgent)?,
    )?;

    let mut refusal = (Error::Undecided, None);
    for is_cautious in [false, true] {
        let mut memory = Vec::new();
        let (mut coordination, mut ids) =
            matching.restore(&mut memory).with_context(|| file_name(old_path))?;
        let mut tightened = (is_cautious && args.allow_tightening).then(Vec::new);
        let batches = batches::batches(&groups, is_cautious);
        if let Err(refused) = batches.iter().try_for_each(|batch| {
            admit(&mut coordination, new, batch, &mut ids, tightened.as_mut())
        }) {
            refusal = refused;
            continue;
        }
        let is_minimal = args.free_rules && coordination.free_needless_rules(Budget::DEFAULT)?;
        let loaded = Loaded { instance: new, coordination, ids: Ids::new(ids) };
        let changes = Some(matching.changes(&loaded, &tightened.unwrap_or_default()));
        return print(&loaded, &Provenance { method: "keep", is_minimal, changes });
    }
    refuse(new, refusal)
}

/// Why a batch was refused, and the two tasks that the reason names.
type Refusal = (Error, Option<(usize, usize)>);

fn refuse(new: &Instance, (error, pair): Refusal) -> Result<Exit> {
    let order = pair.map_or_else(String::new, |(before, after)| {
        let agent = quoted(&new.agents[new.owner(before)]);
        format!("{agent} doing {} before {}", quoted(new.name(before)), quoted(new.name(after)))
    });
    let (exit, reason) = match error {
        Error::NeedsTightening(_) => (
            Exit::Unsafe,
            format!(
                "the new precedences depend on {order}, which its old rules leave open; give --allow-tightening to add such rules"
            ),
        ),
        Error::Contradiction(_) => (
            Exit::Unsafe,
            format!(
                "the new precedences rule out {order}, which is an old rule; solve afresh, without --keep"
            ),
        ),
        Error::Undecided => (
            Exit::Undecided,
            "it was not decided whether the old rules are enough; give --allow-tightening".into(),
        ),
        other => bail!(other),
    };
    tell(&format!("refused: {reason}"));
    Ok(exit)
}

/// A value is a task's name, or else several with commas between.
fn urgent_tasks(new: &Instance, is_new: &[bool], values: &[String]) -> Result<Vec<usize>> {
    let names = values.iter().flat_map(|value| match new.tasks.contains_key(value) {
        true => vec![value.as_str()],
        false => value.split(',').map(str::trim).collect(),
    });
    let find = |name| {
        let task = new.find(name).context("--urgent")?;
        ensure!(
            is_new[task],
            "--urgent: {} is in the old solution, and only a new task can be urgent",
            quoted(name)
        );
        Ok(task)
    };
    names.map(find).collect()
}

fn admit(
    coordination: &mut Coordination,
    new: &Instance,
    group: &Group,
    ids: &mut [TaskId],
    tightened: Option<&mut Vec<Pair>>,
) -> Result<(), Refusal> {
    (0..).zip(&group.tasks).for_each(|(index, &task)| ids[task] = TaskId::in_batch(index));
    let agents: Vec<_> = group.tasks.iter().map(|&task| agent_id(new.owner(task))).collect();
    let precedences: Vec<_> =
        group.precedences.iter().map(|&(one, other)| Pair::new(ids[one], ids[other])).collect();
    let mut batch = Batch::new(&agents, &precedences);
    batch.is_urgent = group.is_urgent;
    let admitted = match tightened {
        Some(tightened) => coordination.admit_tightening(batch, |pair| tightened.push(pair)),
        None => coordination.admit(batch),
    };
    let admission = admitted.map_err(|error| {
        let task = |id| ids.iter().position(|&known| known == id);
        match error {
            Error::NeedsTightening(pair) | Error::Contradiction(pair) => {
                (error, task(pair.before).zip(task(pair.after)))
            }
            _ => (error, None),
        }
    })?;
    group.tasks.iter().zip(admission.tasks()).for_each(|(&task, id)| ids[task] = id);
    Ok(())
}

/// Which tasks of the old solution are still there. One that changed its agent is not.
struct Matching<'a> {
    /// Its precedences are the old rules.
    old: &'a Instance,
    new: &'a Instance,
    new_of_old: Vec<Option<usize>>,
    is_new: Vec<bool>,
}

impl<'a> Matching<'a> {
    fn new(old: &'a Instance, new: &'a Instance) -> Self {
        let same = |(name, &agent): (&String, &usize)| {
            new.tasks
                .get_index_of(name)
                .filter(|&task| new.agents[new.owner(task)] == old.agents[agent])
        };
        let new_of_old: Vec<_> = old.tasks.iter().map(same).collect();
        let mut is_new = vec![true; new.tasks.len()];
        new_of_old.iter().flatten().for_each(|&task| is_new[task] = false);
        Self { old, new, new_of_old, is_new }
    }

    /// The tasks that stay in their old order, without precedences, and an id for each of them.
    fn restore(&self, memory: &'a mut Vec<u32>) -> Result<(Coordination<'a>, Vec<TaskId>)> {
        let (old, new) = (self.old, self.new);
        // Tasks that leave are loaded too, since rules lead through them.
        let mut agents = new.agents.clone();
        let renamed: Vec<_> =
            old.agents.iter().map(|name| agents.insert_full(name.clone()).0).collect();
        let mut sizes: Vec<_> = new.tasks_by_agent().iter().map(Vec::len).collect();
        sizes.resize(agents.len(), 0);
        for (tasks, &agent) in old.tasks_by_agent().iter().zip(&renamed) {
            sizes[agent] = sizes[agent].max(tasks.len());
        }
        let mut graph = empty_graph(&sizes, new.precedences.len(), memory)?;
        let added = old.tasks.values().map(|&agent| graph.add_task(agent_id(renamed[agent])));
        let ids = Ids::new(added.collect::<Result<_, _>>()?);
        let mut loaded = Loaded { instance: old, coordination: Coordination::new(graph), ids };
        loaded.constrain(&old.precedences)?;

        let (mut ids, mut leaving) = (vec![TaskId::from_bits(0); new.tasks.len()], Vec::new());
        for (old_task, new_task) in self.new_of_old.iter().enumerate() {
            match new_task {
                Some(task) => ids[*task] = loaded.ids.id(old_task),
                None => leaving.push(loaded.ids.id(old_task)),
            }
        }
        loaded.coordination.retire(&leaving)?;
        Ok((loaded.coordination, ids))
    }

    fn changes(&self, loaded: &Loaded, tightened: &[Pair]) -> Changes {
        let old = self.old;
        let is_ordered = |&pair: &(usize, usize)| {
            loaded.coordination.is_ordered(loaded.ids.pair(pair)) == Ok(true)
        };
        let retired = (0..old.tasks.len()).filter(|&task| self.new_of_old[task].is_none());
        let kept_rules = old
            .precedences
            .iter()
            .filter_map(|&(one, other)| self.new_of_old[one].zip(self.new_of_old[other]));
        let mut changes = Changes {
            admitted: (0..self.is_new.len()).filter(|&task| self.is_new[task]).collect(),
            retired: retired
                .map(|task| (old.name(task).into(), old.agents[old.owner(task)].clone()))
                .collect(),
            tightened: tightened
                .iter()
                .map(|&pair| loaded.ids.positions(pair))
                .filter(is_ordered)
                .collect(),
            freed: kept_rules.filter(|pair| !is_ordered(pair)).collect(),
        };
        for pairs in [&mut changes.tightened, &mut changes.freed] {
            pairs.sort_unstable();
            pairs.dedup();
        }
        changes
    }
}

//! Parts what is new in an instance into batches.

use anyhow::Result;
use indexmap::IndexMap;

use crate::instance::Instance;
use crate::read::digraph::Graph;

/// Each admission takes a pass over the instance, so a flood of routes goes in by the handful.
const MOST_BATCHES: usize = 256;

#[derive(Clone, Default)]
pub(super) struct Group {
    pub(super) tasks: Vec<usize>,
    pub(super) precedences: Vec<(usize, usize)>,
    pub(super) is_urgent: bool,
    /// Only such a group can be refused.
    leads_to_old: bool,
}

fn joined<'a>(groups: impl IntoIterator<Item = &'a Group>) -> Group {
    groups.into_iter().fold(Group::default(), |mut all, group| {
        all.tasks.extend(&group.tasks);
        all.precedences.extend(&group.precedences);
        all.is_urgent |= group.is_urgent;
        all
    })
}

/// The new tasks that precedences connect, and a group for the precedences among old tasks. An old
/// solution does not say which of those are new, so all are admitted.
pub(super) fn groups(instance: &Instance, is_new: &[bool], urgent: &[usize]) -> Result<Vec<Group>> {
    let links =
        instance.precedences.iter().filter(|&&(before, after)| is_new[before] && is_new[after]);
    let both_ways = links.flat_map(|&(one, other)| {
        [[one, other], [other, one]].map(|arc| arc.map(|task| task as u32))
    });
    let mut memory = Vec::new();
    let mut graph =
        Graph { vertices: is_new.len(), arcs: both_ways.collect() }.load(&mut memory)?;
    let component = graph.strong_components();
    let key = |task: usize| is_new[task].then(|| component[task]);
    let mut groups = IndexMap::<Option<u32>, Group>::new();
    for task in (0..is_new.len()).filter(|&task| is_new[task]) {
        groups.entry(key(task)).or_default().tasks.push(task);
    }
    for &task in urgent {
        groups.entry(key(task)).or_default().is_urgent = true;
    }
    for &(before, after) in &instance.precedences {
        let group = groups.entry(key(before).or(key(after))).or_default();
        group.precedences.push((before, after));
        group.leads_to_old |= !is_new[after];
    }
    Ok(groups.into_values().collect())
}

/// The batches in order. What leads to old tasks goes first and together, since tasks admitted
/// before it would count as old. The urgent go last, to be ahead of the other new tasks too; with
/// `is_cautious`, only if they cannot be refused.
pub(super) fn batches(groups: &[Group], is_cautious: bool) -> Vec<Group> {
    let goes_first = |group: &Group| group.leads_to_old && (is_cautious || !group.is_urgent);
    let (first, rest): (Vec<_>, Vec<_>) = groups.iter().partition(|group| goes_first(group));
    let (urgent, routine): (Vec<_>, Vec<_>) = rest.into_iter().partition(|group| group.is_urgent);
    let handfuls = routine.chunks(routine.len().div_ceil(MOST_BATCHES).max(1));
    let mut batches = vec![joined(first)];
    batches.extend(handfuls.map(|handful| joined(handful.iter().copied())));
    batches.push(joined(urgent));
    batches.retain(|batch| !batch.tasks.is_empty() || !batch.precedences.is_empty());
    batches
}

//! Parts what is new in an instance into batches.

use anyhow::Result;
use indexmap::IndexMap;
use precoord::Digraph;
use precoord_read::Instance;
use precoord_read::shared::lend;

/// Each admission takes a pass over the instance, so a flood of routes goes in by the handful.
const MOST_BATCHES: usize = 256;
/// All admissions together may pass over so many pairs of tasks of one agent, unless that leaves too few.
const MOST_PAIRS_PASSED: usize = 64_000_000;
const LEAST_BATCHES: usize = 8;

#[derive(Clone, Default)]
pub(super) struct Group {
    pub(super) tasks: Vec<usize>,
    pub(super) precedences: Vec<(usize, usize)>,
    /// Those of the tasks that are urgent, or are linked to one that is.
    pub(super) urgent: Vec<usize>,
    /// Only a group that does both can be refused.
    pub(super) leads_to_old: bool,
    follows_old: bool,
}

impl Group {
    pub(super) fn is_urgent(&self) -> bool {
        !self.urgent.is_empty()
    }
}

fn joined<'a>(groups: impl IntoIterator<Item = &'a Group>) -> Group {
    groups.into_iter().fold(Group::default(), |mut all, group| {
        all.tasks.extend(&group.tasks);
        all.precedences.extend(&group.precedences);
        all.urgent.extend(&group.urgent);
        all.leads_to_old |= group.leads_to_old;
        all
    })
}

/// The new tasks that precedences connect, and a group for `among_old`, the precedences between old
/// tasks that are still to be admitted.
pub(super) fn groups(
    instance: &Instance,
    is_new: &[bool],
    urgent: &[usize],
    among_old: &[(usize, usize)],
) -> Result<Vec<Group>> {
    let links =
        instance.precedences().iter().filter(|&&(before, after)| is_new[before] && is_new[after]);
    let both_ways = links.flat_map(|&(one, other)| {
        [[one, other], [other, one]].map(|arc| arc.map(|task| task as u32))
    });
    let arcs: Vec<_> = both_ways.collect();
    let mut memory = lend(Digraph::words(is_new.len(), arcs.len()))?;
    let mut graph = Digraph::new(is_new.len(), &arcs, &mut memory)?;
    let component = graph.strong_components();
    let key = |task: usize| is_new[task].then(|| component[task]);
    let mut groups = IndexMap::<Option<u32>, Group>::new();
    for task in (0..is_new.len()).filter(|&task| is_new[task]) {
        groups.entry(key(task)).or_default().tasks.push(task);
    }
    for &task in urgent {
        let group = groups.entry(key(task)).or_default();
        group.urgent.clone_from(&group.tasks);
    }
    for &(before, after) in instance
        .precedences()
        .iter()
        .filter(|&&(before, after)| is_new[before] || is_new[after])
        .chain(among_old)
    {
        let group = groups.entry(key(before).or(key(after))).or_default();
        group.precedences.push((before, after));
        group.leads_to_old |= !is_new[after];
        group.follows_old |= !is_new[before];
    }
    Ok(groups.into_values().collect())
}

/// The ways to admit the groups, the likeliest to be best first. Each is a list of batches.
///
/// An urgent group that follows no old task goes last, where it gets ahead of everything. Any other
/// goes first, and the rest stay behind it. Groups that lead to old tasks go early and together,
/// since the rules of tasks admitted before them could stand in their way. That holds for urgent
/// tasks too, so where there are both kinds, each may go first, or both in one batch.
pub(super) fn ways(instance: &Instance, groups: &[Group]) -> Vec<Vec<Group>> {
    let pairs: usize = instance.tasks_by_agent().iter().map(|tasks| tasks.len().pow(2) / 2).sum();
    let most_batches = (MOST_PAIRS_PASSED / pairs.max(1)).clamp(LEAST_BATCHES, MOST_BATCHES);
    let (urgent, routine): (Vec<_>, Vec<_>) = groups.iter().partition(|group| group.is_urgent());
    let (first, last): (Vec<_>, Vec<_>) = urgent.into_iter().partition(|group| group.follows_old);
    let (early, rest): (Vec<_>, Vec<_>) = routine.into_iter().partition(|group| group.leads_to_old);
    let (among_old, routine_early): (Vec<&Group>, Vec<_>) =
        early.iter().partition(|group| group.tasks.is_empty());

    let mut beginnings = vec![vec![joined([&first[..], &early].concat())]];
    if !first.is_empty() && !routine_early.is_empty() {
        beginnings
            .insert(0, vec![joined([&first[..], &among_old].concat()), joined(routine_early)]);
        beginnings.insert(1, vec![joined(early), joined(first)]);
    }
    for batches in &mut beginnings {
        let handfuls = rest.chunks(rest.len().div_ceil(most_batches).max(1));
        batches.extend(handfuls.chain([&last[..]]).map(|handful| joined(handful.iter().copied())));
        batches.retain(|batch| !batch.tasks.is_empty() || !batch.precedences.is_empty());
    }
    beginnings
}

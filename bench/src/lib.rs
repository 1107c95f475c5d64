//! What the benchmarks share: instances, tables and a stopwatch.

pub mod generated;
pub mod table;
mod taillard;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;
use precoord::{AgentId, Coordination, Limits, Pair, TaskGraph};
use precoord_read::{File, Instance, Options};

/// The folder that was named, or else one with the generated instances.
pub fn folder(named: Option<impl Into<PathBuf>>) -> Result<PathBuf> {
    named.map_or_else(generated::write_set, |named| Ok(named.into()))
}

/// The `.json`, `.jsp`, `.fjs` and `.graph` instances in a folder and below, by their paths within it.
pub fn instances_in(folder: &Path) -> Result<Vec<(String, Instance)>> {
    let mut instances = Vec::new();
    for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
        let path = entry?.into_path();
        let name = path.strip_prefix(folder)?.display().to_string();
        let holds_figures =
            ["reference.json", "deadlines.json", "best.json"].contains(&name.as_str());
        if !holds_figures
            && [".json", ".jsp", ".fjs", ".graph"].iter().any(|end| name.ends_with(end))
        {
            instances.push((name, File::open(&path)?.instance(&Options::default())?.value));
        }
    }
    Ok(instances)
}

/// The core with room for an instance, and its agents in it.
pub fn agents_of<'a>(instance: &Instance, memory: &'a mut Vec<u32>) -> Result<TaskGraph<'a>> {
    let sizes: Vec<_> = instance.tasks_by_agent().iter().map(Vec::len).collect();
    let limits = Limits::for_agents(&sizes, instance.precedences().len());
    *memory = vec![0; limits.words()];
    let mut graph = TaskGraph::new(limits, memory)?;
    sizes.iter().try_for_each(|_| graph.add_agent().map(drop))?;
    Ok(graph)
}

/// The agent of a task, as the core knows it.
pub fn owner(instance: &Instance, task: usize) -> AgentId {
    AgentId::from_index(instance.owner(task) as u32)
}

/// An instance in the bare core, which is what most benchmarks measure.
pub fn load<'a>(instance: &Instance, memory: &'a mut Vec<u32>) -> Result<Coordination<'a>> {
    let mut graph = agents_of(instance, memory)?;
    let added = (0..instance.task_count()).map(|task| graph.add_task(owner(instance, task)));
    let ids = added.collect::<Result<Vec<_>, _>>()?;
    let pairs = instance.precedences().iter().map(|&(one, other)| Pair::new(ids[one], ids[other]));
    graph.add_precedences(&Vec::from_iter(pairs))?;
    Ok(Coordination::new(graph))
}

/// A result, and how long it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (work(), start.elapsed())
}

/// In milliseconds.
pub fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

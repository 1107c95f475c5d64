//! Seeded instances, so that every figure can be repeated from a bare checkout.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use fastrand::Rng;
use precoord_oracle::families::{hospital, workflow};
use precoord_oracle::model::Model;
use precoord_read::Instance;

use crate::taillard;

/// Tasks of these agents, and these precedences.
pub fn instance(
    owners: impl IntoIterator<Item = usize>,
    precedences: impl IntoIterator<Item = (usize, usize)>,
) -> Instance {
    let mut instance = Instance::default();
    for (task, owner) in owners.into_iter().enumerate() {
        let agent = instance.add_agent(&format!("a{owner}"));
        instance.add_task(format!("t{task}"), agent).expect("a new name");
    }
    for (before, after) in precedences {
        instance.add_precedence(before, after).expect("tasks of the instance");
    }
    instance
}

/// Cuts these agents' tasks into routes of equal length.
pub fn routes_through(owners: Vec<usize>, steps: usize) -> Instance {
    let followers = (1..owners.len()).filter(|task| task % steps != 0);
    instance(owners, followers.map(|task| (task - 1, task)))
}

/// Routes of 10 steps over random agents, 20 tasks an agent.
pub fn routes(tasks: usize) -> Instance {
    let mut owners: Vec<_> = (0..tasks).map(|task| task / 20).collect();
    Rng::with_seed(1).shuffle(&mut owners);
    routes_through(owners, 10)
}

/// An instance as a file.
pub fn json(instance: &Instance) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    instance.write_json(&mut bytes)?;
    Ok(bytes)
}

/// A file with a random digraph of 5 arcs a vertex, none of them a loop.
pub fn digraph(vertices: u32) -> String {
    let (mut random, mut arcs) = (Rng::with_seed(1), BTreeSet::new());
    while arcs.len() < 5 * vertices as usize {
        let (tail, head) = (random.u32(..vertices), random.u32(..vertices));
        arcs.extend((tail != head).then_some((tail, head)));
    }
    let mut text = format!("{vertices} {} 0\n", arcs.len());
    for tail in 0..vertices {
        let heads = arcs.range((tail, 0)..(tail + 1, 0)).map(|(_, head)| (head + 1).to_string());
        text += &(Vec::from_iter(heads).join(" ") + "\n");
    }
    text
}

/// Writes a file below the checkout's `target`, and returns its path.
pub fn write(name: &str, content: impl AsRef<[u8]>) -> Result<PathBuf> {
    let path = target().join(name);
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(&path, content)?;
    Ok(path)
}

/// The checkout's folder for what is built.
pub fn target() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("target")
}

/// A few sizes of each family. Returns their folder.
pub(crate) fn write_set() -> Result<PathBuf> {
    let models = [
        ("hospital/patients-012", hospital(12, 8, 1)),
        ("hospital/patients-060", hospital(60, 16, 1)),
        ("hospital/patients-200", hospital(200, 24, 1)),
        ("workflow/layers-06", workflow(6, 40, 4, 1)),
        ("workflow/layers-12", workflow(12, 60, 6, 1)),
    ];
    for (name, Model { owner, precedences }) in models {
        write(
            &format!("instances/{name}.json"),
            json(&instance(owner.into_values(), precedences))?,
        )?;
    }
    for shop in taillard::SHOPS {
        write(&format!("instances/jobshop/{}.jsp", shop.name), shop.text())?;
    }
    for vertices in [200, 3_000] {
        write(&format!("instances/digraph/random-{vertices}.graph"), digraph(vertices))?;
    }
    Ok(target().join("instances"))
}

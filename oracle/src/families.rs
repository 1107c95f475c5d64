//! Seeded instances that resemble the public ones of each family.

use fastrand::Rng;

use crate::model::{self, Model};

fn of_routes(routes: impl Iterator<Item = Vec<usize>>) -> Model {
    let mut model = Model::default();
    for agents in routes {
        let tasks: Vec<_> = (model.owner.len()..).take(agents.len()).collect();
        model.owner.extend(tasks.iter().copied().zip(agents));
        model.precedences.extend(model::chain(&tasks));
    }
    model
}

/// Patients who visit a few departments, the low-numbered ones most, and often come back.
pub fn hospital(patients: usize, departments: u32, seed: u64) -> Model {
    let mut random = Rng::with_seed(seed);
    of_routes((0..patients).map(|_| {
        let visits = 0..random.u32(2..9);
        let mut department = || random.u32(..departments).min(random.u32(..departments)) as usize;
        let mut route: Vec<_> = visits.map(|_| department()).collect();
        route.dedup();
        route
    }))
}

/// Routes of five steps that start at one agent and come back to it after every other one.
pub fn returning_routes(routes: usize, agents: u32, seed: u64) -> Model {
    let mut random = Rng::with_seed(seed);
    of_routes((0..routes).map(|_| {
        let [home, one, other] = [(); 3].map(|()| random.u32(..agents) as usize);
        vec![home, one, home, other, home]
    }))
}

/// Every job visits every machine once.
pub fn job_shop(jobs: usize, machines: usize, seed: u64) -> Model {
    let mut random = Rng::with_seed(seed);
    of_routes((0..jobs).map(|_| {
        let mut keyed: Vec<_> = (0..machines).map(|machine| (random.u32(..), machine)).collect();
        keyed.sort_unstable();
        keyed.into_iter().map(|(_, machine)| machine).collect()
    }))
}

/// Layers of tasks on random machines. Each task waits for up to three of the layer before.
pub fn workflow(layers: u32, width: u32, machines: u32, seed: u64) -> Model {
    let (mut model, mut random) = (Model::default(), Rng::with_seed(seed));
    for task in 0..layers * width {
        model.owner.insert(task as usize, random.u32(..machines) as usize);
        for _ in 0..if task < width { 0 } else { random.u32(1..=3) } {
            let before = (task / width - 1) * width + random.u32(..width);
            model.precedences.insert((before as usize, task as usize));
        }
    }
    model
}

/// A random digraph as an instance, by the paper's Proposition 3.
pub fn digraph(vertices: u32, arcs: usize, seed: u64) -> Model {
    let mut random = Rng::with_seed(seed);
    let mut vertex = || random.u32(..vertices) as usize;
    Model {
        owner: (0..2 * vertices as usize).map(|task| (task, task / 2)).collect(),
        precedences: (0..arcs).map(|_| (2 * vertex() + 1, 2 * vertex())).collect(),
    }
}

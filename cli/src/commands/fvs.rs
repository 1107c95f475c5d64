//! `precoord fvs`.

use anyhow::{Error, Result, anyhow, ensure};
use precoord::{Digraph, FvsError, FvsOptions};

use super::one_standard_input;
use crate::args::Fvs;
use crate::output::deliver;
use crate::read::{digraph, file_name, read};
use crate::text::abridged;
use crate::{Exit, parallel, watch};

pub(super) fn run(args: &Fvs) -> Result<Exit> {
    one_standard_input(&[Some(&args.graph), args.weights.as_deref()])?;
    let (graph, file) = (read(&args.graph, digraph::parse)?, file_name(&args.graph));
    let weights = match &args.weights {
        Some(path) => read(path, |source| digraph::weights(source, graph.vertices))?,
        None => Vec::new(),
    };
    for &vertex in &args.blackout {
        let exists = (1..=graph.vertices).contains(&(vertex as usize));
        ensure!(
            exists,
            "--blackout: {file} has no vertex {vertex}: they run from 1 to {}",
            graph.vertices
        );
    }
    let blackout: Vec<_> = args.blackout.iter().map(|vertex| vertex - 1).collect();
    watch::phase("searching for a feedback vertex set");
    let words = Digraph::words(graph.vertices, graph.arcs.len());
    let sets = parallel::map(&parallel::shares(args.effort, args.seed), words, |&share| {
        let mut options = FvsOptions::default();
        (options.blackout, options.weights) = (&blackout, &weights);
        (options.effort, options.seed) = share;
        graph
            .load(&mut Vec::new())?
            .blackout_fvs(options)
            .map(Vec::from)
            .map_err(|error| explained(error).context(file.clone()))
    })?;
    let weight = |set: &&Vec<u32>| {
        set.iter()
            .map(|&vertex| weights.get(vertex as usize).map_or(1, |&weight| u64::from(weight)))
            .sum::<u64>()
    };
    let mut lightest = sets.iter().min_by_key(weight).into_iter().flatten();
    deliver(None, |out| lightest.try_for_each(|vertex| writeln!(out, "{}", vertex + 1)))
        .map(|()| Exit::Fine)
}

fn explained(error: FvsError) -> Error {
    let FvsError::BlackoutCycle(cycle) = error else { return anyhow!("{error}") };
    let vertices = cycle.vertices().iter().chain(cycle.vertices().first());
    let cycle = vertices.map(|vertex| (vertex + 1).to_string()).collect();
    anyhow!("every vertex of the cycle {} is blacked out", abridged(cycle).join(" -> "))
}

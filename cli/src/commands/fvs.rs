//! `precoord fvs`.

use anyhow::{Result, bail, ensure};
use precoord::{FvsError, FvsOptions};

use super::one_standard_input;
use crate::args::Fvs;
use crate::output::deliver;
use crate::read::{digraph, file_name, read};
use crate::text::abridged;
use crate::{Exit, watch};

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
    let mut options = FvsOptions::default();
    (options.blackout, options.weights) = (&blackout, &weights);
    (options.effort, options.seed) = (args.effort, args.seed);

    watch::phase("searching for a feedback vertex set");
    let mut memory = Vec::new();
    match graph.load(&mut memory)?.blackout_fvs(options) {
        Ok(set) => {
            deliver(None, |out| set.iter().try_for_each(|vertex| writeln!(out, "{}", vertex + 1)))?
        }
        Err(FvsError::BlackoutCycle(cycle)) => {
            let vertices = cycle.vertices().iter().chain(cycle.vertices().first());
            let cycle: Vec<_> = vertices.map(|vertex| (vertex + 1).to_string()).collect();
            bail!(
                "{file}: every vertex of the cycle {} is blacked out",
                abridged(cycle).join(" -> ")
            );
        }
        Err(other) => bail!("{file}: {other}"),
    }
    Ok(Exit::Fine)
}

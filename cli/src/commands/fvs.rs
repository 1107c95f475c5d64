//! `precoord fvs`.

use anyhow::{Context, Result, ensure};
use precoord::FvsOptions;
use precoord_host::feedback_set;
use precoord_read::File;

use super::one_standard_input;
use crate::args::Fvs;
use crate::input::{file_name, read};
use crate::output::deliver;
use crate::{Exit, watch};

pub(super) fn run(args: &Fvs) -> Result<Exit> {
    one_standard_input(&[Some(&args.graph), args.weights.as_deref()])?;
    let (graph, file) = (read(&args.graph, File::graph)?, file_name(&args.graph));
    let weights = match &args.weights {
        Some(path) => read(path, |file| file.weights(&graph))?,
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
    let options = FvsOptions::default().with_blackout(&blackout).with_weights(&weights);
    let set = feedback_set(&graph, options.with_effort(args.effort).with_seed(args.seed))
        .context(file)?;
    deliver(None, |out| set.iter().try_for_each(|vertex| writeln!(out, "{}", vertex + 1)))
        .map(|()| Exit::Fine)
}

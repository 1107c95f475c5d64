//! Feedback vertex sets on all cores.

use precoord::{Digraph, FvsError, FvsOptions};
use precoord_read::Graph;
use precoord_read::shared::{abridged, lend};

use super::parallel;
use crate::messages::Error;

/// [`Digraph::blackout_fvs`], with a high effort shared among the cores. The set does not depend on
/// how many there are. Vertices count from 0, and only in messages from 1, as in the file.
///
/// ```
/// let ring = precoord_read::File::new("ring.graph", "2 2 0\n2\n1\n").graph()?.value;
/// let options = precoord::FvsOptions::default().with_blackout(&[0]);
/// assert_eq!(precoord_host::feedback_set(&ring, options)?, [1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn feedback_set(graph: &Graph, options: FvsOptions) -> Result<Vec<u32>, Error> {
    let words = Digraph::words(graph.vertices, graph.arcs.len());
    let shares = parallel::shares(options.effort, options.seed);
    let sets = parallel::map(&shares, words, |&(effort, seed)| {
        let mut memory = lend(words).map_err(Error::request)?;
        let mut digraph =
            Digraph::new(graph.vertices, &graph.arcs, &mut memory).map_err(Error::instance)?;
        digraph
            .blackout_fvs(options.with_effort(effort).with_seed(seed))
            .map(Vec::from)
            .map_err(explained)
    })?;
    let weight =
        |&vertex: &u32| options.weights.get(vertex as usize).map_or(1, |&weight| weight.into());
    Ok(sets.into_iter().min_by_key(|set| set.iter().map(weight).sum::<u64>()).unwrap_or_default())
}

fn explained(error: FvsError) -> Error {
    let FvsError::BlackoutCycle(cycle) = error else { return Error::request(error) };
    let vertices = cycle.vertices().iter().chain(cycle.vertices().first());
    let cycle = abridged(vertices.map(|vertex| (vertex + 1).to_string()).collect()).join(" -> ");
    Error::BadInstance(format!("every vertex of the cycle {cycle} is blacked out"))
}

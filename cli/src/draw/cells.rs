//! Gives each task a row in its agent's lane, and a column to the right of all that it waits for.

use std::collections::HashMap;

use precoord::Digraph;

use super::bundles;
use super::scene::{Arrow, Scene, Stroke};

/// A node's column, and its row counted through all lanes.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    pub(super) column: usize,
    pub(super) row: usize,
}

/// The longest path to each node. Every arrow counts, but for one that closes a deadlock.
fn columns(scene: &Scene) -> Vec<usize> {
    let depths = |arrows: &mut dyn Iterator<Item = &Arrow>| {
        let arcs: Vec<_> = arrows.map(|arrow| [arrow.from as u32, arrow.to as u32]).collect();
        let mut memory = vec![0; Digraph::words(scene.nodes.len(), arcs.len())];
        let mut graph = Digraph::new(scene.nodes.len(), &arcs, &mut memory).ok()?;
        Some(graph.depths().ok()?.iter().map(|&depth| depth as usize).collect())
    };
    let certain = || scene.arrows.iter().filter(|arrow| !arrow.stroke.is_by_chance());
    let plans = scene.arrows.iter().filter(|arrow| arrow.stroke.is_by_chance());
    // Rules that are not safe may form cycles of their own.
    depths(&mut certain().chain(plans.skip(1)))
        .or_else(|| depths(&mut certain()))
        .or_else(|| depths(&mut certain().filter(|arrow| arrow.stroke != Stroke::Rule)))
        .unwrap_or_else(|| vec![0; scene.nodes.len()])
}

/// Each node's cell, and the number of rows of each lane.
pub(super) fn of(scene: &Scene) -> (Vec<Cell>, Vec<usize>) {
    let mut column_of = columns(scene);
    let (mut sources, mut first_target) =
        (vec![Vec::new(); scene.nodes.len()], vec![None; scene.nodes.len()]);
    for arrow in &scene.arrows {
        sources[arrow.to].push(arrow.from);
        let first: &mut Option<usize> = &mut first_target[arrow.from];
        *first = Some(column_of[arrow.to].min(first.unwrap_or(usize::MAX)));
    }
    let (loose, mut linked): (Vec<_>, Vec<_>) = (0..scene.nodes.len())
        .partition(|&node| sources[node].is_empty() && first_target[node].is_none());
    // A task that waits for nothing moves up to its first successor, for a short arrow.
    for &node in linked.iter().filter(|&&node| sources[node].is_empty()) {
        column_of[node] = first_target[node].unwrap_or(0).saturating_sub(1);
    }
    let column_count = column_of.iter().max().map_or(0, |last| last + 1).max(loose.len().isqrt());
    linked.sort_by_key(|&node| column_of[node]);

    let mut bundle_of = vec![usize::MAX; scene.nodes.len()];
    for (at, bundle) in bundles::of(scene).iter().enumerate() {
        bundle.sources.iter().chain(&bundle.targets).for_each(|&node| bundle_of[node] = at);
    }
    let mut cells = vec![Cell::default(); scene.nodes.len()];
    let mut heights = HashMap::<(usize, usize), usize>::new();
    let mut stack_up = |cells: &mut [Cell], node: usize, column| {
        let height = heights.entry((scene.nodes[node].lane, column)).or_default();
        cells[node] = Cell { column, row: std::mem::replace(height, *height + 1) };
    };
    for nodes in linked.chunk_by_mut(|&one, &other| column_of[one] == column_of[other]) {
        // With a bundle's tasks together, and in the order of their sources, fewer arrows cross.
        nodes.sort_by_key(|&node| {
            let places =
                sources[node].iter().map(|&from| (scene.nodes[from].lane, cells[from].row));
            (bundle_of[node], places.min())
        });
        nodes.iter().for_each(|&node| stack_up(&mut cells, node, column_of[node]));
    }
    // Tasks without arrows fill the holes of their lane, row by row.
    let mut next_hole = vec![0; scene.lanes.len()];
    for node in loose {
        let lane = scene.nodes[node].lane;
        let at = |hole: usize| Cell { column: hole % column_count, row: hole / column_count };
        let is_taken =
            |cell: Cell| heights.get(&(lane, cell.column)).is_some_and(|&height| cell.row < height);
        while is_taken(at(next_hole[lane])) {
            next_hole[lane] += 1;
        }
        cells[node] = at(next_hole[lane]);
        next_hole[lane] += 1;
    }

    let mut rows_per_lane = vec![1; scene.lanes.len()];
    for (node, cell) in scene.nodes.iter().zip(&cells) {
        rows_per_lane[node.lane] = rows_per_lane[node.lane].max(cell.row + 1);
    }
    let rows_above: Vec<_> = rows_per_lane
        .iter()
        .scan(0, |sum, rows| Some(std::mem::replace(sum, *sum + rows)))
        .collect();
    scene.nodes.iter().zip(&mut cells).for_each(|(node, cell)| cell.row += rows_above[node.lane]);
    (cells, rows_per_lane)
}

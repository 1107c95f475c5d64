//! Lays tasks out in one lane an agent, each to the right of all that it waits for.
//!
//! No arrow crosses a box: arrows change height only between columns, and pass a column on a track
//! above their row.

use std::collections::HashMap;

use precoord::Digraph;

use super::layout::{Frame, Layout, NODE_HEIGHT, text_width};
use super::scene::{Arrow, Scene, Stroke};

const TRACK_HEIGHT: f64 = 6.0;
const PADDING: f64 = 7.0;

/// A node's column, and its row counted through all lanes.
#[derive(Clone, Copy, Default)]
struct Cell {
    column: usize,
    row: usize,
}

pub(super) fn lay_out(scene: &Scene) -> Layout {
    let (cells, rows_per_lane) = cells(scene);
    let (tracks, tracks_per_row) = tracks(scene, &cells, rows_per_lane.iter().sum());

    let (mut y, mut row_tops, mut lanes) = (0.0, Vec::new(), Vec::new());
    for rows in rows_per_lane {
        let top = y;
        for _ in 0..rows {
            y += PADDING + tracks_per_row[row_tops.len()] as f64 * TRACK_HEIGHT;
            row_tops.push(y);
            y += NODE_HEIGHT;
        }
        y += PADDING;
        lanes.push(Frame { x: 0.0, y: top, width: 0.0, height: y - top });
    }

    let mut widths = vec![0.0_f64; cells.iter().map(|cell| cell.column + 1).max().unwrap_or(0)];
    for (node, cell) in scene.nodes.iter().zip(&cells) {
        widths[cell.column] = widths[cell.column].max(text_width(&node.label) + 16.0);
    }
    // Arrows across a tall picture need room to be told apart.
    let gap = (y / 8.0).clamp(56.0, 140.0);
    let mut x = scene.lanes.iter().map(|name| text_width(name)).fold(0.0, f64::max) + 50.0;
    let mut lefts = Vec::new();
    for width in &widths {
        lefts.push(x);
        x += width + gap;
    }
    let width = x - gap + 50.0;
    lanes.iter_mut().for_each(|lane| lane.width = width);

    let frame = |cell: &Cell| Frame {
        x: lefts[cell.column],
        y: row_tops[cell.row],
        width: widths[cell.column],
        height: NODE_HEIGHT,
    };
    let nodes: Vec<_> = cells.iter().map(frame).collect();
    let paths = scene.arrows.iter().zip(tracks).map(|(arrow, track)| {
        let (from, to) = (nodes[arrow.from], nodes[arrow.to]);
        path(
            from,
            to,
            arrow.stroke,
            track.map(|track| from.y - (track + 1) as f64 * TRACK_HEIGHT),
            gap,
        )
    });
    let paths = paths.collect();
    Layout { width, height: y, lanes, nodes, paths }
}

/// The longest path to each node. Every arrow counts, but for one that closes a deadlock.
fn columns(scene: &Scene) -> Vec<usize> {
    let depths = |arrows: &mut dyn Iterator<Item = &Arrow>| {
        let arcs: Vec<_> = arrows.map(|arrow| [arrow.from as u32, arrow.to as u32]).collect();
        let mut memory = vec![0; Digraph::words(scene.nodes.len(), arcs.len())];
        let mut graph = Digraph::new(scene.nodes.len(), &arcs, &mut memory).ok()?;
        Some(graph.depths().ok()?.iter().map(|&depth| depth as usize).collect())
    };
    let without = |unwanted: &'static [Stroke]| {
        scene.arrows.iter().filter(|arrow| !unwanted.contains(&arrow.stroke))
    };
    let plans = scene.arrows.iter().filter(|arrow| arrow.stroke == Stroke::Plan);
    // Rules that are not safe may form cycles of their own.
    depths(&mut without(&[Stroke::Plan]).chain(plans.skip(1)))
        .or_else(|| depths(&mut without(&[Stroke::Plan])))
        .or_else(|| depths(&mut without(&[Stroke::Plan, Stroke::Rule])))
        .unwrap_or_else(|| vec![0; scene.nodes.len()])
}

/// Each node's cell, and the number of rows of each lane.
fn cells(scene: &Scene) -> (Vec<Cell>, Vec<usize>) {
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

    let mut cells = vec![Cell::default(); scene.nodes.len()];
    let mut heights = HashMap::<(usize, usize), usize>::new();
    let mut stack_up = |cells: &mut [Cell], node: usize, column| {
        let height = heights.entry((scene.nodes[node].lane, column)).or_default();
        cells[node] = Cell { column, row: std::mem::replace(height, *height + 1) };
    };
    for nodes in linked.chunk_by_mut(|&one, &other| column_of[one] == column_of[other]) {
        // In the order of their sources, fewer arrows cross.
        nodes.sort_by_key(|&node| {
            sources[node].iter().map(|&from| (scene.nodes[from].lane, cells[from].row)).min()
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

/// For each arrow that passes a column, its track above its source's row; and the tracks per row.
/// Arrows of one kind from one task share a track.
fn tracks(scene: &Scene, cells: &[Cell], rows: usize) -> (Vec<Option<usize>>, Vec<usize>) {
    let bundle = |arrow: &Arrow| {
        let (from, to) = (cells[arrow.from].column, cells[arrow.to].column);
        (to != from + 1).then_some((arrow.from, arrow.stroke, to > from))
    };
    let mut spans = std::collections::BTreeMap::new();
    for arrow in &scene.arrows {
        if let Some(key) = bundle(arrow) {
            // Gap number c lies to the left of column c.
            let (from, to) = (cells[arrow.from].column + 1, cells[arrow.to].column);
            let span = spans.entry(key).or_insert((from, from));
            *span = (span.0.min(to), span.1.max(to));
        }
    }
    let mut spans = Vec::from_iter(spans);
    spans.sort_by_key(|&(_, span)| span);
    let (mut track_ends, mut track_of) = (vec![Vec::new(); rows], HashMap::new());
    for (key, (start, end)) in spans {
        let ends: &mut Vec<usize> = &mut track_ends[cells[key.0].row];
        let track = ends.iter().position(|&taken_to| taken_to < start).unwrap_or(ends.len());
        ends.resize(ends.len().max(track + 1), 0);
        ends[track] = end;
        track_of.insert(key, track);
    }
    let tracks = scene.arrows.iter().map(|arrow| bundle(arrow).map(|key| track_of[&key]));
    (tracks.collect(), track_ends.iter().map(Vec::len).collect())
}

fn path(from: Frame, to: Frame, stroke: Stroke, track: Option<f64>, gap: f64) -> String {
    // Precedences and orders within a lane meet a box at different heights, to keep both heads.
    let port =
        NODE_HEIGHT / 2.0 + if matches!(stroke, Stroke::Rule | Stroke::Plan) { -5.0 } else { 4.0 };
    let (x1, y1, x2, y2) = (from.x + from.width, from.y + port, to.x - 1.0, to.y + port);
    let bend = |(xa, ya): (f64, f64), (xb, yb): (f64, f64)| {
        let middle = (xa + xb) / 2.0;
        format!("C{middle:.1} {ya:.1} {middle:.1} {yb:.1} {xb:.1} {yb:.1}")
    };
    let landing = (x2 - 9.0, y2);
    let way = match track {
        None => bend((x1, y1), landing),
        Some(y) if x2 > x1 => {
            let turn = to.x - gap;
            format!("{}H{turn:.1}{}", bend((x1, y1), (x1 + gap / 2.0, y)), bend((turn, y), landing))
        }
        Some(y) => {
            let (right, left) = (x1 + 22.0, x2 - 34.0);
            format!(
                "C{right:.1} {y1:.1} {right:.1} {y:.1} {x1:.1} {y:.1}H{0:.1}C{left:.1} {y:.1} {left:.1} {y2:.1} {0:.1} {y2:.1}",
                landing.0
            )
        }
    };
    format!("M{x1:.1} {y1:.1}{way}H{x2:.1}")
}

//! Lays tasks out in one lane an agent, and routes the arrows between them.
//!
//! No arrow crosses a box: arrows change height only in the gaps between columns, and pass a column
//! on a track above a row. Precedences are curved. Rules are angular, and branch from a trunk.

use std::collections::{BTreeMap, HashMap};

use super::bundles::{self, Bundle};
use super::cells::{self, Cell};
use super::layout::{
    Frame, LABEL_LINE, LABEL_SCALE, Layout, NODE_HEIGHT, Path, label_lines, text_width,
};
use super::scene::{Arrow, Node, Scene, Stroke};

const TRACK_HEIGHT: f64 = 8.0;
const RISER_WIDTH: f64 = 9.0;
const PADDING: f64 = 7.0;

/// The scenes must have the same nodes. Each node has one place in all, which suits the last scene.
pub(super) fn lay_out(scenes: &[Scene]) -> Vec<Layout> {
    let Some(last) = scenes.last() else { return Vec::new() };
    let (cells, rows_per_lane) = cells::of(last);
    let wirings: Vec<_> = scenes.iter().map(|scene| Wiring::new(scene, &cells)).collect();
    let most = |count: &dyn Fn(&Wiring) -> Option<usize>| {
        wirings.iter().filter_map(count).max().unwrap_or(0) as f64
    };

    let lines = last.nodes.iter().map(|node| label_lines(&node.label).len()).max().unwrap_or(0);
    let height = NODE_HEIGHT + lines as f64 * LABEL_LINE;
    let (mut y, mut row_tops, mut lanes) = (0.0, Vec::new(), Vec::new());
    for rows in rows_per_lane {
        let top = y;
        for _ in 0..rows {
            y += PADDING
                + TRACK_HEIGHT
                    * most(&|wiring| wiring.track_ends.get(&row_tops.len()).map(Vec::len));
            row_tops.push(y);
            y += height;
        }
        y += PADDING;
        lanes.push(Frame { x: 0.0, y: top, width: 0.0, height: y - top });
    }

    let mut widths = vec![0.0_f64; cells.iter().map(|cell| cell.column + 1).max().unwrap_or(0)];
    for (node, cell) in last.nodes.iter().zip(&cells) {
        widths[cell.column] = widths[cell.column].max(box_width(node));
    }
    // Arrows across a tall picture need room to be told apart.
    let gap = (y / 7.0).clamp(56.0, 140.0);
    let mut x = last.lanes.iter().map(|name| text_width(name)).fold(0.0, f64::max) + 50.0;
    let mut lefts = Vec::new();
    for (column, width) in widths.iter().enumerate() {
        lefts.push(x);
        let risers = |side| most(&|wiring| wiring.risers.get(&side).map(Vec::len));
        x += width
            + gap
            + RISER_WIDTH * (risers(Side::Right(column)) + risers(Side::Left(column + 1)));
    }
    let width = x - gap + 50.0;
    lanes.iter_mut().for_each(|lane| lane.width = width);

    let frame = |cell: &Cell| Frame {
        x: lefts[cell.column],
        y: row_tops[cell.row],
        width: widths[cell.column],
        height,
    };
    let nodes: Vec<_> = cells.iter().map(frame).collect();
    let layout = |(scene, wiring): (&Scene, &Wiring)| {
        let mut layout = Layout {
            width,
            height: y,
            lanes: lanes.clone(),
            nodes: nodes.clone(),
            paths: Vec::new(),
            joints: Vec::new(),
        };
        let track_y = |line| {
            wiring
                .tracks
                .get(&line)
                .map(|&(row, track)| row_tops[row] - (track + 1) as f64 * TRACK_HEIGHT)
        };
        for arrow in scene.arrows.iter().filter(|arrow| !arrow.stroke.is_rule()) {
            let track = Line::of(arrow, &cells).and_then(track_y);
            let course = curve(nodes[arrow.from], nodes[arrow.to], arrow.stroke, track, gap);
            layout.paths.push(Path { stroke: arrow.stroke, course, has_head: true });
        }
        for at in 0..wiring.bundles.len() {
            wiring.branch(at, track_y(Line::Trunk(at)), &mut layout);
        }
        layout.paths.sort_by_key(|path| path.stroke);
        layout
    };
    scenes.iter().zip(&wirings).map(layout).collect()
}

fn box_width(node: &Node) -> f64 {
    let lines = label_lines(&node.label).into_iter().map(|line| LABEL_SCALE * text_width(&line));
    lines.fold(text_width(&node.name), f64::max) + 16.0
}

/// What needs a track.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Line {
    /// The curves of one kind from one task, and whether they run forward.
    Curves(usize, Stroke, bool),
    Trunk(usize),
}

impl Line {
    fn of(arrow: &Arrow, cells: &[Cell]) -> Option<Self> {
        let (from, to) = (cells[arrow.from].column, cells[arrow.to].column);
        (to != from + 1).then_some(Self::Curves(arrow.from, arrow.stroke, to > from))
    }
}

/// Beside a column, where branches rise or fall to their trunk.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Side {
    Right(usize),
    Left(usize),
}

/// Which room the lines of one scene take.
struct Wiring<'a> {
    cells: &'a [Cell],
    bundles: Vec<Bundle>,
    /// A row, and which track above it.
    tracks: BTreeMap<Line, (usize, usize)>,
    /// By row, the last gap that each track is taken to.
    track_ends: HashMap<usize, Vec<usize>>,
    /// For each side the places of its risers, and the lane and bundle of those that share each place.
    risers: HashMap<Side, Vec<Vec<(usize, usize)>>>,
}

impl<'a> Wiring<'a> {
    fn new(scene: &Scene, cells: &'a [Cell]) -> Self {
        let mut wiring = Self {
            cells,
            bundles: bundles::of(scene),
            tracks: BTreeMap::new(),
            track_ends: HashMap::new(),
            risers: HashMap::new(),
        };
        // Each line's first and last gap, and its row. Gap number c lies to the left of column c.
        let mut spans = BTreeMap::new();
        let mut stretch = |line, row, gap: usize| {
            let span: &mut (usize, usize, usize) = spans.entry(line).or_insert((gap, gap, row));
            *span = (span.0.min(gap), span.1.max(gap), row);
        };
        for arrow in scene.arrows.iter().filter(|arrow| !arrow.stroke.is_rule()) {
            let (from, to) = (cells[arrow.from], cells[arrow.to]);
            if let Some(line) = Line::of(arrow, cells) {
                [from.column + 1, to.column]
                    .into_iter()
                    .for_each(|gap| stretch(line, from.row, gap));
            }
        }
        for at in 0..wiring.bundles.len() {
            let Bundle { sources, targets, .. } = &wiring.bundles[at];
            let lane = scene.nodes[sources[0]].lane;
            let mut rows: Vec<_> =
                sources.iter().chain(targets).map(|&node| cells[node].row).collect();
            rows.sort_unstable();
            let is_straight = wiring.straight_source(at).is_some();
            for side in wiring.sides(at).into_keys() {
                if !is_straight {
                    let (Side::Right(gap) | Side::Left(gap)) = side;
                    stretch(
                        Line::Trunk(at),
                        rows[rows.len() / 2],
                        gap + usize::from(side == Side::Right(gap)),
                    );
                }
                let places = wiring.risers.entry(side).or_default();
                match places
                    .iter_mut()
                    .find(|users| users.last().is_some_and(|&(other, _)| other != lane))
                {
                    Some(users) => users.push((lane, at)),
                    None => places.push(vec![(lane, at)]),
                }
            }
        }
        let mut spans = Vec::from_iter(spans);
        spans.sort_by_key(|&(_, span)| span);
        for (line, (start, end, row)) in spans {
            let ends = wiring.track_ends.entry(row).or_default();
            let track = ends.iter().position(|&taken_to| taken_to < start).unwrap_or(ends.len());
            ends.resize(ends.len().max(track + 1), 0);
            ends[track] = end;
            wiring.tracks.insert(line, (row, track));
        }
        wiring
    }

    /// The nodes of a bundle, by the side at which they leave or are reached.
    fn sides(&self, bundle: usize) -> BTreeMap<Side, Vec<usize>> {
        let Bundle { sources, targets, .. } = &self.bundles[bundle];
        let mut sides = BTreeMap::<_, Vec<_>>::new();
        sources.iter().for_each(|&node| {
            sides.entry(Side::Right(self.cells[node].column)).or_default().push(node)
        });
        targets.iter().for_each(|&node| {
            sides.entry(Side::Left(self.cells[node].column)).or_default().push(node)
        });
        sides
    }

    /// A source with a target right beside it, if the bundle stays in that gap. It then needs no track.
    fn straight_source(&self, bundle: usize) -> Option<usize> {
        let Bundle { sources, targets, .. } = &self.bundles[bundle];
        let is_beside = |source: usize, target: usize| {
            let (from, to) = (self.cells[source], self.cells[target]);
            from.row == to.row && from.column + 1 == to.column
        };
        let mut beside = sources
            .iter()
            .copied()
            .filter(|&source| targets.iter().any(|&target| is_beside(source, target)));
        beside.next().filter(|_| self.sides(bundle).len() == 2)
    }

    /// Draws a bundle so that no two of its paths overlap, which would fill in their dashes.
    fn branch(&self, bundle: usize, track: Option<f64>, layout: &mut Layout) {
        let stroke = self.bundles[bundle].stroke;
        let port_of = |node: usize| port(layout.nodes[node], stroke);
        let trunk = track.or(self.straight_source(bundle).map(port_of)).unwrap_or(0.0);
        let (mut lines, mut stops) = (String::new(), Vec::new());
        for (side, nodes) in self.sides(bundle) {
            let place = self.risers[&side]
                .iter()
                .position(|users| users.iter().any(|&(_, user)| user == bundle));
            let (frame, offset) = (layout.nodes[nodes[0]], RISER_WIDTH * place.unwrap_or(0) as f64);
            let x = match side {
                Side::Right(_) => frame.x + frame.width + 10.0 + offset,
                Side::Left(_) => frame.x - 18.0 - offset,
            };
            let ys = || nodes.iter().map(|&node| port_of(node));
            let (top, bottom) = (ys().fold(trunk, f64::min), ys().fold(trunk, f64::max));
            lines += &format!("M{x:.1} {top:.1}V{bottom:.1}");
            for y in ys() {
                match side {
                    Side::Right(_) => {
                        lines += &format!("M{:.1} {y:.1}H{x:.1}", frame.x + frame.width)
                    }
                    Side::Left(_) => {
                        let course = format!("M{x:.1} {y:.1}H{:.1}", frame.x - 1.0);
                        layout.paths.push(Path { stroke, course, has_head: true });
                    }
                }
            }
            layout.joints.extend(
                ys().filter(|&y| top < y && y < bottom && y != trunk).map(|y| (stroke, x, y)),
            );
            let arms = usize::from(top < trunk)
                + usize::from(trunk < bottom)
                + usize::from(ys().any(|y| y == trunk));
            stops.push((x, arms));
        }
        let xs = || stops.iter().map(|&(x, _)| x);
        let (left, right) = (xs().fold(f64::MAX, f64::min), xs().fold(f64::MIN, f64::max));
        let forks = stops.iter().filter(|&&(x, arms)| arms > 1 || (left < x && x < right));
        layout.joints.extend(forks.map(|&(x, _)| (stroke, x, trunk)));
        layout.paths.push(Path {
            stroke,
            course: format!("{lines}M{left:.1} {trunk:.1}H{right:.1}"),
            has_head: false,
        });
    }
}

/// Each kind of arrow meets a box at a height of its own, to keep both heads.
fn port(frame: Frame, stroke: Stroke) -> f64 {
    let offset = match stroke {
        Stroke::Rule | Stroke::Plan | Stroke::Occupies => -6.0,
        Stroke::Inherited => -1.0,
        Stroke::Precedence | Stroke::Wait => 5.0,
    };
    frame.y + frame.height / 2.0 + offset
}

fn curve(from: Frame, to: Frame, stroke: Stroke, track: Option<f64>, gap: f64) -> String {
    let (x1, y1, x2, y2) = (from.x + from.width, port(from, stroke), to.x - 1.0, port(to, stroke));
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

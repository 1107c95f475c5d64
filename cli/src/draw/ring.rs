//! Lays the agent dependency graph out on an ellipse.

use std::f64::consts::TAU;

use super::layout::{Frame, Layout, NODE_HEIGHT, Path, text_width};
use super::scene::{Arrow, Node, Scene};

type Point = (f64, f64);

pub(super) fn lay_out(scene: &Scene) -> Layout {
    let count = scene.nodes.len() as f64;
    let widest = scene.nodes.iter().map(|node| text_width(&node.name) + 20.0).fold(0.0, f64::max);
    // Neighbours on the ellipse are a box apart, across at its top and down at its sides.
    let across = (count * (widest + 30.0) / TAU).max(widest / 2.0 + 70.0);
    let down = (count * 110.0 / TAU).max(70.0).max(across / 2.0);
    let frame = |(at, node): (usize, &Node)| {
        let (sine, cosine) = (TAU * at as f64 / count).sin_cos();
        let width = text_width(&node.name) + 20.0;
        Frame {
            x: across * (1.0 + sine) + (widest - width) / 2.0,
            y: down * (1.0 - cosine),
            width,
            height: NODE_HEIGHT,
        }
    };
    let nodes: Vec<_> = scene.nodes.iter().enumerate().map(frame).collect();
    let path = |arrow: &Arrow| Path {
        stroke: arrow.stroke,
        course: bowed(nodes[arrow.from], nodes[arrow.to]),
        has_head: true,
    };
    let paths = scene.arrows.iter().map(path).collect();
    Layout {
        width: 2.0 * across + widest,
        height: 2.0 * down + NODE_HEIGHT,
        lanes: Vec::new(),
        nodes,
        paths,
        joints: Vec::new(),
    }
}

fn centre(frame: Frame) -> Point {
    (frame.x + frame.width / 2.0, frame.y + frame.height / 2.0)
}

/// Bows to its left, so that arrows both ways stay apart.
fn bowed(from: Frame, to: Frame) -> String {
    let ((x1, y1), (x2, y2)) = (centre(from), centre(to));
    let bow = 26.0 / (x2 - x1).hypot(y2 - y1);
    let control = ((x1 + x2) / 2.0 + (y2 - y1) * bow, (y1 + y2) / 2.0 - (x2 - x1) * bow);
    let (start, end) = (border(from, control), border(to, control));
    format!(
        "M{:.1} {:.1}Q{:.1} {:.1} {:.1} {:.1}",
        start.0, start.1, control.0, control.1, end.0, end.1
    )
}

/// Where the line from a frame's centre to `toward` leaves it.
fn border(frame: Frame, toward: Point) -> Point {
    let (x, y) = centre(frame);
    let (dx, dy) = (toward.0 - x, toward.1 - y);
    let scale = ((frame.width / 2.0 + 2.0) / dx.abs()).min((frame.height / 2.0 + 2.0) / dy.abs());
    (x + dx * scale, y + dy * scale)
}

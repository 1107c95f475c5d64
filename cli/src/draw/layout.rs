//! Where things go in a picture.

use unicode_width::UnicodeWidthStr;

pub(super) const NODE_HEIGHT: f64 = 24.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

/// Where the lanes, nodes and arrows of a scene go, each in the scene's order.
pub(super) struct Layout {
    pub(super) width: f64,
    pub(super) height: f64,
    pub(super) lanes: Vec<Frame>,
    pub(super) nodes: Vec<Frame>,
    pub(super) paths: Vec<String>,
}

/// Exact for the monospace font of the picture.
pub(super) fn text_width(text: &str) -> f64 {
    text.width() as f64 * 7.3
}

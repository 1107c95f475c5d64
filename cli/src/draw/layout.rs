//! Where things go in a picture.

use unicode_width::UnicodeWidthStr;

use super::scene::Stroke;

pub(super) const NODE_HEIGHT: f64 = 24.0;
/// A label's letters beside those of a name, and the height of each of its lines.
pub(super) const LABEL_SCALE: f64 = 10.0 / 12.0;
pub(super) const LABEL_LINE: f64 = 12.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

pub(super) struct Path {
    pub(super) stroke: Stroke,
    /// As SVG writes it.
    pub(super) course: String,
    pub(super) has_head: bool,
}

/// Where the lanes and nodes of a scene go, each in the scene's order, and how its arrows run.
pub(super) struct Layout {
    pub(super) width: f64,
    pub(super) height: f64,
    pub(super) lanes: Vec<Frame>,
    pub(super) nodes: Vec<Frame>,
    pub(super) paths: Vec<Path>,
    /// Where paths meet, as opposed to crossing.
    pub(super) joints: Vec<(Stroke, f64, f64)>,
}

/// Exact for the monospace font of the picture.
pub(super) fn text_width(text: &str) -> f64 {
    text.width() as f64 * 7.3
}

/// A label on at most two short lines. A log's breaks before its time.
pub(super) fn label_lines(label: &str) -> Vec<String> {
    const MOST_LETTERS: usize = 26;
    let last_fitting_space = || {
        label.match_indices(' ').map(|(at, _)| at).rfind(|&at| label[..at].width() <= MOST_LETTERS)
    };
    let cut = label.rsplit_once(", ").or_else(|| Some(label.split_at(last_fitting_space()?)));
    let lines = cut.filter(|_| label.width() > MOST_LETTERS).map_or([label, ""], <[&str; 2]>::from);
    let short = |line: &str| match line.char_indices().nth(MOST_LETTERS) {
        Some(_) => line.chars().take(MOST_LETTERS - 1).chain(['…']).collect(),
        None => line.into(),
    };
    lines.into_iter().map(str::trim).filter(|line| !line.is_empty()).map(short).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_label_keeps_its_time_in_sight() {
        let label = "ER Sepsis Triage + IV Liquid + X-ray, 2014-05-01 10:25";
        assert_eq!(label_lines(label), ["ER Sepsis Triage + IV Liq…", "2014-05-01 10:25"]);
        assert_eq!(
            label_lines("Pour the slab of the second floor"),
            ["Pour the slab of the", "second floor"]
        );
        assert_eq!([label_lines("pour, cure").len(), label_lines("").len()], [1, 0]);
    }
}

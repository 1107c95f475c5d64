//! SVG.

use html_escape::encode_text;

use super::layout::{Frame, Layout, text_width};
use super::scene::{Scene, Stroke};
use super::{lanes, ring};

const MARGIN: f64 = 16.0;
const HEADING_HEIGHT: f64 = 58.0;
pub(super) const TITLE: &str = r#"font-size="15" font-weight="bold""#;
pub(super) const LANE_FILLS: [&str; 2] = [r##"fill="#e9eef3""##, r##"fill="#f7f9fb""##];

fn arrow(stroke: Stroke, path: &str) -> String {
    let (width, dashes) = match stroke {
        Stroke::Precedence => (1.2, "none"),
        Stroke::Rule => (1.5, "6 3"),
        Stroke::Wait => (3.0, "none"),
        Stroke::Plan => (3.0, "3 3"),
    };
    format!(
        r#"<path d="{path}" fill="none" stroke="{}" stroke-width="{width}" stroke-dasharray="{dashes}" marker-end="url(#head{})"/>"#,
        stroke.colour(),
        stroke as usize
    )
}

fn head(stroke: Stroke) -> String {
    let (colour, size) = (stroke.colour(), if stroke < Stroke::Wait { 10 } else { 14 });
    let fill = if matches!(stroke, Stroke::Rule | Stroke::Plan) { "white" } else { colour };
    format!(
        r#"<marker id="head{}" viewBox="0 0 10 10" refX="8" refY="5" markerWidth="{size}" markerHeight="{size}" markerUnits="userSpaceOnUse" orient="auto"><path d="M1 1.5L9 5L1 8.5Z" fill="{fill}" stroke="{colour}"/></marker>"#,
        stroke as usize
    )
}

pub(super) fn line((x1, y1): (f64, f64), (x2, y2): (f64, f64), style: &str) -> String {
    format!(r#"<line x1="{x1:.1}" y1="{y1:.1}" x2="{x2:.1}" y2="{y2:.1}" {style}/>"#)
}

pub(super) fn rectangle(Frame { x, y, width, height }: Frame, style: &str) -> String {
    format!(r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" {style}/>"#)
}

pub(super) fn text(x: f64, middle: f64, style: &str, content: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{:.1}" {style}>{}</text>"#, middle + 4.0, encode_text(content))
}

/// The title and the legend. Returns their width.
fn heading(scene: &Scene, elements: &mut Vec<String>) -> f64 {
    elements.push(text(0.0, 10.0 - HEADING_HEIGHT, TITLE, &scene.title));
    let mut x = 0.0;
    for stroke in scene.strokes() {
        elements.push(arrow(stroke, &format!("M{x:.1} -22h36")));
        elements.push(text(x + 44.0, -22.0, "", stroke.meaning()));
        x += 64.0 + text_width(stroke.meaning());
    }
    x.max(1.25 * text_width(&scene.title))
}

fn body(scene: &Scene, layout: &Layout, elements: &mut Vec<String>) {
    for (at, (name, &frame)) in scene.lanes.iter().zip(&layout.lanes).enumerate() {
        elements.push(rectangle(frame, LANE_FILLS[at % 2]));
        elements.push(text(10.0, frame.y + frame.height / 2.0, r#"font-weight="bold""#, name));
    }
    elements.extend(
        scene.arrows.iter().zip(&layout.paths).map(|(shown, path)| arrow(shown.stroke, path)),
    );
    for (node, &frame) in scene.nodes.iter().zip(&layout.nodes) {
        let (stroke, width) =
            if node.is_stuck { (Stroke::Wait, 2.5) } else { (Stroke::Precedence, 1.0) };
        let style =
            format!(r#"rx="5" fill="white" stroke="{}" stroke-width="{width}""#, stroke.colour());
        elements.push(rectangle(frame, &style));
        let (x, y) = (frame.x + frame.width / 2.0, frame.y + frame.height / 2.0);
        elements.push(text(x, y, r#"text-anchor="middle""#, &node.label));
    }
}

/// Draws the scenes one below the other.
pub fn render(scenes: &[Scene]) -> String {
    let (mut elements, mut width, mut height) = (Vec::new(), 0.0_f64, MARGIN);
    for scene in scenes {
        let layout =
            if scene.lanes.is_empty() { ring::lay_out(scene) } else { lanes::lay_out(scene) };
        height += HEADING_HEIGHT;
        elements.push(format!(r#"<g transform="translate({MARGIN} {height:.1})">"#));
        width = width.max(heading(scene, &mut elements).max(layout.width) + 2.0 * MARGIN);
        body(scene, &layout, &mut elements);
        elements.push("</g>".into());
        height += layout.height + MARGIN;
    }
    with_definitions(width, height, &Stroke::ALL.map(head).concat(), &elements)
}

pub(super) fn document(width: f64, height: f64, elements: &[String]) -> String {
    with_definitions(width, height, "", elements)
}

fn with_definitions(width: f64, height: f64, definitions: &str, elements: &[String]) -> String {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="12">
<defs>{definitions}</defs>
<rect width="100%" height="100%" fill="white"/>
{}
</svg>
"#,
        elements.join("\n")
    )
}

//! SVG.

use html_escape::encode_text;

use super::layout::{Frame, LABEL_LINE, LABEL_SCALE, Layout, Path, label_lines, text_width};
use super::scene::{Node, Scene, Stroke};
use super::{lanes, ring};

const MARGIN: f64 = 16.0;
const HEADING_HEIGHT: f64 = 58.0;
pub(super) const TITLE: &str = r#"font-size="15" font-weight="bold""#;
pub(super) const LANE_FILLS: [&str; 2] = [r##"fill="#e9eef3""##, r##"fill="#f7f9fb""##];

fn path(Path { stroke, course, has_head }: &Path) -> String {
    let (width, dashes) = match stroke {
        Stroke::Precedence => (1.0, "none"),
        Stroke::Inherited => (1.3, "1.5 2.5"),
        Stroke::Rule => (1.7, "5 2"),
        Stroke::Wait => (3.0, "none"),
        Stroke::Plan => (3.0, "3 3"),
        Stroke::Occupies => (3.0, "9 3"),
    };
    let head = if *has_head {
        format!(r#" marker-end="url(#head{})""#, *stroke as usize)
    } else {
        String::new()
    };
    format!(
        r#"<path d="{course}" fill="none" stroke="{}" stroke-width="{width}" stroke-dasharray="{dashes}"{head}/>"#,
        stroke.colour()
    )
}

fn head(stroke: Stroke) -> String {
    let (colour, size) = (stroke.colour(), if stroke < Stroke::Wait { 10 } else { 14 });
    let fill = if stroke.is_rule() || stroke.is_by_chance() { "white" } else { colour };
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
        elements.push(path(&Path { stroke, course: format!("M{x:.1} -22h36"), has_head: true }));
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
    elements.extend(layout.paths.iter().map(path));
    elements.extend(layout.joints.iter().map(|(stroke, x, y)| {
        format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.6" fill="{}"/>"#, stroke.colour())
    }));
    scene.nodes.iter().zip(&layout.nodes).for_each(|(shown, &frame)| node(shown, frame, elements));
}

fn node(node: &Node, frame: Frame, elements: &mut Vec<String>) {
    let (stroke, width) =
        if node.is_stuck { (Stroke::Wait, 2.5) } else { (Stroke::Precedence, 1.0) };
    let (fill, lines) = (node.tint.unwrap_or("white"), label_lines(&node.label));
    if !lines.is_empty() {
        elements.push(format!("<g><title>{}</title>", encode_text(&node.label)));
    }
    elements.push(rectangle(
        frame,
        &format!(r#"rx="5" fill="{fill}" stroke="{}" stroke-width="{width}""#, stroke.colour()),
    ));
    let (x, y) = (
        frame.x + frame.width / 2.0,
        frame.y + (frame.height - LABEL_LINE * lines.len() as f64) / 2.0,
    );
    elements.push(text(x, y, r#"text-anchor="middle""#, &node.name));
    let style = format!(r#"text-anchor="middle" font-size="{:.0}""#, 12.0 * LABEL_SCALE);
    elements.extend(
        (1..).zip(&lines).map(|(at, line)| text(x, y + LABEL_LINE * f64::from(at), &style, line)),
    );
    if !lines.is_empty() {
        elements.push("</g>".into());
    }
}

/// Draws the scenes one below the other. Scenes of the same tasks have them in the same places.
pub(crate) fn render(scenes: &[Scene]) -> String {
    let (mut elements, mut width, mut height) = (Vec::new(), 0.0_f64, MARGIN);
    let are_alike = |one: &Scene, other: &Scene| {
        !one.lanes.is_empty() && one.lanes == other.lanes && one.nodes.len() == other.nodes.len()
    };
    let layouts = scenes.chunk_by(are_alike).flat_map(|alike| match alike[0].lanes.is_empty() {
        true => vec![ring::lay_out(&alike[0])],
        false => lanes::lay_out(alike),
    });
    for (scene, layout) in scenes.iter().zip(layouts) {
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

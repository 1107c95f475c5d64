//! Graphviz.

use super::scene::{Scene, Stroke};

/// Graphviz reads backslashes and HTML entities even inside quotes.
fn text(label: &str) -> String {
    format!("\"{}\"", label.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

pub(crate) fn render(scene: &Scene) -> String {
    let mut lines = vec![
        "digraph precoord {".to_owned(),
        format!(
            "  graph [rankdir=LR, newrank=true, fontname=Helvetica, labelloc=t, label={}];",
            text(&scene.title)
        ),
        "  node [shape=box, style=rounded, fontname=Helvetica];".into(),
    ];
    let mut members = vec![Vec::new(); scene.lanes.len()];
    for (at, node) in scene.nodes.iter().enumerate() {
        let stuck = if node.is_stuck {
            format!(", color=\"{}\", penwidth=3", Stroke::Wait.colour())
        } else {
            String::new()
        };
        let label = if node.label.is_empty() {
            text(&node.name)
        } else {
            format!("{} + \"\\n\" + {}", text(&node.name), text(&node.label))
        };
        lines.push(format!("  n{at} [label={label}{stuck}];"));
        if let Some(members) = members.get_mut(node.lane) {
            members.push(format!(" n{at};"));
        }
    }
    for (at, (lane, members)) in scene.lanes.iter().zip(members).enumerate() {
        lines.push(format!(
            "  subgraph cluster_{at} {{ label={}; color=gray;{} }}",
            text(lane),
            members.concat()
        ));
    }
    for arrow in &scene.arrows {
        let style = match arrow.stroke {
            Stroke::Precedence => "style=solid",
            Stroke::Inherited => "style=dotted",
            Stroke::Rule => "style=dashed, arrowhead=empty",
            Stroke::Wait => "penwidth=3",
            Stroke::Plan => "penwidth=3, style=dotted, arrowhead=empty, constraint=false",
            Stroke::Occupies => "penwidth=3, style=dashed, arrowhead=empty, constraint=false",
        };
        lines.push(format!(
            "  n{} -> n{} [color=\"{}\", {style}];",
            arrow.from,
            arrow.to,
            arrow.stroke.colour()
        ));
    }
    lines.push("}\n".into());
    lines.join("\n")
}

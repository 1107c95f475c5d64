//! A chart of freedom against the guaranteed finish.

use precoord_host::{Point, Tradeoff};

use super::axis::{Axis, GRID};
use super::layout::text_width;
use super::svg::{TITLE, document, line, text};

const LEFT: f64 = 60.0;
const RIGHT: f64 = 690.0;
const TOP: f64 = 84.0;
const BOTTOM: f64 = 364.0;

/// Each kind of point has its own shape, so that colour is never the only difference.
fn marker(kind: usize, (x, y): (f64, f64)) -> String {
    let (shape, style) = [
        ("m-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0", r##"fill="#0b6bcb""##),
        ("m-5 -5h10v10h-10z", r##"fill="#d1242f""##),
        ("m0 -9l9 9l-9 9l-9 -9z", r##"fill="none" stroke="#1f2328" stroke-width="1.5""##),
    ][kind];
    format!(r#"<path d="M{x:.1} {y:.1}{shape}" {style}/>"#)
}

pub(crate) fn render(tradeoff: &Tradeoff) -> String {
    let Tradeoff { clock, dp, default, .. } = *tradeoff;
    let curve = || tradeoff.curve.iter().map(|&(_, point)| point);
    let all = || curve().chain([dp, default]);
    let axis = Axis::new(
        clock,
        (tradeoff.beginning, all().map(|point| point.latest).max().unwrap_or(0)),
        LEFT,
        RIGHT - LEFT,
    );
    let most = all()
        .map(|point| (tradeoff.percent_free(point) / 10 * 10 + 10).min(100))
        .max()
        .unwrap_or(100);
    let y = |percent: f64| BOTTOM - (BOTTOM - TOP) * percent / most as f64;
    let share = |point: Point| {
        if tradeoff.open_pairs == 0 {
            100.0
        } else {
            100.0 * point.free as f64 / tradeoff.open_pairs as f64
        }
    };
    let at = |point: Point| (axis.x(point.latest), y(share(point)));

    let mut elements = vec![text(
        16.0,
        24.0,
        TITLE,
        &format!("Share of the {} open pairs that is left free", tradeoff.open_pairs),
    )];
    let mut x = 24.0;
    let kinds = ["solve --deadline", "DP", "solve, blind to time"].into_iter().enumerate();
    for (kind, name) in kinds.filter(|&(_, name)| name != "DP" || tradeoff.has_dp) {
        elements.extend([marker(kind, (x, 54.0)), text(x + 16.0, 54.0, "", name)]);
        x += 48.0 + text_width(name);
    }
    const DASHED: &str = r##"stroke="#4a5560" stroke-dasharray="4 3""##;
    elements.extend([
        line((x, 46.0), (x, 62.0), DASHED),
        text(x + 10.0, 54.0, "", "best schedule found"),
    ]);
    for percent in (0..=most).step_by(10) {
        let y = y(percent as f64);
        elements.push(line((LEFT, y), (RIGHT, y), GRID));
        elements.push(text(LEFT - 8.0, y, r#"text-anchor="end""#, &format!("{percent}%")));
    }
    axis.draw(TOP, BOTTOM, "guaranteed finish", &mut elements);
    let best = axis.x(tradeoff.best_makespan);
    elements.push(line((best, TOP), (best, BOTTOM), DASHED));
    let joints = curve().zip(curve().skip(1));
    elements.extend(
        joints.map(|(from, to)| line(at(from), at(to), r##"stroke="#0b6bcb" stroke-width="2""##)),
    );
    elements.extend(curve().map(|point| marker(0, at(point))));
    elements.extend(tradeoff.has_dp.then(|| marker(1, at(dp))));
    elements.push(marker(2, at(default)));
    document(RIGHT + 50.0, BOTTOM + 56.0, &elements)
}

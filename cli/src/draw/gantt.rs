//! A Gantt chart: a lane an agent, and a bar a task. The time in which an agent is closed is shaded, and a thin bar
//! shows for how long a task blocks an agent that holds.

use html_escape::encode_text;
use precoord_host::Schedule;
use precoord_read::Instance;
use precoord_read::shared::{shown, titled};

use super::axis::Axis;
use super::layout::{Frame, NODE_HEIGHT, text_width};
use super::svg::{LANE_FILLS, TITLE, document, rectangle, text};
use super::tints;
use crate::links::lane_of;

const TOP: f64 = 48.0;
const LEAST_WIDTH: f64 = 600.0;
const SCREEN_WIDTH: f64 = 1_500.0;
const MOST_WIDTH: f64 = 12_000.0;
const MOST_BAR_HEIGHT: f64 = 160.0;
const LINE_HEIGHT: f64 = 12.0;
/// Above a bar in its lane, and below it.
const GAP: f64 = 5.0;
const PADDING: f64 = 6.0;
const CLOSED: &str = r##"class="closed" fill="#4a5560" fill-opacity="0.28" pointer-events="none""##;

/// The width of the chart, and the height of a bar. Where a screen is too narrow for the names, they stand upright in
/// taller bars, and the chart grows until nearly all bars are as wide as a line of text.
fn dimensions(instance: &Instance, span: u64) -> (f64, f64) {
    let name_width = |task| text_width(&shown(instance.name(task))) + PADDING;
    let tasks = || (0..instance.task_count()).filter(|&task| instance.duration(task) > 0);
    let for_most = |needs: &dyn Fn(usize) -> f64| {
        let mut all = Vec::from_iter(tasks().map(needs));
        all.sort_by(f64::total_cmp);
        all.get(all.len() * 19 / 20).copied().unwrap_or(0.0)
    };
    // The axis runs between round times, and so is longer than the plans.
    let stretch = |task| 1.3 * span.max(1) as f64 / instance.duration(task) as f64;
    match for_most(&|task| name_width(task) * stretch(task)) {
        width if width <= SCREEN_WIDTH => (width.max(LEAST_WIDTH), NODE_HEIGHT),
        _ => {
            let width =
                for_most(&|task| LINE_HEIGHT * stretch(task)).clamp(SCREEN_WIDTH, MOST_WIDTH);
            (width, for_most(&name_width).clamp(NODE_HEIGHT, MOST_BAR_HEIGHT))
        }
    }
}

/// A task's title or name in its bar, upright if need be, and then with its middle left out.
fn label(instance: &Instance, task: usize, bar: Frame) -> Option<String> {
    let (x, y) = (bar.x + bar.width / 2.0, bar.y + bar.height / 2.0);
    let names = [titled(instance, task), shown(instance.name(task)).into()];
    if let Some(name) = names.iter().find(|name| text_width(name) + PADDING <= bar.width) {
        return Some(text(x, y, r#"text-anchor="middle""#, name));
    }
    let letters = Vec::from_iter(names[1].chars());
    let shortened =
        (2..letters.len().div_ceil(2).min(MOST_BAR_HEIGHT as usize)).rev().map(|kept| {
            String::from_iter(
                letters[..kept].iter().chain(&['…']).chain(&letters[letters.len() - kept..]),
            )
        });
    let name =
        names.into_iter().chain(shortened).find(|name| text_width(name) + PADDING <= bar.height)?;
    let upright = format!(r#"text-anchor="middle" transform="rotate(-90 {x:.1} {y:.1})""#);
    (bar.width >= LINE_HEIGHT).then(|| text(x, y, &upright, &name))
}

/// When an agent is closed within a range. Breaks that would lie closer than the pixels are left out.
fn closed_spans(
    instance: &Instance,
    agent: usize,
    (first, last): (u64, u64),
    width: f64,
) -> Vec<(u64, u64)> {
    let open = instance.open_time(instance.working_time(agent));
    let mut spans =
        Vec::from_iter(open.breaks(first).take_while(|span| span.0 < last).take(width as usize));
    if spans.len() == width as usize {
        spans.clear();
    }
    spans.extend(open.closed());
    spans.sort_unstable();
    let mut joined = Vec::<(u64, u64)>::new();
    for (start, end) in spans.into_iter().map(|(start, end)| (start.max(first), end.min(last))) {
        match joined.last_mut().filter(|earlier| start <= earlier.1) {
            Some(earlier) => earlier.1 = earlier.1.max(end),
            None => joined.extend((start < end).then_some((start, end))),
        }
    }
    joined
}

pub(crate) fn render(instance: &Instance, schedule: &Schedule) -> String {
    let clock = instance.clock();
    let half_a_time = text_width(&clock.number(schedule.makespan)) / 2.0;
    let left =
        40.0 + instance.agents().map(|name| text_width(&shown(name))).fold(half_a_time, f64::max);
    let earliest = schedule.starts.iter().copied().min().unwrap_or(0);
    let (width, bar_height) = dimensions(instance, schedule.makespan - earliest);
    let lane_height = bar_height + 2.0 * GAP;
    let axis = Axis::new(clock, (earliest, schedule.makespan), left, width);
    let lane_of = lane_of(instance);
    let lane_top = |agent: usize| TOP + lane_of[agent] as f64 * lane_height;
    let bottom = TOP + instance.agent_count() as f64 * lane_height;

    let mut elements = vec![text(
        16.0,
        24.0,
        TITLE,
        &format!("These plans end at {}", clock.show(schedule.makespan)),
    )];
    for (agent, name) in instance.agents().enumerate() {
        let lane =
            Frame { x: 16.0, y: lane_top(agent), width: left + width - 16.0, height: lane_height };
        elements.push(rectangle(lane, LANE_FILLS[lane_of[agent] % 2]));
        elements.push(text(
            26.0,
            lane.y + lane_height / 2.0,
            r#"font-weight="bold""#,
            &shown(name),
        ));
    }
    axis.draw(TOP, bottom, "time", &mut elements);
    for (task, tint) in tints::of_tasks(instance).into_iter().enumerate() {
        let (start, end) = (schedule.starts[task], schedule.ends[task]);
        let y = lane_top(instance.owner(task)) + GAP;
        let bar = Frame {
            x: axis.x(start),
            y,
            width: (axis.x(end) - axis.x(start)).max(1.0),
            height: bar_height,
        };
        elements.push(format!(
            "<g><title>{}: {} to {}</title>",
            encode_text(&titled(instance, task)),
            clock.number(start),
            clock.show(end)
        ));
        elements.push(rectangle(
            bar,
            &format!(r##"fill="{tint}" stroke="#4a5560" stroke-width="0.7""##),
        ));
        if schedule.leaves[task] > end {
            let (x, left) = (axis.x(end), schedule.leaves[task]);
            elements.push(format!("<g><title>blocked until {}</title>", clock.show(left)));
            let blocked = Frame {
                x,
                y: y + bar_height / 4.0,
                width: axis.x(left) - x,
                height: bar_height / 2.0,
            };
            elements.push(rectangle(blocked, &format!(r##"class="blocked" fill="{tint}" stroke="#4a5560" stroke-width="0.7" stroke-dasharray="2 2""##)));
            elements.push("</g>".into());
        }
        elements.extend(label(instance, task, bar));
        elements.push("</g>".into());
    }
    // Above the bars, so that a task shows where a break interrupts it.
    for agent in 0..instance.agent_count() {
        for (start, end) in closed_spans(instance, agent, axis.range(), width) {
            let (x, y) = (axis.x(start), lane_top(agent));
            elements.push(rectangle(
                Frame { x, y, width: axis.x(end) - x, height: lane_height },
                CLOSED,
            ));
        }
    }
    document(left + width + axis.overhang() + 16.0, bottom + 56.0, &elements)
}

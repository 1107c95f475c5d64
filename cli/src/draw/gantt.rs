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
const LANE_HEIGHT: f64 = 34.0;
const PADDING: f64 = 6.0;
const CLOSED: &str = r##"class="closed" fill="#4a5560" fill-opacity="0.28" pointer-events="none""##;

/// Wide enough for most bars to hold their names, within what a screen can show.
fn chart_width(instance: &Instance, makespan: u64) -> f64 {
    let needed = |task| {
        let share = instance.duration(task) as f64 / makespan.max(1) as f64;
        (text_width(&shown(instance.name(task))) + PADDING) / share
    };
    let mut widths: Vec<_> = (0..instance.task_count()).map(needed).collect();
    widths.sort_by(f64::total_cmp);
    (1.1 * widths.get(widths.len() * 19 / 20).unwrap_or(&0.0)).clamp(600.0, 1_500.0)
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
    let left = 40.0 + instance.agents().map(|name| text_width(&shown(name))).fold(0.0, f64::max);
    let earliest = schedule.starts.iter().copied().min().unwrap_or(0);
    let width = chart_width(instance, schedule.makespan - earliest);
    let axis = Axis::new(clock, (earliest, schedule.makespan), left, width);
    let lane_of = lane_of(instance);
    let lane_top = |agent: usize| TOP + lane_of[agent] as f64 * LANE_HEIGHT;
    let bottom = TOP + instance.agent_count() as f64 * LANE_HEIGHT;

    let mut elements = vec![text(
        16.0,
        24.0,
        TITLE,
        &format!("These plans end at {}", clock.show(schedule.makespan)),
    )];
    for (agent, name) in instance.agents().enumerate() {
        let lane =
            Frame { x: 16.0, y: lane_top(agent), width: left + width - 16.0, height: LANE_HEIGHT };
        elements.push(rectangle(lane, LANE_FILLS[lane_of[agent] % 2]));
        elements.push(text(
            26.0,
            lane.y + LANE_HEIGHT / 2.0,
            r#"font-weight="bold""#,
            &shown(name),
        ));
    }
    axis.draw(TOP, bottom, "time", &mut elements);
    for (task, tint) in tints::of_tasks(instance).into_iter().enumerate() {
        let (name, start) = (shown(instance.name(task)), schedule.starts[task]);
        let end = schedule.ends[task];
        let y = lane_top(instance.owner(task)) + (LANE_HEIGHT - NODE_HEIGHT) / 2.0;
        let bar = Frame {
            x: axis.x(start),
            y,
            width: (axis.x(end) - axis.x(start)).max(1.0),
            height: NODE_HEIGHT,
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
                y: y + NODE_HEIGHT / 4.0,
                width: axis.x(left) - x,
                height: NODE_HEIGHT / 2.0,
            };
            elements.push(rectangle(blocked, &format!(r##"class="blocked" fill="{tint}" stroke="#4a5560" stroke-width="0.7" stroke-dasharray="2 2""##)));
            elements.push("</g>".into());
        }
        let fitting = [titled(instance, task), name.into()]
            .into_iter()
            .find(|text| text_width(text) + PADDING <= bar.width);
        if let Some(name) = fitting {
            elements.push(text(
                bar.x + bar.width / 2.0,
                y + NODE_HEIGHT / 2.0,
                r#"text-anchor="middle""#,
                &name,
            ));
        }
        elements.push("</g>".into());
    }
    // Above the bars, so that a task shows where a break interrupts it.
    for agent in 0..instance.agent_count() {
        for (start, end) in closed_spans(instance, agent, axis.range(), width) {
            let (x, y) = (axis.x(start), lane_top(agent));
            elements.push(rectangle(
                Frame { x, y, width: axis.x(end) - x, height: LANE_HEIGHT },
                CLOSED,
            ));
        }
    }
    document(left + width + 50.0, bottom + 56.0, &elements)
}

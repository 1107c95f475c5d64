//! An axis of time, from 0.

use precoord_read::Clock;

use super::layout::text_width;
use super::svg::{line, text};

pub(super) const GRID: &str = r##"stroke="#d5dbe1""##;

pub(super) struct Axis {
    clock: Clock,
    left: f64,
    width: f64,
    /// In ticks of the clock.
    step: u64,
    steps: u64,
}

impl Axis {
    /// Ends at a round time, no sooner than `latest`.
    pub(super) fn new(clock: Clock, latest: u64, left: f64, width: f64) -> Self {
        let room = (width / (text_width(&clock.number(latest)) + 45.0)).max(2.0) as u64;
        let mut round = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
        let step = round.find(|&step| latest.div_ceil(step) <= room).unwrap_or(latest);
        Self { clock, left, width, step, steps: latest.div_ceil(step).max(1) }
    }

    pub(super) fn x(&self, time: u64) -> f64 {
        self.left + self.width * time as f64 / (self.step * self.steps) as f64
    }

    /// Grid lines from `top` to `bottom`, with their numbers and a title below.
    pub(super) fn draw(&self, top: f64, bottom: f64, title: &str, elements: &mut Vec<String>) {
        const CENTRED: &str = r#"text-anchor="middle""#;
        for time in (0..=self.steps).map(|steps| steps * self.step) {
            elements.push(line((self.x(time), top), (self.x(time), bottom), GRID));
            elements.push(text(self.x(time), bottom + 14.0, CENTRED, &self.clock.number(time)));
        }
        elements.push(text(
            self.left + self.width / 2.0,
            bottom + 36.0,
            CENTRED,
            &format!("{title}, {}", self.clock),
        ));
    }
}

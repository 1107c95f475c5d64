//! An axis of time.

use precoord_read::Clock;

use super::layout::text_width;
use super::svg::{line, text};

pub(super) const GRID: &str = r##"stroke="#d5dbe1""##;

pub(super) struct Axis {
    clock: Clock,
    left: f64,
    width: f64,
    /// In ticks of the clock.
    first: u64,
    step: u64,
    steps: u64,
}

impl Axis {
    /// Runs between round times. Only one of dates or times of day begins later than at 0.
    pub(super) fn new(clock: Clock, (earliest, latest): (u64, u64), left: f64, width: f64) -> Self {
        let room = (width / (text_width(&clock.number(latest)) + 45.0)).max(2.0) as u64;
        let decimal = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
        let (earliest, round) = match "1 min"
            .parse()
            .ok()
            .and_then(|minute| clock.ticks(minute))
            .filter(|_| clock.is_calendar())
        {
            Some(minute) => {
                let minutes = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720]
                    .into_iter()
                    .chain(decimal.map(|days| days.saturating_mul(1_440)));
                (earliest, Vec::from_iter(minutes.map(|minutes| minutes.saturating_mul(minute))))
            }
            None => (0, decimal.collect()),
        };
        let steps = |step: u64| latest.div_ceil(step) - earliest.min(latest) / step;
        let step = round.into_iter().find(|&step| steps(step) <= room).unwrap_or(latest);
        Self { clock, left, width, first: earliest / step * step, step, steps: steps(step).max(1) }
    }

    /// The first and the last time on it.
    pub(super) fn range(&self) -> (u64, u64) {
        (self.first, self.first + self.step * self.steps)
    }

    /// How far its last number stands out to the right.
    pub(super) fn overhang(&self) -> f64 {
        text_width(&self.clock.number(self.range().1)) / 2.0
    }

    pub(super) fn x(&self, time: u64) -> f64 {
        self.left
            + self.width * time.saturating_sub(self.first) as f64 / (self.step * self.steps) as f64
    }

    /// Grid lines from `top` to `bottom`, with their numbers and a title below.
    pub(super) fn draw(&self, top: f64, bottom: f64, title: &str, elements: &mut Vec<String>) {
        const CENTRED: &str = r#"text-anchor="middle""#;
        for time in (0..=self.steps).map(|steps| self.first + steps * self.step) {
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

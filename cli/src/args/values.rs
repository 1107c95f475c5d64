//! Values of flags that need parsing.

use std::time::Duration;

use precoord_read::Moment;
use precoord_read::shared::{BILLION, decimal};

/// The value of `--deadline` or `--now`.
#[derive(Clone, Copy)]
pub(crate) struct When {
    pub(crate) moment: Moment,
    pub(crate) names_days: bool,
}

impl std::str::FromStr for When {
    type Err = precoord_read::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(Self { moment: text.parse()?, names_days: precoord_read::shared::names_days(text) })
    }
}

pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok();
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "expected seconds, such as 30 or 0.5".into())
}

pub(super) fn per_mille(text: &str) -> Result<u32, &'static str> {
    // A bare 0.25 could be meant either way.
    let percent = text.strip_suffix('%').or((text == "0").then_some(text)).and_then(decimal);
    percent
        .and_then(|percent| (percent / (BILLION / 10)).try_into().ok())
        .ok_or("expected a percentage, such as 25%")
}

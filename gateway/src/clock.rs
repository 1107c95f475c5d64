//! The time on the wall, as an instance counts it.

use anyhow::{Context, Result, ensure};
use jiff::ZonedDateTime;
use jiff::civil::DateTime;
use precoord_read::shared::Dial;
use precoord_read::{Instance, Moment};

const DAY: i64 = 86_400;

/// `last` is the time of the last round, if the solution makes promises. There is none if no time counts, or if the
/// instance's numbers have no unit.
pub(crate) fn now(
    wall: &ZonedDateTime,
    began: Option<DateTime>,
    instance: &Instance,
    last: Option<Moment>,
) -> Result<Option<Moment>> {
    let clock = instance.clock();
    let is_timed = last.is_some() || instance.has_timeframes() || began.is_some();
    ensure!(
        began.is_none() || clock.dial() == Dial::Counted && clock.has_unit(),
        "--began has no effect, since times are {clock}"
    );
    let text = match clock.dial() {
        _ if !is_timed || !clock.has_unit() => return Ok(None),
        Dial::Zoned => wall.timestamp().strftime("%Y-%m-%d %H:%M:%SZ").to_string(),
        Dial::Local => wall.strftime("%Y-%m-%d %H:%M:%S").to_string(),
        Dial::TimeOfDay => {
            let mut seconds = wall.time().duration_since(jiff::civil::Time::midnight()).as_secs();
            let text = |seconds: i64| {
                format!("{}:{:02}:{:02}", seconds / 3_600, seconds / 60 % 60, seconds % 60)
            };
            let ticks = |moment| instance.time_from(moment).ok();
            // Past midnight they go on from 24:00. A round may be up to half a day before the last, as on an early morning.
            while text(seconds + DAY / 2)
                .parse()
                .ok()
                .and_then(ticks)
                .zip(last.and_then(ticks))
                .is_some_and(|(soon, last)| soon < last)
            {
                seconds += DAY;
            }
            text(seconds)
        }
        Dial::Counted => {
            let began = began.context("the solution makes promises, and counts time from 0; say with --began when that was")?;
            let began = began.to_zoned_datetime(wall.time_zone().clone())?;
            format!("{} s", wall.duration_since(&began).as_secs().max(0))
        }
    };
    // Rounded up, a second of delay would break each promise that has no time to spare.
    Ok(Some(clock.moment(instance.time_by(text.parse()?)?)))
}

#[cfg(test)]
mod tests {
    use precoord_read::File;

    use super::*;

    fn at(wall: &str, release: &str, last: Option<&str>, began: Option<&str>) -> Result<String> {
        let json = format!(
            r#"{{"agents": [{{"name": "a", "tasks": ["t"]}}], "durations": {{"t": "5 min"}}, "releases": {{"t": "{release}"}}}}"#
        );
        let instance = File::new("t.json", json).instance(&Default::default())?.value;
        let (wall, began) = (
            format!("2026-03-17T{wall}+01:00[+01:00]").parse()?,
            began.map(str::parse).transpose()?,
        );
        let now =
            now(&wall, began, &instance, last.map(str::parse).transpose()?)?.context("no time")?;
        Ok(instance.clock().show(instance.time_from(now)?))
    }

    #[test]
    fn the_time_is_given_as_the_file_gives_its_own() {
        assert_eq!(at("09:30", "2026-03-17 08:00", None, None).unwrap(), "2026-03-17 09:30");
        assert_eq!(at("09:30", "2026-03-17 08:00Z", None, None).unwrap(), "2026-03-17 08:30Z");
        assert_eq!(at("09:30", "10 min", None, Some("2026-03-17T08:00")).unwrap(), "90 min");
        assert_eq!(at("09:30:59", "8:00", None, None).unwrap(), "09:30");
        assert!(at("09:30", "10 min", None, None).unwrap_err().to_string().contains("--began"));
        assert!(at("09:30", "8:00", None, Some("2026-03-17T08:00")).is_err());
    }

    #[test]
    fn times_of_day_go_on_past_midnight() {
        assert_eq!(at("07:00", "8:00", Some("8:00"), None).unwrap(), "07:00");
        assert_eq!(at("00:10", "8:00", Some("23:59"), None).unwrap(), "24:10");
        assert_eq!(at("09:30", "8:00", Some("33:29"), None).unwrap(), "33:30");
    }
}

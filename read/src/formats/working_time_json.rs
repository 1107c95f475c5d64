//! The keys `hours`, `closed` and `lags` of an instance in JSON.

use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;

use super::json::Name;
use crate::input::Source;
use crate::instance::{Instance, WorkingTime};
use crate::text::quoted;
use crate::time::{Amount, Hours, Moment, Unit, decimal};

/// A part of the source, which must have this shape.
fn shaped<'a, T: Deserialize<'a>>(value: &'a RawValue, shape: &str) -> Result<T> {
    serde_json::from_str(value.get())
        .map_err(|_| anyhow!("expected {shape}, found {}", quoted(value.get())))
}

fn line_of(value: &RawValue, source: &Source) -> String {
    format!("line {}", source.line_of(value.get()))
}

/// A number, or a text with a unit.
pub(super) fn amount(value: &RawValue) -> Option<Amount> {
    Amount::parse(value.get().trim_matches('"'), decimal).or_else(|| Amount::of_float(value.get()))
}

fn length(value: &RawValue) -> Result<Amount> {
    amount(value)
        .with_context(|| format!("expected a time of 0 or more, found {}", quoted(value.get())))
}

fn hours(value: &RawValue) -> Result<Hours> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Periodic<'a> {
        #[serde(borrow)]
        open: Vec<[&'a RawValue; 2]>,
        every: &'a RawValue,
    }
    if let Ok(text) = serde_json::from_str::<String>(value.get()) {
        return Hours::read(&text).with_context(|| format!("the hours {}", quoted(&text)));
    }
    let Periodic { open, every } =
        shaped(value, r#"hours as text, or as {"open": [[start, end], …], "every": period}"#)?;
    let open = open.iter().map(|[start, end]| Ok([length(start)?, length(end)?]));
    Ok(Hours { open: open.collect::<Result<_>>()?, every: length(every)?, wording: None })
}

pub(super) fn working_time(
    open: Option<&RawValue>,
    closed: &[&RawValue],
    source: &Source,
) -> Result<WorkingTime> {
    let moment = |value: &RawValue| value.get().trim_matches('"').parse::<Moment>();
    let span = |value: &RawValue| {
        let [start, end]: [&RawValue; 2] = shaped(value, "[start, end]")?;
        anyhow::Ok((moment(start)?, moment(end)?))
    };
    Ok(WorkingTime {
        hours: open
            .map(|value| hours(value).with_context(|| line_of(value, source)))
            .transpose()?,
        closed: closed
            .iter()
            .map(|value| span(value).with_context(|| line_of(value, source)))
            .collect::<Result<_>>()?,
    })
}

pub(super) fn lag(
    value: &RawValue,
    instance: &Instance,
    source: &Source,
) -> Result<((usize, usize), Amount)> {
    let line = || line_of(value, source);
    let (before, after, time): (Name, Name, &RawValue) =
        shaped(value, "[before, after, time]").with_context(line)?;
    Ok((
        (before.task_in(instance, source)?, after.task_in(instance, source)?),
        length(time).with_context(line)?,
    ))
}

/// A time as a number if it has no unit, and otherwise as text.
pub(super) struct WrittenTime(pub(super) Moment);

impl Serialize for WrittenTime {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.since_zero.unit {
            Unit::Unnamed => self.0.serialize(serializer),
            _ => serializer.collect_str(&self.0),
        }
    }
}

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum WrittenHours<'a> {
    Text(&'a str),
    Periodic { open: Vec<[WrittenTime; 2]>, every: WrittenTime },
}

impl<'a> From<&'a Hours> for WrittenHours<'a> {
    fn from(Hours { open, every, wording }: &'a Hours) -> Self {
        let written = |amount: Amount| WrittenTime(amount.into());
        match wording {
            Some((text, _)) => Self::Text(text),
            None => Self::Periodic {
                open: open.iter().map(|span| span.map(written)).collect(),
                every: written(*every),
            },
        }
    }
}

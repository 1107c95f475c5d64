//! Single values from text, as flags give them.

use std::str::FromStr;

use anyhow::anyhow;

use crate::messages::Error;
use crate::options::Encoding;
use crate::time::columns::dates;
use crate::time::{Amount, Hours, Moment, decimal};

impl FromStr for Amount {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::read(text).map_err(Error::refusal)
    }
}

impl FromStr for Moment {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let counted = Amount::parse(text, decimal).or_else(|| Amount::of_float(text));
        let expected = || anyhow!("expected a time, such as 480, 1.5h, 7:30 or 2026-03-02 07:30");
        (counted.map(|amount| Self::written(text, amount)))
            .or_else(|| dates(&[text.trim()], None).ok()??.pop())
            .ok_or_else(|| Error::refusal(expected()))
    }
}

impl FromStr for Hours {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::read(text).map_err(Error::refusal)
    }
}

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(label: &str) -> Result<Self, Error> {
        Self::read(label).map_err(Error::refusal)
    }
}

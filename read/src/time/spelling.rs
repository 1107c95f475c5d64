//! What a person can say about how steps and dates are spelt.

use serde::{Deserialize, Serialize};

/// How to read a date such as 01/02/2024; see [`Options`](crate::Options).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DateOrder {
    /// Day first.
    Dmy,
    /// Month first.
    Mdy,
    /// Year first.
    Ymd,
}

/// How to read steps such as 1.9 and 1.10; see [`Options`](crate::Options).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Dots {
    /// 1.10 is 1.1, and comes before 1.9.
    Decimal,
    /// 1.10 is the tenth step of 1, and comes after 1.9.
    Levels,
    /// 1.100 is eleven hundred, and a comma parts the decimals.
    Thousands,
}

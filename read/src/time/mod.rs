//! Lengths and points of time, as people write them and as the core counts them.

mod amount;
mod clock;
pub(crate) mod columns;
mod durations;
mod hours;
mod moment;
pub(crate) mod numbers;
mod spelling;
pub(crate) mod timestamps;
pub(crate) mod zones;

pub(crate) use amount::Unit;
pub use amount::{Amount, BILLION, decimal, names_days};
pub use clock::Clock;
pub(crate) use durations::Durations;
pub use hours::Hours;
pub(crate) use hours::Shifts;
pub use moment::Dial;
pub use moment::Moment;
pub use spelling::{DateOrder, Dots};

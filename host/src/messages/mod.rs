//! What the library says to a person: refusals, warnings and their parts.

mod delay;
mod error;
mod rule;
mod trouble;
mod warning;

pub use delay::Delay;
pub(crate) use delay::delays;
pub use error::{Error, Miss};
pub use rule::Rule;
pub use trouble::Trouble;
pub use warning::Warning;

//! Each function draws a case from the bytes, and panics if the library breaks its promise.

mod check;
mod decoders;
mod editing;
mod fvs;
mod guard;
mod holding;
mod network;
mod online;
mod paper;
mod promises;
mod solve;
mod time;

pub use check::check;
pub use decoders::decoders;
pub use editing::editing;
pub use fvs::fvs;
pub use guard::guard;
pub use holding::holding;
pub use network::network;
pub use online::online;
pub use paper::paper;
pub use promises::promises;
pub use solve::solve;
pub use time::time;

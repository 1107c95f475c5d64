//! The C functions of `precoord`. They check and convert arguments, and hold no algorithm.
//!
//! # Safety
//!
//! One contract serves every function. A pointer is NULL, misaligned, or valid for its type and
//! count; what is written overlaps nothing else of the call; and lent memory is left alone, in
//! place, for as long as its handle is used, by one thread at a time.

#![no_std]
#![allow(clippy::missing_safety_doc, reason = "the contract is stated once, above")]
#![allow(clippy::undocumented_unsafe_blocks, reason = "each rests on that contract, or says more")]

mod arguments;
mod building;
mod calendar;
mod checking;
mod fvs;
mod guard;
mod holding;
mod hours;
mod instance;
mod online;
mod publishing;
mod reading;
mod solving;
mod station;
mod status;
mod store;
mod timing;
mod types;
mod working;

pub use building::*;
pub use calendar::*;
pub use checking::*;
pub use fvs::*;
pub use guard::*;
pub use holding::*;
pub use hours::*;
pub use instance::*;
pub use online::*;
pub use publishing::*;
pub use reading::*;
pub use solving::*;
pub use station::*;
pub use status::*;
pub use store::*;
pub use timing::*;
pub use types::*;
pub use working::*;

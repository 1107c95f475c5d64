//! What a reader says besides its result: remarks, questions and refusals.

mod error;
mod question;
mod remarks;

pub use error::{Error, ErrorKind};
pub(crate) use question::{Doubt, Interview, Question, Reply, ask, propose};
pub use remarks::Remark;
pub(crate) use remarks::{Remarks, at_lines};

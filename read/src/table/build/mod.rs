//! The last stage: from the rows and the meanings of the columns to an instance.

pub(crate) mod account;
pub(crate) mod bridging;
pub(crate) mod data;
pub(crate) mod lengths;
pub(crate) mod routes;
pub(crate) mod shape;
pub(crate) mod task_table;
mod timeframes;

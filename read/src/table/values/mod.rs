//! How cells are spelt: lists of tasks, and the words for a start and an end.

pub(crate) mod references;
pub(crate) mod transitions;

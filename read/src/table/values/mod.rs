//! How cells are spelt: numbers, dates, lists of tasks, and the words for a start and an end.

pub(crate) mod moments;
pub(crate) mod numbers;
pub(crate) mod references;
pub(crate) mod timestamps;
pub(crate) mod transitions;
pub(crate) mod zones;

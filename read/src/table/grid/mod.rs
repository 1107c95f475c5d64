//! The first stage: from bytes to a header and rows of cells.

pub(crate) mod cells;
pub(crate) mod delimited;
pub(crate) mod header_line;
pub(crate) mod headers;
pub(crate) mod link_columns;
pub(crate) mod rows;
pub(crate) mod stray_quotes;
pub(crate) mod vocabulary;

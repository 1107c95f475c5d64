//! The second stage: what each column means.

pub(crate) mod agent_column;
pub(crate) mod agents;
pub(crate) mod context;
pub(crate) mod deeds;
pub(crate) mod keys;
pub(crate) mod labels;
pub(crate) mod length_columns;
pub(crate) mod lifecycle;
pub(crate) mod network;
pub(crate) mod ordering;
pub(crate) mod outline;
pub(crate) mod spellings;
pub(crate) mod unused_dates;
pub(crate) mod unused_links;
pub(crate) mod unused_order;
pub(crate) mod values;

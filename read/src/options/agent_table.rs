//! What a table says of each agent, before it is laid on an instance.

use serde::{Deserialize, Serialize};

/// A table with a row for each agent and a column for each trait. The agent `*` gives the defaults.
///
/// ```
/// use precoord_read::{File, Options};
///
/// let agents = "agent,hours,closed\n*,08:00-16:00,\nlab,,10:00-11:00\n";
/// let mut options = Options::default();
/// options.agents = Some(File::new("agents.csv", agents).agents()?.value);
/// let day = File::new("day.csv", "case,agent,minutes\nAnn,ward,20\nAnn,lab,30\n").instance(&options)?.value;
/// assert_eq!(day.working_time(1).hours, Some("08:00-16:00".parse()?));
/// assert_eq!(day.working_time(1).closed, [("10:00".parse()?, "11:00".parse()?)]);
/// # Ok::<(), precoord_read::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct AgentTable {
    pub(crate) rows: Vec<AgentRow>,
}

/// The cells as they are written, since what they mean depends on the instance.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct AgentRow {
    pub(crate) agent: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) hours: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) closed: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) holds: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) takes: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) places: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) weight: String,
}

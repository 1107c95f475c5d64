//! How a file was read, so that the next export can be read in the same way.

use serde::{Deserialize, Serialize};

use super::flags::Parts;
use super::{AgentTable, Options};

const VERSION: u64 = 1;

/// How a file was read. It can be stored with serde, and given to [`File::instance_like`](crate::File::instance_like).
///
/// ```
/// use precoord_read::{File, Options};
///
/// let mut options = Options::default();
/// options.agent_column = Some("where".into());
/// let monday = File::new("monday.csv", "case,where\np1,lab\n");
/// let (_, reading) = monday.instance_like(None, &options)?.value;
/// assert!(reading.options().to_string().starts_with("--agent-column where --case-column case"));
///
/// let tuesday = File::new("tuesday.csv", "case,where\np2,ward\n");
/// let (instance, _) = tuesday.instance_like(Some(&reading), &Options::default())?.value;
/// assert_eq!(instance.owner_name(0), "ward");
/// # Ok::<(), precoord_read::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "Written")]
pub struct KeptReading {
    /// What a person has said, or the cells have proven.
    pub(crate) settled: Options,
    /// What was only the likeliest. Another file may still raise a doubt about it.
    pub(crate) inferred: Options,
    /// It holds until another is given, whether the rest fits or not.
    pub(crate) agents: Option<AgentTable>,
}

impl KeptReading {
    /// The options that read the file in this way.
    pub fn options(&self) -> Options {
        Options { agents: self.agents.clone(), ..self.settled.or(&self.inferred) }
    }

    /// What to try first in the next file. That this one had no such column says nothing of that one,
    /// which may also fill more columns of links.
    pub(crate) fn preferred_beside(&self, flags: &Options) -> Options {
        let mut columns = self.inferred.columns();
        (columns.after_column, columns.before_column) = Default::default();
        columns.task_column = self.inferred.task_column.clone();
        if flags.asks_for_routes() {
            (columns.task_column, columns.start_column) = Default::default();
        }
        columns
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    version: u64,
    settled: Parts,
    inferred: Parts,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    agents: Option<AgentTable>,
}

impl From<KeptReading> for Written {
    fn from(reading: KeptReading) -> Self {
        Self {
            version: VERSION,
            settled: reading.settled.parts(),
            inferred: reading.inferred.parts(),
            agents: reading.agents,
        }
    }
}

impl TryFrom<Written> for KeptReading {
    type Error = String;

    fn try_from(Written { version, settled, inferred, agents }: Written) -> Result<Self, String> {
        let options =
            |parts| Options::of_parts(parts).map_err(|error| format!("in \"reading\": {error}"));
        match version {
            VERSION => {
                Ok(Self { settled: options(settled)?, inferred: options(inferred)?, agents })
            }
            _ => Err(format!("\"reading\" is of version {version}, which needs a later precoord")),
        }
    }
}

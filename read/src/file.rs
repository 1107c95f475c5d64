//! A file, and the things that it can be read as.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result};

use crate::formats::digraph::Graph;
use crate::formats::{agent_table, content, digraph, plans};
use crate::input::{Source, bytes};
use crate::instance::Instance;
use crate::messages::{Error, Remark, Remarks};
use crate::options::{AgentTable, Format, KeptReading, Options};

/// The bytes of a file, and the name by which messages call it. Its extension tells the format, and
/// without one the content does.
///
/// ```no_run
/// use precoord_read::{File, Options};
///
/// let instance = File::open("plan.xlsx")?.instance(&Options::default())?.value;
/// let plans = File::open("plans.json")?.plans(&instance)?.value;
/// # Ok::<(), precoord_read::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct File {
    name: String,
    bytes: Vec<u8>,
}

/// What a [`File`] holds, and what a person should know about how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parsed<T> {
    /// What the file holds.
    pub value: T,
    /// In the order in which they were noticed.
    pub remarks: Vec<Remark>,
}

impl File {
    /// Reads a file of at most 512 MiB.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::of(path.as_ref().display().to_string(), bytes::of_file(path.as_ref()))
    }

    /// Reads a stream of at most 512 MiB to its end.
    pub fn from_reader(name: impl Into<String>, reader: impl Read) -> Result<Self, Error> {
        Self::of(name.into(), bytes::of_stream(reader, 0))
    }

    /// Takes bytes that are at hand.
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), bytes: bytes.into() }
    }

    fn of(name: String, bytes: Result<Vec<u8>>) -> Result<Self, Error> {
        let bytes = bytes.with_context(|| name.clone()).map_err(Error::of_input)?;
        Ok(Self { name, bytes })
    }

    /// The bytes as they came.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Reads an instance. Its precedences are not yet checked for a cycle.
    pub fn instance(self, options: &Options) -> Result<Parsed<Instance>, Error> {
        let Parsed { value: (value, _), remarks } = self.instance_like(None, options)?;
        Ok(Parsed { value, remarks })
    }

    /// Reads an instance as an earlier file was read, as far as `options` do not say otherwise, and says
    /// how it was read. If that reading does not fit this file, there is a warning.
    pub fn instance_like(
        self,
        earlier: Option<&KeptReading>,
        options: &Options,
    ) -> Result<Parsed<(Instance, KeptReading)>, Error> {
        instance_after(self, None, earlier, options)
    }

    /// Reads a table of agents, in CSV or xlsx, for [`Options::agents`].
    pub fn agents(self) -> Result<Parsed<AgentTable>, Error> {
        self.parse(agent_table::parse)
    }

    /// Reads the agents' plans, as `{"agent": ["task", …]}`, alone or under `"plans"`. The result has
    /// every task of the instance once, plan after plan.
    pub fn plans(self, instance: &Instance) -> Result<Parsed<Vec<usize>>, Error> {
        parse_text(self, |source| plans::parse(source, instance))
    }

    /// Reads such plans only to [assign](Instance::assign) each task that has a choice to the agent that plans it.
    pub fn assignment(self, instance: Instance) -> Result<Parsed<Instance>, Error> {
        parse_text(self, |source| plans::assign(source, instance))
    }

    /// Reads a digraph in the PACE 2022 format.
    pub fn graph(self) -> Result<Parsed<Graph>, Error> {
        parse_text(self, digraph::parse)
    }

    /// Reads a whole number for each vertex of a graph.
    pub fn weights(self, graph: &Graph) -> Result<Parsed<Vec<u32>>, Error> {
        parse_text(self, |source| digraph::weights(source, graph.vertices))
    }

    fn parse<T>(
        self,
        parse: impl FnOnce(Vec<u8>, &Remarks) -> Result<T>,
    ) -> Result<Parsed<T>, Error> {
        let remarks = Remarks::default();
        match bytes::unpacked(self.bytes).and_then(|bytes| parse(bytes, &remarks)) {
            Ok(value) => Ok(Parsed { value, remarks: remarks.take() }),
            Err(cause) => Err(Error::new(cause.context(self.name), remarks.take())),
        }
    }
}

/// As [`File::instance_like`], where the instance of the earlier file is known too.
pub fn instance_after(
    file: File,
    former: Option<&Instance>,
    earlier: Option<&KeptReading>,
    options: &Options,
) -> Result<Parsed<(Instance, KeptReading)>, Error> {
    let (format, none) = (Format::of_name(&file.name), KeptReading::default());
    file.parse(|bytes, remarks| {
        content::read(bytes, format, former, earlier.unwrap_or(&none), options, remarks)
    })
}

/// Unpacks and decodes a file for `parse`, and names the file in its errors.
pub fn parse_text<T>(
    file: File,
    parse: impl FnOnce(&Source) -> Result<T>,
) -> Result<Parsed<T>, Error> {
    file.parse(|bytes, remarks| {
        let source = Source::decode(bytes, None)?;
        let parsed = parse(&source);
        remarks.take_over(&source.remarks);
        parsed
    })
}

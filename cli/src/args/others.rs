//! The flags of each command but `solve`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use precoord::{Budget, FvsOptions};

use super::common::{Constrained, Input, Tuning};
use super::values::When;

#[derive(Args)]
pub(crate) struct Tradeoff {
    #[command(flatten)]
    pub(crate) tuning: Tuning,
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
    /// What time it is: no task starts earlier
    #[arg(long, value_name = "T")]
    pub(crate) now: Option<When>,
    /// Also draw the curve
    #[arg(short, long, value_name = "CHART.svg")]
    pub(crate) output: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) input: Input,
}

#[derive(Args)]
pub(crate) struct Check {
    /// The most work for the exponential part; past it the verdict is "undecided"
    #[arg(long, value_name = "STEPS", default_value_t = Budget::DEFAULT.0)]
    pub(crate) budget: u64,
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) subject: Constrained,
}

#[derive(Args)]
pub(crate) struct Merge {
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) subject: Constrained,
    /// Each agent's tasks in order, as {"agent": ["task", …]}, alone or under "plans"
    #[arg(value_name = "PLANS.json", help_heading = None)]
    pub(crate) plans: PathBuf,
}

#[derive(Args)]
pub(crate) struct Draw {
    /// The picture: .svg, or .dot for Graphviz; without it, SVG goes to standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// Draw the agent dependency graph, not the tasks; so does --agents without a file
    #[arg(long)]
    pub(crate) agent_graph: bool,
    /// Draw this agent's lane, and of the others only the tasks next to its own
    #[arg(long, value_name = "NAME", conflicts_with_all = ["agent_graph", "plans"])]
    pub(crate) agent: Option<String>,
    /// Draw the instance without the solution, and below it with
    #[arg(long, requires = "with", conflicts_with = "agent_graph")]
    pub(crate) compare: bool,
    /// Draw when the tasks run under these plans, as a Gantt chart
    #[arg(long, value_name = "PLANS.json", conflicts_with_all = ["agent_graph", "compare"])]
    pub(crate) plans: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) subject: Constrained,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Target {
    /// NAME.csv: a sheet for people, with a row for each task
    Csv,
    /// NAME.brief: the bytes to send to a station
    Brief,
    /// NAME.h: the same bytes for firmware, with a constant for each task and peer
    C,
}

#[derive(Args)]
#[command(mut_arg("with", |with| with.required(true)))]
pub(crate) struct Export {
    /// What to write for each agent
    #[arg(long, value_enum)]
    pub(crate) to: Target,
    /// Where the files go; it is made if it is missing
    #[arg(short, long, value_name = "FOLDER")]
    pub(crate) output: PathBuf,
    #[command(flatten)]
    pub(crate) subject: Constrained,
}

#[derive(Args)]
pub(crate) struct Status {
    /// The solution that the agents work by
    #[arg(long, value_name = "SOLUTION.json")]
    pub(crate) with: PathBuf,
    /// A folder with each station's latest *.report, or a file {"finished": [task, …], "running": {task: start}}
    #[arg(long, value_name = "PATH")]
    pub(crate) progress: PathBuf,
    /// What time it is, to find the promises that an overrun has put at risk
    #[arg(long, value_name = "T")]
    pub(crate) now: Option<When>,
    /// List each agent's tasks and every consequence, however many lines they take
    #[arg(long)]
    pub(crate) all: bool,
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) input: Input,
}

#[derive(Args)]
pub(crate) struct Convert {
    /// Print the flags that say how the file was read, in place of the instance
    #[arg(long = "flags", conflicts_with = "output")]
    pub(crate) print_flags: bool,
    /// Write to a file
    #[arg(short, long, value_name = "OUT.json")]
    pub(crate) output: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) input: Input,
}

#[derive(Args)]
pub(crate) struct Show {
    /// What a station or a coordinator wrote; - for standard input
    pub(crate) file: PathBuf,
    /// A solution of its lineage, for the names of tasks and agents
    #[arg(long, value_name = "SOLUTION.json")]
    pub(crate) with: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Fvs {
    /// A digraph in the PACE 2022 format; - for standard input
    pub(crate) graph: PathBuf,
    /// Vertices, from 1, that must not be taken
    #[arg(long, value_name = "VERTEX,…", value_delimiter = ',')]
    pub(crate) blackout: Vec<u32>,
    /// A file with a whole number for each vertex: what taking it costs
    #[arg(long, value_name = "FILE")]
    pub(crate) weights: Option<PathBuf>,
    /// How hard the local search tries; 0 is the plain greedy
    #[arg(long, value_name = "N", default_value_t = FvsOptions::default().effort)]
    pub(crate) effort: u32,
    /// Another seed gives another search; the same one, the same result
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(crate) seed: u64,
}

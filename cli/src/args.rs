//! The command line.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{Arg, ArgGroup, Args, Parser, Subcommand, ValueEnum};
use precoord::{Budget, FvsOptions, SearchOptions};
use precoord_read::Moment;
use precoord_read::shared::{BILLION, decimal};

use crate::read_flags::{READING, ReadFlags, hidden_from_short_help};

/// Finds deadlocks between agents that plan alone, and the rules that prevent them.
#[derive(Parser)]
#[command(
    name = "precoord",
    version,
    after_help = "\
Examples:
  precoord check clinic.json                      can the agents deadlock?
  precoord solve clinic.json -o rules.json        rules that prevent it
  precoord check clinic.json --with rules.json    confirm them
  precoord draw clinic.json -o clinic.svg         see the deadlock

Exit codes: 0 fine, 1 deadlock, broken rule or missed deadline, 2 bad input or usage, 3 undecided."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Compute rules under which every agent may plan alone
    #[command(
        after_help = "--help has all flags, and examples.",
        after_long_help = "\
Examples:
  precoord solve clinic.json
  precoord solve log.xes --agent radiology
  precoord solve shop.jsp --slack 25% -o rules.json
  precoord solve day.csv --release-column arrives --due-column due
  precoord solve log.csv --effort 1000 --time-limit 60 -o rules.json
  precoord solve today.csv --keep rules.json --urgent p17.1 -o rules.json
  precoord solve today.csv --keep rules.json --progress reports --now 10:30 -o rules.json"
    )]
    Solve(Box<Solve>),
    /// Show how much freedom each of a range of deadlines leaves
    #[command(after_help = "\
Examples:
  precoord tradeoff shop.jsp
  precoord tradeoff shop.jsp --effort 2 -o chart.svg")]
    Tradeoff(Tradeoff),
    /// Say whether some plans of the agents can deadlock, and show such plans
    #[command(after_help = "\
Examples:
  precoord check clinic.json
  precoord check clinic.json --with rules.json --json")]
    Check(Check),
    /// Merge the plans that the agents made into one order, with start times
    #[command(after_help = "\
Examples:
  precoord merge clinic.json plans.json --with rules.json
  precoord check clinic.json --json | precoord merge clinic.json -")]
    Merge(Merge),
    /// Draw the tasks, the rules and any deadlock, as SVG or Graphviz
    #[command(after_help = "\
Examples:
  precoord draw clinic.json -o clinic.svg
  precoord draw clinic.json --with rules.json --compare -o cure.svg
  precoord draw clinic.json --with rules.json --agent lab -o lab.svg
  precoord draw clinic.json --agent-graph -o agents.dot
  precoord draw shop.jsp --plans rules.json -o gantt.svg")]
    Draw(Draw),
    /// Write a file for each agent: a sheet for its planner, or a brief for its controller
    #[command(after_help = "\
Examples:
  precoord export clinic.json --with rules.json --to csv -o sheets
  precoord export clinic.json --with rules.json --to c -o briefs
  precoord export clinic.json --with rules.json --to brief -o briefs")]
    Export(Export),
    /// Say how far each agent is, and name whatever needs a person
    #[command(after_help = "\
Examples:
  precoord status clinic.csv --with rules.json --progress reports
  precoord status clinic.csv --with rules.json --progress progress.json --now 10:30 --json

Exit codes: 0 fine, 1 something needs a person, 2 bad input or usage.")]
    Status(Status),
    /// Write the instance as it was understood, in JSON
    #[command(after_help = "\
Examples:
  precoord convert plan.xlsx -o plan.json
  precoord convert log.csv --flags
  precoord convert shops.txt --shop la01")]
    Convert(Convert),
    /// Print a brief, a report, a status or an image
    #[command(after_help = "\
Examples:
  precoord show briefs/ward.brief
  precoord show reports/ward.report --with rules.json")]
    Show(Show),
    /// Print a small feedback vertex set of a digraph, one vertex a line
    #[command(after_help = "\
Examples:
  precoord fvs network.graph
  precoord fvs network.graph --blackout 3,7 --effort 0")]
    Fvs(Fvs),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(precoord completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Cli {
    /// `draw --agents` without a file is the older name of `--agent-graph`.
    pub(crate) fn of_arguments() -> Self {
        let words = Vec::from_iter(std::env::args_os());
        Self::try_parse_from(&words).unwrap_or_else(|error| {
            let is_lacking = matches!(
                error.kind(),
                ErrorKind::InvalidValue | ErrorKind::MissingRequiredArgument
            );
            if !is_lacking || words.get(1).is_none_or(|command| command != "draw") {
                error.exit();
            }
            let renamed =
                |word: OsString| if word == "--agents" { "--agent-graph".into() } else { word };
            Self::parse_from(words.into_iter().map(renamed))
        })
    }
}

#[derive(Args)]
#[command(mut_args = hidden_from_short_help)]
pub(crate) struct Input {
    /// The instance: JSON, CSV, xlsx, XES, a job shop or a digraph; - for standard input
    #[arg(help_heading = None)]
    pub(crate) file: PathBuf,
    /// A table with a row for each agent, or * for all, and the columns agent, places, holds, takes, hours, closed and weight. A stored
    /// solution keeps it until another is given
    #[arg(long, value_name = "FILE", help_heading = READING)]
    pub(crate) agents: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) flags: ReadFlags,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Method {
    /// Local search, then freeing every needless pair: the most freedom
    Search,
    /// The paper's DP*: depth partitioning for a feedback vertex set of agents
    DpStar,
    /// Depth partitioning for every agent
    Dp,
}

/// The flags that `solve -h` shows, each with a help that fits one line.
const USUAL_FLAGS: [(&str, &str); 9] = [
    ("file", "A table, a log, a job shop or JSON; - for standard input"),
    ("output", "Store the rules, as in rules.json"),
    ("json", "Print JSON"),
    ("agent", "Print the rules of this agent only"),
    ("deadline", "Have all done by then, as in 8h or 16:30"),
    ("slack", "Or this much after the best schedule, as in 25%"),
    ("keep", "Update this solution; old plans stay valid"),
    ("urgent", "Put these tasks first"),
    ("progress", "Say what is finished and running"),
];

fn with_short_help(flag: Arg) -> Arg {
    match USUAL_FLAGS.iter().find(|(id, _)| flag.get_id() == id) {
        Some((_, short)) => {
            let long = flag.get_help().cloned().unwrap_or_default();
            flag.long_help(long).help(short)
        }
        None => flag.hide_short_help(true),
    }
}

#[derive(Args)]
#[command(mut_args = with_short_help)]
pub(crate) struct Solve {
    /// How to find the rules
    #[arg(long, value_enum, default_value = "search", conflicts_with = "keep")]
    pub(crate) method: Method,
    #[command(flatten)]
    pub(crate) tuning: Tuning,
    /// Stop after this long, as Ctrl-C does; the search then prints its best so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(crate) time_limit: Option<Duration>,
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
    /// Print the rules of this agent only
    #[arg(long, value_name = "NAME", conflicts_with_all = ["json", "all"])]
    pub(crate) agent: Option<String>,
    /// Print all rules, however many screens they fill
    #[arg(long)]
    pub(crate) all: bool,
    /// Write all rules to a file; a name that ends in .json, or that of a solution, implies --json
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) time: Time,
    #[command(flatten)]
    pub(crate) online: Online,
    #[command(flatten)]
    pub(crate) input: Input,
}

impl Solve {
    /// Names a flag that would have no effect. Clap would waive a `requires` beside any flag that conflicts with the required one.
    pub(crate) fn ensure_each_flag_counts(&self) -> anyhow::Result<()> {
        let (online, tuning) = (&self.online, &self.tuning);
        let keep = ("--keep", online.keep.is_some());
        let old = ("--keep or --supersede", online.old_solution().is_some());
        let progress = ("--progress", online.progress.is_some());
        let needs = [
            ("--urgent", !online.urgent.is_empty(), old),
            ("--allow-late", online.allow_late, old),
            ("--progress", online.progress.is_some(), old),
            ("--allow-tightening", online.allow_tightening, keep),
            ("--free-rules", online.free_rules, keep),
            ("--done", !online.done.is_empty(), progress),
            ("--redo", !online.redo.is_empty(), progress),
        ];
        for (flag, is_given, (needed, is_there)) in needs {
            anyhow::ensure!(!is_given || is_there, "{flag} has an effect only with {needed}");
        }
        // Released scripts give one set of flags to all methods.
        if self.method != Method::Search && (tuning.effort.is_some() || tuning.seed.is_some()) {
            crate::output::tell(
                "warning: dp and dp-star do not search, so --effort and --seed count only where agents or places are chosen",
            );
        }
        Ok(())
    }
}

#[derive(Args)]
pub(crate) struct Tuning {
    /// How hard the search tries; its work grows in proportion, and from 40 on uses several cores [default: 10]
    #[arg(long, value_name = "N")]
    effort: Option<u32>,
    /// Another seed gives another search; the same one, the same result
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl Tuning {
    pub(crate) fn options(&self) -> SearchOptions {
        let usual = SearchOptions::default();
        usual
            .with_effort(self.effort.unwrap_or(usual.effort))
            .with_seed(self.seed.unwrap_or(usual.seed))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Finishing in time")]
pub(crate) struct Time {
    /// Guarantee that all is done by then, whatever the agents choose: 480, 8h, 7:30 or a date
    #[arg(long, value_name = "T", conflicts_with = "method")]
    pub(crate) deadline: Option<When>,
    /// Set the deadline this much after the earliest finish found, or after the plans of --from: 25%
    #[arg(long, value_name = "PERCENT", value_parser = per_mille, conflicts_with_all = ["deadline", "method"])]
    pub(crate) slack: Option<u32>,
    /// Start from these plans, which stay legal
    #[arg(long, value_name = "PLANS.json", conflicts_with_all = ["keep", "method"])]
    pub(crate) from: Option<PathBuf>,
    /// What time it is: what has not started by then starts no earlier
    #[arg(long, value_name = "T")]
    pub(crate) now: Option<When>,
}

impl Time {
    pub(crate) fn has_deadline(&self) -> bool {
        self.deadline.is_some() || self.slack.is_some()
    }

    pub(crate) fn is_asked(&self) -> bool {
        self.has_deadline() || self.from.is_some()
    }
}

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
#[command(next_help_heading = "Changing a solution that is in use")]
#[command(group(ArgGroup::new("old").args(["keep", "supersede"])))]
pub(crate) struct Online {
    /// Keep this solution's order among its tasks; admit the new tasks and retire the missing
    #[arg(long, value_name = "OLD_SOLUTION.json", conflicts_with_all = ["effort", "seed"])]
    pub(crate) keep: Option<PathBuf>,
    /// Tasks that, with their routes, wait for no other task unless their precedences say so
    #[arg(long, value_name = "TASK,…")]
    pub(crate) urgent: Vec<String>,
    /// Order old tasks where the new precedences or the promises leave no other way, and place a route anew whose times have changed
    #[arg(long)]
    pub(crate) allow_tightening: bool,
    /// Where a due time cannot be kept, go on with the nearest promise, and warn
    #[arg(long)]
    pub(crate) allow_late: bool,
    /// Also free the old rules that are no longer needed
    #[arg(long)]
    pub(crate) free_rules: bool,
    /// Solve afresh, but as the next revision of this solution and with its ids, so that running
    /// stations take the result
    #[arg(long, value_name = "OLD_SOLUTION.json", conflicts_with = "keep")]
    pub(crate) supersede: Option<PathBuf>,
    /// How far the work is: a folder with each station's latest *.report, or a file
    /// {"finished": [task, …], "running": {task: start}}
    #[arg(long, value_name = "PATH")]
    pub(crate) progress: Option<PathBuf>,
    /// Tasks in doubt or failed that a person knows to be done; an agent stands for all of its own
    #[arg(long, value_name = "TASK,…")]
    pub(crate) done: Vec<String>,
    /// Tasks in doubt or failed that are still to be done; an agent stands for all of its own. Also
    /// a task that was called finished by mistake, or has come back as new work
    #[arg(long, value_name = "TASK,…")]
    pub(crate) redo: Vec<String>,
    /// Begin a new lineage that the stations of this solution go on with, as on the next morning
    #[arg(long, value_name = "OLD_SOLUTION.json", conflicts_with = "old")]
    pub(crate) succeed: Option<PathBuf>,
    /// Begin a lineage of its own, such as one a day, even where the instance is the same
    #[arg(long, value_name = "LABEL", conflicts_with_all = ["keep", "supersede"])]
    pub(crate) lineage: Option<String>,
}

impl Online {
    pub(crate) fn old_solution(&self) -> Option<&Path> {
        self.keep.as_deref().or(self.supersede.as_deref())
    }
}

#[derive(Args)]
pub(crate) struct Constrained {
    /// A solution whose rules the agents hold
    #[arg(long, value_name = "SOLUTION.json")]
    pub(crate) with: Option<PathBuf>,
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

/// The value of `--deadline` or `--now`.
#[derive(Clone, Copy)]
pub(crate) struct When {
    pub(crate) moment: Moment,
    pub(crate) names_days: bool,
}

impl std::str::FromStr for When {
    type Err = precoord_read::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(Self { moment: text.parse()?, names_days: precoord_read::shared::names_days(text) })
    }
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

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok();
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "expected seconds, such as 30 or 0.5".into())
}

fn per_mille(text: &str) -> Result<u32, &'static str> {
    // A bare 0.25 could be meant either way.
    let percent = text.strip_suffix('%').or((text == "0").then_some(text)).and_then(decimal);
    percent
        .and_then(|percent| (percent / (BILLION / 10)).try_into().ok())
        .ok_or("expected a percentage, such as 25%")
}

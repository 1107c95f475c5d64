//! The flags of `solve`, and which of them need each other.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Arg, ArgGroup, Args, ValueEnum};

use super::common::{Input, Tuning};
use super::values::{When, per_mille, seconds};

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

//! The command line: its commands, and their examples.

mod common;
mod others;
mod solve;
mod values;

use std::ffi::OsString;

use clap::error::ErrorKind;
use clap::{Parser, Subcommand};

pub(crate) use common::{Constrained, Input};
pub(crate) use others::{Check, Convert, Draw, Export, Fvs, Merge, Show, Status, Target, Tradeoff};
pub(crate) use solve::{Method, Solve};
pub(crate) use values::When;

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

//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::Parser;
use jiff::civil::DateTime;

pub(crate) const PASSWORD_VARIABLE: &str = "PRECOORD_PASSWORD";

/// Coordinates stations through an MQTT broker: it takes their reports and the table's changes, and sends their briefs.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  precoord-gateway day.csv --keep rules.json --broker mqtt://localhost
  precoord-gateway day.csv --keep rules.json --broker mqtts://broker.example --user gateway --password-file secret"
)]
pub(crate) struct Args {
    /// The instance. It is read as the solution remembers
    pub(crate) file: PathBuf,
    /// The solution, which each round replaces. Make the first with `precoord solve -o`
    #[arg(long, value_name = "SOLUTION.json")]
    pub(crate) keep: PathBuf,
    /// A table of agents to follow, in place of the one that the solution remembers
    #[arg(long, value_name = "FILE")]
    pub(crate) agents: Option<PathBuf>,
    /// mqtt://HOST[:PORT], or mqtts:// for TLS
    #[arg(long, value_name = "URL")]
    pub(crate) broker: String,
    /// The certificates by which to trust the broker, in place of the system's
    #[arg(long, value_name = "FILE.pem")]
    pub(crate) ca: Option<PathBuf>,
    /// The name to log in with. The password comes from --password-file, or else from PRECOORD_PASSWORD
    #[arg(long, value_name = "NAME")]
    pub(crate) user: Option<String>,
    /// A file whose first line is the password
    #[arg(long, value_name = "FILE", requires = "user")]
    pub(crate) password_file: Option<PathBuf>,
    /// Where the latest reports are kept, for `precoord status` and `precoord solve --progress`
    #[arg(long, value_name = "FOLDER", default_value = "reports")]
    pub(crate) reports: PathBuf,
    /// Where the latest briefs are written
    #[arg(long, value_name = "FOLDER", default_value = "briefs")]
    pub(crate) briefs: PathBuf,
    /// Also write a sheet for each department
    #[arg(long, value_name = "FOLDER")]
    pub(crate) sheets: Option<PathBuf>,
    /// For how long the table must stand unchanged before rows or links count as gone
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds)]
    pub(crate) settle: Duration,
    /// When the time 0 was, if the file has no dates or times of day: 2026-03-17T08:00
    #[arg(long, value_name = "DATE")]
    pub(crate) began: Option<DateTime>,
    /// Order old tasks where the new precedences or the promises leave no other way
    #[arg(long)]
    pub(crate) allow_tightening: bool,
    /// Where a due time cannot be kept, go on with the nearest promise, and warn
    #[arg(long)]
    pub(crate) allow_late: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    const A_DAY: f64 = 86_400.0;
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok();
    seconds
        .filter(|seconds| (0.0..=A_DAY).contains(seconds))
        .map(Duration::from_secs_f64)
        .ok_or("expected seconds, such as 5 or 0.5")
}

//! Shows what a command is doing, and ends it soon after it is told to.
//!
//! Only the search can stop by itself. So a second thread watches for signals and the time limit,
//! and ends the process if the work does not. It never does so while a file is being replaced.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{process, thread};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use precoord_host::Watch;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::Exit;

const TICK: Duration = Duration::from_millis(20);
const QUIET_START: Duration = Duration::from_millis(700);
/// How long a command that was told to stop may take to get its result ready.
const GRACE: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    Working,
    /// The result is going to a pipe or a terminal, whose reader sets the pace.
    Streaming,
    Written,
}

static STAGE: Mutex<Stage> = Mutex::new(Stage::Working);
static IS_STOPPING: AtomicBool = AtomicBool::new(false);
static LINE: LazyLock<ProgressBar> = LazyLock::new(|| {
    let style = ProgressStyle::with_template("{spinner} {elapsed:>3}  {wide_msg}");
    ProgressBar::hidden().with_style(style.unwrap_or(ProgressStyle::default_spinner()))
});

#[derive(Default)]
pub(crate) struct Terms {
    pub(crate) time_limit: Option<Duration>,
    /// Whether the work has a safe result at any time, which is worth the wait after Ctrl-C.
    pub(crate) is_anytime: bool,
}

pub(crate) fn start(terms: Terms) -> io::Result<()> {
    let signals = Signals::default();
    signal_hook::flag::register(SIGINT, Arc::clone(&signals.is_interrupted))?;
    signal_hook::flag::register(SIGTERM, Arc::clone(&signals.is_terminated))?;
    IS_STOPPING.store(terms.time_limit == Some(Duration::ZERO), Ordering::Relaxed);
    phase("reading");
    thread::Builder::new().spawn(move || watch(&terms, &signals)).map(drop)
}

/// Says on a terminal what is being done now.
pub(crate) fn phase(doing: &str) {
    LINE.set_message(doing.to_owned());
}

/// Lets the libraries show their progress, and tells them when to stop.
pub(crate) struct Terminal;

impl Watch for Terminal {
    fn progress(&self, doing: &str) {
        let hint = if doing.starts_with("searching") { "; Ctrl-C stops here" } else { "" };
        phase(&format!("{doing}{hint}"));
    }

    fn should_stop(&self) -> bool {
        IS_STOPPING.load(Ordering::Relaxed)
    }
}

/// Runs `print` with the line of progress out of its way.
pub(crate) fn aside(print: impl FnOnce()) {
    LINE.suspend(print);
}

/// Ends the line of progress. The process is not ended while the guard lives.
pub(crate) fn conclude() -> MutexGuard<'static, Stage> {
    let stage = stage();
    LINE.finish_and_clear();
    stage
}

fn stage() -> MutexGuard<'static, Stage> {
    STAGE.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
struct Signals {
    is_interrupted: Arc<AtomicBool>,
    is_terminated: Arc<AtomicBool>,
}

fn watch(terms: &Terms, signals: &Signals) {
    let (started, mut interrupted_at) = (Instant::now(), None);
    let mut is_shown = false;
    loop {
        thread::sleep(TICK);
        let now = started.elapsed();
        if signals.is_terminated.load(Ordering::Relaxed) {
            let _stage = conclude();
            let _ = signal_hook::low_level::emulate_default_handler(SIGTERM);
        }
        let is_new = signals.is_interrupted.swap(false, Ordering::Relaxed);
        if is_new && (!terms.is_anytime || interrupted_at.replace(now).is_some())
            || interrupted_at.is_some_and(|at| now > at + GRACE)
        {
            end("interrupted", Exit::Interrupted);
        }
        let overtime = terms.time_limit.and_then(|limit| now.checked_sub(limit));
        if overtime > Some(GRACE) && *stage() == Stage::Working {
            end("the time limit ran out before a result was ready", Exit::Undecided);
        }
        IS_STOPPING.fetch_or(interrupted_at.is_some() || overtime.is_some(), Ordering::Relaxed);

        let _stage = stage();
        if now > QUIET_START && !LINE.is_finished() {
            if !std::mem::replace(&mut is_shown, true) {
                LINE.set_draw_target(ProgressDrawTarget::stderr());
            }
            LINE.tick();
        }
    }
}

fn end(cause: &str, exit: Exit) {
    let stage = conclude();
    let outcome = match *stage {
        Stage::Working => "nothing written",
        Stage::Streaming => "the output is incomplete",
        Stage::Written => return,
    };
    let _ = writeln!(io::stderr(), "stopped: {cause}; {outcome}");
    process::exit(exit as i32);
}

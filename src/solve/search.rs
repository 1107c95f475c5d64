//! The anytime search: its phases, and the work that each may take.
//!
//! Each phase works in pieces, and leaves a coordinated order after every one of them. Whether a
//! phase is over depends on the work counted, never on how the caller cuts it into steps.

use core::fmt;

use super::annealing::Annealing;
use super::split_search::SplitSearch;
use super::trading::Trading;
use super::{FEW_AGENTS, Freeing, Piece, Scope};
use crate::check::{Budget, CheckSpace, Checker, Finding};
use crate::coordination::Coordination;
use crate::random::Random;
use crate::task_graph::{Ordered, TaskGraph};

/// For asking whether the instance needs any constraint.
const CHECK_WORK: u64 = 300_000_000;
/// For a sweep of freeing, per unit of effort.
const SWEEP_WORK: u64 = 25_000_000;
/// A sweep counts this much more effort, so that it ends on modest instances even at effort 0.
const SWEEP_BASE_EFFORT: u64 = 10;
/// With more tasks, a sweep that is not cheap would not end anyway, so it gets an eighth.
const SWEEP_TASKS: usize = 30_000;
/// Per task and unit of effort, trading goes on this long after a gain. Tasks past
/// `TRADING_TASKS` do not count, as the timeline leaves large instances little to gain.
const TRADING_PATIENCE: usize = 2_000;
const TRADING_TASKS: usize = 130;
/// Trading ends at this many times its patience.
const TRADING_ROUNDS: u64 = 6;

/// How hard [`Coordination::search`] tries.
///
/// ```
/// let thorough = precoord::SearchOptions::default().with_effort(100).with_seed(7);
/// assert_eq!(thorough.effort, 100);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SearchOptions {
    /// Scales the work. 10 is the default; 0 only frees the needless pairs of DP*.
    pub effort: u32,
    /// The same instance, effort and seed give the same result on every target, however the
    /// work is cut into steps.
    pub seed: u64,
    /// Whether to search for a better feedback vertex set where one is all that DP* needs, and
    /// there are more than 32 agents. A constant `false` lets the linker drop that code.
    pub improves_fvs: bool,
}

impl Default for SearchOptions {
    fn default() -> Self {
        Self { effort: 10, seed: 0, improves_fvs: true }
    }
}

impl SearchOptions {
    /// Sets [`effort`](Self::effort).
    #[must_use]
    pub const fn with_effort(mut self, effort: u32) -> Self {
        self.effort = effort;
        self
    }

    /// Sets [`seed`](Self::seed).
    #[must_use]
    pub const fn with_seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Sets [`improves_fvs`](Self::improves_fvs).
    #[must_use]
    pub const fn with_improves_fvs(mut self, improves_fvs: bool) -> Self {
        self.improves_fvs = improves_fvs;
        self
    }
}

/// Where a [`Search`] stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The added pairs of the best solution so far, each times its agent's [weight](TaskGraph::set_weight). It never rises.
    pub added: u64,
    /// A rough share of the work done, from 0 to 100.
    pub percent: u32,
    /// Whether further steps would do nothing.
    pub is_finished: bool,
    /// Whether it is proven that no added pair can be freed.
    pub is_minimal: bool,
}

/// A search under way. The coordination always holds the best solution so far, which is safe, so
/// the search may be dropped at any time.
///
/// A solution is safe only as a whole. Read the rules of all agents between the same two steps:
/// one agent's rules from before a step and another's from after it can deadlock.
///
/// ```
/// # use precoord::{Budget, Coordination, Limits, SearchOptions, TaskGraph};
/// # let mut memory = [0; Limits::CONTROLLER.words()];
/// # let mut coordination = Coordination::new(TaskGraph::new(Limits::CONTROLLER, &mut memory)?);
/// let mut search = coordination.search(SearchOptions::default());
/// while !search.step(Budget(10_000)).is_finished {
///     // The rest of the control loop, which may read all rules from `search.coordination()`.
/// }
/// assert!(search.progress().is_minimal);
/// # Ok::<(), precoord::Error>(())
/// ```
#[must_use = "until it is stepped or finished, the rules are only those of DP*"]
pub struct Search<'c, 'a> {
    coordination: &'c mut Coordination<'a>,
    effort: u32,
    random: Random,
    phase: Phase,
    work_in_phase: u64,
    added: u64,
}

/// In the order they run.
enum Phase {
    /// Is any constraint needed?
    Check(Checker, Option<SplitsHook>),
    Splits(Option<SplitSearch>, SplitsHook),
    Anneal(Annealing),
    Free(Freeing),
    Trade {
        trading: Trading,
        give_up_at: u64,
    },
    FreeAgain(Freeing),
    Done {
        is_minimal: bool,
    },
}

/// Called through a pointer, so that it is linked only if asked for.
type SplitsHook = fn(&mut Search) -> Piece;

fn improve_splits(search: &mut Search) -> Piece {
    let graph = &mut search.coordination.graph;
    let Phase::Splits(splits, _) = &mut search.phase else {
        return Piece { is_last: true, ..Piece::default() };
    };
    let splits =
        splits.get_or_insert_with(|| SplitSearch::start(graph, search.effort, search.random));
    splits.advance(graph, search.added)
}

/// # Solving
impl<'a> Coordination<'a> {
    /// Runs [`dp_star`](Self::dp_star), and returns a search that improves on it step by step.
    ///
    /// It anneals an order of the tasks, frees every pair that can be freed, and trades pairs for
    /// fewer others. When it has finished, an instance that was coordinated has no constraint.
    #[inline(always)] // So that a constant `improves_fvs` of false links no local search.
    pub fn search(&mut self, options: SearchOptions) -> Search<'_, 'a> {
        let is_one_set = self.split_agents() == 1 && self.graph.tasks.agent_count > FEW_AGENTS;
        let hook = (options.improves_fvs && is_one_set).then_some(improve_splits as SplitsHook);
        let TaskGraph { tasks, scratch, .. } = &mut self.graph;
        let checker = Checker::start(tasks, &mut CheckSpace::claim(scratch, tasks.len()));
        Search {
            added: self.graph.added_cost(),
            coordination: self,
            effort: options.effort,
            random: Random::new(options.seed),
            phase: Phase::Check(checker, hook),
            work_in_phase: 0,
        }
    }
}

impl<'a> Search<'_, 'a> {
    /// Works until `budget` is spent or the search is finished.
    ///
    /// It overshoots by one piece of work at most, and does one even with a budget of 0. A piece
    /// is a few thousand steps, a few passes over the instance, or in two places as much as DP*.
    pub fn step(&mut self, budget: Budget) -> Progress {
        let mut work = 0;
        while !matches!(self.phase, Phase::Done { .. }) {
            work += self.advance() as u64;
            if work >= budget.0 {
                break;
            }
        }
        self.progress()
    }

    /// Steps to the end.
    pub fn finish(mut self) -> Progress {
        self.step(Budget(u64::MAX))
    }

    /// Where the search stands.
    pub fn progress(&self) -> Progress {
        Progress {
            added: self.added,
            percent: match &self.phase {
                Phase::Check(..) | Phase::Splits(..) => 0,
                Phase::Anneal(annealing) => annealing.percent() * 3 / 4,
                Phase::Free(_) => 75,
                Phase::Trade { .. } => 85,
                Phase::FreeAgain(_) => 95,
                Phase::Done { .. } => 100,
            },
            is_finished: matches!(self.phase, Phase::Done { .. }),
            is_minimal: matches!(self.phase, Phase::Done { is_minimal: true }),
        }
    }

    /// The best solution so far.
    pub fn coordination(&self) -> &Coordination<'a> {
        self.coordination
    }

    /// Does one piece of work, and returns how much that was.
    fn advance(&mut self) -> usize {
        let (graph, effort) = (&mut self.coordination.graph, u64::from(self.effort));
        let piece = match &mut self.phase {
            Phase::Check(checker, _) => {
                let TaskGraph { tasks, orders, scratch, .. } = graph;
                let inherited = Ordered { tasks, order: &orders.inherited };
                let (finding, work) =
                    checker.advance(inherited, None, &mut CheckSpace::resume(scratch, tasks.len()));
                let is_needless = finding == Finding::Coordinated;
                if is_needless {
                    graph.clear_constraints();
                }
                let is_last = finding != Finding::NotYet || self.work_in_phase >= CHECK_WORK;
                Piece { work, gain: if is_needless { self.added } else { 0 }, is_last }
            }
            &mut Phase::Splits(_, hook) => hook(self),
            Phase::Anneal(annealing) => annealing.advance(graph, self.added),
            Phase::Free(freeing) | Phase::FreeAgain(freeing) => {
                let piece = freeing.advance(graph);
                let allowed =
                    if graph.tasks.len() > SWEEP_TASKS { SWEEP_WORK / 8 } else { SWEEP_WORK };
                let is_spent = self.work_in_phase >= allowed * (effort + SWEEP_BASE_EFFORT);
                Piece { is_last: piece.is_last || is_spent, ..piece }
            }
            Phase::Trade { trading, give_up_at } => {
                let patience =
                    (TRADING_PATIENCE * graph.tasks.len().min(TRADING_TASKS)) as u64 * effort;
                let piece = trading.advance(graph, &mut self.random);
                if piece.gain > 0 || self.work_in_phase == 0 {
                    *give_up_at = (self.work_in_phase + patience).min(TRADING_ROUNDS * patience);
                }
                Piece { is_last: self.work_in_phase >= *give_up_at, ..piece }
            }
            Phase::Done { .. } => Piece::default(),
        };
        self.added -= piece.gain;
        self.work_in_phase += piece.work as u64;
        if piece.is_last {
            self.begin_next_phase();
        }
        piece.work
    }

    fn begin_next_phase(&mut self) {
        let graph = &mut self.coordination.graph;
        self.work_in_phase = 0;
        match &self.phase {
            _ if self.added == 0 => self.phase = Phase::Done { is_minimal: true },
            Phase::Check(_, Some(hook)) if self.effort > 0 => {
                self.phase = Phase::Splits(None, *hook)
            }
            Phase::Check(..) | Phase::Splits(..) if self.effort > 0 => {
                self.phase =
                    Phase::Anneal(Annealing::start(graph, self.effort, self.random.next()));
            }
            Phase::Anneal(_) => self.phase = Phase::Free(Freeing::start(graph, Scope::AllPairs)),
            Phase::Free(freeing) if freeing.is_over() => {
                self.phase = Phase::Trade { trading: Trading::start(graph), give_up_at: 0 };
            }
            Phase::Free(freeing) | Phase::FreeAgain(freeing) => {
                self.phase = Phase::Done { is_minimal: freeing.has_proved_minimal() };
            }
            _ => self.phase = Phase::FreeAgain(Freeing::start(graph, Scope::AllPairs)),
        }
    }
}

impl fmt::Debug for Search<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search").field("progress", &self.progress()).finish_non_exhaustive()
    }
}

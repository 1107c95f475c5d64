//! The solvers. Each has a function of its own, so that firmware links only those it calls.

use precoord::{Budget, Coordination, SearchOptions};

use crate::arguments::output;
use crate::instance::{Header, Searching};
use crate::status::run;
use crate::{Instance, Status};

/// Where a search stands.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// The added pairs of the best solution so far, each times its agent's weight. It never rises.
    pub added: u64,
    /// A rough share of the work done, from 0 to 100.
    pub percent: u32,
    /// Whether further steps would do nothing.
    pub is_finished: bool,
    /// Whether it is proven that no added pair can be freed.
    pub is_minimal: bool,
}

/// Depth partitioning (DP): every agent does its tasks by rising depth. Stage: ready.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_depth_partition(instance: *mut Instance) -> Status {
    run(|| unsafe { Header::ready(instance) }.map(Coordination::depth_partition))
}

/// DP*: depth partitioning for only as many agents as it takes. Stage: ready.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_dp_star(instance: *mut Instance) -> Status {
    run(|| unsafe { Header::ready(instance) }.map(Coordination::dp_star))
}

/// From ready to searching. Runs DP*, so the rules are safe from here on.
///
/// The same instance, effort and seed give the same result on every target.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_search_start(
    instance: *mut Instance,
    effort: u32,
    seed: u64,
) -> Status {
    run(|| unsafe { start_search(instance, effort, seed, false) })
}

/// Like precoord_search_start, with the local search for feedback vertex sets. That can do better
/// where there are more than 32 agents, and takes more flash.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_search_start_with_fvs(
    instance: *mut Instance,
    effort: u32,
    seed: u64,
) -> Status {
    run(|| unsafe { start_search(instance, effort, seed, true) })
}

#[inline(always)] // So that only the caller that asks for the local search links it.
unsafe fn start_search(
    instance: *mut Instance,
    effort: u32,
    seed: u64,
    improves_fvs: bool,
) -> Result<(), Status> {
    let mut options = SearchOptions::default();
    (options.effort, options.seed, options.improves_fvs) = (effort, seed, improves_fvs);
    let (header, coordination) = unsafe { (Header::of(instance)?, Header::ready(instance)?) };
    unsafe { *header.search() = Some(Searching::Freely(coordination.search(options))) };
    Ok(())
}

/// Improves the rules until `budget` is spent. It first ends the small piece of work that it is in.
/// Stage: searching.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_search_step(
    instance: *mut Instance,
    budget: u64,
    progress: *mut Progress,
) -> Status {
    run(|| {
        let (search, progress) = unsafe { (Header::of(instance)?.search(), output(progress)?) };
        let Some(Searching::Freely(search)) = search else { return Err(Status::WrongStage) };
        let precoord::Progress { added, percent, is_finished, is_minimal, .. } =
            search.step(Budget(budget));
        progress.write(Progress { added, percent, is_finished, is_minimal });
        Ok(())
    })
}

/// From searching to ready, finished or not. The best rules so far stay.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_search_stop(instance: *mut Instance) -> Status {
    run(|| unsafe { Header::of(instance)?.search() }.take().map(drop).ok_or(Status::WrongStage))
}

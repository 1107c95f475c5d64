//! Blackout feedback vertex sets.

use core::ffi::c_void;

use precoord::{Digraph, FvsError, FvsOptions};

use crate::arguments::{array, bytes_for, input, lent, output, sink};
use crate::status::run;
use crate::{Status, VertexList};

/// An arc between vertices, which count from 0.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    /// Where it starts.
    pub tail: u32,
    /// Where it ends.
    pub head: u32,
}

/// A digraph, and what may be taken from it. Zero what you do not use.
#[repr(C)]
#[derive(Debug)]
pub struct FvsProblem {
    /// The number of vertices.
    pub vertex_count: usize,
    /// The arcs. Self-loops count, and repeats are harmless.
    pub arcs: *const Arc,
    /// Their number.
    pub arc_count: usize,
    /// Vertices that must not be taken.
    pub blackout: *const u32,
    /// Their number.
    pub blackout_count: usize,
    /// Optional: the cost of each vertex.
    pub weights: *const u32,
}

fn words(vertices: usize, arcs: usize) -> Result<usize, Status> {
    Some(Digraph::words(vertices, arcs)).filter(|&words| words > 0).ok_or(Status::LimitsTooLarge)
}

/// The bytes that precoord_blackout_fvs needs: PRECOORD_FVS_BYTES, for sizes known at run time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_fvs_bytes(
    vertices: usize,
    arcs: usize,
    bytes: *mut usize,
) -> Status {
    run(|| {
        unsafe { output(bytes)? }
            .write(bytes_for(0, words(vertices, arcs)?).ok_or(Status::LimitsTooLarge)?);
        Ok(())
    })
}

/// Lists vertices of low total weight whose removal leaves no cycle. None of them is blacked out or
/// needless.
///
/// This uses a fast greedy method. With PRECOORD_STATUS_BLACKOUT_CYCLE, `vertices` holds that cycle.
/// `memory` is needed during the call only.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_blackout_fvs(
    memory: *mut c_void,
    bytes: usize,
    problem: *const FvsProblem,
    vertices: *mut VertexList,
) -> Status {
    run(|| unsafe { find(memory, bytes, problem, 0, 0, vertices) })
}

/// Like precoord_blackout_fvs, followed by a local search that often finds a lighter set.
///
/// `effort` scales its time; see PRECOORD_DEFAULT_EFFORT. The same problem, effort and seed give the
/// same set on every target.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_blackout_fvs_search(
    memory: *mut c_void,
    bytes: usize,
    problem: *const FvsProblem,
    effort: u32,
    seed: u64,
    vertices: *mut VertexList,
) -> Status {
    run(|| unsafe { find(memory, bytes, problem, effort, seed, vertices) })
}

#[inline(always)] // So that an effort of 0 links no local search.
unsafe fn find(
    memory: *mut c_void,
    bytes: usize,
    problem: *const FvsProblem,
    effort: u32,
    seed: u64,
    vertices: *mut VertexList,
) -> Result<(), Status> {
    unsafe {
        let (problem, list) = (input(problem)?, sink(vertices)?);
        let words = words(problem.vertex_count, problem.arc_count)?;
        // An arc is laid out as an array of two.
        let arcs = array(problem.arcs.cast(), problem.arc_count)?;
        let mut options = FvsOptions::default();
        options.blackout = array(problem.blackout, problem.blackout_count)?;
        options.weights = array(
            problem.weights,
            if problem.weights.is_null() { 0 } else { problem.vertex_count },
        )?;
        (options.effort, options.seed) = (effort, seed);

        let mut graph =
            Digraph::new(problem.vertex_count, arcs, lent(memory.cast(), bytes, 0, words)?)?;
        let (found, outcome) = match graph.blackout_fvs(options) {
            Ok(set) => (set, Ok(())),
            Err(FvsError::BlackoutCycle(cycle)) => (cycle.vertices(), Err(Status::BlackoutCycle)),
            Err(FvsError::UnknownVertex(_)) => return Err(Status::UnknownVertex),
            Err(_) => return Err(Status::InvalidArgument),
        };
        list.fill(found.iter().copied()).and(outcome)
    }
}

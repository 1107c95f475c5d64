//! The search's quality on one seeded instance of each family.

use precoord::{Deadline, DeadlineOptions, DeadlineSearch, Limits, SearchOptions};
use precoord_oracle::cases::{build, sizes};
use precoord_oracle::families;
use precoord_oracle::model::Model;

/// Other random numbers move a result by less than this, and a real loss by more.
const TOLERANCE_IN_PERCENT: u64 = 3;

/// A result that is clearly better fails too, so that the gain gets pinned.
#[track_caller]
fn assert_about(found: u64, pinned: u64) {
    assert!(100 * found.abs_diff(pinned) <= TOLERANCE_IN_PERCENT * pinned, "{found}, not {pinned}");
}

#[track_caller]
fn assert_adds_about(model: Model, pinned: u64) {
    let limits = Limits::for_agents(&sizes(&model), model.precedences.len());
    let mut memory = vec![0; limits.words()];
    assert_about(
        build(&model, limits, &mut memory).search(SearchOptions::default()).finish().added,
        pinned,
    );
}

#[test]
fn a_hospital_week_keeps_its_freedom() {
    assert_adds_about(families::hospital(50, 10, 1), 1_249);
}

#[test]
fn a_job_shop_keeps_its_freedom() {
    assert_adds_about(families::job_shop(15, 10, 1), 674);
}

#[test]
fn a_workflow_keeps_its_freedom() {
    assert_adds_about(families::workflow(6, 30, 5, 1), 1_017);
}

#[test]
fn a_digraph_keeps_its_small_feedback_set() {
    assert_adds_about(families::digraph(200, 1_000, 1), 55);
}

#[test]
fn a_job_shop_gets_a_good_schedule_and_keeps_its_freedom_within_a_deadline() {
    let (model, mut random) = (families::job_shop(20, 10, 1), fastrand::Rng::with_seed(1));
    let durations: Vec<_> = model.owner.iter().map(|_| random.u64(1..100)).collect();
    let limits = Limits::for_agents(&sizes(&model), model.precedences.len());
    let (mut memory, mut time_memory) =
        (vec![0; limits.words()], vec![0; DeadlineSearch::words(limits)]);
    let (mut shop, mut options) =
        (build(&model, limits, &mut memory), DeadlineOptions::new(Deadline::At(2_500)));
    options.effort = 2;
    let found =
        shop.timing(&durations, &mut time_memory).unwrap().search(options).unwrap().finish();
    assert_about(shop.pairs().free, 392);
    assert_about(found.makespan, 1_338);
}

//! The search's quality on one seeded instance of each family.

use precoord::{Limits, SearchOptions};
use precoord_oracle::cases::{build, sizes};
use precoord_oracle::families;
use precoord_oracle::model::Model;

/// Other random numbers move a result by less than this, and a real loss by more.
const TOLERANCE_IN_PERCENT: u64 = 3;

/// A result that is clearly better fails too, so that the gain gets pinned.
#[track_caller]
fn assert_adds_about(model: Model, pinned: u64) {
    let limits = Limits::for_agents(&sizes(&model), model.precedences.len());
    let mut memory = vec![0; limits.words()];
    let added = build(&model, limits, &mut memory).search(SearchOptions::default()).finish().added;
    assert!(
        100 * added.abs_diff(pinned) <= TOLERANCE_IN_PERCENT * pinned,
        "{added} pairs, not {pinned}"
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

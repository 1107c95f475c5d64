//! Every interleaving of a few tasks and one change, with any loss and any resets.

use precoord_oracle::network::Failure;
use precoord_oracle::network::exhaustive::{Change, Scenario, search};

/// One task waits for another at another agent.
const fn handover(change: Change) -> Scenario {
    Scenario {
        owners: &[0, 1],
        precedences: &[(0, 1)],
        change,
        has_short_reports: false,
        cancels_at_once: false,
    }
}

#[track_caller]
fn assert_sound(scenario: Scenario) {
    for has_short_reports in [false, true] {
        let states = search(Scenario { has_short_reports, ..scenario });
        println!("{states:?} states of {scenario:?}");
        assert!(states.is_ok_and(|count| count > 500), "{states:?}");
    }
}

#[test]
fn a_task_can_be_cancelled_at_any_moment() {
    assert_sound(handover(Change::Cancel(0)));
    assert_sound(handover(Change::Cancel(1)));
}

#[test]
fn a_task_can_be_moved_at_any_moment() {
    assert_sound(handover(Change::Move(0, 1)));
    assert_sound(handover(Change::Move(1, 0)));
}

#[test]
fn a_task_can_be_moved_to_a_third_agent() {
    let states = search(Scenario { has_short_reports: true, ..handover(Change::Move(0, 2)) });
    assert!(states.is_ok_and(|count| count > 10_000), "{states:?}");
    println!("{states:?} states with three agents");
}

#[test]
fn a_new_precedence_is_kept_or_named_as_late() {
    assert_sound(Scenario { precedences: &[], ..handover(Change::Link(0, 1)) });
}

#[test]
fn the_search_catches_a_task_that_leaves_in_one_step() {
    let at_once = |change| search(Scenario { cancels_at_once: true, ..handover(change) });
    assert_eq!(at_once(Change::Cancel(0)), Err(Failure::UnreportedBreak));
    assert_eq!(at_once(Change::Move(0, 1)), Err(Failure::DoneTwice));
}

//! Stations and their coordinator over a bad link, with resets.

use precoord_oracle::network::{
    Failure, Flaw, Tally, Turns, episode, episode_with, for_holders, on_a_controller,
};

const TICKS: u32 = 200;

#[test]
fn all_work_gets_done_once_and_no_precedence_is_broken_unreported() {
    let mut tally = Tally::default();
    for seed in 0..300 {
        assert_eq!(episode(seed, TICKS, None, &mut tally), Ok(()), "seed {seed}");
    }
    let Tally {
        tasks_done,
        cancellations,
        fresh_solves,
        resets,
        torn_writes,
        damaged_messages,
        reported_breaks,
    } = tally;
    let mishaps =
        [cancellations, fresh_solves, resets, torn_writes, damaged_messages, reported_breaks];
    assert!(tasks_done > 10_000 && mishaps.iter().all(|&count| count > 100), "{tally:?}");
}

#[track_caller]
fn assert_caught(flaw: Flaw, failure: Failure) {
    let mut outcomes =
        (0..3_000).map(|seed| episode(seed, TICKS, Some(flaw), &mut Tally::default()));
    assert!(outcomes.any(|outcome| outcome == Err(failure)));
}

#[test]
fn without_the_added_rules_agents_deadlock() {
    assert_caught(Flaw::NoAddedRules, Failure::Deadlock);
}

#[test]
fn taking_an_older_brief_brings_finished_tasks_back() {
    assert_caught(Flaw::TakesOlderBriefs, Failure::DoneTwice);
}

#[test]
fn dropping_the_order_through_a_started_task_deadlocks() {
    assert_caught(Flaw::DropsOrderThroughStarted, Failure::Deadlock);
}

#[test]
fn telling_only_once_leaves_a_peer_waiting() {
    assert_caught(Flaw::TellsOnce, Failure::Deadlock);
}

#[test]
fn acting_before_storing_does_a_task_twice() {
    assert_caught(Flaw::StationStoresLate, Failure::DoneTwice);
}

#[test]
fn sending_before_storing_uses_a_revision_twice() {
    assert_caught(Flaw::CoordinatorStoresLate, Failure::Reused);
}

#[test]
fn retiring_at_once_hides_a_broken_precedence() {
    assert_caught(Flaw::RetiresAtOnce, Failure::UnreportedBreak);
}

#[test]
fn tasks_move_and_fail_and_boards_are_replaced_at_any_moment() {
    let (mut tally, mut turns) = (Tally::default(), Turns::new());
    for seed in 300..600 {
        let outcome = episode_with(on_a_controller, seed, TICKS, None, &mut tally, &mut turns);
        assert_eq!(outcome, Ok(()), "seed {seed}");
    }
    assert!(turns["moves"] > 100 && turns["moves that came too late"] > 50, "{turns:?}");
    let of_stores = [
        "boards that were replaced",
        "cuts while a store was writing",
        "tasks that failed",
        "questions to a person",
    ];
    assert!(of_stores.iter().all(|&turn| turns[turn] > 50), "{turns:?}");
}

#[test]
fn cancelling_at_once_lets_a_task_run_beside_one_that_it_waits_for() {
    assert_caught(Flaw::CancelsAtOnce, Failure::UnreportedBreak);
}

#[test]
fn moving_at_once_does_a_task_twice() {
    assert_caught(Flaw::CancelsAtOnce, Failure::DoneTwice);
}

#[test]
fn a_replaced_board_that_trusts_its_blank_flash_does_a_task_twice() {
    assert_caught(Flaw::TrustsBlankFlash, Failure::DoneTwice);
}

#[test]
fn agents_that_hold_get_through_every_mix_of_old_and_new_rules() {
    let (mut tally, mut turns) = (Tally::default(), Turns::new());
    for seed in 0..300 {
        let outcome = episode_with(for_holders, seed, TICKS, None, &mut tally, &mut turns);
        assert_eq!(outcome, Ok(()), "seed {seed}");
    }
    let wanted = ["routes among agents that hold", "routes that could not be proven", "moves"];
    assert!(wanted.iter().all(|&turn| turns[turn] > 20), "{turns:?}");
}

#[test]
fn putting_new_work_ahead_of_a_task_that_may_be_holding_deadlocks() {
    let (flaw, mut tally) = (Some(Flaw::PutsWorkAheadOfHolders), Tally::default());
    let mut outcomes = (0..300)
        .map(|seed| episode_with(for_holders, seed, TICKS, flaw, &mut tally, &mut Turns::new()));
    assert!(outcomes.any(|outcome| outcome == Err(Failure::Deadlock)));
}

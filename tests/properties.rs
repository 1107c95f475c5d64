//! The library against the model, on seeded cases. The fuzz targets hold the same invariants.

use precoord::Limits;
use precoord_oracle::arrivals::Day;
use precoord_oracle::simulation::{Deadlock, Rules, Simulation};
use precoord_oracle::{hold, invariants};

#[test]
fn the_check_agrees_with_trying_every_combination_of_plans() {
    hold(invariants::check, 4_000);
}

#[test]
fn every_solver_gives_a_coordinated_result_at_every_step() {
    hold(invariants::solve, 1_000);
}

#[test]
fn no_legal_plans_end_after_the_latest_finish() {
    hold(invariants::time, 1_500);
}

#[test]
fn every_behaviour_keeps_each_promise_and_none_rises() {
    hold(invariants::promises, 1_500);
}

#[test]
fn agents_that_hold_get_stuck_exactly_when_the_check_says_and_under_no_solution() {
    hold(invariants::holding, 3_000);
}

#[test]
fn a_day_of_arrivals_misses_no_due_time_that_it_accepted() {
    for seed in 0..4 {
        let day = Day {
            departments: 4,
            patients: 100,
            load_in_percent: 90,
            longest_stay: 240,
            effort: 1,
            seed,
        };
        let tally = day.run();
        assert_eq!(tally.missed, 0);
        assert!(
            (tally.accepted_in_turn..day.patients).contains(&tally.accepted) && tally.pairs.0 > 0,
            "{tally:?}"
        );
    }
}

#[test]
fn the_definitions_and_theorems_of_the_paper_hold() {
    hold(invariants::paper, 1_500);
}

#[test]
fn feedback_sets_are_feasible_and_minimal() {
    hold(invariants::fvs, 1_500);
}

#[test]
fn online_changes_stay_coordinated_and_keep_the_old_order() {
    hold(invariants::online, 4_000);
}

#[test]
fn edits_of_the_task_graph_are_all_or_nothing() {
    hold(invariants::editing, 1_000);
}

#[test]
fn a_guard_allows_exactly_what_the_rules_do() {
    hold(invariants::guard, 1_000);
}

#[test]
fn briefs_and_images_are_exact_and_spoilt_ones_do_no_harm() {
    hold(invariants::decoders, 2_000);
}

fn simulate(rules: Rules, seed: u64) -> Result<(), Deadlock> {
    let mut memory = [0; Limits::CONTROLLER.words()];
    let mut simulation = Simulation::new(rules, seed, &mut memory);
    for _ in 0..500 {
        let route = simulation.next_route()?;
        simulation.admit(&route);
    }
    simulation.drain()
}

#[test]
fn agents_that_follow_their_guards_never_deadlock_and_without_the_added_rules_they_do() {
    for seed in 0..4 {
        assert_eq!(simulate(Rules::All, seed), Ok(()));
        assert_eq!(simulate(Rules::Inherited, seed), Err(Deadlock));
    }
}

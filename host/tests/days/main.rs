//! Seeded days on which several things go wrong at once. One invariant holds on all of them: if the
//! status is calm, then no work was done twice, no rule is broken and nothing is stuck.

mod holding;
mod machine;
mod office;
mod people;
mod shifts;
mod stations;
mod table;

use std::collections::BTreeMap;

use fastrand::Rng;

/// How often each turn of events came about, so that no test passes for lack of them.
type Turns = BTreeMap<&'static str, u32>;

/// `PRECOORD_EPISODES` makes a test longer.
fn play(usual: u64, day: impl Fn(&mut Rng, &mut Turns) -> Result<(), String>, wanted: &[&str]) {
    let days = std::env::var("PRECOORD_EPISODES").map_or(usual, |count| count.parse().unwrap());
    let mut turns = Turns::new();
    for seed in 0..days {
        assert_eq!(day(&mut Rng::with_seed(seed), &mut turns), Ok(()), "seed {seed}");
    }
    println!("{turns:?}");
    assert!(wanted.iter().all(|turn| turns.get(turn) >= Some(&3)), "{turns:?}");
}

#[test]
fn stations_do_no_work_twice_and_get_stuck_nowhere_without_a_word() {
    let wanted = [
        "refused rounds",
        "rows that could not be matched",
        "finished rows that came back",
        "boards that were answered in a refused round",
        "stations that were too small",
        "forks",
        "late precedences",
    ];
    play(
        90,
        |random, turns| stations::day(stations::Weather::stormy(random), random, turns),
        &wanted,
    );
}

#[test]
fn promises_hold_and_moves_are_completed_whatever_the_stations_leave_unsaid() {
    let wanted = ["promises that were kept", "refused rounds", "moves", "fresh solutions"];
    play(
        30,
        |random, turns| stations::day(stations::Weather::punctual(random), random, turns),
        &wanted,
    );
}

#[test]
fn promises_hold_and_do_not_drift_through_nights_and_lags() {
    let wanted = ["promises that were kept", "refused rounds", "moves", "lags whose rows had left"];
    play(
        12,
        |random, turns| stations::day(stations::Weather::in_shifts(random), random, turns),
        &wanted,
    );
}

#[test]
fn machines_without_buffers_get_stuck_nowhere_without_a_word() {
    let wanted = [
        "parts that were handed on",
        "parts that a person took away",
        "tasks in doubt",
        "refused rounds",
        "moves",
        "fresh solutions",
    ];
    play(30, |random, turns| holding::day(false, random, turns), &wanted);
}

#[test]
fn choosing_agents_changes_none_of_that() {
    let wanted = ["promises that were kept", "moves that were chosen", "refused rounds"];
    play(
        20,
        |random, turns| stations::day(stations::Weather::with_choices(random), random, turns),
        &wanted,
    );
    play(8, |random, turns| holding::day(true, random, turns), &["parts that were handed on"]);
}

#[test]
fn each_error_of_people_is_named_and_a_day_without_any_is_calm() {
    let wanted = [
        "broken rules",
        "second tasks",
        "early starts",
        "false finishes",
        "steps back in time",
        "delays beside new rows",
        "calm rounds",
    ];
    play(12, people::day, &wanted);
}

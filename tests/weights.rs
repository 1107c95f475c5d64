//! Each way of finding rules spares the agent that weighs most.

use precoord::{
    Arrival, Calendar, Coordination, Deadline, DeadlineOptions, DeadlineSearch, Holding, Limits,
    Route, SearchOptions, Terms, Traits,
};
use precoord_oracle::cases::{agent, build, sizes};
use precoord_oracle::families;
use precoord_oracle::model::Model;

const LIMITS: Limits = Limits::new(6, 100, 100);

/// The agents must get fewer pairs if each in turn weighs most than if all the others do.
#[track_caller]
fn assert_spares_each(model: &Model, solve: impl Fn(&mut Coordination, &mut [u32])) {
    let agents = Vec::from_iter((0..sizes(model).len()).map(agent));
    let added = |spared, [own, others]: [u32; 2]| {
        let mut memory = vec![0; LIMITS.words()];
        let mut coordination = build(model, LIMITS, &mut memory);
        for &agent in &agents {
            coordination.set_weight(agent, if agent == spared { own } else { others }).unwrap();
        }
        let words = DeadlineSearch::words(LIMITS) + Holding::words(LIMITS);
        solve(&mut coordination, &mut vec![0; words + Calendar::words(LIMITS)]);
        coordination.pairs_of(spared).unwrap().added
    };
    let [heavy, light] = [[100, 1], [1, 100]]
        .map(|weights| agents.iter().map(|&spared| added(spared, weights)).sum::<u64>());
    assert!(5 * heavy <= 4 * light, "they get {heavy} and {light}");
}

/// Ann goes from the ward to the lab, and Bob the other way.
fn crossing() -> Model {
    Model { owner: [(0, 0), (1, 1), (2, 1), (3, 0)].into(), precedences: [(0, 1), (2, 3)].into() }
}

#[test]
fn dp_star_splits_the_lighter_agent() {
    assert_spares_each(&crossing(), |coordination, _| coordination.dp_star());
}

#[test]
fn the_search_does() {
    assert_spares_each(&families::job_shop(8, 4, 1), |coordination, _| {
        coordination.search(SearchOptions::default().with_effort(1)).finish();
    });
}

#[test]
fn the_deadline_search_does() {
    assert_spares_each(&families::job_shop(8, 4, 1), |coordination, memory| {
        let options = DeadlineOptions::new(Deadline::SlackPerMille(500)).with_effort(1);
        let timing = coordination.timing(&[3; 100], memory).unwrap();
        assert!(timing.search(options).unwrap().finish().is_met());
    });
}

#[test]
fn solving_for_agents_with_traits_does() {
    assert_spares_each(&families::job_shop(8, 4, 1), |coordination, memory| {
        let traits = [true, true, false, false].map(|holds| Traits { holds, takes_ready: holds });
        let mut holding =
            coordination.holding(&traits, &[3; 100], Calendar::default(), memory).unwrap();
        holding.solve(DeadlineOptions::new(Deadline::Never).with_effort(1), &|| false).unwrap();
    });
}

#[test]
fn admissions_do() {
    let ann = Model { owner: [(0, 0), (1, 1)].into(), precedences: [(0, 1)].into() };
    let bob = Route::<2>::through([1, 0].map(agent)).unwrap();
    assert_spares_each(&ann, |coordination, _| _ = coordination.admit(bob.batch()).unwrap());
    assert_spares_each(&ann, |coordination, memory| {
        let arrivals = [5, 5].map(Arrival::taking);
        let terms = Terms::new(&[5, 5], &arrivals, Deadline::At(20));
        coordination.admit_within(bob.batch(), terms, memory).unwrap();
    });
}

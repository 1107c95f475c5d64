//! A position that does not exist is never taken for an empty agent or task.

use std::panic::{AssertUnwindSafe, catch_unwind};

use precoord_host::{Error, Fit, Handout, Rule, Rulebook, SolveOptions, Stored};
use precoord_read::File;

/// It would pass for 0 if it were cut to 32 bits.
const FAR: usize = 1 << (usize::BITS / 2);

fn handout() -> Handout {
    let table = File::new("day.csv", "case,agent\nAnn,ward\nAnn,lab\n");
    let (instance, mut json) = (table.instance(&Default::default()).unwrap().value, Vec::new());
    let solved = Rulebook::new(instance.clone()).unwrap().solve(&SolveOptions::default(), &());
    solved.unwrap().write_json(&mut json).unwrap();
    let stored = Stored::read(File::new("rules.json", json)).unwrap().value;
    let Ok(Fit::Applied(applied)) = stored.apply(instance, &()) else { panic!("it fits") };
    applied.handout(&()).unwrap()
}

#[test]
fn a_question_about_it_panics() {
    let handout = handout();
    let (rulebook, instance) = (handout.rulebook(), handout.rulebook().instance());
    let questions: [&dyn Fn(usize); 11] = [
        &|at| _ = rulebook.rules(at),
        &|at| _ = rulebook.constraints(at),
        &|at| _ = rulebook.inherited(at),
        &|at| _ = rulebook.pairs_of(at),
        &|at| _ = handout.promise(at),
        &|at| _ = Rule::new(instance, (0, at)),
        &|at| _ = instance.label(at),
        &|at| _ = instance.data(at),
        &|at| _ = instance.duration(at),
        &|at| _ = instance.due(at),
        &|at| _ = instance.stamps(at),
    ];
    for (number, ask) in questions.iter().enumerate() {
        let panics = |at| catch_unwind(AssertUnwindSafe(|| ask(at))).is_err();
        assert_eq!([1, 2, FAR].map(panics), [false, true, true], "question {number}");
    }
}

#[test]
fn a_call_that_can_fail_refuses_it() {
    let mut handout = handout();
    let mut rulebook = Rulebook::new(handout.rulebook().instance().clone()).unwrap();
    for at in [2, FAR] {
        let refusals = [
            handout.brief(at).err(),
            rulebook.constrain(&[(0, at)]).err(),
            rulebook.merge(&[at]).err(),
        ];
        assert!(refusals.iter().all(|refusal| matches!(refusal, Some(Error::BadRequest(_)))));
    }
}

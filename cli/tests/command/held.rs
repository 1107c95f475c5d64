use serde_json::{Value, json};

use crate::Desk;

#[test]
fn rules_that_lack_an_inherited_order_fool_no_command() {
    let desk = Desk::of_case("rules/stale-with");
    desk.write("plans.json", json!({"ward": ["admit", "treat"], "lab": ["test"]}).to_string());
    desk.run("check old.csv --with rules.json").exits(0);
    for command in ["check new.csv", "merge new.csv plans.json", "draw new.csv"] {
        let outcome = desk.run(&format!("{command} --with rules.json")).exits(1);
        assert!(
            outcome.err.contains(r#""ward" doing "admit" before "treat""#)
                && outcome.err.contains("--keep"),
            "{outcome:?}"
        );
        assert!(!outcome.out.contains("Coordinated") && !outcome.out.contains("Merged"));
    }
    let expected = json!({
        "verdict": "deadlock", "missing_rule": ["admit", "treat"],
        "plans": {"ward": ["treat", "admit"], "lab": ["test"]}, "cycle": ["treat", "admit", "test"],
    });
    assert_eq!(desk.run("check new.csv --with rules.json --json").json(1), expected);
    assert_eq!(
        desk.pipe(&expected.to_string(), "merge new.csv - --json").json(1)["verdict"],
        "broken-rule"
    );
    assert_eq!(
        desk.run("merge new.csv plans.json --with rules.json --json").json(1)["verdict"],
        "missing-rule"
    );

    desk.pipe(r#"{"constraints": []}"#, "check new.csv --with -").exits(0);
    desk.run("solve new.csv --keep rules.json --allow-tightening -o rules.json").exits(0);
    desk.run("check new.csv --with rules.json").exits(0);
}

#[test]
fn rules_and_constraints_that_disagree_are_coordinated_only_if_both_are() {
    let desk = Desk::new();
    let solution = desk.run("solve clinic.json --json").json(0);
    let check = |place: &str, pairs: Value, code| {
        let mut edited = solution.clone();
        *edited.pointer_mut(place).unwrap() = pairs;
        let outcome = desk.pipe(&edited.to_string(), "check clinic.json --with -").exits(code);
        assert!(outcome.err.starts_with("warning: "), "{outcome:?}");
    };
    check("/agents/1/rules", json!([]), 1);
    check("/constraints", json!([]), 1);
    check("/agents/0/rules", json!([["do rounds", "admit Ann"]]), 0);
    check("/constraints", json!([["admit Ann", "treat Bob"]]), 0);
    assert_eq!(desk.pipe(&solution.to_string(), "check clinic.json --with -").err, "");
}

#[test]
fn rules_that_the_library_cannot_decide_are_confirmed_and_kept_as_they_are() {
    let (desk, files) =
        (Desk::of_case("rules"), ["returning-routes.json", "returning-routes.rules.json"]);
    desk.run(&format!("check {} --budget 1000000", files.join(" --with "))).exits(3);
    desk.run(&format!("check {}", files.join(" --with "))).exits(0);
    let kept =
        desk.run(&format!("solve {} --allow-tightening --json", files.join(" --keep "))).json(0);
    let stored: Value = serde_json::from_str(&desk.read(files[1])).unwrap();
    assert_eq!((&kept["agents"], &kept["pairs"]["free"]), (&stored["agents"], &json!(2164)));
}

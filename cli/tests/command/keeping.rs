use serde_json::{Value, json};

use crate::Desk;

const MORNING: &str = "task,agent,after\na1,A,\na2,A,b2\nb1,B,a1\nb2,B,\n";

/// A desk with the morning solved by the one rule `a1` before `a2`.
fn solved() -> Desk {
    let (desk, rule) = (Desk::new(), json!([["a1", "a2"]]));
    let agents = json!([{"name": "A", "tasks": ["a1", "a2"], "rules": rule}, {"name": "B", "tasks": ["b1", "b2"], "rules": []}]);
    desk.write(
        "old.json",
        json!({"version": 1, "constraints": rule, "agents": agents}).to_string(),
    );
    desk
}

fn kept(desk: &Desk, table: &str, flags: &str) -> Value {
    let solution = desk
        .write("new.csv", table)
        .run(&format!("solve new.csv --keep old.json --json{flags}"))
        .json(0);
    desk.pipe(&solution.to_string(), "check new.csv --with -").exits(0);
    solution
}

#[test]
fn an_urgent_route_waits_for_no_other_task() {
    let table = format!("{MORNING}u1,B,\nu2,C,u1\nu3,A,u2\nr1,A,\nr2,B,r1\n");
    let solution = kept(&solved(), &table, " --urgent u1");
    let changes =
        ["admitted", "retired", "tightened", "freed"].map(|key| &solution["changes"][key]);
    assert_eq!(json!(changes), json!([["u1", "u2", "u3", "r1", "r2"], [], [], []]));
    let is_urgent = |task: &Value| task.as_str().unwrap().starts_with('u');
    let constraints = solution["constraints"].as_array().unwrap();
    assert!(
        constraints.contains(&json!(["a1", "a2"]))
            && constraints.iter().any(|rule| is_urgent(&rule[0]))
    );
    assert!(constraints.iter().all(|rule| !is_urgent(&rule[1])));
}

#[test]
fn retiring_keeps_old_rules_until_they_are_freed() {
    let (desk, table) = (solved(), "task,agent,after\na1,A,\na2,A,\nb1,B,a1\n");
    let solution = kept(&desk, table, "");
    assert_eq!(
        (&solution["changes"]["retired"], &solution["constraints"]),
        (&json!(["b2"]), &json!([["a1", "a2"]]))
    );
    let freed = kept(&desk, table, " --free-rules");
    assert_eq!(
        (&freed["changes"]["freed"], &freed["pairs"]["added"]),
        (&json!([["a1", "a2"]]), &json!(0))
    );
}

#[test]
fn an_order_through_a_retired_task_is_kept() {
    let desk = Desk::new();
    desk.write("chain.csv", "task,agent,after\na,A,\nb,A,a\nc,A,b\n")
        .run("solve chain.csv -o old.json")
        .exits(0);
    assert_eq!(
        kept(&desk, "task,agent,after\na,A,\nc,A,\n", "")["constraints"],
        json!([["a", "c"]])
    );
}

#[test]
fn a_new_path_between_old_tasks_needs_leave_to_tighten() {
    let (desk, table) = (solved(), format!("{MORNING}x,C,b2\nb1,B,x\n"));
    let refusal = desk.write("new.csv", &table).run("solve new.csv --keep old.json").exits(1);
    assert!(
        refusal.out.is_empty()
            && refusal.err.contains(r#""b2" before "b1""#)
            && refusal.err.contains("--allow-tightening")
    );
    assert_eq!(
        kept(&desk, &table, " --allow-tightening")["changes"]["tightened"],
        json!([["b2", "b1"]])
    );
    let text = desk.run("solve new.csv --keep old.json --allow-tightening").exits(0).out;
    assert!(
        text.contains("Changed for B\n  old tasks now ordered:\n    b2  before  b1\n"),
        "{text}"
    );
    assert!(text.contains("Changed for C\n  admitted: x\n"), "{text}");
}

#[test]
fn a_precedence_against_an_old_rule_is_refused_even_so() {
    let refusal = solved()
        .write("new.csv", format!("{MORNING}a1,A,a2\n"))
        .run("solve new.csv --keep old.json --allow-tightening")
        .exits(1);
    assert!(refusal.err.contains(r#"rule out "A" doing "a1" before "a2""#), "{refusal:?}");
}

#[test]
fn a_task_that_changes_agent_is_retired_and_admitted() {
    let changes = &kept(&solved(), &MORNING.replace("a2,A", "a2,C"), "")["changes"];
    assert_eq!((&changes["retired"], &changes["admitted"]), (&json!(["a2"]), &json!(["a2"])));
}

#[test]
fn any_task_that_is_known_can_be_urgent() {
    let desk = solved();
    let next = desk
        .write("new.csv", MORNING)
        .run("solve new.csv --keep old.json --urgent a1 --json")
        .json(0);
    assert_eq!(next["changes"]["tightened"], json!([["b1", "b2"]]));
    desk.run("solve new.csv --keep old.json --urgent b3").refuses(&["unknown task \"b3\""]);
}

#[test]
fn the_changes_have_the_rules_that_a_retirement_or_a_freeing_uncovers() {
    for (case, flags, removed, added) in [
        (
            "delta-retire",
            "",
            json!([["admit", "consult"], ["consult", "discharge"]]),
            ["admit", "discharge"],
        ),
        ("delta-free", " --free-rules", json!([["y", "z"]]), ["x", "z"]),
    ] {
        let (desk, command) = (
            Desk::of_case(&format!("rules/{case}")),
            format!("solve new.csv --keep rules.json{flags}"),
        );
        let changes = &desk.run(&format!("{command} --json")).json(0)["changes"];
        assert_eq!(
            (&changes["removed_rules"], &changes["added_rules"]),
            (&removed, &json!([added]))
        );
        let text = desk.run(&command).exits(0).out;
        assert!(
            text.contains("rules to remove:\n")
                && text.contains(&format!("rules to add:\n    {}\n", added.join("  before  "))),
            "{text}"
        );
    }
}

#[test]
fn a_tightening_in_the_same_run_does_not_hold_up_urgent_tasks() {
    let solution = Desk::of_case("rules/urgent-lost")
        .run("solve new.csv --keep rules.json --urgent u1 --allow-tightening --json")
        .json(0);
    assert_eq!(solution["changes"]["tightened"], json!([["p1", "o2"]]));
    let mut rules = solution["agents"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|agent| agent["rules"].as_array().unwrap());
    assert!(rules.all(|rule| !rule[1].as_str().unwrap().starts_with('u')), "{solution}");
}

#[test]
fn a_constraint_that_no_agent_holds_is_kept_and_reported_as_a_tightening() {
    let desk = solved();
    desk.write(
        "old.json",
        desk.read("old.json").replace(r#""constraints":["#, r#""constraints":[["b2","b1"],"#),
    );
    let changes = &kept(&desk, MORNING, "")["changes"];
    assert_eq!([&changes["tightened"], &changes["added_rules"]], [&json!([["b2", "b1"]]); 2]);
}

/// The result of keeping the solution of a log with these rows for one with the others.
fn kept_log(old: &str, new: &str) -> (Value, String) {
    let desk = Desk::new();
    desk.write("old.csv", format!("case,agent,date\n{old}"))
        .run("solve old.csv -o rules.json")
        .exits(0);
    let outcome = desk
        .write("new.csv", format!("case,agent,date\n{new}"))
        .run("solve new.csv --keep rules.json -o rules.json")
        .exits(0);
    desk.run("check new.csv --with rules.json").exits(0);
    (serde_json::from_str(&desk.read("rules.json")).unwrap(), outcome.err)
}

#[test]
fn a_visit_is_known_by_its_time_even_if_that_is_written_anew() {
    let old = "p,ward,2024-03-20\np,lab,2024-03-21\np,ward,2024-03-22\n";
    let (solution, err) = kept_log(old, "p,ward,22/03/2024\np,lab,23/03/2024\n");
    assert_eq!(solution["visits"], json!({"p.3": ["22/03/2024"], "p.4": ["23/03/2024"]}));
    assert_eq!(
        (&solution["changes"]["retired"], &solution["changes"]["admitted"]),
        (&json!(["p.1", "p.2"]), &json!(["p.4"]))
    );
    assert!(!err.contains("warning"), "{err}");
}

#[test]
fn visits_of_one_day_are_taken_for_the_last_ones_with_a_warning() {
    let (solution, err) =
        kept_log("p,ward,2024-03-20\np,lab,2024-03-20\np,ward,2024-03-20\n", "p,ward,2024-03-20\n");
    assert_eq!(
        (&solution["changes"]["retired"], &solution["changes"]["guessed"]),
        (&json!(["p.1", "p.2"]), &json!(true))
    );
    assert!(err.contains("warning: "), "{err}");
}

#[test]
fn a_log_without_times_is_matched_by_name_and_nothing_is_promised() {
    let outcome = Desk::of_case("rules/log-rename").run("solve new.csv --keep rules.json").exits(0);
    assert!(
        outcome.err.contains("warning: ") && outcome.out.contains("retired: p.3"),
        "{outcome:?}"
    );
    assert!(!outcome.out.contains("stays valid") && outcome.out.contains("must check their plans"));
}

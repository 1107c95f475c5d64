//! A name that no longer means the same work.

use serde_json::{Value, json};

use crate::{Desk, Outcome};

/// Solves the first file, and keeps that for the second.
fn next(name: &str, before: &str, after: &str, progress: Option<Value>) -> (Desk, Outcome) {
    let desk = Desk::new();
    desk.write(name, before).run(&format!("solve {name} -o rules.json")).exits(0);
    let flag = progress.map_or("", |progress| {
        desk.write("now.json", progress.to_string());
        " --progress now.json"
    });
    let outcome =
        desk.write(name, after).run(&format!("solve {name} --keep rules.json{flag} -o rules.json"));
    (desk, outcome)
}

fn stored(desk: &Desk) -> Value {
    serde_json::from_str(&desk.read("rules.json")).unwrap()
}

/// The tasks that were admitted, and those that were retired.
fn changes(desk: &Desk) -> Value {
    let changes = &stored(desk)["changes"];
    let sorted = |key: &str| {
        let mut names: Vec<String> = serde_json::from_value(changes[key].clone()).unwrap();
        names.sort();
        names.join(" ")
    };
    json!([sorted("admitted"), sorted("retired")])
}

#[test]
fn a_job_keeps_its_name_when_lines_are_dropped_put_in_or_edited() {
    let shop = "3 2\n0 3 1 2\n0 5 1 4\n1 7 0 1\n";
    for (after, expected) in [
        ("2 2\n0 5 1 4\n1 7 0 1\n", ["", "j0.0 j0.1"]),
        ("4 2\n0 9 1 9\n0 3 1 2\n0 5 1 4\n1 7 0 1\n", ["j3.0 j3.1", ""]),
        ("3 2\n0 5 1 4\n1 7 0 1\n0 8 1 6\n", ["j3.0 j3.1", "j0.0 j0.1"]),
        ("3 2\n0 3 1 2\n0 5 1 40\n1 7 0 1\n", ["", ""]),
        ("3 2\n0 3 1 2\n1 6 0 8\n1 7 0 1\n", ["j3.0 j3.1", "j1.0 j1.1"]),
    ] {
        let (desk, outcome) = next("shop.jsp", shop, after, None);
        assert_eq!(changes(&desk), json!(expected), "{after}");
        outcome.remarks(&["warning: "]);
        desk.run("export shop.jsp --with rules.json --to brief -o out").exits(0);
    }
}

#[test]
fn of_jobs_that_are_alike_the_finished_one_has_left() {
    let finished = json!({"finished": ["j0.0", "j0.1"]});
    let (desk, outcome) =
        next("shop.jsp", "2 2\n0 3 1 2\n0 3 1 2\n", "1 2\n0 3 1 2\n", Some(finished));
    outcome.remarks(&["are alike"]);
    assert_eq!(stored(&desk)["agents"][0]["tasks"], json!(["j1.0"]));
}

const LOG: &str = "case,agent,step,minutes\np,A,1,10\np,B,2,20\n";

#[test]
fn a_row_at_the_agent_of_the_last_visit_is_a_task_of_its_own() {
    let longer = format!("{LOG}p,B,3,5\n");
    let (desk, outcome) = next("log.csv", LOG, &longer, Some(json!({"finished": ["p.1", "p.2"]})));
    outcome.exits(0);
    assert_eq!(
        (changes(&desk), &stored(&desk)["finish"]["latest"]),
        (json!(["p.3", "p.1 p.2"]), &json!(5))
    );
    desk.run("export log.csv --with rules.json --to csv -o out").exits(0);
    desk.run("solve log.csv --keep rules.json --progress now.json -o rules.json").exits(0);
    assert_eq!((changes(&desk), &stored(&desk)["revision"]), (json!(["", ""]), &json!(2)));
    next("log.csv", LOG, &longer, None).1.remarks(&["\"p.2\" has other rows"]);
}

#[test]
fn the_row_that_completes_an_activity_is_no_new_task() {
    let log = "case,agent,activity,lifecycle,timestamp\np,A,x,start,2026-01-01 8:00\np,A,x,complete,2026-01-01 8:30\np,B,y,start,2026-01-01 9:00\n";
    let progress = json!({"finished": ["p.1", "p.2"]});
    let (desk, outcome) =
        next("log.csv", log, &format!("{log}p,B,y,complete,2026-01-01 9:30\n"), Some(progress));
    assert!(!outcome.exits(0).err.contains("other rows"));
    assert_eq!(changes(&desk), json!(["", "p.1 p.2"]));
}

#[test]
fn steps_that_were_renumbered_are_matched_or_refused() {
    let renumbered = "case,agent,step,minutes\np,A,10,10\np,B,20,20\n";
    let (desk, outcome) = next("log.csv", LOG, renumbered, Some(json!({"finished": ["p.1"]})));
    outcome.remarks(&["count as the same"]);
    assert_eq!(changes(&desk), json!(["", "p.1"]));
    let shifted = "case,agent,step,minutes\np,B,1,20\n";
    next("log.csv", LOG, shifted, Some(json!({"finished": ["p.1"]})))
        .1
        .refuses(&["case \"p\"", "put the old ones back"]);
    next("log.csv", LOG, renumbered, None).1.remarks(&["skipped or repeated"]);
    let round_trip = "case,agent,step\np,A,1\np,B,2\np,A,3\n";
    next("log.csv", round_trip, "case,agent,step\np,A,1\n", None).1.remarks(&["was renumbered"]);
}

#[test]
fn a_visit_that_changes_its_agent_as_it_runs_is_not_done_twice() {
    let progress = json!({"finished": ["p.1"], "running": {"p.2": 10}});
    let (desk, outcome) = next("log.csv", LOG, &LOG.replace("p,B", "p,C"), Some(progress));
    outcome.remarks(&["\"p.2\" had already started"]);
    assert_eq!(changes(&desk), json!(["", "p.1"]));
}

#[test]
fn a_plan_whose_rows_were_numbered_anew_is_refused_with_progress_and_doubted_without() {
    let plan = "ID,Name,Resource,Predecessors\n1,dig,crew,\n2,pour,crew,1\n3,check,engineer,2\n";
    let shorter = "ID,Name,Resource,Predecessors\n1,pour,crew,\n2,check,engineer,1\n";
    next("plan.csv", plan, shorter, Some(json!({"finished": ["1"]})))
        .1
        .refuses(&["look renumbered"]);
    next("plan.csv", plan, shorter, None).1.remarks(&["\"1\" is what \"2\" was"]);
    next("plan.csv", plan, &plan.replace("dig", "drill"), None)
        .1
        .remarks(&["was \"dig\" and is now \"drill\""]);
}

#[test]
fn a_task_or_an_agent_that_looks_renamed_is_named() {
    let table = "task,agent,after\ntest Ann,lab,\nscan Bob,radiology,\ntreat Ann,ward,test Ann\n";
    for (old, new, part) in [
        (",lab,", ",Lab,", "agent \"lab\" looks renamed to \"Lab\""),
        (",lab,", ",chemistry,", "agent \"lab\" looks renamed to \"chemistry\""),
        ("scan Bob", "Scan-Bob", "\"scan Bob\" to \"Scan-Bob\""),
        ("scan Bob", "scan Bobb", "\"scan Bob\" to \"scan Bobb\""),
        ("test Ann", "blood count", "\"test Ann\" to \"blood count\""),
    ] {
        next("day.csv", table, &table.replace(old, new), None).1.remarks(&[part]);
    }
    let other = next("day.csv", table, &table.replace("scan Bob", "scan Dee"), None).1;
    assert!(!other.exits(0).err.contains("warning"));
}

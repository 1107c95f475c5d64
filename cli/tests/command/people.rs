//! People who err, and two who run a round at once.

use serde_json::{Value, json};

use crate::{Desk, Outcome};

/// The lab must test Bob before Ann.
const TABLE: &str = "task,agent,after,minutes,arrives
a,ward,,10,8:00
A,lab,a,10,
b,lab,,10,8:00
B,ward,b,10,
c,ward,,10,23:00
";

fn solved() -> Desk {
    let desk = Desk::new();
    desk.write("day.csv", TABLE)
        .write("plans.json", r#"{"ward": ["a", "B", "c"], "lab": ["b", "A"]}"#);
    desk.run("solve day.csv --release-column arrives --from plans.json -o rules.json").exits(0);
    desk
}

fn round(desk: &Desk, progress: &Value, flags: &str) -> Outcome {
    desk.write("now.json", progress.to_string());
    desk.run(&format!(
        "solve day.csv --keep rules.json --progress now.json -o rules.json --now {flags}"
    ))
}

fn status(desk: &Desk, progress: &Value, now: &str) -> Outcome {
    desk.write("now.json", progress.to_string());
    desk.run(&format!("status day.csv --with rules.json --progress now.json --json --now {now}"))
}

fn solution(desk: &Desk) -> Value {
    serde_json::from_str(&desk.read("rules.json")).unwrap()
}

#[test]
fn a_broken_rule_and_an_early_start_are_named_also_after_the_task_is_finished() {
    let rule = solution(&solved())["constraints"][0].clone();
    let (later, ready) = if rule[1] == "A" { ("A", "a") } else { ("B", "b") };
    for (done, task, problem) in
        [(vec![ready], later, "was broken"), (vec![], "c", "before the release time")]
    {
        let (desk, progress) = (solved(), json!({"finished": done, "running": {task: "8:10"}}));
        assert!(status(&desk, &progress, "8:10").exits(1).out.contains(problem));
        round(&desk, &progress, "8:10").remarks(&[problem]);
        let progress = json!({"finished": ([&done[..], &[task]].concat())});
        assert!(!round(&desk, &progress, "8:20").exits(0).err.contains(problem));
        assert!(status(&desk, &progress, "8:20").exits(1).out.contains(problem));
    }
}

#[test]
fn two_tasks_that_run_at_one_agent_are_named() {
    let progress = json!({"running": {"a": "23:00", "c": "23:00"}});
    assert!(status(&solved(), &progress, "23:00").exits(1).out.contains("one task at a time"));
}

#[test]
fn a_task_that_was_called_finished_by_mistake_comes_back_with_redo() {
    let (desk, nothing) = (solved(), json!({}));
    round(&desk, &json!({"finished": ["a"]}), "8:00").exits(0);
    round(&desk, &json!({"finished": ["a"]}), "8:00 --redo a").refuses(&["--redo"]);
    assert!(status(&desk, &nothing, "8:00").exits(1).out.contains("no longer calls"));
    round(&desk, &nothing, "8:00").remarks(&["no longer calls \"a\" finished"]);
    assert!(solution(&desk)["ids"]["a"].is_null());
    assert!(
        !round(&desk, &nothing, "8:00 --redo a --allow-tightening")
            .exits(0)
            .err
            .contains("warning")
    );
    assert_eq!(status(&desk, &nothing, "8:00").json(0)["agents"][1]["waits"][0]["for"], "a");
}

#[test]
fn a_time_that_goes_back_at_midnight_is_named() {
    let (desk, progress) = (solved(), json!({"finished": ["a", "A", "b", "B"]}));
    round(&desk, &progress, "23:50").exits(0);
    assert!(
        status(&desk, &progress, "0:05").exits(1).out.contains("gone back from 23:50 to 00:05")
    );
    assert!(!status(&desk, &progress, "24:05").out.contains("gone back"));
    round(&desk, &progress, "0:05").remarks(&["go on from 24:00"]);
}

#[test]
fn rounds_that_run_at_once_lose_nothing() {
    let (desk, tasks) = (Desk::new(), 0..8);
    let rows = String::from_iter(tasks.clone().map(|task| format!("t{task},a{task},\n")));
    desk.write("day.csv", format!("task,agent,after\n{rows}"))
        .run("solve day.csv -o rules.json")
        .exits(0);
    let runs = tasks.map(|task| {
        desk.write(&format!("{task}.json"), json!({"finished": [format!("t{task}")]}).to_string());
        let mut command = desk.command(&format!(
            "solve day.csv --keep rules.json --progress {task}.json -o rules.json"
        ));
        command.stderr(std::process::Stdio::null()).spawn().unwrap()
    });
    assert!(Vec::from_iter(runs).into_iter().all(|mut run| run.wait().unwrap().success()));
    assert_eq!((&solution(&desk)["ids"], &solution(&desk)["revision"]), (&json!({}), &json!(9)));
}

//! `--progress` and `status`, with real stations and with people.

use std::fs;

use precoord::{Error, Station};
use serde_json::{Value, json};

use crate::Desk;
use crate::plant::Plant;

const HANDOVER: &str = "task,agent,after\na,A,\nb,B,a\nc,C,\n";
#[test]
fn finished_work_is_retired_while_its_row_stays_and_a_quiet_round_makes_no_revision() {
    let mut plant = Plant::new(HANDOVER);
    plant.start("A", "a").unwrap();
    plant.report();
    let first = plant.brief("A");
    plant.round(HANDOVER, "");
    assert_eq!((&plant.solution()["revision"], plant.brief("A")), (&json!(1), first));
    let status = plant.status(0);
    assert_eq!(status["agents"][0]["running"], json!(["a"]));
    assert_eq!(status["agents"][1]["waits"], json!([{"task": "b", "for": "a", "from": "A"}]));

    plant.end("A");
    plant.report();
    // The last of these tidies the file.
    for table in [HANDOVER, HANDOVER, "task,agent,after\nb,B,\nc,C,\n"] {
        plant.round(table, "");
        plant.deliver();
        let solution = plant.solution();
        assert_eq!(
            (&solution["revision"], &solution["ids"]),
            (&json!(2), &json!({"b": 2, "c": 3}))
        );
        plant.desk.run("check day.csv --with rules.json").exits(0);
    }
    assert_eq!(plant.start("B", "b"), Ok(()));
}

#[test]
fn a_finished_row_is_not_admitted_again_by_a_round_without_progress() {
    let mut plant = Plant::new(HANDOVER);
    plant.start("A", "a").unwrap();
    plant.end("A");
    plant.report();
    plant.round(HANDOVER, "");
    for flag in ["keep", "supersede"] {
        let next = plant.desk.run(&format!("solve day.csv --{flag} rules.json --json")).json(0);
        assert_eq!(next["ids"], json!({"b": 2, "c": 3}));
    }
    let without_c = plant.desk.pipe("task,agent,after\na,A,\nb,B,a\n", "solve - --keep rules.json");
    without_c.remarks(&["\"c\" is taken from \"C\" without --progress"]);
}

#[test]
fn a_precedence_that_came_too_late_is_named_although_both_its_tasks_are_finished() {
    for are_terse in [false, true] {
        let (mut plant, linked) =
            (Plant { are_terse, ..Plant::new(HANDOVER) }, HANDOVER.replace("c,C,", "c,C,a"));
        plant.report();
        plant.round(&linked, "");
        for (agent, task) in [("C", "c"), ("A", "a")] {
            plant.start(agent, task).unwrap();
            plant.end(agent);
        }
        plant.report();
        plant.round(&linked, "");
        assert!(plant.solution()["ids"]["a"].is_u64());
        plant.deliver();
        plant.round(&linked, "").remarks(&[r#"from "a" to "c" came too late"#]);
        assert_eq!(plant.solution()["changes"]["late"], json!([["a", "c"]]));
        plant.deliver();
        assert_eq!(
            (&plant.status(1)["late"], &plant.solution()["ids"]),
            (&json!([["a", "c"]]), &json!({"b": 2}))
        );
    }
}

#[test]
fn a_task_that_is_cancelled_as_it_starts_is_not_overtaken() {
    for (are_terse, has_started) in [(false, false), (false, true), (true, false), (true, true)] {
        let (mut plant, without) =
            (Plant { are_terse, ..Plant::new(HANDOVER) }, "task,agent,after\nb,B,\nc,C,\n");
        plant.report();
        plant.round(without, "").remarks(&["\"a\" is withdrawn"]);
        if has_started {
            plant.start("A", "a").unwrap();
        }
        plant.deliver();
        assert!(plant.start("A", "a").is_err() && plant.start("B", "b").is_err());
        let told = plant.round(without, "").err.contains("\"a\" had already started");
        plant.deliver();
        assert_eq!((told, plant.start("B", "b").is_err()), (has_started, has_started));
        if has_started {
            plant.end("A");
            plant.report();
            plant.round(without, "");
            plant.deliver();
            assert_eq!(plant.start("B", "b"), Ok(()));
        }
    }
}

#[test]
fn a_task_is_moved_only_if_it_has_not_started_and_its_successor_waits_either_way() {
    for has_started in [false, true] {
        let (mut plant, moved) =
            (Plant { are_terse: true, ..Plant::new(HANDOVER) }, HANDOVER.replace("a,A", "a,C"));
        plant.round(&moved, "");
        if has_started {
            plant.start("A", "a").unwrap();
        }
        plant.deliver();
        assert!(plant.start("C", "a").is_err());
        let told = plant.round(&moved, "").err.contains("stays at \"A\"");
        plant.deliver();
        assert_eq!((told, plant.start("C", "a").is_err()), (has_started, has_started));
        assert!(plant.start("B", "b").is_err());
    }
}

#[test]
fn a_move_that_needs_tightening_is_refused_before_anything_is_withdrawn() {
    let plant = Plant::new("task,agent,after\nx,A,\ny,A,\nm,B,\n");
    let command = "solve - --keep rules.json --progress in";
    let refused = plant.desk.pipe("task,agent,after\nx,A,\ny,A,m\nm,C,x\n", command).exits(1);
    assert!(refused.err.contains("--allow-tightening"), "{refused:?}");
}

#[test]
fn nothing_goes_ahead_of_a_running_task() {
    let table =
        "task,agent,after\nann1,A,\nann2,B,ann1\nbob1,B,\nbob2,A,bob1\nlong,A,cy1\ncy1,B,\n";
    let more = format!("{table}dee1,A,\ndee2,B,dee1\neve1,A,\neve2,B,eve1\n");
    let desk = Desk::new();
    desk.write("day.csv", table).run("solve day.csv -o rules.json").exits(0);
    desk.write("more.csv", more)
        .write("now.json", r#"{"finished": ["cy1"], "running": {"long": 5}}"#);
    for flags in [
        "--keep rules.json --urgent dee1",
        "--keep rules.json",
        "--supersede rules.json --method dp",
    ] {
        let next = desk.run(&format!("solve more.csv {flags} --progress now.json --json")).json(0);
        let rules = next["agents"][0]["rules"].as_array().unwrap();
        let is_new_ahead =
            |rule: &Value| rule[1] == "long" && (flags.contains("supersede") || rule[0] != "ann1");
        assert!(!rules.iter().any(is_new_ahead), "{flags}: {rules:?}");
    }
}

#[test]
fn status_names_each_station_that_needs_a_person() {
    let mut plant = Plant::new("task,agent,after\na,A,\nb,B,\nc,C,\nd,D,\ne,E,\nf,F,\n");
    let Err(Error::BufferTooSmall(least)) = Station::boot(&[], &plant.brief("C"), &mut []) else {
        panic!()
    };
    plant.install("C", least);
    plant.report();
    let old_report = fs::read(plant.desk.0.path().join("in/E.report")).unwrap();
    let table = plant.desk.read("day.csv") + "c2,C,\n";
    plant.round(&table, "");
    plant.stations.remove("B");
    plant.deliver();
    plant.round(&table, "");
    fs::remove_file(plant.desk.0.path().join("in/A.report")).unwrap();
    let mut other = Plant::new("task,agent,after\n1,A,\n2,B,\n3,C,\n4,D,\n");
    other.report();
    fs::copy(other.desk.0.path().join("in/D.report"), plant.desk.0.path().join("in/D.report"))
        .unwrap();
    plant.desk.write("in/E.report", old_report).write("in/noise.report", "noise");

    let status = plant.status(1);
    let troubles =
        Vec::from_iter(status["agents"].as_array().unwrap().iter().map(|agent| &agent["troubles"]));
    let expected = json!([
        ["silent"],
        ["behind"],
        ["too-small", "behind"],
        ["other-lineage"],
        ["backward", "behind"],
        []
    ]);
    assert_eq!(json!(troubles), expected);
    plant.round(&table, "").remarks(&[
        "\"C\" is too small",
        "\"E\" has gone backward",
        "noise.report",
    ]);
}

#[test]
fn a_restored_backup_is_noticed_and_gives_no_task_the_id_of_a_finished_one() {
    let mut plant = Plant::new(HANDOVER);
    plant.report();
    let (backup, reports) = (plant.desk.read("rules.json"), plant.desk.0.path().join("in"));
    plant.round(&format!("{HANDOVER}x,C,\n"), "");
    plant.deliver();
    let (lost, other) = (plant.id("x"), format!("{HANDOVER}y,C,\n"));
    plant.desk.write("rules.json", &backup).write("day.csv", &other);
    let command = "solve day.csv --keep rules.json --progress in -o rules.json";
    assert!(plant.desk.run(command).exits(1).err.contains("is forked"));
    assert_eq!(plant.desk.read("rules.json"), backup);

    // With the reports lost too, it takes the next ones to notice, whatever revisions are made meanwhile.
    fs::remove_dir_all(&reports).and_then(|()| fs::create_dir(&reports)).unwrap();
    plant.round(&other, "");
    assert_ne!(plant.id("y"), lost);
    plant.round(&format!("{other}z,A,\n"), "");
    plant.report();
    assert_eq!(plant.status(1)["agents"][2]["troubles"], json!(["forked"]));
    plant.desk.run(command).exits(1);
}

#[test]
fn people_say_what_is_finished_and_running() {
    let desk = Desk::new();
    desk.write("day.csv", HANDOVER).run("solve day.csv -o rules.json").exits(0);
    let round = |table: &str, progress: Value| {
        desk.write("day.csv", table).write("now.json", progress.to_string());
        desk.run("solve day.csv --keep rules.json --progress now.json -o rules.json")
    };
    let ids = || serde_json::from_str::<Value>(&desk.read("rules.json")).unwrap()["ids"].clone();
    round(HANDOVER, json!({"finished": ["a"], "running": {"a": 3}}))
        .refuses(&["both finished and running"]);
    round(HANDOVER, json!({"done": []})).refuses(&["now.json", "unknown field"]);
    round(HANDOVER, json!({"finished": ["q"], "running": {"b": "8:30"}}))
        .remarks(&["names \"q\"", "\"a\" to \"b\" came too late"]);
    round("task,agent,after\na,A,\nb,C,a\n", json!({"finished": ["a"], "running": {"b": "8:30"}}))
        .remarks(&["stays at \"B\""]);
    assert_eq!(ids(), json!({"b": 2}));
    let tidy =
        round("task,agent,after\nd,A,\ne,A,\n", json!({"finished": ["a", "b", "e"]})).exits(0);
    assert_eq!((ids(), tidy.err.contains("warning: the progress")), (json!({"d": 4}), false));
}

#[test]
fn a_solution_of_the_first_releases_takes_progress_and_keeps_its_briefs() {
    let mut plant = Plant::new(HANDOVER);
    let (mut old, first) = (plant.solution(), plant.brief("B"));
    old.as_object_mut().unwrap().remove("instance").unwrap();
    plant.desk.write("rules.json", old.to_string());
    plant.report();
    let command = "solve - --keep rules.json --progress in";
    plant
        .desk
        .pipe("task,agent,after\nb,B,\nc,C,\n", command)
        .refuses(&["\"a\" has left", "put its row back"]);
    assert_eq!(plant.status(0)["agents"][1]["waits"][0]["for"], "a");
    plant.round(HANDOVER, "");
    assert_eq!(plant.brief("B"), first);
    plant.desk.pipe("task,agent,after\nb,B,\nc,C,\n", command).remarks(&["\"a\" is withdrawn"]);
}

#[test]
fn a_stored_solution_with_progress_goes_on_where_it_was() {
    let desk = Desk::new();
    desk.write("rules.json", include_str!("stored/solution-progress-v1.json"));
    desk.write("day.csv", "task,agent,after\na,A,\nb,B,a\nd,A,\n");
    fs::create_dir(desk.0.path().join("in")).unwrap();
    let status = desk.run("status day.csv --with rules.json --progress in --json").json(1);
    let lists = [(0, "finished"), (1, "running"), (2, "withdrawn")]
        .map(|(agent, list)| &status["agents"][agent][list]);
    assert_eq!((json!(lists), &status["changed"]), (json!([["a"], ["b"], ["c"]]), &json!(false)));
    desk.run("export day.csv --with rules.json --to brief -o out").exits(0);
    assert!(desk.run("show out/C.brief").out.contains("withdrawn"));
}

#[test]
fn show_prints_every_kind_of_stored_bytes() {
    let desk = Desk::new();
    for (name, part) in [
        ("report-v1", "Report of agent 1"),
        ("report-full-v1", "running: task 4294967297"),
        ("status-v1", "Status from agent 1 to agent 0"),
        ("station-v1", "running: task 4294967297"),
        ("coordination-v1", "task 4294967298  before  task 4294967297"),
        ("coordination-v2", "withdrawn: task 4294967299"),
    ] {
        let bytes = fs::read(format!("../tests/stored/{name}.bin")).unwrap();
        let shown = desk.write("bytes", &bytes).run("show bytes").exits(0).out;
        assert!(shown.contains(part), "{shown}");
        desk.write("bytes", &bytes[..bytes.len() - 1]).run("show bytes").refuses(&["cut short"]);
    }
}

//! Rounds in which two things go wrong at once: a refusal, a move, a backup, and stations that say little.

use std::fs;

use precoord::{Boot, Error, Station, Store};
use precoord_oracle::nor::Nor;
use serde_json::json;

use crate::plant::{Plant, ROOM};
use crate::{Desk, Outcome};

const TIMED: &str = " --due-column due --now";

impl Plant {
    /// A round that may be refused. The briefs are exported either way.
    fn try_round(&self, table: &str, flags: &str) -> Outcome {
        let command = format!("solve day.csv --keep rules.json --progress in -o rules.json{flags}");
        let outcome = self.desk.write("day.csv", table).run(&command);
        self.desk.run("export day.csv --with rules.json --to brief -o out").exits(0);
        outcome
    }

    /// With its due times held from the time 0 on.
    fn timed(table: &str) -> Self {
        let mut plant = Self::new(table);
        plant.report();
        let flags = format!("--supersede rules.json --progress in -o rules.json{TIMED} 0");
        plant.desk.run(&format!("solve day.csv {flags}")).exits(0);
        plant.round(table, "");
        plant.deliver();
        plant
    }

    fn finish(&mut self, agent: &str, task: &str) {
        self.start(agent, task).unwrap();
        self.end(agent);
        self.report();
    }

    fn problems(&self) -> String {
        self.status(1)["problems"].to_string()
    }
}

#[test]
fn rows_of_a_log_that_cannot_be_matched_to_work_under_way_are_refused() {
    for (before, after) in
        [("c,A,1\nc,B,2\n", "c,B,1\nc,C,2\n"), ("c,A,1\nc,A,2\n", "c,A,1\nc,B,2\n")]
    {
        let mut plant = Plant::new(&format!("case,agent,step\n{before}"));
        plant.start("A", "c.1").unwrap();
        plant.report();
        let ids = plant.solution()["ids"].clone();
        plant
            .try_round(&format!("case,agent,step\n{after}"), "")
            .refuses(&["case \"c\"", "done twice"]);
        assert_eq!(plant.solution()["ids"], ids);
    }
}

#[test]
fn a_finished_row_that_was_missing_for_a_round_is_named_until_a_person_confirms_it() {
    let (whole, half) = ("task,agent,after\nb,B,\na,A,\n", "task,agent,after\nb,B,\n");
    let mut plant = Plant::new(whole);
    plant.finish("A", "a");
    plant.round(half, "");
    plant.round(whole, "").remarks(&["\"a\" had left the file", "done again"]);
    plant.deliver();
    assert!(plant.problems().contains("has come back"));
    plant.round(whole, " --redo a");
    plant.status(0);
    assert_eq!(plant.start("A", "a"), Ok(()));
}

#[test]
fn a_station_that_went_from_a_lost_revision_to_one_of_the_fork_is_named() {
    let table = "task,agent,after\na,A,\n";
    let mut plant = Plant::new(table);
    let backup = plant.desk.read("rules.json");
    plant.round(&format!("{table}x,A,\n"), "");
    plant.deliver();
    plant.finish("A", "x");

    plant.desk.write("rules.json", backup);
    fs::remove_file(plant.desk.0.path().join("in/A.report")).unwrap();
    for rows in ["x,A,\ny,A,\n", "x,A,\ny,A,\nz,A,\n"] {
        plant.round(&format!("{table}{rows}"), "");
    }
    plant.deliver();
    assert_eq!(plant.status(1)["agents"][0]["troubles"], json!(["forked"]));
}

#[test]
fn work_that_would_keep_a_move_from_being_completed_is_refused() {
    let table = "task,agent,after,minutes,due\nm,A,,10,15\nb,B,,1,\n";
    let (mut plant, moved) = (Plant::timed(table), table.replace("m,A", "m,B"));
    plant.round(&moved, "").remarks(&["\"m\" is withdrawn"]);
    plant.try_round(&format!("{moved}n,B,,10,12\n"), "").exits(1);
    assert!(plant.problems().contains("took no changes"));
    plant.deliver();
    plant.round(&moved, "");
    plant.deliver();
    plant.status(0);
    assert_eq!(plant.start("B", "m"), Ok(()));
}

#[test]
fn so_are_precedences_through_a_task_that_is_moving() {
    let mut plant = Plant::new("task,agent,after\nx,C,\ny,C,\nm,A,\nb,B,\n");
    plant.report();
    plant.round("task,agent,after\nx,C,\ny,C,\nm,B,\nb,B,\n", "");
    let refused = plant.try_round("task,agent,after\nx,C,\ny,C,m\nm,B,x\nb,B,\n", "").exits(1);
    assert!(refused.err.contains("--allow-tightening"), "{refused:?}");
}

#[test]
fn a_task_that_is_seen_running_makes_no_promise_later() {
    for (after, a_is_due) in [("a", ""), ("", "22")] {
        let table =
            format!("task,agent,after,minutes,due\na,A,,10,{a_is_due}\nb,A,{after},10,22\n");
        let mut plant = Plant::timed(&table);
        plant.start("A", "a").unwrap();
        plant.report();
        for now in [3, 6, 9] {
            plant.round(&table, &format!("{TIMED} {now}"));
            assert_eq!(plant.solution()["finish"]["tasks"], json!({"a": 10, "b": 20}));
        }
        // Now it has overrun, or had begun only just before it was seen.
        let refused = plant.try_round(&table, &format!("{TIMED} 11")).exits(1);
        assert!(refused.err.contains("\"b\" by 23 min"), "{refused:?}");
    }
}

#[test]
fn a_refused_round_retires_what_is_finished_and_answers_a_new_board() {
    let table = "task,agent,after\na,A,\nb,B,\nx,C,\ny,C,\n";
    let needs_tightening = "task,agent,after\na,A,\nb,B,\nx,C,\ny,C,x\n";
    for (refused, code) in
        [(needs_tightening, 1), ("task,agent,after\nx,C,y\ny,C,x\n", 2), ("task,ag", 2)]
    {
        let mut plant = Plant::new(table);
        plant.finish("A", "a");
        let (firmware, memory) = (plant.brief("B"), &mut [0; ROOM]);
        let (_, mut board) =
            Store::boot(Nor::new(2, 1024, 8, 0), Boot::new(&firmware, 5), memory).unwrap();
        plant.desk.write("in/B.report", board.full_report(&mut [0; ROOM]).unwrap());

        let outcome = plant.try_round(refused, " --redo b").exits(code);
        assert!(outcome.err.contains("rules.json has the progress"), "{outcome:?}");
        assert_eq!(plant.solution()["ids"], json!({"b": 2, "x": 3, "y": 4}));
        assert_eq!(plant.solution()["constraints"], json!([]));
        board.receive(&plant.brief("B")).unwrap();
        assert!(board.startable().eq([plant.id("b")]));
    }
}

#[test]
fn nothing_is_promised_ahead_of_what_a_silent_or_terse_station_may_be_running() {
    let table = "task,agent,after,minutes,due\nlong,A,,60,\n";
    let more = format!("{table}quick,A,,5,\n");
    for is_silent in [true, false] {
        let mut plant = Plant { are_terse: true, ..Plant::timed(table) };
        plant.start("A", "long").unwrap();
        plant.report();
        if is_silent {
            fs::remove_file(plant.desk.0.path().join("in/A.report")).unwrap();
        }
        let flags = format!("--supersede rules.json --progress in --json --slack 0%{TIMED} 1");
        let fresh = plant.desk.write("day.csv", &more).run(&format!("solve day.csv {flags}"));
        if is_silent {
            assert!(fresh.exits(1).err.contains("has not said what it is running"));
        } else {
            assert_eq!(fresh.json(0)["finish"]["tasks"]["quick"], 66);
        }
        plant.round(&more, &format!(" --urgent quick{TIMED} 1"));
        assert_eq!(plant.solution()["finish"]["tasks"]["quick"], 66);
    }
}

#[test]
fn a_precedence_into_what_such_a_station_may_be_running_gets_a_warning() {
    let table = "task,agent,after,minutes,due\nlong,A,,60,\n";
    let mut plant = Plant { are_terse: true, ..Plant::timed(table) };
    plant.report();
    let linked = "task,agent,after,minutes,due\nlong,A,quick,60,\nquick,A,,5,\n";
    plant.round(linked, &format!("{TIMED} 1")).remarks(&["\"A\" may be running it already"]);
}

#[test]
fn a_station_that_was_too_small_goes_on_once_the_surplus_is_cancelled() {
    let table = "task,agent,after\na,A,\n";
    let mut plant = Plant::new(table);
    let Err(Error::BufferTooSmall(least)) = Station::boot(&[], &plant.brief("A"), &mut []) else {
        panic!()
    };
    plant.install("A", least);
    plant.round(&format!("{table}b,A,\nc,A,\n"), "");
    plant.deliver();
    assert_eq!(plant.status(1)["agents"][0]["troubles"], json!(["too-small", "behind"]));
    plant.round(table, "");
    plant.deliver();
    plant.status(0);

    // It is too small to be told of a cancellation, so it does the task, which then retires.
    plant.round("task,agent,after\nz,Z,\n", "");
    plant.deliver();
    plant.finish("A", "a");
    plant.round("task,agent,after\nz,Z,\n", "").remarks(&["\"a\" had already started"]);
    plant.deliver();
    assert_eq!(plant.status(1)["agents"][0]["troubles"], json!([]));
}

#[test]
fn an_agent_that_has_left_keeps_only_its_number_and_needs_no_station() {
    let (both, one) = ("task,agent,after\na,A,\nb,B,\n", "task,agent,after\nb,B,\n");
    let mut plant = Plant::new(both);
    plant.finish("A", "a");
    plant.round(one, "");
    plant.stations.remove("A");
    fs::remove_file(plant.desk.0.path().join("in/A.report")).unwrap();
    plant.round(one, "");
    plant.deliver();
    let solution = plant.solution();
    assert_eq!((&solution["revision"], &solution["roster"]), (&json!(2), &json!(["A", "B"])));
    assert_eq!(solution["instance"]["agents"], json!([{"name": "B", "tasks": ["b"]}]));
    assert_eq!(plant.status(0)["agents"][1]["open"], json!(["b"]));

    plant.round(&format!("{one}c,A,\n"), "");
    assert_eq!(precoord::Brief::read(&plant.brief("A")).unwrap().agent().index(), 0);
}

#[test]
fn a_stored_solution_remembers_a_refusal_and_the_rows_that_have_left() {
    let (desk, table) =
        (Desk::new(), "task,agent,after,minutes,due\nx,C,,10,\ny,C,,10,\na,A,,10,\n");
    desk.write("rules.json", include_str!("stored/solution-refused-v1.json"));
    fs::create_dir(desk.0.path().join("in")).unwrap();
    let status = desk.write("day.csv", table).run("status day.csv --with rules.json --progress in");
    let told = status.exits(1).out;
    assert!(told.contains("took no changes") && told.contains("has come back"), "{told}");
    desk.write("day.csv", format!("{table}b,B,,10,\n"))
        .run(&format!("solve day.csv --keep rules.json --progress in{TIMED} 13"))
        .remarks(&["\"b\" had left the file"]);
}

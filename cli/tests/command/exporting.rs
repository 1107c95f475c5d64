use std::fs;
use std::process::Command;

use precoord::{Brief, Error, Received, Station, TaskId, TaskState};
use serde_json::{Value, json};

use crate::Desk;

const MORNING: &str = "task,agent,after\na1,A,\na2,A,b2\nb1,B,a1\nb2,B,\nc1,C,\n";

impl Desk {
    /// Solves a table into `rules.json`, and exports the briefs.
    fn publish(&self, table: &str, flags: &str) -> Value {
        self.write("day.csv", table).run(&format!("solve day.csv -o rules.json{flags}")).exits(0);
        self.run("export day.csv --with rules.json --to brief -o out").exits(0);
        serde_json::from_str(&self.read("rules.json")).unwrap()
    }

    fn brief(&self, agent: &str) -> Vec<u8> {
        fs::read(self.0.path().join(format!("out/{agent}.brief"))).unwrap()
    }
}

#[test]
fn ids_stay_and_none_is_used_again_while_the_revision_rises() {
    let desk = Desk::new();
    let first = desk.publish(MORNING, "");
    assert_eq!(
        (&first["revision"], &first["ids"]),
        (&json!(1), &json!({"a1": 1, "a2": 2, "b1": 3, "b2": 4, "c1": 5}))
    );
    desk.publish("task,agent,after\nb2,B,\na2,A,b2\n", " --keep rules.json");
    // An agent that has no tasks left still gets a brief, and keeps its number.
    let empty = desk.brief("C");
    assert!(Brief::read(&empty).is_ok_and(|brief| (
        brief.agent().index(),
        brief.edition().revision,
        brief.tasks().count()
    ) == (2, 2, 0)));
    let third = desk.publish("task,agent,after\nc1,D,\na2,A,\n", " --supersede rules.json");
    assert_eq!(
        (&third["revision"], &third["ids"], &third["lineage"]),
        (&json!(3), &json!({"c1": 6, "a2": 2}), &first["lineage"])
    );
    assert_eq!(
        (&third["roster"], &third["method"]),
        (&json!(["A", "B", "C", "D"]), &json!("search"))
    );
}

#[test]
fn a_station_takes_the_next_revision_and_no_other_lineage() {
    let (desk, memory) = (Desk::new(), &mut [0; Station::bytes(8, 8, 8)]);
    desk.publish(MORNING, "");
    let (mut station, a1) =
        (Station::boot(&[], &desk.brief("A"), memory).unwrap(), TaskId::from_bits(1));
    station.start(a1).unwrap();
    desk.publish(&format!("{MORNING}a3,A,\n"), " --keep rules.json");
    assert_eq!(station.receive(&desk.brief("B")), Err(Error::Foreign));
    assert_eq!(station.receive(&desk.brief("A")), Ok(Received::Brief));
    assert_eq!((station.state(a1), station.brief().tasks().count()), (Ok(TaskState::Running), 3));
    desk.publish(MORNING, " --lineage tomorrow");
    assert_eq!(station.receive(&desk.brief("A")), Err(Error::Foreign));
}

#[test]
fn a_revision_gives_the_same_briefs_however_the_file_is_sorted() {
    let desk = Desk::new();
    desk.publish(MORNING, "");
    let brief = desk.brief("B");
    desk.write("day.csv", "task,agent,after\nc1,C,\nb2,B,\nb1,B,a1\na2,A,b2\na1,A,\n");
    desk.run("export day.csv --with rules.json --to brief -o out").exits(0);
    assert_eq!(desk.brief("B"), brief);
}

#[test]
fn a_solution_without_ids_is_revision_one_for_export_and_keep_alike() {
    let desk = Desk::new();
    desk.write("chain.json", include_str!("stored/instance-v1.json"))
        .write("rules.json", include_str!("stored/solution-v1.json"));
    let export = || {
        desk.run("export chain.json --with rules.json --to brief -o out").exits(0);
        desk.brief("cross-dock")
    };
    let first = export();
    desk.run("solve chain.json --keep rules.json -o rules.json").exits(0);
    let second = export();
    let memory = &mut [0; Station::bytes(8, 8, 8)];
    let mut station = Station::boot(&[], &first, memory).unwrap();
    assert_eq!(station.receive(&second), Ok(Received::Brief));
    assert!(station.brief().tasks().eq(Brief::read(&first).unwrap().tasks()));
}

#[test]
fn only_confirmed_rules_of_this_very_instance_are_exported() {
    let desk = Desk::new();
    desk.write("day.csv", MORNING).run("solve day.csv -o rules.json").exits(0);
    let refused = |input: &str, files: &str, cause: &str| {
        let outcome = desk.pipe(input, &format!("export {files} --to c -o out")).exits(1);
        assert!(outcome.err.contains(cause) && !desk.0.path().join("out").exists(), "{outcome:?}");
    };
    refused(r#"{"constraints": []}"#, "day.csv --with -", "can deadlock");
    for more in ["c2,C,\n", "c1,C,a2\n"] {
        refused(&format!("{MORNING}{more}"), "- --with rules.json", "has changed");
    }
    let mut solution: Value = serde_json::from_str(&desk.read("rules.json")).unwrap();
    solution["agents"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .for_each(|agent| agent["rules"] = json!([]));
    refused(&solution.to_string(), "day.csv --with -", "can deadlock");
    solution["ids"]["a2"] = json!(1);
    desk.pipe(&solution.to_string(), "export day.csv --with - --to c -o out")
        .refuses(&["\"a2\" needs one id"]);
    desk.run("export day.csv --to c -o out").refuses(&["--with"]);
}

#[test]
fn any_names_give_headers_that_compile_together() {
    let names = [
        "ward",
        "Ward",
        "ward task",
        "../x",
        "",
        "7",
        "放射",
        "precoord",
        "stdint",
        "*/ ???/",
        "a\nb\\",
        "int",
    ];
    let tasks = |agent: usize| names.map(|name| format!("{name}{}", " ".repeat(agent)));
    let agents: Vec<_> = (0..names.len())
        .map(|agent| json!({"name": names[agent], "tasks": tasks(agent)}))
        .collect();
    let precedences: Vec<_> =
        (1..names.len()).map(|agent| [tasks(0)[0].clone(), tasks(agent)[0].clone()]).collect();
    let desk = Desk::new();
    desk.write("odd.json", json!({"agents": agents, "precedences": precedences}).to_string())
        .run("solve odd.json -o rules.json")
        .exits(0);
    desk.run("export odd.json --with rules.json --to c -o out").exits(0);

    let files: Vec<_> = fs::read_dir(desk.0.path().join("out"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name())
        .collect();
    assert_eq!(files.len(), names.len());
    let includes: String =
        files.iter().map(|file| format!("#include \"{}\"\n", file.display())).collect();
    let uses = "typedef char holds[WARD_PEER_WARD_1 == 1 && WARD_TASK_INT == 12 && sizeof ward_brief > 0 ? 1 : -1];";
    desk.write("all.c", format!("#include <precoord.h>\n{includes}{uses}\n"));
    let output = Command::new("cc")
        .args([
            "-std=c99",
            "-pedantic",
            "-Wall",
            "-Wextra",
            "-Werror",
            "-fsyntax-only",
            "-Iout",
            "all.c",
        ])
        .arg(concat!("-I", env!("CARGO_MANIFEST_DIR"), "/../capi/include"))
        .current_dir(desk.0.path())
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn show_prints_a_brief_with_or_without_names_and_refuses_a_damaged_one() {
    let desk = Desk::new();
    desk.run("solve clinic.json -o rules.json").exits(0);
    desk.run("export clinic.json --with rules.json --to brief -o out").exits(0);
    let named = desk.run("show out/lab.brief --with rules.json").exits(0).out;
    assert!(include_str!("../../../docs/controllers.md").contains(&named), "{named}");
    let plain = desk.run("show out/lab.brief").exits(0).out;
    assert!(
        plain.contains("task 4\n  follows: task 5\n  waits for: task 1 at agent 0\n"),
        "{plain}"
    );
    desk.write("cut.brief", &desk.brief("lab")[1..])
        .run("show cut.brief")
        .refuses(&["cut.brief", "damaged"]);
    desk.run("solve clinic.json --lineage other -o rules.json").exits(0);
    desk.run("show out/lab.brief --with rules.json").refuses(&["another lineage"]);
}

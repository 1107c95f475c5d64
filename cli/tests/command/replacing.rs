//! Writing over rules and briefs that stations may be running.

use std::fs;

use serde_json::Value;

use crate::Desk;

const TABLE: &str = "task,agent,after\na,A,\nb,B,a\n";

/// A lineage at its second revision, with briefs and headers.
fn in_use() -> Desk {
    let desk = Desk::new();
    desk.write("day.csv", TABLE).run("solve day.csv -o rules.json").exits(0);
    desk.run("solve day.csv --keep rules.json -o rules.json").exits(0);
    for target in ["brief", "c"] {
        desk.run(&format!("export day.csv --with rules.json --to {target} -o out")).exits(0);
    }
    desk
}

fn copies(desk: &Desk, folder: &str) -> Vec<Vec<u8>> {
    let paths =
        fs::read_dir(desk.0.path().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|end| end == "old"))
        .map(|path| fs::read(path).unwrap())
        .collect()
}

#[test]
fn solving_afresh_over_a_solution_with_revisions_warns_and_keeps_a_copy() {
    for (flags, kinship) in [(" --lineage tomorrow", "another lineage"), ("", "this lineage")] {
        let desk = in_use();
        let old = desk.read("rules.json");
        desk.run(&format!("solve day.csv -o rules.json{flags}")).remarks(&[
            kinship,
            "--supersede",
            "is kept as",
        ]);
        assert_eq!(copies(&desk, "."), [old.into_bytes()]);
        for target in ["brief", "c"] {
            desk.run(&format!("export day.csv --with rules.json --to {target} -o out"))
                .remarks(&[kinship, "2 briefs"]);
        }
        assert_eq!(copies(&desk, "out").len(), 4);
    }
}

#[test]
fn going_on_in_a_lineage_or_trying_another_first_revision_leaves_no_copies() {
    let desk = in_use();
    for command in ["--keep rules.json -o next.json", "--keep next.json -o rules.json"] {
        assert!(!desk.run(&format!("solve day.csv {command}")).exits(0).err.contains("warning"));
    }
    desk.run("solve day.csv -o trial.json").exits(0);
    desk.run("solve day.csv --lineage other -o trial.json").remarks(&["another lineage"]);
    assert_eq!(copies(&desk, "."), [[0; 0]; 0]);
}

#[test]
fn a_refused_keep_advises_to_supersede() {
    let desk = Desk::new();
    desk.write("day.csv", "task,agent,after\na,A,\nb,A,a\n")
        .run("solve day.csv -o rules.json")
        .exits(0);
    let refused =
        desk.pipe("task,agent,after\na,A,b\nb,A,\n", "solve - --keep rules.json").exits(1);
    assert!(refused.err.contains("--supersede"), "{refused:?}");
}

#[test]
fn a_solution_that_lacks_some_keys_of_its_lineage_is_refused() {
    let desk = in_use();
    for key in ["lineage", "revision", "ids", "next_id", "roster", "fingerprint"] {
        let mut solution: Value = serde_json::from_str(&desk.read("rules.json")).unwrap();
        solution.as_object_mut().unwrap().remove(key);
        desk.pipe(&solution.to_string(), "solve day.csv --keep -")
            .refuses(&[&format!("lacks \"{key}\"")]);
    }
}

use std::fs;

use crate::{CLINIC, Desk};

#[test]
fn no_output_replaces_an_input_under_any_name() {
    let desk = Desk::new();
    fs::hard_link(desk.0.path().join("clinic.json"), desk.0.path().join("same")).unwrap();
    for command in [
        "solve clinic.json -o clinic.json",
        "solve clinic.json -o ./same",
        "draw clinic.json -o same",
    ] {
        desk.run(command).refuses(&["would destroy"]);
    }
    let file = fs::File::open(desk.0.path().join("clinic.json")).unwrap();
    assert_eq!(
        desk.command("solve - -o clinic.json").stdin(file).output().unwrap().status.code(),
        Some(2)
    );
    assert_eq!(desk.read("clinic.json"), CLINIC);
    desk.run("solve clinic.json --json -o rules").exits(0);
    desk.run("draw clinic.json --with rules -o rules").refuses(&["would destroy"]);
}

#[test]
fn a_read_only_file_stays() {
    let desk = Desk::new();
    let path = desk.write("rules.json", "old").0.path().join("rules.json");
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    desk.run("solve clinic.json -o rules.json").refuses(&["read-only"]);
    assert_eq!(desk.read("rules.json"), "old");
}

#[test]
fn a_solution_is_replaced_by_json_whatever_its_name() {
    let desk = Desk::new();
    let solution = desk.run("solve clinic.json --json").json(0);
    desk.write("rules.sol", serde_json::to_string_pretty(&solution).unwrap());
    for command in
        ["solve clinic.json --keep rules.sol -o rules.sol", "solve clinic.json -o rules.sol"]
    {
        desk.run(command).exits(0);
        desk.run("check clinic.json --with rules.sol").exits(0);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_inherited_descriptor_is_added_to_and_a_link_is_followed() {
    let desk = Desk::new();
    let script = "for to in stdout stderr fd/3; do \"$0\" solve clinic.json -o /dev/$to >>log 2>&1 3>>log; done
        ln -s later.txt link && \"$0\" solve clinic.json -o link && test -L link";
    let mut shell = std::process::Command::new("sh");
    desk.write("log", "earlier\n");
    assert!(
        shell
            .args(["-c", script, env!("CARGO_BIN_EXE_precoord")])
            .current_dir(desk.0.path())
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(desk.read("log"), format!("earlier\n{}", desk.read("later.txt").repeat(3)));
}

#[test]
fn a_solution_too_large_to_read_again_is_not_written() {
    // Depth partitioning gives 200 × 200 rules, on names of 7,000 letters.
    let name = |task: usize| format!("{task:07000}");
    let rows =
        (0..400).map(|task| format!("{},A,{}\n", name(task), if task < 200 { "" } else { "b" }));
    let desk = Desk::new();
    desk.write("wide.csv", format!("task,agent,after\nb,B,\n{}", rows.collect::<String>()));
    desk.run("solve wide.csv --method dp -o rules.json").refuses(&["more than 512 MiB"]);
    assert!(!desk.0.path().join("rules.json").exists());
}

#[test]
fn a_long_cycle_is_printed_in_part() {
    let desk = Desk::new();
    let ring: String = (0..5_000).map(|vertex| format!("{}\n", (vertex + 1) % 5_000 + 1)).collect();
    let deadlock = desk
        .write("ring.graph", format!("5000 5000 0\n{ring}"))
        .run("check ring.graph")
        .exits(1)
        .out;
    assert!(deadlock.lines().count() < 40 && deadlock.contains("… 4970 more …"), "{deadlock}");
    assert_eq!(
        desk.run("check ring.graph --json").json(1)["cycle"].as_array().unwrap().len(),
        10_000
    );

    let rows: String =
        (0..5_000).map(|task| format!("t{task},A,t{}\n", (task + 1) % 5_000)).collect();
    let error = desk
        .write("ring.csv", format!("task,agent,after\n{rows}"))
        .run("check ring.csv")
        .exits(2)
        .err;
    assert!(error.len() < 1_000 && error.contains("more …"), "{error}");
}

use std::process::Stdio;

use serde_json::json;

use crate::{CLINIC, Desk, job_shop};

#[test]
fn the_small_cases_get_their_known_results() {
    // Added pairs of DP, DP* and the search; the last is the minimum.
    let cases = [
        ("level-chain", [2, 1, 1]),
        ("supply-chain", [4, 4, 4]),
        ("three-agents", [6, 4, 3]),
        ("two-patients", [2, 1, 1]),
        ("two-patients-ordered", [1, 0, 0]),
        ("two-round-trips", [2, 2, 0]),
    ];
    let desk = Desk::new();
    for (name, added) in cases {
        desk.write("case.json", std::fs::read(format!("../tests/instances/{name}.json")).unwrap());
        desk.run("check case.json").exits((added[2] > 0).into());
        for (method, added) in ["dp", "dp-star", "search"].into_iter().zip(added) {
            let solution = desk.run(&format!("solve case.json --json --method {method}")).json(0);
            assert_eq!(
                (&solution["method"], &solution["pairs"]["added"]),
                (&json!(method), &json!(added)),
                "{name}"
            );
            desk.pipe(&solution.to_string(), "check case.json --with -").exits(0);
        }
    }
}

#[test]
fn a_solution_tells_inherited_rules_from_constraints() {
    let instance = json!({
        "agents": [{"name": "ward", "tasks": ["send", "back", "other"]}, {"name": "lab", "tasks": ["test", "own"]}],
        "precedences": [["send", "test"], ["test", "back"], ["send", "test"]],
    });
    let expected = json!({
        "version": 1, "method": "dp", "minimal": false,
        "pairs": {"total": 4, "inherited": 1, "added": 2, "free": 1},
        "constraints": [["other", "back"], ["own", "test"]],
        "agents": [
            {"name": "ward", "tasks": ["send", "back", "other"], "rules": [["send", "back"], ["other", "back"]]},
            {"name": "lab", "tasks": ["test", "own"], "rules": [["own", "test"]]},
        ],
    });
    let solution = Desk::new().pipe(&instance.to_string(), "solve - --method dp --json").json(0);
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&solution[key], value);
    }
}

#[test]
fn the_readme_shows_what_the_commands_print() {
    let (desk, readme) = (Desk::new(), include_str!("../../../README.md"));
    for (command, code) in [("check", 1), ("solve", 0)] {
        let out = desk.run(&format!("{command} clinic.json")).exits(code).out;
        assert!(
            readme.contains(&format!("$ precoord {command} examples/clinic.json\n{out}")),
            "{out}"
        );
    }
}

#[test]
fn a_witness_replays_as_a_deadlock_and_breaks_the_solution() {
    let desk = Desk::new();
    let witness = desk.run("check clinic.json --json").json(1);
    assert_eq!(
        (&witness["verdict"], witness["cycle"].as_array().unwrap().len()),
        (&json!("deadlock"), 6)
    );
    for plans in [&witness, &witness["plans"]] {
        assert_eq!(
            desk.pipe(&plans.to_string(), "merge clinic.json - --json").json(1)["verdict"],
            "deadlock"
        );
    }
    desk.run("solve clinic.json -o rules.json").exits(0);
    let merged =
        desk.pipe(&witness.to_string(), "merge clinic.json - --with rules.json --json").json(1);
    assert_eq!(
        (&merged["verdict"], &merged["rule"]),
        (&json!("broken-rule"), &json!(["test Cy", "test Ann"]))
    );
}

#[test]
fn plans_that_fit_merge_into_one_order() {
    let plans = json!({"ward": ["treat Bob", "do rounds", "admit Ann"], "lab": ["test Ann", "test Cy"], "radiology": ["scan Bob", "scan Cy"]});
    let order = json!([
        "scan Bob",
        "treat Bob",
        "do rounds",
        "admit Ann",
        "test Ann",
        "test Cy",
        "scan Cy"
    ]);
    assert_eq!(
        Desk::new().pipe(&plans.to_string(), "merge clinic.json - --json").json(0)["order"],
        order
    );
}

#[test]
fn a_spent_budget_gives_undecided() {
    let (desk, instance) =
        (Desk::new(), include_str!("../../../tests/instances/two-round-trips.json"));
    let expected = json!({"verdict": "undecided", "plans": {}, "cycle": []});
    assert_eq!(desk.pipe(instance, "check - --budget 0 --json").json(3), expected);
}

#[test]
fn a_seed_fixes_the_result_and_a_time_limit_keeps_it_safe() {
    let desk = Desk::new();
    desk.write("shop.jsp", job_shop(10, 8));
    let [one, again, other] = [1, 1, 2]
        .map(|seed| desk.run(&format!("solve shop.jsp --json --effort 1 --seed {seed}")).json(0));
    assert!(one == again && one != other && one["minimal"] == true);
    let stopped = desk.run("solve shop.jsp --json --effort 4000000000 --time-limit 0.05").json(0);
    assert_eq!(stopped["minimal"], false);
    desk.pipe(&stopped.to_string(), "check shop.jsp --with -").exits(0);
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_the_best_so_far() {
    let desk = Desk::new();
    desk.write("shop.jsp", job_shop(10, 8));
    let child = desk
        .command("solve shop.jsp --json --effort 4000000000")
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let catches_interrupt = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        // The handler's thread starts once it is wholly set up.
        u64::from_str_radix(mask.trim(), 16).unwrap() & 2 != 0 && !status.contains("Threads:\t1\n")
    };
    while !catches_interrupt() {
        std::thread::yield_now();
    }
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    desk.write("best.json", output.stdout).run("check shop.jsp --with best.json").exits(0);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let desk = Desk::new();
    for (arguments, code) in
        [("solve clinic.json", 0), ("check clinic.json --json", 1), ("completions zsh", 0)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output =
            desk.command(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(code), vec![]));
    }
}

#[test]
fn bad_input_leaves_the_output_file_alone() {
    let desk = Desk::new();
    desk.write("rules.json", "old")
        .pipe(&CLINIC[..50], "solve - -o rules.json")
        .refuses(&["standard input"]);
    assert_eq!(desk.read("rules.json"), "old");
    desk.run("solve clinic.json -o nowhere/rules.json")
        .refuses(&["cannot write nowhere/rules.json"]);
}

#[test]
fn fvs_minds_loops_blackout_and_weights() {
    let desk = Desk::new();
    desk.write("g.graph", "4 5 0\n2\n1 3\n2\n4\n").write("weights", "1 5 1 9");
    for (flags, set) in [
        ("--effort 0", "2\n4\n"),
        ("--blackout 2", "1\n3\n4\n"),
        ("--weights weights", "1\n3\n4\n"),
    ] {
        assert_eq!(desk.run(&format!("fvs g.graph {flags}")).exits(0).out, set);
    }
    desk.run("fvs g.graph --blackout 4").refuses(&["4 -> 4"]);
    desk.run("fvs g.graph --blackout 1,0").refuses(&["no vertex 0"]);
    let expected = json!([["v2.out", "v2.in"]]);
    assert_eq!(desk.run("solve g.graph --json").json(0)["constraints"], expected);
}

#[test]
fn help_has_examples_and_completions_name_the_flags() {
    let desk = Desk::new();
    for command in
        ["help", "solve --help", "check --help", "merge --help", "draw --help", "fvs --help"]
    {
        assert!(desk.run(command).exits(0).out.contains("Examples:"));
    }
    assert!(desk.run("completions bash").exits(0).out.contains("--allow-tightening"));
    desk.run("solve clinic.json --urgent x").refuses(&["--keep"]);
}

#[test]
fn a_long_run_gives_the_same_result_on_any_number_of_cores() {
    let desk = Desk::new();
    desk.write("shop.jsp", job_shop(5, 4)).write("g.graph", "4 8 0\n2 4\n1 3\n2 4\n1 3\n");
    for arguments in [
        "solve shop.jsp --json --effort 90",
        "solve shop.jsp --json --effort 40 --slack 25%",
        "tradeoff shop.jsp --json --effort 1",
        "fvs g.graph --effort 90",
    ] {
        let [one, several] = ["1", "5"]
            .map(|cores| desk.command(arguments).env("RAYON_NUM_THREADS", cores).output().unwrap());
        assert!(one.status.success() && one == several, "{arguments}");
    }
    desk.run("solve shop.jsp --effort 90 -o rules.json").exits(0);
    desk.run("check shop.jsp --with rules.json").exits(0);
}

//! Durations, deadlines and their pictures.

use serde_json::{Value, json};

use super::{Desk, job_shop};

/// Ann goes from the ward to the lab, and Bob the other way. Both can be done in 35 minutes.
const TWO: &str =
    "task,agent,after,Duration (min)\na,ward,,10\nA,lab,a,20\nb,lab,,15\nB,ward,b,5\n";
const SHOP: &str = include_str!("../../../examples/shop.jsp");

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("two.csv", TWO).write("shop.jsp", SHOP);
    desk
}

/// The sum of the durations, which one agent with all tasks needs, and its unit.
#[track_caller]
fn total(name: &str, content: &str, flags: &str) -> String {
    let finish = &Desk::new()
        .write(name, content)
        .run(&format!("solve {name} --json{flags}"))
        .json(0)["finish"];
    format!("{} {}", finish["latest"], finish["unit"].as_str().unwrap()).trim().into()
}

#[test]
fn every_solution_states_its_finish() {
    let desk = desk();
    assert_eq!(
        desk.run("solve two.csv --json").json(0)["finish"],
        json!({"latest": 50, "unit": "min", "lower_bound": 35})
    );
    assert_eq!(desk.run("solve clinic.json --json").json(0)["finish"]["unit"], "task");
    let out = desk.run("solve two.csv").exits(0).out;
    assert!(
        ["done by 50 min", "before 35 min", "--slack"].iter().all(|part| out.contains(part)),
        "{out}"
    );
    assert!(!desk.run("solve clinic.json").exits(0).out.contains("done by"));
}

#[test]
fn a_solution_with_a_deadline_has_plans_that_merge_within_it() {
    let desk = desk();
    desk.run("solve shop.jsp --slack 25% --effort 1 -o rules.json").exits(0);
    let finish = &serde_json::from_str::<Value>(&desk.read("rules.json")).unwrap()["finish"];
    let time = |key: &str| finish[key].as_u64().unwrap();
    assert_eq!(time("deadline"), time("best_makespan") * 5 / 4);
    assert!(["lower_bound", "makespan", "latest", "deadline"].map(time).is_sorted());
    desk.run("check shop.jsp --with rules.json").exits(0);
    assert_eq!(
        desk.run("merge shop.jsp rules.json --with rules.json --json").json(0)["makespan"],
        finish["makespan"]
    );
    desk.run("export shop.jsp --with rules.json --to brief -o briefs").exits(0);
}

#[test]
fn a_deadline_may_have_any_unit_if_the_durations_have_one() {
    let desk = desk();
    for (deadline, free) in [("49", 0), ("0:49", 0), ("0.8h", 0), ("50min", 1), ("1d", 1)] {
        assert_eq!(
            desk.run(&format!("solve two.csv --deadline {deadline} --json")).json(0)["pairs"]["free"],
            free,
            "{deadline}"
        );
    }
    desk.run("solve shop.jsp --deadline 8h").refuses(&["bare number"]);
    desk.run("solve two.csv --deadline soon").refuses(&["480"]);
    desk.run("solve two.csv --slack 0.25").refuses(&["25%"]);
}

#[test]
fn a_missed_deadline_is_impossible_only_with_proof_and_writes_no_solution() {
    let desk = desk();
    let err =
        desk.write("old.json", "old").run("solve two.csv --deadline 34 -o old.json").exits(1).err;
    assert!(err.contains("impossible") && err.contains("best found ends at 35 min"), "{err}");
    assert_eq!(desk.read("old.json"), "old");
    let finish = &desk.run("solve shop.jsp --deadline 0 --effort 0 --json").json(1)["finish"];
    let tight = format!("solve shop.jsp --deadline {} --effort 0", finish["lower_bound"]);
    assert_eq!(desk.run(&format!("{tight} --json")).json(1)["verdict"], "not-met");
    assert!(!desk.run(&tight).exits(1).err.contains("impossible"));
}

#[test]
fn given_plans_stay_legal_or_are_refused() {
    let (desk, ann_first) = (desk(), json!({"ward": ["a", "B"], "lab": ["A", "b"]}));
    desk.write("plans.json", ann_first.to_string());
    for flags in ["", " --slack 0%", " --deadline 1h"] {
        let solution = desk.run(&format!("solve two.csv --from plans.json --json{flags}")).json(0);
        assert_eq!(
            (&solution["constraints"], &solution["plans"]),
            (&json!([["a", "B"]]), &ann_first)
        );
    }
    assert!(
        desk.run("solve two.csv --from plans.json --deadline 40")
            .exits(1)
            .err
            .contains("plans end at 50 min")
    );
    let stuck =
        desk.pipe(r#"{"ward": ["B", "a"], "lab": ["A", "b"]}"#, "solve two.csv --from -").exits(1);
    assert!(stuck.out.is_empty() && stuck.err.contains("ward plans B before a"), "{stuck:?}");
    desk.run("solve two.csv --from plans.json -o plans.json").refuses(&["would destroy"]);
}

#[test]
fn keeping_reports_the_finish_and_takes_no_effort() {
    let desk = desk();
    desk.run("solve two.csv --deadline 35 -o old.json").exits(0);
    desk.write("new.csv", format!("{}c,lab,,7\n", TWO.replace("a,ward,,10\nA,lab,a", "A,lab,")));
    let kept = desk.run("solve new.csv --keep old.json --json").json(0);
    assert_eq!((&kept["finish"]["latest"], kept.get("plans")), (&json!(42), None));
    for flags in ["--keep old.json --effort 1", "--method dp --slack 5%"] {
        desk.run(&format!("solve new.csv {flags}")).refuses(&["cannot be used with"]);
    }
}

#[test]
fn merging_gives_start_times() {
    let (desk, plans) = (desk(), r#"{"ward": ["a", "B"], "lab": ["b", "A"]}"#);
    let merged = desk.pipe(plans, "merge two.csv - --json").json(0);
    assert_eq!(
        (&merged["starts"], &merged["makespan"]),
        (&json!({"a": 0, "A": 15, "b": 0, "B": 15}), &json!(35))
    );
    assert!(desk.pipe(plans, "merge two.csv -").exits(0).out.contains("A (lab) starts at 15"));
    desk.pipe(&desk.run("solve two.csv --json").out, "merge two.csv -")
        .refuses(&["has no plans", "--slack"]);
}

#[test]
fn a_gantt_chart_has_a_bar_for_each_task_where_it_runs() {
    let picture = desk()
        .pipe(r#"{"ward": ["a", "B"], "lab": ["b", "A"]}"#, "draw two.csv --plans -")
        .exits(0)
        .out;
    let document = roxmltree::Document::parse(&picture).unwrap();
    let bar = |title: &str| {
        let bar = document
            .descendants()
            .find(|node| node.text() == Some(title))
            .unwrap()
            .next_sibling_element()
            .unwrap();
        ["x", "width"].map(|key| bar.attribute(key).unwrap().parse::<f64>().unwrap())
    };
    let ([left, ten], [later, twenty]) = (bar("a: 0 to 10 min"), bar("A: 15 to 35 min"));
    assert!((twenty - 2.0 * ten).abs() < 0.5 && (later - left - 1.5 * ten).abs() < 0.5);
}

#[test]
fn the_tradeoff_is_what_solving_gives() {
    let desk = desk();
    let curve = desk.run("tradeoff shop.jsp --effort 0 --json -o chart.svg").json(0);
    let points = curve["points"].as_array().unwrap();
    assert!(
        points.len() > 3
            && points.is_sorted_by(|one, next| one["free"].as_u64() < next["free"].as_u64())
    );
    let bent =
        points[1..].iter().map(|point| (format!(" --deadline {}", point["deadline"]), point));
    for (flags, point) in
        bent.chain([(" --method dp".into(), &curve["dp"]), (String::new(), &curve["default"])])
    {
        let solution = desk.run(&format!("solve shop.jsp --effort 0 --json{flags}")).json(0);
        assert_eq!(
            (&solution["pairs"]["free"], &solution["finish"]["latest"]),
            (&point["free"], &point["latest"])
        );
    }
    roxmltree::Document::parse(&desk.read("chart.svg")).unwrap();
}

#[test]
fn durations_are_read_from_every_format() {
    let log = "case,agent,start,end\np,A,2026-01-31 23:30,2026-02-01 00:15\np,A,2026-02-01 08:00,2026-02-01 08:05\n";
    let json =
        r#"{"agents": [{"name": "A", "tasks": ["a", "b"]}], "durations": {"a": 0.25, "b": 1e2}}"#;
    for (name, content, flags, expected) in [
        ("a.jsp", "2 1\n0 3\n0 4.5\n", "", "7.5"),
        ("a.json", json, "", "100.25"),
        (
            "a.csv",
            "task,agent,after,duration\na,A,,2d\nb,A,a,90 min\nc,A,a,1:30\nc,A,b,\n",
            "",
            "3060 min",
        ),
        ("a.csv", "task;agent;after;Hours\na;A;;1,5\nb;A;;2\n", "", "3.5 h"),
        ("a.csv", "job,machine,days\np,A,1.0E+01\nq,A,1 500\n", "", "1510 d"),
        ("a.csv", "job,machine,Processing time [s]\np,A,3\np,A,4\nq,A,1 min\n", "", "67 s"),
        ("a.csv", "job,machine,time\np,A,3\nq,A,4\n", " --duration-column time", "7"),
        ("a.csv", "job,machine,duration\np,A,3\nq,A,4\n", " --duration-column=", "2 task"),
        ("a.csv", log, "", "50 min"),
        ("a.csv", "case,agent,start,end\np,A,8:00:00,8:00:30\n", "", "30 s"),
        (
            "a.csv",
            "case,agent,start,end\np,A,01/02/2026 8:00,02/02/2026 8:00\n",
            " --date-order dmy",
            "1440 min",
        ),
    ] {
        assert_eq!(total(name, content, flags), expected, "{content}");
    }
}

#[test]
fn unusable_durations_are_a_note_until_time_is_asked_for() {
    let desk = Desk::new();
    for (name, content, cause) in [
        ("a.csv", "task,agent,after,duration\na,A,,2\nb,A,,\n", "line 3: the duration is missing"),
        (
            "a.csv",
            "task,agent,after,duration\na,A,,2\nb,A,,tbd\n",
            "line 3: \"tbd\" is no duration",
        ),
        ("a.csv", "task,agent,after,duration\na,A,,2\nb,A,,2 h\n", "some do not"),
        (
            "a.csv",
            "task,agent,after,duration\na,A,,2\nb,A,,1\nb,A,a,3\n",
            "line 4: the task has another duration on line 3",
        ),
        ("a.csv", "task;agent;after;duration\na;A;;1.500\nb;A;;2\n", "thousands or decimals"),
        (
            "a.csv",
            "case,agent,start,end\np,A,8:00,9:00\nq,A,23:30,0:15\n",
            "line 3: the end is before the start",
        ),
        (
            "a.csv",
            "case,agent,start,end\np,A,8:00,9:00\nq,A,9:00,\n",
            "line 3: the start or the end is missing",
        ),
        (
            "a.csv",
            "case,agent,start,end\np,A,1/2/2026,2/2/2026\nq,A,1/2/2026,1/2/2026\n",
            "--date-order",
        ),
        ("a.jsp", "2 1\n0 3\n0 -1\n", "line 3: \"-1\" is no duration"),
        ("a.jsp", "2 1\n0 1e18\n0 1e18\n", "limit"),
        (
            "a.json",
            r#"{"agents": [{"name": "A", "tasks": ["a", "b"]}], "durations": {"a": 3}}"#,
            "\"b\" has no duration",
        ),
    ] {
        assert_eq!(total(name, content, ""), "2 task");
        assert!(
            desk.write(name, content).run(&format!("solve {name}")).exits(0).err.contains(cause),
            "{cause}"
        );
        desk.run(&format!("solve {name} --slack 10%")).refuses(&[cause]);
        desk.run(&format!("tradeoff {name}")).refuses(&[cause]);
    }
}

#[test]
fn wrong_durations_in_json_are_bad_input() {
    for (durations, cause) in [
        (r#"{"a": -1}"#, "0 or more"),
        (r#"{"a": null}"#, "0 or more"),
        (r#"{"b": 1}"#, "unknown task"),
        (r#"{"a": 1, "a": 2}"#, "second"),
    ] {
        Desk::new()
            .pipe(
                &format!(
                    r#"{{"agents": [{{"name": "A", "tasks": ["a"]}}], "durations": {durations}}}"#
                ),
                "solve -",
            )
            .refuses(&[cause]);
    }
}

#[test]
fn the_finish_that_dp_guarantees_never_costs_more_than_dp() {
    let desk = Desk::new();
    desk.write("wide.jsp", job_shop(60, 4));
    let dp = desk.run("solve wide.jsp --method dp --json").json(0);
    let bent = desk
        .run(&format!("solve wide.jsp --deadline {} --effort 0 --json", dp["finish"]["latest"]))
        .json(0);
    assert!(
        bent["pairs"]["free"].as_u64() > dp["pairs"]["free"].as_u64(),
        "{} {}",
        bent["pairs"],
        dp["pairs"]
    );
}

#[test]
fn keeping_warns_only_where_the_old_rules_had_a_deadline() {
    for (flags, warns) in [("--deadline 40", true), ("--method dp", false)] {
        let desk = desk();
        desk.run(&format!("solve two.csv {flags} -o old.json")).exits(0);
        let kept = desk.run("solve two.csv --keep old.json").exits(0);
        assert_eq!(kept.err.contains("--supersede with --deadline"), warns, "{kept:?}");
    }
}

//! Release times, due times, the present moment, and admitting within the promises.

use serde_json::{Value, json};

use super::Desk;

/// Ann goes from the ward to the lab, and Bob the other way. Both can be done in 35 minutes.
const TWO: &str = "task,agent,after,minutes\na,ward,,10\nA,lab,a,20\nb,lab,,15\nB,ward,b,5\n";
const DAY: &str = "task,agent,after,minutes,arrives,due
a,ward,,10,8:00,
A,lab,a,20,,8:30
b,lab,,15,8:12,
B,ward,b,5,,9:00
";
const TIMED: &str = "--release-column arrives --due-column due";

fn stored(desk: &Desk, name: &str) -> Value {
    serde_json::from_str(&desk.read(name)).unwrap()
}

/// With the rules for a deadline in `old.json`, and more rows in `new.csv`.
fn solved(deadline: u32, rows: &str) -> Desk {
    let desk = Desk::new();
    desk.write("two.csv", TWO).write("new.csv", format!("{TWO}{rows}"));
    desk.run(&format!("solve two.csv --deadline {deadline} -o old.json")).exits(0);
    desk
}

/// With the day's rules in `old.json`, and more rows in `new.csv`.
fn day(rows: &str) -> Desk {
    let desk = Desk::new();
    desk.write("day.csv", DAY).write("new.csv", format!("{DAY}{rows}"));
    desk.run(&format!("solve day.csv {TIMED} -o old.json")).exits(0);
    desk
}

fn lab(releases: Value, dues: Value) -> String {
    let agents = json!([{"name": "lab", "tasks": ["x", "y"]}]);
    json!({"agents": agents, "durations": {"x": 20, "y": 10}, "releases": releases, "dues": dues})
        .to_string()
}

#[test]
fn a_release_time_counts_in_the_promise_and_a_due_time_costs_only_the_freedom_that_it_must() {
    let solve = |dues| Desk::new().pipe(&lab(json!({"y": 30}), dues), "solve - --json").json(0);
    for (dues, free, tasks) in [
        (json!({}), 1, json!({"x": 60, "y": 60})),
        (json!({"x": 60}), 1, json!({"x": 60, "y": 60})),
        (json!({"x": 59}), 0, json!({"x": 20, "y": 40})),
    ] {
        let solution = solve(dues);
        assert_eq!(
            (&solution["pairs"]["free"], &solution["finish"]["tasks"]),
            (&json!(free), &tasks)
        );
        assert_eq!(solution["finish"]["lower_bound"], 40);
    }
}

#[test]
fn due_times_that_cannot_be_kept_are_named_with_what_could_be_promised() {
    let (desk, tight) = (Desk::new(), lab(json!({"y": 30}), json!({"y": 35})));
    for flags in ["", " --slack 10%"] {
        let refusal = desk.pipe(&tight, &format!("solve - --json{flags}"));
        assert!(refusal.err.contains(r#""y" by 40 (due by 35)"#), "{refusal:?}");
        let verdict = refusal.json(1);
        assert_eq!(
            (&verdict["verdict"], &verdict["finish"]["tasks"]),
            (&json!("impossible"), &json!({"y": 40}))
        );
    }
    assert!(desk.pipe(&tight, "solve - --method dp").exits(1).err.contains(r#""y" by 60"#));
    assert!(desk.pipe(&tight, "tradeoff -").exits(1).err.contains(r#""y" by 40"#));
}

#[test]
fn wrong_times_are_bad_input() {
    for (releases, cause) in [
        (json!({"x": -1}), "expected a time"),
        (json!({"x": null}), "expected a time"),
        (json!({"z": 1}), "unknown task"),
        (json!({"x": "8:00"}), "durations with a unit"),
        (json!({"x": 1e30}), "too far off"),
    ] {
        Desk::new().pipe(&lab(releases, json!({})), "solve -").refuses(&[cause]);
    }
    for (from, to, cause) in [
        ("8:12", "soon", "line 4"),
        ("8:30", "2026-03-02 8:30", "line 5"),
        (",10,", ",,", "duration is missing"),
        (
            "8:00,\nA,lab,a,20,,8:30\nb,lab,,15,8:12",
            ",\nA,lab,a,20,,8:30\nb,lab,,15,",
            "give --now",
        ),
    ] {
        Desk::new()
            .write("day.csv", DAY.replace(from, to))
            .run(&format!("solve day.csv {TIMED}"))
            .refuses(&[cause]);
    }
    day("")
        .run(&format!("solve day.csv {TIMED} --deadline 2h"))
        .refuses(&["like the file's times"]);
}

#[test]
fn columns_of_times_are_used_only_when_named_and_results_show_times_of_day() {
    let desk = day("");
    assert_eq!(desk.run("solve day.csv --json").json(0)["finish"].get("tasks"), None);
    let finish = &stored(&desk, "old.json")["finish"];
    assert_eq!(finish["tasks"], json!({"a": "08:10", "A": "08:30", "b": "08:45", "B": "08:50"}));
    assert!(desk.run(&format!("solve day.csv {TIMED}")).exits(0).out.contains("done by 08:50"));

    desk.run(&format!("export day.csv {TIMED} --with old.json --to csv -o sheets")).exits(0);
    let sheet = desk.read("sheets/lab.csv");
    assert!(
        sheet.contains("not before,done by,due")
            && sheet.contains(",08:30,08:30")
            && sheet.contains("08:12,08:45,"),
        "{sheet}"
    );
    let chart = desk.run(&format!("draw day.csv {TIMED} --plans old.json")).exits(0).out;
    assert!(
        chart.contains("b: 08:30 to 08:45")
            && chart.contains(">08:00<")
            && !chart.contains(">00:00<")
    );

    desk.run(&format!("convert day.csv {TIMED} -o day.json")).exits(0);
    assert_eq!(&desk.run("solve day.json --json").json(0)["finish"], finish);
}

#[test]
fn the_cases_of_a_log_are_due_so_long_after_their_first_event() {
    let log = "case,agent,time,minutes
p,ward,2026-03-02 23:30,10
p,lab,2026-03-03 07:00,20
q,lab,2026-03-02 23:45,15
";
    let desk = Desk::new();
    let instance = desk.write("log.csv", log).run("convert log.csv --within 45min").json(0);
    assert_eq!(
        (&instance["releases"]["p.2"], &instance["dues"]["q.1"]),
        (&json!("2026-03-02 23:30"), &json!("2026-03-03 00:30"))
    );
    assert_eq!(
        desk.run("solve log.csv --within 30min --json").json(0)["finish"]["latest"],
        "2026-03-03 00:15"
    );
    desk.run("solve log.csv --within 29min").exits(1);
    desk.run("solve log.csv --within 30").refuses(&["needs a unit"]);
    desk.run("solve log.csv --within 1h --now 23:40").refuses(&["needs its date"]);
    desk.write("steps.csv", "case,agent,step,minutes\np,ward,1,10\n")
        .run("solve steps.csv --within 1h")
        .refuses(&["dates or times"]);
}

#[test]
fn keeping_within_a_deadline_leaves_the_old_order_or_changes_nothing() {
    let desk = solved(35, "c,lab,,7\nC,ward,c,4\n");
    let before = desk.read("old.json");
    let refusal = desk.run("solve new.csv --keep old.json --deadline 41 -o old.json").exits(1);
    assert!(refusal.err.contains("earliest promise found is 42 min"), "{refusal:?}");
    assert_eq!(desk.read("old.json"), before);

    let keep =
        |flags: &str| desk.run(&format!("solve new.csv --keep old.json --json {flags}")).json(0);
    let [tight, relative, loose] = ["--deadline 42", "--slack 50%", "--deadline 2h"].map(keep);
    assert_eq!(
        (&tight["finish"]["latest"], &relative["finish"]["deadline"]),
        (&json!(42), &json!(63))
    );
    assert!(tight["pairs"]["free"].as_u64() < loose["pairs"]["free"].as_u64());
    for solution in [tight, relative, loose] {
        assert_eq!(
            (&solution["changes"]["tightened"], &solution["changes"]["freed"]),
            (&json!([]), &json!([]))
        );
        desk.write("next.json", solution.to_string())
            .run("check new.csv --with next.json")
            .exits(0);
    }
}

#[test]
fn plain_keeping_holds_the_stored_deadline_or_makes_the_earliest_promise_and_says_so() {
    for (minutes, deadline, says_so) in [(5, 40, false), (7, 42, true)] {
        let desk = solved(40, &format!("c,lab,,{minutes}\n"));
        let kept = desk.run("solve new.csv --keep old.json --json");
        assert_eq!(
            kept.err.contains("deadline of 40 min no longer holds: all is now done by 42 min"),
            says_so
        );
        assert_eq!(kept.json(0)["finish"]["deadline"], deadline);
    }
}

#[test]
fn old_free_pairs_are_ordered_for_a_deadline_only_with_leave() {
    let desk = solved(50, "c,lab,,7\n");
    desk.run("solve new.csv --keep old.json --deadline 45").exits(1);
    let solution =
        desk.run("solve new.csv --keep old.json --deadline 45 --allow-tightening --json").json(0);
    assert_eq!(
        (solution["changes"]["tightened"].as_array().unwrap().len(), &solution["changes"]["freed"]),
        (1, &json!([]))
    );
    assert!(solution["finish"]["latest"].as_u64() <= Some(45));
    let enough =
        desk.run("solve new.csv --keep old.json --deadline 57 --allow-tightening --json").json(0);
    assert_eq!(enough["changes"]["tightened"], json!([]));
}

#[test]
fn urgent_work_is_promised_first_and_the_promises_that_move_are_named() {
    let desk = solved(35, "c,lab,,7\nC,ward,c,4\nd,lab,,1\n");
    let solution = desk.run("solve new.csv --keep old.json --urgent c --json").json(0);
    assert_eq!(
        (&solution["finish"]["tasks"]["c"], &solution["finish"]["tasks"]["C"]),
        (&json!(7), &json!(11))
    );
    assert_eq!(solution["changes"]["delayed"].as_array().unwrap().len(), 4);
    let out = desk.run("solve new.csv --keep old.json --urgent c").exits(0).out;
    assert!(out.contains("C by 11 min") && out.contains("a by 21 min (was 10 min)"), "{out}");
}

#[test]
fn an_arrival_that_would_break_a_due_time_is_refused_unless_lateness_is_allowed() {
    let (desk, keep) = (day("c,lab,,15,,8:40\n"), format!("solve new.csv {TIMED} --keep old.json"));
    assert!(desk.run(&keep).exits(1).err.contains(r#""c" by 09:00 (due by 08:40)"#));
    let late = desk.run(&format!("{keep} --allow-late --json"));
    assert!(late.err.contains("due times are at risk"));
    assert_eq!(late.json(0)["finish"]["tasks"]["A"], "08:30");
    assert!(
        desk.run(&format!("{keep} --urgent c"))
            .exits(1)
            .err
            .contains(r#""A" by 08:35 (due by 08:30)"#)
    );
}

#[test]
fn time_is_counted_from_what_is_finished_and_running_and_stays_where_it_was_left() {
    let desk = day("c,ward,,5,,8:30\n");
    desk.write("progress.json", r#"{"finished": ["a"], "running": {"A": "8:10"}}"#);
    let keep =
        format!("solve new.csv {TIMED} --keep old.json --progress progress.json -o old.json");
    assert!(desk.run(&format!("{keep} --now 8:26")).exits(1).err.contains(r#""c" by 08:31"#));
    desk.run(&format!("{keep} --now 8:05")).refuses(&["8:10 is after --now"]);
    assert!(!desk.run(&format!("{keep} --now 8:20")).exits(0).err.contains("warning"));
    let promises = json!({"A": "08:30", "b": "08:45", "B": "08:50", "c": "08:25"});
    assert_eq!(stored(&desk, "old.json")["finish"]["tasks"], promises);

    assert!(desk.run(&keep).exits(0).err.contains("without --now"));
    assert_eq!(stored(&desk, "old.json")["finish"]["tasks"], promises);
    assert!(
        !desk
            .run(&format!("check new.csv {TIMED} --with old.json"))
            .exits(0)
            .err
            .contains("warning")
    );

    desk.write("progress.json", r#"{"finished": ["a", "A", "b", "B", "c"]}"#);
    desk.run(&format!("{keep} --now 9:00")).exits(0);
    assert_eq!(stored(&desk, "old.json")["finish"]["tasks"], json!({}));
}

#[test]
fn status_names_the_promises_that_an_overrun_has_put_at_risk() {
    let desk = day("");
    desk.write("progress.json", r#"{"finished": ["a"], "running": {"A": "8:10"}}"#);
    let status = |now| {
        desk.run(&format!(
            "status day.csv {TIMED} --with old.json --progress progress.json --json --now {now}"
        ))
    };
    assert_eq!(status("8:30").json(0)["at_risk"], json!({}));
    let late = status("8:42").json(1);
    assert_eq!(late["at_risk"], json!({"A": "08:42", "b": "08:57", "B": "09:02"}));
    assert!(late["problems"].to_string().contains("by 09:02 (due by 09:00)"));
}

#[test]
fn no_promise_vanishes_silently() {
    let desk = solved(35, "");
    assert!(!desk.run("check two.csv --with old.json").exits(0).err.contains("warning"));
    desk.write("slow.csv", TWO.replace(",20", ",200"));
    for command in [
        "check slow.csv --with old.json",
        "export slow.csv --with old.json --to brief -o briefs",
        "solve slow.csv --keep old.json",
    ] {
        let err = desk.run(command).exits(0).err;
        assert!(
            err.contains("deadline of 35 min no longer holds: all is now done by 215 min"),
            "{err}"
        );
    }
    assert!(desk.run("solve two.csv --supersede old.json").exits(0).err.contains("done by 50 min"));
    assert!(
        desk.run("solve two.csv --keep old.json --duration-column=")
            .exits(0)
            .err
            .contains("is not held")
    );
    assert!(
        desk.run("solve two.csv --keep old.json --free-rules")
            .exits(0)
            .err
            .contains("no rule was freed")
    );
    assert!(
        day("")
            .run("solve day.csv --keep old.json --due-column=")
            .exits(0)
            .err
            .contains(r#"due times of "A" and "B" are gone"#)
    );
}

#[test]
fn stored_times_and_promises_go_on_where_they_were() {
    let desk = Desk::new();
    desk.write("day.json", include_str!("stored/instance-times-v1.json"))
        .write("old.json", include_str!("stored/solution-promises-v1.json"))
        .write("progress.json", r#"{"finished": ["a"], "running": {"A": "8:10"}}"#);
    let kept = desk.run("solve day.json --keep old.json --progress progress.json --json").json(0);
    for key in ["deadline", "now", "running", "tasks"] {
        assert_eq!(kept["finish"][key], stored(&desk, "old.json")["finish"][key], "{key}");
    }
    assert_eq!(kept["instance"]["dues"], json!({"A": "08:30", "B": "09:00"}));
}

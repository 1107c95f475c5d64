//! Opening hours, breakdowns, lags and set-up times.

use serde_json::{Value, json};

use crate::{Desk, table};

const PAINT: &str =
    "task,agent,after,minutes\npaint,painter,,20\ndry,,paint,240\npack,packer,dry,20\n";
const WORKHOURS: &str =
    "solve workhours-1.csv --day-length 8h --release-column Start --due-column Deadline";

fn lags(text: &str, flags: &str) -> Value {
    table(text, flags).json(0)["lags"].clone()
}

fn latest(desk: &Desk, arguments: &str) -> Value {
    desk.run(&format!("solve {arguments} --json")).json(0)["finish"]["latest"].clone()
}

#[test]
fn a_lag_after_a_link_counts() {
    let desk = Desk::of_case("questions");
    assert!(desk.run("solve lag-1.csv --deadline 6d").exits(1).err.contains("before 10 d"));
    desk.run("solve lag-1.csv --deadline 10d").exits(0);
    let plan =
        |link| format!("ID,Duration,Predecessors,Resource\n1,2 days,,A\n2,4 h,\"{link}\",B\n");
    for (link, flags, lag) in [
        ("1FS+240 min", "", "240 min"),
        ("1FS+1,5 days", "", "1.5 d"),
        ("1-FS=PT2H", "", "2 h"),
        ("1: FS 3", "", "3 d"),
        ("1FS+25%", "", "12 h"),
        ("1FS+2 days", "--day-length 8h", "16 h"),
        ("1FS+2 edays", "--day-length 8h", "2 d"),
    ] {
        assert_eq!(lags(&plan(link), flags), json!([["1", "2", lag]]), "{link}");
    }
    let negative =
        table(&plan("1FS-1 day"), "").remarks(&["negative lag counts as none, in 1 row (line 3)"]);
    assert!(negative.json(0)["lags"].is_null());
    desk.write("t.csv", plan("1FS+2 months")).run("check t.csv").exits(0);
    desk.run("solve t.csv --slack 0%").refuses(&["line 3", "\"2 months\" cannot be counted"]);
}

#[test]
fn a_column_of_lags_counts_for_the_links_of_its_row() {
    let plan = "task,agent,after,minutes,Lag\na,A,,5,\nb,B,,5,9\nc,C,a;b,5,10;20\nd,D,a;b,5,30\n";
    let expected = json!([
        ["a", "c", "10 min"],
        ["a", "d", "30 min"],
        ["b", "c", "20 min"],
        ["b", "d", "30 min"]
    ]);
    assert_eq!(
        table(plan, "")
            .remarks(&["lags from \"Lag\"", "no two tasks is not counted, in 1 row (line 3)"])
            .json(0)["lags"],
        expected
    );
    assert!(lags(plan, "--lag-column \"\"").is_null());
    let routes =
        |header| format!("job,machine,minutes,{header}\nj,saw,5,1\nj,mill,5,2\nj,mill,5,4\n");
    let before = table(&routes("wait"), "--lag-column wait").json(0);
    assert_eq!(
        (&before["lags"][0][2], &before["durations"]["j.2"]),
        (&json!("2 min"), &json!("14 min"))
    );
    assert_eq!(lags(&routes("wait after"), "--lag-column \"wait after\"")[0][2], "1 min");
}

#[test]
fn a_row_without_an_agent_is_a_lag_unless_it_is_a_summary() {
    let desk = Desk::new();
    assert_eq!(latest(desk.write("day.csv", PAINT), "day.csv"), 280);
    let two_ways = "task,agent,after,minutes\na,A,,1\nx,,a,5\ny,,x+2min,7\nz,,a,9\nb,B,y;z;a,1\n";
    assert_eq!(lags(two_ways, ""), json!([["a", "b", "14 min"]]));
    let outline = "task,agent,after,minutes,Outline Level\na,A,,1,1\nall,,a+3min,50,1\nb,B,,1,2\n";
    assert_eq!(lags(outline, ""), json!([["a", "b", "3 min"]]));
    let routing = "job,step,machine,minutes\nj,30,packer,20\nj,10,painter,20\nj,20,,240\n";
    assert_eq!(lags(routing, ""), json!([["j.1", "j.2", "240 min"]]));
    desk.write("day.csv", "task,agent,after,minutes\na,A,,1\nx,,a;y,5\ny,,x,7\nb,B,y,1\n");
    desk.run("solve day.csv --slack 0%").refuses(&["in a circle"]);
}

#[test]
fn elapsed_durations_are_read_whatever_a_working_day_is() {
    let desk = Desk::of_case("questions");
    let twin: Value = serde_json::from_str(&desk.read("elapsed-1.twin.json")).unwrap();
    assert_eq!(desk.run("convert elapsed-1.csv").json(0)["durations"], twin["durations"]);
    assert_eq!(
        desk.run("convert elapsed-1.csv --day-length 8h").json(0)["durations"],
        json!({"1": "16 h", "2": "72 h"})
    );
}

#[test]
fn no_stated_time_is_dropped_in_silence_when_time_is_asked_for() {
    let desk = Desk::of_case("questions");
    desk.run("solve runtime-1.csv").exits(0);
    for command in ["solve runtime-1.csv --deadline 10", "tradeoff runtime-1.csv"] {
        desk.run(command).refuses(&["--setup-column \"Setup Time\"", "--setup-column \"\""]);
    }
    let named = "solve runtime-1.csv --deadline 10 --duration-column \"Run Time\"";
    desk.run(named)
        .remarks(&["warning: runtime-1.csv: \"Setup Time\"", "--quantity-column \"Order Qty\""]);
    let whole = "runtime-1.csv --setup-column \"Setup Time\" --quantity-column \"Order Qty\"";
    assert_eq!(latest(&desk, whole), 15 + 50 * 2 + 30 + 50 * 4);

    desk.write("t.csv", "job,machine,minutes,Transport time\nj,saw,5,\nj,mill,5,30\n");
    desk.run("solve t.csv --slack 0%").refuses(&["--lag-column \"Transport time\""]);
    assert_eq!(latest(&desk, "t.csv --slack 0% --lag-column \"Transport time\""), 40);
    assert_eq!(latest(&desk, "t.csv --slack 0% --lag-column \"\""), 10);
    desk.run("solve clinic.json --lag-column x").refuses(&["for tables"]);
}

#[test]
fn working_days_among_dates_need_hours_and_then_skip_nights_and_weekends() {
    let desk = Desk::of_case("questions");
    desk.run(WORKHOURS).refuses(&["\"Tiler\" has no hours", "--agents"]);
    desk.write("agents.csv", "agent,hours\n*,\"Mon-Fri 08:00-12:00, 13:00-17:00\"\n");
    let refusal = desk.run(&format!("{WORKHOURS} --agents agents.csv")).exits(1);
    assert!(refusal.err.contains("2026-03-23 17:00"), "{refusal:?}");

    let plan = "ID,Duration,Start,Predecessors,Resource\n1,1 day,2026-03-20 08:00,,A\n2,1 h,,1FS+1 day,B\n";
    let solved = desk
        .write("t.csv", plan)
        .run("solve t.csv --day-length 8h --release-column Start --agents agents.csv --json");
    assert_eq!(solved.remarks(&["weekends"]).json(0)["finish"]["latest"], "2026-03-24 09:00");
    desk.run("solve t.csv --release-column Start --agents agents.csv")
        .remarks(&["24 hours of an agent's open time"]);
}

#[test]
fn a_night_shift_runs_past_midnight_and_years_cost_nothing() {
    let desk = Desk::new();
    let shop = |hours: &str, duration: &str| {
        json!({
            "agents": [{"name": "oven", "tasks": ["bake"], "hours": hours}],
            "durations": {"bake": duration}, "releases": {"bake": "2026-03-20 12:00"},
        })
        .to_string()
    };
    assert_eq!(
        latest(desk.write("t.json", shop("Mon-Fri 22:00-06:00", "9h")), "t.json"),
        "2026-03-23 23:00"
    );
    assert_eq!(
        latest(desk.write("t.json", shop("Fri 13:00-14:00", "52178h")), "t.json --slack 0%"),
        "3026-03-17 14:00"
    );
}

#[test]
fn the_table_of_agents_is_read_as_tolerantly_as_any_and_names_its_slips() {
    let desk = Desk::new();
    desk.write("day.csv", PAINT);
    let solve = |agents: &str| {
        desk.write("agents.csv", agents).run("solve day.csv --agents agents.csv --json")
    };
    for agents in [
        "agent,hours\n*,08:00-12:00\n",
        "\u{feff}Our shifts\r\n\r\nDepartment;Opening Hours;\r\nPAINTER;8am-12pm;\r\nPacker;08:00-12:00;\r\n",
        "agent\thours\tclosed\n*\t08:00-20:00\t\npacker\t\t12:00-20:00\n",
    ] {
        assert_eq!(solve(agents).json(0)["finish"]["latest"], "32:20", "{agents}");
    }
    assert_eq!(
        solve("agent,hours\n*,08:00-12:00\npacker,always\n").json(0)["finish"]["latest"],
        "12:40"
    );
    for (agents, parts) in [
        ("agent,hours\npakcer,08:00-12:00\n", &["unknown agent \"pakcer\"", "\"packer\""][..]),
        ("agent,huors\n*,08:00-12:00\n", &["line 1: unknown column \"huors\"", "\"hours\""]),
        ("agent,hours\n*,\"08:00-12:00, 11:00-13:00\"\n", &["\"painter\": they overlap"]),
        ("agent,hours\n*,08:00-12:00, 13:00-17:00\n", &["line 2"]),
        ("agent,hours\n*,09:00-09:00\n", &["line 2", "is empty"]),
        ("agent,hours\n*,08:00-12:00\n*,09:00-12:00\n", &["two rows"]),
        ("agent,closed\npacker,noon\n", &["\"packer\"", "\"noon\" is no span"]),
        ("agent,hours\n,08:00-12:00\n", &["line 2: the agent is missing"]),
        ("hours,closed\n08:00-12:00,\n", &["no column \"agent\""]),
    ] {
        solve(agents).refuses(parts);
    }
    desk.run("convert day.csv --agents agents.json -o agents.json").exits(2);
}

#[test]
fn a_job_shop_takes_hours_in_its_own_unit() {
    let desk = Desk::new();
    desk.write("shop.jsp", "1 2\n0 5 1 5\n")
        .write("agents.csv", "agent,hours,closed\n*,0-8 every 24,24-25\n");
    assert_eq!(latest(&desk, "shop.jsp --agents agents.csv"), 27);
    let converted = desk.run("convert shop.jsp --agents agents.csv").json(0);
    assert_eq!(
        (&converted["agents"][0]["hours"], &converted["agents"][0]["closed"]),
        (&json!({"open": [[0, 8]], "every": 24}), &json!([[24, 25]]))
    );
}

#[test]
fn a_due_time_before_the_agent_opens_is_refused_with_that_cause() {
    let desk = Desk::new();
    desk.write("day.csv", "task,agent,after,minutes,from,due\ntest,lab,,5,06:00,07:00\n")
        .write("agents.csv", "agent,hours\nlab,08:00-12:00\n");
    let refusal = desk
        .run("solve day.csv --release-column from --due-column due --agents agents.csv")
        .exits(1);
    assert!(
        refusal.err.contains("test is due at 07:00, and lab is closed until 08:00"),
        "{refusal:?}"
    );
}

/// The shop of [`PAINT`], open from 8 to 16, with all promised by 13:00.
fn solved_shop() -> Desk {
    let desk = Desk::new();
    desk.write("day.csv", PAINT).write("agents.csv", "agent,hours\n*,08:00-16:00\n");
    desk.run("solve day.csv --agents agents.csv --deadline 13:00 -o rules.json").exits(0);
    desk
}

fn round(desk: &Desk, progress: &str, flags: &str) -> Value {
    desk.write("progress.json", progress);
    desk.run(&format!(
        "solve day.csv --keep rules.json --progress progress.json -o rules.json {flags}"
    ))
    .exits(0);
    serde_json::from_str::<Value>(&desk.read("rules.json")).unwrap()["finish"]["tasks"].clone()
}

#[test]
fn a_stored_solution_keeps_the_table_until_another_is_given() {
    let desk = solved_shop();
    desk.write("day.csv", format!("{PAINT}ship,driver,,5\n"));
    assert_eq!(round(&desk, "{}", "--now 07:00")["ship"], "08:05");
    desk.write("agents.csv", "agent,hours\n*,08:00-16:00\ndriver,09:00-10:00\n");
    assert_eq!(round(&desk, "{}", "--agents agents.csv")["ship"], "09:05");
    // The table may go on naming an agent whose work is over, until there is no work at all.
    desk.write("day.csv", PAINT);
    assert_eq!(round(&desk, "{}", "--agents agents.csv")["pack"], "12:40");
    desk.write("day.csv", "task,agent,after,minutes\n");
    assert_eq!(round(&desk, "{}", "--agents agents.csv"), json!({}));
}

#[test]
fn a_solution_with_hours_opens_again_although_a_duration_was_missing() {
    let desk = Desk::new();
    desk.write("agents.csv", "agent,hours,closed\n*,08:00-16:00,10:00-11:00\n");
    desk.write("t.csv", "task,agent,after,minutes\na,A,,5\nb,B,a,\n");
    desk.run("convert t.csv --agents agents.csv -o t.json").exits(0);
    desk.run("check t.json").exits(0);
    desk.run("solve t.json --deadline 12:00").refuses(&["the duration is missing"]);
    let mended = desk.read("t.json").replacen('{', r#"{"durations": {"a": 5, "b": 20},"#, 1);
    desk.pipe(&mended, "check -").refuses(&["take out \"unusable_durations\""]);
    desk.run("solve t.csv --agents agents.csv -o rules.json").exits(0);
    desk.write("t.csv", "task,agent,after,minutes\na,A,,5\nb,B,a,20\n");
    assert_eq!(latest(&desk, "t.csv --keep rules.json"), "08:25");
}

#[test]
fn a_lag_goes_on_passing_when_its_task_has_finished_and_its_row_has_left() {
    let desk = solved_shop();
    let painted = r#"{"finished": ["paint"]}"#;
    assert_eq!(round(&desk, painted, "--now 08:15")["pack"], "12:35");
    assert_eq!(round(&desk, painted, "--now 09:00")["pack"], "12:35");
    desk.write("day.csv", "task,agent,after,minutes\npack,packer,,20\n");
    for now in ["10:00", "11:00"] {
        assert_eq!(round(&desk, "{}", &format!("--now {now}"))["pack"], "12:35");
    }
    desk.run("export day.csv --with rules.json --to csv -o sheets").exits(0);
    let sheet = desk.read("sheets/packer.csv");
    assert!(
        sheet.contains("done by,lag,") && sheet.contains("12:35,240 min after paint"),
        "{sheet}"
    );
    assert!(
        desk.run("export day.csv --with rules.json --to brief -o out")
            .out
            .contains("wait out the lags")
    );

    // Seen late, a task is taken to have kept its promise.
    assert_eq!(round(&solved_shop(), painted, "--now 09:00")["pack"], "12:40");
}

#[test]
fn a_stored_solution_with_hours_and_a_passing_lag_opens_whole() {
    let desk = Desk::new();
    desk.write("rules.json", include_str!("stored/solution-hours-v1.json"));
    desk.write("day.csv", "task,agent,after,minutes\npack,packer,,20\nship,driver,,5\n");
    assert_eq!(round(&desk, "{}", "--now 10:00"), json!({"pack": "12:35", "ship": "10:35"}));
}

#[test]
fn a_breakdown_puts_promises_at_risk_as_a_longer_duration_does() {
    let desk = solved_shop();
    let running = r#"{"running": {"paint": null}}"#;
    assert_eq!(round(&desk, running, "--now 08:10")["pack"], "12:40");
    let status = "status day.csv --with rules.json --progress progress.json --now 08:12";
    desk.run(status).exits(0);
    desk.write("agents.csv", "agent,hours,closed\n*,08:00-16:00,\npainter,,08:12-09:12\n");
    let told = desk.run(&format!("{status} --agents agents.csv")).exits(1).out;
    assert!(told.contains("13:40"), "{told}");
    assert_eq!(round(&desk, running, "--now 08:12 --agents agents.csv")["pack"], "13:40");
}

#[test]
fn merged_plans_and_their_chart_go_by_the_hours() {
    let desk = solved_shop();
    desk.write("agents.csv", "agent,hours\n*,\"08:00-12:30, 13:00-16:00\"\n");
    let merged = desk.run("merge day.csv rules.json --agents agents.csv --json").json(0);
    assert_eq!(
        (&merged["starts"], &merged["makespan"]),
        (&json!({"paint": "08:00", "pack": "12:20"}), &json!("13:10"))
    );
    let chart = desk.run("draw day.csv --agents agents.csv --plans rules.json").exits(0).out;
    assert!(chart.contains("pack: 12:20 to 13:10"), "{chart}");
    assert_eq!(chart.matches("class=\"closed\"").count(), 2);
    let tradeoff = desk.run("tradeoff day.csv --agents agents.csv --json").json(0);
    assert_eq!(tradeoff["lower_bound"], "13:10");
}

#[test]
fn draw_still_takes_its_flag_for_the_graph_of_agents_without_a_file() {
    let desk = Desk::new();
    let graph = desk.run("draw clinic.json --agent-graph").exits(0).out;
    for arguments in ["draw clinic.json --agents", "draw --agents clinic.json"] {
        assert_eq!(desk.run(arguments).exits(0).out, graph);
    }
}

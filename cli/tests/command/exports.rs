//! What real tools export. Each file in `cases/exports` stands for a kind, and its twin says the same plainly.

use serde_json::{Value, json};

use crate::twins::without_task_names;
use crate::{Desk, Outcome, convert, table};

#[track_caller]
fn assert_twin(desk: &Desk, file: &str, outcome: Outcome) {
    let twin = desk.run(&format!("convert {}.twin.json", file.split('.').next().unwrap())).json(0);
    let read = outcome.json(0);
    assert!(
        twin.get("durations").is_none_or(|durations| *durations == read["durations"]),
        "{file}"
    );
    assert_eq!(without_task_names(read), without_task_names(twin), "{file}");
}

#[test]
fn these_are_read_as_their_twins() {
    let desk = Desk::of_case("exports");
    for (file, remark) in [
        ("blankcase-1.csv", "that of the row above, in 2 rows"),
        ("byend-1.csv", "warning: byend-1.csv: activities of a case overlap"),
        ("enddur-1.csv", "durations from"),
        ("instant-1.xes", "no time is counted for 1 event"),
        ("logevent-1.xes", "left out 1 event (line 7) outside any trace"),
        ("longclock-1.xlsx", "durations from"),
        ("newerror-1.xlsx", "left out \"Chart\""),
        ("toolheader-1.csv", "successors from"),
        ("unusedformula-1.xlsx", "left out 1 column: \"Cost\""),
        ("xloutline-1.xlsx", "2 rows (line 3 and others) of summaries"),
    ] {
        assert_twin(&desk, file, desk.run(&format!("convert {file}")).remarks(&[remark]));
    }
}

#[test]
fn these_are_refused_and_the_right_answers_give_their_twins() {
    let desk = Desk::of_case("exports");
    for (file, answer) in [
        ("hint-1.csv", "--after-column after --after-column \"Same-day predecessor\""),
        ("machinetime-1.csv", "--agent-column \"Work center\""),
    ] {
        assert_twin(&desk, file, desk.run_answering(&format!("convert {file}"), answer));
    }
    let visible = desk.run_answering("convert hiddensheet-1.xlsx", "--agent-column Who").instance();
    assert_eq!(visible, "joiner: cut mount | painter: sand mix | cut<sand mix<mount");
    let apart = desk.run_answering("convert sameid-1.csv", "--same-id split").instance();
    assert_eq!(apart, "joiner: 1 3 | painter: 2 2#2 | 1<2 2#2<3 2<3");
    desk.run("convert formulazero-1.xlsx").refuses(&["line 5", "no stored result", "\"After\""]);
    desk.run("convert onestep-1.jsp").refuses(&["line 2", "--layout"]);
    convert("a.jsp", "2 3\n1 1 0 5\n1 1 2 3\n", "")
        .refuses(&["--layout plain", "--layout flexible"]);
}

/// The first event of `p` ends last.
fn overlapping(headers: &str) -> String {
    format!(
        "case,agent,{headers}\np,A,2025-01-01 09:00,2025-01-01 11:00\np,B,2025-01-01 09:30,2025-01-01 09:40\n"
    )
}

#[test]
fn events_go_by_their_starts_whatever_their_ends_are_called() {
    for headers in [
        "Start Timestamp,Complete Timestamp",
        "started at,timestamp",
        "begin,end",
        "start,completion time",
        "Start Date,End Date",
    ] {
        let outcome = table(&overlapping(headers), "").remarks(&["overlap, at 1 start (line 3)"]);
        assert_eq!(outcome.instance(), "A: p.1 | B: p.2 | p.1<p.2", "{headers}");
        assert_eq!(outcome.json(0)["durations"], json!({"p.1": "120 min", "p.2": "10 min"}));
    }
    let desk = Desk::new();
    desk.write("t.csv", overlapping("Beginn,timestamp"));
    assert_eq!(
        desk.run_answering("convert t.csv", "--start-column Beginn").instance(),
        "A: p.1 | B: p.2 | p.1<p.2"
    );
    for flags in ["--start-column=", "--order-column timestamp"] {
        assert_eq!(
            table(&overlapping("start,timestamp"), flags).instance(),
            "A: p.2 | B: p.1 | p.1<p.2"
        );
    }
}

#[test]
fn a_log_without_overlaps_keeps_the_stamps_by_which_stored_solutions_know_its_visits() {
    let log =
        "case,agent,start,timestamp\np,A,13/01/2025 9:00,13/01/2025 9:20\np,B,,13/01/2025 9:40\n";
    let file = table(log, "").remarks(&["no time is counted for 1 event (line 3)"]).json(0);
    assert_eq!(file["visits"], json!({"p.1": ["13/01/2025 9:20"], "p.2": ["13/01/2025 9:40"]}));
    assert_eq!(file["durations"], json!({"p.1": "20 min", "p.2": "0 min"}));
}

#[test]
fn no_word_in_a_header_excuses_a_column_of_links() {
    let plan = |header| format!("id,agent,after,{header}\n1,A,,\n2,B,,1\n3,B,,\n4,A,3,\n");
    for header in
        ["Same-day predecessor", "Priority gate", "Related", "Epic blocker", "Ref", "Hold time for"]
    {
        table(&plan(header), "").refuses(&["line 3", header, "--after-column"]);
    }
    table(&plan("Priority"), "").remarks(&["warning", "\"Priority\" could name tasks too"]);
    let desk = Desk::new();
    desk.write("t.csv", "id,agent,after,Danach\n1,A,,2\n2,B,1,\n3,B,,4\n4,A,,\n5,A,4,\n");
    desk.run("convert t.csv").refuses(&["\"Danach\" names tasks too"]);
    assert_eq!(
        desk.run_answering("convert t.csv", "--before-column Danach --after-column after")
            .instance(),
        "A: 1 4 5 | B: 2 3 | 1<2 3<4 4<5"
    );
}

#[test]
fn times_under_machine_are_not_taken_for_machines() {
    let routing = |[one, two, three]: [&str; 3]| {
        format!("Order;Work center;Machine\np;SAW;{one}\np;MILL;{two}\nq;SAW;{three}\n")
    };
    for times in
        [["0,5", "1", "2"], ["10", "25", "40"], ["5 min", "5 min", "1 h"], ["0:10", "0:20", "0:30"]]
    {
        table(&routing(times), "").refuses(&["may hold times", "--agent-column \"Work center\""]);
    }
    assert_eq!(
        table(&routing(["1", "2", "3"]), "").instance(),
        "1: p.1 | 2: p.2 | 3: q.1 | p.1<p.2"
    );
}

#[test]
fn machine_times_are_doubted_whatever_the_work_centers_are_headed() {
    let routing = |header: &str, [one, two, three]: [&str; 3]| {
        format!("Order;{header};Machine\np;SAW;{one}\np;MILL;{two}\nq;SAW;{three}\n")
    };
    for header in ["Cell", "Arbeitsplatz", "Team"] {
        for times in [["0,5", "1", "1"], ["10", "25", "40"], ["0:10", "0:20", "0:30"]] {
            table(&routing(header, times), "")
                .refuses(&["may hold times", &format!("--agent-column {header}")]);
        }
        let numbered = table(&routing(header, ["101", "205", "101"]), "");
        assert_eq!(numbered.instance(), "101: p.1 q.1 | 205: p.2 | p.1<p.2");
    }
}

#[test]
fn an_empty_case_is_that_above_only_if_each_is_named_once() {
    let log = "case,agent\np,A\n,B\nq,B\np,C\n";
    table(log, "").refuses(&["line 3", "--empty-cases above", "--empty-cases skip"]);
    assert_eq!(
        table(log, "--empty-cases above").instance(),
        "A: p.1 | B: p.2 q.1 | C: p.3 | p.1<p.2 p.2<p.3"
    );
    let skipped =
        table(log, "--empty-cases skip").remarks(&["warning", "1 row (line 3) without a case"]);
    assert_eq!(skipped.instance(), "A: p.1 | B: q.1 | C: p.2 | p.1<p.2");
    let plan = "job,task,machine,after\np,cut,A,\n,sand,B,cut\nq,cut,B,\n,sand,A,cut\n";
    assert_eq!(
        table(plan, "").instance(),
        "A: p.cut q.sand | B: p.sand q.cut | p.cut<p.sand q.cut<q.sand"
    );
}

#[test]
fn the_headers_of_celonis_are_known_and_its_sorting_settles_ties() {
    let log = "_CASE_KEY,ACTIVITY_EN,EVENTTIME,_SORTING,USER_NAME\np,pay,2025-01-01,20,B\np,book,2025-01-01,10,A\n";
    assert_eq!(table(log, "").instance(), "B: p.2 | A: p.1 | p.1<p.2");
}

#[test]
fn a_day_has_24_hours_unless_the_flag_gives_its_length() {
    let desk = Desk::of_case("exports");
    let durations = |outcome: Outcome| -> Value { outcome.json(0)["durations"].clone() };
    let plain = desk.run("convert workday-1.csv").remarks(&["24 hours", "--day-length 8h"]);
    assert_eq!(durations(plain), json!({"1": "24 h", "2": "4 h"}));
    assert_eq!(
        durations(desk.run("convert workday-1.csv --day-length 7.5h")),
        json!({"1": "7.5 h", "2": "4 h"})
    );
    let plan = "task,agent,after,duration\na,A,,1 wk\nb,A,a,1d 4h\n";
    assert_eq!(durations(table(plan, "--day-length 8")), json!({"a": "40 h", "b": "12 h"}));
    desk.run("solve workday-1.csv --day-length 8h --deadline \"1d 4h\"").refuses(&["in hours"]);
    desk.run("solve workday-1.csv --day-length 8h --deadline 12h").exits(0);
}

#[test]
fn time_cannot_be_asked_for_while_durations_in_the_file_are_not_used() {
    let desk = Desk::of_case("exports");
    assert!(desk.run("solve instant-1.xes --deadline 5").exits(1).err.contains("10 min"));
    for (text, way_out, latest) in [
        ("task,agent,after,Work\na,A,,3 h\nb,B,a,4 h\n", "--duration-column Work", 7),
        ("case,agent,Setup time\np,A,3\np,B,4\n", "--duration-column \"Setup time\"", 7),
        (
            "task,agent,after,Start,Finish\na,A,,8:00,8:03\nb,B,a,9:00,9:04\n",
            "--start-column Start --end-column Finish",
            7,
        ),
        (
            "case,agent,lifecycle,time\np,A,start,9:00\np,A,complete,9:10\np,B,start,9:20\n",
            "--duration-column=",
            2,
        ),
        (
            "case,agent,date,start time,end date,end time\np,A,2025-01-01,9:00,2025-01-02,9:10\n",
            "--duration-column=",
            1,
        ),
    ] {
        desk.write("t.csv", text).run("solve t.csv").exits(0);
        desk.run("solve t.csv --slack 0%").refuses(&["t.csv"]);
        assert_eq!(
            desk.run(&format!("solve t.csv --slack 0% --json {way_out}")).json(0)["finish"]["latest"],
            latest,
            "{text}"
        );
    }
}

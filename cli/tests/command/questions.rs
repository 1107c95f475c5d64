//! Files whose reading was a guess, each beside a twin that says what it means.

use serde_json::{Value, json};

use crate::twins::without_task_names;
use crate::{Desk, Outcome, table};

#[track_caller]
fn assert_twin(desk: &Desk, file: &str, outcome: Outcome) {
    let twin = desk.run(&format!("convert {}.twin.json", file.split('.').next().unwrap())).json(0);
    let read = outcome.json(0);
    for key in ["durations", "releases", "dues"].into_iter().filter(|key| twin.get(key).is_some()) {
        assert_eq!(read[key], twin[key], "{file}");
    }
    assert_eq!(without_task_names(read), without_task_names(twin), "{file}");
}

#[test]
fn these_are_read_as_their_twins() {
    let desk = Desk::of_case("questions");
    for (file, flags, remark) in [
        ("outlinelost-1.csv", "", "2 rows (line 2 and others) of summaries"),
        ("range-1.csv", "", "a range such as"),
        ("listagent-1.csv", " --shared first", "2 agents"),
        ("unitcolumn-1.csv", "", "their units from \"Unit\""),
        ("minsec-1.csv", "", "minutes and seconds"),
        ("serialdate-1.csv", " --release-column Release --due-column Due", "a spreadsheet's dates"),
        ("lastday-1.csv", " --start-column Start --end-column Finish", "the whole of its last day"),
        ("parallel-1.csv", " --equal-steps parallel", "4 precedences"),
        ("elapsed-1.csv", "", "durations from"),
        ("nostart-1.csv", "", "an end and no start"),
        ("totalrow-1.xlsx", "", "without an agent"),
    ] {
        assert_twin(&desk, file, desk.run(&format!("convert {file}{flags}")).remarks(&[remark]));
    }
    desk.run("convert parallel-1.csv").remarks(&["warning", "--equal-steps parallel"]);
    desk.run("convert lastday-1.csv --start-column Start --end-column Finish --due-column Finish")
        .remarks(&["warning", "as that day begins"]);
}

#[test]
fn these_are_asked_about_and_the_right_answer_gives_their_twins() {
    let desk = Desk::of_case("questions");
    for (file, answer, shown) in [
        ("rowzero-1.csv", "--first-row 0", "line 2"),
        ("wbslinks-1.csv", "--task-column \"\"", "the numbers of rows"),
        ("guesscase-1.csv", "--case-column pono", "\"pono\" has \"L1\", \"L2\", \"L3\""),
        (
            "headerrow-1.csv",
            "--agent-column Schritt/Platz --case-column Plan --order-column \"\"",
            "\"Plan\" has",
        ),
        (
            "guessdirection-1.csv",
            "--task-column id --before-column children",
            "<--after-column|--before-column>",
        ),
        ("guessagent-1.csv", "--agent-column \"Task Owner\"", "\"Task Owner\" has \"Ida\""),
    ] {
        let refusal = desk.run(&format!("convert {file}")).exits(2).err;
        assert!(
            refusal.contains(shown)
                && !refusal.contains("Status\" has")
                && !refusal.contains("length\" has"),
            "{refusal}"
        );
        assert_twin(&desk, file, desk.run_answering(&format!("convert {file}"), answer));
    }
}

#[test]
fn a_file_without_agents_or_links_is_told_so_and_gets_no_command() {
    for (text, lack) in [
        (
            "ID,Name,Duration,Predecessors,Status,Start\n1,a,2 d,,Done,2026-01-05\n2,b,2 d,1,Done,2026-01-05\n",
            "The file has no agents",
        ),
        (
            "ID,Name,Owner,Priority,% Complete\n1,a,Ida,High,50%\n2,b,Olu,High,50%\n",
            "The file has no links",
        ),
    ] {
        let refusal = table(text, "").exits(2).err;
        assert!(refusal.contains(lack) && !refusal.contains("precoord convert"), "{refusal}");
    }
}

#[test]
fn a_flag_that_names_a_column_is_obeyed_or_refused() {
    let plan = "ID,WBS,Owner,After,x,y\n1,1,A,,8:00,zz\n2,1.1,A,,9:00,zz\n3,1.2,B,2,9:30,zz\n";
    assert_eq!(table(plan, "--outline-column WBS").instance(), "A: 2 | B: 3 | 2<3");
    table(&format!("{plan}4,1,B,,,\n"), "--outline-column WBS").refuses(&["line 5", "line 2"]);
    table(plan, "--after-column After --before-column y")
        .remarks(&["successors that the table lacks"]);
    let log = "case,agent,step,x\np,A,1,0\np,B,2,1\n";
    for (text, flags) in [
        (plan, "--start-column x"),
        (plan, "--end-column x"),
        (plan, "--lifecycle-column y"),
        (plan, "--first-row 0"),
        (plan, "--equal-steps parallel"),
        (log, "--outline-column x"),
        (log, "--lifecycle-column step"),
    ] {
        table(text, flags).refuses(&[flags.split(' ').next().unwrap(), "would have no effect"]);
    }
}

#[test]
fn other_spellings_of_ranges_lists_and_units_are_read_too() {
    for range in ["1-3", "1..3", "1 to 3", "1~3", "1–2; 3"] {
        let links =
            table(&format!("ID,Owner,After\n1,A,\n2,A,\n3,A,\n4,B,{range}\n"), "").instance();
        assert_eq!(links, "A: 1 2 3 | B: 4 | 1<4 2<4 3<4", "{range}");
    }
    table("ID,Owner,After\n1,A,\n3,A,\n4,B,1-3\n", "").refuses(&["unknown task \"1-3\""]);
    assert_eq!(
        table("id,agent,after\na,\"[\"\"x, y\"\"]\",\nb,[],a\nc,[z],b\n", "").instance(),
        "x, y: a | z: c | a<c"
    );
    let agents = |first: &str, second: &str| {
        table(&format!("id\tagent\tafter\na\t{first}\t\nb\t{second}\ta\n"), "--shared first")
            .instance()
    };
    assert_eq!(agents("('x',)", "{'y', 'x'}"), "x: a | y: b | a<b");
    assert_eq!(agents("{x}", "{y,x}"), "x: a | y: b | a<b");
    assert_eq!(agents("[x]", "(2)"), "[x]: a | (2): b | a<b");
    let durations = |columns: &str, cells: &str| -> Value {
        table(&format!("case,agent,{columns}\np,A,{cells}\n"), "").json(0)["durations"]["p.1"]
            .clone()
    };
    assert_eq!(durations("UoM,duration", "hrs,2"), json!("2 h"));
    assert_eq!(durations("duration,Unit", "2,m"), json!(2));
    assert_eq!(durations("Un.,duration", "MIN,2"), json!("2 min"));
    assert_eq!(durations("Size,duration", "S,2"), json!(2));
    assert_eq!(durations("duration,Unit", "1:30,min"), json!("90 s"));
    table("case,agent,duration,ME\np,A,2,STD\np,B,30,MIN\n", "")
        .remarks(&["\"2 STD\" is no duration"]);
    for (header, length) in
        [("m:ss", "90 s"), ("Minutes per part", "90 s"), ("Hours and minutes", "90 min")]
    {
        let read =
            table(&format!("case,agent,{header}\np,A,1:30\n"), "--duration-column @3").json(0);
        assert_eq!(read["durations"]["p.1"], length, "{header}");
    }
    assert_eq!(durations("start,end", "46097.375,46097.381944444"), json!("10 min"));
    table("ID,WBS,Owner,After\n1,x,,\n2,1.1,A,\n3,2,,1\n4,2.1,B,\n", "")
        .remarks(&["warning", "line 3: no row is the summary"]);
    assert_eq!(durations("duration (h)", "1:30"), json!("90 min"));
}

#[test]
fn links_that_may_count_the_rows_in_another_way_are_asked_about() {
    let plan = |links: &str| {
        format!("Name,Predecessors,Resource Names\nFair,,\na,,A\nb,,B\nc,{links},B\n")
    };
    table(&plan("1"), "").refuses(&["line 2", "--first-row 0 or --first-row 1"]);
    assert_eq!(table(&plan("1"), "--first-row 0").instance(), "A: a | B: b c | a<c");
    // Counted from 0, c would wait for itself.
    assert_eq!(table(&plan("3"), "").instance(), "A: a | B: b c | b<c");

    let coded = "WBS,Name,Predecessors,Resource Names\n1,x,,\n1.1,a,,A\n1.2,b,,B\n2,c,3,A\n";
    table(coded, "").refuses(&["the numbers of rows", "precoord convert"]);
}

#[test]
fn a_row_of_words_below_an_unknown_header_is_no_header() {
    table("Paso;Quien;Tras\na;Operator;x\nb;Staff;a\nx;Staff;\n", "")
        .refuses(&["\"Quien\" has \"Operator\""]);
}

#[test]
fn one_bad_start_does_not_make_a_log_go_by_its_ends() {
    let log = |start: &str| {
        format!(
            "case,agent,start_timestamp,time:timestamp\np,A,2026-01-05 09:00,2026-01-05 12:00\n\
             p,B,{start},2026-01-05 10:00\np,C,2026-01-05 11:00,2026-01-05 11:10\n"
        )
    };
    table(&log("soon"), "").refuses(&["line 3", "is no start like the others"]);
    let read = table(&log("NULL"), "").json(0);
    assert_eq!(read["durations"], json!({"p.1": "180 min", "p.2": "0 min", "p.3": "10 min"}));
}

#[test]
fn what_may_be_meant_otherwise_gets_a_warning() {
    let span = "--start-column Start --end-column End";
    for (text, flags, warning) in [
        (
            "ID,Owner,After,Start,End\n1,A,,2026-03-16 00:00,2026-03-16 00:00\n",
            span,
            "the last days",
        ),
        ("ID,Owner,After,Start,End\n1,A,,46097,46099\n", span, "the last days"),
        (
            "ID,Owner,After,Duration,Due\n1,A,,3,46097.5\n",
            "--due-column Due",
            "write them as dates",
        ),
        (
            "ID,WBS,Owner,After\n1,1,,\n2,1.1,A,\n3,,B,\n4,2,B,1\n",
            "",
            "line 4: no row is the summary",
        ),
        (
            "Job,Op No,Machine\nj,10,A\nj,10,B\nj,20,C\n",
            "",
            "--order-column \"Op No\" --equal-steps parallel",
        ),
    ] {
        table(text, flags).remarks(&["warning", warning]);
    }
}

#[test]
fn parallel_steps_are_kept_through_a_day_and_refuse_lags() {
    let desk = Desk::of_case("questions");
    desk.run("solve parallel-1.csv --equal-steps parallel -o rules.json").exits(0);
    let later =
        desk.read("parallel-1.csv").replace("W1,1,Paint lid,Booth\n", "") + "W3,1,Pack,Bench\n";
    let next =
        desk.write("later.csv", later).run("solve later.csv --keep rules.json --json").json(0);
    assert_eq!(
        (&next["changes"]["retired"], &next["changes"]["admitted"]),
        (&json!(["W1.1"]), &json!(["W3.1"]))
    );
    assert_eq!(next["instance"]["precedences"].as_array().unwrap().len(), 3);
    desk.write("lag.csv", "case,step,agent,minutes,wait\np,1,A,5,\np,2,B,5,9\n");
    desk.run("solve lag.csv --equal-steps parallel --lag-column wait --slack 0%")
        .refuses(&["lags cannot be counted"]);
}

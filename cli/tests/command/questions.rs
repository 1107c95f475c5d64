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
    for range in ["1-3", "1..3", "1 to 3", "1–2; 3"] {
        let links =
            table(&format!("ID,Owner,After\n1,A,\n2,A,\n3,A,\n4,B,{range}\n"), "").instance();
        assert_eq!(links, "A: 1 2 3 | B: 4 | 1<4 2<4 3<4", "{range}");
    }
    table("ID,Owner,After\n1,A,\n3,A,\n4,B,1-3\n", "").refuses(&["unknown task \"1-3\""]);
    assert_eq!(
        table("id,agent,after\na,\"[\"\"x, y\"\"]\",\nb,[],a\nc,[z],b\n", "").instance(),
        "x, y: a | [z]: c | a<c"
    );
    let durations = |columns: &str, cells: &str| -> Value {
        table(&format!("case,agent,{columns}\np,A,{cells}\n"), "").json(0)["durations"]["p.1"]
            .clone()
    };
    assert_eq!(durations("UoM,duration", "hrs,2"), json!("2 h"));
    assert_eq!(durations("duration,Unit", "2,m"), json!(2));
    assert_eq!(durations("start,end", "46097.375,46097.381944444"), json!("10 min"));
    table("ID,WBS,Owner,After\n1,x,,\n2,1.1,A,\n3,2,,1\n4,2.1,B,\n", "")
        .remarks(&["warning", "line 3: no row is the summary"]);
    assert_eq!(durations("duration (h)", "1:30"), json!("90 min"));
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

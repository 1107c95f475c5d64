//! Routes and event logs.

use serde_json::json;

use crate::{assert_choice, convert, table};

const CROSSING: &str = "A: p.1 q.2 | B: p.2 q.1 | p.1<p.2 q.1<q.2";
const TURNED: &str = "A: p.2 q.2 | B: p.1 q.1 | p.1<p.2 q.1<q.2";

/// Case p at A and then B, and q the other way, with further cells for each row.
fn crossing(headers: &str, [one, two, three, four]: [&str; 4]) -> String {
    format!("case,machine,{headers}\np,A,{one}\np,B,{two}\nq,B,{three}\nq,A,{four}\n")
}

#[test]
fn the_rows_of_one_activity_are_one_task() {
    for rows in [
        "p,x,A,schedule,1\np,y,C,SCHEDULE,1\np,x,A,start,2\np,y,B,Start,3\np,x,A,complete,3\np,y,B,complete,4",
        "p,x,A,in,1\np,y,B,in,2\np,x,A,out,3\np,y,B,out,4",
        "p,x,A,Beginn,1\np,y,B,Beginn,2\np,x,A,Ende,3\np,y,B,Ende,4",
        "p,y,B,end,4\np,x,A,end,3\np,y,B,begin,3\np,x,A,begin,2",
        "p,x,A,complete,2\np,y,B,start,2\np,x,A,start,2\np,y,C,suspend,3\np,y,B,resume,4\np,y,B,complete,5",
        "p,z,C,schedule,0\np,x,A,start,1\np,z,C,withdraw,1\np,x,A,complete,2\np,y,B,start,2",
        "p,open x,A,start,1\np,open y,B,start,2\np,close x,A,complete,2\np,close y,B,complete,3",
    ] {
        let outcome = table(&format!("case,activity,agent,what,timestamp\n{rows}\n"), "");
        let mut agents = Vec::from_iter(outcome.instance().split(" | ").map(String::from));
        agents.sort();
        assert_eq!(agents, ["A: p.1", "B: p.2", "p.1<p.2"], "{rows}");
    }
}

#[test]
fn start_and_complete_may_be_part_of_the_activities_names() {
    let log = |[one, two, three, four]: [&str; 4]| {
        format!("case,activity,agent\np,{one},A\np,{two},B\np,{three},A\np,{four},B\n")
    };
    for names in [
        ["x+start", "y+start", "x+complete", "y+complete"],
        ["Begin x", "Begin y", "End x", "End y"],
    ] {
        assert_eq!(table(&log(names), "").instance(), "A: p.1 | B: p.2 | p.1<p.2");
        assert_eq!(table(&log(names), "").json(0)["labels"], json!({"p.1": "x", "p.2": "y"}));
        assert_choice(
            &(log(names) + "p,z,C\n"),
            &[
                ("--lifecycle-column activity", "A: p.1 | B: p.2 | C: p.3 | p.1<p.2 p.2<p.3"),
                (
                    "--lifecycle-column \"\"",
                    "A: p.1 p.3 | B: p.2 p.4 | C: p.5 | p.1<p.2 p.2<p.3 p.3<p.4 p.4<p.5",
                ),
            ],
        );
    }
    for names in
        [["Start trip", "Book", "End trip", "Pay"], ["Start w", "Start x", "Finish y", "Finish z"]]
    {
        assert_eq!(
            table(&log(names), "").instance(),
            "A: p.1 p.3 | B: p.2 p.4 | p.1<p.2 p.2<p.3 p.3<p.4"
        );
    }
}

#[test]
fn coming_back_to_close_a_visit_is_a_task_of_its_own() {
    for rows in [
        "p,Check in,A\np,Consult,B\np,Check out,A",
        "p,Start,A\np,Consult,B\np,End,A",
        "p,Start surgery,A\np,Frozen section,B\np,End surgery,A",
        "p,Check in,A\np,Start exam,B\np,End exam,B\np,Check out,A",
    ] {
        let outcome = table(&format!("case,activity,agent\n{rows}\n"), "");
        assert_eq!(outcome.instance(), "A: p.1 p.3 | B: p.2 | p.1<p.2 p.2<p.3", "{rows}");
    }
    assert_choice(
        "case,what,agent\np,Arrival,A\np,Consult,B\np,Departure,A\n",
        &[
            ("--lifecycle-column what", "A: p.1 | B: p.2 | p.1<p.2"),
            ("--lifecycle-column \"\"", "A: p.1 p.3 | B: p.2 | p.1<p.2 p.2<p.3"),
        ],
    );
}

#[test]
fn codes_for_start_and_complete_are_joined_only_by_the_flag() {
    const JOINED: &str = "A: p.1 | B: p.2 | p.1<p.2";
    const APART: &str = "A: p.1 p.3 | B: p.2 p.4 | p.1<p.2 p.2<p.3 p.3<p.4";
    let log = |header: &str, start: &str, end: &str| {
        format!(
            "case,agent,{header},step\np,A,{end},3\np,A,{start},1\np,B,{start},2\np,B,{end},4\n"
        )
    };
    for (header, start, end) in [("ev", "S", "C"), ("ev", "b", "e"), ("lifecycle", "alku", "loppu")]
    {
        let flag = format!("--lifecycle-column {header}");
        let choices = [(&*flag, JOINED), ("--lifecycle-column \"\"", APART)];
        assert_choice(&log(header, start, end), &choices);
    }
    let with_automatic_event = log("ev", "S", "C") + "p,,,5\n";
    assert_eq!(table(&with_automatic_event, "--lifecycle-column ev").instance(), JOINED);
    assert_eq!(table(&log("pass", "1", "2"), "").instance(), APART);
    assert_eq!(table(&log("pass", "1", "2"), "--lifecycle-column pass").instance(), JOINED);
    assert_eq!(table("case,agent,ev\np,A,S\np,A,C\np,B,S\np,B,C\n", "").instance(), JOINED);
}

#[test]
fn codes_that_pair_up_by_chance_are_no_lifecycle() {
    let read = |rows: &str| table(&format!("case,agent,class\n{rows}\n"), "");
    assert_eq!(read("p,A,S\np,B,S\np,A,E").instance(), "A: p.1 p.3 | B: p.2 | p.1<p.2 p.2<p.3");
    for rows in ["p,A,I\np,B,O\np,C,O\np,A,O", "p,A,S\np,B,S\np,C,S\np,A,E"] {
        assert_eq!(read(rows).instance(), "A: p.1 p.4 | B: p.2 | C: p.3 | p.1<p.2 p.2<p.3 p.3<p.4");
    }
}

#[test]
fn a_status_is_no_lifecycle() {
    let text =
        "job,operation,machine,status\np,cut,A,completed\np,drill,B,started\np,trim,A,scheduled\n";
    assert_eq!(table(text, "").instance(), "A: p.1 p.3 | B: p.2 | p.1<p.2 p.2<p.3");
    assert_choice(
        "job,machine,status\np,A,started\np,B,planned\np,A,done\np,C,planned\n",
        &[
            ("--lifecycle-column status", "A: p.1 | B: p.2 | C: p.3 | p.1<p.2 p.2<p.3"),
            ("--lifecycle-column \"\"", "A: p.1 p.3 | B: p.2 | C: p.4 | p.1<p.2 p.2<p.3 p.3<p.4"),
        ],
    );
    let outcome = table("job,machine,lifecycle\np,A,new\np,B,old\n", "").exits(0);
    assert_eq!(outcome.err.matches("does not hold start and complete").count(), 1);
}

#[test]
fn starts_and_ends_give_durations_and_show_overlaps() {
    let text = "patient,handling,employee,registration_type,time\np,x,A,start,2025-01-01 8:00\n\
        p,y,B,start,2025-01-01 8:10\np,y,B,complete,2025-01-01 8:15\np,x,A,complete,2025-01-01 8:30\n";
    let file = table(text, "").remarks(&["warning", "overlap, at 1 start (line 3)"]).json(0);
    assert_eq!(file["durations"], json!({"p.1": "30 min", "p.2": "5 min"}));
    assert_eq!(file["labels"], json!({"p.1": "x, 2025-01-01 8:00", "p.2": "y, 2025-01-01 8:10"}));
    assert_eq!(
        table(text, "--lifecycle-column=").instance(),
        "A: p.1 p.3 | B: p.2 | p.1<p.2 p.2<p.3"
    );
}

#[test]
fn a_vague_header_gives_way_unless_it_groups_the_other() {
    let with = |headers: &str, [one, two, three, four]: [&str; 4]| {
        table(&format!("order,{headers}\np,{one}\np,{two}\nq,{three}\nq,{four}\n"), "")
    };
    for (headers, cells) in [
        ("Unit,Resource", ["kg,A", "PC,B", "PC,B", "kg,A"]),
        ("Group,Resource", ["bolts,A", "bolts,B", "nuts,B", "nuts,A"]),
        ("Group,Assignee", ["early,A", "late,B", "early,B", "late,A"]),
        ("Unit,Resource", ["A,Ida", "B,Olu", "B,Max", "A,Eva"]),
        ("Department,Resource", ["A,Ida", "B,Ida", "B,Olu", "A,Olu"]),
        ("Department,Resource", [",A", ",B", ",B", ",A"]),
    ] {
        assert_eq!(with(headers, cells).instance(), CROSSING, "{cells:?}");
    }
    with("Unit,Arbeitsplatz", ["PC,A", "PC,B", "PC,B", "PC,A"])
        .refuses(&["units of measure", "--agent-column"]);
    with("Team,Assignee", ["X,A", "Y,B", "X,B", "Y,A"])
        .refuses(&["--agent-column Team", "--agent-column Assignee"]);
    with("Department,Machine", ["X,A", "X,B", "Y,B", "Y,A"]).refuses(&["--agent-column Machine"]);
}

#[test]
fn a_case_that_looks_like_a_missing_value_gets_a_warning() {
    let warnings = |case: &str| {
        let outcome = table(&format!("case,agent\np,A\np,B\nq,B\n{case},A\n"), "").exits(0);
        outcome.err.matches(&format!("\"{case}\" is read as a case, in 1 row (line 5)")).count()
    };
    assert_eq!(["NA", "NaN", "#N/A", "#REF!", "#NAME?", "-"].map(warnings), [1; 6]);
    assert_eq!(["q", "#12", "Nat"].map(warnings), [0; 3]);
    let lettered = table("case,agent\nMZ,A\nMZ,B\nNA,B\nNA,A\n", "").exits(0);
    assert!(!lettered.err.contains("warning"), "{lettered:?}");
}

#[test]
fn an_event_without_an_agent_is_left_out() {
    let text = "case,agent,step\np,A,1\np,,\np,B,3\nq,B,1\nq,?,2\nq,B,3\nq,A,4\nr,,1\n";
    table(text, "").remarks(&["warning", "--no-agent \"?\"", "3 agents"]);
    assert_eq!(
        table(text, "--no-agent ?").remarks(&["left out 3 rows (line 3"]).instance(),
        CROSSING
    );
}

#[test]
fn columns_that_order_a_case_differently_must_be_chosen_from() {
    for (headers, cells, kept, other) in [
        ("Op", ["20", "10", "10", "20"], "\"\"", "Op"),
        ("Reihenfolge", ["2", "1", "1", "2"], "\"\"", "Reihenfolge"),
        ("event id", ["3", "0", "1", "2"], "\"\"", "\"event id\""),
        ("Seen", ["2025-02-01", "2025-01-01", "2025-01-01", "2025-02-01"], "\"\"", "Seen"),
        ("position,operation", ["7,2", "7,1", "8,1", "8,2"], "position", "operation"),
        (
            "date,Uhrzeit",
            ["2025-01-01,9:00", "2025-01-01,8:00", "2025-01-01,8:00", "2025-01-01,9:00"],
            "date",
            "Uhrzeit",
        ),
        (
            "step,date",
            ["1,2025-02-01", "2,2025-01-01", "1,2025-01-01", "2,2025-02-01"],
            "step",
            "date",
        ),
    ] {
        let [kept, other] = [kept, other].map(|column| format!("--order-column {column}"));
        assert_choice(&crossing(headers, cells), &[(&kept, CROSSING), (&other, TURNED)]);
    }
}

#[test]
fn a_moment_that_is_spread_over_columns_is_not_read_from_one() {
    let flags = |columns: &str| {
        Vec::from_iter(columns.split(',').map(|column| format!("--order-column {column}")))
            .join(" ")
    };
    for (headers, cells, kept) in [
        ("day,time", ["2,09:00", "1,10:00", "1,09:00", "1,10:00"], "time"),
        ("day,time", ["Tue,09:00", "Monday,10:00", "Mon,09:00", "Mon,10:00"], "time"),
        (
            "day,time",
            ["2025-01-02,9:00", "2025-01-01,10:00", "2025-01-01,9:00", "2025-01-01,10:00"],
            "time",
        ),
        (
            "visit_date,time",
            ["2025-01-02,9:00", "2025-01-01,10:00", "2025-01-01,9:00", "2025-01-01,10:00"],
            "time",
        ),
        (
            "in_date,in_time",
            ["2025-01-01,11:00", "2025-01-01,10:00", "2025-01-01,11:00", "2025-01-02,10:00"],
            "\"\"",
        ),
        ("year,month,day", ["2025,1,2", "2024,12,30", "2024,12,31", "2025,1,1"], "\"\""),
        ("month,day", ["Feb,2", "Jan,30", "Jan,31", "Feb,1"], "\"\""),
        ("date,hour", ["2025-01-01,14", "2025-01-01,9", "2025-01-01,14", "2025-01-02,9"], "date"),
        ("day,seq", ["2,1", "1,1", "1,2", "2,1"], "seq"),
    ] {
        let text = crossing(headers, cells);
        table(&text, "").refuses(&[&format!("give {} or {}", flags(kept), flags(headers))]);
        assert_eq!(table(&text, &flags(headers)).instance(), TURNED, "{headers}");
    }
}

#[test]
fn parts_of_a_date_beside_a_whole_order_are_left_out() {
    for (headers, cells) in [
        ("step,weekday", ["1,Fri", "2,Mon", "1,Fri", "2,Mon"]),
        ("date,day", ["2025-01-31,31", "2025-02-01,1", "2025-01-31,31", "2025-02-01,1"]),
        (
            "timestamp,hour,day",
            ["1706745000,23,31", "1706745660,0,1", "1706745000,23,31", "1706745660,0,1"],
        ),
        ("day,time", ["1,09:00", "2,10:00", "1,09:00", "1,10:00"]),
    ] {
        assert_eq!(table(&crossing(headers, cells), "").instance(), CROSSING, "{headers}");
    }
}

#[test]
fn numbers_that_are_written_in_two_ways_may_be_one_agent_or_case() {
    for text in ["case,machine\np,1\np,2\nq,2.0\nq,1.0\n", "case,machine\np,1\np,2\nq,02\nq,01\n"] {
        table(text, "").refuses(&["line 4", "--letter-case ignore"]);
        assert_eq!(
            table(text, "--letter-case ignore").instance(),
            "1: p.1 q.2 | 2: p.2 q.1 | p.1<p.2 q.1<q.2"
        );
    }
    table("case,machine\n7,A\n7.0,B\n", "").refuses(&["line 3", "case \"7.0\""]);
    assert_eq!(
        table("case,machine\np,1.1\np,1.10\np,10\np,1\n", "").instance().matches(':').count(),
        4
    );
}

#[test]
fn columns_that_agree_or_measure_something_else_are_just_read() {
    for (headers, cells) in [
        ("Operation", ["1", "2", "1", "2"]),
        ("Time", ["2", "5", "3", "7"]),
        ("Time", ["2 h", "5 min", "3 h", "1 h"]),
        ("step,Time", ["1,7", "2,3", "1,9", "2,2"]),
        ("quantity,cost", ["2,9", "1,4", "2,8", "1,1"]),
        ("step,timestamp", ["cut,1", "bore,2", "cut,1", "bore,2"]),
        ("step,due", ["S9,2025-02-01", "S10,2025-01-01", "S1,2025-02-01", "S2,2025-01-01"]),
        ("time", ["06:00", "22:00", "09:00", "09:30"]),
    ] {
        assert_eq!(table(&crossing(headers, cells), "").instance(), CROSSING, "{headers}");
    }
    for stamps in
        [["45322.5", "45322.25", "45322.5", "45323"], ["11:00", "09:00", "09:00", "09:30"]]
    {
        assert_eq!(table(&crossing("time", stamps), "").instance(), TURNED);
    }
}

#[test]
fn an_order_that_can_be_read_in_two_ways_must_be_chosen() {
    for (header, [one, two], as_written, turned) in [
        ("Time", ["1:30", "0:45"], "--duration-column Time", "--order-column Time"),
        ("time", ["17:00", "08:00"], "--order-column \"\"", "--order-column time"),
        ("step", ["1.2", "1.11"], "--dots levels", "--dots decimal"),
        ("date", ["24-12-05", "25-01-05"], "--date-order ymd", "--date-order dmy"),
        ("date", ["02012024", "01022024"], "--date-order dmy", "--date-order mdy"),
    ] {
        assert_choice(
            &crossing(header, [one, two, one, one]),
            &[(as_written, CROSSING), (turned, TURNED)],
        );
    }
    table(&crossing("time", ["00:15", "23:30", "9:00", "9:30"]), "").refuses(&["midnight"]);
    let mixed = ["2025-01-01 10:00", "2025-01-01 11:00+01:00", "2025-01-01", "2025-01-02"];
    table(&crossing("time", mixed), "").refuses(&["line 3", "line 2", "only one has a time zone"]);
}

#[test]
fn a_note_of_several_lines_is_not_taken_for_rows() {
    let noted = crossing("note", ["\"fell, hurt\nleg, arm, and hip\"", "", "5 inch\"", ""]);
    assert_eq!(table(&noted, "").instance(), CROSSING);
    table(&crossing("note", ["\"5 inch", "3\"", "", ""]), "")
        .refuses(&["line 2", "swallows line 3"]);
    table("note;case;agent\n\"big;p;A\n\"x;p;B\n", "").refuses(&["line 2", "swallows line 3"]);
}

#[test]
fn r_writes_row_names_without_a_header() {
    for text in [
        "\"case\" \"agent\" \"note\" \"time\"\n\"1\" \"p\" \"A\" \"a \\\"b\\\" c\" 2025-01-01 08:00:00\n\"2\" \"p\" \"B\" NA 2025-01-01 09:00:00\n\
         \"3\" \"q\" \"B\" \"\" 2025-01-01 08:00:00\n\"4\" \"q\" \"A\" \"\" 2025-01-01 09:00:00\n",
        "\"case\";\"agent\"\n\"7\";\"p\";\"A\"\n\"8\";\"p\";\"B\"\n\"9\";\"q\";\"B\"\n\"x\";\"q\";\"A\"\n",
        "case\tagent\n1\tp\tA\n2\tp\tB\n3\tq\tB\n4\tq\tA\n",
        "  case agent\n1    p     A\n2    p     B\n3    q     B\n4    q     A\n",
        "case agent\np A\np B\nq B\nq A\n",
        "\"case\",\"agent\"\n\"p\",\"A\",\n\"p\",\"B\",\n\"q\",\"B\",\n\"q\",\"A\",\n",
    ] {
        assert_eq!(convert("log.txt", text, "").instance(), CROSSING, "{text}");
    }
    table("case agent\np A\nq North wing\n", "").refuses(&["line 3", "2 cells"]);
}

#[test]
fn latin_1_is_an_encoding() {
    let outcome = convert("t.csv", b"case,agent\np,Caf\xE9\n", "--encoding latin-1");
    assert_eq!(outcome.instance(), "Café: p.1 | ");
    convert("t.csv", "case,agent\np,Café\n", "--encoding latin-1")
        .remarks(&["line 2 looks like UTF-8"]);
}

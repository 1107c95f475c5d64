//! Task tables as planning tools export them.

use serde_json::json;

use crate::{assert_choice, table};

const BY_NAME: &str = "A: a d | B: b c | a<b c<d";
const BY_ID: &str = "A: 1 4 | B: 2 3 | 1<2 3<4";

#[test]
fn links_name_tasks_by_whichever_column_they_fit() {
    for (text, expected) in [
        ("ID,Task Name,Team,Predecessors\n1,a,A,\n2,b,B,a\n3,c,B,\n4,d,A,c\n", BY_NAME),
        ("Task,Employee,Predecessors\na,A,\nb,B,1\nc,B,\nd,A,3FS\n", BY_NAME),
        ("Task,Employee,Predecessors\nx,A,\nx,B,1\nx,B,\nx,A,3\n", BY_ID),
        ("#,Task,Resources,Predecessors\n1,a,A,0\n2,b,B,1\n3,c,B,0\n4,d,A,3\n", BY_ID),
        ("Job,Machine,Blocked by\na,A,\nb,B,a\nc,B,\nd,A,c\n", BY_NAME),
        ("ID,Name,Owner,Successors\n1,a,A,2\n2,b,B,\n3,c,B,4\n4,d,A,\n", BY_ID),
        ("id,owner,deps\n1,A,[]\n2,B,[1]\n3,B,nan\n4,A,\"['3', '3']\"\n", BY_ID),
        ("ID,Owner,Pred 1,Pred 2\n1,A,,\n2,B,1,\n3,B,,\n4,A,,3\n", BY_ID),
        ("ID,Owner,after,after.1\n1,A,,\n2,B,1.0,\n3,B,,\n4,A,,3.0\n", BY_ID),
        ("ID,Owner,Requires,Blocked by\n1,A,,\n2,B,1,\n3,B,,\n4,A,,3\n", BY_ID),
        (
            "ID,Unique ID,Owner,Predecessors,Unique ID Predecessors\n1,4,A,,\n2,3,B,1,4\n3,2,B,,\n4,1,A,3,2\n",
            BY_ID,
        ),
        ("ID,Owner,After,Priority,Cost\n1,A,,,2\n2,B,1,1,3\n3,B,,2,4\n4,A,3,1,1\n", BY_ID),
    ] {
        assert_eq!(table(text, "").instance(), expected, "{text}");
    }
    assert_choice(
        "Task,ID,Owner,After\n2,1,A,\n1,2,B,\n3,3,B,1\n",
        &[
            ("--task-column Task", "A: 2 | B: 1 3 | 1<3"),
            ("--task-column ID", "A: 1 | B: 2 3 | 1<3"),
        ],
    );
}

#[test]
fn numbers_are_row_numbers_only_beyond_doubt() {
    table("ID,Name,Owner,After\n5,a,A,\n6,b,B,1\n", "").refuses(&["line 3", "unknown task \"1\""]);
    table("Name,Owner,After\na,A,\n\nb,B,\nc,A,2\n", "").refuses(&["empty rows"]);
    table("Name,Owner,After\na,A,\nb,B,0\nc,A,1\n", "").refuses(&["line 3", "\"0\""]);
}

#[test]
fn a_column_that_names_tasks_is_never_dropped_unasked() {
    assert_choice(
        "task,agent,after,Vorgänger\na,A,,\nb,B,a,\nc,B,,\nd,A,,c\n",
        &[
            ("--after-column after", "A: a d | B: b c | a<b"),
            ("--after-column after --after-column Vorgänger", BY_NAME),
        ],
    );
    let routes = "A: p.1 q.2 | B: p.2 q.1 | p.1<p.2 q.1<q.2";
    assert_choice(
        "job,task,machine,Blocked by\np,a,A,\np,b,B,\nq,c,B,a\nq,d,A,\n",
        &[
            ("--case-column job", routes),
            ("--after-column \"Blocked by\"", "A: a d | B: b c | a<c"),
            ("--after-column \"Blocked by\" --order-column \"\"", "A: a d | B: b c | a<b a<c c<d"),
        ],
    );
    table("job,machine,Blocked by\np,A,\np,B,\nq,B,p\nq,A,\n", "")
        .refuses(&["line 4", "\"Blocked by\""]);
    for agreeing in [
        "Blocked by\np,a,A,\np,b,B,a\nq,c,B,\nq,d,A,c",
        "next\np,a,A,b\np,b,B,END\nq,c,B,d\nq,d,A,END",
    ] {
        assert_eq!(table(&format!("job,task,machine,{agreeing}\n"), "").instance(), routes);
    }
    table("job,machine,Blocked by\np,A,\np,B,rain\n", "").remarks(&["warning", "names no task"]);
}

#[test]
fn steps_and_names_within_jobs_are_not_lost_beside_links() {
    assert_choice(
        "job,step,task,machine,after\np,2,b,B,\np,1,a,A,\nq,1,c,B,a\n",
        &[
            ("--after-column after", "B: b c | A: a | a<c"),
            ("--after-column after --order-column step", "B: b c | A: a | a<b a<c"),
        ],
    );
    assert_choice(
        "job,task,machine,after\np,a,A,\np,b,B,a\nq,a,A,\nq,b,B,a\n",
        &[
            ("--case-column job --task-column task", "A: p.a q.a | B: p.b q.b | p.a<p.b q.a<q.b"),
            ("--case-column \"\"", "A: a | B: b | a<b"),
        ],
    );
    let numbered = table("job,operation,machine,after\np,1,A,\np,2,B,1\nq,1,B,\nq,2,A,1\n", "");
    assert_eq!(numbered.instance(), "A: p.1 q.2 | B: p.2 q.1 | p.1<p.2 q.1<q.2");
}

#[test]
fn links_are_carried_through_milestones_and_summaries() {
    let chained = "ID,Owner,After\n1,A,\n2,,1\n3,,2\n4,B,3\n5,B,2\n";
    assert_eq!(table(chained, "").instance(), "A: 1 | B: 4 5 | 1<4 1<5");
    for (header, cells) in [
        ("Outline Level", ["1", "1", "2", "3", "2", "1"]),
        ("WBS", ["1", "2", "2.1", "2.1.1", "2.2", "3"]),
        ("Outline number", ["1.0", "2.0", "2.1", "2.1.1", "2.2", "3.0"]),
        ("Parent", ["", "", "2", "3", "2", ""]),
        ("Name", ["a", "b", "  c", "    d", "  e", "f"]),
    ] {
        let rows = ["1,A,", "2,,1", "3,,", "4,B,", "5,B,", "6,A,2"].iter().zip(cells);
        let text = String::from_iter(rows.map(|(row, cell)| format!("{row},{cell}\n")));
        let outcome = table(&format!("ID,Owner,After,{header}\n{text}"), "")
            .remarks(&["2 rows (line 3 and others) of summaries"]);
        assert_eq!(outcome.instance(), "A: 1 6 | B: 4 5 | 1<4 1<5 4<6 5<6", "{header}");
    }
}

#[test]
fn a_row_is_a_summary_only_if_the_table_says_so() {
    assert_choice(
        "ID,Level,Owner,After\n1,1,A,\n2,2,B,\n3,1,A,1\n",
        &[
            ("--outline-column Level", "B: 2 | A: 3 | 2<3"),
            ("--outline-column \"\"", "A: 1 3 | B: 2 | 1<3"),
        ],
    );
    assert_eq!(
        table("ID,Level,Owner,After\n1,1,A,\n2,2,B,1\n", "").instance(),
        "A: 1 | B: 2 | 1<2"
    );
    assert_eq!(
        table("ID,WBS,Owner,After\n1,1,A,\n2,1.1,B,\n3,2,A,2\n", "").instance(),
        "A: 1 3 | B: 2 | 2<3"
    );
    table("ID,Outline Level,Owner,After\n1,1,,\n2,2E+00,B,\n", "")
        .refuses(&["line 3", "no outline level"]);
    table("ID,Summary,Owner,After\n1,Yes,,\n2,No,B,\n3,No,A,1\n", "")
        .refuses(&["line 2", "outline level"]);
}

#[test]
fn only_a_link_from_finish_to_start_is_a_precedence() {
    table("ID,Owner,After\n1,A,\n2,B,1FF+1d\n", "").refuses(&["line 3", "finish-to-finish"]);
    table("Task,Owner,After\na,A,\nb,B,1SF\n", "").refuses(&["line 3", "start-to-finish"]);
    let typed =
        |kind: &str| table(&format!("ID,Owner,Predecessor,Type\n1,A,,\n2,B,1,{kind}\n"), "");
    typed("Start to Start").refuses(&["line 3", "start-to-start"]);
    assert_eq!(typed("FS").instance(), "A: 1 | B: 2 | 1<2");
}

#[test]
fn a_task_has_one_agent() {
    table("ID,Department,Assignee,After\n1,X,A,\n2,X,B,1\n", "")
        .refuses(&["--agent-column Assignee"]);
    let with = |cells: [&str; 3], flags| {
        let [one, two, three] = cells;
        table(&format!("ID;Resource;After\n1;{one};\n2;{two};1\n3;\"{three}\";\n"), flags)
    };
    for shared in ["Ida,Olu", "Ida; Max", "Olu / Ida", "Ida[50%],Olu[50%]", "Max[50%],Eva"] {
        with(["Ida", "Olu", shared], "").refuses(&["line 4", "--shared first", "--shared whole"]);
    }
    assert_eq!(
        with(["Ida", "Olu", "Olu,Ida"], "--shared first").instance(),
        "Ida: 1 | Olu: 2 3 | 1<2"
    );
    assert_eq!(
        with(["Ida", "Olu", "Olu,Ida"], "--shared whole").instance(),
        "Ida: 1 | Olu: 2 | Olu,Ida: 3 | 1<2"
    );
    assert_eq!(with(["Fitter", "Olu", "Fitter[50%]"], "").instance(), "Fitter: 1 3 | Olu: 2 | 1<2");
    for apart in [["Smith", "Wu", "Smith, J."], ["Smith, Jo", "Wu", "Smith, Al"], ["R", "Q", "R&D"]]
    {
        with(apart, "").remarks(&["3 agents"]);
    }
}

#[test]
fn the_name_beside_an_id_is_its_label() {
    let text = "Summary,Issue key,Issue id,Assignee,Inward issue link (Blocks),Outward issue link (Blocks),Inward issue link (Relates)\n\
        Pour,Q-1,901,A,,Q-2,\nRoof,Q-2,902,B,Q-1,Z-7,Q-1\n";
    let file = table(text, "").remarks(&["successors that the table lacks"]).json(0);
    assert_eq!(
        (&file["labels"], &file["precedences"]),
        (&json!({"Q-1": "Pour", "Q-2": "Roof"}), &json!([["Q-1", "Q-2"]]))
    );
    assert_eq!(table(text, "--label-column=").json(0).get("labels"), None);
}

#[test]
fn a_table_that_is_not_recognised_is_told_the_one_column_that_it_lacks() {
    for (header, lack, flag) in [
        ("ID,Name,Predecessors", "agents among", "--agent-column"),
        ("patient,room,time", "agents among", "--agent-column"),
        ("ID,Name,Owner", "predecessors among", "--after-column"),
        ("Vorgang,Owner,Predecessors", "task names among", "--task-column"),
        ("Los,machine,time", "cases among", "--case-column"),
    ] {
        table(&format!("A title, with, very, many, commas\n{header}\n1,2,3\n"), "")
            .refuses(&["line 2", lack, flag]);
    }
}

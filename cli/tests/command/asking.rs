//! A refusal has the questions, and answers only those that the file leaves no choice in.

use crate::{Desk, table};

const BY_ID: &str = "A: 1 4 | B: 2 3 | 1<2 3<4";

fn answered(text: &str, answer: &str) -> crate::Outcome {
    Desk::new().write("t.csv", text).run_answering("convert t.csv", answer)
}

#[test]
fn all_doubts_come_in_one_refusal() {
    let plan = "ID,Wer,Predecessors,Auch\n1,A,,\n2,B,1,\n3,b,1SS,\n4,\"A,B\",99,3\n";
    let flags = [
        "--after-column Auch",
        "--letter-case",
        "--shared",
        "--skip-links other-kinds",
        "--skip-links unknown",
    ];
    table(plan, "").refuses(&["--agent-column", "\"Wer\" has \"A\", \"B\", \"b\""]);
    table(plan, "--agent-column Wer").refuses(&[&flags[..], &["5 things"]].concat());
    let answers = "--agent-column Wer --after-column Predecessors --after-column Auch --letter-case ignore --shared first --skip-links other-kinds --skip-links unknown";
    let outcome = answered(plan, answers)
        .remarks(&["warning: t.csv: links that do not run", "warning: t.csv: links to tasks"]);
    assert_eq!(outcome.instance(), BY_ID);
}

#[test]
fn the_command_keeps_what_was_typed() {
    let desk = Desk::new();
    desk.write("my day.csv", "case,agent\np,A\np,B\nq,b\nq,NA\nq,A\n");
    let err = desk.run("check --no-agent NA --json -- \"my day.csv\"").exits(2).err;
    assert!(
        err.ends_with(
            "  precoord check --no-agent NA --json --letter-case \"<ignore|keep>\" -- \"my day.csv\"\n"
        ),
        "{err}"
    );
}

#[test]
fn columns_under_unknown_headers_are_asked_for_unless_the_cells_single_one_out() {
    let plan =
        "Nr.,Vorgang,Dauer,Vorgänger,Zuständig\n1,a,2 d,,A\n2,b,2 d,1,B\n3,c,1 d,,B\n4,d,3 d,3,A\n";
    assert_eq!(
        answered(plan, "--agent-column Zuständig --task-column Nr. --after-column Vorgänger")
            .instance(),
        BY_ID
    );
    let routing = "Pièce,Rang,Poste\np,20,B\np,10,A\nq,10,B\nq,20,A\n";
    assert_eq!(
        answered(routing, "--agent-column Poste --case-column Pièce --order-column Rang")
            .instance(),
        "B: p.2 q.1 | A: p.1 q.2 | p.1<p.2 q.1<q.2"
    );
    let by_name = "No,Vorgang,Owner,After\n1,a,A,\n2,b,B,a\n";
    assert_eq!(
        Desk::new().write("t.csv", by_name).run_as_advised("convert t.csv").instance(),
        "A: a | B: b | a<b"
    );
}

#[test]
fn each_refusal_of_a_readable_table_has_a_way_out() {
    let answers = [
        "--skip-links other-kinds",
        "--empty-rows count",
        "--agent-column @2",
        "--no-agent \"\"",
        "--same-id split",
        "--dots thousands",
        "--date-order mdy",
        "--order-column \"\"",
    ];
    for ((text, instance), answer) in [
        ("ID,Owner,Predecessor,Type\n1,A,,\n2,B,1,FS\n3,B,,\n4,A,\"1,3\",\"SS,FS\"\n", BY_ID),
        ("Name,Owner,After\n1a,A,\n\n2a,B,\n3a,A,3\n", "A: 1a 3a | B: 2a | 2a<3a"),
        ("case,agent,agent\np,A,X\np,B,X\n", "A: p.1 | B: p.2 | p.1<p.2"),
        ("task,agent,after\na,A,\nb,B,a\nTotal,,\n", "A: a | B: b | a<b"),
        ("task,agent,after\na,A,\na,B,\nb,A,a\n", "A: a b | B: a#2 | a#2<b a<b"),
        ("case,agent,step\np,A,900\np,B,1.200\n", "A: p.1 | B: p.2 | p.1<p.2"),
        ("case,agent,date\np,A,01/02/2025\np,B,02/01/2025\n", "A: p.1 | B: p.2 | p.1<p.2"),
        ("case,agent,time\np,A,23:30\np,B,00:15\n", "A: p.1 | B: p.2 | p.1<p.2"),
    ]
    .into_iter()
    .zip(answers)
    {
        assert_eq!(answered(text, answer).instance(), instance, "{text}");
    }
}

#[test]
fn no_command_is_printed_that_would_fail_or_pass_over_a_slip() {
    for text in
        ["task,agent,after\nweigh,A,\nb,a,weigh\nc,B,wiegh\n", "case,agent,step\np,A,1\np,B,\n"]
    {
        let err = table(text, "").exits(2).err;
        assert!(err.contains("give --") && !err.contains("precoord convert"), "{err}");
    }
}

#[test]
fn a_table_past_the_limit_of_rows_is_refused() {
    table(&format!("case,agent\n{}", "p\n".repeat((1 << 23) + 1)), "")
        .refuses(&["limit of 8388608 rows"]);
}

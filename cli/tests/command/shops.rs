//! Job shops in their layouts, and files whose names tell no format.

use serde_json::json;

use crate::{Outcome, convert};

const PLAIN: &str = "2 2\n1 7 2 8\n2 9 1 6\n";
const TABLES: &str = "7 8\n9 6\n1 2\n2 1\n";

fn shop(text: &str, flags: &str) -> Outcome {
    convert("shop.txt", text, flags)
}

#[test]
fn every_layout_gives_the_same_shop() {
    let plain = shop(PLAIN, "").json(0);
    assert_eq!(plain["durations"], json!({"j0.0": 7, "j0.1": 8, "j1.0": 9, "j1.1": 6}));
    for text in [
        format!("2 2\n{TABLES}"),
        format!("Nb of jobs, Nb of Machines, Time seed\n2 2 840612802 398197754 15 15\n{TABLES}"),
        "2 2\nMachines\n1 2\n2 1\n\nTimes:\n7 8\n9 6\n".into(),
        "2 2 1.00\n2 1 1 7 1 2 8\n2 1 2 9 1 1 6\n".into(),
        "2 2\n2 1 1 7 1 2 8\n2 1 2 9 1 1 6\n".into(),
    ] {
        assert_eq!(shop(&text, "").json(0), plain, "{text}");
    }
    convert("a.jsp", "2 2\nTimes\n1 2\n2 1\nMachines\n7 8\n9 6\n", "")
        .refuses(&["line 6", "each machine once"]);
}

#[test]
fn a_choice_of_machines_is_read_unless_it_passes_for_plain() {
    shop("1 2 1.5\n2 2 1 5 2 6 1 2 3\n", "").remarks(&["flexible", "2 tasks"]);
    let both = "1 6\n3 2 1 5 2 6 1 2 3 1 4 4\n";
    shop(both, "").refuses(&["line 2", "flexible", "--layout plain"]);
    shop(both, "--layout plain").remarks(&["6 tasks"]);
    shop("2 2\n1 1 0 5\n1 1 0 3\n", "").remarks(&["OR-Library", "4 tasks"]);
}

#[test]
fn one_shop_of_a_collection_is_picked_by_name_or_number() {
    let (plain, other) = (shop(PLAIN, "").json(0), "1 1\n0 5\n");
    let named = format!(
        "It has 2 shops.\n+++\ninstance la01\n+++\n10x5 shop\n{other}+++\n instance LA02\n{PLAIN}+++ EOF\n"
    );
    let headed = format!(
        "Jobs, machines\n1 2 5 5 9 9\nTimes\n4 5\nMachines\n1 2\nJobs, machines\n2 2 5 5 9 9\n{TABLES}"
    );
    for (text, picks) in
        [(&named, &["la02", "2"][..]), (&headed, &["2"]), (&format!("{other}{PLAIN}"), &["2"])]
    {
        shop(text, "").refuses(&["the job shops in this file are", "--shop"]);
        shop(text, "--shop 3").refuses(&["the job shops in this file are"]);
        picks
            .iter()
            .for_each(|pick| assert_eq!(shop(text, &format!("--shop {pick}")).json(0), plain));
    }
    convert("a.jsp", format!("{PLAIN}1 2 2 3\n"), "").refuses(&["line 4", "more than the 2 jobs"]);
    convert("a.csv", "case,agent\np,A\n", "--shop 1").refuses(&["for job shops"]);
}

#[test]
fn a_digraph_is_known_by_its_content() {
    for name in ["e_001", "net.gr"] {
        assert_eq!(
            convert(name, "% tiny\n2 1 0\n2\n\n", "").instance(),
            convert("a.graph", "2 1\n2\n", "").instance()
        );
    }
    shop("2 4\n1 2\n2 1\n", "").refuses(&["both a job shop and a digraph", "--format jsp"]);
}

//! Each file in `cases/files` stands for a way to be misread. Its twin says the same plainly.

use std::collections::HashMap;

use serde_json::Value;

use crate::Desk;

/// The agents' sizes, and the precedences between their first, second, … tasks.
pub(crate) fn without_task_names(file: Value) -> (Vec<(String, usize)>, Vec<[String; 2]>) {
    let (mut sizes, mut places) = (Vec::new(), HashMap::new());
    for agent in file["agents"].as_array().unwrap() {
        let tasks = agent["tasks"].as_array().unwrap();
        places.extend(
            tasks.iter().zip(0..).map(|(task, at)| (task, format!("{} {at}", agent["name"]))),
        );
        sizes.push((agent["name"].to_string(), tasks.len()));
    }
    let pairs = file["precedences"].as_array().unwrap().iter();
    let mut precedences =
        Vec::from_iter(pairs.map(|pair| [0, 1].map(|end| places[&pair[end]].clone())));
    sizes.sort();
    precedences.sort();
    (sizes, precedences)
}

fn assert_twins(desk: &Desk, file: &str, flags: &str) {
    let extension = if file.ends_with(".csv") || file.ends_with(".xes") { "csv" } else { "jsp" };
    let twin = format!("{}.twin.{extension}", file.split('.').next().unwrap());
    let [one, other] = [format!("{file}{flags}"), twin]
        .map(|input| without_task_names(desk.run(&format!("convert {input}")).json(0)));
    assert_eq!(one, other, "{file}");
}

#[test]
fn these_are_read_as_their_twins() {
    let desk = Desk::of_case("files");
    let tables = "afterlost baredate emptyagent headers idname jira lag lifecycle pandas summary unit yearfirst zonename";
    let tables = tables.split(' ').map(|kind| format!("{kind}-1.csv"));
    for file in tables.chain(["noext-1", "taillard-1.jsp", "xes-1.xes"].map(String::from)) {
        assert_twins(&desk, &file, "");
    }
}

#[test]
fn these_are_refused_with_the_flag_that_gives_their_twins() {
    let desk = Desk::of_case("files");
    for (file, flag) in [
        ("dotted-1.csv", "--dots levels"),
        ("duration-1.csv", "--duration-column Time"),
        ("flexible-1.jsp", "--layout flexible"),
        ("midnight-1.csv", "--order-column \"\""),
        ("opnumber-1.csv", "--order-column Operation"),
    ] {
        desk.run(&format!("check {file}")).refuses(&["line ", flag]);
        assert_twins(&desk, file, &format!(" {flag}"));
    }
}

#[test]
fn these_are_refused_with_their_line_and_cause() {
    let desk = Desk::of_case("files");
    for (file, parts) in [
        ("collection-1.jsp", &["aa1 (line 6)", "aa2 (line 13)", "--shop"][..]),
        ("mixed-1.csv", &["line 2", "line 8", "UTF-8"]),
        ("quotes-1.csv", &["line 2", "swallows line 3"]),
        ("shared-1.csv", &["line 5", "\"Ida\" and \"Olu\"", "--shared"]),
        ("startstart-1.csv", &["line 3", "start-to-start"]),
    ] {
        desk.run(&format!("check {file}")).refuses(parts);
    }
}

#[test]
fn these_are_read_with_a_remark() {
    let desk = Desk::of_case("files");
    for (file, parts) in [
        (
            "noagent-1.csv",
            &["warning: noagent-1.csv: \"NA\"", "--no-agent NA", "4 tasks, 2 agents"][..],
        ),
        ("norows-1.csv", &["warning: norows-1.csv: there are no rows"]),
        ("lag-1.csv", &["lags are not used, in 1 row (line 3)"]),
        (
            "emptyagent-1.csv",
            &["read 6 rows: 4 tasks, 2 agents, 2 precedences", "left out 2 rows (line 2"],
        ),
        (
            "unit-1.csv",
            &["read 4 rows of 2 cases", "left out 2 columns: \"Quantity\" and \"Unit\""],
        ),
    ] {
        desk.run(&format!("convert {file}")).remarks(parts);
    }
    assert_twins(&desk, "noagent-1.csv", " --no-agent NA");
}

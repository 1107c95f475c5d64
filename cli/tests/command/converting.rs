use serde_json::json;

use crate::{Desk, table};

const LOG: &str = "case,activity,agent,timestamp,duration\np,admit,A,2025-01-01 8:00,1.5 h\np,scan,B,2025-01-01 9:30,2 h\n\
    q,scan,B,2025-01-01 8:00,1 h\nq,treat,A,2025-01-01 9:00,0 h\n";

#[test]
fn a_converted_file_holds_all_that_was_read() {
    let desk = Desk::new();
    desk.write("log.csv", LOG).run("convert log.csv -o log.json").exits(0);
    assert_eq!(desk.read("log.json"), include_str!("stored/labelled-instance-v1.json"));
    let again = desk.run("convert log.json").json(0);
    assert_eq!(again["labels"]["q.2"], json!("treat, 2025-01-01 9:00"));
    assert_eq!(again, table(LOG, "").json(0));
    desk.run("solve log.csv -o rules.json").exits(0);
    desk.run("export log.json --with rules.json --to brief -o out").exits(0);
}

#[test]
fn convert_spares_its_input_and_refuses_what_no_command_could_use() {
    let desk = Desk::new();
    desk.run("convert clinic.json -o clinic.json").refuses(&["would destroy"]);
    desk.run("convert clinic.json -o clinic.csv").refuses(&[".json"]);
    table("task,agent,after\na,A,m\nm,,a\n", "").refuses(&["cycle", "a -> a"]);
}

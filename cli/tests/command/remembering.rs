//! A reading is said once: `convert` prints it, and a stored solution remembers it.

use std::fs;

use serde_json::json;

use crate::Desk;

const MONDAY: &str = "Fall,Ort,date\np,A,13/01/2025\np,B,14/01/2025\n";
const FLAGS: &str = "--case-column Fall --agent-column Ort";

fn solved(text: &str, flags: &str) -> Desk {
    let desk = Desk::new();
    desk.write("day.csv", text)
        .run(format!("solve day.csv -o rules.json {flags}").trim_end())
        .exits(0);
    desk
}

#[test]
fn the_printed_flags_give_the_same_instance() {
    let mut count = 0;
    for folder in ["files", "exports"] {
        let desk = Desk::of_case(folder);
        for name in fs::read_dir(desk.0.path()).unwrap().map(|entry| entry.unwrap().file_name()) {
            let convert = format!("convert {}", name.to_str().unwrap());
            let (plain, flags) = (desk.run(&convert), desk.run(&format!("{convert} --flags")).out);
            if flags.contains("--agent-column") {
                assert_eq!(
                    desk.run(&format!("{convert} {}", flags.trim())).out,
                    plain.out,
                    "{convert} {flags}"
                );
                count += 1;
            }
        }
    }
    assert!(count > 30, "{count}");
}

#[test]
fn the_next_export_is_read_as_the_last_with_the_date_order_that_it_proved() {
    let desk = solved(MONDAY, FLAGS);
    desk.write("day.csv", format!("{MONDAY}q,A,01/02/2025\nq,B,02/01/2025\n"))
        .run("solve day.csv --keep rules.json -o rules.json")
        .exits(0);
    desk.write("day.csv", "Fall,Ort,date\nq,A,01/02/2025\nq,B,02/01/2025\n")
        .run("check day.csv")
        .exits(2);
    let kept = desk.run("solve day.csv --keep rules.json --json").json(0);
    assert_eq!(
        (&kept["agents"][0]["name"], &kept["agents"][0]["tasks"]),
        (&json!("A"), &json!(["q.2"]))
    );
    assert_eq!(kept["reading"]["settled"]["date-order"], "dmy");
}

#[test]
fn each_command_that_takes_a_solution_reads_as_it_did_and_a_flag_overrides_it() {
    let desk = solved(
        "task,Wer,after,minutes\na,A,,5\nb,B,a,5\n",
        "--agent-column Wer --duration-column=",
    );
    desk.write("progress.json", "{}");
    for command in [
        "check day.csv --with rules.json",
        "export day.csv --with rules.json --to csv -o sheets",
        "status day.csv --with rules.json --progress progress.json",
        "solve day.csv --succeed rules.json",
    ] {
        desk.run(command).exits(0);
    }
    let unit = |flags: &str| {
        desk.run(&format!("solve day.csv --supersede rules.json --json{flags}")).json(0)["finish"]["unit"].clone()
    };
    assert_eq!([unit(""), unit(" --duration-column minutes")], ["task", "min"]);
}

#[test]
fn what_was_only_inferred_is_preferred_and_hides_no_new_doubt() {
    let desk = solved("ID,Owner,Department,After,Auch\n1,A,,,\n2,B,,1,\n", "");
    desk.write("day.csv", "ID,Owner,Department,After,Auch\n1,A,X,,\n2,B,X,1,\n3,B,X,,\n4,A,X,,3\n");
    desk.run("solve day.csv --keep rules.json").refuses(&["\"Auch\" names tasks too"]);
    let kept = desk
        .run_answering(
            "solve day.csv --keep rules.json --json",
            "--after-column After --after-column Auch",
        )
        .json(0);
    assert_eq!(kept["changes"]["admitted"].as_array().unwrap().len(), 2);
    assert_eq!(kept["agents"][1]["name"], "B");
}

#[test]
fn a_known_column_of_links_counts_as_soon_as_it_is_filled() {
    let desk = solved("ID,Owner,After,Blocked by\n1,A,,\n2,B,1,\n", "");
    desk.write("day.csv", "ID,Owner,After,Blocked by\n1,A,,\n2,B,1,\n3,A,,2\n");
    desk.run("solve day.csv --keep rules.json").remarks(&["2 precedences"]);
}

#[test]
fn a_name_that_a_second_job_uses_later_is_not_taken_for_the_first() {
    let desk = solved("job,task,agent,after\np,cut,A,\np,sand,B,cut\n", "");
    desk.write("day.csv", "job,task,agent,after\np,cut,A,\np,sand,B,cut\nq,cut,A,\n");
    desk.run("solve day.csv --keep rules.json").refuses(&["under another \"job\""]);
}

#[test]
fn a_reading_that_does_not_fit_is_dropped_with_a_warning() {
    let desk = solved(MONDAY, FLAGS);
    desk.write("day.csv", MONDAY.replace("Fall,Ort", "case,agent"));
    desk.run("solve day.csv --keep rules.json").remarks(&[
        "warning",
        "--agent-column Ort",
        "does not fit",
    ]);
}

#[test]
fn a_stored_reading_of_version_1_is_used_and_a_later_one_is_refused() {
    let (desk, stored) = (Desk::new(), include_str!("stored/solution-reading-v1.json"));
    desk.write("day.csv", MONDAY)
        .write("rules.json", stored)
        .run("check day.csv --with rules.json")
        .exits(0);
    desk.write(
        "rules.json",
        stored.replace(r#""reading":{"version":1"#, r#""reading":{"version":2"#),
    );
    desk.run("check day.csv --with rules.json").refuses(&["version 2"]);
}

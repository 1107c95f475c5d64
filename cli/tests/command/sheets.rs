use std::collections::{BTreeSet, HashMap};

use serde_json::{Value, json};

use crate::{Desk, job_shop};

fn export(desk: &Desk, file: &str, flags: &str) -> Value {
    desk.run(&format!("solve {file} -o rules.json{flags}")).exits(0);
    desk.run(&format!("export {file} --with rules.json --to csv -o .")).exits(0);
    serde_json::from_str(&desk.read("rules.json")).unwrap()
}

fn rows(desk: &Desk, agent: &str) -> Vec<HashMap<String, String>> {
    let text = desk.read(&format!("{agent}.csv"));
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

#[test]
fn a_sheet_says_what_each_task_follows_waits_for_and_holds_up() {
    let desk = Desk::new();
    let plan = "ID,Name,Owner,After\n1,pour,masons,\n2,\"=roof, tiled\",Zoë,1\n3,shutter,Zoë,\n4,cast,masons,3;5\n5,wire,sparks,\n";
    desk.write("plan.csv", plan)
        .run("export plan.csv --with plan.csv --to csv -o .")
        .refuses(&["JSON"]);
    export(&desk, "plan.csv", " --method dp");
    let header = "\u{FEFF}no,task,label,in group,follows here,waits for,from,awaited by\r\n";
    assert_eq!(
        desk.read("Zoë.csv"),
        format!("{header}1,3,shutter,,,,,masons (4)\r\n2,2,\"'=roof, tiled\",,3,1,masons,\r\n")
    );
    assert_eq!(
        desk.read("masons.csv"),
        format!("{header}1,1,pour,,,,,Zoë (2)\r\n2,4,cast,,1,3 (Zoë); 5 (sparks),Zoë; sparks,\r\n")
    );
}

#[test]
fn the_sheets_hold_exactly_the_rules_and_their_rows_are_plans_that_merge() {
    let desk = Desk::new();
    let solution = export(desk.write("shop.jsp", job_shop(60, 4)), "shop.jsp", " --effort 1");
    let (mut plans, mut uses_groups) = (HashMap::new(), false);
    for agent in solution["agents"].as_array().unwrap() {
        let rows = rows(&desk, agent["name"].as_str().unwrap());
        let members = |group: &str| {
            Vec::from_iter(
                rows.iter()
                    .filter(|row| row["in group"].split("; ").any(|name| name == group))
                    .map(|row| &row["task"][..]),
            )
        };
        let mut rules = BTreeSet::new();
        for row in &rows {
            assert!(row["follows here"].split("; ").count() <= 16);
            for item in row["follows here"].split("; ").filter(|item| !item.is_empty()) {
                let tasks = item.split_once(" of ").map_or(vec![item], |(_, group)| members(group));
                uses_groups |= item.starts_with(&format!("all {} of G", tasks.len()));
                rules.extend(
                    tasks.into_iter().map(|before| json!([before, row["task"]]).to_string()),
                );
            }
        }
        assert_eq!(
            rules,
            agent["rules"].as_array().unwrap().iter().map(Value::to_string).collect()
        );
        plans.insert(
            agent["name"].as_str().unwrap(),
            Vec::from_iter(rows.iter().map(|row| row["task"].clone())),
        );
    }
    assert!(uses_groups);
    desk.pipe(&json!(plans).to_string(), "merge shop.jsp - --with rules.json").exits(0);
}

#[test]
fn a_long_wait_is_a_group_on_the_sheet_of_those_who_are_waited_for() {
    let desk = Desk::new();
    let parts = String::from_iter((0..300).map(|part| format!("p{part},shop,order\n")));
    let all = Vec::from_iter((0..300).map(|part| format!("p{part}"))).join(";");
    export(
        desk.write(
            "plan.csv",
            format!("task,agent,after\norder,office,\n{parts}ship,office,{all}\n"),
        ),
        "plan.csv",
        "",
    );
    let office = rows(&desk, "office");
    assert_eq!(
        [&office[0]["awaited by"], &office[1]["waits for"], &office[1]["from"]],
        ["shop (300 tasks)", "all 300 of G1", "shop"]
    );
    assert!(rows(&desk, "shop").iter().all(|row| row["in group"] == "G1"));
}

#[test]
fn rows_are_in_the_order_of_time_where_the_rules_allow_it() {
    let desk = Desk::new();
    export(
        desk.write("log.csv", "case,agent,date\np,ward,2025-01-02\nq,ward,2025-01-01\n"),
        "log.csv",
        "",
    );
    assert_eq!(Vec::from_iter(rows(&desk, "ward").iter().map(|row| &row["task"])), ["q.1", "p.1"]);
}

#[test]
fn no_sheet_is_written_for_rules_that_can_deadlock() {
    let desk = Desk::new();
    desk.pipe(r#"{"constraints": []}"#, "export clinic.json --with - --to csv -o out").exits(1);
    assert!(!desk.0.path().join("out").exists());
}

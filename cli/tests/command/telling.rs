//! What the text output tells a department.

use crate::{Desk, job_shop};

const PLAN: &str =
    "ID,Name,Owner,After\n1,pour,masons,\n2,roof,joiners,1\n3,shutter,joiners,\n4,cast,masons,3\n";

/// Two patients who cross between ward and lab, the second on this day of May.
fn log(second_day: u8) -> String {
    format!(
        "case,activity,agent,timestamp\np,admit,ward,2025-05-07 8:00\np,test,lab,2025-05-07 9:00\n\
         q,test,lab,2025-05-{second_day:02} 8:00\nq,treat,ward,2025-05-{second_day:02} 9:00\n"
    )
}

#[test]
fn labels_stand_beside_names_in_deadlocks_and_rules() {
    let desk = Desk::new();
    let deadlock = desk.write("plan.csv", PLAN).run("check plan.csv").exits(1).out;
    assert!(
        deadlock.contains(
            "joiners plans 2 (roof) before 3 (shutter), but 2 waits for 1 (pour) at masons."
        ),
        "{deadlock}"
    );
    assert_eq!(
        desk.run("check plan.csv --json").json(1)["cycle"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|name| *name == "2")
            .count(),
        1
    );
    let rules = desk.run("solve plan.csv").exits(0).out;
    for part in [
        "3 (shutter)  before  2 (roof)",
        "at any time: 1 (pour)\n",
        "4 (cast) waits for 3 (shutter) at joiners",
    ] {
        assert!(rules.contains(part), "{rules}");
    }
}

#[test]
fn long_rules_give_way_to_the_table_of_agents() {
    let desk = Desk::new();
    desk.write("shop.jsp", job_shop(20, 45));
    let text = |flags: &str| desk.run(&format!("solve shop.jsp --method dp{flags}")).exits(0).out;
    let (short, all, one) = (text(""), text(" --all"), text(" --agent m7"));
    assert!(short.lines().count() < 60 && !short.contains(" before  "), "{short}");
    assert!(
        short.contains("… and 5 agents")
            && short.contains("--agent NAME")
            && short.contains("--all")
    );
    let rules_of_one = &one[one.find("\nm7 (20 tasks)").unwrap()..];
    assert!(
        all.contains(rules_of_one) && rules_of_one.contains(" before  ") && !one.contains("m8 (")
    );
    text(" -o rules.txt");
    assert_eq!(desk.read("rules.txt"), all);

    let solution = desk.run("solve shop.jsp --method dp --json").json(0);
    let rules = solution["agents"][7]["rules"].as_array().unwrap().len();
    let row = Vec::from_iter(
        one.lines().find(|line| line.starts_with("m7 ")).unwrap().split_whitespace(),
    );
    assert_eq!([row[1], row[3]], ["20", &rules.to_string()]);
    desk.run("solve shop.jsp --agent m77").refuses(&["unknown agent \"m77\"", "nearest"]);
    desk.run("solve shop.jsp --agent m7 -o rules.json").refuses(&["has all agents"]);
}

#[test]
fn cases_that_lie_far_apart_are_warned_of_until_they_are_kept_in_turn() {
    let desk = Desk::new();
    let warning = desk.write("month.csv", log(31)).run("solve month.csv --method dp").exits(0).err;
    for part in [
        "warning: ",
        "p.2 (test, 2025-05-07 9:00) wait for case q, which comes 23 days later",
        "--keep",
    ] {
        assert!(warning.contains(part), "{warning}");
    }
    assert!(
        !desk
            .write("day.csv", log(8))
            .run("solve day.csv --method dp")
            .exits(0)
            .err
            .contains("warning")
    );

    desk.write("first.csv", &log(31)[..log(31).find("q,").unwrap()])
        .run("solve first.csv -o rules.json")
        .exits(0);
    let kept = desk.run("solve month.csv --keep rules.json --json");
    assert!(!kept.err.contains("warning"), "{kept:?}");
    assert_eq!(kept.json(0)["constraints"], serde_json::json!([["p.1", "q.2"]]));
}

//! Weights, which say who is to be spared the rules.

use serde_json::{Value, json};

use crate::Desk;

const CROSSING: &str = "case,agent\nAnn,ward\nAnn,lab\nBob,lab\nBob,ward\n";

fn rules_of(solution: &Value, name: &str) -> usize {
    let agent = solution["agents"].as_array().unwrap().iter().find(|agent| agent["name"] == name);
    agent.unwrap()["rules"].as_array().unwrap().len()
}

#[test]
fn the_heavier_agent_is_spared_by_each_method_and_pairs_are_still_counted() {
    let desk = Desk::new();
    for heavy in ["ward", "lab"] {
        desk.write("day.csv", CROSSING)
            .write("agents.csv", format!("agent,weight\n*,2\n{heavy},100\n"));
        for flags in ["", " --method dp-star", " --deadline 4"] {
            let solution =
                desk.run(&format!("solve day.csv --agents agents.csv --json{flags}")).json(0);
            assert_eq!(
                (rules_of(&solution, heavy), &solution["pairs"]["added"]),
                (0, &json!(1)),
                "{flags}"
            );
        }
        desk.write("day.csv", "case,agent\nAnn,ward\nAnn,lab\n")
            .run("solve day.csv --agents agents.csv -o rules.json")
            .exits(0);
        let kept =
            desk.write("day.csv", CROSSING).run("solve day.csv --keep rules.json --json").json(0);
        assert_eq!(rules_of(&kept, heavy), 0);
    }
}

#[test]
fn a_weight_is_converted_and_must_be_from_1_to_1000() {
    let desk = Desk::new();
    let run = |weight: &str| {
        let instance =
            format!(r#"{{"agents": [{{"name": "lab", "tasks": [], "weight": {weight}}}]}}"#);
        desk.write("t.json", instance).run("convert t.json")
    };
    assert_eq!(run("1000").json(0)["agents"][0]["weight"], 1000);
    for weight in ["0", "1001", "2.5", "-1", "\"much\""] {
        run(weight).refuses(&["line 1", "a weight from 1 to 1000"]);
    }
    desk.write("agents.csv", "agent,weight\nlab,0\n")
        .run("check clinic.json --agents agents.csv")
        .refuses(&["line 2", "weight"]);
}

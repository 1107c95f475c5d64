//! Agents with several places, and tasks with a choice of agents.

use serde_json::{Value, json};

use crate::plant::Plant;
use crate::{Desk, convert, table};

const ROOMS: &str = "agent,places\nward,2\n";
const DAY: &str = "task,agent,minutes,after\na,ward,30,\nb,ward,30,\nA,lab,5,a\nB,lab,5,b\n";

/// The quick lathe should take the long job, although the slow one is quicker with the short job too.
fn lathes() -> Value {
    json!({
        "agents": [{"name": "quick"}, {"name": "slow"}, {"name": "packer", "tasks": ["pack"]}],
        "choices": {"short": {"quick": 2, "slow": 4}, "long": {"quick": 5, "slow": 10}},
        "durations": {"pack": 1},
        "precedences": [["short", "pack"], ["long", "pack"]],
    })
}

fn clinic() -> Desk {
    let desk = Desk::new();
    desk.write("day.csv", DAY).write("rooms.csv", ROOMS);
    desk
}

fn stored(desk: &Desk) -> Value {
    serde_json::from_str(&desk.read("rules.json")).unwrap()
}

#[test]
fn the_choice_is_made_for_the_best_schedule_and_the_solution_says_so() {
    let desk = Desk::new();
    desk.write("shop.json", lathes().to_string())
        .run("solve shop.json --slack 0% -o rules.json")
        .exits(0);
    let solution = stored(&desk);
    assert_eq!(solution["assigned"], json!({"short": "slow", "long": "quick"}));
    assert_eq!(solution["finish"]["latest"], 6);
    assert_eq!(
        desk.run("check shop.json --with rules.json --json").json(0)["assigned"],
        solution["assigned"]
    );
    assert_eq!(desk.run("merge shop.json rules.json --json").json(0)["makespan"], 6);
    assert_eq!(desk.run("tradeoff shop.json --json").json(0)["best_makespan"], 6);

    let mut edited = solution.clone();
    edited["assigned"]["short"] = json!("quick");
    desk.write("edited.json", edited.to_string())
        .run("check shop.json --with edited.json")
        .refuses(&["\"assigned\" in the instance"]);
    let bare =
        json!({"constraints": [["long", "short"]], "assigned": {"short": "slow", "long": "slow"}});
    desk.write("bare.json", bare.to_string()).run("check shop.json --with bare.json").exits(0);
}

#[test]
fn given_plans_and_assignments_are_obeyed() {
    let (desk, mut shop) = (Desk::new(), lathes());
    let plans = json!({"slow": ["long", "short"], "packer": ["pack"]}).to_string();
    desk.write("shop.json", shop.to_string());
    assert_eq!(desk.pipe(&plans, "merge shop.json - --json").json(0)["makespan"], 15);
    assert_eq!(
        desk.pipe(&plans, "solve shop.json --from - --json").json(0)["assigned"]["long"],
        "slow"
    );
    desk.pipe(r#"{"packer": ["long"]}"#, "merge shop.json -")
        .refuses(&["not among those who may do"]);

    shop["assigned"] = json!({"long": "slow"});
    let solution = desk.write("shop.json", shop.to_string()).run("solve shop.json --json").json(0);
    assert_eq!(solution["assigned"], json!({"short": "quick", "long": "slow"}));
}

#[test]
fn a_flexible_shop_a_table_and_json_can_say_the_same() {
    let choices = |outcome: crate::Outcome| outcome.json(0)["choices"].clone();
    let shop = convert("shop.fjs", "2 2 1.5\n2 2 1 3 2 4 1 1 5\n1 1 2 6\n", "");
    assert_eq!(choices(shop), json!({"j0.0": {"m1": 3, "m2": 4}}));
    let cells = "task,agent,minutes,after\na,Ida; Olu,3,\nb,Olu or Max,4,a\nc,Ida,1,\n";
    table(cells, "").refuses(&["--shared any"]);
    let expected =
        json!({"a": {"Ida": "3 min", "Olu": "3 min"}, "b": {"Olu": "4 min", "Max": "4 min"}});
    let converted = table(cells, "--shared any").exits(0).out;
    assert_eq!(choices(convert("again.json", &converted, "")), expected);
    assert_eq!(
        choices(table("case,agent\np,x|y\np,x\n", "--shared any")),
        json!({"p.1": {"x": null, "y": null}})
    );
    table("task,agent,after\na,Ida;Olu,\nb,ida,a\n", "--shared any").refuses(&["--letter-case"]);
}

#[test]
fn what_cannot_be_meant_is_refused() {
    let refuses = |change: fn(&mut Value), parts: &[&str]| {
        let mut shop = lathes();
        change(&mut shop);
        convert("shop.json", shop.to_string(), "").refuses(parts);
    };
    refuses(|shop| shop["choices"]["long"] = json!({}), &["nobody may do"]);
    refuses(|shop| shop["choices"]["long"] = json!({"quik": 1}), &["unknown agent", "\"quick\""]);
    refuses(|shop| shop["choices"]["long"] = json!({"quick": -1}), &["line 1", "0 or more"]);
    refuses(|shop| shop["choices"]["pack"] = json!({"quick": 1}), &["lack \"packer\""]);
    refuses(|shop| shop["durations"]["long"] = json!(7), &["none of its choices"]);
    refuses(|shop| shop["assigned"] = json!({"long": "packer"}), &["not among"]);
    refuses(|shop| shop["agents"][0]["places"] = json!(0), &["from 1 to 1000"]);
    refuses(|shop| shop["agents"][0]["places"] = json!(1.5), &["from 1 to 1000"]);
    refuses(
        |shop| shop["agents"][0] = json!({"name": "quick", "places": 2, "place_of": "x"}),
        &["place_of"],
    );
    let desk = clinic();
    desk.write("day.csv", format!("{DAY}c,ward 2,1,\n"))
        .run("check day.csv --agents rooms.csv")
        .refuses(&["\"ward 2\"", "another agent"]);
    desk.write("day.csv", DAY)
        .write("rooms.csv", format!("{ROOMS}ward 1,2\n"))
        .run("check day.csv --agents rooms.csv")
        .refuses(&["one place"]);
}

#[test]
fn places_are_converted_as_they_were_given_unless_they_differ() {
    let desk = clinic();
    let converted = desk.run("convert day.csv --agents rooms.csv").json(0);
    assert_eq!(converted["agents"][0], json!({"name": "ward", "tasks": ["a", "b"], "places": 2}));
    desk.write("rooms.csv", "agent,places,closed\nward,2,\nward 2,,0-100\n");
    desk.run("convert day.csv --agents rooms.csv -o day.json").exits(0);
    for file in ["day.json", "day.csv --agents rooms.csv"] {
        let solution = desk.run(&format!("solve {file} --json")).json(0);
        assert_eq!(solution["assigned"], json!({"a": "ward 1", "b": "ward 1"}));
    }
}

#[test]
fn a_check_says_which_assignment_it_has_judged() {
    let desk = clinic();
    let text = desk.run("check day.csv --agents rooms.csv").exits(0).out;
    assert!(text.contains("one assignment") && text.contains("ward 2: "), "{text}");
    desk.write("day.csv", "case,agent\nAnn,ward\nAnn,lab\nBob,lab\nBob,ward\nCy,lab\nCy,ward\n");
    let found = desk.run("check day.csv --agents rooms.csv --json").exits(1).out;
    assert_eq!(
        desk.pipe(&found, "merge day.csv - --agents rooms.csv --json").json(1)["verdict"],
        "deadlock"
    );
}

#[test]
fn a_department_has_one_sheet_and_its_lanes_stay_together_when_it_grows() {
    let desk = clinic();
    desk.run("solve day.csv --agents rooms.csv -o rules.json").exits(0);
    desk.write("rooms.csv", "agent,places\nward,3\n")
        .write("day.csv", format!("{DAY}c,ward,30,\n"))
        .write("progress.json", "{}");
    desk.run(
        "solve day.csv --agents rooms.csv --keep rules.json --progress progress.json -o rules.json",
    )
    .exits(0);
    assert_eq!(stored(&desk)["roster"], json!(["ward 1", "ward 2", "lab", "ward 3"]));
    desk.run("export day.csv --with rules.json --to csv -o out").exits(0);
    let sheet = desk.read("out/ward.csv");
    assert!(
        sheet.contains(",place")
            && sheet.lines().any(|row| row.contains(",c,") && row.contains(",ward 3")),
        "{sheet}"
    );
    assert!(!desk.read("out/lab.csv").contains(",place"));

    let picture = desk.run("draw day.csv --with rules.json").exits(0).out;
    assert!(picture.find(">ward 3<") < picture.find(">lab<"));
    let text = desk.run("solve day.csv --keep rules.json --agent ward").exits(0).out;
    assert!(text.contains("ward 3 (1 task)") && !text.contains("lab (2"), "{text}");
}

#[test]
fn keeping_moves_no_task_and_finds_the_place_that_keeps_a_new_due_time() {
    let desk = clinic();
    let day = "task,agent,minutes,after,due\na,ward,60,,60\nb,ward,10,,10\n";
    desk.write("day.csv", day)
        .run("solve day.csv --agents rooms.csv --due-column due -o rules.json")
        .exits(0);
    let before = stored(&desk)["assigned"].clone();
    desk.write("day.csv", day.replacen('\n', "\nc,ward,20,,30\n", 1))
        .run("solve day.csv --keep rules.json -o rules.json")
        .exits(0);
    assert_eq!(
        stored(&desk)["assigned"],
        json!({"a": before["a"], "b": before["b"], "c": before["b"]})
    );
}

#[test]
fn the_visits_of_a_log_keep_their_names_and_places() {
    let desk = clinic();
    let rows = ["Ann,1,ward\n", "Ann,2,lab\n", "Ann,3,ward\n", "Bob,1,ward\n"];
    let log = |from: usize| format!("case,step,agent\n{}", rows[from..].concat());
    desk.write("day.csv", log(0)).run("solve day.csv --agents rooms.csv -o rules.json").exits(0);
    let next = desk.write("day.csv", log(2)).run("solve day.csv --keep rules.json --json").json(0);
    assert_eq!(next["changes"]["admitted"], json!([]));
    assert!(
        ["Ann.3", "Bob.1"]
            .iter()
            .all(|task| next["assigned"][task] == stored(&desk)["assigned"][task])
    );
}

#[test]
fn after_a_breakdown_only_what_has_not_started_moves_and_only_for_a_gain() {
    let desk = clinic();
    desk.write("day.csv", format!("{DAY}c,ward,30,a\nd,ward,30,b\n"))
        .run("solve day.csv --agents rooms.csv --slack 0% -o rules.json")
        .exits(0);
    let before = stored(&desk)["assigned"].clone();
    assert_eq!(
        desk.run("solve day.csv --supersede rules.json --seed 5 --json").json(0)["assigned"],
        before
    );

    desk.write("rooms.csv", "agent,places,closed\nward,2,\nward 1,,30-500\n")
        .write("progress.json", r#"{"running": {"a": 0, "b": 0}}"#);
    let afresh = "solve day.csv --agents rooms.csv --supersede rules.json --deadline 100 --json";
    let after = desk.run(&format!("{afresh} --progress progress.json --now 20")).json(0);
    assert_eq!(
        after["assigned"],
        json!({"a": before["a"], "b": before["b"], "c": "ward 2", "d": "ward 2"})
    );
    desk.run(afresh).remarks(&["other agents were chosen", "--progress"]);
}

#[test]
fn with_stations_that_is_a_move_which_the_next_round_completes_in_time() {
    let desk = Desk::new();
    let day =
        "task,agent,minutes,after,due\na,m1;m2,30,,\nb,m1;m2,30,,\nA,lab,5,a,70\nB,lab,5,b,70\n";
    desk.write("day.csv", day)
        .run("solve day.csv --shared any --due-column due -o rules.json")
        .exits(0);
    let mut plant = Plant::running(desk);
    plant.report();
    let task = plant.solution()["agents"][0]["tasks"][0].as_str().unwrap().to_owned();
    plant.desk.write("down.csv", "agent,closed\nm1,0-500\n");
    let afresh = "solve day.csv --agents down.csv --supersede rules.json --progress in --now 0 -o rules.json";
    plant.desk.run(afresh).remarks(&["is withdrawn", "in time again"]);
    assert_eq!(plant.solution()["assigned"][&task], "m1");

    plant.round(day, " --now 0");
    plant.deliver();
    assert!(plant.start("m1", &task).is_err());
    plant.round(day, " --now 0");
    plant.deliver();
    assert_eq!(plant.solution()["assigned"][&task], "m2");
    assert_eq!(plant.solution()["finish"]["latest"], 70);
    plant.status(0);
}

#[test]
fn beds_that_hold_hand_a_patient_to_another_bed() {
    let desk = clinic();
    desk.write(
        "day.csv",
        "task,agent,minutes,after\na,ward,30,\nb,ward,30,a\nc,ward,30,\nd,ward,30,c\n",
    );
    desk.write("rooms.csv", "agent,places,holds,takes\nward,4,yes,ready\n");
    desk.run("solve day.csv --agents rooms.csv --slack 0% -o rules.json").exits(0);
    assert_eq!(stored(&desk)["finish"]["latest"], 60);
    desk.run("check day.csv --with rules.json").exits(0);
}

#[test]
fn a_clinic_with_sixteen_places_and_a_lunch_break_keeps_all_due_times() {
    let solve =
        "solve clinic.csv --agents clinic-agents.csv --release-column arrives --due-column due";
    let text = Desk::of_case("plants").run(&format!("{solve} --effort 1")).exits(0).out;
    assert!(text.contains("Due times kept: 48 of 48."), "{text}");
}

//! Agents that hold, and agents that take ready tasks.

use serde_json::{Value, json};

use crate::Desk;
use crate::plant::{Plant, ROOM};

const WARDS: &str =
    "task,agent,after,duration\np.1,ward,,3\np.2,icu,p.1,2\nq.1,icu,,4\nq.2,ward,q.1,1\n";
const LINE: &str =
    "task,agent,after,duration\na.1,saw,,1\na.2,drill,a.1,5\nb.1,saw,,1\nb.2,drill,b.1,5\n";

fn desk(tasks: &str) -> Desk {
    let desk = Desk::new();
    desk.write("t.csv", tasks).write("beds.csv", "agent,holds,takes\n*,yes,ready\n");
    desk
}

#[test]
fn a_deadlock_is_told_in_words_and_drawn() {
    let desk = Desk::of_case("plants");
    let told = desk.run("check two-wards.json").exits(1).out;
    assert!(told.contains("ward holds p.1 until icu is free for p.2."), "{told}");
    assert!(told.contains("icu holds q.1 until ward is free for q.2."), "{told}");
    desk.run("draw ring.json -o ring.svg").exits(0);
    assert!(desk.read("ring.svg").contains("deadlock: holds the agent"));
}

#[test]
fn each_plant_gets_rules_that_pass_the_check_and_a_line_needs_none() {
    let desk = Desk::of_case("plants");
    for (plant, verdict) in
        [("two-wards", 1), ("one-lane", 1), ("ring", 1), ("line", 0), ("line-with-a-plan", 1)]
    {
        desk.run(&format!("check {plant}.json")).exits(verdict);
        desk.run(&format!("solve {plant}.json -o {plant}.rules.json")).exits(0);
        desk.run(&format!("check {plant}.json --with {plant}.rules.json")).exits(0);
        let solution: Value =
            serde_json::from_str(&desk.read(&format!("{plant}.rules.json"))).unwrap();
        assert_eq!(solution["pairs"]["added"] == 0, verdict == 0, "{plant}");
    }
}

#[test]
fn agents_that_all_take_ready_tasks_and_hold_nothing_get_no_rule() {
    let desk = desk(WARDS);
    desk.write("ready.csv", "agent,takes\n*,ready\n");
    assert_eq!(desk.run("solve t.csv --json").json(0)["pairs"]["added"], 1);
    assert_eq!(desk.run("solve t.csv --agents ready.csv --json").json(0)["pairs"]["added"], 0);
    desk.run("check t.csv --agents ready.csv").exits(0);
}

#[test]
fn rules_that_knew_no_traits_are_judged_by_the_traits() {
    let desk = desk(WARDS);
    desk.write("ready.csv", "agent,takes\n*,ready\n");
    desk.run("solve t.csv --agents ready.csv -o old.json").exits(0);
    desk.run("check t.csv --with old.json --agents beds.csv").exits(1);
    assert_ne!(desk.run("export t.csv --with old.json --agents beds.csv --to c -o out").code, 0);
}

#[test]
fn a_running_solution_gets_agents_that_hold_once_it_is_known_what_has_started() {
    let desk = Desk::new();
    desk.write("t.csv", include_str!("../../../examples/cell.csv"));
    desk.write("beds.csv", include_str!("../../../examples/cell-agents.csv"));
    desk.write("now.json", "{\"finished\": []}").run("solve t.csv -o old.json").exits(0);
    let command = "solve t.csv --supersede old.json --agents beds.csv -o new.json";
    assert!(desk.run(command).exits(1).err.contains("--progress"));
    desk.run(&format!("{command} --progress now.json")).exits(0);
    desk.run("check t.csv --with new.json").exits(0);
}

#[test]
fn what_cannot_hold_is_refused_by_name() {
    for method in ["dp", "dp-star"] {
        desk(WARDS)
            .run(&format!("solve t.csv --agents beds.csv --method {method}"))
            .refuses(&["hold"]);
    }
    for tasks in ["a,A,\nb,B,a\nc,C,a\n", "a,A,\nb,A,a\nc,B,b\n"] {
        desk(&format!("task,agent,after\n{tasks}"))
            .run("check t.csv --agents beds.csv")
            .refuses(&["\"a\""]);
    }
    let joined = desk("task,agent,after\nleft,A,\nright,A,\njoin,B,left;right\n");
    let refusal = joined.run("solve t.csv --agents beds.csv").exits(1).err;
    assert!(
        ["\"left\"", "\"right\"", "\"join\""].iter().all(|name| refusal.contains(name)),
        "{refusal}"
    );
}

#[test]
fn the_time_for_which_an_agent_is_blocked_counts_and_is_shown() {
    let desk = desk(LINE);
    desk.run("solve t.csv --agents beds.csv --slack 0% -o rules.json").exits(0);
    let told = desk.run("solve t.csv --agents beds.csv --slack 0%").exits(0).out;
    assert!(told.contains("done by 11") && told.contains("gets a fixed order"), "{told}");
    desk.write("plans.json", json!({"saw": ["a.1", "b.1"], "drill": ["a.2", "b.2"]}).to_string());
    let merged = desk.run("merge t.csv plans.json --agents beds.csv --json").json(0);
    assert_eq!(merged["holds_until"], json!({"b.1": 6}));
    let told = desk.run("merge t.csv plans.json --agents beds.csv").exits(0).out;
    assert!(told.contains("b.1 (saw) starts at 1, and blocks its agent from 2 to 6"), "{told}");
    desk.run("draw t.csv --plans rules.json --agents beds.csv -o chart.svg").exits(0);
    assert!(desk.read("chart.svg").contains("blocked until 6"));

    desk.write("plans.json", json!({"saw": ["a.1", "b.1"], "drill": ["b.2", "a.2"]}).to_string());
    let told = desk.run("merge t.csv plans.json --agents beds.csv").exits(1).out;
    assert!(told.contains("saw holds a.1 until drill is free for a.2."), "{told}");
}

#[test]
fn hours_and_lags_keep_a_part_on_its_agent() {
    let desk =
        desk("task,agent,after,duration,lag\na.1,saw,,1,\na.2,drill,a.1,1,4\nb.1,saw,,20,\n");
    desk.write("beds.csv", "agent,holds,takes,closed\n*,yes,ready,\ndrill,,,0-30\n");
    let solved = desk.run("solve t.csv --agents beds.csv --slack 0% --json").json(0);
    assert_eq!(solved["finish"]["latest"], 31);
    desk.run("solve t.csv --agents beds.csv --deadline 30").exits(1);
}

#[test]
fn the_tradeoff_offers_no_method_that_would_be_refused() {
    let curve = desk(WARDS).run("tradeoff t.csv --agents beds.csv --json").json(0);
    assert!(curve["dp"].is_null() && curve["best_makespan"] == 10, "{curve}");
}

#[test]
fn the_status_says_who_holds_what_and_asks_for_a_person_when_nobody_comes() {
    let desk = desk(LINE);
    desk.run("solve t.csv --agents beds.csv -o rules.json").exits(0);
    desk.write("now.json", json!({"finished": ["a.1"]}).to_string());
    let status = desk.run("status t.csv --with rules.json --progress now.json").exits(0).out;
    assert!(status.contains("holds a.1 until drill starts a.2"), "{status}");
    desk.run("solve t.csv --keep rules.json --progress now.json -o rules.json").exits(0);

    desk.write("t.csv", LINE.replace("a.2,drill,a.1,5\n", ""));
    desk.run("solve t.csv --keep rules.json --progress now.json -o rules.json").exits(0);
    let status = desk.run("status t.csv --with rules.json --progress now.json").exits(1);
    assert!((status.out + &status.err).contains("the part of \"a.1\" is still on \"saw\""));
    desk.run("solve t.csv --keep rules.json --progress now.json --done a.1 -o rules.json").exits(0);
    desk.run("status t.csv --with rules.json --progress now.json").exits(0);
}

#[test]
fn a_change_that_is_stuck_from_the_present_state_is_refused_under_every_flag() {
    let desk = desk("task,agent,after\np.1,ward,\np.2,icu,p.1\nq.1,icu,\nq.2,home,q.1\n");
    desk.run("solve t.csv --agents beds.csv -o rules.json").exits(0);
    desk.write("now.json", json!({"finished": ["p.1", "q.1"]}).to_string());
    desk.write(
        "t.csv",
        "task,agent,after\np.1,ward,\np.2,icu,p.1\nq.1,icu,\nq.2,ward,q.1\nr,home,\n",
    );
    for flags in
        ["--keep rules.json", "--keep rules.json --allow-tightening", "--supersede rules.json"]
    {
        let refusal = desk.run(&format!("solve t.csv {flags} --progress now.json")).exits(1).err;
        assert!(refusal.contains("cannot be proven safe from the present state"), "{refusal}");
    }
}

#[test]
fn urgent_work_goes_ahead_only_if_it_is_known_exactly_what_has_started() {
    let desk = desk(LINE);
    desk.run("solve t.csv --agents beds.csv -o rules.json").exits(0);
    desk.write("t.csv", format!("{LINE}c.1,saw,,1\nc.2,drill,c.1,1\n"))
        .write("now.json", "{\"finished\": []}");
    let promise = |flags: &str| {
        let outcome = desk
            .run(&format!("solve t.csv --keep rules.json --urgent c.1 --urgent c.2 --json{flags}"));
        let is_warned = outcome.err.contains("nothing was put ahead of the old tasks");
        let rules = outcome.json(0)["constraints"].to_string();
        (rules.contains(r#"["c.1","a.1"]"#), is_warned)
    };
    assert_eq!(promise(" --progress now.json"), (true, false));
    assert_eq!(promise(""), (false, true));
}

#[test]
fn a_task_that_fails_leaves_its_part_and_is_done_again_at_a_word() {
    let mut plant = Plant::new("task,agent,after\nidle,saw,\nrest,drill,\n");
    plant.desk.write("beds.csv", "agent,holds,takes\n*,yes,ready\n");
    plant.report();
    plant.round(LINE, " --agents beds.csv");
    plant.deliver();
    plant.round(LINE, "");
    plant.deliver();
    plant.start("saw", "a.1").unwrap();
    let failed = plant.id("a.1");
    plant.stations.get_mut("saw").unwrap().fail(failed).unwrap();
    plant.report();
    let status = plant.desk.run("status day.csv --with rules.json --progress in").exits(1);
    assert!((status.out + &status.err).contains("the part of \"a.1\" is still on \"saw\""));

    for flags in [" --redo a.1", "", ""] {
        plant.round(LINE, flags);
        plant.deliver();
    }
    plant.status(0);
    for (agent, task) in [("saw", "b.1"), ("drill", "b.2"), ("saw", "a.1"), ("drill", "a.2")] {
        plant.start(agent, task).unwrap();
        plant.end(agent);
        let giver = plant.stations.get_mut(agent).unwrap();
        let _ = giver.save().unwrap();
        let peer = giver.peers().next();
        let status = peer.map(|peer| giver.status(peer, &mut [0; ROOM]).unwrap().to_vec());
        status.inspect(|status| _ = plant.stations.get_mut("drill").unwrap().receive(status));
    }
}

//! A day that goes wrong: late patients, emergencies and cancellations, and what people are told of them.

use serde_json::{Value, json};

use crate::Desk;

const HEADER: &str = "task,patient,agent,minutes,after,arrives,due\n";
const SOLVE: &str = "solve day.csv --release-column arrives --due-column due -o rules.json";
const KEEP: &str = "solve day.csv --keep rules.json -o rules.json";

/// Each comes ten minutes after the last, sees the nurse and then the doctor, and has no time to spare.
fn patients(count: u32) -> String {
    with_spare(count, 0)
}

/// With so many times ten minutes to spare.
fn with_spare(count: u32, spare: u32) -> String {
    let time = |tens: u32| format!("{:02}:{}0", 8 + tens / 6, tens % 6);
    let rows = (0..count).map(|p| {
        format!(
            "n{p},p{p},nurse,10,,{},\nd{p},p{p},doctor,10,n{p},,{}\n",
            time(p),
            time(p + 2 + spare)
        )
    });
    HEADER.to_owned() + &String::from_iter(rows)
}

fn solved(day: &str) -> Desk {
    let desk = Desk::new();
    desk.write("day.csv", day).run(SOLVE).exits(0);
    desk
}

fn stored(desk: &Desk) -> Value {
    serde_json::from_str(&desk.read("rules.json")).unwrap()
}

#[test]
fn a_late_patient_is_placed_anew_and_all_other_order_stays() {
    for traits in ["no,planned", "no,ready", "yes,ready"] {
        let desk = Desk::new();
        desk.write("day.csv", patients(4))
            .write("traits.csv", format!("agent,holds,takes\nnurse,{traits}\n"))
            .write("none.json", "{}");
        desk.run(&format!("{SOLVE} --agents traits.csv")).exits(0);
        let ids = stored(&desk)["ids"].clone();
        desk.write(
            "day.csv",
            patients(4).replace(",08:10,\n", ",11:00,\n").replace("n1,,08:30", "n1,,11:20"),
        );
        let keep = format!("{KEEP} --progress none.json --now 8:00");
        assert!(desk.run(&keep).exits(1).err.contains("--allow-tightening would do"), "{traits}");
        desk.run(&format!("{keep} --allow-tightening")).exits(0);
        let next = stored(&desk);
        assert_eq!((&next["ids"], &next["finish"]["tasks"]["d3"]), (&ids, &json!("08:50")));
        let changed = ["tightened", "freed"]
            .map(|key| next["changes"][key].as_array().unwrap().clone())
            .concat();
        assert!(
            !changed.is_empty() && changed.iter().all(|pair| pair.to_string().contains('1')),
            "{changed:?}"
        );
    }
}

#[test]
fn a_refusal_says_rightly_whether_tightening_would_do() {
    let desk = Desk::of_case("plants");
    let (day, solve) = (desk.read("clinic.csv"), "solve clinic.csv --keep rules.json");
    desk.run("solve clinic.csv --agents clinic-agents.csv --release-column arrives --due-column due -o rules.json").exits(0);
    // The patient is due at 12:20, so others have to make room.
    for (arrival, advice, code) in
        [(",11:00,", "tightening would do", 0), (",12:15,", "alone would not do", 1)]
    {
        let refusal =
            desk.write("clinic.csv", day.replace(",09:20,", arrival)).run(solve).exits(1).err;
        assert!(refusal.contains(advice), "{refusal}");
        desk.run(&format!("{solve} --allow-tightening")).exits(code);
    }
}

#[test]
fn urgent_work_is_first_under_each_flag_and_stays_so() {
    let day = with_spare(4, 24);
    for flags in [
        "--keep rules.json",
        "--supersede rules.json",
        "--supersede rules.json --slack 10%",
        "--supersede rules.json --method dp",
    ] {
        let desk = solved(&day);
        desk.write("day.csv", format!("{day}n,e,nurse,10,,08:00,\nd,e,doctor,30,n,,\n"));
        desk.run(&format!("solve day.csv {flags} --urgent nobody"))
            .refuses(&["--urgent", "nobody"]);
        desk.run(&format!("solve day.csv {flags} --urgent d -o rules.json")).exits(0);
        assert_eq!(stored(&desk)["finish"]["tasks"]["d"], "08:40", "{flags}");
        desk.write(
            "day.csv",
            format!("{day}n,e,nurse,10,,08:00,\nd,e,doctor,30,n,,\nx,f,doctor,5,,,\n"),
        );
        for later in [KEEP, "solve day.csv --supersede rules.json -o rules.json"] {
            desk.run(later).exits(0);
            assert_eq!(stored(&desk)["finish"]["tasks"]["d"], "08:40", "{flags}, {later}");
        }
    }
}

#[test]
fn an_old_task_becomes_urgent_unless_it_has_started() {
    let day = with_spare(4, 24).replace(",08:30,\n", ",08:00,\n");
    for flag in ["--keep", "--supersede"] {
        let desk = solved(&day);
        desk.write("progress.json", r#"{"running": {"n0": "8:00"}}"#);
        let round = format!(
            "solve day.csv {flag} rules.json --progress progress.json --now 8:00 -o rules.json --urgent"
        );
        desk.run(&format!("{round} n0")).refuses(&["has started already"]);
        desk.run(&format!("{round} d3")).exits(0);
        assert_eq!(stored(&desk)["finish"]["tasks"]["d3"], "08:30", "{flag}");
    }
}

#[test]
fn lateness_is_accepted_once_and_no_more_of_it() {
    for flag in ["--keep", "--supersede"] {
        let (desk, day) = (solved(&patients(4)), patients(4) + "d,e,doctor,30,,08:00,\n");
        let emergency = format!("solve day.csv {flag} rules.json --urgent d -o rules.json");
        assert!(desk.write("day.csv", &day).run(&emergency).exits(1).err.contains("--allow-late"));
        desk.run(&format!("{emergency} --allow-late")).remarks(&["due times are at risk"]);
        assert_eq!(stored(&desk)["finish"]["tasks"]["d"], "08:30");

        let cancelled = String::from_iter(
            day.lines().filter(|row| !row.contains("p3")).map(|row| format!("{row}\n")),
        );
        desk.write("day.csv", &cancelled).run(KEEP).exits(0);
        desk.run("solve day.csv --supersede rules.json -o rules.json").exits(0);
        desk.write("none.json", "{}")
            .run("status day.csv --with rules.json --progress none.json --now 8:00")
            .exits(0);
        desk.write("day.csv", cancelled.replace("doctor,30", "doctor,35")).run(KEEP).exits(1);
        desk.write("day.csv", cancelled.replace("n0,,08:20", "n0,,08:21")).run(KEEP).exits(1);
    }
}

#[test]
fn a_flag_that_would_have_no_effect_is_refused() {
    let desk = solved(&patients(1));
    desk.write("none.json", "{}");
    for flags in [
        "--supersede rules.json --allow-tightening",
        "--supersede rules.json --free-rules",
        "--method dp --urgent n0",
        "--effort 1 --allow-late",
        "--succeed rules.json --progress none.json",
        "--keep rules.json --done n0",
    ] {
        desk.run(&format!("solve day.csv {flags}")).refuses(&["has an effect only with"]);
    }
    desk.run("solve day.csv --supersede rules.json --from rules.json --urgent n0")
        .refuses(&["--from"]);
    desk.run("solve day.csv --method dp --seed 3").remarks(&["do not search"]);
    desk.run("check clinic.json --agent-column who").refuses(&["--agent-column who is for tables"]);
}

#[test]
fn a_middle_step_that_is_cancelled_is_bridged_from_then_on() {
    let (desk, rest) = (
        Desk::new(),
        "task,agent,after,minutes\nin p1,desk,,5\nout p1,doctor,scan p1,5\nscan p2,lab,,5\n",
    );
    desk.write("day.csv", format!("{rest}scan p1,lab,in p1 FS+20 min,5\n"))
        .run("solve day.csv -o rules.json")
        .exits(0);
    let refusal = desk.write("day.csv", rest).run(KEEP).exits(2).err;
    assert!(
        refusal.contains("\"in p1\" in its place")
            && !refusal.contains("p2")
            && !refusal.contains("--skip"),
        "{refusal}"
    );
    desk.run_as_advised(KEEP).exits(0);
    for _ in 0..2 {
        let instance = &stored(&desk)["instance"];
        assert_eq!(
            (&instance["precedences"], &instance["lags"]),
            (&json!([["in p1", "out p1"]]), &json!([["in p1", "out p1", "20 min"]]))
        );
        desk.run(KEEP).exits(0);
    }
}

#[test]
fn the_tradeoff_offers_only_what_solving_gives() {
    let desk = Desk::new();
    desk.write("day.csv", with_spare(5, 6).replace("n0,,09:20", "n0,,08:20"));
    let curve =
        desk.run("tradeoff day.csv --release-column arrives --due-column due --json").json(0);
    assert_eq!(curve["dp"], Value::Null);
    for point in curve["points"].as_array().unwrap() {
        desk.run(&format!("{SOLVE} --deadline {}", point["deadline"].as_str().unwrap())).exits(0);
        let Value::Object(solution) = stored(&desk) else { panic!() };
        assert_eq!(
            (&solution["pairs"]["free"], &solution["finish"]["latest"]),
            (&point["free"], &point["latest"])
        );
        assert!(
            solution["finish"]["best_makespan"].as_str() <= solution["finish"]["makespan"].as_str()
        );
    }
}

#[test]
fn the_status_leads_with_the_cause_and_counts_the_consequences() {
    let desk = solved(&patients(40));
    let status = "status day.csv --with rules.json --progress progress.json --now 8:40";
    for (progress, cause) in [
        (r#"{"finished": ["n0", "d0"]}"#, r#""nurse" has not started "n1""#),
        (
            r#"{"finished": ["n0", "d0"], "running": {"n1": "8:10"}}"#,
            r#""n1" should have ended at "nurse" by 08:20"#,
        ),
    ] {
        let text = desk.write("progress.json", progress).run(status).exits(1).out;
        assert!(
            text.lines().nth(2).unwrap().contains(cause)
                && text.contains("due times are at risk; the worst"),
            "{text}"
        );
        assert!(
            text.lines().count() <= 10
                && desk.run(&format!("{status} --all")).exits(1).out.contains("d2 waits for n2"),
            "{text}"
        );
    }
}

#[test]
fn the_status_names_a_delay_or_a_breakdown_whatever_else_has_changed_in_the_file() {
    let day = patients(4);
    let (arrived, cancelled) = (format!("{day}x,q,lab,5,,,\n"), patients(3));
    for rows in [day.clone(), arrived, cancelled] {
        let desk = solved(&day);
        desk.write("none.json", "{}").write("down.csv", "agent,closed\ndoctor,08:10-12:00\n");
        let status = "status day.csv --with rules.json --progress none.json --now 8:00";
        desk.write("day.csv", &rows).run(status).exits(0);
        let text = desk.run(&format!("{status} --agents down.csv")).exits(1).out;
        assert!(text.contains("closures of \"doctor\" have changed"), "{text}");
        for (old, new) in [(",08:10,\n", ",11:00,\n"), ("n1,p1,nurse,10", "n1,p1,nurse,90")] {
            let text = desk.write("day.csv", rows.replace(old, new)).run(status).exits(1).out;
            assert!(
                text.contains("time of \"n1\" has changed") && text.contains("at risk"),
                "{text}"
            );
        }
    }
}

#[test]
fn a_sheet_has_what_people_act_on_and_puts_those_first_who_are_there() {
    let desk =
        solved(&format!("{HEADER}a,Ann,lab,10,,10:00,\nb,Bob,lab,20,c,,\nc,Bob,desk,15,,08:00,\n"));
    desk.write("progress.json", r#"{"running": {"c": "8:00"}}"#);
    desk.run(&format!("{KEEP} --progress progress.json --now 8:05")).exits(0);
    let sheet = |name: &str| {
        desk.run("export day.csv --with rules.json --to csv -o out").exits(0);
        Vec::from_iter(
            desk.read(name).lines().map(|row| row.splitn(11, ',').last().unwrap().to_owned()),
        )
    };
    assert_eq!(
        sheet("out/lab.csv"),
        [
            "duration,earliest start,case,state,revision",
            "20 min,08:15,Bob,,1",
            "10 min,10:00,Ann,,1"
        ]
    );
    assert_eq!(sheet("out/desk.csv")[1], "15 min,,Bob,running,1");
    desk.run(&format!("{KEEP} --progress progress.json --now 8:05 --urgent b")).exits(0);
    assert_eq!(sheet("out/lab.csv")[1], "20 min,08:15,Bob,urgent,2");
}

#[test]
fn each_bar_of_a_crowded_chart_has_a_label_and_its_last_date_fits() {
    let rows = (0..60).map(|task| {
        format!(
            "operate patient {task},,theatre,{},,2026-03-{} 08:00,\n",
            90 + task,
            10 + task / 10
        )
    });
    let desk = solved(&(HEADER.to_owned() + &String::from_iter(rows)));
    desk.run(&format!("{SOLVE} --slack 0% --effort 1")).exits(0);
    let chart = desk.run("draw day.csv --with rules.json --plans rules.json").exits(0).out;
    let chart = roxmltree::Document::parse(&chart).unwrap();
    let texts = |start| {
        chart.descendants().filter(move |node| {
            node.has_tag_name("text") && node.text().unwrap().starts_with(start)
        })
    };
    assert_eq!(texts("operate").count(), 60);
    let number = |node: roxmltree::Node, key| node.attribute(key).unwrap().parse::<f64>().unwrap();
    assert!(
        number(texts("2026").next_back().unwrap(), "x") + 60.0
            < number(chart.root_element(), "width")
    );
}

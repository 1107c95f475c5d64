use serde_json::json;

use crate::{Desk, job_shop};

const HOSTILE: &str = "</text><script>\"\\N&amp;\u{1b}[2J\n\u{202e}";
const SHOWN: &str = r#"</text><script>"\N&amp;\u{1b}[2J\n\u{202e}"#;

fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .map(|node| node.text().unwrap().into())
        .collect()
}

#[test]
fn the_readme_picture_is_what_draw_makes() {
    let desk = Desk::new();
    desk.run("solve clinic.json -o rules.json").exits(0);
    desk.run("draw clinic.json --with rules.json --compare -o cure.svg").exits(0);
    assert_eq!(desk.read("cure.svg"), include_str!("../../../docs/clinic.svg"));
    let texts = texts(&desk.read("cure.svg"));
    for expected in [
        "Deadlock possible",
        "deadlock: the agent's own plan",
        "added rule",
        "radiology",
        "scan Cy",
    ] {
        assert!(texts.contains(&expected.into()), "{expected}");
    }
}

#[test]
fn graphviz_tells_rules_from_precedences_by_their_style() {
    let desk = Desk::new();
    desk.run("solve clinic.json -o rules.json").exits(0);
    desk.run("draw clinic.json --with rules.json -o a.dot").exits(0);
    let count = |part| desk.read("a.dot").matches(part).count();
    assert_eq!([count("style=solid"), count("style=dashed"), count("subgraph cluster")], [3, 1, 3]);
    desk.run("draw clinic.json --agents -o a.dot").exits(0);
    assert_eq!([count(" -> "), count("subgraph cluster")], [3, 0]);
    desk.run("draw clinic.json -o a.png").refuses(&[".svg or .dot"]);
}

#[test]
fn names_stay_text_everywhere() {
    let desk = Desk::new();
    desk.write("a.json", json!({"agents": [{"name": HOSTILE, "tasks": [HOSTILE, "x"]}], "precedences": [[HOSTILE, "x"]]}).to_string());
    for (flags, count) in [("", 2), (" --agents", 1)] {
        let picture = desk.run(&format!("draw a.json{flags}")).exits(0).out;
        assert_eq!(texts(&picture).iter().filter(|&text| text == SHOWN).count(), count);
    }
    desk.run("draw a.json -o a.dot").exits(0);
    assert!(
        desk.read("a.dot")
            .contains(r#"label="</text><script>\"\\N&amp;amp;\\u{1b}[2J\\n\\u{202e}""#)
    );
    assert!(desk.run("solve a.json").exits(0).out.contains(&format!("{SHOWN}  before  x")));
    desk.pipe(&json!({HOSTILE: 1}).to_string(), "solve -").refuses(&[SHOWN]);
    assert_eq!(desk.run("solve a.json --json").json(0)["agents"][0]["name"], HOSTILE);
}

#[test]
fn tasks_keep_their_places_between_the_panels_of_a_comparison() {
    let desk = Desk::new();
    desk.write("shop.jsp", job_shop(5, 4)).run("solve shop.jsp -o rules.json").exits(0);
    for flags in ["", " --agent m1"] {
        let picture =
            desk.run(&format!("draw shop.jsp --with rules.json --compare{flags}")).exits(0).out;
        let document = roxmltree::Document::parse(&picture).unwrap();
        let places = |panel: roxmltree::Node| {
            let tasks = panel
                .descendants()
                .filter(|node| node.has_tag_name("text") && node.text().unwrap().starts_with('j'));
            Vec::from_iter(tasks.map(|task| {
                format!("{:?}", (task.text(), task.attribute("x"), task.attribute("y")))
            }))
        };
        let panels = Vec::from_iter(
            document.descendants().filter(|node| node.has_attribute("transform")).map(places),
        );
        assert!(panels.len() == 2 && panels[0].len() >= 5 && panels[0] == panels[1]);
    }
}

#[test]
fn one_agent_is_drawn_with_its_neighbours_and_what_it_inherits_through_the_rest() {
    let desk = Desk::new();
    desk.write("plan.csv", "ID,Name,Owner,After\n1,send,A,\n2,sort,B,1\n3,test,C,2\n4,bill,D,3\n5,file,A,4\n6,dust,B,\n");
    let texts = texts(&desk.run("draw plan.csv --agent A").exits(0).out).join(" ");
    assert!(texts.ends_with("by way of other agents A B D 1 send 2 sort 4 bill 5 file"), "{texts}");
    desk.run("draw plan.csv --agent A -o a.dot").exits(0);
    assert!(
        desk.read("a.dot").contains(r#"n0 [label="1" + "\n" + "send"]"#)
            && desk.read("a.dot").contains("n0 -> n3")
    );
    desk.run("draw plan.csv --agent E").refuses(&["unknown agent"]);
}

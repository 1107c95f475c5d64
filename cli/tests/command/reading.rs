use serde_json::json;

use crate::{CLINIC, Desk};

const SHOP: &str = "2 2\n0 1 1 2\n1 3 0 4\n";
const GRAPH: &str = "3 3 0\n2\n1 3\n\n";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn every_format_reads_the_same_however_it_is_encoded() {
    let desk = Desk::new();
    let files = [
        ("a.json", CLINIC),
        ("a.csv", include_str!("../../../examples/clinic.csv")),
        ("a.jsp", SHOP),
        ("a.graph", GRAPH),
    ];
    for (name, text) in files {
        let text = text.replace("Ann", "Zoë");
        let solve = |bytes: &[u8]| {
            desk.write(name, bytes).run(&format!("solve {name} --json --method dp")).json(0)
        };
        let marked = format!("\u{FEFF}{text}");
        let forms = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            encoding_rs::WINDOWS_1252.encode(&text).0.into(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            format!("\n{}\n\n\u{1A}", text.replace('\n', "  \n")).into_bytes(),
        ];
        let clean = solve(text.as_bytes());
        forms.iter().for_each(|form| assert_eq!(solve(form), clean, "{name}"));
    }
}

#[test]
fn another_code_page_can_be_named() {
    let desk = Desk::new();
    desk.write("a.csv", encoding_rs::WINDOWS_1250.encode("task,agent,after\nx,Łódź,\n").0);
    assert!(desk.run("solve a.csv").exits(0).err.contains("read as Windows-1252"));
    assert_eq!(
        desk.run("solve a.csv --encoding cp1250 --json").json(0)["agents"][0]["name"],
        "Łódź"
    );
}

#[test]
fn a_file_that_mixes_encodings_is_refused() {
    let mixed = ["case,agent\np,Zoë\n".as_bytes(), b"q,Zo\xEB\n"].concat();
    Desk::new().write("a.csv", mixed).run("solve a.csv").refuses(&["line 3", "not valid UTF-8"]);
}

#[test]
fn a_job_shop_names_its_tasks_by_job_and_step() {
    let solution = Desk::new()
        .pipe(&format!("instance tiny\n+++\n{SHOP}"), "solve - --format jsp --json --method dp")
        .json(0);
    assert_eq!(
        solution["agents"][1],
        json!({"name": "m1", "tasks": ["j0.1", "j1.0"], "rules": [["j1.0", "j0.1"]]})
    );
}

#[test]
fn faults_are_told_with_file_place_and_cause() {
    let deep = format!("{{\"version\": {}", "[".repeat(10_000));
    let cases: [(&str, &str, &[&str]); 19] = [
        (
            "a.json",
            &CLINIC.replace("precedences", "precedence"),
            &["line 7", "unknown field `precedence`"],
        ),
        ("a.json", &CLINIC.replacen("tasks", "task", 1), &["line 3", "unknown field `task`"]),
        (
            "a.json",
            &CLINIC.replace(r#"["test Cy","#, r#"["test Cyy","#),
            &["line 10", "\"test Cyy\"", "nearest known name is \"test Cy\""],
        ),
        (
            "a.json",
            &CLINIC.replace("do rounds", "scan Cy"),
            &["line 5", "\"radiology\" here", "\"ward\" on line 3"],
        ),
        ("a.json", &CLINIC.replace("\"lab\"", "\"ward\""), &["line 4", "line 3"]),
        (
            "a.json",
            &CLINIC.replace(r#""test Ann"],"#, r#""test Ann", "x"],"#),
            &["line 8", "expected [before, after]"],
        ),
        ("a.json", r#"{"version": 2, "other": 1}"#, &["version 2"]),
        ("a.json", &deep, &["nested deeper"]),
        ("a.json", " \n", &["empty"]),
        ("a.csv", "task,agent,after\na,A,c\nb,B,a\nc,C,b\n", &["a -> b -> c -> a"]),
        ("a.jsp", &SHOP.replace("1 3", "x 3"), &["line 3", "\"x\""]),
        ("a.jsp", &SHOP.replace("2 2", "3 2"), &["3 jobs announced, but 2"]),
        ("a.jsp", "4000000000 4000000000\n", &["line 1", "limit"]),
        ("a.graph", "4000000000 0 0\n", &["line 1", "limit"]),
        ("a.graph", "99999999999999999999999 0 0\n", &["line 1", "limit"]),
        ("a.graph", &GRAPH.replace("1 3", "1 4"), &["line 3", "no vertex 4"]),
        ("a.graph", "3 3 0\n2\n", &["3 arcs announced, but 1"]),
        ("a.xlsx", "PK\u{3}\u{4}", &["save the sheet as CSV"]),
        ("a.txt", "2 2\n0 1 1\n", &["--format", "has no duration"]),
    ];
    let desk = Desk::new();
    for (name, text, parts) in cases {
        desk.write(name, text).run(&format!("check {name}")).refuses(&[parts, &[name]].concat());
    }
}

#[test]
fn a_huge_file_is_refused_unread() {
    let desk = Desk::new();
    std::fs::File::create(desk.0.path().join("huge.json")).unwrap().set_len(600 << 20).unwrap();
    desk.run("check huge.json").refuses(&["limit of 512 MiB"]);
}

#[test]
fn faults_in_solutions_and_plans_are_told_too() {
    let desk = Desk::new();
    let with = |solution: serde_json::Value| {
        desk.pipe(&solution.to_string(), "check clinic.json --with -")
    };
    with(json!({"constraint": []})).refuses(&["unknown field `constraint`"]);
    with(json!({"constraints": [["test Cy", "scan Cy"]]})).refuses(&["different agents"]);
    with(json!({"constraints": [["test Cy", "test Ann"], ["test Ann", "test Cy"]]}))
        .refuses(&["\"lab\" without a plan"]);
    let merge = |plans: &str| desk.pipe(plans, "merge clinic.json -");
    merge(r#"{"lap": []}"#).refuses(&["unknown agent \"lap\"", "\"lab\""]);
    merge(r#"{"lab": ["scan Cy"]}"#).refuses(&["belongs to \"radiology\""]);
    merge(r#"{"lab": ["test Cy", "test Cy"]}"#).refuses(&["planned twice"]);
    merge(r#"{"lab": [], "lab": []}"#).refuses(&["second plan"]);
    merge(r#"{"plan": {}}"#).refuses(&["unknown field `plan`"]);
    merge("{}").refuses(&["\"ward\" leaves out task \"admit Ann\""]);
}

#[test]
fn files_of_format_version_1_open() {
    let desk = Desk::new();
    desk.write("instance.json", include_str!("stored/instance-v1.json"))
        .write("solution.json", include_str!("stored/solution-v1.json"));
    desk.run("check instance.json").exits(1);
    desk.run("check instance.json --with solution.json").exits(0);
    let stored: serde_json::Value = serde_json::from_str(&desk.read("solution.json")).unwrap();
    assert_eq!(
        desk.run("solve instance.json --keep solution.json --json").json(0)["agents"],
        stored["agents"]
    );
}

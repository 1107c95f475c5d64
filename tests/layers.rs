//! Modules depend one way. Each list names a folder's modules, and each may use only earlier ones.

use std::fs;
use std::path::Path;

#[rustfmt::skip]
const CORE: &[&str] = &[
    "ids", "error", "random", "storage", "wire", "brief", "station", "guard", "graph", "fvs", "order",
    "limits", "digraph", "task_graph", "coordination", "check", "solve", "online", "publish", "memory",
    "transform", "time", "holding",
];

/// The code of a file or folder, without comments and tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|&line| line != "#[cfg(test)]");
    lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

/// The first name of each path that starts with `root`, and of each path in a list that does.
fn used<'a>(code: &'a str, root: &'a str) -> impl Iterator<Item = &'a str> {
    let paths = code.split(root).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.filter_map(|path| path.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next())
}

fn assert_layered(folder: &str, root: &str, layers: &[&str]) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "mod", "testing"].contains(&module) {
            continue;
        }
        let rank = layers.iter().position(|&layer| layer == module);
        let allowed = &layers[..=rank.unwrap_or_else(|| panic!("give {module} a layer"))];
        // In a folder's other files, `super` is that folder.
        let is_nested = path.is_dir() && root == "super::";
        let code = code(&if is_nested { path.join("mod.rs") } else { path.clone() });
        for name in used(&code, root) {
            assert!(allowed.contains(&name), "{module} uses {root}{name}, which is no lower layer");
        }
    }
}

/// Within each folder. A name that is no file is an item of the folder's own `mod.rs`.
fn assert_folders_layered(library: &str, folders: &[(&str, &[&str])]) {
    for (folder, layers) in folders {
        for root in ["super::", &format!("crate::{folder}::")] {
            assert_layered(&format!("{library}/{folder}"), root, layers);
        }
    }
}

#[test]
fn the_modules_of_the_core_depend_one_way() {
    assert_layered("src", "crate::", CORE);
}

#[test]
fn the_modules_of_holding_depend_one_way() {
    let layers = [
        "work",
        "plant",
        "rules",
        "waits",
        "bound",
        "freeing",
        "states",
        "jam",
        "board",
        "fitting",
        "scheduling",
        "parts",
        "solving",
        "placing",
    ];
    assert_layered("src/holding", "super::", &layers);
}

#[test]
fn the_modules_of_the_command_line_depend_one_way() {
    assert_layered("cli/src/args", "super::", &["values", "common", "solve", "others"]);
}

#[test]
fn the_modules_that_draw_depend_one_way() {
    assert_layered(
        "cli/src/draw",
        "super::",
        &[
            "tints", "scene", "layout", "bundles", "cells", "lanes", "ring", "svg", "dot", "axis",
            "curve", "gantt",
        ],
    );
}

#[test]
fn the_modules_of_the_reader_depend_one_way() {
    let layers = [
        "text", "flag", "memory", "time", "options", "messages", "instance", "input", "table",
        "formats", "file",
    ];
    assert_layered("read/src", "crate::", &layers);
    #[rustfmt::skip]
    assert_folders_layered("read/src", &[
        ("time", &["amount", "moment", "clock", "durations", "hours", "spelling", "numbers", "zones", "timestamps", "columns"]),
        ("options", &["agent_table", "AgentTable", "encoding", "format", "Options", "flags", "kept_reading"]),
        ("messages", &["remarks", "question", "error"]),
        ("instance", &["texts", "Instance", "open_time", "working_time", "WorkingTime", "records", "Agent", "Link", "Choices", "find_agent", "within_limit", "from_one_to", "choices", "candidates", "places", "timeframes", "Timeframe", "caveats", "Caveats", "draft"]),
        ("input", &["bytes", "sniffing", "source"]),
        ("formats", &["values", "json", "working_time_json", "choices_json", "instance_json", "plans", "digraph", "shop", "workbook", "xes", "closures", "agent_table", "detecting", "content"]),
    ]);
}

#[test]
fn only_one_table_of_the_reader_spells_flags() {
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("read/src")).unwrap() {
        let path = entry.unwrap().path();
        let code = code(&path);
        let is_flag = |rest: &&str| rest.starts_with(|letter: char| letter.is_ascii_lowercase());
        let spelt = code.split("--").skip(1).find(is_flag).map(|rest| rest.split(' ').next());
        assert!(spelt.is_none(), "{} spells {spelt:?}", path.display());
    }
}

#[test]
fn the_modules_of_the_host_depend_one_way() {
    let layers = ["messages", "watch", "choosing", "rules", "ledger", "solution", "revise", "day"];
    assert_layered("host/src", "crate::", &layers);
    #[rustfmt::skip]
    assert_folders_layered("host/src", &[
        ("messages", &["rule", "delay", "trouble", "error", "warning"]),
        ("choosing", &["problem", "board", "dispatch", "moving", "fitting", "annealing"]),
        ("rules", &["ids", "present", "rulebook", "holding", "jams", "parallel", "fvs", "timing", "dues", "assigning", "sat", "checking", "searching", "solving", "tradeoff"]),
        ("ledger", &["lineage", "record", "news", "Answer", "Reporter", "Refusal", "Ledger", "format", "lags", "parts", "leaving", "conduct", "returning", "waits", "merging", "advance"]),
        ("solution", &["revision", "promised", "changes", "handout", "stored", "Origin", "Solution", "written"]),
        ("revise", &["recognise", "assignments", "matching", "update", "times", "causes", "holding", "numbering", "unsure", "urgency", "decisions", "hurrying", "changes", "rehearsal", "choosing", "apply", "facts", "moving", "supersede", "keep"]),
        ("day", &["Coordinator", "doubt", "people", "reports", "status"]),
    ]);
}

#[test]
fn the_modules_of_the_gateway_and_of_what_it_writes_depend_one_way() {
    let layers = [
        "args", "log", "stamp", "topics", "clock", "broker", "outbox", "stations", "table", "desk",
        "main",
    ];
    assert_layered("gateway/src", "crate::", &layers);
    let layers = ["files", "cell", "groups", "names", "header", "waits", "timeline", "sheet"];
    assert_layered("export/src", "crate::", &layers);
}

#[test]
fn the_modules_that_read_tables_depend_one_way() {
    let parts = ["grid", "values", "reading", "context", "build", "infer"];
    assert_layered("read/src/table", "crate::table::", &parts);
    assert_layered("read/src/table", "super::", &parts);
    #[rustfmt::skip]
    let stages: [(&str, &[&str]); 4] = [
        ("grid", &["cells", "vocabulary", "headers", "rows", "link_columns", "header_line", "delimited", "stray_quotes"]),
        ("values", &["references", "transitions"]),
        ("build", &[
            "account", "spellings", "agents", "cases", "order", "deeds", "keys", "departed", "network",
            "outline", "bridging", "data", "lengths", "timeframes", "lags", "link_lags", "route_lags",
            "unused_times", "skeleton", "routes", "task_table",
        ]),
        ("infer", &[
            "Inference", "doubt", "agent", "links", "other_links", "unknown", "shape", "repeats", "outline",
            "date_parts", "order", "other_orders", "lifecycle", "lengths",
        ]),
    ];
    for (stage, layers) in stages {
        assert_layered(&format!("read/src/table/{stage}"), "super::", layers);
    }
}

#[test]
fn the_modules_of_time_depend_one_way() {
    let layers = [
        "times",
        "clock",
        "hours",
        "lags",
        "calendar",
        "workload",
        "timed",
        "cap",
        "finish",
        "plans",
        "timetable",
        "dispatch",
        "tabu",
        "windows",
        "sweeping",
        "cooling",
        "goal",
        "Timing",
        "load",
        "placing",
        "admitting",
        "deadline",
    ];
    assert_layered("src/time", "super::", &layers);
    assert_layered("src/time", "crate::time::", &layers);
    assert_layered("src/time/placing", "super::", &["board", "gaps", "aim", "Newcomers", "search"]);
}

//! The manual's console blocks, typed into a shell.

use std::path::Path;
use std::process::Command;

use crate::Desk;

/// Each command of a page's console blocks, and the output that the page shows for it.
fn commands_of(page: &str) -> Vec<(&str, String)> {
    let blocks = page.split("```console\n").skip(1).filter_map(|rest| rest.split("```").next());
    let mut commands: Vec<(&str, String)> = Vec::new();
    for line in blocks.flat_map(str::lines) {
        match line.strip_prefix("$ ") {
            Some(command) => commands.push((command, String::new())),
            None => commands.last_mut().unwrap().1 += &format!("{line}\n"),
        }
    }
    commands
}

/// Returns the exit codes.
fn follow(page: &str, desk: &Desk) -> Vec<i32> {
    let folder = Path::new(env!("CARGO_BIN_EXE_precoord")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let run = |(command, shown): (&str, String)| {
        let mut shell = Command::new("sh");
        let output = shell
            .args(["-c", command])
            .env("PATH", &path)
            .current_dir(desk.0.path())
            .output()
            .unwrap();
        let printed = String::from_utf8(output.stdout).unwrap().replace(['\u{feff}', '\r'], "");
        assert_eq!(printed, shown, "{command}\n{printed}");
        output.status.code().unwrap()
    };
    commands_of(page).into_iter().map(run).collect()
}

#[test]
fn the_tutorial_works_as_shown_and_only_its_deadlock_fails() {
    let desk = Desk::new();
    desk.write("morning.csv", include_str!("../../../examples/morning.csv"));
    let mut codes = follow(include_str!("../../../docs/tutorial.md"), &desk);
    assert_eq!(codes.remove(1), 1);
    assert!(codes.len() > 10 && codes.iter().all(|&code| code == 0), "{codes:?}");
    desk.run("solve morning.csv --supersede rules.json --deadline 3h").exits(0);
}

#[test]
fn the_page_on_time_shows_the_trade_off_and_the_chart_that_the_command_makes() {
    let desk = Desk::new();
    std::fs::create_dir(desk.0.path().join("examples")).unwrap();
    desk.write("examples/shop.jsp", include_str!("../../../examples/shop.jsp"));
    assert_eq!(follow(include_str!("../../../docs/time.md"), &desk), [0]);
    assert_eq!(desk.read("chart.svg"), include_str!("../../../docs/tradeoff.svg"));
}

#[test]
fn the_page_on_agents_works_as_shown() {
    let (desk, page) = (Desk::new(), include_str!("../../../docs/agents.md"));
    std::fs::create_dir(desk.0.path().join("examples")).unwrap();
    desk.write("examples/paint-shop.csv", include_str!("../../../examples/paint-shop.csv"));
    desk.write(
        "examples/paint-shop-agents.csv",
        include_str!("../../../examples/paint-shop-agents.csv"),
    );
    desk.write("examples/supply-chain.json", include_str!("../../../examples/supply-chain.json"));
    desk.write(
        "examples/supply-chain-agents.csv",
        include_str!("../../../examples/supply-chain-agents.csv"),
    );
    assert_eq!(follow(page, &desk), [0; 5]);
    let json = page.split("```json\n").nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(
        desk.write("t.json", json).run("solve t.json --json").json(0)["finish"]["latest"],
        360
    );
}

#[test]
fn the_walk_through_of_the_cell_works_as_shown() {
    let desk = Desk::new();
    std::fs::create_dir(desk.0.path().join("examples")).unwrap();
    desk.write("examples/cell.csv", include_str!("../../../examples/cell.csv"));
    desk.write("examples/cell-agents.csv", include_str!("../../../examples/cell-agents.csv"));
    assert_eq!(follow(include_str!("../../../docs/cell.md"), &desk), [0, 0, 1, 0, 0, 0]);
}

#[test]
fn the_page_on_json_shows_a_real_solution_and_explains_each_of_its_keys() {
    let page = include_str!("../../../docs/json.md");
    let block = |kind: &str| {
        page.split(&format!("```{kind}\n")).nth(1).unwrap().split("```").next().unwrap()
    };
    let solution = Desk::new()
        .write("two.csv", block("csv"))
        .run("solve two.csv --deadline 40 --json")
        .json(0);
    assert_eq!(solution, serde_json::from_str::<serde_json::Value>(block("json")).unwrap());
    for key in
        [&solution, &solution["finish"]].iter().flat_map(|keys| keys.as_object().unwrap().keys())
    {
        assert!(page.contains(&format!("\n| `{key}` |")), "{key}");
    }
}

#[test]
fn the_short_help_fits_a_screen_and_the_long_one_has_every_flag() {
    let help = |flag| {
        let output =
            Desk::new().command(flag).env("COLUMNS", "80").current_dir(".").output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    let short = help("solve -h");
    assert!(
        short.lines().count() <= 24 && short.contains("--deadline") && short.contains("--help"),
        "{short}"
    );
    assert!(
        ["--seed", "--same-id", "--supersede"]
            .iter()
            .all(|flag| help("solve --help").contains(flag))
    );
}

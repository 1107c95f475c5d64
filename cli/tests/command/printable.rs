//! No name can forge the text or break a picture.

use serde_json::json;

use crate::Desk;

const PIECES: [&str; 12] =
    ["a", "é", "<", "&", "\"", "\n", "\r", "\u{1B}[2J", "\u{202E}", "\\", "-->", "放"];

/// Seeded routes among three agents, with all names and labels made of the pieces.
fn instance(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let tasks = random.usize(1..12);
    let owners: Vec<_> = (0..tasks).map(|_| random.usize(..3)).collect();
    let mut name = |number: usize| {
        format!(
            "{}{number}",
            String::from_iter((0..3).map(|_| PIECES[random.usize(..PIECES.len())]))
        )
    };
    let names: Vec<_> = (0..tasks).map(&mut name).collect();
    let labels =
        serde_json::Map::from_iter(names.iter().map(|task| (task.clone(), name(0).into())));
    let of = |agent| {
        Vec::from_iter((0..tasks).filter(|&task| owners[task] == agent).map(|task| &names[task]))
    };
    let agents = [0, 1, 2].map(|agent| json!({"name": name(agent), "tasks": of(agent)}));
    let routes = Vec::from_iter(names.chunks(3).flat_map(|route| route.windows(2)));
    json!({"agents": agents, "precedences": routes, "labels": labels}).to_string()
}

#[test]
fn text_and_pictures_hold_no_control_character_and_pictures_stay_well_formed() {
    for seed in 0..12 {
        let desk = Desk::new();
        desk.write("odd.json", instance(seed))
            .run("solve odd.json --slack 50% --effort 0 -o rules.json")
            .exits(0);
        for command in [
            "check odd.json",
            "solve odd.json --all --effort 0",
            "merge odd.json rules.json",
            "draw odd.json --with rules.json --compare",
            "draw odd.json --agents",
            "draw odd.json --plans rules.json",
        ] {
            let outcome = desk.run(command);
            let is_forging =
                |letter: char| letter.is_control() && letter != '\n' || letter == '\u{202E}';
            assert!(
                outcome.code < 2 && !outcome.out.contains(is_forging),
                "{command}: {outcome:?}"
            );
            assert!(
                !command.starts_with("draw") || roxmltree::Document::parse(&outcome.out).is_ok()
            );
        }
        desk.run("draw odd.json -o odd.dot").exits(0);
        assert!(!desk.read("odd.dot").contains(['\r', '\u{1B}']));
    }
}

//! The command, as a user or a script runs it.

mod asking;
mod basics;
mod boards;
mod converting;
mod exporting;
mod exports;
mod facts;
mod held;
mod holding;
mod identity;
mod keeping;
mod logs;
#[cfg(unix)]
mod manual;
mod output;
mod people;
mod pictures;
mod places;
mod plans;
mod plant;
mod printable;
mod progress;
mod promises;
mod questions;
mod reading;
mod remembering;
mod replacing;
mod sheets;
mod shops;
#[cfg(target_os = "linux")]
mod stopping;
mod tables;
mod telling;
mod time;
mod twins;
mod upsets;
mod weights;
mod workbooks;
mod working_time;
mod xes;

use std::fs;

use serde_json::Value;
use tempfile::TempDir;

const CLINIC: &str = include_str!("../../../examples/clinic.json");

/// A folder to run the command in.
struct Desk(TempDir);

#[derive(Debug)]
struct Outcome {
    code: i32,
    out: String,
    err: String,
}

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("clinic.json", CLINIC);
        desk
    }

    /// A desk with the files of a folder below `tests/cases`.
    fn of_case(folder: &str) -> Self {
        let desk = Self::new();
        for entry in fs::read_dir(format!("tests/cases/{folder}")).unwrap().map(Result::unwrap) {
            if let Ok(content) = fs::read(entry.path()) {
                desk.write(entry.file_name().to_str().unwrap(), content);
            }
        }
        desk
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::write(self.0.path().join(name), content).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_precoord"));
        command.current_dir(self.0.path()).args(words(arguments));
        command
    }

    fn pipe(&self, input: &str, arguments: &str) -> Outcome {
        let output = assert_cmd::Command::from_std(self.command(arguments))
            .write_stdin(input)
            .output()
            .unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { code: output.status.code().unwrap(), out, err }
    }

    fn run(&self, arguments: &str) -> Outcome {
        self.pipe("", arguments)
    }

    /// Runs the command that a refusal of this one prints.
    #[track_caller]
    fn run_as_advised(&self, arguments: &str) -> Outcome {
        let refusal = self.run(arguments).exits(2);
        let advice = refusal.err.lines().last().and_then(|line| line.strip_prefix("  precoord "));
        self.run(advice.unwrap_or_else(|| panic!("{refusal:?}")))
    }

    /// Runs a command again with an answer. Its refusal must name those flags, and no command that runs as it stands.
    #[track_caller]
    fn run_answering(&self, arguments: &str, answer: &str) -> Outcome {
        let refusal = self.run(arguments).exits(2).err;
        let first_flag = answer.split(' ').next().unwrap();
        assert!(refusal.contains(first_flag), "{refusal}");
        if let Some(printed) =
            refusal.lines().last().and_then(|line| line.strip_prefix("  precoord "))
        {
            assert!(printed.contains('<') && self.run(printed).code == 2, "{refusal}");
        }
        self.run(&format!("{arguments} {answer}"))
    }
}

/// Parted by spaces outside of double quotes, as a shell does it.
fn words(arguments: &str) -> Vec<String> {
    let mut is_quoted = false;
    let parts = arguments.split(|letter| {
        is_quoted ^= letter == '"';
        letter == ' ' && !is_quoted
    });
    parts.map(|word| word.replace('"', "")).collect()
}

/// What `convert` makes of a file.
fn convert(name: &str, content: impl AsRef<[u8]>, flags: &str) -> Outcome {
    Desk::new().write(name, content).run(format!("convert {name} {flags}").trim_end())
}

fn table(text: &str, flags: &str) -> Outcome {
    convert("t.csv", text, flags)
}

impl Outcome {
    /// A converted instance on one line, as in "A: a c | B: b | a<b b<c".
    #[track_caller]
    fn instance(&self) -> String {
        assert_eq!(self.code, 0, "{self:?}");
        let file: Value = serde_json::from_str(&self.out).unwrap();
        let joined = |names: &Value, glue| {
            Vec::from_iter(names.as_array().unwrap().iter().map(|name| name.as_str().unwrap()))
                .join(glue)
        };
        let agents = file["agents"].as_array().unwrap().iter();
        let agents = agents.map(|agent| {
            format!("{}: {}", agent["name"].as_str().unwrap(), joined(&agent["tasks"], " "))
        });
        let mut precedences = Vec::from_iter(
            file["precedences"].as_array().unwrap().iter().map(|pair| joined(pair, "<")),
        );
        precedences.sort();
        Vec::from_iter(agents.chain([precedences.join(" ")])).join(" | ")
    }

    /// Success, with all these parts on standard error.
    #[track_caller]
    fn remarks(self, parts: &[&str]) -> Self {
        assert!(self.code == 0 && parts.iter().all(|part| self.err.contains(part)), "{self:?}");
        self
    }

    #[track_caller]
    fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{self:?}");
        self
    }

    #[track_caller]
    fn json(self, code: i32) -> Value {
        serde_json::from_str(&self.exits(code).out).unwrap()
    }

    /// Bad input: no result, and a message with all these parts.
    #[track_caller]
    fn refuses(self, parts: &[&str]) {
        let outcome = self.exits(2);
        assert!(
            outcome.out.is_empty() && parts.iter().all(|part| outcome.err.contains(part)),
            "{outcome:?}"
        );
    }
}

/// The table is refused with each of these flags as a way out, and each gives its instance.
#[track_caller]
fn assert_choice(text: &str, choices: &[(&str, &str)]) {
    let flags = choices.iter().flat_map(|(flags, _)| flags.split(" --"));
    table(text, "").refuses(&Vec::from_iter(flags.chain(["line "])));
    for (flags, instance) in choices {
        assert_eq!(table(text, flags).instance(), *instance, "{flags}");
    }
}

/// A job shop in which every job visits every machine.
fn job_shop(jobs: usize, machines: usize) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut steps: Vec<_> = (0..machines).map(|machine| format!("{machine} 5")).collect();
    let lines = (0..jobs).map(|_| {
        random.shuffle(&mut steps);
        steps.join(" ") + "\n"
    });
    format!("{jobs} {machines}\n{}", lines.collect::<String>())
}

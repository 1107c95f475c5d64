//! The command, as a user or a script runs it.

mod basics;
mod exporting;
mod held;
mod keeping;
mod output;
mod pictures;
mod reading;
#[cfg(target_os = "linux")]
mod stopping;
mod tables;
mod time;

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
        command.current_dir(self.0.path()).args(arguments.split(' '));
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
}

impl Outcome {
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

//! Standard input that stays open stands in for a phase that cannot stop by itself.

use std::process::{Child, Command, Stdio};

use crate::Desk;

fn stuck(desk: &Desk, arguments: &str) -> Child {
    desk.command(arguments).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn assert_writes_nothing(desk: &Desk, mut child: Child, code: i32) {
    let _open = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(code) && message.contains("nothing written"), "{message}");
    assert_eq!(std::fs::read_dir(desk.0.path()).unwrap().count(), 1);
}

#[test]
fn ctrl_c_ends_every_command() {
    let desk = Desk::new();
    for arguments in
        ["check -", "fvs -", "solve clinic.json --keep - -o rules.json", "solve - -o rules.json"]
    {
        let child = stuck(&desk, arguments);
        // The watching thread starts once the signals are caught.
        let status = || std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        while status().contains("Threads:\t1\n") {
            std::thread::yield_now();
        }
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -INT {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        assert_writes_nothing(&desk, child, 130);
    }
}

#[test]
fn the_time_limit_ends_a_phase_that_has_no_result_yet() {
    let desk = Desk::new();
    assert_writes_nothing(
        &desk,
        stuck(&desk, "solve clinic.json --keep - --time-limit 0 -o rules.json"),
        3,
    );
}

//! Compiles C against the header and the static library, and runs it.
//!
//! `PRECOORD_C_RUNNER` names a command to run the programs under, such as valgrind.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

const STRICT: [&str; 4] = ["-pedantic", "-Wall", "-Wextra", "-Werror"];

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Cargo builds no static library for a test, so the test does.
static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
    succeed(
        Command::new(env!("CARGO"))
            .args(["build", "-p", "precoord-capi", "--target-dir"])
            .arg(scratch("library")),
    );
    scratch("library/debug/libprecoord_c.a")
});

fn compiler(variable: &str, default: &str) -> Command {
    let mut command = Command::new(env::var(variable).unwrap_or(default.into()));
    command.args(STRICT).arg("-Iinclude");
    command
}

fn build(source: impl AsRef<Path>, flags: &[&str]) -> PathBuf {
    let program = scratch(source.as_ref().file_stem().unwrap().to_str().unwrap());
    succeed(
        compiler("CC", "cc")
            .args(["-std=c99", "-g"])
            .args(flags)
            .arg(source.as_ref())
            .arg(&*LIBRARY)
            .arg("-o")
            .arg(&program),
    );
    program
}

fn run(source: impl AsRef<Path>) -> String {
    let program = build(source, &[]);
    let runner = env::var("PRECOORD_C_RUNNER").unwrap_or("env".into());
    let mut words = runner.split_whitespace();
    succeed(Command::new(words.next().unwrap()).args(words).arg(program))
}

fn code_block(document: &str, language: &str) -> String {
    let text = fs::read_to_string(document).unwrap();
    let (_, rest) = text.split_once(&format!("```{language}\n")).expect("a code block");
    rest.split_once("```").unwrap().0.into()
}

#[test]
fn the_header_is_what_cbindgen_generates() {
    let config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    let bindings =
        cbindgen::Builder::new().with_config(config).with_src("ffi/src/lib.rs").generate().unwrap();
    if env::var_os("UPDATE_HEADER").is_some() {
        bindings.write_to_file("include/precoord.h");
    }
    let mut generated = Vec::new();
    bindings.write(&mut generated);
    let is_current = generated == fs::read("include/precoord.h").unwrap();
    assert!(is_current, "stale: run UPDATE_HEADER=1 cargo test -p precoord-capi cbindgen");
}

#[test]
fn the_header_compiles_alone_as_c99_and_as_cpp() {
    succeed(compiler("CC", "cc").args(["-std=c99", "-fsyntax-only", "-xc", "include/precoord.h"]));
    succeed(compiler("CXX", "c++").args([
        "-std=c++11",
        "-fsyntax-only",
        "-xc++",
        "include/precoord.h",
    ]));
    succeed(compiler("CXX", "c++").args(["-fsyntax-only", "-xc++", "examples/two_patients.c"]));
}

#[test]
fn every_part_of_the_api_works() {
    run("tests/c/features.c");
}

#[test]
fn misuse_gives_a_status_and_changes_nothing() {
    run("tests/c/misuse.c");
}

#[test]
fn the_size_macros_equal_the_library_figures() {
    run("tests/c/sizes.c");
}

#[test]
fn stations_and_their_coordinator_work() {
    run("tests/c/stations.c");
}

#[test]
fn a_store_keeps_a_station_and_a_blank_one_asks_a_person() {
    run("tests/c/store.c");
}

#[test]
fn the_controller_of_the_manual_survives_briefs_of_every_size() {
    let sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
    // The leak check needs ptrace, which containers often forbid.
    succeed(
        Command::new(build("tests/c/controller.c", &sanitizers))
            .env("ASAN_OPTIONS", "detect_leaks=0"),
    );
}

#[test]
fn durations_and_deadlines_work() {
    run("tests/c/timing.c");
}

#[test]
fn release_times_due_times_and_admitting_within_them_work() {
    run("tests/c/calendar.c");
}

#[test]
fn hours_and_lags_hold_in_every_call() {
    run("tests/c/hours.c");
}

#[test]
fn agents_that_hold_are_checked_solved_and_given_more_work() {
    run("tests/c/holding.c");
}

/// Whether C99 with these flags takes the source.
fn compiles(name: &str, source: &str, flags: &[&str]) -> Result<(), String> {
    fs::write(scratch(name), source).unwrap();
    let output = compiler("CC", "cc")
        .args(["-std=c99", "-fsyntax-only"])
        .args(flags)
        .arg(scratch(name))
        .output()
        .unwrap();
    if output.status.success() {
        Ok(())
    } else {
        Err(String::from_utf8_lossy(&output.stderr).into())
    }
}

fn asserting(conditions: impl IntoIterator<Item = String>) -> String {
    let typedefs = conditions
        .into_iter()
        .zip(0..)
        .map(|(condition, at)| format!("typedef char holds{at}[{condition} ? 1 : -1];\n"));
    format!("#include <precoord.h>\n{}", typedefs.collect::<String>())
}

#[test]
fn the_macros_for_stations_equal_the_library_figures() {
    let sizes = [0, 1, 7, 8, 9, 32, 112, 65_535]
        .into_iter()
        .flat_map(|tasks| [(tasks, 0, 3), (tasks, tasks + 1, 0)]);
    let conditions = sizes.flat_map(|(tasks, waits, tells)| {
        let (station, brief) = (precoord::Station::bytes(tasks, waits, tells), precoord::Brief::most_bytes(tasks, waits, tells));
        [
            format!("PRECOORD_STATION_BYTES({tasks}, {waits}, {tells}) == PRECOORD_STATION_HANDLE_ + {station}"),
            format!("PRECOORD_BRIEF_BYTES({tasks}, {waits}, {tells}) == {brief}"),
        ]
    });
    assert_eq!(compiles("station_sizes.c", &asserting(conditions), &[]), Ok(()));
}

#[test]
fn the_macro_for_agents_that_hold_is_enough() {
    let sizes = [0, 1, 3, 31, 32, 33, 200, 5_000];
    let limits = sizes.into_iter().flat_map(|agents| sizes.map(|tasks| (agents, tasks)));
    let conditions = limits.map(|(agents, tasks)| {
        let limits = precoord::Limits::new(agents, tasks, tasks);
        let bytes = 4 * (precoord::Holding::words(limits) + precoord::Calendar::words(limits));
        format!(
            "PRECOORD_HOLDING_BYTES({agents}, {tasks}, 0) >= PRECOORD_TIMING_HANDLE_ + {bytes} + 4"
        )
    });
    assert_eq!(compiles("holding_sizes.c", &asserting(conditions), &[]), Ok(()));
}

#[test]
fn enums_have_the_width_that_the_library_writes() {
    let conditions =
        ["status", "verdict", "merged"].map(|name| format!("sizeof(enum precoord_{name}) == 4"));
    assert_eq!(compiles("enums.c", &asserting(conditions), &["-fshort-enums"]), Ok(()));
}

#[test]
fn a_16_bit_target_is_refused() {
    let source =
        "#include <stdint.h>\n#undef SIZE_MAX\n#define SIZE_MAX 0xFFFFu\n#include <precoord.h>\n";
    assert!(compiles("narrow.c", source, &[]).unwrap_err().contains("32 bits or more"));
}

#[test]
fn the_manual_shows_the_controller_of_the_clinic() {
    assert_eq!(
        code_block("../docs/controllers.md", "c"),
        fs::read_to_string("../firmware/clinic/controller.c").unwrap()
    );
}

#[test]
fn the_example_finds_the_deadlock_and_one_rule() {
    assert_eq!(
        run("examples/two_patients.c"),
        "not safe\nrule: test Bob before test Ann\ncoordinated\n"
    );
}

#[test]
fn the_readme_snippet_runs() {
    fs::write(scratch("readme.c"), code_block("../README.md", "c")).unwrap();
    run(scratch("readme.c"));
}

#[test]
fn the_documented_cmake_snippet_is_the_example() {
    let example = fs::read_to_string("examples/CMakeLists.txt").unwrap();
    assert!(example.contains(&code_block("../docs/embedded.md", "cmake")));
}

#[test]
fn the_header_has_the_version_of_its_package() {
    let header = include_str!("../include/precoord.h");
    for (name, value) in [
        ("", concat!('"', env!("CARGO_PKG_VERSION"), '"')),
        ("_MAJOR", env!("CARGO_PKG_VERSION_MAJOR")),
        ("_MINOR", env!("CARGO_PKG_VERSION_MINOR")),
        ("_PATCH", env!("CARGO_PKG_VERSION_PATCH")),
    ] {
        assert!(header.contains(&format!("#define PRECOORD_VERSION{name} {value}\n")), "{name}");
    }
}

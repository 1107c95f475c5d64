//! Stations in a store: blank boards, failed tasks, data, and the next morning.

use std::fs;

use precoord::{Boot, Error, Station, Store, TaskId};
use precoord_oracle::nor::Nor;
use serde_json::{Value, json};

use crate::{Desk, Outcome};

const TABLE: &str = "task,agent,after,recipe\ndrill,mill,,M8\ntap,mill,drill,\n";
const ROOM: usize = 512;

/// One agent's controller, and the folder of its coordinator.
struct Mill {
    desk: Desk,
    store: Store<Nor>,
    station: Station<'static>,
}

fn export(desk: &Desk) -> Vec<u8> {
    desk.run("export day.csv --data-column recipe --with rules.json --to brief -o out").exits(0);
    fs::read(desk.0.path().join("out/mill.brief")).unwrap()
}

impl Mill {
    fn new(is_first_start: bool) -> Self {
        let desk = Desk::new();
        desk.write("day.csv", TABLE)
            .run("solve day.csv --data-column recipe -o rules.json")
            .exits(0);
        fs::create_dir(desk.0.path().join("in")).unwrap();
        let brief = export(&desk);
        let boot = Boot::new(&brief, 9).with_first_start(is_first_start);
        let (store, station) =
            Store::boot(Nor::new(2, 1024, 8, 0), boot, vec![0; ROOM].leak()).unwrap();
        Self { desk, store, station }
    }

    fn id(&self, task: &str) -> TaskId {
        let solution: Value = serde_json::from_str(&self.desk.read("rules.json")).unwrap();
        TaskId::from_bits(solution["ids"][task].as_u64().unwrap())
    }

    fn run(&mut self, command: &str) -> Outcome {
        self.store.commit(&mut self.station).unwrap();
        self.desk.write("in/mill.report", self.station.full_report(&mut [0; ROOM]).unwrap());
        self.desk.run(&format!("{command} --data-column recipe --progress in"))
    }

    fn round(&mut self, flags: &str) {
        self.run(&format!("solve day.csv --keep rules.json -o rules.json{flags}")).exits(0);
        let _ = self.station.receive(&export(&self.desk));
    }

    fn status(&mut self, code: i32) -> Value {
        self.run("status day.csv --with rules.json --json").json(code)["agents"][0].take()
    }

    fn startable(&self) -> Vec<TaskId> {
        self.station.startable().collect()
    }
}

#[test]
fn a_blank_board_does_only_what_a_person_says_is_not_done() {
    let mut mill = Mill::new(false);
    assert_eq!(mill.status(1)["troubles"], json!(["lost"]));
    mill.round("");
    assert_eq!((mill.station.is_lost(), mill.startable()), (false, vec![]));
    assert_eq!(mill.status(1)["in_doubt"], json!(["drill", "tap"]));
    mill.round(" --done drill --redo tap");
    mill.round("");
    assert_eq!(mill.startable(), [mill.id("tap")]);
    assert_eq!(mill.status(0)["in_doubt"], json!([]));
}

#[test]
fn an_agent_stands_for_all_its_tasks_and_a_task_that_is_not_in_doubt_is_refused() {
    let mut mill = Mill::new(false);
    mill.round(" --redo mill");
    assert_eq!(mill.startable(), [mill.id("drill")]);
    mill.run("solve day.csv --keep rules.json --done drill").exits(2);
}

#[test]
fn a_failed_task_holds_its_successor_until_it_is_done_again() {
    let mut mill = Mill::new(true);
    let drill = mill.id("drill");
    mill.station.start(drill).and(mill.station.fail(drill)).unwrap();
    mill.round("");
    assert_eq!((mill.startable(), mill.status(1)["failed"].take()), (vec![], json!(["drill"])));
    mill.round(" --redo drill");
    mill.round("");
    assert_eq!(mill.startable(), [mill.id("drill")]);
    assert_eq!(mill.station.brief().data(mill.id("drill")), Ok(&b"M8"[..]));
}

#[test]
fn data_reaches_the_brief_from_a_column_or_from_json_and_no_other_brief_is_of_version_2() {
    let mill = Mill::new(true);
    let data = |task| mill.station.brief().data(mill.id(task)).unwrap();
    assert_eq!((data("drill"), data("tap")), (&b"M8"[..], &b""[..]));
    mill.desk.run("convert day.csv --data-column recipe -o day.json").exits(0);
    assert_eq!(
        serde_json::from_str::<Value>(&mill.desk.read("day.json")).unwrap()["data"],
        json!({"drill": "M8"})
    );
    for (file, version) in [("day.json", 2), ("day.csv", 1)] {
        mill.desk.run(&format!("solve {file} -o {version}.json")).exits(0);
        mill.desk
            .run(&format!("export {file} --with {version}.json --to brief -o {version}"))
            .exits(0);
        assert_eq!(
            fs::read(mill.desk.0.path().join(format!("{version}/mill.brief"))).unwrap()[3],
            version
        );
    }
    let too_long = TABLE.replace("M8", &"x".repeat(256));
    mill.desk.write("day.csv", too_long).run("solve day.csv --data-column recipe").exits(2);
}

#[test]
fn the_next_morning_starts_a_station_afresh_and_yesterday_cannot_come_back() {
    let mut mill = Mill::new(true);
    let (yesterday, drill) = (export(&mill.desk), mill.id("drill"));
    mill.station.start(drill).unwrap();
    mill.desk.run("solve day.csv --data-column recipe --succeed rules.json -o rules.json").exits(0);
    let today = export(&mill.desk);
    assert_eq!(mill.station.receive(&today), Err(Error::Busy(drill)));
    mill.station.end(drill).and(mill.station.receive(&today).map(drop)).unwrap();
    assert_eq!(mill.startable(), [mill.id("drill")]);
    assert_eq!(mill.station.receive(&yesterday), Err(Error::Foreign));
}

//! The gateway against a real broker. These need `mosquitto` and `openssl`, so only `--ignored` runs them.

mod plant;

use std::collections::HashSet;
use std::fs;
use std::process::Command;
use std::time::Duration;

use plant::{Plant, Process, free_port};
use precoord::{Boot, Store};
use precoord_export::{Lock, write_whole};
use precoord_host::{Coordinator, KeepOptions};
use precoord_oracle::nor::Nor;
use precoord_read::{File, Options};

const DAY: &str =
    "task,agent,after\nadmit,ward,\nscan,x ray,admit\ntest,lab,scan\ntreat,ward,test\n";
const AGENTS: [&str; 3] = ["ward", "x ray", "lab"];

fn running(table: &str, flags: &str) -> Plant {
    let mut plant = Plant::new(table, &Options::default());
    plant.report_all();
    plant.start_gateway(flags);
    plant.until("the table is accepted", |plant| {
        plant.path("briefs/ward.brief").exists() && plant.stored().refusal().is_none()
    });
    plant
}

fn has(plant: &Plant, task: &str) -> bool {
    plant.stored().tasks().any(|(_, name)| name == task)
}

/// The stations tell each other nothing, so each hand-over goes through the gateway.
fn step(plant: &mut Plant, agent: &str) -> u64 {
    let mut done = None;
    plant.until(&format!("{agent} can work"), |plant| {
        done = plant.work(agent);
        done.is_some()
    });
    plant.report(agent);
    done.unwrap()
}

#[test]
#[ignore = "needs mosquitto"]
fn hand_overs_go_on_beside_a_bad_row_which_is_told_once() {
    let mut plant = running(DAY, "--settle 0.3 --sheets sheets");
    plant.write("day.csv", format!("{DAY}x,lab,nothing\n"));
    plant.until("the fault is stored", |plant| {
        plant.stored().refusal().is_some_and(|reason| reason.contains("line 6"))
    });
    AGENTS.iter().for_each(|agent| _ = step(&mut plant, agent));
    plant.until("the sheet is up to date", |plant| {
        fs::read_to_string(plant.path("sheets/x_ray.csv"))
            .is_ok_and(|sheet| !sheet.contains("scan"))
    });

    // This one can be read, and goes against the order.
    plant.write("day.csv", format!("{DAY}x,lab,treat\ny,ward,x\ntreat,ward,y\n"));
    plant.until("the cycle is stored", |plant| {
        plant.stored().refusal().is_some_and(|reason| !reason.contains("line 6"))
    });
    step(&mut plant, "ward");
    plant.write("day.csv", format!("{DAY}x,lab,\n"));
    step(&mut plant, "lab");
    assert_eq!(plant.log().matches("refused:").count(), 2, "{}", plant.log());
}

#[test]
#[ignore = "needs mosquitto"]
fn a_half_saved_table_repeats_no_work_and_a_new_row_need_not_settle() {
    let mut plant = running(DAY, "--settle 3600");
    step(&mut plant, "ward");
    plant.until("it is retired", |plant| !has(plant, "admit"));
    for half in ["task,agent,after\n", &format!("{DAY}x,lab,")] {
        plant.write("day.csv", half);
        std::thread::sleep(Duration::from_millis(400));
        assert!(has(&plant, "treat") && !has(&plant, "x"));
    }
    step(&mut plant, "x ray");
    plant.write("day.csv", format!("{DAY}x,lab,treat\n"));
    plant.until("the new row is admitted", |plant| has(plant, "x"));
    assert!(!has(&plant, "admit") && !plant.log().contains("withdrawn"), "{}", plant.log());

    plant.write("day.csv", DAY);
    plant.start_gateway("--settle 0.3");
    plant.until("the row that left is cancelled", |plant| !has(plant, "x"));
}

#[test]
#[ignore = "needs mosquitto"]
fn a_station_that_drops_off_is_silent_and_its_progress_counts() {
    let mut plant = running(DAY, "");
    plant.work("ward").unwrap();
    plant.report("ward");
    plant.publish("report/ward", b"");
    plant.publish("presence/lab", b"offline");
    plant.stations.remove("ward");
    step(&mut plant, "x ray");
    plant.until("both are silent", |plant| {
        ["ward", "lab"].iter().all(|name| !plant.path(&format!("reports/{name}.report")).exists())
    });
    plant.publish("presence/lab", b"online");
    plant.until("one is back", |plant| plant.path("reports/lab.report").exists());

    let stolen = fs::read(plant.path("reports/lab.report")).unwrap();
    plant.publish("report/x ray", &stolen);
    plant.until("a foreign report is passed over", |plant| {
        plant.log().contains("no report of that agent")
    });
}

#[test]
#[ignore = "needs mosquitto"]
fn after_a_restored_backup_no_brief_is_sent() {
    let mut plant = running(DAY, "--settle 0");
    let backup = fs::read(plant.path("rules.json")).unwrap();
    AGENTS.iter().for_each(|agent| _ = step(&mut plant, agent));
    plant.until("the ward has the last brief", |plant| {
        plant.stations["ward"].startable().next().is_some()
    });
    plant.gateway = None;
    plant.start_broker("");
    fs::remove_dir_all(plant.path("reports")).unwrap();
    plant.write("rules.json", &backup);
    plant.report_all();
    std::thread::sleep(Duration::from_millis(200));
    plant.start_gateway("--settle 0");
    assert_eq!(plant.deliver(Duration::from_secs(2)), None);
    plant.until("the fork is told", |plant| plant.log().contains("no brief is sent"));
    assert_eq!(fs::read(plant.path("rules.json")).unwrap(), backup);
}

#[test]
#[ignore = "needs mosquitto"]
fn a_person_can_settle_a_task_beside_it() {
    let mut plant = running(DAY, "");
    let firmware = fs::read(plant.path("briefs/ward.brief")).unwrap();
    let (_, blank) =
        Store::boot(Nor::new(3, 4_096, 8, 1), Boot::new(&firmware, 7), vec![0; 2_000].leak())
            .unwrap();
    plant.stations.insert("ward".into(), blank);
    plant.report("ward");
    plant.until("the tasks are in doubt", |plant| plant.log().contains("lost its state"));

    // As `solve --keep --progress reports --done admit --redo ward` does.
    let lock = Lock::take(&plant.path("rules.json"), || {}).unwrap();
    let mut coordinator = Coordinator::new(plant.stored()).unwrap();
    for stem in ["ward", "x_ray", "lab"] {
        coordinator
            .take_report(&fs::read(plant.path(&format!("reports/{stem}.report"))).unwrap())
            .unwrap();
    }
    coordinator.settle("admit", true).and(coordinator.settle("ward", false)).unwrap();
    let table = File::new("day.csv", DAY).instance(&Options::default()).unwrap().value;
    coordinator
        .round(table, &KeepOptions::default(), &(), |json| {
            write_whole(&plant.path("rules.json"), json)
        })
        .unwrap();
    drop(lock);
    ["x ray", "lab", "ward"].iter().for_each(|agent| _ = step(&mut plant, agent));
    plant.until("all is retired", |plant| plant.stored().tasks().count() == 0);
}

#[test]
#[ignore = "needs mosquitto"]
fn each_task_is_done_once_through_kills_restarts_and_half_saved_tables() {
    let mut random = fastrand::Rng::with_seed(1);
    let row = |task: usize| {
        format!(
            "t{task},{},{}\n",
            AGENTS[(task + task / 4) % 3],
            if task.is_multiple_of(4) { String::new() } else { format!("t{}", task - 1) }
        )
    };
    let table =
        |tasks: usize| "task,agent,after\n".to_owned() + &String::from_iter((0..tasks).map(row));
    let (mut plant, mut done, mut tasks) = (running(&table(12), ""), Vec::new(), 12);
    for _ in 0..60 {
        let agent = AGENTS[random.usize(..3)];
        done.extend(plant.work(agent));
        plant.report(agent);
        match random.u32(..10) {
            0..3 => plant.start_gateway(""),
            3 => {
                plant.start_broker("");
                plant.report_all();
            }
            4 | 5 => {
                let whole = table(tasks);
                plant.write("day.csv", &whole[..random.usize(..whole.len())]);
                std::thread::sleep(Duration::from_millis(200));
                tasks += 4 * usize::from(random.bool());
                plant.write("day.csv", table(tasks));
            }
            _ => {}
        }
        while plant.deliver(Duration::from_millis(random.u64(..80))).is_some() {}
    }
    plant.until("all is done", |plant| {
        for agent in AGENTS {
            done.extend(plant.work(agent).inspect(|_| plant.report(agent)));
        }
        let stored = plant.stored();
        stored.tasks().count() == 0 && stored.instance().unwrap().task_count() == tasks
    });
    assert_eq!((done.len(), HashSet::<_>::from_iter(&done).len()), (tasks, tasks));
}

#[test]
#[ignore = "needs mosquitto"]
fn it_logs_in_over_tls_with_the_manuals_rights_and_with_nothing_less() {
    let (mut plant, port) = (Plant::new(DAY, &Options::default()), free_port());
    let certificate = "openssl req -x509 -newkey rsa:2048 -nodes -days 2";
    let leaf = "-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
    for line in [
        format!("{certificate} -subj /CN=ca -keyout ca.key -out ca.pem"),
        format!("{certificate} -subj /CN=other -keyout other.key -out other.pem"),
        format!("{certificate} -subj /CN=broker -keyout broker.key -out broker.pem {leaf}"),
        "mosquitto_passwd -b -c passwords gateway sesame".into(),
    ] {
        let words = Vec::from_iter(line.split(' '));
        assert!(
            Command::new(words[0])
                .args(&words[1..])
                .current_dir(plant.path(""))
                .output()
                .unwrap()
                .status
                .success(),
            "{line}"
        );
    }
    let manual =
        fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/gateway.md")).unwrap();
    plant.write("rights", manual.split("```text\n").nth(1).unwrap().split("```").next().unwrap());
    plant.start_broker(&format!("listener {port} 127.0.0.1\ncertfile broker.pem\nkeyfile broker.key\npassword_file passwords\nacl_file rights\n"));
    plant.write("secret", "sesame\n");
    let broker = format!("--broker mqtts://127.0.0.1:{port} --user gateway");
    for (flags, password) in [("--ca other.pem", "sesame"), ("--ca ca.pem", "open")] {
        let mut gateway = Process(
            plant
                .command(&format!("{broker} {flags}"))
                .env("PRECOORD_PASSWORD", password)
                .spawn()
                .unwrap(),
        );
        plant.until("it gives up", |_| {
            gateway.0.try_wait().unwrap().is_some_and(|exit| exit.code() == Some(2))
        });
    }
    plant.report_all();
    plant.gateway = Some(Process(
        plant.command(&format!("{broker} --ca ca.pem --password-file secret")).spawn().unwrap(),
    ));
    AGENTS.iter().for_each(|agent| _ = step(&mut plant, agent));
    assert!(!plant.log().contains("sesame"));
}

#[test]
#[ignore = "needs mosquitto"]
fn the_time_comes_from_the_clock() {
    let mut options = Options::default();
    options.release_column = Some("from".into());
    let mut plant =
        Plant::new("task,agent,after,minutes,from\nadmit,ward,,5,2020-01-01 08:00Z\n", &options);
    plant.report_all();
    plant.start_gateway("");
    plant.until("a round has run", |plant| plant.path("briefs/ward.brief").exists());
    let now: jiff::Timestamp =
        plant.stored().now().unwrap().to_string().replace(' ', "T").parse().unwrap();
    assert!(now.duration_since(jiff::Timestamp::now()).as_secs().abs() < 120, "{now}");
}

//! A mosquitto on loopback, the gateway, and stations that talk to it. Each has a folder of its own.

use std::collections::HashMap;
use std::fs::{self, File};
use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Child, Command};
use std::sync::mpsc::{Receiver, channel};
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant};

use precoord::{Brief, Station};
use precoord_host::{Coordinator, Rulebook, SolveOptions, Stored};
use precoord_read::Options;
use rumqttc::{Client, Event, Incoming, MqttOptions, QoS};
use tempfile::TempDir;

pub(crate) const PATIENCE: Duration = Duration::from_secs(30);

/// A brief, after the name in its topic.
type Delivery = (String, Vec<u8>);

/// It is killed when it is dropped.
pub(crate) struct Process(pub(crate) Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

pub(crate) struct Plant {
    pub(crate) gateway: Option<Process>,
    broker: Option<Process>,
    pub(crate) port: u16,
    folder: TempDir,
    link: Option<(Client, Receiver<Delivery>)>,
    /// By their names in the topics.
    pub(crate) stations: HashMap<String, Station<'static>>,
}

pub(crate) fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

impl Plant {
    /// With the table solved, each station on its first brief, and a broker that lets anyone in.
    pub(crate) fn new(table: &str, options: &Options) -> Self {
        let (folder, stations) = (TempDir::new().unwrap(), HashMap::new());
        let mut plant =
            Self { gateway: None, broker: None, port: free_port(), folder, link: None, stations };
        plant.write("day.csv", table);
        let (instance, reading) =
            precoord_read::File::new("day.csv", table).instance_like(None, options).unwrap().value;
        let mut solution =
            Rulebook::new(instance).unwrap().solve(&SolveOptions::default(), &()).unwrap();
        solution.remember(reading);
        solution.write_json(File::create(plant.path("rules.json")).unwrap()).unwrap();
        let briefs = Coordinator::new(plant.stored()).unwrap().briefs(&()).unwrap();
        for (name, brief) in solution.rulebook().instance().agents().zip(briefs) {
            plant
                .stations
                .insert(name.into(), Station::boot(&[], &brief, vec![0; 8_000].leak()).unwrap());
        }
        plant.start_broker("");
        plant
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn stored(&self) -> Stored {
        Stored::read(precoord_read::File::open(self.path("rules.json")).unwrap()).unwrap().value
    }

    /// It has forgotten all. `more` is the configuration of further listeners.
    pub(crate) fn start_broker(&mut self, more: &str) {
        (self.link, self.broker) = (None, None);
        // As root, it would go on as a user who cannot read the folder.
        let open = format!(
            "user root\nper_listener_settings true\nset_tcp_nodelay true\nlistener {} 127.0.0.1\nallow_anonymous true\n",
            self.port
        );
        self.write("broker.conf", open + more);
        let mut broker = Command::new("mosquitto");
        broker
            .env("PATH", std::env::var("PATH").unwrap() + ":/usr/sbin")
            .args(["-c", "broker.conf"]);
        let broker = broker
            .current_dir(self.path(""))
            .stderr(File::create(self.path("broker.log")).unwrap())
            .spawn();
        self.broker = Some(Process(broker.expect("these tests need mosquitto")));
        self.until("the broker listens", |plant| {
            TcpStream::connect(("127.0.0.1", plant.port)).is_ok()
        });

        let ((client, mut connection), (sender, briefs)) =
            (Client::new(MqttOptions::new("plant", "127.0.0.1", self.port), 1_000), channel());
        connection.eventloop.network_options.set_tcp_nodelay(true);
        client.subscribe("precoord/brief/+", QoS::AtMostOnce).unwrap();
        spawn(move || {
            for event in connection.iter().map_while(Result::ok) {
                if let Event::Incoming(Incoming::Publish(message)) = event {
                    _ = sender.send((
                        message.topic.replace("precoord/brief/", ""),
                        message.payload.to_vec(),
                    ));
                }
            }
        });
        self.link = Some((client, briefs));
    }

    pub(crate) fn command(&self, flags: &str) -> Command {
        let mut gateway = Command::new(env!("CARGO_BIN_EXE_precoord-gateway"));
        gateway
            .args(["day.csv", "--keep", "rules.json"])
            .args(flags.split_whitespace())
            .current_dir(self.path(""));
        gateway
            .env_remove("PRECOORD_PASSWORD")
            .stderr(File::options().create(true).append(true).open(self.path("log")).unwrap());
        gateway
    }

    /// Any that runs is killed.
    pub(crate) fn start_gateway(&mut self, flags: &str) {
        self.gateway = None;
        self.gateway = Some(Process(
            self.command(&format!("--broker mqtt://127.0.0.1:{} {flags}", self.port))
                .spawn()
                .unwrap(),
        ));
    }

    pub(crate) fn log(&self) -> String {
        fs::read_to_string(self.path("log")).unwrap_or_default()
    }

    pub(crate) fn publish(&self, topic: &str, payload: &[u8]) {
        self.link
            .as_ref()
            .unwrap()
            .0
            .publish(format!("precoord/{topic}"), QoS::AtLeastOnce, true, payload)
            .unwrap();
    }

    pub(crate) fn report(&mut self, name: &str) {
        let (station, buffer) = (self.stations.get_mut(name).unwrap(), &mut [0; 1_000]);
        if !station.is_lost() {
            _ = station.save().unwrap();
        }
        let report = station.full_report(buffer).unwrap();
        self.publish(&format!("report/{name}"), report);
    }

    pub(crate) fn report_all(&mut self) {
        Vec::from_iter(self.stations.keys().cloned()).iter().for_each(|name| self.report(name));
    }

    /// Does the next task of a station if it can, and does not report it. Returns its id.
    pub(crate) fn work(&mut self, name: &str) -> Option<u64> {
        let station = self.stations.get_mut(name)?;
        let task = station.startable().next()?;
        station.start(task).and(station.end(task)).unwrap();
        Some(task.to_bits())
    }

    /// Hands the next brief to its station, if one comes so soon. Returns its revision.
    pub(crate) fn deliver(&mut self, patience: Duration) -> Option<u32> {
        let (name, brief) = self.link.as_ref()?.1.recv_timeout(patience).ok()?;
        if self.stations.get_mut(&name).is_some_and(|station| station.receive(&brief).is_ok()) {
            self.report(&name);
        }
        Some(Brief::read(&brief).unwrap().edition().revision)
    }

    /// Delivers briefs meanwhile.
    #[track_caller]
    pub(crate) fn until(&mut self, what: &str, mut is_so: impl FnMut(&mut Self) -> bool) {
        let began = Instant::now();
        while !is_so(self) {
            assert!(began.elapsed() < PATIENCE, "never: {what}\n{}", self.log());
            while self.deliver(Duration::ZERO).is_some() {}
            sleep(Duration::from_millis(5));
        }
    }
}

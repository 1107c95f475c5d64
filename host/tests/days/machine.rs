//! A station in its store, and the machine that it runs.

use fastrand::Rng;
use precoord::{Boot, Brief, Station, Store, TaskId};
use precoord_oracle::nor::Nor;

use crate::table::{minutes, works};

pub(crate) struct Machine {
    firmware: Vec<u8>,
    bytes: usize,
    flash: Nor,
    store: Store<Nor>,
    pub(crate) station: Station<'static>,
    /// What it works on, and until when.
    job: Option<(Vec<usize>, u64)>,
}

fn new_flash(random: &mut Rng) -> Nor {
    let flash = Nor::new(3, 4096, 8, random.u64(..));
    flash.0.borrow_mut().weak = (0..4).map(|_| random.usize(..3 * 4096)).collect();
    flash
}

fn works_in(brief: &Brief, task: TaskId) -> Vec<usize> {
    works(str::from_utf8(brief.data(task).unwrap()).unwrap())
}

/// All that its brief has.
pub(crate) fn works_of(station: &Station) -> Vec<usize> {
    let brief = station.brief();
    brief.tasks().flat_map(|task| works_in(&brief, task)).collect()
}

impl Machine {
    pub(crate) fn new(
        firmware: &[u8],
        bytes: usize,
        is_first_start: bool,
        random: &mut Rng,
    ) -> Self {
        let (flash, boot) = (new_flash(random), Boot::new(firmware, random.u32(..)));
        let memory = vec![0; bytes].leak();
        let (store, station) =
            Store::boot(flash.clone(), boot.with_first_start(is_first_start), memory).unwrap();
        Self { firmware: firmware.into(), bytes, flash, store, station, job: None }
    }

    /// A board from the shelf, unless the machine is at work.
    pub(crate) fn replace_board(&mut self, random: &mut Rng) {
        if self.job.is_none() {
            *self = Self::new(&self.firmware, self.bytes, false, random);
        }
    }

    /// The bus times out during the boot.
    pub(crate) fn reset(&mut self, random: &mut Rng) {
        self.flash.time_out(random.u64(..2_000), random.u64(..30));
        let (boot, memory) =
            (Boot::new(&self.firmware, random.u32(..)), vec![0; self.bytes].leak());
        (self.store, self.station) = Store::boot(self.flash.clone(), boot, memory).unwrap();
        self.flash.time_out(0, 0);
    }

    pub(crate) fn receive(&mut self, message: &[u8], random: &mut Rng) {
        let _ = self.station.receive(message);
        self.commit(random);
    }

    pub(crate) fn tell_peers(machines: &mut [Self], agent: usize, random: &mut Rng) {
        for peer in Vec::from_iter(machines[agent].station.peers()) {
            let status = machines[agent].station.status(peer, &mut [0; 1024]).map(Vec::from);
            status.iter().for_each(|status| machines[peer.index()].receive(status, random));
        }
    }

    fn commit(&mut self, random: &mut Rng) {
        self.flash.0.borrow_mut().failing_programs = u64::from(random.u32(..20) == 0);
        self.store.commit(&mut self.station).unwrap();
    }

    /// Gives the works that have just ended.
    pub(crate) fn end(&mut self, now: u64, random: &mut Rng) -> Vec<usize> {
        let Some((works, _)) = self.job.take_if(|(_, end)| *end <= now) else { return Vec::new() };
        self.station.end(self.station.running().unwrap()).unwrap();
        self.commit(random);
        works
    }

    /// Gives the works that have just begun. The station has no clock, so hours and lags are kept here.
    pub(crate) fn start(
        &mut self,
        now: u64,
        is_open: impl Fn(u64) -> bool,
        ready_at: impl Fn(usize) -> u64,
        random: &mut Rng,
    ) -> Vec<usize> {
        let is_ready = |&task: &TaskId| {
            is_open(now)
                && works_in(&self.station.brief(), task).iter().all(|&work| ready_at(work) <= now)
        };
        let Some(task) = random.choice(Vec::from_iter(self.station.startable().filter(is_ready)))
        else {
            return Vec::new();
        };
        self.station.start(task).unwrap();
        self.commit(random);
        let works = works_in(&self.station.brief(), task);
        let length = works.iter().map(|&work| minutes(work)).sum::<u64>() as usize;
        let last = (now..).filter(|&minute| is_open(minute)).nth(length - 1).unwrap();
        self.job = Some((works.clone(), last + 1));
        works
    }

    pub(crate) fn report(&self, is_terse: bool) -> Vec<u8> {
        let buffer = &mut [0; 2048];
        let report =
            if is_terse { self.station.report(buffer) } else { self.station.full_report(buffer) };
        report.unwrap().into()
    }
}

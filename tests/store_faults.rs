//! The store where several things go wrong at once: weak units, failing reads and programs, decay, and
//! power cuts that follow each other closely.

use fastrand::Rng;
use precoord::{
    AgentId, Batch, Boot, Coordination, Error, Extras, Flash, Limits, Station, Store, TaskGraph,
    TaskState,
};
use precoord_oracle::nor::Nor;

const WARD: AgentId = AgentId::from_index(0);
const TASKS: usize = 12;
const ROOM: usize = Station::bytes(TASKS, 0, 0) + 64;
const SHAPES: [(u32, u32, u32); 6] =
    [(2, 1024, 8), (3, 1024, 4), (7, 512, 16), (2, 2048, 256), (24, 128, 1), (4, 600, 24)];

type State = (u32, Vec<(TaskState, bool)>);

fn state(station: &Station) -> State {
    let tasks = station.tasks().map(|task| (task.state, task.has_failed));
    (station.brief().edition().revision, tasks.collect())
}

/// A controller, and what its flash may hold.
struct Board {
    flash: Nor,
    office: Coordination<'static>,
    built_in: Vec<u8>,
    live: (Store<Nor>, Station<'static>),
    /// The state of the last commit that succeeded, and those of the failed ones since.
    allowed: Vec<State>,
}

fn next_brief(office: &mut Coordination, extras: &Extras) -> Vec<u8> {
    office.depth_partition();
    let _ = office.save(&mut [0; 2048]).unwrap();
    office.brief_with(WARD, extras, &mut [0; ROOM]).unwrap().into()
}

impl Board {
    fn new(flash: Nor) -> Self {
        let memory = vec![0; Limits::CONTROLLER.words()].leak();
        let mut office = Coordination::new(TaskGraph::new(Limits::CONTROLLER, memory).unwrap());
        let _ = office.admit(Batch::new(&[WARD; TASKS], &[]).with_new_agents(1)).unwrap();
        office.begin_lineage(7);
        let built_in = next_brief(&mut office, &Extras::default());
        let boot = Boot::new(&built_in, 1).with_first_start(true);
        let live = Store::boot(flash.clone(), boot, vec![0; ROOM].leak()).unwrap();
        Self { allowed: vec![state(&live.1)], flash, office, built_in, live }
    }

    fn of_some_shape(random: &mut Rng) -> Self {
        let (pages, page_bytes, unit_bytes) = SHAPES[random.usize(..SHAPES.len())];
        let flash = Nor::new(pages, page_bytes, unit_bytes, random.u64(..));
        flash.0.borrow_mut().fails_erased_reads = random.u32(..4) == 0;
        Self::new(flash)
    }

    /// Changes the station in some way.
    fn step(&mut self, random: &mut Rng) {
        let station = &mut self.live.1;
        let failed = station.tasks().find(|task| task.has_failed);
        let startable = station.startable().next();
        match (station.running(), failed, startable) {
            _ if random.u32(..8) == 0 => self.take_brief(),
            (Some(task), ..) if random.bool() => station.end(task).unwrap(),
            (Some(task), ..) => station.fail(task).unwrap(),
            (_, Some(task), _) => station.retry(task.id).unwrap(),
            (.., Some(task)) => station.start(task).unwrap(),
            _ => self.take_brief(),
        }
    }

    fn take_brief(&mut self) {
        self.live.1.receive(&next_brief(&mut self.office, &Extras::default())).unwrap();
    }

    fn commit(&mut self) -> Result<(), Error> {
        let (store, station) = &mut self.live;
        let outcome = store.commit(station);
        assert_eq!(station.is_saved(), outcome.is_ok());
        if outcome.is_ok() {
            self.allowed.clear();
        }
        self.allowed.push(state(station));
        outcome
    }

    fn work(&mut self, steps: usize, random: &mut Rng) {
        for _ in 0..steps {
            self.step(random);
            self.commit().unwrap();
        }
    }

    /// Says whether the station is lost. If not, it is in a state that is allowed.
    #[track_caller]
    fn boot(&mut self) -> Result<bool, Error> {
        let boot = Boot::new(&self.built_in, 9);
        self.live = Store::boot(self.flash.clone(), boot, vec![0xA5; ROOM].leak())?;
        if !self.live.1.is_lost() {
            let now = state(&self.live.1);
            assert!(
                self.allowed.contains(&now),
                "{:?} holds {now:?}, not {:?}",
                self.flash,
                self.allowed
            );
            self.allowed = vec![now];
        }
        Ok(self.live.1.is_lost())
    }

    /// Answers the station that is lost.
    fn answer(&mut self) {
        let mut extras = Extras::default();
        extras.welcome = Some(9);
        self.live.1.receive(&next_brief(&mut self.office, &extras)).unwrap();
    }

    /// Cuts the power early more often than late.
    fn cut_soon(&self, random: &mut Rng) {
        let most = 1 << random.u32(..13);
        self.flash.power(Some(random.usize(..most)));
    }
}

/// `PRECOORD_EPISODES` makes a test longer.
fn episodes(usual: u64) -> impl Iterator<Item = (u64, Rng)> {
    let count = std::env::var("PRECOORD_EPISODES").map_or(usual, |count| count.parse().unwrap());
    (0..count).map(|seed| (seed, Rng::with_seed(seed)))
}

#[test]
fn weak_units_failing_calls_and_cuts_together_cost_no_step() {
    for (seed, mut random) in episodes(400) {
        let mut board = Board::of_some_shape(&mut random);
        let geometry = board.flash.geometry();
        let bytes = (geometry.pages * geometry.page_bytes) as usize;
        board.flash.0.borrow_mut().weak = (0..6).map(|_| random.usize(..bytes)).collect();
        for _ in 0..60 {
            board.step(&mut random);
            match random.u32(..12) {
                0 => board.cut_soon(&mut random),
                1 => board.flash.time_out(random.u64(..6), random.u64(1..40)),
                2 => board.flash.0.borrow_mut().failing_programs = random.u64(1..6),
                _ => {}
            }
            let is_committed = (0..3).any(|_| board.commit().is_ok());
            if is_committed && !board.flash.0.borrow().is_off && random.u32(..4) > 0 {
                continue;
            }
            // The boots are cut too, and their reads fail.
            while random.u32(..3) > 0 {
                board.cut_soon(&mut random);
                board.flash.time_out(1 + random.u64(..400), random.u64(..30));
                let _ = board.boot();
            }
            board.flash.power(None);
            board.flash.time_out(0, 0);
            board.flash.0.borrow_mut().failing_programs = 0;
            match board.boot() {
                // The weak units leave too little room.
                Err(Error::FlashFailed) => break,
                is_lost => assert_eq!(is_lost, Ok(false), "seed {seed}"),
            }
        }
    }
}

#[test]
fn no_burst_of_failed_reads_makes_a_boot_undo_a_step() {
    let mut outcomes = Vec::new();
    for (_, mut random) in episodes(12) {
        let mut board = Board::of_some_shape(&mut random);
        board.work(random.usize(5..90), &mut random);
        let (chip, allowed) = (board.flash.twin(0), board.allowed.clone());
        let before = chip.0.borrow().reads;
        board.boot().unwrap();
        let reads = board.flash.0.borrow().reads - before;
        for burst in [1, 2, 20, 200, u64::MAX].into_iter().cycle().take(150) {
            (board.flash, board.allowed) = (chip.twin(0), allowed.clone());
            board.flash.time_out(random.u64(..reads).saturating_sub(reads / 20), burst);
            outcomes.push(board.boot());
            // Nor has that boot stored anything wrong.
            board.flash.time_out(0, 0);
            assert_eq!(board.boot(), Ok(false));
        }
    }
    assert!(
        [Ok(false), Ok(true), Err(Error::FlashFailed)].iter().all(|kind| outcomes.contains(kind))
    );
}

/// A cut in the last units that a boot writes, or in the first that it erases, leaves two runs that each
/// may read well.
#[test]
fn cuts_that_follow_each_other_closely_lose_nothing() {
    for (seed, mut random) in episodes(1_500) {
        let mut board = Board::of_some_shape(&mut random);
        board.work(random.usize(..8), &mut random);
        let geometry = board.flash.geometry();
        let (page, unit) = (geometry.page_bytes as usize, geometry.unit_bytes as usize);
        for _ in 0..8 {
            // How many bytes a whole boot erases and writes, but for the page that it gives up last.
            let twin = board.flash.twin(random.u64(..));
            twin.power(Some(usize::MAX));
            Store::boot(twin.clone(), Boot::new(&board.built_in, 9), &mut [0; ROOM]).unwrap();
            let bytes = (usize::MAX - twin.0.borrow().cut_after.unwrap()).saturating_sub(page);
            let near = random.usize(..(3 * unit).max(16));
            board.flash.power(Some(if random.bool() {
                near
            } else {
                (bytes + unit).saturating_sub(near)
            }));
            let _ = board.boot();
        }
        board.flash.power(None);
        assert_eq!(board.boot(), Ok(false), "seed {seed}");
    }
}

#[test]
fn a_run_whose_beginning_has_decayed_is_lost_and_its_answer_is_stored() {
    for (_, mut random) in episodes(200) {
        let mut board = Board::of_some_shape(&mut random);
        for _ in 0..random.usize(..3) {
            board.boot().unwrap();
        }
        board.work(random.usize(1..200), &mut random);
        let geometry = board.flash.geometry();
        let page = random.u32(..geometry.pages) * geometry.page_bytes;
        board.flash.0.borrow_mut().unreadable = vec![page as usize];
        // Other pages begin with a step, whose decay may look like a cut.
        let (twin, memory) = (board.flash.twin(0), &mut [0; ROOM]);
        if Store::boot(twin, Boot::new(&board.built_in, 9), memory)
            .is_ok_and(|(_, station)| station.is_lost())
        {
            assert_eq!(board.boot(), Ok(true));
            board.flash.0.borrow_mut().unreadable.clear();
            board.answer();
            board.commit().unwrap();
            assert_eq!(board.boot(), Ok(false));
        }
    }
}

#[test]
fn a_flash_that_takes_no_program_is_spared_and_called_worn_out() {
    let (mut board, mut random) = (Board::new(Nor::new(2, 2048, 8, 0)), Rng::with_seed(0));
    board.step(&mut random);
    board.flash.0.borrow_mut().failing_programs = u64::MAX;
    let erases = |board: &Board| board.flash.0.borrow().erases.iter().sum::<u64>();
    let before = erases(&board);
    let errors = Vec::from_iter((0..1_000).map(|_| board.commit().unwrap_err()));
    assert!(errors[..4] == [Error::FlashFailed; 4] && errors[4..] == [Error::FlashWornOut; 996]);
    assert_eq!(erases(&board) - before, 24);

    board.flash.0.borrow_mut().failing_programs = 0;
    assert!((0..30).any(|_| board.commit().is_ok()));
    assert_eq!(board.boot(), Ok(false));
}

#[test]
fn a_bus_that_comes_back_is_used_at_once() {
    let (mut board, mut random) = (Board::new(Nor::new(2, 2048, 8, 0)), Rng::with_seed(0));
    board.step(&mut random);
    board.flash.0.borrow_mut().is_off = true;
    assert!((0..100).all(|_| board.commit() == Err(Error::FlashFailed)));
    board.flash.power(None);
    assert_eq!(board.commit(), Ok(()));
}

#[test]
fn two_pages_of_2_kib_hold_the_stations_that_the_manual_names() {
    let built_in = Board::new(Nor::new(2, 2048, 8, 0)).built_in;
    for (unit_bytes, most) in [(8, 1_936), (256, 1_240)] {
        let boot = |bytes| {
            let flash = Nor::new(2, 2048, unit_bytes, 0);
            Store::boot(flash, Boot::new(&built_in, 1), &mut vec![0; bytes]).map(drop)
        };
        assert_eq!([most, most + 1].map(boot), [Ok(()), Err(Error::BadGeometry)], "{unit_bytes}");
    }
}

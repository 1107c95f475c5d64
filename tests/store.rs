//! A station in raw flash: wear, bad spots, power cuts, and what a boot may take for granted.

use precoord::{
    AgentId, Batch, Boot, Brief, Coordination, Error, Extras, Flash, Limits, Objection, Pair,
    Received, Station, StationReport, Store, TaskGraph, TaskId, TaskState,
};
use precoord_oracle::nor::Nor;

const WARD: AgentId = AgentId::from_index(0);
const LAB: AgentId = AgentId::from_index(1);
const ROOM: usize = Station::bytes(4, 4, 4) + Brief::extra_bytes(4, 8);

/// So many tasks of the ward, and one of the lab that waits for the first.
fn clinic(tasks: usize, lineage: u64) -> (Coordination<'static>, Vec<TaskId>) {
    let memory = vec![0; Limits::CONTROLLER.words()].leak();
    let mut clinic = Coordination::new(TaskGraph::new(Limits::CONTROLLER, memory).unwrap());
    let (owners, link) = (
        [vec![WARD; tasks], vec![LAB]].concat(),
        [Pair::new(TaskId::in_batch(0), TaskId::in_batch(tasks as u32))],
    );
    let ids =
        clinic.admit(Batch::new(&owners, &link).with_new_agents(2)).unwrap().tasks().collect();
    clinic.begin_lineage(lineage);
    (clinic, ids)
}

/// Saves if need be.
fn brief_with(clinic: &mut Coordination, agent: AgentId, extras: &Extras) -> Vec<u8> {
    if clinic.saved_edition().is_none() {
        let _ = clinic.save(&mut [0; 2048]).unwrap();
    }
    clinic.brief_with(agent, extras, &mut [0; 2048]).unwrap().into()
}

fn brief(clinic: &mut Coordination, agent: AgentId) -> Vec<u8> {
    brief_with(clinic, agent, &Extras::default())
}

fn boot(flash: &Nor, boot: Boot) -> Result<(Store<Nor>, Station<'static>), Error> {
    Store::boot(flash.clone(), boot, vec![0xA5; ROOM].leak())
}

fn first(brief: &[u8]) -> Boot<'_> {
    Boot::new(brief, 1).with_first_start(true)
}

fn state(station: &Station) -> (u32, Vec<(TaskState, bool)>) {
    (
        station.brief().edition().revision,
        station.tasks().map(|task| (task.state, task.has_failed)).collect(),
    )
}

fn report(station: &Station) -> Vec<u8> {
    station.full_report(&mut [0; ROOM]).unwrap().into()
}

/// Step `number` of a day that has every kind.
fn step(number: usize, station: &mut Station, tasks: &[TaskId], next_brief: &[u8]) {
    let task = tasks[number / 6];
    match number % 6 {
        0 | 3 => station.start(task).unwrap(),
        1 => station.fail(task).unwrap(),
        2 => station.retry(task).unwrap(),
        4 => station.end(task).unwrap(),
        _ => _ = station.receive(next_brief),
    }
}

#[test]
fn a_cut_at_any_byte_loses_at_most_the_step_that_was_not_confirmed() {
    let (mut clinic, tasks) = clinic(2, 7);
    let built_in = brief(&mut clinic, WARD);
    clinic.depth_partition();
    let next = brief(&mut clinic, WARD);
    for (pages, page_bytes, unit_bytes) in [(2, 512, 8), (18, 64, 1), (3, 1280, 256), (4, 288, 24)]
    {
        for cut in (0..).step_by(unit_bytes as usize) {
            let flash = Nor::new(pages, page_bytes, unit_bytes, cut as u64);
            let (mut store, mut station) = boot(&flash, first(&built_in)).unwrap();
            flash.power(Some(cut));
            let lost_step = (0..12).find_map(|number| {
                let before = state(&station);
                step(number, &mut station, &tasks, &next);
                store.commit(&mut station).is_err().then(|| [before, state(&station)])
            });
            let Some(either) = lost_step else { break };
            assert_eq!(station.report(&mut [0; ROOM]), Err(Error::Unsaved));
            // The next boot is cut too, and the torn units read differently each time.
            // A cut at once tears just one unit of an erase, and it takes luck to hit the image.
            let second_cuts = (0..2 * page_bytes as usize).step_by(61).chain([0; 60]);
            for (luck, second_cut) in (0..).zip(second_cuts.take(40 + unit_bytes as usize)) {
                let flash = flash.twin(luck);
                flash.power(Some(second_cut));
                let early =
                    boot(&flash, Boot::new(&built_in, 2)).map(|(_, station)| state(&station));
                flash.power(None);
                let states = [(); 2].map(|()| {
                    let (_, station) = boot(&flash, Boot::new(&built_in, 3)).unwrap();
                    assert!(!station.is_lost(), "{flash:?}, cut at {cut} and {second_cut}");
                    state(&station)
                });
                assert!(
                    either.contains(&states[0]) && states[0] == states[1],
                    "{flash:?}, cut at {cut} and {second_cut}"
                );
                assert!(early.is_err() || early.as_ref() == Ok(&states[0]));
            }
        }
    }
}

#[test]
fn a_bad_spot_anywhere_in_each_page_costs_no_step() {
    let (mut clinic, tasks) = clinic(2, 7);
    let built_in = brief(&mut clinic, WARD);
    for (at, is_stuck) in (0..512).flat_map(|at| [(at, true), (at, false)]) {
        let flash = Nor::new(2, 512, 8, 0);
        let chip = || flash.0.borrow_mut();
        if is_stuck {
            chip().stuck = vec![at, 512 + at]
        } else {
            chip().unreadable = vec![at, 512 + at]
        }
        let (mut store, mut station) = boot(&flash, first(&built_in)).unwrap();
        for number in 0..10 {
            step(number, &mut station, &tasks, &[]);
            store.commit(&mut station).unwrap();
            assert_eq!(
                state(&boot(&flash.twin(0), Boot::new(&built_in, 2)).unwrap().1),
                state(&station)
            );
        }
    }
}

#[test]
fn two_pages_of_2_kib_take_fifty_tasks_an_erase_and_wear_alike() {
    let ((mut clinic, _), flash) = (clinic(32, 7), Nor::new(2, 2048, 8, 0));
    let memory = &mut [0; Station::bytes(32, 64, 64)];
    let (mut store, mut station) =
        Store::boot(flash.clone(), first(&brief(&mut clinic, WARD)), memory).unwrap();
    let task = station.startable().next().unwrap();
    // A failure costs as much as an end, and the brief stays. The retry is in the next start's record.
    for _ in 0..2_000 {
        station.retry(task).and(station.start(task)).and(store.commit(&mut station)).unwrap();
        station.fail(task).and(store.commit(&mut station)).unwrap();
    }
    let erases = flash.0.borrow().erases.clone();
    assert!(
        erases[0] + erases[1] <= 2_000 / 50 && erases[0].abs_diff(erases[1]) <= 1,
        "{erases:?}"
    );
}

#[test]
fn a_geometry_that_is_too_small_and_a_dead_flash_are_refused() {
    let built_in = brief(&mut clinic(2, 7).0, WARD);
    for flash in [Nor::new(1, 4096, 8, 0), Nor::new(2, 256, 8, 0), Nor::new(3, 512, 256, 0)] {
        assert_eq!(boot(&flash, first(&built_in)).err(), Some(Error::BadGeometry));
    }
    let flash = Nor::new(2, 512, 8, 0);
    flash.0.borrow_mut().unreadable = (0..1024).collect();
    assert_eq!(boot(&flash, first(&built_in)).err(), Some(Error::FlashFailed));
}

#[test]
fn a_state_that_has_decayed_is_lost_and_not_replaced_by_an_older_one() {
    let (mut clinic, tasks) = clinic(2, 7);
    let (built_in, flash) = (brief(&mut clinic, WARD), Nor::new(2, 512, 8, 0));
    boot(&flash, first(&built_in)).unwrap();
    let (mut store, mut station) = boot(&flash, first(&built_in)).unwrap();
    for number in 0..5 {
        step(number, &mut station, &tasks, &[]);
        store.commit(&mut station).unwrap();
    }
    // The beginning of the second run, its image, and its first step.
    for at in [0, 64, 160] {
        let flash = flash.twin(0);
        flash.0.borrow_mut().unreadable = vec![512 + at];
        assert!(boot(&flash, Boot::new(&built_in, 2)).unwrap().1.is_lost(), "{at}");
    }
}

#[test]
fn a_store_goes_on_from_the_two_slots_wherever_its_first_boot_is_cut() {
    let image = include_bytes!("stored/station-v1.bin");
    let memory = &mut [0; ROOM];
    let mut lab = Station::boot(&[image], &[], memory).unwrap();
    let built_in = &image[28..];
    lab.end(lab.running().unwrap()).unwrap();
    let (finished, later) = (state(&lab), lab.save().unwrap());
    for cut in 0..1_000 {
        let mut flash = Nor::new(2, 512, 1, cut as u64);
        flash
            .program(512 * later.slot as u32, later.bytes)
            .and(flash.program(512 * (1 - later.slot) as u32, image))
            .unwrap();
        flash.power(Some(cut));
        let _ = boot(&flash, Boot::new(built_in, 1));
        flash.power(None);
        assert_eq!(state(&boot(&flash, Boot::new(built_in, 2)).unwrap().1), finished);
    }
}

#[test]
fn a_stored_ring_and_a_stored_brief_with_data_are_read() {
    let (ring, built_in) =
        (include_bytes!("stored/store-v1.bin"), include_bytes!("stored/brief-v2.bin"));
    let mut flash = Nor::new(2, 512, 8, 0);
    for (at, unit) in (0..).step_by(8).zip(ring.chunks(8)).filter(|(_, unit)| *unit != [0xFF; 8]) {
        flash.program(at, unit).unwrap();
    }
    let (_, station) = boot(&flash, Boot::new(built_in, 1)).unwrap();
    let running = station.running().unwrap();
    assert_eq!(
        (station.brief().data(running), station.brief().succeeds()),
        (Ok(&b"drill"[..]), Some(6))
    );
}

#[test]
fn a_blank_board_starts_nothing_until_it_is_answered_and_a_person_has_spoken() {
    let (mut clinic, tasks) = clinic(2, 7);
    let (built_in, flash) = (brief(&mut clinic, WARD), Nor::new(2, 512, 8, 0));
    let (_, earlier) = boot(&flash, Boot::new(&built_in, 1)).unwrap();
    assert!(clinic.take_report(&report(&earlier), |_| {}).unwrap().is_lost);
    let stale_answer = brief(&mut clinic, WARD);

    let (mut store, mut ward) = boot(&flash, Boot::new(&built_in, 2)).unwrap();
    assert_eq!(
        [ward.start(tasks[1]), ward.receive(&stale_answer).map(drop)],
        [Error::Lost, Error::Outdated].map(Err)
    );
    clinic.take_report(&report(&ward), |_| {}).unwrap();
    assert_eq!(ward.receive(&brief(&mut clinic, WARD)), Ok(Received::Brief));
    assert_eq!(
        (ward.is_lost(), ward.startable().count(), clinic.in_doubt().count()),
        (false, 0, 2)
    );

    assert_eq!(clinic.settle(tasks[0], true), Err(Error::StillWaiting(tasks[0])));
    let (_, lab) = boot(&Nor::new(2, 512, 8, 0), first(&brief(&mut clinic, LAB))).unwrap();
    clinic.take_report(&report(&lab), |_| {}).unwrap();
    clinic.settle(tasks[0], true).and(clinic.settle(tasks[1], false)).unwrap();
    ward.receive(&brief(&mut clinic, WARD)).unwrap();
    store.commit(&mut ward).unwrap();
    assert!(boot(&flash, Boot::new(&built_in, 3)).unwrap().1.startable().eq([tasks[1]]));
}

#[test]
fn firmware_of_another_agent_or_lineage_is_refused_and_a_newer_brief_is_taken() {
    let ((mut today, _), (mut tomorrow, _)) = (clinic(2, 7), clinic(3, 8));
    let (built_in, flash) = (brief(&mut today, WARD), Nor::new(2, 512, 8, 0));
    let (_, mut ward) = boot(&flash, first(&built_in)).unwrap();
    let (of_lab, of_tomorrow) = (brief(&mut today, LAB), brief(&mut tomorrow, WARD));
    assert_eq!(
        Station::boot(&[ward.save().unwrap().bytes], &of_lab, &mut [0; ROOM]).err(),
        Some(Error::Foreign)
    );
    for other in [first(&of_lab).with_change_of_lineage(true), first(&of_tomorrow)] {
        assert_eq!(boot(&flash, other).err(), Some(Error::Foreign));
    }
    today.depth_partition();
    assert_eq!(state(&boot(&flash, Boot::new(&brief(&mut today, WARD), 1)).unwrap().1).0, 2);
    assert_eq!(
        boot(&flash, Boot::new(&of_tomorrow, 1).with_change_of_lineage(true))
            .unwrap()
            .1
            .startable()
            .count(),
        3
    );
}

#[test]
fn a_lineage_that_succeeds_is_taken_between_two_tasks_and_the_old_one_never_again() {
    let ((mut today, tasks), (mut tomorrow, _), mut extras) =
        (clinic(2, 7), clinic(3, 8), Extras::default());
    extras.succeeds = Some(7);
    let (built_in, next, flash) =
        (brief(&mut today, WARD), brief_with(&mut tomorrow, WARD, &extras), Nor::new(2, 512, 8, 0));
    let (mut store, mut ward) = boot(&flash, first(&built_in)).unwrap();
    ward.start(tasks[0]).unwrap();
    assert_eq!(ward.receive(&next), Err(Error::Busy(tasks[0])));
    ward.end(tasks[0]).unwrap();
    assert_eq!(
        [ward.receive(&next), ward.receive(&built_in)],
        [Ok(Received::Brief), Err(Error::Foreign)]
    );
    store.commit(&mut ward).unwrap();
    let boots = Boot::new(&built_in, 1).with_change_of_lineage(true);
    assert_eq!(boot(&flash, boots).unwrap().1.startable().count(), 3);

    // The same in two slots.
    let [memory, other] = &mut [[0; ROOM]; 2];
    let mut ward = Station::boot(&[], &built_in, memory).unwrap();
    let before = ward.save().unwrap().bytes.to_vec();
    ward.receive(&next).unwrap();
    assert_eq!(
        Station::boot(&[&before, ward.save().unwrap().bytes], &built_in, other)
            .unwrap()
            .startable()
            .count(),
        3
    );
}

#[test]
fn a_task_that_fails_holds_its_successor_and_is_reported_until_it_is_tried_again() {
    let (mut clinic, tasks) = clinic(1, 7);
    let (mut store, mut ward) =
        boot(&Nor::new(2, 512, 8, 0), first(&brief(&mut clinic, WARD))).unwrap();
    let (_, mut lab) = boot(&Nor::new(2, 512, 8, 0), first(&brief(&mut clinic, LAB))).unwrap();
    ward.start(tasks[0]).and(ward.fail(tasks[0])).and(store.commit(&mut ward)).unwrap();
    assert_eq!(lab.receive(ward.status(LAB, &mut [0; ROOM]).unwrap()), Err(Error::Outdated));
    assert_eq!(
        (clinic.take_report(&report(&ward), |_| {}).unwrap().failed, ward.startable().count()),
        (1, 0)
    );
    assert_eq!(ward.retry(tasks[0]).and(ward.start(tasks[0])), Ok(()));
}

#[test]
fn data_and_padding_reach_the_station_and_a_brief_that_is_cut_off_is_too_large() {
    let ((mut clinic, tasks), mut extras) = (clinic(2, 7), Extras::default());
    let plain = brief(&mut clinic, WARD);
    let (_, mut ward) =
        boot(&Nor::new(2, 512, 8, 0), first(&[&plain[..], &[0xCC; 5]].concat())).unwrap();
    assert_eq!((plain[3], ward.brief().data(tasks[0])), (1, Ok(&[][..])));
    clinic.depth_partition();
    extras.data = &|task| if task.index() == 1 { b"drill" } else { b"" };
    let next = brief_with(&mut clinic, WARD, &extras);
    assert_eq!(ward.receive_start(&next[..40], next.len()), Err(Error::BufferTooSmall(next.len())));
    assert_eq!(StationReport::read(&report(&ward)).unwrap().objection(), Some(Objection::TooLarge));
    assert_eq!(ward.receive(&[&next[..], &[0; 7]].concat()), Ok(Received::Brief));
    assert_eq!([0, 1].map(|at| ward.brief().data(tasks[at]).unwrap()), [&b""[..], b"drill"]);
    extras.data = &|_| &[0; 256];
    assert!(matches!(clinic.brief_with(WARD, &extras, &mut [0; 999]), Err(Error::DataTooLong(_))));
}

#[test]
fn a_new_precedence_into_a_task_that_a_person_calls_done_is_named_as_late_across_a_reset() {
    let (mut clinic, tasks) = clinic(2, 7);
    let built_in = brief(&mut clinic, WARD);
    let (_, lab) = boot(&Nor::new(2, 512, 8, 0), first(&brief(&mut clinic, LAB))).unwrap();
    let _ =
        clinic.admit_tightening(Batch::new(&[], &[Pair::new(tasks[2], tasks[1])]), |_| {}).unwrap();
    let (_, ward) = boot(&Nor::new(2, 512, 8, 0), Boot::new(&built_in, 1)).unwrap();
    clinic.take_report(&report(&ward), |_| panic!("nothing is known yet")).unwrap();
    clinic.settle(tasks[1], true).unwrap();
    assert!(clinic.in_doubt().eq([tasks[0]]) && clinic.is_cancelled(tasks[1]) == Ok(false));
    assert_eq!(clinic.cancel(&tasks[..2]), Err(Error::UnknownTask(tasks[1])));
    assert_eq!(clinic.is_cancelled(tasks[0]), Ok(false));

    let (image, memory) = (&mut [0; 2048], &mut [0; Limits::CONTROLLER.words()]);
    let mut restored = Coordination::new(TaskGraph::new(Limits::CONTROLLER, memory).unwrap());
    restored.restore(&[clinic.save(image).unwrap().bytes]).unwrap();
    let mut late = Vec::new();
    let retired = restored.take_report(&report(&lab), |task| late.push(task)).unwrap().retired;
    assert_eq!((late, retired), (vec![tasks[1]], 1));
}

#[test]
fn a_station_tells_which_briefs_it_came_through_also_after_a_reset_and_only_if_there_is_room() {
    let ((mut clinic, tasks), flash) = (clinic(2, 7), Nor::new(2, 512, 8, 0));
    let built_in = brief(&mut clinic, WARD);
    let (mut store, mut ward) = boot(&flash, first(&built_in)).unwrap();
    assert_eq!(report(&ward).len(), 35);
    clinic.retire(&tasks[1..2]).unwrap();
    let next = brief(&mut clinic, WARD);
    ward.receive(&next).and_then(|_| store.commit(&mut ward)).unwrap();

    let (_, ward) = boot(&flash, Boot::new(&built_in, 2)).unwrap();
    let trail = StationReport::read(&report(&ward)).unwrap().trail().unwrap();
    let [old, new] = [built_in, next].map(|bytes| Brief::read(&bytes).unwrap().checksum());
    let answers = [[old, new], [old, old], [new, new]].map(|known| trail.is_among(&known));
    assert_eq!((trail.revision(), answers), (1, [true, false, false]));
    assert_eq!([43, 44].map(|room| ward.full_report(&mut vec![0; room]).unwrap().len()), [35, 44]);
}

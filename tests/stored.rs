//! Bytes of each format version, as controllers have stored and sent them. The files in `stored` must
//! never be edited.
//!
//! Ann goes from the ward to the lab and Bob the other way, after a first task has left. The lab has
//! finished Bob's part, and has started on Ann's.

use precoord::{
    AgentId, Coordination, Edition, Limits, Pair, Received, Station, StationReport, TaskGraph,
    TaskId, TaskState,
};

const WARD: AgentId = AgentId::from_index(0);
const LAB: AgentId = AgentId::from_index(1);
const ANN: Pair = Pair::new(TaskId::from_bits(2 << 32), TaskId::from_bits(1 << 32 | 1));
const BOB: Pair = Pair::new(TaskId::from_bits(1 << 32 | 2), TaskId::from_bits(1 << 32 | 3));

fn stored(name: &str) -> Vec<u8> {
    std::fs::read(format!("tests/stored/{name}-v1.bin")).unwrap()
}

#[test]
fn a_stored_coordination_goes_on_with_its_ids_and_takes_a_stored_report() {
    let (mut memory, buffer) = ([0; Limits::CONTROLLER.words()], &mut [0; 200]);
    let mut clinic = Coordination::new(TaskGraph::new(Limits::CONTROLLER, &mut memory).unwrap());
    clinic.restore(&[&stored("coordination")]).unwrap();
    assert_eq!(
        clinic.saved_edition(),
        Some(Edition { lineage: 0x0123_4567_89AB_CDEF, revision: 1 })
    );
    assert!(clinic.task_graph().precedences().eq([ANN, BOB]));
    assert!(clinic.rules(LAB).unwrap().eq([Pair::new(BOB.before, ANN.after)]));
    assert_eq!(clinic.brief(WARD, buffer).unwrap(), stored("brief"));
    let report = clinic.take_report(&stored("report"), |_| panic!("nothing is late")).unwrap();
    assert_eq!((report.agent, report.revision), (LAB, 1));
}

#[test]
fn a_stored_station_goes_on_where_it_was() {
    let (memory, buffer) = (&mut [0; Station::bytes(2, 2, 2)], &mut [0; 200]);
    let lab = Station::boot(&[&stored("station")], &[], memory).unwrap();
    assert!(
        lab.tasks()
            .map(|task| (task.id, task.state))
            .eq([(BOB.before, TaskState::Finished), (ANN.after, TaskState::Running)])
    );
    assert_eq!(lab.status(WARD, buffer).unwrap(), stored("status"));
    assert_eq!(lab.report(buffer).unwrap(), stored("report"));
}

#[test]
fn a_stored_brief_runs_a_station_that_takes_a_stored_status() {
    let memory = &mut [0; Station::bytes(2, 2, 2)];
    let mut ward = Station::boot(&[], &stored("brief"), memory).unwrap();
    assert!(ward.startable().eq([ANN.before]));
    assert_eq!(ward.receive(&stored("status")), Ok(Received::News));
    assert!(ward.startable().eq([ANN.before, BOB.after]));
}

#[test]
fn a_stored_coordination_of_version_2_still_waits_for_the_ward_to_answer() {
    let (mut memory, buffer) = ([0; Limits::CONTROLLER.words()], &mut [0; 200]);
    let mut clinic = Coordination::new(TaskGraph::new(Limits::CONTROLLER, &mut memory).unwrap());
    clinic.restore(&[include_bytes!("stored/coordination-v2.bin")]).unwrap();
    assert_eq!(
        [BOB.after, ANN.before].map(|task| clinic.is_cancelled(task)),
        [Ok(true), Ok(false)]
    );

    let station_memory = &mut [0; Station::bytes(2, 2, 2)];
    let mut ward = Station::boot(&[], &stored("brief"), station_memory).unwrap();
    for retired in [0, 1] {
        let _ = ward.save().unwrap();
        assert_eq!(
            clinic.take_report(ward.report(buffer).unwrap(), |_| {}).unwrap().retired,
            retired
        );
        let _ = clinic.brief(WARD, buffer).and_then(|brief| ward.receive(brief));
    }
}

#[test]
fn a_stored_full_report_says_what_is_running() {
    let report = StationReport::read(include_bytes!("stored/report-full-v1.bin")).unwrap();
    let tasks = report.tasks().map(|task| (task.id, task.state));
    assert!(tasks.eq([(BOB.before, TaskState::Finished), (ANN.after, TaskState::Running)]));
    assert_eq!((report.memory(), report.objection()), (Some(200), None));
}

#[test]
fn a_stored_full_report_says_which_briefs_the_station_came_through() {
    let report = StationReport::read(include_bytes!("stored/report-trail-v1.bin")).unwrap();
    let (trail, held) = (report.trail().unwrap(), report.brief_checksum().unwrap());
    assert_eq!((trail.revision(), report.tasks().count()), (1, 0));
    assert_eq!([0x22ED, 0x22EE].map(|before| trail.is_among(&[before, held])), [true, false]);
}

#[test]
fn a_stored_coordination_of_version_3_has_its_weights_and_is_saved_with_them() {
    let (mut memory, buffer) = ([0; Limits::CONTROLLER.words()], &mut [0; 200]);
    let mut clinic = Coordination::new(TaskGraph::new(Limits::CONTROLLER, &mut memory).unwrap());
    clinic.restore(&[&stored("coordination")]).unwrap();
    clinic.set_weight(LAB, 1_000).unwrap();
    let sample = include_bytes!("stored/coordination-v3.bin");
    assert_eq!(clinic.save(buffer).unwrap().bytes, sample);

    let mut clinic = Coordination::new(TaskGraph::new(Limits::CONTROLLER, &mut memory).unwrap());
    clinic.restore(&[sample]).unwrap();
    assert_eq!([WARD, LAB].map(|agent| clinic.task_graph().weight(agent)), [Ok(1), Ok(1_000)]);
    assert!(clinic.rules(LAB).unwrap().eq([Pair::new(BOB.before, ANN.after)]));
}

//! Named cases of stations and their coordinator.

use precoord::{
    AgentId, Batch, Capacity, Coordination, Error, Limits, Objection, Pair, Received, Station,
    TaskGraph, TaskId, TaskState,
};

const WARD: AgentId = AgentId::from_index(0);
const LAB: AgentId = AgentId::from_index(1);
const ROOM: usize = Station::bytes(8, 8, 8);

fn empty(limits: Limits) -> Coordination<'static> {
    Coordination::new(TaskGraph::new(limits, vec![u32::MAX; limits.words()].leak()).unwrap())
}

/// Three tasks of the ward and one of the lab, without precedences.
fn clinic() -> (Coordination<'static>, [TaskId; 4]) {
    let (mut clinic, mut batch) =
        (empty(Limits::CONTROLLER), Batch::new(&[WARD, WARD, WARD, LAB], &[]));
    batch.new_agents = 2;
    let tasks: Vec<_> = clinic.admit(batch).unwrap().tasks().collect();
    clinic.begin_lineage(7);
    (clinic, tasks.try_into().unwrap())
}

/// Saves if need be.
fn brief(clinic: &mut Coordination, agent: AgentId) -> Vec<u8> {
    if clinic.saved_edition().is_none() {
        let _ = clinic.save(&mut [0; ROOM]).unwrap();
    }
    clinic.brief(agent, &mut [0; ROOM]).unwrap().into()
}

fn station(clinic: &mut Coordination, agent: AgentId) -> Station<'static> {
    Station::boot(&[], &brief(clinic, agent), vec![0xA5; ROOM].leak()).unwrap()
}

fn finish(station: &mut Station, task: TaskId) {
    station.start(task).unwrap();
    station.end(task).unwrap();
}

fn report(station: &mut Station) -> Vec<u8> {
    let _ = station.save().unwrap();
    station.report(&mut [0; ROOM]).unwrap().into()
}

fn link(clinic: &mut Coordination, before: TaskId, after: TaskId) {
    clinic.admit_tightening(Batch::new(&[], &[Pair::new(before, after)]), |_| {}).unwrap();
}

#[test]
fn each_refusal_to_start_names_its_cause() {
    let (mut clinic, [a, b, c, test]) = clinic();
    link(&mut clinic, a, b);
    link(&mut clinic, test, c);
    let mut ward = station(&mut clinic, WARD);
    assert_eq!(
        [b, c, test].map(|task| ward.start(task)),
        [Error::BrokenRule(Pair::new(a, b)), Error::StillWaiting(c), Error::UnknownTask(test)]
            .map(Err)
    );
    ward.start(a).unwrap();
    assert_eq!([ward.start(b), ward.end(b)], [Err(Error::Busy(a)), Err(Error::NotRunning(b))]);
    assert_eq!(
        [ward.check_plan(&[c, b]), ward.check_plan(&[b])],
        [Ok(()), Err(Error::MissingTask(c))]
    );
    ward.end(a).unwrap();
    assert_eq!(ward.start(a), Err(Error::RepeatedTask(a)));
}

#[test]
fn the_order_through_a_finished_task_holds_although_the_rule_into_it_is_void() {
    let (mut clinic, [a, b, c, _]) = clinic();
    let mut ward = station(&mut clinic, WARD);
    finish(&mut ward, b);
    clinic.set_constraints(&[Pair::new(a, b), Pair::new(b, c)]).unwrap();
    assert_eq!(ward.receive(&brief(&mut clinic, WARD)), Ok(Received::Brief));
    assert_eq!(
        [a, b, c].map(|task| ward.state(task)),
        [TaskState::Startable, TaskState::Finished, TaskState::Held].map(Ok)
    );
}

#[test]
fn a_task_that_is_cancelled_while_it_runs_can_still_be_ended() {
    let (mut clinic, [a, b, ..]) = clinic();
    let mut ward = station(&mut clinic, WARD);
    ward.start(a).unwrap();
    clinic.retire(&[a]).unwrap();
    ward.receive(&brief(&mut clinic, WARD)).unwrap();
    assert_eq!([ward.start(b), ward.end(a), ward.start(b)], [Err(Error::Busy(a)), Ok(()), Ok(())]);
}

#[test]
fn a_finished_task_stays_until_those_who_wait_for_it_could_report_that_it_came_too_late() {
    let (mut clinic, [a, _, _, test]) = clinic();
    let [mut ward, mut lab] = [WARD, LAB].map(|agent| station(&mut clinic, agent));
    ward.start(a).unwrap();
    link(&mut clinic, test, a);
    lab.receive(&brief(&mut clinic, LAB)).unwrap();
    finish(&mut lab, test);
    let mut late = Vec::new();
    let mut retired = |clinic: &mut Coordination, station: &mut Station| {
        clinic.take_report(&report(station), |task| late.push(task)).unwrap().retired
    };
    assert_eq!([retired(&mut clinic, &mut ward), retired(&mut clinic, &mut lab)], [0, 0]);
    assert_eq!(ward.receive(&brief(&mut clinic, WARD)), Ok(Received::BriefTooLate));
    assert_eq!([retired(&mut clinic, &mut ward), retired(&mut clinic, &mut lab)], [0, 1]);
    assert_eq!(late, [a]);
}

#[test]
fn a_brief_that_is_old_forked_or_too_large_changes_nothing() {
    let ((mut clinic, [a, b, ..]), (mut twin, _)) = (clinic(), clinic());
    let first = brief(&mut clinic, WARD);
    let Err(Error::BufferTooSmall(needed)) = Station::boot(&[], &first, &mut []) else { panic!() };
    let memory = &mut vec![0; needed];
    let mut ward = Station::boot(&[], &first, memory).unwrap();
    assert_eq!(ward.receive(&first), Err(Error::Outdated));
    link(&mut twin, a, b);
    assert_eq!(ward.receive(&brief(&mut twin, WARD)), Err(Error::Forked));
    link(&mut clinic, a, b);
    assert!(
        matches!(ward.receive(&brief(&mut clinic, WARD)), Err(Error::BufferTooSmall(more)) if more > needed)
    );
    assert_eq!((ward.brief().edition().revision, ward.startable().count()), (1, 3));
}

#[test]
fn after_a_reset_a_retired_id_stays_retired_and_the_revision_goes_on() {
    let ((mut clinic, [a, b, ..]), buffer) = (clinic(), &mut [0; ROOM]);
    clinic.retire(&[a]).unwrap();
    let image = clinic.save(buffer).unwrap().bytes.to_vec();
    let mut small = empty(Limits::new(2, 3, 0));
    assert_eq!(
        [small.restore(&[&image]), clinic.restore(&[&image])],
        [Error::Full(Capacity::Tasks), Error::NotEmpty].map(Err)
    );
    assert_eq!(
        (small.task_graph().agent_count(), small.save(buffer).err()),
        (0, Some(Error::NoLineage))
    );

    let mut restored = empty(Limits::CONTROLLER);
    restored.restore(&[&image]).unwrap();
    let new = restored.admit(Batch::new(&[LAB], &[])).unwrap().tasks().next().unwrap();
    assert!(
        new != a && restored.retire(&[a]).is_err() && restored.task_graph().agent_of(b) == Ok(WARD)
    );
    assert_eq!(restored.brief(LAB, buffer), Err(Error::Unsaved));
    assert_eq!(
        (restored.save(buffer).unwrap().slot, restored.saved_edition().unwrap().revision),
        (0, 2)
    );
}

#[test]
fn editing_the_task_graph_keeps_the_lineage_and_needs_a_new_revision() {
    let (mut clinic, _) = clinic();
    let mut ward = station(&mut clinic, WARD);
    let mut edited = Coordination::new(clinic.into_task_graph());
    assert_eq!(edited.saved_edition(), None);
    assert_eq!(ward.receive(&brief(&mut edited, WARD)), Ok(Received::Brief));
}

fn full_report(station: &mut Station) -> Vec<u8> {
    let _ = station.save().unwrap();
    station.full_report(&mut [0; ROOM]).unwrap().into()
}

fn after_a_reset(clinic: &mut Coordination) -> Coordination<'static> {
    let mut restored = empty(Limits::CONTROLLER);
    restored.restore(&[clinic.save(&mut [0; 4 * ROOM]).unwrap().bytes]).unwrap();
    restored
}

#[test]
fn a_cancelled_task_holds_its_successor_until_its_station_has_answered() {
    for had_started in [false, true] {
        let (mut clinic, [a, _, _, test]) = clinic();
        link(&mut clinic, a, test);
        let [mut ward, mut lab] = [WARD, LAB].map(|agent| station(&mut clinic, agent));
        let before = report(&mut ward);
        clinic.cancel(&[a]).unwrap();
        let (mut clinic, mut late) = (after_a_reset(&mut clinic), Vec::new());
        if had_started {
            ward.start(a).unwrap();
        }
        assert_eq!(clinic.take_report(&before, |_| {}).unwrap().retired, 0);
        ward.receive(&brief(&mut clinic, WARD)).unwrap();
        assert!(ward.start(a).is_err());
        clinic.take_report(&report(&mut ward), |task| late.push(task)).unwrap();
        lab.receive(&brief(&mut clinic, LAB)).unwrap();
        assert_eq!((late == [a], lab.start(test).is_err()), (had_started, had_started));
    }
}

#[test]
fn cancelling_is_all_or_nothing_and_twice_is_once() {
    let (mut clinic, [a, b, ..]) = clinic();
    clinic.retire(&[b]).unwrap();
    assert_eq!(clinic.cancel(&[a, b]), Err(Error::UnknownTask(b)));
    assert_eq!(clinic.is_cancelled(a), Ok(false));
    clinic.cancel(&[a]).unwrap();
    brief(&mut clinic, WARD);
    clinic.cancel(&[a]).unwrap();
    assert!(clinic.saved_edition().is_some() && clinic.is_cancelled(a) == Ok(true));
}

#[test]
fn a_full_report_tells_of_the_running_task_and_of_another_solution_with_the_same_revision() {
    let ((mut clinic, [a, b, ..]), (mut twin, _)) = (clinic(), clinic());
    let mut ward = station(&mut clinic, WARD);
    ward.start(a).unwrap();
    assert_eq!(clinic.take_report(&full_report(&mut ward), |_| {}).unwrap().running, Some(a));
    link(&mut twin, a, b);
    assert_eq!(ward.receive(&brief(&mut twin, WARD)), Err(Error::Forked));
    let report = full_report(&mut ward);
    assert_eq!(twin.take_report(&report, |_| {}), Err(Error::Forked));
    assert_eq!(clinic.take_report(&report, |_| {}).unwrap().objection, Some(Objection::Forked));
}

#[test]
fn an_overfull_station_recovers_whatever_else_happens_meanwhile() {
    let (mut clinic, [a, b, c, test]) = clinic();
    let first = brief(&mut clinic, WARD);
    let Err(Error::BufferTooSmall(needed)) = Station::boot(&[], &first, &mut []) else { panic!() };
    let mut ward = Station::boot(&[], &first, vec![0; needed].leak()).unwrap();
    clinic.admit(Batch::new(&[WARD], &[])).unwrap();
    clinic.cancel(&[test]).unwrap();
    let mut clinic = after_a_reset(&mut clinic);
    assert!(ward.receive(&brief(&mut clinic, WARD)).is_err());
    [a, b, c].into_iter().for_each(|task| finish(&mut ward, task));

    let taken = clinic.take_report(&full_report(&mut ward), |_| {}).unwrap();
    assert_eq!((taken.retired, taken.objection), (3, Some(Objection::TooLarge)));
    assert_eq!(ward.receive(&brief(&mut clinic, WARD)), Ok(Received::Brief));
    assert_eq!(clinic.take_report(&full_report(&mut ward), |_| {}).unwrap().objection, None);
}

#[test]
fn an_image_vouches_only_for_rules_that_were_known_to_be_safe() {
    let (mut clinic, [a, b, ..]) = clinic();
    let [one, other] = [0, 1].map(TaskId::in_batch);
    let crossing = [Pair::new(a, one), Pair::new(other, b)];
    clinic.admit_tightening(Batch::new(&[LAB, LAB], &crossing), |_| {}).unwrap();
    clinic.set_constraints(&[]).unwrap();
    assert_eq!(after_a_reset(&mut clinic).brief(WARD, &mut [0; ROOM]), Err(Error::NotCoordinated));
    // A check would refuse these rules, so a brief shows that none was made.
    clinic.assume_coordinated();
    assert!(after_a_reset(&mut clinic).brief(WARD, &mut [0; ROOM]).is_ok());
}

#[test]
fn a_buffer_that_was_sized_for_version_1_still_takes_an_image_unless_a_task_is_cancelled() {
    let ((mut clinic, [a, ..]), buffer) = (clinic(), &mut [0; 37 + 5 * 4]);
    empty(Limits::CONTROLLER).restore(&[clinic.save(buffer).unwrap().bytes]).unwrap();
    clinic.cancel(&[a]).unwrap();
    assert_eq!(clinic.save(buffer).err(), Some(Error::BufferTooSmall(54 + 5 * 4)));
}

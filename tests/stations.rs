//! Named cases of stations and their coordinator.

use precoord::{
    AgentId, Batch, Capacity, Coordination, Error, Limits, Pair, Received, Station, TaskGraph,
    TaskId, TaskState,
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

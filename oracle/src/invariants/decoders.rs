use arbitrary::{Result, Unstructured};
use precoord::{Brief, Coordination, Error, Limits, Pair, Station, TaskGraph, TaskState};

use crate::cases::{self, agent, read_model, read_order, relation};
use crate::model::{self, Model, Relation};
use crate::network::forgery::sealed;

const ROOM: usize = Station::bytes(128, 256, 256);

/// Briefs and images say exactly what was in the coordination. Damaged ones are refused and change
/// nothing. Forged ones, whose checksum is right, cause no panic and are never taken for safe
/// without being so.
pub fn decoders(bytes: &mut Unstructured) -> Result<()> {
    let (model, mut memory) = (cases::instance(bytes)?, Vec::new());
    let mut coordination = cases::load(&model, &mut memory, bytes)?;
    coordination.dp_star();
    let leaving: Vec<_> =
        coordination.task_graph().tasks().filter(|_| bytes.ratio(1, 8) == Ok(true)).collect();
    coordination.retire(&leaving).unwrap();
    coordination.begin_lineage(bytes.arbitrary()?);
    let image = coordination.save(&mut [0; 4 * ROOM]).unwrap().bytes.to_vec();
    let model = read_model(coordination.task_graph());
    let order = read_order(&coordination, &model);
    let briefs = briefs_of(&mut coordination).unwrap();
    briefs.iter().for_each(|brief| hold_brief(&Brief::read(brief).unwrap(), &model, &order));

    restore_coordination(&image, &briefs, bytes)?;
    if let Ok(brief) = bytes.choose(&briefs) {
        coordination.depth_partition();
        let _ = coordination.save(&mut [0; 4 * ROOM]).unwrap();
        let next =
            &briefs_of(&mut coordination).unwrap()[Brief::read(brief).unwrap().agent().index()];
        let report = feed_station(brief, next, &briefs, bytes)?;
        let (report, is_forged) = spoilt(&report, bytes)?;
        let before = read_model(coordination.task_graph());
        match coordination.take_report(&report, |_| {}) {
            Ok(_) => assert!(is_forged),
            Err(_) => assert!(
                read_model(coordination.task_graph()) == before
                    && coordination.saved_edition().is_some()
            ),
        }
    }
    Ok(())
}

fn briefs_of(coordination: &mut Coordination) -> Result<Vec<Vec<u8>>, Error> {
    coordination
        .task_graph()
        .agents()
        .map(|agent| coordination.brief(agent, &mut [0; ROOM]).map(Vec::from))
        .collect()
}

fn hold_brief(brief: &Brief, model: &Model, order: &Relation) {
    let is_own = |task: &usize| model.owner[task] == brief.agent().index();
    let mut tasks = cases::indices(brief.tasks());
    tasks.sort_unstable();
    assert_eq!(tasks, model.tasks_of(brief.agent().index()));
    let pairs = brief.tasks().flat_map(|one| brief.tasks().map(move |other| Pair::new(one, other)));
    assert_eq!(
        relation(pairs.filter(|&pair| brief.is_ordered(pair).unwrap())),
        order.iter().copied().filter(|pair| is_own(&pair.0)).collect()
    );
    assert_eq!(
        relation(brief.waits().map(|wait| wait.precedence)),
        model.precedences.iter().copied().filter(|pair| is_own(&pair.1)).collect()
    );
    let rules = model::reduction(order).into_iter().filter(|pair| is_own(&pair.0));
    assert_eq!(relation(brief.rules()), rules.collect());
    assert!(
        brief.waits().all(|wait| wait.peer == agent(model.owner[&wait.precedence.before.index()]))
    );
    let mut tells: Vec<_> =
        brief.tells().map(|(task, peer)| (task.index(), peer.index())).collect();
    tells.sort_unstable();
    let sent = model
        .crossing()
        .into_iter()
        .filter(|pair| is_own(&pair.0))
        .map(|(task, after)| (task, model.owner[&after]));
    assert_eq!(tells, Vec::from_iter(sent.collect::<Relation>()));
}

/// Other bytes than these, and whether their checksum was made right again.
fn spoilt(original: &[u8], bytes: &mut Unstructured) -> Result<(Vec<u8>, bool)> {
    let mut changed = original.to_vec();
    for _ in 0..bytes.int_in_range(1..=3)? {
        let (at, byte) = (
            bytes.choose_index(changed.len())?,
            bytes.arbitrary::<u8>()? >> bytes.int_in_range(0..=7)?,
        );
        match bytes.int_in_range(0..=7)? {
            0 => changed.insert(at, byte),
            1 => changed.truncate(at.max(1)),
            _ => changed[at] = byte,
        }
    }
    if changed.starts_with(original) {
        changed.truncate(original.len() - 1);
    }
    let is_forged = bytes.ratio(7, 8)?;
    Ok((if is_forged { sealed(changed) } else { changed }, is_forged))
}

fn restore_coordination(image: &[u8], briefs: &[Vec<u8>], bytes: &mut Unstructured) -> Result<()> {
    let mut memory = cases::dirty(Limits::CONTROLLER.words(), bytes)?;
    let mut restored = Coordination::new(TaskGraph::new(Limits::CONTROLLER, &mut memory).unwrap());
    let (other, is_forged) = spoilt(image, bytes)?;
    if restored.restore(&[&other]).is_ok() {
        let model = read_model(restored.task_graph());
        let can_deadlock = model.can_deadlock(&read_order(&restored, &model));
        let is_refused = briefs_of(&mut restored).is_err();
        // A forgery may claim traits. The model knows none, so it cannot say that such rules are safe.
        let has_traits = restored.timing(&[], &mut []).err() == Some(precoord::Error::HasTraits);
        assert!(is_forged && (is_refused == can_deadlock || is_refused && has_traits));
    } else {
        restored.restore(&[&[], image]).unwrap();
        assert_eq!(briefs_of(&mut restored).unwrap(), briefs);
    }
    Ok(())
}

fn states(station: &Station) -> Vec<TaskState> {
    station.brief().tasks().map(|task| station.state(task).unwrap()).collect()
}

/// Does all that can start, and returns the image and the report.
fn work(station: &mut Station) -> (Vec<u8>, Vec<u8>) {
    station.running().inspect(|&task| station.end(task).unwrap());
    while let Some(task) = { station.startable().next() } {
        station.start(task).unwrap();
        station.end(task).unwrap();
    }
    let _ = station.check_plan(&Vec::from_iter(
        station.brief().tasks().filter(|&task| station.state(task) != Ok(TaskState::Finished)),
    ));
    let image = station.save().map(|image| image.bytes.to_vec()).unwrap_or_default();
    (image, station.report(&mut [0; ROOM]).unwrap_or_default().to_vec())
}

/// Gives a station spoilt bytes of every kind, and returns a sound report of it.
fn feed_station(
    brief: &[u8],
    next: &[u8],
    briefs: &[Vec<u8>],
    bytes: &mut Unstructured,
) -> Result<Vec<u8>> {
    let [memory, other_memory] = &mut [[0xA5; ROOM]; 2];
    let mut station = Station::boot(&[], brief, memory).unwrap();
    let (image, report) = work(&mut station);
    assert_eq!(states(&Station::boot(&[&image], &[], other_memory).unwrap()), states(&station));

    let (other, is_forged) = spoilt(&image, bytes)?;
    match Station::boot(&[&other], &[], other_memory) {
        Ok(mut forged) => assert!(is_forged && work(&mut forged).1.len() < ROOM),
        Err(_) => assert_eq!(other_memory[..image.len()], image),
    }

    let mut peer = Station::boot(&[], bytes.choose(briefs)?, other_memory).unwrap();
    work(&mut peer);
    let status = peer.status(station.brief().agent(), &mut [0; ROOM]).unwrap().to_vec();
    for message in [&status[..], next] {
        let ((other, is_forged), before) =
            (spoilt(message, bytes)?, (states(&station), station.brief().edition()));
        match station.receive(&other) {
            Ok(_) => assert!(is_forged),
            Err(_) => assert!(
                (states(&station), station.brief().edition()) == before && station.is_saved()
            ),
        }
        work(&mut station);
    }
    Ok(report)
}

//! Calls the C API as careless firmware would.

mod carelessness;
mod station;
mod timing;

use std::ffi::{CStr, c_void};
use std::ptr::{null, null_mut};

use arbitrary::{Result, Unstructured};
use carelessness::{Buffer, careless};
use precoord_ffi::*;
use precoord_oracle::model::{self, Model, Relation};

fn task_list(items: &mut [Task]) -> TaskList {
    TaskList { items: items.as_mut_ptr(), capacity: items.len(), count: 0 }
}

unsafe extern "C" fn collect(context: *mut c_void, pair: *const Pair) {
    // SAFETY: every caller passes a vector.
    unsafe { (*context.cast::<Vec<Pair>>()).push(*pair) }
}

/// All that can be read: each task with its agent, and unless building, the rules.
#[derive(Debug, PartialEq)]
struct State {
    tasks: Vec<(Task, Agent)>,
    rules: Option<Vec<Pair>>,
}

unsafe fn state(instance: *const Instance, limits: Limits) -> State {
    let (mut tasks, mut rules) = (Vec::new(), Vec::new());
    // SAFETY: the handle is valid or NULL, and the outputs are locals.
    unsafe {
        for index in 0..limits.tasks {
            let (mut task, mut agent) = (0, 0);
            if precoord_task_at(instance, index, &mut task) == Status::Ok {
                assert_eq!(precoord_agent_of(instance, task, &mut agent), Status::Ok);
                tasks.push((task, agent));
            }
        }
        for agent in 0..limits.agents {
            precoord_visit_rules(instance, agent, Some(collect), (&raw mut rules).cast());
        }
        let is_ready = precoord_pairs(instance, &mut PairCounts::default()) == Status::Ok;
        State { tasks, rules: is_ready.then_some(rules) }
    }
}

fn indices(pair: &Pair) -> (usize, usize) {
    (pair.before as u32 as usize, pair.after as u32 as usize)
}

/// Any sequence of calls gives statuses, a refused call changes nothing, and a verdict is true.
pub fn capi(bytes: &mut Unstructured) -> Result<()> {
    let mut limits = Limits {
        agents: bytes.int_in_range(0..=4)?,
        tasks: *bytes.choose(&[0, 1, 6, 12, 12, 33])?,
        precedences: bytes.int_in_range(0..=20)?,
        tasks_per_agent: *bytes.choose(&[0, 0, 0, 1, 3])?,
    };
    let (mut needed, mut instance) = (0, null_mut());
    let (mut known, mut precedences) = (vec![0, u64::MAX], Relation::new());
    // SAFETY: every pointer is valid for its count, NULL or misaligned, and the buffer outlives
    // the handle.
    unsafe {
        assert_eq!(precoord_bytes(&limits, &mut needed), Status::Ok);
        let buffer = Buffer::around(needed, bytes)?;
        let status =
            precoord_init(buffer.start, buffer.bytes, careless(&mut limits, bytes)?, &mut instance);
        assert_eq!(status == Status::Ok, !instance.is_null());
        assert!(
            status != Status::Ok
                || (buffer.bytes >= needed && buffer.start.addr().is_multiple_of(8))
        );

        let building = bytes.int_in_range(0..=40)?;
        for step in 0..building + bytes.int_in_range(0..=40)? {
            let before = state(instance, limits);
            let choice = match step {
                _ if step < building.min(4) => 0,
                _ if step < building => bytes.int_in_range(1..=2)?,
                _ if step == building => 3,
                _ => bytes.int_in_range(0..=31)?,
            };
            let status = call(instance, choice, &before, &known, &mut precedences, bytes)?;
            assert!(!CStr::from_ptr(precoord_status_text(status as u32)).is_empty());
            let after = state(instance, limits);
            assert!(status == Status::Ok || after == before, "{choice}: {status:?}");
            let is_there =
                |index: usize| after.tasks.iter().any(|task| task.0 as u32 as usize == index);
            precedences.retain(|&(one, other)| is_there(one) && is_there(other));
            known.extend(after.tasks.last().map(|task| task.0));
        }
    }
    Ok(())
}

unsafe fn call(
    instance: *mut Instance,
    choice: u32,
    state: &State,
    known: &[Task],
    precedences: &mut Relation,
    bytes: &mut Unstructured,
) -> Result<Status> {
    let live: Vec<_> = state.tasks.iter().map(|task| task.0).collect();
    let task = |bytes: &mut Unstructured| match bytes.int_in_range(0..=15)? {
        0 => bytes.choose(known).copied(),
        1..=8 if (15..=17).contains(&choice) => Ok(0xFFFF_FFFF << 32 | bytes.int_in_range(0..=2)?),
        _ => Ok(bytes.choose(&live).copied().unwrap_or(1)),
    };
    let (mut tasks, mut pairs) = (Vec::new(), Vec::new());
    for _ in 0..bytes.int_in_range(0..=2)? {
        tasks.push(task(bytes)?);
        pairs.push(Pair { before: task(bytes)?, after: task(bytes)? });
    }
    let (count, agent, budget) =
        (tasks.len(), bytes.int_in_range(0..=4)?, bytes.int_in_range(0..=20_000)?);
    let (mut room, mut more_room) =
        (vec![0; bytes.int_in_range(0..=40)?], vec![0; bytes.int_in_range(0..=10)?]);
    let (mut list, mut other_list, mut reason) =
        (task_list(&mut room), task_list(&mut more_room), Pair::default());
    let (list, reason) = (careless(&mut list, bytes)?, careless(&mut reason, bytes)?);
    let (given_tasks, given_pairs) =
        (careless(tasks.as_mut_ptr(), bytes)?, careless(pairs.as_mut_ptr(), bytes)?);
    let handle = careless(instance, bytes)?;

    // SAFETY: as in `capi`.
    let status = unsafe {
        match choice {
            0 => precoord_add_agent(handle, careless(&mut 0, bytes)?),
            1 => precoord_add_task(handle, agent, careless(&mut 0, bytes)?),
            2 => precoord_add_precedences(handle, given_pairs, count),
            3 => precoord_prepare(handle),
            4 => precoord_set_weight(handle, agent, bytes.int_in_range(0..=1_001)?),
            5 => precoord_edit(handle),
            6 => precoord_remove_tasks(handle, given_tasks, count),
            7 => precoord_remove_precedences(handle, given_pairs, count),
            8 => precoord_set_constraints(handle, given_pairs, count, reason),
            9 => precoord_depth_partition(handle),
            10 => precoord_dp_star(handle),
            11 if bytes.arbitrary()? => {
                precoord_search_start(handle, bytes.arbitrary()?, bytes.arbitrary()?)
            }
            11 => precoord_search_start_with_fvs(handle, bytes.arbitrary()?, bytes.arbitrary()?),
            12 => precoord_search_step(handle, budget, careless(&mut Progress::default(), bytes)?),
            13 | 14 => precoord_search_stop(handle),
            15..=17 => {
                let owners = [agent, bytes.int_in_range(0..=2)?, 0];
                let (mut tightened, mut admitted) = (Vec::<Pair>::new(), [0; 3]);
                let mut batch = Batch {
                    tasks: owners.as_ptr(),
                    task_count: bytes.int_in_range(0..=3)?,
                    precedences: given_pairs,
                    precedence_count: count,
                    new_agents: *bytes.choose(&[0, 0, 0, 1, u32::MAX])?,
                    flags: bytes.int_in_range(0..=4)?,
                    on_tightened: bytes.arbitrary::<bool>()?.then_some(collect as _),
                    context: (&raw mut tightened).cast(),
                };
                let mut list = task_list(&mut admitted[..bytes.int_in_range(2..=3)?]);
                let status =
                    precoord_admit(handle, careless(&mut batch, bytes)?, &mut list, reason);
                for id in pairs.iter_mut().flat_map(|pair| [&mut pair.before, &mut pair.after]) {
                    if status == Status::Ok && *id >> 32 == 0xFFFF_FFFF {
                        *id = admitted[*id as u32 as usize];
                    }
                }
                status
            }
            18 => precoord_retire(handle, given_tasks, count),
            19 => precoord_free_needless_rules(handle, budget, careless(&mut false, bytes)?),
            20 => {
                let mut verdict = Verdict::Undecided;
                let status = precoord_check(handle, budget, &mut verdict, list, &mut other_list);
                if verdict != Verdict::Undecided {
                    let owner = state
                        .tasks
                        .iter()
                        .map(|&(task, agent)| (task as u32 as usize, agent as usize));
                    let model = Model { owner: owner.collect(), precedences: precedences.clone() };
                    let order =
                        model::closure(&state.rules.iter().flatten().map(indices).collect());
                    assert_eq!(verdict == Verdict::Deadlock, model.can_deadlock(&order));
                }
                status
            }
            21 => {
                let plans = [&live[count.min(live.len())..], &tasks].concat();
                precoord_merge(
                    handle,
                    plans.as_ptr(),
                    plans.len(),
                    careless(&mut Merged::Joint, bytes)?,
                    list,
                )
            }
            22 => {
                let mut rules = PairList { items: given_pairs, capacity: count, count: 0 };
                precoord_refused_cycle(handle, list);
                precoord_tasks_of(handle, agent, list);
                precoord_precedences(handle, &mut rules);
                precoord_rules(handle, agent, &mut rules)
            }
            23 => guard(&live, &pairs, list, bytes)?,
            24 => fvs(bytes)?,
            25 => precoord_begin_lineage(handle, budget),
            29..=31 => timing::call(
                handle,
                &[&live[count.min(live.len())..], &tasks].concat(),
                list,
                bytes,
            )?,
            _ => station::brief_and_run(handle, agent, list, bytes)?,
        }
    };
    match (choice, status) {
        (2 | 15..=17, Status::Ok) => precedences.extend(pairs.iter().map(indices)),
        (7, Status::Ok) => *precedences = &*precedences - &pairs.iter().map(indices).collect(),
        _ => {}
    }
    Ok(status)
}

unsafe fn guard(
    tasks: &[Task],
    rules: &[Pair],
    list: *mut TaskList,
    bytes: &mut Unstructured,
) -> Result<Status> {
    let (mut needed, mut guard) = (0, null_mut());
    // SAFETY: as in `capi`.
    unsafe {
        assert_eq!(precoord_guard_bytes(tasks.len(), &mut needed), Status::Ok);
        let buffer = Buffer::around(needed, bytes)?;
        precoord_guard_init(
            buffer.start,
            buffer.bytes,
            tasks.as_ptr(),
            tasks.len(),
            rules.as_ptr(),
            rules.len(),
            &mut guard,
        );
        for &task in tasks.iter().chain(tasks).chain(&[0]) {
            let mut may_start = false;
            precoord_guard_may_start(guard, task, &mut may_start);
            assert_eq!(precoord_guard_mark_done(guard, task) == Status::Ok, may_start);
            precoord_guard_allowed(careless(guard, bytes)?, list);
        }
        Ok(precoord_guard_check_plan(guard, tasks.as_ptr(), tasks.len(), null_mut()))
    }
}

unsafe fn fvs(bytes: &mut Unstructured) -> Result<Status> {
    let vertices = bytes.int_in_range(0..=6)?;
    let mut vertex = || {
        bytes
            .int_in_range(0..=30_u32)
            .map(|at| if at == 30 { u32::MAX } else { at % vertices.max(1) })
    };
    let arcs = (0..2 * vertices)
        .map(|_| Ok(Arc { tail: vertex()?, head: vertex()? }))
        .collect::<Result<Vec<_>>>()?;
    let (blackout, weights) = ([vertex()?, vertex()?], vec![vertex()?; vertices as usize]);
    let mut problem = FvsProblem {
        vertex_count: vertices as usize,
        arcs: arcs.as_ptr(),
        arc_count: arcs.len(),
        blackout: blackout.as_ptr(),
        blackout_count: bytes.int_in_range(0..=2)?,
        weights: if bytes.arbitrary()? { weights.as_ptr() } else { null() },
    };
    let (mut needed, mut set) = (0, vec![0; bytes.int_in_range(0..=6)?]);
    let mut list = VertexList { items: set.as_mut_ptr(), capacity: set.len(), count: 0 };
    // SAFETY: as in `capi`.
    unsafe {
        assert_eq!(precoord_fvs_bytes(problem.vertex_count, arcs.len(), &mut needed), Status::Ok);
        let buffer = Buffer::around(needed, bytes)?;
        let problem = careless(&mut problem, bytes)?;
        Ok(match bytes.int_in_range(0..=2)? {
            0 => precoord_blackout_fvs(buffer.start, buffer.bytes, problem, &mut list),
            effort => precoord_blackout_fvs_search(
                buffer.start,
                buffer.bytes,
                problem,
                effort,
                1,
                &mut list,
            ),
        })
    }
}

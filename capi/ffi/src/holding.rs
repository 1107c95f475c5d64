//! Agents that hold, and agents that take ready tasks.

use precoord::{Budget, Flow, Holding};

use crate::arguments::{array, array_mut, input, optional_output, optional_sink, output};
use crate::calendar::admit_by;
use crate::instance::Header;
use crate::status::run;
use crate::timing::write_by_index;
use crate::{
    Arrival, Batch, Calendar, DeadlineProgress, Goal, Instance, Offer, Status, TaskList, Timing,
    Verdict, WorkingTime,
};

/// How an agent differs from one that keeps a plan, and is free as soon as a task has ended.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Traits {
    /// When one of its tasks has ended, it stays occupied until that task's successor has started.
    /// Each of its tasks has at most one successor, at another agent.
    pub holds: bool,
    /// It commits to no plan, and stands idle only while none of the tasks that its rules allow
    /// next is ready.
    pub takes_ready: bool,
}

const _: () = assert!(size_of::<Traits>() == size_of::<precoord::Traits>());

/// Agents with traits, and the times of their tasks.
///
/// Once an instance has been given one, only the precoord_holding_ functions vouch for its rules,
/// even after a restore. precoord_check is then undecided, rules of the other solvers get no
/// briefs, and the other calls that would promise or admit give PRECOORD_STATUS_HAS_TRAITS.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Plant {
    /// Each agent's traits, at its number.
    pub traits: *const Traits,
    /// Their number.
    pub trait_count: usize,
    /// Its memory needs PRECOORD_HOLDING_BYTES. If time is of no concern, give each task 1.
    pub timing: Timing,
    /// Optional. All that a started task waits for must be listed as finished.
    pub calendar: *const Calendar,
    /// Optional. It needs PRECOORD_WORKING_TIME_BYTES more.
    pub working_time: *const WorkingTime,
    /// Whether the calendar has every task that starts before its agent has the new rules. That is
    /// never so with stations. If not, an admission puts nothing ahead of an old task at an agent
    /// that holds.
    pub is_exact: bool,
}

impl Plant {
    unsafe fn traits(&self) -> Result<&'static [precoord::Traits], Status> {
        unsafe { array(self.traits.cast(), self.trait_count) }
    }

    unsafe fn calendar(&self) -> Result<precoord::Calendar<'static>, Status> {
        unsafe {
            match self.calendar.is_null() {
                true => WorkingTime::calendar(self.working_time),
                false => input(self.calendar)?.converted(&self.timing, self.working_time),
            }
        }
    }

    unsafe fn open(&self, instance: *mut Instance) -> Result<Holding<'static, 'static>, Status> {
        unsafe {
            let (coordination, (durations, memory)) =
                (Header::ready(instance)?, self.timing.parts()?);
            Ok(coordination.holding(self.traits()?, durations, self.calendar()?, memory)?)
        }
    }
}

/// Says exactly whether agents that keep their rules can get stuck from the present state. Stage:
/// ready.
///
/// `budget` limits the search of all states, which is needed only if the wait graph has a cycle.
/// That search is faster with more memory. For a deadlock, `starts` (optional) gets the tasks that
/// start on the way to it, in that order. `circle` (optional) gets tasks that then cannot start,
/// each followed by the task of its agent that stands in its way. That one either holds the agent
/// for the next in the list, or waits for it. Without a deadlock both lists are empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_holding_check(
    instance: *mut Instance,
    plant: *const Plant,
    budget: u64,
    verdict: *mut Verdict,
    starts: *mut TaskList,
    circle: *mut TaskList,
) -> Status {
    run(|| unsafe {
        let (verdict, starts, circle) =
            (output(verdict)?, optional_sink(starts)?, optional_sink(circle)?);
        let mut holding = input(plant)?.open(instance)?;
        let (answer, jam) = match holding.check(Budget(budget)) {
            Flow::Coordinated => (Verdict::Coordinated, None),
            Flow::Undecided => (Verdict::Undecided, None),
            Flow::Stuck(jam) => (Verdict::Deadlock, Some(jam)),
        };
        let hindrances = jam.iter().flat_map(|jam| jam.circle());
        // Both are tried, so that both counts are set.
        let listed = starts.map(|list| list.fill(jam.iter().flat_map(|jam| jam.starts())));
        let tasks = hindrances.flat_map(|hindrance| [hindrance.task, hindrance.obstacle]);
        listed.unwrap_or(Ok(())).and(circle.map_or(Ok(()), |list| list.fill(tasks)))?;
        verdict.write(answer);
        Ok(())
    })
}

/// Replaces the rules: it finds a good schedule, and then frees every rule that the wait graph, the
/// deadline and the due times allow. Stage: ready.
///
/// Within a deadline, an agent that holds gets a fixed order. The call cannot be cut into steps.
/// The goal's effort scales its time, and 0 is the fastest. Use it only before the work begins, or
/// if the calendar has all that has started. `progress` is optional.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_holding_solve(
    instance: *mut Instance,
    plant: *const Plant,
    goal: *const Goal,
    progress: *mut DeadlineProgress,
) -> Status {
    run(|| unsafe {
        let (plant, options) = (input(plant)?, input(goal)?.converted()?);
        let progress = optional_output(progress)?;
        let reached = plant.open(instance)?.solve(options, &|| false)?;
        progress.map(|progress| progress.write(reached.into()));
        Ok(())
    })
}

/// Like precoord_promises, for agents with traits. Stage: ready.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_holding_promises(
    instance: *mut Instance,
    plant: *const Plant,
    promises: *mut u64,
) -> Status {
    run(|| unsafe {
        let plant = input(plant)?;
        let promises = array_mut(promises, plant.timing.count)?;
        write_by_index(plant.open(instance)?.promises()?, promises);
        Ok(())
    })
}

/// Like precoord_admit_within, for agents with traits. Stage: ready.
///
/// The traits include those of the batch's new agents. If the batch cannot be proven safe from the
/// present state, this gives PRECOORD_STATUS_UNDECIDED. If the station of an agent that holds was
/// lost, have a person put its part aside first, since the instance forgets that part.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_holding_admit(
    instance: *mut Instance,
    plant: *const Plant,
    goal: *const Goal,
    batch: *const Batch,
    arrivals: *const Arrival,
    admitted: *mut TaskList,
    offer: *mut Offer,
) -> Status {
    run(|| unsafe {
        let plant = input(plant)?;
        let (traits, times) = (plant.traits()?, (&plant.timing, plant.calendar()?));
        admit_by(
            instance,
            times,
            goal,
            (batch, arrivals),
            (admitted, offer),
            |to, batch, terms, memory| {
                to.admit_holding(traits, batch, terms, plant.is_exact, memory)
            },
        )
    })
}

//! Fresh rules under which the urgent tasks are done as early as can be.

use precoord::{Deadline, Newcomers};

use super::update::Update;
use crate::messages::{Error, Warning};
use crate::rules::{Aim, Method, Present, SolveOptions};
use crate::solution::Solution;
use crate::watch::Watch;

impl Update {
    /// Those that a fresh solution puts first. Given plans have their own order.
    pub(crate) fn to_hurry(&self, options: &SolveOptions) -> Result<Vec<usize>, Error> {
        if let Method::FromPlans(..) = options.method {
            let refusal = "--urgent changes the order, and the plans of --from must stay legal; leave one out";
            return options.urgent.is_empty().then(Vec::new).ok_or_else(|| Error::request(refusal));
        }
        let mut urgent = [self.urgent(&options.urgent)?, self.urgent_before()?].concat();
        urgent.sort_unstable();
        urgent.dedup();
        self.movable(&urgent)
    }

    /// Puts the urgent tasks first in the rules that `solve` finds, but behind those that are `first`. If others are then
    /// late, it solves again, with the promises of the urgent tasks as their due times.
    pub(crate) fn solve_urgently(
        &self,
        options: &SolveOptions,
        present: Present,
        first: &[usize],
        watch: &dyn Watch,
        solve: impl Fn(&SolveOptions, Present) -> Result<Solution, Error>,
    ) -> Result<Solution, Error> {
        let urgent = self.to_hurry(options)?;
        if urgent.is_empty() {
            return solve(options, present);
        }
        match self.solve_with_first(options, present.clone(), [&urgent, first], watch, &solve) {
            // What an earlier round asked for must not stand in the way of the due times for good.
            Err(Error::MissedDeadline(_) | Error::Unproven(_)) if options.urgent.is_empty() => {
                let mut solution = solve(options, present)?;
                let mut promises = solution.rulebook.promises()?;
                promises.retain(|(task, _)| urgent.contains(task));
                let delayed = self.promised.delays(&self.instance, &promises);
                solution
                    .warnings
                    .extend((!delayed.is_empty()).then_some(Warning::Delayed(delayed)));
                Ok(solution)
            }
            outcome => outcome,
        }
    }

    fn solve_with_first(
        &self,
        options: &SolveOptions,
        present: Present,
        [urgent, first]: [&[usize]; 2],
        watch: &dyn Watch,
        solve: impl Fn(&SolveOptions, Present) -> Result<Solution, Error>,
    ) -> Result<Solution, Error> {
        let lenient = SolveOptions { may_be_late: true, ..options.clone() };
        let solve_from = |present: Present| {
            let mut solution = solve(&lenient, present.clone())?;
            solution.rulebook.present = present;
            Ok::<_, Error>(solution)
        };
        let mut solution = solve_from(present)?;
        let deadline = solution.aim.as_ref().and_then(|aim| aim.deadline).unwrap_or(u64::MAX);
        solution.rulebook.hurry(urgent, first, self.is_exact(), watch)?;
        if !solution.rulebook.keeps(deadline)?
            && !matches!(options.method, Method::Dp | Method::DpStar)
        {
            let first_plans = solution.rulebook.schedule(options.search, watch)?.order;
            solution = solve_from(Present { first_plans, ..solution.rulebook.present })?;
            let is_urgent =
                |name: &str| urgent.iter().any(|&task| self.instance.name(task) == name);
            if solution.rulebook.overdue()?.iter().any(|delay| is_urgent(&delay.task)) {
                solution.rulebook.hurry(urgent, first, self.is_exact(), watch)?;
            }
        }
        promise_again(&mut solution, options)?;
        if let Some(Aim { schedule: Some((best, plans)), .. }) = &mut solution.aim {
            *plans = solution.rulebook.schedule(options.search, watch)?;
            *best = plans.makespan.min(*best);
        }
        Ok(Solution { is_minimal: solution.rulebook.pairs().added == 0, ..solution })
    }
}

/// For rules that have changed since the search left them. A deadline that came from slack gives way.
pub(super) fn promise_again(solution: &mut Solution, options: &SolveOptions) -> Result<(), Error> {
    if options.may_be_late {
        solution.rulebook.accept_lateness()?;
    }
    let limit = options.method.deadline().filter(|asked| matches!(asked, Deadline::At(_)));
    let found = solution.rulebook.place(Newcomers::new(&[]), limit.unwrap_or(Deadline::Never))?;
    if !found.is_met() {
        return Err(solution.rulebook.miss(found));
    }
    if let Some(Aim { deadline: Some(deadline), .. }) = &mut solution.aim {
        *deadline = found.latest_finish.max(*deadline);
    }
    Ok(())
}

//! A deadlock as a formula.
//!
//! The solver chooses tasks as entries and exits. Every exit must send to an entry, every entry
//! needs an exit in its agent, and no exit may be ordered before any entry of its agent. Following
//! one exit an agent then closes a cycle that repeats none, and every deadlock is such a choice.

use std::cell::Cell;
use std::collections::HashMap;

use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, lbool};

use super::rulebook::Rulebook;

/// Listing which exits each entry allows makes the solver a hundred times as fast, but takes room
/// for the square of an agent's tasks.
const MOST_TASKS_TO_LIST: usize = 256;
/// About how many steps of a budget one decision of the solver takes as long as.
const STEPS_PER_DECISION: u64 = 1_000;

pub(super) enum Answer {
    NoDeadlock,
    /// Each task waits for the one before, and the first for the last.
    Cycle(Vec<usize>),
    NotYet,
}

#[derive(Default)]
struct DecisionsLeft(Cell<u64>);

impl Callbacks for DecisionsLeft {
    fn stop(&self) -> bool {
        self.0.replace(self.0.get().saturating_sub(1)) == 0
    }
}

pub(super) struct Formula {
    solver: Solver<DecisionsLeft>,
    is_entry: Vec<Lit>,
    is_exit: Vec<Lit>,
    owners: Vec<usize>,
    crossing: Vec<(usize, usize)>,
}

impl Formula {
    pub(super) fn of(rulebook: &Rulebook) -> Self {
        let instance = rulebook.instance();
        let owners: Vec<_> = (0..instance.task_count()).map(|task| instance.owner(task)).collect();
        let crossing = instance
            .precedences()
            .iter()
            .copied()
            .filter(|&(one, other)| owners[one] != owners[other])
            .collect();
        let solver = Solver::new(SolverOpts::default(), DecisionsLeft::default());
        let mut formula =
            Self { solver, is_entry: Vec::new(), is_exit: Vec::new(), owners, crossing };
        formula.is_entry = formula.variables(instance.task_count());
        formula.is_exit = formula.variables(instance.task_count());
        formula.require(formula.is_exit.clone());
        formula.follow_precedences();
        formula.keep_rules(&rulebook.all_rules());
        instance.tasks_by_agent().iter().for_each(|tasks| formula.pass_through(rulebook, tasks));
        formula
    }

    fn variables(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| Lit::new(self.solver.new_var_default(), true)).collect()
    }

    fn require(&mut self, one_of: impl IntoIterator<Item = Lit>) {
        self.solver.add_clause_reuse(&mut Vec::from_iter(one_of));
    }

    fn imply(&mut self, cause: Lit, one_of: impl IntoIterator<Item = Lit>) {
        self.require([!cause].into_iter().chain(one_of));
    }

    /// An exit sends to an entry, and an entry waits for an exit.
    fn follow_precedences(&mut self) {
        let mut receivers = vec![Vec::new(); self.owners.len()];
        let mut senders = receivers.clone();
        for &(before, after) in &self.crossing {
            receivers[before].push(self.is_entry[after]);
            senders[after].push(self.is_exit[before]);
        }
        for (task, (receivers, senders)) in receivers.into_iter().zip(senders).enumerate() {
            self.imply(self.is_exit[task], receivers);
            self.imply(self.is_entry[task], senders);
        }
    }

    /// No exit is ordered before an entry.
    fn keep_rules(&mut self, rules: &[(usize, usize)]) {
        let is_up_to_an_entry = self.variables(self.owners.len());
        for (task, &is_up_to) in is_up_to_an_entry.iter().enumerate() {
            self.imply(self.is_entry[task], [is_up_to]);
        }
        for &(before, after) in rules {
            self.imply(is_up_to_an_entry[after], [is_up_to_an_entry[before]]);
            self.imply(is_up_to_an_entry[after], [!self.is_exit[before]]);
        }
    }

    /// An agent with an entry has an exit, and the other way round.
    fn pass_through(&mut self, rulebook: &Rulebook, tasks: &[usize]) {
        let chosen = |lits: &[Lit], is_wanted: &dyn Fn(usize) -> bool| {
            Vec::from_iter(tasks.iter().filter(|&&task| is_wanted(task)).map(|&task| lits[task]))
        };
        if tasks.len() <= MOST_TASKS_TO_LIST {
            for &task in tasks {
                self.imply(
                    self.is_entry[task],
                    chosen(&self.is_exit, &|exit| !rulebook.is_ordered((exit, task))),
                );
                self.imply(
                    self.is_exit[task],
                    chosen(&self.is_entry, &|entry| !rulebook.is_ordered((task, entry))),
                );
            }
            return;
        }
        let is_passed = self.variables(1)[0];
        for ends in [chosen(&self.is_entry, &|_| true), chosen(&self.is_exit, &|_| true)] {
            ends.iter().for_each(|&end| self.imply(end, [is_passed]));
            self.imply(is_passed, ends);
        }
    }

    /// Goes on for about so many steps of a budget.
    pub(super) fn solve(&mut self, steps: u64) -> Answer {
        self.solver.cb().0.set(steps / STEPS_PER_DECISION);
        match self.solver.solve_limited(&[]) {
            answer if answer == lbool::FALSE => Answer::NoDeadlock,
            answer if answer == lbool::TRUE => Answer::Cycle(self.cycle()),
            _ => Answer::NotYet,
        }
    }

    fn cycle(&self) -> Vec<usize> {
        let holds = |lit: Lit| self.solver.value_lit(lit) == lbool::TRUE;
        let chosen = self
            .crossing
            .iter()
            .filter(|&&(exit, entry)| holds(self.is_exit[exit]) && holds(self.is_entry[entry]));
        let way_out: HashMap<_, _> =
            chosen.clone().map(|&link| (self.owners[link.0], link)).collect();
        let links = std::iter::successors(way_out.values().min(), |&&(_, entry)| {
            way_out.get(&self.owners[entry])
        });
        // After as many links as there are agents to leave, the walk is on its cycle.
        let mut links = links.skip(way_out.len()).peekable();
        let (first, mut cycle) = (links.peek().copied(), Vec::new());
        while let (Some(&(_, entry)), Some(&next)) = (links.next(), links.peek()) {
            cycle.extend([entry, next.0]);
            if Some(next) == first {
                break;
            }
        }
        cycle.dedup();
        cycle
    }
}

#[cfg(test)]
mod tests {
    use precoord::Budget;
    use precoord_oracle::{cases, hold, model};

    use super::*;
    use crate::rules::{Finding, Merged};
    use precoord_read::Instance;

    fn agrees_with_the_library(bytes: &mut arbitrary::Unstructured) -> arbitrary::Result<()> {
        let mut model = cases::round_trips(bytes)?;
        if bytes.ratio(1, 8)? {
            model
                .owner
                .extend((model.owner.len()..).take(MOST_TASKS_TO_LIST).map(|task| (task, 0)));
        }
        let mut instance = Instance::default();
        for (task, owner) in model.owner {
            let agent = instance.add_agent(&owner.to_string());
            instance.add_task(task.to_string(), agent).unwrap();
        }
        for (before, after) in model.precedences {
            instance.add_precedence(before, after).unwrap();
        }
        let mut rulebook = Rulebook::new(instance.clone()).unwrap();
        // Rules that are only just safe, or lack one pair for that.
        rulebook.with_core(|core, _| {
            core.depth_partition();
            core.free_needless_rules(Budget::DEFAULT).unwrap()
        });
        let mut rules = rulebook.all_rules();
        if bytes.arbitrary()? && !rules.is_empty() {
            rules.remove(bytes.choose_index(rules.len())?);
        }
        rulebook.constrain(&rules).unwrap();

        match (Formula::of(&rulebook).solve(u64::MAX), rulebook.check_by_core(Budget::DEFAULT)) {
            (Answer::NoDeadlock, Finding::Coordinated) => {}
            (Answer::Cycle(cycle), Finding::Deadlock { .. }) => {
                let Finding::Deadlock { plans, cycle } = Finding::deadlock(&rulebook, cycle) else {
                    panic!()
                };
                let planned = plans.iter().flat_map(|plan| {
                    model::closure(&model::chain(&Vec::from_iter(
                        plan.iter().copied().filter(|task| cycle.contains(task)),
                    )))
                });
                assert!(model::is_cycle_of(
                    &cycle,
                    &planned.chain(instance.precedences().to_vec()).collect()
                ));
                assert!(matches!(rulebook.merge(&plans.concat()), Ok(Merged::Deadlock(_))));
            }
            _ => panic!("the two disagree on {instance:?} with {rules:?}"),
        }
        Ok(())
    }

    #[test]
    fn the_formula_has_a_model_exactly_if_legal_plans_deadlock() {
        hold(agrees_with_the_library, 400);
    }
}

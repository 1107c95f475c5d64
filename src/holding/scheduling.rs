//! Good chains: first ones, and then better ones by taking a few routes out and fitting each back in.

use super::board::{Board, BoardSpace};
use super::fitting::{Fitting, FittingSpace};
use super::plant::Plant;
use super::rules::Rules;
use super::states::{Found, StateSpace, States};
use super::work::Work;
use crate::error::Error;
use crate::random::{Random, UNIT, cooled};
use crate::storage::{Arena, NONE, Stack, words, workspace};
use crate::time::{NEVER, Outcome, Time};

const MOST_ROUTES: usize = 3;
/// Of tasks that precedences connect, no more are moved together.
const LONGEST_ROUTE: usize = 48;
const WHIM: usize = 12;
const STAGES: u32 = 64;
/// In 256ths of the mean duration.
const HOT: u32 = 100;
const COLD: u32 = 12;
/// A missed due time weighs so many times more than a later finish.
const WEIGHT_OF_LATENESS: Time = 4;
/// For finding an order among joined parts.
const JOINING_WORK: u64 = 200_000_000;

workspace! {
    pub(super) struct SchedulingSpace(agents, tasks) {
        temporary {
            board: BoardSpace(agents, tasks),
            fitting: FittingSpace(tasks),
            /// All tasks, each after those that it waits for in the chains that are being changed.
            current: words(tasks),
            route: stack(tasks),
            /// By task, the route that it is taken out with, or [`NONE`].
            route_of: words(tasks),
            spare: stack(tasks),
        }
    }
}

pub(super) struct Scheduler<'s> {
    pub(super) board: Board<'s>,
    fitting: FittingSpace<'s>,
    current: &'s mut [u32],
    route: Stack<'s>,
    route_of: &'s mut [u32],
    spare: Stack<'s>,
    /// For a search of states.
    rest: Arena<'s>,
    stays_ahead: &'s [u32],
    mean_duration: Time,
    random: Random,
}

fn cost(Outcome { finish, lateness }: Outcome) -> Time {
    finish.saturating_add(lateness.saturating_mul(WEIGHT_OF_LATENESS))
}

impl<'s> Scheduler<'s> {
    pub(super) const fn words(agents: usize, tasks: usize) -> usize {
        SchedulingSpace::words(agents, tasks) + StateSpace::words(agents, tasks) + 2 * tasks
    }

    /// All tasks are loose.
    pub(super) fn new(
        plant: Plant<'s>,
        stays_ahead: &'s [u32],
        seed: u64,
        mut arena: Arena<'s>,
    ) -> Self {
        let SchedulingSpace { board, fitting, current, route, route_of, spare } =
            SchedulingSpace::cut(&mut arena, plant.tasks().agent_count, plant.len());
        let total: Time = (0..plant.len()).map(|task| plant.timed.work(task)).sum();
        let (mean_duration, board) =
            (total / plant.len().max(1) as Time + 1, Board::new(plant, board));
        Self {
            board,
            fitting,
            current,
            route,
            route_of,
            spare,
            rest: arena,
            stays_ahead,
            mean_duration,
            random: Random::new(seed),
        }
    }

    /// Lets the agents work within their rules, each time with the task that can start first. The `loose` tasks
    /// need no agent, and stay so. It fails if the work gets stuck.
    pub(super) fn dispatch(&mut self, rules: &Rules, loose: &[u32]) -> Option<()> {
        let (plant, board) = (self.board.plant, &mut self.board);
        let is_open =
            |board: &Board, task: usize| !plant.has_started(task) && !board.is_timed(task);
        board.load(&[]);
        board.forget(0);
        // By task, how many it still waits for, by rules or precedences.
        let waits = &mut *self.route_of;
        let followers =
            |task| plant.tasks().graph.successors.row(task).chain(rules.later(task).after(task));
        waits.fill(0);
        (0..plant.len())
            .filter(|&task| !plant.has_started(task))
            .flat_map(followers)
            .for_each(|later| waits[later] += 1);
        self.spare.truncate(0);
        (0..plant.len())
            .filter(|&task| is_open(board, task) && waits[task] == 0)
            .for_each(|task| self.spare.push(task));
        (0..plant.len())
            .filter(|&task| plant.has_started(task))
            .try_for_each(|task| board.time(task))?;
        while self.spare.len() > 0 {
            let start = |task: usize| {
                let agent = plant.tasks().owner(task);
                let ready = plant
                    .predecessors(task)
                    .map(|before| board.space.end.get(before) + plant.timed.lag(before, task));
                let mut ready = ready.fold(plant.timed.release(task), Time::max);
                let last = board.before(agent, None).into_iter().chain(plant.occupants(agent));
                for earlier in last.filter(|_| !words::contains(loose, task)) {
                    ready = ready.max(match plant.taker(earlier) {
                        Some(taker) => {
                            board.is_timed(taker).then(|| board.space.start.get(taker))?
                        }
                        None => board.space.end.get(earlier),
                    });
                }
                // A part that is on its way goes first.
                Some((plant.timed.begins(task, ready), plant.held_for(task).next().is_none(), task))
            };
            let (.., task) =
                self.spare.as_slice().iter().filter_map(|&task| start(task as usize)).min()?;
            self.spare.retain(|other| other != task);
            if !words::contains(loose, task) {
                board.insert(task, None);
            }
            board.time(task)?;
            for later in followers(task) {
                waits[later] -= 1;
                (waits[later] == 0 && is_open(board, later)).then(|| self.spare.push(later));
            }
        }
        (board.space.timed.len() == plant.len()).then_some(())
    }

    /// Places the loose tasks: into gaps while the work lasts, and then behind all others. `first` go first, and
    /// as early as they can.
    pub(super) fn complete(&mut self, first: &[u32], work: &mut Work) -> Result<Outcome, Error> {
        let plant = self.board.plant;
        self.board.measure().ok_or(Error::Undecided)?;
        self.order_by_routes();
        for is_first in [true, false] {
            self.route.truncate(0);
            for at in 0..plant.len() {
                let task = self.current[at] as usize;
                let is_last_of_part =
                    plant.taker(task).is_none_or(|taker| !self.board.is_loose(taker));
                if self.board.is_loose(task)
                    && is_last_of_part
                    && (!is_first || words::contains(first, task))
                {
                    self.add_part(task)?;
                    let goes_on = plant
                        .tasks()
                        .graph
                        .successors
                        .row(task)
                        .any(|after| self.board.is_loose(after));
                    if !goes_on || self.route.len() >= LONGEST_ROUTE || plant.taker(task).is_some()
                    {
                        self.place_route(is_first, work)?;
                    }
                }
            }
            self.place_route(is_first, work)?;
        }
        self.board.measure().ok_or(Error::Undecided)
    }

    /// Lists all tasks after their predecessors, those of one route together.
    fn order_by_routes(&mut self) {
        let (plant, sequence) = (self.board.plant, &mut *self.current);
        let (mut listed, open) = (Stack::new(sequence), &mut self.spare);
        self.route_of.fill(NONE);
        open.truncate(0);
        let timed = self.board.space.timed.as_slice().iter().map(|&task| task as usize);
        for last in timed.filter(|&task| plant.tasks().graph.successors.row(task).next().is_none())
        {
            open.push(last);
            while let Some(task) = open.top() {
                match plant.predecessors(task).find(|&before| self.route_of[before] == NONE) {
                    Some(before) => open.push(before),
                    None => {
                        self.route_of[task] = 0;
                        listed.push(task);
                        open.pop();
                    }
                }
            }
        }
    }

    /// Adds a task to the route, after all loose tasks that hold for it or for those. They must be done
    /// without a break, and in an order in which none needs an agent that another holds.
    fn add_part(&mut self, last: usize) -> Result<(), Error> {
        let (plant, from, mut is_joined) = (self.board.plant, self.route.len(), false);
        self.spare.truncate(0);
        self.spare.push(last);
        while let Some(task) = self.spare.pop() {
            self.route.push(task);
            is_joined |= plant.held_for(task).nth(1).is_some();
            plant
                .held_for(task)
                .filter(|&held| self.board.is_loose(held))
                .for_each(|held| self.spare.push(held));
        }
        let part = &mut self.route.as_mut_slice()[from..];
        part.reverse();
        if is_joined && plant.taker(last).is_none() {
            let mut states = States::new(plant, None, part, self.rest.borrow());
            match states.find_complete(&mut Work::new(JOINING_WORK, &|| false)) {
                Found::Here => states.path().for_each(|task| self.spare.push(task)),
                Found::Nowhere if !self.has_placed_parts(from) => {
                    return Err(Error::CannotJoin(plant.tasks().id(last)));
                }
                Found::Nowhere => return Ok(()),
                Found::NotYet => return Err(Error::Undecided),
            }
            words::copy(&mut self.route.as_mut_slice()[from..], self.spare.as_slice());
        }
        plant.taker(last).inspect(|&taker| self.route.push(taker));
        Ok(())
    }

    /// Whether a placed task holds for one of the route, from this place on.
    fn has_placed_parts(&self, from: usize) -> bool {
        let mut held = self.route.as_slice()[from..]
            .iter()
            .flat_map(|&task| self.board.plant.held_for(task as usize));
        held.any(|held| self.board.is_placed(held))
    }

    fn place_route(&mut self, is_urgent: bool, work: &mut Work) -> Result<(), Error> {
        let (plant, route) = (self.board.plant, self.route.as_slice());
        let is_tied = |&task: &u32| {
            let mut neighbours = plant
                .held_for(task as usize)
                .chain(plant.tasks().graph.successors.row(task as usize));
            neighbours.any(|other| !self.board.is_loose(other))
        };
        // Behind all others there is always room for a route that no other task is waiting for.
        let needs_gaps =
            !route.is_empty() && (is_urgent || !work.is_spent() || route.iter().any(is_tied));
        if needs_gaps {
            let outcome = self.board.measure().ok_or(Error::Undecided)?;
            self.board.limit((!is_urgent).then_some(outcome));
            self.fit(NEVER, 0);
            work.spend(core::mem::take(&mut self.board.work));
        }
        for task in self.route.as_slice().iter().map(|&task| task as usize) {
            self.board.is_loose(task).then(|| self.board.insert(task, None));
        }
        self.route.truncate(0);
        Ok(())
    }

    fn fit(&mut self, most: Time, whim: usize) -> Option<()> {
        let Self { board, fitting: space, route, stays_ahead, random, .. } = self;
        let most = most.min(board.plant.timed.workload.cap);
        Fitting { board, space, route: route.as_slice(), stays_ahead, whim, random }
            .fit(most, self.mean_duration / 16 + 1)
    }

    /// Anneals measured chains until they are `good_enough`, and leaves the best in `best`. Only `movable` tasks move.
    pub(super) fn improve(
        &mut self,
        mut outcome: Outcome,
        movable: &[u32],
        good_enough: Time,
        best: &mut [u32],
        work: &mut Work,
    ) -> Outcome {
        let (mut record, all_work) = (outcome, work.left);
        words::copy(self.current, self.board.space.timed.as_slice());
        words::copy(best, self.current);
        while !work.is_spent() && (record.lateness > 0 || record.finish > good_enough) {
            let stage = ((all_work - work.left) / all_work.div_ceil(STAGES.into())) as u32;
            let share = self.random.tolerance(cooled(
                HOT * UNIT,
                COLD * UNIT,
                stage.min(STAGES - 1),
                STAGES,
            ));
            let worst =
                cost(outcome).saturating_add(share.saturating_mul(self.mean_duration) / 256);
            match self.move_routes(movable, worst).filter(|&moved| cost(moved) <= worst) {
                Some(moved) => {
                    outcome = moved;
                    words::copy(self.current, self.board.space.timed.as_slice());
                }
                None => self.board.load(self.current),
            }
            if (outcome.lateness, outcome.finish) < (record.lateness, record.finish) {
                record = outcome;
                words::copy(best, self.current);
            }
            work.spend(core::mem::take(&mut self.board.work) + self.board.plant.len());
        }
        record
    }

    fn move_routes(&mut self, movable: &[u32], worst: Time) -> Option<Outcome> {
        self.route_of.fill(NONE);
        let routes = 1 + self.random.below(MOST_ROUTES);
        (0..routes).for_each(|route| self.take_out(route as u32, movable));
        for route in 0..routes as u32 {
            self.route.truncate(0);
            let (plant, route_of) = (self.board.plant, &*self.route_of);
            let is_on = |task: usize| route_of[task] == route;
            for task in self.current.iter().map(|&task| task as usize) {
                if is_on(task) || route_of[task] == NONE && plant.held_for(task).any(is_on) {
                    self.route.push(task);
                }
            }
            if self.route.len() > 0 {
                let outcome = self.board.measure()?;
                self.board.limit(Some(outcome));
                self.fit(worst - cost(outcome), WHIM)?;
            }
        }
        self.board.measure()
    }

    /// Takes out a task at random, with all or some of those that precedences connect it to.
    fn take_out(&mut self, route: u32, movable: &[u32]) {
        let (plant, len) = (self.board.plant, self.board.plant.len());
        let most = if self.random.below(3) == 0 { 1 + self.random.below(6) } else { LONGEST_ROUTE };
        let (first, open) = (self.random.below(len), &mut self.spare);
        let may_move =
            |board: &Board, task: usize| board.is_placed(task) && words::contains(movable, task);
        open.truncate(0);
        let mut next = (first..len).chain(0..first).find(|&task| may_move(&self.board, task));
        let mut at = 0;
        while let Some(task) = next.filter(|_| open.len() < most) {
            self.board.remove(task);
            self.route_of[task] = route;
            open.push(task);
            next = None;
            while let Some(task) = open.get(at).filter(|_| next.is_none()) {
                let mut neighbours =
                    plant.tasks().graph.successors.row(task).chain(plant.predecessors(task));
                next = neighbours.find(|&other| may_move(&self.board, other));
                at += usize::from(next.is_none());
            }
        }
    }
}

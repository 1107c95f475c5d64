//! Takes a few new tasks out and puts them back elsewhere, again and again: first to finish in time,
//! and then to leave the most pairs free.

use super::Newcomers;
use super::aim::{Aim, Bounds};
use super::board::{Board, BoardSpace};
use super::gaps::{GapSpace, sort_by_key};
use crate::random::{Random, UNIT, cooled};
use crate::solve::SearchOptions;
use crate::storage::{Arena, Stack, words, workspace};
use crate::task_graph::Direction::{Backward, Forward};
use crate::task_graph::Order;
use crate::time::finish::{Finish, Steps};
use crate::time::timed::{Outcome, Timed};
use crate::time::times::{Time, Times};

/// For each unit of effort, each half of the search puts back each new task so often,
const TURNS_PER_EFFORT: u64 = 24;
/// unless that takes more steps than this.
const MOST_WORK_PER_EFFORT: u64 = 3_000_000;
/// If putting back each new task once takes more, they only try the place behind all others.
const MOST_WORK_FOR_ONE_TURN: u64 = 1_000_000_000;
const STAGES: u32 = 16;
const HOT: u32 = 2 * UNIT;
const COLD: u32 = UNIT / 4;
/// So many tasks are taken out together.
const MOST_MOVED_FOR_TIME: usize = 32;
const MOST_MOVED_FOR_FREEDOM: usize = 3;
/// In sixteenths of a free pair: what a task may give up to end earlier by its agent's mean duration.
const HIGHEST_PRICE: usize = 24;

workspace! {
    pub(in crate::time) struct PlacingSpace(tasks, order_words) {
        temporary {
            board: BoardSpace(tasks, order_words),
            current: Order(order_words),
            limit: Times(tasks),
            newcomers: stack(tasks),
            stage: room(GapSpace::words(tasks)),
        }
    }
}

/// The fields are in the order of their weight.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    /// Pairs that put a new task ahead of one that should stay ahead, or hold up an urgent one.
    misplaced: usize,
    urgent_ends: Time,
    /// How far the old tasks are past their limits, then the new ones, and then all past the horizon.
    old_lateness: Time,
    new_lateness: Time,
    overrun: Time,
    of_pairs: u64,
}

pub(super) struct Placing<'p, 'a> {
    board: Board<'p>,
    is_urgent: bool,
    effort: u32,
    /// The best order so far, and the one that is being changed.
    best: (&'p mut Order<'a>, Cost),
    current: (Order<'p>, Cost),
    limits: Bounds<'p>,
    /// By when they can start.
    newcomers: Stack<'p>,
    stage: Arena<'p>,
    random: Random,
}

impl<'p, 'a> Placing<'p, 'a> {
    #[cfg_attr(target_os = "none", inline(never))] // Keeps its copies off the stack of the search.
    pub(super) fn new(
        timed: Timed<'p>,
        order: &'p mut Order<'a>,
        is_new: &[u32],
        Newcomers { is_urgent, behind, .. }: Newcomers,
        SearchOptions { effort, seed, .. }: SearchOptions,
        mut arena: Arena<'p>,
    ) -> Self {
        let PlacingSpace { board, current, limit, newcomers, stage } =
            PlacingSpace::cut(&mut arena, timed.tasks.len(), timed.tasks.used_cells());
        words::copy(board.is_new, is_new);
        board.stays_ahead.fill(0);
        words::copy(board.stays_ahead, timed.workload.dates.started);
        behind.iter().for_each(|id| words::insert(board.stays_ahead, timed.tasks.number(id)));
        let unknown = Cost {
            misplaced: usize::MAX,
            urgent_ends: 0,
            old_lateness: 0,
            new_lateness: 0,
            overrun: 0,
            of_pairs: 0,
        };
        Self {
            board: Board { timed, space: board },
            is_urgent,
            effort,
            best: (order, unknown),
            current: (current, unknown),
            limits: Bounds { by_task: limit, horizon: 0 },
            newcomers,
            stage,
            random: Random::new(seed),
        }
    }

    /// The steps that putting back one task takes.
    fn work_per_task(&self) -> u64 {
        let tasks = self.board.timed.tasks;
        let pairs = (0..tasks.len()).map(|task| tasks.peers(task).len() as u64).sum::<u64>();
        pairs + 20 * (tasks.len() + tasks.graph.arc_count) as u64 + 1
    }

    fn can_afford_a_turn(&self) -> bool {
        self.work_per_task().saturating_mul(self.newcomers.len() as u64) <= MOST_WORK_FOR_ONE_TURN
    }

    /// How many tasks each half of the search may put back.
    fn moves(&self) -> u64 {
        let per_effort = TURNS_PER_EFFORT * self.newcomers.len() as u64;
        u64::from(self.effort) * per_effort.min(MOST_WORK_PER_EFFORT / self.work_per_task())
    }

    /// Seeks places that keep the due times and the deadline, or come nearest.
    pub(super) fn hurry(&mut self, deadline: Time) -> Outcome {
        self.board.load(self.best.0);
        let tasks = 0..self.board.timed.tasks.len();
        tasks.for_each(|task| {
            if self.board.is_new(task) {
                self.board.take_out(task)
            }
        });
        self.relax_limits(deadline);
        let finish = Finish::measure(&self.board.steps(), self.stage.borrow());
        let sequence = finish.sequence.as_slice().iter().map(|&task| task as usize);
        sequence.filter(|&task| self.board.is_new(task)).for_each(|task| self.newcomers.push(task));
        self.begin_at_best();
        self.try_behind_all();
        if self.can_afford_a_turn() {
            self.try_early_places();
        }
        Finish::outcome(&Steps::left(self.board.timed, self.best.0), self.stage.borrow())
    }

    fn try_early_places(&mut self) {
        self.sort_newcomers();
        for aim in [Aim::First, Aim::Early { lateness: 0, overrun: 0, is_playful: false }] {
            self.take_out_all();
            self.try_places(aim, 0);
        }
        let mut moves = self.moves();
        while moves > 0 && !self.is_early_enough() {
            let Cost { new_lateness, overrun, .. } = self.current.1;
            let is_playful = self.random.below(3) == 0;
            let aim = match new_lateness {
                _ if self.is_urgent => Aim::First,
                0 => Aim::Early { lateness: 0, overrun: self.somewhat_less(overrun), is_playful },
                _ => Aim::Early { lateness: self.somewhat_less(new_lateness), overrun, is_playful },
            };
            moves = moves.saturating_sub(self.take_out_some(MOST_MOVED_FOR_TIME));
            self.try_places(aim, 0);
        }
    }

    /// Seeks the most free pairs within the limits, or within what the best order needs.
    pub(super) fn loosen(&mut self, deadline: Time) {
        self.board.load(self.best.0);
        self.relax_limits(deadline);
        self.begin_at_best();
        let count = self.newcomers.len();
        let moves_per_stage = self.moves() / u64::from(STAGES);
        let least_weight = self.board.timed.tasks.weights().least;
        for stage in 0..STAGES {
            let temperature = cooled(HOT, COLD, stage, STAGES) * least_weight;
            let mut moves = moves_per_stage;
            while moves > 0 {
                moves = moves.saturating_sub(self.take_out_some(MOST_MOVED_FOR_FREEDOM));
                let tolerance = self.random.tolerance(temperature) as u64;
                let price = self.random.below(HIGHEST_PRICE + 1) as Time;
                self.try_places(Aim::Free { temperature, price }, tolerance);
            }
        }
        self.begin_at_best();
        for at in (0..count).take(if self.can_afford_a_turn() { count } else { 0 }) {
            self.board.load(&self.current.0);
            self.board.take_out(self.newcomers.at(at));
            self.try_places(Aim::Free { temperature: 0, price: 0 }, 0);
        }
    }

    /// Takes the due times and the deadline as limits, but none earlier than the board has now.
    fn relax_limits(&mut self, deadline: Time) {
        let (timed, finish) =
            (self.board.timed, Finish::measure(&self.board.steps(), self.stage.borrow()));
        self.limits.horizon = deadline;
        for task in 0..timed.tasks.len() {
            self.limits.by_task.set(task, timed.due(task).max(finish.end.get(task)));
            self.limits.horizon = self.limits.horizon.max(finish.end.get(task));
        }
    }

    fn begin_at_best(&mut self) {
        self.board.load(self.best.0);
        self.current.0.copy_from(self.best.0, self.board.timed.tasks);
        self.best.1 = self.cost();
        self.current.1 = self.best.1;
    }

    fn is_early_enough(&self) -> bool {
        let Cost { urgent_ends, old_lateness, new_lateness, overrun, .. } = self.best.1;
        [urgent_ends, old_lateness, new_lateness, overrun] == [0; 4]
    }

    /// Anything from nothing to the time itself, and mostly a little less than that.
    fn somewhat_less(&mut self, time: Time) -> Time {
        time - (time >> self.random.below(8)) * Time::from(self.random.below(4) > 0)
    }

    fn sort_newcomers(&mut self) {
        self.take_out_all();
        let steps = self.board.steps();
        let (finish, list) =
            (Finish::measure(&steps, self.stage.borrow()), self.newcomers.as_mut_slice());
        sort_by_key(list, |task| steps.timed.start(task, finish.end.get(task)));
    }

    fn take_out_all(&mut self) {
        self.board.load(&self.current.0);
        (0..self.newcomers.len()).for_each(|at| self.board.take_out(self.newcomers.at(at)));
    }

    /// Takes out some new tasks that follow each other in time, or along their precedences.
    fn take_out_some(&mut self, most: usize) -> u64 {
        self.board.load(&self.current.0);
        let (count, tasks) = (self.newcomers.len(), self.board.timed.tasks);
        let (first, is_by_route) = (self.random.below(count), self.random.below(2) == 0);
        let (wanted, mut taken) = (1 + self.random.below(count.min(most)), 0);
        for task in (first..count).map(|at| self.newcomers.at(at)) {
            let follows =
                tasks.neighbours(Backward).row(task).any(|before| self.board.is_loose(before));
            if taken == 0 || taken < wanted && (follows || !is_by_route) {
                self.board.take_out(task);
                taken += 1;
            }
        }
        taken as u64
    }

    /// Chains the new tasks behind all old ones. That needs no search, and moves no old promise.
    fn try_behind_all(&mut self) {
        let (tasks, list) = (self.board.timed.tasks, self.newcomers.as_slice());
        let mut successors =
            list.iter().flat_map(|&task| tasks.neighbours(Forward).row(task as usize));
        if !successors.all(|task| self.board.is_new(task)) {
            return;
        }
        self.take_out_all();
        for at in 0..self.newcomers.len() {
            let task = self.newcomers.at(at);
            self.board.put_last(task);
        }
        self.judge(Aim::First, 0);
    }

    /// Puts the loose tasks back one by one, and goes on from there unless it is worse.
    fn try_places(&mut self, aim: Aim, tolerance: u64) {
        for at in 0..self.newcomers.len() {
            let task = self.newcomers.at(at);
            if self.board.is_loose(task)
                && aim
                    .place(
                        &mut self.board,
                        task,
                        &self.limits,
                        &mut self.random,
                        self.stage.borrow(),
                    )
                    .is_none()
            {
                return;
            }
        }
        self.judge(aim, tolerance);
    }

    /// Measures the board, and keeps its order if that is good enough.
    fn judge(&mut self, aim: Aim, tolerance: u64) {
        let (cost, tasks, mut worst) = (self.cost(), self.board.timed.tasks, self.current.1);
        worst.of_pairs =
            if let Aim::Free { .. } = aim { worst.of_pairs + tolerance } else { u64::MAX };
        if cost <= worst {
            self.current.0.copy_from(&self.board.space.order, tasks);
            self.current.1 = cost;
        }
        if cost < self.best.1 {
            self.best.0.copy_from(&self.board.space.order, tasks);
            self.best.1 = cost;
        }
    }

    fn cost(&mut self) -> Cost {
        let (board, tasks) = (&self.board, self.board.timed.tasks);
        let finish = Finish::measure(&board.steps(), self.stage.borrow());
        let of_pairs = tasks.cost_of(&board.space.order);
        let mut cost = Cost {
            misplaced: 0,
            urgent_ends: 0,
            old_lateness: 0,
            new_lateness: 0,
            overrun: 0,
            of_pairs,
        };
        for task in 0..tasks.len() {
            let end = finish.end.get(task);
            cost.overrun = cost.overrun.max(end - self.limits.horizon);
            if !board.is_new(task) {
                cost.old_lateness = cost.old_lateness.max(end - self.limits.by_task.get(task));
                continue;
            }
            cost.new_lateness = cost.new_lateness.max(end - self.limits.by_task.get(task));
            cost.urgent_ends =
                cost.urgent_ends.saturating_add(if self.is_urgent { end } else { 0 });
            let is_misplaced = |&peer: &usize| match board.stays_ahead(peer) {
                true => board.has(task, peer),
                false => self.is_urgent && !board.is_new(peer) && board.has(peer, task),
            };
            cost.misplaced += tasks.peers(task).filter(is_misplaced).count();
        }
        cost
    }
}

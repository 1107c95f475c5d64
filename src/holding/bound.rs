//! A bound on the end of each task, where agents hold or take ready tasks.
//!
//! It is [that of plain agents](crate::time), with one more way to begin a step: when the taker of a task
//! that held the agent starts. Two tasks with takers that are a free pair make it run in a circle.

use super::plant::Plant;
use super::rules::Rules;
use super::waits::{Node, Purpose, WaitGraph, Walk};
use crate::storage::{Arena, words, workspace};
use crate::time::{Duty, NEVER, Outcome, Time, Times, cap_under};

workspace! {
    /// What a cycle leads to is [`NEVER`].
    pub(super) struct Bound(tasks) {
        temporary {
            start: Times(tasks),
            end: Times(tasks),
            /// The reading of its agent's clock at a task's release, less the work that is ordered ahead of it.
            opening: Times(tasks),
            /// The same for when it frees its agent, less its own work too.
            leaving: Times(tasks),
            walk: Walk(tasks),
        }
    }
}

impl<'a> Bound<'a> {
    /// By task number, for rules under which nothing can get stuck.
    pub(super) fn promises(
        plant: Plant,
        rules: &Rules,
        mut arena: Arena<'a>,
    ) -> impl Fn(usize) -> Time + use<'a> {
        let Self { mut start, mut end, mut opening, mut leaving, mut walk } =
            Self::cut(&mut arena, plant.len());
        [&mut start, &mut end, &mut opening, &mut leaving]
            .into_iter()
            .for_each(|times| times.fill(NEVER));
        let (graph, timed) = (WaitGraph { plant, rules, purpose: Purpose::Bound }, plant.timed);
        let reading =
            |task, moment| if moment < NEVER { timed.opening(task, moment) } else { NEVER };
        let work_in =
            |word, tasks| words::ones(word, tasks).map(|task| timed.work(task)).sum::<Time>();
        let ahead = |task| {
            let earlier = rules.earlier(task);
            earlier
                .words()
                .map(|word| work_in(word, earlier.word(task, word) & !plant.started()[word]))
                .sum::<Time>()
        };
        graph.walk(graph.all(), &mut walk, &mut |node| match node {
            Node::Unready(task) => {
                let arrivals =
                    graph.senders(task).map(|sender| end.get(sender) + timed.lag(sender, task));
                opening.set(
                    task,
                    reading(task, arrivals.fold(timed.release(task), Time::max)) - ahead(task),
                );
            }
            Node::Holding(task) => {
                let done = if plant.has_started(task) { 0 } else { ahead(task) + timed.work(task) };
                leaving.set(
                    task,
                    reading(task, plant.taker(task).map_or(0, |taker| start.get(taker))) - done,
                );
            }
            Node::Unstarted(task) if plant.has_started(task) => {
                end.set(task, timed.end(task, timed.release(task)))
            }
            Node::Unstarted(task) => {
                let (mut from, mut busy) = (-NEVER, 0);
                for word in rules.later(task).words() {
                    let [before, awaited, holders] = graph.obstacles(task, word);
                    from = words::ones(word, awaited)
                        .map(|other| opening.get(other))
                        .fold(from, Time::max);
                    from = words::ones(word, holders)
                        .map(|other| leaving.get(other))
                        .fold(from, Time::max);
                    busy += work_in(word, before);
                }
                start.set(task, timed.start_at(task, from + busy - timed.work(task)).min(NEVER));
                end.set(task, timed.end_at(task, from + busy).min(NEVER));
            }
        });
        let duty = |agent| match plant.takes_ready(agent) {
            _ if plant.occupants(agent).next().is_some() => Duty::Blocked,
            true => Duty::AnyReady,
            false => Duty::AllReady,
        };
        let cap = cap_under(timed, rules.order(), &duty);
        move |task| end.get(task).min(cap)
    }

    pub(super) fn outcome(plant: Plant, rules: &Rules, arena: Arena<'a>) -> Outcome {
        plant.timed.outcome(&Self::promises(plant, rules, arena))
    }
}

#[cfg(test)]
mod tests {
    use crate::Calendar;
    use crate::testing::{Case, Vec};

    #[test]
    fn a_task_waits_until_the_part_before_it_has_been_taken() {
        let promises = |traits| {
            let mut case = Case::new(&["abc", "AB"], "aA bB").constrained("abc AB");
            let mut holding = case.holding(traits, &[1, 1, 1, 5, 5], Calendar::default()).unwrap();
            Vec::from_iter(holding.promises().unwrap().map(|(_, time)| time))
        };
        assert_eq!(promises("- -"), [1, 2, 3, 6, 11]);
        assert_eq!(promises("h -"), [1, 2, 7, 6, 11]);
    }
}

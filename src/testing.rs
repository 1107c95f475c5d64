//! Small inputs for the tests that stand beside the code. Their memory is dirty, and is leaked.

pub(crate) use std::vec::Vec;

use crate::fvs::{Kernel, KernelSpace};
use crate::graph::Adjacency;
use crate::order::{AgentOrder, Block};
use crate::storage::{Arena, words, words_for_bits};
use crate::task_graph::Ordered;
use crate::{
    AgentId, Calendar, Coordination, DeadlineSearch, Error, Holding, Limits, Pair, TaskGraph,
    TaskId, Timing, Traits,
};

pub(crate) type Arcs = [(usize, usize)];

pub(crate) fn dirty(words: usize) -> &'static mut [u32] {
    std::vec![u32::MAX; words].leak()
}

/// Room for any workspace of a small test.
pub(crate) fn arena() -> Arena<'static> {
    Arena::new(dirty(20_000))
}

/// The members of a set that are below `end`.
pub(crate) fn members(set: &[u32], end: usize) -> Vec<usize> {
    (0..end).filter(|&member| words::contains(set, member)).collect()
}

pub(crate) fn adjacency(vertices: usize, arcs: &Arcs) -> Adjacency<'static> {
    let mut graph = Adjacency::cut(&mut arena(), vertices, arcs.len());
    graph.clear();
    graph.len = vertices;
    graph.set_arcs(arcs.iter().copied());
    graph
}

pub(crate) fn kernel(weights: &[u32], arcs: &Arcs) -> Kernel<'static> {
    let space = KernelSpace::cut(&mut arena(), weights.len(), arcs.len());
    let taken = &mut arena().take_flags(weights.len())[..weights.len()];
    let mut kernel = Kernel::new(space, taken);
    kernel.graph.weight.copy_from_slice(weights);
    arcs.iter().for_each(|&(tail, head)| kernel.add_arc(tail, head));
    kernel
}

pub(crate) fn taken(kernel: &Kernel) -> Vec<usize> {
    kernel.taken.iter_ones().collect()
}

/// Exactly these pairs, on the tasks `first..end`.
pub(crate) fn order(first: usize, end: usize, pairs: &Arcs) -> AgentOrder<&'static mut [u32]> {
    let cells = std::vec![0; end * words_for_bits(end)].leak();
    let mut order = AgentOrder { cells, block: Block::new(first..end, 0) };
    pairs.iter().for_each(|&(before, after)| order.set(before, after));
    order
}

/// An instance whose tasks have the names that tests know them by. Each string is an agent, and
/// each of its letters a task.
pub(crate) struct Case {
    pub(crate) coordination: Coordination<'static>,
    names: Vec<char>,
}

impl Case {
    /// `routes` are words in which each task waits for the one before, as in "ab cde".
    pub(crate) fn new(agents: &[&str], routes: &str) -> Self {
        let limits = Limits::CONTROLLER;
        let mut graph = TaskGraph::new(limits, dirty(limits.words())).unwrap();
        for tasks in agents {
            let agent = graph.add_agent().unwrap();
            tasks.chars().for_each(|_| _ = graph.add_task(agent).unwrap());
        }
        let names: Vec<_> = agents.concat().chars().collect();
        graph.add_precedences(&pairs(&graph, &names, routes)).unwrap();
        Self { coordination: Coordination::new(graph), names }
    }

    pub(crate) fn pairs(&self, chains: &str) -> Vec<Pair> {
        pairs(&self.coordination.graph, &self.names, chains)
    }

    pub(crate) fn ids(&self, names: &str) -> Vec<TaskId> {
        names.chars().map(|name| self.coordination.graph.tasks.id(self.number(name))).collect()
    }

    /// The durations are in the order of the names.
    pub(crate) fn timing(&mut self, durations: &[u64]) -> Timing<'_, 'static> {
        self.coordination
            .timing(durations, dirty(DeadlineSearch::words(Limits::CONTROLLER)))
            .unwrap()
    }

    pub(crate) fn timing_by(
        &mut self,
        durations: &[u64],
        calendar: Calendar,
    ) -> Timing<'_, 'static> {
        self.coordination.timing_by(durations, calendar, dirty(20_000)).unwrap()
    }

    /// Each word of `traits` is an agent's, with `h` if it holds and `r` if it takes ready tasks.
    pub(crate) fn holding(
        &mut self,
        traits: &str,
        durations: &[u64],
        calendar: Calendar,
    ) -> Result<Holding<'_, 'static>, Error> {
        let of = |word: &str| Traits { holds: word.contains('h'), takes_ready: word.contains('r') };
        let traits = Vec::from_iter(traits.split(' ').map(of));
        self.coordination.holding(&traits, durations, calendar, dirty(20_000))
    }

    /// Whether the wait graph proves the rules before the work begins.
    pub(crate) fn is_proven(&mut self, traits: &str) -> bool {
        self.holding(traits, &[1; 16], Calendar::default()).unwrap().is_proven()
    }

    /// They are in the order of the names too.
    pub(crate) fn promises(&mut self, durations: &[u64], calendar: Calendar) -> Vec<u64> {
        let mut promises = Vec::from_iter(self.timing_by(durations, calendar).promises().unwrap());
        promises.sort_by_key(|(task, _)| task.index());
        promises.into_iter().map(|(_, time)| time).collect()
    }

    pub(crate) fn constrained(mut self, chains: &str) -> Self {
        self.coordination.set_constraints(&self.pairs(chains)).unwrap();
        self
    }

    pub(crate) fn graph(&mut self) -> &mut TaskGraph<'static> {
        &mut self.coordination.graph
    }

    pub(crate) fn local(&self) -> Ordered<'_> {
        let graph = &self.coordination.graph;
        Ordered { tasks: &graph.tasks, order: &graph.orders.local }
    }

    pub(crate) fn number(&self, name: char) -> usize {
        let slot = self.names.iter().position(|&known| known == name).unwrap();
        self.coordination.graph.tasks.in_slot(slot).unwrap()
    }

    /// The names of some task numbers.
    pub(crate) fn spell(&self, tasks: impl IntoIterator<Item = usize>) -> std::string::String {
        tasks.into_iter().map(|task| self.names[self.coordination.graph.tasks.slot(task)]).collect()
    }

    /// All rules, sorted, as in "ab cd".
    pub(crate) fn rules(&self) -> std::string::String {
        let agents = (0..self.coordination.graph.agent_count() as u32).map(AgentId);
        let rules = agents.flat_map(|agent| self.coordination.rules(agent).unwrap());
        let spell = |rule: Pair| [rule.before, rule.after].map(|task| self.names[task.index()]);
        let mut rules: Vec<_> =
            rules.map(|rule| std::string::String::from_iter(spell(rule))).collect();
        rules.sort();
        rules.join(" ")
    }
}

fn pairs(graph: &TaskGraph, names: &[char], chains: &str) -> Vec<Pair> {
    let id = |name| graph.task_at(names.iter().position(|&known| known == name).unwrap()).unwrap();
    let links = chains.split(' ').flat_map(|chain| chain.chars().zip(chain.chars().skip(1)));
    links.map(|(before, after)| Pair::new(id(before), id(after))).collect()
}

/// Ann goes from `a` at the ward to `A` at the lab, and Bob from `b` at the lab to `B` at the ward.
pub(crate) fn two_patients() -> Case {
    Case::new(&["aB", "bA"], "aA bB")
}

/// Coordinated, although a cycle of steps passes the first agent twice.
pub(crate) fn two_round_trips() -> Case {
    Case::new(&["acxz", "b", "y"], "abc xyz")
}

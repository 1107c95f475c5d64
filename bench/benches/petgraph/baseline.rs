//! The same jobs on petgraph's `DiGraph`. This code is ours: petgraph has no depth, no inherited
//! orders and no DP*.

use std::collections::BTreeMap;

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// Each node holds its agent.
pub(crate) type Tasks = DiGraph<usize, ()>;

/// Kahn's algorithm. It allocates only on its first run.
#[derive(Default)]
pub(crate) struct Kahn {
    waits: Vec<u32>,
    pub(crate) order: Vec<NodeIndex>,
    pub(crate) depth: Vec<u32>,
}

impl Kahn {
    /// Whether there is no cycle. `on_arc` sees each arc after all arcs into its tail.
    fn sort(&mut self, tasks: &Tasks, mut on_arc: impl FnMut(usize, usize)) -> bool {
        self.waits.clear();
        self.waits.resize(tasks.node_count(), 0);
        tasks.raw_edges().iter().for_each(|arc| self.waits[arc.target().index()] += 1);
        self.order.clear();
        self.order.extend(tasks.node_indices().filter(|task| self.waits[task.index()] == 0));
        let mut done = 0;
        while let Some(&task) = self.order.get(done) {
            for next in tasks.neighbors(task) {
                on_arc(task.index(), next.index());
                self.waits[next.index()] -= 1;
                if self.waits[next.index()] == 0 {
                    self.order.push(next);
                }
            }
            done += 1;
        }
        done == tasks.node_count()
    }

    pub(crate) fn is_acyclic(&mut self, tasks: &Tasks) -> bool {
        self.sort(tasks, |_, _| ())
    }

    pub(crate) fn measure_depths(&mut self, tasks: &Tasks) -> bool {
        let mut depth = std::mem::take(&mut self.depth);
        depth.clear();
        depth.resize(tasks.node_count(), 0);
        let is_acyclic =
            self.sort(tasks, |tail, head| depth[head] = depth[head].max(depth[tail] + 1));
        self.depth = depth;
        is_acyclic
    }
}

/// The inherited orders in two ways, each the faster one on some instances. Both reuse their buffers,
/// and only count the pairs.
pub(crate) struct Inherited {
    words: usize,
    /// For each agent, the set of its tasks.
    peers: Vec<u64>,
    /// For each task, the set of those that it leads to.
    reach: Vec<u64>,
    seen_from: Vec<NodeIndex>,
    pending: Vec<NodeIndex>,
}

impl Inherited {
    pub(crate) fn new(tasks: &Tasks, agents: usize) -> Self {
        let (len, words) = (tasks.node_count(), tasks.node_count().div_ceil(64));
        let mut peers = vec![0; agents * words];
        for (task, agent) in tasks.node_weights().enumerate() {
            peers[agent * words + task / 64] |= 1 << (task % 64);
        }
        let (reach, seen_from) = (vec![0; len * words], vec![NodeIndex::end(); len]);
        Self { words, peers, reach, seen_from, pending: Vec::new() }
    }

    pub(crate) fn by_closure(&mut self, tasks: &Tasks, order: &[NodeIndex]) -> u64 {
        let (words, mut pairs) = (self.words, 0);
        let row = |index: usize| index * words..(index + 1) * words;
        self.reach.fill(0);
        for &task in order.iter().rev() {
            for next in tasks.neighbors(task).map(NodeIndex::index) {
                let [own, onward] =
                    self.reach.get_disjoint_mut([row(task.index()), row(next)]).unwrap();
                own.iter_mut().zip(onward).for_each(|(own, onward)| *own |= *onward);
                own[next / 64] |= 1 << (next % 64);
            }
            let sets = self.reach[row(task.index())].iter().zip(&self.peers[row(tasks[task])]);
            pairs +=
                sets.map(|(reached, peers)| u64::from((reached & peers).count_ones())).sum::<u64>();
        }
        pairs
    }

    pub(crate) fn by_walks(&mut self, tasks: &Tasks) -> u64 {
        let mut pairs = 0;
        self.seen_from.fill(NodeIndex::end());
        for start in tasks.node_indices() {
            self.pending.push(start);
            while let Some(task) = self.pending.pop() {
                for next in tasks.neighbors(task) {
                    if std::mem::replace(&mut self.seen_from[next.index()], start) != start {
                        pairs += u64::from(tasks[next] == tasks[start]);
                        self.pending.push(next);
                    }
                }
            }
        }
        pairs
    }
}

/// Algorithm 1 with chained levels: while there is a cycle, split the unsplit agent on one that has
/// the largest in-degree × out-degree. Returns the levels of the agents that it split.
pub(crate) fn dp_star(tasks: &Tasks, depth: &[u32], agents: usize) -> Vec<Vec<Vec<NodeIndex>>> {
    let mut levels = vec![BTreeMap::<u32, Vec<NodeIndex>>::new(); agents];
    tasks
        .node_indices()
        .for_each(|task| levels[tasks[task]].entry(depth[task.index()]).or_default().push(task));
    let mut vertex_of: Vec<_> = tasks.node_weights().map(|&agent| agent as u32).collect();
    let (mut vertices, mut chains, mut split) = (agents, Vec::new(), Vec::new());
    loop {
        let crossing = tasks
            .raw_edges()
            .iter()
            .map(|arc| (vertex_of[arc.source().index()], vertex_of[arc.target().index()]));
        let mut arcs: Vec<_> =
            crossing.filter(|(tail, head)| tail != head).chain(chains.iter().copied()).collect();
        arcs.sort_unstable();
        arcs.dedup();
        let graph = DiGraph::<(), ()>::from_edges(arcs);
        let on_cycles =
            tarjan_scc(&graph).into_iter().filter(|component| component.len() > 1).flatten();
        let paths = |&vertex: &NodeIndex| {
            graph.neighbors_directed(vertex, Incoming).count()
                * graph.neighbors_directed(vertex, Outgoing).count()
        };
        let candidates = on_cycles
            .filter(|vertex| levels.get(vertex.index()).is_some_and(|levels| levels.len() > 1));
        let Some(agent) = candidates.max_by_key(paths) else { return split };

        let own: Vec<_> = std::mem::take(&mut levels[agent.index()]).into_values().collect();
        for (at, level) in own.iter().enumerate() {
            level.iter().for_each(|task| vertex_of[task.index()] = vertices as u32);
            chains.extend((at > 0).then_some((vertices as u32 - 1, vertices as u32)));
            vertices += 1;
        }
        split.push(own);
    }
}

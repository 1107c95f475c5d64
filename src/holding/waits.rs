//! The wait graph. If it has no cycle, no agents can get stuck.
//!
//! A task that has not started may wait for each task that its agent may stand idle for, and for each that
//! may hold its agent. A task that holds waits for all that its taker does, but not for itself.

use super::plant::Plant;
use super::rules::Rules;
use crate::storage::{Stack, words, words_for_bits, workspace};

/// What may be so of a task.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Node {
    Unstarted(usize),
    /// Its agent stands idle, since one of its predecessors has not ended.
    Unready(usize),
    /// It has ended, and its taker has not started.
    Holding(usize),
}

/// What the graph is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// A running task counts as unstarted too, since it may be given up.
    Proof,
    /// A task holds until its taker starts, and lags are links. A cycle only leaves the time open.
    Bound,
}

workspace! {
    /// Each set has a part for each kind of node.
    pub(super) struct Walk(tasks) {
        temporary {
            entered: words(3 * words_for_bits(tasks)),
            left: words(3 * words_for_bits(tasks)),
            path: stack(3 * tasks),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct WaitGraph<'g, 'r, 'a> {
    pub(super) plant: Plant<'g>,
    pub(super) rules: &'g Rules<'r, 'a>,
    pub(super) purpose: Purpose,
}

impl WaitGraph<'_, '_, '_> {
    fn stride(self) -> usize {
        words_for_bits(self.plant.len())
    }

    fn number(self, node: Node) -> usize {
        match node {
            Node::Unstarted(task) => task,
            Node::Unready(task) => 32 * self.stride() + task,
            Node::Holding(task) => 64 * self.stride() + task,
        }
    }

    fn node(self, number: usize) -> Node {
        let part = 32 * self.stride();
        match number {
            _ if number < part => Node::Unstarted(number),
            _ if number < 2 * part => Node::Unready(number - part),
            _ => Node::Holding(number - 2 * part),
        }
    }

    fn gone(&self) -> &[u32] {
        if self.purpose == Purpose::Proof {
            self.plant.standing.is_finished
        } else {
            self.plant.started()
        }
    }

    /// A word each of the tasks that may run before a task or be it, of those for which its agent may stand
    /// idle meanwhile, and of those that may hold its agent.
    pub(super) fn obstacles(self, task: usize, word: usize) -> [u32; 3] {
        let (later, gone) = (self.rules.later(task), self.gone()[word]);
        let not_after = later.own_word(word) & !later.word(task, word);
        let awaited = match self.plant.takes_ready(self.plant.tasks().owner(task)) {
            true => self.rules.earlier(task).word_from(task, word),
            false => not_after,
        };
        let started = later.own_word(word) & self.plant.started()[word];
        let others = !if task / 32 == word { words::bit(task) } else { 0 };
        [
            not_after & !gone,
            awaited & !gone,
            (not_after | started) & others & self.plant.standing.has_taker[word],
        ]
    }

    /// The predecessors that a task's own order does not take care of.
    pub(super) fn senders(self, task: usize) -> impl Iterator<Item = usize> {
        let plant = self.plant;
        plant.predecessors(task).filter(move |&sender| match self.purpose {
            Purpose::Proof => {
                plant.tasks().is_crossing(sender, task) && !words::contains(self.gone(), sender)
            }
            Purpose::Bound => plant.timed.is_link(sender, task) || plant.has_started(sender),
        })
    }

    /// A node that this one leads to, and that is not in a set.
    fn next(self, node: Node, skipped: &[u32]) -> Option<Node> {
        let is_open = |node: &Node| !words::contains(skipped, self.number(*node));
        let (task, held) = match node {
            Node::Unstarted(task) if words::contains(self.gone(), task) => return None,
            Node::Unstarted(task) => (task, None),
            Node::Unready(task) => return self.senders(task).map(Node::Unstarted).find(is_open),
            Node::Holding(held) if self.purpose == Purpose::Bound => {
                return self.plant.taker(held).map(Node::Unstarted).filter(is_open);
            }
            Node::Holding(held) => (self.plant.taker(held)?, Some(held)),
        };
        for word in self.rules.later(task).words() {
            let [_, awaited, holders] = self.obstacles(task, word);
            let itself = if held.is_some() && task / 32 == word { words::bit(task) } else { 0 };
            let unready = words::ones(word, awaited & !itself & !skipped[self.stride() + word])
                .map(Node::Unready);
            let holding =
                words::ones(word, holders & !skipped[2 * self.stride() + word]).map(Node::Holding);
            if let Some(next) = unready.chain(holding).next() {
                return Some(next);
            }
        }
        let others = self.senders(task).filter(|&sender| held.is_some_and(|held| sender != held));
        others.map(Node::Unstarted).find(is_open)
    }

    /// Visits all that the roots lead to, each node after those that it leads to. For a proof it stops at a
    /// cycle, and gives the node at which that closes. It also gives the number of nodes that it entered.
    pub(super) fn walk(
        self,
        roots: impl Iterator<Item = Node>,
        walk: &mut Walk,
        visit: &mut dyn FnMut(Node),
    ) -> (Option<Node>, usize) {
        let (Walk { entered, left, path }, mut count) = (walk, 0);
        entered.fill(0);
        left.fill(0);
        path.truncate(0);
        for root in roots {
            let mut next = Some(root).filter(|&root| !words::contains(entered, self.number(root)));
            loop {
                if let Some(node) = next {
                    if words::contains(entered, self.number(node)) {
                        return (next, count);
                    }
                    words::insert(entered, self.number(node));
                    path.push(self.number(node));
                    count += 1;
                } else if let Some(number) = path.pop() {
                    words::insert(left, number);
                    visit(self.node(number));
                }
                let Some(top) = path.top() else { break };
                next = self.next(
                    self.node(top),
                    if self.purpose == Purpose::Proof { left } else { entered },
                );
            }
        }
        (None, count)
    }

    /// Every cycle passes one of these.
    pub(super) fn all(self) -> impl Iterator<Item = Node> {
        let holding = (0..self.plant.len()).filter(move |&task| self.plant.taker(task).is_some());
        (0..self.plant.len()).map(Node::Unstarted).chain(holding.map(Node::Holding))
    }

    pub(super) fn has_cycle(self, walk: &mut Walk) -> bool {
        self.walk(self.all(), walk, &mut |_| ()).0.is_some()
    }

    /// Along a cycle that a walk has just found: each task, with another of its agent that it may wait for.
    pub(super) fn steps(self, closing: Node, path: &Walk) -> impl Iterator<Item = (usize, usize)> {
        let path: &Stack = &path.path;
        let nodes = (0..path.len())
            .map(move |at| self.node(path.at(at)))
            .skip_while(move |&node| node != closing);
        nodes.clone().zip(nodes.skip(1).chain([closing])).filter_map(move |step| match step {
            (Node::Unstarted(task), Node::Unready(other) | Node::Holding(other)) => {
                Some((task, other))
            }
            (Node::Holding(held), Node::Unready(other) | Node::Holding(other)) => {
                Some((self.plant.taker(held)?, other))
            }
            _ => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::Calendar;
    use crate::testing::{Case, two_patients};

    #[test]
    fn two_beds_cannot_swap_unless_one_patient_goes_first() {
        assert!(two_patients().is_proven("r r"));
        assert!(!two_patients().is_proven("hr hr"));
        assert!(!two_patients().constrained("aB bA").is_proven("hr hr"));
        assert!(two_patients().constrained("aB Ab").is_proven("hr hr"));
    }

    #[test]
    fn a_line_needs_no_rule_unless_its_end_keeps_a_plan() {
        let line = || Case::new(&["ab", "AB"], "aA bB");
        assert!(line().is_proven("hr hr"));
        assert!(!line().is_proven("hr h"));
    }

    #[test]
    fn one_more_rule_can_make_ready_agents_unsafe() {
        assert!(!Case::new(&["ab", "AB"], "aA bB").constrained("BA").is_proven("hr r"));
    }

    #[test]
    fn a_finished_task_holds_whatever_the_rules_say() {
        let mut case = two_patients().constrained("aB Ab");
        let finished = case.ids("ab");
        let calendar = Calendar::default().with_finished(&finished);
        assert!(!case.holding("hr hr", &[1; 4], calendar).unwrap().is_proven());
    }
}

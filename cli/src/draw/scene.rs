//! What a picture shows, whatever its layout and format.

use std::collections::{BTreeMap, HashSet};

use anyhow::Result;
use precoord::{Budget, Digraph};

use crate::confirm::{Finding, links};
use crate::loaded::{Loaded, lend};
use crate::text::{counted, shown};

/// Kinds of arrow. Each has its own dash and head, so that colour is never the only difference.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Stroke {
    Precedence,
    Rule,
    /// A precedence on the deadlock's cycle.
    Wait,
    /// An order that an agent may choose, on the deadlock's cycle.
    Plan,
}

impl Stroke {
    pub(super) const ALL: [Self; 4] = [Self::Precedence, Self::Rule, Self::Wait, Self::Plan];

    pub(super) fn colour(self) -> &'static str {
        match self {
            Self::Precedence => "#4a5560",
            Self::Rule => "#0b6bcb",
            Self::Wait | Self::Plan => "#d1242f",
        }
    }

    pub(super) fn meaning(self) -> &'static str {
        match self {
            Self::Precedence => "precedence",
            Self::Rule => "added rule",
            Self::Wait => "deadlock: precedence",
            Self::Plan => "deadlock: the agent's own plan",
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Arrow {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) stroke: Stroke,
}

pub(super) struct Node {
    pub(super) label: String,
    pub(super) lane: usize,
    pub(super) is_stuck: bool,
}

/// What a picture shows, whatever its format. All its text is printable.
pub struct Scene {
    pub(super) title: String,
    /// Empty for the agent dependency graph.
    pub(super) lanes: Vec<String>,
    pub(super) nodes: Vec<Node>,
    pub(super) arrows: Vec<Arrow>,
}

impl Scene {
    pub fn of_tasks(loaded: &mut Loaded) -> Self {
        let (instance, finding) = (loaded.instance, Finding::of(loaded, Budget::DEFAULT));
        let mut strokes: BTreeMap<_, _> =
            instance.precedences.iter().map(|&pair| (pair, Stroke::Precedence)).collect();
        let rules = (0..instance.agents.len()).flat_map(|agent| loaded.constraints(agent));
        strokes.extend(rules.map(|pair| (pair, Stroke::Rule)));
        for (from, to) in links(finding.cycle()) {
            let stroke = if instance.owner(from) == instance.owner(to) {
                Stroke::Plan
            } else {
                Stroke::Wait
            };
            strokes.insert((from, to), stroke);
        }
        let tasks = instance.tasks.iter().map(|(name, &agent)| (name, agent));
        let mut scene = Self::new(title(loaded, &finding), tasks, finding.cycle(), strokes);
        scene.lanes = instance.agents.iter().map(|name| shown(name).into()).collect();
        scene
    }

    pub fn of_agents(loaded: &mut Loaded) -> Result<Self> {
        let (instance, finding) = (loaded.instance, Finding::of(loaded, Budget::DEFAULT));
        let mut memory = lend(Digraph::words(instance.agents.len(), instance.precedences.len()))?;
        let graph = loaded.coordination.agent_graph(&mut memory)?;
        let arcs =
            graph.arcs().map(|[from, to]| ((from as usize, to as usize), Stroke::Precedence));
        let mut strokes: BTreeMap<_, _> = arcs.collect();
        let stuck: Vec<_> = finding.cycle().iter().map(|&task| instance.owner(task)).collect();
        strokes
            .extend(links(&stuck).filter(|(from, to)| from != to).map(|arc| (arc, Stroke::Wait)));
        Ok(Self::new(
            title(loaded, &finding),
            instance.agents.iter().map(|name| (name, 0)),
            &stuck,
            strokes,
        ))
    }

    fn new<'a>(
        title: String,
        nodes: impl Iterator<Item = (&'a String, usize)>,
        stuck: &[usize],
        strokes: BTreeMap<(usize, usize), Stroke>,
    ) -> Self {
        let stuck: HashSet<_> = stuck.iter().collect();
        let node = |(at, (name, lane)): (usize, (&String, _))| Node {
            label: shown(name).into(),
            lane,
            is_stuck: stuck.contains(&at),
        };
        let mut arrows: Vec<_> =
            strokes.into_iter().map(|((from, to), stroke)| Arrow { from, to, stroke }).collect();
        // The deadlock is drawn last, on top.
        arrows.sort_by_key(|arrow| arrow.stroke);
        Self { title, lanes: Vec::new(), nodes: nodes.enumerate().map(node).collect(), arrows }
    }

    pub(super) fn strokes(&self) -> impl Iterator<Item = Stroke> {
        Stroke::ALL
            .into_iter()
            .filter(|&stroke| self.arrows.iter().any(|arrow| arrow.stroke == stroke))
    }
}

fn title(loaded: &Loaded, finding: &Finding) -> String {
    let pairs = loaded.coordination.pairs();
    match finding {
        Finding::Deadlock { .. } => "Deadlock possible".into(),
        Finding::Undecided => "Undecided".into(),
        Finding::Coordinated if pairs.added == 0 => "Coordinated without added rules".into(),
        Finding::Coordinated => {
            format!(
                "Coordinated: {} of {} left free",
                pairs.free,
                counted(pairs.added + pairs.free, "open pair")
            )
        }
    }
}

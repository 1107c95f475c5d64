//! What a picture shows, whatever its layout and format.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use precoord::Budget;
use precoord_export::crossings;
use precoord_host::{Finding, Rulebook};
use precoord_read::shared::{counted, shown};

use super::tints;
use crate::links::{is_handover, lane_of, lanes, links};
use crate::watch::Terminal;

/// Kinds of arrow. Each has its own dash and head, so that colour is never the only difference.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Stroke {
    Precedence,
    /// An order that follows from precedences which the picture leaves out.
    Inherited,
    Rule,
    /// A precedence on the deadlock's cycle.
    Wait,
    /// An order that an agent may choose, on the deadlock's cycle.
    Plan,
    /// From a task that holds its agent to one that needs it, on the deadlock's cycle.
    Occupies,
}

impl Stroke {
    pub(super) const ALL: [Self; 6] =
        [Self::Precedence, Self::Inherited, Self::Rule, Self::Wait, Self::Plan, Self::Occupies];

    /// Whether it shows one way in which things may go, and not what must be.
    pub(super) fn is_by_chance(self) -> bool {
        matches!(self, Self::Plan | Self::Occupies)
    }

    pub(super) fn colour(self) -> &'static str {
        match self {
            Self::Precedence => "#6e7781",
            Self::Inherited => "#24292f",
            Self::Rule => "#0b6bcb",
            Self::Wait | Self::Plan | Self::Occupies => "#d1242f",
        }
    }

    /// Whether it is an order that the agent is told to keep.
    pub(super) fn is_rule(self) -> bool {
        matches!(self, Self::Inherited | Self::Rule)
    }

    pub(super) fn meaning(self) -> &'static str {
        match self {
            Self::Precedence => "precedence",
            Self::Inherited => "by way of other agents",
            Self::Rule => "added rule",
            Self::Wait => "deadlock: precedence",
            Self::Plan => "deadlock: the agent's own plan",
            Self::Occupies => "deadlock: holds the agent",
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
    pub(super) name: String,
    /// Empty if there is none.
    pub(super) label: String,
    pub(super) lane: usize,
    pub(super) tint: Option<&'static str>,
    pub(super) is_stuck: bool,
}

/// What a picture shows, whatever its format. All its text is printable.
pub(crate) struct Scene {
    pub(super) title: String,
    /// Empty for the agent dependency graph.
    pub(super) lanes: Vec<String>,
    pub(super) nodes: Vec<Node>,
    pub(super) arrows: Vec<Arrow>,
}

impl Scene {
    pub(crate) fn of_tasks(rulebook: &mut Rulebook) -> Self {
        let (finding, instance) = (rulebook.check(Budget::DEFAULT, &Terminal), rulebook.instance());
        let mut strokes: BTreeMap<_, _> =
            instance.precedences().iter().map(|&pair| (pair, Stroke::Precedence)).collect();
        let rules = (0..instance.agent_count()).flat_map(|agent| rulebook.constraints(agent));
        strokes.extend(rules.map(|pair| (pair, Stroke::Rule)));
        let handovers = links(finding.cycle()).filter(|&link| is_handover(instance, link));
        let held = HashSet::<_>::from_iter(handovers.map(|(_, task)| task));
        for (from, to) in links(finding.cycle()) {
            let (pair, stroke) = match instance.owner(from) == instance.owner(to) {
                true if held.contains(&from) => ((from, to), Stroke::Occupies),
                true => ((from, to), Stroke::Plan),
                false if is_handover(instance, (from, to)) => ((to, from), Stroke::Wait),
                false => ((from, to), Stroke::Wait),
            };
            strokes.insert(pair, stroke);
        }
        let lane_of = lane_of(instance);
        let tasks = (0..instance.task_count())
            .map(|task| (instance.name(task), lane_of[instance.owner(task)]));
        let mut scene = Self::new(title(rulebook, &finding), tasks, finding.cycle(), strokes);
        scene.lanes = lanes(instance)
            .into_iter()
            .map(|agent| shown(instance.agent_name(agent)).into())
            .collect();
        let tints = tints::of_tasks(instance);
        let linked: HashSet<_> =
            instance.precedences().iter().flat_map(|&(one, other)| [one, other]).collect();
        let tell_routes_apart =
            HashSet::<&str>::from_iter(linked.iter().map(|&task| tints[task])).len() > 1;
        for (task, node) in scene.nodes.iter_mut().enumerate() {
            node.label = shown(instance.label(task)).into();
            node.tint = (tell_routes_apart && linked.contains(&task)).then_some(tints[task]);
        }
        scene
    }

    /// The lanes of one agent's places, and of the others the tasks that it waits for or that wait for it.
    pub(crate) fn of_places(rulebook: &mut Rulebook, places: &[usize]) -> Self {
        let (whole, instance) = (Self::of_tasks(rulebook), rulebook.instance());
        let is_own = |task: usize| places.contains(&instance.owner(task));
        let mut arrows: Vec<_> = whole
            .arrows
            .into_iter()
            .filter(|arrow| is_own(arrow.from) || is_own(arrow.to))
            .collect();
        let drawn: HashSet<_> = arrows.iter().map(|arrow| (arrow.from, arrow.to)).collect();
        let [_, waiting] = crossings(instance);
        let is_visible = |&(from, to): &(usize, usize)| {
            drawn.contains(&(from, to))
                || waiting[from].iter().any(|&between| drawn.contains(&(between, to)))
        };
        let hidden = places
            .iter()
            .flat_map(|&agent| rulebook.inherited(agent))
            .filter(|pair| !is_visible(pair));
        arrows.extend(hidden.map(|(from, to)| Arrow { from, to, stroke: Stroke::Inherited }));
        arrows.sort_by_key(|arrow| arrow.stroke);

        let ends = arrows.iter().flat_map(|arrow| [arrow.from, arrow.to]);
        let tasks = Vec::from_iter(BTreeSet::from_iter(
            (0..whole.nodes.len()).filter(|&task| is_own(task)).chain(ends),
        ));
        let others = BTreeSet::from_iter(
            tasks.iter().filter(|&&task| !is_own(task)).map(|&task| whole.nodes[task].lane),
        );
        let own = lane_of(instance);
        let lanes = Vec::from_iter(places.iter().map(|&agent| own[agent]).chain(others));
        let place = |task| tasks.partition_point(|&other| other < task);
        let lane_of = BTreeMap::from_iter(lanes.iter().copied().zip(0..));
        let nodes = whole
            .nodes
            .into_iter()
            .enumerate()
            .filter(|(task, _)| tasks.binary_search(task).is_ok());
        Self {
            title: whole.title,
            lanes: lanes.iter().map(|&lane| whole.lanes[lane].clone()).collect(),
            nodes: nodes.map(|(_, node)| Node { lane: lane_of[&node.lane], ..node }).collect(),
            arrows: arrows
                .iter()
                .map(|arrow| Arrow { from: place(arrow.from), to: place(arrow.to), ..*arrow })
                .collect(),
        }
    }

    pub(crate) fn of_agents(rulebook: &mut Rulebook) -> Self {
        let (finding, instance) = (rulebook.check(Budget::DEFAULT, &Terminal), rulebook.instance());
        let arcs = instance
            .precedences()
            .iter()
            .map(|&(from, to)| (instance.owner(from), instance.owner(to)));
        let mut strokes: BTreeMap<_, _> =
            arcs.filter(|(from, to)| from != to).map(|arc| (arc, Stroke::Precedence)).collect();
        let stuck: Vec<_> = finding.cycle().iter().map(|&task| instance.owner(task)).collect();
        strokes
            .extend(links(&stuck).filter(|(from, to)| from != to).map(|arc| (arc, Stroke::Wait)));
        Self::new(
            title(rulebook, &finding),
            instance.agents().map(|name| (name, 0)),
            &stuck,
            strokes,
        )
    }

    fn new<'a>(
        title: String,
        nodes: impl Iterator<Item = (&'a str, usize)>,
        stuck: &[usize],
        strokes: BTreeMap<(usize, usize), Stroke>,
    ) -> Self {
        let stuck: HashSet<_> = stuck.iter().collect();
        let node = |(at, (name, lane)): (usize, (&str, _))| Node {
            name: shown(name).into(),
            label: String::new(),
            lane,
            tint: None,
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

fn title(rulebook: &Rulebook, finding: &Finding) -> String {
    let pairs = rulebook.pairs();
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

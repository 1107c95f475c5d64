//! Rules that share an end are drawn as one line with branches.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::scene::{Arrow, Scene, Stroke};

/// Each of the sources comes before each of the targets. All are in one lane.
pub(super) struct Bundle {
    pub(super) stroke: Stroke,
    pub(super) sources: Vec<usize>,
    pub(super) targets: Vec<usize>,
}

/// Each rule of the scene is in one of them. Their other pairs follow from the scene's arrows.
pub(super) fn of(scene: &Scene) -> Vec<Bundle> {
    let mut by_lane = BTreeMap::<_, Vec<_>>::new();
    for arrow in scene.arrows.iter().filter(|arrow| arrow.stroke.is_rule()) {
        by_lane
            .entry((scene.nodes[arrow.from].lane, arrow.stroke))
            .or_default()
            .push((arrow.from, arrow.to));
    }
    let mut reach = Reach::new(scene);
    let of_lane = |((_, stroke), rules): ((usize, Stroke), Vec<(usize, usize)>)| {
        let by_targets = alike(rules.iter().copied());
        let by_sources = alike(rules.iter().map(|&(from, to)| (to, from)));
        let branches = |groups: &[(Vec<_>, Vec<_>)]| {
            groups.iter().map(|(one, other)| 1 + one.len() + other.len()).sum::<usize>()
        };
        let is_turned = branches(&by_sources) < branches(&by_targets);
        let chosen = if is_turned { by_sources } else { by_targets };
        let bundle = |(one, other)| {
            let (sources, targets) = if is_turned { (other, one) } else { (one, other) };
            Bundle { stroke, sources, targets }
        };
        joined(chosen.into_iter().map(bundle).collect(), &mut reach)
    };
    by_lane.into_iter().flat_map(of_lane).collect()
}

/// Makes one of any two that share an end, if it claims no order that does not hold. Rules often say
/// "all of these before all of those" but for the pairs that a route orders anyway.
fn joined(bundles: Vec<Bundle>, reach: &mut Reach) -> Vec<Bundle> {
    /// A lane with more cannot be read either way.
    const MOST_BUNDLES: usize = 100;
    if bundles.len() > MOST_BUNDLES {
        return bundles;
    }
    let mut kept = Vec::<Bundle>::new();
    for bundle in bundles {
        let meet = |one: &[usize], other: &[usize]| one.iter().any(|node| other.contains(node));
        let fits = |other: &Bundle| {
            (meet(&bundle.sources, &other.sources) || meet(&bundle.targets, &other.targets))
                && reach.holds(&bundle.sources, &other.targets)
                && reach.holds(&other.sources, &bundle.targets)
        };
        match kept.iter().position(fits) {
            Some(at) => {
                let union = |one: &[usize], other: &[usize]| {
                    Vec::from_iter(BTreeSet::from_iter([one, other].concat()))
                };
                kept[at].sources = union(&kept[at].sources, &bundle.sources);
                kept[at].targets = union(&kept[at].targets, &bundle.targets);
            }
            None => kept.push(bundle),
        }
    }
    kept
}

/// Which tasks of its own lane a task must come before.
struct Reach<'a> {
    scene: &'a Scene,
    arrows_from: Vec<Vec<Arrow>>,
    known: HashMap<usize, HashSet<usize>>,
}

impl<'a> Reach<'a> {
    fn new(scene: &'a Scene) -> Self {
        let mut arrows_from = vec![Vec::new(); scene.nodes.len()];
        for arrow in scene.arrows.iter().filter(|arrow| !arrow.stroke.is_by_chance()) {
            arrows_from[arrow.from].push(*arrow);
        }
        Self { scene, arrows_from, known: HashMap::new() }
    }

    fn holds(&mut self, sources: &[usize], targets: &[usize]) -> bool {
        sources.iter().all(|&source| {
            let reached = self.known.entry(source).or_insert_with(|| {
                let (mut reached, mut open) = (HashSet::new(), vec![source]);
                while let Some(node) = open.pop() {
                    // An agent knows nothing of the rules of others.
                    let is_own = self.scene.nodes[node].lane == self.scene.nodes[source].lane;
                    let known = self.arrows_from[node]
                        .iter()
                        .filter(|arrow| is_own || !arrow.stroke.is_rule());
                    open.extend(known.map(|arrow| arrow.to).filter(|&next| reached.insert(next)));
                }
                reached
            });
            targets.iter().all(|target| reached.contains(target))
        })
    }
}

/// The first ends that have the same second ends, with those.
fn alike(pairs: impl Iterator<Item = (usize, usize)>) -> Vec<(Vec<usize>, Vec<usize>)> {
    let (mut seconds, mut firsts) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
    pairs.for_each(|(first, second)| seconds.entry(first).or_default().push(second));
    for (first, mut seconds) in seconds {
        seconds.sort_unstable();
        firsts.entry(seconds).or_default().push(first);
    }
    firsts.into_iter().map(|(seconds, firsts)| (firsts, seconds)).collect()
}

#[cfg(test)]
mod tests {
    use super::super::scene::Node;
    use super::*;

    fn scene(arrows: Vec<Arrow>) -> Scene {
        let node = |_| Node {
            name: String::new(),
            label: String::new(),
            lane: 0,
            tint: None,
            is_stuck: false,
        };
        Scene { title: String::new(), lanes: Vec::new(), nodes: (0..8).map(node).collect(), arrows }
    }

    #[test]
    fn bundles_show_each_rule_and_no_other_order() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let rules = BTreeSet::from_iter(
                (0..random.usize(..14)).map(|_| (random.usize(..4), random.usize(4..8))),
            );
            let bundles = of(&scene(
                rules.iter().map(|&(from, to)| Arrow { from, to, stroke: Stroke::Rule }).collect(),
            ));
            let pairs = |bundle: &Bundle| {
                Vec::from_iter(
                    bundle
                        .sources
                        .iter()
                        .flat_map(|&from| bundle.targets.iter().map(move |&to| (from, to))),
                )
            };
            assert_eq!(BTreeSet::from_iter(bundles.iter().flat_map(pairs)), rules);
        }
    }

    #[test]
    fn rules_that_lack_only_what_routes_order_are_one_bundle() {
        let routes = [(0, 4), (4, 2), (1, 5), (5, 3)].map(|(from, to)| Arrow {
            from,
            to,
            stroke: Stroke::Precedence,
        });
        let rules = [(1, 2), (0, 3), (6, 3), (6, 2)].map(|(from, to)| Arrow {
            from,
            to,
            stroke: Stroke::Rule,
        });
        let [bundle] = &of(&scene([routes, rules].concat()))[..] else { panic!("not one bundle") };
        assert_eq!((&bundle.sources[..], &bundle.targets[..]), (&[0, 1, 6][..], &[2, 3][..]));
    }
}

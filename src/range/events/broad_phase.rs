//! The broad phase: which bodies come near a moving one, and when.

use super::body::SceneBody;
use super::moving_box::MovingBox;
use super::moving_scene::MovingScene;
use crate::range::zeros::ClosedInterval;

/// A curved trajectory is bounded over about this many intervals.
const SLABS: usize = 24;

/// Two bodies, by their places in the scene, whose boxes overlap within an interval of one slab.
#[derive(Clone, Copy, Debug)]
pub(super) struct BodyPair {
    pub(super) bodies: [usize; 2],
    pub(super) slab: usize,
    pub(super) interval: ClosedInterval,
}

/// Intervals over each of which boxes are worked out once.
pub(super) fn slabs(scene: &MovingScene) -> Vec<ClosedInterval> {
    let trajectory = scene.trajectory;
    let curved = scene.bodies.iter().any(|body| {
        body.carriers.iter().any(|&carrier| !trajectory.is_linear(carrier))
            || body.profiles.iter().any(|&profile| !trajectory.is_profile_linear(profile))
    });
    if !curved {
        return vec![trajectory.interval];
    }
    let seams = trajectory.seams.iter().step_by(1 + trajectory.seams.len() / (4 * SLABS));
    let ends: Vec<f64> = [trajectory.interval.lo]
        .iter()
        .chain(seams)
        .chain([&trajectory.interval.hi])
        .copied()
        .collect();
    let parts = SLABS.div_ceil(ends.len() - 1);
    let split = |pair: &[f64]| {
        let whole = ClosedInterval::between(pair[0], pair[1]);
        let cut = move |i: usize| {
            if i == parts { whole.hi } else { whole.along(i as f64 / parts as f64) }
        };
        (0..parts).map(move |i| ClosedInterval::between(cut(i), cut(i + 1)))
    };
    ends.windows(2).flat_map(split).collect()
}

/// Calls `found` for each two of the `hulls` that overlap within `interval`, if `wanted` says so.
pub(super) fn overlaps(
    hulls: &[MovingBox],
    gap: f64,
    interval: ClosedInterval,
    wanted: impl Fn(usize, usize) -> bool,
    mut found: impl FnMut([usize; 2], ClosedInterval),
) {
    let mut spans: Vec<([f64; 2], usize)> =
        hulls.iter().map(|hull| hull.span(0, interval)).zip(0..).collect();
    spans.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    for (place, &([_, end], a)) in spans.iter().enumerate() {
        for &(_, b) in spans[place + 1..].iter().take_while(|(span, _)| span[0] <= end + gap) {
            if wanted(a, b)
                && let Some(interval) = hulls[a].overlap(&hulls[b], gap, interval)
            {
                found([a.min(b), a.max(b)], interval);
            }
        }
    }
}

impl MovingScene<'_> {
    /// A measure of the work of building some bodies at a value: their number, and more for each
    /// two that overlap.
    pub(crate) fn burden(&self, bodies: impl Iterator<Item = usize>, at: f64) -> usize {
        let hulls: Vec<MovingBox> =
            bodies.map(|body| self.hull_at(&self.bodies[body], at)).collect();
        let mut burden = hulls.len();
        overlaps(
            &hulls,
            self.gap(),
            ClosedInterval::between(at, at),
            |_, _| true,
            |_, _| burden += 1,
        );
        burden
    }
}

/// Every overlap of a moving body with another.
pub(super) fn pairs(scene: &MovingScene, slabs: &[ClosedInterval]) -> Vec<BodyPair> {
    let mut all = Vec::new();
    for (slab, &over) in slabs.iter().enumerate() {
        let hull = |body: &SceneBody| {
            if body.moves { scene.hull(body, None, over) } else { body.hull }
        };
        let hulls: Vec<MovingBox> = scene.bodies.iter().map(hull).collect();
        let moves = |a: usize, b: usize| scene.bodies[a].moves || scene.bodies[b].moves;
        overlaps(&hulls, scene.gap(), over, moves, |bodies, interval| {
            all.push(BodyPair { bodies, slab, interval })
        });
    }
    all
}

/// The intervals, in rising order, in which several times as many bodies overlap as at the
/// reference value, and `leeway` more.
/// As the pitch of a pattern goes to zero, its events grow with the fourth power of its size.
pub(super) fn crowds(
    scene: &MovingScene,
    pairs: &[BodyPair],
    leeway: usize,
) -> Vec<ClosedInterval> {
    let usual = pairs.iter().filter(|pair| pair.interval.contains(scene.reference)).count();
    let most = 4 * usual + 2 * scene.bodies.len() + leeway;
    let ends = pairs.iter().flat_map(|e| [(e.interval.lo, true), (e.interval.hi, false)]);
    let mut ends: Vec<(f64, bool)> = if pairs.len() > most { ends.collect() } else { Vec::new() };
    ends.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let (mut crowds, mut count) = (Vec::<ClosedInterval>::new(), 0);
    for (i, &(at, starts)) in ends.iter().enumerate() {
        count += if starts { 1 } else { -1 };
        match crowds.last_mut() {
            _ if count <= most as isize => {}
            Some(crowd) if crowd.hi == at => crowd.hi = ends[i + 1].0,
            _ => crowds.push(ClosedInterval::between(at, ends[i + 1].0)),
        }
    }
    // Planes that all pass through each other at once are no crowd.
    crowds.retain(|crowd| crowd.width() > 1e-4 * scene.scale.typical);
    crowds
}

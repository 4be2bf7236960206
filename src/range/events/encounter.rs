//! Which bodies come near a moving one, and when.

use super::hull::Hull;
use super::layout::{Body, Layout};
use crate::range::zeros::ClosedInterval;

/// A curved motion is bounded over about this many windows.
const SLABS: usize = 24;

/// Two bodies, by their places in the layout, whose boxes overlap within a window of one slab.
#[derive(Clone, Copy, Debug)]
pub(super) struct Encounter {
    pub(super) bodies: [usize; 2],
    pub(super) slab: usize,
    pub(super) window: ClosedInterval,
}

/// Windows over each of which boxes are worked out once.
pub(super) fn slabs(layout: &Layout) -> Vec<ClosedInterval> {
    let motion = layout.motion;
    let curved =
        layout.bodies.iter().flat_map(|body| &body.carriers).any(|&c| !motion.is_linear(c));
    if !curved {
        return vec![motion.window];
    }
    let seams = motion.seams.iter().step_by(1 + motion.seams.len() / (4 * SLABS));
    let ends: Vec<f64> =
        [motion.window.lo].iter().chain(seams).chain([&motion.window.hi]).copied().collect();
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

/// Calls `found` for each two of the `hulls` that overlap within `window`, if `wanted` says so.
pub(super) fn overlaps(
    hulls: &[Hull],
    gap: f64,
    window: ClosedInterval,
    wanted: impl Fn(usize, usize) -> bool,
    mut found: impl FnMut([usize; 2], ClosedInterval),
) {
    let mut spans: Vec<([f64; 2], usize)> =
        hulls.iter().map(|hull| hull.span(0, window)).zip(0..).collect();
    spans.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    for (place, &([_, end], a)) in spans.iter().enumerate() {
        for &(_, b) in spans[place + 1..].iter().take_while(|(span, _)| span[0] <= end + gap) {
            if wanted(a, b)
                && let Some(window) = hulls[a].overlap(&hulls[b], gap, window)
            {
                found([a.min(b), a.max(b)], window);
            }
        }
    }
}

impl Layout<'_> {
    /// A measure of the work of building some bodies at a value: their number, and more for each
    /// two that overlap.
    pub(crate) fn burden(&self, bodies: impl Iterator<Item = usize>, at: f64) -> usize {
        let hulls: Vec<Hull> = bodies.map(|body| self.hull_at(&self.bodies[body], at)).collect();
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

/// Every encounter of a moving body with another.
pub(super) fn encounters(layout: &Layout, slabs: &[ClosedInterval]) -> Vec<Encounter> {
    let mut all = Vec::new();
    for (slab, &over) in slabs.iter().enumerate() {
        let hull = |body: &Body| {
            if body.moves { layout.hull(body, None, over) } else { body.hull }
        };
        let hulls: Vec<Hull> = layout.bodies.iter().map(hull).collect();
        let moves = |a: usize, b: usize| layout.bodies[a].moves || layout.bodies[b].moves;
        overlaps(&hulls, layout.gap(), over, moves, |bodies, window| {
            all.push(Encounter { bodies, slab, window })
        });
    }
    all
}

/// The windows, in rising order, in which several times as many bodies overlap as at the
/// reference value, and `leeway` more.
/// As the pitch of a pattern goes to zero, its events grow with the fourth power of its size.
pub(super) fn crowds(
    layout: &Layout,
    encounters: &[Encounter],
    leeway: usize,
) -> Vec<ClosedInterval> {
    let usual =
        encounters.iter().filter(|encounter| encounter.window.contains(layout.reference)).count();
    let most = 4 * usual + 2 * layout.bodies.len() + leeway;
    let ends = encounters.iter().flat_map(|e| [(e.window.lo, true), (e.window.hi, false)]);
    let mut ends: Vec<(f64, bool)> =
        if encounters.len() > most { ends.collect() } else { Vec::new() };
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
    crowds.retain(|crowd| crowd.width() > 1e-4 * layout.ruler.typical);
    crowds
}

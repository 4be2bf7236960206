//! Rules 1, 3 and 8 to 11: moving one cluster onto another, and giving a scalable one its size.

use nalgebra::Matrix3;
use smallvec::SmallVec;

use super::place::agree;
use super::*;
use crate::math::tolerance::{self, PARALLEL};
use crate::solver::event::Degeneracy;
use crate::solver::system::{Amount, Part};
use crate::solver::vector::*;

/// A vector in the frame that moves, and what it must become.
type Pair<S> = [Vector<S>; 2];

impl<S: Scalar> StepJob<'_, S> {
    pub(in crate::solver) fn merge(&self, from: ClusterId, trigger: NodeId) -> StepOutcome<S> {
        let (here, there) = (self.values(), self.values().of(from));
        let shared = || {
            self.sources().iter().filter_map(|source| match *source {
                StepSource::Shared(node) => Some((node, [there.node(node), here.node(node)])),
                _ => None,
            })
        };
        let mut points = shared().filter(|&(node, _)| self.cx.part(node) == Part::Point);
        let base = points.next().map_or([Vector::zeros(); 2], |(_, pair)| pair);
        let span = |(_, [a, b]): (NodeId, Pair<S>)| [a - base[0], b - base[1]];
        let least = tolerance::slack(0.0, reach(base[0]).max(reach(base[1])));
        let mut vectors: SmallVec<[Pair<S>; 4]> = points.map(span).collect();
        let longest = widest(&vectors, |v| v, least, trigger);
        let scale = match longest {
            _ if !self.frames.clusters[from].is_scalable() => S::one(),
            Some([old, new]) => length(new) / length(old),
            None => return StepOutcome::Open,
        };
        vectors.retain(|[old, _]| plain(*old).norm() > least);
        vectors.extend(
            shared().filter(|&(node, _)| self.cx.nodes[node].oriented).map(|(_, pair)| pair),
        );
        let Some(rotation) = longest
            .or(vectors.first().copied())
            .and_then(|first| self.turn(first, &vectors, trigger))
        else {
            return StepOutcome::Open;
        };
        let motion = Motion { rotation, from: base[0], to: base[1], scale };
        if !shared().all(|(node, [old, new])| {
            self.lands(node, motion.apply(self.cx.part(node), old), new, base[1])
        }) {
            return StepOutcome::failed();
        }
        self.carry(from, &motion, StepReport::default())
    }

    /// The rotation that takes the first vector, and in 3D the one furthest from it, where they
    /// must go.
    fn turn(&self, first: Pair<S>, vectors: &[Pair<S>], trigger: NodeId) -> Option<Matrix3<S>> {
        let first = first.map(unit);
        let second = match self.cx.dimensions {
            2 => first.map(left),
            _ => widest(vectors, |v| across(unit(v), first[0]), PARALLEL, trigger)?,
        };
        let frame = |side: usize| {
            let second = unit(across(second[side], first[side]));
            Matrix3::from_columns(&[first[side], second, first[side].cross(&second)])
        };
        Some(frame(1) * frame(0).transpose())
    }

    /// Whether a shared node's image is the node.
    fn lands(&self, node: NodeId, image: Vector<S>, wanted: Vector<S>, base: Vector<S>) -> bool {
        let toward = || self.values().node(node.toward());
        let size = plain(wanted - base).norm().max(plain(image - base).norm());
        let (gap, size) = match self.cx.part(node) {
            Part::Direction if self.cx.nodes[node].oriented => (image - wanted, 1.0),
            Part::Direction => (image.cross(&wanted), 1.0),
            Part::Axis => (across(image - wanted, toward()), size),
            Part::Plane => (single(toward().dot(&(image - wanted))), size),
            _ => (image - wanted, size),
        };
        let slack = 2.0 * tolerance::slack(size, reach(wanted));
        gap.iter().all(|&off| agree(off, S::zero(), slack, Some(node)))
    }

    pub(in crate::solver) fn rescale(&self, from: ClusterId, trigger: NodeId) -> StepOutcome<S> {
        let there = self.values().of(from);
        let (wanted, measured) = match self.sources()[0] {
            StepSource::Gap { cluster, a, b } => {
                let span = |view: FrameView<S>| length(view.node(b) - view.node(a));
                (span(there.of(cluster)), span(there))
            }
            source => {
                let id = source.atoms().next().expect("a size comes from a cluster or an atom");
                let amount = self.cx.atoms[id].law.amount().unwrap_or(Amount::Zero);
                (self.cx.amount(amount, true, &there), self.cx.measured(id, &there))
            }
        };
        (wanted * measured).watch(trigger.tag(Degeneracy::Dependent));
        let least = tolerance::slack(0.0, 0.0);
        match [wanted, measured].map(|size| size.value().abs() > least) {
            [false, false] if wanted.value().is_finite() => StepOutcome::Open,
            [true, true] if (wanted / measured).value() > 0.0 => {
                let motion = Motion { scale: wanted / measured, ..Motion::none() };
                self.carry(from, &motion, StepReport::using(1))
            }
            _ => StepOutcome::failed(),
        }
    }

    /// Places the step's outputs at their images.
    fn carry(&self, from: ClusterId, motion: &Motion<S>, report: StepReport) -> StepOutcome<S> {
        let is_world = self.cluster() == ClusterId::WORLD;
        let image = |&node: &NodeId| {
            let slot = self.frames.slot(&self.cx, from, node).expect("it is a member").0 as usize;
            let value = motion.apply(self.cx.part(node), self.store.values[slot]);
            let shadow =
                self.store.shadows.get(slot).copied().filter(|&s| !is_world || is_known(s));
            Placed { value, shadow: shadow.unwrap_or(value), loose: false }
        };
        StepOutcome::only(self.outputs().iter().map(image).collect::<Vec<_>>().into(), report)
    }
}

/// The pair whose moving vector has the longest `part`, if that is longer than `least`.
fn widest<S: Scalar>(
    pairs: &[Pair<S>],
    part: impl Fn(Vector<S>) -> Vector<S>,
    least: f64,
    trigger: NodeId,
) -> Option<Pair<S>> {
    let widths = pairs.iter().map(|&pair| (square(part(pair[0])), pair));
    let (width, pair) = widths.max_by(|a, b| a.0.value().total_cmp(&b.0.value()))?;
    width.watch(trigger.tag(Degeneracy::Dependent));
    (width.value() > least * least).then_some(pair)
}

//! Rules 4 and 12 in their usual case: a point from two or three given distances, on the side that
//! its prototype clearly has. Anything less clear is left to the general step.

use super::{Placed, StepJob};
use crate::math::Scalar;
use crate::math::tolerance::{self, GRAZING, LEVEL};
use crate::solver::Roots;
use crate::solver::event::Degeneracy;
use crate::solver::plan::StepSource;
use crate::solver::system::{Amount, Law, NodeId};
use crate::solver::vector::*;

impl<S: Scalar> StepJob<'_, S> {
    #[inline]
    pub(in crate::solver) fn apex(&self, target: NodeId) -> Option<Placed<S>> {
        let shadow = *self.store.prototypes.get(target.0 as usize)?;
        let (inputs, sources) = (self.plan.inputs(self.index), self.sources());
        let leg = |index: usize| {
            let StepSource::Atom(id) = sources[index] else { return None };
            let Law::Apart { amount: Amount::Term(term), .. } = self.cx.atoms[id].law else {
                return None;
            };
            let (slot, length) = (inputs[index].0 as usize, self.store.terms[term.0 as usize]);
            length.watch(id.tag(Degeneracy::Surplus));
            (length.value() > 0.0)
                .then(|| (self.store.values[slot], length, self.store.shadows[slot]))
        };
        (self.roots == Roots::Intended).then_some(())?;
        let ((a, to_a, shadow_a), (b, to_b, shadow_b)) = (leg(0)?, leg(1)?);
        let value = if self.cx.dimensions == 2 {
            let side = wedge(shadow_b - shadow_a, shadow - shadow_a);
            triangle([a, b], [to_a, to_b], lean(side, target)?, target)
        } else {
            let (c, to_c, shadow_c) = leg(2)?;
            let side =
                (shadow_b - shadow_a).cross(&(shadow_c - shadow_a)).dot(&(shadow - shadow_a));
            tetrahedron([a, b, c], [to_a, to_b, to_c], lean(side, target)?, target)
        }?;
        Some(Placed { value, shadow, loose: false })
    }
}

#[inline]
fn lean<S: Scalar>(side: S, target: NodeId) -> Option<bool> {
    (side.value().abs() > LEVEL).then(|| {
        side.watch(target.tag(Degeneracy::Prototype));
        side.value() > 0.0
    })
}

#[inline]
fn triangle<S: Scalar>(
    [a, b]: [Vector<S>; 2],
    [to_a, to_b]: [S; 2],
    on_left: bool,
    target: NodeId,
) -> Option<Vector<S>> {
    let base = b - a;
    let span = square(base);
    let (sum, difference) = (to_a + to_b, to_a - to_b);
    // Heron's factors keep their precision in a needle-shaped triangle.
    let heron = (sum * sum - span) * (span - difference * difference);
    let least = 8.0 * span.value() * tolerance::flat(sum.value(), reach(a));
    if !(heron.value() > least && span.value() > (GRAZING * sum.value()).powi(2)) {
        return None;
    }
    heron.watch(target.tag(Degeneracy::Flat));
    let (height, half) = (heron.sqrt(), S::constant(0.5) / span);
    let height = if on_left { height } else { -height };
    Some(a + base * ((span + sum * difference) * half) + left(base) * (height * half))
}

#[inline]
fn tetrahedron<S: Scalar>(
    [a, b, c]: [Vector<S>; 3],
    [to_a, to_b, to_c]: [S; 3],
    above: bool,
    target: NodeId,
) -> Option<Vector<S>> {
    let (u, v) = (b - a, c - a);
    let normal = u.cross(&v);
    let area = square(normal);
    let along =
        |edge, to_end: S| (square(edge) + (to_a - to_end) * (to_a + to_end)) * S::constant(0.5);
    let foot = (v * along(u, to_b) - u * along(v, to_c)).cross(&normal) / area;
    let height = to_a * to_a - square(foot);
    let is_wide = area.value() > GRAZING.powi(2) * square(u).value() * square(v).value();
    if !(is_wide && height.value() > 2.0 * tolerance::flat(to_a.value(), reach(a))) {
        return None;
    }
    area.watch(target.tag(Degeneracy::Dependent));
    height.watch(target.tag(Degeneracy::Flat));
    Some(a + foot + signed(normal, above) * (height / area).sqrt())
}

//! Which of the endless roots of a periodic formula are looked at, and which of those count.

use std::f64::consts::TAU;

use super::formula::{Numbers, PERIODS};
use super::*;
use crate::geometry::event::Degeneracy;
use crate::geometry::system::{Amount, Dependence, Law};
use crate::geometry::vector::{single, wrap};
use crate::geometry::{Condition, Relation, Term, tolerance};
use crate::math::UnaryOp;
use crate::math::tolerance::between;

/// A formula is undone over no more periods than this either way.
const MOST_PERIODS: i32 = 512;

fn span<S: Scalar>(numbers: &[S]) -> [f64; 2] {
    let values = || numbers.iter().map(|number| number.value());
    [values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max)]
}

impl<S: Scalar> Job<'_, S> {
    /// Takes more periods until the candidates reach a turn past zero, the unknown's guess and all
    /// that it is compared with. Gives how many it took, and whether they are enough.
    pub(super) fn widen(
        &self,
        target: NodeId,
        atom: AtomId,
        candidates: &mut Numbers<S>,
    ) -> (i32, bool) {
        let mut marks = vec![S::zero(), self.store.prototype(target).x];
        for &id in &self.cx.incident[target] {
            let is_given = |term: &TermId| self.cx.dependence[*term] != Dependence::Unknown;
            let compared = self.compared(id).into_iter().filter(is_given);
            marks.extend(compared.map(|term| self.store.given(term)));
        }
        let ([low, high], mut periods) = (span(&marks), PERIODS);
        loop {
            let [first, last] = span(candidates);
            let is_short = [first > low - TAU, last < high + TAU];
            if is_short == [false; 2] {
                return (periods, true);
            }
            let more = self.solve_for(target, atom, self.values(), 2 * periods);
            let Some(more) = more.filter(|_| periods < MOST_PERIODS) else {
                return (periods, false);
            };
            // The roots of the sine of a square root have an end.
            let [wider, farther] = span(&more);
            if !(is_short[0] && wider < first || is_short[1] && farther > last) {
                return (periods, true);
            }
            (*candidates, periods) = (more, 2 * periods);
        }
    }

    /// Both sides of each comparison, if the atom is an inequality.
    fn compared(&self, id: AtomId) -> Vec<TermId> {
        let mut sides = Vec::new();
        if let Law::Check(check) = self.cx.atoms[id].law
            && let Relation::Holds(condition) = &self.cx.problem.constraints[check].relation
        {
            condition.each_test(&mut |test| {
                if let Condition::Compare(_, left, right) = *test {
                    sides.extend([left, right]);
                }
            });
        }
        sides
    }

    /// Of a periodic formula's roots, keeps those within the unknown's limits if it has both.
    /// Otherwise roots that differ by whole turns are one, the nearest to the guess or to zero.
    /// Says whether that leaves out no others, and gives the twins that may yet be wanted.
    pub(super) fn unwind(
        &self,
        target: NodeId,
        guess: S,
        found: &mut Numbers<S>,
    ) -> (bool, Numbers<S>) {
        let is_allowed = |value: &S| {
            let view = self.values().trying([(target, single(*value))]);
            self.cx.limits(target).all(|id| self.cx.holds(id, false, &view))
        };
        let by_value = |a: &&S, b: &&S| a.value().total_cmp(&b.value());
        let ends = [found.iter().min_by(by_value), found.iter().max_by(by_value)];
        if !ends.into_iter().flatten().any(is_allowed) {
            return (true, Numbers::new());
        }
        // Half a turn is positive.
        let middle = if guess.value().is_nan() { S::constant(tolerance::SAME_ROOT) } else { guess };
        let rank = |value: &S| (!is_allowed(value), (*value - middle).value().abs().to_bits());
        found.sort_by_key(rank);
        let mut kept = Numbers::<S>::new();
        for &value in found.iter() {
            let is_twin =
                |other: &&S| wrap(value - **other).value().abs() < between(value.value(), 0.0);
            match kept.iter().find(is_twin) {
                Some(&twin) => {
                    (value + twin - middle - middle).watch(target.tag(Degeneracy::Prototype))
                }
                None => kept.push(value),
            }
        }
        let is_whole = 2 * kept.len() <= found.len();
        let mut spares = std::mem::replace(found, kept);
        let are_told_apart = self.are_turns_read(target);
        spares.retain(|value| are_told_apart && is_allowed(value) && !found.contains(value));
        (is_whole, spares)
    }

    /// Whether a later step reads the unknown other than by its sine, cosine or tangent.
    fn are_turns_read(&self, target: NodeId) -> bool {
        let (cx, mut is_read) = (self.cx, false);
        let own: Vec<_> = self.plan.atoms(self.index).chain(cx.limits(target)).collect();
        for &id in cx.incident[target].iter().filter(|id| !own.contains(id)) {
            let mut sides = self.compared(id);
            if let Law::Formula { left, right, modular: false } = cx.atoms[id].law {
                sides.extend([left, right].into_iter().filter_map(|side| match side {
                    Amount::Term(term) => Some(term),
                    _ => None,
                }));
            }
            cx.problem.walk(sides, |_, term| {
                is_read |= matches!(term, Term::Variable(it) if NodeId(it.0) == target);
                !matches!(term, Term::Unary(UnaryOp::Sin | UnaryOp::Cos | UnaryOp::Tan, _))
            });
        }
        is_read
    }
}

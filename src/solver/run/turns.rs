//! Which of the endless roots of a periodic formula are looked at, and which of those count.

use std::f64::consts::{PI, TAU};

use super::formula::{Numbers, PERIODS, is_periodic};
use super::*;
use crate::math::tolerance;
use crate::math::tolerance::between;
use crate::math::{BinaryOp, UnaryOp};
use crate::solver::event::Degeneracy;
use crate::solver::system::{Amount, Law, Owner, TermDependence};
use crate::solver::vector::{is_known, single, wrap};
use crate::solver::{Condition, Relation, Term};

/// A formula is undone over no more periods than this either way.
const MOST_PERIODS: i32 = 512;

fn span<S: Scalar>(numbers: &[S]) -> [f64; 2] {
    let values = || numbers.iter().map(|number| number.value());
    [values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max)]
}

impl<S: Scalar> StepJob<'_, S> {
    /// Takes more periods until the candidates reach a turn past zero, the unknown's guess and all
    /// that it or a follower is compared with. Gives how many it took, and whether they are enough.
    pub(super) fn widen(
        &self,
        target: NodeId,
        atom: AtomId,
        candidates: &mut Numbers<S>,
    ) -> (i32, bool) {
        let guess = self.store.prototype(target);
        let is_guided = self.roots == Roots::Intended && is_known(guess);
        let readers = if is_guided { Vec::new() } else { self.readers(target) };
        let mut marks = self.marks(target, &readers);
        marks.push(guess.x);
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

    /// The least and the most that a block's unknown can be for the later steps, if whole turns of
    /// it make a difference to any.
    pub(in crate::solver) fn window(&self, node: NodeId) -> Option<[f64; 2]> {
        let readers = Some(self.readers(node)).filter(|readers| !readers.is_empty())?;
        // A trace could not see a root enter a window that moves.
        let is_still = |&id: &AtomId| !self.store.is_traced || self.cx.atoms[id].varying.is_empty();
        let readers: Vec<_> = readers.into_iter().filter(is_still).collect();
        let mut cuts: Vec<_> = self.marks(node, &readers).iter().map(|it| it.value()).collect();
        cuts.extend([f64::NEG_INFINITY, f64::INFINITY]);
        cuts.sort_by(f64::total_cmp);
        let is_open = |stretch: &&[f64]| {
            let inner = match **stretch {
                [f64::NEG_INFINITY, high] => high - TAU,
                [low, f64::INFINITY] => low + TAU,
                _ => stretch[0].midpoint(stretch[1]),
            };
            self.allows(node, &readers, S::constant(inner))
        };
        let open: Vec<_> = cuts.windows(2).filter(is_open).collect();
        let marked = &cuts[1..cuts.len() - 1];
        Some(span(&if open.is_empty() { marked.to_vec() } else { open.concat() }))
    }

    /// The values at which a number may meet a limit, or a follower among its `readers` may.
    fn marks(&self, node: NodeId, readers: &[AtomId]) -> Vec<S> {
        let (cx, mut marks) = (self.cx, vec![S::zero()]);
        if let Owner::Measure(link) = cx.nodes[node].owner
            && matches!(cx.atoms[link].law, Law::Angle { .. })
        {
            marks.extend([-PI, PI].map(S::constant));
        }
        let compared = cx.incident[node].iter().flat_map(|&id| self.compared(id));
        let given = compared.filter(|&term| cx.dependence[term] != TermDependence::Unknown);
        marks.extend(given.map(|term| self.store.given(term)));
        for (id, follower) in self.followers(node, readers) {
            for mark in self.marks(follower, &[]) {
                let view = self.values().trying([(follower, single(mark))]);
                marks.extend(self.solve_for(node, id, view, 0).into_iter().flatten());
            }
        }
        marks.retain(|mark| mark.value().is_finite());
        marks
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

    /// Whether a number is within its limits, and one that its measure can have.
    fn admits(&self, node: NodeId, view: FrameView<S>) -> bool {
        self.cx.limits(node).all(|id| self.cx.holds(id, false, &view))
            && self.is_measurable(node, view)
    }

    /// Whether a value is admitted, and leaves each follower among the `readers` one that is.
    fn allows(&self, target: NodeId, readers: &[AtomId], value: S) -> bool {
        let trial = (target, single(value));
        let view = self.values().trying([trial]);
        let can_follow = |(id, follower)| {
            let is_admitted =
                |&it: &S| self.admits(follower, view.trying([trial, (follower, single(it))]));
            self.solve_for(follower, id, view, PERIODS)
                .is_none_or(|values| is_periodic(&values) || values.iter().any(is_admitted))
        };
        self.admits(target, view) && self.followers(target, readers).all(can_follow)
    }

    /// Thins out the values of a turn that may have whole turns added, and gives those that count
    /// only if no other leads to a figure. One that `is_measured` is taken nearest to its guess. Of
    /// a formula's roots, those within half a turn of zero count if there are any.
    pub(super) fn wind(
        target: NodeId,
        is_measured: bool,
        guess: S,
        found: &mut Numbers<S>,
    ) -> Numbers<S> {
        /// A turn more, and a turn less.
        const SPARES: usize = 2;
        let tag = target.tag(Degeneracy::Prototype);
        let middle = Some(guess).filter(|it| is_measured && it.value().is_finite());
        // Half a turn is positive.
        let middle = middle.unwrap_or(S::constant(tolerance::LEVEL));
        found.sort_by_cached_key(|value| (*value - middle).value().abs().to_bits());
        let [nearest, next, ..] = found[..] else { return Numbers::new() };
        (nearest + next - middle - middle).watch(tag);
        let mut others: Numbers<S> = found.drain(1..).collect();
        if is_measured {
            others.truncate(SPARES);
            return others;
        }
        for other in others {
            let room = S::constant(PI) - (other - middle).abs();
            room.watch(tag);
            found.extend((room.value() > 0.0).then_some(other));
        }
        Numbers::new()
    }

    /// Of a periodic formula's roots, keeps all if limits on the unknown or its followers hem them
    /// in. Otherwise roots that differ by whole turns are one, the nearest to the guess or to zero.
    /// Says whether that leaves out none that matter, and gives the twins that may yet be wanted.
    pub(super) fn unwind(
        &self,
        target: NodeId,
        guess: S,
        found: &mut Numbers<S>,
    ) -> (bool, Numbers<S>) {
        let readers = self.readers(target);
        let is_allowed = |value: &S| self.allows(target, &readers, *value);
        let by_value = |a: &&S, b: &&S| a.value().total_cmp(&b.value());
        let ends = [found.iter().min_by(by_value), found.iter().max_by(by_value)];
        if !ends.into_iter().flatten().any(is_allowed) {
            return (true, Numbers::new());
        }
        // Half a turn is positive.
        let middle = if guess.value().is_nan() { S::constant(tolerance::SAME_ROOT) } else { guess };
        let rank = |value: &S| (!is_allowed(value), (*value - middle).value().abs().to_bits());
        found.sort_by_cached_key(rank);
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
        spares.retain(|value| !readers.is_empty() && is_allowed(value) && !found.contains(value));
        (is_whole && spares.is_empty(), spares)
    }

    /// Those of the `readers` that are formulas with one other number, and that number.
    fn followers(
        &self,
        target: NodeId,
        readers: &[AtomId],
    ) -> impl Iterator<Item = (AtomId, NodeId)> {
        readers.iter().filter_map(move |&id| {
            match (self.cx.atoms[id].law, &self.cx.atoms[id].nodes[..]) {
                (Law::Formula { .. }, &[a, b]) => Some((id, if a == target { b } else { a })),
                _ => None,
            }
        })
    }

    /// The atoms of later steps to which a whole turn of the unknown can make a difference.
    fn readers(&self, target: NodeId) -> Vec<AtomId> {
        let cx = self.cx;
        let own: Vec<_> = self.plan.atoms(self.index).chain(cx.limits(target)).collect();
        let reads = |&id: &AtomId| {
            let (mut sides, mut is_read) = (self.compared(id), false);
            if let Law::Formula { left, right, modular } = cx.atoms[id].law {
                sides.extend([left, right].into_iter().filter_map(|side| match side {
                    Amount::Term(term) => Some(term),
                    _ => None,
                }));
                sides = if modular { self.fractions(sides) } else { sides };
            }
            cx.problem.walk(sides, |_, term| {
                is_read |= matches!(term, Term::Variable(it) if NodeId(it.0) == target);
                !matches!(term, Term::Unary(UnaryOp::Sin | UnaryOp::Cos | UnaryOp::Tan, _))
            });
            is_read
        };
        cx.incident[target].iter().copied().filter(|id| !own.contains(id)).filter(reads).collect()
    }

    /// What is left of the terms without their sums and whole multiples of unknowns.
    fn fractions(&self, terms: Vec<TermId>) -> Vec<TermId> {
        let is_whole = |term| {
            self.cx.dependence[term] != TermDependence::Unknown
                && self.store.given(term).value().fract() == 0.0
        };
        let mut rest = Vec::new();
        self.cx.problem.walk(terms, |id, term| {
            let keeps_turns = match term {
                Term::Variable(_) | Term::Unary(UnaryOp::Neg, _) => true,
                Term::Binary(BinaryOp::Add | BinaryOp::Sub, ..) => true,
                Term::Binary(BinaryOp::Mul, left, right) => is_whole(left) || is_whole(right),
                _ => false,
            };
            rest.extend((!keeps_turns).then_some(id));
            keeps_turns
        });
        rest
    }
}

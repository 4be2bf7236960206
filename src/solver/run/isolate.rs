//! Finding one number: by measuring it, or from a formula in which it is the only unknown.

use std::f64::consts::TAU;

use smallvec::smallvec;

use super::formula::{self, Numbers, PERIODS, is_periodic};
use super::place::{PrototypeSign, is_positive};
use super::*;
use crate::math::tolerance::between;
use crate::solver::event::Degeneracy;
use crate::solver::system::{Amount, Law, Owner, Part};
use crate::solver::vector::{is_known, single};

impl<S: Scalar> StepJob<'_, S> {
    pub(in crate::solver) fn isolate(&self, target: NodeId) -> StepOutcome<S> {
        let mut solved = self.plan.atoms(self.index).enumerate().filter_map(|(index, id)| {
            Some((index, id, self.solve_for(target, id, self.values(), PERIODS)?))
        });
        let Some(mut first) = solved.next() else { return StepOutcome::Open };
        let is_endless = |values: &Numbers<S>| {
            is_periodic(values) && !matches!(self.cx.nodes[target].owner, Owner::Measure(_))
        };
        // A formula with few roots says in which period those of a periodic one are wanted.
        if is_endless(&first.2) {
            first = solved.find(|other| !is_endless(&other.2)).unwrap_or(first);
        }
        let (used, atom, mut candidates) = first;
        let is_periodic = is_endless(&candidates);
        let (periods, is_covered) =
            if is_periodic { self.widen(target, atom, &mut candidates) } else { (PERIODS, true) };
        let mut failure = StepFailure { unsure: !is_covered, ..StepFailure::default() };
        let mut found = Numbers::<S>::new();
        for value in candidates.iter().copied().filter(|value| value.value().is_finite()) {
            let view = self.values().trying([(target, single(value))]);
            let holds = |(index, id)| self.cx.holds(id, index != used, &view);
            let is_new = |other: &S| (*other - value).value().abs() > between(other.value(), 0.0);
            if self.cx.part(target) == Part::Radius && !is_positive(target, value) {
                failure.collapsed = Some(target);
            } else if found.iter().all(is_new)
                && self.is_measurable(target, view)
                && self.plan.atoms(self.index).enumerate().all(holds)
            {
                found.push(value);
            }
        }
        let (guess, is_wound) = (self.store.prototype(target), self.cx.is_wound(target));
        let is_measured = self.cx.nodes[target].owner == Owner::Measure(atom);
        let mut spares = match is_wound {
            true => Self::wind(target, is_measured, guess.x, &mut found),
            false => Numbers::new(),
        };
        let is_guided = is_known(guess) && self.roots == Roots::Intended;
        let has_flipped = matches!(found[..], [only]
            if is_guided && self.keeps_tangency(target, atom, [guess.x, only]) == Some(false));
        if found.len() > 1 && is_known(guess) {
            self.prefer(target, atom, guess.x, &mut found);
        }
        let mut is_whole = true;
        if is_periodic && found.len() > 1 {
            (is_whole, spares) = self.unwind(target, guess.x, &mut found);
        }
        if found.is_empty() {
            return StepOutcome::Failed(failure);
        }
        let is_derived = !is_known(guess)
            && self.has_shadows()
            && !self.store.is_as_drawn(self.cx, self.plan, self.index);
        let drawn =
            is_derived.then(|| self.solve_for(target, atom, self.shadows(), periods)).flatten();
        let drawn = drawn.filter(|drawn| drawn.len() == candidates.len()).unwrap_or_default();
        let root = |&value: &S| {
            let same = candidates.iter().zip(&drawn).find(|(other, _)| **other == value);
            let derived = same.map(|(_, &drawn)| drawn).filter(|drawn| {
                drawn.value() > 0.0 || self.cx.part(target) != Part::Radius && drawn.value() <= 0.0
            });
            let shadow = if is_known(guess) { guess } else { single(derived.unwrap_or(value)) };
            let placed = smallvec![Placed { value: single(value), shadow, loose: false }];
            let report = StepReport { has_flipped, ..StepReport::using(StepReport::bit(used)) };
            Root { placed, spent: Spent::default(), report }
        };
        StepOutcome::Found(Choice {
            spares: spares.len(),
            complete: is_whole && is_covered,
            is_fleeting: is_periodic || self.cx.is_turn(target),
            ..Choice::of(found.iter().chain(&spares).map(root).collect())
        })
    }

    /// Whether a number that stands for a measure has a value that the measure can have.
    pub(super) fn is_measurable(&self, node: NodeId, view: FrameView<S>) -> bool {
        match self.cx.nodes[node].owner {
            Owner::Measure(link) => self.cx.is_in_range(link, &view),
            _ => true,
        }
    }

    /// Puts the intended root first, and drops the others unless all count. Between two roots of
    /// one of these formulas the turning point lies midway, so the nearest is the one reached
    /// continuously.
    fn prefer(&self, target: NodeId, atom: AtomId, guess: S, found: &mut Numbers<S>) {
        let miss = |value: &S| (*value - guess).value().abs();
        found.sort_by(|a, b| miss(a).total_cmp(&miss(b)));
        if self.roots == Roots::All {
            return;
        }
        if self.keeps_tangency(target, atom, [guess, found[0]]).is_some() {
            return found
                .retain(|it| self.keeps_tangency(target, atom, [guess, *it]) == Some(true));
        }
        for &other in &found[1..] {
            (found[0] + other - guess - guess).watch(target.tag(Degeneracy::Prototype));
        }
        found.truncate(1);
    }

    /// Whether a radius touches as its guess does: from outside, round the other or within it.
    /// `None` if the atom is no tangency, or the prototype does not say.
    fn keeps_tangency(
        &self,
        target: NodeId,
        atom: AtomId,
        [guess, radius]: [S; 2],
    ) -> Option<bool> {
        let Some(Amount::Radii(a, b)) = self.cx.atoms[atom].law.amount() else { return None };
        let kind = |view: FrameView<S>, radius: S| {
            let view = view.trying([(target, single(radius))]);
            let outer = PrototypeSign::of(self.cx.side(atom, &view), 1.0, target);
            let is_inner = outer == PrototypeSign::Toward(false);
            (
                outer,
                is_inner.then(|| PrototypeSign::of(view.node(a).x - view.node(b).x, 1.0, target)),
            )
        };
        let wanted = kind(self.shadows(), guess);
        matches!(wanted, (PrototypeSign::Toward(_), None | Some(PrototypeSign::Toward(_))))
            .then(|| kind(self.values(), radius) == wanted)
    }

    /// Every value that the atom may allow, or `None` if it does not say.
    pub(super) fn solve_for(
        &self,
        target: NodeId,
        id: AtomId,
        view: FrameView<S>,
        periods: i32,
    ) -> Option<Numbers<S>> {
        let (cx, law) = (self.cx, self.cx.atoms[id].law);
        match (law, law.amount()) {
            (Law::Formula { left, right, modular }, _) => {
                formula::solve(view, target, [left, right], (modular, periods))
            }
            _ if cx.atoms[id].tangled && !matches!(cx.nodes[target].owner, Owner::Measure(_)) => {
                None
            }
            (_, Some(Amount::Radii(a, b))) => {
                let (apart, other) =
                    (cx.measured(id, &view), view.node(if a == target { b } else { a }).x);
                Some(smallvec![apart - other, other - apart, other + apart])
            }
            _ if cx.is_wound(target) => {
                let turns = (-PERIODS..=PERIODS).map(|k| S::constant(f64::from(k) * TAU));
                let measured = cx.measured(id, &view);
                Some(turns.map(|turn| measured + turn).collect())
            }
            _ => Some(smallvec![cx.measured(id, &view)]),
        }
    }
}

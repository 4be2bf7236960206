//! Judging a large model by the few bodies near those that move.
//!
//! The cellular model changes only at a moving body, so an excerpt that holds all its neighbours
//! changes when the whole does. Where natures decide every cell, most rules speak only of the
//! cells at their own constructs. Such a rule is true or false in an excerpt with those
//! constructs' neighbours as it is in the whole; and if no moving body touches its constructs, it
//! is as it would be with no moving bodies at all.

use super::events::{Hull, Layout};
use super::excerpt::{Excerpt, atoms, closure, named};
use super::zeros::Window;
use crate::model::Flat;
use crate::topology::{Formula, Property, RuleId};

/// A model with fewer bodies is always judged whole.
const FEWEST_BODIES: usize = 16;

/// What an excerpt is to hold: bodies by their places in the layout, and rules, in rising order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Scope {
    pub(super) bodies: Vec<usize>,
    rules: Vec<RuleId>,
}

pub(super) struct Vicinity<'a> {
    flat: &'a Flat,
    layout: &'a Layout<'a>,
    /// The rules that speak only of their own constructs, with the bodies of those.
    local: Vec<(RuleId, Vec<usize>)>,
}

fn is_local(formula: &Formula) -> bool {
    let mut local = true;
    atoms(formula, &mut |atom| {
        local &= !matches!(
            atom,
            Formula::OnePiece | Formula::Is(Property::NoClosure | Property::NoDisconnection, _)
        );
    });
    local
}

impl<'a> Vicinity<'a> {
    /// `None` if too much of the model moves for excerpts to pay.
    pub(super) fn new(flat: &'a Flat, layout: &'a Layout<'a>) -> Option<Self> {
        let bodies = &layout.bodies;
        if bodies.len() < FEWEST_BODIES
            || 3 * bodies.iter().filter(|body| body.moves).count() > bodies.len()
        {
            return None;
        }
        let body = |construct| bodies.binary_search_by_key(&construct, |body| body.construct).ok();
        let rules = flat.topology.rules.iter().filter(|(_, formula)| is_local(formula));
        let with_bodies = |(rule, formula)| {
            (rule, closure(&flat.scene, named(formula)).0.into_iter().filter_map(body).collect())
        };
        Some(Self { flat, layout, local: rules.map(with_bodies).collect() })
    }

    /// What must be built to judge the model at each of the `values`, if that is much less than all.
    pub(super) fn scope(&self, values: [f64; 3]) -> Option<Scope> {
        let bodies = &self.layout.bodies;
        let moving = bodies.iter().filter(|body| body.moves);
        let places: Vec<Hull> =
            moving.flat_map(|body| values.map(|at| self.layout.hull_at(body, at))).collect();
        let meets = |a: &Hull, b: &Hull| a.overlap(b, self.layout.gap(), Window::ALL).is_some();
        let touched: Vec<bool> = bodies
            .iter()
            .map(|body| body.moves || places.iter().any(|place| meets(place, &body.hull)))
            .collect();
        let affected =
            self.local.iter().filter(|(_, bodies)| bodies.iter().any(|&body| touched[body]));
        let mut subjects: Vec<usize> = affected
            .clone()
            .flat_map(|(_, bodies)| bodies)
            .copied()
            .filter(|&body| !bodies[body].moves)
            .collect();
        subjects.sort_unstable();
        subjects.dedup();
        if 2 * subjects.len() > bodies.len() {
            return None;
        }
        let is_kept = |&body: &usize| {
            touched[body]
                || subjects.iter().any(|&subject| {
                    subject == body || meets(&bodies[subject].hull, &bodies[body].hull)
                })
        };
        let kept: Vec<usize> = (0..bodies.len()).filter(is_kept).collect();
        (2 * kept.len() <= bodies.len())
            .then(|| Scope { bodies: kept, rules: affected.map(|rule| rule.0).collect() })
    }

    pub(super) fn excerpt(&self, scope: &Scope) -> Excerpt {
        Excerpt::new(
            self.flat,
            scope.bodies.iter().map(|&body| self.layout.bodies[body].construct),
            &scope.rules,
        )
    }

    /// The bodies that stand still, with the rules that name only those. If natures decide it and
    /// it is valid, the whole is valid wherever an excerpt is. `None` if some rule is not local.
    pub(super) fn background(&self) -> Option<Excerpt> {
        let bodies = &self.layout.bodies;
        let still =
            self.local.iter().filter(|(_, named)| named.iter().all(|&body| !bodies[body].moves));
        let rules: Vec<RuleId> = still.map(|rule| rule.0).collect();
        let constructs = bodies.iter().filter(|body| !body.moves).map(|body| body.construct);
        (self.local.len() == self.flat.topology.rules.len())
            .then(|| Excerpt::new(self.flat, constructs, &rules))
    }
}

//! Choosing the few bodies near those that move, so that a large model need not be built whole at
//! each value.
//!
//! The cellular model changes only at a moving body, so a submodel that holds all its neighbours
//! changes when the whole does. Where natures decide every cell, most rules speak only of the cells
//! at their own constructs. Such a rule is true or false in a submodel with those constructs'
//! neighbours as it is in the whole; and if no moving body touches its constructs, it is as it is
//! in the *background*, the model with no moving bodies at all. The other rules, on connection,
//! need an [`Enclosure`].

use super::connectivity::{ConnectionNeeds, Enclosure};
use super::submodel::{Submodel, atoms, closure, named};
use crate::cells::ConstructId;
use crate::model::Flat;
use crate::range::events::{MovingBox, MovingScene};
use crate::range::zeros::ClosedInterval;
use crate::topology::{Formula, Property, RuleId};

/// A model with fewer bodies is always solved whole.
const FEWEST_BODIES: usize = 16;

/// What a submodel is to hold: bodies by their indices in the moving scene, and rules, in rising
/// order.
#[derive(Clone, Debug)]
pub(super) struct LocalScope {
    pub(super) bodies: Vec<usize>,
    rules: Vec<RuleId>,
    pub(super) connection: ConnectionProof,
}

/// How a submodel can show that the rules on connection hold, given that the background's do.
#[derive(Clone, Debug)]
pub(super) enum ConnectionProof {
    Unneeded,
    Within(Enclosure, ConnectionNeeds),
    Unprovable,
}

/// A topological rule, with what it reaches.
struct RuleExtent<'a> {
    id: RuleId,
    formula: &'a Formula,
    /// The bodies that its constructs are made of.
    bodies: Vec<usize>,
    /// It speaks only of its own constructs.
    is_local: bool,
}

/// Makes the submodels of one segment.
pub(super) struct LocalModel<'a> {
    flat: &'a Flat,
    moving_scene: &'a MovingScene<'a>,
    rules: Vec<RuleExtent<'a>>,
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

impl<'a> LocalModel<'a> {
    /// `None` if too much of the model moves for submodels to pay.
    pub(super) fn new(flat: &'a Flat, moving_scene: &'a MovingScene<'a>) -> Option<Self> {
        let bodies = &moving_scene.bodies;
        if bodies.len() < FEWEST_BODIES
            || 3 * bodies.iter().filter(|body| body.moves).count() > bodies.len()
        {
            return None;
        }
        let body = |construct| bodies.binary_search_by_key(&construct, |body| body.construct).ok();
        let rule = |(id, formula)| {
            let bodies =
                closure(flat, named(formula)).constructs.into_iter().filter_map(body).collect();
            RuleExtent { id, formula, bodies, is_local: is_local(formula) }
        };
        Some(Self { flat, moving_scene, rules: flat.topology.rules.iter().map(rule).collect() })
    }

    fn meets(&self, a: &MovingBox, b: &MovingBox) -> bool {
        a.overlap(b, self.moving_scene.gap(), ClosedInterval::ALL).is_some()
    }

    /// What must be built to classify the model at each of the `values`, if that is much less than
    /// all.
    pub(super) fn scope(&self, values: [f64; 3]) -> Option<LocalScope> {
        let bodies = &self.moving_scene.bodies;
        let moving = bodies.iter().filter(|body| body.moves);
        let mut places: Vec<MovingBox> =
            moving.flat_map(|body| values.map(|at| self.moving_scene.hull_at(body, at))).collect();
        let is_connected = self.rules.iter().any(|rule| !rule.is_local);
        let enclosure = is_connected.then(|| Enclosure::round(&places, self.flat.space)).flatten();
        places.extend(enclosure.as_ref().map(Enclosure::hull));
        let touched: Vec<bool> = bodies
            .iter()
            .map(|body| body.moves || places.iter().any(|place| self.meets(place, &body.hull)))
            .collect();
        let affected = self
            .rules
            .iter()
            .filter(|rule| rule.is_local && rule.bodies.iter().any(|&body| touched[body]));
        let mut constrained: Vec<usize> =
            affected.clone().flat_map(|rule| &rule.bodies).copied().collect();
        constrained.retain(|&body| !bodies[body].moves);
        constrained.sort_unstable();
        constrained.dedup();
        if 2 * constrained.len() > bodies.len() {
            return None;
        }
        let is_kept = |&body: &usize| {
            touched[body]
                || constrained.iter().any(|&other| {
                    other == body || self.meets(&bodies[other].hull, &bodies[body].hull)
                })
        };
        let kept: Vec<usize> = (0..bodies.len()).filter(is_kept).collect();
        let connection = match enclosure
            .and_then(|enclosure| Some((self.needs(&enclosure, &touched)?, enclosure)))
        {
            Some((needs, enclosure)) => ConnectionProof::Within(enclosure, needs),
            None if is_connected => ConnectionProof::Unprovable,
            None => ConnectionProof::Unneeded,
        };
        let rules = affected.map(|rule| rule.id).collect();
        (2 * kept.len() <= bodies.len()).then_some(LocalScope { bodies: kept, rules, connection })
    }

    /// What the rules on connection need of an enclosure. `None` if any is part of a larger
    /// formula.
    fn needs(&self, enclosure: &Enclosure, touched: &[bool]) -> Option<ConnectionNeeds> {
        let bodies = &self.moving_scene.bodies;
        let is_clear = |view: MovingBox| {
            bodies.iter().all(|body| body.moves || !self.meets(&view, &body.hull))
        };
        let mut needs = ConnectionNeeds::default();
        for rule in self.rules.iter().filter(|rule| !rule.is_local) {
            let is_touched = rule.bodies.iter().any(|&body| touched[body]);
            match *rule.formula {
                Formula::OnePiece => needs.material = true,
                Formula::Is(Property::NoDisconnection, volume) => {
                    needs.material = true;
                    needs.attached.extend(is_touched.then_some(volume));
                }
                // Space that is new in the enclosure must be seen to lead outside.
                Formula::Is(Property::NoClosure, _)
                    if !is_touched || enclosure.views().any(is_clear) =>
                {
                    needs.space = true
                }
                _ => return None,
            }
        }
        Some(needs)
    }

    fn constructs(&self, bodies: impl Iterator<Item = usize>) -> impl Iterator<Item = ConstructId> {
        bodies.map(|body| self.moving_scene.bodies[body].construct)
    }

    pub(super) fn submodel(&self, scope: &LocalScope) -> Submodel {
        Submodel::new(self.flat, self.constructs(scope.bodies.iter().copied()), &scope.rules)
    }

    /// The bodies that stand still, with the rules that name only those. If natures decide it and
    /// it is valid, the whole is valid wherever a submodel is.
    pub(super) fn background(&self) -> Submodel {
        let is_still = |body: &usize| !self.moving_scene.bodies[*body].moves;
        let rules: Vec<RuleId> = self
            .rules
            .iter()
            .filter(|rule| rule.bodies.iter().all(is_still))
            .map(|rule| rule.id)
            .collect();
        Submodel::new(
            self.flat,
            self.constructs((0..self.moving_scene.bodies.len()).filter(is_still)),
            &rules,
        )
    }
}

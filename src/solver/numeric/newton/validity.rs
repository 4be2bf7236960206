//! Whether a state is a root of its block, and whether two states are the same.

use super::block::{Block, Equation, State, Tie};
use crate::math::tolerance;
use crate::solver::run::Motion;
use crate::solver::system::*;
use crate::solver::vector::*;

impl Block<'_> {
    /// How near to zero every row must come.
    pub(in crate::solver::numeric) fn precision(&self) -> f64 {
        tolerance::CONVERGED * self.size + tolerance::rounding(self.reach) / 8.0
    }

    /// The size of a state, which may be far from that of the prototype.
    pub(in crate::solver::numeric) fn extent(&self, state: &State) -> f64 {
        let of = |part: Part| {
            let places = (0..self.nodes.len()).filter(move |&place| self.part(place) == part);
            places.map(|place| state.nodes[place])
        };
        let first = of(Part::Point).next().unwrap_or_default();
        let spans = of(Part::Point).map(|at| reach(at - first) / 2.0);
        spans.chain(of(Part::Radius).map(reach)).fold(self.size, f64::max)
    }

    /// Brings each unknown turn into the range that it is measured in.
    pub(in crate::solver::numeric) fn wrap_turns(&self, state: &mut State) {
        for equation in &self.equations {
            if let Law::Angle { amount: Amount::Node(turn), form: AngleForm::Turn, .. } =
                self.cx.atoms[equation.id].law
                && self.place_of(turn) < self.unknowns
                && !self.cx.is_wound(turn)
            {
                let measured = self.cx.measured(equation.id, &self.local(equation, state));
                state.nodes[self.place_of(turn)] = single(measured);
            }
        }
    }

    /// Whether every atom holds as it is written, and every radius is positive.
    pub(in crate::solver::numeric) fn is_valid(&self, state: &State) -> bool {
        let holds = |equation: &Equation| {
            self.cx.holds::<f64>(equation.id, false, &self.local(equation, state))
        };
        let is_sized =
            |pose: &Motion| pose.scale.is_finite() && pose.scale > tolerance::slack(0.0, 0.0);
        // A misalignment has a pole at the opposite direction, which a scaled row takes for a root.
        let is_aligned = |(index, tie): (usize, &Tie)| {
            !self.cx.nodes[self.nodes[tie.node]].oriented
                || state.nodes[tie.node].dot(&self.image(index, state)) > 0.0
        };
        self.collapsed(state).is_none()
            && self.ties.iter().enumerate().all(is_aligned)
            && state.poses.iter().all(is_sized)
            && self.pins.iter().all(|pin| pin.lever(state, self.size) > -tolerance::SAME_ROOT)
            && self.equations.iter().all(holds)
    }

    pub(in crate::solver::numeric) fn collapsed(&self, state: &State) -> Option<NodeId> {
        let is_collapsed = |&place: &usize| {
            self.part(place) == Part::Radius && state.nodes[place].x <= tolerance::slack(0.0, 0.0)
        };
        (0..self.unknowns).find(is_collapsed).map(|place| self.nodes[place])
    }

    /// Whether a distance or an angle that it solves for is zero, as when equal sides meet in one spot.
    pub(in crate::solver::numeric) fn has_shrunk(&self, state: &State) -> bool {
        self.equations.iter().any(|equation| {
            let (node, unit) = match self.cx.atoms[equation.id].law {
                Law::Apart { amount: Amount::Node(node), .. } => (node, self.size),
                Law::Angle { amount: Amount::Node(node), form: AngleForm::Between, .. } => {
                    (node, 1.0)
                }
                _ => return false,
            };
            let place = self.place_of(node);
            place < self.unknowns && state.nodes[place].x < tolerance::SAME_ROOT * unit
        })
    }

    /// Whether two like carriers are tangent only in that they are one and the same.
    pub(in crate::solver::numeric) fn has_coincident_carriers(&self, state: &State) -> bool {
        self.equations.iter().any(|equation| {
            matches!(self.cx.atoms[equation.id].law, Law::Apart { a, b, amount: Amount::Radii(..), .. }
                if self.cx.part(a) == self.cx.part(b))
                && self.cx.measured::<f64>(equation.id, &self.local(equation, state))
                    < tolerance::SAME_ROOT * self.size
        })
    }

    /// How far apart two values of a node are, as a length.
    pub(in crate::solver::numeric) fn distance(
        &self,
        node: NodeId,
        [a, b]: [Vector; 2],
        toward: impl FnOnce() -> Vector,
    ) -> f64 {
        match self.cx.part(node) {
            Part::Direction if self.cx.nodes[node].oriented => (a - b).norm() * self.size,
            Part::Direction => a.cross(&b).norm() * self.size,
            Part::Axis => across(a - b, toward()).norm(),
            Part::Plane => (a - b).dot(&toward()).abs(),
            _ => (a - b).norm(),
        }
    }

    /// Whether nothing differs between two states by this share of the block's size.
    pub(in crate::solver::numeric) fn are_within(&self, a: &State, b: &State, share: f64) -> bool {
        let is_near = |place: usize, values| {
            let toward = || a.nodes[self.place_of(self.nodes[place].toward())];
            self.distance(self.nodes[place], values, toward) < share * self.size
        };
        let mut ties = self.ties.iter().enumerate();
        (0..self.unknowns).all(|place| is_near(place, [a, b].map(|state| state.nodes[place])))
            && ties
                .all(|(index, tie)| is_near(tie.node, [a, b].map(|state| self.image(index, state))))
    }
}

//! The decisions that shape one outline: each is made to a tolerance, and watched under a tag.

use std::cmp::Ordering;

use super::description::{OutlineId, OutlinePart};
use super::event::{OutlineEvent, OutlineEventKind};
use crate::math::bounds::Bounds;
use crate::math::vector::Vector;
use crate::math::{Scalar, tolerance};

#[derive(Clone, Copy, Debug)]
pub(super) struct Decider {
    outline: OutlineId,
    /// Points of the outline that are this close coincide.
    pub(super) tolerance: f64,
    /// The error in its coordinates.
    pub(super) rounding: f64,
}

impl Decider {
    /// For an outline that is about as large as the box round these points.
    pub(super) fn new(outline: OutlineId, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let mut bounds = Bounds::EMPTY;
        points.into_iter().for_each(|[x, y]| bounds.add(Vector::new(x, y, 0.0)));
        let reach = bounds.reach_from(Vector::zeros());
        let length = tolerance::coincidence(bounds.diagonal(), reach).max(tolerance::SHORTEST);
        Self { outline, tolerance: length, rounding: tolerance::rounding(reach) }
    }

    /// Directions whose sine is below this are one, if they are those of sides of this length.
    pub(super) fn angle(&self, length: f64) -> f64 {
        4.0 * tolerance::PARALLEL + self.rounding / length
    }

    pub(super) fn event(&self, kind: OutlineEventKind, parts: &[OutlinePart]) -> OutlineEvent {
        OutlineEvent { outline: self.outline, kind, parts: [0, 1].map(|i| parts.get(i).copied()) }
    }

    pub(super) fn watch<S: Scalar>(
        &self,
        number: S,
        kind: OutlineEventKind,
        parts: &[OutlinePart],
    ) {
        number.watch(self.event(kind, parts).tag());
    }

    /// How a length compares with zero.
    pub(super) fn sign<S: Scalar>(
        &self,
        length: S,
        kind: OutlineEventKind,
        parts: &[OutlinePart],
    ) -> Ordering {
        self.watch(length, kind, parts);
        match length.value() {
            value if value.abs() <= self.tolerance => Ordering::Equal,
            value if value > 0.0 => Ordering::Greater,
            _ => Ordering::Less,
        }
    }

    /// Whether a length that must not be negative is more than zero.
    pub(super) fn exceeds_zero<S: Scalar>(
        &self,
        length: S,
        kind: OutlineEventKind,
        parts: &[OutlinePart],
    ) -> Result<bool, OutlineEvent> {
        match self.sign(length, kind, parts) {
            Ordering::Less => Err(self.event(kind, parts)),
            sign => Ok(sign.is_gt()),
        }
    }

    pub(super) fn require_positive<S: Scalar>(
        &self,
        length: S,
        kind: OutlineEventKind,
        parts: &[OutlinePart],
    ) -> Result<(), OutlineEvent> {
        if self.sign(length, kind, parts).is_gt() { Ok(()) } else { Err(self.event(kind, parts)) }
    }

    /// The length of a vector, unless it is zero.
    pub(super) fn length<S: Scalar>(
        &self,
        vector: nalgebra::Vector2<S>,
        kind: OutlineEventKind,
        parts: &[OutlinePart],
    ) -> Option<S> {
        let square = vector.dot(&vector);
        let length = square.sqrt();
        if length.value() <= self.tolerance {
            vector.iter().for_each(|&component| self.watch(component, kind, parts));
            return None;
        }
        // Along an axis the length is a component, whose zero is simple. Elsewhere it has a kink
        // at zero, and its square has none.
        let is_along_axis = vector.iter().any(|component| component.value() == 0.0);
        self.watch(if is_along_axis { length } else { square }, kind, parts);
        Some(length)
    }
}

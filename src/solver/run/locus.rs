//! Loci: the surfaces that a point, a direction or a carrier's position can be known to lie on.
//!
//! The unknown has up to four coordinates: those of a point or a direction, and one more for a
//! radius or a plane's offset.

use nalgebra::{Matrix4, Vector4};

use crate::math::Scalar;
use crate::math::tolerance::{self, LEVEL};
use crate::solver::vector::*;

pub(super) type Unknown<S = f64> = Vector4<S>;

pub(super) fn extend<S: Scalar>(v: Vector<S>, w: S) -> Unknown<S> {
    Unknown::new(v.x, v.y, v.z, w)
}

pub(super) fn spatial<S: Scalar>(z: Unknown<S>) -> Vector<S> {
    Vector::new(z.x, z.y, z.z)
}

pub(super) fn size<S: Scalar>(z: Unknown<S>) -> f64 {
    (plain(spatial(z)).norm_squared() + z.w.value().powi(2)).sqrt()
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Locus<S: Scalar> {
    /// `normal · (z − through) = value`.
    Flat { normal: Unknown<S>, through: Vector<S>, value: S },
    /// The distance from the centre, or from the axis through it, is `radius`; plus the fourth
    /// coordinate if the locus `grows`.
    Round { centre: Vector<S>, axis: Option<Vector<S>>, radius: S, grows: bool },
    /// The sphere through a point. It may be so large that its radius would lose that point.
    Arc { centre: Vector<S>, through: Vector<S> },
    /// Where the two ends are seen at an angle, or at half a turn more. In 3D it is a right angle.
    Subtending { ends: [Vector<S>; 2], cos: S, sin: S, is_planar: bool },
    /// Both halves of it.
    Cone { apex: Vector<S>, axis: Vector<S>, cos: S },
    /// The distance from the first focus is `ratio` times that from the second.
    Ratio { foci: [Vector<S>; 2], ratio: S },
}

impl<S: Scalar> Locus<S> {
    pub(super) fn plane(normal: Vector<S>, through: Vector<S>, value: S) -> Self {
        Self::Flat { normal: extend(normal, S::zero()), through, value }
    }

    pub(super) fn sphere(centre: Vector<S>, radius: S) -> Self {
        Self::Round { centre, axis: None, radius, grows: false }
    }

    /// The plane or sphere that a ratio or a subtended angle is.
    pub(super) fn resolved(&self) -> Self {
        match *self {
            Self::Ratio { foci: [a, b], ratio } => {
                let (span, spread) = (b - a, S::one() - ratio * ratio);
                if spread.value().abs() < LEVEL {
                    return Self::plane(span, a, square(span) * S::constant(0.5));
                }
                Self::sphere(a - span * (ratio * ratio / spread), length(span) * ratio / spread)
            }
            Self::Subtending { ends: [a, b], cos, sin, is_planar } => {
                let half = (b - a) * S::constant(0.5);
                if !is_planar || cos.value().abs() < LEVEL {
                    Self::sphere(a + half, length(half))
                } else if sin.value().abs() < LEVEL {
                    Self::plane(left(half), a, S::zero())
                } else {
                    Self::Arc { centre: a + half + left(half) * (cos / sin), through: a }
                }
            }
            other => other,
        }
    }

    pub(super) fn anchor(&self) -> Vector<S> {
        match *self {
            Self::Flat { through: at, .. }
            | Self::Round { centre: at, .. }
            | Self::Arc { through: at, .. }
            | Self::Subtending { ends: [at, _], .. }
            | Self::Cone { apex: at, .. }
            | Self::Ratio { foci: [at, _], .. } => at,
        }
    }

    /// The normal at `z` of the locus of this family that passes through `z`. It keeps its sense
    /// where the family passes through a plane, as a cone does at a right angle.
    pub(super) fn gradient(&self, z: Unknown<S>) -> Unknown<S> {
        let gap = spatial(z) - self.anchor();
        match *self {
            Self::Flat { normal, .. } => normal,
            Self::Round { axis, radius, grows, .. } => {
                let growth = if grows { -(z.w + radius) } else { S::zero() };
                extend(axis.map_or(gap, |axis| across(gap, axis)), growth)
            }
            Self::Arc { centre, .. } => extend(spatial(z) - centre, S::zero()),
            Self::Subtending { ends: [_, second], is_planar, .. } => {
                let other = spatial(z) - second;
                let (first, second) = (square(gap), square(other));
                let slope = match is_planar {
                    true => left(other * first - gap * second),
                    false => gap + other - (gap / first + other / second) * gap.dot(&other),
                };
                extend(slope, S::zero())
            }
            Self::Cone { axis, .. } => {
                extend(axis - gap * (gap.dot(&axis) / square(gap)), S::zero())
            }
            Self::Ratio { foci: [_, second], .. } => {
                let other = spatial(z) - second;
                extend(gap * square(other) - other * square(gap), S::zero())
            }
        }
    }

    /// How far `z` is from the locus, and the gradient of that, as shares of the locus' size.
    fn miss(&self, z: Unknown<S>) -> Option<(f64, Unknown)> {
        let gap = plain(spatial(z)) - plain(self.anchor());
        let (miss, slope, size) = match *self {
            Self::Flat { normal, value, .. } => {
                let normal = normal.map(S::value);
                let miss = normal.dot(&extend(gap, z.w.value())) - value.value();
                (miss / normal.norm(), normal.normalize(), gap.norm())
            }
            Self::Round { axis, radius, grows, .. } => {
                let gap = axis.map_or(gap, |axis| across(gap, plain(axis)));
                let radius = radius.value() + if grows { z.w.value() } else { 0.0 };
                let growth = if grows { -radius.signum() } else { 0.0 };
                (gap.norm() - radius.abs(), extend(gap.normalize(), growth), radius.abs())
            }
            Self::Arc { centre, through } => {
                let arm = plain(through) - plain(centre);
                let miss = gap.dot(&(0.5 * gap + arm)) / arm.norm();
                (miss, extend((gap + arm).normalize(), 0.0), arm.norm())
            }
            Self::Cone { .. } | Self::Ratio { .. } | Self::Subtending { .. } => return None,
        };
        Some((miss / size.max(1.0), slope / size.max(1.0)))
            .filter(|(miss, slope)| (miss + slope.sum()).is_finite())
    }
}

/// Shares out among more loci than are needed the little that a root misses them by. Left to the
/// last of them, rounding errors grow from row to row of a braced mesh until its checks fail.
pub(super) fn settle<S: Scalar>(z: Unknown<S>, loci: &[Locus<S>]) -> Option<Unknown<S>> {
    /// A larger miss is no rounding error.
    const MOST: f64 = 1e-6;
    let (mut normal, mut pull, mut worst) = (Matrix4::<f64>::zeros(), Unknown::zeros(), 0.0);
    for locus in loci {
        let (miss, slope) = locus.miss(z)?;
        normal += slope * slope.transpose();
        pull -= slope * miss;
        worst = miss.abs().max(worst);
    }
    (tolerance::rounding(1.0)..MOST).contains(&worst).then_some(())?;
    normal += Matrix4::identity() * (normal.trace() * MOST);
    Some(z + normal.cholesky()?.solve(&pull).map(S::constant))
}

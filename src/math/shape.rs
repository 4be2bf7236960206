//! Where an element is.

use nalgebra::Vector3;

use super::Scalar;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Space {
    Two,
    #[default]
    Three,
}

impl Space {
    pub(crate) fn dimensions(self) -> usize {
        match self {
            Self::Two => 2,
            Self::Three => 3,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    Point,
    Line,
    Plane,
    Circle,
    Sphere,
    Cylinder,
}

impl Kind {
    pub(crate) fn has_direction(self) -> bool {
        matches!(self, Self::Line | Self::Plane | Self::Cylinder)
    }

    pub(crate) fn has_radius(self) -> bool {
        matches!(self, Self::Circle | Self::Sphere | Self::Cylinder)
    }

    /// Whether it divides `space` into an inside and an outside.
    pub(crate) fn is_carrier(self, space: Space) -> bool {
        match self {
            Self::Point => false,
            Self::Line => space == Space::Two,
            _ => true,
        }
    }

    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Line => "line",
            Self::Plane => "plane",
            Self::Circle => "circle",
            Self::Sphere => "sphere",
            Self::Cylinder => "cylinder",
        }
    }
}

/// A placed element. A 2D model lies in the plane z = 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shape<S: Scalar = f64> {
    pub(crate) kind: Kind,
    /// The point, the centre, or any point of the line, plane or axis.
    pub(crate) at: Vector3<S>,
    /// The unit direction of a line or axis, or a plane's outward normal; zero for other kinds.
    /// The inside of a 2D line is on its left.
    pub(crate) toward: Vector3<S>,
    /// Zero for a kind without one.
    pub(crate) radius: S,
}

impl<S: Scalar> Shape<S> {
    /// The same shape turned round.
    pub(crate) fn flipped(self) -> Self {
        Self { toward: -self.toward, ..self }
    }
}

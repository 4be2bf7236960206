//! The built-in functions on elements and constructs, and which elements each one takes.

use serde::{Deserialize, Serialize};

use crate::math::{Kind, Space};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Builtin {
    Distance,
    Offset,
    Inset,
    /// At a point, or between two directions.
    Angle,
    Turn,
    Radius,
    Coordinate(u8),
    Flip,
    Pair(Pairing),
    Midpoint,
    Symmetric,
    Through,
    Clockwise,
    Counterclockwise,
    RightHanded,
    LeftHanded,
    Inside,
    Outside,
    On,
    Face,
    Nature(Nature),
    Is(Property),
    Disjoint,
    OnePiece,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Nature {
    Additive,
    Subtractive,
    Neutral,
}

/// A geometric relation between two elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Pairing {
    Coincident,
    Concentric,
    Tangent,
    Parallel,
    Perpendicular,
    Aligned,
    Opposed,
    Flush,
    Against,
}

/// A topological constraint on one construct.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Property {
    OnBoundary,
    OffBoundary,
    PartlyOnBoundary,
    PartlyOffBoundary,
    NoObstruction,
    Filled,
    NoAbsorption,
    NoSplitting,
    NoDisconnection,
    NoClosure,
    Nonempty,
}

impl Builtin {
    pub(crate) const ALL: [(&str, Self); 43] = [
        ("distance", Self::Distance),
        ("offset", Self::Offset),
        ("inset", Self::Inset),
        ("angle", Self::Angle),
        ("turn", Self::Turn),
        ("radius", Self::Radius),
        ("flip", Self::Flip),
        ("coincident", Self::Pair(Pairing::Coincident)),
        ("concentric", Self::Pair(Pairing::Concentric)),
        ("tangent", Self::Pair(Pairing::Tangent)),
        ("parallel", Self::Pair(Pairing::Parallel)),
        ("perpendicular", Self::Pair(Pairing::Perpendicular)),
        ("aligned", Self::Pair(Pairing::Aligned)),
        ("opposed", Self::Pair(Pairing::Opposed)),
        ("flush", Self::Pair(Pairing::Flush)),
        ("against", Self::Pair(Pairing::Against)),
        ("midpoint", Self::Midpoint),
        ("symmetric", Self::Symmetric),
        ("through", Self::Through),
        ("clockwise", Self::Clockwise),
        ("counterclockwise", Self::Counterclockwise),
        ("right_handed", Self::RightHanded),
        ("left_handed", Self::LeftHanded),
        ("inside", Self::Inside),
        ("outside", Self::Outside),
        ("on", Self::On),
        ("face", Self::Face),
        ("additive", Self::Nature(Nature::Additive)),
        ("subtractive", Self::Nature(Nature::Subtractive)),
        ("neutral", Self::Nature(Nature::Neutral)),
        ("on_boundary", Self::Is(Property::OnBoundary)),
        ("off_boundary", Self::Is(Property::OffBoundary)),
        ("partly_on_boundary", Self::Is(Property::PartlyOnBoundary)),
        ("partly_off_boundary", Self::Is(Property::PartlyOffBoundary)),
        ("no_obstruction", Self::Is(Property::NoObstruction)),
        ("filled", Self::Is(Property::Filled)),
        ("no_absorption", Self::Is(Property::NoAbsorption)),
        ("no_splitting", Self::Is(Property::NoSplitting)),
        ("no_disconnection", Self::Is(Property::NoDisconnection)),
        ("no_closure", Self::Is(Property::NoClosure)),
        ("nonempty", Self::Is(Property::Nonempty)),
        ("disjoint", Self::Disjoint),
        ("one_piece", Self::OnePiece),
    ];

    pub(crate) fn named(word: &str) -> Option<Self> {
        Self::ALL.iter().find(|(name, _)| *name == word).map(|&(_, builtin)| builtin)
    }

    /// Its arguments are all elements.
    pub(crate) fn takes_elements(self) -> bool {
        !matches!(
            self,
            Self::Face | Self::Nature(_) | Self::Is(_) | Self::Disjoint | Self::OnePiece
        )
    }

    /// It exists only in this space.
    pub(crate) fn only_in(self) -> Option<Space> {
        match self {
            Self::Turn | Self::Clockwise | Self::Counterclockwise => Some(Space::Two),
            Self::RightHanded | Self::LeftHanded | Self::Coordinate(2) => Some(Space::Three),
            _ => None,
        }
    }

    /// Whether a function that [takes elements](Self::takes_elements) takes these.
    pub(crate) fn accepts(self, kinds: &[Kind], space: Space) -> bool {
        use Kind::{Cylinder, Line, Plane, Point};
        let carrier = |kind: &Kind| kind.is_carrier(space);
        let flat = |kind: &Kind| carrier(kind) && !kind.has_radius();
        let fits = match (self, kinds) {
            (Self::Distance, [_, _]) => true,
            (Self::Offset | Self::Inset, [plane, _]) => flat(plane),
            (Self::Angle | Self::Turn | Self::Midpoint, [Point, Point, Point]) => true,
            (Self::Clockwise | Self::Counterclockwise, [Point, Point, Point]) => true,
            (Self::RightHanded | Self::LeftHanded, [Point, Point, Point, Point]) => true,
            (Self::Angle, [u, v]) => u.has_direction() && v.has_direction(),
            (Self::Radius, [round]) => round.has_radius(),
            // The checker asks it of a cylinder only for the centre of a sketch's circle.
            (Self::Coordinate(axis), [Point | Cylinder]) => axis < 3,
            (Self::Flip, [directed]) => directed.has_direction(),
            (Self::Symmetric, [a, b, Point | Line | Plane]) => a == b,
            (Self::Through, [Line | Cylinder, Point, Point]) => true,
            (Self::Inside | Self::Outside, [_, ..]) | (Self::On, [_]) => kinds.iter().all(carrier),
            (Self::Pair(pairing), [a, b]) => match pairing {
                Pairing::Coincident => {
                    a == b || matches!((a.min(b), a.max(b)), (Point, _) | (Line, Plane | Cylinder))
                }
                Pairing::Concentric => !flat(a) && !flat(b),
                Pairing::Tangent => *a.min(b) != Point && (a.has_radius() || b.has_radius()),
                Pairing::Flush | Pairing::Against => a == b && a.has_direction(),
                _ => a.has_direction() && b.has_direction(),
            },
            _ => false,
        };
        fits && self.only_in().is_none_or(|only| only == space)
    }

    /// What it takes, in words.
    pub(crate) fn expects(self, space: Space) -> String {
        let pick = |flat: &'static str, solid: &'static str| match space {
            Space::Two => flat,
            Space::Three => solid,
        };
        let directed = pick("Line", "Line, Plane or Cylinder");
        let carrier = pick("Line or Circle", "Plane, Sphere or Cylinder");
        let round = pick("Circle", "Sphere or Cylinder");
        let volume = pick("Region", "Volume");
        let surface = pick("Curve or Vertex", "Surface, Curve or Vertex");
        match self {
            Self::Distance => "two elements, such as a Point and a Point".to_owned(),
            Self::Offset | Self::Inset => format!("a {}, then any element", pick("Line", "Plane")),
            Self::Angle => format!("three Points, or two elements that are each a {directed}"),
            Self::Turn | Self::Midpoint | Self::Clockwise | Self::Counterclockwise => {
                "three Points".to_owned()
            }
            Self::RightHanded | Self::LeftHanded => "four Points".to_owned(),
            Self::Radius => format!("a {round}"),
            Self::Coordinate(_) => "a Point".to_owned(),
            Self::Flip => format!("a {directed}"),
            Self::Pair(Pairing::Coincident) => {
                "two elements of one kind, or a Point or Line and what it can lie on".to_owned()
            }
            Self::Pair(Pairing::Concentric) => {
                format!(
                    "two elements that are each a {round}, or a {}",
                    pick("Point", "Point or Line")
                )
            }
            Self::Pair(Pairing::Tangent) => {
                format!("a {round}, and a {}", pick(carrier, "Line, Plane, Sphere or Cylinder"))
            }
            Self::Pair(Pairing::Flush | Pairing::Against) => {
                format!("two elements of one kind, each a {directed}")
            }
            Self::Pair(_) => format!("two elements that are each a {directed}"),
            Self::Symmetric => format!(
                "two elements of one kind, then a {} as the mirror",
                pick("Point or Line", "Point, Line or Plane")
            ),
            Self::Through => "a Line, then two Points".to_owned(),
            Self::Inside | Self::Outside => {
                format!("one or more carriers or {volume}s; a carrier is a {carrier}")
            }
            Self::On => format!("one carrier, a {carrier}"),
            Self::Face => {
                format!("a declared {volume}, then a {carrier}, or the side of an outline")
            }
            Self::Nature(Nature::Neutral) => format!("a declared {volume}"),
            Self::Nature(_) => {
                format!("a declared {volume}, then any {volume}s or instances that it depends on")
            }
            Self::Is(Property::Nonempty) => format!("a {volume}, {surface}"),
            Self::Is(_) if self.takes_surface() => format!("a {surface}, or a {carrier}"),
            Self::Is(_) => format!("a {volume}"),
            Self::Disjoint => format!("two {volume}s"),
            Self::OnePiece => "no arguments".to_owned(),
        }
    }

    /// It is one of the four boundary constraints.
    pub(crate) fn takes_surface(self) -> bool {
        use Property::{OffBoundary, OnBoundary, PartlyOffBoundary, PartlyOnBoundary};
        matches!(self, Self::Is(OnBoundary | OffBoundary | PartlyOnBoundary | PartlyOffBoundary))
    }
}

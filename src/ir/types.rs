//! Types, and how values of them are shown.

use serde::{Deserialize, Serialize};

use super::{ItemRef, SlotId};
use crate::math::{Kind, Space};
use crate::syntax::ast::Unit;

/// Powers of length and of angle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Dimension {
    pub(crate) length: i8,
    pub(crate) angle: i8,
}

impl Dimension {
    pub(crate) const NONE: Self = Self { length: 0, angle: 0 };

    /// `self * other^sign`, unless a power overflows.
    pub(crate) fn times(self, other: Self, sign: i8) -> Option<Self> {
        Some(Self {
            length: self.length.checked_add(other.length.checked_mul(sign)?)?,
            angle: self.angle.checked_add(other.angle.checked_mul(sign)?)?,
        })
    }

    /// `None` unless both powers come out whole.
    pub(crate) fn power(self, exponent: f64) -> Option<Self> {
        let raise = |power: i8| {
            let raised = f64::from(power) * exponent;
            let whole = (raised - raised.round()).abs() < 1e-12 && raised.abs() <= 127.0;
            whole.then_some(raised.round() as i8)
        };
        Some(Self { length: raise(self.length)?, angle: raise(self.angle)? })
    }

    /// As a product of the two words' powers.
    pub(crate) fn spelled(self, length: &str, angle: &str) -> String {
        let factor = |(word, power): (&str, i8)| match power {
            0 => None,
            1 => Some(word.to_owned()),
            _ => Some(format!("{word}^{power}")),
        };
        let factors = [(length, self.length), (angle, self.angle)].into_iter().filter_map(factor);
        factors.collect::<Vec<_>>().join("*")
    }
}

/// What a construct keeps of its set. A 2D model is seen as a slab: a region is a `Volume`, a
/// curve a `Surface`, and a vertex a `Curve`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Rank {
    Vertex,
    Curve,
    Surface,
    Volume,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Type {
    Count,
    Quantity(Dimension),
    Bool,
    Element(Kind),
    /// A declared construct.
    Construct(Rank),
    /// A point set that was not declared as a construct, of this rank in general position.
    Set(Rank),
    Instance(ItemRef),
    /// A tuple of lengths: a point or a vector.
    Coordinates(Space),
    /// A tuple of numbers without a dimension.
    Direction(Space),
    /// A point set in a plane of its own, ranked as in a 2D model, where it is a [`Self::Set`] too.
    Outline(Rank),
    /// A round or a chamfer, for a path.
    Corner,
    /// The bend of a side, for a path.
    Arc,
    /// What `workplane` and `shift` give. Its members are the [planes](super::SITE_PLANES).
    Site,
    /// A 2D element of a sketch in a 3D file. Its value is the 3D element that stands for it.
    Sketched(Kind),
    /// The sketch in this slot of a class. Its value is the instance.
    Sketch(ItemRef, SlotId),
    Label,
    /// An error has been reported; it fits anywhere.
    Unknown,
}

impl Type {
    pub(crate) const NUMBER: Self = Self::Quantity(Dimension::NONE);
    pub(crate) const LENGTH: Self = Self::Quantity(Dimension { length: 1, angle: 0 });
    pub(crate) const ANGLE: Self = Self::Quantity(Dimension { length: 0, angle: 1 });

    /// The type of a literal.
    pub(crate) fn of_unit(unit: Unit) -> Self {
        match unit {
            Unit::Whole => Self::Count,
            Unit::None => Self::NUMBER,
            Unit::Degree | Unit::Radian => Self::ANGLE,
            _ => Self::LENGTH,
        }
    }

    /// `None` for what is not a number of any dimension.
    pub(crate) fn dimension(self) -> Option<Dimension> {
        match self {
            Self::Count => Some(Dimension::NONE),
            Self::Quantity(dimension) => Some(dimension),
            _ => None,
        }
    }

    pub(crate) fn is_scalar(self) -> bool {
        self == Self::Bool || self.dimension().is_some()
    }

    /// The name that a user writes. That of an instance's type is its item's.
    pub(crate) fn name(self, space: Space) -> String {
        match self {
            Self::Count => "Count".to_owned(),
            Self::Quantity(Dimension::NONE) => "Number".to_owned(),
            Self::Quantity(dimension) => dimension.spelled("Length", "Angle"),
            Self::Bool => "Bool".to_owned(),
            Self::Element(kind) => format!("{kind:?}"),
            Self::Construct(rank) | Self::Set(rank) => match (space, rank) {
                (Space::Two, Rank::Volume) => "Region".to_owned(),
                (Space::Two, Rank::Surface) => "Curve".to_owned(),
                (Space::Two, _) => "Vertex".to_owned(),
                (Space::Three, _) => format!("{rank:?}"),
            },
            Self::Coordinates(space) => format!("Point{}", space.dimensions()),
            Self::Direction(space) => format!("{}D direction", space.dimensions()),
            Self::Outline(Rank::Volume) => "Region".to_owned(),
            Self::Outline(Rank::Surface) if space == Space::Three => "Trail".to_owned(),
            Self::Outline(rank) => Self::Set(rank).name(Space::Two),
            Self::Corner | Self::Arc | Self::Site => format!("{self:?}"),
            Self::Sketched(kind) => format!("sketched {kind:?}"),
            Self::Sketch(..) => "sketch".to_owned(),
            Self::Instance(_) => "instance".to_owned(),
            Self::Label => "label".to_owned(),
            Self::Unknown => "value".to_owned(),
        }
    }

    /// The unit that results are given in: `mm`, `deg`, `mm^2`, or nothing.
    pub(crate) fn unit(self) -> String {
        self.dimension().map_or_else(String::new, |dimension| dimension.spelled("mm", "deg"))
    }

    /// From radians to the degrees of results.
    pub(crate) fn outward(self, value: f64) -> f64 {
        match self.dimension().map_or(0, |dimension| dimension.angle) {
            0 => value,
            1 => {
                // Many angles in degrees share one in radians; the roundest is the one written.
                let degrees = value.to_degrees();
                let round = (degrees * 1e9).round() / 1e9;
                if round.to_radians() == value { round } else { degrees }
            }
            power => value * 1.0_f64.to_degrees().powi(power.into()),
        }
    }

    /// The inverse of [`Self::outward`].
    pub(crate) fn inward(self, value: f64) -> f64 {
        match self.dimension().map_or(0, |dimension| dimension.angle) {
            0 => value,
            1 => value.to_radians(),
            power => value * 1.0_f64.to_radians().powi(power.into()),
        }
    }

    /// An internal value as source text, at full precision.
    pub(crate) fn literal(self, value: f64) -> String {
        match self {
            Self::Quantity(Dimension::NONE) => format!("{value:?}"),
            Self::LENGTH | Self::ANGLE => format!("{}{}", self.outward(value), self.unit()),
            Self::Quantity(it) => format!("{value:?} * {}", it.spelled("1mm", "1rad")),
            Self::Count => value.to_string(),
            _ => self.show(value),
        }
    }

    /// An internal value for a person to read: `6 mm`, `30 deg`, `true`.
    pub(crate) fn show(self, value: f64) -> String {
        match self {
            Self::Bool => (value != 0.0).to_string(),
            _ => format!("{} {}", number(self.outward(value)), self.unit()).trim_end().to_owned(),
        }
    }
}

/// The rank of an intersection, in general position.
pub(crate) fn rank_of_meet(a: Rank, b: Rank, space: Space) -> Rank {
    match (a.max(b), a.min(b)) {
        (Rank::Volume, lower) => lower,
        (Rank::Surface, Rank::Surface) => Rank::Curve,
        _ if space == Space::Two => Rank::Curve,
        _ => Rank::Vertex,
    }
}

/// To nine significant digits, without trailing zeros.
pub(crate) fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.8e}").parse().unwrap_or(value);
    if rounded != 0.0 && !(1e-5..1e12).contains(&rounded.abs()) && rounded.is_finite() {
        format!("{rounded:e}")
    } else {
        format!("{}", rounded + 0.0)
    }
}

/// How late a value becomes known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Stage {
    Constant,
    /// Once parameters and arguments have their values.
    Built,
    /// Once the geometry is solved.
    Measured,
    /// Once the material is decided.
    Realised,
}

//! What a drawing is made of, and how each mark looks.

use std::f64::consts::{FRAC_PI_2, TAU};

use nalgebra::Vector2;

pub(in crate::export) type Point = Vector2<f64>;

#[derive(Clone, Copy)]
pub(in crate::export) enum PenMove {
    Line(Point, Point),
    /// `sweep` is in radians, and positive counter-clockwise.
    Arc {
        centre: Point,
        radius: f64,
        start: f64,
        sweep: f64,
    },
}

/// What a mark means. Later ones are drawn over earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::export) enum Ink {
    World,
    Material,
    Dimension,
    SketchView,
    Free,
    Redundant,
    Conflict,
    Fault,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::export) enum Pen {
    Dashed,
    Thin,
    Medium,
    Heavy,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::export) enum Align {
    Start,
    Middle,
    End,
}

pub(in crate::export) enum MarkShape {
    /// Closed loops, with the outer one counter-clockwise and its holes clockwise.
    Area(Vec<Vec<PenMove>>),
    Stroke(Pen, Vec<PenMove>),
    /// A point of a sketch: a square if it is fixed, or else a ring. `size` is in pixels.
    Dot {
        at: Point,
        size: f64,
        fixed: bool,
    },
    /// `at` is on the baseline, and `size` is in pixels.
    Text {
        at: Point,
        size: f64,
        align: Align,
        text: String,
    },
    /// Marks that speak of the drawing, and are no part of the model.
    Caption(Vec<Mark>),
}

pub(in crate::export) struct Mark {
    pub(crate) ink: Ink,
    pub(crate) form: MarkShape,
}

pub(in crate::export) fn polar(radius: f64, angle: f64) -> Point {
    let (sin, cos) = angle.sin_cos();
    Point::new(cos, sin) * radius
}

/// Turned a quarter counter-clockwise.
pub(super) fn left_of(direction: Point) -> Point {
    Point::new(-direction.y, direction.x)
}

pub(super) fn polyline(points: impl IntoIterator<Item = Point>) -> Vec<PenMove> {
    let mut last = None;
    points.into_iter().filter_map(|it| Some(PenMove::Line(last.replace(it)?, it))).collect()
}

impl PenMove {
    pub(crate) fn circle(centre: Point, radius: f64) -> Self {
        Self::Arc { centre, radius, start: 0.0, sweep: TAU }
    }

    pub(crate) fn is_circle(self) -> bool {
        matches!(self, Self::Arc { sweep, .. } if sweep.abs() >= TAU * (1.0 - 1e-14))
    }

    /// `share` runs from 0 to 1.
    pub(crate) fn point(self, share: f64) -> Point {
        match self {
            Self::Line(from, to) => from.lerp(&to, share),
            Self::Arc { centre, radius, start, sweep } => {
                centre + polar(radius, start + sweep * share)
            }
        }
    }

    pub(crate) fn length(self) -> f64 {
        match self {
            Self::Line(from, to) => (to - from).norm(),
            Self::Arc { radius, sweep, .. } => radius * sweep.abs(),
        }
    }

    pub(crate) fn reversed(self) -> Self {
        match self {
            Self::Line(from, to) => Self::Line(to, from),
            Self::Arc { centre, radius, start, sweep } => {
                Self::Arc { centre, radius, start: start + sweep, sweep: -sweep }
            }
        }
    }

    /// An arc in equal parts of at most a quarter turn, which their ends and radius fix well.
    pub(crate) fn quarters(self) -> impl Iterator<Item = Self> {
        let count = match self {
            Self::Line(..) => 1.0,
            Self::Arc { sweep, .. } => (sweep.abs() / FRAC_PI_2 - 1e-9).ceil().max(1.0),
        };
        (0..count as u8).map(move |index| match self {
            Self::Line(..) => self,
            Self::Arc { centre, radius, start, sweep } => {
                let sweep = sweep / count;
                Self::Arc { centre, radius, start: start + sweep * f64::from(index), sweep }
            }
        })
    }
}

impl Ink {
    pub(crate) const PAPER: [u8; 3] = [0xff; 3];
    /// Within an area.
    pub(crate) const FILL: [u8; 3] = [0xd3, 0xde, 0xea];

    /// The class of an SVG group, and the layer of a DXF entity.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::World => "world",
            Self::Material => "material",
            Self::Dimension => "dimension",
            Self::SketchView => "sketch",
            Self::Free => "free",
            Self::Redundant => "redundant",
            Self::Conflict => "conflict",
            Self::Fault => "fault",
        }
    }

    pub(crate) fn colour(self) -> [u8; 3] {
        match self {
            Self::World => [0xb4, 0xbd, 0xc8],
            Self::Material | Self::SketchView => [0x1f, 0x2a, 0x37],
            Self::Dimension => [0x5b, 0x67, 0x77],
            Self::Free => [0x15, 0x6c, 0xd6],
            Self::Redundant => [0xc2, 0x7a, 0x06],
            Self::Conflict | Self::Fault => [0xd3, 0x26, 0x2c],
        }
    }
}

impl Pen {
    /// A dash and the gap after it, in pixels.
    pub(crate) const DASHES: [f64; 2] = [5.0, 4.0];

    /// In pixels.
    pub(crate) fn width(self) -> f64 {
        match self {
            Self::Dashed | Self::Thin => 0.8,
            Self::Medium => 1.3,
            Self::Heavy => 2.4,
        }
    }
}

impl Mark {
    /// The width of the rim of paper that keeps lines from running through lettering, in pixels.
    pub(crate) const HALO: f64 = 3.0;

    pub(super) fn stroke(ink: Ink, pen: Pen, pieces: Vec<PenMove>) -> Self {
        Self { ink, form: MarkShape::Stroke(pen, pieces) }
    }

    pub(super) fn layer(&self) -> (u8, Ink) {
        let height = match self.form {
            MarkShape::Area(_) => 0,
            MarkShape::Stroke(..) => 1,
            MarkShape::Dot { .. } => 2,
            MarkShape::Text { .. } => 3,
            MarkShape::Caption(_) => 4,
        };
        (height, self.ink)
    }
}

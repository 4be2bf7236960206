//! A sketch in space, for a viewer that chooses its own camera and places its own labels.

use serde::{Serialize, Serializer};

use super::Ink;
use super::dimensions::Corner;
use super::page::Camera;
use super::relations::{Dimension, Relations};
use super::sketch::{Sketch, Vector, across, foot};
use crate::export::subject::Subject;
use crate::geometry::{ElementId, Measure, Operand};
use crate::math::Kind;
use crate::part::Solved;

#[derive(Serialize)]
pub(in crate::export) struct Stroke {
    #[serde(serialize_with = "by_name")]
    ink: Ink,
    text: String,
    pub(crate) at: [f64; 3],
    #[serde(flatten)]
    form: Outline,
}

/// Each vector starts from the stroke's `at`.
#[derive(Serialize)]
#[serde(tag = "form", rename_all = "snake_case")]
enum Outline {
    Point {
        fixed: bool,
    },
    /// It has no ends.
    Line {
        toward: [f64; 3],
    },
    /// A circle or sphere.
    Round {
        radius: f64,
    },
    Plane {
        sides: [[f64; 3]; 2],
    },
    Cylinder {
        half: [f64; 3],
        radius: f64,
    },
    /// A distance: a bar if it holds two points apart.
    Span {
        run: [f64; 3],
        bar: bool,
        reference: bool,
    },
    /// If it is `bounded`, its legs end at points; otherwise they are directions.
    Angle {
        legs: [[f64; 3]; 2],
        bounded: bool,
        reference: bool,
    },
}

fn by_name<S: Serializer>(ink: &Ink, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(ink.name())
}

/// `over_part` is as for [`Sketch::new`].
pub(in crate::export) fn strokes(subject: &Subject, over_part: bool) -> Vec<Stroke> {
    let sketch = Sketch::new(subject, Camera::flat(), over_part);
    let measures = sketch.relations.dimensions.iter().filter(|&(&it, _)| sketch.shows(it));
    let measures = measures.filter_map(|(&it, dimension)| sketch.measure_stroke(it, dimension));
    sketch.shown.iter().map(|&it| sketch.element_stroke(it)).chain(measures).collect()
}

/// The elements that a conflict of the geometry names, in rising order.
pub(in crate::export) fn in_conflict(solved: &Solved) -> Vec<ElementId> {
    let elements = Relations::new(solved).elements;
    elements.ids().filter(|&it| elements[it].ink == Ink::Conflict).collect()
}

impl Stroke {
    /// Opposite corners of a box that holds all of it that must be seen.
    pub(crate) fn corners(&self, is_flat: bool) -> [Vector; 2] {
        let at = Vector::from(self.at);
        let reach = match self.form {
            Outline::Point { .. } | Outline::Line { .. } | Outline::Angle { .. } => Vector::zeros(),
            Outline::Round { radius } => Vector::new(1.0, 1.0, f64::from(!is_flat)) * radius,
            Outline::Plane { sides } => sides.iter().map(|&it| Vector::from(it).abs()).sum(),
            Outline::Cylinder { half, radius } => Vector::from(half).abs().add_scalar(radius),
            Outline::Span { run, .. } => return [at, at + Vector::from(run)],
        };
        [at - reach, at + reach]
    }
}

impl Sketch<'_> {
    fn element_stroke(&self, element: ElementId) -> Stroke {
        let (shape, (text, ink)) = (self.shape(element), self.title(element));
        let radius = shape.radius;
        let form = match shape.kind {
            Kind::Point => Outline::Point { fixed: self.relations.elements[element].fixed },
            Kind::Line => Outline::Line { toward: shape.toward.into() },
            Kind::Circle | Kind::Sphere => Outline::Round { radius },
            Kind::Plane => {
                Outline::Plane { sides: across(shape.toward).map(|it| (it * self.reach).into()) }
            }
            Kind::Cylinder => {
                Outline::Cylinder { half: (shape.toward * self.reach).into(), radius }
            }
        };
        Stroke { ink, text, at: foot(shape, self.centre).into(), form }
    }

    fn measure_stroke(&self, measure: Measure, dimension: &Dimension) -> Option<Stroke> {
        let (mut ink, reference) = (dimension.ink, dimension.reference);
        let (at, form) = match measure {
            Measure::Distance(a, b) | Measure::Offset(a, b) => {
                let is_point = |it: Operand| self.shape(it.element).kind == Kind::Point;
                let ([from, to], bar) = (self.span(a, b), is_point(a) && is_point(b) && !reference);
                if bar {
                    ink = self.bar_ink([a, b], ink);
                }
                (from, Outline::Span { run: (to - from).into(), bar, reference })
            }
            _ => {
                let Corner { at, legs } = self.corner(measure)?;
                let bounded = !matches!(measure, Measure::AngleBetween(..));
                (at, Outline::Angle { legs: legs.map(Into::into), bounded, reference })
            }
        };
        let text = self.legend(measure, dimension).unwrap_or_default();
        Some(Stroke { ink, text, at: at.into(), form })
    }
}

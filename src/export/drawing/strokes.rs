//! A sketch in space, for a viewer that chooses its own camera and places its own labels.

use serde::{Serialize, Serializer};

use super::Ink;
use super::dimensions::AngleLegs;
use super::faulty::{DrawnSide, FaultyOutline};
use super::page::Camera;
use super::relations::{DrawnDimension, Relations};
use super::sketch::{SketchView, across, foot};
use crate::export::subject::Subject;
use crate::math::Kind;
use crate::math::vector::Vector;
use crate::part::Solved;
use crate::solver::{ElementId, Measure, Operand};

#[derive(Serialize)]
pub(in crate::export) struct Stroke {
    #[serde(serialize_with = "by_name")]
    ink: Ink,
    text: String,
    pub(crate) at: [f64; 3],
    #[serde(flatten)]
    form: StrokeShape,
}

/// Each vector starts from the stroke's `at`.
#[derive(Serialize)]
#[serde(tag = "form", rename_all = "snake_case")]
enum StrokeShape {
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
    /// A side of an outline.
    Side {
        points: Vec<[f64; 3]>,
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

/// `over_part` is as for [`SketchView::new`].
pub(in crate::export) fn strokes(subject: &Subject, over_part: bool) -> Vec<Stroke> {
    if let Some(outline) = FaultyOutline::new(subject.solved) {
        return outline.sides.into_iter().map(side_stroke).collect();
    }
    let sketch = SketchView::new(subject, Camera::flat(), over_part);
    let measures = sketch.relations.dimensions.iter().filter(|&(&it, _)| sketch.shows(it));
    let measures = measures.filter_map(|(&it, dimension)| sketch.measure_stroke(it, dimension));
    sketch.shown.iter().map(|&it| sketch.element_stroke(it)).chain(measures).collect()
}

fn side_stroke(DrawnSide { points, ink, name }: DrawnSide) -> Stroke {
    let at = points[0];
    let points = points.iter().map(|point| (point - at).into()).collect();
    Stroke { ink, text: name, at: at.into(), form: StrokeShape::Side { points } }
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
            StrokeShape::Point { .. } | StrokeShape::Line { .. } | StrokeShape::Angle { .. } => {
                Vector::zeros()
            }
            StrokeShape::Round { radius } => Vector::new(1.0, 1.0, f64::from(!is_flat)) * radius,
            StrokeShape::Plane { sides } => sides.iter().map(|&it| Vector::from(it).abs()).sum(),
            StrokeShape::Cylinder { half, radius } => Vector::from(half).abs().add_scalar(radius),
            StrokeShape::Side { ref points } => {
                let points = points.iter().map(|&point| at + Vector::from(point));
                return points.fold([at; 2], |[lo, hi], point| [lo.inf(&point), hi.sup(&point)]);
            }
            StrokeShape::Span { run, .. } => return [at, at + Vector::from(run)],
        };
        [at - reach, at + reach]
    }
}

impl SketchView<'_> {
    fn element_stroke(&self, element: ElementId) -> Stroke {
        let (shape, (text, ink)) = (self.shape(element), self.title(element));
        let radius = shape.radius;
        let form = match shape.kind {
            Kind::Point => StrokeShape::Point { fixed: self.relations.elements[element].fixed },
            Kind::Line => StrokeShape::Line { toward: shape.toward.into() },
            Kind::Circle | Kind::Sphere => StrokeShape::Round { radius },
            Kind::Plane => StrokeShape::Plane {
                sides: across(shape.toward).map(|it| (it * self.reach).into()),
            },
            Kind::Cylinder => {
                StrokeShape::Cylinder { half: (shape.toward * self.reach).into(), radius }
            }
        };
        Stroke { ink, text, at: foot(shape, self.centre).into(), form }
    }

    fn measure_stroke(&self, measure: Measure, dimension: &DrawnDimension) -> Option<Stroke> {
        let (mut ink, reference) = (dimension.ink, dimension.reference);
        let (at, form) = match measure {
            Measure::Distance(a, b) | Measure::Offset(a, b) => {
                let is_point = |it: Operand| self.shape(it.element).kind == Kind::Point;
                let ([from, to], bar) = (self.span(a, b), is_point(a) && is_point(b) && !reference);
                if bar {
                    ink = self.bar_ink([a, b], ink);
                }
                (from, StrokeShape::Span { run: (to - from).into(), bar, reference })
            }
            _ => {
                let AngleLegs { at, legs } = self.corner(measure)?;
                let bounded = !matches!(measure, Measure::AngleBetween(..));
                (at, StrokeShape::Angle { legs: legs.map(Into::into), bounded, reference })
            }
        };
        let text = self.legend(measure, dimension).unwrap_or_default();
        Some(Stroke { ink, text, at: at.into(), form })
    }
}

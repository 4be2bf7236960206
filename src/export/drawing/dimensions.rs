//! The measures of a sketch: bars between points, distances from lines and planes, and angles.

use super::labels::{Label, figures};
use super::relations::DrawnDimension;
use super::sketch::{SketchView, foot};
use super::{Ink, Mark, Page, Pen, PenMove, Point, left_of};
use crate::math::vector::Vector;
use crate::math::{Kind, Shape};
use crate::part::Invalid;
use crate::solver::{Measure, Operand};

// In pixels.
const LETTERING: f64 = 11.5;
const ARC_RADIUS: f64 = 30.0;
const ARROW: f64 = 7.0;

/// An angle's corner, and its two legs.
pub(super) struct AngleLegs {
    pub(crate) at: Vector,
    pub(crate) legs: [Vector; 2],
}

impl SketchView<'_> {
    /// What is asked of a measure, or else what it is. A mere prototype's measures say nothing.
    pub(super) fn value(&self, dimension: &DrawnDimension) -> Option<f64> {
        let solved = self.subject.solved;
        let is_real = !matches!(solved.invalid, Some(Invalid::Geometry));
        let measured = || solved.problem.value(dimension.term, &*self.subject.figure);
        dimension.wanted.or_else(|| is_real.then(measured)?)
    }

    /// The points that a measure is drawn at.
    pub(super) fn anchors(&self, measure: Measure) -> Vec<Vector> {
        match measure {
            Measure::Distance(a, b) | Measure::Offset(a, b) => self.span(a, b).into(),
            _ => self.corner(measure).map(|it| it.at).into_iter().collect(),
        }
    }

    /// The ends of the shortest way between two elements.
    pub(super) fn span(&self, a: Operand, b: Operand) -> [Vector; 2] {
        let freedoms =
            |it: &Shape| u8::from(it.kind.has_direction()) + u8::from(it.kind == Kind::Plane);
        let mut shapes = [self.shape(a.element), self.shape(b.element)];
        shapes.sort_by_key(|it| freedoms(it));
        let [a, b] = shapes;
        let from = if b.kind == Kind::Plane { None } else { crossing(a, b) };
        let from = from.unwrap_or_else(|| foot(a, self.centre));
        [from, foot(b, from)]
    }

    pub(super) fn corner(&self, measure: Measure) -> Option<AngleLegs> {
        match measure {
            Measure::AngleAt(a, b, c) | Measure::Turn(a, b, c) => {
                let at = self.shape(b).at;
                Some(AngleLegs { at, legs: [a, c].map(|it| self.shape(it).at - at) })
            }
            Measure::AngleBetween(a, b) => {
                let turned = |it: Operand| {
                    let shape = *self.shape(it.element);
                    if it.flipped { shape.flipped() } else { shape }
                };
                let mut shapes = [turned(a), turned(b)];
                shapes.sort_by_key(|it| it.kind == Kind::Plane);
                let corner = between(&shapes[0], &shapes[1], self.centre)?;
                // Lines that are nearly parallel meet far from all else.
                ((corner.at - self.centre).norm() <= 6.0 * self.reach).then_some(corner)
            }
            _ => None,
        }
    }

    pub(super) fn dimension(
        &self,
        measure: Measure,
        dimension: &DrawnDimension,
        page: &Page,
        marks: &mut Vec<Mark>,
    ) -> Option<Label> {
        let ink = if dimension.ink == Ink::SketchView { Ink::Dimension } else { dimension.ink };
        let pen = match dimension.reference {
            true => Pen::Dashed,
            false if ink == Ink::Dimension => Pen::Thin,
            false => Pen::Medium,
        };
        let places = match measure {
            Measure::Distance(a, b) | Measure::Offset(a, b) => {
                let [from, to] = self.span(a, b).map(|it| self.camera.project(it));
                let along = (to - from).try_normalize(0.0).unwrap_or(Point::x());
                let is_point = |it: Operand| self.shape(it.element).kind == Kind::Point;
                marks.push(if is_point(a) && is_point(b) && !dimension.reference {
                    self.bar([a, b], dimension.ink, PenMove::Line(from, to))
                } else {
                    Mark::stroke(ink, pen, arrows(from, to, along, page.pixel, pen))
                });
                let sides =
                    |share| [1.0, -1.0].map(|side| (from.lerp(&to, share), left_of(along) * side));
                [0.5, 0.38, 0.62, 0.27, 0.73].into_iter().flat_map(sides).collect()
            }
            Measure::AngleAt(..) | Measure::Turn(..) | Measure::AngleBetween(..) => {
                self.angle(measure, ink, pen, page, marks)?
            }
            Measure::Radius(_) | Measure::Coordinate(..) | Measure::Direction(..) => return None,
        };
        let text = self.legend(measure, dimension)?;
        Some(Label { ink, size: LETTERING, text, places, gap: 5.0 })
    }

    /// What is written beside a distance or an angle.
    pub(super) fn legend(&self, measure: Measure, dimension: &DrawnDimension) -> Option<String> {
        let value = self.value(dimension).map(|value| match measure {
            Measure::Distance(..) | Measure::Offset(..) => figures(value.abs()),
            _ => figures(value.to_degrees()) + "°",
        });
        let text = match (&dimension.name, value) {
            (Some(name), Some(value)) => format!("{name} = {value}"),
            (name, value) => value.or_else(|| name.clone())?,
        };
        Some(if dimension.reference { format!("({text})") } else { text })
    }

    /// A bar moves if either end does.
    pub(super) fn bar_ink(&self, ends: [Operand; 2], ink: Ink) -> Ink {
        let moves = ends.iter().any(|it| self.relations.elements[it.element].ink == Ink::Free);
        if moves { ink.max(Ink::Free) } else { ink }
    }

    fn bar(&self, ends: [Operand; 2], ink: Ink, line: PenMove) -> Mark {
        let pen = if self.dense && ink == Ink::SketchView { Pen::Thin } else { Pen::Heavy };
        Mark::stroke(self.bar_ink(ends, ink), pen, vec![line])
    }

    /// Draws the arc, and returns the places for its label.
    fn angle(
        &self,
        measure: Measure,
        ink: Ink,
        pen: Pen,
        page: &Page,
        marks: &mut Vec<Mark>,
    ) -> Option<Vec<(Point, Point)>> {
        let (AngleLegs { at, legs }, project) =
            (self.corner(measure)?, |it| self.camera.project(it));
        let (first, second) = (legs[0].try_normalize(0.0)?, legs[1].try_normalize(0.0)?);
        let onward = (second - first * first.dot(&second)).try_normalize(1e-9);
        let onward = onward.or_else(|| self.camera.back.cross(&first).try_normalize(1e-9))?;
        let sweep = second.dot(&onward).atan2(second.dot(&first)).abs();
        // A narrow angle is marked farther out, so neighbours at one corner also stay apart.
        let mut radius = ARC_RADIUS * page.pixel * (1.2 / sweep).sqrt().clamp(0.7, 2.5);
        let ends = match measure {
            Measure::AngleBetween(..) => [first, second].map(|it| it * 1.3 * radius),
            _ => legs,
        };
        radius = radius.min(0.8 * ends[0].norm().min(ends[1].norm()));
        let rays = ends.map(|it| PenMove::Line(project(at), project(at + it)));
        marks.push(Mark::stroke(
            if ink == Ink::Dimension { Ink::World } else { ink },
            Pen::Thin,
            rays.into(),
        ));
        marks.push(Mark::stroke(ink, pen, self.arc(at, [first * radius, onward * radius], sweep)));
        let place = |(share, distance): (f64, f64)| {
            let (sin, cos) = (sweep * share).sin_cos();
            let out = project(first * cos + onward * sin);
            Some((project(at) + out * radius * distance, out.try_normalize(1e-9)?))
        };
        let tried =
            [(0.5, 1.0), (0.3, 1.0), (0.7, 1.0), (0.5, 1.5), (0.5, 2.0), (-0.2, 1.0), (1.2, 1.0)];
        Some(tried.into_iter().filter_map(place).collect())
    }
}

/// The point of one line or axis that is nearest to another, unless they are parallel.
fn crossing(a: &Shape, b: &Shape) -> Option<Vector> {
    let normal = a.toward.cross(&b.toward);
    let along = (b.at - a.at).cross(&b.toward).dot(&normal) / normal.norm_squared();
    (normal.norm() > 1e-6).then(|| a.at + a.toward * along)
}

/// Where two directed elements meet, near `centre`. If just one is a plane, it is the second.
fn between(a: &Shape, b: &Shape, centre: Vector) -> Option<AngleLegs> {
    let pierce = |from: Vector, along: Vector| {
        let rate = along.dot(&b.toward);
        (rate.abs() > 1e-6).then(|| from + along * (b.at - from).dot(&b.toward) / rate)
    };
    let within = |plane: &Shape, it: Vector| it - plane.toward * plane.toward.dot(&it);
    Some(match (a.kind, b.kind) {
        (Kind::Plane, _) => AngleLegs {
            at: pierce(foot(a, centre), within(a, b.toward))?,
            legs: [a.toward, b.toward],
        },
        (_, Kind::Plane) => {
            AngleLegs { at: pierce(a.at, a.toward)?, legs: [within(b, a.toward), a.toward] }
        }
        _ => AngleLegs { at: crossing(a, b)?, legs: [a.toward, b.toward] },
    })
}

/// A line with a head at each end, if there is room and it is not dashed.
fn arrows(from: Point, to: Point, along: Point, pixel: f64, pen: Pen) -> Vec<PenMove> {
    let mut pieces = vec![PenMove::Line(from, to)];
    if pen != Pen::Dashed && (to - from).norm() > 3.0 * ARROW * pixel {
        for (tip, inward) in [(from, along), (to, -along)] {
            let barb = |side: f64| tip + (inward + left_of(inward) * side) * ARROW * pixel;
            pieces.extend([PenMove::Line(barb(0.3), tip), PenMove::Line(tip, barb(-0.3))]);
        }
    }
    pieces
}

//! The elements of a figure, with their names.

use std::f64::consts::{FRAC_PI_4, TAU};

use super::labels::{self, Label, figures};
use super::page::{Camera, PageBox};
use super::relations::{Relations, operands};
use super::{Ink, Mark, MarkShape, Page, Pen, PenMove, Point, left_of, polar, polyline};
use crate::export::subject::Subject;
use crate::interrupt::{self, Interrupted};
use crate::math::vector::Vector;
use crate::math::{Kind, Shape};
use crate::solver::{ElementId, Measure};

/// The size of a name, in pixels.
const NAME: f64 = 13.0;

/// With more points than this, dots and bars are drawn finer.
const DENSE: usize = 300;

pub(super) struct SketchView<'a> {
    pub(crate) subject: &'a Subject<'a>,
    pub(crate) camera: Camera,
    pub(crate) relations: Relations,
    /// In rising order.
    pub(crate) shown: Vec<ElementId>,
    /// The middle of the figure. Endless things are drawn where they come nearest to it.
    pub(crate) centre: Vector,
    /// Half the length at which a plane or cylinder is cut off.
    pub(crate) reach: f64,
    pub(crate) dense: bool,
}

/// The point of a line, axis or plane that is nearest to another; of all else, the centre.
pub(super) fn foot(shape: &Shape, point: Vector) -> Vector {
    let along = shape.toward * shape.toward.dot(&(point - shape.at));
    if shape.kind == Kind::Plane { point - along } else { shape.at + along }
}

/// Two unit vectors square to a third and to each other, the first of them level.
pub(super) fn across(axis: Vector) -> [Vector; 2] {
    let level = Vector::z().cross(&axis).try_normalize(1e-6).unwrap_or(Vector::x());
    [level, axis.cross(&level)]
}

impl<'a> SketchView<'a> {
    /// Over a part, carriers show as its faces, so only those that are marked are drawn.
    pub(crate) fn new(subject: &'a Subject<'a>, camera: Camera, over_part: bool) -> Self {
        let (relations, shapes) = (Relations::new(subject.solved), &subject.figure.shapes);
        let has_volumes = crate::export::format::has_volumes(&subject.solved.flat);
        let is_shown = |&id: &ElementId| match relations.elements[id] {
            _ if subject.solved.flat.elements[id].hidden => false,
            standing if id.is_world() => standing.used && !(has_volumes && over_part),
            _ if !(has_volumes && over_part) || shapes[id].kind == Kind::Point => true,
            standing => standing.ink != Ink::SketchView,
        };
        let shown: Vec<ElementId> = shapes.ids().filter(is_shown).collect();
        let own = || shown.iter().filter(|id| !id.is_world()).map(|&id| &shapes[id]);
        let mut bounded: Vec<&Shape> = own().filter(|it| !it.kind.has_direction()).collect();
        if bounded.len() < 2 {
            bounded = own().collect();
        }
        let mut corners: Vec<Vector> = bounded.iter().map(|it| it.at).collect();
        let body = subject.body().ok().and_then(|(cells, material)| cells.measure(material).bounds);
        corners.extend(body.into_iter().flatten());
        let low = corners.iter().copied().reduce(|a, b| a.inf(&b)).unwrap_or_default();
        let high = corners.iter().copied().reduce(|a, b| a.sup(&b)).unwrap_or_default();
        let reach = own().map(|it| 2.0 * it.radius).fold(0.4 * (high - low).norm(), f64::max);
        let (centre, reach) = (low.lerp(&high, 0.5), if reach > 0.0 { reach } else { 1.0 });
        Self { subject, camera, relations, dense: shown.len() > DENSE, shown, centre, reach }
    }

    pub(crate) fn shape(&self, element: ElementId) -> &Shape {
        &self.subject.figure.shapes[element]
    }

    pub(crate) fn shows(&self, measure: Measure) -> bool {
        operands(measure).iter().all(|it| self.shown.binary_search(it).is_ok())
    }

    /// Makes `frame` hold all that must be seen.
    pub(crate) fn widen(&self, frame: &mut PageBox) {
        // Lines alone have no extent of their own.
        if self.shown.iter().all(|&it| self.shape(it).kind == Kind::Line) && frame.size().x < 0.0 {
            for side in [-2.0, 2.0] {
                frame.add(self.camera.project(self.centre).add_scalar(side * self.reach));
            }
        }
        for shape in self.shown.iter().map(|&it| self.shape(it)) {
            let centre = self.camera.project(foot(shape, self.centre));
            frame.add(centre - Point::repeat(shape.radius));
            frame.add(centre + Point::repeat(shape.radius));
            self.patch(shape).iter().for_each(|piece| frame.add(piece.point(0.0)));
        }
        for &measure in self.relations.dimensions.keys().filter(|&&it| self.shows(it)) {
            self.anchors(measure).into_iter().for_each(|it| frame.add(self.camera.project(it)));
        }
    }

    pub(crate) fn draw(&self, page: &Page, marks: &mut Vec<Mark>) -> Result<(), Interrupted> {
        let mut labels = Vec::new();
        for &element in &self.shown {
            interrupt::check()?;
            labels.extend(self.element(element, page, marks));
        }
        for (&measure, dimension) in &self.relations.dimensions {
            interrupt::check()?;
            if self.shows(measure) {
                labels.extend(self.dimension(measure, dimension, page, marks));
            }
        }
        labels::place(labels, page, marks);
        Ok(())
    }

    /// The outline of a piece of a plane or cylinder.
    fn patch(&self, shape: &Shape) -> Vec<PenMove> {
        let (middle, project) = (foot(shape, self.centre), |it| self.camera.project(it));
        match shape.kind {
            Kind::Plane => {
                let [u, v] = across(shape.toward).map(|it| it * self.reach);
                polyline([u + v, v - u, -u - v, u - v, u + v].map(|it| project(middle + it)))
            }
            Kind::Cylinder => {
                let side = shape.toward.cross(&self.camera.back).try_normalize(1e-6);
                let u = side.unwrap_or(self.camera.right) * shape.radius;
                let (v, half) = (shape.toward.cross(&u), shape.toward * self.reach);
                let ruling = |to: Vector| {
                    PenMove::Line(project(middle + to - half), project(middle + to + half))
                };
                let mut pieces = vec![ruling(u), ruling(-u)];
                pieces.extend(
                    [-half, half].into_iter().flat_map(|it| self.arc(middle + it, [u, v], TAU)),
                );
                pieces
            }
            _ => Vec::new(),
        }
    }

    /// From the first radius towards the second, which is square to it and as long.
    pub(crate) fn arc(&self, centre: Vector, [u, v]: [Vector; 2], sweep: f64) -> Vec<PenMove> {
        if self.camera.is_flat() {
            let (radius, start) = (u.norm(), u.y.atan2(u.x));
            return vec![PenMove::Arc {
                centre: centre.xy(),
                radius,
                start,
                sweep: sweep * u.cross(&v).z.signum(),
            }];
        }
        let steps = (sweep.abs() * 12.0).ceil().max(1.0);
        let angles = (0..=steps as u8).map(|it| polar(1.0, sweep * f64::from(it) / steps));
        polyline(angles.map(|it| self.camera.project(centre + u * it.x + v * it.y)))
    }

    /// An element's name, with its radius if that is a dimension, and its ink.
    pub(crate) fn title(&self, element: ElementId) -> (String, Ink) {
        let name = self.subject.solved.flat.elements[element].name.clone();
        let ink = self.relations.elements[element].ink;
        let Some(radius) = self.relations.dimensions.get(&Measure::Radius(element)) else {
            return (name, ink);
        };
        let value = self.value(radius).map(|it| format!(", R{}", figures(it)));
        (name + &value.unwrap_or_default(), ink.max(radius.ink))
    }

    fn element(&self, element: ElementId, page: &Page, marks: &mut Vec<Mark>) -> Option<Label> {
        let (shape, standing) = (self.shape(element), self.relations.elements[element]);
        let (at, (text, ink)) =
            (self.camera.project(foot(shape, self.centre)), self.title(element));
        let compass = [1, 3, 7, 5, 2, 0, 4, 6].map(|it| polar(1.0, f64::from(it) * FRAC_PI_4));
        let mut stroke = |pen, pieces| marks.push(Mark::stroke(ink, pen, pieces));
        let (places, gap) = match shape.kind {
            Kind::Point => {
                let size = if self.dense && ink <= Ink::SketchView { 3.0 } else { 8.0 };
                marks.push(Mark { ink, form: MarkShape::Dot { at, size, fixed: standing.fixed } });
                (compass.map(|toward| (at, toward)).into(), 7.5)
            }
            Kind::Line => {
                let along = self.camera.project(shape.toward).try_normalize(1e-6)?;
                let [from, to] = page.field.clip(at, along)?;
                stroke(
                    if ink > Ink::SketchView { Pen::Medium } else { Pen::Thin },
                    vec![PenMove::Line(from, to)],
                );
                let shares = [0.97, 0.03, 0.5, 0.65, 0.35, 0.8, 0.2].into_iter();
                let sides =
                    |share| [1.0, -1.0].map(|side| (from.lerp(&to, share), left_of(along) * side));
                (shares.flat_map(sides).collect(), 3.0)
            }
            Kind::Circle | Kind::Sphere => {
                stroke(Pen::Medium, vec![PenMove::circle(at, shape.radius)]);
                let arms = [Point::x(), Point::y()]
                    .map(|it| it * (4.0 * page.pixel).min(shape.radius / 2.0));
                stroke(Pen::Thin, arms.map(|it| PenMove::Line(at - it, at + it)).into());
                if shape.kind == Kind::Sphere {
                    let equator = [Vector::x(), Vector::y()].map(|it| it * shape.radius);
                    stroke(Pen::Dashed, self.arc(shape.at, equator, TAU));
                }
                let rim =
                    |side: f64| compass.map(|toward| (at + toward * shape.radius, toward * side));
                ([rim(1.0), rim(-1.0)].concat(), 3.0)
            }
            Kind::Plane | Kind::Cylinder => {
                let patch = self.patch(shape);
                let corners = patch.iter().map(|it| it.point(0.0)).take(4);
                let places =
                    corners.filter_map(|it| Some((it, (it - at).try_normalize(0.0)?))).collect();
                stroke(if ink > Ink::SketchView { Pen::Medium } else { Pen::Thin }, patch);
                (places, 3.0)
            }
        };
        Some(Label { ink, size: NAME, text, places, gap })
    }
}

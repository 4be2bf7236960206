//! The curves of edges: exact lines and conics, and a B-spline for a quartic.
//!
//! Where an edge runs aslant on a curved face, its course in that face's parameters is given too.
//! A reader that has to find it by projection can be wrong by hundredths of a millimetre.

use std::f64::consts::{PI, TAU};

use super::chart::{is_at_tip, wrapped};
use super::records::{List, Real, Records, Ref, record};
use super::spline::{DEGREE, Smooth, Spline};
use crate::cells::{CurveKind, EdgeCurve};
use crate::math::tolerance;
use crate::math::vector::Vector;
use crate::surface::Chart;

/// A surface that has been written.
#[derive(Clone, Copy)]
pub(super) struct WrittenSurface {
    pub(crate) name: Ref,
    pub(crate) chart: Chart,
}

impl Smooth for EdgeCurve<'_> {
    fn way(&self, from: f64, to: f64) -> Vector {
        self.point(to) - self.point(from)
    }

    fn velocity(&self, t: f64) -> Vector {
        EdgeCurve::velocity(self, t)
    }
}

/// A path on a chart, with angles as lengths at the surface's radius.
struct Course<'a>(&'a EdgeCurve<'a>, &'a Chart);

impl Course<'_> {
    /// The surface's own two parameters.
    fn place(&self, t: f64) -> Vector {
        self.1.parameters(self.0.point(t)).push(0.0)
    }

    fn scale(&self) -> Vector {
        self.1.scale().push(1.0)
    }
}

impl Smooth for Course<'_> {
    fn way(&self, from: f64, to: f64) -> Vector {
        let way = self.place(to) - self.place(from);
        let rise = if self.1.surface.is_tube() { wrapped(way.y) } else { way.y };
        Vector::new(wrapped(way.x), rise, 0.0).component_mul(&self.scale())
    }

    fn velocity(&self, t: f64) -> Vector {
        self.1.rates(self.0.point(t), self.0.velocity(t)).push(0.0).component_mul(&self.scale())
    }
}

/// Whether an edge needs its course on a face, and has one: at a tip there is no longitude. On the
/// inner sheet of a spindle torus a circle needs it too, or a reader may take it for the outer's.
fn is_aslant(path: &EdgeCurve, Chart { surface, .. }: &Chart) -> bool {
    let middle = || path.point(path.range[0].midpoint(path.range[1]));
    !surface.is_flat()
        && !path.range.iter().any(|&end| is_at_tip(surface, path.point(end), middle()))
        && match path.kind() {
            CurveKind::Line { .. } => false,
            CurveKind::Circle { .. } if surface.spine() < 0.0 => true,
            CurveKind::Circle { x, y, .. } => {
                let normal = x.cross(&y).normalize();
                let is_meridian =
                    surface.is_tube() && normal.dot(&surface.axis).abs() <= tolerance::PARALLEL;
                !is_meridian && normal.cross(&surface.axis).norm() > tolerance::PARALLEL
            }
            CurveKind::Ellipse { .. } | CurveKind::Quartic => true,
        }
}

impl Records {
    /// The curve of a path between two surfaces. Splines stay within `tolerance` of it.
    pub(super) fn curve(
        &mut self,
        path: &EdgeCurve,
        sides: &[WrittenSurface],
        tolerance: f64,
    ) -> Ref {
        let start = path.point(path.range[0]);
        // Readers count a conic's angles within one turn, and its courses must count the same.
        let lead = match path.kind() {
            CurveKind::Circle { .. } => path.range[0],
            CurveKind::Ellipse { .. } => TAU * (path.range[0] / TAU).floor(),
            CurveKind::Line { .. } | CurveKind::Quartic => 0.0,
        };
        let curve = match path.kind() {
            CurveKind::Line { along, .. } => self.line(start, along),
            CurveKind::Circle { centre, x, y } => {
                self.circle(centre, x * lead.cos() + y * lead.sin(), x.cross(&y))
            }
            CurveKind::Ellipse { centre, major, minor } => {
                let frame = self.placement(centre, major.cross(&minor), major);
                record!(self, "ELLIPSE('',{frame},{},{})", Real(major.norm()), Real(minor.norm()))
            }
            CurveKind::Quartic => {
                let spline = Spline::fit(path, &path.sample(f64::MAX), tolerance);
                let points: Vec<Ref> =
                    spline.points.iter().map(|it| self.point(start + it)).collect();
                self.spline(&spline, &points)
            }
        };
        if !sides.iter().any(|side| is_aslant(path, &side.chart)) {
            return curve;
        }
        let side = |side: &WrittenSurface| match is_aslant(path, &side.chart) {
            true => self.course(path, lead, side, tolerance),
            false => side.name,
        };
        let sides: Vec<Ref> = sides.iter().map(side).collect();
        record!(self, "SURFACE_CURVE('',{curve},{},.CURVE_3D.)", List(&sides))
    }

    pub(super) fn line(&mut self, from: Vector, along: Vector) -> Ref {
        let (from, along) = (self.point(from), self.direction(along));
        let vector = record!(self, "VECTOR('',{along},1.)");
        record!(self, "LINE('',{from},{vector})")
    }

    /// From the end of `radius`, counter-clockwise about `axis`.
    pub(super) fn circle(&mut self, centre: Vector, radius: Vector, axis: Vector) -> Ref {
        let frame = self.placement(centre, axis, radius);
        record!(self, "CIRCLE('',{frame},{})", Real(radius.norm()))
    }

    /// Its parameter is the path's, less `lead`.
    fn course(
        &mut self,
        path: &EdgeCurve,
        lead: f64,
        surface: &WrittenSurface,
        tolerance: f64,
    ) -> Ref {
        let course = Course(path, &surface.chart);
        let mut spline = Spline::fit(&course, &path.sample(f64::MAX), tolerance);
        spline.knots.iter_mut().for_each(|knot| *knot -= lead);
        let mut ways: Vec<Vector> =
            spline.points.iter().map(|it| it.component_div(&course.scale())).collect();
        let mut start = course.place(path.range[0]);
        // A reader reaches the inner sheet of a spindle torus from the far side of the axis.
        if surface.chart.surface.spine() < 0.0 {
            (start.x, start.y) = (start.x + PI, PI - wrapped(start.y));
            ways.iter_mut().for_each(|way| way.y = -way.y);
        }
        // The middle of the course belongs to the first lap.
        start.x -= TAU * ((start.x + ways[ways.len() / 2].x) / TAU).floor();
        // STEP measures a cone along its axis, and a chart along its side.
        let ([out, up], offset) = (surface.chart.surface.slope(), surface.chart.surface.radius());
        let point = |way: &Vector| {
            record!(
                self,
                "CARTESIAN_POINT('',({},{}))",
                Real(start.x + way.x),
                Real(out * (start.y + way.y) + up * offset)
            )
        };
        let points: Vec<Ref> = ways.iter().map(point).collect();
        let curve = self.spline(&spline, &points);
        let plane = record!(
            self,
            "(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('',''))"
        );
        let definition = record!(self, "DEFINITIONAL_REPRESENTATION('',({curve}),{plane})");
        record!(self, "PCURVE('',{},{definition})", surface.name)
    }

    fn spline(&mut self, spline: &Spline, points: &[Ref]) -> Ref {
        let knots: Vec<Real> = spline.knots.iter().copied().map(Real).collect();
        record!(
            self,
            "B_SPLINE_CURVE_WITH_KNOTS('',{DEGREE},{},\n  .UNSPECIFIED.,.U.,.U.,{},\n  {},.UNSPECIFIED.)",
            List(points),
            List(&spline.multiplicities()),
            List(&knots)
        )
    }
}

//! The curves of edges: exact lines and conics, and a B-spline for a quartic.

use nalgebra::Vector3;

use super::records::{List, Real, Records, Ref, record};
use crate::cells::{Path, PathKind};

/// A span is halved no more often than this, should rounding keep it from the tolerance.
const MOST_HALVINGS: u32 = 12;

impl Records {
    /// A spline stays within `tolerance` of the path; all else is exact.
    pub(super) fn curve(&mut self, path: &Path, tolerance: f64) -> Ref {
        match path.kind() {
            PathKind::Line { along, .. } => self.line(path.point(path.range[0]), along),
            PathKind::Circle { centre, x, y } => self.circle(centre, x, x.cross(&y)),
            PathKind::Ellipse { centre, major, minor } => {
                let frame = self.placement(centre, major.cross(&minor), major);
                record!(self, "ELLIPSE('',{frame},{},{})", Real(major.norm()), Real(minor.norm()))
            }
            PathKind::Quartic => self.spline(path, tolerance),
        }
    }

    pub(super) fn line(&mut self, from: Vector3<f64>, along: Vector3<f64>) -> Ref {
        let (from, along) = (self.point(from), self.direction(along));
        let vector = record!(self, "VECTOR('',{along},1.)");
        record!(self, "LINE('',{from},{vector})")
    }

    /// From the end of `radius`, counter-clockwise about `axis`.
    pub(super) fn circle(
        &mut self,
        centre: Vector3<f64>,
        radius: Vector3<f64>,
        axis: Vector3<f64>,
    ) -> Ref {
        let frame = self.placement(centre, axis, radius);
        record!(self, "CIRCLE('',{frame},{})", Real(radius.norm()))
    }

    /// Quintic spans that join with the path's own velocity, so each inner knot counts four times.
    fn spline(&mut self, path: &Path, tolerance: f64) -> Ref {
        let mut spans = Vec::new();
        for step in path.sample(f64::MAX).windows(2) {
            fit(path, [step[0], step[1]], tolerance, MOST_HALVINGS, &mut spans);
        }
        let mut points = vec![self.point(path.point(path.range[0]))];
        let (mut knots, mut counts) = (vec![Real(path.range[0])], vec![6]);
        for (index, (end, span)) in spans.iter().enumerate() {
            let last = index + 1 == spans.len();
            points.extend(span[1..5 + usize::from(last)].iter().map(|&it| self.point(it)));
            knots.push(Real(*end));
            counts.push(if last { 6 } else { 4 });
        }
        let (points, counts, knots) = (List(&points), List(&counts), List(&knots));
        record!(
            self,
            "B_SPLINE_CURVE_WITH_KNOTS('',5,{points},\n  .UNSPECIFIED.,.U.,.U.,{counts},\n  {knots},.UNSPECIFIED.)"
        )
    }
}

/// The control points of a quintic Bézier curve.
type Span = [Vector3<f64>; 6];

/// Appends spans, each with the parameter at its end.
fn fit(path: &Path, [from, to]: [f64; 2], tolerance: f64, left: u32, spans: &mut Vec<(f64, Span)>) {
    let (step, at) = (to - from, |share: f64| path.point(from + share * (to - from)));
    // Taken from the span's start, the points lose no digits to a far origin.
    let (start, end) = (at(0.0), at(1.0) - at(0.0));
    let (second, fifth) = (path.velocity(from) * step / 5.0, end - path.velocity(to) * step / 5.0);
    // The middle two make it meet the path at a third and two thirds of the way.
    let early = (at(1.0 / 3.0) - start) * 243.0 - second * 80.0 - fifth * 10.0 - end;
    let late = (at(2.0 / 3.0) - start) * 243.0 - second * 10.0 - fifth * 80.0 - end * 32.0;
    let (third, fourth) = ((early * 2.0 - late) / 120.0, (late * 2.0 - early) / 120.0);
    let span = [Vector3::zeros(), second, third, fourth, fifth, end].map(|it| it + start);
    let strays = |share: f64| (evaluate(span, share) - at(share)).norm() > tolerance;
    if left > 0 && [0.17, 0.5, 0.83].into_iter().any(strays) {
        fit(path, [from, from + step / 2.0], tolerance, left - 1, spans);
        fit(path, [from + step / 2.0, to], tolerance, left - 1, spans);
    } else {
        spans.push((to, span));
    }
}

fn evaluate(mut span: Span, share: f64) -> Vector3<f64> {
    for level in (1..span.len()).rev() {
        for i in 0..level {
            span[i] += (span[i + 1] - span[i]) * share;
        }
    }
    span[0]
}

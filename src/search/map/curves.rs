//! Ends and critical values of neighbouring lines, joined into curves.

use super::grid::{Axis, Line, STRIDE};
use crate::range::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum PointKind {
    /// A critical value that is no end.
    Critical,
    OpenEnd,
    ClosedEnd,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Point<'a> {
    pub(super) value: f64,
    role: PointKind,
    because: &'a str,
}

impl<'a> Point<'a> {
    /// Points of one kind on neighbouring lines lie on one curve.
    pub(super) fn kind(&self) -> (PointKind, &'a str) {
        (self.role, self.because)
    }
}

pub(super) struct MapCurve<'a> {
    pub(super) role: PointKind,
    pub(super) because: &'a str,
    /// The value along the lines, then the line's own.
    pub(super) points: Vec<[f64; 2]>,
}

/// The ends and critical values of a range, in rising order. An end of its domain counts only if
/// the range stops just short of it.
pub(super) fn points(range: &Range) -> Vec<Point<'_>> {
    let ends = range.intervals.iter().flat_map(|it| {
        [(it.lo, it.lo_closed, &it.lo_because), (it.hi, it.hi_closed, &it.hi_because)]
    });
    let end = |(value, closed, because)| Point {
        value,
        role: if closed { PointKind::ClosedEnd } else { PointKind::OpenEnd },
        because: String::as_str(because),
    };
    let critical = range.critical.iter().map(|it| Point {
        value: it.value,
        role: PointKind::Critical,
        because: &it.because,
    });
    let is_inner = |point: &Point| {
        point.role == PointKind::OpenEnd
            || range.domain.is_none_or(|domain| !domain.contains(&point.value))
    };
    let mut points: Vec<Point> = ends.map(end).chain(critical).filter(is_inner).collect();
    points.sort_by(|a, b| a.value.total_cmp(&b.value));
    points.dedup_by(|next, kept| next.value == kept.value);
    points
}

/// The curves through lines that run `along` an axis. Points are joined if they are of one kind
/// and `joins` accepts the step, given as shares of the two axes.
pub(super) fn curves<'a>(
    lines: &'a [Line],
    [along, other]: [&Axis; 2],
    joins: impl Fn(f64, f64) -> bool,
) -> Vec<MapCurve<'a>> {
    let (mut done, mut open): (Vec<MapCurve>, Vec<MapCurve>) = (Vec::new(), Vec::new());
    for line in lines {
        let points = points(&line.range);
        let mut steps: Vec<(f64, usize, usize)> = Vec::new();
        for (c, curve) in open.iter().enumerate() {
            let [value, at] = curve.points[curve.points.len() - 1];
            let alike = points
                .iter()
                .enumerate()
                .filter(|(_, point)| point.kind() == (curve.role, curve.because));
            let lengths = alike.map(|(p, point)| (along.share(point.value, value), c, p));
            steps.extend(lengths.filter(|step| joins(step.0, other.share(line.at, at))));
        }
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut before: Vec<Option<MapCurve>> = open.drain(..).map(Some).collect();
        let mut after: Vec<Option<MapCurve>> = points.iter().map(|_| None).collect();
        for (_, curve, point) in steps {
            after[point] = after[point].take().or_else(|| before[curve].take());
        }
        done.extend(before.into_iter().flatten());
        for (curve, point) in after.into_iter().zip(points) {
            let mut curve = curve.unwrap_or(MapCurve {
                role: point.role,
                because: point.because,
                points: Vec::new(),
            });
            curve.points.push([point.value, line.at]);
            open.push(curve);
        }
    }
    done.extend(open);
    done
}

/// The curves through lines at whole numbers, as stairs. A line is drawn as a band one unit wide.
pub(super) fn stairs<'a>(lines: &'a [Line], axes: [&Axis; 2]) -> Vec<MapCurve<'a>> {
    let mut all = curves(lines, axes, |_, _| true);
    for curve in &mut all {
        let tread = |&[value, at]: &[f64; 2]| [[value, at - 0.5], [value, at + 0.5]];
        curve.points = curve.points.iter().flat_map(tread).collect();
    }
    all
}

/// Carries a curve that stops a little short of the left or right side on to it. It is about to
/// turn back there, so no further row meets it.
pub(super) fn finish(curve: &mut MapCurve, along: &Axis) {
    for _ in 0..2 {
        curve.points.reverse();
        let &[.., [before, _], [value, at]] = curve.points.as_slice() else { return };
        let side = if value < before { along.lo } else { along.hi };
        if along.share(value, before) > 0.1 * along.share(value, side)
            && along.share(value, side) < STRIDE
        {
            curve.points.push([side, at]);
        }
    }
}

/// The short steps that join two curves of one kind where they start or stop on the same line,
/// which is where one curve turns back.
pub(super) fn turns<'a>(curves: &[MapCurve<'a>], along: &Axis) -> Vec<MapCurve<'a>> {
    let tips = curves.iter().flat_map(|curve| {
        [(curve, false, curve.points[0]), (curve, true, curve.points[curve.points.len() - 1])]
    });
    let mut tips: Vec<(&MapCurve, bool, [f64; 2])> = tips.collect();
    tips.sort_by(|a, b| {
        a.1.cmp(&b.1).then(a.2[1].total_cmp(&b.2[1])).then(a.2[0].total_cmp(&b.2[0]))
    });
    let turn = |pair: &[(&MapCurve<'a>, bool, [f64; 2])]| {
        let [(a, a_stops, from), (b, b_stops, to)] = [pair[0], pair[1]];
        let joins = (a.role, a.because, a_stops, from[1]) == (b.role, b.because, b_stops, to[1])
            && along.share(from[0], to[0]) < STRIDE;
        joins.then(|| MapCurve { role: a.role, because: a.because, points: vec![from, to] })
    };
    tips.windows(2).filter_map(turn).collect()
}

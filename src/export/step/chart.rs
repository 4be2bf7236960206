//! Where a curved surface's parameters start, and where its poles are.
//!
//! Readers trim a face in the plane of its parameters, so the poles, and the meridian where the
//! longitude starts, are put well clear of the face's vertices and across the fewest edges.

use std::f64::consts::{PI, TAU};

use crate::cells::{Brep, BrepFace, CurveKind};
use crate::math::vector::{Vector, across};
use crate::surface::{Chart, Surface};

/// A loop is followed by chords that stray by this share of the surface's radius.
const SAG: f64 = 2e-4;

/// A point is at a tip within this share of the chord or edge that it ends.
const AT_TIP: f64 = 1e-5;

/// A pole or meridian this many radians from all that matters is as good as any.
const AMPLE: f64 = 0.2;

/// How many places are tried for a meridian, and how many loops suggest places for a pole.
const MOST_TRIED: usize = 16;

/// A short piece of an edge, with the face on its left as seen from outside the surface.
#[derive(Clone, Copy)]
pub(super) struct LoopChord {
    pub(crate) edge: usize,
    pub(crate) parameters: [f64; 2],
    /// One that is at a tip, and so has no longitude, is moved halfway along the chord.
    pub(crate) points: [Vector; 2],
    pub(crate) has_tip: bool,
}

/// Whether a point is at a tip of the surface, beside the distance of `other` from it.
pub(super) fn is_at_tip(surface: &Surface, point: Vector, other: Vector) -> bool {
    surface.tips().iter().any(|tip| (point - tip).norm() <= AT_TIP * (other - tip).norm())
}

/// The chords of each loop, each starting where the last ends.
pub(super) fn chords(brep: &Brep, face: &BrepFace) -> Vec<Vec<LoopChord>> {
    let of_edge = |&(edge, forward): &(usize, bool)| {
        let path = brep.edges[edge].path;
        let (surface, [from, to]) = (&face.surface, path.range);
        let width = |t: f64| across(path.point(t) - surface.origin, surface.axis).norm();
        let radius = match surface.least_radius() {
            f64::INFINITY => width(from).max(width(from.midpoint(to))).max(width(to)),
            radius => radius,
        };
        let mut samples = path.sample(SAG * radius);
        if forward != face.outward {
            samples.reverse();
        }
        let chord = |ends: &[f64]| {
            let parameters = [ends[0], ends[1]];
            let ends = parameters.map(|t| path.point(t));
            let tips = [0, 1].map(|i| is_at_tip(surface, ends[i], ends[1 - i]));
            let middle = || path.point(parameters[0].midpoint(parameters[1]));
            let points = [0, 1].map(|i| if tips[i] { middle() } else { ends[i] });
            LoopChord { edge, parameters, points, has_tip: tips.contains(&true) }
        };
        samples.windows(2).map(chord).collect::<Vec<_>>()
    };
    let of_loop = |steps: &Vec<(usize, bool)>| match face.outward {
        true => steps.iter().flat_map(of_edge).collect(),
        false => steps.iter().rev().flat_map(of_edge).collect(),
    };
    face.loops.iter().map(of_loop).collect()
}

/// The least turn that equals `angle`.
pub(super) fn wrapped(angle: f64) -> f64 {
    (angle + PI).rem_euclid(TAU) - PI
}

/// The best chart for a curved face with these loops.
pub(super) fn choose(brep: &Brep, face: &BrepFace, loops: &[Vec<LoopChord>]) -> Chart {
    let points = loops.iter().flatten().map(|chord| chord.points[0]);
    let mut plain = Chart::new(face.surface.with_pole(|| pole(brep, face, loops)).widening(points));
    // A face with one tip has it below.
    if plain.surface.is_tube()
        && going(&plain, loops, -1.0).is_none()
        && going(&plain, loops, 1.0).is_some()
    {
        plain = Chart::new(plain.surface.upturned());
    }
    plain.turned(meridian(&plain, brep, loops))
}

/// The loop that goes right round the axis: eastwards, below the face, or with a `way` of −1
/// westwards, above it.
pub(super) fn going(chart: &Chart, loops: &[Vec<LoopChord>], way: f64) -> Option<usize> {
    loops.iter().position(|chords| {
        !chords.iter().any(|chord| chord.has_tip)
            && way * chords.iter().map(|chord| chord.turn(chart)).sum::<f64>() > PI
    })
}

impl LoopChord {
    /// The change of longitude along it.
    pub(crate) fn turn(&self, chart: &Chart) -> f64 {
        wrapped(chart.longitude(self.points[1]) - chart.longitude(self.points[0]))
    }
}

/// The longitude that crosses the fewest edges, away from where they end or turn back.
fn meridian(chart: &Chart, brep: &Brep, loops: &[Vec<LoopChord>]) -> f64 {
    let chords = || loops.iter().flatten();
    let turns: Vec<(f64, f64)> =
        chords().map(|chord| (chart.longitude(chord.points[0]), chord.turn(chart))).collect();
    let ends = chords().filter_map(|chord| brep.edges[chord.edge].ends).flatten();
    let mut stops: Vec<f64> = ends.map(|it| chart.longitude(brep.vertices[it])).collect();
    for edge in loops.iter().flat_map(|chords| chords.chunk_by(|a, b| a.edge == b.edge)) {
        let pairs = edge.iter().zip(edge.iter().cycle().skip(1));
        let bends = pairs.filter(|(a, b)| a.turn(chart) * b.turn(chart) <= 0.0);
        stops.extend(bends.map(|(a, _)| chart.longitude(a.points[1])));
    }
    stops.sort_by(f64::total_cmp);
    stops.dedup();
    let following = stops.iter().copied().skip(1).chain(stops.first().map(|it| it + TAU));
    let mut gaps: Vec<(f64, f64)> = stops.iter().zip(following).map(|(&a, b)| (b - a, a)).collect();
    gaps.sort_by(|a, b| b.0.total_cmp(&a.0));
    let middles = gaps.iter().take(MOST_TRIED).map(|(width, start)| start + width / 2.0);
    let cost = |longitude: f64| {
        let crosses = |&&(from, turn): &&(f64, f64)| {
            let start = wrapped(from - longitude);
            (start < 0.0) != (start + turn < 0.0)
        };
        let room = stops.iter().map(|it| wrapped(it - longitude).abs()).fold(AMPLE, f64::min);
        turns.iter().filter(crosses).count() as f64 + 0.01 * AMPLE / room
    };
    let costs = [0.0].into_iter().chain(middles).map(|it| (cost(it), it));
    costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, longitude)| longitude)
}

/// A direction that leads off the face, with both its ends far from every edge.
fn pole(brep: &Brep, face: &BrepFace, loops: &[Vec<LoopChord>]) -> Vector {
    let unit = |point: Vector| (point - face.surface.origin).normalize();
    let arcs: Vec<[Vector; 2]> = loops.iter().flatten().map(|it| it.points.map(unit)).collect();
    let mut tried = Vec::new();
    for &(edge, _) in face.loops.iter().flatten().take(MOST_TRIED) {
        if let CurveKind::Circle { x, y, .. } = brep.edges[edge].path.kind() {
            tried.extend([x.cross(&y).normalize(), y.cross(&x).normalize()]);
        }
    }
    for chords in loops.iter().take(MOST_TRIED) {
        let sum: Vector = chords.iter().map(|it| unit(it.points[0])).sum();
        tried.extend(sum.try_normalize(1e-9).into_iter().flat_map(|it| [it, -it]));
    }
    // However thin the rest of the sphere is, there is some of it to the right of each edge.
    for [a, b] in arcs.iter().step_by(arcs.len() / MOST_TRIED + 1) {
        let Some(right) = b.cross(a).try_normalize(0.0) else { continue };
        tried
            .extend([2.0, 0.5, 0.1, 1e-2, 1e-3, 1e-4].map(|aside| (a + right * aside).normalize()));
    }
    let room = |pole: &Vector| arcs.iter().map(|[a, _]| a.cross(pole).norm()).fold(AMPLE, f64::min);
    // Triangles from the opposite point add up to the face's area, less the whole sphere's if the
    // face holds the pole.
    let is_off_face = |pole: &Vector| {
        let half_area = |[a, b]: &[Vector; 2]| {
            (-pole.dot(&a.cross(b))).atan2(1.0 + a.dot(b) - pole.dot(&(a + b)))
        };
        arcs.iter().map(half_area).sum::<f64>() > 0.0
    };
    let rooms = tried.into_iter().filter(is_off_face).map(|pole| (room(&pole), pole));
    rooms.min_by(|a, b| b.0.total_cmp(&a.0)).map_or(Vector::z(), |(_, pole)| pole)
}

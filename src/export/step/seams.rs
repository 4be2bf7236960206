//! Seams for the faces that go right round their surface's axis.
//!
//! A seam runs up the chart's first meridian, from the loop or pole below the face to the loop
//! above it, by way of any holes between. It only ever joins two different loops, so the face
//! stays one face, and it can then be laid flat.

use std::f64::consts::{PI, TAU};

use super::chart::{LoopChord, choose, chords, going, wrapped};
use crate::cells::{Brep, BrepFace};
use crate::math::bracket;
use crate::math::vector::Vector;
use crate::surface::{Chart, ChartPoint};

/// A place on an edge of the B-rep.
#[derive(Clone, Copy)]
pub(super) struct SeamEnd {
    pub(crate) edge: usize,
    pub(crate) parameter: f64,
}

/// How a face is to be written.
pub(super) struct FaceLayout {
    pub(crate) chart: Chart,
    /// Each from below to above. `None` is the pole or tip at that end.
    pub(crate) seams: Vec<(Option<SeamEnd>, Option<SeamEnd>)>,
    /// The index of the outer loop, or of one that the seams make a part of it. A face that
    /// goes round the tube of a torus, or has only holes, has none.
    pub(crate) outer: Option<usize>,
}

struct Crossing {
    cut: SeamEnd,
    height: f64,
    owner: usize,
}

pub(super) fn layout(brep: &Brep, face: &BrepFace) -> FaceLayout {
    if face.surface.is_flat() {
        let chart = Chart::new(face.surface);
        return FaceLayout { chart, seams: Vec::new(), outer: Some(0) };
    }
    let loops = chords(brep, face);
    let chart = choose(brep, face, &loops);
    let top = going(&chart, &loops, -1.0);
    let outer = top.or_else(|| outer(&chart, &loops));
    // Without a seam from tip to tip, a reader takes both sheets of a spindle torus for the face.
    let is_spindle = chart.surface.is_tube() && chart.surface.spine() < chart.surface.radius();
    if top.is_none() && (outer.is_some() || !is_spindle) {
        return FaceLayout { chart, seams: Vec::new(), outer };
    }
    let (mut crossings, mut seams, mut reached) =
        (crossings(brep, &chart, &loops), Vec::new(), going(&chart, &loops, 1.0));
    // The meridian of a ring closes, so it is followed from where it comes up to the face.
    let count = crossings.len();
    let is_first = |&i: &usize| {
        Some(crossings[i].owner) == reached && Some(crossings[(i + count - 1) % count].owner) == top
    };
    if let Some(first) = (0..count).find(is_first).filter(|_| chart.surface.is_tube()) {
        crossings.rotate_left(first);
    }
    loop {
        let from = crossings.iter().rposition(|it| Some(it.owner) == reached);
        let to = crossings.get(from.map_or(0, |it| it + 1));
        if to.is_some() || top.is_none() {
            seams.push((from.map(|it| crossings[it].cut), to.map(|it| it.cut)));
        }
        reached = to.map(|it| it.owner);
        if reached == top || to.is_none() {
            return FaceLayout { chart, seams, outer };
        }
    }
}

/// A point of a hole in a torus that reaches more than a turn round the axis or the tube, without
/// closing round either. No straight seam passes such a hole.
pub(super) fn spiral(brep: &Brep, face: &BrepFace) -> Option<Vector> {
    face.surface.is_tube().then_some(())?;
    let (chart, loops) = (Chart::new(face.surface), chords(brep, face));
    let is_spiral = |chords: &&Vec<LoopChord>| {
        let [mut place, mut least, mut most] = [ChartPoint::zeros(); 3];
        for LoopChord { points: [from, to], .. } in chords.iter() {
            place += (chart.parameters(*to) - chart.parameters(*from)).map(wrapped);
            (least, most) = (least.inf(&place), most.sup(&place));
        }
        place.amax() < PI && (most - least).max() > TAU
    };
    outer(&chart, &loops).is_none().then_some(())?;
    Some(loops.iter().find(is_spiral)?.first()?.points[0])
}

/// Of loops that do not go round the axis, the one that has the face inside it.
fn outer(chart: &Chart, loops: &[Vec<LoopChord>]) -> Option<usize> {
    let mut areas = Vec::new();
    for chords in loops {
        let height = |point| chart.parameters(point).y;
        let (mut area, mut risen) = (0.0, 0.0);
        for chord in chords {
            let rise = height(chord.points[1]) - height(chord.points[0]);
            let rise = if chart.surface.is_tube() { wrapped(rise) } else { rise };
            (area, risen) = (area - chord.turn(chart) * (risen + rise / 2.0), risen + rise);
        }
        let has_tip = chords.iter().any(|chord| chord.has_tip);
        if chart.surface.is_tube() && !has_tip && f64::abs(risen) > PI {
            return None;
        }
        areas.push(if has_tip { f64::INFINITY } else { area });
    }
    let largest = (0..loops.len()).max_by(|&a, &b| areas[a].total_cmp(&areas[b]));
    largest.filter(|&it| !chart.surface.is_tube() || areas[it] > 0.0)
}

/// Where the loops cross longitude zero, from below to above.
fn crossings(brep: &Brep, chart: &Chart, loops: &[Vec<LoopChord>]) -> Vec<Crossing> {
    // A closed edge often starts just on the meridian, and both its ends must be on one side.
    const ON_MERIDIAN: f64 = 1e-7;
    let mut found = Vec::new();
    for (owner, chord) in
        loops.iter().enumerate().flat_map(|(i, it)| it.iter().map(move |it| (i, it)))
    {
        let (path, [from, to]) =
            (brep.edges[chord.edge].path, chord.points.map(|it| chart.longitude(it)));
        if (from < ON_MERIDIAN) == (to < ON_MERIDIAN) || (to - from).abs() > PI {
            continue;
        }
        let ([start, end], longitude) = (chord.parameters, |t| chart.longitude(path.point(t)));
        let west = if from.min(to) < 0.0 && from.max(to) > 0.0 {
            bracket::root(longitude, (start, from), (end, to))
        } else if from < to {
            start
        } else {
            end
        };
        let cut = SeamEnd { edge: chord.edge, parameter: west };
        found.push(Crossing { cut, height: chart.parameters(path.point(west)).y, owner });
    }
    found.sort_by(|a, b| a.height.total_cmp(&b.height));
    found
}

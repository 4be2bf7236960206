//! Seams for the faces that go right round a cylinder or sphere.
//!
//! A seam runs up the chart's first meridian, from the loop or pole below the face to the loop
//! above it, by way of any holes between. It only ever joins two different loops, so the face
//! stays one face, and it can then be laid flat.

use std::f64::consts::PI;

use super::chart::{LoopChord, choose, chords};
use crate::cells::{Brep, BrepFace};
use crate::math::bracket;
use crate::surface::Chart;

/// A place on an edge of the B-rep.
#[derive(Clone, Copy)]
pub(super) struct SeamEnd {
    pub(crate) edge: usize,
    pub(crate) parameter: f64,
}

/// How a face is to be written.
pub(super) struct FaceLayout {
    pub(crate) chart: Chart,
    /// Each from below to above. `None` is the south pole.
    pub(crate) seams: Vec<(Option<SeamEnd>, SeamEnd)>,
    /// The index of the outer loop, or of one that the seams make a part of it.
    pub(crate) outer: usize,
}

struct Crossing {
    cut: SeamEnd,
    height: f64,
    owner: usize,
}

pub(super) fn layout(brep: &Brep, face: &BrepFace) -> FaceLayout {
    if face.surface.is_flat() {
        let chart = Chart::new(face.surface);
        return FaceLayout { chart, seams: Vec::new(), outer: 0 };
    }
    let loops = chords(brep, face);
    let chart = choose(brep, face, &loops);
    let sum = |index: usize, weight: &dyn Fn(&LoopChord) -> f64| -> f64 {
        loops[index].iter().map(|chord| chord.turn(&chart) * weight(chord)).sum()
    };
    let going = |way: f64| (0..loops.len()).find(|&index| way * sum(index, &|_| 1.0) > PI);
    let Some(top) = going(-1.0) else {
        let area =
            |index| -sum(index, &|it| chart.local(it.points[0]).z + chart.local(it.points[1]).z);
        let outer = (0..loops.len()).max_by(|&a, &b| area(a).total_cmp(&area(b)));
        return FaceLayout { chart, seams: Vec::new(), outer: outer.unwrap_or(0) };
    };
    let (crossings, mut seams, mut reached) =
        (crossings(brep, &chart, &loops), Vec::new(), going(1.0));
    while reached != Some(top) {
        let from = crossings.iter().rposition(|it| Some(it.owner) == reached);
        let Some(to) = crossings.get(from.map_or(0, |it| it + 1)) else { break };
        seams.push((from.map(|it| crossings[it].cut), to.cut));
        reached = Some(to.owner);
    }
    FaceLayout { chart, seams, outer: top }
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
        found.push(Crossing { cut, height: chart.local(path.point(west)).z, owner });
    }
    found.sort_by(|a, b| a.height.total_cmp(&b.height));
    found
}

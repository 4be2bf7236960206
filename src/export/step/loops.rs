//! Joining and parting the loops of a face. The outer loop is always first.

use nalgebra::Vector3;
use rustc_hash::FxHashMap;

use super::records::Ref;
use super::seams::FaceLayout;
use crate::cells::Brep;

/// Two edges that leave a vertex within this many radians of each other are tangent there.
const CUSP: f64 = 1e-4;

/// An edge that has been written, as a loop follows it.
#[derive(Clone, Copy)]
pub(super) struct OrientedEdge {
    pub(crate) edge: Ref,
    pub(crate) forward: bool,
    pub(crate) ends: [Ref; 2],
    /// Its unit directions at its ends; `None` for a seam.
    pub(crate) headings: Option<[Vector3<f64>; 2]>,
}

impl OrientedEdge {
    pub(crate) fn reversed(self) -> Self {
        let (ends, headings) = ([self.ends[1], self.ends[0]], self.headings.map(|[a, b]| [-b, -a]));
        Self { edge: self.edge, forward: !self.forward, ends, headings }
    }

    fn turns_back_into(&self, next: &Self) -> bool {
        self.headings.zip(next.headings).is_some_and(|([_, a], [b, _])| (a + b).norm() < CUSP)
    }
}

/// Makes the outer loop, at the end of a seam, take in the loop or pole at its start.
pub(super) fn sew(loops: &mut Vec<Vec<OrientedEdge>>, seam: OrientedEdge) {
    let leaving = |steps: &[OrientedEdge], end: Ref| steps.iter().position(|it| it.ends[0] == end);
    let mut detour = vec![seam.reversed()];
    let below = (1..loops.len()).find_map(|i| Some((i, leaving(&loops[i], seam.ends[0])?)));
    if let Some((index, start)) = below {
        loops[index].rotate_left(start);
        detour.extend(loops.remove(index));
    }
    detour.push(seam);
    let above = leaving(&loops[0], seam.ends[1]).unwrap_or(0);
    loops[0].splice(above..above, detour);
}

/// For each vertex, the first that it is one with. Where a face with seams touches itself, its two
/// copies of the vertex are made one, so that [`pinch_off`] can part its loop there.
pub(super) fn welds(brep: &Brep, layouts: &[FaceLayout]) -> Vec<usize> {
    let mut firsts: Vec<usize> = (0..brep.vertices.len()).collect();
    for (face, _) in brep.faces.iter().zip(layouts).filter(|(_, it)| !it.seams.is_empty()) {
        let ends = face.loops.iter().flatten().filter_map(|&(edge, _)| brep.edges[edge].ends);
        let place = |vertex: usize| <[u64; 3]>::from(brep.vertices[vertex].map(f64::to_bits));
        let mut vertices: Vec<_> = ends.flatten().map(|it| (place(it), it)).collect();
        vertices.sort_unstable();
        for copies in vertices.chunk_by(|a, b| a.0 == b.0) {
            copies.iter().for_each(|&(_, it)| firsts[it] = firsts[it].min(copies[0].1));
        }
    }
    firsts
}

/// Gives each hole that touches the outer loop at a corner a loop of its own. Open CASCADE does
/// this itself only where there is no seam, and takes two loops that are tangent for crossing.
pub(super) fn pinch_off(loops: &mut Vec<Vec<OrientedEdge>>) {
    let mut steps = std::mem::take(&mut loops[0]);
    let first_seam = steps.iter().position(|it| it.headings.is_none()).unwrap_or(0);
    steps.rotate_left(first_seam);
    // Since the last seam, where the outer loop left each vertex.
    let mut visits = FxHashMap::default();
    for (index, step) in steps.iter().enumerate() {
        loops[0].push(*step);
        if step.headings.is_none() {
            visits.clear();
        } else if !step.turns_back_into(&steps[(index + 1) % steps.len()]) {
            if let Some(&start) = visits.get(&step.ends[1]) {
                let hole = loops[0].split_off(start);
                hole.iter().for_each(|it| _ = visits.remove(&it.ends[1]));
                loops.push(hole);
            }
            visits.insert(step.ends[1], loops[0].len());
        }
    }
}

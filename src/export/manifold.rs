//! Parting a closed mesh where its material only touches itself.
//!
//! 3MF demands that each edge have just two triangles. No point moves: each side of a contact gets
//! its own copy.

use nalgebra::Vector3;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use crate::cells::Mesh;

/// A mesh in which each directed edge, and its reverse, belongs to one triangle.
pub(super) struct Manifold {
    pub(crate) points: Vec<Vector3<f64>>,
    pub(crate) triangles: Vec<[u32; 3]>,
}

/// A side is numbered as the corner it starts from: three to a triangle.
fn next(side: usize) -> usize {
    side - side % 3 + (side + 1) % 3
}

pub(super) fn parted(mesh: Mesh) -> Manifold {
    let corners = mesh.triangles.as_flattened();
    let edge = |&side: &usize| {
        let (from, to) = (corners[side], corners[next(side)]);
        (from.min(to), from.max(to))
    };
    let mut sides: Vec<usize> = (0..corners.len()).collect();
    sides.sort_by_cached_key(edge);
    let (mut fans, mut contacts) = (UnionFind::<usize>::new(corners.len()), Vec::new());
    let mut join = |[a, b]: [usize; 2]| {
        fans.union(a, next(b));
        fans.union(next(a), b);
    };
    for round in sides.chunk_by(|a, b| edge(a) == edge(b)) {
        if let [a, b] = *round {
            join([a, b]);
        } else {
            let wedges = wedges(&mesh, round);
            wedges.iter().copied().for_each(&mut join);
            contacts.extend(wedges);
        }
    }
    let (mut points, mut numbers) = (Vec::new(), vec![None; corners.len()]);
    let mut number = |corner: usize| {
        *numbers[fans.find_mut(corner)].get_or_insert_with(|| {
            points.push(mesh.points[corners[corner] as usize]);
            points.len() as u32 - 1
        })
    };
    let triangles = (0..mesh.triangles.len()).map(|i| [0, 1, 2].map(|k| number(3 * i + k)));
    let triangles = triangles.collect();
    let mut manifold = Manifold { points, triangles };
    manifold.halve_shared(&contacts);
    manifold
}

/// Pairs the sides along one edge that have the same wedge of material between them.
fn wedges(mesh: &Mesh, sides: &[usize]) -> Vec<[usize; 2]> {
    let corners = mesh.triangles.as_flattened();
    let point = |corner: usize| mesh.points[corners[corner] as usize];
    let (first, from) = (sides[0], point(sides[0]));
    let axis = (point(next(first)) - from).normalize();
    let normal = |side: usize| axis.cross(&(point(next(next(side))) - from));
    let angle = |side| {
        axis.dot(&normal(first).cross(&normal(side))).atan2(normal(first).dot(&normal(side)))
    };
    let mut round = sides.to_vec();
    round.sort_by(|&a, &b| angle(a).total_cmp(&angle(b)));
    // Turning about the axis, a side against it opens a wedge and one along it closes a wedge.
    let (mut open, mut early, mut wedges) = (Vec::new(), Vec::new(), Vec::new());
    for side in round {
        if corners[side] != corners[first] {
            open.push(side);
        } else if let Some(opener) = open.pop() {
            wedges.push([side, opener]);
        } else {
            early.push(side);
        }
    }
    wedges.extend(early.into_iter().zip(open.into_iter().rev()).map(<[usize; 2]>::from));
    wedges
}

impl Manifold {
    /// Two wedges may be joined round both ends of their edge. A point midway then parts them.
    fn halve_shared(&mut self, wedges: &[[usize; 2]]) {
        let corners = self.triangles.as_flattened();
        let ends = |side: usize| [corners[side], corners[next(side)]];
        let (mut seen, mut halved) = (FxHashSet::default(), Vec::new());
        for &wedge in wedges {
            let [from, to] = ends(wedge[0]);
            if !seen.insert([from, to]) {
                halved.extend(wedge.map(|side| (side / 3, ends(side), self.points.len() as u32)));
                self.points.push((self.points[from as usize] + self.points[to as usize]) / 2.0);
            }
        }
        halved.sort_unstable();
        for cuts in halved.chunk_by(|a, b| a.0 == b.0) {
            let mut pieces = vec![cuts[0].0];
            for &(_, [from, to], middle) in cuts {
                let has_side =
                    |i: &usize| [from, to].iter().all(|it| self.triangles[*i].contains(it));
                let Some(piece) = pieces.iter().copied().find(has_side) else { continue };
                let whole = self.triangles[piece];
                let half = |gone: u32| whole.map(|it| if it == gone { middle } else { it });
                self.triangles[piece] = half(to);
                pieces.push(self.triangles.len());
                self.triangles.push(half(from));
            }
        }
    }
}

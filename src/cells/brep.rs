//! The exact boundary of some material, as a manifold solid model.
//!
//! Neighbouring faces on one surface are merged, and so are edges that run on along one curve.
//! Where material only touches itself, each side has its own copy of the edge or vertex, so every
//! edge is used by just two loops, once each way.

use std::f64::consts::TAU;

use nalgebra::Vector3;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::arrangement::{Arrangement, EdgeSegment, HalfEdgeId, Lists, PatchId};
use super::minimal::continues;
use super::{CellModel, EdgeCurve, FaceId, Material};
use crate::arena::Id;
use crate::surface::{LoopArea, Surface};

/// In 2D, its faces are the pieces of material, each edge is used once, and there are no solids.
#[derive(Clone, Debug, Default)]
pub(crate) struct Brep<'a> {
    pub(crate) vertices: Vec<Vector3<f64>>,
    pub(crate) edges: Vec<BrepEdge<'a>>,
    pub(crate) faces: Vec<BrepFace>,
    /// For each piece of material, its outer shell and then its voids, each as indices of faces.
    pub(crate) solids: Vec<Vec<Vec<usize>>>,
    /// A point at which a curved face touches itself, if there is one.
    pub(crate) pinch: Option<Vector3<f64>>,
}

#[derive(Clone, Debug)]
pub(crate) struct BrepEdge<'a> {
    pub(crate) path: EdgeCurve<'a>,
    /// The vertices at the start and end of the path; `None` for a whole closed curve.
    pub(crate) ends: Option<[usize; 2]>,
}

#[derive(Clone, Debug)]
pub(crate) struct BrepFace {
    pub(crate) surface: Surface,
    /// Whether the material is inside the surface.
    pub(crate) outward: bool,
    /// Edges, and whether each is followed the way of its path, with the face on the left as seen
    /// from outside the material. On a plane the outer loop is first. There are no seams: a whole
    /// sphere has no loop, and a bore has two.
    pub(crate) loops: Vec<Vec<(usize, bool)>>,
    /// The model's faces that it is made of; none in 2D.
    pub(crate) parts: Vec<FaceId>,
}

/// The half-edges of the boundary patches, paired across the material.
struct Mates<'a> {
    model: &'a Arrangement,
    /// By patch: `None` off the boundary.
    outward: Vec<Option<bool>>,
    /// By half-edge, for those that bound a face of the B-rep. In 2D a half-edge is its own mate.
    mates: Vec<Option<HalfEdgeId>>,
}

impl<'a> Mates<'a> {
    fn new(model: &'a Arrangement, patches: impl Iterator<Item = (PatchId, bool)>) -> Self {
        let mut boundary = Self {
            model,
            outward: vec![None; model.patches.len()],
            mates: vec![None; model.half_edges.len()],
        };
        patches.for_each(|(patch, outward)| boundary.outward[patch.index()] = Some(outward));
        for segment in model.segments.as_slice() {
            let mut round: SmallVec<[HalfEdgeId; 4]> = segment
                .half_edges()
                .filter(|&half_edge| boundary.facing(half_edge).is_some())
                .collect();
            round.sort_unstable_by_key(|&half_edge| model.half_edges[half_edge].turn);
            for (i, &half_edge) in round.iter().enumerate() {
                let next = round[(i + 1) % round.len()];
                let material_follows = boundary.facing(half_edge) != Some(half_edge.is_forward());
                if (material_follows || model.sheet.is_some()) && next != half_edge.twin() {
                    (boundary.mates[half_edge.index()], boundary.mates[next.index()]) =
                        (Some(next), Some(half_edge));
                }
            }
        }
        boundary
    }

    fn facing(&self, half_edge: HalfEdgeId) -> Option<bool> {
        self.outward[self.model.half_edges[half_edge].patch?.index()]
    }

    fn patch(&self, half_edge: HalfEdgeId) -> usize {
        self.model.half_edges[half_edge].patch.map_or(0, Id::index)
    }

    fn segment(&self, half_edge: HalfEdgeId) -> &'a EdgeSegment {
        &self.model.segments[self.model.half_edges[half_edge].segment]
    }

    /// Each half-edge that bounds a face, and its mate.
    fn pairs(&self) -> impl Iterator<Item = (HalfEdgeId, HalfEdgeId)> {
        self.model
            .half_edges
            .ids()
            .filter_map(|half_edge| Some((half_edge, self.mates[half_edge.index()]?)))
    }

    /// The next half-edge round the merged face.
    fn next(&self, half_edge: HalfEdgeId) -> HalfEdgeId {
        let mut next = self.model.half_edges[half_edge].next;
        while self.mates[next.index()].is_none() {
            next = self.model.half_edges[next.twin()].next;
        }
        next
    }

    /// The corners at the start and end of a half-edge's segment, each named by the half-edge that
    /// leaves it.
    fn corners(&self, half_edge: HalfEdgeId) -> [usize; 2] {
        let [from, to] = [half_edge.index(), self.next(half_edge).index()];
        if half_edge.is_forward() { [from, to] } else { [to, from] }
    }

    /// Where one face has both copies of an edge, they bound a slit of no width. The face then runs
    /// on across it, and the faces that touch it there join each other. `faces` is by patch.
    /// Returns whether there were any.
    fn close_slits(&mut self, faces: &[usize]) -> bool {
        let is_slit = |half_edge: &HalfEdgeId| {
            self.mates[half_edge.twin().index()].is_some()
                && faces[self.patch(*half_edge)] == faces[self.patch(half_edge.twin())]
        };
        let slit: Vec<HalfEdgeId> =
            self.pairs().map(|(half_edge, _)| half_edge).filter(is_slit).collect();
        for &half_edge in &slit {
            if let [Some(a), Some(b)] =
                [half_edge, half_edge.twin()].map(|it| self.mates[it.index()].take())
            {
                let apart = a != b.twin();
                self.mates[a.index()] = apart.then_some(b);
                self.mates[b.index()] = apart.then_some(a);
            }
        }
        !slit.is_empty()
    }
}

impl CellModel {
    pub(crate) fn brep(&self, material: &Material) -> Brep<'_> {
        let mut boundary = Mates::new(&self.arrangement, self.boundary(material));
        loop {
            let mut brep = Brep::default();
            let edges = self.add_brep_edges(&boundary, &mut brep);
            let faces = self.add_brep_faces(&boundary, &edges, &mut brep);
            if self.arrangement.sheet.is_some() {
                return brep;
            }
            if !boundary.close_slits(&faces) {
                brep.solids = self.solids(&boundary, material, &faces, brep.faces.len());
                return brep;
            }
        }
    }

    /// Returns, by half-edge, the edge that starts with it.
    fn add_brep_edges<'a>(&'a self, boundary: &Mates, brep: &mut Brep<'a>) -> Vec<Option<usize>> {
        let (model, count) = (boundary.model, boundary.mates.len());
        let mut umbrellas = UnionFind::<usize>::new(count);
        let leaders: Vec<HalfEdgeId> = boundary
            .pairs()
            .filter(|(half_edge, mate)| half_edge <= mate)
            .map(|pair| pair.0)
            .collect();
        for (half_edge, mate) in boundary.pairs() {
            boundary
                .corners(half_edge)
                .into_iter()
                .zip(boundary.corners(mate))
                .for_each(|(a, b)| _ = umbrellas.union(a, b));
        }
        let ends = |half_edge: HalfEdgeId| {
            boundary.corners(half_edge).map(|corner| umbrellas.find(corner))
        };
        let meeting = Lists::group(
            count,
            leaders.iter().flat_map(|&half_edge| {
                ends(half_edge).into_iter().zip([(half_edge, true), (half_edge, false)])
            }),
        );
        let runs_on = |umbrella: usize| match meeting[umbrella] {
            [(after, true), (before, false)] | [(before, false), (after, true)] => {
                let (a, b) = (boundary.segment(before), boundary.segment(after));
                (a.curve == b.curve && continues(a.range, b.range)).then_some(after)
            }
            _ => None,
        };

        let (mut edges, mut vertices, mut taken) =
            (vec![None; count], vec![None; count], vec![false; count]);
        let (open, closed): (Vec<HalfEdgeId>, Vec<HalfEdgeId>) =
            leaders.iter().partition(|&&half_edge| runs_on(ends(half_edge)[0]).is_none());
        for first in open.into_iter().chain(closed) {
            if std::mem::replace(&mut taken[first.index()], true) {
                continue;
            }
            let (mut last, [start, mut end]) = (first, boundary.segment(first).range);
            while let Some(next) = runs_on(ends(last)[1]).filter(|&next| next != first) {
                (last, taken[next.index()]) = (next, true);
                end += boundary.segment(next).range[1] - boundary.segment(next).range[0];
            }
            let mut vertex = |half_edge: HalfEdgeId, k: usize| {
                let (umbrella, point) = (ends(half_edge)[k], boundary.segment(half_edge).ends?[k]);
                Some(*vertices[umbrella].get_or_insert_with(|| {
                    brep.vertices.push(model.points[point] + self.prepared.origin);
                    brep.vertices.len() - 1
                }))
            };
            let whole = runs_on(ends(last)[1]).is_some();
            let ends =
                if whole { None } else { vertex(first, 0).zip(vertex(last, 1)).map(Into::into) };
            let path = self
                .path(boundary.segment(first).curve, if whole { [0.0, TAU] } else { [start, end] });
            for half_edge in [first].into_iter().chain(boundary.mates[first.index()]) {
                edges[half_edge.index()] = Some(brep.edges.len());
            }
            brep.edges.push(BrepEdge { path, ends });
        }
        edges
    }

    /// Returns the face of each patch.
    fn add_brep_faces(
        &self,
        boundary: &Mates,
        edges: &[Option<usize>],
        brep: &mut Brep,
    ) -> Vec<usize> {
        let model = boundary.model;
        let mut merged = UnionFind::<usize>::new(model.patches.len());
        for half_edge in model
            .half_edges
            .ids()
            .filter(|&f| boundary.facing(f).is_some() && boundary.mates[f.index()].is_none())
        {
            merged.union(boundary.patch(half_edge), boundary.patch(half_edge.twin()));
        }
        let (mut numbers, mut faces) =
            (vec![None; model.patches.len()], vec![0; model.patches.len()]);
        for (i, patch) in model.patches.as_slice().iter().enumerate() {
            let Some(outward) = boundary.outward[i] else { continue };
            faces[i] = *numbers[merged.find_mut(i)].get_or_insert_with(|| {
                let surface = model.surfaces.all[patch.surface].shifted(self.prepared.origin);
                brep.faces.push(BrepFace {
                    surface,
                    outward,
                    loops: Vec::new(),
                    parts: Vec::new(),
                });
                brep.faces.len() - 1
            });
            brep.faces[faces[i]]
                .parts
                .extend(model.sheet.is_none().then(|| self.numbering.faces[i]));
        }
        let (mut seen, mut largest) =
            (vec![false; model.half_edges.len()], vec![0.0; brep.faces.len()]);
        let mut corners = FxHashSet::default();
        for (first, _) in boundary.pairs() {
            let (number, mut half_edge) = (faces[boundary.patch(first)], first);
            let face = &mut brep.faces[number];
            let (surface, mut steps) =
                (&model.surfaces.all[model.half_edges[half_edge].surface], Vec::new());
            let mut area = LoopArea::new(surface, model.end_points(boundary.segment(first))[0]);
            while !std::mem::replace(&mut seen[half_edge.index()], true) {
                steps.extend(
                    edges[half_edge.index()]
                        .map(|edge| (edge, half_edge.is_forward() == face.outward)),
                );
                if surface.is_flat() {
                    model.integrate(half_edge, &mut |at, step| area.add(at, step));
                } else if let Some([start, _]) = model.ends(half_edge)
                    && !corners.insert((number, start))
                {
                    brep.pinch.get_or_insert(model.points[start] + self.prepared.origin);
                }
                half_edge = boundary.next(half_edge);
            }
            if !face.outward {
                steps.reverse();
            }
            let area = area.total(0.0);
            if area > largest[number] {
                largest[number] = area;
                face.loops.insert(0, steps);
            } else if !steps.is_empty() {
                face.loops.push(steps);
            }
        }
        for face in &mut brep.faces {
            face.parts.sort_unstable();
            face.parts.dedup();
        }
        faces
    }

    fn solids(
        &self,
        boundary: &Mates,
        material: &Material,
        faces: &[usize],
        count: usize,
    ) -> Vec<Vec<Vec<usize>>> {
        let (mut shells, mut pieces) =
            (UnionFind::<usize>::new(count), UnionFind::<u32>::new(material.len()));
        boundary.pairs().for_each(|(a, b)| {
            _ = shells.union(faces[boundary.patch(a)], faces[boundary.patch(b)])
        });
        for &[a, b] in
            self.complex.faces.as_slice().iter().filter(|cells| cells.iter().all(|&c| material[c]))
        {
            pieces.union(a.0, b.0);
        }
        // Of the shells of one piece, only the outer one encloses a positive volume.
        let (mut volumes, mut piece_of) = (vec![0.0; count], vec![0; count]);
        for (patch, outward) in self.boundary(material) {
            let (face, flux) = (faces[patch.index()], self.moments(patch).0.flux);
            volumes[shells.find_mut(face)] += if outward { flux } else { -flux };
            piece_of[face] =
                pieces.find_mut(boundary.model.walls[patch.index()].cells[usize::from(!outward)].0);
        }
        let shell_of = shells.into_labeling();
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&face| (piece_of[face], volumes[shell_of[face]] < 0.0, shell_of[face]));
        let shells = |piece: &[usize]| {
            piece.chunk_by(|&a, &b| shell_of[a] == shell_of[b]).map(Vec::from).collect()
        };
        order.chunk_by(|&a, &b| piece_of[a] == piece_of[b]).map(shells).collect()
    }
}

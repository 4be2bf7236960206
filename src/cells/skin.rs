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

use super::arrangement::{Arrangement, FinId, Lists, Piece, TileId};
use super::minimal::continues;
use super::{CellModel, FaceId, Material, Path};
use crate::arena::Id;
use crate::surface::{LoopArea, Surface};

/// In 2D, its faces are the pieces of material, each edge is used once, and there are no solids.
#[derive(Clone, Debug, Default)]
pub(crate) struct Skin<'a> {
    pub(crate) vertices: Vec<Vector3<f64>>,
    pub(crate) edges: Vec<SkinEdge<'a>>,
    pub(crate) faces: Vec<SkinFace>,
    /// For each piece of material, its outer shell and then its voids, each as indices of faces.
    pub(crate) solids: Vec<Vec<Vec<usize>>>,
    /// A point at which a curved face touches itself, if there is one.
    pub(crate) pinch: Option<Vector3<f64>>,
}

#[derive(Clone, Debug)]
pub(crate) struct SkinEdge<'a> {
    pub(crate) path: Path<'a>,
    /// The vertices at the start and end of the path; `None` for a whole closed curve.
    pub(crate) ends: Option<[usize; 2]>,
}

#[derive(Clone, Debug)]
pub(crate) struct SkinFace {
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

/// The fins of the boundary tiles, paired across the material.
struct Seams<'a> {
    model: &'a Arrangement,
    /// By tile: `None` off the boundary.
    outward: Vec<Option<bool>>,
    /// By fin, for those that bound a face of the skin. In 2D a fin is its own mate.
    mates: Vec<Option<FinId>>,
}

impl<'a> Seams<'a> {
    fn new(model: &'a Arrangement, tiles: impl Iterator<Item = (TileId, bool)>) -> Self {
        let mut seams = Self {
            model,
            outward: vec![None; model.tiles.len()],
            mates: vec![None; model.fins.len()],
        };
        tiles.for_each(|(tile, outward)| seams.outward[tile.index()] = Some(outward));
        for piece in model.pieces.as_slice() {
            let mut round: SmallVec<[FinId; 4]> =
                piece.fins().filter(|&fin| seams.facing(fin).is_some()).collect();
            round.sort_unstable_by_key(|&fin| model.fins[fin].turn);
            for (i, &fin) in round.iter().enumerate() {
                let next = round[(i + 1) % round.len()];
                let material_follows = seams.facing(fin) != Some(fin.is_forward());
                if (material_follows || model.sheet.is_some()) && next != fin.twin() {
                    (seams.mates[fin.index()], seams.mates[next.index()]) = (Some(next), Some(fin));
                }
            }
        }
        seams
    }

    fn facing(&self, fin: FinId) -> Option<bool> {
        self.outward[self.model.fins[fin].tile?.index()]
    }

    fn tile(&self, fin: FinId) -> usize {
        self.model.fins[fin].tile.map_or(0, Id::index)
    }

    fn piece(&self, fin: FinId) -> &'a Piece {
        &self.model.pieces[self.model.fins[fin].piece]
    }

    /// Each fin that bounds a face, and its mate.
    fn pairs(&self) -> impl Iterator<Item = (FinId, FinId)> {
        self.model.fins.ids().filter_map(|fin| Some((fin, self.mates[fin.index()]?)))
    }

    /// The next fin round the merged face.
    fn next(&self, fin: FinId) -> FinId {
        let mut next = self.model.fins[fin].next;
        while self.mates[next.index()].is_none() {
            next = self.model.fins[next.twin()].next;
        }
        next
    }

    /// The corners at the start and end of a fin's piece, each named by the fin that leaves it.
    fn corners(&self, fin: FinId) -> [usize; 2] {
        let [from, to] = [fin.index(), self.next(fin).index()];
        if fin.is_forward() { [from, to] } else { [to, from] }
    }

    /// Where one face has both copies of an edge, they bound a slit of no width. The face then runs
    /// on across it, and the faces that touch it there join each other. `faces` is by tile.
    /// Returns whether there were any.
    fn close_slits(&mut self, faces: &[usize]) -> bool {
        let is_slit = |fin: &FinId| {
            self.mates[fin.twin().index()].is_some()
                && faces[self.tile(*fin)] == faces[self.tile(fin.twin())]
        };
        let slit: Vec<FinId> = self.pairs().map(|(fin, _)| fin).filter(is_slit).collect();
        for &fin in &slit {
            if let [Some(a), Some(b)] = [fin, fin.twin()].map(|it| self.mates[it.index()].take()) {
                let apart = a != b.twin();
                self.mates[a.index()] = apart.then_some(b);
                self.mates[b.index()] = apart.then_some(a);
            }
        }
        !slit.is_empty()
    }
}

impl CellModel {
    pub(crate) fn skin(&self, material: &Material) -> Skin<'_> {
        let mut seams = Seams::new(&self.arrangement, self.boundary(material));
        loop {
            let mut skin = Skin::default();
            let edges = self.add_skin_edges(&seams, &mut skin);
            let faces = self.add_skin_faces(&seams, &edges, &mut skin);
            if self.arrangement.sheet.is_some() {
                return skin;
            }
            if !seams.close_slits(&faces) {
                skin.solids = self.solids(&seams, material, &faces, skin.faces.len());
                return skin;
            }
        }
    }

    /// Returns, by fin, the edge that starts with it.
    fn add_skin_edges<'a>(&'a self, seams: &Seams, skin: &mut Skin<'a>) -> Vec<Option<usize>> {
        let (model, count) = (seams.model, seams.mates.len());
        let mut umbrellas = UnionFind::<usize>::new(count);
        let leaders: Vec<FinId> =
            seams.pairs().filter(|(fin, mate)| fin <= mate).map(|pair| pair.0).collect();
        for (fin, mate) in seams.pairs() {
            seams
                .corners(fin)
                .into_iter()
                .zip(seams.corners(mate))
                .for_each(|(a, b)| _ = umbrellas.union(a, b));
        }
        let ends = |fin: FinId| seams.corners(fin).map(|corner| umbrellas.find(corner));
        let meeting = Lists::group(
            count,
            leaders.iter().flat_map(|&fin| ends(fin).into_iter().zip([(fin, true), (fin, false)])),
        );
        let runs_on = |umbrella: usize| match meeting[umbrella] {
            [(after, true), (before, false)] | [(before, false), (after, true)] => {
                let (a, b) = (seams.piece(before), seams.piece(after));
                (a.curve == b.curve && continues(a.range, b.range)).then_some(after)
            }
            _ => None,
        };

        let (mut edges, mut vertices, mut taken) =
            (vec![None; count], vec![None; count], vec![false; count]);
        let (open, closed): (Vec<FinId>, Vec<FinId>) =
            leaders.iter().partition(|&&fin| runs_on(ends(fin)[0]).is_none());
        for first in open.into_iter().chain(closed) {
            if std::mem::replace(&mut taken[first.index()], true) {
                continue;
            }
            let (mut last, [start, mut end]) = (first, seams.piece(first).range);
            while let Some(next) = runs_on(ends(last)[1]).filter(|&next| next != first) {
                (last, taken[next.index()]) = (next, true);
                end += seams.piece(next).range[1] - seams.piece(next).range[0];
            }
            let mut vertex = |fin: FinId, k: usize| {
                let (umbrella, point) = (ends(fin)[k], seams.piece(fin).ends?[k]);
                Some(*vertices[umbrella].get_or_insert_with(|| {
                    skin.vertices.push(model.points[point] + self.plan.origin);
                    skin.vertices.len() - 1
                }))
            };
            let whole = runs_on(ends(last)[1]).is_some();
            let ends =
                if whole { None } else { vertex(first, 0).zip(vertex(last, 1)).map(Into::into) };
            let path =
                self.path(seams.piece(first).curve, if whole { [0.0, TAU] } else { [start, end] });
            for fin in [first].into_iter().chain(seams.mates[first.index()]) {
                edges[fin.index()] = Some(skin.edges.len());
            }
            skin.edges.push(SkinEdge { path, ends });
        }
        edges
    }

    /// Returns the face of each tile.
    fn add_skin_faces(
        &self,
        seams: &Seams,
        edges: &[Option<usize>],
        skin: &mut Skin,
    ) -> Vec<usize> {
        let model = seams.model;
        let mut merged = UnionFind::<usize>::new(model.tiles.len());
        for fin in model
            .fins
            .ids()
            .filter(|&f| seams.facing(f).is_some() && seams.mates[f.index()].is_none())
        {
            merged.union(seams.tile(fin), seams.tile(fin.twin()));
        }
        let (mut numbers, mut faces) = (vec![None; model.tiles.len()], vec![0; model.tiles.len()]);
        for (i, tile) in model.tiles.as_slice().iter().enumerate() {
            let Some(outward) = seams.outward[i] else { continue };
            faces[i] = *numbers[merged.find_mut(i)].get_or_insert_with(|| {
                let surface = model.surfaces.all[tile.surface].shifted(self.plan.origin);
                skin.faces.push(SkinFace {
                    surface,
                    outward,
                    loops: Vec::new(),
                    parts: Vec::new(),
                });
                skin.faces.len() - 1
            });
            skin.faces[faces[i]]
                .parts
                .extend(model.sheet.is_none().then(|| self.numbering.faces[i]));
        }
        let (mut seen, mut largest) = (vec![false; model.fins.len()], vec![0.0; skin.faces.len()]);
        let mut corners = FxHashSet::default();
        for (first, _) in seams.pairs() {
            let (number, mut fin) = (faces[seams.tile(first)], first);
            let face = &mut skin.faces[number];
            let (surface, mut steps) = (&model.surfaces.all[model.fins[fin].surface], Vec::new());
            let mut area = LoopArea::new(surface, model.end_points(seams.piece(first))[0]);
            while !std::mem::replace(&mut seen[fin.index()], true) {
                steps.extend(
                    edges[fin.index()].map(|edge| (edge, fin.is_forward() == face.outward)),
                );
                if surface.is_flat() {
                    model.integrate(fin, &mut |at, step| area.add(at, step));
                } else if let Some([start, _]) = model.ends(fin)
                    && !corners.insert((number, start))
                {
                    skin.pinch.get_or_insert(model.points[start] + self.plan.origin);
                }
                fin = seams.next(fin);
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
        for face in &mut skin.faces {
            face.parts.sort_unstable();
            face.parts.dedup();
        }
        faces
    }

    fn solids(
        &self,
        seams: &Seams,
        material: &Material,
        faces: &[usize],
        count: usize,
    ) -> Vec<Vec<Vec<usize>>> {
        let (mut shells, mut pieces) =
            (UnionFind::<usize>::new(count), UnionFind::<u32>::new(material.len()));
        seams
            .pairs()
            .for_each(|(a, b)| _ = shells.union(faces[seams.tile(a)], faces[seams.tile(b)]));
        for &[a, b] in
            self.complex.faces.as_slice().iter().filter(|cells| cells.iter().all(|&c| material[c]))
        {
            pieces.union(a.0, b.0);
        }
        // Of the shells of one piece, only the outer one encloses a positive volume.
        let (mut volumes, mut piece_of) = (vec![0.0; count], vec![0; count]);
        for (tile, outward) in self.boundary(material) {
            let (face, flux) = (faces[tile.index()], self.moments(tile).0.flux);
            volumes[shells.find_mut(face)] += if outward { flux } else { -flux };
            piece_of[face] =
                pieces.find_mut(seams.model.walls[tile.index()].cells[usize::from(!outward)].0);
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

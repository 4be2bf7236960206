//! The model's own faces, edges and vertices: the parts of an arrangement, merged where nothing
//! tells them apart, and without those that only the horizon made.

use std::f64::consts::TAU;

use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use super::arrangement::{Arrangement, CoverRole, Lists, PointId, SegmentId};
use super::prepared::{Containment, PreparedScene, SetFormula, SetStep};
use super::{Complex, ConstructId, EdgeId, Extent, FaceId, Rank, VertexId};
use crate::arena::{Arena, Id};
use crate::math::vector::{GENERIC, Vector};

type Faces = SmallVec<[FaceId; 4]>;

/// What each part of the arrangement became.
#[derive(Debug, Default)]
pub(super) struct Numbering {
    /// By wall.
    pub(crate) faces: Vec<FaceId>,
    /// Empty in 2D, like `vertices`.
    pub(crate) edges: Arena<SegmentId, Option<EdgeId>>,
    pub(crate) vertices: Arena<PointId, Option<VertexId>>,
}

struct Reduction<'a> {
    prepared: &'a PreparedScene,
    model: &'a Arrangement,
    /// The segments that end at each point, and whether they start there.
    ends: Lists<(SegmentId, bool)>,
    complex: Complex,
    numbering: Numbering,
}

pub(super) fn reduce(prepared: &PreparedScene, model: &Arrangement) -> (Complex, Numbering) {
    let ended = model.segments.iter().filter_map(|(id, segment)| Some((id, segment.ends?)));
    let ends = ended.flat_map(|(id, [a, b])| [(a.index(), (id, true)), (b.index(), (id, false))]);
    let complex = Complex {
        cells: model.cells.clone(),
        extents: vec![Extent::default(); prepared.formulas.len()].into(),
        ..Complex::default()
    };
    let ends = Lists::group(model.points.len(), ends);
    let mut work = Reduction { prepared, model, ends, complex, numbering: Numbering::default() };
    work.add_faces();
    let standing = work.standing_points();
    if model.sheet.is_some() {
        work.add_corners(&standing);
    } else {
        let dissolved = work.add_vertices(&standing);
        work.add_edges(&dissolved);
    }
    (work.complex, work.numbering)
}

/// Whether one range of a curve ends where the next starts.
pub(super) fn continues(before: [f64; 2], after: [f64; 2]) -> bool {
    before[1] == after[0] || before[1] == after[0] + TAU
}

/// The values that go with `key` in a sorted list of pairs.
fn paired<K: Ord + Copy, V: Copy>(pairs: &[(K, V)], key: K) -> impl Iterator<Item = V> + Clone {
    let start = pairs.partition_point(|pair| pair.0 < key);
    pairs[start..].iter().take_while(move |pair| pair.0 == key).map(|pair| pair.1)
}

fn distinct(faces: impl Iterator<Item = FaceId>) -> Faces {
    let mut faces: Faces = faces.collect();
    faces.sort_unstable();
    faces.dedup();
    faces
}

impl Reduction<'_> {
    fn add_faces(&mut self) {
        let Self { model, complex, .. } = self;
        let mut same = UnionFind::<usize>::new(model.walls.len());
        let mut join =
            |a: usize, b: usize| _ = model.walls[a] == model.walls[b] && same.union(a, b);
        if model.sheet.is_some() {
            for ends in model.points.ids().map(|point| &self.ends[point.index()]) {
                for (i, a) in ends.iter().enumerate() {
                    ends[..i].iter().for_each(|b| join(a.0.index(), b.0.index()));
                }
            }
        } else {
            for sides in model.half_edges.as_slice().chunks(2) {
                if let (Some(a), Some(b)) = (sides[0].patch, sides[1].patch) {
                    join(a.index(), b.index());
                }
            }
        }
        let (mut numbers, mut surfaces) = (vec![None; model.walls.len()], Vec::new());
        for (i, wall) in model.walls.iter().enumerate() {
            self.numbering.faces.push(*numbers[same.find_mut(i)].get_or_insert_with(|| {
                let face = complex.faces.push(wall.cells);
                let owners = &model.covers.all[wall.cover];
                owners.iter().for_each(|&(owner, _)| complex.extents[owner].faces.push(face));
                surfaces.push(wall.surface);
                face
            }));
        }
        for (cell, volumes) in model.cells.iter() {
            volumes.iter().for_each(|&volume| complex.extents[volume].cells.push(cell));
        }
        for (construct, formula) in self.prepared.formulas.iter() {
            let SetFormula::Faces(parts) = formula else { continue };
            let mut faces = Vec::new();
            for &(volume, slot) in parts {
                let on = |face: &&FaceId| surfaces[face.index()] == model.surfaces.of[slot].0;
                faces.extend(complex.extents[volume].faces.iter().filter(on));
            }
            faces.sort_unstable();
            faces.dedup();
            complex.extents[construct].faces = faces;
        }
    }

    fn walls_along(&self, segment: SegmentId) -> impl Iterator<Item = usize> {
        let flat = self.model.sheet.is_some();
        let patches = self.model.segments[segment]
            .half_edges()
            .filter_map(|half_edge| self.model.half_edges[half_edge].patch);
        patches.map(Id::index).filter(move |_| !flat).chain(flat.then_some(segment.index()))
    }

    fn walls_at(&self, point: PointId) -> impl Iterator<Item = usize> {
        let along = self.ends[point.index()].iter().flat_map(|end| self.walls_along(end.0));
        along.chain(paired(&self.model.within, point).map(Id::index))
    }

    fn faces_along(&self, segment: SegmentId) -> Faces {
        distinct(self.walls_along(segment).map(|wall| self.numbering.faces[wall]))
    }

    fn faces_at(&self, point: PointId) -> Faces {
        distinct(self.walls_at(point).map(|wall| self.numbering.faces[wall]))
    }

    fn is_tip(&self, point: PointId) -> bool {
        let Arrangement { surfaces, walls, points, tolerance, .. } = self.model;
        let surface = |wall: usize| &surfaces.all[walls[wall].surface];
        self.walls_at(point).any(|wall| surface(wall).tip_at(points[point], *tolerance).is_some())
    }

    fn on_horizon(&self, point: impl FnOnce() -> Vector) -> bool {
        let near = |slot| {
            self.model.surfaces.distance(slot, point()).abs() <= self.model.tolerance.clear()
        };
        self.prepared.horizon.is_some_and(near)
    }

    /// The points that are all that a construct has there, in rising order.
    fn standing_points(&self) -> Vec<(PointId, ConstructId)> {
        let model = self.model;
        let mut marked = model.marked.clone();
        marked.sort_unstable();
        marked.dedup();
        marked.retain(|&(point, construct)| {
            let labels = self.ends[point.index()].iter().map(|end| model.segments[end.0].label);
            let mut covers = labels.chain(self.walls_at(point).map(|wall| model.walls[wall].cover));
            let extends =
                covers.any(|cover| model.covers.all[cover].contains(&(construct, CoverRole::Part)));
            !extends && self.holds(construct, point) && !self.on_horizon(|| model.points[point])
        });
        marked
    }

    /// Whether a point is in a curve or vertex construct.
    fn holds(&self, construct: ConstructId, point: PointId) -> bool {
        let (model, clear) = (self.model, self.model.tolerance.clear());
        let SetFormula::Steps(steps) = &self.prepared.formulas[construct] else { return false };
        let judge = |at: Vector, tolerance| model.surfaces.containments(steps, at, tolerance);
        let here = judge(model.points[point], clear);
        // A point that is on no face of a volume is in it just if its surroundings are.
        let nearby = judge(model.points[point] + GENERIC[0] * (16.0 * clear), 0.0);
        let walls_of = |owner: ConstructId| {
            let walls = self.walls_at(point).map(|wall| &model.walls[wall]);
            walls
                .filter(move |wall| model.covers.all[wall.cover].iter().any(|part| part.0 == owner))
        };
        let mut held = Vec::with_capacity(steps.len());
        for (i, step) in steps.iter().enumerate() {
            held.push(match *step {
                SetStep::Not(set) if let SetStep::Kept(_, volume, _) = steps[set] => {
                    nearby[i] == Containment::In || walls_of(volume).next().is_some()
                }
                SetStep::SetLiteral(_) | SetStep::Profile(..) | SetStep::Not(_) => {
                    here[i] != Containment::Out
                }
                SetStep::All(ref sets) => sets.iter().all(|&set| held[set]),
                SetStep::Any(ref sets) => sets.iter().any(|&set| held[set]),
                SetStep::Kept(_, volume, Rank::Volume) => {
                    nearby[i] == Containment::In || walls_of(volume).next().is_some()
                }
                SetStep::Kept(set, surface, Rank::Surface) => match self.prepared.formulas[surface]
                {
                    SetFormula::Faces(_) => held[set],
                    _ => walls_of(surface).next().is_some(),
                },
                SetStep::Kept(set, ..) => held[set],
                SetStep::Face(_, volume, slot) => {
                    walls_of(volume).any(|wall| wall.surface == model.surfaces.of[slot].0)
                }
            });
        }
        held[steps.len() - 1]
    }

    /// The edges of a 2D model: the points where faces meet or end.
    fn add_corners(&mut self, standing: &[(PointId, ConstructId)]) {
        for (point, &at) in self.model.points.iter() {
            let (faces, owners) = (self.faces_at(point), paired(standing, point));
            let plain = faces.len() <= 1 && self.ends[point.index()].len() != 1;
            if plain && owners.clone().next().is_none() || self.on_horizon(|| at) {
                continue;
            }
            let edge = self.complex.edges.push(faces);
            owners.for_each(|owner| self.complex.extents[owner].edges.push(edge));
        }
    }

    /// Returns the pairs of segments that run on through a point that is no vertex.
    fn add_vertices(&mut self, standing: &[(PointId, ConstructId)]) -> Vec<[SegmentId; 2]> {
        let mut dissolved = Vec::new();
        let has_tips = self.model.surfaces.all.as_slice().iter().any(|it| !it.tips().is_empty());
        for (point, &at) in self.model.points.iter() {
            let (faces, owners) = (self.faces_at(point), paired(standing, point));
            let needed = match self.ends[point.index()] {
                _ if owners.clone().next().is_some() || has_tips && self.is_tip(point) => true,
                [] => faces.len() > 1,
                [(after, true), (before, false)] | [(before, false), (after, true)] => {
                    let (a, b) = (&self.model.segments[before], &self.model.segments[after]);
                    let smooth =
                        a.curve == b.curve && continues(a.range, b.range) && a.label == b.label;
                    let plain =
                        smooth && [before, after].iter().all(|&p| self.faces_along(p) == faces);
                    dissolved.extend(plain.then_some([before, after]));
                    !plain
                }
                _ => true,
            };
            let vertex =
                (needed && !self.on_horizon(|| at)).then(|| self.complex.vertices.push(faces));
            self.numbering.vertices.push(vertex);
            owners.for_each(|owner| self.complex.extents[owner].vertices.extend(vertex));
        }
        dissolved
    }

    fn add_edges(&mut self, dissolved: &[[SegmentId; 2]]) {
        let model = self.model;
        let mut same = UnionFind::<usize>::new(model.segments.len());
        dissolved.iter().for_each(|[a, b]| _ = same.union(a.index(), b.index()));
        let mut numbers = vec![None; model.segments.len()];
        for (id, segment) in model.segments.iter() {
            let number = &mut numbers[same.find_mut(id.index())];
            let middle =
                || model.curves[segment.curve].point((segment.range[0] + segment.range[1]) / 2.0);
            if number.is_none() && !self.on_horizon(middle) {
                let edge = self.complex.edges.push(self.faces_along(id));
                let owners = &model.covers.all[segment.label];
                owners.iter().for_each(|&(owner, _)| self.complex.extents[owner].edges.push(edge));
                *number = Some(edge);
            }
            self.numbering.edges.push(*number);
        }
    }
}

//! The triangles of one patch: a constrained Delaunay triangulation of its chart.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use rustc_hash::FxHashMap;
use spade::handles::{FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation};

use super::flat::lattice_step;
use super::layout::{FlatPatch, RimChord};
use super::{Facets, MeshNode, Mesher, NewSamples};
use crate::cells::arrangement::PatchId;
use crate::math::bounds::{Bounds, BoxIndex};
use crate::math::bracket;
use crate::math::vector::Vector;
use crate::surface::ChartPoint;

/// How often triangles that sag too far are split. Each round about halves them.
const MOST_REFINEMENTS: usize = 30;

struct FlatVertex {
    flat: ChartPoint,
    node: u32,
}

impl HasPosition for FlatVertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        Point2::new(self.flat.x, self.flat.y)
    }
}

type Delaunay = ConstrainedDelaunayTriangulation<FlatVertex>;

impl Mesher<'_> {
    /// Fails with the samples that the patch lacks.
    pub(super) fn patch(&self, id: PatchId, round: usize) -> Result<Facets, NewSamples> {
        let mut flat_patch = self.lay_out(id);
        if let Some(size) = flat_patch.flattening.cells() {
            self.cut_tube(&mut flat_patch, size)?;
            self.add_grid(id, &mut flat_patch, size);
        } else if flat_patch.flattening.chart.surface.has_seam() {
            self.cut_seam(&mut flat_patch)?;
        }
        if let Some(triangles) = flat_patch.triangulate(self.tolerance) {
            return Ok(Facets { nodes: flat_patch.nodes, triangles });
        }
        let splits = self.untangle(&flat_patch, round);
        let mut triangles = flat_patch.trim_spikes(self.hairline);
        if !triangles.is_empty() && (!flat_patch.chords.is_empty() || flat_patch.pole.is_some()) {
            triangles.extend(flat_patch.triangulate(self.tolerance).ok_or(splits)?);
        } else if triangles.is_empty() {
            return Err(splits);
        }
        Ok(Facets { nodes: flat_patch.nodes, triangles })
    }

    /// Splits each chord beside the nodes that lie between it and its curve. Curves that run close
    /// then have their samples side by side, and so their chords keep apart as they do.
    fn untangle(&self, flat_patch: &FlatPatch, round: usize) -> NewSamples {
        let raised = |flat: ChartPoint| Vector::new(flat.x, flat.y, 0.0);
        let corners: Vec<ChartPoint> =
            flat_patch.chords.iter().map(|chord| chord.flat[0]).collect();
        let index =
            BoxIndex::new(corners.iter().map(|&c| Bounds::at(raised(c))).collect(), corners.len());
        let curve_of =
            |chord: &RimChord| &self.model.curves[self.model.segments[chord.segment].curve];
        let curved = || flat_patch.chords.iter().filter(|chord| !curve_of(chord).is_line());
        let mut splits = NewSamples::new();
        for chord @ &RimChord { segment, range: [from, to], flat: [a, b], .. } in curved() {
            let at = |t: f64| flat_patch.flattening.flatten(curve_of(chord).point(t));
            let place = |p: ChartPoint| {
                ChartPoint::new((b - a).dot(&(p - a)), (b - a).perp(&(p - a)))
                    / (b - a).norm_squared()
            };
            let stations = [0.25, 0.5, 0.75].map(|share| place(at(from + share * (to - from))));
            let bulge =
                stations.iter().map(|s| 1.5 * s.y.abs() / (s.x * (1.0 - s.x))).fold(0.0, f64::max);
            let near =
                Bounds::at(raised(a)).hull(&Bounds::at(raised(b))).grown(bulge * (b - a).norm());
            index.search(
                |bounds| bounds.overlaps(&near),
                |i| {
                    let corner = place(corners[i as usize]);
                    let room = corner.x * (1.0 - corner.x);
                    if room > 1e-7 && corner.y.abs() <= bulge * room {
                        let ahead = |t: f64| place(at(t)).x - corner.x;
                        splits.push((
                            segment,
                            bracket::root(ahead, (from, -corner.x), (to, 1.0 - corner.x)),
                        ));
                    }
                },
            );
        }
        if splits.is_empty() && round < 4 {
            splits.extend(
                curved().map(|chord| (chord.segment, (chord.range[0] + chord.range[1]) / 2.0)),
            );
        }
        splits
    }
}

impl FlatPatch {
    /// `None` if the chords cross, or enclose the wrong side.
    fn triangulate(&mut self, tolerance: f64) -> Option<Vec<[u32; 3]>> {
        let (mut delaunay, rim) = self.constrain(tolerance)?;
        let mut inside = self.flood(&delaunay, &rim)?;
        for _ in 0..MOST_REFINEMENTS {
            let faces = delaunay.inner_faces().filter(|face| inside[face.index()]);
            let deepest: Vec<ChartPoint> =
                faces.filter_map(|f| self.sagging(&delaunay, f.fix(), tolerance)).collect();
            if deepest.is_empty() {
                break;
            }
            for flat in deepest {
                if delaunay.locate_vertex(Point2::new(flat.x, flat.y)).is_none() {
                    delaunay.insert(self.add_inner(flat)).ok()?;
                }
            }
            inside = self.flood(&delaunay, &rim)?;
        }
        let faces = delaunay.inner_faces().filter(|face| inside[face.index()]);
        let mut triangles: Vec<_> =
            faces.map(|face| face.vertices().map(|v| v.data().node)).collect();
        // The tip of a torus is a whole side of its chart.
        triangles
            .retain(|[a, b, c]| a != b && b != c && c != a || self.flattening.cells().is_none());
        if let Some(pole) = self.pole {
            let open =
                delaunay.convex_hull().map(|edge| [edge.from(), edge.to()].map(|v| v.data().node));
            triangles.extend(open.map(|[a, b]| [a, b, pole]));
        }
        Some(triangles)
    }

    /// Cuts off the corners that are thinner than `hairline`, as triangles. Their sides may cross,
    /// where a gap within the tolerance has been closed.
    fn trim_spikes(&mut self, hairline: f64) -> Vec<[u32; 3]> {
        let (mut triangles, mut kept) = (Vec::new(), Vec::new());
        let is_spike = |before: &RimChord, after: &RimChord| {
            let [a, b, c] =
                [before.ends[0], before.ends[1], after.ends[1]].map(|n| self.nodes[n as usize].1);
            let (back, on) = (a - b, c - b);
            let (short, long) = (back.norm().min(on.norm()), back.norm().max(on.norm()));
            let thin = back.dot(&on) > 0.0 && back.cross(&on).norm() <= hairline * long;
            before.flat[1] == after.flat[0] && (thin || short <= hairline)
        };
        for chords in self.chords.chunk_by(|_, next| !next.first) {
            let (mut ring, mut since) = (VecDeque::from(chords.to_vec()), 0);
            while ring.len() > 1 && since < ring.len() {
                let (before, after) = (ring[ring.len() - 1], ring[0]);
                ring.rotate_left(1);
                since += 1;
                if is_spike(&before, &after) {
                    let (ends, flat) =
                        ([before.ends[0], after.ends[1]], [before.flat[0], after.flat[1]]);
                    triangles.push([ends[0], before.ends[1], ends[1]]);
                    ring.truncate(ring.len() - 2);
                    ring.extend((ends[0] != ends[1]).then_some(RimChord { ends, flat, ..before }));
                    since = 0;
                }
            }
            kept.extend(ring);
        }
        self.chords = kept;
        triangles
    }

    fn add_inner(&mut self, flat: ChartPoint) -> FlatVertex {
        self.nodes.push((MeshNode::Inner, self.flattening.lift(flat)));
        FlatVertex { flat, node: self.nodes.len() as u32 - 1 }
    }

    /// The triangulation with each chord as an edge, and the ends of those edges.
    fn constrain(&mut self, tolerance: f64) -> Option<(Delaunay, Vec<[FixedVertexHandle; 2]>)> {
        let (mut corners, mut numbers) = (Vec::<FlatVertex>::new(), FxHashMap::default());
        let mut number = |flat: ChartPoint, node: u32| {
            let number =
                *numbers.entry([flat.x.to_bits(), flat.y.to_bits()]).or_insert_with(|| {
                    corners.push(FlatVertex { flat, node });
                    corners.len() - 1
                });
            (corners[number].node == node).then_some(number)
        };
        let mut edges = Vec::with_capacity(self.chords.len());
        for chord in &self.chords {
            edges.push([
                number(chord.flat[0], chord.ends[0])?,
                number(chord.flat[1], chord.ends[1])?,
            ]);
            // Both sides of the seam have the same corners, so their triangles fit.
            let flat = chord.flat[0];
            if self.flattening.cells().is_none() && self.flattening.is_border([flat; 2]) {
                number(ChartPoint::new(TAU - flat.x, flat.y), chord.ends[0])?;
            }
        }
        for &(flat, node) in &self.grid {
            number(flat, node)?;
        }
        if self.flattening.chart.surface.poles().is_some() {
            let lattice = self.lattice(tolerance);
            corners.extend(lattice.into_iter().map(|flat| self.add_inner(flat)));
        }
        let rim = edges.iter().map(|ends| ends.map(FixedVertexHandle::from_index)).collect();
        let (count, mut crossed) = (corners.len(), false);
        let delaunay = Delaunay::try_bulk_load_cdt(corners, edges, |_| crossed = true).ok()?;
        (!crossed && delaunay.num_vertices() == count).then_some((delaunay, rim))
    }

    /// Points of a sphere that cover the patch, and keep clear of its chords.
    fn lattice(&self, tolerance: f64) -> Vec<ChartPoint> {
        let farthest = self.chords.iter().map(|chord| chord.flat[0].norm()).fold(0.0, f64::max);
        let radius = if self.pole.is_some() { f64::INFINITY } else { farthest };
        let (mut points, spacing) = self
            .flattening
            .chart
            .lattice(radius, lattice_step(&self.flattening.chart.surface, tolerance));
        let ball = |chord: &RimChord| {
            let [a, b] = chord.ends.map(|node| self.nodes[node as usize].1);
            ((a + b) / 2.0, (a - b).norm() / 2.0 + 0.25 * spacing)
        };
        let balls: Vec<_> = self.chords.iter().map(ball).collect();
        let index =
            BoxIndex::new(balls.iter().map(|b| Bounds::at(b.0).grown(b.1)).collect(), points.len());
        points.retain(|&flat| {
            let (point, mut clear) = (self.flattening.lift(flat), true);
            let test = |i: u32| clear &= (point - balls[i as usize].0).norm() > balls[i as usize].1;
            index.search(|bounds| bounds.contains(point), test);
            clear
        });
        // The fan of triangles round the pole is not refined, so it needs a close ring of its own.
        if let Some(pole) = self.pole.map(|node| self.nodes[node as usize].1) {
            let room =
                balls.iter().map(|ball| (ball.0 - pole).norm() - ball.1).fold(f64::MAX, f64::min);
            if room < 1.5 * spacing {
                let radius =
                    (4.0 * self.flattening.chart.surface.radius() / spacing).max(2.0 * farthest);
                let ring = (0..8).map(|i| (f64::from(i) * TAU / 8.0).sin_cos());
                points.extend(ring.map(|(sin, cos)| ChartPoint::new(cos, sin) * radius));
            }
        }
        points
    }

    /// Which faces are within the patch. Face 0 is all that is beyond the convex hull.
    fn flood(&self, delaunay: &Delaunay, rim: &[[FixedVertexHandle; 2]]) -> Option<Vec<bool>> {
        let mut inside = vec![false; delaunay.num_all_faces()];
        let mut is_rim = vec![false; delaunay.num_directed_edges()];
        let mut pending = Vec::from_iter(self.pole.map(|_| delaunay.outer_face()));
        for &[from, to] in rim {
            let edge = delaunay.get_edge_from_neighbors(from, to)?;
            if std::mem::replace(&mut is_rim[edge.index()], true) {
                return None;
            }
            pending.push(edge.face());
        }
        if rim.is_empty() && self.pole.is_none() {
            pending.extend(delaunay.inner_faces().map(|face| face.adjacent_edge().face()));
        }
        while let Some(face) = pending.pop() {
            if std::mem::replace(&mut inside[face.index()], true) {
                continue;
            }
            let first = face.adjacent_edge()?;
            let sides = std::iter::successors(Some(first), |e| {
                Some(e.next()).filter(|&next| next != first)
            });
            for edge in sides.filter(|edge| !is_rim[edge.index()]) {
                if is_rim[edge.rev().index()] {
                    return None;
                } else if !self.flattening.is_border(edge.vertices().map(|v| v.data().flat)) {
                    pending.push(edge.rev().face());
                }
            }
        }
        (inside[delaunay.outer_face().index()] == self.pole.is_some()).then_some(inside)
    }

    /// Where to split a triangle that is too far from the surface.
    fn sagging(
        &self,
        delaunay: &Delaunay,
        face: FixedFaceHandle<InnerTag>,
        tolerance: f64,
    ) -> Option<ChartPoint> {
        let (surface, face) = (&self.flattening.chart.surface, delaunay.face(face));
        let point = |corner: &FlatVertex| self.nodes[corner.node as usize].1;
        let mut worst = (1.001 * tolerance, None);
        for edge in face.adjacent_edges().into_iter().filter(|edge| !edge.is_constraint_edge()) {
            let [a, b] = edge.vertices();
            let sag = surface.distance((point(a.data()) + point(b.data())) / 2.0).abs();
            // A corner on just one side of a seam would leave a crack.
            if sag > worst.0
                && !surface.is_flat()
                && !self.flattening.is_border([a.data().flat, b.data().flat])
            {
                worst = (sag, Some((a.data().flat + b.data().flat) / 2.0));
            }
        }
        if worst.1.is_some() || surface.is_elementary() && !surface.is_closed() {
            return worst.1;
        }
        let [a, b, c] = face.vertices().map(|v| point(v.data()));
        let middle = || face.vertices().iter().map(|v| v.data().flat).sum::<ChartPoint>() / 3.0;
        if !surface.is_elementary() {
            return (surface.distance((a + b + c) / 3.0).abs() > worst.0).then(middle);
        }
        // On a sphere, an acute triangle sags most within, at the centre of its circle.
        let acute =
            [(a, b, c), (b, c, a), (c, a, b)].iter().all(|(a, b, c)| (b - a).dot(&(c - a)) > 0.0);
        let (u, v) = (b - a, c - a);
        let (normal, chords) = (u.cross(&v), v * u.norm_squared() - u * v.norm_squared());
        let centre = a + chords.cross(&normal) / (2.0 * normal.norm_squared());
        (acute && -surface.distance(centre) > worst.0).then(middle)
    }
}

//! Linking the half-edges of each surface into loops, by their order round each point.

use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use super::cover::CoverId;
use super::{Arrangement, BuildError, HalfEdgeId, Lists, PointId, SurfaceId};
use crate::arena::Id;
use crate::cells::cluster::sort_round;
use crate::interrupt;
use crate::math::bracket;
use crate::math::vector::{Vector, basis};
use crate::surface::Surface;

/// Edges that leave a point within this angle may be tangent, and are followed until they part.
const TIE: f64 = 0.02;

/// How far to follow a curve, in its parameter: far enough to part from one that touches it to a
/// high order, and not so far that it turns back.
const FOLLOW: f64 = 0.7;

/// A closed chain of half-edges, which has a part of the model on its left.
#[derive(Clone, Copy, Debug)]
pub(super) struct Loop {
    pub(crate) surface: SurfaceId,
    pub(crate) cover: CoverId,
    pub(crate) first: HalfEdgeId,
    /// Names the connected graph of edges, on its surface, of which it is part.
    pub(crate) island: u32,
}

impl Arrangement {
    /// Sets each half-edge's `next`, and checks that the edges of each surface cross nowhere.
    pub(super) fn trace_loops(&mut self) -> Result<Vec<Loop>, BuildError> {
        // V − E + F, less 2 for each island.
        let mut euler = vec![0i64; self.surfaces.all.len()];
        let mut islands = UnionFind::<u32>::new(self.half_edges.len() / 2);
        let starts = self
            .half_edges
            .ids()
            .filter_map(|half_edge| Some((self.ends(half_edge)?[0].index(), half_edge)));
        let mut spokes = Lists::group(self.points.len(), starts);
        for point in self.points.ids() {
            interrupt::check()?;
            let all = &mut spokes[point.index()];
            all.sort_unstable_by_key(|&half_edge| (self.sheet_at(point, half_edge), half_edge));
            let mut rest = all;
            while let Some(&first) = rest.first() {
                let sheet @ (surface, _) = self.sheet_at(point, first);
                let count = rest
                    .iter()
                    .take_while(|&&half_edge| self.sheet_at(point, half_edge) == sheet)
                    .count();
                let run;
                (run, rest) = rest.split_at_mut(count);
                self.link(point, surface, run)?;
                run.iter().for_each(|half_edge| _ = islands.union(first.0 / 2, half_edge.0 / 2));
                euler[surface.index()] += 1;
            }
        }
        self.spokes = spokes;
        for half_edge in self.half_edges.ids() {
            if self.ends(half_edge).is_none() {
                self.half_edges[half_edge].next = half_edge;
            }
        }

        let (mut loops, mut seen) = (Vec::new(), vec![false; self.half_edges.len()]);
        for (first, half_edge) in self.half_edges.iter() {
            let (island, tally) =
                (islands.find_mut(first.0 / 2), &mut euler[half_edge.surface.index()]);
            if first.is_forward() {
                *tally -=
                    i64::from(self.ends(first).is_some()) + 2 * i64::from(island == first.0 / 2);
            }
            if !seen[first.index()] {
                *tally += 1;
                self.round(first).for_each(|half_edge| seen[half_edge.index()] = true);
                if half_edge.cover != CoverId::BARE {
                    loops.push(Loop {
                        surface: half_edge.surface,
                        cover: half_edge.cover,
                        first,
                        island,
                    });
                }
            }
        }
        // One island may wrap a ring both ways.
        let is_ring = |it: &Surface| it.is_tube() && it.tips().is_empty();
        let mut tallies = euler.iter().zip(self.surfaces.all.as_slice());
        match tallies.position(|(&tally, on)| tally != 0 && !(tally == -2 && is_ring(on))) {
            Some(surface) => Err(BuildError::new("edges that cross", [SurfaceId::new(surface)])),
            None => Ok(loops),
        }
    }

    /// The surface of a half-edge that leaves a point, and whether that is its lower tip. The two
    /// tips of a horn torus are one point, but not neighbours on the surface.
    #[inline]
    fn sheet_at(&self, point: PointId, half_edge: HalfEdgeId) -> (SurfaceId, bool) {
        let id = self.half_edges[half_edge].surface;
        let surface = &self.surfaces.all[id];
        let is_tip =
            surface.is_tube() && surface.tip_at(self.points[point], self.tolerance).is_some();
        (id, is_tip && surface.axis.dot(&(self.just_along(half_edge) - surface.origin)) < 0.0)
    }

    fn just_along(&self, half_edge: HalfEdgeId) -> Vector {
        let (curve, [start, end]) = self.course(half_edge);
        curve.point(start + 0.002 * (end - start))
    }

    /// Links the half-edges that leave a point on one surface to those that arrive.
    fn link(
        &mut self,
        point: PointId,
        surface: SurfaceId,
        spokes: &mut [HalfEdgeId],
    ) -> Result<(), BuildError> {
        if spokes.len() > 2 {
            self.sort_spokes(point, surface, spokes);
        }
        for (i, &leaving) in spokes.iter().enumerate() {
            let arriving = spokes[(i + 1) % spokes.len()].twin();
            if self.half_edges[arriving].cover != self.half_edges[leaving].cover {
                let segments = spokes
                    .iter()
                    .map(|&half_edge| &self.segments[self.half_edges[half_edge].segment]);
                let around =
                    segments.flat_map(|segment| self.through[segment.curve].iter().copied());
                return Err(BuildError::new("a face whose edges do not close", around));
            }
            self.half_edges[arriving].next = leaving;
        }
        Ok(())
    }

    fn sort_spokes(&self, id: PointId, surface: SurfaceId, spokes: &mut [HalfEdgeId]) {
        let (point, surface) = (self.points[id], &self.surfaces.all[surface]);
        // A tip is seen along the axis.
        let is_tip = surface.tip_at(point, self.tolerance).is_some();
        let normal = match is_tip {
            true if self.sheet_at(id, spokes[0]).1 => -surface.axis,
            true => surface.axis,
            false => surface.normal(point),
        };
        let [u, v] = basis(normal);
        let angle = |half_edge: HalfEdgeId| {
            let (curve, [start, end]) = self.course(half_edge);
            let direction = match is_tip {
                true => self.just_along(half_edge) - point,
                false => curve.series::<2>(start)[1] * (end - start),
            };
            (direction.dot(&v).atan2(direction.dot(&u)), half_edge)
        };
        let mut angles: SmallVec<[_; 8]> = spokes.iter().copied().map(angle).collect();
        sort_round(&mut angles, TIE, |&a, &b| self.parting(point, normal, [a, b]) > 0.0);
        spokes.iter_mut().zip(angles).for_each(|(spoke, (_, half_edge))| *spoke = half_edge);
    }

    /// Positive if the second of two half-edges that leave a point together is to the left of the
    /// first.
    ///
    /// Edges do not cross, so they leave any disc round the point in the order in which they leave
    /// the point.
    fn parting(&self, point: Vector, normal: Vector, half_edges: [HalfEdgeId; 2]) -> f64 {
        let courses = half_edges.map(|half_edge| {
            let (curve, [start, end]) = self.course(half_edge);
            let half = (end - start) / 2.0;
            let far = start + if curve.is_line() { half } else { half.clamp(-FOLLOW, FOLLOW) };
            (curve, start, far, (curve.point(far) - point).norm())
        });
        let radius = courses[0].3.min(courses[1].3);
        let exits = courses.map(|(curve, start, far, reach)| {
            let beyond = |t: f64| (curve.point(t) - point).norm() - radius;
            bracket::root(beyond, (start, -radius), (far, reach - radius))
        });
        let [a, b] = [0, 1].map(|k| courses[k].0.point(exits[k]) - point);
        let gap = a.cross(&b).dot(&normal) / radius;
        if gap.abs() > self.tolerance.clear() {
            return gap;
        }
        // They are still within the tolerance of each other. Ask, as the cutting did, which side
        // one is on of a surface that carries the other: the one most steeply across this surface.
        let left = normal
            .cross(&(courses[0].0.series::<2>(exits[0])[1] * (courses[0].2 - courses[0].1)))
            .normalize();
        let through = half_edges.map(|half_edge| {
            &self.through[self.segments[self.half_edges[half_edge].segment].curve]
        });
        let carriers = [0, 1].into_iter().flat_map(|k| {
            let own = through[1 - k].iter().filter(move |surface| !through[k].contains(surface));
            own.map(move |&id| {
                (k, &self.surfaces.all[id], self.surfaces.all[id].normal(point).dot(&left))
            })
        });
        match carriers.max_by(|a, b| a.2.abs().total_cmp(&b.2.abs())) {
            Some((k, carrier, rise)) if rise.abs() > TIE => {
                let inside = self
                    .surfaces
                    .root_finder(courses[k].0, through[k], self.tolerance)
                    .is_inside(carrier, exits[k]);
                if inside == (k == 0) { rise } else { -rise }
            }
            _ => gap,
        }
    }
}

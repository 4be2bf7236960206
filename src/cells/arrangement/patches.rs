//! Grouping the loops of each surface into patches, and finding the patch that holds a point.

use smallvec::{SmallVec, smallvec};

use super::finder::STATIONS;
use super::loops::Loop;
use super::{Arrangement, BuildError, HalfEdgeId, Patch, PatchId, SurfaceId};
use crate::arena::Id;
use crate::interrupt;
use crate::math::bounds::{Bounds, BoxIndex};
use crate::math::vector::Vector;
use crate::surface::{LoopArea, Ray, Surface, farthest_pole};

impl Arrangement {
    pub(super) fn nest_loops(&mut self, mut loops: Vec<Loop>) -> Result<(), BuildError> {
        loops.sort_unstable_by_key(|l| (l.surface, l.cover, l.first));
        for on_surface in loops.chunk_by(|a, b| a.surface == b.surface) {
            interrupt::check()?;
            let id = on_surface[0].surface;
            self.surfaces.all[id] = self.with_far_pole(id, on_surface.iter().map(|l| l.first));
            let closed = self.surfaces.all[id].is_closed();
            let mut area = 0.0;
            for alike in on_surface.chunk_by(|a, b| a.cover == b.cover) {
                // An island gives a patch at most one loop, so without a second there are no holes.
                let simple = alike.iter().all(|l| l.island == alike[0].island);
                if simple && !closed && self.sheet.is_none() {
                    alike.iter().for_each(|l| _ = self.add_patch(l, false));
                } else {
                    area += self.nest(alike, closed || self.sheet.is_some())?;
                }
            }
            if closed && area > self.surfaces.all[id].whole_moments().area * (1.0 + 1e-9) {
                return Err(BuildError::new("faces that overlap", [id]));
            }
        }
        for (surface, cover) in std::mem::take(&mut self.whole_spheres) {
            self.surfaces.all[surface] = self.with_far_pole(surface, std::iter::empty());
            self.patches.push(Patch { surface, cover, loops: smallvec![], endless: true });
        }
        for (id, patch) in self.patches.iter() {
            for &first in &patch.loops {
                let mut half_edge = first;
                while self.half_edges[half_edge].patch.replace(id).is_none() {
                    half_edge = self.half_edges[half_edge].next;
                }
            }
        }
        Ok(())
    }

    fn add_patch(&mut self, rim: &Loop, endless: bool) -> PatchId {
        let Loop { surface, cover, first, .. } = *rim;
        self.patches.push(Patch { surface, cover, loops: smallvec![first], endless })
    }

    /// A surface with its north pole far from some loops, if that is free to choose.
    pub(in crate::cells) fn with_far_pole(
        &self,
        id: SurfaceId,
        loops: impl Iterator<Item = HalfEdgeId>,
    ) -> Surface {
        let points = loops.flat_map(|first| self.round(first)).flat_map(|half_edge| {
            let (curve, [start, end]) = self.course(half_edge);
            let count = ((end - start).abs() * 3.0).ceil();
            let at =
                move |i: u32| curve.point(start + (end - start) * (f64::from(i) + 0.5) / count);
            (0..count as u32).map(at)
        });
        let surface = self.surfaces.all[id];
        surface.with_pole(|| farthest_pole(surface.origin, points))
    }

    /// Gives each hole to the least loop round it. If the surface is `closed` at infinity, one
    /// patch may have no loop round it. Returns the area of the patches, if it is bounded.
    fn nest(&mut self, loops: &[Loop], closed: bool) -> Result<f64, BuildError> {
        let id = loops[0].surface;
        let (mut rims, mut holes) = (Vec::new(), Vec::new());
        let banded = self.surfaces.all[id].is_tube().then(|| self.find_bands(loops)).transpose()?;
        let (bands, loops) = banded.as_ref().map_or((&[][..], loops), |it| (&it.0, &it.1));
        for (area, pair) in bands {
            let patch = self.add_patch(&pair[0], false);
            self.patches[patch].loops.push(pair[1].first);
            rims.push((*area, &pair[..], patch));
        }
        for rim in loops {
            match self.enclosed(rim.first)? {
                area @ 0.0.. => {
                    rims.push((area, std::slice::from_ref(rim), self.add_patch(rim, false)))
                }
                area => holes.push((-area, rim)),
            }
        }
        let total = rims.iter().map(|rim| rim.0).sum::<f64>()
            - holes.iter().map(|hole| hole.0).sum::<f64>();
        rims.sort_by(|a, b| a.0.total_cmp(&b.0));
        // On a curved surface a loop encloses points that are far from its box.
        let flat = self.surfaces.all[id].is_flat() && rims.len().min(holes.len()) > 8;
        let boxes = rims.iter().map(|rim| self.loose_bounds(&[rim.1[0].first]));
        let index = flat.then(|| BoxIndex::new(boxes.collect(), holes.len()));
        let (mut endless, mut near) = (None, Vec::new());
        for (area, hole) in holes {
            interrupt::check()?;
            near.clear();
            let larger = rims.partition_point(|rim| rim.0 < area * (1.0 - 1e-6))..rims.len();
            if let Some(index) = &index {
                let point = self.end_points(&self.segments[self.half_edges[hole.first].segment])[0];
                index.search(|bounds| bounds.contains(point), |i| near.push(i as usize));
                near.retain(|i| larger.contains(i));
                near.sort_unstable();
            }
            let candidates =
                near.iter().copied().chain(larger.take(if flat { 0 } else { rims.len() }));
            let mut candidates = candidates
                .map(|i| &rims[i])
                .filter(|rim| rim.1.iter().all(|it| it.island != hole.island))
                .peekable();
            let mut home = None;
            while let (None, Some(&(_, rim, patch))) = (home, candidates.next()) {
                let last = !closed && candidates.peek().is_none();
                home = (last || self.surrounds(rim, hole)?).then_some(patch);
            }
            match home.or(endless) {
                Some(patch) => self.patches[patch].loops.push(hole.first),
                None if closed => endless = Some(self.add_patch(hole, true)),
                None => return Err(BuildError::new("a hole in no face", [id])),
            }
        }
        Ok(total + endless.map_or(0.0, |_| self.surfaces.all[id].whole_moments().area))
    }

    /// Whether a loop, or the two of a band, go round another, which they do not touch.
    fn surrounds(&self, rim: &[Loop], hole: &Loop) -> Result<bool, BuildError> {
        let (curve, [start, end]) = self.course(hole.first);
        let station = |share: f64| curve.point(start + share * (end - start));
        let rim: SmallVec<[HalfEdgeId; 2]> = rim.iter().map(|it| it.first).collect();
        let winding = |share| self.winding(hole.surface, &rim, station(share));
        let blurred = || BuildError::new("edges that run too close to tell apart", [hole.surface]);
        Ok(STATIONS.into_iter().find_map(winding).ok_or_else(blurred)? != 0)
    }

    /// The area that a loop encloses: negative if that is on its right.
    fn enclosed(&self, first: HalfEdgeId) -> Result<f64, BuildError> {
        if let Some(area) = self.clear_area(first) {
            return Ok(area);
        }
        // Too thin for its area to have a sign: a slit, or a sliver beside something larger.
        let mut half_edges: SmallVec<[HalfEdgeId; 8]> = self.round(first).collect();
        half_edges.sort_unstable();
        if half_edges.chunks(2).all(|pair| pair == [pair[0], pair[0].twin()]) {
            return Ok(-f64::MIN_POSITIVE);
        }
        let beside = half_edges.iter().find_map(|half_edge| self.clear_area(half_edge.twin()));
        let surface = self.half_edges[first].surface;
        beside.map(|_| 0.0).ok_or_else(|| BuildError::new("a face with no width", [surface]))
    }

    /// The signed area of a loop, unless it is no wider than the tolerance.
    fn clear_area(&self, first: HalfEdgeId) -> Option<f64> {
        let (curve, [start, _]) = self.course(first);
        let surface = &self.surfaces.all[self.half_edges[first].surface];
        let clear = |area: f64, length: f64| {
            (area.abs() > length * self.tolerance.length / 4.0).then_some(area)
        };
        if surface.is_tube() {
            let (area, length, _) = self.area_on_tube(first);
            return clear(area, length);
        }
        let (mut area, mut length) = (LoopArea::new(surface, curve.point(start)), 0.0);
        for half_edge in self.round(first) {
            self.integrate(half_edge, &mut |point, step| {
                area.add(point, step);
                length += step.abs().sum();
            });
        }
        clear(area.total(self.ceiling), length)
    }

    /// How often some loops wind round a point, or `None` if it is on one of them.
    fn winding(&self, surface: SurfaceId, loops: &[HalfEdgeId], point: Vector) -> Option<i32> {
        if self.surfaces.all[surface].is_tube() {
            let depth = |first| self.unwrapped(first).depth(point, self.tolerance.length / 2.0);
            return loops.iter().map(|&first| Some(depth(first)? + self.laps(first))).sum();
        }
        let ray = Ray::new(&self.surfaces.all[surface], point, self.tolerance.length / 2.0);
        let mut total = 0;
        for half_edge in loops.iter().flat_map(|&first| self.round(first)) {
            let segment = &self.segments[self.half_edges[half_edge].segment];
            let crossings = ray.crossings(
                &self.curves[segment.curve],
                segment.range,
                self.end_points(segment),
            )?;
            total += if half_edge.is_forward() { crossings } else { -crossings };
        }
        Some(total)
    }

    /// Whether a patch holds a point of its surface, or `None` if the point is on its rim.
    pub(in crate::cells) fn holds(&self, patch: PatchId, point: Vector) -> Option<bool> {
        let Patch { surface, ref loops, endless, .. } = self.patches[patch];
        let holds = |point| Some(self.winding(surface, loops, point)? + i32::from(endless) > 0);
        let own = &self.surfaces.all[surface];
        match own.tips()[..] {
            // The two tips of a horn torus are one point.
            [upper, lower] if upper == lower && own.tip_at(point, self.tolerance).is_some() => {
                let step = own.axis * self.tolerance.weld();
                Some(holds(upper + step)? || holds(lower - step)?)
            }
            _ => holds(point),
        }
    }

    fn loose_bounds(&self, loops: &[HalfEdgeId]) -> Bounds {
        let segments = loops
            .iter()
            .flat_map(|&first| self.round(first))
            .map(|half_edge| &self.segments[self.half_edges[half_edge].segment]);
        let boxes = segments.map(|segment| self.curves[segment.curve].loose_bounds(segment.range));
        boxes.fold(Bounds::EMPTY, |all, bounds| all.hull(&bounds)).grown(self.tolerance.clear())
    }

    /// An index of the patches, for so many searches.
    pub(super) fn patch_index(&self, searches: usize) -> BoxIndex {
        let bounds = |(id, patch): (PatchId, &Patch)| match self.surfaces.all[patch.surface] {
            closed if closed.is_closed() => closed.core().grown(self.tolerance.clear()),
            open => {
                let tips =
                    open.tips().into_iter().filter(|&tip| self.holds(id, tip) != Some(false));
                let with =
                    |all: Bounds, tip| all.hull(&Bounds::at(tip).grown(self.tolerance.clear()));
                tips.fold(self.loose_bounds(&patch.loops), with)
            }
        };
        BoxIndex::new(self.patches.iter().map(bounds).collect(), searches)
    }

    /// Finds the patches that a point lies within, where it is on none of their edges.
    pub(super) fn locate_points(&mut self) -> Result<(), BuildError> {
        let mut touched = std::mem::take(&mut self.touched);
        touched.retain(|&(point, surface)| {
            self.spokes[point.index()]
                .iter()
                .all(|&half_edge| self.half_edges[half_edge].surface != surface)
        });
        if touched.is_empty() || self.sheet.is_some() {
            return Ok(());
        }
        touched.sort_unstable();
        touched.dedup();
        let index = self.patch_index(touched.len());
        for (point, surface) in touched {
            interrupt::check()?;
            let (at, mut patches) = (self.points[point], SmallVec::<[PatchId; 8]>::new());
            index.search(|bounds| bounds.contains(at), |patch| patches.push(PatchId(patch)));
            for patch in patches.into_iter().filter(|&patch| self.patches[patch].surface == surface)
            {
                // It can be on an edge that runs within the tolerance of another for some way.
                if self.holds(patch, at) != Some(false) {
                    self.within.push((point, patch));
                }
            }
        }
        Ok(())
    }
}

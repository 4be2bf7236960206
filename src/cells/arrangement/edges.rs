//! Searching all intersection curves, and welding what they find into one graph of points and
//! segments.

use std::ops::Range;

use rayon::prelude::*;

use super::finder::{EdgeFinder, FoundEdges};
use super::intersections::Intersections;
use super::{Arrangement, BuildError, CurveId, EdgeSegment, HalfEdge, PointId, SegmentId};
use crate::arena::Id;
use crate::cells::cluster::cluster;
use crate::cells::prepared::PreparedScene;
use crate::interrupt::{self, Interrupted};
use crate::math::vector::GENERIC;

/// With fewer zone pairs than this, threads cost more than they save.
const WORTH_THREADS: usize = 400;

/// Enough batches of intersection curves to share out evenly. The result does not depend on it.
const BATCHES: usize = 16;

impl Arrangement {
    pub(super) fn find_edges(&mut self, prepared: &PreparedScene) -> Result<(), BuildError> {
        let intersections = Intersections::new(prepared, &self.surfaces, self.tolerance)?;
        let finder = |batch: Range<usize>| {
            let mut finder = EdgeFinder::new(&intersections, self.sheet);
            for intersection in batch {
                interrupt::check()?;
                finder.add_intersection(CurveId::new(intersection));
            }
            Ok::<_, Interrupted>(finder.found)
        };
        let count = intersections.all.len();
        let mut found = if intersections.zone_pairs.len() < WORTH_THREADS {
            finder(0..count)?
        } else {
            let batch = |i: usize| finder(count * i / BATCHES..count * (i + 1) / BATCHES);
            FoundEdges::join((0..BATCHES).into_par_iter().map(batch).collect::<Result<_, _>>()?)
        };
        found = self.add_edgeless(&intersections, found);
        let (curves, through): (Vec<_>, Vec<_>) =
            intersections.all.into_iter().map(|t| (t.curve, t.through)).unzip();
        (self.curves, self.through) = (curves.into(), through.into());
        self.weld(found);
        Ok(())
    }

    /// Adds the points where surfaces only touch, the tips, and the closed surfaces that nothing cuts.
    fn add_edgeless(&self, intersections: &Intersections, found: FoundEdges) -> FoundEdges {
        let mut has_edges = vec![false; self.surfaces.all.len()];
        found
            .half_edges
            .as_slice()
            .iter()
            .for_each(|half_edge| has_edges[half_edge.surface.index()] = true);
        let on = intersections.zones.all.iter().map(|(id, zone)| (zone.surface, id));
        let mut whole: Vec<_> = on
            .filter(|&(s, _)| !has_edges[s.index()] && self.surfaces.all[s].is_closed())
            .collect();
        whole.sort_unstable();
        let mut finder = EdgeFinder::new(intersections, self.sheet);
        finder.found = found;
        finder.add_touches();
        finder.add_tips();
        for run in whole.chunk_by(|a, b| a.0 == b.0) {
            finder.add_whole_sphere(std::slice::from_ref(&run[0].0), run.iter().map(|on| on.1));
        }
        finder.found
    }

    /// Makes one point of those that coincide, and drops the segments that then have no length.
    fn weld(&mut self, found: FoundEdges) {
        let FoundEdges { points, segments, half_edges, covers, marked, touched, whole_spheres } =
            found;
        let (points, weld) = (points.as_slice(), self.tolerance.weld());
        let keys = points.iter().map(|(point, _)| point.dot(&GENERIC[0]));
        let window = weld + points.iter().map(|&(_, blur)| blur).fold(0.0, f64::max);
        let same = |a: usize, b: usize| {
            (points[a].0 - points[b].0).norm() <= weld + points[a].1.min(points[b].1)
        };
        let (groups, firsts) = cluster(keys, window, same);
        let welded = |point: PointId| PointId(groups[point.index()]);
        self.points = firsts.iter().map(|&first| points[first as usize].0).collect();
        self.marked =
            marked.into_iter().map(|(point, construct)| (welded(point), construct)).collect();
        self.touched =
            touched.into_iter().map(|(point, surface)| (welded(point), surface)).collect();
        (self.segments, self.half_edges, self.covers, self.whole_spheres) =
            (segments, half_edges, covers, whole_spheres);
        for segment in self.segments.as_mut_slice() {
            segment.ends = segment.ends.map(|ends| ends.map(welded));
        }
        if self.segments.as_slice().iter().any(|segment| self.has_collapsed(segment)) {
            self.drop_collapsed_segments();
        }
    }

    fn has_collapsed(&self, segment: &EdgeSegment) -> bool {
        let middle =
            || self.curves[segment.curve].point((segment.range[0] + segment.range[1]) / 2.0);
        let short =
            |point: PointId| (middle() - self.points[point]).norm() <= self.tolerance.clear();
        segment.ends.is_some_and(|[start, end]| {
            start == end && (self.curves[segment.curve].is_line() || short(start))
        })
    }

    fn drop_collapsed_segments(&mut self) {
        let (segments, half_edges) =
            (std::mem::take(&mut self.segments), std::mem::take(&mut self.half_edges));
        for segment in segments.into_vec() {
            if !self.has_collapsed(&segment) {
                let (id, start) =
                    (SegmentId::new(self.segments.len()), self.half_edges.len() as u32);
                segment.half_edges().for_each(|half_edge| {
                    _ = self.half_edges.push(HalfEdge { segment: id, ..half_edges[half_edge] })
                });
                self.segments.push(EdgeSegment {
                    half_edges: start..self.half_edges.len() as u32,
                    ..segment
                });
            }
        }
    }
}

impl FoundEdges {
    /// The same as if one search had made them all, in this order.
    fn join(batches: Vec<Self>) -> Self {
        let total = |count: fn(&Self) -> usize| batches.iter().map(count).sum();
        let mut all = Self {
            points: Vec::with_capacity(total(|batch| batch.points.len())).into(),
            segments: Vec::with_capacity(total(|batch| batch.segments.len())).into(),
            half_edges: Vec::with_capacity(total(|batch| batch.half_edges.len())).into(),
            ..Self::default()
        };
        for batch in batches {
            let [points, segments, half_edges] =
                [all.points.len(), all.segments.len(), all.half_edges.len()].map(|n| n as u32);
            let (covers, moved) =
                (all.covers.absorb(&batch.covers), |point: PointId| PointId(point.0 + points));
            batch.points.into_vec().into_iter().for_each(|point| _ = all.points.push(point));
            for EdgeSegment { curve, range, ends, half_edges: own, label } in
                batch.segments.into_vec()
            {
                let (ends, half_edges) = (
                    ends.map(|ends| ends.map(moved)),
                    own.start + half_edges..own.end + half_edges,
                );
                all.segments.push(EdgeSegment {
                    curve,
                    range,
                    ends,
                    half_edges,
                    label: covers[label],
                });
            }
            for half_edge in batch.half_edges.into_vec() {
                all.half_edges.push(HalfEdge {
                    segment: SegmentId(half_edge.segment.0 + segments),
                    cover: covers[half_edge.cover],
                    ..half_edge
                });
            }
            all.marked.extend(
                batch.marked.into_iter().map(|(point, construct)| (moved(point), construct)),
            );
            all.touched
                .extend(batch.touched.into_iter().map(|(point, surface)| (moved(point), surface)));
        }
        all
    }
}

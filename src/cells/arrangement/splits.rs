//! Splitting an intersection curve at the zones that cross it.

use std::f64::consts::TAU;
use std::ops::Range;

use super::intersections::{IntersectionCurve, Intersections};
use super::surfaces::SurfaceId;
use super::zones::ZoneId;
use crate::arena::Id;
use crate::cells::ConstructId;
use crate::math::vector::Vector;
use crate::surface::{Curve, polish};

/// A curve that is this many times the size of the model has coarsely rounded points. Surfaces
/// that are nearly parallel meet in such a curve.
const VAST: f64 = 16.0;

/// A place where a zone crosses an intersection curve, or else one of its nodes.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub(crate) t: f64,
    pub(crate) point: Vector,
    /// How far along the intersection curve rounding may have moved it.
    pub(crate) blur: f64,
    pub(crate) by: Option<(SurfaceId, ConstructId)>,
}

/// The splits of one intersection curve after another.
#[derive(Default)]
pub(super) struct Splits {
    crossing: Vec<(SurfaceId, ZoneId)>,
    all: Vec<Split>,
    /// Runs of splits that coincide, the sharpest first.
    stops: Vec<Range<usize>>,
}

impl Splits {
    pub(crate) fn find(&mut self, intersections: &Intersections, intersection: &IntersectionCurve) {
        self.gather(intersections, intersection);
        let (curve, surfaces) = (&intersection.curve, &intersections.surfaces.all);
        self.all.clear();
        self.all.extend(intersection.nodes.iter().map(|&t| Split {
            t,
            point: curve.point(t),
            blur: 0.0,
            by: None,
        }));
        let root_finder = intersections.surfaces.root_finder(
            curve,
            &intersection.through,
            intersections.tolerance,
        );
        let coarse = curve.reach() > VAST * intersections.prepared.size;
        for run in self.crossing.chunk_by(|a, b| a.0 == b.0) {
            let surface = run[0].0;
            for t in root_finder.roots(&surfaces[surface]) {
                let point = match intersection.through[..] {
                    [a, b, ..] if coarse => {
                        polish(curve.point(t), [a, b, surface].map(|s| &surfaces[s]))
                    }
                    _ => curve.point(t),
                };
                let mut known = None;
                for construct in
                    run.iter().flat_map(|&(_, zone)| intersections.touched_by(zone, point))
                {
                    let blur = *known
                        .get_or_insert_with(|| blur(intersections, intersection, surface, point));
                    self.all.push(Split { t, point, blur, by: Some((surface, construct)) });
                }
            }
        }
        self.group(curve, intersections.tolerance.weld());
    }

    /// Finds the zones that may cross an intersection curve: those near both zones of one of its
    /// zone pairs.
    fn gather(&mut self, intersections: &Intersections, intersection: &IntersectionCurve) {
        self.crossing.clear();
        for zone_pair in
            intersection.zone_pairs.iter().flat_map(|range| intersections.zone_pairs_in(range))
        {
            let [a, b] = zone_pair.zones.map(|zone| &intersections.zones.all[zone]);
            let common = a.bounds.common(&b.bounds);
            let [a, b] = zone_pair.zones.map(|zone| &intersections.neighbours[zone.index()]);
            for &id in if a.len() <= b.len() { a } else { b } {
                let other = &intersections.zones.all[id];
                if !intersection.through.contains(&other.surface) && other.bounds.overlaps(&common)
                {
                    self.crossing.push((other.surface, id));
                }
            }
        }
        self.crossing.sort_unstable();
        self.crossing.dedup();
    }

    fn group(&mut self, curve: &Curve, weld: f64) {
        /// Parameters this close differ only by rounding, however fast the curve.
        const SAME: f64 = 1e-13;
        let splits = &mut self.all;
        splits.sort_by(|a, b| a.t.total_cmp(&b.t));
        // Splits at one point may still have a whole lobe of the curve between them.
        let coincide = |a: &Split, b: &Split, lap: f64| {
            let near = |point: Vector| (point - a.point).norm() <= weld + a.blur.max(b.blur);
            near(b.point) && (b.t + lap - a.t <= SAME || near(curve.point((a.t + b.t + lap) / 2.0)))
        };
        for _ in 1..splits.len() {
            if !curve.is_closed() || !coincide(&splits[splits.len() - 1], &splits[0], TAU) {
                break;
            }
            splits[0].t += TAU;
            splits.rotate_left(1);
        }
        self.stops.clear();
        for run in splits.chunk_by_mut(|a, b| coincide(a, b, 0.0)) {
            let sharpest = (0..run.len()).min_by(|&a, &b| run[a].blur.total_cmp(&run[b].blur));
            run.swap(0, sharpest.unwrap_or(0));
            let start = self.stops.last().map_or(0, |stop| stop.end);
            self.stops.push(start..start + run.len());
        }
    }

    /// How many different places there are.
    pub(crate) fn stops(&self) -> usize {
        self.stops.len()
    }

    /// The splits at one of them; they come in the order of the curve.
    pub(crate) fn at(&self, stop: usize) -> &[Split] {
        &self.all[self.stops[stop].clone()]
    }
}

fn blur(
    intersections: &Intersections,
    intersection: &IntersectionCurve,
    crossing: SurfaceId,
    point: Vector,
) -> f64 {
    let normal = |surface: SurfaceId| intersections.surfaces.all[surface].normal(point);
    let (a, b) = (normal(crossing), normal(intersection.through[0]));
    // About the least singular value of the three normals.
    let steepness = |c: Vector| {
        let widest = [a.cross(&b), b.cross(&c), c.cross(&a)].map(|cross| cross.norm_squared());
        a.cross(&b).dot(&c).abs() / widest.into_iter().fold(f64::MIN_POSITIVE, f64::max).sqrt()
    };
    let steepest = intersection.through[1..]
        .iter()
        .map(|&surface| steepness(normal(surface)))
        .reduce(f64::max);
    // Only an intersection curve of a 2D model has one surface, and the sheet is its other.
    intersections.tolerance.blur(steepest.unwrap_or_else(|| a.cross(&b).z.abs()))
}

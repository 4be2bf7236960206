//! The curves along which zones may meet, each once, with every surface through it.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::surfaces::{SurfaceId, Surfaces};
use super::zones::{Zone, ZoneId, ZonePair, Zones};
use super::{BuildError, Lists};
use crate::arena::Id;
use crate::cells::ConstructId;
use crate::cells::cluster::cluster;
use crate::cells::prepared::{Containment, PreparedScene};
use crate::interrupt;
use crate::math::Space;
use crate::math::tolerance::Tolerance;
use crate::math::vector::Vector;
use crate::surface::{Curve, intersect};

/// Time and memory grow with how often a curve may meet a further face: as the cube of the number
/// of volumes, where all overlap.
const MOST_CROSSINGS: f64 = 1.5e8;

pub(super) struct IntersectionCurve {
    pub(crate) curve: Curve,
    pub(crate) through: SmallVec<[SurfaceId; 4]>,
    /// Pairs of them, not both flat, that cross here. Others may only pass within the tolerance.
    pub(crate) crossing: SmallVec<[[SurfaceId; 2]; 2]>,
    /// The zone pairs that gave it.
    pub(crate) zone_pairs: SmallVec<[Range<u32>; 2]>,
    /// The parameters at which two of its surfaces meet in a crossing of curves.
    pub(crate) nodes: SmallVec<[f64; 2]>,
}

pub(super) struct Intersections<'a> {
    pub(crate) prepared: &'a PreparedScene,
    pub(crate) surfaces: &'a Surfaces,
    pub(crate) tolerance: Tolerance,
    pub(crate) all: Vec<IntersectionCurve>,
    /// The points where two surfaces only touch, with their zone pairs.
    pub(crate) touches: Vec<(Vector, Range<u32>)>,
    pub(crate) zone_pairs: Vec<ZonePair>,
    /// For each zone, those on other surfaces that it may meet.
    pub(crate) neighbours: Lists<ZoneId>,
    pub(crate) zones: Zones,
}

impl<'a> Intersections<'a> {
    pub(crate) fn new(
        prepared: &'a PreparedScene,
        surfaces: &'a Surfaces,
        tolerance: Tolerance,
    ) -> Result<Self, BuildError> {
        let zones = Zones::new(prepared, surfaces);
        let mut zone_pairs = zones.zone_pairs(surfaces)?;
        let both_ways =
            |&ZonePair { zones: [a, b], .. }: &ZonePair| [(a.index(), b), (b.index(), a)];
        if zone_pairs.len() as f64 * zones.all.len() as f64 > MOST_CROSSINGS {
            zone_pairs.sort_unstable();
            if crossings(&zone_pairs, &zones, surfaces, tolerance) > MOST_CROSSINGS {
                return Err(BuildError::Crowded);
            }
        }
        let neighbours = Lists::group(zones.all.len(), zone_pairs.iter().flat_map(both_ways));
        if prepared.space == Space::Two {
            let with_sheet = |(id, zone): (ZoneId, &Zone)| ZonePair {
                surfaces: [zone.surface; 2],
                zones: [id; 2],
            };
            zone_pairs = zones.all.iter().map(with_sheet).collect();
        }
        zone_pairs.sort_unstable();

        let (mut all, mut touches, mut start) = (Vec::new(), Vec::new(), 0);
        for run in zone_pairs.chunk_by(|a, b| a.surfaces == b.surfaces) {
            interrupt::check()?;
            let range = start..start + run.len() as u32;
            start = range.end;
            let [a, b] = run[0].surfaces;
            if a == b {
                let (curve, through) = (surfaces.all[a].trace(), smallvec![a]);
                all.push(IntersectionCurve {
                    curve,
                    through,
                    crossing: smallvec![],
                    zone_pairs: smallvec![range],
                    nodes: smallvec![],
                });
                continue;
            }
            let meeting = intersect(&surfaces.all[a], &surfaces.all[b], tolerance);
            if meeting.curves.is_empty() {
                touches.extend(meeting.points.iter().map(|&point| (point, range.clone())));
            }
            let flat = [a, b].iter().all(|&s| surfaces.all[s].is_flat());
            for curve in meeting.curves {
                let crossings = meeting.points.iter().filter_map(|&point| curve.parameter(point));
                let nodes = crossings.chain(curve.nodes().iter().copied()).collect();
                all.push(IntersectionCurve {
                    curve,
                    through: smallvec![a, b],
                    crossing: if flat || meeting.tangent { smallvec![] } else { smallvec![[a, b]] },
                    zone_pairs: smallvec![range.clone()],
                    nodes,
                });
            }
        }
        if prepared.space == Space::Three {
            all = merge(all, prepared.size, tolerance);
        }
        Ok(Self { prepared, surfaces, tolerance, all, touches, zone_pairs, neighbours, zones })
    }

    /// The constructs of a zone whose rims a point may be on, and not just on their carriers.
    pub(crate) fn touched_by(
        &self,
        zone: ZoneId,
        point: Vector,
    ) -> impl Iterator<Item = ConstructId> {
        let owners =
            if self.zones.all[zone].bounds.contains(point) { self.zones.owners(zone) } else { &[] };
        owners.iter().copied().filter(move |&construct| {
            let formula = &self.prepared.formulas[construct];
            self.surfaces.containment(formula, point, self.tolerance.clear()) == Containment::Edge
        })
    }

    pub(crate) fn zone_pairs_in(&self, range: &Range<u32>) -> &[ZonePair] {
        &self.zone_pairs[range.start as usize..range.end as usize]
    }
}

/// About how often the curves of sorted `zone_pairs` pass through the box of a zone, from a sample.
fn crossings(
    zone_pairs: &[ZonePair],
    zones: &Zones,
    surfaces: &Surfaces,
    tolerance: Tolerance,
) -> f64 {
    const SAMPLES: usize = 256;
    let pairs = || zone_pairs.chunk_by(|a, b| a.surfaces == b.surfaces);
    let stride = pairs().count().div_ceil(SAMPLES).max(1);
    let mut count = 0;
    for run in pairs().step_by(stride) {
        let zone_pair = run[run.len() / 2];
        let [a, b] = zone_pair.surfaces.map(|surface| &surfaces.all[surface]);
        let curves = intersect(a, b, tolerance).curves.len();
        let [a, b] = zone_pair.zones.map(|zone| &zones.all[zone]);
        zones.overlapping(&a.bounds.common(&b.bounds), |other| {
            let is_apart = [a, b].iter().any(|it| it.is_apart_from(&zones.all[other], surfaces));
            count += if is_apart { 0 } else { curves };
        });
    }
    count as f64 * stride as f64
}

/// Makes one intersection curve of those that coincide.
fn merge(
    intersections: Vec<IntersectionCurve>,
    size: f64,
    tolerance: Tolerance,
) -> Vec<IntersectionCurve> {
    let keys = intersections.iter().map(|intersection| intersection.curve.key(size));
    let same =
        |a: usize, b: usize| intersections[a].curve.coincides(&intersections[b].curve, tolerance);
    let (groups, firsts) = cluster(keys, 4.0 * tolerance.weld(), same);
    if firsts.len() == intersections.len() {
        return intersections;
    }
    let mut merged: Vec<IntersectionCurve> = Vec::with_capacity(firsts.len());
    for (intersection, group) in intersections.into_iter().zip(groups) {
        let Some(first) = merged.get_mut(group as usize) else {
            merged.push(intersection);
            continue;
        };
        for surface in intersection.through {
            if !first.through.contains(&surface) {
                first.through.push(surface);
            }
        }
        first.crossing.extend(intersection.crossing);
        first.zone_pairs.extend(intersection.zone_pairs);
        let nodes = intersection
            .nodes
            .iter()
            .filter_map(|&t| first.curve.parameter(intersection.curve.point(t)));
        first.nodes.extend(nodes);
    }
    merged
}

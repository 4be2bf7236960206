//! The curves along which zones may meet, each once, with every surface through it.

use std::f64::consts::TAU;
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
use crate::math::bounds::Bounds;
use crate::math::tolerance::Tolerance;
use crate::math::vector::Vector;
use crate::surface::{Curve, Surface, intersect};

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
    /// If a surface ends at a tip on it: the surfaces that it is on before each node, and after
    /// the last.
    parts: Vec<SmallVec<[SurfaceId; 4]>>,
}

impl IntersectionCurve {
    /// The surfaces that it lies on at a parameter which is no node.
    #[inline]
    pub(crate) fn surfaces_at(&self, t: f64) -> &[SurfaceId] {
        if self.parts.is_empty() {
            return &self.through;
        }
        let t = if self.curve.is_closed() { t.rem_euclid(TAU) } else { t };
        &self.parts[self.nodes.partition_point(|&node| node < t)]
    }

    fn find_parts(&mut self, surfaces: &Surfaces, tolerance: Tolerance, size: f64) {
        if self.nodes.is_empty() || self.through.iter().all(|&s| surfaces.all[s].tips().is_empty())
        {
            return;
        }
        self.nodes.sort_by(f64::total_cmp);
        let (first, last) = (self.nodes[0], self.nodes[self.nodes.len() - 1]);
        let [before, after] = match self.curve.is_line() {
            true => [first - size, last + size],
            false if self.curve.is_closed() => [last - TAU, first + TAU],
            false => [first, last],
        };
        let ends: Vec<f64> =
            [before].into_iter().chain(self.nodes.iter().copied()).chain([after]).collect();
        let on = |ends: &[f64]| {
            let point = self.curve.point((ends[0] + ends[1]) / 2.0);
            self.through
                .iter()
                .copied()
                .filter(|&s| !surfaces.all[s].has_ended(point, tolerance))
                .collect()
        };
        self.parts = ends.windows(2).map(on).collect();
    }

    /// Takes on what is known of a curve that is all or part of this one.
    fn absorb(&mut self, other: &Self, tolerance: Tolerance) {
        for &surface in &other.through {
            if !self.through.contains(&surface) {
                self.through.push(surface);
            }
        }
        self.crossing.extend_from_slice(&other.crossing);
        self.zone_pairs.extend(other.zone_pairs.iter().cloned());
        let nodes = other.nodes.iter().map(|&t| self.curve.nearest(other.curve.point(t)));
        self.nodes.extend(nodes.filter(|node| node.1 <= tolerance.clear()).map(|node| node.0));
    }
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
        let within =
            zones.all.as_slice().iter().fold(Bounds::EMPTY, |all, zone| all.hull(&zone.bounds));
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
                    parts: Vec::new(),
                });
                continue;
            }
            let meeting = intersect(&surfaces.all[a], &surfaces.all[b], tolerance, &within)
                .map_err(|_| BuildError::new("surfaces too nearly tangent to intersect", [a, b]))?;
            touches.extend(meeting.touches.iter().map(|&point| (point, range.clone())));
            let flat = [a, b].iter().all(|&s| surfaces.all[s].is_flat());
            for (i, curve) in meeting.curves.into_iter().enumerate() {
                let is_on = |&point: &Vector| {
                    curve
                        .parameter(point)
                        .filter(|&t| (curve.point(t) - point).norm() <= tolerance.clear())
                };
                let crossings = meeting.points.iter().filter_map(is_on);
                let nodes = crossings.chain(curve.nodes().iter().copied()).collect();
                all.push(IntersectionCurve {
                    curve,
                    through: smallvec![a, b],
                    crossing: if flat || i < meeting.tangent {
                        smallvec![]
                    } else {
                        smallvec![[a, b]]
                    },
                    zone_pairs: smallvec![range.clone()],
                    nodes,
                    parts: Vec::new(),
                });
            }
        }
        if prepared.space == Space::Three {
            all = merge(all, prepared.size, tolerance);
            if !surfaces.all.as_slice().iter().all(Surface::is_elementary) {
                all = merge_splines(all, surfaces, &within, tolerance);
                all.iter_mut().for_each(|it| it.find_parts(surfaces, tolerance, prepared.size));
            }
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
        let own = zone_pair.zones.map(|zone| &zones.all[zone]);
        let common = own[0].bounds.common(&own[1].bounds);
        let curves = intersect(a, b, tolerance, &common).map_or(1, |found| found.curves.len());
        zones.overlapping(&common, |other| {
            let is_apart = own.iter().any(|it| it.is_apart_from(&zones.all[other], surfaces));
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
        match merged.get_mut(group as usize) {
            Some(first) => first.absorb(&intersection, tolerance),
            None => merged.push(intersection),
        }
    }
    merged
}

/// Drops each spline that other curves cover `within` a box. Splines end at the nodes of their own
/// pair, so one may be part of another curve, or run along several.
fn merge_splines(
    all: Vec<IntersectionCurve>,
    surfaces: &Surfaces,
    within: &Bounds,
    tolerance: Tolerance,
) -> Vec<IntersectionCurve> {
    const SAMPLES: u32 = 16;
    let (mut splines, mut kept): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|it| it.curve.is_spline());
    splines.sort_by_key(|it| !it.curve.is_closed());
    let mut on_surface = vec![Vec::new(); surfaces.all.len()];
    for (i, it) in kept.iter().enumerate() {
        it.through.iter().for_each(|surface| on_surface[surface.index()].push(i));
    }
    for spline in splines {
        let covering = |point: Vector| {
            let holds = |&&surface: &&SurfaceId| {
                surfaces.all[surface].distance(point).abs() <= tolerance.clear()
            };
            let near = spline.through.iter().flat_map(|surface| &on_surface[surface.index()]);
            near.copied().find(|&i| {
                let IntersectionCurve { through, curve, .. } = &kept[i];
                through.iter().filter(|it| !spline.through.contains(it)).any(|it| holds(&it))
                    && curve.nearest(point).1 <= tolerance.clear()
            })
        };
        let points = (0..SAMPLES)
            .map(|i| spline.curve.point(TAU * (f64::from(i) + 0.382) / f64::from(SAMPLES)));
        let found = points.map(|point| (covering(point), within.contains(point)));
        let hosts: Option<Vec<usize>> =
            found.filter(|it| it.0.is_some() || it.1).map(|it| it.0).collect();
        let mut hosts = hosts.unwrap_or_default();
        hosts.dedup();
        hosts.iter().for_each(|&i| kept[i].absorb(&spline, tolerance));
        if hosts.is_empty() {
            spline.through.iter().for_each(|surface| on_surface[surface.index()].push(kept.len()));
            kept.push(spline);
        } else {
            spline.through.iter().for_each(|surface| on_surface[surface.index()].extend(&hosts));
        }
    }
    kept
}

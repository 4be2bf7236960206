//! Keeping the segments of an intersection curve that are edges.
//!
//! A segment is an edge if something changes across it: two surfaces meet there within the model,
//! the constructs on one surface change, or it is part of a curve construct.

use std::f64::consts::TAU;

use smallvec::SmallVec;

use super::cover::{CoverId, Covers};
use super::intersections::{IntersectionCurve, Intersections};
use super::radial::{CurvePoint, RadialOrder};
use super::splits::Splits;
use super::surfaces::SurfaceId;
use super::zones::ZoneId;
use super::{CurveId, EdgeSegment, HalfEdge, HalfEdgeId, PointId, SegmentId};
use crate::arena::{Arena, Id};
use crate::cells::{ConstructId, Rank};
use crate::math::bounds::Bounds;
use crate::math::vector::{Vector, basis};

/// How far along a segment to look at it. None is a simple fraction, where a tangency might be.
pub(super) const STATIONS: [f64; 5] = [0.468_3, 0.723_6, 0.236_1, 0.901_7, 0.085_4];

/// With more zones than this along an intersection curve, the index finds those at a point sooner
/// than a scan.
const WORTH_A_SEARCH: usize = 48;

/// What some intersection curves add to the arrangement, numbered from zero. Its points are not yet
/// welded.
#[derive(Default)]
pub(super) struct FoundEdges {
    /// Each with its blur.
    pub(crate) points: Arena<PointId, (Vector, f64)>,
    pub(crate) segments: Arena<SegmentId, EdgeSegment>,
    pub(crate) half_edges: Arena<HalfEdgeId, HalfEdge>,
    pub(crate) covers: Covers,
    pub(crate) marked: Vec<(PointId, ConstructId)>,
    pub(crate) touched: Vec<(PointId, SurfaceId)>,
    pub(crate) whole_spheres: Vec<(SurfaceId, CoverId)>,
}

pub(super) struct EdgeFinder<'a> {
    intersections: &'a Intersections<'a>,
    sheet: Option<SurfaceId>,
    /// The zones on the surfaces of the present intersection curve, by construct.
    own: Vec<(ConstructId, ZoneId)>,
    splits: Splits,
    /// The point at each of its stops, once one is needed.
    stops: Vec<Option<PointId>>,
    radial: RadialOrder<'a>,
    pub(crate) found: FoundEdges,
}

impl<'a> EdgeFinder<'a> {
    pub(crate) fn new(intersections: &'a Intersections, sheet: Option<SurfaceId>) -> Self {
        let (own, splits, stops, found) = Default::default();
        Self {
            intersections,
            sheet,
            own,
            splits,
            stops,
            radial: RadialOrder::new(intersections.surfaces, intersections.tolerance),
            found,
        }
    }

    pub(crate) fn add_intersection(&mut self, id: CurveId) {
        let (intersections, intersection) =
            (self.intersections, &self.intersections.all[id.index()]);
        let zone_pairs =
            intersection.zone_pairs.iter().flat_map(|range| intersections.zone_pairs_in(range));
        self.adopt(zone_pairs.flat_map(|zone_pair| zone_pair.zones));
        self.splits.find(intersections, intersection);
        let (count, closed) = (self.splits.stops(), intersection.curve.is_closed());
        self.stops.clear();
        self.stops.resize(count, None);
        if count == 0 && closed {
            self.keep(id, intersection, [0.0, TAU], None);
        }
        for i in 0..count {
            let t = |stop: usize| self.splits.at(stop)[0].t;
            if i + 1 < count {
                self.keep(id, intersection, [t(i), t(i + 1)], Some([i, i + 1]));
            } else if closed {
                self.keep(id, intersection, [t(i), t(0) + TAU], Some([i, 0]));
            }
            self.mark(intersection, i);
        }
    }

    fn adopt(&mut self, zones: impl Iterator<Item = ZoneId>) {
        self.own.clear();
        for zone in zones {
            self.own
                .extend(self.intersections.zones.owners(zone).iter().map(|&owner| (owner, zone)));
        }
        self.own.sort_unstable();
        self.own.dedup();
    }

    fn point(&mut self, stop: usize) -> PointId {
        *self.stops[stop].get_or_insert_with(|| {
            let splits = self.splits.at(stop);
            let point = self.found.points.push((splits[0].point, splits[0].blur));
            if self.sheet.is_none() {
                self.found
                    .touched
                    .extend(splits.iter().filter_map(|split| Some((point, split.by?.0))));
            }
            point
        })
    }

    /// Notes a stop where a point of a curve or vertex construct may stand alone.
    fn mark(&mut self, intersection: &IntersectionCurve, stop: usize) {
        for k in 0..self.splits.at(stop).len() {
            let split = &self.splits.at(stop)[k];
            if let Some((_, construct)) = split.by
                && self.intersections.prepared.ranks[construct] < Rank::Surface
                && self.runs_along(construct, split.point)
            {
                let point = self.point(stop);
                self.found.marked.push((point, construct));
                self.found
                    .touched
                    .extend(intersection.through.iter().map(|&surface| (point, surface)));
            }
        }
    }

    /// Whether a construct's own carriers make the intersection curve at a point.
    fn runs_along(&self, construct: ConstructId, point: Vector) -> bool {
        let from = &self.own[self.own.partition_point(|own| own.0 < construct)..];
        let zones = from
            .iter()
            .take_while(|own| own.0 == construct)
            .map(|own| &self.intersections.zones.all[own.1]);
        let mut surfaces =
            zones.filter(|zone| zone.bounds.contains(point)).map(|zone| zone.surface);
        surfaces.next().is_some_and(|first| self.sheet.is_some() || surfaces.any(|s| s != first))
    }

    /// Fills in the radial order at a place. False if no construct is there.
    fn look(&mut self, place: CurvePoint<'a>) -> bool {
        let (intersections, mut constructs) =
            (self.intersections, SmallVec::<[ConstructId; 8]>::new());
        if self.own.len() < WORTH_A_SEARCH {
            let here = self
                .own
                .iter()
                .filter(|own| intersections.zones.all[own.1].bounds.contains(place.point));
            here.for_each(|own| constructs.push(own.0));
        } else {
            intersections.zones.overlapping(&Bounds::at(place.point), |zone| {
                if place.through.contains(&intersections.zones.all[zone].surface) {
                    constructs.extend_from_slice(intersections.zones.owners(zone));
                }
            });
            constructs.sort_unstable();
        }
        if constructs.is_empty() {
            return false;
        }
        constructs.dedup();
        self.radial.open(place);
        for &construct in &constructs {
            self.radial.add(
                construct,
                intersections.prepared.ranks[construct],
                &intersections.prepared.formulas[construct],
            );
        }
        true
    }

    /// Looks at the first of some places that is clear of other surfaces, or else at the clearest.
    fn look_clearly(&mut self, places: impl Iterator<Item = CurvePoint<'a>>) -> bool {
        let mut best: Option<(f64, CurvePoint)> = None;
        for place in places {
            let found = self.look(place);
            if !found || self.radial.clarity == 1.0 {
                return found;
            }
            best = best
                .filter(|best| best.0 >= self.radial.clarity)
                .or(Some((self.radial.clarity, place)));
        }
        best.is_some_and(|(_, place)| self.look(place))
    }

    fn keep(
        &mut self,
        curve: CurveId,
        intersection: &'a IntersectionCurve,
        range: [f64; 2],
        stops: Option<[usize; 2]>,
    ) {
        let through = intersection.surfaces_at((range[0] + range[1]) / 2.0);
        if through.len() < 2 && self.sheet.is_none() {
            return;
        }
        let station = |share: &f64| {
            let t = range[0] + share * (range[1] - range[0]);
            let [point, tangent] = intersection.curve.series(t);
            CurvePoint { through, point, tangent, station: Some((intersection, t)) }
        };
        if !self.look_clearly(STATIONS.iter().map(station)) {
            return;
        }
        let (FoundEdges { segments, half_edges, covers, .. }, radial) =
            (&mut self.found, &self.radial);
        let (segment, start) = (SegmentId::new(segments.len()), half_edges.len() as u32);
        let mut add = |surface, cover, turn| {
            _ = half_edges.push(HalfEdge::new(segment, surface, cover, turn))
        };
        let label = match self.sheet {
            Some(sheet) if !radial.wings[0].cover.is_empty() => {
                (0..2).for_each(|turn| add(sheet, CoverId::SHEET, turn));
                covers.id(&radial.wings[0].cover)
            }
            None if radial.is_edge() => {
                for (i, &surface) in through.iter().enumerate() {
                    let sides =
                        radial.turns(i).map(|turn| (covers.id(&radial.wings[turn].cover), turn));
                    if sides.iter().any(|side| side.0 != CoverId::BARE) {
                        sides.into_iter().for_each(|(cover, turn)| add(surface, cover, turn));
                    }
                }
                covers.id(&radial.curves)
            }
            _ => return,
        };
        let (half_edges, ends) =
            (start..half_edges.len() as u32, stops.map(|stops| stops.map(|stop| self.point(stop))));
        self.found.segments.push(EdgeSegment { curve, range, ends, half_edges, label });
    }

    /// Adds the points where two surfaces touch and do not cross.
    pub(crate) fn add_touches(&mut self) {
        let (intersections, found) = (self.intersections, &mut self.found);
        for &(point, ref zone_pairs) in &intersections.touches {
            for zone_pair in intersections.zone_pairs_in(zone_pairs) {
                if zone_pair
                    .zones
                    .iter()
                    .all(|&zone| intersections.touched_by(zone, point).next().is_some())
                {
                    let id = found.points.push((point, 0.0));
                    found.touched.extend(zone_pair.surfaces.map(|surface| (id, surface)));
                    let owners = zone_pair
                        .zones
                        .iter()
                        .flat_map(|&zone| intersections.touched_by(zone, point));
                    let thin = owners.filter(|&c| intersections.prepared.ranks[c] < Rank::Surface);
                    found.marked.extend(thin.map(|construct| (id, construct)));
                }
            }
        }
    }

    /// Adds the tips that may be part of the model.
    pub(crate) fn add_tips(&mut self) {
        for (id, zone) in self.intersections.zones.all.iter() {
            for tip in self.intersections.surfaces.all[zone.surface].tips() {
                if self.intersections.touched_by(id, tip).next().is_some() {
                    let point = self.found.points.push((tip, 0.0));
                    self.found.touched.push((point, zone.surface));
                }
            }
        }
    }

    /// Adds a closed surface that has no edges, if it is part of the model.
    pub(crate) fn add_whole_sphere(
        &mut self,
        through: &'a [SurfaceId],
        zones: impl Iterator<Item = ZoneId>,
    ) {
        self.adopt(zones);
        let sphere = self.intersections.surfaces.all[through[0]];
        let place = |point: Vector| CurvePoint {
            through,
            point,
            tangent: basis(sphere.normal(point))[0],
            station: None,
        };
        let places = (0..4).map(|index| place(sphere.somewhere(index)));
        if self.look_clearly(places) && !self.radial.wings[0].cover.is_empty() {
            let cover = self.found.covers.id(&self.radial.wings[0].cover);
            self.found.whole_spheres.push((through[0], cover));
        }
    }
}

//! Keeping the pieces of a track that are edges.
//!
//! A piece is an edge if something changes across it: two surfaces meet there within the model,
//! the constructs on one surface change, or it is part of a curve construct.

use std::f64::consts::TAU;

use smallvec::SmallVec;

use super::cover::{CoverId, Covers};
use super::cuts::Cuts;
use super::fan::{Fan, Place};
use super::sites::SiteId;
use super::surfaces::SurfaceId;
use super::tracks::{Track, Tracks};
use super::{CurveId, Fin, FinId, Piece, PieceId, PointId};
use crate::arena::{Arena, Id};
use crate::cells::{ConstructId, Rank};
use crate::math::bounds::Bounds;
use crate::math::vector::{GENERIC, Vector, basis};

/// How far along a piece to look at it. None is a simple fraction, where a tangency might be.
pub(super) const STATIONS: [f64; 5] = [0.468_3, 0.723_6, 0.236_1, 0.901_7, 0.085_4];

/// With more sites than this along a track, the index finds those at a point sooner than a scan.
const WORTH_A_SEARCH: usize = 48;

/// What some tracks add to the arrangement, numbered from zero. Its points are not yet welded.
#[derive(Default)]
pub(super) struct Findings {
    /// Each with its blur.
    pub(crate) points: Arena<PointId, (Vector, f64)>,
    pub(crate) pieces: Arena<PieceId, Piece>,
    pub(crate) fins: Arena<FinId, Fin>,
    pub(crate) covers: Covers,
    pub(crate) marked: Vec<(PointId, ConstructId)>,
    pub(crate) touched: Vec<(PointId, SurfaceId)>,
    pub(crate) whole_spheres: Vec<(SurfaceId, CoverId)>,
}

pub(super) struct Survey<'a> {
    tracks: &'a Tracks<'a>,
    sheet: Option<SurfaceId>,
    /// The sites on the surfaces of the present track, by construct.
    own: Vec<(ConstructId, SiteId)>,
    cuts: Cuts,
    /// The point at each of its stops, once one is needed.
    stops: Vec<Option<PointId>>,
    fan: Fan<'a>,
    pub(crate) found: Findings,
}

impl<'a> Survey<'a> {
    pub(crate) fn new(tracks: &'a Tracks, sheet: Option<SurfaceId>) -> Self {
        let (own, cuts, stops, found) = Default::default();
        Self {
            tracks,
            sheet,
            own,
            cuts,
            stops,
            fan: Fan::new(tracks.surfaces, tracks.tolerance),
            found,
        }
    }

    pub(crate) fn add_track(&mut self, id: CurveId) {
        let (tracks, track) = (self.tracks, &self.tracks.all[id.index()]);
        let contacts = track.contacts.iter().flat_map(|range| tracks.contacts_in(range));
        self.adopt(contacts.flat_map(|contact| contact.sites));
        self.cuts.find(tracks, track);
        let (count, closed) = (self.cuts.stops(), !track.curve.is_line());
        self.stops.clear();
        self.stops.resize(count, None);
        if count == 0 && closed {
            self.keep(id, track, [0.0, TAU], None);
        }
        for i in 0..count {
            let t = |stop: usize| self.cuts.at(stop)[0].t;
            if i + 1 < count {
                self.keep(id, track, [t(i), t(i + 1)], Some([i, i + 1]));
            } else if closed {
                self.keep(id, track, [t(i), t(0) + TAU], Some([i, 0]));
            }
            self.mark(track, i);
        }
    }

    fn adopt(&mut self, sites: impl Iterator<Item = SiteId>) {
        self.own.clear();
        for site in sites {
            self.own.extend(self.tracks.sites.owners(site).iter().map(|&owner| (owner, site)));
        }
        self.own.sort_unstable();
        self.own.dedup();
    }

    fn point(&mut self, stop: usize) -> PointId {
        *self.stops[stop].get_or_insert_with(|| {
            let cuts = self.cuts.at(stop);
            let point = self.found.points.push((cuts[0].point, cuts[0].blur));
            if self.sheet.is_none() {
                self.found.touched.extend(cuts.iter().filter_map(|cut| Some((point, cut.by?.0))));
            }
            point
        })
    }

    /// Notes a stop where a point of a curve or vertex construct may stand alone.
    fn mark(&mut self, track: &Track, stop: usize) {
        for k in 0..self.cuts.at(stop).len() {
            let cut = &self.cuts.at(stop)[k];
            if let Some((_, construct)) = cut.by
                && self.tracks.plan.ranks[construct] < Rank::Surface
                && self.runs_along(construct, cut.point)
            {
                let point = self.point(stop);
                self.found.marked.push((point, construct));
                self.found.touched.extend(track.through.iter().map(|&surface| (point, surface)));
            }
        }
    }

    /// Whether a construct's own carriers make the track at a point.
    fn runs_along(&self, construct: ConstructId, point: Vector) -> bool {
        let from = &self.own[self.own.partition_point(|own| own.0 < construct)..];
        let sites = from
            .iter()
            .take_while(|own| own.0 == construct)
            .map(|own| &self.tracks.sites.all[own.1]);
        let mut surfaces =
            sites.filter(|site| site.bounds.contains(point)).map(|site| site.surface);
        surfaces.next().is_some_and(|first| self.sheet.is_some() || surfaces.any(|s| s != first))
    }

    /// Fills in the fan at a place. False if no construct is there.
    fn look(&mut self, place: Place<'a>) -> bool {
        let (tracks, mut constructs) = (self.tracks, SmallVec::<[ConstructId; 8]>::new());
        if self.own.len() < WORTH_A_SEARCH {
            let here =
                self.own.iter().filter(|own| tracks.sites.all[own.1].bounds.contains(place.point));
            here.for_each(|own| constructs.push(own.0));
        } else {
            tracks.sites.overlapping(&Bounds::at(place.point), |site| {
                if place.through.contains(&tracks.sites.all[site].surface) {
                    constructs.extend_from_slice(tracks.sites.owners(site));
                }
            });
            constructs.sort_unstable();
        }
        if constructs.is_empty() {
            return false;
        }
        constructs.dedup();
        self.fan.open(place);
        for &construct in &constructs {
            self.fan.add(construct, tracks.plan.ranks[construct], &tracks.plan.formulas[construct]);
        }
        true
    }

    /// Looks at the first of some places that is clear of other surfaces, or else at the clearest.
    fn look_clearly(&mut self, places: impl Iterator<Item = Place<'a>>) -> bool {
        let mut best: Option<(f64, Place)> = None;
        for place in places {
            let found = self.look(place);
            if !found || self.fan.clarity == 1.0 {
                return found;
            }
            best =
                best.filter(|best| best.0 >= self.fan.clarity).or(Some((self.fan.clarity, place)));
        }
        best.is_some_and(|(_, place)| self.look(place))
    }

    fn keep(
        &mut self,
        curve: CurveId,
        track: &'a Track,
        range: [f64; 2],
        stops: Option<[usize; 2]>,
    ) {
        let station = |share: &f64| {
            let t = range[0] + share * (range[1] - range[0]);
            let [point, tangent] = track.curve.series(t);
            Place { through: &track.through, point, tangent, station: Some((track, t)) }
        };
        if !self.look_clearly(STATIONS.iter().map(station)) {
            return;
        }
        let (Findings { pieces, fins, covers, .. }, fan) = (&mut self.found, &self.fan);
        let (piece, start) = (PieceId::new(pieces.len()), fins.len() as u32);
        let mut add = |surface, cover, turn| _ = fins.push(Fin::new(piece, surface, cover, turn));
        let label = match self.sheet {
            Some(sheet) if !fan.blades[0].cover.is_empty() => {
                (0..2).for_each(|turn| add(sheet, CoverId::SHEET, turn));
                covers.id(&fan.blades[0].cover)
            }
            None if fan.is_edge() => {
                for (i, &surface) in track.through.iter().enumerate() {
                    let sides = fan.turns(i).map(|turn| (covers.id(&fan.blades[turn].cover), turn));
                    if sides.iter().any(|side| side.0 != CoverId::BARE) {
                        sides.into_iter().for_each(|(cover, turn)| add(surface, cover, turn));
                    }
                }
                covers.id(&fan.curves)
            }
            _ => return,
        };
        let (fins, ends) =
            (start..fins.len() as u32, stops.map(|stops| stops.map(|stop| self.point(stop))));
        self.found.pieces.push(Piece { curve, range, ends, fins, label });
    }

    /// Adds the points where two surfaces touch and do not cross.
    pub(crate) fn add_touches(&mut self) {
        let (tracks, found) = (self.tracks, &mut self.found);
        for &(point, ref contacts) in &tracks.touches {
            for contact in tracks.contacts_in(contacts) {
                if contact.sites.iter().all(|&site| tracks.touched_by(site, point).next().is_some())
                {
                    let id = found.points.push((point, 0.0));
                    found.touched.extend(contact.surfaces.map(|surface| (id, surface)));
                    let owners =
                        contact.sites.iter().flat_map(|&site| tracks.touched_by(site, point));
                    let thin = owners.filter(|&c| tracks.plan.ranks[c] < Rank::Surface);
                    found.marked.extend(thin.map(|construct| (id, construct)));
                }
            }
        }
    }

    /// Adds a sphere that has no edges, if it is part of the model.
    pub(crate) fn add_whole_sphere(
        &mut self,
        through: &'a [SurfaceId],
        sites: impl Iterator<Item = SiteId>,
    ) {
        self.adopt(sites);
        let sphere = self.tracks.surfaces.all[through[0]];
        let place = |normal: Vector| Place {
            through,
            point: sphere.project(sphere.origin + normal * sphere.radius()),
            tangent: basis(normal)[0],
            station: None,
        };
        let places = GENERIC.into_iter().flat_map(|normal| [normal, -normal]).map(place);
        if self.look_clearly(places) && !self.fan.blades[0].cover.is_empty() {
            let cover = self.found.covers.id(&self.fan.blades[0].cover);
            self.found.whole_spheres.push((through[0], cover));
        }
    }
}

//! Cutting each track at the patches that cross it, and keeping the pieces that are edges.
//!
//! A piece is an edge if something changes across it: two surfaces meet there within the model,
//! the constructs on one surface change, or it is part of a curve construct.

use std::f64::consts::TAU;
use std::ops::Range;

use smallvec::SmallVec;

use super::cover::{Cover, CoverId};
use super::fan::{Fan, Place};
use super::surfaces::SurfaceId;
use super::tracks::{Track, Tracks};
use super::{Arrangement, CurveId, Fault, Fin, FinId, Piece, PieceId, PointId};
use crate::arena::Id;
use crate::cells::geometry::{Cutter, Form, GENERIC, Vector, cluster, frame, polish};
use crate::cells::plan::{Patch, Plan, Verdict};
use crate::cells::{ConstructId, Rank};
use crate::interrupt;
use crate::math::Space;

/// How far along a piece to look at it. None is a simple fraction, where a tangency might be.
pub(super) const STATIONS: [f64; 5] = [0.468_3, 0.723_6, 0.236_1, 0.901_7, 0.085_4];

/// A place where a patch crosses a track, or else one of its nodes.
#[derive(Clone, Copy)]
struct Cut {
    t: f64,
    point: Vector,
    /// How far along the track rounding may have moved it.
    blur: f64,
    by: Option<(SurfaceId, ConstructId)>,
}

/// Cuts that coincide, the sharpest first.
struct Stop {
    cuts: Range<usize>,
    point: Option<PointId>,
}

/// The work on one track after another.
struct Survey<'a> {
    plan: &'a Plan,
    tracks: &'a Tracks,
    model: &'a mut Arrangement,
    /// The patches on the track's surfaces, by construct.
    own: Vec<u32>,
    crossing: Vec<(SurfaceId, u32)>,
    cuts: Vec<Cut>,
    stops: Vec<Stop>,
    blurs: Vec<f64>,
}

impl Arrangement {
    pub(super) fn find_edges(&mut self, plan: &Plan) -> Result<(), Fault> {
        let tracks = Tracks::new(plan, &self.surfaces, self.precision)?;
        let (own, crossing, cuts, stops, blurs) = Default::default();
        let mut survey =
            Survey { plan, tracks: &tracks, model: self, own, crossing, cuts, stops, blurs };
        for (id, track) in (0..).map(CurveId).zip(&tracks.all) {
            interrupt::check()?;
            survey.gather(track);
            survey.cut(track);
            survey.keep_pieces(id, track);
        }
        survey.add_touches();
        survey.add_whole_spheres();
        let blurs = survey.blurs;
        let parts = tracks.all.into_iter().map(|track| (track.curve, track.through));
        let (curves, through): (Vec<_>, Vec<_>) = parts.unzip();
        (self.curves, self.through) = (curves.into(), through.into());
        self.weld(&blurs);
        Ok(())
    }

    /// Makes one point of those that coincide, and drops the pieces that then have no length.
    fn weld(&mut self, blurs: &[f64]) {
        let (points, weld) = (self.points.as_slice(), self.precision.weld());
        let keys = points.iter().map(|point| point.dot(&GENERIC[0]));
        let (groups, firsts) =
            cluster(keys, weld + blurs.iter().fold(0.0, |a, &b| b.max(a)), |a, b| {
                (points[a] - points[b]).norm() <= weld + blurs[a].min(blurs[b])
            });
        self.points = firsts.iter().map(|&first| points[first as usize]).collect();
        let welded = |point: &mut PointId| *point = PointId(groups[point.index()]);
        self.touched.iter_mut().for_each(|(point, _)| welded(point));
        self.marked.iter_mut().for_each(|(point, _)| welded(point));
        for piece in self.pieces.as_mut_slice() {
            let Some(ends) = &mut piece.ends else { continue };
            ends.iter_mut().for_each(welded);
            let middle = || self.curves[piece.curve].point((piece.range[0] + piece.range[1]) / 2.0);
            piece.void =
                ends[0] == ends[1] && (middle() - self.points[ends[0]]).norm() <= 2.0 * weld;
        }
        if self.pieces.as_slice().iter().any(|piece| piece.void) {
            self.drop_void_pieces();
        }
    }

    fn drop_void_pieces(&mut self) {
        let (pieces, fins) = (std::mem::take(&mut self.pieces), std::mem::take(&mut self.fins));
        for piece in pieces.into_vec().into_iter().filter(|piece| !piece.void) {
            let (id, start) = (PieceId::new(self.pieces.len()), self.fins.len() as u32);
            piece.fins().for_each(|fin| _ = self.fins.push(Fin { piece: id, ..fins[fin] }));
            self.pieces.push(Piece { fins: start..self.fins.len() as u32, ..piece });
        }
    }
}

impl Survey<'_> {
    fn surface_of(&self, patch: u32) -> SurfaceId {
        self.model.surfaces.of[self.plan.patches[patch as usize].slot].0
    }

    /// Finds the patches that run along a track, and those that may cross it.
    fn gather(&mut self, track: &Track) {
        let (tracks, patches) = (self.tracks, &self.plan.patches);
        self.own.clear();
        self.crossing.clear();
        for contact in track.contacts.iter().flat_map(|range| tracks.contacts_in(range)) {
            self.own.extend(contact.patches);
            let [a, b] = contact.patches.map(|patch| patch as usize);
            let common = patches[a].bounds.common(&patches[b].bounds);
            let (a, b) = (&tracks.neighbours[a], &tracks.neighbours[b]);
            for &other in if a.len() <= b.len() { a } else { b } {
                if patches[other as usize].bounds.overlaps(&common) {
                    let surface = self.surface_of(other);
                    if !track.through.contains(&surface) {
                        self.crossing.push((surface, other));
                    }
                }
            }
        }
        self.own.sort_unstable_by_key(|&patch| (patches[patch as usize].construct, patch));
        self.own.dedup();
        self.crossing.sort_unstable();
        self.crossing.dedup();
    }

    /// Whether a point may be on a patch, and not just on its carrier.
    fn may_be_on(&self, patch: &Patch, point: Vector) -> bool {
        let distance = |slot| self.model.surfaces.distance(slot, point);
        let verdict =
            || self.plan.formulas[patch.construct].verdict(distance, self.model.precision.clear());
        patch.bounds.contains(point) && verdict() == Verdict::Edge
    }

    fn blur(&self, track: &Track, cutter: SurfaceId, point: Vector) -> f64 {
        let normal = |surface: SurfaceId| self.model.surfaces.all[surface].normal(point);
        let side = normal(cutter).cross(&normal(track.through[0]));
        let others = track.through[1..].iter().chain(&self.model.sheet);
        self.model.precision.blur(others.map(|&s| side.dot(&normal(s)).abs()).fold(0.0, f64::max))
    }

    fn cut(&mut self, track: &Track) {
        let (curve, mut cuts) = (&track.curve, std::mem::take(&mut self.cuts));
        cuts.clear();
        cuts.extend(track.nodes.iter().map(|&t| Cut {
            t,
            point: curve.point(t),
            blur: 0.0,
            by: None,
        }));
        let cutter = Cutter::new(curve, self.model.precision);
        // Surfaces that are nearly parallel meet in a vast curve, whose points are coarsely rounded.
        let coarse = curve.reach() > 16.0 * self.plan.size;
        for run in self.crossing.chunk_by(|a, b| a.0 == b.0) {
            for t in cutter.roots(&self.model.surfaces.all[run[0].0]) {
                let point = match track.through[..] {
                    [a, b, ..] if coarse => polish(
                        curve.point(t),
                        [a, b, run[0].0].map(|s| &self.model.surfaces.all[s]),
                    ),
                    _ => curve.point(t),
                };
                for &(surface, patch) in run {
                    let patch = &self.plan.patches[patch as usize];
                    if self.may_be_on(patch, point) {
                        let blur = self.blur(track, surface, point);
                        cuts.push(Cut { t, point, blur, by: Some((surface, patch.construct)) });
                    }
                }
            }
        }
        cuts.sort_by(|a, b| a.t.total_cmp(&b.t));

        // Cuts at one point may still have a whole lobe of the curve between them.
        let weld = self.model.precision.weld();
        let coincide = |a: &Cut, b: &Cut, lap: f64| {
            let near = |point: Vector| (point - a.point).norm() <= weld + a.blur.max(b.blur);
            let between = || curve.point((a.t + b.t + lap) / 2.0);
            near(b.point) && (b.t + lap - a.t <= 1e-13 || near(between()))
        };
        if !curve.is_line() {
            for _ in 1..cuts.len() {
                if !coincide(&cuts[cuts.len() - 1], &cuts[0], TAU) {
                    break;
                }
                cuts[0].t += TAU;
                cuts.rotate_left(1);
            }
        }
        self.stops.clear();
        for run in cuts.chunk_by_mut(|a, b| coincide(a, b, 0.0)) {
            let sharpest = (0..run.len()).min_by(|&a, &b| run[a].blur.total_cmp(&run[b].blur));
            run.swap(0, sharpest.unwrap_or(0));
            let start = self.stops.last().map_or(0, |stop| stop.cuts.end);
            self.stops.push(Stop { cuts: start..start + run.len(), point: None });
        }
        self.cuts = cuts;
    }

    fn keep_pieces(&mut self, id: CurveId, track: &Track) {
        let (count, closed) = (self.stops.len(), !track.curve.is_line());
        if count == 0 && closed {
            self.keep(id, track, [0.0, TAU], None);
        }
        for i in 0..count {
            let t = |stop: usize| self.cuts[self.stops[stop].cuts.start].t;
            if i + 1 < count {
                self.keep(id, track, [t(i), t(i + 1)], Some([i, i + 1]));
            } else if closed {
                self.keep(id, track, [t(i), t(0) + TAU], Some([i, 0]));
            }
            // A point of a curve or vertex construct may stand alone.
            for cut in self.stops[i].cuts.clone() {
                if let Some((_, construct)) = self.cuts[cut].by
                    && self.plan.ranks[construct] < Rank::Surface
                    && self.runs_along(construct, self.cuts[cut].point)
                {
                    let point = self.point(i);
                    self.model.marked.push((point, construct));
                    self.model.touched.extend(track.through.iter().map(|&s| (point, s)));
                }
            }
        }
    }

    /// Whether a construct's own carriers make the track at a point.
    fn runs_along(&self, construct: ConstructId, point: Vector) -> bool {
        let patch = |i: u32| &self.plan.patches[i as usize];
        let from = &self.own[self.own.partition_point(|&i| patch(i).construct < construct)..];
        let own = from.iter().take_while(|&&i| patch(i).construct == construct);
        let mut surfaces =
            own.filter(|&&i| patch(i).bounds.contains(point)).map(|&i| self.surface_of(i));
        surfaces
            .next()
            .is_some_and(|first| self.model.sheet.is_some() || surfaces.any(|s| s != first))
    }

    fn point(&mut self, stop: usize) -> PointId {
        let stop = &mut self.stops[stop];
        *stop.point.get_or_insert_with(|| {
            let cuts = &self.cuts[stop.cuts.clone()];
            let point = self.model.points.push(cuts[0].point);
            self.blurs.push(cuts[0].blur);
            if self.plan.space == Space::Three {
                let surfaces = cuts.iter().filter_map(|cut| Some((point, cut.by?.0)));
                self.model.touched.extend(surfaces);
            }
            point
        })
    }

    /// The constructs that have a patch on a track at a point, in rising order.
    fn constructs_at(&self, through: &[SurfaceId], point: Vector) -> SmallVec<[ConstructId; 8]> {
        const WORTH_A_SEARCH: usize = 48;
        let patch = |i: u32| &self.plan.patches[i as usize];
        let mut found = SmallVec::new();
        if self.own.len() < WORTH_A_SEARCH {
            let here = self.own.iter().map(|&i| patch(i)).filter(|p| p.bounds.contains(point));
            found.extend(here.map(|patch| patch.construct));
        } else {
            self.tracks.index.search(
                |bounds| bounds.contains(point),
                |i| found.extend(through.contains(&self.surface_of(i)).then(|| patch(i).construct)),
            );
            found.sort_unstable();
        }
        found.dedup();
        found
    }

    fn fan<'f>(&'f self, through: &'f [SurfaceId], place: Place<'f>) -> Option<Fan<'f>> {
        let constructs = self.constructs_at(through, place.point);
        if constructs.is_empty() {
            return None;
        }
        let mut fan = Fan::new(&self.model.surfaces, through, place, self.model.precision);
        for construct in constructs {
            fan.add(construct, self.plan.ranks[construct], &self.plan.formulas[construct]);
        }
        Some(fan)
    }

    /// The fan at the first of some places that is clear of other surfaces, or else the clearest.
    fn clearest_fan<'f>(
        &'f self,
        through: &'f [SurfaceId],
        places: impl Iterator<Item = Place<'f>>,
    ) -> Option<Fan<'f>> {
        let mut best: Option<Fan> = None;
        for place in places {
            let fan = self.fan(through, place)?;
            if fan.clarity == 1.0 {
                return Some(fan);
            }
            best = best.filter(|best| best.clarity >= fan.clarity).or(Some(fan));
        }
        best
    }

    fn keep(&mut self, curve: CurveId, track: &Track, range: [f64; 2], stops: Option<[usize; 2]>) {
        let station = |share: &f64| {
            let t = range[0] + share * (range[1] - range[0]);
            let [point, tangent] = track.curve.series(t);
            Place { point, tangent, station: Some((track, t)) }
        };
        let Some(fan) = self.clearest_fan(&track.through, STATIONS.iter().map(station)) else {
            return;
        };
        let (bare_curve, Fan { blades, curves, .. }) = (fan.bare_curve, fan);
        let piece = PieceId::new(self.model.pieces.len());
        let start = self.model.fins.len();
        let fin = |surface, cover, turn| Fin::new(piece, surface, cover, turn);
        let label = if let Some(sheet) = self.model.sheet {
            if blades[0].cover.is_empty() {
                return;
            }
            (0..2).for_each(|turn| _ = self.model.fins.push(fin(sheet, CoverId::SHEET, turn)));
            self.model.covers.id(&blades[0].cover)
        } else {
            let mut covered = blades.iter().filter(|blade| !blade.cover.is_empty());
            let changes = match (covered.next(), covered.next(), covered.next()) {
                (None, ..) => false,
                (Some(a), Some(b), None) => a.surface != b.surface || a.cover != b.cover,
                _ => true,
            };
            if !changes && !bare_curve {
                return;
            }
            for (i, &surface) in track.through.iter().enumerate() {
                let turn = |left| blades.iter().position(|b| (b.surface, b.left) == (i, left));
                let turns = [true, false].map(|left| turn(left).unwrap_or(0));
                let covers = turns.map(|turn| self.model.covers.id(&blades[turn].cover));
                if covers != [CoverId::BARE; 2] {
                    (0..2)
                        .for_each(|k| _ = self.model.fins.push(fin(surface, covers[k], turns[k])));
                }
            }
            self.model.covers.id(&curves)
        };
        let ends = stops.map(|stops| stops.map(|stop| self.point(stop)));
        let fins = start as u32..self.model.fins.len() as u32;
        self.model.pieces.push(Piece { curve, range, ends, fins, label, void: false });
    }

    /// Adds the points where two surfaces touch and do not cross.
    fn add_touches(&mut self) {
        for (point, contacts) in &self.tracks.touches {
            for contact in self.tracks.contacts_in(contacts) {
                let patches = contact.patches.map(|patch| &self.plan.patches[patch as usize]);
                if patches.iter().all(|patch| self.may_be_on(patch, *point)) {
                    let id = self.model.points.push(*point);
                    self.blurs.push(0.0);
                    self.model.touched.extend(contact.surfaces.map(|surface| (id, surface)));
                    let thin =
                        patches.iter().filter(|p| self.plan.ranks[p.construct] < Rank::Surface);
                    self.model.marked.extend(thin.map(|patch| (id, patch.construct)));
                }
            }
        }
    }

    /// Adds the spheres that are part of the model and have no edges.
    fn add_whole_spheres(&mut self) {
        let mut has_edges = vec![false; self.model.surfaces.all.len()];
        self.model.fins.as_slice().iter().for_each(|fin| has_edges[fin.surface.index()] = true);
        let whole =
            |s: SurfaceId| self.model.surfaces.all[s].form == Form::Sphere && !has_edges[s.index()];
        let on = (0..self.plan.patches.len() as u32).map(|patch| (self.surface_of(patch), patch));
        let mut on: Vec<_> = on.filter(|&(surface, _)| whole(surface)).collect();
        on.sort_unstable_by_key(|&(s, patch)| (s, self.plan.patches[patch as usize].construct));
        for run in on.chunk_by(|a, b| a.0 == b.0) {
            let (through, sphere) = ([run[0].0], self.model.surfaces.all[run[0].0]);
            self.own.clear();
            self.own.extend(run.iter().map(|&(_, patch)| patch));
            let place = |normal: Vector| Place {
                point: sphere.at + normal * sphere.radius,
                tangent: frame(normal).0,
                station: None,
            };
            let places = GENERIC.into_iter().flat_map(|normal| [normal, -normal]).map(place);
            let cover = self.clearest_fan(&through, places).map(|fan| fan.blades[0].cover.clone());
            let cover = self.model.covers.id(&cover.unwrap_or_else(Cover::new));
            if cover != CoverId::BARE {
                self.model.whole_spheres.push((through[0], cover));
            }
        }
    }
}

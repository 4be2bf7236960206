//! Surveying all tracks, and welding what they find into one graph of points and pieces.

use std::ops::Range;

use rayon::prelude::*;

use super::survey::{Findings, Survey};
use super::tracks::Tracks;
use super::{Arrangement, CurveId, Fault, Fin, Piece, PieceId, PointId};
use crate::arena::Id;
use crate::cells::cluster::cluster;
use crate::cells::plan::Plan;
use crate::interrupt::{self, Interrupted};
use crate::math::vector::GENERIC;

/// With fewer contacts than this, threads cost more than they save.
const WORTH_THREADS: usize = 400;

/// Enough batches of tracks to share out evenly. The result does not depend on it.
const BATCHES: usize = 16;

impl Arrangement {
    pub(super) fn find_edges(&mut self, plan: &Plan) -> Result<(), Fault> {
        let tracks = Tracks::new(plan, &self.surfaces, self.tolerance)?;
        let survey = |batch: Range<usize>| {
            let mut survey = Survey::new(&tracks, self.sheet);
            for track in batch {
                interrupt::check()?;
                survey.add_track(CurveId::new(track));
            }
            Ok::<_, Interrupted>(survey.found)
        };
        let count = tracks.all.len();
        let mut found = if tracks.contacts.len() < WORTH_THREADS {
            survey(0..count)?
        } else {
            let batch = |i: usize| survey(count * i / BATCHES..count * (i + 1) / BATCHES);
            Findings::join((0..BATCHES).into_par_iter().map(batch).collect::<Result<_, _>>()?)
        };
        found = self.add_edgeless(&tracks, found);
        let (curves, through): (Vec<_>, Vec<_>) =
            tracks.all.into_iter().map(|t| (t.curve, t.through)).unzip();
        (self.curves, self.through) = (curves.into(), through.into());
        self.weld(found);
        Ok(())
    }

    /// Adds the points where surfaces only touch, and the spheres that nothing cuts.
    fn add_edgeless(&self, tracks: &Tracks, found: Findings) -> Findings {
        let mut has_edges = vec![false; self.surfaces.all.len()];
        found.fins.as_slice().iter().for_each(|fin| has_edges[fin.surface.index()] = true);
        let on = tracks.sites.all.iter().map(|(id, site)| (site.surface, id));
        let mut whole: Vec<_> = on
            .filter(|&(s, _)| !has_edges[s.index()] && self.surfaces.all[s].is_closed())
            .collect();
        whole.sort_unstable();
        let mut survey = Survey::new(tracks, self.sheet);
        survey.found = found;
        survey.add_touches();
        for run in whole.chunk_by(|a, b| a.0 == b.0) {
            survey.add_whole_sphere(std::slice::from_ref(&run[0].0), run.iter().map(|on| on.1));
        }
        survey.found
    }

    /// Makes one point of those that coincide, and drops the pieces that then have no length.
    fn weld(&mut self, found: Findings) {
        let Findings { points, pieces, fins, covers, marked, touched, whole_spheres } = found;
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
        (self.pieces, self.fins, self.covers, self.whole_spheres) =
            (pieces, fins, covers, whole_spheres);
        for piece in self.pieces.as_mut_slice() {
            piece.ends = piece.ends.map(|ends| ends.map(welded));
        }
        if self.pieces.as_slice().iter().any(|piece| self.has_collapsed(piece)) {
            self.drop_collapsed_pieces();
        }
    }

    fn has_collapsed(&self, piece: &Piece) -> bool {
        let middle = || self.curves[piece.curve].point((piece.range[0] + piece.range[1]) / 2.0);
        let short =
            |point: PointId| (middle() - self.points[point]).norm() <= self.tolerance.clear();
        piece.ends.is_some_and(|[start, end]| {
            start == end && (self.curves[piece.curve].is_line() || short(start))
        })
    }

    fn drop_collapsed_pieces(&mut self) {
        let (pieces, fins) = (std::mem::take(&mut self.pieces), std::mem::take(&mut self.fins));
        for piece in pieces.into_vec() {
            if !self.has_collapsed(&piece) {
                let (id, start) = (PieceId::new(self.pieces.len()), self.fins.len() as u32);
                piece.fins().for_each(|fin| _ = self.fins.push(Fin { piece: id, ..fins[fin] }));
                self.pieces.push(Piece { fins: start..self.fins.len() as u32, ..piece });
            }
        }
    }
}

impl Findings {
    /// The same as if one survey had made them all, in this order.
    fn join(batches: Vec<Self>) -> Self {
        let total = |count: fn(&Self) -> usize| batches.iter().map(count).sum();
        let mut all = Self {
            points: Vec::with_capacity(total(|batch| batch.points.len())).into(),
            pieces: Vec::with_capacity(total(|batch| batch.pieces.len())).into(),
            fins: Vec::with_capacity(total(|batch| batch.fins.len())).into(),
            ..Self::default()
        };
        for batch in batches {
            let [points, pieces, fins] =
                [all.points.len(), all.pieces.len(), all.fins.len()].map(|n| n as u32);
            let (covers, moved) =
                (all.covers.absorb(&batch.covers), |point: PointId| PointId(point.0 + points));
            batch.points.into_vec().into_iter().for_each(|point| _ = all.points.push(point));
            for Piece { curve, range, ends, fins: own, label } in batch.pieces.into_vec() {
                let (ends, fins) =
                    (ends.map(|ends| ends.map(moved)), own.start + fins..own.end + fins);
                all.pieces.push(Piece { curve, range, ends, fins, label: covers[label] });
            }
            for fin in batch.fins.into_vec() {
                all.fins.push(Fin {
                    piece: PieceId(fin.piece.0 + pieces),
                    cover: covers[fin.cover],
                    ..fin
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

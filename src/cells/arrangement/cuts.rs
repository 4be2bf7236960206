//! Cutting a track at the sites that cross it.

use std::f64::consts::TAU;
use std::ops::Range;

use super::sites::SiteId;
use super::surfaces::SurfaceId;
use super::tracks::{Track, Tracks};
use crate::arena::Id;
use crate::cells::ConstructId;
use crate::math::vector::Vector;
use crate::surface::{Curve, polish};

/// A curve that is this many times the size of the model has coarsely rounded points. Surfaces
/// that are nearly parallel meet in such a curve.
const VAST: f64 = 16.0;

/// A place where a site crosses a track, or else one of its nodes.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub(crate) t: f64,
    pub(crate) point: Vector,
    /// How far along the track rounding may have moved it.
    pub(crate) blur: f64,
    pub(crate) by: Option<(SurfaceId, ConstructId)>,
}

/// The cuts of one track after another.
#[derive(Default)]
pub(super) struct Cuts {
    crossing: Vec<(SurfaceId, SiteId)>,
    all: Vec<Cut>,
    /// Runs of cuts that coincide, the sharpest first.
    stops: Vec<Range<usize>>,
}

impl Cuts {
    pub(crate) fn find(&mut self, tracks: &Tracks, track: &Track) {
        self.gather(tracks, track);
        let (curve, surfaces) = (&track.curve, &tracks.surfaces.all);
        self.all.clear();
        self.all.extend(track.nodes.iter().map(|&t| Cut {
            t,
            point: curve.point(t),
            blur: 0.0,
            by: None,
        }));
        let cutter = tracks.surfaces.cutter(curve, &track.through, tracks.tolerance);
        let coarse = curve.reach() > VAST * tracks.plan.size;
        for run in self.crossing.chunk_by(|a, b| a.0 == b.0) {
            let surface = run[0].0;
            for t in cutter.roots(&surfaces[surface]) {
                let point = match track.through[..] {
                    [a, b, ..] if coarse => {
                        polish(curve.point(t), [a, b, surface].map(|s| &surfaces[s]))
                    }
                    _ => curve.point(t),
                };
                let mut known = None;
                for construct in run.iter().flat_map(|&(_, site)| tracks.touched_by(site, point)) {
                    let blur = *known.get_or_insert_with(|| blur(tracks, track, surface, point));
                    self.all.push(Cut { t, point, blur, by: Some((surface, construct)) });
                }
            }
        }
        self.group(curve, tracks.tolerance.weld());
    }

    /// Finds the sites that may cross a track: those near both sites of one of its contacts.
    fn gather(&mut self, tracks: &Tracks, track: &Track) {
        self.crossing.clear();
        for contact in track.contacts.iter().flat_map(|range| tracks.contacts_in(range)) {
            let [a, b] = contact.sites.map(|site| &tracks.sites.all[site]);
            let common = a.bounds.common(&b.bounds);
            let [a, b] = contact.sites.map(|site| &tracks.neighbours[site.index()]);
            for &id in if a.len() <= b.len() { a } else { b } {
                let other = &tracks.sites.all[id];
                if !track.through.contains(&other.surface) && other.bounds.overlaps(&common) {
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
        let cuts = &mut self.all;
        cuts.sort_by(|a, b| a.t.total_cmp(&b.t));
        // Cuts at one point may still have a whole lobe of the curve between them.
        let coincide = |a: &Cut, b: &Cut, lap: f64| {
            let near = |point: Vector| (point - a.point).norm() <= weld + a.blur.max(b.blur);
            near(b.point) && (b.t + lap - a.t <= SAME || near(curve.point((a.t + b.t + lap) / 2.0)))
        };
        for _ in 1..cuts.len() {
            if curve.is_line() || !coincide(&cuts[cuts.len() - 1], &cuts[0], TAU) {
                break;
            }
            cuts[0].t += TAU;
            cuts.rotate_left(1);
        }
        self.stops.clear();
        for run in cuts.chunk_by_mut(|a, b| coincide(a, b, 0.0)) {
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

    /// The cuts at one of them; they come in the order of the curve.
    pub(crate) fn at(&self, stop: usize) -> &[Cut] {
        &self.all[self.stops[stop].clone()]
    }
}

fn blur(tracks: &Tracks, track: &Track, cutter: SurfaceId, point: Vector) -> f64 {
    let normal = |surface: SurfaceId| tracks.surfaces.all[surface].normal(point);
    let (a, b) = (normal(cutter), normal(track.through[0]));
    // About the least singular value of the three normals.
    let steepness = |c: Vector| {
        let widest = [a.cross(&b), b.cross(&c), c.cross(&a)].map(|cross| cross.norm_squared());
        a.cross(&b).dot(&c).abs() / widest.into_iter().fold(f64::MIN_POSITIVE, f64::max).sqrt()
    };
    let steepest =
        track.through[1..].iter().map(|&surface| steepness(normal(surface))).reduce(f64::max);
    // Only a track of a 2D model has one surface, and the sheet is its other.
    tracks.tolerance.blur(steepest.unwrap_or_else(|| a.cross(&b).z.abs()))
}

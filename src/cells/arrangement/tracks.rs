//! The curves along which sites may meet, each once, with every surface through it.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::sites::{Contact, Site, SiteId, Sites};
use super::surfaces::{SurfaceId, Surfaces};
use super::{Fault, Lists};
use crate::arena::Id;
use crate::cells::ConstructId;
use crate::cells::cluster::cluster;
use crate::cells::plan::{Plan, Verdict};
use crate::interrupt;
use crate::math::Space;
use crate::math::tolerance::Tolerance;
use crate::math::vector::Vector;
use crate::surface::{Curve, intersect};

/// Time and memory grow with how often a curve may meet a further face: as the cube of the number
/// of volumes, where all overlap.
const MOST_CROSSINGS: f64 = 1.5e8;

pub(super) struct Track {
    pub(crate) curve: Curve,
    pub(crate) through: SmallVec<[SurfaceId; 4]>,
    /// Pairs of them, not both flat, that cross here. Others may only pass within the tolerance.
    pub(crate) crossing: SmallVec<[[SurfaceId; 2]; 2]>,
    /// The contacts that gave it.
    pub(crate) contacts: SmallVec<[Range<u32>; 2]>,
    /// The parameters at which two of its surfaces meet in a crossing of curves.
    pub(crate) nodes: SmallVec<[f64; 2]>,
}

pub(super) struct Tracks<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) surfaces: &'a Surfaces,
    pub(crate) tolerance: Tolerance,
    pub(crate) all: Vec<Track>,
    /// The points where two surfaces only touch, with their contacts.
    pub(crate) touches: Vec<(Vector, Range<u32>)>,
    pub(crate) contacts: Vec<Contact>,
    /// For each site, those on other surfaces that it may meet.
    pub(crate) neighbours: Lists<SiteId>,
    pub(crate) sites: Sites,
}

impl<'a> Tracks<'a> {
    pub(crate) fn new(
        plan: &'a Plan,
        surfaces: &'a Surfaces,
        tolerance: Tolerance,
    ) -> Result<Self, Fault> {
        let sites = Sites::new(plan, surfaces);
        let mut contacts = sites.contacts(surfaces)?;
        let both_ways = |&Contact { sites: [a, b], .. }: &Contact| [(a.index(), b), (b.index(), a)];
        if contacts.len() as f64 * sites.all.len() as f64 > MOST_CROSSINGS {
            contacts.sort_unstable();
            if crossings(&contacts, &sites, surfaces, tolerance) > MOST_CROSSINGS {
                return Err(Fault::Crowded);
            }
        }
        let neighbours = Lists::group(sites.all.len(), contacts.iter().flat_map(both_ways));
        if plan.space == Space::Two {
            let with_sheet = |(id, site): (SiteId, &Site)| Contact {
                surfaces: [site.surface; 2],
                sites: [id; 2],
            };
            contacts = sites.all.iter().map(with_sheet).collect();
        }
        contacts.sort_unstable();

        let (mut all, mut touches, mut start) = (Vec::new(), Vec::new(), 0);
        for run in contacts.chunk_by(|a, b| a.surfaces == b.surfaces) {
            interrupt::check()?;
            let range = start..start + run.len() as u32;
            start = range.end;
            let [a, b] = run[0].surfaces;
            if a == b {
                let (curve, through) = (surfaces.all[a].trace(), smallvec![a]);
                all.push(Track {
                    curve,
                    through,
                    crossing: smallvec![],
                    contacts: smallvec![range],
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
                all.push(Track {
                    curve,
                    through: smallvec![a, b],
                    crossing: if flat || meeting.tangent { smallvec![] } else { smallvec![[a, b]] },
                    contacts: smallvec![range.clone()],
                    nodes,
                });
            }
        }
        if plan.space == Space::Three {
            all = merge(all, plan.size, tolerance);
        }
        Ok(Self { plan, surfaces, tolerance, all, touches, contacts, neighbours, sites })
    }

    /// The constructs of a site whose rims a point may be on, and not just on their carriers.
    pub(crate) fn touched_by(
        &self,
        site: SiteId,
        point: Vector,
    ) -> impl Iterator<Item = ConstructId> {
        let owners =
            if self.sites.all[site].bounds.contains(point) { self.sites.owners(site) } else { &[] };
        owners.iter().copied().filter(move |&construct| {
            let distance = |slot| self.surfaces.distance(slot, point);
            self.plan.formulas[construct].verdict(distance, self.tolerance.clear()) == Verdict::Edge
        })
    }

    pub(crate) fn contacts_in(&self, range: &Range<u32>) -> &[Contact] {
        &self.contacts[range.start as usize..range.end as usize]
    }
}

/// About how often the curves of sorted `contacts` pass through the box of a site, from a sample.
fn crossings(
    contacts: &[Contact],
    sites: &Sites,
    surfaces: &Surfaces,
    tolerance: Tolerance,
) -> f64 {
    const SAMPLES: usize = 256;
    let pairs = || contacts.chunk_by(|a, b| a.surfaces == b.surfaces);
    let stride = pairs().count().div_ceil(SAMPLES).max(1);
    let mut count = 0;
    for run in pairs().step_by(stride) {
        let contact = run[run.len() / 2];
        let [a, b] = contact.surfaces.map(|surface| &surfaces.all[surface]);
        let curves = intersect(a, b, tolerance).curves.len();
        let [a, b] = contact.sites.map(|site| sites.all[site].bounds);
        sites.overlapping(&a.common(&b), |_| count += curves);
    }
    count as f64 * stride as f64
}

/// Makes one track of those that coincide.
fn merge(tracks: Vec<Track>, size: f64, tolerance: Tolerance) -> Vec<Track> {
    let keys = tracks.iter().map(|track| track.curve.key(size));
    let same = |a: usize, b: usize| tracks[a].curve.coincides(&tracks[b].curve, tolerance);
    let (groups, firsts) = cluster(keys, 4.0 * tolerance.weld(), same);
    if firsts.len() == tracks.len() {
        return tracks;
    }
    let mut merged: Vec<Track> = Vec::with_capacity(firsts.len());
    for (track, group) in tracks.into_iter().zip(groups) {
        let Some(first) = merged.get_mut(group as usize) else {
            merged.push(track);
            continue;
        };
        for surface in track.through {
            if !first.through.contains(&surface) {
                first.through.push(surface);
            }
        }
        first.crossing.extend(track.crossing);
        first.contacts.extend(track.contacts);
        let nodes = track.nodes.iter().filter_map(|&t| first.curve.parameter(track.curve.point(t)));
        first.nodes.extend(nodes);
    }
    merged
}

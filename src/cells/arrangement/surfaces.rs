//! The distinct surfaces among the carriers, and the chains that lie on them.

use smallvec::SmallVec;

use super::chains::SweptChain;
use crate::arena::{Arena, id};
use crate::cells::cluster::cluster;
use crate::cells::prepared::{
    Containment, PreparedScene, ProfileSlot, SetFormula, SetStep, Slot, containments,
};
use crate::math::tolerance::Tolerance;
use crate::math::vector::Vector;
use crate::surface::{Curve, RootFinder, Surface};

id!(SurfaceId);

/// A ball here stands for a carrier that is too thin to have an inside: all is outside it.
const NOWHERE: Vector = Vector::new(1e100, 0.0, 0.0);

#[derive(Debug)]
pub(in crate::cells) struct Surfaces {
    pub(crate) all: Arena<SurfaceId, Surface>,
    /// The surface of each carrier, and whether its inside is the carrier's outside.
    pub(crate) of: Arena<Slot, (SurfaceId, bool)>,
    pub(crate) chains: Arena<ProfileSlot, SweptChain>,
}

impl Surfaces {
    pub(crate) fn new(prepared: &PreparedScene, tolerance: Tolerance) -> Self {
        let carriers = prepared.carriers.as_slice();
        let keys = carriers.iter().map(|carrier| carrier.key(prepared.size));
        let same = |a: usize, b: usize| carriers[a].coincides(&carriers[b], tolerance);
        let (groups, firsts) = cluster(keys, 3.0 * tolerance.weld(), same);
        let surface = |&first: &u32| match carriers[first as usize] {
            thin if thin.least_radius() <= tolerance.length => Surface::sphere(NOWHERE, 1.0),
            carrier => carrier.snapped(tolerance.length),
        };
        let all: Arena<_, _> = firsts.iter().map(surface).collect();
        let of = groups.into_iter().map(SurfaceId).zip(carriers);
        let of = of.map(|(id, carrier)| (id, carrier.opposes(&all[id]))).collect();
        let mut surfaces = Self { of, all, chains: Arena::default() };
        let has_vanished = |slot: Slot| surfaces.has_vanished(surfaces.of[slot].0);
        let chain = |profile| SweptChain::new(profile, tolerance, has_vanished);
        surfaces.chains = prepared.profiles.as_slice().iter().map(chain).collect();
        surfaces
    }

    pub(crate) fn has_vanished(&self, surface: SurfaceId) -> bool {
        self.all[surface].origin == NOWHERE
    }

    pub(crate) fn root_finder<'a>(
        &'a self,
        curve: &'a Curve,
        through: &[SurfaceId],
        tolerance: Tolerance,
    ) -> RootFinder<'a> {
        RootFinder::new(curve, through.iter().map(|&surface| &self.all[surface]), tolerance)
    }

    /// Where a point is, for a construct.
    #[inline]
    pub(crate) fn containment(
        &self,
        formula: &SetFormula,
        at: Vector,
        tolerance: f64,
    ) -> Containment {
        let profile =
            |it: ProfileSlot, relation| self.chains[it].containment(relation, at, tolerance);
        formula.containment(|slot| self.distance(slot, at), profile, tolerance)
    }

    /// Where a point is, for each step of a construct.
    pub(crate) fn containments(
        &self,
        steps: &[SetStep],
        at: Vector,
        tolerance: f64,
    ) -> SmallVec<[Containment; 32]> {
        let profile =
            |it: ProfileSlot, relation| self.chains[it].containment(relation, at, tolerance);
        containments(steps, |slot| self.distance(slot, at), profile, tolerance)
    }

    /// How far outside a carrier a point is.
    #[inline]
    pub(crate) fn distance(&self, slot: Slot, point: Vector) -> f64 {
        let (surface, opposed) = self.of[slot];
        let distance = self.all[surface].distance(point);
        if opposed { -distance } else { distance }
    }
}

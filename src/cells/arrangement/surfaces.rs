//! The distinct surfaces among the carriers.

use crate::arena::{Arena, id};
use crate::cells::geometry::{Curve, Cutter, Form, Precision, Surface, Vector, cluster};
use crate::cells::plan::{Plan, Slot};

id!(SurfaceId);

#[derive(Debug)]
pub(in crate::cells) struct Surfaces {
    pub(crate) all: Arena<SurfaceId, Surface>,
    /// The surface of each carrier, and whether its inside is the carrier's outside.
    pub(crate) of: Arena<Slot, (SurfaceId, bool)>,
}

impl Surfaces {
    pub(crate) fn new(plan: &Plan, precision: Precision) -> Self {
        let carriers = plan.carriers.as_slice();
        let keys = carriers.iter().map(|carrier| carrier.key(plan.size));
        let same = |a: usize, b: usize| carriers[a].coincides(&carriers[b], precision);
        let (groups, firsts) = cluster(keys, 3.0 * precision.weld(), same);
        let surface = |&first: &u32| match carriers[first as usize] {
            thin if thin.form != Form::Plane && thin.radius <= precision.length => {
                Surface::VANISHED
            }
            carrier => carrier,
        };
        let all: Arena<_, _> = firsts.iter().map(surface).collect();
        let of = groups.into_iter().map(SurfaceId).zip(carriers);
        Self { of: of.map(|(id, carrier)| (id, carrier.opposes(&all[id]))).collect(), all }
    }

    pub(crate) fn cutter<'a>(
        &'a self,
        curve: &'a Curve,
        through: &[SurfaceId],
        precision: Precision,
    ) -> Cutter<'a> {
        Cutter::new(curve, through.iter().map(|&surface| &self.all[surface]), precision)
    }

    /// How far outside a carrier a point is.
    #[inline]
    pub(crate) fn distance(&self, slot: Slot, point: Vector) -> f64 {
        let (surface, opposed) = self.of[slot];
        let distance = self.all[surface].distance(point);
        if opposed { -distance } else { distance }
    }
}

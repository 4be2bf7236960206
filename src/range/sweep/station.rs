//! What a sweep knows at one value: every root of every block, and how near each is to a change.

use rustc_hash::FxHashMap;

use super::trend::weights;
use crate::geometry::{Muster, Peril, Roster};
use crate::range::tape::{Sounding, keyed};

/// Two roots are as one, and a root is as good as infinite, at this share of their size.
const FLOOR: f64 = 1e-7;

/// A quantity says little once it is no more than this many times its error.
const FAINT: f64 = 1e3;

/// What a gauge measures.
#[derive(Clone, Copy, Debug)]
pub(super) enum Watch {
    /// A margin of the roster in this place.
    Roots(usize, Peril, [usize; 2]),
    /// A sounding, with its tag.
    Sounding(Option<u64>),
}

/// A positive quantity, at whose zeros the figures may change. NaN if it is not followed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gauge {
    pub(super) watch: Watch,
    pub(super) value: f64,
    pub(super) error: f64,
}

impl Gauge {
    pub(super) fn is_faint(self) -> bool {
        let is_root = matches!(self.watch, Watch::Roots(_, Peril::Meeting | Peril::Escape, _));
        self.value < FAINT * self.error || is_root && self.value < FLOOR
    }
}

#[derive(Clone)]
pub(super) struct Station {
    pub(super) at: f64,
    pub(super) muster: Muster,
    /// The same ones in the same order at every station.
    pub(super) gauges: Vec<Gauge>,
}

impl Station {
    /// `None` if a sounding shows that something has happened since those at `home`.
    pub(super) fn new(
        at: f64,
        muster: Muster,
        home: &[Sounding],
        soundings: &[Sounding],
    ) -> Option<Self> {
        let (here, mut gauges): (FxHashMap<_, _>, _) = (keyed(soundings).collect(), Vec::new());
        for (key, home) in keyed(home) {
            let Sounding { tag, value, error } =
                *here.get(&key).filter(|it| !home.differs(**it))?;
            // A determinant is zero where the block is not square, or within tolerance of singular.
            let value = if tag.is_none() && value == 0.0 { f64::NAN } else { value.abs() };
            gauges.push(Gauge { watch: Watch::Sounding(tag), value, error });
        }
        for (place, roster) in muster.rosters.iter().enumerate() {
            gauges.extend(roster.iter().flat_map(Roster::margins).map(|margin| Gauge {
                watch: Watch::Roots(place, margin.peril, margin.roots),
                value: margin.value,
                error: margin.error,
            }));
        }
        Some(Self { at, muster, gauges })
    }

    pub(super) fn roster(&self, place: usize) -> &Roster {
        self.muster.rosters[place].as_ref().expect("a margin comes from a roster")
    }
}

/// The last station's muster, with its roots where a curve through the stations has them at `at`.
pub(super) fn predicted(stations: &[Station], at: f64) -> Muster {
    let places: Vec<f64> = stations.iter().map(|station| station.at).collect();
    let (weights, mut muster) = (weights(&places, at), stations[stations.len() - 1].muster.clone());
    for (place, roster) in muster.rosters.iter_mut().enumerate() {
        if let Some(roster) = roster {
            roster.predict(weights.iter().zip(stations).map(|(&w, it)| (w, it.roster(place))));
        }
    }
    muster
}

/// The stations of a finished sweep, in rising order.
pub(in crate::range) struct Route(pub(super) Vec<Station>);

impl Route {
    /// A muster that leads to the sweep's figures at a value.
    pub(in crate::range) fn muster(&self, at: f64) -> Muster {
        let next = self.0.partition_point(|station| station.at < at);
        let last = (next + 1).max(3).min(self.0.len());
        let mut muster = predicted(&self.0[last.saturating_sub(3)..last], at);
        muster.rosters.iter_mut().flatten().for_each(Roster::unleash);
        muster
    }
}

//! One point of a continuation: every root of every block, and the test functions that say how near
//! each is to a change.

use rustc_hash::FxHashMap;

use super::extrapolate::weights;
use crate::range::trace::{IteratedSample, keyed};
use crate::solver::{RootCache, RootDegeneracy, RootSet};

/// Two roots count as one, and a root counts as infinite, at this share of their size.
const FLOOR: f64 = 1e-7;

/// A test function says little once it is no more than this many times its error.
const NEGLIGIBLE: f64 = 1e3;

/// What a test function measures.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Monitored {
    /// How far two roots, or one named twice, of the block with this index are from a degeneracy.
    Roots(usize, RootDegeneracy, [usize; 2]),
    /// The size of a quantity that the solver watches, with its tag.
    Sample(Option<u64>),
}

/// The value of a positive quantity at whose zeros the figures may change. NaN if it is not
/// followed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TestFunction {
    pub(crate) monitors: Monitored,
    pub(crate) value: f64,
    pub(crate) error: f64,
}

impl TestFunction {
    pub(crate) fn is_negligible(self) -> bool {
        let is_root = matches!(
            self.monitors,
            Monitored::Roots(_, RootDegeneracy::Collision | RootDegeneracy::Infinite, _)
        );
        self.value < NEGLIGIBLE * self.error || is_root && self.value < FLOOR
    }
}

/// The roots and test functions at one value of the parameter.
#[derive(Clone)]
pub(crate) struct PathPoint {
    pub(crate) at: f64,
    pub(crate) cache: RootCache,
    /// The same ones in the same order at every point of a path.
    pub(crate) tests: Vec<TestFunction>,
}

impl PathPoint {
    /// `None` if a sample shows that something has happened between the probe and here.
    pub(crate) fn new(
        at: f64,
        cache: RootCache,
        at_probe: &[IteratedSample],
        samples: &[IteratedSample],
    ) -> Option<Self> {
        let (here, mut tests): (FxHashMap<_, _>, _) = (keyed(samples).collect(), Vec::new());
        for (key, at_probe) in keyed(at_probe) {
            let IteratedSample { tag, value, error } =
                *here.get(&key).filter(|it| !at_probe.differs(**it))?;
            // A determinant is zero where the block is not square, or within tolerance of singular.
            let value = if tag.is_none() && value == 0.0 { f64::NAN } else { value.abs() };
            tests.push(TestFunction { monitors: Monitored::Sample(tag), value, error });
        }
        for (place, root_set) in cache.root_sets.iter().enumerate() {
            tests.extend(root_set.iter().flat_map(RootSet::margins).map(|margin| TestFunction {
                monitors: Monitored::Roots(place, margin.degeneracy, margin.roots),
                value: margin.value,
                error: margin.error,
            }));
        }
        Some(Self { at, cache, tests })
    }

    pub(crate) fn root_set(&self, place: usize) -> &RootSet {
        self.cache.root_sets[place]
            .as_ref()
            .expect("a test function of roots comes from a root set")
    }
}

/// The predictor: the last point's root cache, with each root where a polynomial through the points
/// has it at `at`.
pub(crate) fn predicted(points: &[PathPoint], at: f64) -> RootCache {
    let places: Vec<f64> = points.iter().map(|point| point.at).collect();
    let (weights, mut cache) = (weights(&places, at), points[points.len() - 1].cache.clone());
    for (place, root_set) in cache.root_sets.iter_mut().enumerate() {
        if let Some(root_set) = root_set {
            root_set.predict(weights.iter().zip(points).map(|(&w, it)| (w, it.root_set(place))));
        }
    }
    cache
}

/// The points of a finished continuation, in rising order.
pub(crate) struct RootPath(pub(crate) Vec<PathPoint>);

impl RootPath {
    /// A root cache from which a trace at this value finds the continuation's figures.
    pub(crate) fn cache(&self, at: f64) -> RootCache {
        let next = self.0.partition_point(|point| point.at < at);
        let last = (next + 1).max(3).min(self.0.len());
        let mut cache = predicted(&self.0[last.saturating_sub(3)..last], at);
        cache.root_sets.iter_mut().flatten().for_each(RootSet::trust_prediction);
        cache
    }
}

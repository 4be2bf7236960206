//! A continuation in one direction from the probe: the points passed so far, and the decision of
//! where it ends.
//!
//! It ends at the first zero of a test function. A test function that falls to its own rounding
//! error without a zero in sight is dropped if only roots that do not count depend on it; otherwise
//! the path gives up.

use super::extrapolate::{EXTRAPOLATION_REACH, Trend};
use super::step::{Monitored, PathPoint, TestFunction};
use crate::range::uncertainty;
use crate::range::zeros::{Endpoint, OutwardSearch, ValueScale, Zero};
use crate::solver::{Degeneracy, RootDegeneracy, RootSet};

/// This near a degenerate value, relative to the size of the values in use, the solver may already
/// decide otherwise.
const NEAR_DEGENERATE: f64 = 1e-6;

/// What holds of a root this far out, on the same scale, is taken to hold beyond.
const HORIZON: f64 = 1e5;

/// A block's root set is trusted until the block has become this many times smaller.
const SHRINKAGE: f64 = 16.0;

/// A root is on its way to infinity once its block's size is this share of its own.
const ESCAPING: f64 = 0.1;

/// Roots that are far from real are dropped once a test function of them is below this, and heading
/// for zero.
const SLIGHT: f64 = 1e-3;

/// The part of a path on one side of the probe.
pub(super) struct HalfPath {
    pub(super) search: OutwardSearch,
    /// In the order in which they were passed, from the probe on.
    pub(super) points: Vec<PathPoint>,
    /// For each test function, whether it is no longer watched.
    is_ignored: Vec<bool>,
    /// The first zero ahead, as well as it has been placed so far.
    next: Option<Endpoint>,
}

/// Why a path ends short of its limit: at an endpoint, or for a reason that leaves the rest unsure.
pub(super) enum PathEnd {
    At(Endpoint),
    GaveUp(&'static str),
}

impl HalfPath {
    pub(super) fn new(first: PathPoint, limit: Endpoint, scale: ValueScale) -> Self {
        // The probe is a generic value, so what is zero there is zero throughout.
        let is_zero_throughout = |it: &TestFunction| match it.monitors {
            Monitored::Roots(_, RootDegeneracy::Sign, _) => it.value < 1e-10 || it.is_negligible(),
            Monitored::Roots(..) => false,
            Monitored::Sample(_) => it.is_negligible(),
        };
        Self {
            search: OutwardSearch::new(first.at, limit, scale),
            is_ignored: first.tests.iter().map(is_zero_throughout).collect(),
            points: vec![first],
            next: None,
        }
    }

    fn here(&self) -> &PathPoint {
        &self.points[self.points.len() - 1]
    }

    /// The size of the values in use here.
    pub(super) fn typical(&self) -> f64 {
        self.search.from.abs().max(self.search.scale.typical)
    }

    /// The distance to the limit or the horizon, with its sign.
    pub(super) fn left(&self) -> f64 {
        let reach = self.search.scale.horizon;
        self.search.limit.zero.at.clamp(-reach, reach) - self.search.from
    }

    /// The trend of each test function that is watched, with its index.
    pub(super) fn trends(&self) -> impl Iterator<Item = (usize, Trend)> {
        let is_watched =
            |&test: &usize| !self.is_ignored[test] && self.here().tests[test].value > 0.0;
        let watched = (0..self.is_ignored.len()).filter(is_watched);
        watched.map(|test| (test, Trend::new(self.values(test))))
    }

    /// The parameter and a test function's value at each point, the latest first.
    fn values(&self, test: usize) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.points.iter().rev().map(move |it| (it.at, it.tests[test].value))
    }

    /// Whether a test function is of roots too far from real for its zero to matter.
    fn is_remote(&self, test: usize) -> bool {
        matches!(self.here().tests[test].monitors, Monitored::Roots(place, _, roots)
            if roots.iter().all(|&root| self.here().root_set(place).is_remote(root)))
    }

    /// Whether a test function says that a root is turning singular, when that is only because the
    /// root is leaving for infinity. The test of its distance places that value more exactly.
    fn is_due_to_escape(&self, test: usize) -> bool {
        let tests = &self.here().tests;
        let Monitored::Roots(place, RootDegeneracy::Singular, roots) = tests[test].monitors else {
            return false;
        };
        self.trends().any(|(other, trend)| {
            matches!(tests[other].monitors, Monitored::Roots(at, RootDegeneracy::Infinite, of) if (at, of) == (place, roots))
                && tests[other].value < ESCAPING
                && trend.zero(tests[other].error).is_some()
        })
    }

    /// Stops watching a test function, and says whether it could. If the function is of roots, they
    /// are dropped, which cannot be done to roots that count.
    fn release(&mut self, test: usize) -> bool {
        let last = self.points.len() - 1;
        let here = &mut self.points[last];
        let Monitored::Roots(place, RootDegeneracy::Collision | RootDegeneracy::Infinite, roots) =
            here.tests[test].monitors
        else {
            self.is_ignored[test] = true;
            return true;
        };
        let Some(root_set) = &mut here.cache.root_sets[place] else { return false };
        let dropped: Vec<usize> =
            roots.into_iter().filter(|&root| root_set.drop_spare(root)).collect();
        for (test, is_ignored) in here.tests.iter().zip(&mut self.is_ignored) {
            *is_ignored |= matches!(test.monitors, Monitored::Roots(other, _, roots)
                if other == place && roots.iter().any(|root| dropped.contains(root)));
        }
        !dropped.is_empty()
    }

    /// The first zero that the test functions are heading for, with what happens there.
    fn first_zero(&self) -> Option<Endpoint> {
        let (here, scale) = (self.here(), self.search.scale);
        let near = 100.0 * EXTRAPOLATION_REACH * self.typical();
        let nearing =
            self.trends().filter(|(test, it)| it.reach() < near && !self.is_remote(*test));
        let zeros: Vec<(Monitored, Zero)> = nearing
            .filter_map(|(test, _)| {
                let trend = Trend::spread(self.values(test));
                Some((here.tests[test].monitors, trend.zero(here.tests[test].error)?))
            })
            .collect();
        let farthest = |zero: &Zero| (zero.at - here.at).abs() + zero.error;
        let first =
            zeros.iter().map(|it| it.1).min_by(|a, b| farthest(a).total_cmp(&farthest(b)))?;
        let (mut endpoint, mut is_other_event, mut turns_real) =
            (Endpoint::untagged(first), false, false);
        for &(monitors, zero) in zeros.iter().filter(|it| agree(it.1, first, scale)) {
            endpoint.zero = endpoint.zero.sharper(zero);
            match monitors {
                Monitored::Sample(tag) => endpoint.tag = endpoint.tag.or(tag),
                Monitored::Roots(place, degeneracy, roots) => {
                    let is_valid = roots.iter().any(|&root| here.root_set(place).is_valid(root));
                    *(if matches!(degeneracy, RootDegeneracy::Collision | RootDegeneracy::Singular)
                    {
                        &mut endpoint.fold
                    } else {
                        &mut is_other_event
                    }) |= is_valid;
                    turns_real |= degeneracy == RootDegeneracy::Collision && roots[0] == roots[1];
                }
            }
        }
        // Whether roots that turn real are valid at that very value is decided from the other side.
        let tag = endpoint.tag.or(turns_real.then(|| Degeneracy::Fold.bare()));
        Some(Endpoint {
            zero: endpoint.zero,
            tag,
            fold: endpoint.fold && !is_other_event && endpoint.tag.is_none(),
        })
    }

    /// After a step: ends the path if a zero ahead is placed as well as it can be, and deals with
    /// the test functions that are fading into their errors.
    pub(super) fn look_ahead(&mut self) -> Option<PathEnd> {
        let (scale, at) = (self.search.scale, self.search.from);
        let (known, fresh) =
            (self.next.filter(|it| (it.zero.at - at) * self.left() > 0.0), self.first_zero());
        let is_stale = known.zip(fresh).is_none_or(|(known, fresh)| {
            fresh.zero.error < known.zero.error || !agree(known.zero, fresh.zero, scale)
        });
        self.next = if is_stale { fresh.or(known) } else { known };
        let close = self.next.filter(|endpoint| {
            (endpoint.zero.at - at).abs() <= EXTRAPOLATION_REACH * self.typical()
        });
        let enough = if is_stale && fresh.is_some() {
            scale.precision(at)
        } else {
            0.2 * scale.resolution(at)
        };
        if let Some(endpoint) = close.filter(|endpoint| endpoint.zero.error <= enough) {
            return Some(PathEnd::At(endpoint));
        }
        while let Some((test, trend)) = self.fading() {
            let is_tail = trend.is_tail() && at.abs() > 2.0 * scale.typical;
            let is_ending = trend.zero(self.here().tests[test].error).is_some_and(|zero| {
                agree(zero, self.search.limit.zero, scale) || self.search.beyond(zero.at).is_none()
            });
            if self.is_remote(test) {
                self.release(test);
                if !is_tail {
                    self.end_past(test, trend.reach());
                }
            } else if self.is_due_to_escape(test) {
                (self.is_ignored[test], self.next) = (true, None);
            } else if let Some(endpoint) = close {
                return Some(PathEnd::At(endpoint));
            } else if is_tail && !is_ending {
                if scale.neighbourhood().contains(at) || !self.release(test) {
                    return Some(self.far_out());
                }
            } else if !(is_ending && self.release(test)) {
                return Some(
                    self.next.map_or(PathEnd::GaveUp(uncertainty::UNRESOLVED), PathEnd::At),
                );
            }
        }
        None
    }

    /// Ends the path where a block has become much smaller than it was when its roots were found,
    /// so that they are found afresh. The homotopy may have taken a root of the smaller block's
    /// proportions for infinite. A block that is shrinking to nothing at the limit is followed on.
    pub(super) fn end_if_shrunk(&self) -> Option<PathEnd> {
        let (here, limit) = (self.here(), self.search.limit.zero);
        let has_shrunk = |place: usize| {
            let sizes = self.points.iter().rev().map(|it| (it.at, it.root_set(place).size()));
            SHRINKAGE * here.root_set(place).size() < self.points[0].root_set(place).size()
                && !Trend::new(sizes)
                    .zero(0.0)
                    .is_some_and(|it| agree(it, limit, self.search.scale))
        };
        let mut listed =
            (0..here.cache.root_sets.len()).filter(|&it| here.cache.root_sets[it].is_some());
        let is_far = self.left().abs() > EXTRAPOLATION_REACH * self.typical();
        (is_far && listed.any(has_shrunk))
            .then(|| PathEnd::At(Endpoint::untagged(Zero::exact(here.at))))
    }

    /// A test function that can be followed no further, or need not be. One of a root that is far
    /// from real comes first, since that root's error blurs its distance from all others.
    fn fading(&self) -> Option<(usize, Trend)> {
        let is_fading = |(index, trend): &(usize, Trend)| {
            let test = self.here().tests[*index];
            let will_vanish = || self.is_remote(*index) && trend.zero(test.error).is_some();
            test.is_negligible() && trend.is_falling() || test.value < SLIGHT && will_vanish()
        };
        self.trends().filter(is_fading).min_by_key(|(test, _)| !self.is_remote(*test))
    }

    /// Brings the limit to a little past the zero of a test function of roots that are far from
    /// real, so that the next segment finds those roots afresh. They stay far from real for about
    /// as long past that zero as they took to come this near it.
    fn end_past(&mut self, test: usize, reach: f64) {
        let here = self.here();
        let is_clear = |it: &&PathPoint| it.tests[test].value > 100.0 * here.tests[test].value;
        let back = self.points.iter().rev().find(is_clear).unwrap_or(&self.points[0]);
        let way = f64::max((here.at - back.at).abs(), 64.0 * reach).min(0.01 * self.typical());
        if 2.0 * way < self.left().abs() {
            self.search.limit =
                Endpoint::untagged(Zero::exact(here.at + way.copysign(self.left())));
        }
    }

    /// How the path ends where roots that count can be followed no farther from the origin.
    fn far_out(&self) -> PathEnd {
        let may_vanish = |(test, trend): (usize, Trend)| {
            matches!(self.here().tests[test].monitors, Monitored::Sample(Some(_)))
                && trend.reach().is_finite()
                && (!trend.is_tail() || trend.zero(0.0).is_some())
        };
        let is_clear = self.search.from.abs() > HORIZON * self.search.scale.typical
            && !self.trends().any(may_vanish);
        if is_clear {
            PathEnd::At(self.search.limit)
        } else {
            PathEnd::GaveUp(uncertainty::TOO_FAR)
        }
    }

    /// How the path ends when no step can be taken: something jumps, or is within tolerance of its
    /// zero, or precision has run out far from the values in use.
    pub(super) fn stall(&self) -> Option<PathEnd> {
        let (at, scale) = (self.search.from, self.search.scale);
        let close = self.next.filter(|endpoint| {
            (endpoint.zero.at - at).abs() <= EXTRAPOLATION_REACH * self.typical()
        });
        if close.is_none() && at.abs() > scale.trusted(self.points[0].at) {
            let has_no_roots = !self
                .here()
                .cache
                .root_sets
                .iter()
                .any(|it| it.as_ref().is_none_or(RootSet::has_roots));
            return (!has_no_roots).then(|| self.far_out());
        }
        let jump = Endpoint::untagged(Zero { at, error: 4.0 * scale.precision(at) });
        close
            .or((self.left().abs() > NEAR_DEGENERATE * self.typical()).then_some(jump))
            .map(PathEnd::At)
    }

    /// Brings the limit to an endpoint, unless it is there already.
    pub(super) fn stop(&mut self, endpoint: Endpoint) {
        if agree(endpoint.zero, self.search.limit.zero, self.search.scale) {
            let limit = &mut self.search.limit;
            limit.fold |= endpoint.fold && limit.tag.is_none();
            limit.tag = limit.tag.or(endpoint.tag);
        } else if self.search.beyond(endpoint.zero.at).is_some() {
            self.search.limit = endpoint;
        }
    }
}

/// Whether two zeros may be one. An extrapolation knows its error only roughly.
fn agree(a: Zero, b: Zero, scale: ValueScale) -> bool {
    let loose = |zero: Zero| Zero { error: 4.0 * zero.error, ..zero };
    loose(a).merges(loose(b), scale)
}

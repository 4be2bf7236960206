//! Searching in one direction from a value, panel by panel, for the first zero of anything.
//!
//! The search has a limit, which comes nearer whenever a zero is found. When it ends without giving
//! up, nothing lies between its start and its limit.

use smallvec::SmallVec;

use super::interval::{ClosedInterval, ValueScale, Zero};
use super::panel::Panel;
use crate::interrupt::{self, Interrupted};
use crate::math::bracket;
use crate::math::chebyshev::TERMS;

/// A value at which the formulas of a trace stop holding.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Endpoint {
    pub(crate) zero: Zero,
    /// The solver's tag for the quantity that vanishes, from which a reason can be made.
    pub(crate) tag: Option<u64>,
    /// Two roots of a numeric block meet and vanish here. The root still exists at `zero.at`.
    pub(crate) fold: bool,
}

impl Endpoint {
    pub(crate) fn untagged(zero: Zero) -> Self {
        Self { zero, tag: None, fold: false }
    }

    pub(crate) fn tagged(zero: Zero, tag: Option<u64>) -> Self {
        Self { zero, tag, fold: false }
    }
}

/// The state of a search in one direction.
pub(crate) struct OutwardSearch {
    /// No zero lies between the start and here.
    pub(crate) from: f64,
    /// The last value short of `from` at which the functions were sampled.
    pub(crate) sampled: f64,
    pub(crate) limit: Endpoint,
    pub(crate) scale: ValueScale,
    rising: bool,
}

/// What came of examining one panel.
pub(crate) enum PanelOutcome {
    Clear,
    Split(SmallVec<[Panel; 3]>),
    /// The limit has come nearer.
    Stopped,
    /// Nothing can be learnt from here on, so the rest is left unexamined.
    GaveUp,
}

impl OutwardSearch {
    pub(crate) fn new(from: f64, limit: Endpoint, scale: ValueScale) -> Self {
        Self { from, sampled: from, limit, scale, rising: limit.zero.at > from }
    }

    /// The values that are still to be examined.
    pub(crate) fn ahead(&self) -> ClosedInterval {
        ClosedInterval::between(self.from, self.limit.zero.at)
    }

    /// The values from `at` to the limit, unless `at` is past the limit.
    pub(crate) fn beyond(&self, at: f64) -> Option<ClosedInterval> {
        let limit = self.limit.zero.at;
        (if self.rising { at < limit } else { at > limit })
            .then(|| ClosedInterval::between(at, limit))
    }

    /// The indices of a panel's nodes, in the order in which the search passes them.
    pub(crate) fn lanes(&self) -> [usize; TERMS] {
        std::array::from_fn(|lane| if self.rising { lane } else { TERMS - 1 - lane })
    }

    /// Brings the limit to an `endpoint` that is known exactly, if that lies ahead, and says
    /// whether the limit has moved.
    pub(crate) fn stop_at(&mut self, endpoint: Endpoint) -> bool {
        if endpoint.zero.merges(self.limit.zero, self.scale) {
            let zero =
                if endpoint.fold { endpoint.zero } else { self.limit.zero.sharper(endpoint.zero) };
            let (tag, fold) = (self.limit.tag.or(endpoint.tag), self.limit.fold || endpoint.fold);
            self.limit = Endpoint { zero, tag, fold };
            return false;
        }
        // A zero may lie between the last node of a panel and that panel's own end.
        let on_the_way = ClosedInterval::between(self.sampled, self.limit.zero.at)
            .contains(endpoint.zero.at)
            || endpoint.zero.merges(Zero::exact(self.from), self.scale);
        if on_the_way {
            let at = endpoint.zero.at;
            self.from = if self.rising { self.from.min(at) } else { self.from.max(at) };
            self.limit = endpoint;
        }
        on_the_way
    }

    /// As [`stop_at`](Self::stop_at), for endpoints that were found from samples. One just short of
    /// a degenerate limit is an effect of that degeneracy, and is ignored.
    pub(crate) fn stopping(
        &mut self,
        endpoints: impl IntoIterator<Item = Endpoint>,
    ) -> PanelOutcome {
        let mut stopped = false;
        for endpoint in endpoints {
            if endpoint.zero.merges(self.limit.zero, self.scale)
                || !self.is_at_limit(endpoint.zero.at)
            {
                stopped |= self.stop_at(endpoint);
            }
        }
        if stopped { PanelOutcome::Stopped } else { PanelOutcome::Clear }
    }

    fn is_at_limit(&self, at: f64) -> bool {
        (at - self.limit.zero.at).abs() <= self.scale.tolerance(at)
    }

    /// The panels from here to the limit or to ±`reach`, the nearest last.
    pub(crate) fn panels(&self, reach: f64) -> Vec<Panel> {
        let end = self.limit.zero.at.clamp(-reach, reach);
        let ahead = if self.rising { end - self.from } else { self.from - end };
        if ahead <= self.scale.resolution(end) {
            return Vec::new();
        }
        let interval = ClosedInterval::between(self.from, end);
        let mut panels = Panel::covering(interval, [!self.rising, self.rising], &[], self.scale);
        if self.rising {
            panels.reverse();
        }
        panels
    }

    /// Examines panels up to the limit or to ±`reach`, but no more than `most`. Gives the interval
    /// that was left unexamined, if any.
    pub(crate) fn run(
        &mut self,
        reach: f64,
        most: usize,
        examine: &mut dyn FnMut(&mut Self, Panel) -> Result<PanelOutcome, Interrupted>,
    ) -> Result<Option<ClosedInterval>, Interrupted> {
        let mut panels = self.panels(reach);
        for _ in 0..most {
            interrupt::check()?;
            let Some(panel) = panels.pop() else { return Ok(None) };
            if self.is_at_limit(self.from)
                || self.limit.zero.merges(Zero::exact(self.from), self.scale)
            {
                return Ok(None);
            }
            match examine(self, panel)? {
                PanelOutcome::Clear => {
                    self.sampled = panel.nodes()[self.lanes()[TERMS - 1]];
                    self.from = if self.rising { panel.interval.hi } else { panel.interval.lo };
                }
                PanelOutcome::Split(parts) if self.rising => panels.extend(parts.into_iter().rev()),
                PanelOutcome::Split(parts) => panels.extend(parts),
                PanelOutcome::Stopped => panels = self.panels(reach),
                PanelOutcome::GaveUp => break,
            }
        }
        Ok(Some(self.ahead()))
    }

    /// Splits a panel on which a function is not smooth, or stops at one too narrow to split.
    pub(crate) fn close_in(&mut self, panel: Panel) -> PanelOutcome {
        if panel.is_least(self.scale) {
            self.stopping([Endpoint::untagged(Zero {
                at: panel.at(0.0),
                error: panel.interval.width(),
            })])
        } else {
            PanelOutcome::Split(panel.halves())
        }
    }

    /// Narrows `ends`, of which `is_past` holds of the second only, to the precision of a zero.
    pub(crate) fn bisect(
        &self,
        ends: [f64; 2],
        is_past: impl FnMut(f64) -> Result<bool, Interrupted>,
    ) -> Result<[f64; 2], Interrupted> {
        bracket::bisect(ends, |at| 0.1 * self.scale.precision(at), is_past)
    }
}

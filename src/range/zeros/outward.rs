//! Going outwards from a value, panel by panel, until something stops the way.

use smallvec::SmallVec;

use super::interval::{ClosedInterval, ValueScale, Zero};
use super::panel::Panel;
use crate::interrupt::{self, Interrupted};
use crate::math::chebyshev::TERMS;

/// Where a trace stops holding.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Endpoint {
    pub(crate) zero: Zero,
    /// The solver's name for the quantity that vanishes.
    pub(crate) tag: Option<u64>,
    /// The branch of a numeric block turns back here. It still has its root at `zero.at`.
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

pub(crate) struct OutwardSearch {
    /// All is clear up to here.
    pub(crate) from: f64,
    /// The last value before that which was looked at.
    pub(crate) sampled: f64,
    pub(crate) limit: Endpoint,
    pub(crate) scale: ValueScale,
    rising: bool,
}

/// What came of one panel.
pub(crate) enum PanelOutcome {
    Clear,
    Split(SmallVec<[Panel; 3]>),
    /// The limit has come nearer.
    Stopped,
    /// Nothing can be learnt from here on.
    GaveUp,
}

impl OutwardSearch {
    pub(crate) fn new(from: f64, limit: Endpoint, scale: ValueScale) -> Self {
        Self { from, sampled: from, limit, scale, rising: limit.zero.at > from }
    }

    /// What is still to be looked at.
    pub(crate) fn ahead(&self) -> ClosedInterval {
        ClosedInterval::between(self.from, self.limit.zero.at)
    }

    /// What lies ahead of a value, if that is on the way.
    pub(crate) fn beyond(&self, at: f64) -> Option<ClosedInterval> {
        let limit = self.limit.zero.at;
        (if self.rising { at < limit } else { at > limit })
            .then(|| ClosedInterval::between(at, limit))
    }

    /// The nodes of a panel, by their places, in the order in which they are passed.
    pub(crate) fn lanes(&self) -> [usize; TERMS] {
        std::array::from_fn(|lane| if self.rising { lane } else { TERMS - 1 - lane })
    }

    /// Brings the limit to an `endpoint` that is known exactly, if it lies on the way.
    pub(crate) fn stop_at(&mut self, endpoint: Endpoint) -> bool {
        if endpoint.zero.merges(self.limit.zero, self.scale) {
            let zero =
                if endpoint.fold { endpoint.zero } else { self.limit.zero.sharper(endpoint.zero) };
            let (tag, fold) = (self.limit.tag.or(endpoint.tag), self.limit.fold || endpoint.fold);
            self.limit = Endpoint { zero, tag, fold };
            return false;
        }
        // An edge may lie between the last node of a panel and that panel's own end.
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

    /// The same for edges that were read from samples. Just short of a degenerate limit, the
    /// samples show the degeneracy's own effects.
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

    /// Goes to the limit or to ±`reach`, in at most `most` panels. Gives what was left unseen.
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

    /// Narrows `ends`, of which `is_past` holds of the second only, until they are as one.
    pub(crate) fn bisect(
        &self,
        mut ends: [f64; 2],
        mut is_past: impl FnMut(f64) -> Result<bool, Interrupted>,
    ) -> Result<[f64; 2], Interrupted> {
        while (ends[1] - ends[0]).abs() > 0.1 * self.scale.precision(ends[0]) {
            let middle = 0.5 * (ends[0] + ends[1]);
            ends[usize::from(is_past(middle)?)] = middle;
        }
        Ok(ends)
    }
}

//! Going outwards from a value, panel by panel, until something stops the way.

use smallvec::SmallVec;

use super::zeros::{Panel, Ruler, Window, Zero};
use crate::interrupt::{self, Interrupted};
use crate::math::chebyshev::TERMS;

/// Where a trace stops holding.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) zero: Zero,
    /// The solver's name for the quantity that vanishes.
    pub(super) tag: Option<u64>,
    /// The branch of a numeric block turns back here. It still has its root at `zero.at`.
    pub(super) fold: bool,
}

impl Edge {
    pub(super) fn plain(zero: Zero) -> Self {
        Self { zero, tag: None, fold: false }
    }

    pub(super) fn tagged(zero: Zero, tag: Option<u64>) -> Self {
        Self { zero, tag, fold: false }
    }
}

pub(super) struct March {
    /// All is clear up to here.
    pub(super) from: f64,
    /// The last value before that which was looked at.
    pub(super) sampled: f64,
    pub(super) limit: Edge,
    pub(super) ruler: Ruler,
    rising: bool,
}

/// What came of one panel.
pub(super) enum Finding {
    Clear,
    Split(SmallVec<[Panel; 3]>),
    /// The limit has come nearer.
    Stopped,
    /// Nothing can be learnt from here on.
    Blind,
}

impl March {
    pub(super) fn new(from: f64, limit: Edge, ruler: Ruler) -> Self {
        Self { from, sampled: from, limit, ruler, rising: limit.zero.at > from }
    }

    /// What is still to be looked at.
    pub(super) fn ahead(&self) -> Window {
        Window::between(self.from, self.limit.zero.at)
    }

    /// What lies ahead of a value, if that is on the way.
    pub(super) fn beyond(&self, at: f64) -> Option<Window> {
        let limit = self.limit.zero.at;
        (if self.rising { at < limit } else { at > limit }).then(|| Window::between(at, limit))
    }

    /// The nodes of a panel, by their places, in the order in which they are passed.
    pub(super) fn lanes(&self) -> [usize; TERMS] {
        std::array::from_fn(|lane| if self.rising { lane } else { TERMS - 1 - lane })
    }

    /// Brings the limit to an `edge` that is known exactly, if it lies on the way.
    pub(super) fn stop_at(&mut self, edge: Edge) -> bool {
        if edge.zero.merges(self.limit.zero, self.ruler) {
            let zero = if edge.fold { edge.zero } else { self.limit.zero.sharper(edge.zero) };
            let (tag, fold) = (self.limit.tag.or(edge.tag), self.limit.fold || edge.fold);
            self.limit = Edge { zero, tag, fold };
            return false;
        }
        // An edge may lie between the last node of a panel and that panel's own end.
        let on_the_way = Window::between(self.sampled, self.limit.zero.at).contains(edge.zero.at)
            || edge.zero.merges(Zero::exact(self.from), self.ruler);
        if on_the_way {
            let at = edge.zero.at;
            self.from = if self.rising { self.from.min(at) } else { self.from.max(at) };
            self.limit = edge;
        }
        on_the_way
    }

    /// The same for edges that were read from samples. Just short of a degenerate limit, the
    /// samples show the degeneracy's own effects.
    pub(super) fn stopping(&mut self, edges: impl IntoIterator<Item = Edge>) -> Finding {
        let mut stopped = false;
        for edge in edges {
            if edge.zero.merges(self.limit.zero, self.ruler) || !self.is_at_limit(edge.zero.at) {
                stopped |= self.stop_at(edge);
            }
        }
        if stopped { Finding::Stopped } else { Finding::Clear }
    }

    fn is_at_limit(&self, at: f64) -> bool {
        (at - self.limit.zero.at).abs() <= self.ruler.tolerance(at)
    }

    /// The panels from here to the limit or to ±`reach`, the nearest last.
    pub(super) fn panels(&self, reach: f64) -> Vec<Panel> {
        let end = self.limit.zero.at.clamp(-reach, reach);
        let ahead = if self.rising { end - self.from } else { self.from - end };
        if ahead <= self.ruler.apart(end) {
            return Vec::new();
        }
        let window = Window::between(self.from, end);
        let mut panels = Panel::cover(window, [!self.rising, self.rising], &[], self.ruler);
        if self.rising {
            panels.reverse();
        }
        panels
    }

    /// Goes to the limit or to ±`reach`, in at most `most` panels. Gives what was left unseen.
    pub(super) fn run(
        &mut self,
        reach: f64,
        most: usize,
        examine: &mut dyn FnMut(&mut Self, Panel) -> Result<Finding, Interrupted>,
    ) -> Result<Option<Window>, Interrupted> {
        let mut panels = self.panels(reach);
        for _ in 0..most {
            interrupt::check()?;
            let Some(panel) = panels.pop() else { return Ok(None) };
            if self.is_at_limit(self.from)
                || self.limit.zero.merges(Zero::exact(self.from), self.ruler)
            {
                return Ok(None);
            }
            match examine(self, panel)? {
                Finding::Clear => {
                    self.sampled = panel.nodes()[self.lanes()[TERMS - 1]];
                    self.from = if self.rising { panel.window.hi } else { panel.window.lo };
                }
                Finding::Split(parts) if self.rising => panels.extend(parts.into_iter().rev()),
                Finding::Split(parts) => panels.extend(parts),
                Finding::Stopped => panels = self.panels(reach),
                Finding::Blind => break,
            }
        }
        Ok(Some(self.ahead()))
    }

    /// Splits a panel on which a function is not smooth, or stops at one too narrow to split.
    pub(super) fn close_in(&mut self, panel: Panel) -> Finding {
        if panel.is_least(self.ruler) {
            self.stopping([Edge::plain(Zero { at: panel.at(0.0), error: panel.window.width() })])
        } else {
            Finding::Split(panel.halves())
        }
    }

    /// Narrows `ends`, of which `is_past` holds of the second only, until they are as one.
    pub(super) fn bisect(
        &self,
        mut ends: [f64; 2],
        mut is_past: impl FnMut(f64) -> Result<bool, Interrupted>,
    ) -> Result<[f64; 2], Interrupted> {
        while (ends[1] - ends[0]).abs() > 0.1 * self.ruler.sharp(ends[0]) {
            let middle = 0.5 * (ends[0] + ends[1]);
            ends[usize::from(is_past(middle)?)] = middle;
        }
        Ok(ends)
    }
}

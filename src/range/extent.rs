//! How far from the value at which it was recorded a tape holds: up to the first zero of a guard.
//!
//! A linear guard's zero is known outright. The others are read panel by panel, outwards. On each
//! panel every quotient, root and trigonometric node must be resolved relative to its own size,
//! so no spike can hide in a guard for being low and narrow.

use std::cell::LazyCell;

use smallvec::SmallVec;

use super::replay::{Iterate, Replay, Step};
use super::tape::{NodeId, Run, Tape};
use super::zeros::{Panel, Reading, Ruler, Window, Zero, read};
use crate::interrupt::{self, Interrupted};
use crate::math::BinaryOp;
use crate::math::chebyshev::{self, Samples, TERMS};

/// A march gives up after this many panels, or a twentieth as many where each needs solves.
const MOST_PANELS: usize = 3000;

/// A node is smooth on a panel if its series has converged to this part of its size.
const SMOOTH: f64 = 1e-5;

/// How far out the zeros of a comparison that the model spells out are looked for. Unlike the
/// solver's own decisions, it still means something beyond the ruler's horizon.
const FARTHEST: f64 = 1e18;

/// Where a tape stops holding.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) zero: Zero,
    /// The solver's name for the guard that vanishes.
    pub(super) tag: Option<u64>,
    /// The branch of a numeric block ends here.
    pub(super) fold: bool,
}

impl Edge {
    pub(super) fn plain(zero: Zero) -> Self {
        Self { zero, tag: None, fold: false }
    }
}

/// Where a guard comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    /// The model spells it out.
    Stated,
    /// A step of the plan decides by it.
    Step,
    /// It is the determinant of a numeric block, which has a value as far as the block's branch
    /// goes, and falls steeply before it ends.
    Branch,
    /// An operation has a kink or a pole there.
    Operation,
}

#[derive(Clone, Copy, Debug)]
struct Guard {
    node: NodeId,
    tag: Option<u64>,
    source: Source,
}

/// The guards of one run.
pub(super) struct Guards {
    /// The zero of each linear one.
    linear: Vec<(f64, Guard)>,
    /// In the order of their nodes.
    curved: Vec<Guard>,
    replay: Replay,
    /// The slots of what iteration failed to find. The tape holds only while it goes on failing.
    lost: Vec<usize>,
    /// A value at which iteration is likely to succeed.
    likely: f64,
}

impl Guards {
    pub(super) fn new(tape: &Tape, run: &Run, likely: f64, source: impl Fn(u64) -> Source) -> Self {
        let mut watched = run.guards.clone();
        watched.sort_unstable();
        watched.dedup();
        let guard = |(node, tag): (NodeId, Option<u64>)| Guard {
            node,
            tag,
            source: tag.map_or(Source::Operation, &source),
        };
        let mut all: Vec<Guard> = watched.into_iter().map(guard).collect();
        all.sort_by_key(|guard| (guard.node, guard.source));
        all.dedup_by_key(|guard| guard.node);
        let (mut linear, mut curved) = (Vec::new(), Vec::new());
        for guard in all {
            match tape.line(guard.node) {
                Some([offset, slope]) => linear.push((-offset / slope + 0.0, guard)),
                None => curved.push(guard),
            }
        }
        let lost = run.opaque.iter().filter(|found| found.1.is_nan()).map(|found| found.0);
        let replay = Replay::new(tape, curved.iter().map(|guard| guard.node).chain(lost.clone()));
        let lost = lost.map(|node| replay.slot(node)).collect();
        Self { linear, curved, replay, lost, likely }
    }

    /// The first edge on either side of `probe`, within `limits`, and the stretches that could not
    /// be examined and are taken to hold none.
    pub(super) fn edges(
        &self,
        probe: f64,
        limits: [Zero; 2],
        ruler: Ruler,
        iterate: &mut Iterate,
    ) -> Result<([Edge; 2], Vec<Window>), Interrupted> {
        let (lo, below) = self.edge(probe, Edge::plain(limits[0]), ruler, iterate)?;
        let (hi, above) = self.edge(probe, Edge::plain(limits[1]), ruler, iterate)?;
        Ok(([lo, hi], below.into_iter().chain(above).collect()))
    }

    fn edge(
        &self,
        probe: f64,
        limit: Edge,
        ruler: Ruler,
        iterate: &mut Iterate,
    ) -> Result<(Edge, Option<Window>), Interrupted> {
        let rising = limit.zero.at > probe;
        let mut march =
            March { guards: self, from: probe, sampled: probe, limit, rising, ruler, iterate };
        for &(at, guard) in &self.linear {
            if guard.source == Source::Stated || ruler.horizon().contains(at) {
                let zero = Zero { at, error: 4.0 * f64::EPSILON * at.abs() };
                march.stop_at(Edge { zero, tag: guard.tag, fold: false });
            }
        }
        let mut unsure = None;
        if !self.replay.steps.is_empty() {
            unsure = march.run(ruler.reach, false)?;
            if unsure.is_none()
                && !self.replay.iterates()
                && self.curved.iter().any(|guard| guard.source == Source::Stated)
            {
                unsure = march.run(FARTHEST, true)?;
            }
        }
        Ok((march.limit, unsure))
    }
}

struct March<'a, 'b> {
    guards: &'a Guards,
    /// The tape holds up to here.
    from: f64,
    /// The last value before that at which it was evaluated.
    sampled: f64,
    limit: Edge,
    rising: bool,
    ruler: Ruler,
    iterate: &'a mut Iterate<'b>,
}

enum Finding {
    Clear,
    Split(SmallVec<[Panel; 3]>),
    /// The limit has come nearer.
    Stopped,
}

impl March<'_, '_> {
    /// Brings the limit to `edge` if that lies on the way, and says whether it did.
    fn stop_at(&mut self, edge: Edge) -> bool {
        if edge.zero.merges(self.limit.zero, self.ruler) {
            self.limit.zero = self.limit.zero.sharper(edge.zero);
            self.limit.tag = self.limit.tag.or(edge.tag);
            return false;
        }
        let on_the_way = Window::between(self.from, self.limit.zero.at).contains(edge.zero.at)
            || edge.zero.merges(Zero::exact(self.from), self.ruler);
        if on_the_way {
            self.limit = edge;
        }
        on_the_way
    }

    /// The panels from here to the limit or to ±`reach`, the nearest last.
    fn panels(&self, reach: f64) -> Vec<Panel> {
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

    fn run(&mut self, reach: f64, stated_only: bool) -> Result<Option<Window>, Interrupted> {
        let mut panels = self.panels(reach);
        for _ in 0..MOST_PANELS / if self.guards.replay.iterates() { 20 } else { 1 } {
            interrupt::check()?;
            let Some(panel) = panels.pop() else { return Ok(None) };
            if Zero::exact(self.from).merges(self.limit.zero, self.ruler) {
                return Ok(None);
            }
            match self.examine(panel, stated_only)? {
                Finding::Clear => {
                    self.from = if self.rising { panel.window.hi } else { panel.window.lo }
                }
                Finding::Split(parts) if self.rising => panels.extend(parts.into_iter().rev()),
                Finding::Split(parts) => panels.extend(parts),
                Finding::Stopped => panels = self.panels(reach),
            }
        }
        Ok(Some(Window::between(self.from, self.limit.zero.at)))
    }

    /// Goes through the nodes in order: a node means nothing past a zero of an earlier guard.
    fn examine(&mut self, panel: Panel, stated_only: bool) -> Result<Finding, Interrupted> {
        let Guards { replay, curved, lost, .. } = self.guards;
        let at = panel.nodes();
        let plain = replay.run(&at, self.iterate)?;
        let disturbed = LazyCell::new(|| replay.disturbed(&at, &plain));
        let mut guards = curved.iter().map(|guard| (replay.slot(guard.node), guard)).peekable();
        for (slot, (values, &step)) in plain.iter().zip(&replay.steps).enumerate() {
            let guard = guards.next_if(|guard| guard.0 == slot).map(|guard| guard.1);
            let finding = if lost.contains(&slot) || values.iter().any(|value| !value.is_finite()) {
                // Far out, an overflow says no more than that the numbers have run out.
                if stated_only {
                    Finding::Clear
                } else {
                    self.find_branch_end(panel, values, slot)?
                }
            } else if !is_smooth(step, values, || disturbed[slot]) {
                self.close_in(panel, values, slot)?
            } else {
                Finding::Clear
            };
            let is_read = |guard: &&Guard| match guard.source {
                Source::Branch => false,
                Source::Step => !stated_only,
                Source::Stated | Source::Operation => true,
            };
            match (finding, guard.filter(is_read)) {
                (Finding::Clear, _)
                    if !lost.contains(&slot) && values.iter().any(|value| !value.is_finite()) =>
                {
                    break;
                }
                (Finding::Clear, None) => {}
                (Finding::Clear, Some(guard)) => {
                    match read(panel, values, || disturbed[slot], self.ruler) {
                        Reading::Split(parts) => return Ok(Finding::Split(parts)),
                        Reading::Zeros(zeros) => {
                            let edges = zeros.into_iter().map(|zero| Edge {
                                zero,
                                tag: guard.tag,
                                fold: false,
                            });
                            if edges.filter(|&edge| self.stop_at(edge)).count() > 0 {
                                return Ok(Finding::Stopped);
                            }
                        }
                    }
                }
                (finding, _) => return Ok(finding),
            }
        }
        self.sampled = at[if self.rising { TERMS - 1 } else { 0 }];
        Ok(Finding::Clear)
    }

    fn stopping(&mut self, edge: Edge) -> Finding {
        if self.stop_at(edge) { Finding::Stopped } else { Finding::Clear }
    }

    fn value(&mut self, slot: usize, at: f64) -> Result<f64, Interrupted> {
        Ok(self.guards.replay.run(&[at; TERMS], self.iterate)?[slot][0])
    }

    /// Stops where the node in `slot` stops having a value or, if it is lost, starts having one.
    fn find_branch_end(
        &mut self,
        panel: Panel,
        values: &Samples,
        slot: usize,
    ) -> Result<Finding, Interrupted> {
        let (has_value, at, likely) =
            (!self.guards.lost.contains(&slot), panel.nodes(), self.guards.likely);
        let outwards = (0..TERMS).map(|lane| if self.rising { lane } else { TERMS - 1 - lane });
        let (mut same, mut other) = (self.sampled, None);
        for lane in outwards {
            if values[lane].is_finite() != has_value {
                other = Some(at[lane]);
                break;
            }
            same = at[lane];
        }
        let searched = Window::between(
            self.from,
            other.unwrap_or(panel.at(if self.rising { 1.0 } else { -1.0 })),
        );
        if !has_value && searched.contains(likely) && self.value(slot, likely)?.is_finite() {
            (same, other) = (self.sampled, Some(likely));
        }
        let Some(mut other) = other else { return Ok(Finding::Clear) };
        while (other - same).abs() > 0.1 * self.ruler.sharp(same) {
            let middle = 0.5 * (same + other);
            *(if self.value(slot, middle)?.is_finite() == has_value {
                &mut same
            } else {
                &mut other
            }) = middle;
        }
        // The end may lie between the last panel's last node and that panel's own end.
        self.from = if self.rising { self.from.min(same) } else { self.from.max(same) };
        let zero = Zero { at: if has_value { same } else { other }, error: self.ruler.sharp(same) };
        let fold = matches!(self.guards.replay.steps[slot], Step::Opaque);
        Ok(self.stopping(Edge { zero, tag: None, fold }))
    }

    /// Closes in on where the node in `slot` is not smooth.
    fn close_in(
        &mut self,
        panel: Panel,
        values: &Samples,
        slot: usize,
    ) -> Result<Finding, Interrupted> {
        if panel.is_least(self.ruler) {
            return Ok(
                self.stopping(Edge::plain(Zero { at: panel.at(0.0), error: panel.window.width() }))
            );
        }
        if let Step::Opaque = self.guards.replay.steps[slot]
            && let Some(zero) = self.find_jump(panel, values, slot)?
            && self.stop_at(Edge::plain(zero))
        {
            return Ok(Finding::Stopped);
        }
        Ok(Finding::Split(panel.halves()))
    }

    /// Where iteration leaps to another root, if the largest step between two nodes is such a
    /// leap. Bisection needs a fiftieth of the solves that panels would.
    fn find_jump(
        &mut self,
        panel: Panel,
        values: &Samples,
        slot: usize,
    ) -> Result<Option<Zero>, Interrupted> {
        let (at, step) = (panel.nodes(), |lane: &usize| (values[lane + 1] - values[*lane]).abs());
        let lane = (0..TERMS - 1).max_by(|a, b| step(a).total_cmp(&step(b))).unwrap_or(0);
        let [mut lo, mut hi] = [lane, lane + 1].map(|lane| (at[lane], values[lane]));
        while hi.0 - lo.0 > self.ruler.sharp(lo.0) {
            let middle = 0.5 * (lo.0 + hi.0);
            let value = self.value(slot, middle)?;
            *(if (value - lo.1).abs() < (value - hi.1).abs() { &mut lo } else { &mut hi }) =
                (middle, value);
            if !value.is_finite() || (hi.1 - lo.1).abs() < 0.25 * step(&lane) {
                return Ok(None);
            }
        }
        Ok(Some(Zero { at: lo.0, error: hi.0 - lo.0 }))
    }
}

fn is_smooth(step: Step, values: &Samples, disturbed: impl FnOnce() -> Samples) -> bool {
    use BinaryOp::{Add, Mul, Sub};
    if matches!(step, Step::Linear(..) | Step::Binary(Add | Sub | Mul, ..)) {
        return true;
    }
    let tail = chebyshev::tail(values);
    tail <= SMOOTH * chebyshev::height(values)
        || values.iter().zip(disturbed()).any(|(value, other)| tail <= 8.0 * (value - other).abs())
}

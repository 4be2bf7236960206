//! How far from the value at which it was recorded a tape holds: up to the first zero of a guard.
//!
//! A linear guard's zero is known outright. The others are read panel by panel, outwards. On each
//! panel every quotient, root and trigonometric node must be resolved relative to its own size,
//! so no spike can hide in a guard for being low and narrow.

use std::array::from_fn;
use std::cell::LazyCell;

use super::march::{Edge, Finding, March};
use super::replay::{Replay, Step};
use super::tape::{NodeId, Run, Tape};
use super::zeros::{Panel, Reading, Ruler, Zero, is_flat, read};
use super::{Doubt, doubts};
use crate::interrupt::Interrupted;
use crate::math::BinaryOp;
use crate::math::chebyshev::{self, Samples, TERMS};

/// A march gives up after this many panels.
const MOST_PANELS: usize = 3000;

/// A function is smooth on a panel if its series has converged to this part of its size.
pub(super) const SMOOTH: f64 = 1e-5;

/// How far out the zeros of a comparison that the model spells out are looked for. Unlike the
/// solver's own decisions, it still means something beyond the ruler's horizon.
const FARTHEST: f64 = 1e18;

/// Where a guard comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    /// The model spells it out.
    Stated,
    /// A step of the plan decides by it.
    Step,
    /// It is the determinant of a numeric block, which keeps its sign along the block's branch.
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
}

impl Guards {
    pub(super) fn new(tape: &Tape, run: &Run, source: impl Fn(u64) -> Source) -> Self {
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
        let replay = Replay::new(tape, curved.iter().map(|guard| guard.node));
        Self { linear, curved, replay }
    }

    /// The first edge on either side of `probe`, within `limits`. Stretches that could not be
    /// examined are taken to hold none, and are added to `unsure`.
    pub(super) fn edges(
        &self,
        probe: f64,
        limits: [Edge; 2],
        ruler: Ruler,
        unsure: &mut Vec<Doubt>,
    ) -> Result<[Edge; 2], Interrupted> {
        let mut edge = |limit| self.edge(March::new(probe, limit, ruler), unsure);
        Ok([edge(limits[0])?, edge(limits[1])?])
    }

    fn edge(&self, mut march: March, unsure: &mut Vec<Doubt>) -> Result<Edge, Interrupted> {
        let ruler = march.ruler;
        for &(at, guard) in &self.linear {
            if guard.source == Source::Stated || ruler.horizon().contains(at) {
                let zero = Zero { at, error: 4.0 * f64::EPSILON * at.abs() };
                march.stop_at(Edge::tagged(zero, guard.tag));
            }
        }
        let mut unseen = None;
        if !self.curved.is_empty() {
            unseen = march.run(ruler.reach, MOST_PANELS, &mut |march, panel| {
                self.examine(march, panel, false)
            })?;
        }
        let far = unseen.is_none().then(|| self.far_change(&march)).flatten();
        if unseen.is_none() && self.curved.iter().any(|guard| guard.source == Source::Stated) {
            unseen = march
                .run(FARTHEST, MOST_PANELS, &mut |march, panel| self.examine(march, panel, true))?;
        }
        let far = far.and_then(|at| march.beyond(at));
        unsure.extend(unseen.map(|window| Doubt::new(window, doubts::UNRESOLVED)));
        unsure.extend(far.map(|window| Doubt::new(window, doubts::TOO_FAR)));
        Ok(march.limit)
    }

    /// Where, past the horizon, a decision of the solver's plainly goes another way.
    fn far_change(&self, march: &March) -> Option<f64> {
        let ruler = march.ruler;
        if ruler.horizon().contains(march.limit.zero.at) {
            return None;
        }
        let is_far = |at: &f64| (ruler.reach..ruler.noise()).contains(&at.abs());
        let linear = self.linear.iter().filter(|(_, guard)| guard.source != Source::Stated);
        let linear =
            linear.map(|zero| zero.0).filter(|&at| is_far(&at) && march.ahead().contains(at));
        let growth = (ruler.noise() / ruler.reach).powf(1.0 / (TERMS - 1) as f64);
        let at: Samples =
            from_fn(|lane| (ruler.reach * growth.powi(lane as i32)).copysign(march.limit.zero.at));
        let (plain, disturbed) = (self.replay.run(&at), self.replay.disturbed(&at));
        let turn = |guard: &Guard| {
            let slot = self.replay.slot(guard.node);
            let (values, again) = (&plain[slot], &disturbed[slot]);
            let is_plain =
                |lane: usize| values[lane].abs() > 1e4 * (values[lane] - again[lane]).abs();
            let turns = |&lane: &usize| is_plain(lane) && values[lane] * values[0] < 0.0;
            (1..TERMS).find(turns).filter(|_| is_plain(0)).map(|lane| at[lane - 1])
        };
        let curved = self.curved.iter().filter(|guard| guard.source == Source::Step);
        linear
            .chain(curved.filter_map(turn).filter(is_far))
            .min_by(|a, b| a.abs().total_cmp(&b.abs()))
    }

    /// Goes through the nodes in order: a node means nothing past a zero of an earlier guard.
    fn examine(
        &self,
        march: &mut March,
        panel: Panel,
        stated_only: bool,
    ) -> Result<Finding, Interrupted> {
        let Self { replay, curved, .. } = self;
        let at = panel.nodes();
        let plain = replay.run(&at);
        let disturbed = LazyCell::new(|| replay.disturbed(&at));
        let mut guards = curved.iter().map(|guard| (replay.slot(guard.node), guard)).peekable();
        let mut is_junk: Vec<bool> = Vec::with_capacity(plain.len());
        let is_nothing = |slot: usize| {
            let (values, height) = (&plain[slot], chebyshev::height(&plain[slot]));
            chebyshev::tail(values) >= SMOOTH * height
                && is_flat(values, &from_fn(|lane| (values[lane] - disturbed[slot][lane]).abs()))
        };
        for (slot, (values, &step)) in plain.iter().zip(&replay.steps).enumerate() {
            let guard = guards.next_if(|guard| guard.0 == slot).map(|guard| guard.1);
            // A root that is degenerate throughout gives, say, the direction from a point to
            // itself.
            is_junk.push(match step {
                Step::Linear(..) => false,
                Step::Unary(_, a) => is_junk[a],
                Step::Binary(op, a, b) => {
                    is_junk[a] || is_junk[b] || op == BinaryOp::Div && is_nothing(b)
                }
            });
            if is_junk[slot] {
                continue;
            }
            if values.iter().any(|value| !value.is_finite()) {
                // Far out, an overflow says no more than that the numbers have run out.
                return if stated_only {
                    Ok(Finding::Clear)
                } else {
                    self.find_last_value(march, panel, values, slot)
                };
            }
            let mut finding = Finding::Clear;
            if !is_smooth(step, values, SMOOTH, || disturbed[slot]) {
                finding = march.close_in(panel);
            }
            if let Finding::Clear = finding
                && let Some(guard) = guard.filter(|it| !stated_only || it.source != Source::Step)
            {
                finding = match read(panel, values, || disturbed[slot], march.ruler) {
                    Reading::Split(parts) => Finding::Split(parts),
                    Reading::Zeros(zeros) => {
                        march.stopping(zeros.into_iter().map(|zero| Edge::tagged(zero, guard.tag)))
                    }
                };
            }
            if !matches!(finding, Finding::Clear) {
                return Ok(finding);
            }
        }
        Ok(Finding::Clear)
    }

    /// Stops where the node in `slot` stops having a value.
    fn find_last_value(
        &self,
        march: &mut March,
        panel: Panel,
        values: &Samples,
        slot: usize,
    ) -> Result<Finding, Interrupted> {
        let (at, mut ends) = (panel.nodes(), [march.sampled; 2]);
        for lane in march.lanes() {
            ends = [ends[1], at[lane]];
            if !values[lane].is_finite() {
                break;
            }
        }
        let is_past = |at: f64| Ok(!self.replay.run(&[at; TERMS])[slot][0].is_finite());
        let [at, _] = march.bisect(ends, is_past)?;
        Ok(march.stopping([Edge::plain(Zero { at, error: march.ruler.sharp(at) })]))
    }
}

impl Replay {
    /// Whether series follow all its nodes on a panel, each to this `part` of its size.
    pub(super) fn is_smooth(&self, panel: Panel, part: f64) -> bool {
        let at = panel.nodes();
        let (plain, disturbed) = (self.run(&at), LazyCell::new(|| self.disturbed(&at)));
        self.steps.iter().zip(&plain).enumerate().all(|(slot, (&step, values))| {
            values.iter().any(|value| !value.is_finite())
                || is_smooth(step, values, part, || disturbed[slot])
        })
    }
}

/// Whether a series follows a node to this `part` of its size, or to its rounding error.
fn is_smooth(step: Step, values: &Samples, part: f64, disturbed: impl FnOnce() -> Samples) -> bool {
    use BinaryOp::{Add, Mul, Sub};
    if matches!(step, Step::Linear(..) | Step::Binary(Add | Sub | Mul, ..)) {
        return true;
    }
    let tail = chebyshev::tail(values);
    tail <= part * chebyshev::height(values)
        || values.iter().zip(disturbed()).any(|(value, other)| tail <= 8.0 * (value - other).abs())
}

//! The first zero of a tape's guards on either side of the value at which it was recorded. The tape
//! holds up to there.
//!
//! A linear guard's zero is known outright. The others are searched panel by panel, outwards. On
//! each panel every quotient, root and trigonometric node must be resolved relative to its own
//! size, so no spike can hide in a guard for being low and narrow.

use std::array::from_fn;
use std::cell::LazyCell;

use crate::carriers::{OutlineEvent, OutlineEventKind};
use crate::interrupt::Interrupted;
use crate::math::BinaryOp;
use crate::math::chebyshev::{self, Samples, TERMS};
use crate::range::parametric::GuardKind;
use crate::range::trace::{Evaluator, Instruction, Recording, SMOOTH, Tape, TapeNodeId, is_smooth};
use crate::range::uncertainty::{self, Uncertainty};
use crate::range::zeros::{
    Endpoint, OutwardSearch, Panel, PanelOutcome, PanelZeros, ValueScale, Zero, is_flat, zeros_on,
};

/// Each direction gives up after this many panels.
const MOST_PANELS: usize = 3000;

/// How far out the zeros of a comparison that the model spells out are looked for. Unlike the
/// solver's own decisions, it still means something beyond the horizon.
const FARTHEST: f64 = 1e18;

#[derive(Clone, Copy, Debug)]
struct Guard {
    node: TapeNodeId,
    tag: Option<u64>,
    kind: GuardKind,
}

/// The guards of one recording.
pub(super) struct Guards {
    /// The zero of each linear one.
    linear: Vec<(f64, Guard)>,
    /// The others, in the order of their nodes.
    curved: Vec<Guard>,
    evaluator: Evaluator,
}

impl Guards {
    /// The guards that a recording noted. `kind_of` says where the one with a tag comes from.
    pub(super) fn new(
        tape: &Tape,
        recording: &Recording,
        kind_of: impl Fn(u64) -> GuardKind,
    ) -> Self {
        let mut watched = recording.guards.clone();
        watched.sort_unstable();
        watched.dedup();
        let guard = |(node, tag): (TapeNodeId, Option<u64>)| Guard {
            node,
            // Most zeros of two sides' gaps are no touch, and the fault names one that is.
            tag: tag.filter(|&tag| {
                OutlineEvent::of(tag).is_none_or(|it| it.kind != OutlineEventKind::Touch)
            }),
            kind: tag.map_or(GuardKind::Operation, &kind_of),
        };
        let mut all: Vec<Guard> = watched.into_iter().map(guard).collect();
        all.sort_by_key(|guard| (guard.node, guard.kind));
        all.dedup_by_key(|guard| guard.node);
        let (mut linear, mut curved) = (Vec::new(), Vec::new());
        for guard in all {
            match tape.line(guard.node) {
                Some([offset, slope]) => linear.push((-offset / slope + 0.0, guard)),
                None => curved.push(guard),
            }
        }
        let evaluator = Evaluator::new(tape, curved.iter().map(|guard| guard.node));
        Self { linear, curved, evaluator }
    }

    /// The first endpoint on either side of `probe`, within `limits`. Intervals that could not be
    /// examined are taken to hold none, and are added to `unsure`.
    pub(super) fn endpoints(
        &self,
        probe: f64,
        limits: [Endpoint; 2],
        scale: ValueScale,
        unsure: &mut Vec<Uncertainty>,
    ) -> Result<[Endpoint; 2], Interrupted> {
        let mut endpoint = |limit| self.endpoint(OutwardSearch::new(probe, limit, scale), unsure);
        Ok([endpoint(limits[0])?, endpoint(limits[1])?])
    }

    fn endpoint(
        &self,
        mut search: OutwardSearch,
        unsure: &mut Vec<Uncertainty>,
    ) -> Result<Endpoint, Interrupted> {
        let scale = search.scale;
        for &(at, guard) in &self.linear {
            if guard.kind == GuardKind::Stated || scale.within_horizon().contains(at) {
                let zero = Zero { at, error: 4.0 * f64::EPSILON * at.abs() };
                search.stop_at(Endpoint::tagged(zero, guard.tag));
            }
        }
        let mut unseen = None;
        if !self.curved.is_empty() {
            unseen = search.run(scale.horizon, MOST_PANELS, &mut |search, panel| {
                self.examine(search, panel, false)
            })?;
        }
        let far = unseen.is_none().then(|| self.far_change(&search)).flatten();
        if unseen.is_none() && self.curved.iter().any(|guard| guard.kind == GuardKind::Stated) {
            unseen = search.run(FARTHEST, MOST_PANELS, &mut |search, panel| {
                self.examine(search, panel, true)
            })?;
        }
        let far = far.and_then(|at| search.beyond(at));
        unsure.extend(unseen.map(|interval| Uncertainty::new(interval, uncertainty::UNRESOLVED)));
        unsure.extend(far.map(|interval| Uncertainty::new(interval, uncertainty::TOO_FAR)));
        Ok(search.limit)
    }

    /// The nearest value past the horizon at which a decision of the solver plainly goes another
    /// way.
    fn far_change(&self, search: &OutwardSearch) -> Option<f64> {
        let scale = search.scale;
        if scale.within_horizon().contains(search.limit.zero.at) {
            return None;
        }
        let is_far = |at: &f64| (scale.horizon..scale.noise()).contains(&at.abs());
        let linear = self.linear.iter().filter(|(_, guard)| guard.kind != GuardKind::Stated);
        let linear =
            linear.map(|zero| zero.0).filter(|&at| is_far(&at) && search.ahead().contains(at));
        let growth = (scale.noise() / scale.horizon).powf(1.0 / (TERMS - 1) as f64);
        let at: Samples = from_fn(|lane| {
            (scale.horizon * growth.powi(lane as i32)).copysign(search.limit.zero.at)
        });
        let (plain, disturbed) = (self.evaluator.run(&at), self.evaluator.disturbed(&at));
        let turn = |guard: &Guard| {
            let slot = self.evaluator.slot(guard.node);
            let (values, again) = (&plain[slot], &disturbed[slot]);
            let is_plain =
                |lane: usize| values[lane].abs() > 1e4 * (values[lane] - again[lane]).abs();
            let turns = |&lane: &usize| is_plain(lane) && values[lane] * values[0] < 0.0;
            (1..TERMS).find(turns).filter(|_| is_plain(0)).map(|lane| at[lane - 1])
        };
        let curved = self.curved.iter().filter(|guard| guard.kind == GuardKind::Step);
        linear
            .chain(curved.filter_map(turn).filter(is_far))
            .min_by(|a, b| a.abs().total_cmp(&b.abs()))
    }

    /// Looks for zeros on one panel. It takes the tape's nodes in order, since a node means nothing
    /// past a zero of an earlier guard.
    fn examine(
        &self,
        search: &mut OutwardSearch,
        panel: Panel,
        stated_only: bool,
    ) -> Result<PanelOutcome, Interrupted> {
        let Self { evaluator, curved, .. } = self;
        let at = panel.nodes();
        let plain = evaluator.run(&at);
        let disturbed = LazyCell::new(|| evaluator.disturbed(&at));
        let mut guards = curved.iter().map(|guard| (evaluator.slot(guard.node), guard)).peekable();
        let mut is_meaningless: Vec<bool> = Vec::with_capacity(plain.len());
        let is_zero_throughout = |slot: usize| {
            let (values, height) = (&plain[slot], chebyshev::height(&plain[slot]));
            chebyshev::tail(values) >= SMOOTH * height
                && is_flat(values, &from_fn(|lane| (values[lane] - disturbed[slot][lane]).abs()))
        };
        for (slot, (values, &instruction)) in plain.iter().zip(&evaluator.instructions).enumerate()
        {
            let guard = guards.next_if(|guard| guard.0 == slot).map(|guard| guard.1);
            // A root that is degenerate throughout gives, say, the direction from a point to
            // itself.
            is_meaningless.push(match instruction {
                Instruction::Linear(..) => false,
                Instruction::Unary(_, a) => is_meaningless[a],
                Instruction::Binary(op, a, b) => {
                    is_meaningless[a]
                        || is_meaningless[b]
                        || op == BinaryOp::Div && is_zero_throughout(b)
                }
            });
            if is_meaningless[slot] {
                continue;
            }
            if values.iter().any(|value| !value.is_finite()) {
                // Far out, an overflow says only that floats are too small.
                return if stated_only {
                    Ok(PanelOutcome::Clear)
                } else {
                    self.find_last_value(search, panel, values, slot)
                };
            }
            let mut outcome = PanelOutcome::Clear;
            if !is_smooth(instruction, values, SMOOTH, || disturbed[slot]) {
                outcome = search.close_in(panel);
            }
            if let PanelOutcome::Clear = outcome
                && let Some(guard) = guard.filter(|it| !stated_only || it.kind != GuardKind::Step)
            {
                outcome = match zeros_on(panel, values, || disturbed[slot], search.scale) {
                    PanelZeros::Split(parts) => PanelOutcome::Split(parts),
                    PanelZeros::Found(zeros) => search
                        .stopping(zeros.into_iter().map(|zero| Endpoint::tagged(zero, guard.tag))),
                };
            }
            if !matches!(outcome, PanelOutcome::Clear) {
                return Ok(outcome);
            }
        }
        Ok(PanelOutcome::Clear)
    }

    /// Stops where the node in `slot` stops having a value.
    fn find_last_value(
        &self,
        search: &mut OutwardSearch,
        panel: Panel,
        values: &Samples,
        slot: usize,
    ) -> Result<PanelOutcome, Interrupted> {
        let (at, mut ends) = (panel.nodes(), [search.sampled; 2]);
        for lane in search.lanes() {
            ends = [ends[1], at[lane]];
            if !values[lane].is_finite() {
                break;
            }
        }
        let is_past = |at: f64| Ok(!self.evaluator.run(&[at; TERMS])[slot][0].is_finite());
        let [at, _] = search.bisect(ends, is_past)?;
        Ok(search.stopping([Endpoint::untagged(Zero { at, error: search.scale.precision(at) })]))
    }
}

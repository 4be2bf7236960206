//! Running a plan over a scalar type: each kind of step in closed form.
//!
//! Beside its value, every slot has a *shadow*: where the node is in the prototype. That is its
//! `near`, or else what the same step makes of its inputs' shadows, with the values that
//! the prototype was drawn for. A step with several roots
//! takes the one with the signs that the shadows have.

mod apex;
mod block_cache;
mod fit;
mod formula;
mod intersect;
mod isolate;
mod linear;
mod loci;
mod locus;
mod motion;
mod place;
mod present_values;
mod prototype;
mod ring;
mod store;
mod turns;

pub(super) use fit::{Determinacy, Likeness, Motion};
use smallvec::{SmallVec, smallvec};
pub(super) use store::{Run, Store};

use super::plan::{ClusterId, Frames, Plan, Spent, StepSource};
use super::system::{AtomId, NodeId, NodeValues, SystemView};
use super::vector::{Vector, is_known, missing};
use super::{Roots, TermId};
use crate::math::Scalar;

#[derive(Clone, Copy, Debug)]
pub(super) struct Placed<S: Scalar> {
    pub(super) value: Vector<S>,
    pub(super) shadow: Vector<S>,
    /// It is only a sample: the node can still move.
    pub(super) loose: bool,
}

/// What a root of a step means for the diagnosis.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct StepReport {
    /// The sources that placed something, as bits. The last bit stands for all further sources.
    pub(super) used: u64,
    pub(super) freedoms: u32,
    /// The freedoms that went beyond the count of equations, because roots met.
    pub(super) pinched: u32,
    /// Its freedoms are those of one body, for each place of which every root was looked for.
    pub(super) is_pinned: bool,
    /// It counts only because it is alone: it breaks a sign of the prototype.
    pub(super) has_flipped: bool,
    /// It is that of a block whose equations are linear.
    pub(super) is_linear: bool,
    /// A check that fails, but only of a sample.
    pub(super) broken: Option<AtomId>,
}

impl StepReport {
    pub(super) fn bit(source: usize) -> u64 {
        1 << source.min(63)
    }

    pub(super) fn using(used: u64) -> Self {
        Self { used, ..Self::default() }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Root<S: Scalar> {
    /// One for each of the step's outputs.
    pub(super) placed: SmallVec<[Placed<S>; 2]>,
    pub(super) spent: Spent,
    pub(super) report: StepReport,
}

/// The roots of a step that count. There is at least one.
#[derive(Clone, Debug)]
pub(super) struct Choice<S: Scalar> {
    pub(super) roots: SmallVec<[Root<S>; 1]>,
    /// So many at the end differ from others by whole turns, and count only if no other leads to a
    /// figure.
    pub(super) spares: usize,
    /// The prototype could not tell them apart, so the first that leads to a figure is intended.
    pub(super) first_only: bool,
    /// False if there may be others.
    pub(super) complete: bool,
    /// They depend on constraints that are no part of the step, so they are never kept.
    pub(super) is_fleeting: bool,
}

impl<S: Scalar> Choice<S> {
    /// These roots, and surely no others.
    pub(super) fn of(roots: SmallVec<[Root<S>; 1]>) -> Self {
        Self { roots, spares: 0, first_only: false, complete: true, is_fleeting: false }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct StepFailure {
    /// The one atom at fault, where the step only checks.
    pub(super) atom: Option<AtomId>,
    /// A radius that would not be positive.
    pub(super) collapsed: Option<NodeId>,
    /// Roots may have been missed.
    pub(super) unsure: bool,
}

#[derive(Clone, Debug)]
pub(super) enum StepOutcome<S: Scalar> {
    Open,
    Failed(StepFailure),
    Found(Choice<S>),
}

impl<S: Scalar> StepOutcome<S> {
    pub(super) fn only(placed: SmallVec<[Placed<S>; 2]>, report: StepReport) -> Self {
        Self::Found(Choice::of(smallvec![Root { placed, spent: Spent::default(), report }]))
    }

    pub(super) fn failed() -> Self {
        Self::Failed(StepFailure::default())
    }
}

/// One step, with all that it may read.
#[derive(Clone, Copy)]
pub(super) struct StepJob<'a, S: Scalar> {
    pub(super) cx: SystemView<'a>,
    pub(super) frames: &'a Frames,
    pub(super) plan: &'a Plan,
    pub(super) store: &'a Store<S>,
    pub(super) index: usize,
    pub(super) roots: Roots,
}

impl<'a, S: Scalar> StepJob<'a, S> {
    pub(super) fn cluster(&self) -> ClusterId {
        self.plan.steps[self.index].cluster
    }

    pub(super) fn sources(&self) -> &'a [StepSource] {
        self.plan.sources(self.index)
    }

    pub(super) fn outputs(&self) -> &'a [NodeId] {
        self.plan.outputs(self.index)
    }

    pub(super) fn values(&self) -> FrameView<'a, S> {
        self.view(&self.store.values, &self.store.terms)
    }

    pub(super) fn shadows(&self) -> FrameView<'a, S> {
        self.view(&self.store.shadows, self.store.drawn_terms())
    }

    /// Whether the prototype has all that the step reads.
    fn has_shadows(&self) -> bool {
        let mut slots = self.plan.inputs(self.index).iter();
        self.store.has_prototypes() && slots.all(|&slot| is_known(self.store.shadow(slot)))
    }

    fn view(&self, slots: &'a [Vector<S>], terms: &'a [S]) -> FrameView<'a, S> {
        let (cx, frames) = (self.cx, self.frames);
        FrameView { cx, frames, cluster: self.cluster(), slots, terms, trial: [None; 2] }
    }

    /// Whether the node is only a sample.
    fn is_loose(&self, node: NodeId) -> bool {
        let slot = self.frames.slot(&self.cx, self.cluster(), node);
        slot.is_some_and(|slot| self.store.loose[slot.0 as usize])
    }

    /// A check on things that can still move is noted, not enforced.
    pub(super) fn check(&self) -> StepOutcome<S> {
        let mut report = StepReport::default();
        for id in self.plan.atoms(self.index).filter(|&id| !self.cx.holds(id, true, &self.values()))
        {
            let atom = &self.cx.atoms[id];
            if atom.rows > 0 || !atom.nodes.iter().any(|&node| self.is_loose(node)) {
                return StepOutcome::Failed(StepFailure {
                    atom: Some(id),
                    ..StepFailure::default()
                });
            }
            report.broken = Some(id);
        }
        StepOutcome::only(SmallVec::new(), report)
    }
}

/// The values or the shadows of one cluster, with up to two nodes on trial.
#[derive(Clone, Copy)]
pub(super) struct FrameView<'a, S: Scalar> {
    cx: SystemView<'a>,
    frames: &'a Frames,
    cluster: ClusterId,
    slots: &'a [Vector<S>],
    terms: &'a [S],
    trial: [Option<(NodeId, Vector<S>)>; 2],
}

impl<S: Scalar> FrameView<'_, S> {
    pub(super) fn of(self, cluster: ClusterId) -> Self {
        Self { cluster, trial: [None; 2], ..self }
    }

    fn trying(self, nodes: impl IntoIterator<Item = (NodeId, Vector<S>)>) -> Self {
        let mut nodes = nodes.into_iter();
        Self { trial: [nodes.next(), nodes.next()], ..self }
    }
}

impl<S: Scalar> NodeValues<S> for FrameView<'_, S> {
    #[inline]
    fn node(&self, node: NodeId) -> Vector<S> {
        match self.trial {
            [Some((tried, value)), _] | [_, Some((tried, value))] if tried == node => value,
            _ => {
                let slot = self.frames.slot(&self.cx, self.cluster, node);
                slot.and_then(|slot| self.slots.get(slot.0 as usize))
                    .copied()
                    .unwrap_or_else(missing)
            }
        }
    }

    #[inline]
    fn given(&self, term: TermId) -> S {
        self.terms[term.0 as usize]
    }
}

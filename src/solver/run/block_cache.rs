//! The roots of numeric blocks, kept for when an edit has the same block planned again.
//!
//! A closed-form step is as quickly worked out as recognised. A block takes a thousand times
//! longer.

use rustc_hash::FxHashMap;

use super::{Choice, StepJob, StepOutcome};
use crate::math::Scalar;
use crate::solver::Roots;
use crate::solver::plan::StepSource;
use crate::solver::system::{AtomId, NodeId};
use crate::solver::vector::*;

/// The atoms on a node with more than this are not part of a question.
const HUB: usize = 64;

/// A block that carries more nodes than this for each of its atoms is sooner solved than recognised.
const CARRIED: usize = 512;

/// All that a block's roots follow from, in numbers that an edit elsewhere leaves as they are.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::solver) struct BlockKey(AtomId, Vec<u64>);

/// The last answer for each block, by its first atom.
#[derive(Clone, Debug)]
pub(in crate::solver) struct BlockCache<S: Scalar>(FxHashMap<AtomId, (BlockKey, StepOutcome<S>)>);

impl<S: Scalar> BlockCache<S> {
    pub(in crate::solver) fn new() -> Self {
        Self(FxHashMap::default())
    }

    pub(in crate::solver) fn get(&self, key: &BlockKey) -> Option<StepOutcome<S>> {
        self.0.get(&key.0).filter(|known| known.0 == *key).map(|known| known.1.clone())
    }

    pub(in crate::solver) fn keep(&mut self, key: BlockKey, outcome: &StepOutcome<S>) {
        if !matches!(
            outcome,
            StepOutcome::Failed(_) | StepOutcome::Found(Choice { is_fleeting: true, .. })
        ) {
            self.0.insert(key.0, (key, outcome.clone()));
        }
    }
}

impl<S: Scalar> StepJob<'_, S> {
    /// `None` in a trace, whose numbers say more than their values.
    pub(in crate::solver) fn key(&self, last: bool) -> Option<BlockKey> {
        let (cx, store) = (self.cx, self.store);
        let first = self.plan.atoms(self.index).next().filter(|_| !store.is_traced)?;
        if self.plan.inputs(self.index).len() > CARRIED * self.plan.atoms(self.index).count() {
            return None;
        }
        let bits = |vector: Vector<S>| <[f64; 3]>::from(plain(vector)).map(f64::to_bits);
        let about = |node: NodeId| {
            let atoms = Some(&cx.incident[node][..]).filter(|atoms| atoms.len() <= HUB);
            let atoms = atoms.into_iter().flatten().map(|atom| atom.0.into());
            atoms.chain([cx.nodes[node].oriented.into()]).chain(bits(store.prototype(node)))
        };
        let mut numbers =
            vec![last.into(), cx.is_anchored().into(), (self.roots == Roots::All).into()];
        for source in self.sources() {
            match *source {
                StepSource::Atom(id) => {
                    let terms = cx.atoms[id].varying.iter().map(|&term| store.given(term));
                    numbers.push(id.0.into());
                    numbers.extend(terms.map(|term| term.value().to_bits()));
                }
                StepSource::Pose(cluster) => {
                    let frame = &self.frames.clusters[cluster];
                    numbers.extend([frame.freedoms(&cx) as u64, frame.is_scalable().into()]);
                }
                StepSource::Unknown(node) | StepSource::Tie(node) | StepSource::Member(node) => {
                    numbers.extend(about(node));
                }
                _ => {}
            }
        }
        for &slot in self.plan.inputs(self.index) {
            numbers.extend(about(self.frames.node(slot)));
            numbers.extend(
                [store.values[slot.0 as usize], store.shadow(slot)].into_iter().flat_map(bits),
            );
        }
        Some(BlockKey(first, numbers))
    }
}

//! The roots of numeric blocks, kept for when an edit has the same block planned again.
//!
//! A closed-form step is as quickly worked out as recognised. A block takes a thousand times
//! longer.

use rustc_hash::FxHashMap;

use super::{Choice, Job, Outcome};
use crate::geometry::Roots;
use crate::geometry::plan::Source;
use crate::geometry::system::{AtomId, NodeId};
use crate::geometry::vector::*;
use crate::math::Scalar;

/// The atoms on a node with more than this are not part of a question.
const HUB: usize = 64;

/// A block that carries more nodes than this for each of its atoms is sooner solved than recognised.
const CARRIED: usize = 512;

/// All that a block's roots follow from, in numbers that an edit elsewhere leaves as they are.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Question(AtomId, Vec<u64>);

/// The last answer for each block, by its first atom.
#[derive(Clone, Debug)]
pub(super) struct Answers<S: Scalar>(FxHashMap<AtomId, (Question, Outcome<S>)>);

impl<S: Scalar> Answers<S> {
    pub(super) fn new() -> Self {
        Self(FxHashMap::default())
    }

    pub(super) fn get(&self, question: &Question) -> Option<Outcome<S>> {
        self.0.get(&question.0).filter(|known| known.0 == *question).map(|known| known.1.clone())
    }

    pub(super) fn keep(&mut self, question: Question, outcome: &Outcome<S>) {
        if !matches!(outcome, Outcome::Failed(_) | Outcome::Found(Choice { is_fleeting: true, .. }))
        {
            self.0.insert(question.0, (question, outcome.clone()));
        }
    }
}

impl<S: Scalar> Job<'_, S> {
    /// `None` in a trace, whose numbers say more than their values.
    pub(super) fn question(&self, last: bool) -> Option<Question> {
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
                Source::Atom(id) => {
                    let terms = cx.atoms[id].varying.iter().map(|&term| store.given(term));
                    numbers.push(id.0.into());
                    numbers.extend(terms.map(|term| term.value().to_bits()));
                }
                Source::Pose(cluster) => {
                    let frame = &self.frames.clusters[cluster];
                    numbers.extend([frame.freedoms(&cx) as u64, frame.is_scalable().into()]);
                }
                Source::Unknown(node) | Source::Tie(node) | Source::Member(node) => {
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
        Some(Question(first, numbers))
    }
}

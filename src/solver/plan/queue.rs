//! The nodes worth another look, lowest first.

use crate::solver::system::NodeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Urgency {
    /// Checks, and nodes that given values place.
    Now,
    Soon,
    /// Steps that may do better by waiting for more loci.
    Later,
}

/// A set of bits under a tree of summaries, so that finding the first takes a few words.
#[derive(Clone, Debug)]
pub(super) struct Queue {
    nodes: usize,
    /// The leaves come first, and the last level is one word.
    levels: Vec<Vec<u64>>,
}

impl Queue {
    pub(super) fn new(nodes: usize) -> Self {
        let mut levels = vec![vec![0; (3 * nodes).div_ceil(64)]];
        while let Some(words @ 2..) = levels.last().map(Vec::len) {
            levels.push(vec![0; words.div_ceil(64)]);
        }
        Self { nodes, levels }
    }

    #[inline]
    pub(super) fn push(&mut self, node: NodeId, urgency: Urgency) {
        let mut index = urgency as usize * self.nodes + node.0 as usize;
        for level in &mut self.levels {
            let word = &mut level[index / 64];
            let was_marked = *word != 0;
            *word |= 1 << (index % 64);
            if was_marked {
                return;
            }
            index /= 64;
        }
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<(NodeId, Urgency)> {
        let mut first = 0;
        for level in self.levels.iter().rev() {
            let word = level[first];
            if word == 0 {
                return None;
            }
            first = first * 64 + word.trailing_zeros() as usize;
        }
        let mut index = first;
        for level in &mut self.levels {
            level[index / 64] &= !(1 << (index % 64));
            index /= 64;
            if level[index] != 0 {
                break;
            }
        }
        let (node, urgency) = match first {
            _ if first < self.nodes => (first, Urgency::Now),
            _ if first < 2 * self.nodes => (first - self.nodes, Urgency::Soon),
            _ => (first - 2 * self.nodes, Urgency::Later),
        };
        Some((NodeId(node as u32), urgency))
    }
}

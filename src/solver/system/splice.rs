//! Renumbering the nodes when some come or go, so that they stay in the order of their content.

use super::{Amount, Law, NodeId};

/// At `at`, `removed` nodes give way to `added` ones.
#[derive(Clone, Copy, Debug)]
pub(in crate::solver) struct Splice {
    pub(in crate::solver) at: u32,
    pub(in crate::solver) removed: u32,
    pub(in crate::solver) added: u32,
}

impl Splice {
    /// Updates the index of a node that stays, or of anything numbered after the nodes.
    #[inline]
    pub(in crate::solver) fn index(self, index: &mut u32) {
        if *index >= self.at + self.removed {
            *index = *index + self.added - self.removed;
        }
    }

    #[inline]
    pub(in crate::solver) fn nodes<'a>(self, nodes: impl IntoIterator<Item = &'a mut NodeId>) {
        nodes.into_iter().for_each(|node| self.index(&mut node.0));
    }

    /// Updates a list that starts with an item for each node, unless it is empty.
    pub(in crate::solver) fn list<T: Clone>(self, items: &mut Vec<T>, new: T) {
        if !items.is_empty() {
            let gone = self.at as usize..(self.at + self.removed) as usize;
            items.splice(gone, std::iter::repeat_n(new, self.added as usize));
        }
    }

    pub(super) fn law(self, law: &mut Law) {
        match law {
            Law::Fix(node, _) | Law::Aim(node, _) => self.nodes([node]),
            Law::Along(a, b, _) | Law::Square(a, b) | Law::Meet(a, b) => self.nodes([a, b]),
            Law::Angle { u: a, v: b, amount, .. }
            | Law::Apart { a, b, amount, .. }
            | Law::Offset { plane: a, other: b, amount, .. } => {
                self.nodes([a, b]);
                self.amount(amount);
            }
            Law::Coordinate { point, amount, .. } => {
                self.nodes([point]);
                self.amount(amount);
            }
            Law::Mirror { a, b, mirror: c }
            | Law::MirrorToward { u: a, v: b, mirror: c }
            | Law::Heading { line: a, from: b, to: c } => self.nodes([a, b, c]),
            Law::Formula { left, right, .. } => {
                self.amount(left);
                self.amount(right);
            }
            Law::Check(_) => {}
        }
    }

    fn amount(self, amount: &mut Amount) {
        match amount {
            Amount::Node(node) => self.nodes([node]),
            Amount::Radii(a, b) => self.nodes([a, b]),
            Amount::Zero | Amount::Term(_) => {}
        }
    }
}

//! Replacing the double root at each point of tangency in a block by a simple one.

use rustc_hash::FxHashSet;

use super::block::Block;
use crate::solver::system::{AtomId, NodeId, Part};
use crate::solver::vector::Vector;

impl Block<'_> {
    /// Lets one equation stand for each contact whose atoms all hold by the end of this block.
    pub(in crate::solver::numeric) fn find_contacts(
        &mut self,
        placed: impl Fn(NodeId) -> Option<Vector>,
    ) {
        let cx = self.cx;
        let is_round = |id: AtomId| cx.atoms[id].nodes.iter().any(|&n| cx.part(n) == Part::Radius);
        if !self.equations.iter().any(|equation| is_round(equation.id)) {
            return;
        }
        let mut indices: Vec<_> = self.equations.iter().map(|it| it.id).zip(0usize..).collect();
        indices.sort_unstable();
        let (mut replaced, mut relied_on) = (FxHashSet::default(), FxHashSet::default());
        let points = self.nodes.iter().filter(|&&n| matches!(cx.part(n), Part::Point | Part::Axis));
        for (contact, atoms) in
            points.flat_map(|&point| cx.contacts_at(point, &placed)).collect::<Vec<_>>()
        {
            let is_known = |&node: &NodeId| self.find(node).is_some() || placed(node).is_some();
            let is_sound = |id| !replaced.contains(id) && cx.atoms[*id].nodes.iter().all(is_known);
            let index = |id| indices.binary_search_by_key(id, |it| it.0).ok().map(|i| indices[i].1);
            let places: Option<Vec<_>> = contact.nodes(cx).iter().map(|&n| self.find(n)).collect();
            let mut spare = atoms.iter().filter(|&id| !relied_on.contains(id));
            if let (true, Some(places)) = (atoms.iter().all(is_sound), places)
                && let Some(index) = spare.find_map(index)
            {
                let equation = &mut self.equations[index];
                equation.contact = Some(contact);
                for place in places {
                    equation.places.extend((!equation.places.contains(&place)).then_some(place));
                }
                replaced.insert(equation.id);
                relied_on.extend(atoms);
            }
        }
    }
}

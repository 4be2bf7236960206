//! Where some material breaks the rules.

use super::bit::Bit;
use super::circuit::Circuit;
use super::network::Draft;
use super::translate::Translator;
use super::{Breach, Formula, MaterialProblem, Property, RuleId};
use crate::cells::{CellId, Complex, ConstructId, FaceId, Material};

/// In the order of the rules.
pub(super) fn faults(
    complex: &Complex,
    problem: &MaterialProblem,
    facts: &[bool],
    material: &Material,
) -> Vec<Breach> {
    let cells = material.as_slice().iter().map(|&filled| Bit::constant(filled)).collect();
    let translator = Translator::new(complex, problem, facts, Circuit::new(), cells);
    let mut inspector = Inspector { translator, material, faults: Vec::new() };
    problem.rules.iter().for_each(|(rule, formula)| inspector.inspect(rule, formula, true));
    inspector.faults
}

struct Inspector<'a> {
    /// With a constant for every cell, so that it evaluates.
    translator: Translator<'a>,
    material: &'a Material,
    faults: Vec<Breach>,
}

impl Inspector<'_> {
    fn inspect(&mut self, rule: RuleId, formula: &Formula, needed: bool) {
        if self.translator.formula(formula) == Bit::constant(needed) {
            return;
        }
        let (faces, cells) = match formula {
            Formula::Not(inner) => return self.inspect(rule, inner, !needed),
            Formula::All(parts) | Formula::Any(parts) if !parts.is_empty() => {
                return parts.iter().for_each(|part| self.inspect(rule, part, needed));
            }
            Formula::Is(property, construct) => self.property(*property, *construct, needed),
            Formula::Disjoint(a, b) => (Vec::new(), self.translator.shared(*a, *b).collect()),
            Formula::OnePiece => {
                let cells: Vec<_> = self.material.ids().collect();
                (Vec::new(), stranded(&self.translator.material(), &cells))
            }
            Formula::Fact(_) | Formula::All(_) | Formula::Any(_) => Default::default(),
        };
        self.faults.push(Breach { rule, constraint: formula.clone(), needed, faces, cells });
    }

    fn property(
        &mut self,
        property: Property,
        construct: ConstructId,
        needed: bool,
    ) -> (Vec<FaceId>, Vec<CellId>) {
        use Property::*;
        let extent = &self.translator.complex.extents[construct];
        let cells_that_are = |filled: bool| -> Vec<_> {
            extent.cells.iter().copied().filter(|&cell| self.material[cell] == filled).collect()
        };
        let cells = match (property, needed) {
            (OnBoundary | PartlyOnBoundary | NoAbsorption, _) => {
                return (self.faces_that_are(construct, !needed), Vec::new());
            }
            (OffBoundary | PartlyOffBoundary, _) => {
                return (self.faces_that_are(construct, needed), Vec::new());
            }
            (NoSplitting, true) => {
                return (stranded(&self.translator.skin(construct), &extent.faces), Vec::new());
            }
            (NoSplitting, false) => return (self.faces_that_are(construct, true), Vec::new()),
            (Nonempty, _) => return (extent.faces.clone(), extent.cells.clone()),
            (NoObstruction, true) | (Filled | NoDisconnection, false) => cells_that_are(true),
            (Filled, true) | (NoObstruction | NoClosure, false) => cells_that_are(false),
            (NoClosure, true) => {
                let empty = cells_that_are(false).into_iter();
                empty.filter(|&cell| !self.translator.is_vented(cell)).collect()
            }
            (NoDisconnection, true) => {
                let anchored = self.translator.filled_elsewhere(construct) == Bit::TRUE;
                stranded(&self.translator.attachment(construct, anchored), &extent.cells)
            }
        };
        (Vec::new(), cells)
    }

    /// A construct's faces that are `on` the boundary, or off it. An edge or vertex that is stands
    /// for the faces that make it so.
    fn faces_that_are(&mut self, construct: ConstructId, on: bool) -> Vec<FaceId> {
        let complex = self.translator.complex;
        let extent = &complex.extents[construct];
        let mut faces = extent.faces.clone();
        let edges = extent.edges.iter().map(|&edge| &complex.edges[edge]);
        for around in edges.chain(extent.vertices.iter().map(|&vertex| &complex.vertices[vertex])) {
            if self.translator.any_face(around) == Bit::constant(on) {
                faces.extend_from_slice(around);
            }
        }
        faces.retain(|&face| self.translator.face(face) == Bit::constant(on));
        faces.sort_unstable();
        faces.dedup();
        faces
    }
}

/// Those of `subjects`, the first nodes of `draft`, that are on and apart from its main part: that
/// of the node after them if there is one, or else the largest.
fn stranded<T: Copy>(draft: &Draft, subjects: &[T]) -> Vec<T> {
    let leaders = draft.leaders();
    let on = || (0..subjects.len()).filter(|&node| draft.nodes[node].on == Bit::TRUE);
    let mut sizes = vec![0; leaders.len()];
    on().for_each(|node| sizes[leaders[node] as usize] += 1);
    let largest = on().map(|node| leaders[node]).rev().max_by_key(|&leader| sizes[leader as usize]);
    let main = leaders.get(subjects.len()).copied().or(largest);
    on().filter(|&node| Some(leaders[node]) != main).map(|node| subjects[node]).collect()
}

//! Each constraint read straight from its definition, sharing no code with the solver.

use std::collections::BTreeSet;

use crate::cells::{CellId, Complex, ConstructId, FaceId, Material};
use crate::topology::{FeatureId, Formula, MaterialProblem, Property};

pub(super) struct Oracle<'a> {
    pub(super) complex: &'a Complex,
    pub(super) problem: &'a MaterialProblem,
    pub(super) facts: &'a [bool],
}

/// All that `start` reaches in steps to `items`, itself included.
fn reach<T: Copy + Ord>(start: T, items: &[T], step: impl Fn(T, T) -> bool) -> BTreeSet<T> {
    let mut reached = BTreeSet::from([start]);
    let mut pending = vec![start];
    while let Some(from) = pending.pop() {
        for &to in items {
            if !reached.contains(&to) && step(from, to) {
                reached.insert(to);
                pending.push(to);
            }
        }
    }
    reached
}

impl Oracle<'_> {
    fn depends(&self, a: Option<FeatureId>, b: Option<FeatureId>) -> bool {
        let (Some(a), Some(b)) = (a, b) else { return false };
        let arcs = &self.problem.dependence;
        let used: Vec<_> = arcs.iter().map(|arc| arc.1).collect();
        let uses = |a, b| reach(a, &used, |from, to| arcs.contains(&(from, to))).contains(&b);
        uses(a, b) && !uses(b, a)
    }

    /// The values that the natures allow a cell, in the order in which it takes them.
    pub(super) fn values(&self, cell: CellId) -> Vec<bool> {
        let volumes = &self.complex.cells[cell];
        let roles: Vec<_> =
            volumes.iter().map(|&v| self.problem.roles[v]).filter(|role| !role.neutral).collect();
        let dominant: Vec<_> = (roles.iter())
            .filter(|role| !roles.iter().any(|other| self.depends(other.feature, role.feature)))
            .collect();
        match (dominant.iter().any(|r| r.additive), dominant.iter().any(|r| r.subtractive)) {
            _ if volumes.is_empty() => vec![false],
            (true, false) => vec![true],
            (false, true) => vec![false],
            (false, false) if !dominant.is_empty() => vec![true, false],
            _ => vec![false, true],
        }
    }

    /// All material that obeys the natures, in order.
    pub(super) fn candidates(&self) -> Vec<Material> {
        let mut all = vec![Vec::new()];
        for cell in self.complex.cells.ids() {
            let values = self.values(cell);
            let longer = |start: &Vec<bool>| -> Vec<_> {
                values.iter().map(|&value| [&start[..], &[value]].concat()).collect()
            };
            all = all.iter().flat_map(longer).collect();
        }
        all.into_iter().map(Material::from).collect()
    }

    /// The cells that `cell` reaches through cells with the same value.
    pub(super) fn part(&self, material: &Material, cell: CellId) -> BTreeSet<CellId> {
        let alike: Vec<_> = material.ids().filter(|&c| material[c] == material[cell]).collect();
        let faces = self.complex.faces.as_slice();
        reach(cell, &alike, |a, b| faces.contains(&[a, b]) || faces.contains(&[b, a]))
    }

    pub(super) fn pieces(&self, material: &Material) -> usize {
        let mut left: BTreeSet<_> = material.ids().filter(|&cell| material[cell]).collect();
        let mut count = 0;
        while let Some(&cell) = left.first() {
            left = &left - &self.part(material, cell);
            count += 1;
        }
        count
    }

    pub(super) fn holds(&self, formula: &Formula, material: &Material) -> bool {
        match formula {
            Formula::Is(property, construct) => self.is(*property, *construct, material),
            Formula::Disjoint(a, b) => {
                !self.complex.cells.as_slice().iter().any(|v| v.contains(a) && v.contains(b))
            }
            Formula::OnePiece => self.pieces(material) == 1,
            Formula::Fact(index) => self.facts[*index],
            Formula::Not(inner) => !self.holds(inner, material),
            Formula::All(parts) => parts.iter().all(|part| self.holds(part, material)),
            Formula::Any(parts) => parts.iter().any(|part| self.holds(part, material)),
        }
    }

    fn is(&self, property: Property, construct: ConstructId, material: &Material) -> bool {
        let complex = self.complex;
        let extent = &complex.extents[construct];
        let on = |f: &FaceId| material[complex.faces[*f][0]] != material[complex.faces[*f][1]];
        let mut sized: Vec<_> = extent.faces.iter().map(on).collect();
        sized.extend(extent.edges.iter().map(|&edge| complex.edges[edge].iter().any(on)));
        let mut all = sized.clone();
        all.extend(extent.vertices.iter().map(|&vertex| complex.vertices[vertex].iter().any(on)));
        let some = if self.problem.roles[construct].curve { &sized } else { &all };
        let (filled, empty): (Vec<CellId>, Vec<CellId>) =
            extent.cells.iter().partition(|&&cell| material[cell]);
        match property {
            Property::OnBoundary => !all.contains(&false),
            Property::OffBoundary => !all.contains(&true),
            Property::PartlyOnBoundary | Property::NoAbsorption => some.contains(&true),
            Property::PartlyOffBoundary => some.contains(&false),
            Property::NoObstruction => filled.is_empty(),
            Property::Filled => empty.is_empty(),
            Property::NoSplitting => {
                let shown: Vec<_> = extent.faces.iter().copied().filter(on).collect();
                let edges = complex.edges.as_slice();
                let meet =
                    |a, b| edges.iter().any(|faces| faces.contains(&a) && faces.contains(&b));
                shown.first().is_none_or(|&face| reach(face, &shown, meet).len() == shown.len())
            }
            Property::NoDisconnection => {
                let beyond = |cell: CellId| material[cell] && !extent.cells.contains(&cell);
                filled.iter().map(|&cell| self.part(material, cell)).all(|part| {
                    match material.ids().any(beyond) {
                        true => part.into_iter().any(beyond),
                        false => part.len() == filled.len(),
                    }
                })
            }
            Property::NoClosure => {
                empty.iter().all(|&cell| self.part(material, cell).contains(&CellId::OUTSIDE))
            }
            Property::Nonempty => !all.is_empty() || !extent.cells.is_empty(),
        }
    }
}

//! Seeded random complexes and problems.

use crate::cells::{CellId, Complex, ConstructId, EdgeId, Extent, FaceId, VertexId};
use crate::topology::{FeatureId, Formula, MaterialProblem, Property, VolumeRole};

/// The truth of the facts that random formulas name.
pub(super) const FACTS: [bool; 2] = [false, true];

pub(super) struct Random(pub(super) u64);

impl Random {
    pub(super) fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    /// Up to `most` different numbers below `bound`.
    fn some<T, All: FromIterator<T>>(
        &mut self,
        most: usize,
        bound: usize,
        id: fn(u32) -> T,
    ) -> All {
        let mut numbers: Vec<_> = (0..self.below(most + 1)).map(|_| self.below(bound)).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers.into_iter().map(|number| id(number as u32)).collect()
    }

    /// A sparse graph of cells. Its `volumes` come first, then a surface, a curve and vertices.
    pub(super) fn complex(&mut self, cells: usize, volumes: usize) -> Complex {
        let mut complex = Complex::default();
        complex.cells.push(Default::default());
        for cell in 1..cells {
            complex.cells.push(self.some(volumes + 1, volumes, ConstructId));
            complex.faces.push([CellId(self.below(cell) as u32), CellId(cell as u32)]);
        }
        for _ in 0..self.below(cells) {
            complex.faces.push([(); 2].map(|()| CellId(self.below(cells) as u32)));
        }
        let faces = complex.faces.len();
        complex.edges = (0..2 * faces).map(|_| self.some(4, faces, FaceId)).collect();
        complex.vertices = (0..4).map(|_| self.some(3, faces, FaceId)).collect();
        for volume in (0..volumes as u32).map(ConstructId) {
            let within = |cell: CellId| complex.cells[cell].contains(&volume);
            let skin = complex.faces.iter().filter(|(_, [a, b])| within(*a) != within(*b));
            let faces = skin.map(|(face, _)| face).collect();
            let cells = complex.cells.ids().filter(|&cell| within(cell)).collect();
            complex.extents.push(Extent { cells, faces, ..Extent::default() });
        }
        let (edges, vertices) = (self.some(2, 2 * faces, EdgeId), self.some(1, 4, VertexId));
        complex.extents.push(Extent { faces: self.some(3, faces, FaceId), ..Extent::default() });
        complex.extents.push(Extent { edges, vertices, ..Extent::default() });
        complex.extents.push(Extent { vertices: self.some(2, 4, VertexId), ..Extent::default() });
        complex
    }

    pub(super) fn problem(&mut self, volumes: usize, rules: usize) -> MaterialProblem {
        let mut problem = MaterialProblem::default();
        for _ in 0..volumes {
            let (additive, subtractive) = (self.one_in(3), self.one_in(3));
            let feature = (!self.one_in(5)).then(|| FeatureId(self.below(6) as u32));
            let neutral = self.one_in(8);
            problem.roles.push(VolumeRole {
                additive,
                subtractive,
                neutral,
                feature,
                curve: false,
            });
        }
        for curve in [false, true, false] {
            problem.roles.push(VolumeRole { curve, ..VolumeRole::default() });
        }
        for _ in 0..self.below(8) {
            problem.dependence.push([(); 2].map(|()| FeatureId(self.below(6) as u32)).into());
        }
        problem.rules = (0..rules).map(|_| self.formula(volumes, 3)).collect();
        problem
    }

    fn formula(&mut self, volumes: usize, depth: usize) -> Formula {
        use Property::*;
        let volume = ConstructId(self.below(volumes) as u32);
        let thin = ConstructId((volumes + self.below(3)) as u32);
        match self.below(if depth == 0 { 12 } else { 22 }) {
            0 => Formula::Is([OnBoundary, OffBoundary][self.below(2)], thin),
            1 => Formula::Is([PartlyOnBoundary, PartlyOffBoundary, Nonempty][self.below(3)], thin),
            2 => {
                Formula::Is([NoObstruction, Filled, NoAbsorption, Nonempty][self.below(4)], volume)
            }
            3..=9 => Formula::Is([NoSplitting, NoDisconnection, NoClosure][self.below(3)], volume),
            10 => Formula::OnePiece,
            11 if self.one_in(2) => Formula::Fact(self.below(2)),
            11 => Formula::Disjoint(volume, ConstructId(self.below(volumes) as u32)),
            12..=15 => Formula::Not(Box::new(self.formula(volumes, depth - 1))),
            choice => {
                let parts =
                    (0..2 + self.below(2)).map(|_| self.formula(volumes, depth - 1)).collect();
                if choice == 16 { Formula::All(parts) } else { Formula::Any(parts) }
            }
        }
    }
}

//! The meaning of each topological constraint, as an expression over cells.
//!
//! A constraint costs time in proportion to its own construct, and to the undecided cells that it
//! can reach. Indices over the whole model are built once, on first use.

use std::cell::OnceCell;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::bit::Bit;
use super::circuit::Circuit;
use super::graph::Adjacency;
use super::network::Draft;
use super::{Formula, MaterialProblem, Property};
use crate::arena::{Arena, Id};
use crate::cells::{CellId, Complex, ConstructId, FaceId};

pub(super) struct Translator<'a> {
    pub(super) complex: &'a Complex,
    problem: &'a MaterialProblem,
    facts: &'a [bool],
    pub(super) circuit: Circuit,
    /// Whether each cell holds material.
    pub(super) cells: Arena<CellId, Bit>,
    /// The cells that may hold material, and how many of them must.
    fillable: OnceCell<(Vec<CellId>, usize)>,
    neighbours: OnceCell<Adjacency>,
    face_edges: OnceCell<Adjacency>,
    hollows: OnceCell<Hollows>,
}

/// The cells that may be empty, with those that must be gathered into connected hollows.
struct Hollows {
    /// For each cell, the one that stands for its hollow.
    leaders: Vec<u32>,
    /// Between leaders.
    links: Adjacency,
}

impl<'a> Translator<'a> {
    /// `cells` are constants, or inputs of `circuit`.
    pub(super) fn new(
        complex: &'a Complex,
        problem: &'a MaterialProblem,
        facts: &'a [bool],
        circuit: Circuit,
        cells: Arena<CellId, Bit>,
    ) -> Self {
        Self {
            complex,
            problem,
            facts,
            circuit,
            cells,
            fillable: OnceCell::new(),
            neighbours: OnceCell::new(),
            face_edges: OnceCell::new(),
            hollows: OnceCell::new(),
        }
    }

    pub(super) fn formula(&mut self, formula: &Formula) -> Bit {
        match formula {
            Formula::Is(property, construct) => self.property(*property, *construct),
            Formula::Disjoint(a, b) => Bit::constant(self.shared(*a, *b).next().is_none()),
            Formula::OnePiece => {
                let some = self.circuit.any(self.cells.as_slice().to_vec());
                let joined = self.circuit.joined(&self.material());
                self.circuit.all(vec![some, joined])
            }
            Formula::Fact(index) => Bit::constant(self.facts[*index]),
            Formula::Not(inner) => !self.formula(inner),
            Formula::All(parts) => self.each(parts, Self::formula),
            Formula::Any(parts) => !self.each(parts, |this, part| !this.formula(part)),
        }
    }

    fn property(&mut self, property: Property, construct: ConstructId) -> Bit {
        let extent = &self.complex.extents[construct];
        // Points that stand alone on a curve have no length.
        let points = !self.problem.roles[construct].curve;
        match property {
            Property::OnBoundary => self.wholly(construct, true, true),
            Property::OffBoundary => self.wholly(construct, false, true),
            Property::PartlyOnBoundary => !self.wholly(construct, false, points),
            Property::PartlyOffBoundary => !self.wholly(construct, true, points),
            Property::NoAbsorption => !self.each(&extent.faces, |this, &face| !this.face(face)),
            Property::NoObstruction => self.each(&extent.cells, |this, &cell| !this.cells[cell]),
            Property::Filled => self.each(&extent.cells, |this, &cell| this.cells[cell]),
            Property::NoSplitting => {
                let skin = self.skin(construct);
                self.circuit.joined(&skin)
            }
            Property::NoDisconnection => {
                let elsewhere = self.filled_elsewhere(construct);
                let mut case = |anchored: bool| match elsewhere.negated_if(!anchored) {
                    Bit::FALSE => Bit::TRUE,
                    applies => {
                        let joined = self.circuit.joined(&self.attachment(construct, anchored));
                        self.circuit.any(vec![!applies, joined])
                    }
                };
                let cases = vec![case(true), case(false)];
                self.circuit.all(cases)
            }
            Property::NoClosure => self.circuit.joined(&self.vents(construct)),
            Property::Nonempty => {
                let sizes = [extent.cells.len(), extent.faces.len(), extent.edges.len()];
                Bit::constant(sizes != [0; 3] || !extent.vertices.is_empty())
            }
        }
    }

    /// `test` holds of every item.
    fn each<T>(&mut self, items: &[T], mut test: impl FnMut(&mut Self, &T) -> Bit) -> Bit {
        let mut open = Vec::new();
        for item in items {
            match test(self, item) {
                Bit::FALSE => return Bit::FALSE,
                Bit::TRUE => {}
                bit => open.push(bit),
            }
        }
        if open.is_empty() { Bit::TRUE } else { self.circuit.all(open) }
    }

    /// The face is on the boundary.
    pub(super) fn face(&mut self, face: FaceId) -> Bit {
        let [a, b] = self.complex.faces[face];
        self.circuit.differ(self.cells[a], self.cells[b])
    }

    /// An edge or vertex that lies on `faces` is on the boundary.
    pub(super) fn any_face(&mut self, faces: &[FaceId]) -> Bit {
        !self.each(faces, |this, &face| !this.face(face))
    }

    /// All of a construct is `on` the boundary, or off it; its vertices only count with `points`.
    fn wholly(&mut self, construct: ConstructId, on: bool, points: bool) -> Bit {
        let complex = self.complex;
        let extent = &complex.extents[construct];
        let faces = self.each(&extent.faces, |this, &face| this.face(face).negated_if(!on));
        if extent.edges.is_empty() && extent.vertices.is_empty() {
            return faces;
        }
        let edges = self
            .each(&extent.edges, |this, &edge| this.any_face(&complex.edges[edge]).negated_if(!on));
        let vertices = self.each(if points { &extent.vertices } else { &[] }, |this, &vertex| {
            this.any_face(&complex.vertices[vertex]).negated_if(!on)
        });
        self.circuit.all(vec![faces, edges, vertices])
    }

    pub(super) fn shared(&self, a: ConstructId, b: ConstructId) -> impl Iterator<Item = CellId> {
        let cells = |volume| &self.complex.extents[volume].cells;
        let (small, large) = if cells(a).len() <= cells(b).len() { (a, b) } else { (b, a) };
        cells(small).iter().copied().filter(move |&cell| self.lies_in(cell, large))
    }

    fn lies_in(&self, cell: CellId, volume: ConstructId) -> bool {
        self.complex.cells[cell].binary_search(&volume).is_ok()
    }

    /// Some cell outside `volume` is filled.
    pub(super) fn filled_elsewhere(&mut self, volume: ConstructId) -> Bit {
        let is_filled = |cell: &&CellId| self.cells[**cell] == Bit::TRUE;
        let (fillable, filled) = self.fillable.get_or_init(|| {
            let cells: Vec<_> = self.cells.ids().filter(|&c| self.cells[c] != Bit::FALSE).collect();
            let filled = cells.iter().filter(is_filled).count();
            (cells, filled)
        });
        if *filled > self.complex.extents[volume].cells.iter().filter(is_filled).count() {
            return Bit::TRUE;
        }
        let others = fillable.iter().filter(|&&cell| !self.lies_in(cell, volume));
        self.circuit.any(others.map(|&cell| self.cells[cell]).collect())
    }

    /// Joined when the material is connected. Node `i` is cell `i`.
    pub(super) fn material(&self) -> Draft {
        let mut draft = Draft { nodes: Vec::new(), links: sides(self.complex).collect() };
        for &filled in self.cells.as_slice() {
            draft.add(filled, true);
        }
        draft
    }

    /// Joined when a volume is not split. Node `i` is its face `i`.
    pub(super) fn skin(&mut self, volume: ConstructId) -> Draft {
        let complex = self.complex;
        let faces = &complex.extents[volume].faces;
        let mut draft = Draft::default();
        let mut nodes = FxHashMap::with_capacity_and_hasher(faces.len(), Default::default());
        for &face in faces {
            nodes.insert(face, draft.add(self.face(face), true));
        }
        let face_edges = self.face_edges.get_or_init(|| {
            let edges = complex.edges.as_slice().iter().zip(0..);
            let arcs = edges.flat_map(|(faces, edge)| faces.iter().map(move |face| (face.0, edge)));
            Adjacency::directed(complex.faces.len(), arcs)
        });
        for (&face, node) in faces.iter().zip(0..) {
            for &edge in face_edges.of(face.0) {
                let later = complex.edges.as_slice()[edge as usize].iter().filter(|&&f| f > face);
                draft.links.extend(later.filter_map(|other| Some((node, *nodes.get(other)?))));
            }
        }
        draft
    }

    /// Joined when the filled cells of a volume reach each other or, if `anchored`, material
    /// outside it. Node `i` is its cell `i`, and the next, if `anchored`, is the rest of the model.
    pub(super) fn attachment(&self, volume: ConstructId, anchored: bool) -> Draft {
        let cells = &self.complex.extents[volume].cells;
        let neighbours = (self.neighbours)
            .get_or_init(|| Adjacency::undirected(self.cells.len(), sides(self.complex)));
        let mut draft = Draft::default();
        let mut nodes: FxHashMap<_, _> =
            cells.iter().map(|&cell| (cell, draft.add(self.cells[cell], true))).collect();
        let anchor = anchored.then(|| draft.add(Bit::TRUE, true));
        for (&cell, node) in cells.iter().zip(0..).filter(|(c, _)| self.cells[**c] != Bit::FALSE) {
            for next in neighbours.of(cell.0).iter().map(|&next| CellId(next)) {
                if let Some(&other) = nodes.get(&next) {
                    draft.links.push((node, other));
                } else if let Some(anchor) = anchor.filter(|_| self.cells[next] != Bit::FALSE) {
                    let other = draft.add(self.cells[next], false);
                    nodes.insert(next, other);
                    draft.links.extend([(node, other), (other, anchor)]);
                }
            }
        }
        draft
    }

    /// Joined when the empty cells of a volume reach the outside.
    fn vents(&self, volume: ConstructId) -> Draft {
        let hollows = self.hollows();
        let mut draft = Draft::default();
        let outside = hollows.leaders[CellId::OUTSIDE.index()];
        let mut nodes = FxHashMap::from_iter([(outside, draft.add(Bit::TRUE, true))]);
        let mut pending = Vec::new();
        let mut reach = |draft: &mut Draft, pending: &mut Vec<_>, leader: u32, terminal| {
            *nodes.entry(leader).or_insert_with(|| {
                let node = draft.add(!self.cells[CellId(leader)], terminal);
                pending.push((leader, node));
                node
            })
        };
        for cell in &self.complex.extents[volume].cells {
            reach(&mut draft, &mut pending, hollows.leaders[cell.index()], true);
        }
        while let Some((leader, node)) = pending.pop() {
            for &next in hollows.links.of(leader) {
                let other = reach(&mut draft, &mut pending, next, false);
                draft.links.push((node, other));
            }
        }
        draft
    }

    /// The cell is empty in any case, and so is a way from it to the outside.
    pub(super) fn is_vented(&self, cell: CellId) -> bool {
        let leaders = &self.hollows().leaders;
        leaders[cell.index()] == leaders[CellId::OUTSIDE.index()]
    }

    fn hollows(&self) -> &Hollows {
        self.hollows.get_or_init(|| {
            let bit = |cell: u32| self.cells[CellId(cell)];
            let mut sets = UnionFind::new(self.cells.len());
            let mut links = Vec::new();
            for (a, b) in sides(self.complex) {
                match (bit(a), bit(b)) {
                    (Bit::TRUE, _) | (_, Bit::TRUE) => {}
                    (Bit::FALSE, Bit::FALSE) => _ = sets.union(a, b),
                    _ => links.push((a, b)),
                }
            }
            let leaders = sets.into_labeling();
            let links = links.iter().map(|&(a, b)| (leaders[a as usize], leaders[b as usize]));
            Hollows { links: Adjacency::undirected(leaders.len(), links), leaders }
        })
    }
}

/// The two cells of each face.
fn sides(complex: &Complex) -> impl Iterator<Item = (u32, u32)> + Clone {
    complex.faces.as_slice().iter().map(|[a, b]| (a.0, b.0))
}

//! Which feature each face and cell is put down to.
//!
//! The instances of a pattern count as one feature, and a volume outside any class as its own.

use rustc_hash::FxHashMap;

use crate::arena::Arena;
use crate::cells::{CellId, Complex, ConstructId, FaceId, Material, Rank};
use crate::model::{Flat, InstanceId};
use crate::topology::{Dependence, NatureVerdict};

pub(super) struct Features<'a> {
    flat: &'a Flat,
    complex: &'a Complex,
    dependence: Dependence,
    /// In the order of the file.
    pub(crate) names: Vec<String>,
    /// For each volume, its feature's place among the names.
    indices: Arena<ConstructId, usize>,
}

impl<'a> Features<'a> {
    pub(crate) fn new(flat: &'a Flat, complex: &'a Complex) -> Self {
        let is_volume = |&id: &ConstructId| flat.scene.constructs[id].rank == Rank::Volume;
        let mut volumes: Vec<ConstructId> = flat.constructs.ids().filter(is_volume).collect();
        volumes.sort_by_key(|&id| flat.statement_of(&flat.constructs[id]).map(|it| it.order()));
        let (mut names, mut known) = (Vec::new(), FxHashMap::default());
        let mut indices: Arena<ConstructId, usize> = vec![0; flat.constructs.len()].into();
        for volume in volumes {
            let name = match &flat.constructs[volume] {
                named if named.instance == InstanceId::MODEL => &named.name,
                named => &flat.instances[named.instance].name,
            };
            indices[volume] = *known.entry(without_indices(name)).or_insert_with_key(|name| {
                names.push(name.clone());
                names.len() - 1
            });
        }
        Self { flat, complex, dependence: Dependence::new(&flat.topology), names, indices }
    }

    /// What the natures alone make of the cells.
    pub(crate) fn natural_material(&self) -> Material {
        let verdict = |volumes| self.dependence.verdict(&self.flat.topology, volumes);
        let cells = self.complex.cells.as_slice().iter();
        cells
            .map(|it| !matches!(verdict(it), NatureVerdict::Empty | NatureVerdict::Neutral))
            .collect()
    }

    pub(crate) fn index(&self, volume: ConstructId) -> usize {
        self.indices[volume]
    }

    /// A volume that has the say in a cell: for choice, one that adds material.
    pub(crate) fn filler(&self, cell: CellId) -> Option<ConstructId> {
        let (volumes, problem) = (&self.complex.cells[cell], &self.flat.topology);
        let dominant = self.dependence.dominant(problem, volumes);
        dominant.min_by_key(|&it| !problem.roles[it].additive).or(volumes.first().copied())
    }

    /// The volume that a face is the surface of: for choice one that has the say on its own side,
    /// and then one whose nature that side follows.
    pub(crate) fn maker(&self, face: FaceId, material: &Material) -> Option<ConstructId> {
        let ([a, b], problem) = (self.complex.faces[face], &self.flat.topology);
        let candidates = [(a, b), (b, a)].into_iter().flat_map(|(own, other)| {
            let [within, beyond] = [own, other].map(|it| &self.complex.cells[it]);
            within.iter().filter(|it| !beyond.contains(it)).map(move |&volume| {
                let role = problem.roles[volume];
                let has_say = self.dependence.dominant(problem, within).any(|it| it == volume);
                let is_obeyed = if material[own] { role.additive } else { role.subtractive };
                // A cutter that merely rests on a face has made nothing of it.
                (has_say, is_obeyed, within.len(), material[own], volume)
            })
        });
        candidates.max().map(|(.., volume)| volume)
    }
}

/// `ring.hole` for `ring.hole[3]`.
fn without_indices(name: &str) -> String {
    name.split('[').map(|piece| piece.split_once(']').map_or(piece, |(_, rest)| rest)).collect()
}

//! A hash of the model's structure, blind to coordinates and numbering.
//!
//! Each cell, face, edge and vertex starts with a colour for what owns it, and then takes in its
//! neighbours' colours (Weisfeiler and Leman's refinement). Only sums combine them, so no order
//! matters.

use super::{CellId, CellModel};
use crate::arena::Id;

/// Enough for a vertex to hear of the cells round it, and they of it.
const ROUNDS: usize = 4;

/// The finaliser of SplitMix64.
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}

fn absorb(colour: &mut u64, value: u64) {
    *colour = colour.wrapping_add(mix(value));
}

impl CellModel {
    /// Equal for two models of one scene just if they have the same cells, faces, edges and
    /// vertices, with the same incidences, in the same constructs, on the same carriers.
    pub(crate) fn signature(&self) -> u64 {
        let counts = self.complex.counts();
        let starts = [0, counts[0], counts[0] + counts[1], counts[0] + counts[1] + counts[2]];
        let mut colours: Vec<u64> =
            (0..4).flat_map(|kind| vec![mix(kind); counts[kind as usize]]).collect();
        absorb(&mut colours[CellId::OUTSIDE.index()], u64::MAX);
        for (construct, extent) in self.complex.extents.iter() {
            let cells = extent.cells.iter().map(|cell| cell.index());
            let faces = extent.faces.iter().map(|face| starts[1] + face.index());
            let edges = extent.edges.iter().map(|edge| starts[2] + edge.index());
            let vertices = extent.vertices.iter().map(|vertex| starts[3] + vertex.index());
            for node in cells.chain(faces).chain(edges).chain(vertices) {
                absorb(&mut colours[node], 1 << 32 | u64::from(construct.0));
            }
        }
        for face in self.complex.faces.ids() {
            for carrier in self.carriers_of(face) {
                absorb(&mut colours[starts[1] + face.index()], 2 << 32 | u64::from(carrier.0));
            }
        }
        let links = self.incidences(starts);
        for _ in 0..ROUNDS {
            let before = colours.clone();
            colours.iter_mut().for_each(|colour| *colour = mix(mix(*colour)));
            for &[a, b] in &links {
                absorb(&mut colours[a], before[b]);
                absorb(&mut colours[b], before[a]);
            }
        }
        colours.into_iter().map(mix).fold(0, u64::wrapping_add)
    }

    /// Pairs of incident entities, numbered from the start of their kind. An edge within a face is
    /// paired with it twice, and so is one that ends twice at a vertex.
    fn incidences(&self, [_, faces, edges, vertices]: [usize; 4]) -> Vec<[usize; 2]> {
        let (model, numbering, mut links) = (&self.arrangement, &self.numbering, Vec::new());
        for (face, cells) in self.complex.faces.iter() {
            links.extend(cells.map(|cell| [faces + face.index(), cell.index()]));
        }
        for (vertex, on) in self.complex.vertices.iter() {
            links.extend(on.iter().map(|face| [vertices + vertex.index(), faces + face.index()]));
        }
        if model.sheet.is_some() {
            for (edge, on) in self.complex.edges.iter() {
                links.extend(on.iter().map(|face| [edges + edge.index(), faces + face.index()]));
            }
        }
        let mut seen = vec![false; self.complex.edges.len()];
        for (id, edge) in numbering.edges.iter().filter_map(|(id, edge)| Some((id, edge.as_ref()?)))
        {
            let (segment, node) = (&model.segments[id], edges + edge.index());
            let ends = segment.ends.iter().flatten().filter_map(|&point| numbering.vertices[point]);
            links.extend(ends.map(|vertex| [node, vertices + vertex.index()]));
            if !std::mem::replace(&mut seen[edge.index()], true) {
                let patches =
                    segment.half_edges().filter_map(|half_edge| model.half_edges[half_edge].patch);
                links.extend(
                    patches.map(|patch| [node, faces + numbering.faces[patch.index()].index()]),
                );
            }
        }
        links
    }
}

//! Triangles for the boundary of some material.
//!
//! Each segment is sampled once, and the patches on both sides of it use those samples, so the mesh
//! is closed by construction. Where the chords of a patch cross, as they may near a tangency, the
//! segments get more samples and their patches are done again.

mod flat;
mod layout;
mod patch;
mod rounding;
mod tube;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::arrangement::{Arrangement, PatchId, PointId, SegmentId};
use super::{CellModel, KernelError, Material, Mesh};
use crate::arena::{Arena, Id};
use crate::interrupt;
use crate::math::vector::Vector;

/// The most triangles in a mesh: half a gigabyte of STL.
const MOST_TRIANGLES: usize = 10_000_000;

/// How often samples are added before giving up. Each round can halve a chord.
const MOST_ROUNDS: usize = 24;

/// A corner of a triangle.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum MeshNode {
    Point(PointId),
    Sample(SegmentId, u32),
    /// Within one patch.
    Inner,
}

/// The triangles of one patch, counter-clockwise seen from outside its surface.
#[derive(Default)]
struct Facets {
    nodes: Vec<(MeshNode, Vector)>,
    triangles: Vec<[u32; 3]>,
}

/// Parameters at which segments need another sample.
type NewSamples = Vec<(SegmentId, f64)>;

struct Mesher<'a> {
    model: &'a Arrangement,
    tolerance: f64,
    /// A part of a face that is thinner than this has no shape to keep.
    hairline: f64,
    /// Rising parameters, with both ends.
    samples: Arena<SegmentId, Vec<f64>>,
}

impl CellModel {
    /// A mesh that strays no more than `tolerance` from the surface. It stays closed, with no
    /// triangle of zero area, when its points are rounded to 32 bits.
    pub(crate) fn mesh(&self, material: &Material, tolerance: f64) -> Result<Mesh, KernelError> {
        let patches: Vec<_> = self.boundary(material).collect();
        self.mesh_patches(&patches, tolerance)
    }

    /// Meshes patches, each facing out of its surface or else into it.
    pub(super) fn mesh_patches(
        &self,
        patches: &[(PatchId, bool)],
        tolerance: f64,
    ) -> Result<Mesh, KernelError> {
        let model = &self.arrangement;
        let facets = Mesher::new(self, patches, tolerance)?.run(patches).map_err(|stuck| {
            let what = "a face too thin to mesh";
            let face =
                stuck.filter(|_| model.sheet.is_none()).map(|t| self.numbering.faces[t.index()]);
            let carriers = face.map_or_else(Vec::new, |face| self.carriers_of(face).to_vec());
            if stuck.is_some() {
                KernelError::Kernel { carriers, what }
            } else {
                KernelError::Interrupted
            }
        })?;

        let (mut points, mut triangles, mut numbers) =
            (Vec::new(), Vec::new(), FxHashMap::default());
        for (&(patch, outward), facets) in patches.iter().zip(facets) {
            let mut own = vec![None; facets.nodes.len()];
            let mut number = |corner: u32| {
                let (node, point) = facets.nodes[corner as usize];
                let mut add = || {
                    points.push(point);
                    points.len() as u32 - 1
                };
                *own[corner as usize].get_or_insert_with(|| match node {
                    MeshNode::Inner => add(),
                    shared => *numbers.entry(shared).or_insert_with(add),
                })
            };
            for &[a, b, c] in &facets.triangles {
                triangles
                    .push((if outward { [a, b, c] } else { [a, c, b] }.map(&mut number), patch));
            }
        }
        let mut soup = rounding::Soup { points, triangles };
        soup.part_doubled_edges(model);
        soup.round(self.prepared.origin);
        let faces = soup.triangles.iter().filter(|_| model.sheet.is_none());
        Ok(Mesh {
            faces: faces.map(|(_, patch)| self.numbering.faces[patch.index()]).collect(),
            triangles: soup.triangles.iter().map(|&(corners, _)| corners).collect(),
            points: soup.points,
        })
    }
}

impl<'a> Mesher<'a> {
    /// Samples the edges of the patches, unless the mesh would be too large.
    fn new(
        cells: &'a CellModel,
        patches: &[(PatchId, bool)],
        tolerance: f64,
    ) -> Result<Self, KernelError> {
        let (model, hairline) = (&cells.arrangement, cells.prepared.size * f64::from(f32::EPSILON));
        let too_large = KernelError::MeshTooLarge { limit: MOST_TRIANGLES };
        let mut mesher = Self {
            model,
            tolerance,
            hairline,
            samples: vec![Vec::new(); model.segments.len()].into(),
        };
        let mut estimate = 0.0;
        for &(patch, _) in patches {
            interrupt::check()?;
            estimate += 2.0 * flat::lattice_size(model, patch, tolerance);
            for id in model.rim(patch).map(|half_edge| model.half_edges[half_edge].segment) {
                let (segment, samples) = (&model.segments[id], &mut mesher.samples[id]);
                if samples.is_empty() {
                    // On a sphere or torus, the triangle beside a chord sags further than the chord.
                    let on_sphere = |half_edge| {
                        model.surfaces.all[model.half_edges[half_edge].surface].is_closed()
                    };
                    let share = if segment.half_edges().any(on_sphere) { 0.5 } else { 1.0 };
                    let found = model.curves[segment.curve].sample(
                        segment.range,
                        share * tolerance,
                        MOST_TRIANGLES,
                    );
                    *samples = found.ok_or_else(|| too_large.clone())?;
                }
                estimate += samples.len() as f64;
                if estimate > MOST_TRIANGLES as f64 {
                    return Err(too_large);
                }
            }
        }
        if estimate <= MOST_TRIANGLES as f64 { Ok(mesher) } else { Err(too_large) }
    }

    /// Fails with a patch that cannot be meshed, or with none if interrupted.
    fn run(mut self, patches: &[(PatchId, bool)]) -> Result<Vec<Facets>, Option<PatchId>> {
        let mut done: Vec<Facets> = patches.iter().map(|_| Facets::default()).collect();
        let mut pending: Vec<usize> = (0..patches.len()).collect();
        for round in 0..=MOST_ROUNDS {
            let work =
                |&i: &usize| interrupt::check().ok().map(|()| self.patch(patches[i].0, round));
            let results: Option<Vec<_>> = pending.par_iter().map(work).collect();
            let mut changed = vec![false; self.samples.len()];
            for (&i, result) in pending.iter().zip(results.ok_or(None)?) {
                match result {
                    Ok(facets) => done[i] = facets,
                    Err(splits) if splits.is_empty() || round == MOST_ROUNDS => {
                        return Err(Some(patches[i].0));
                    }
                    Err(splits) => {
                        for (segment, t) in splits {
                            self.samples[segment].push(t);
                            changed[segment.index()] = true;
                        }
                    }
                }
            }
            for (samples, _) in
                self.samples.as_mut_slice().iter_mut().zip(&changed).filter(|s| *s.1)
            {
                samples.sort_by(f64::total_cmp);
                samples.dedup_by(|a, b| *a - *b <= 1e-12);
            }
            let stale = |patch| {
                self.model
                    .rim(patch)
                    .any(|half_edge| changed[self.model.half_edges[half_edge].segment.index()])
            };
            pending = (0..patches.len()).filter(|&i| stale(patches[i].0)).collect();
            if pending.is_empty() {
                break;
            }
        }
        Ok(done)
    }
}

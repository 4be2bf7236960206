//! Volume, area, centroid and bounds, from integrals along the exact edges.
//!
//! The divergence theorem takes a volume to its faces, and Green's theorem takes each face to its
//! edges.

use petgraph::unionfind::UnionFind;

use super::arrangement::{Arrangement, PatchId};
use super::{CellModel, Material, Measures};
use crate::arena::Id;
use crate::math::bounds::Bounds;
use crate::math::vector::Vector;
use crate::surface::{Moments, Strips, Surface};

impl CellModel {
    pub(crate) fn measure(&self, material: &Material) -> Measures {
        let model = &self.arrangement;
        let (mut volume, mut area, mut moment, mut bounds) =
            (0.0, 0.0, Vector::zeros(), Bounds::EMPTY);
        if model.sheet.is_some() {
            for patch in model.patches.ids().filter(|&patch| material[model.region(patch)]) {
                let (own, within) = self.moments(patch);
                (volume, moment, bounds) =
                    (volume + own.area, moment + own.moment, bounds.hull(within));
            }
            for (segment, wall) in model.segments.as_slice().iter().zip(&model.walls) {
                if material[wall.cells[0]] != material[wall.cells[1]] {
                    // Lines and circles run at a steady speed.
                    let [_, velocity] = model.curves[segment.curve].series(0.0);
                    area += velocity.norm() * (segment.range[1] - segment.range[0]);
                }
            }
        } else {
            for (patch, outward) in self.boundary(material) {
                let ((own, within), sign) = (self.moments(patch), if outward { 1.0 } else { -1.0 });
                (volume, moment) = (volume + sign * own.flux, moment + own.moment * sign);
                (area, bounds) = (area + own.area, bounds.hull(within));
            }
            (volume, moment) = (volume / 3.0, moment / 4.0);
        }
        let bounds = (!bounds.is_empty()).then(|| bounds.shifted(self.prepared.origin));
        // Rounding leaves a sliver's volume of either sign, and its centroid anywhere.
        let centre = if volume > 0.0 {
            moment / volume + self.prepared.origin
        } else {
            self.prepared.origin
        };
        let volume = if model.sheet.is_some() { volume } else { self.volume_by_shells(material) };
        Measures {
            volume: volume.max(0.0),
            area,
            centroid: bounds.map(|bounds| centre.sup(&bounds.lo).inf(&bounds.hi)),
            bounds: bounds.map(|bounds| [bounds.lo, bounds.hi]),
        }
    }

    /// The sum of cones from the middle of each shell. From one apex for all, the rounding of a
    /// small shell's faces would be multiplied by its distance from there.
    fn volume_by_shells(&self, material: &Material) -> f64 {
        let model = &self.arrangement;
        let boundary: Vec<_> = self.boundary(material).collect();
        let (mut shells, mut first) =
            (UnionFind::new(boundary.len()), vec![None; model.segments.len()]);
        for (index, &(patch, _)) in boundary.iter().enumerate() {
            for half_edge in model.rim(patch) {
                shells.union(
                    index,
                    *first[model.half_edges[half_edge].segment.index()].get_or_insert(index),
                );
            }
        }
        let shells: Vec<usize> = shells.into_labeling();
        let mut boxes = vec![Bounds::EMPTY; boundary.len()];
        for (&(patch, _), &shell) in boundary.iter().zip(&shells) {
            boxes[shell] = boxes[shell].hull(&self.moments(patch).1);
        }
        let cone = |(&(patch, outward), &shell): (&(PatchId, bool), &usize)| {
            let own = &self.moments(patch).0;
            let flux = own.flux - boxes[shell].centre().dot(&own.normal);
            if outward { flux } else { -flux }
        };
        boundary.iter().zip(&shells).map(cone).fold(0.0, |sum, flux| sum + flux) / 3.0
    }

    /// The integrals over a patch, and the least box round it.
    pub(super) fn moments(&self, patch: PatchId) -> &(Moments, Bounds) {
        self.moments[patch.index()].get_or_init(|| moments(&self.arrangement, patch))
    }
}

fn moments(model: &Arrangement, id: PatchId) -> (Moments, Bounds) {
    let (patch, bounds) = (&model.patches[id], model.patch_bounds(id));
    // Where `x · n` is 1, the moment is a region's own. Only its z is off, which the box mends.
    let lifted = Surface::plane(Vector::z(), Vector::z());
    let surface = if model.sheet.is_some() { &lifted } else { &model.surfaces.all[patch.surface] };
    let mut sums = if patch.endless { surface.whole_moments() } else { Moments::default() };
    if surface.is_tube() {
        for &first in &patch.loops {
            sums += model.unwrapped(first).moments();
            sums += surface.whole_moments() * f64::from(model.laps(first));
        }
        return (sums, bounds);
    }
    let tip = surface.tips().into_iter().find(|&tip| bounds.grown(bounds.diagonal()).contains(tip));
    let strips = Strips::new(surface, tip.unwrap_or(bounds.centre()));
    for half_edge in model.rim(id) {
        model.integrate(half_edge, &mut |point, step| sums += strips.moments(point, step));
    }
    (sums, bounds)
}

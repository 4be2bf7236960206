//! Volume, area, centroid and bounds, from integrals along the exact edges.
//!
//! The divergence theorem takes a volume to its faces, and Green's or Stokes' theorem takes each
//! face to its edges.

use petgraph::unionfind::UnionFind;

use super::arrangement::{Arrangement, TileId};
use super::geometry::{Bounds, Curve, Form, Vector};
use super::{CellModel, Material, Measures};
use crate::arena::Id;

/// Integrals over a tile, with `n` the outward normal of its surface.
#[derive(Clone, Copy, Debug)]
pub(super) struct Moments {
    area: f64,
    /// Of `x · n`: three times the volume of the cone from the origin. In 2D, the area.
    pub(crate) flux: f64,
    /// Of `x (x · n)`: four times that cone's first moment. In 2D, the first moment.
    moment: Vector,
    /// Of `n`, which moves the cone's apex. Over a closed shell it is zero.
    normal: Vector,
    bounds: Bounds,
}

impl CellModel {
    pub(crate) fn measure(&self, material: &Material) -> Measures {
        let model = &self.arrangement;
        let (mut volume, mut area, mut moment, mut bounds) =
            (0.0, 0.0, Vector::zeros(), Bounds::EMPTY);
        if model.sheet.is_some() {
            for tile in model.tiles.ids().filter(|&tile| material[model.region(tile)]) {
                let own = self.moments(tile);
                (volume, moment, bounds) =
                    (volume + own.flux, moment + own.moment, bounds.hull(&own.bounds));
            }
            for (piece, wall) in model.pieces.as_slice().iter().zip(&model.walls) {
                if material[wall.cells[0]] != material[wall.cells[1]] {
                    area += match &model.curves[piece.curve] {
                        Curve::Conic { major, .. } => major.norm(),
                        _ => 1.0,
                    } * (piece.range[1] - piece.range[0]);
                }
            }
        } else {
            for (tile, outward) in self.boundary(material) {
                let (own, sign) = (self.moments(tile), if outward { 1.0 } else { -1.0 });
                (volume, moment) = (volume + sign * own.flux, moment + own.moment * sign);
                (area, bounds) = (area + own.area, bounds.hull(&own.bounds));
            }
            (volume, moment) = (volume / 3.0, moment / 4.0);
        }
        let bounds = (!bounds.is_empty()).then(|| bounds.shifted(self.plan.origin));
        // Rounding leaves a sliver's volume of either sign, and its centroid anywhere.
        let centre =
            if volume > 0.0 { moment / volume + self.plan.origin } else { self.plan.origin };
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
            (UnionFind::new(boundary.len()), vec![None; model.pieces.len()]);
        for (index, &(tile, _)) in boundary.iter().enumerate() {
            for fin in model.rim(tile) {
                shells.union(index, *first[model.fins[fin].piece.index()].get_or_insert(index));
            }
        }
        let shells: Vec<usize> = shells.into_labeling();
        let mut boxes = vec![Bounds::EMPTY; boundary.len()];
        for (&(tile, _), &shell) in boundary.iter().zip(&shells) {
            boxes[shell] = boxes[shell].hull(&self.moments(tile).bounds);
        }
        let cone = |(&(tile, outward), &shell): (&(TileId, bool), &usize)| {
            let own = self.moments(tile);
            let flux = own.flux - boxes[shell].centre().dot(&own.normal);
            if outward { flux } else { -flux }
        };
        boundary.iter().zip(&shells).map(cone).fold(0.0, |sum, flux| sum + flux) / 3.0
    }

    pub(super) fn moments(&self, tile: TileId) -> &Moments {
        self.moments[tile.index()].get_or_init(|| Moments::of(&self.arrangement, tile))
    }
}

impl Moments {
    fn of(model: &Arrangement, id: TileId) -> Self {
        let zero = Vector::zeros();
        let mut sums = Self {
            area: 0.0,
            flux: 0.0,
            moment: zero,
            normal: zero,
            bounds: model.tile_bounds(id),
        };
        match model.surfaces.all[model.tiles[id].surface].form {
            Form::Plane => sums.add_plane(model, id),
            Form::Cylinder => sums.add_cylinder(model, id),
            Form::Sphere => sums.add_sphere(model, id),
        }
        sums
    }

    /// Each step sweeps a thin triangle from the anchor.
    fn add_plane(&mut self, model: &Arrangement, tile: TileId) {
        let plane = &model.surfaces.all[model.tiles[tile].surface];
        let anchor = plane.project(self.bounds.centre());
        for fin in model.rim(tile) {
            model.integrate(fin, None, &mut |point, step| {
                let area = plane.area_step(anchor, point, step);
                self.area += area;
                self.moment += (anchor + point * 2.0) * (area / 3.0);
            });
        }
        let height = if model.sheet.is_some() { 1.0 } else { plane.axis.dot(&plane.at) };
        (self.flux, self.moment) = (self.area * height, self.moment * height);
        self.normal = plane.axis * self.area;
    }

    /// Each step sweeps a thin strip along the rulings, to the height of the anchor.
    fn add_cylinder(&mut self, model: &Arrangement, tile: TileId) {
        let cylinder = &model.surfaces.all[model.tiles[tile].surface];
        let anchor = self.bounds.centre();
        for fin in model.rim(tile) {
            model.integrate(fin, None, &mut |point, step| {
                let area = cylinder.area_step(anchor, point, step);
                // `x · n` without the length along the axis, which would multiply the rounding of
                // `n`.
                let normal = cylinder.across(point - cylinder.at) / cylinder.radius;
                let flux = area * (normal.dot(&cylinder.across(cylinder.at)) + cylinder.radius);
                self.area += area;
                self.flux += flux;
                self.normal += normal * area;
                self.moment +=
                    (point - cylinder.axis * (cylinder.axis.dot(&(point - anchor)) / 2.0)) * flux;
            });
        }
        self.normal = cylinder.across(self.normal);
    }

    /// With `x = c + r n`, all follows from the integrals of 1, `n` and `n (n · c)`. The last is
    /// the surface divergence theorem for the tangential part of `c`, weighted by `n`.
    fn add_sphere(&mut self, model: &Arrangement, id: TileId) {
        let tile = &model.tiles[id];
        let sphere = &model.surfaces.all[tile.surface];
        let (centre, r) = (sphere.at, sphere.radius);
        let (mut normal, mut rim) = (Vector::zeros(), Vector::zeros());
        self.area = if tile.endless { sphere.sphere_area() } else { 0.0 };
        let anchor = self.bounds.centre();
        for fin in model.rim(id) {
            model.integrate(fin, Some(tile.pole), &mut |point, step| {
                self.area += sphere.area_step(tile.pole, point, step);
                normal += (point - anchor).cross(&step) / 2.0;
                rim += (point - centre) * (step.cross(&(point - centre)).dot(&centre) / r);
            });
        }
        (self.flux, self.normal) = (centre.dot(&normal) + r * self.area, normal);
        self.moment = centre * self.flux + ((centre * self.area - rim) / 3.0 + normal * r) * r;
    }
}

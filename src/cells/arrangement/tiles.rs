//! Grouping the loops of each surface into tiles, and finding the tile that holds a point.

use std::f64::consts::TAU;

use smallvec::{SmallVec, smallvec};

use super::edges::STATIONS;
use super::loops::Loop;
use super::{Arrangement, Fault, FinId, SurfaceId, Tile, TileId};
use crate::arena::Id;
use crate::cells::geometry::{Bounds, BoxIndex, Form, Ray, Vector, farthest_pole};
use crate::interrupt;

impl Arrangement {
    pub(super) fn nest_loops(&mut self, mut loops: Vec<Loop>) -> Result<(), Fault> {
        loops.sort_unstable_by_key(|l| (l.surface, l.cover, l.first));
        for on_surface in loops.chunk_by(|a, b| a.surface == b.surface) {
            interrupt::check()?;
            let id = on_surface[0].surface;
            let closed = self.surfaces.all[id].form == Form::Sphere;
            let pole = if closed {
                self.pole(id, on_surface.iter().map(|l| l.first))
            } else {
                Vector::zeros()
            };
            for alike in on_surface.chunk_by(|a, b| a.cover == b.cover) {
                // An island gives a tile at most one loop, so without a second there are no holes.
                let simple = alike.iter().all(|l| l.island == alike[0].island);
                if simple && !closed && self.sheet.is_none() {
                    alike.iter().for_each(|l| _ = self.add_tile(l, pole, false));
                } else {
                    self.nest(alike, pole, closed || self.sheet.is_some())?;
                }
            }
        }
        for (surface, cover) in std::mem::take(&mut self.whole_spheres) {
            let pole = self.pole(surface, std::iter::empty());
            self.tiles.push(Tile { surface, cover, loops: smallvec![], pole, endless: true });
        }
        for (id, tile) in self.tiles.iter() {
            for &first in &tile.loops {
                let mut fin = first;
                while self.fins[fin].tile.replace(id).is_none() {
                    fin = self.fins[fin].next;
                }
            }
        }
        Ok(())
    }

    fn add_tile(&mut self, rim: &Loop, pole: Vector, endless: bool) -> TileId {
        let Loop { surface, cover, first, .. } = *rim;
        self.tiles.push(Tile { surface, cover, loops: smallvec![first], pole, endless })
    }

    /// A point of a sphere that is far from some loops.
    pub(in crate::cells) fn pole(
        &self,
        sphere: SurfaceId,
        loops: impl Iterator<Item = FinId>,
    ) -> Vector {
        let mut points = Vec::new();
        for fin in loops.flat_map(|first| self.round(first)) {
            let (curve, [start, end]) = self.course(fin);
            let count = ((end - start).abs() * 3.0).ceil();
            let at = |i: u32| curve.point(start + (end - start) * (f64::from(i) + 0.5) / count);
            points.extend((0..count as u32).map(at));
        }
        farthest_pole(&self.surfaces.all[sphere], &points)
    }

    /// Gives each hole to the least loop round it. If the surface is `closed` at infinity, one tile
    /// may have no loop round it.
    fn nest(&mut self, loops: &[Loop], pole: Vector, closed: bool) -> Result<(), Fault> {
        let id = loops[0].surface;
        let (mut rims, mut holes) = (Vec::new(), Vec::new());
        for l in loops {
            let area = self.enclosed(l.first, pole)?;
            if area >= 0.0 {
                rims.push((area, l, self.add_tile(l, pole, false)))
            } else {
                holes.push(l)
            }
        }
        rims.sort_by(|a, b| a.0.total_cmp(&b.0));
        // On a curved surface a loop encloses points that are far from its box.
        let flat = self.surfaces.all[id].form == Form::Plane && rims.len() > 1 && holes.len() > 1;
        let bounds = |l: &Loop| match flat {
            true => self.loose_bounds([l.first].iter()),
            false => Bounds::at(Vector::zeros()).grown(f64::MAX),
        };
        let index = BoxIndex::new(
            rims.iter().map(|rim| bounds(rim.1)).collect(),
            if flat { holes.len() } else { 0 },
        );
        let (mut endless, mut candidates) = (None, Vec::new());
        for hole in holes {
            interrupt::check()?;
            let (curve, [start, end]) = self.course(hole.first);
            let station = |share: f64| curve.point(start + share * (end - start));
            let point = station(STATIONS[0]);
            candidates.clear();
            index.search(|bounds| bounds.contains(point), |i| candidates.push(i as usize));
            candidates.retain(|&i| rims[i].1.island != hole.island);
            candidates.sort_unstable();
            let mut home = None;
            for &i in &candidates {
                let winding = |share| self.winding(id, &[rims[i].1.first], pole, station(share));
                let winding = || STATIONS.into_iter().find_map(winding);
                let blurred = || Fault::new("edges that run too close to tell apart", [id]);
                if !closed && candidates.len() == 1 || winding().ok_or_else(blurred)? != 0 {
                    home = Some(rims[i].2);
                    break;
                }
            }
            match home.or(endless) {
                Some(tile) => self.tiles[tile].loops.push(hole.first),
                None if closed => endless = Some(self.add_tile(hole, pole, true)),
                None => return Err(Fault::new("a hole in no face", [id])),
            }
        }
        Ok(())
    }

    /// The area that a loop encloses: negative if that is on its right.
    fn enclosed(&self, first: FinId, pole: Vector) -> Result<f64, Fault> {
        if let Some(area) = self.clear_area(first, pole) {
            return Ok(area);
        }
        // Too thin for its area to have a sign: a slit, or a sliver beside something larger.
        let mut fins: SmallVec<[FinId; 8]> = self.round(first).collect();
        fins.sort_unstable();
        if fins.chunks(2).all(|pair| pair == [pair[0], pair[0].twin()]) {
            return Ok(-1.0);
        }
        let beside = fins.iter().find_map(|fin| self.clear_area(fin.twin(), pole));
        let surface = self.fins[first].surface;
        beside.map(|_| 0.0).ok_or_else(|| Fault::new("a face with no width", [surface]))
    }

    /// The signed area of a loop, unless it is no wider than the tolerance.
    fn clear_area(&self, first: FinId, pole: Vector) -> Option<f64> {
        let surface = &self.surfaces.all[self.fins[first].surface];
        let (curve, [start, _]) = self.course(first);
        let pole = (surface.form == Form::Sphere).then_some(pole);
        let anchor = pole.unwrap_or_else(|| curve.point(start));
        let (mut area, mut turn, mut length) = (0.0, 0.0, 0.0);
        for fin in self.round(first) {
            self.integrate(fin, pole, &mut |point, step| {
                area += surface.area_step(anchor, point, step);
                length += step.abs().sum();
                if surface.form == Form::Cylinder {
                    turn += surface.turn_step(point, step);
                }
            });
        }
        // A loop that goes right round a cylinder encloses all that is above it.
        let above = TAU * surface.radius * (self.ceiling - surface.axis.dot(&anchor));
        area += (turn / TAU).round() * above;
        (area.abs() > length * self.precision.length / 4.0).then_some(area)
    }

    /// How often some loops wind round a point, or `None` if it is on one of them.
    fn winding(
        &self,
        surface: SurfaceId,
        loops: &[FinId],
        pole: Vector,
        point: Vector,
    ) -> Option<i32> {
        let ray = Ray::new(&self.surfaces.all[surface], point, pole, self.precision.length / 2.0);
        let mut total = 0;
        for fin in loops.iter().flat_map(|&first| self.round(first)) {
            let piece = &self.pieces[self.fins[fin].piece];
            let crossings =
                ray.crossings(&self.curves[piece.curve], piece.range, self.end_points(piece))?;
            total += if fin.is_forward() { crossings } else { -crossings };
        }
        Some(total)
    }

    /// Whether a tile holds a point of its surface, or `None` if the point is on its rim.
    pub(in crate::cells) fn holds(&self, tile: TileId, point: Vector) -> Option<bool> {
        let Tile { surface, ref loops, pole, endless, .. } = self.tiles[tile];
        Some(self.winding(surface, loops, pole, point)? + i32::from(endless) > 0)
    }

    fn loose_bounds<'a>(&self, loops: impl Iterator<Item = &'a FinId>) -> Bounds {
        let pieces = loops
            .flat_map(|&first| self.round(first))
            .map(|fin| &self.pieces[self.fins[fin].piece]);
        let boxes = pieces.map(|piece| self.curves[piece.curve].loose_bounds(piece.range));
        boxes.fold(Bounds::EMPTY, |all, bounds| all.hull(&bounds)).grown(self.precision.clear())
    }

    /// An index of the tiles, for so many searches.
    pub(super) fn tile_index(&self, searches: usize) -> BoxIndex {
        let bounds = |tile: &Tile| match self.surfaces.all[tile.surface] {
            sphere if sphere.form == Form::Sphere => {
                Bounds::at(sphere.at).grown(sphere.radius + self.precision.clear())
            }
            _ => self.loose_bounds(tile.loops.iter()),
        };
        BoxIndex::new(self.tiles.as_slice().iter().map(bounds).collect(), searches)
    }

    /// Finds the tiles that a point lies within, where it is on none of their edges.
    pub(super) fn locate_points(&mut self) -> Result<(), Fault> {
        let mut touched = std::mem::take(&mut self.touched);
        touched.retain(|&(point, surface)| {
            self.spokes[point.index()].iter().all(|&fin| self.fins[fin].surface != surface)
        });
        if touched.is_empty() || self.sheet.is_some() {
            return Ok(());
        }
        touched.sort_unstable();
        touched.dedup();
        let index = self.tile_index(touched.len());
        for (point, surface) in touched {
            interrupt::check()?;
            let (at, mut tiles) = (self.points[point], SmallVec::<[TileId; 8]>::new());
            index.search(|bounds| bounds.contains(at), |tile| tiles.push(TileId(tile)));
            for tile in tiles.into_iter().filter(|&tile| self.tiles[tile].surface == surface) {
                // It can be on an edge that runs within the tolerance of another for some way.
                if self.holds(tile, at) != Some(false) {
                    self.within.push((point, tile));
                }
            }
        }
        Ok(())
    }
}

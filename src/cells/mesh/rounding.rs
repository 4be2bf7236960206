//! Making a mesh safe for readers that know only its 32-bit coordinates.
//!
//! Each change keeps every directed edge paired with its reverse, so the mesh stays closed.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::cells::arrangement::{Arrangement, PatchId};
use crate::math::vector::Vector;

/// A triangle whose widest angle is this near to straight has no normal in 32 bits.
const STRAIGHT: f64 = 1e-6;

/// A flat triangle may hand its flatness to a neighbour, so several passes may be needed.
const MOST_PASSES: usize = 100;

pub(super) struct Soup {
    pub(crate) points: Vec<Vector>,
    pub(crate) triangles: Vec<([u32; 3], PatchId)>,
}

/// The triangles along each directed edge, with their third corners.
type Sides = FxHashMap<[u32; 2], SmallVec<[(usize, u32); 1]>>;

fn turns([a, b, c]: [u32; 3]) -> [[u32; 3]; 3] {
    [[a, b, c], [b, c, a], [c, a, b]]
}

impl Soup {
    /// The sides between the points that are `wanted`.
    fn sides(&self, wanted: &[bool]) -> Sides {
        let mut sides = Sides::default();
        for (i, &(corners, _)) in self.triangles.iter().enumerate() {
            for [a, b, c] in turns(corners) {
                if wanted[a as usize] && wanted[b as usize] {
                    sides.entry([a, b]).or_default().push((i, c));
                }
            }
        }
        sides
    }

    /// The directed edges that more than one triangle has, in rising order.
    fn doubled_edges(&self) -> Vec<[u32; 2]> {
        let edges = self.triangles.iter().flat_map(|t| turns(t.0)).filter(|[a, b, _]| a < b);
        let mut keys: Vec<u64> = edges.map(|[a, b, _]| u64::from(a) << 32 | u64::from(b)).collect();
        keys.sort_unstable();
        let doubled = keys.chunk_by(|a, b| a == b).filter(|run| run.len() > 1);
        doubled.map(|run| [(run[0] >> 32) as u32, run[0] as u32]).collect()
    }

    fn sides_among(&self, edges: &[[u32; 2]]) -> Sides {
        let mut wanted = vec![false; self.points.len()];
        edges.iter().flatten().for_each(|&point| wanted[point as usize] = true);
        self.sides(&wanted)
    }

    /// Two faces can each span the same two points of their common edge. The curved one then gets
    /// a point between them, so that no edge has four triangles where the solid has two sides.
    pub(crate) fn part_doubled_edges(&mut self, model: &Arrangement) {
        for _ in 0..MOST_PASSES {
            let doubled = self.doubled_edges();
            let (sides, count) = (self.sides_among(&doubled), self.triangles.len());
            let mut changed = vec![false; count];
            for [a, b] in doubled {
                let backs = sides.get(&[b, a]).map_or(&[][..], |backs| backs);
                let mut pairs =
                    sides[&[a, b]].iter().flat_map(|&x| backs.iter().map(move |&y| (x, y)));
                let surface =
                    |i: usize| &model.surfaces.all[model.patches[self.triangles[i].1].surface];
                let middle = (self.points[a as usize] + self.points[b as usize]) / 2.0;
                let Some(((i, c), (j, d))) = pairs.find(|&((i, _), (j, _))| {
                    let sags = !surface(i).is_flat()
                        && surface(i).distance(middle) < -model.tolerance.clear();
                    sags && self.triangles[i].1 == self.triangles[j].1 && !changed[i] && !changed[j]
                }) else {
                    continue;
                };
                let (new, patch) = (self.points.len() as u32, self.triangles[i].1);
                self.points.push(surface(i).project(middle));
                (self.triangles[i].0, self.triangles[j].0) = ([a, new, c], [b, new, d]);
                self.triangles.extend([([new, b, c], patch), ([new, a, d], patch)]);
                (changed[i], changed[j]) = (true, true);
            }
            if self.triangles.len() == count {
                break;
            }
        }
    }

    /// Moves to world coordinates, and removes what would collapse there in 32 bits.
    pub(crate) fn round(&mut self, origin: Vector) {
        self.points.iter_mut().for_each(|point| *point += origin);
        // What should be zero is off by the rounding of the other coordinates, which 32 bits keep.
        let noise = 16.0 * f64::EPSILON * self.points.iter().map(Vector::amax).fold(0.0, f64::max);
        self.points.iter_mut().flatten().filter(|x| x.abs() <= noise).for_each(|x| *x = 0.0);
        let rounded: Vec<Vector> =
            self.points.iter().map(|p| p.map(|x| f64::from(x as f32))).collect();
        let mut numbers = FxHashMap::with_capacity_and_hasher(rounded.len(), Default::default());
        let key = |point: &Vector| <[u32; 3]>::from(point.map(|x| (x as f32).to_bits()));
        let welded: Vec<u32> =
            (0..).zip(&rounded).map(|(i, p)| *numbers.entry(key(p)).or_insert(i)).collect();
        self.triangles.iter_mut().for_each(|t| t.0 = t.0.map(|point| welded[point as usize]));
        for _ in 0..MOST_PASSES {
            self.triangles.retain(|&([a, b, c], _)| a != b && b != c && c != a);
            self.cancel_folds();
            if !self.flip_flat_triangles(&rounded) {
                break;
            }
        }
        self.drop_unused_points();
    }

    /// Removes pairs of triangles that lie back to back.
    fn cancel_folds(&mut self) {
        let doubled = self.doubled_edges();
        if doubled.is_empty() {
            return;
        }
        let (sides, mut gone) = (self.sides_among(&doubled), vec![false; self.triangles.len()]);
        for [a, b] in doubled {
            for &(i, c) in &sides[&[a, b]] {
                let mut backs = sides.get(&[b, a]).into_iter().flatten();
                if let Some(&(j, _)) = backs.find(|&&(j, d)| c == d && !gone[i] && !gone[j]) {
                    (gone[i], gone[j]) = (true, true);
                }
            }
        }
        let mut gone = gone.into_iter();
        self.triangles.retain(|_| gone.next() == Some(false));
    }

    /// Replaces each triangle whose corners are in line, and its neighbour, by the two halves of
    /// that neighbour. Returns whether there were any.
    fn flip_flat_triangles(&mut self, rounded: &[Vector]) -> bool {
        let straight = |corners: &[u32; 3]| {
            let [a, b, c] = corners.map(|point| rounded[point as usize]);
            let along = (a - c).dot(&(b - c));
            along < 0.0 && (a - c).cross(&(b - c)).norm() <= -STRAIGHT * along
        };
        let flat = self.triangles.iter().map(|t| turns(t.0).into_iter().find(straight)).enumerate();
        let flat: Vec<(usize, [u32; 3])> = flat.filter_map(|(i, turn)| Some((i, turn?))).collect();
        if flat.is_empty() {
            return false;
        }
        let sides =
            self.sides_among(&flat.iter().map(|&(_, [a, b, _])| [a, b]).collect::<Vec<_>>());
        let mut changed = vec![false; self.triangles.len()];
        let long_side =
            |j: usize| flat.binary_search_by_key(&j, |flat| flat.0).ok().map(|k| flat[k].1);
        for &(i, [a, b, c]) in &flat {
            let mut backs = sides.get(&[b, a]).into_iter().flatten();
            // A flat neighbour with a longer side goes first, or the two would swap for ever.
            let ready = |j: usize| long_side(j).is_none_or(|[from, to, _]| [from, to] == [b, a]);
            if let Some(&(j, d)) = backs.find(|&&(j, _)| !changed[i] && !changed[j] && ready(j)) {
                let patch = self.triangles[j].1;
                (self.triangles[i], self.triangles[j]) = (([a, d, c], patch), ([d, b, c], patch));
                (changed[i], changed[j]) = (true, true);
            } else if !changed[i] && !sides.contains_key(&[b, a]) {
                // It is on the rim of an open mesh, which does as well without it.
                (self.triangles[i].0, changed[i]) = ([a; 3], true);
            }
        }
        changed.contains(&true)
    }

    fn drop_unused_points(&mut self) {
        let (mut numbers, mut points) = (vec![None; self.points.len()], Vec::new());
        for corner in self.triangles.iter_mut().flat_map(|triangle| &mut triangle.0) {
            *corner = *numbers[*corner as usize].get_or_insert_with(|| {
                points.push(self.points[*corner as usize]);
                points.len() as u32 - 1
            });
        }
        self.points = points;
    }
}

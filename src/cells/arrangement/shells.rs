//! Joining the sides of patches into cells, and finding the volumes that each cell lies in.

use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use super::cover::CoverRole;
use super::finder::STATIONS;
use super::{Arrangement, BuildError, CoverId, HalfEdgeId, Lists, PatchId, Wall};
use crate::arena::Id;
use crate::cells::{CellId, ConstructId};
use crate::interrupt;
use crate::math::bounds::BoxIndex;
use crate::math::vector::{GENERIC, Vector};

/// How many lines are aimed at one cluster of patches before giving up.
const MOST_LINES: usize = 64;

/// One side of a patch. Zero is the space round the model.
fn side(patch: PatchId, outside: bool) -> u32 {
    1 + 2 * patch.0 + u32::from(outside)
}

impl Arrangement {
    pub(super) fn find_cells(&mut self) -> Result<(), BuildError> {
        let mut spaces = UnionFind::new(1 + 2 * self.patches.len());
        let mut walls: Vec<(Wall, [u32; 2])> = Vec::new();
        let wall = |surface, cover| Wall { surface, cover, cells: [CellId::OUTSIDE; 2] };
        if self.sheet.is_some() {
            let region =
                |patch: PatchId| if self.patches[patch].endless { 0 } else { side(patch, false) };
            for segment in self.segments.as_slice() {
                let sides = [0, 1].map(|k| {
                    self.half_edges[HalfEdgeId(segment.half_edges.start + k)]
                        .patch
                        .map_or(0, region)
                });
                walls.push((wall(self.through[segment.curve][0], segment.label), sides));
            }
        } else {
            self.join_shells(&mut spaces)?;
            let sides = |id| [false, true].map(|outside| side(id, outside));
            walls.extend(
                self.patches
                    .iter()
                    .map(|(id, patch)| (wall(patch.surface, patch.cover), sides(id))),
            );
        }
        for (wall, [inside, outside]) in &walls {
            if self.covers.all[wall.cover].iter().all(|&(_, role)| role == CoverRole::Part) {
                spaces.union(*inside, *outside);
            }
        }

        let (mut numbers, mut count) = (vec![None; spaces.len()], 0);
        let mut cell = |side: u32| {
            *numbers[spaces.find_mut(side) as usize].get_or_insert_with(|| {
                count += 1;
                CellId(count - 1)
            })
        };
        cell(0);
        self.walls = walls
            .into_iter()
            .map(|(wall, sides)| Wall { cells: sides.map(&mut cell), ..wall })
            .collect();
        self.find_volumes(count as usize)
    }

    /// Joins the sides that face each other round an edge, and those that a line passes between.
    fn join_shells(&self, spaces: &mut UnionFind<u32>) -> Result<(), BuildError> {
        let mut clusters = UnionFind::<u32>::new(self.patches.len());
        let mut round = SmallVec::<[(u32, PatchId, bool); 8]>::new();
        for segment in self.segments.as_slice() {
            round.clear();
            let wing = |id: HalfEdgeId| {
                Some((self.half_edges[id].turn, self.half_edges[id].patch?, id.is_forward()))
            };
            round.extend(segment.half_edges().filter_map(wing));
            round.sort_unstable();
            for (i, &(_, patch, left)) in round.iter().enumerate() {
                let (_, next, next_left) = round[(i + 1) % round.len()];
                spaces.union(side(patch, left), side(next, !next_left));
                clusters.union(patch.0, next.0);
            }
        }

        // A whole line through a cluster ties it, step by step, to the space round the model.
        let clusters = clusters.into_labeling();
        let members = Lists::group(
            clusters.len(),
            clusters.iter().map(|&c| c as usize).zip(self.patches.ids()),
        );
        let mut placed: Vec<bool> = (0..clusters.len()).map(|c| members[c].is_empty()).collect();
        let index = self.patch_index(placed.iter().filter(|&&placed| !placed).count());
        for cluster in 0..clusters.len() {
            let patches = &members[cluster];
            for attempt in 0.. {
                if placed[cluster] {
                    break;
                }
                interrupt::check()?;
                let patch = patches[attempt * 7919 % patches.len()];
                if attempt == MOST_LINES {
                    return Err(BuildError::new(
                        "a shell too thin to place",
                        [self.patches[patch].surface],
                    ));
                }
                let Some(hits) = self.hits(self.aim(patch, attempt), &index) else { continue };
                let mut space = 0;
                for (_, patch, entering) in hits {
                    spaces.union(space, side(patch, entering));
                    space = side(patch, !entering);
                    placed[clusters[patch.index()] as usize] = true;
                }
                spaces.union(space, 0);
            }
        }
        Ok(())
    }

    /// A line that is likely to pass through a patch; another for each attempt.
    fn aim(&self, patch: PatchId, attempt: usize) -> [Vector; 2] {
        let (patch, (sin, cos)) = (&self.patches[patch], (attempt as f64).sin_cos());
        let (surface, slant) =
            (&self.surfaces.all[patch.surface], GENERIC[0] * cos + GENERIC[1] * sin);
        let Some(&first) = patch.loops.first() else {
            return [surface.somewhere(attempt), slant.normalize()];
        };
        let half_edge = self.round(first).cycle().nth(attempt / 3).unwrap_or(first);
        let (curve, [start, end]) = self.course(half_edge);
        let [point, velocity] =
            curve.series(start + STATIONS[attempt % STATIONS.len()] * (end - start));
        let normal = surface.normal(point);
        let aside = normal.cross(&velocity) * (end - start) * 0.07f64.powi(1 + attempt as i32 % 7);
        let aside = aside.cap_magnitude(surface.least_radius() / 4.0);
        [surface.project(point + aside), (normal + slant * 0.3).normalize()]
    }

    /// The patches that a line passes through, in order, and whether it enters their surfaces.
    /// `None` if it grazes one, or passes too near an edge.
    fn hits(
        &self,
        [at, along]: [Vector; 2],
        index: &BoxIndex,
    ) -> Option<Vec<(f64, PatchId, bool)>> {
        let (mut patches, mut hits) = (Vec::new(), Vec::new());
        index.search(|bounds| bounds.meets_line(at, along), |patch| patches.push(PatchId(patch)));
        for patch in patches {
            let surface = &self.surfaces.all[self.patches[patch].surface];
            for t in surface.cut_line(at, along, self.tolerance) {
                let point = at + along * t;
                if self.holds(patch, point)? {
                    let rate = surface.normal(point).dot(&along);
                    hits.push((rate.abs() > 0.01).then_some((t, patch, rate < 0.0))?);
                }
            }
        }
        hits.sort_by(|a, b| a.0.total_cmp(&b.0));
        hits.windows(2).all(|pair| pair[1].0 - pair[0].0 > self.tolerance.length).then_some(hits)
    }

    /// Walks out from the outside, and checks that every way to a cell gives it the same volumes.
    fn find_volumes(&mut self, count: usize) -> Result<(), BuildError> {
        let sides =
            (0..).zip(&self.walls).flat_map(|(i, wall)| wall.cells.map(|cell| (cell.index(), i)));
        let walls_of: Lists<u32> = Lists::group(count, sides);
        let (mut found, mut crossed) = (vec![None; count], vec![false; self.walls.len()]);
        found[0] = Some(SmallVec::new());
        let mut pending = vec![CellId::OUTSIDE];
        while let Some(cell) = pending.pop() {
            interrupt::check()?;
            let here = found[cell.index()].clone().unwrap_or_default();
            for &i in &walls_of[cell.index()] {
                if std::mem::replace(&mut crossed[i as usize], true) {
                    continue;
                }
                let wall = &self.walls[i as usize];
                let outwards = wall.cells[0] == cell;
                let next = wall.cells[usize::from(outwards)];
                match (self.beyond(&here, wall.cover, outwards), &mut found[next.index()]) {
                    (Some(volumes), unknown @ None) => {
                        *unknown = Some(volumes);
                        pending.push(next);
                    }
                    (Some(volumes), Some(known)) if volumes == *known => {}
                    _ => {
                        return Err(BuildError::new(
                            "a volume whose surface does not close",
                            [wall.surface],
                        ));
                    }
                }
            }
        }
        let lost = |wall: &&Wall| found[wall.cells[0].index()].is_none();
        let lost = self.walls.iter().find(lost).map(|wall| wall.surface);
        let cells = found.into_iter().collect::<Option<_>>();
        self.cells = cells.ok_or_else(|| BuildError::new("a cell that nothing surrounds", lost))?;
        Ok(())
    }

    /// The volumes on the other side of a wall, if they can be those on this side.
    fn beyond(
        &self,
        here: &[ConstructId],
        cover: CoverId,
        outwards: bool,
    ) -> Option<SmallVec<[ConstructId; 4]>> {
        let mut volumes = SmallVec::from_slice(here);
        for &(volume, role) in
            self.covers.all[cover].iter().filter(|(_, role)| *role != CoverRole::Part)
        {
            match (volumes.binary_search(&volume), (role == CoverRole::Outside) == outwards) {
                (Err(place), true) => volumes.insert(place, volume),
                (Ok(place), false) => _ = volumes.remove(place),
                _ => return None,
            }
        }
        Some(volumes)
    }
}

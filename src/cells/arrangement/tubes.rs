//! The loops on a torus. One that goes round its axis or its tube has no inside, and bounds a *band*
//! together with a loop that goes round the other way.

use super::loops::Loop;
use super::{Arrangement, BuildError, HalfEdgeId};
use crate::surface::UnwrappedLoop;

/// A loop on a torus whose share of the area is this near to a half, or to none, has just that.
const SLIGHT: f64 = 1e-10;

/// The area between two loops, and those loops.
pub(super) type Band = (f64, [Loop; 2]);

impl Arrangement {
    pub(in crate::cells) fn unwrapped(&self, first: HalfEdgeId) -> UnwrappedLoop<'_> {
        let surface = &self.surfaces.all[self.half_edges[first].surface];
        UnwrappedLoop::new(surface, self.round(first).map(|half_edge| self.course(half_edge)))
    }

    /// How many whole tori a loop counts as besides its depth.
    pub(in crate::cells) fn laps(&self, first: HalfEdgeId) -> i32 {
        self.laps.get(&first).copied().unwrap_or(0)
    }

    /// The signed area and the length of a loop that has an inside, and its laps. On a spindle
    /// torus either side could be the inside, and the smaller is.
    pub(super) fn area_on_tube(&self, first: HalfEdgeId) -> (f64, f64, i32) {
        let (surface, unwrapped) =
            (&self.surfaces.all[self.half_edges[first].surface], self.unwrapped(first));
        let (area, whole) = (unwrapped.moments().area, surface.whole_moments().area);
        let laps =
            if surface.tips().is_empty() { 0.0 } else { (0.5 + SLIGHT - area / whole).floor() };
        (area + laps * whole, unwrapped.length(), laps as i32)
    }

    /// Pairs off those loops of one cover that have no inside, and returns the others too.
    pub(super) fn find_bands(
        &mut self,
        loops: &[Loop],
    ) -> Result<(Vec<Band>, Vec<Loop>), BuildError> {
        let surface = self.surfaces.all[loops[0].surface];
        let (whole, mut plain, mut ways) =
            (surface.whole_moments().area, Vec::new(), [Vec::new(), Vec::new()]);
        for &it in loops {
            if !surface.tips().is_empty() {
                self.laps.insert(it.first, self.area_on_tube(it.first).2);
                plain.push(it);
                continue;
            }
            match self.unwrapped(it.first) {
                UnwrappedLoop { turns: [0, 0], .. } => plain.push(it),
                round => {
                    ways[usize::from(round.turns < [0, 0])].push((it, round.moments().area / whole))
                }
            }
        }
        let (mut bands, [forth, mut back]) = (Vec::new(), ways);
        let unpaired = || BuildError::new("a face whose edges do not close", [loops[0].surface]);
        for (first, own) in forth {
            // Two loops of one island with no area between them have all the torus between them.
            let band = |(i, &(second, share)): (usize, &(Loop, f64))| {
                let least = if second.island == first.island { SLIGHT } else { -SLIGHT };
                let laps = (least - own - share).ceil();
                (own + share + laps, laps as i32, i)
            };
            let least = back.iter().enumerate().map(band).min_by(|a, b| a.0.total_cmp(&b.0));
            let (share, laps, i) = least.ok_or_else(unpaired)?;
            self.laps.insert(first.first, laps);
            bands.push((share * whole, [first, back.swap_remove(i).0]));
        }
        if back.is_empty() { Ok((bands, plain)) } else { Err(unpaired()) }
    }
}

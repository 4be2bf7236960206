//! A patch of a torus, laid out in the rectangle of its parameters.
//!
//! Opposite sides of the rectangle are seams with the same nodes. If the torus has tips, the top
//! and the bottom are each just one node.

use rustc_hash::FxHashMap;

use super::layout::{FlatPatch, RimChord};
use super::{MeshNode, Mesher, NewSamples};
use crate::cells::arrangement::PatchId;
use crate::math::bounds::{Bounds, BoxIndex};
use crate::math::bracket;
use crate::math::vector::Vector;
use crate::surface::ChartPoint;

/// A sample that was asked for on a seam is within this share of a turn from it.
const ON_SEAM: f64 = 1e-10;

impl Mesher<'_> {
    /// Puts each end on a seam or tip to the side where its chord is, or asks for more samples.
    pub(super) fn cut_tube(
        &self,
        flat_patch: &mut FlatPatch,
        size: ChartPoint,
    ) -> Result<(), NewSamples> {
        let FlatPatch { flattening, nodes, chords, .. } = flat_patch;
        let (tips, mut splits) = (flattening.chart.surface.tips(), NewSamples::new());
        for RimChord { segment, range, ends, flat, .. } in chords {
            let curve = &self.model.curves[self.model.segments[*segment].curve];
            let is_tip = |&k: &usize| {
                tips.iter().any(|tip| (tip - nodes[ends[k] as usize].1).norm() <= self.hairline)
            };
            if let Some(k) = (0..2).find(is_tip) {
                let other = flat[1 - k];
                let is_upper =
                    flattening.flatten(curve.point(0.9 * range[k] + 0.1 * range[1 - k])).y
                        > size.y / 2.0;
                flat[k] = ChartPoint::new(other.x, if is_upper { size.y } else { 0.0 });
                continue;
            }
            for axis in 0..if tips.is_empty() { 2 } else { 1 } {
                let period = size[axis];
                let off_seam = |at: f64| if at > period / 2.0 { at - period } else { at };
                for end in
                    flat.iter_mut().filter(|end| off_seam(end[axis]).abs() <= ON_SEAM * period)
                {
                    end[axis] = 0.0;
                }
                let [a, b] = flat.map(|end| end[axis]);
                let span = (a - b).abs().min(period - (a - b).abs());
                if span > period / 4.0 {
                    splits.push((*segment, (range[0] + range[1]) / 2.0));
                } else if (a - b).abs() <= period / 2.0 {
                    continue;
                } else if a == 0.0 || b == 0.0 {
                    flat[usize::from(b == 0.0)][axis] = period;
                } else {
                    let off = |t: f64| off_seam(flattening.flatten(curve.point(t))[axis]);
                    let t = bracket::root(off, (range[0], off_seam(a)), (range[1], off_seam(b)));
                    splits.push((*segment, t));
                }
            }
        }
        if splits.is_empty() { Ok(()) } else { Err(splits) }
    }

    /// Adds the points with whole coordinates that the patch may need.
    pub(super) fn add_grid(&self, id: PatchId, flat_patch: &mut FlatPatch, size: ChartPoint) {
        let FlatPatch { flattening, nodes, chords, grid, .. } = flat_patch;
        let has_tips = !flattening.chart.surface.tips().is_empty();
        let corners =
            || chords.iter().flat_map(|chord| [0, 1].map(|k| (chord.flat[k], chord.ends[k])));
        // Beyond the rim, the patch has all or nothing.
        let [columns, rows] = [0, 1].map(|axis| {
            let least = corners().map(|it| it.0[axis]).fold(size[axis] / 2.0, f64::min);
            let most = corners().map(|it| it.0[axis]).fold(size[axis] / 2.0, f64::max);
            let reach = |from: f64, to: f64| {
                let mut between = size / 2.0;
                between[axis] = (from + to) / 2.0;
                let holds = || self.model.holds(id, flattening.lift(between)) != Some(false);
                if (from - to).abs() < 2.0 || holds() { to } else { from }
            };
            reach(least, 0.0).floor() as u32..=reach(most, size[axis]).ceil() as u32
        });
        let (mut numbers, mut on_seams) = (FxHashMap::default(), Vec::new());
        let key = |[i, j]: [u32; 2]| match has_tips {
            true if j.is_multiple_of(size.y as u32) => [0, j],
            _ => [i % size.x as u32, j % size.y as u32],
        };
        for (flat, node) in corners() {
            if has_tips && (flat.y == 0.0 || flat.y == size.y) {
                numbers.insert([0, flat.y as u32], node);
                continue;
            }
            for axis in (0..2).filter(|&axis| flat[axis] == 0.0 || flat[axis] == size[axis]) {
                let mut opposite = flat;
                opposite[axis] = size[axis] - flat[axis];
                grid.push((opposite, node));
                on_seams.extend([flat, opposite]);
            }
        }
        let raised = |flat: ChartPoint| Vector::new(flat.x, flat.y, 0.0);
        let near = |chord: &RimChord| {
            Bounds::at(raised(chord.flat[0])).hull(&Bounds::at(raised(chord.flat[1]))).grown(0.3)
        };
        let index = BoxIndex::new(chords.iter().map(near).collect(), (size.x * size.y) as usize);
        for place in rows.flat_map(|j| columns.clone().map(move |i| [i, j])) {
            let (flat, mut crowded) = (ChartPoint::from(place.map(f64::from)), false);
            match (0..2).filter(|&axis| flat[axis] == 0.0 || flat[axis] == size[axis]).count() {
                0 => index.search(|bounds| bounds.contains(raised(flat)), |_| crowded = true),
                1 => crowded = on_seams.iter().any(|other| (other - flat).norm() < 0.1),
                _ => {}
            }
            if !crowded {
                let node = *numbers.entry(key(place)).or_insert_with(|| {
                    nodes.push((MeshNode::Inner, flattening.lift(flat)));
                    nodes.len() as u32 - 1
                });
                grid.push((flat, node));
            }
        }
    }
}

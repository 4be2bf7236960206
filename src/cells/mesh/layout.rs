//! The rim of one patch, as chords in its flattened chart.

use std::f64::consts::{PI, TAU};

use rustc_hash::FxHashMap;

use super::flat::Flattening;
use super::{MeshNode, Mesher, NewSamples};
use crate::cells::arrangement::{PatchId, SegmentId};
use crate::math::bracket;
use crate::math::vector::Vector;
use crate::surface::{ChartPoint, Surface};

/// A segment of a patch's rim, with the patch on its left.
#[derive(Clone, Copy)]
pub(super) struct RimChord {
    /// Whether it starts a loop.
    pub(super) first: bool,
    pub(super) segment: SegmentId,
    pub(super) range: [f64; 2],
    /// Indices of nodes.
    pub(super) ends: [u32; 2],
    pub(super) flat: [ChartPoint; 2],
}

pub(super) struct FlatPatch {
    pub(super) flattening: Flattening,
    pub(super) nodes: Vec<(MeshNode, Vector)>,
    pub(super) chords: Vec<RimChord>,
    /// The node for the sphere's pole, if that is within the patch.
    pub(super) pole: Option<u32>,
    /// Further corners, with their nodes: the grid of a torus, or the tip of a cone.
    pub(super) grid: Vec<(ChartPoint, u32)>,
}

impl Mesher<'_> {
    pub(super) fn lay_out(&self, id: PatchId) -> FlatPatch {
        let (model, patch) = (self.model, &self.model.patches[id]);
        let (mut nodes, mut chords, mut numbers) = (Vec::new(), Vec::new(), FxHashMap::default());
        let mut firsts = patch.loops.iter().peekable();
        for half_edge in model.rim(id) {
            let id = model.half_edges[half_edge].segment;
            let (segment, samples) = (&model.segments[id], &self.samples[id]);
            let last = samples.len() - 1;
            let mut number = |i: usize| {
                let (node, point) = match segment.ends {
                    Some(ends) if i.is_multiple_of(last) => {
                        (MeshNode::Point(ends[i / last]), model.points[ends[i / last]])
                    }
                    _ => (
                        MeshNode::Sample(id, (i % last) as u32),
                        model.curves[segment.curve].point(samples[i % last]),
                    ),
                };
                *numbers.entry(node).or_insert_with(|| {
                    nodes.push((node, point));
                    nodes.len() as u32 - 1
                })
            };
            for i in 0..last {
                let step =
                    if half_edge.is_forward() { [i, i + 1] } else { [last - i, last - i - 1] };
                let (range, ends) = (step.map(|i| samples[i]), step.map(&mut number));
                let first = i == 0 && firsts.next_if_eq(&&half_edge).is_some();
                chords.push(RimChord {
                    first,
                    segment: id,
                    range,
                    ends,
                    flat: [ChartPoint::zeros(); 2],
                });
            }
        }
        let surface = model.with_far_pole(patch.surface, patch.loops.iter().copied());
        let mut grid = Vec::new();
        let chart = if surface.is_tube() {
            Flattening::grid(surface, self.tolerance)
        } else if surface.has_seam() {
            unroll(surface, &nodes, &chords, self.tolerance)
        } else if let Some(&tip) = surface.tips().first() {
            let is_on_rim = nodes.iter().any(|node| (node.1 - tip).norm() <= self.hairline);
            if !is_on_rim && model.holds(id, tip) == Some(true) {
                grid.push((ChartPoint::zeros(), nodes.len() as u32));
                nodes.push((MeshNode::Inner, tip));
            }
            Flattening::fan(surface, nodes.iter().map(|node| node.1))
        } else {
            Flattening::new(surface)
        };
        let north = surface.poles().map(|[north, _]| north);
        let pole = north.filter(|&north| model.holds(id, north) == Some(true)).map(|north| {
            nodes.push((MeshNode::Inner, north));
            nodes.len() as u32 - 1
        });
        for chord in &mut chords {
            chord.flat = chord.ends.map(|node| chart.flatten(nodes[node as usize].1));
        }
        FlatPatch { flattening: chart, nodes, chords, pole, grid }
    }

    /// Puts each end on the seam to the side where its chord is, or asks for samples on the seam.
    pub(super) fn cut_seam(&self, flat_patch: &mut FlatPatch) -> Result<(), NewSamples> {
        let (mut splits, mut on_seam) = (NewSamples::new(), vec![false; flat_patch.nodes.len()]);
        for &RimChord { segment, range, ends, flat: [a, b], .. } in &flat_patch.chords {
            if a.x == 0.0 || b.x == 0.0 || (a.x - b.x).abs() <= PI {
                continue;
            }
            let curve = &self.model.curves[self.model.segments[segment].curve];
            let off =
                ends.map(|node| flat_patch.flattening.off_seam(flat_patch.nodes[node as usize].1));
            let nearer = usize::from(off[1].abs() < off[0].abs());
            if off[nearer].abs() <= self.hairline || curve.is_line() {
                on_seam[ends[nearer] as usize] = true;
            } else {
                let off_seam = |t: f64| flat_patch.flattening.off_seam(curve.point(t));
                splits.push((
                    segment,
                    bracket::root(off_seam, (range[0], off[0]), (range[1], off[1])),
                ));
            }
        }
        for RimChord { ends, flat, .. } in &mut flat_patch.chords {
            (0..2).filter(|&k| on_seam[ends[k] as usize]).for_each(|k| flat[k].x = 0.0);
            let [a, b] = flat;
            match (a.x == 0.0, b.x == 0.0) {
                (true, true) if a.y < b.y => (a.x, b.x) = (TAU, TAU),
                (true, false) if b.x > PI => a.x = TAU,
                (false, true) if a.x > PI => b.x = TAU,
                _ => {}
            }
        }
        if splits.is_empty() { Ok(()) } else { Err(splits) }
    }
}

/// A chart whose seam misses the patch, or else passes through its first node.
fn unroll(
    surface: Surface,
    nodes: &[(MeshNode, Vector)],
    chords: &[RimChord],
    tolerance: f64,
) -> Flattening {
    let heights = nodes.iter().map(|node| surface.axis.dot(&(node.1 - nodes[0].1)).abs());
    let length = heights.fold(f64::MIN_POSITIVE, f64::max).max(1e-6 * surface.radius());
    let chart = Flattening::cut(surface, nodes[0].1, length, tolerance);
    let angles: Vec<f64> = nodes.iter().map(|node| chart.flatten(node.1).x).collect();
    let mut spans = Vec::with_capacity(chords.len() + 2);
    for [a, b] in chords.iter().map(|chord| chord.ends.map(|node| angles[node as usize])) {
        let (lo, hi) = (a.min(b), a.max(b));
        if hi - lo <= PI { spans.push((lo, hi)) } else { spans.extend([(0.0, lo), (hi, TAU)]) }
    }
    spans.push((TAU, TAU));
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut reached = 0.0;
    for (lo, hi) in spans {
        if lo - reached > 1e-3 {
            let seam = chart.lift(ChartPoint::new((lo + reached) / 2.0, 0.0));
            return Flattening::cut(surface, seam, length, tolerance);
        }
        reached = hi.max(reached);
    }
    chart
}

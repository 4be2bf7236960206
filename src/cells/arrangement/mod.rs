//! The subdivision of space by the constructs of a prepared scene.
//!
//! *Points* end *segments* of curves. A segment has two *half-edges* on each surface that it lies
//! on, one for each side; half-edges link into loops, and loops bound *patches*. Every construct is
//! a union of these parts. They may be finer than the model's own edges and faces, which are made
//! from them.
//!
//! A 2D model is the subdivision of one surface, the *sheet*: its patches are the regions.
//!
//! Each stage checks the one before: loops close with one cover, each surface obeys Euler's
//! formula, and every path to a cell gives it the same volumes.

mod chains;
mod cover;
mod edges;
mod finder;
mod intersections;
mod lists;
mod loops;
mod patches;
mod radial;
mod shells;
mod splits;
mod surfaces;
mod tubes;
mod zones;

use std::ops::Range;

pub(super) use cover::{CoverId, CoverRole, Covers};
pub(super) use lists::Lists;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
pub(super) use surfaces::{SurfaceId, Surfaces};

use super::prepared::{PreparedScene, Slot};
use super::{CellId, ConstructId, KernelError};
use crate::arena::{Arena, Id, id};
use crate::interrupt::Interrupted;
use crate::math::Space;
use crate::math::bounds::Bounds;
use crate::math::tolerance::Tolerance;
use crate::math::vector::Vector;
use crate::surface::{Curve, Surface};

id!(CurveId);
id!(PointId);
id!(SegmentId);
id!(HalfEdgeId);
id!(PatchId);

#[derive(Clone, Debug)]
pub(super) struct EdgeSegment {
    pub(crate) curve: CurveId,
    /// Rising parameters.
    pub(crate) range: [f64; 2],
    /// `None` for a whole closed curve with no point on it.
    pub(crate) ends: Option<[PointId; 2]>,
    half_edges: Range<u32>,
    /// The curve constructs that it is part of; in 2D, the cover of its surface.
    pub(crate) label: CoverId,
}

/// One side of a segment on one surface, running so that this side is on its left, seen from
/// outside.
#[derive(Clone, Copy, Debug)]
pub(super) struct HalfEdge {
    pub(crate) segment: SegmentId,
    pub(crate) surface: SurfaceId,
    cover: CoverId,
    /// Its rank, counter-clockwise about the segment.
    pub(crate) turn: u32,
    pub(crate) next: HalfEdgeId,
    /// `None` where this side is no part of the model.
    pub(crate) patch: Option<PatchId>,
}

/// A connected part of a surface, with no edge across it.
#[derive(Clone, Debug)]
pub(super) struct Patch {
    pub(crate) surface: SurfaceId,
    cover: CoverId,
    /// A half-edge of each loop.
    pub(crate) loops: SmallVec<[HalfEdgeId; 2]>,
    /// Whether it has no loop round it: on a sphere it then holds the north pole, and in 2D it is
    /// the outside.
    pub(crate) endless: bool,
}

/// What lies between two cells: a patch, or in 2D a segment, with the same index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Wall {
    pub(crate) surface: SurfaceId,
    pub(crate) cover: CoverId,
    /// Inside and outside its surface.
    pub(crate) cells: [CellId; 2],
}

#[derive(Debug)]
pub(super) struct Arrangement {
    pub(crate) tolerance: Tolerance,
    pub(crate) surfaces: Surfaces,
    pub(crate) sheet: Option<SurfaceId>,
    /// Farther from the origin than anything.
    ceiling: f64,
    pub(crate) covers: Covers,
    pub(crate) curves: Arena<CurveId, Curve>,
    /// The surfaces that each curve lies on, but for the sheet.
    through: Arena<CurveId, SmallVec<[SurfaceId; 4]>>,
    pub(crate) points: Arena<PointId, Vector>,
    pub(crate) segments: Arena<SegmentId, EdgeSegment>,
    pub(crate) half_edges: Arena<HalfEdgeId, HalfEdge>,
    pub(crate) patches: Arena<PatchId, Patch>,
    pub(crate) walls: Vec<Wall>,
    /// The volumes that each cell lies in.
    pub(crate) cells: Arena<CellId, SmallVec<[ConstructId; 4]>>,
    /// The half-edges that leave each point.
    pub(crate) spokes: Lists<HalfEdgeId>,
    /// Points that lie within a patch, in rising order.
    pub(crate) within: Vec<(PointId, PatchId)>,
    /// Points that may be all that a construct has there.
    pub(crate) marked: Vec<(PointId, ConstructId)>,
    /// Points that may lie within a patch of a surface.
    touched: Vec<(PointId, SurfaceId)>,
    whole_spheres: Vec<(SurfaceId, CoverId)>,
    /// By the first half-edge of a loop on a torus.
    laps: FxHashMap<HalfEdgeId, i32>,
}

/// Why there is no arrangement at one precision.
enum BuildError {
    Invariant(&'static str, Vec<SurfaceId>),
    /// The model is too large for any precision.
    Crowded,
    Interrupted,
}

impl BuildError {
    fn new(what: &'static str, surfaces: impl IntoIterator<Item = SurfaceId>) -> Self {
        Self::Invariant(what, surfaces.into_iter().collect())
    }
}

impl From<Interrupted> for BuildError {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}

impl HalfEdgeId {
    /// The other side of the same segment, on the same surface.
    pub(super) fn twin(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// Whether it runs the way of its curve.
    pub(super) fn is_forward(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl HalfEdge {
    fn new(segment: SegmentId, surface: SurfaceId, cover: CoverId, turn: usize) -> Self {
        Self { segment, surface, cover, turn: turn as u32, next: HalfEdgeId(0), patch: None }
    }
}

impl EdgeSegment {
    pub(crate) fn half_edges(&self) -> impl Iterator<Item = HalfEdgeId> + use<> {
        self.half_edges.clone().map(HalfEdgeId)
    }
}

impl Arrangement {
    /// The arrangement at the first precision at which it is consistent.
    pub(crate) fn new(prepared: &PreparedScene) -> Result<Self, KernelError> {
        let mut first = None;
        // What cannot be built as finely as the part asks may yet be at the scale of everything.
        let sizes = [prepared.size]
            .into_iter()
            .chain((prepared.extent > prepared.size).then_some(prepared.extent));
        for tolerance in sizes.flat_map(|size| Tolerance::ladder(size, prepared.reach)) {
            let mut model = Self::empty(prepared, tolerance);
            match model.build(prepared) {
                Ok(()) => return Ok(model),
                Err(BuildError::Interrupted) => return Err(KernelError::Interrupted),
                Err(BuildError::Crowded) => return Err(KernelError::Crowded),
                Err(BuildError::Invariant(what, surfaces)) => {
                    first.get_or_insert_with(|| model.failure(prepared, what, surfaces));
                }
            }
        }
        Err(first.expect("the ladder has a first step"))
    }

    /// Blames some surfaces, and those that meet at the shortest segment on them: a gap that is
    /// neither open nor closed leaves a very short segment beside it.
    fn failure(
        &self,
        prepared: &PreparedScene,
        what: &'static str,
        mut surfaces: Vec<SurfaceId>,
    ) -> KernelError {
        let on = |segment: &&EdgeSegment| {
            segment
                .half_edges()
                .any(|half_edge| surfaces.contains(&self.half_edges[half_edge].surface))
        };
        let length = |segment: &EdgeSegment| self.curves[segment.curve].ball(segment.range).1;
        let shortest = self
            .segments
            .as_slice()
            .iter()
            .filter(on)
            .min_by(|a, b| length(a).total_cmp(&length(b)));
        if let Some(tips) = shortest.and_then(|segment| segment.ends) {
            let meets = |segment: &&EdgeSegment| {
                segment.ends.iter().flatten().any(|end| tips.contains(end))
            };
            let near = self.segments.as_slice().iter().filter(meets);
            surfaces.extend(near.flat_map(|segment| &self.through[segment.curve]));
        }
        surfaces.sort_unstable();
        let at_fault = |slot| surfaces.binary_search(&self.surfaces.of[slot].0).is_ok();
        let carriers = prepared.names.iter().filter(|&(slot, _)| at_fault(slot));
        KernelError::Kernel { carriers: carriers.map(|(_, &name)| name).collect(), what }
    }

    fn empty(prepared: &PreparedScene, tolerance: Tolerance) -> Self {
        let mut surfaces = Surfaces::new(prepared, tolerance);
        let sheet = Surface::plane(Vector::zeros(), Vector::z());
        Self {
            tolerance,
            sheet: (prepared.space == Space::Two).then(|| surfaces.all.push(sheet)),
            surfaces,
            ceiling: 2.0 * (prepared.reach + prepared.extent),
            covers: Covers::default(),
            curves: Arena::default(),
            through: Arena::default(),
            points: Arena::default(),
            segments: Arena::default(),
            half_edges: Arena::default(),
            patches: Arena::default(),
            walls: Vec::new(),
            cells: Arena::default(),
            spokes: Lists::default(),
            within: Vec::new(),
            marked: Vec::new(),
            touched: Vec::new(),
            whole_spheres: Vec::new(),
            laps: FxHashMap::default(),
        }
    }

    fn build(&mut self, prepared: &PreparedScene) -> Result<(), BuildError> {
        self.find_edges(prepared)?;
        let loops = self.trace_loops()?;
        self.nest_loops(loops)?;
        self.locate_points()?;
        self.find_cells()
    }

    /// A box round everything, unless something reaches the horizon.
    pub(crate) fn bounds_within(&self, horizon: Option<Slot>) -> Option<Bounds> {
        let horizon = horizon.map(|slot| self.surfaces.of[slot].0);
        if self.walls.iter().any(|wall| Some(wall.surface) == horizon) {
            return None;
        }
        Some(
            self.patches
                .ids()
                .fold(Bounds::EMPTY, |all, patch| all.hull(&self.patch_bounds(patch))),
        )
    }

    /// The cell that a patch of a 2D model is part of.
    pub(crate) fn region(&self, patch: PatchId) -> CellId {
        let half_edge = self.patches[patch].loops[0];
        self.walls[self.half_edges[half_edge].segment.index()].cells
            [usize::from(!half_edge.is_forward())]
    }

    pub(crate) fn wall_bounds(&self, wall: usize) -> Bounds {
        if self.sheet.is_none() {
            return self.patch_bounds(PatchId::new(wall));
        }
        let segment = &self.segments[SegmentId::new(wall)];
        self.curves[segment.curve].bounds(segment.range)
    }

    /// The least box round a patch.
    pub(crate) fn patch_bounds(&self, id: PatchId) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        for segment in
            self.rim(id).map(|half_edge| &self.segments[self.half_edges[half_edge].segment])
        {
            bounds = bounds.hull(&self.curves[segment.curve].bounds(segment.range));
        }
        let tips = self.surfaces.all[self.patches[id].surface].extreme_points();
        tips.filter(|&tip| self.holds(id, tip) != Some(false)).for_each(|tip| bounds.add(tip));
        bounds
    }

    /// The half-edges of the loop that starts with `first`.
    pub(crate) fn round(&self, first: HalfEdgeId) -> impl Iterator<Item = HalfEdgeId> + Clone {
        std::iter::successors(Some(first), move |&half_edge| {
            Some(self.half_edges[half_edge].next).filter(|&n| n != first)
        })
    }

    /// The half-edges of all the loops of a patch.
    pub(crate) fn rim(&self, patch: PatchId) -> impl Iterator<Item = HalfEdgeId> {
        self.patches[patch].loops.iter().flat_map(|&first| self.round(first))
    }

    /// The points from which and to which a half-edge runs.
    pub(crate) fn ends(&self, half_edge: HalfEdgeId) -> Option<[PointId; 2]> {
        let [start, end] = self.segments[self.half_edges[half_edge].segment].ends?;
        Some(if half_edge.is_forward() { [start, end] } else { [end, start] })
    }

    /// A half-edge's curve, and the parameters from which and to which it runs.
    pub(crate) fn course(&self, half_edge: HalfEdgeId) -> (&Curve, [f64; 2]) {
        let EdgeSegment { curve, range: [start, end], .. } =
            self.segments[self.half_edges[half_edge].segment];
        (&self.curves[curve], if half_edge.is_forward() { [start, end] } else { [end, start] })
    }

    /// Where a segment starts and ends, exactly as its neighbours see it.
    pub(crate) fn end_points(&self, segment: &EdgeSegment) -> [Vector; 2] {
        match segment.ends {
            Some(ends) => ends.map(|point| self.points[point]),
            None => [self.curves[segment.curve].point(segment.range[0]); 2],
        }
    }

    /// Integrates along a half-edge, like [`Curve::integrate`]. The hairline gaps between a curve
    /// and its end points are included, so that what should cancel round a loop does.
    pub(crate) fn integrate(&self, half_edge: HalfEdgeId, add: &mut impl FnMut(Vector, Vector)) {
        let segment = &self.segments[self.half_edges[half_edge].segment];
        let (curve, sign) =
            (&self.curves[segment.curve], if half_edge.is_forward() { 1.0 } else { -1.0 });
        let mut add = |point: Vector, step: Vector| add(point, step * sign);
        if let Some([start, end]) = segment.ends.map(|ends| ends.map(|point| self.points[point])) {
            if curve.is_line() {
                let (middle, half) = ((start + end) / 2.0, (end - start) / 2.0);
                let node = half / 3f64.sqrt();
                add(middle - node, half);
                return add(middle + node, half);
            }
            add(start, curve.point(segment.range[0]) - start);
            add(end, end - curve.point(segment.range[1]));
        }
        let surface = &self.surfaces.all[self.half_edges[half_edge].surface];
        let pole = surface.poles().map(|[north, _]| north).or(surface.tips().first().copied());
        curve.integrate(segment.range, pole, &mut add);
    }
}

//! The subdivision of space by the constructs of a plan.
//!
//! *Points* end *pieces* of curves. A piece has two *fins* on each surface that it lies on, one for
//! each side; fins link into loops, and loops bound *tiles*. Every construct is a union of these
//! parts. They may be finer than the model's own edges and faces, which are made from them.
//!
//! A 2D model is the subdivision of one surface, the *sheet*: its tiles are the regions.
//!
//! Each stage checks the one before: loops close with one cover, each surface obeys Euler's
//! formula, and every path to a cell gives it the same volumes.

mod cover;
mod cuts;
mod edges;
mod fan;
mod lists;
mod loops;
mod shells;
mod sites;
mod surfaces;
mod survey;
mod tiles;
mod tracks;

use std::ops::Range;

pub(super) use cover::{CoverId, Covers, Role};
pub(super) use lists::Lists;
use smallvec::SmallVec;
pub(super) use surfaces::{SurfaceId, Surfaces};

use super::plan::{Plan, Slot};
use super::{CellId, ConstructId, Failure};
use crate::arena::{Arena, Id, id};
use crate::interrupt::Interrupted;
use crate::math::Space;
use crate::math::bounds::Bounds;
use crate::math::tolerance::Tolerance;
use crate::math::vector::Vector;
use crate::surface::{Curve, Surface};

id!(CurveId);
id!(PointId);
id!(PieceId);
id!(FinId);
id!(TileId);

#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub(crate) curve: CurveId,
    /// Rising parameters.
    pub(crate) range: [f64; 2],
    /// `None` for a whole closed curve with no point on it.
    pub(crate) ends: Option<[PointId; 2]>,
    fins: Range<u32>,
    /// The curve constructs that it is part of; in 2D, the cover of its surface.
    pub(crate) label: CoverId,
}

/// One side of a piece on one surface, running so that this side is on its left, seen from outside.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fin {
    pub(crate) piece: PieceId,
    pub(crate) surface: SurfaceId,
    cover: CoverId,
    /// Its rank, counter-clockwise about the piece.
    pub(crate) turn: u32,
    pub(crate) next: FinId,
    /// `None` where this side is no part of the model.
    pub(crate) tile: Option<TileId>,
}

/// A connected part of a surface, with no edge across it.
#[derive(Clone, Debug)]
pub(super) struct Tile {
    pub(crate) surface: SurfaceId,
    cover: CoverId,
    /// A fin of each loop.
    pub(crate) loops: SmallVec<[FinId; 2]>,
    /// Whether it holds the north pole of a closed surface; in 2D, whether it is the outside.
    pub(crate) endless: bool,
}

/// What lies between two cells: a tile, or in 2D a piece, with the same index.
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
    pub(crate) pieces: Arena<PieceId, Piece>,
    pub(crate) fins: Arena<FinId, Fin>,
    pub(crate) tiles: Arena<TileId, Tile>,
    pub(crate) walls: Vec<Wall>,
    /// The volumes that each cell lies in.
    pub(crate) cells: Arena<CellId, SmallVec<[ConstructId; 4]>>,
    /// The fins that leave each point.
    pub(crate) spokes: Lists<FinId>,
    /// Points that lie within a tile, in rising order.
    pub(crate) within: Vec<(PointId, TileId)>,
    /// Points that may be all that a construct has there.
    pub(crate) marked: Vec<(PointId, ConstructId)>,
    /// Points that may lie within a tile of a surface.
    touched: Vec<(PointId, SurfaceId)>,
    whole_spheres: Vec<(SurfaceId, CoverId)>,
}

/// Why there is no arrangement at one precision.
enum Fault {
    Invariant(&'static str, Vec<SurfaceId>),
    /// The model is too large for any precision.
    Crowded,
    Interrupted,
}

impl Fault {
    fn new(what: &'static str, surfaces: impl IntoIterator<Item = SurfaceId>) -> Self {
        Self::Invariant(what, surfaces.into_iter().collect())
    }
}

impl From<Interrupted> for Fault {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}

impl FinId {
    /// The other side of the same piece, on the same surface.
    pub(super) fn twin(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// Whether it runs the way of its curve.
    pub(super) fn is_forward(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl Fin {
    fn new(piece: PieceId, surface: SurfaceId, cover: CoverId, turn: usize) -> Self {
        Self { piece, surface, cover, turn: turn as u32, next: FinId(0), tile: None }
    }
}

impl Piece {
    pub(crate) fn fins(&self) -> impl Iterator<Item = FinId> + use<> {
        self.fins.clone().map(FinId)
    }
}

impl Arrangement {
    /// The arrangement at the first precision at which it is consistent.
    pub(crate) fn new(plan: &Plan) -> Result<Self, Failure> {
        let mut first = None;
        // What cannot be built as finely as the part asks may yet be at the scale of everything.
        let sizes = [plan.size].into_iter().chain((plan.extent > plan.size).then_some(plan.extent));
        for tolerance in sizes.flat_map(|size| Tolerance::ladder(size, plan.reach)) {
            let mut model = Self::empty(plan, tolerance);
            match model.build(plan) {
                Ok(()) => return Ok(model),
                Err(Fault::Interrupted) => return Err(Failure::Interrupted),
                Err(Fault::Crowded) => return Err(Failure::Crowded),
                Err(Fault::Invariant(what, surfaces)) => {
                    first.get_or_insert_with(|| model.failure(plan, what, surfaces));
                }
            }
        }
        Err(first.expect("the ladder has a first step"))
    }

    /// Blames some surfaces, and those that meet at the shortest piece on them: a gap that is
    /// neither open nor closed leaves a very short piece beside it.
    fn failure(&self, plan: &Plan, what: &'static str, mut surfaces: Vec<SurfaceId>) -> Failure {
        let on =
            |piece: &&Piece| piece.fins().any(|fin| surfaces.contains(&self.fins[fin].surface));
        let length = |piece: &Piece| self.curves[piece.curve].ball(piece.range).1;
        let shortest =
            self.pieces.as_slice().iter().filter(on).min_by(|a, b| length(a).total_cmp(&length(b)));
        if let Some(tips) = shortest.and_then(|piece| piece.ends) {
            let meets = |piece: &&Piece| piece.ends.iter().flatten().any(|end| tips.contains(end));
            let near = self.pieces.as_slice().iter().filter(meets);
            surfaces.extend(near.flat_map(|piece| &self.through[piece.curve]));
        }
        surfaces.sort_unstable();
        let at_fault = |slot| surfaces.binary_search(&self.surfaces.of[slot].0).is_ok();
        let carriers = plan.names.iter().filter(|&(slot, _)| at_fault(slot));
        Failure::Kernel { carriers: carriers.map(|(_, &name)| name).collect(), what }
    }

    fn empty(plan: &Plan, tolerance: Tolerance) -> Self {
        let mut surfaces = Surfaces::new(plan, tolerance);
        let sheet = Surface::plane(Vector::zeros(), Vector::z());
        Self {
            tolerance,
            sheet: (plan.space == Space::Two).then(|| surfaces.all.push(sheet)),
            surfaces,
            ceiling: 2.0 * (plan.reach + plan.extent),
            covers: Covers::default(),
            curves: Arena::default(),
            through: Arena::default(),
            points: Arena::default(),
            pieces: Arena::default(),
            fins: Arena::default(),
            tiles: Arena::default(),
            walls: Vec::new(),
            cells: Arena::default(),
            spokes: Lists::default(),
            within: Vec::new(),
            marked: Vec::new(),
            touched: Vec::new(),
            whole_spheres: Vec::new(),
        }
    }

    fn build(&mut self, plan: &Plan) -> Result<(), Fault> {
        self.find_edges(plan)?;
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
        Some(self.tiles.ids().fold(Bounds::EMPTY, |all, tile| all.hull(&self.tile_bounds(tile))))
    }

    /// The cell that a tile of a 2D model is part of.
    pub(crate) fn region(&self, tile: TileId) -> CellId {
        let fin = self.tiles[tile].loops[0];
        self.walls[self.fins[fin].piece.index()].cells[usize::from(!fin.is_forward())]
    }

    pub(crate) fn wall_bounds(&self, wall: usize) -> Bounds {
        if self.sheet.is_none() {
            return self.tile_bounds(TileId::new(wall));
        }
        let piece = &self.pieces[PieceId::new(wall)];
        self.curves[piece.curve].bounds(piece.range)
    }

    /// The least box round a tile.
    pub(crate) fn tile_bounds(&self, id: TileId) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        for piece in self.rim(id).map(|fin| &self.pieces[self.fins[fin].piece]) {
            bounds = bounds.hull(&self.curves[piece.curve].bounds(piece.range));
        }
        let tips = self.surfaces.all[self.tiles[id].surface].extreme_points();
        tips.filter(|&tip| self.holds(id, tip) != Some(false)).for_each(|tip| bounds.add(tip));
        bounds
    }

    /// The fins of the loop that starts with `first`.
    pub(crate) fn round(&self, first: FinId) -> impl Iterator<Item = FinId> + Clone {
        std::iter::successors(Some(first), move |&fin| {
            Some(self.fins[fin].next).filter(|&n| n != first)
        })
    }

    /// The fins of all the loops of a tile.
    pub(crate) fn rim(&self, tile: TileId) -> impl Iterator<Item = FinId> {
        self.tiles[tile].loops.iter().flat_map(|&first| self.round(first))
    }

    /// The points from which and to which a fin runs.
    pub(crate) fn ends(&self, fin: FinId) -> Option<[PointId; 2]> {
        let [start, end] = self.pieces[self.fins[fin].piece].ends?;
        Some(if fin.is_forward() { [start, end] } else { [end, start] })
    }

    /// A fin's curve, and the parameters from which and to which it runs.
    pub(crate) fn course(&self, fin: FinId) -> (&Curve, [f64; 2]) {
        let Piece { curve, range: [start, end], .. } = self.pieces[self.fins[fin].piece];
        (&self.curves[curve], if fin.is_forward() { [start, end] } else { [end, start] })
    }

    /// Where a piece starts and ends, exactly as its neighbours see it.
    pub(crate) fn end_points(&self, piece: &Piece) -> [Vector; 2] {
        match piece.ends {
            Some(ends) => ends.map(|point| self.points[point]),
            None => [self.curves[piece.curve].point(piece.range[0]); 2],
        }
    }

    /// Integrates along a fin, like [`Curve::integrate`]. The hairline gaps between a curve and its
    /// end points are included, so that what should cancel round a loop does.
    pub(crate) fn integrate(&self, fin: FinId, add: &mut impl FnMut(Vector, Vector)) {
        let piece = &self.pieces[self.fins[fin].piece];
        let (curve, sign) = (&self.curves[piece.curve], if fin.is_forward() { 1.0 } else { -1.0 });
        let mut add = |point: Vector, step: Vector| add(point, step * sign);
        if let Some([start, end]) = piece.ends.map(|ends| ends.map(|point| self.points[point])) {
            if curve.is_line() {
                let (middle, half) = ((start + end) / 2.0, (end - start) / 2.0);
                let node = half / 3f64.sqrt();
                add(middle - node, half);
                return add(middle + node, half);
            }
            add(start, curve.point(piece.range[0]) - start);
            add(end, end - curve.point(piece.range[1]));
        }
        let pole = self.surfaces.all[self.fins[fin].surface].poles().map(|[north, _]| north);
        curve.integrate(piece.range, pole, &mut add);
    }
}

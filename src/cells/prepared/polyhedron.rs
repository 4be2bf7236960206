//! Boxes round a term, and round the part of each of its carriers that bounds it.
//!
//! A term is enclosed in a convex polyhedron: its planes, a square tube round each cylinder that it
//! is in, and a cube round each sphere. Where the term has only a small piece of one, as a flat
//! dome has of its sphere, tangent planes are added until the polyhedron is about the term's own
//! size. Every box may be too large, and never too small.

use smallvec::SmallVec;

use super::{SetLiteral, SetRelation, Slot};
use crate::arena::Arena;
use crate::math::Space;
use crate::math::bounds::Bounds;
use crate::math::tolerance::ROUNDED_ANGLE;
use crate::math::vector::{Vector, common_normal};
use crate::surface::Surface;

/// Each tangent plane takes seven eighths off one side of a polyhedron, so this is ample.
const MOST_TANGENTS: usize = 64;

/// `normal · x ≤ offset`.
#[derive(Clone, Copy)]
struct HalfSpace {
    normal: Vector,
    offset: f64,
    /// The plane that it is.
    slot: Option<Slot>,
}

/// The ends of an edge of the polyhedron, with the planes among the walls that meet in it.
type PolyhedronEdge = ([Vector; 2], [Option<Slot>; 2]);

pub(super) struct Polyhedron {
    edges: SmallVec<[PolyhedronEdge; 12]>,
    /// If it is unbounded, a box round its corners and some point of each edge.
    pub(crate) bounds: Bounds,
    pub(crate) bounded: bool,
}

impl Polyhedron {
    /// The hull of what a term has `within` a box and some `further` half-spaces, with each wall
    /// moved out by `slack`.
    pub(crate) fn new(
        term: &[SetLiteral],
        further: &[(Vector, f64)],
        carriers: &Arena<Slot, Surface>,
        space: Space,
        within: Option<&Bounds>,
        slack: f64,
    ) -> Self {
        let mut walls = walls(term, carriers, within);
        walls.extend(further.iter().map(|&(normal, offset)| HalfSpace {
            normal,
            offset,
            slot: None,
        }));
        let mut hull = Self::of_walls(&walls, space, slack);
        for _ in 0..MOST_TANGENTS {
            let Some(tangent) = hull.tangent(term, carriers, slack) else { break };
            walls.push(tangent);
            hull = Self::of_walls(&walls, space, slack);
        }
        hull
    }

    pub(crate) fn corners(&self) -> impl Iterator<Item = Vector> {
        self.edges.iter().flat_map(|&(ends, _)| ends)
    }

    /// A tangent plane that cuts much off the hull, unless the term holds a copy of the hull at a
    /// quarter of its size.
    fn tangent(
        &self,
        term: &[SetLiteral],
        carriers: &Arena<Slot, Surface>,
        slack: f64,
    ) -> Option<HalfSpace> {
        let (mut farthest, mut tangent, mut middle) = (2.0 * slack, None, None);
        for literal in
            term.iter().filter(|it| matches!(it.relation, SetRelation::Inside | SetRelation::On))
        {
            let carrier = &carriers[literal.slot];
            if !carrier.bulges() || !self.bounded {
                continue;
            }
            let middle = *middle.get_or_insert_with(|| {
                self.corners().sum::<Vector>() / (2 * self.edges.len()) as f64
            });
            for point in self.corners().map(|corner| middle.lerp(&corner, 0.25)) {
                let distance = carrier.distance(point);
                if distance > farthest {
                    let normal = carrier.normal(point);
                    let offset = normal.dot(&point) - distance;
                    (farthest, tangent) =
                        (distance, Some(HalfSpace { normal, offset, slot: None }));
                }
            }
        }
        tangent
    }

    fn of_walls(walls: &[HalfSpace], space: Space, slack: f64) -> Self {
        let mut hull = Self { edges: SmallVec::new(), bounds: Bounds::EMPTY, bounded: true };
        let sheet = HalfSpace { normal: Vector::z(), offset: 0.0, slot: None };
        let mut any_meet = false;
        for (i, wall) in walls.iter().enumerate() {
            // Neighbours in the list are often neighbours in space, and the first to cut a line
            // off.
            let others = || walls[i + 1..].iter().chain(&walls[..i]);
            let partners =
                if space == Space::Two { std::slice::from_ref(&sheet) } else { &walls[i + 1..] };
            for partner in partners {
                any_meet |= hull.add_edge([wall, partner], others(), slack);
            }
        }
        hull.bounded &= any_meet;
        hull
    }

    /// Adds what the other walls leave of the line in which two meet. False if they are parallel.
    fn add_edge<'a>(
        &mut self,
        [a, b]: [&HalfSpace; 2],
        others: impl Iterator<Item = &'a HalfSpace>,
        slack: f64,
    ) -> bool {
        let (sine, along) = common_normal(a.normal, b.normal);
        if sine <= ROUNDED_ANGLE {
            return false;
        }
        let foot = a.normal * a.offset;
        let at = foot + along.cross(&a.normal) * ((b.offset - b.normal.dot(&foot)) / sine);
        let (mut lo, mut hi) = (f64::NEG_INFINITY, f64::INFINITY);
        for wall in others {
            let (rate, room) =
                (wall.normal.dot(&along), wall.offset + slack - wall.normal.dot(&at));
            if rate > ROUNDED_ANGLE {
                hi = hi.min(room / rate);
            } else if rate < -ROUNDED_ANGLE {
                lo = lo.max(room / rate);
            } else if room < 0.0 {
                return true;
            }
            if lo > hi {
                return true;
            }
        }
        self.bounded &= lo.is_finite() && hi.is_finite();
        let ends =
            [lo, hi].map(|t| at + along * if t.is_finite() { t } else { 0f64.clamp(lo, hi) });
        ends.into_iter().for_each(|end| self.bounds.add(end));
        self.edges.push((ends, [a.slot, b.slot]));
        true
    }

    /// A box round the part of a carrier that is in a bounded hull.
    pub(crate) fn face_box(&self, literal: SetLiteral, carrier: &Surface, slack: f64) -> Bounds {
        // A plane that is one of the walls holds just the edges on that wall.
        let is_wall = carrier.is_flat() && literal.relation != SetRelation::Either;
        let edges =
            self.edges.iter().filter(|(_, on)| !is_wall || on.contains(&Some(literal.slot)));
        let own = carrier.bounds_among(edges.flat_map(|&(ends, _)| ends));
        own.grown(slack).common(&self.bounds)
    }
}

fn walls(
    term: &[SetLiteral],
    carriers: &Arena<Slot, Surface>,
    within: Option<&Bounds>,
) -> SmallVec<[HalfSpace; 12]> {
    let mut walls = SmallVec::new();
    for &SetLiteral { slot, relation } in term {
        let carrier = &carriers[slot];
        let sides: &[bool] = match relation {
            SetRelation::Inside => &[true],
            SetRelation::Outside => &[false],
            SetRelation::On => &[true, false],
            SetRelation::Either => &[],
        };
        for &inside in sides {
            for &normal in &carrier.supports(inside) {
                let offset = normal.dot(&carrier.origin) + carrier.radius();
                walls.push(HalfSpace { normal, offset, slot: carrier.is_flat().then_some(slot) });
            }
        }
    }
    if let Some(Bounds { lo, hi }) = within {
        for (i, normal) in [Vector::x(), Vector::y(), Vector::z()].into_iter().enumerate() {
            walls.push(HalfSpace { normal, offset: hi[i], slot: None });
            walls.push(HalfSpace { normal: -normal, offset: -lo[i], slot: None });
        }
    }
    walls
}

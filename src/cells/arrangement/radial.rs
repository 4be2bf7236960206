//! What lies round a curve, at one point of it.
//!
//! Each surface through the curve leaves it in two *wings*, and between neighbouring wings are
//! sectors of space. Going counter-clockwise about the curve, place `2i` is wing `i` and place
//! `2i + 1` the sector after it. Which constructs hold each place follows from that order alone,
//! with no point sampled near the curve, so it is as sure at a tangency as anywhere.

use smallvec::{SmallVec, smallvec};

use super::cover::{Cover, CoverRole};
use super::intersections::IntersectionCurve;
use super::surfaces::{SurfaceId, Surfaces};
use crate::cells::cluster::sort_round;
use crate::cells::prepared::{ProfileSlot, SetFormula, SetLiteral, SetRelation, SetStep, Slot};
use crate::cells::{ConstructId, Rank};
use crate::math::tolerance::Tolerance;
use crate::math::vector::Vector;

/// A point on some surfaces, and a direction along them all.
#[derive(Clone, Copy, Default)]
pub(super) struct CurvePoint<'a> {
    pub(crate) through: &'a [SurfaceId],
    pub(crate) point: Vector,
    pub(crate) tangent: Vector,
    /// The intersection curve that it is on, if any, and its parameter there.
    pub(crate) station: Option<(&'a IntersectionCurve, f64)>,
}

pub(super) struct Wing {
    /// The index of its surface among those through the curve.
    surface: usize,
    /// Whether it is on the curve's left, seen from outside its surface.
    left: bool,
    pub(crate) cover: Cover,
}

pub(super) struct RadialOrder<'a> {
    surfaces: &'a Surfaces,
    tolerance: Tolerance,
    place: CurvePoint<'a>,
    pub(crate) wings: Vec<Wing>,
    /// The places of each surface's left and right wing. Its outside is from the one to the other.
    places: Vec<[usize; 2]>,
    /// Which places, and after them whether the curve, are in each step of the latest construct.
    rows: Vec<bool>,
    /// The curves and vertex constructs that hold the curve itself.
    pub(crate) curves: Cover,
    /// Whether one of them holds nothing else here.
    bare_curve: bool,
    /// 1, unless the point is too near some other surface to be sure of its side.
    pub(crate) clarity: f64,
}

/// Where the radial order is, for one carrier or profile.
#[derive(Clone, Copy)]
enum CarrierSide {
    Inside,
    Outside,
    /// On it: the places from which and to which its outside runs. They are the same at the rim of
    /// an open chain.
    Split([usize; 2]),
}

impl CarrierSide {
    #[inline]
    fn holds(self, relation: SetRelation, place: usize) -> bool {
        match self {
            Self::Inside => relation == SetRelation::Inside,
            Self::Outside => relation == SetRelation::Outside,
            Self::Split([from, to]) if place == from || place == to => true,
            Self::Split([from, to]) => {
                let outside = (from < place) ^ (place < to) ^ (from < to);
                relation == if outside { SetRelation::Outside } else { SetRelation::Inside }
            }
        }
    }
}

impl<'a> RadialOrder<'a> {
    pub(crate) fn new(surfaces: &'a Surfaces, tolerance: Tolerance) -> Self {
        let (place, wings, places, rows, curves) = Default::default();
        Self {
            surfaces,
            tolerance,
            place,
            wings,
            places,
            rows,
            curves,
            bare_curve: false,
            clarity: 1.0,
        }
    }

    /// Starts afresh at a place, with no construct.
    pub(crate) fn open(&mut self, place: CurvePoint<'a>) {
        (self.place, self.bare_curve, self.clarity) = (place, false, 1.0);
        self.curves.clear();
        self.wings.clear();
        self.places.resize(place.through.len(), [0; 2]);
        for (i, &(surface, left)) in order(self.surfaces, place, self.tolerance).iter().enumerate()
        {
            self.places[surface][usize::from(!left)] = 2 * i;
            self.wings.push(Wing { surface, left, cover: Cover::new() });
        }
    }

    /// The indices of the left and the right wing of one of the surfaces.
    pub(crate) fn turns(&self, surface: usize) -> [usize; 2] {
        self.places[surface].map(|place| place / 2)
    }

    /// Whether there is more here than one face running on, or nothing.
    pub(crate) fn is_edge(&self) -> bool {
        let mut covered = self.wings.iter().filter(|wing| !wing.cover.is_empty());
        self.bare_curve
            || match (covered.next(), covered.next(), covered.next()) {
                (None, ..) => false,
                (Some(a), Some(b), None) => a.surface != b.surface || a.cover != b.cover,
                _ => true,
            }
    }

    #[inline]
    fn side(&mut self, slot: Slot) -> CarrierSide {
        let (surface, opposed) = self.surfaces.of[slot];
        if let Some(i) = self.place.through.iter().position(|&s| s == surface) {
            let [left, right] = self.places[i];
            return CarrierSide::Split(if opposed { [right, left] } else { [left, right] });
        }
        let distance = self.surfaces.distance(slot, self.place.point);
        self.pass_by(distance.abs());
        let inside = match self.place.station {
            Some((intersection, t)) if distance.abs() <= self.tolerance.length => {
                self.surfaces
                    .root_finder(&intersection.curve, &intersection.through, self.tolerance)
                    .is_inside(&self.surfaces.all[surface], t)
                    != opposed
            }
            _ => distance < 0.0,
        };
        if inside { CarrierSide::Inside } else { CarrierSide::Outside }
    }

    /// Notes that the side of something matters which is only this far away.
    #[inline]
    fn pass_by(&mut self, distance: f64) {
        if distance < self.tolerance.clear() {
            self.clarity *= (distance / self.tolerance.clear()).max(1e-6);
        }
    }

    /// A stretch holds both wings of its surface; along a corner of the chain, only the one that
    /// leads into it. Off all stretches, the winding number decides.
    fn profile_side(&mut self, profile: ProfileSlot, relation: SetRelation) -> CarrierSide {
        let (surfaces, place, clear) = (self.surfaces, self.place, self.tolerance.clear());
        let chain = &surfaces.chains[profile];
        let position = |slot: Slot| place.through.iter().position(|&s| s == surfaces.of[slot].0);
        let (point, mut wings, mut beside) = (chain.frame.flatten(place.point), [None; 2], None);
        chain.near(point, clear, |index, slot, distance| {
            let (stretch, side) = (&chain.stretches[index], chain.side(index));
            let ((surface, opposed), mut held) = (surfaces.of[slot], [true; 2]);
            let Some(own) = position(slot) else {
                if side.is_abreast(point) {
                    beside = Some((slot, stretch.opposed));
                }
                return self.pass_by(distance);
            };
            for (end, corner) in side.ends().into_iter().enumerate() {
                let gap = (point - corner).norm();
                let ending = |&it: &Slot| gap <= clear && surfaces.of[it].0 != surface;
                let Some(ending) = stretch.ends[end].filter(ending) else { continue };
                if position(ending).is_some() {
                    let left = surfaces.all[surface].normal(place.point).cross(&place.tangent);
                    let onward = chain.frame.lift(side.direction(corner), place.point);
                    held[usize::from((left.dot(&onward) > 0.0) == (end == 0))] = false;
                } else {
                    self.pass_by(gap);
                    held = held.map(|it| it && side.is_abreast(point));
                }
            }
            for wing in (0..2).filter(|&wing| held[wing]) {
                wings[wing ^ usize::from(opposed != stretch.opposed)] =
                    Some(self.places[own][wing]);
            }
        });
        let inside = match (wings, beside) {
            ([Some(from), Some(to)], _) => return CarrierSide::Split([from, to]),
            ([Some(only), None] | [None, Some(only)], _) => return CarrierSide::Split([only; 2]),
            _ if relation == SetRelation::On => false,
            (_, Some((slot, opposed))) => self.side(slot).holds(SetRelation::Inside, 0) != opposed,
            (_, None) => chain.surrounds(point),
        };
        if inside { CarrierSide::Inside } else { CarrierSide::Outside }
    }

    /// Notes the wings that belong to a construct. Constructs come in rising order.
    pub(crate) fn add(&mut self, construct: ConstructId, rank: Rank, formula: &SetFormula) {
        let count = self.wings.len();
        match formula {
            SetFormula::Sides(sides) if self.fill_sectors(sides) => {}
            SetFormula::Steps(steps) => self.fill_places(steps),
            _ => return,
        }
        let held = &self.rows[self.rows.len() - 2 * count - 1..];
        let mut any_wing = false;
        for (i, wing) in self.wings.iter_mut().enumerate() {
            let (before, after) = (held[2 * if i == 0 { count } else { i } - 1], held[2 * i + 1]);
            let role = match rank {
                Rank::Volume if before == after => continue,
                Rank::Volume if after == wing.left => CoverRole::Outside,
                Rank::Volume => CoverRole::Inside,
                _ if held[2 * i] => CoverRole::Part,
                _ => continue,
            };
            wing.cover.push((construct, role));
            any_wing = true;
        }
        if rank < Rank::Surface && held[2 * count] {
            self.curves.push((construct, CoverRole::Part));
            self.bare_curve |= !any_wing;
        }
    }

    /// Makes one row, for the sectors only. False if a carrier cuts them all off.
    fn fill_sectors(&mut self, sides: &[SetLiteral]) -> bool {
        self.rows.clear();
        self.rows.resize(2 * self.wings.len() + 1, true);
        for literal in sides {
            match self.side(literal.slot) {
                side @ CarrierSide::Split(_) => {
                    for place in (0..self.wings.len()).map(|i| 2 * i + 1) {
                        self.rows[place] &= side.holds(literal.relation, place);
                    }
                }
                side if side.holds(literal.relation, 0) => {}
                _ => return false,
            }
        }
        true
    }

    fn fill_places(&mut self, steps: &[SetStep]) {
        let round = 2 * self.wings.len();
        let width = round + 1;
        self.rows.clear();
        self.rows.resize(width * steps.len(), false);
        for (i, step) in steps.iter().enumerate() {
            let side = match *step {
                SetStep::SetLiteral(SetLiteral { slot, .. }) | SetStep::Face(_, _, slot) => {
                    self.side(slot)
                }
                SetStep::Profile(profile, relation) => self.profile_side(profile, relation),
                _ => CarrierSide::Outside,
            };
            let (earlier, rest) = self.rows.split_at_mut(i * width);
            let (row, of) = (&mut rest[..width], |set: usize| &earlier[set * width..][..width]);
            let beside =
                |set: usize, wing: usize| [of(set)[(wing + round - 1) % round], of(set)[wing + 1]];

            for place in 0..width {
                let (is_curve, is_sector) = (place == round, place % 2 == 1);
                row[place] = match *step {
                    SetStep::SetLiteral(_) | SetStep::Profile(..)
                        if is_curve && matches!(side, CarrierSide::Split(_)) =>
                    {
                        true
                    }
                    SetStep::SetLiteral(SetLiteral { relation, .. })
                    | SetStep::Profile(_, relation) => side.holds(relation, place),
                    SetStep::All(ref sets) => sets.iter().all(|&set| of(set)[place]),
                    SetStep::Any(ref sets) => sets.iter().any(|&set| of(set)[place]),
                    SetStep::Kept(set, _, Rank::Curve | Rank::Vertex) if is_curve => {
                        of(set)[place] && of(set).contains(&false)
                    }
                    SetStep::Kept(..) | SetStep::Face(..) | SetStep::Not(_) if is_curve => {
                        row.contains(&true)
                    }
                    SetStep::Not(set) if is_sector => !of(set)[place],
                    SetStep::Not(set) => beside(set, place).contains(&false),
                    SetStep::Kept(set, _, Rank::Volume) if is_sector => of(set)[place],
                    SetStep::Kept(set, _, Rank::Volume) => beside(set, place).contains(&true),
                    SetStep::Kept(..) | SetStep::Face(..) if is_sector => false,
                    SetStep::Kept(set, ..) => of(set)[place] && beside(set, place).contains(&false),
                    SetStep::Face(volume, ..) => {
                        let [before, after] = beside(volume, place);
                        before != after && side.holds(SetRelation::On, place)
                    }
                };
            }
        }
    }
}

/// The wings in counter-clockwise order, each as its surface and whether it is the left one.
fn order(
    surfaces: &Surfaces,
    CurvePoint { through, point, tangent, station }: CurvePoint,
    tolerance: Tolerance,
) -> SmallVec<[(usize, bool); 4]> {
    let surface = |i: usize| &surfaces.all[through[i]];
    if through.len() == 1 {
        return smallvec![(0, true), (0, false)];
    }
    let tangent = tangent.normalize();
    let y = surface(0).normal(point);
    let x = y.cross(&tangent);
    if through.len() == 2 {
        // The left wing of the second surface leaves on the outside of the first, or the inside.
        let rise = -surface(1).normal(point).dot(&x);
        if rise.abs() > 0.1 {
            return smallvec![(0, true), (1, rise > 0.0), (0, false), (1, rise < 0.0)];
        }
    }
    let mut wings = SmallVec::<[(f64, (usize, bool, Vector, f64)); 8]>::new();
    let mut sharpest: f64 = 0.0;
    for i in 0..through.len() {
        let left = surface(i).normal(point).cross(&tangent);
        let (along, up, bend) = (left.dot(&x), left.dot(&y), surface(i).curvature(point, left));
        wings.push((up.atan2(along), (i, true, left, -bend)));
        wings.push(((-up).atan2(-along), (i, false, -left, bend)));
        sharpest = sharpest.max(bend);
    }
    let crossing = station.map_or(&[][..], |(intersection, _)| &intersection.crossing);
    // Wings at an angle θ, whose curvatures differ by κ, are θ² / 2κ apart where they are
    // parallel. If that is within the tolerance they only touch, and the one that bends clockwise
    // is first.
    let touching = |bends: f64| (2.0 * bends * tolerance.clear()).sqrt();
    sort_round(&mut wings, touching(2.0 * sharpest), |a, b| {
        let (angle, pair) = (a.2.cross(&b.2).dot(&tangent), [through[a.0], through[b.0]]);
        let cross = crossing.contains(&pair) || crossing.contains(&[pair[1], pair[0]]);
        if cross || angle.abs() > touching((a.3 - b.3).abs()) { angle > 0.0 } else { a.3 < b.3 }
    });
    wings.into_iter().map(|(_, (surface, left, ..))| (surface, left)).collect()
}

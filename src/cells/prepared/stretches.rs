//! A profile made ready: each side as a *stretch* of its carrier, between the surfaces that end it.

use std::f64::consts::TAU;

use nalgebra::Vector2;
use smallvec::SmallVec;

use super::slots::{Slot, Slots};
use crate::cells::profile::angle_between;
use crate::cells::{CarrierId, KernelError, Profile, ProfileKind, ProfileSide};
use crate::math::bounds::Bounds;
use crate::math::tolerance::{self, Tolerance};
use crate::math::vector::{Vector, basis};
use crate::surface::Surface;

/// Sides that meet at a greater angle are tangent at none of the kernel's tolerances.
const NEARLY_TANGENT: f64 = 0.01;

#[derive(Clone, Debug)]
pub(in crate::cells) struct PreparedProfile {
    /// None of its sides crosses the axis of a revolution.
    pub(crate) shape: Profile,
    /// One for each side.
    pub(crate) stretches: Vec<SideStretch>,
    /// A revolved side that stays this near to the axis lies on it.
    pub(crate) axis_width: f64,
    /// How far its stretches reach along x, y, −x and −y.
    extent: [f64; 4],
}

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::cells) struct SideStretch {
    /// `None` for a side that a revolution drops.
    pub(crate) slot: Option<Slot>,
    /// The surfaces that meet it at its start and its end. There is none on the axis.
    pub(crate) ends: [Option<Slot>; 2],
    /// Whether the carrier's inside is on the chain's right.
    pub(crate) opposed: bool,
    touches: [Option<NearTouch>; 2],
}

/// Where the carriers of two sides that are nearly tangent would touch, but for a gap.
#[derive(Clone, Copy, Debug)]
struct NearTouch {
    point: Vector2<f64>,
    gap: f64,
}

impl SideStretch {
    /// Its side, as the kernel sees it. Carriers that are tangent within the tolerance meet where
    /// they touch, which may be the square root of the tolerance away from the corner.
    pub(crate) fn snapped(&self, side: &ProfileSide, tolerance: f64) -> ProfileSide {
        let corner = |k: usize| {
            self.touches[k].filter(|it| it.gap <= tolerance).map_or(side.ends()[k], |it| it.point)
        };
        ProfileSide { start: corner(0), end: corner(1), ..*side }
    }
}

impl PreparedProfile {
    /// With `only`, just the sides on that carrier, and those that adjoin them on its surface.
    pub(super) fn new(
        profile: &Profile,
        only: Option<CarrierId>,
        slots: &mut Slots,
    ) -> Result<Self, KernelError> {
        let tolerance = tolerance_of(profile)?;
        let width = tolerance.length;
        let sides: Vec<_> = match profile.kind {
            ProfileKind::Extruded => profile.sides.clone(),
            ProfileKind::Revolved => {
                profile.sides.iter().flat_map(|side| cut_at_axis(side, width)).collect()
            }
        };
        let count = sides.len();
        let closed = count > 0 && (sides[0].start - sides[count - 1].end).norm() <= width;
        let neighbours = |i: usize| {
            let before = (closed || i > 0).then(|| (i + count - 1) % count);
            [before, (closed || i + 1 < count).then(|| (i + 1) % count)]
        };
        let is_swept = |side: &ProfileSide| {
            profile.kind == ProfileKind::Extruded || side.support(Vector2::x()) > width
        };

        let mut wanted: Vec<_> =
            sides.iter().map(|side| only.is_none_or(|it| it == side.carrier)).collect();
        let mut pending: Vec<_> = (0..count).filter(|&i| only.is_some() && wanted[i]).collect();
        while let Some(i) = pending.pop() {
            for k in neighbours(i).into_iter().flatten() {
                let [a, b] = [i, k].map(|i| &slots.given[sides[i].carrier]);
                if !wanted[k] && a.coincides(b, tolerance) {
                    wanted[k] = true;
                    pending.push(k);
                }
            }
        }

        let mut stretch = |i: usize| {
            let side = &sides[i];
            if !is_swept(side) {
                return SideStretch::default();
            }
            let slot = Some(slots.carrier(side.carrier));
            let opposed = is_opposed(profile, side, &slots.given[side.carrier]);
            let mut stretch = SideStretch { slot, opposed, ..SideStretch::default() };
            for (end, neighbour) in neighbours(i).into_iter().enumerate() {
                match neighbour.map(|k| &sides[k]) {
                    Some(other) if is_swept(other) => {
                        stretch.ends[end] = Some(slots.carrier(other.carrier));
                        let pair = if end == 0 { [other, side] } else { [side, other] };
                        stretch.touches[end] = near_touch(pair, width);
                    }
                    Some(_) => {}
                    None => {
                        let surface = end_surface(profile, side, side.ends()[end], width);
                        stretch.ends[end] = surface.map(|it| slots.add(side.carrier, it));
                    }
                }
            }
            stretch
        };
        let (sides, stretches) =
            (0..count).filter(|&i| wanted[i]).map(|i| (sides[i], stretch(i))).unzip();
        let shape = Profile { sides, ..*profile };
        let mut prepared = Self { shape, stretches, axis_width: width, extent: [0.0; 4] };
        prepared.extent = [Vector2::x(), Vector2::y(), -Vector2::x(), -Vector2::y()]
            .map(|toward| prepared.support(toward));
        Ok(prepared)
    }

    fn swept(&self) -> impl Iterator<Item = (usize, Slot)> {
        self.stretches.iter().enumerate().filter_map(|(i, stretch)| Some((i, stretch.slot?)))
    }

    /// How far a stretch reaches in a direction, at any tolerance.
    fn support_of(&self, index: usize, toward: Vector2<f64>) -> f64 {
        let touches = self.stretches[index].touches.iter().flatten();
        let own = self.shape.sides[index].support(toward);
        touches.map(|touch| touch.point.dot(&toward)).fold(own, f64::max)
    }

    fn support(&self, toward: Vector2<f64>) -> f64 {
        self.swept().map(|(i, _)| self.support_of(i, toward)).fold(f64::NEG_INFINITY, f64::max)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.extent[0] == f64::NEG_INFINITY
    }

    /// A box round all of a revolution, or round an extrusion's chain.
    pub(crate) fn core(&self) -> Bounds {
        if self.is_empty() {
            Bounds::EMPTY
        } else {
            self.shape.bounds(|it| self.support(it), [0.0; 2])
        }
    }

    /// Half-spaces `normal · x ≤ offset` that hold it.
    pub(crate) fn walls(&self) -> SmallVec<[(Vector, f64); 6]> {
        let ([x, y, z], [right, up, left, down]) = (self.shape.axes, self.extent);
        let walls: &[(Vector, f64)] = match self.shape.kind {
            ProfileKind::Extruded => &[(x, right), (y, up), (-x, left), (-y, down)],
            ProfileKind::Revolved => {
                let [u, v] = basis(z);
                &[(u, right), (v, right), (-u, right), (-v, right), (z, up), (-z, down)]
            }
        };
        walls.iter().map(|&(normal, far)| (normal, far + normal.dot(&self.shape.origin))).collect()
    }

    /// Gives a box round each stretch, with its index, and one round each end that is not another
    /// stretch, with the surface there. Only what is within the hull of some `points` counts.
    pub(crate) fn boxes(
        &self,
        points: impl Iterator<Item = Vector>,
        mut visit: impl FnMut(Slot, Option<usize>, Bounds),
    ) {
        let (shape, count) = (&self.shape, self.stretches.len());
        let heights = points
            .map(|point| (point - shape.origin).dot(&shape.axes[2]))
            .fold([f64::INFINITY, f64::NEG_INFINITY], |[lo, hi], z| [lo.min(z), hi.max(z)]);
        for (i, slot) in self.swept() {
            visit(slot, Some(i), shape.bounds(|toward| self.support_of(i, toward), heights));
            let (stretch, side) = (&self.stretches[i], &shape.sides[i]);
            for (end, next) in [i + count - 1, i + 1].into_iter().enumerate() {
                let (corner, next) = (side.ends()[end], next % count);
                let goes_on = stretch.ends[end] == self.stretches[next].slot
                    && (shape.sides[next].ends()[1 - end] - corner).norm() <= self.axis_width;
                if let Some(slot) = stretch.ends[end].filter(|_| !goes_on) {
                    let touch = stretch.touches[end].map_or(corner, |it| it.point);
                    let support =
                        |toward: Vector2<f64>| corner.dot(&toward).max(touch.dot(&toward));
                    visit(slot, None, shape.bounds(support, heights));
                }
            }
        }
    }

    /// The same profile over other slots.
    pub(crate) fn renumbered(&self, mut new: impl FnMut(Slot) -> Slot) -> Self {
        let mut profile = self.clone();
        for SideStretch { slot, ends, .. } in &mut profile.stretches {
            std::iter::once(slot).chain(ends).flatten().for_each(|slot| *slot = new(*slot));
        }
        profile
    }
}

/// That of a model which is no larger than the chain.
fn tolerance_of(profile: &Profile) -> Result<Tolerance, KernelError> {
    let (mut bounds, offset) = (Bounds::EMPTY, profile.origin.norm());
    for side in &profile.sides {
        for point in [side.start, side.middle(), side.end] {
            let reach = offset + point.norm();
            if reach.is_nan() || reach > tolerance::FARTHEST {
                return Err(KernelError::TooFar(side.carrier));
            }
            bounds.add(point.push(0.0));
        }
    }
    let size = bounds.diagonal().max(tolerance::SHORTEST);
    let length = tolerance::coincidence(size, offset + bounds.reach_from(Vector::zeros()));
    Ok(Tolerance::new(length, length / size))
}

/// The parts of a side between the places where it crosses x = 0.
fn cut_at_axis(side: &ProfileSide, width: f64) -> SmallVec<[ProfileSide; 3]> {
    let ProfileSide { start, end, .. } = *side;
    let mut cuts = SmallVec::<[Vector2<f64>; 2]>::new();
    match side.arc {
        None if start.x.min(end.x) < -width && start.x.max(end.x) > width => {
            cuts.push(Vector2::new(0.0, start.y + (end.y - start.y) * start.x / (start.x - end.x)));
        }
        Some(arc) if arc.centre.x.abs() < arc.radius - width => {
            let half = ((arc.radius - arc.centre.x) * (arc.radius + arc.centre.x)).sqrt();
            cuts.extend([half, -half].map(|rise| Vector2::new(0.0, arc.centre.y + rise)));
            cuts.retain(|&mut cut| {
                side.is_abreast(cut) && side.ends().iter().all(|end| (end - cut).norm() > width)
            });
            let sense = if arc.clockwise { -1.0 } else { 1.0 };
            let turn = |cut: &Vector2<f64>| {
                (sense * angle_between(start - arc.centre, cut - arc.centre)).rem_euclid(TAU)
            };
            cuts.sort_by(|a, b| turn(a).total_cmp(&turn(b)));
        }
        _ => {}
    }
    let starts = [start].into_iter().chain(cuts.clone());
    let parts = starts.zip(cuts.into_iter().chain([end]));
    parts.map(|(start, end)| ProfileSide { start, end, ..*side }).collect()
}

fn is_opposed(profile: &Profile, side: &ProfileSide, carrier: &Surface) -> bool {
    // A surface may have no normal on its axis.
    let farther = |a: Vector2<f64>, b: Vector2<f64>| if b.x > a.x { b } else { a };
    let point = side.ends().into_iter().fold(side.middle(), farther);
    let (along, at) = (side.direction(point), profile.place(point));
    carrier.normal(at).dot(&profile.lift(Vector2::new(along.y, -along.x), at)) < 0.0
}

/// A surface that cuts a side steeply, at an end of an open chain.
fn end_surface(
    profile: &Profile,
    side: &ProfileSide,
    end: Vector2<f64>,
    width: f64,
) -> Option<Surface> {
    let (along, at, axis) = (side.direction(end), profile.place(end), profile.axes[2]);
    match profile.kind {
        ProfileKind::Extruded => Some(Surface::plane(at, profile.lift(along, at))),
        ProfileKind::Revolved if end.x <= width => None,
        ProfileKind::Revolved if along.y.abs() > along.x.abs() => Some(Surface::plane(at, axis)),
        ProfileKind::Revolved => Some(Surface::cylinder(profile.origin, axis, end.x)),
    }
}

fn near_touch([before, after]: [&ProfileSide; 2], width: f64) -> Option<NearTouch> {
    let corner = before.end;
    if before.direction(corner).perp(&after.direction(corner)).abs() > NEARLY_TANGENT {
        return None;
    }
    let (arc, other) = before.arc.map(|it| (it, after)).or(after.arc.map(|it| (it, before)))?;
    let point = match other.arc {
        None => {
            let along = other.direction(corner);
            corner + along * along.dot(&(arc.centre - corner))
        }
        Some(second) => {
            let toward = (arc.centre - second.centre).try_normalize(width)?;
            second.centre + toward * second.radius.copysign(toward.dot(&(corner - second.centre)))
        }
    };
    let room = (before.end - before.start).norm().min((after.end - after.start).norm()) / 2.0;
    let gap = ((point - arc.centre).norm() - arc.radius).abs();
    ((point - corner).norm() < room).then_some(NearTouch { point, gap })
}

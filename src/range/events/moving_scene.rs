//! The constructs of a scene as point sets that move: what each may hold, and a box round it.
//!
//! Every answer errs towards holding more.

use std::f64::consts::PI;

use super::Event;
use super::body::SceneBody;
use super::moving_box::{BoxBuilder, MovingBox, MovingHalfSpace};
use crate::cells::{CarrierId, CellModel, ProfileId, Scene, Set, SetId};
use crate::math::Space;
use crate::math::tolerance::{self, Tolerance};
use crate::math::vector::Vector;
use crate::range::trace::Trajectory;
use crate::range::zeros::{ClosedInterval, ValueScale};
use crate::surface::Surface;

/// Sets are looked into this deep and this often, and beyond that taken to hold everything.
/// Constructs that are built from constructs can name one set exponentially often.
const MOST_DEPTH: usize = 200;
const MOST_VISITS: usize = 100_000;

/// An event is near the end of a trajectory within this share of the values in use.
const NEAR_END: f64 = 1e-4;

#[derive(Debug)]
pub(crate) struct MovingScene<'a> {
    definition: &'a Scene,
    pub(super) trajectory: &'a Trajectory,
    pub(super) scale: ValueScale,
    pub(super) reference: f64,
    pub(crate) bodies: Vec<SceneBody>,
    /// The diagonal of a box round all bodies.
    pub(super) size: f64,
    pub(super) tolerance: Tolerance,
}

/// A point at one value, and how near to it counts as there.
#[derive(Clone, Copy)]
struct Spot {
    point: Vector,
    at: f64,
    tolerance: f64,
}

impl<'a> MovingScene<'a> {
    /// Boxes will be tightest at `reference`, a value in the trajectory's interval.
    pub(crate) fn new(
        scene: &'a Scene,
        trajectory: &'a Trajectory,
        scale: ValueScale,
        reference: f64,
    ) -> Self {
        let tolerance = Tolerance::new(0.0, tolerance::PARALLEL);
        let mut moving = Self {
            definition: scene,
            trajectory,
            scale,
            reference,
            bodies: Vec::new(),
            size: 0.0,
            tolerance,
        };
        let here = ClosedInterval::between(reference, reference);
        let mut ends = [[f64::INFINITY, f64::NEG_INFINITY]; 3];
        let body = |construct| SceneBody::new(scene, construct, trajectory, reference);
        for mut body in scene.constructs.ids().filter_map(body) {
            body.hull = moving.hull(&body, None, here).frozen(reference);
            for (axis, [lo, hi]) in ends.iter_mut().enumerate() {
                for end in body.hull.span(axis, here).into_iter().filter(|end| end.is_finite()) {
                    (*lo, *hi) = (lo.min(end), hi.max(end));
                }
            }
            moving.bodies.push(body);
        }
        let size = Vector::from(ends.map(|[lo, hi]| (hi - lo).max(0.0))).norm();
        let reach = ends
            .iter()
            .flatten()
            .filter(|end| end.is_finite())
            .fold(0.0, |most, end| end.abs().max(most));
        moving.size = if size > 0.0 { size } else { 1.0 };
        // The same tolerance as the cellular model has, which a huge carrier does not coarsen.
        let part = CellModel::size_of(
            scene,
            &trajectory.surfaces(reference),
            &trajectory.profiles(reference),
        )
        .unwrap_or(moving.size);
        moving.tolerance.length = tolerance::coincidence(part.min(moving.size), reach);
        moving
    }

    /// Whether something moves so slowly that it has not crossed the model by the horizon.
    pub(crate) fn is_slow(&self) -> bool {
        self.trajectory.least_speed() * self.scale.horizon < self.size
    }

    /// Whether an event is so near an end of the trajectory, which is examined anyway, that only
    /// the tolerance makes it one: its carriers have all but arrived, or shrunk to nothing, or
    /// grown so large that their rounding is coarser than the model, as a dome's sphere does when
    /// it flattens.
    pub(super) fn is_artefact(&self, event: &Event) -> bool {
        let (ClosedInterval { lo, hi }, at, least) =
            (self.trajectory.interval, event.zero.at, 4.0 * self.tolerance.length);
        let end = if at - lo < hi - at { lo } else { hi };
        if (at - end).abs() > NEAR_END * end.abs().max(self.scale.typical) || !end.is_finite() {
            return false;
        }
        let ways = || {
            let places = |&id: &CarrierId| [at, at.midpoint(end)].map(|at| self.carrier(id, at));
            event.carriers.iter().filter(|&&id| self.trajectory.moves(id)).map(places)
        };
        let has_arrived = |[here, on]: [Surface; 2]| {
            let tilt = (on.slope()[0] - here.slope()[0]).hypot(on.slope()[1] - here.slope()[1]);
            let turn = ((on.axis - here.axis).norm() + tilt) * self.size
                + (on.spine() - here.spine()).abs();
            2.0 * ((on.origin - here.origin).norm() + (on.radius() - here.radius()).abs() + turn)
                <= least
        };
        let is_lost = |[here, _]: [Surface; 2]| {
            let radius = here.least_radius();
            radius <= least || radius.is_finite() && tolerance::rounding(radius) > least
        };
        ways().all(has_arrived) || ways().any(is_lost)
    }

    /// Boxes that are no farther apart than this may touch.
    pub(crate) fn gap(&self) -> f64 {
        100.0 * self.tolerance.length
    }

    pub(super) fn carrier(&self, carrier: CarrierId, at: f64) -> Surface {
        self.trajectory.surface(carrier, at)
    }

    /// A box round the body at one value.
    pub(crate) fn hull_at(&self, body: &SceneBody, at: f64) -> MovingBox {
        if body.moves {
            self.hull(body, None, ClosedInterval::between(at, at)).frozen(at)
        } else {
            body.hull
        }
    }

    /// A box round the body over an interval, or round its part `on` a carrier.
    pub(super) fn hull(
        &self,
        body: &SceneBody,
        on: Option<CarrierId>,
        interval: ClosedInterval,
    ) -> MovingBox {
        let best = self.reference.clamp(interval.lo, interval.hi);
        let side = on.and_then(|on| body.sides.get(&on).copied());
        let around = if side.is_some() { on.as_slice() } else { &body.carriers };
        let places = around.iter().map(|&carrier| self.trajectory.surface(carrier, best).origin);
        let centre = places.sum::<Vector>() / around.len().max(1) as f64;
        let flat = self.definition.space == Space::Two;
        let builder = BoxBuilder { trajectory: self.trajectory, interval, best, centre, flat };
        let sides =
            on.into_iter().flat_map(|on| [false, true].map(|outside| builder.halves(on, outside)));
        let mut halves: Vec<MovingHalfSpace> = sides.flatten().collect();
        halves.extend(side.into_iter().flat_map(|(id, i)| builder.profile_halves(id, i..=i)));
        let mut visits = MOST_VISITS;
        self.hull_within(
            (&builder, side.map(|side| side.0)),
            self.definition.constructs[body.construct].set,
            &mut halves,
            0,
            &mut visits,
        )
    }

    /// A box round the part of `set` that lies in all the `halves`. Those already confine it to
    /// the profile that is `known`.
    fn hull_within(
        &self,
        context @ (builder, known): (&BoxBuilder, Option<ProfileId>),
        set: SetId,
        halves: &mut Vec<MovingHalfSpace>,
        depth: usize,
        visits: &mut usize,
    ) -> MovingBox {
        let given = halves.len();
        let (mut open, mut unions) = (vec![set], Vec::new());
        while let Some(set) = open.pop().filter(|_| *visits > 0) {
            *visits -= 1;
            match &self.definition.sets[set] {
                &Set::Inside(carrier) => halves.extend(builder.halves(carrier, false)),
                &Set::Outside(carrier) => halves.extend(builder.halves(carrier, true)),
                &Set::On(carrier) => halves.extend(
                    [false, true].into_iter().flat_map(|side| builder.halves(carrier, side)),
                ),
                &Set::Construct(construct)
                | &Set::Face(construct, _)
                | &Set::SideFace(construct, ..) => {
                    open.push(self.definition.constructs[construct].set)
                }
                &Set::Profile(id) | &Set::Chain(id, _) if known != Some(id) => {
                    halves.extend(builder.profile_halves(id, ..))
                }
                Set::Profile(_) | Set::Chain(..) | Set::Not(_) => {}
                Set::All(sets) => open.extend(sets),
                Set::Any(sets) => unions.push(sets),
            }
        }
        let mut hull = builder.hull(halves);
        for sets in unions.into_iter().filter(|_| depth < MOST_DEPTH) {
            let parts =
                sets.iter().map(|&set| self.hull_within(context, set, halves, depth + 1, visits));
            hull = hull.intersection(
                parts.fold(MovingBox::EMPTY, |all, part| all.union(part, builder.interval)),
                builder.best,
            );
        }
        halves.truncate(given);
        hull
    }

    /// Whether the body, with its thin parts, comes within `tolerance` of a point of the carrier
    /// `on`, where it may have a face.
    pub(super) fn holds(
        &self,
        (body, on): (&SceneBody, CarrierId),
        point: Vector,
        at: f64,
        tolerance: f64,
    ) -> bool {
        let is_on_side = body.sides.get(&on).is_none_or(|&(id, i)| {
            let profile = self.trajectory.profile(id, i..=i, at);
            profile.sides[0].distance(profile.flatten(point)) <= 2.0 * tolerance
        });
        let (set, spot) =
            (self.definition.constructs[body.construct].set, Spot { point, at, tolerance });
        is_on_side && self.set_holds(set, spot, true, 0, &mut { MOST_VISITS })
    }

    /// If `wide`, whether the set may come near the spot; if not, whether it surely holds all of it.
    fn set_holds(
        &self,
        set: SetId,
        spot: Spot,
        wide: bool,
        depth: usize,
        visits: &mut usize,
    ) -> bool {
        if *visits == 0 || depth == MOST_DEPTH {
            return wide;
        }
        *visits -= 1;
        let mut holds = |set: SetId, wide: bool| self.set_holds(set, spot, wide, depth + 1, visits);
        let distance = |carrier: CarrierId| self.carrier(carrier, spot.at).distance(spot.point);
        let (constructs, margin) =
            (&self.definition.constructs, if wide { spot.tolerance } else { -spot.tolerance });
        match &self.definition.sets[set] {
            &Set::Inside(carrier) => distance(carrier) <= margin,
            &Set::Outside(carrier) => distance(carrier) >= -margin,
            &Set::On(carrier) => distance(carrier).abs() <= margin,
            &Set::Construct(construct) => holds(constructs[construct].set, wide),
            &Set::Face(construct, carrier) | &Set::SideFace(construct, _, carrier) => {
                distance(carrier).abs() <= margin && holds(constructs[construct].set, wide)
            }
            leaf @ (&Set::Profile(id) | &Set::Chain(id, _)) => {
                let profile = self.trajectory.profile(id, .., spot.at);
                let (point, sides) = (profile.flatten(spot.point), &profile.sides);
                if sides.iter().any(|side| side.distance(point) <= 2.0 * spot.tolerance) {
                    return wide;
                }
                matches!(leaf, Set::Profile(_))
                    && sides.iter().map(|side| side.angle_about(point)).sum::<f64>() > PI
            }
            &Set::Not(set) => !holds(set, !wide),
            Set::All(sets) => sets.iter().all(|&set| holds(set, wide)),
            Set::Any(sets) => sets.iter().any(|&set| holds(set, wide)),
        }
    }

    /// The stretch of the line `from + s × along` that holds all that the body's face has of it.
    pub(super) fn clip(
        &self,
        face @ (body, _): (&SceneBody, CarrierId),
        from: Vector,
        along: Vector,
        at: f64,
        tolerance: Tolerance,
    ) -> Option<ClosedInterval> {
        let mut stops = vec![0.0];
        for carrier in body.carriers.iter().map(|&carrier| self.carrier(carrier, at)) {
            // A line that grazes the carrier stops where it comes nearest, and where it crosses.
            stops.extend(carrier.cut_line(from, along, tolerance));
            stops.extend(carrier.cut_line(from, along, Tolerance::new(0.0, tolerance.angle)));
        }
        let beyond =
            self.size + 2.0 * stops.iter().fold(0.0, |most: f64, stop| most.max(stop.abs()));
        let held = stops
            .into_iter()
            .chain([-beyond, beyond])
            .filter(|&s| self.holds(face, from + along * s, at, tolerance.length));
        let endless = |s: f64| if s.abs() == beyond { s * f64::INFINITY } else { s };
        held.map(|s| ClosedInterval::between(s, endless(s)).widened(tolerance.length))
            .reduce(ClosedInterval::hull)
    }
}

//! The constructs of a scene as point sets that move: what each may hold, and a box round it.
//!
//! Every answer errs towards holding more.

use rustc_hash::FxHashSet;

use super::Event;
use super::moving_box::{BoxBuilder, MovingBox, MovingHalfSpace};
use crate::arena::Arena;
use crate::cells::{CarrierId, CellModel, ConstructId, Scene, Set, SetId};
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

/// A construct that adds something to the cellular model.
#[derive(Debug)]
pub(crate) struct SceneBody {
    pub(crate) construct: ConstructId,
    pub(super) carriers: Vec<CarrierId>,
    pub(crate) moves: bool,
    /// At the scene's reference value.
    pub(crate) hull: MovingBox,
}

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

/// Whether a set is nothing but faces of volumes.
fn is_faces(scene: &Scene, set: SetId) -> bool {
    let is_face = |&set: &SetId| matches!(scene.sets[set], Set::Face(..));
    is_face(&set) || matches!(&scene.sets[set], Set::Any(sets) if sets.iter().all(is_face))
}

fn carriers_of(scene: &Scene, set: SetId) -> Vec<CarrierId> {
    let (mut carriers, mut open, mut seen) = (Vec::new(), vec![set], FxHashSet::default());
    while let Some(set) = open.pop() {
        match &scene.sets[set] {
            Set::Inside(carrier) | Set::Outside(carrier) | Set::On(carrier) => {
                carriers.push(*carrier)
            }
            Set::Construct(construct) | Set::Face(construct, _) => {
                open.extend(seen.insert(*construct).then(|| scene.constructs[*construct].set));
            }
            Set::Profile(_) | Set::Chain(..) | Set::Not(_) | Set::SideFace(..) => todo!(),
            Set::All(sets) | Set::Any(sets) => open.extend(sets),
        }
    }
    carriers.sort_unstable();
    carriers.dedup();
    carriers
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
        for (construct, definition) in
            scene.constructs.iter().filter(|(_, c)| !is_faces(scene, c.set))
        {
            let carriers = carriers_of(scene, definition.set);
            let moves = carriers.iter().any(|&carrier| trajectory.moves(carrier));
            let mut body = SceneBody { construct, carriers, moves, hull: MovingBox::EMPTY };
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
        let part = CellModel::size_of(scene, &trajectory.surfaces(reference), &Default::default())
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
            let turn = (on.axis - here.axis).norm() * self.size;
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
        let places =
            body.carriers.iter().map(|&carrier| self.trajectory.surface(carrier, best).origin);
        let centre = places.sum::<Vector>() / body.carriers.len().max(1) as f64;
        let flat = self.definition.space == Space::Two;
        let builder = BoxBuilder { trajectory: self.trajectory, interval, best, centre, flat };
        let sides =
            on.into_iter().flat_map(|on| [false, true].map(|outside| builder.halves(on, outside)));
        let mut halves: Vec<MovingHalfSpace> = sides.flatten().collect();
        let mut visits = MOST_VISITS;
        self.hull_within(
            &builder,
            self.definition.constructs[body.construct].set,
            &mut halves,
            0,
            &mut visits,
        )
    }

    /// A box round the part of `set` that lies in all the `halves`.
    fn hull_within(
        &self,
        builder: &BoxBuilder,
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
                &Set::Construct(construct) | &Set::Face(construct, _) => {
                    open.push(self.definition.constructs[construct].set)
                }
                Set::Profile(_) | Set::Chain(..) | Set::Not(_) | Set::SideFace(..) => todo!(),
                Set::All(sets) => open.extend(sets),
                Set::Any(sets) => unions.push(sets),
            }
        }
        let mut hull = builder.hull(halves);
        for sets in unions.into_iter().filter(|_| depth < MOST_DEPTH) {
            let parts =
                sets.iter().map(|&set| self.hull_within(builder, set, halves, depth + 1, visits));
            hull = hull.intersection(
                parts.fold(MovingBox::EMPTY, |all, part| all.union(part, builder.interval)),
                builder.best,
            );
        }
        halves.truncate(given);
        hull
    }

    /// Whether the body, with its thin parts, comes within `tolerance` of the point.
    pub(super) fn holds(&self, body: &SceneBody, point: Vector, at: f64, tolerance: f64) -> bool {
        let distance = |carrier: CarrierId| self.carrier(carrier, at).distance(point) / tolerance;
        self.set_holds(self.definition.constructs[body.construct].set, &distance, 0, &mut {
            MOST_VISITS
        })
    }

    fn set_holds(
        &self,
        set: SetId,
        distance: &dyn Fn(CarrierId) -> f64,
        depth: usize,
        visits: &mut usize,
    ) -> bool {
        if *visits == 0 || depth == MOST_DEPTH {
            return true;
        }
        *visits -= 1;
        let mut holds = |set: SetId| self.set_holds(set, distance, depth + 1, visits);
        let constructs: &Arena<_, _> = &self.definition.constructs;
        match &self.definition.sets[set] {
            &Set::Inside(carrier) => distance(carrier) <= 1.0,
            &Set::Outside(carrier) => distance(carrier) >= -1.0,
            &Set::On(carrier) => distance(carrier).abs() <= 1.0,
            &Set::Construct(construct) => holds(constructs[construct].set),
            &Set::Face(construct, carrier) => {
                distance(carrier).abs() <= 1.0 && holds(constructs[construct].set)
            }
            Set::Profile(_) | Set::Chain(..) | Set::Not(_) | Set::SideFace(..) => todo!(),
            Set::All(sets) => sets.iter().all(|&set| holds(set)),
            Set::Any(sets) => sets.iter().any(|&set| holds(set)),
        }
    }

    /// The stretch of the line `from + s × along` that holds all that the body has of it.
    pub(super) fn clip(
        &self,
        body: &SceneBody,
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
            .filter(|&s| self.holds(body, from + along * s, at, tolerance.length));
        let endless = |s: f64| if s.abs() == beyond { s * f64::INFINITY } else { s };
        held.map(|s| ClosedInterval::between(s, endless(s)).widened(tolerance.length))
            .reduce(ClosedInterval::hull)
    }
}

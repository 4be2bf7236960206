//! The values at which the cellular model of a moving figure may change.
//!
//! It can change only where carriers meet in a way that does not last: two are tangent or
//! coincide, the curve of two touches a third or lies in it, or a corner of three lies on a
//! fourth. Each is a zero of a function of those carriers. A zero is an event only if the carriers
//! may all have faces at the place where it happens. So every change is an event, and few events
//! are no change.

mod body;
mod broad_phase;
mod moving_box;
mod moving_scene;
mod proximity;
mod search;

pub(super) use moving_box::MovingBox;
pub(super) use moving_scene::MovingScene;

use super::uncertainty::{FREE_ENDS, Uncertainty};
use super::zeros::{ClosedInterval, Zero};
use crate::cells::CarrierId;
use crate::interrupt::Interrupted;
pub(super) use crate::surface::Contact;
use broad_phase::BodyPair;
use proximity::ProximityGraph;

/// What happens to the carriers of an event, the plainest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum EventKind {
    /// The one that moves comes first.
    Contact(Contact),
    /// The curve of the first two lies in the third.
    Lie,
    /// The curve of the first two touches the third.
    Touch,
    /// A corner of the first three lies on the fourth.
    Corner,
    /// The line of the first two turns parallel to the third.
    Escape,
}

#[derive(Clone, Debug)]
pub(super) struct Event {
    pub(super) zero: Zero,
    pub(super) kind: EventKind,
    pub(super) carriers: Vec<CarrierId>,
}

#[derive(Debug, Default)]
pub(super) struct Events {
    pub(super) found: Vec<Event>,
    /// Where there may be more.
    pub(super) unsure: Vec<Uncertainty>,
    /// Where so many bodies overlap that none were looked for.
    pub(super) crowds: Vec<ClosedInterval>,
}

impl Events {
    pub(super) fn absorb(&mut self, more: Self) {
        self.found.extend(more.found);
        self.unsure.extend(more.unsure);
        self.crowds.extend(more.crowds);
    }
}

/// The events of a scene, except where more than `leeway` pairs of bodies crowd together.
pub(super) fn find(scene: &MovingScene, leeway: usize) -> Result<Events, Interrupted> {
    let mut events = Events::default();
    if !scene.bodies.iter().any(|body| body.moves) {
        return Ok(events);
    }
    let slabs = broad_phase::slabs(scene);
    let pairs = broad_phase::pairs(scene, &slabs);
    let is_open = |&body: &usize| scene.bodies[body].has_free_ends;
    let beside =
        pairs.iter().filter(|pair| pair.bodies.iter().any(is_open)).map(|pair| pair.interval);
    let moves = scene.bodies.iter().any(|body| body.has_free_ends && body.moves);
    let open = beside.chain(moves.then_some(scene.trajectory.interval));
    events.unsure.extend(open.map(|interval| Uncertainty::new(interval, FREE_ENDS)));
    events.crowds = broad_phase::crowds(scene, &pairs, leeway);
    let ClosedInterval { lo, hi } = scene.trajectory.interval;
    let ends = events.crowds.iter().flat_map(|crowd| [crowd.lo, crowd.hi]);
    let ends: Vec<f64> = [lo].into_iter().chain(ends).chain([hi]).collect();
    for open in ends.chunks(2).filter(|ends| ends[0] < ends[1]) {
        let open = ClosedInterval::between(open[0], open[1]);
        let clipped = |pair: &BodyPair| {
            Some(BodyPair { interval: pair.interval.intersection(open)?, ..*pair })
        };
        let pairs: Vec<BodyPair> = pairs.iter().filter_map(clipped).collect();
        events.absorb(search::search(&ProximityGraph::new(scene, &slabs, &pairs, open), open)?);
    }
    events.found.retain(|event| !scene.is_artefact(event));
    Ok(events)
}

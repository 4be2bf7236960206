//! The values at which the cellular model of a moving figure may change.
//!
//! It can change only where carriers meet in a way that does not last: two are tangent or
//! coincide, the curve of two touches a third or lies in it, or a corner of three lies on a
//! fourth. Each is a zero of a function of those carriers. A zero is an event only if the carriers
//! may all have faces at the place where it happens. So every change is an event, and few events
//! are no change.

mod encounter;
mod hull;
mod layout;
mod network;
mod search;

pub(super) use hull::Hull;
pub(super) use layout::Layout;

use super::zeros::{ClosedInterval, Zero};
use crate::cells::CarrierId;
use crate::interrupt::Interrupted;
pub(super) use crate::surface::Contact;
use encounter::Encounter;
use network::Network;

/// What happens to the carriers of an event, the plainest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum What {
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
    pub(super) what: What,
    pub(super) carriers: Vec<CarrierId>,
}

#[derive(Debug, Default)]
pub(super) struct Events {
    pub(super) found: Vec<Event>,
    /// Where there may be more.
    pub(super) unsure: Vec<ClosedInterval>,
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

/// The events of a layout, except where more than `leeway` pairs of bodies crowd together.
pub(super) fn find(layout: &Layout, leeway: usize) -> Result<Events, Interrupted> {
    let mut events = Events::default();
    if !layout.bodies.iter().any(|body| body.moves) {
        return Ok(events);
    }
    let slabs = encounter::slabs(layout);
    let encounters = encounter::encounters(layout, &slabs);
    events.crowds = encounter::crowds(layout, &encounters, leeway);
    let ClosedInterval { lo, hi } = layout.motion.window;
    let ends = events.crowds.iter().flat_map(|crowd| [crowd.lo, crowd.hi]);
    let ends: Vec<f64> = [lo].into_iter().chain(ends).chain([hi]).collect();
    for open in ends.chunks(2).filter(|ends| ends[0] < ends[1]) {
        let open = ClosedInterval::between(open[0], open[1]);
        let clipped = |encounter: &Encounter| {
            Some(Encounter { window: encounter.window.intersection(open)?, ..*encounter })
        };
        let encounters: Vec<Encounter> = encounters.iter().filter_map(clipped).collect();
        events.absorb(search::search(&Network::new(layout, &slabs, &encounters, open), open)?);
    }
    events.found.retain(|event| !layout.is_sunk(event));
    Ok(events)
}

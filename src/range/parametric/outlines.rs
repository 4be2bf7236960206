//! The signs that keep a figure's outlines valid and its revolutions of one form, beyond those that
//! placing them has watched.

use crate::carriers::{CarrierSource, Carriers, OutlineEvent, OutlineEventKind, PlacedCarriers};
use crate::cells::ProfileKind;
use crate::math::Scalar;
use crate::range::trace::Traced;

/// Watches the signs, and says whether those were all.
pub(super) fn watch(carriers: &Carriers, placed: &PlacedCarriers<Traced>) -> bool {
    let mut all = true;
    for chain in placed.chains.as_slice() {
        let mut numbers = chain.sides.iter().flat_map(|side| {
            let arc = side.arc.into_iter().flat_map(|it| [it.centre.x, it.centre.y, it.radius]);
            [side.start.x, side.start.y, side.end.x, side.end.y].into_iter().chain(arc)
        });
        all &= numbers.all(Traced::is_constant) || chain.watch_touches();
    }
    for (id, profile) in placed.profiles.iter().filter(|(_, it)| it.kind == ProfileKind::Revolved) {
        for side in &profile.sides {
            let part = match carriers.source(side.carrier) {
                CarrierSource::Part(_, part) => Some(part),
                _ => None,
            };
            let (outline, kind) = (carriers.outline_of(id), OutlineEventKind::OnAxis);
            let tag = OutlineEvent { outline, kind, parts: [part, None] }.tag();
            if let Some(arc) = side.arc {
                (arc.centre.x - arc.radius).watch(tag);
                (arc.centre.x + arc.radius).watch(tag);
            }
            side.start.x.watch(tag);
            side.end.x.watch(tag);
        }
    }
    all
}

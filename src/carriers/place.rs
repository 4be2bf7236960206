//! The surfaces and profiles of a model in one figure.

use nalgebra::Vector2;

use super::chain::OutlineChain;
use super::description::{FrameId, OutlineId, PlaneMotion};
use super::event::{OutlineEvent, OutlineEventKind};
use super::registry::{CarrierSource, Carriers, ProfileSource};
use super::side::cross;
use crate::arena::{Arena, Id};
use crate::cells::{CarrierId, Profile, ProfileArc, ProfileId, ProfileKind, ProfileSide};
use crate::math::Scalar;
use crate::math::vector::Vector;
use crate::solver::{Figure, Problem, TermId};
use crate::surface::Surface;

#[derive(Clone, Debug)]
pub(crate) struct PlacedCarriers<S = f64> {
    /// A part that has dropped out of its chain has the surface of one that has not.
    pub(crate) surfaces: Arena<CarrierId, Surface<S>>,
    pub(crate) profiles: Arena<ProfileId, Profile<S>>,
    pub(crate) chains: Arena<OutlineId, OutlineChain<S>>,
}

impl Carriers {
    /// Gives the first fault of an outline if there is one. The figure is then no solution.
    pub(crate) fn place<S: Scalar>(
        &self,
        problem: &Problem,
        figure: &Figure<S>,
    ) -> Result<PlacedCarriers<S>, OutlineEvent> {
        let value = &mut problem.values(figure);
        let chains = self.outlines().map(|id| OutlineChain::new(id, self.outline(id), value));
        let chains: Arena<OutlineId, _> = chains.collect::<Result<_, _>>()?;
        let (mut profiles, mut swept) = (Arena::default(), vec![None; self.len()]);
        for id in self.profiles() {
            let profile = self.place_profile(id, &chains, &profiles, value);
            let mut last = Surface::plane(profile.origin, profile.axes[2]);
            for side in &profile.sides {
                last = self.swept_surface(&profile, side);
                swept[side.carrier.index()] = Some(last);
            }
            for (_, carrier) in self.parts(id) {
                swept[carrier.index()].get_or_insert(last);
            }
            profiles.push(profile);
        }
        let mut surfaces = Arena::<CarrierId, Surface<S>>::default();
        for (carrier, swept) in (0..).map(CarrierId).zip(swept) {
            surfaces.push(match self.source(carrier) {
                CarrierSource::Element(element) => Surface::of(&figure.shapes[element]),
                CarrierSource::Plane { at, normal } => {
                    Surface::plane(at.map(&mut *value).into(), normal.map(&mut *value).into())
                }
                CarrierSource::Part(..) => swept.expect("its profile has been placed"),
                CarrierSource::Copy(original, motion) => {
                    let (origin, axes) = self.place_frame(motion, value);
                    surfaces[original].moved(origin, axes)
                }
            });
        }
        Ok(PlacedCarriers { surfaces, profiles, chains })
    }

    pub(super) fn place_frame<S: Scalar>(
        &self,
        frame: FrameId,
        value: &mut impl FnMut(TermId) -> S,
    ) -> (Vector<S>, [Vector<S>; 3]) {
        let frame = self.frame_terms(frame);
        let mut vector = |terms: [TermId; 3]| Vector::from(terms.map(&mut *value));
        (vector(frame.origin), frame.axes.map(vector))
    }

    fn place_profile<S: Scalar>(
        &self,
        id: ProfileId,
        chains: &Arena<OutlineId, OutlineChain<S>>,
        earlier: &Arena<ProfileId, Profile<S>>,
        value: &mut impl FnMut(TermId) -> S,
    ) -> Profile<S> {
        match self.profile(id) {
            ProfileSource::Sweep { outline, motion, frame, kind } => {
                let sides = chains[outline].sides.iter().map(|side| ProfileSide {
                    carrier: self.part(id, side.part).expect("an outline lists all its parts"),
                    start: side.start,
                    end: side.end,
                    arc: side.arc,
                });
                let mut sides = Vec::from_iter(sides);
                if let Some(motion) = motion {
                    move_sides(&mut sides, motion, value);
                }
                let (origin, axes) = self.place_frame(frame, value);
                Profile { origin, axes, kind, sides }
            }
            ProfileSource::Copy(from, motion) => {
                let (origin, [x, y, z]) = self.place_frame(motion, value);
                let turned = |vector: Vector<S>| x * vector.x + y * vector.y + z * vector.z;
                let mut copy = earlier[from].clone();
                (copy.origin, copy.axes) = (origin + turned(copy.origin), copy.axes.map(turned));
                for side in &mut copy.sides {
                    side.carrier = self.counterpart(side.carrier, from, id);
                }
                copy
            }
        }
    }

    fn swept_surface<S: Scalar>(&self, profile: &Profile<S>, side: &ProfileSide<S>) -> Surface<S> {
        let (origin, axes, ends) = (profile.origin, profile.axes, [side.start, side.end]);
        let tag = || {
            let CarrierSource::Part(id, part) = self.source(side.carrier) else {
                unreachable!("a side's carrier is a part of its profile")
            };
            let (outline, kind) = (self.outline_of(id), OutlineEventKind::Aligned);
            OutlineEvent { outline, kind, parts: [Some(part), None] }.tag()
        };
        match (profile.kind, side.arc) {
            (ProfileKind::Extruded, None) => Surface::extruded_line(origin, axes, ends),
            (ProfileKind::Extruded, Some(arc)) => {
                Surface::extruded_circle(origin, axes, arc.centre, arc.radius)
            }
            (ProfileKind::Revolved, None) => Surface::revolved_line(origin, axes[2], ends, tag()),
            (ProfileKind::Revolved, Some(arc)) => {
                Surface::revolved_circle(origin, axes[2], arc.centre, arc.radius, tag())
            }
        }
    }
}

/// A mirrored chain is reversed, so that it still runs counter-clockwise.
fn move_sides<S: Scalar>(
    sides: &mut [ProfileSide<S>],
    motion: PlaneMotion,
    value: &mut impl FnMut(TermId) -> S,
) {
    let [origin, x, y] = motion.place(value);
    let moved = |point: Vector2<S>| origin + x * point.x + y * point.y;
    for side in sides.iter_mut() {
        (side.start, side.end) = (moved(side.start), moved(side.end));
        side.arc = side.arc.map(|arc| ProfileArc { centre: moved(arc.centre), ..arc });
    }
    if cross(x, y).value() < 0.0 {
        sides.reverse();
        sides.iter_mut().for_each(|side| (side.start, side.end) = (side.end, side.start));
    }
}

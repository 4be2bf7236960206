//! The numbers of a profile, which a trajectory follows as it does those of a surface.

use nalgebra::{Vector2, Vector3};

use crate::cells::{Profile, ProfileArc, ProfileSide};
use crate::surface::NumberKind::{self, Direction, Length};

/// The profile with only these `sides` of its own, and with each number replaced. They come in the
/// same order each time.
pub(super) fn map_sides<S: Copy, T>(
    profile: &Profile<S>,
    sides: &[ProfileSide<S>],
    mut new: impl FnMut(NumberKind, S) -> T,
) -> Profile<T> {
    let mut vector = |kind: NumberKind, vector: Vector3<S>| {
        let [[x, y, z]] = vector.data.0;
        Vector3::new(new(kind, x), new(kind, y), new(kind, z))
    };
    let (origin, axes) =
        (vector(Length, profile.origin), profile.axes.map(|it| vector(Direction, it)));
    let side =
        |side: &ProfileSide<S>| {
            let mut point = |point: Vector2<S>| {
                let [[x, y]] = point.data.0;
                Vector2::new(new(Length, x), new(Length, y))
            };
            let (start, end) = (point(side.start), point(side.end));
            let arc = side.arc.map(|arc| (point(arc.centre), arc)).map(|(centre, arc)| {
                ProfileArc { centre, radius: new(Length, arc.radius), clockwise: arc.clockwise }
            });
            ProfileSide { carrier: side.carrier, start, end, arc }
        };
    Profile { origin, axes, kind: profile.kind, sides: sides.iter().map(side).collect() }
}

pub(super) fn map_profile<S: Copy, T>(
    profile: &Profile<S>,
    new: impl FnMut(NumberKind, S) -> T,
) -> Profile<T> {
    map_sides(profile, &profile.sides, new)
}

/// In the order of [`map_profile`].
pub(super) fn profile_numbers<S: Copy>(profile: &Profile<S>) -> Vec<S> {
    let mut numbers = Vec::new();
    map_profile(profile, |_, number| numbers.push(number));
    numbers
}

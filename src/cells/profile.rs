//! A chain of lines and arcs, placed in space and swept there.

use std::f64::consts::TAU;

use nalgebra::Vector2;

use super::scene::CarrierId;
use crate::math::bounds::Bounds;
use crate::math::vector::{Vector, across};

/// The endless prism over a chain, or its full revolution. In a 2D model it is a prism along z.
#[derive(Clone, Debug)]
pub(crate) struct Profile<S = f64> {
    pub(crate) origin: Vector<S>,
    /// The unit vectors x, y and z: square to each other, and perhaps left-handed.
    pub(crate) axes: [Vector<S>; 3],
    pub(crate) kind: ProfileKind,
    /// Each starts where the one before it ends, and none is without length. A closed chain runs
    /// counter-clockwise, and does not touch itself.
    pub(crate) sides: Vec<ProfileSide<S>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ProfileKind {
    /// The chain lies in the plane of x and y, and is swept along z.
    Extruded,
    /// The chain's x is the distance from the z axis, and its y is z. What lies at x < 0 is dropped.
    Revolved,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ProfileSide<S = f64> {
    /// Its surface may face either way. That of a side which is dropped from a revolution, or lies
    /// on its axis, need only be finite.
    pub(crate) carrier: CarrierId,
    pub(crate) start: Vector2<S>,
    /// The same as `start` for a whole circle, which is then the only side.
    pub(crate) end: Vector2<S>,
    /// `None` if it is straight.
    pub(crate) arc: Option<ProfileArc<S>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ProfileArc<S = f64> {
    pub(crate) centre: Vector2<S>,
    /// Positive.
    pub(crate) radius: S,
    pub(crate) clockwise: bool,
}

impl Profile {
    /// The point of the chain's plane that sweeps through a point of space.
    #[inline]
    pub(crate) fn flatten(&self, point: Vector) -> Vector2<f64> {
        let (from, [x, y, z]) = (point - self.origin, &self.axes);
        match self.kind {
            ProfileKind::Extruded => Vector2::new(from.dot(x), from.dot(y)),
            ProfileKind::Revolved => Vector2::new(across(from, *z).norm(), from.dot(z)),
        }
    }

    /// Where a point of the chain's plane is before it is swept.
    pub(crate) fn place(&self, point: Vector2<f64>) -> Vector {
        let up = match self.kind {
            ProfileKind::Extruded => self.axes[1],
            ProfileKind::Revolved => self.axes[2],
        };
        self.origin + self.axes[0] * point.x + up * point.y
    }

    /// What a direction in the chain's plane has become where the sweep passes through a point.
    pub(crate) fn lift(&self, direction: Vector2<f64>, at: Vector) -> Vector {
        let [x, y, z] = self.axes;
        match self.kind {
            ProfileKind::Extruded => x * direction.x + y * direction.y,
            ProfileKind::Revolved => {
                across(at - self.origin, z).normalize() * direction.x + z * direction.y
            }
        }
    }

    /// A box round what a figure of the chain's plane sweeps, given the figure's
    /// [`support`](ProfileSide::support). An extrusion is cut off at two `heights`.
    pub(crate) fn bounds(
        &self,
        support: impl Fn(Vector2<f64>) -> f64,
        heights: [f64; 2],
    ) -> Bounds {
        let [x, y, z] = self.axes;
        let reach = |k: usize, sign: f64| match self.kind {
            ProfileKind::Extruded => {
                let [a, b] = heights.map(|height| sign * z[k] * height);
                support(Vector2::new(x[k], y[k]) * sign) + a.max(b)
            }
            ProfileKind::Revolved => support(Vector2::new(x[k].hypot(y[k]), sign * z[k])),
        };
        let corner = |sign: f64| self.origin + Vector::from_fn(|k, _| sign * reach(k, sign));
        Bounds { lo: corner(-1.0), hi: corner(1.0) }
    }
}

impl ProfileSide {
    pub(crate) fn ends(&self) -> [Vector2<f64>; 2] {
        [self.start, self.end]
    }

    /// The unit direction in which it runs, abreast of a point.
    pub(crate) fn direction(&self, at: Vector2<f64>) -> Vector2<f64> {
        self.velocity(at).normalize()
    }

    #[inline]
    fn velocity(&self, at: Vector2<f64>) -> Vector2<f64> {
        let Some(arc) = self.arc else { return self.end - self.start };
        let turned = Vector2::new(arc.centre.y - at.y, at.x - arc.centre.x);
        if arc.clockwise { -turned } else { turned }
    }

    pub(crate) fn middle(&self) -> Vector2<f64> {
        let Some(arc) = self.arc else { return (self.start + self.end) / 2.0 };
        let chord = if arc.clockwise { self.start - self.end } else { self.end - self.start };
        let outward = Vector2::new(chord.y, -chord.x).try_normalize(0.0);
        outward.map_or(arc.centre * 2.0 - self.start, |it| arc.centre + it * arc.radius)
    }

    /// Whether the nearest point of its whole line or circle is one of its own.
    #[inline]
    pub(crate) fn is_abreast(&self, point: Vector2<f64>) -> bool {
        let leaving = self.velocity(self.start);
        let after = leaving.dot(&(point - self.start)) >= 0.0;
        let before = self.velocity(self.end).dot(&(self.end - point)) >= 0.0;
        let passes_half_a_turn = leaving.dot(&(self.end - self.start)) <= 0.0;
        if passes_half_a_turn { after || before } else { after && before }
    }

    #[inline]
    pub(crate) fn distance(&self, point: Vector2<f64>) -> f64 {
        match self.arc {
            _ if !self.is_abreast(point) => {
                (point - self.start).norm().min((point - self.end).norm())
            }
            Some(arc) => ((point - arc.centre).norm() - arc.radius).abs(),
            None => self.direction(point).perp(&(point - self.start)).abs(),
        }
    }

    /// The greatest product of one of its points with a vector.
    pub(crate) fn support(&self, toward: Vector2<f64>) -> f64 {
        let at_ends = self.start.dot(&toward).max(self.end.dot(&toward));
        let crest = |arc: ProfileArc| Some(arc.centre + toward.try_normalize(0.0)? * arc.radius);
        let crest = self.arc.and_then(crest).filter(|&crest| self.is_abreast(crest));
        crest.map_or(at_ends, |crest| at_ends.max(crest.dot(&toward)))
    }

    /// How far it turns about a point that is not on it, counter-clockwise.
    pub(crate) fn angle_about(&self, point: Vector2<f64>) -> f64 {
        let chord = angle_between(self.start - point, self.end - point);
        match self.arc.filter(|arc| (point - arc.centre).norm() < arc.radius) {
            Some(arc) if arc.clockwise && chord >= 0.0 => chord - TAU,
            Some(arc) if !arc.clockwise && chord <= 0.0 => chord + TAU,
            _ => chord,
        }
    }
}

/// From one vector to another, counter-clockwise, and no more than half a turn either way.
pub(super) fn angle_between(from: Vector2<f64>, to: Vector2<f64>) -> f64 {
    from.perp(&to).atan2(from.dot(&to))
}

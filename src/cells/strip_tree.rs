//! A tree of rectangles round ever longer runs of a chain's sides (Ballard's strip tree).
//!
//! The rectangles are turned to fit, so long sides that lie aslant and close together stay apart.

use std::ops::Range;

use nalgebra::Vector2;

use super::profile::{ProfileSide, angle_between};

#[derive(Clone, Copy, Debug, Default)]
struct Strip {
    along: Vector2<f64>,
    /// Along and across it.
    lo: Vector2<f64>,
    hi: Vector2<f64>,
}

fn left(of: Vector2<f64>) -> Vector2<f64> {
    Vector2::new(-of.y, of.x)
}

fn chord(first: &ProfileSide, last: &ProfileSide) -> Vector2<f64> {
    (last.end - first.start).try_normalize(0.0).unwrap_or(Vector2::x())
}

impl Strip {
    fn new(along: Vector2<f64>, support: impl Fn(Vector2<f64>) -> f64) -> Self {
        let corner = |sign: f64| Vector2::new(support(along * sign), support(left(along) * sign));
        Self { along, lo: -corner(-1.0), hi: corner(1.0) }
    }

    fn of(side: &ProfileSide) -> Self {
        Self::new(chord(side, side), |toward| side.support(toward))
    }

    /// Whether one of its own edges has all of another more than `reach` beyond it.
    fn excludes(&self, other: &Self, reach: f64) -> bool {
        let seen = Self::new(self.along, |toward| other.support(toward));
        (0..2).any(|k| seen.lo[k] > self.hi[k] + reach || seen.hi[k] < self.lo[k] - reach)
    }

    fn support(&self, toward: Vector2<f64>) -> f64 {
        let (x, y) = (self.along.dot(&toward), self.along.perp(&toward));
        (x * self.lo.x).max(x * self.hi.x) + (y * self.lo.y).max(y * self.hi.y)
    }

    fn area(&self) -> f64 {
        (self.hi.x - self.lo.x) * (self.hi.y - self.lo.y)
    }

    #[inline]
    fn is_near(&self, point: Vector2<f64>, reach: f64) -> bool {
        let (x, y) = (self.along.dot(&point), self.along.perp(&point));
        (self.lo.x - reach <= x && x <= self.hi.x + reach)
            && (self.lo.y - reach <= y && y <= self.hi.y + reach)
    }
}

#[derive(Debug)]
pub(crate) struct StripTree {
    pub(crate) sides: Vec<ProfileSide>,
    /// That of a run of two or more sides is where its second half starts.
    strips: Vec<Strip>,
}

fn halves(run: &Range<usize>) -> [Range<usize>; 2] {
    let middle = run.start.midpoint(run.end);
    [run.start..middle, middle..run.end]
}

impl StripTree {
    pub(crate) fn new(sides: Vec<ProfileSide>) -> Self {
        let mut tree = Self { strips: vec![Strip::default(); sides.len()], sides };
        if !tree.sides.is_empty() {
            tree.fit(0..tree.sides.len());
        }
        tree
    }

    fn fit(&mut self, run: Range<usize>) -> Strip {
        if run.len() == 1 {
            return Strip::of(&self.sides[run.start]);
        }
        let [a, b] = halves(&run).map(|half| self.fit(half));
        let round = |along| Strip::new(along, |toward| a.support(toward).max(b.support(toward)));
        let [first, second] =
            [chord(&self.sides[run.start], &self.sides[run.end - 1]), a.along].map(round);
        let strip = if first.area() <= second.area() { first } else { second };
        self.strips[halves(&run)[1].start] = strip;
        strip
    }

    /// Visits each side that is within `reach` of a point, with its distance.
    pub(crate) fn near(&self, point: Vector2<f64>, reach: f64, mut visit: impl FnMut(usize, f64)) {
        self.descend(0..self.sides.len(), &|_, strip| strip.is_near(point, reach), &mut |run| {
            if run.len() == 1 {
                let distance = self.sides[run.start].distance(point);
                if distance <= reach {
                    visit(run.start, distance);
                }
            }
        });
    }

    /// Visits, in rising order, the later sides that may be within `reach` of one.
    pub(crate) fn near_side(&self, index: usize, reach: f64, mut visit: impl FnMut(usize)) {
        let own = Strip::of(&self.sides[index]);
        let is_near = |strip: &Strip| !own.excludes(strip, reach) && !strip.excludes(&own, reach);
        self.descend(
            0..self.sides.len(),
            &|run, strip| run.end > index + 1 && is_near(strip),
            &mut |run| {
                if run.len() == 1 && run.start > index {
                    visit(run.start);
                }
            },
        );
    }

    /// Whether a closed chain winds round a point that is not on it. Seen from outside its strip,
    /// a run turns through the same angle as its chord.
    pub(crate) fn surrounds(&self, point: Vector2<f64>) -> bool {
        let mut angle = 0.0;
        self.descend(0..self.sides.len(), &|_, strip| strip.is_near(point, 0.0), &mut |run| {
            angle += match &self.sides[run] {
                [] => 0.0,
                [side] => side.angle_about(point),
                [first, .., last] => angle_between(first.start - point, last.end - point),
            }
        });
        angle.abs() > std::f64::consts::PI
    }

    /// Parts a run into single sides, and runs that it need not `enter`.
    fn descend(
        &self,
        run: Range<usize>,
        enter: &impl Fn(&Range<usize>, &Strip) -> bool,
        visit: &mut impl FnMut(Range<usize>),
    ) {
        let [first, second] = halves(&run);
        if run.len() > 1 && enter(&run, &self.strips[second.start]) {
            self.descend(first, enter, visit);
            self.descend(second, enter, visit);
        } else {
            visit(run);
        }
    }
}

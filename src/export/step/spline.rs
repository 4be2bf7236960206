//! Fitting a smooth curve with quintic spans.

use crate::math::vector::Vector;

/// A span is halved no more often than this, should rounding keep it from the tolerance.
const MOST_HALVINGS: u32 = 12;

pub(super) const DEGREE: usize = 5;

pub(super) trait Smooth {
    /// The way from one of its points to another near it, which loses no digits to a far origin.
    fn way(&self, from: f64, to: f64) -> Vector;
    fn velocity(&self, t: f64) -> Vector;
}

/// A B-spline on the curve's own parameter. Its spans join with the curve's own velocity.
pub(super) struct Spline {
    /// From the curve's start.
    pub(crate) points: Vec<Vector>,
    /// Each once.
    pub(crate) knots: Vec<f64>,
}

/// The control points of a Bézier curve that starts at zero.
type Bezier = [Vector; DEGREE + 1];

impl Spline {
    /// Within `tolerance` of the curve, with a knot at each of `steps` at least.
    pub(crate) fn fit(curve: &impl Smooth, steps: &[f64], tolerance: f64) -> Self {
        let mut spline = Self { points: vec![Vector::zeros()], knots: vec![steps[0]] };
        let mut waiting: Vec<_> = steps[1..].iter().rev().map(|&to| (to, MOST_HALVINGS)).collect();
        let (mut from, mut start) = (steps[0], Vector::zeros());
        while let Some((to, left)) = waiting.pop() {
            let way = |share: f64| curve.way(from, from + share * (to - from));
            let span = span(way, [from, to].map(|t| curve.velocity(t) * (to - from)));
            let strays = |share: f64| (evaluate(span, share) - way(share)).norm() > tolerance;
            if left > 0 && [0.17, 0.5, 0.83].into_iter().any(strays) {
                waiting.extend([(to, left - 1), (from.midpoint(to), left - 1)]);
                continue;
            }
            spline.points.extend(span[1..DEGREE].iter().map(|it| start + it));
            spline.knots.push(to);
            (from, start) = (to, start + span[DEGREE]);
        }
        spline.points.push(start);
        spline
    }

    /// How often each knot counts.
    pub(crate) fn multiplicities(&self) -> Vec<usize> {
        let is_end = |index: usize| index == 0 || index + 1 == self.knots.len();
        (0..self.knots.len()).map(|it| if is_end(it) { DEGREE + 1 } else { DEGREE - 1 }).collect()
    }
}

/// It has the curve's velocity at both ends, and meets it at each third of the way.
fn span(way: impl Fn(f64) -> Vector, [leaving, arriving]: [Vector; 2]) -> Bezier {
    let end = way(1.0);
    let (second, fifth) = (leaving / 5.0, end - arriving / 5.0);
    let early = way(1.0 / 3.0) * 243.0 - second * 80.0 - fifth * 10.0 - end;
    let late = way(2.0 / 3.0) * 243.0 - second * 10.0 - fifth * 80.0 - end * 32.0;
    let (third, fourth) = ((early * 2.0 - late) / 120.0, (late * 2.0 - early) / 120.0);
    [Vector::zeros(), second, third, fourth, fifth, end]
}

fn evaluate(mut span: Bezier, share: f64) -> Vector {
    for level in (1..span.len()).rev() {
        for i in 0..level {
            span[i] += (span[i + 1] - span[i]) * share;
        }
    }
    span[0]
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Helix;

    impl Smooth for Helix {
        fn way(&self, from: f64, to: f64) -> Vector {
            Vector::new(to.cos() - from.cos(), to.sin() - from.sin(), to - from)
        }

        fn velocity(&self, t: f64) -> Vector {
            Vector::new(-t.sin(), t.cos(), 1.0)
        }
    }

    /// The recurrence of Cox and de Boor.
    fn basis(knots: &[f64], degree: usize, t: f64) -> f64 {
        if degree == 0 {
            return f64::from((knots[0]..knots[1]).contains(&t));
        }
        let ramp = |from: f64, to: f64| if from == to { 0.0 } else { (t - from) / (to - from) };
        ramp(knots[0], knots[degree]) * basis(knots, degree - 1, t)
            + ramp(knots[degree + 1], knots[1]) * basis(&knots[1..], degree - 1, t)
    }

    #[test]
    fn the_b_spline_follows_its_curve() {
        let spline = Spline::fit(&Helix, &[0.0, 1.0, 5.0], 1e-9);
        let counted = spline.knots.iter().zip(spline.multiplicities());
        let knots: Vec<f64> = counted.flat_map(|(&knot, count)| vec![knot; count]).collect();
        assert_eq!(knots.len(), spline.points.len() + DEGREE + 1);
        for t in (0..500).map(|it| f64::from(it) / 100.0) {
            let points = spline.points.iter().enumerate();
            let point: Vector = points.map(|(i, it)| it * basis(&knots[i..], DEGREE, t)).sum();
            assert!((point - Helix.way(0.0, t)).norm() < 1.1e-9, "at {t}");
        }
    }
}

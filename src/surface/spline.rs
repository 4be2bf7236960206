//! A curve that has no closed form, as polynomial pieces that follow it to rounding error.
//!
//! Its parameter runs from 0 to 2π in proportion to its length, so it is smooth across the joints.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use crate::math::vector::Vector;

pub(super) const DEGREE: usize = 12;

static COSINES: LazyLock<[f64; 2 * DEGREE]> =
    LazyLock::new(|| from_fn(|i| (i as f64 * PI / DEGREE as f64).cos()));

/// The `i`th of the `degree + 1` Chebyshev points from −1 to 1. `degree` divides [`DEGREE`].
pub(super) fn node(i: usize, degree: usize) -> f64 {
    -COSINES[i * (DEGREE / degree)]
}

/// A polynomial on [−1, 1], by rising powers. That form is stable, since its terms fall quickly.
#[derive(Clone, Copy, Debug)]
pub(super) struct PolynomialArc([Vector; DEGREE + 1]);

impl PolynomialArc {
    /// The one through points at each [`node`], and about how far it is from the curve that gave
    /// them.
    pub(super) fn through(points: &[Vector]) -> (Self, f64) {
        let (degree, mut powers, mut tail) = (points.len() - 1, [Vector::zeros(); DEGREE + 1], 0.0);
        let halved = |i: usize| if i.is_multiple_of(degree) { 0.5 } else { 1.0 };
        let (cosines, stride) = (&*COSINES, DEGREE / degree);
        // The Chebyshev polynomials of this degree and the one before, by rising powers.
        let (mut before, mut basis) = ([0.0; DEGREE + 1], [0.0; DEGREE + 1]);
        (before[1], basis[0]) = (1.0, 1.0);
        for k in 0..=degree {
            let term = |(i, point): (usize, &Vector)| {
                (point - points[0])
                    * (halved(i) * cosines[k * (degree - i) * stride % (2 * DEGREE)])
            };
            let coefficient = points.iter().enumerate().map(term).sum::<Vector>()
                * (2.0 * halved(k) / degree as f64);
            if k + 1 >= degree {
                tail += coefficient.amax();
            }
            (0..=k).for_each(|i| powers[i] += coefficient * basis[i]);
            let next = from_fn(|i| if i > 0 { 2.0 * basis[i - 1] } else { 0.0 } - before[i]);
            (before, basis) = (basis, next);
        }
        powers[0] += points[0];
        (Self(powers), tail)
    }

    /// The Taylor series at `x`.
    #[inline]
    pub(super) fn series<const N: usize>(&self, x: f64) -> [Vector; N] {
        let mut series = [Vector::zeros(); N];
        for power in self.0.iter().rev() {
            (1..N).rev().for_each(|k| series[k] = series[k] * x + series[k - 1]);
            series[0] = series[0] * x + power;
        }
        series
    }

    pub(super) fn point(&self, x: f64) -> Vector {
        self.series::<1>(x)[0]
    }

    /// The same curve at a steady speed, and about how far that moves it.
    pub(super) fn steady(&self) -> (Piece, f64) {
        let speed = |i: usize| Vector::x() * self.series::<2>(node(i, DEGREE))[1].norm();
        let speeds = Self::through(&from_fn::<_, { DEGREE + 1 }, _>(speed)).0.0.map(|term| term.x);
        // The length from the middle to `x`, and the speed there.
        let run = |x: f64| {
            let terms = speeds.iter().enumerate().rev();
            terms.fold((0.0, 0.0), |(run, speed), (k, term)| {
                ((run + term / (k + 1) as f64) * x, speed * x + term)
            })
        };
        let (start, end) = (run(-1.0).0, run(1.0).0);
        let point = |i: usize| {
            let wanted = start + (end - start) * (1.0 + node(i, DEGREE)) / 2.0;
            let newton = |x: f64, _| {
                let (run, speed) = run(x);
                x - (run - wanted) / speed
            };
            self.point((0..4).fold(node(i, DEGREE), newton))
        };
        let (polynomial, tail) = Self::through(&from_fn::<_, { DEGREE + 1 }, _>(point));
        (Piece { polynomial, length: end - start }, tail)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    polynomial: PolynomialArc,
    length: f64,
}

impl Piece {
    pub(super) fn reversed(self) -> Self {
        let powers = from_fn(|k| self.polynomial.0[k] * if k % 2 == 0 { 1.0 } else { -1.0 });
        Self { polynomial: PolynomialArc(powers), ..self }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct SplineCurve {
    pieces: Vec<Piece>,
    /// The parameters at the ends of the pieces.
    knots: Vec<f64>,
    speed: f64,
    pub(super) closed: bool,
}

impl SplineCurve {
    pub(super) fn new(pieces: Vec<Piece>, closed: bool) -> Self {
        let speed = pieces.iter().map(|piece| piece.length).sum::<f64>() / TAU;
        let mut knots = vec![0.0];
        pieces.iter().for_each(|piece| knots.push(knots[knots.len() - 1] + piece.length / speed));
        knots[pieces.len()] = TAU;
        Self { pieces, knots, speed, closed }
    }

    pub(super) fn knots(&self) -> &[f64] {
        &self.knots
    }

    /// No less than the greatest speed.
    pub(super) fn speed(&self) -> f64 {
        1.01 * self.speed
    }

    pub(super) fn series<const N: usize>(&self, t: f64) -> [Vector; N] {
        let t = if self.closed { t.rem_euclid(TAU) } else { t };
        let i = self.knots.partition_point(|&knot| knot <= t).clamp(1, self.pieces.len()) - 1;
        let rate = 2.0 / (self.knots[i + 1] - self.knots[i]);
        let series: [Vector; N] =
            self.pieces[i].polynomial.series((t - self.knots[i]) * rate - 1.0);
        from_fn(|k| series[k] * rate.powi(k as i32))
    }
}

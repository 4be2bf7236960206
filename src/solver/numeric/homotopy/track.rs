//! Every complex root of a square polynomial system, by continuation from `xᵈ = 1`.
//!
//! The system is blended with that one, turned by an arbitrary phase. For all but finitely many
//! phases no two paths meet before the end, and each isolated root ends one of them. Points are
//! unit vectors of homogeneous coordinates, the last of which is zero at infinity.

use std::f64::consts::TAU;

use nalgebra::Complex;
use smallvec::SmallVec;

use super::reduce::Square;
use crate::interrupt::{self, Interrupted};

pub(super) type Number = Complex<f64>;
pub(super) type Point = SmallVec<[Number; 12]>;

/// Where one phase loses a few paths, another seldom does.
const PHASES: [Number; 2] = [Complex::new(0.6, 0.8), Complex::new(-0.28, 0.96)];
const FEW: usize = 4;

/// The share of the start system at which a path ends, and below which it may stall near a
/// singular end without having been lost.
const END: f64 = 1e-13;
const NEARLY: f64 = 1e-7;

/// Below this share, a path shows where it is heading.
const LATE: f64 = 1e-3;

/// A point whose last coordinate is below this is at infinity.
const INFINITE: f64 = 1e-8;

/// Most paths lead to a point at infinity that is far from real, and so singular that rounding
/// stalls them early. Such a path ends once its last coordinate is below the first of these, and
/// may stall below the second.
const FAR: [f64; 2] = [1e-6, 1e-4];

/// A point is far from real if its direction is this far from that of any real point.
const DEPTH: f64 = 0.01;

/// A step is taken if it needs correcting by no more than this share of its length.
const TRUST: f64 = 0.02;

const MOST_STEPS: usize = 600;

pub(super) enum End {
    Simple(Vec<Number>),
    /// Near a multiple root, or one that is not isolated.
    Singular(Vec<Number>),
    Infinite,
    Lost,
}

pub(super) struct Homotopy {
    /// Each equation's terms, all of its degree.
    equations: Vec<Vec<(f64, SmallVec<[u8; 8]>)>>,
    degrees: Vec<usize>,
    phase: Number,
}

pub(super) fn length(z: &[Number]) -> f64 {
    z.iter().map(Complex::norm_sqr).sum::<f64>().sqrt()
}

/// Whether homogeneous coordinates are far from any multiple of real ones.
pub(super) fn is_remote(z: impl Iterator<Item = Number>) -> bool {
    let (square, size) =
        z.fold((Number::default(), 0.0), |(a, b), x| (a + x * x, b + x.norm_sqr()));
    length(&[square]) < (1.0 - DEPTH * DEPTH) * size
}

fn moved(z: &[Number], by: &[Number], factor: f64) -> Point {
    z.iter().zip(by).map(|(z, by)| z + by * factor).collect()
}

impl Homotopy {
    pub(super) fn new(Square { equations, variables, .. }: &Square) -> Self {
        let degrees: Vec<_> = equations.iter().map(|equation| equation.degree()).collect();
        let homogeneous = |index: usize| {
            let terms = equations[index].terms().map(|(monomial, coefficient)| {
                let own = monomial.iter().map(|v| variables.partition_point(|other| other < v));
                let padded = own.chain(std::iter::repeat(variables.len())).take(degrees[index]);
                (coefficient, padded.map(|place| place as u8).collect())
            });
            terms.collect()
        };
        Self {
            equations: (0..equations.len()).map(homogeneous).collect(),
            degrees,
            phase: PHASES[0],
        }
    }

    pub(super) fn paths(&self) -> usize {
        self.degrees.iter().fold(1, |count, &degree| count.saturating_mul(degree))
    }

    /// Newton's step at `z`, where the start system's share is `s`; or else the path's velocity as
    /// the logarithm of `s` falls. Both are across `z`.
    fn solve(&self, z: &[Number], s: f64, is_velocity: bool) -> Point {
        let (last, width) = (z.len() - 1, z.len() + 1);
        let mut matrix = vec![Number::default(); z.len() * width];
        for (index, row) in matrix.chunks_mut(width).enumerate() {
            let Some(terms) = self.equations.get(index) else {
                row.iter_mut().zip(z).for_each(|(entry, z)| *entry = z.conj());
                break;
            };
            let (degree, mut target) = (self.degrees[index], Number::default());
            for (coefficient, monomial) in terms {
                let monomial = monomial.as_slice();
                let factor = |place: usize| z[usize::from(monomial[place])];
                let mut before = Number::from(*coefficient);
                for place in 0..degree {
                    let slope = (place + 1..degree).fold(before, |x, after| x * factor(after));
                    row[usize::from(monomial[place])] += slope * (1.0 - s);
                    before *= factor(place);
                }
                target += before;
            }
            let [own, unit] =
                [index, last].map(|place| self.phase * z[place].powu(degree as u32 - 1));
            row[index] += own * (s * degree as f64);
            row[last] -= unit * (s * degree as f64);
            let start = own * z[index] - unit * z[last];
            row[z.len()] = (start - target) * if is_velocity { s } else { -s };
            row[z.len()] -= if is_velocity { Number::default() } else { target };
        }
        eliminate(&mut matrix, z.len())
    }

    /// One step of Runge and Kutta's method, corrected, if the correction is small.
    fn step(&self, z: &[Number], s: f64, by: f64) -> Option<Point> {
        let (middle, end) = (s * (-by / 2.0).exp(), s * (-by).exp());
        let first = self.solve(z, s, true);
        let second = self.solve(&moved(z, &first, by / 2.0), middle, true);
        let third = self.solve(&moved(z, &second, by / 2.0), middle, true);
        let fourth = self.solve(&moved(z, &third, by), end, true);
        let sum = moved(&moved(&first, &fourth, 1.0), &moved(&second, &third, 1.0), 2.0);
        let (mut next, stride) = (moved(z, &sum, by / 6.0), length(&sum) * by / 6.0);
        let mut allowed = TRUST * stride + 1e-12;
        for _ in 0..2 {
            let correction = self.solve(&next, end, false);
            (length(&correction) <= allowed && stride < 0.3).then_some(())?;
            next = moved(&next, &correction, 1.0);
            allowed = 0.1 * length(&correction) + 1e-5 * stride + 1e-12;
        }
        let size = length(&next);
        Some(next.iter().map(|z| z / size).collect())
    }

    /// The simple root that the path is heading straight for, if it is.
    fn finish(&self, z: &[Number], s: f64) -> Option<Point> {
        let (velocity, first) = (self.solve(z, s, true), self.solve(z, 0.0, false));
        (length(&moved(&first, &velocity, -1.0)) <= TRUST * length(&first) + 1e-13).then_some(())?;
        let (mut z, mut last) = (moved(z, &first, 1.0), length(&first));
        while last > 1e-11 {
            let correction = self.solve(&z, 0.0, false);
            (length(&correction) <= TRUST * last + 1e-12).then_some(())?;
            (z, last) = (moved(&z, &correction, 1.0), length(&correction));
        }
        Some(z)
    }

    /// Where the paths end. Adds their steps to `work`.
    pub(super) fn ends(mut self, work: &mut usize) -> Result<Vec<End>, Interrupted> {
        let mut ends = Vec::new();
        for phase in PHASES {
            self.phase = phase;
            let track = |path| interrupt::check().map(|()| self.track(path, work));
            ends = (0..self.paths()).map(track).collect::<Result<_, _>>()?;
            if !(1..=FEW).contains(&ends.iter().filter(|end| matches!(end, End::Lost)).count()) {
                break;
            }
        }
        Ok(ends)
    }

    fn track(&self, mut path: usize, work: &mut usize) -> End {
        let size = ((self.degrees.len() + 1) as f64).sqrt();
        let mut z: Point = (self.degrees.iter().chain(&[1]))
            .map(|&degree| {
                let (sin, cos) = (TAU * (path % degree) as f64 / degree as f64).sin_cos();
                path /= degree;
                Complex::new(cos, sin) / size
            })
            .collect();
        let weight = |z: &[Number]| length(&z[z.len() - 1..]);
        let affine = |z: &[Number]| z[..z.len() - 1].iter().map(|x| x / z[z.len() - 1]).collect();
        let is_far = |z: &[Number], least: f64| weight(z) < least && is_remote(z.iter().copied());
        let (mut s, mut by, mut weights) = (1.0, 0.05, Vec::new());
        for _ in 0..MOST_STEPS {
            *work += z.len();
            let Some(next) = self.step(&z, s, by) else {
                by /= 2.0;
                if by < if s < NEARLY || s < LATE && is_far(&z, FAR[1]) { 0.05 } else { 1e-9 } {
                    break;
                }
                continue;
            };
            (z, s, by) = (next, s * (-by).exp(), f64::min(1.5 * by, 1.5));
            weights.push((s, weight(&z)));
            if s < LATE
                && let Some(root) = self.finish(&z, s)
            {
                return if weight(&root) < INFINITE {
                    End::Infinite
                } else {
                    End::Simple(affine(&root))
                };
            }
            if s < END || s < LATE && (weight(&z) < INFINITE || is_far(&z, FAR[0])) {
                break;
            }
        }
        // On the way to infinity the last coordinate falls as a power of `s`.
        match weights.iter().rev().find(|&&(earlier, _)| earlier > 1e3 * s) {
            Some(&(_, earlier)) if s < NEARLY && weight(&z) < 0.7 * earlier => End::Infinite,
            _ if weight(&z) < INFINITE || s < LATE && is_far(&z, FAR[1]) => End::Infinite,
            _ if s < NEARLY => End::Singular(affine(&z)),
            _ => End::Lost,
        }
    }
}

/// Solves for `count` unknowns, by the best `count` of rows that each end with their right-hand
/// side. A singular system gives NaN.
pub(super) fn eliminate(matrix: &mut [Number], count: usize) -> Point {
    let width = count + 1;
    for column in 0..count {
        let size = |row: &usize| matrix[row * width + column].norm_sqr().to_bits();
        let best = (column..matrix.len() / width).max_by_key(size).unwrap_or(column);
        (column..width).for_each(|i| matrix.swap(column * width + i, best * width + i));
        let (pivot, below) = matrix[column * width..].split_at_mut(width);
        let inverse = pivot[column].inv();
        pivot[column..].iter_mut().for_each(|entry| *entry *= inverse);
        for row in below.chunks_mut(width) {
            let share = row[column];
            (column..width).for_each(|i| row[i] -= share * pivot[i]);
        }
    }
    let mut solution: Point = matrix.chunks(width).take(count).map(|row| row[count]).collect();
    for row in (0..count).rev() {
        let known: Number = (row + 1..count).map(|i| matrix[row * width + i] * solution[i]).sum();
        solution[row] -= known;
    }
    solution
}

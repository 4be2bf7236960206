//! Newton's method on a block's polynomials as they were written, which may be more than their
//! variables. Unlike a reduced system, these change smoothly with the block's inputs.

use nalgebra::{DMatrix, DVector};

use super::polynomial::Polynomial;
use super::track::{Number, eliminate, length};
use crate::math::random::Random;

const MOST_ITERATIONS: usize = 16;

/// A step that shrinks less than this is rounding error, or leads nowhere.
const CONTRACTION: f64 = 0.75;

/// A point is on an equation if this share of its terms' size is left.
const HOLDS: f64 = 1e-7;

/// A curve of roots is looked for this share of a point's size from it, for so many iterations.
const SLICE: f64 = 0.03;
const MOST_SLIDES: usize = 100;

/// Each equation's terms, the largest coefficient being one.
pub(super) struct Equations<'a>(Vec<Vec<(f64, &'a [u8])>>);

/// The size of a point, which is at least one.
pub(super) fn extent(point: &[Number]) -> f64 {
    length(point).hypot(1.0)
}

impl<'a> Equations<'a> {
    pub(super) fn new(polynomials: impl Iterator<Item = &'a Polynomial>) -> Self {
        let terms = |polynomial: &'a Polynomial| {
            let height = polynomial.height();
            polynomial.terms().map(|(monomial, c)| (c / height, monomial.as_slice())).collect()
        };
        Self(polynomials.map(terms).filter(|terms: &Vec<_>| !terms.is_empty()).collect())
    }

    pub(super) fn hold_at(&self, point: &[Number]) -> bool {
        self.hold_within(point, HOLDS)
    }

    fn hold_within(&self, point: &[Number], share: f64) -> bool {
        let size = extent(point);
        self.0.iter().all(|terms| {
            let product = |&(coefficient, monomial): &(f64, &[u8])| {
                monomial.iter().fold(Number::from(coefficient), |x, &v| x * point[usize::from(v)])
            };
            let degree = terms.iter().map(|term| term.1.len()).max().unwrap_or(0);
            terms.iter().map(product).sum::<Number>().l1_norm() <= share * size.powi(degree as i32)
        })
    }

    /// Moves a point to the root beside it, whose nearest neighbour is about `separation` away. Gives its
    /// error, and adds to `work`.
    pub(super) fn polish(&self, point: &mut [Number], separation: f64, work: &mut usize) -> f64 {
        let (size, mut last) = (extent(point), f64::INFINITY);
        if self.0.len() < point.len() {
            return last;
        }
        let mut matrix = vec![Number::default(); self.0.len() * (point.len() + 1)];
        for _ in 0..MOST_ITERATIONS {
            *work += point.len().div_ceil(4);
            self.linearise(point, &mut matrix);
            let step = eliminate(&mut matrix, point.len());
            let stride = length(&step);
            if stride.is_nan() || stride > CONTRACTION * last {
                return if stride.is_nan() { f64::INFINITY } else { stride };
            }
            point.iter_mut().zip(&step).for_each(|(x, by)| *x -= by);
            if stride <= 1e-9 * separation.min(size) {
                // Rounding moves a root the more, the nearer it is to another.
                return 4.0 * f64::EPSILON * size * (size / separation).max(1.0);
            }
            last = stride;
        }
        last
    }

    /// Another root of the curve that a singular one lies on, unless that is isolated. A curve
    /// meets any plane that passes nearby.
    pub(super) fn neighbour(&self, root: &[Number], random: &mut Random) -> Option<Vec<Number>> {
        let (rows, count) = (self.0.len(), root.len());
        let normal =
            DVector::from_fn(count, |_, _| Number::new(random.signed_unit(), random.signed_unit()));
        let (normal, mut point) = (normal.normalize(), root.to_vec());
        let mut matrix = vec![Number::default(); (rows + 1) * (count + 1)];
        for _ in 0..MOST_SLIDES {
            self.linearise(&point, &mut matrix);
            let way: Number = (0..count).map(|i| normal[i] * (point[i] - root[i])).sum();
            let miss = way - SLICE * extent(root);
            if miss.l1_norm() < SLICE * SLICE && self.hold_within(&point, HOLDS * HOLDS.sqrt()) {
                return Some(point);
            }
            let plane = normal.iter().copied().chain([miss]);
            matrix[rows * (count + 1)..].iter_mut().zip(plane).for_each(|(entry, x)| *entry = x);
            let all = DMatrix::from_row_slice(rows + 1, count + 1, &matrix);
            let mut squares = all.columns(0, count).adjoint() * &all;
            let damping = 1e-2 * all.column(count).norm_squared() + f64::EPSILON;
            (0..count).for_each(|i| squares[(i, i)] += damping);
            let step = eliminate(squares.transpose().as_mut_slice(), count);
            point.iter_mut().zip(&step).for_each(|(x, by)| *x -= by);
        }
        None
    }

    /// The least that the equations change as a real point moves, as a share of the most.
    pub(super) fn conditioning(&self, point: &[Number]) -> f64 {
        if point.is_empty() {
            return 1.0;
        }
        let width = point.len() + 1;
        let mut matrix = vec![Number::default(); self.0.len() * width];
        self.linearise(point, &mut matrix);
        let slopes = DMatrix::from_fn(self.0.len(), point.len(), |i, j| matrix[i * width + j].re);
        let sizes = slopes.try_svd_unordered(false, false, f64::EPSILON, 1000);
        sizes.map_or(f64::NAN, |it| it.singular_values.min() / it.singular_values.max().max(1.0))
    }

    /// Fills each row with an equation's slopes, and then its value.
    fn linearise(&self, point: &[Number], matrix: &mut [Number]) {
        matrix.fill(Number::default());
        for (terms, row) in self.0.iter().zip(matrix.chunks_mut(point.len() + 1)) {
            for &(coefficient, monomial) in terms {
                let factor = |&variable: &u8| point[usize::from(variable)];
                let mut before = Number::from(coefficient);
                for (place, variable) in monomial.iter().enumerate() {
                    row[usize::from(*variable)] +=
                        monomial[place + 1..].iter().fold(before, |x, after| x * factor(after));
                    before *= factor(variable);
                }
                row[point.len()] += before;
            }
        }
    }
}

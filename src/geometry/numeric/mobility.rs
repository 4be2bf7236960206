//! How free a block's root is.
//!
//! The Jacobian's rank tells, unless rows depend on each other. Then the root may be one where two
//! meet, which can move to first order only; so each freedom is put to the test, by moving.

use super::block::{Block, State};
use super::sparse::Triangle;
use super::start::Dice;
use crate::geometry::tolerance::RANK;
use crate::interrupt::Interrupted;

/// How far a freedom is moved, as a share of the block's size. Its square is well above the
/// precision of a root, so a motion that exists to first order only is seen to fail.
const NUDGE: f64 = 1e-3;

/// Where the freedoms cannot all be moved at once, this many are tried one by one.
const MOST_TRIED: usize = 48;

pub(super) struct Mobility {
    /// Those of the columns, which include any turn that leaves a cluster as it is.
    pub(super) freedoms: usize,
    /// A root nearby, at which all that can move has moved.
    pub(super) moved: State,
    /// For each equation, whether it follows from the others.
    pub(super) is_spare: Vec<bool>,
    /// The Jacobian's determinant, or a root of it in a large block; zero unless it is square.
    pub(super) determinant: f64,
}

impl Block<'_> {
    pub(super) fn factorise(&self, state: &State) -> Result<Triangle, Interrupted> {
        Triangle::new(&self.linearise(state, &self.modes(state), &[]).0, self.columns, 0.0, RANK)
    }

    pub(super) fn mobility(&self, root: &State) -> Result<Mobility, Interrupted> {
        let triangle = self.factorise(root)?;
        let free: Vec<_> = triangle.free_columns().collect();
        let is_regular = !triangle.pivots.contains(&None);
        let (freedoms, moved) = match self.nudge(root, &triangle, &free)? {
            Some(moved) => (free.len(), moved),
            None if is_regular => {
                (free.len(), self.advanced(root, &self.velocity(&triangle, &free, 1.0)))
            }
            None => self.nudge_each(root, &triangle, &free)?,
        };
        let mut pivots = triangle.pivots.iter();
        let modes = self.modes(root);
        let is_spare = self.residuals(root, &modes).map(|rows| {
            let kept = pivots.by_ref().take(rows.len()).flatten().count();
            kept == 0 && freedoms == free.len()
        });
        let is_spare = is_spare.collect::<Vec<_>>().split_off(self.ties.len());
        let determinant = triangle.determinant().map_or(0.0, |(is_positive, logarithm)| {
            let size = (logarithm / self.columns.div_ceil(32) as f64).exp();
            if is_positive { size } else { -size }
        });
        Ok(Mobility { freedoms, moved, is_spare, determinant })
    }

    /// A first-order motion in which the `moving` columns, of the free ones, all take part.
    fn velocity(&self, triangle: &Triangle, moving: &[usize], sign: f64) -> Vec<f64> {
        let rate = |column: usize| sign * (1.0 + 0.5 * Dice(column as u64).roll());
        let mut step =
            triangle.step(|column| moving.binary_search(&column).map_or(0.0, |_| rate(column)));
        let longest = step.iter().fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
        step.iter_mut().for_each(|x| *x = *x / longest * NUDGE * self.size);
        step
    }

    /// A root at which the `moving` columns have moved, if there is one.
    fn nudge(
        &self,
        root: &State,
        triangle: &Triangle,
        moving: &[usize],
    ) -> Result<Option<State>, Interrupted> {
        if moving.is_empty() {
            return Ok(Some(root.clone()));
        }
        let mut frozen = vec![false; self.columns];
        moving.iter().for_each(|&column| frozen[column] = true);
        for sign in [1.0, -1.0] {
            let start = self.advanced(root, &self.velocity(triangle, moving, sign));
            if let (moved, true) = self.descend(start, &frozen, NUDGE * NUDGE, 0)? {
                return Ok(Some(moved));
            }
        }
        Ok(None)
    }

    fn nudge_each(
        &self,
        root: &State,
        triangle: &Triangle,
        free: &[usize],
    ) -> Result<(usize, State), Interrupted> {
        let (tried, rest) = free.split_at(free.len().min(MOST_TRIED));
        let (mut moving, mut moved) = (Vec::new(), root.clone());
        for &column in tried {
            moving.push(column);
            match self.nudge(root, triangle, &moving)? {
                Some(further) => moved = further,
                None => _ = moving.pop(),
            }
        }
        Ok((moving.len() + rest.len(), moved))
    }
}

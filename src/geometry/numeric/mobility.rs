//! How free a block's root is.
//!
//! The Jacobian's rank tells, unless rows depend on each other. Then the root may be one where two
//! meet, which can move to first order only; so each freedom is put to the test, by moving.

use super::block::{Block, State};
use super::sparse::Triangle;

use crate::geometry::tolerance::RANK;
use crate::interrupt::Interrupted;

/// How far a freedom is moved, as a share of the block's size. Its square is well above the
/// precision of a root, so a motion that exists to first order only is seen to fail.
const NUDGE: f64 = 1e-3;

/// A parabola is sampled this share of the size either way, where its cubic term and the rounding
/// of its values matter about equally little.
const VERTEX_REACH: f64 = 1e-5;

/// Where the freedoms cannot all be moved at once, this many are tried one by one.
const MOST_TRIED: usize = 48;

pub(super) struct Mobility {
    /// Those of the columns, which include any turn that leaves a cluster as it is.
    pub(super) freedoms: usize,
    /// A root nearby, at which all that can move has moved.
    pub(super) moved: State,
    /// The columns that can move to first order only.
    pub(super) stuck: Vec<usize>,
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
        let (moving, moved) = match self.nudge(root, &triangle, &free)? {
            Some(moved) => (free.clone(), moved),
            None if is_regular => {
                (free.clone(), self.advanced(root, &self.velocity(&triangle, &free, 1.0)))
            }
            None => self.nudge_each(root, &triangle, &free)?,
        };
        let (freedoms, is_stuck) =
            (moving.len(), |column: &usize| moving.binary_search(column).is_err());
        let stuck = free.iter().copied().filter(is_stuck).collect();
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
        Ok(Mobility { freedoms, moved, stuck, is_spare, determinant })
    }

    /// A first-order motion in which the `moving` columns, of the free ones, all take part.
    fn velocity(&self, triangle: &Triangle, moving: &[usize], sign: f64) -> Vec<f64> {
        let rate = |column: usize| sign * (1.0 + 0.5 * self.dice(column).roll());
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
    ) -> Result<(Vec<usize>, State), Interrupted> {
        let (tried, rest) = free.split_at(free.len().min(MOST_TRIED));
        let (mut moving, mut moved) = (Vec::new(), root.clone());
        for &column in tried {
            moving.push(column);
            match self.nudge(root, triangle, &moving)? {
                Some(further) => moved = further,
                None => _ = moving.pop(),
            }
        }
        moving.extend(rest);
        Ok((moving, moved))
    }

    /// Iteration finds a double root only to the square root of the rounding. But along each stuck
    /// column the least residual is a parabola, and its vertex is well defined.
    pub(super) fn sharpen(&self, root: State, stuck: &[usize]) -> Result<State, Interrupted> {
        let mut frozen = vec![false; self.columns];
        stuck.iter().for_each(|&column| frozen[column] = true);
        let shifted = |from: &State, column: usize, by: f64| {
            let mut step = vec![0.0; self.columns];
            step[column] = by;
            self.descend(self.advanced(from, &step), &frozen, NUDGE * NUDGE, 0)
        };
        let miss = |state: &State| {
            let (rows, _) = self.linearise(state, &self.modes(state), &[]);
            rows.iter().map(|row| row.value * row.value).sum::<f64>().sqrt()
        };
        let (mut best, reach) = (root, VERTEX_REACH * self.size);
        let sweeps = if stuck.len() > 1 { 4 } else { 1 };
        for &column in stuck.iter().cycle().take(MOST_TRIED.min(sweeps * stuck.len())) {
            let (ahead, behind) =
                (miss(&shifted(&best, column, reach)?.0), miss(&shifted(&best, column, -reach)?.0));
            let vertex = reach * (behind - ahead) / (2.0 * (behind + ahead));
            if vertex.abs() < reach / 8.0
                && let (sharper, true) = shifted(&best, column, vertex)?
            {
                best = sharper;
            }
        }
        Ok(best)
    }
}

//! How free a block's root is.
//!
//! The Jacobian's rank tells, unless rows depend on each other. Then the root may be one where two
//! meet, which can move to first order only; so each freedom is put to the test, by moving.

use super::block::{Block, Modes, State};
use super::sparse::{Row, Triangle};
use crate::geometry::tolerance::{RANK, SAME_ROOT};
use crate::interrupt::Interrupted;

/// How far a freedom is moved, as a share of the block's size. Its square is well above the
/// precision of a root, so a motion that exists to first order only is seen to fail.
const NUDGE: f64 = 1e-3;

/// A root that will not move although its rows seem independent may be a double one that was found
/// roughly. Then a row depends on the others if this little of it is left.
const DOUBTFUL_RANK: f64 = 1e-4;

/// Second derivatives are differences over this share of the size, where the cubic term and the
/// rounding matter about equally little.
const DIFFERENCE: f64 = 1e-5;

const MOST_SHARPENINGS: usize = 8;

/// Where the freedoms cannot all be moved at once, this many are tried one by one.
const MOST_TRIED: usize = 48;

pub(super) struct Mobility {
    /// Those of the columns, which include any turn that leaves a cluster as it is.
    pub(super) freedoms: usize,
    /// A root nearby, at which all that can move has moved.
    pub(super) moved: State,
    /// The columns that can move to first order.
    free: Vec<usize>,
    /// A motion, of the block's size, of all those that can move to first order only.
    pub(super) stuck: Option<Vec<f64>>,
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
        let mut triangle = self.factorise(root)?;
        let nudged = self.nudge(root, &triangle, &Vec::from_iter(triangle.free_columns()))?;
        if nudged.is_none() && !triangle.pivots.contains(&None) {
            let rows = self.linearise(root, &self.modes(root), &[]).0;
            triangle = Triangle::new(&rows, self.columns, 0.0, DOUBTFUL_RANK)?;
        }
        let free: Vec<_> = triangle.free_columns().collect();
        let is_regular = !triangle.pivots.contains(&None);
        let (moving, moved) = match nudged {
            Some(moved) => (free.clone(), moved),
            None if is_regular => {
                (free.clone(), self.advanced(root, &self.velocity(&triangle, &free, 1.0)))
            }
            None => self.nudge_each(root, &triangle, &free)?,
        };
        let (freedoms, is_stuck) =
            (moving.len(), |column: &usize| moving.binary_search(column).is_err());
        let stuck: Vec<_> = free.iter().copied().filter(is_stuck).collect();
        let stuck = (!stuck.is_empty())
            .then(|| self.velocity(&triangle, &stuck, 1.0).iter().map(|x| x / NUDGE).collect());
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
        Ok(Mobility { freedoms, moved, free, stuck, is_spare, determinant })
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

    /// Iteration finds a double root only to the square root of the rounding. But there the Jacobian
    /// has a null vector, and the root and that vector together are a simple root of the equations
    /// and their slopes along it (Leykin's deflation).
    pub(super) fn sharpen(&self, root: State, mobility: &Mobility) -> Result<State, Interrupted> {
        let Some(mut null) = mobility.stuck.clone() else { return Ok(root) };
        let (modes, mut state) = (self.modes(&root), root.clone());
        for _ in 0..MOST_SHARPENINGS {
            let rows = self.deflated(&state, &modes, &null, &mobility.free);
            let step = Triangle::new(&rows, 2 * self.columns, NUDGE.powi(3), 0.0)?.step(|_| 0.0);
            let shift: Vec<_> = step.iter().copied().step_by(2).collect();
            null.iter_mut().zip(step.iter().skip(1).step_by(2)).for_each(|(x, by)| *x += by);
            state = self.advanced(&state, &shift);
            if shift.iter().all(|x| x.abs() <= self.precision()) {
                let is_root = self.miss(&state) <= self.precision() && self.is_valid(&state);
                return Ok(if is_root && self.are_one(&root, &state, true) { state } else { root });
            }
        }
        Ok(root)
    }

    /// The even columns move the state, and the odd ones the null vector, but for its `free` parts.
    fn deflated(&self, state: &State, modes: &Modes, null: &[f64], free: &[usize]) -> Vec<Row> {
        let [here, ahead, behind] = [0.0, DIFFERENCE, -DIFFERENCE].map(|by| {
            let step: Vec<_> = null.iter().map(|x| x * by).collect();
            self.linearise(&self.advanced(state, &step), modes, &[]).0
        });
        let mut rows = Vec::new();
        for (row, (ahead, behind)) in here.iter().zip(ahead.iter().zip(&behind)) {
            let mut slope = Row::default();
            for (index, &(column, entry)) in row.entries.iter().enumerate() {
                let bend = (ahead.entries[index].1 - behind.entries[index].1) / (2.0 * DIFFERENCE);
                let is_held = free.binary_search(&(column as usize)).is_ok();
                slope.value += entry * null[column as usize];
                slope.entries.push((2 * column, bend));
                slope.entries.extend((!is_held).then_some((2 * column + 1, entry)));
            }
            let entries = row.entries.iter().map(|&(column, entry)| (2 * column, entry)).collect();
            rows.extend([Row { entries, value: row.value }, slope]);
        }
        rows
    }

    /// Whether two states are one root. A multiple one may have been found very roughly.
    pub(super) fn are_one(&self, a: &State, b: &State, is_multiple: bool) -> bool {
        self.are_within(a, b, if is_multiple { NUDGE } else { SAME_ROOT })
    }
}

//! How free a block's root is.
//!
//! The Jacobian's rank tells, unless rows depend on each other. Then the root may be one where two
//! meet, which can move to first order only; so each freedom is put to the test, by moving.

use super::block::{Block, Modes, State};
use super::continuation::longest;
use crate::interrupt::Interrupted;
use crate::math::sparse::{Row, SparseQr};
use crate::math::tolerance::{SAME_ROOT, slack};

/// How far a freedom is moved, as a share of the block's size. Its square is well above the
/// precision of a root, so a motion that exists to first order only is seen to fail.
pub(in crate::solver::numeric) const NUDGE: f64 = 1e-3;

/// A root that will not move although its rows seem independent may be a double one that was found
/// roughly. Then a row depends on the others if this little of it is left.
const DOUBTFUL_RANK: f64 = 1e-4;

/// Second derivatives are differences over this share of the size, where the cubic term and the
/// rounding matter about equally little.
const DIFFERENCE: f64 = 1e-5;

const MOST_REFINEMENTS: usize = 8;

/// More motions than this that exist to first order only are lumped together.
const MOST_NULLS: usize = 16;

/// Where the freedoms cannot all be moved at once, this many are tried one by one.
const MOST_TRIED: usize = 48;

pub(in crate::solver::numeric) struct Freedoms {
    /// Those of the columns, which include any turn that leaves a cluster as it is.
    pub(in crate::solver::numeric) count: usize,
    /// A root nearby, at which all that can move has moved.
    pub(in crate::solver::numeric) moved: State,
    /// The columns that can move to first order.
    free: Vec<usize>,
    /// Motions, of the block's size, that exist to first order only.
    pub(in crate::solver::numeric) stuck: Vec<Vec<f64>>,
    /// For each equation, whether it follows from the others.
    pub(in crate::solver::numeric) is_spare: Vec<bool>,
    /// The Jacobian's determinant, or a root of it in a large block; zero unless it is square.
    pub(in crate::solver::numeric) determinant: f64,
}

impl Block<'_> {
    pub(in crate::solver::numeric) fn factorise(
        &self,
        state: &State,
    ) -> Result<SparseQr, Interrupted> {
        SparseQr::ranked(&self.linearise(state, &self.modes(state), &[]).0, self.columns)
    }

    /// Whether one step satisfies all rows to first order, as when spare ones only repeat others.
    pub(in crate::solver::numeric) fn do_rows_agree(
        &self,
        state: &State,
    ) -> Result<bool, Interrupted> {
        let (rows, _) = self.linearise(state, &self.modes(state), &[]);
        let step = SparseQr::ranked(&rows, self.columns)?.step(|_| 0.0);
        Ok(rows.iter().all(|row| {
            let change: f64 =
                row.entries.iter().map(|&(at, slope)| slope * step[at as usize]).sum();
            (row.value + change).abs() <= slack(self.size, self.reach)
        }))
    }

    pub(in crate::solver::numeric) fn freedoms_at(
        &self,
        root: &State,
    ) -> Result<Freedoms, Interrupted> {
        let mut triangle = self.factorise(root)?;
        let nudged = self.nudge(root, &triangle, &Vec::from_iter(triangle.free_columns()))?;
        if nudged.is_none() && !triangle.pivots.contains(&None) {
            let rows = self.linearise(root, &self.modes(root), &[]).0;
            triangle = SparseQr::new(&rows, self.columns, 0.0, DOUBTFUL_RANK)?;
        }
        let free: Vec<_> = triangle.free_columns().collect();
        let is_regular = !triangle.pivots.contains(&None);
        let (moving, moved) = match nudged {
            Some(moved) => (free.clone(), moved),
            None if is_regular => {
                (free.clone(), self.advanced(root, &self.velocity(&triangle, &free, self.size)))
            }
            None => self.nudge_each(root, &triangle, &free)?,
        };
        let (freedoms, is_stuck) =
            (moving.len(), |column: &usize| moving.binary_search(column).is_err());
        let stuck: Vec<_> = free.iter().copied().filter(is_stuck).collect();
        let motion =
            |some| self.velocity(&triangle, some, self.size).iter().map(|x| x / NUDGE).collect();
        let stuck = stuck.chunks(stuck.len().div_ceil(MOST_NULLS).max(1)).map(motion).collect();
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
        Ok(Freedoms { count: freedoms, moved, free, stuck, is_spare, determinant })
    }

    /// A first-order motion in which the `moving` columns, of the free ones, all take part.
    /// It is a nudge for something of this `size`, which is negative for the other way.
    fn velocity(&self, triangle: &SparseQr, moving: &[usize], size: f64) -> Vec<f64> {
        let rate = |column: usize| 1.0 + 0.5 * self.random(column).signed_unit();
        let mut step =
            triangle.step(|column| moving.binary_search(&column).map_or(0.0, |_| rate(column)));
        let longest = step.iter().fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
        step.iter_mut().for_each(|x| *x = *x / longest * NUDGE * size);
        step
    }

    /// A root at which the `moving` columns have moved, if there is one.
    fn nudge(
        &self,
        root: &State,
        triangle: &SparseQr,
        moving: &[usize],
    ) -> Result<Option<State>, Interrupted> {
        if moving.is_empty() {
            return Ok(Some(root.clone()));
        }
        let mut frozen = vec![false; self.columns];
        moving.iter().for_each(|&column| frozen[column] = true);
        for size in [1.0, -1.0].map(|sign| sign * self.extent(root)) {
            let start = self.advanced(root, &self.velocity(triangle, moving, size));
            if let (moved, true) = self.descend(start, &frozen, NUDGE * NUDGE, 0)? {
                return Ok(Some(moved));
            }
        }
        Ok(None)
    }

    fn nudge_each(
        &self,
        root: &State,
        triangle: &SparseQr,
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

    /// Iteration finds a double root only to the square root of the rounding. But there the
    /// Jacobian has null vectors, and the root and those together are a simple root of the
    /// equations and their slopes along them. This is known as deflation.
    ///
    /// Where three or more roots meet it only creeps closer, and says that the root stays rough.
    pub(in crate::solver::numeric) fn refine(
        &self,
        root: State,
        freedoms: &mut Freedoms,
    ) -> Result<(State, bool), Interrupted> {
        let (mut nulls, stride) = (freedoms.stuck.clone(), freedoms.stuck.len() + 1);
        if let Some(level) = self.refine_multiple_root(&root) {
            // Its scaled slope is ±1, by the side that rounding has left the root on.
            freedoms.determinant = 0.0;
            return Ok(level);
        } else if nulls.is_empty() {
            return Ok((root, false));
        }
        let (modes, mut state, mut last) = (self.modes(&root), root.clone(), 0.0);
        for _ in 0..MOST_REFINEMENTS {
            let rows = self.deflated(&state, &modes, &nulls, &freedoms.free);
            let triangle = SparseQr::new(&rows, stride * self.columns, NUDGE.powi(3), 0.0)?;
            let step = triangle.step(|_| 0.0);
            let part = |lane: usize| step.iter().copied().skip(lane).step_by(stride);
            for (lane, null) in nulls.iter_mut().enumerate() {
                null.iter_mut().zip(part(lane)).for_each(|(x, by)| *x += by);
            }
            state = self.advanced(&state, &Vec::from_iter(part(stride - 1)));
            last = longest(part(stride - 1));
            if last <= self.precision() {
                break;
            }
        }
        let is_root = self.miss(&state) <= self.precision() && self.is_valid(&state);
        let is_rough = last > slack(self.size, self.reach);
        Ok(if is_root && self.are_one(&root, &state, true) {
            (state, is_rough)
        } else {
            (root, false)
        })
    }

    /// Each column becomes one for each null vector, but for their `free` parts, and then its own.
    fn deflated(
        &self,
        state: &State,
        modes: &Modes,
        nulls: &[Vec<f64>],
        free: &[usize],
    ) -> Vec<Row> {
        let (here, own) = (self.linearise(state, modes, &[]).0, nulls.len() as u32);
        let spread = |row: &Row| {
            let entries = row.entries.iter().map(|&(column, x)| (column * (own + 1) + own, x));
            Row { entries: entries.collect(), value: row.value }
        };
        let mut rows: Vec<_> = here.iter().map(spread).collect();
        for (lane, null) in (0..).zip(nulls) {
            let [ahead, behind] = [DIFFERENCE, -DIFFERENCE].map(|by| {
                let step: Vec<_> = null.iter().map(|x| x * by).collect();
                self.linearise(&self.advanced(state, &step), modes, &[]).0
            });
            for (row, (ahead, behind)) in here.iter().zip(ahead.iter().zip(&behind)) {
                let mut slope = Row::default();
                for (index, &(column, entry)) in row.entries.iter().enumerate() {
                    let bend = ahead.entries[index].1 - behind.entries[index].1;
                    let is_held = free.binary_search(&(column as usize)).is_ok();
                    slope.value += entry * null[column as usize];
                    slope.entries.extend((!is_held).then_some((column * (own + 1) + lane, entry)));
                    slope.entries.push((column * (own + 1) + own, bend / (2.0 * DIFFERENCE)));
                }
                rows.push(slope);
            }
        }
        rows
    }

    /// Whether two roots are close, and the equations hold all the way between them.
    pub(in crate::solver::numeric) fn are_joined(
        &self,
        a: &State,
        b: &State,
    ) -> Result<bool, Interrupted> {
        let mut is_joined = self.are_within(a, b, NUDGE);
        for share in [0.3, 0.6] {
            if is_joined {
                let mut between = a.clone();
                let nodes = between.nodes.iter_mut().zip(&b.nodes);
                nodes.for_each(|(node, other)| *node = node.lerp(other, share));
                let (root, has_converged) = self.descend(between, &[], NUDGE, 0)?;
                is_joined =
                    has_converged && [a, b].iter().all(|it| !self.are_one(&root, it, false));
            }
        }
        Ok(is_joined)
    }

    /// Whether two states are one root. A multiple one may have been found very roughly.
    pub(in crate::solver::numeric) fn are_one(
        &self,
        a: &State,
        b: &State,
        is_multiple: bool,
    ) -> bool {
        self.are_within(a, b, if is_multiple { NUDGE } else { SAME_ROOT })
    }
}

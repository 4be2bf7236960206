//! Two ways to a block's root: along the prototype's branch, or downhill from anywhere.

use std::cell::Cell;

use super::block::{Block, Modes, State};
use crate::interrupt::Interrupted;
use crate::math::sparse::SparseQr;
use crate::math::tolerance::{LEVEL, RANK};
use crate::solver::system::{Law, Owner, Part};
use crate::solver::vector::*;

/// Keeps the steps of a block with freedoms shortest, without slowing them.
const LEAST_DAMPING: f64 = 1e-8;

/// Equations that follow from the others at a root disagree a little on the way there. This keeps
/// the corrector from sliding along a freedom after them.
const LENIENT_DAMPING: f64 = 0.03;

/// A corrector that shrinks its steps less than this may be heading for another branch.
const CONTRACTION: f64 = 0.25;

/// The most that one step along a branch may move anything, as a share of the block's size.
const LONGEST_STEP: f64 = 0.25;

/// The branch has ended where the path cannot be advanced by the first share of its length, or by
/// the second of the way to its nearer end.
const SHORTEST_STEP: [f64; 2] = [1e-13, 1e-7];

/// So many signs tell a root from others that have not been found.
const FEWEST_SIGNS: usize = 3;

/// A root is beside the end of a path if it is within this share of the block's size.
const BESIDE: f64 = 0.1;

const MOST_STEPS: usize = 2000;
const MOST_ITERATIONS: usize = 150;

pub(in crate::solver::numeric) fn longest(numbers: impl Iterator<Item = f64>) -> f64 {
    numbers.fold(0.0, |most, x| if x.is_nan() { f64::INFINITY } else { most.max(x.abs()) })
}

/// The path from the problem that the prototype solves to the one that was asked. The inputs and
/// the clusters' shapes move from their shadows to their values, while the residuals fade.
struct ContinuationPath<'a> {
    block: &'a Block<'a>,
    ends: [&'a State; 2],
    modes: Modes,
    residuals: Vec<f64>,
    /// The sign that the determinant keeps, if the block is square.
    sign: Option<bool>,
    damping: f64,
    /// How far the given values have gone from the drawn ones, if they move too.
    clock: Option<&'a Cell<f64>>,
}

impl ContinuationPath<'_> {
    fn set_inputs(&self, state: &mut State, t: f64) {
        let block = self.block;
        self.clock.inspect(|clock| clock.set(t));
        let blend = |place: usize, [from, to]: [Vector; 2]| match block.part(place) {
            _ if t == 1.0 || from == to => to,
            Part::Direction => from.lerp(&to, t).try_normalize(0.0).unwrap_or(to),
            _ => from.lerp(&to, t),
        };
        for place in block.unknowns..block.nodes.len() {
            state.nodes[place] = blend(place, self.ends.map(|end| end.nodes[place]));
        }
        for (index, tie) in block.ties.iter().enumerate() {
            state.held[index] = blend(tie.node, self.ends.map(|end| end.held[index]));
        }
    }

    /// The point of the path at `t`, if Newton's method goes straight there from `from`.
    fn reach(&self, from: &State, t: f64) -> Result<Option<State>, Interrupted> {
        let (block, mut state) = (self.block, from.clone());
        self.set_inputs(&mut state, t);
        let goals: Vec<_> = self.residuals.iter().map(|residual| residual * (1.0 - t)).collect();
        let moves = from.nodes[..block.unknowns].iter().zip(&self.ends[0].nodes);
        let size = longest(moves.map(|(now, first)| reach(now - first))).max(block.size);
        let (mut first, mut last) = (f64::NAN, f64::INFINITY);
        loop {
            let (rows, _) = block.linearise(&state, &self.modes, &goals);
            let triangle = SparseQr::new(&rows, block.columns, self.damping, LEVEL)?;
            let step = triangle.step(|_| 0.0);
            let length = longest(step.iter().copied());
            let is_settled = longest(rows.iter().map(|row| row.value)) <= block.precision() / 16.0;
            let has_turned =
                self.sign.is_some() && self.sign != triangle.determinant().map(|d| d.0);
            if has_turned || !(length < CONTRACTION * last || is_settled) {
                return Ok(None);
            }
            if is_settled || length <= self.damping.max(1e-3) * first {
                let is_linear = first == last && length <= 1e-7 * first;
                let is_step = first.is_nan()
                    || (is_linear || first <= LONGEST_STEP * size)
                        && block.is_short_step([self.ends[0], from, &state], is_linear);
                let is_step = is_step && block.keeps_gaps([self.ends[0], from, &state]);
                return Ok(is_step.then_some(state));
            }
            state = block.advanced(&state, &step);
            (first, last) = (if first.is_nan() { length } else { first }, length);
        }
    }

    /// A rough prototype can lead the path over a fold that lies just beside its root, and a branch
    /// can cross another, as a trapezoid's does where it is a parallelogram. This finds a root near
    /// where the path stopped, on the prototype's side of the fold or on the fold itself; or else
    /// one with all the prototype's signs.
    fn pass_fold(&self, stop: &State) -> Result<Option<State>, Interrupted> {
        let (block, mut kept) = (self.block, None);
        for from in [self.ends[0], stop].into_iter().filter(|_| self.sign.is_some()) {
            let mut state = from.clone();
            self.set_inputs(&mut state, 1.0);
            let (root, has_converged) = block.descend(state, &[], 1e-3, 0)?;
            if !has_converged {
                continue;
            }
            let is_beside = block.are_within(&root, stop, BESIDE)
                && block.keeps_gaps([self.ends[0], stop, &root]);
            if is_beside && block.is_touching(&root) {
                return Ok(Some(root));
            }
            let rows = block.linearise(&root, &self.modes, &[]).0;
            if longest(rows.iter().map(|row| row.value)) > block.precision() {
                continue;
            }
            let sign = SparseQr::new(&rows, block.columns, 0.0, RANK)?.determinant();
            if is_beside && sign.is_none_or(|(sign, _)| Some(sign) == self.sign) {
                return Ok(Some(root));
            }
            kept = kept
                .or(Some(root).filter(|root| block.keeps_signs(self.ends[0], root, FEWEST_SIGNS)));
        }
        Ok(kept)
    }
}

impl Block<'_> {
    /// The root that is reached continuously from `start`, with the inputs of `end`.
    pub(in crate::solver::numeric) fn follow(
        &self,
        start: &State,
        end: &State,
    ) -> Result<Option<State>, Interrupted> {
        self.follow_with(start, end, None)
    }

    /// The same by way of the figure that was drawn: first to the root for the drawn values, and then
    /// along with those as the `clock` takes them to the given ones. Through a formula, that is
    /// another way than the one on which the residuals fade.
    pub(in crate::solver::numeric) fn follow_values(
        &self,
        [start, end]: [&State; 2],
        clock: &Cell<f64>,
    ) -> Result<Option<State>, Interrupted> {
        clock.set(0.0);
        let root = self.follow(start, start).and_then(|drawn| {
            drawn.map_or(Ok(None), |drawn| self.follow_with(&drawn, end, Some(clock)))
        });
        clock.set(1.0);
        root
    }

    fn follow_with(
        &self,
        start: &State,
        end: &State,
        clock: Option<&Cell<f64>>,
    ) -> Result<Option<State>, Interrupted> {
        let modes = self.modes(start);
        let residuals = self.residuals(start, &modes).flatten().collect();
        let triangle =
            SparseQr::new(&self.linearise(start, &modes, &[]).0, self.columns, 0.0, LEVEL)?;
        let damping = if triangle.rank() == self.columns { 0.0 } else { LEAST_DAMPING };
        let sign = triangle.determinant().map(|(sign, _)| sign);
        let mut path = ContinuationPath {
            block: self,
            ends: [start, end],
            modes,
            residuals,
            sign,
            damping,
            clock,
        };
        // Only a square block has a branch to keep to the end of; any other is soon left to
        // descent.
        let shortest = if sign.is_some() { SHORTEST_STEP[0] } else { 1e-3 };
        let (mut state, mut t, mut step) = (start.clone(), 0.0, 1.0);
        for _ in 0..MOST_STEPS {
            let next = f64::min(t + step, 1.0);
            match path.reach(&state, next)? {
                Some(reached) => (state, step, t) = (reached, 2.0 * (next - t), next),
                None => step = (next - t) / 3.0,
            }
            if step < shortest && sign.is_none() && path.damping < LENIENT_DAMPING {
                (path.damping, step) = (LENIENT_DAMPING, 0.1);
            } else if t == 1.0 || step < shortest.max(SHORTEST_STEP[1] * t.min(1.0 - t)) {
                break;
            }
        }
        // A path that ends on a fold comes ever closer to its end, and never gets there.
        if 1.0 - t > shortest.sqrt() {
            return Ok(path.pass_fold(&state)?.filter(|root| self.keeps_forms(start, root)));
        }
        path.set_inputs(&mut state, 1.0);
        let (root, has_converged) = self.descend(state.clone(), &[], LEAST_DAMPING, 0)?;
        let is_kept = self.keeps_forms(start, &root) && self.keeps_gaps([start, &state, &root]);
        Ok((has_converged && is_kept).then_some(root))
    }

    /// Levenberg and Marquardt's method, with the `frozen` columns left alone, until it comes no
    /// closer. For the first `free_ray_iterations` iterations, rays follow their points instead of turning.
    pub(in crate::solver::numeric) fn descend(
        &self,
        mut state: State,
        frozen: &[bool],
        mut damping: f64,
        free_ray_iterations: usize,
    ) -> Result<(State, bool), Interrupted> {
        let (mut stalls, mut worst) = (0, f64::INFINITY);
        'descent: for iteration in 0..MOST_ITERATIONS {
            let (mut rows, weights) = self.linearise(&state, &self.modes(&state), &[]);
            let is_frozen = |column: u32| frozen.get(column as usize) == Some(&true);
            rows.iter_mut().for_each(|row| row.entries.retain(|entry| !is_frozen(entry.0)));
            worst = longest(rows.iter().map(|row| row.value));
            let error: f64 = rows.iter().map(|row| row.value * row.value).sum();
            if worst <= f64::EPSILON * self.size || !worst.is_finite() || stalls > 5 {
                break;
            }
            let is_polishing = worst <= self.precision();
            let (next, left) = loop {
                let step = SparseQr::new(&rows, self.columns, damping, 0.0)?.step(|_| 0.0);
                let mut next = self.advanced(&state, &step);
                if iteration < free_ray_iterations {
                    self.lay_rays(&mut next);
                }
                let left = self.error(&next, &weights);
                if left < error * if is_polishing { 0.5 } else { 1.0 } {
                    break (next, left);
                } else if is_polishing && damping > LEAST_DAMPING {
                    // Beside a double root, any damping outweighs the slope that is left.
                    damping = LEAST_DAMPING;
                    continue;
                } else if is_polishing || damping > 1e3 {
                    break 'descent;
                }
                damping = (damping * 5.0).max(1e-6);
            };
            stalls = if left > 0.98 * error { stalls + 1 } else { 0 };
            let relief = if left < 0.25 * error { 20.0 } else { 3.0 };
            (state, damping) = (next, (damping / relief).max(LEAST_DAMPING));
        }
        let has_converged = worst <= self.precision();
        if !has_converged
            && !frozen.contains(&true)
            && let Some(root) = self.root_beside_turning_point(&state)
        {
            return Ok((root, true));
        }
        Ok((state, has_converged))
    }

    fn error(&self, state: &State, weights: &[f64]) -> f64 {
        let modes = self.modes(state);
        let residuals = self.residuals(state, &modes).flatten();
        residuals.zip(weights).map(|(residual, weight)| (residual * weight).powi(2)).sum()
    }

    /// Lays each unknown ray through its points; and any other line too that runs the wrong way.
    pub(in crate::solver::numeric) fn lay_rays(&self, state: &mut State) {
        for equation in &self.equations {
            let Law::Heading { line, from, to } = self.cx.atoms[equation.id].law else { continue };
            let [place, from, to] = [line, from, to].map(|node| self.place_of(node));
            let course = self.cx.bearing(state.nodes[to] - state.nodes[from]);
            let is_ray = matches!(self.owner(place), Owner::Ray(..));
            if place < self.unknowns
                && is_known(course)
                && (is_ray || course.dot(&state.nodes[place]) < 0.0)
            {
                state.nodes[place] = course;
                if self.nodes[..self.unknowns].get(place + 1) == Some(&line.next()) {
                    state.nodes[place + 1] = state.nodes[from];
                }
            }
        }
    }
}

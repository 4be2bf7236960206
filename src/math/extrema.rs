//! The extrema of a periodic function, such as a surface's level round a closed curve.
//!
//! Evenly spaced samples show each extremum that stands alone. Two or three can share one step only
//! where the level's slope and bend are both small beside its higher differences. If the level is
//! that small too, so that they could matter, those steps are sampled again more finely.

use std::f64::consts::TAU;

use smallvec::SmallVec;

use super::bracket;

/// How many samples are taken round the curve. There are at most eight extrema.
const STEPS: usize = 48;

/// A step that may hide extrema is cut into this many, and those likewise, this many times. By then
/// what they hide is less than rounding error.
const PARTS: usize = 8;
const MOST_DEPTH: u32 = 4;

/// The angle and the level at each, in order.
pub(crate) type Extrema = SmallVec<[(f64, f64); 8]>;

type Grid = SmallVec<[(f64, f64); 64]>;

/// The extrema of a function that has period 2π.
pub(crate) fn extrema(level: impl Fn(f64) -> f64) -> Extrema {
    // Started off the axes of symmetry, where two samples would tie.
    let (start, step) = (0.3 * TAU / STEPS as f64, TAU / STEPS as f64);
    let round: [f64; STEPS] = std::array::from_fn(|i| level(start + i as f64 * step));
    let levels: [f64; STEPS + 5] = std::array::from_fn(|i| round[(i + STEPS - 2) % STEPS]);
    let noise = 1e-13 * round.iter().fold(0.0, |most, level| level.abs().max(most));
    let mut samples = Grid::new();
    Sampler { level: &level, noise, samples: &mut samples }.add(&levels, start, step, 0);
    let again = [samples[0], samples[1]].map(|(angle, level)| (angle + TAU, level));
    samples.extend(again);
    let turns = samples.windows(3).filter(|three| {
        let [before, here, after] = [0, 1, 2].map(|i| three[i].1);
        (here < before) == (here < after) && here != after
    });
    let refined = |three: &[(f64, f64)]| {
        let sign = if three[1].1 < three[2].1 { 1.0 } else { -1.0 };
        let points = [0, 1, 2].map(|i| (three[i].0, sign * three[i].1));
        let (at, least) = bracket::minimum(|angle| sign * level(angle), points);
        (at, sign * least)
    };
    turns.map(refined).collect()
}

struct Sampler<'a, F> {
    level: &'a F,
    noise: f64,
    samples: &'a mut Grid,
}

impl<F: Fn(f64) -> f64> Sampler<'_, F> {
    /// Adds the steps from `start`. The `levels` begin two steps before it, and go two past the
    /// last.
    fn add(&mut self, levels: &[f64], start: f64, step: f64, depth: u32) {
        for (i, six) in levels.windows(6).enumerate() {
            let angle = start + i as f64 * step;
            if depth < MOST_DEPTH && self.may_hide(six) {
                let step = step / PARTS as f64;
                let finer: [f64; PARTS + 5] =
                    std::array::from_fn(|i| (self.level)(angle + (i as f64 - 2.0) * step));
                self.add(&finer, angle, step, depth + 1);
            } else {
                self.samples.push((angle, six[2]));
            }
        }
    }

    /// Whether the step in the middle of six samples may hold extrema that they do not show.
    fn may_hide(&self, six: &[f64]) -> bool {
        let [a, b, c, d, e, f] = std::array::from_fn(|i| six[i]);
        let third = e - b - 3.0 * (d - c);
        let fourth = 0.5 * (a + f) - 1.5 * (b + e) + c + d;
        let rough = third.abs() + fourth.abs();
        let lower = [0.5 * (c + d), d - c, 0.5 * (b + e - c - d)];
        rough > 1e3 * self.noise && lower.iter().all(|difference| difference.abs() < 2.0 * rough)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_extrema_within_one_step_are_found() {
        // With u = 1 − cos(θ − 1), u² − 2δu has minima of −δ² where u = δ, and a maximum between.
        let delta = 1e-4;
        let found = extrema(|angle| {
            let u = 1.0 - (angle - 1.0).cos();
            u * (u - 2.0 * delta)
        });
        let wanted = [-delta * delta, 0.0, -delta * delta, 4.0 - 4.0 * delta];
        assert_eq!(found.len(), wanted.len(), "{found:?}");
        assert!(found.iter().zip(wanted).all(|(got, want)| (got.1 - want).abs() < 1e-14));
    }

    #[test]
    fn two_extrema_beside_an_inflection_are_found() {
        // With s = sin θ, s³ − 3δ²s has extrema of ±2δ³ where s = ∓δ.
        let delta: f64 = 0.01;
        let found = extrema(|angle| angle.sin().powi(3) - 3.0 * delta * delta * angle.sin());
        let small = found.iter().filter(|it| (it.1.abs() - 2.0 * delta.powi(3)).abs() < 1e-15);
        assert_eq!((found.len(), small.count()), (6, 4), "{found:?}");
    }
}

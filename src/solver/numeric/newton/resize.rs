//! The prototype at the size that suits a block's formulas.
//!
//! Where an area and a perimeter both halve, the straight way between their values leads through
//! figures that do not exist. A prototype has the same signs at any size, and from the right one
//! the way is short.

use super::block::State;
use super::setup::Setup;
use crate::solver::system::{Owner, Part};

/// Sizes are tried up to so many doublings either way, and the best is refined so many times.
const DOUBLINGS: i32 = 16;
const REFINEMENTS: i32 = 12;

/// Another size is worth following from if it leaves this share of the miss.
const GAIN: f64 = 0.5;

impl Setup<'_> {
    pub(in crate::solver::numeric) fn resized(&self, start: &State) -> Option<State> {
        let block = &self.block;
        let miss = |power: f64| block.miss(&self.scaled(start, power.exp2())) / power.exp2();
        let least = |powers: &mut dyn Iterator<Item = f64>| {
            let misses = powers.map(|power| (miss(power), power)).filter(|it| !it.0.is_nan());
            misses.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, power)| power)
        };
        let mut best = least(&mut (-DOUBLINGS..=DOUBLINGS).map(f64::from))?;
        for step in (1..=REFINEMENTS).map(|halvings| 0.5f64.powi(halvings)) {
            best = least(&mut [best, best - step, best + step].into_iter())?;
        }
        let is_sized = best.abs() < f64::from(DOUBLINGS) && miss(best) < GAIN * miss(0.0);
        is_sized.then(|| self.scaled(start, best.exp2()))
    }

    fn scaled(&self, state: &State, factor: f64) -> State {
        let (block, mut scaled) = (&self.block, state.clone());
        let centre = block.pins.first().map_or(self.centre, |pin| pin.through);
        for (place, node) in scaled.nodes.iter_mut().enumerate() {
            let is_length =
                matches!(block.owner(place), Owner::Measure(_)) && !block.is_angle(place);
            match block.part(place) {
                Part::Direction => {}
                Part::Scalar if !is_length => {}
                Part::Scalar | Part::Radius => *node *= factor,
                _ => *node = centre + (*node - centre) * factor,
            }
        }
        for (pose, &is_scalable) in scaled.poses.iter_mut().zip(&block.scalable) {
            pose.to = centre + (pose.to - centre) * factor;
            pose.scale *= if is_scalable { factor } else { 1.0 };
        }
        for (tie, held) in block.ties.iter().zip(&mut scaled.held) {
            if !block.scalable[tie.pose] && block.part(tie.node) != Part::Direction {
                *held = state.poses[tie.pose].from.lerp(held, factor);
            }
        }
        scaled
    }
}

//! Extrapolating a positive test function from its last few values along a path: how far it is safe
//! to step, and where it will reach zero.

use smallvec::SmallVec;

use crate::range::zeros::Zero;

/// A zero is extrapolated from no farther away than this, relative to the size of the values in
/// use.
pub(crate) const EXTRAPOLATION_REACH: f64 = 1e-4;

/// One step may reduce a test function's square to this share of it.
const FALL: f64 = 0.1;

/// Near a zero, the distance left is about the test function to one of these powers: 1 where two
/// roots cross, and 2 at a fold.
const POWERS: [f64; 7] = [0.25, 1.0 / 3.0, 0.5, 1.0, 2.0, 3.0, 4.0];

/// Lagrange's weights: the share that a polynomial's value at each of the `places` has in its value
/// at `at`.
pub(crate) fn weights(places: &[f64], at: f64) -> SmallVec<[f64; 4]> {
    let weight = |(own, place): (usize, &f64)| {
        let others = places.iter().enumerate().filter(|&(other, _)| other != own);
        others.map(|(_, other)| (at - other) / (place - other)).product()
    };
    places.iter().enumerate().map(weight).collect()
}

/// Values are well apart if each is this many times the next.
const SPREAD: f64 = 1.4;

/// How many points of the path a trend goes back.
const MEMORY: usize = 5;

/// Values of the parameter, each with the test function's value there, the latest first.
pub(crate) struct Trend(SmallVec<[(f64, f64); MEMORY]>);

impl Trend {
    pub(crate) fn new(latest_first: impl Iterator<Item = (f64, f64)>) -> Self {
        Self(latest_first.take(MEMORY).take_while(|it| it.1 > 0.0).collect())
    }

    /// As [`new`](Self::new), from values that are well apart if there are enough of those.
    /// Extrapolating from values that are close together multiplies their errors.
    pub(crate) fn spread(latest_first: impl Iterator<Item = (f64, f64)> + Clone) -> Self {
        let (mut least, mut last) = (0.0, 0.0);
        let falling =
            latest_first.clone().take_while(|it| it.1 > std::mem::replace(&mut last, it.1));
        let spread = Self::new(falling.filter(|&(_, value)| {
            let is_apart = value > least;
            least = if is_apart { SPREAD * value } else { least };
            is_apart
        }));
        if spread.0.len() == MEMORY { spread } else { Self::new(latest_first) }
    }

    /// Whether it has fallen throughout.
    pub(crate) fn is_falling(&self) -> bool {
        self.0.len() == MEMORY && self.0.is_sorted_by(|a, b| a.1 < b.1)
    }

    /// The first two derivatives of its square in the direction of travel, relative to that square.
    /// The square is smooth where two roots meet, and the function itself is not.
    fn slopes(&self) -> [f64; 2] {
        let (here, value) = self.0[0];
        let mut back = self.0[1..].iter().map(|&(at, other)| {
            let way = (here - at).abs();
            (way, (1.0 - (other / value).powi(2)) / way)
        });
        match (back.next(), back.next()) {
            (Some((near, slope)), Some((far, earlier))) => {
                let bend = (slope - earlier) / (far - near);
                [slope + bend * near, 2.0 * bend]
            }
            (near, _) => [near.map_or(0.0, |near| near.1), 0.0],
        }
    }

    /// How far ahead its square would be zero if it fell as in the last step. A zero is at least
    /// about this far, unless the fall quickens.
    pub(crate) fn reach(&self) -> f64 {
        match *self.0 {
            [(here, value), (at, other), ..] if other > value => {
                (here - at).abs() / ((other / value).powi(2) - 1.0)
            }
            _ => f64::INFINITY,
        }
    }

    /// The longest step that keeps it well clear of zero.
    pub(crate) fn safe_step(&self) -> f64 {
        let [slope, bend] = self.slopes();
        let step =
            2.0 * (1.0 - FALL) / ((slope * slope - 2.0 * bend * (1.0 - FALL)).sqrt() - slope);
        // A fall that quickens may be a cusp, which reaches zero sooner than a parabola would.
        let step = if slope < 0.0 && bend < -0.02 * slope * slope { 0.4 * step } else { step };
        if step > 0.0 { step.min(3.5 * self.reach()) } else { 3.5 * self.reach() }
    }

    /// Whether this value, a step ahead, is much as predicted. If not, the step may hide a dip.
    pub(crate) fn predicts(&self, step: f64, value: f64) -> bool {
        let ([slope, bend], share) = (self.slopes(), (value / self.0[0].1).powi(2));
        let miss = 1.0 + step * (slope + 0.5 * bend * step) - share;
        miss.is_nan() || miss.abs() <= 0.5 * share.min(1.0) + 0.1 * (share - 1.0).max(0.0)
    }

    /// Whether it falls no faster than some power of the parameter, as a function does that reaches
    /// zero only at infinity.
    pub(crate) fn is_tail(&self) -> bool {
        const STEEPEST: f64 = 24.0;
        matches!(*self.0, [(here, value), (at, other), ..]
            if here / at > 1.0 && (other / value).ln() < STEEPEST * (here / at).ln())
    }

    /// The zero that it is heading for, if its latest value has this `error`.
    pub(crate) fn zero(&self, error: f64) -> Option<Zero> {
        let (here, value) = self.0[0];
        self.is_falling().then_some(())?;
        let by = |power: f64| {
            let [fine, rough] = [&self.0[..MEMORY - 1], &self.0[1..]].map(|points| {
                let sizes: SmallVec<[f64; MEMORY]> =
                    points.iter().map(|&(_, other)| (other / value).powf(power)).collect();
                let weights = weights(&sizes, 0.0).into_iter();
                weights.zip(points).map(|(weight, (at, _))| weight * (at - here)).sum::<f64>()
            });
            let error = (fine - rough).abs() + (fine * power * error / value).abs();
            let is_ahead = fine * (here - self.0[1].0) > 0.0;
            (is_ahead && error < 0.1 * fine.abs()).then_some(Zero { at: here + fine, error })
        };
        POWERS.into_iter().filter_map(by).reduce(Zero::sharper)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Steps from zero towards one, as far as the trend lets it.
    fn approach(f: impl Fn(f64) -> f64, until: f64) -> Trend {
        let (mut trend, mut step) = (Trend([(0.0, f(0.0))].into_iter().collect()), 1e-3f64);
        while trend.0[0].1 > until && trend.0[0].0 < 2.0 {
            step = step.min(trend.safe_step());
            let at = trend.0[0].0 + step;
            let is_taken = trend.predicts(step, f(at));
            if is_taken {
                trend.0.insert(0, (at, f(at)));
                trend.0.truncate(MEMORY);
            }
            step *= if is_taken { 3.0 } else { 0.4 };
        }
        trend
    }

    #[test]
    fn no_step_passes_a_zero_of_any_order() {
        for order in [1.0 / 3.0, 0.5, 1.0, 2.0] {
            let trend =
                approach(|t| ((1.0 - t) * (2.0 + t)).abs().powf(order), 1e-4f64.powf(order));
            let zero = trend.zero(0.0).unwrap();
            assert!(trend.0[0].0 < 1.0 && (zero.at - 1.0).abs() < 1e-11, "{order}: {zero:?}");
        }
    }

    #[test]
    fn the_near_end_of_a_narrow_interval_is_found() {
        let trend = approach(|t| ((t - 1.0).powi(2) - 1e-12).abs().sqrt(), 1e-8);
        assert!((trend.zero(0.0).unwrap().at - (1.0 - 1e-6)).abs() < 1e-13);
    }
}

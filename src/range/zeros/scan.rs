//! Every zero of a few functions over an interval: in closed form if they are quadratic, and
//! otherwise panel by panel.

use std::array::from_fn;

use smallvec::SmallVec;

use super::fit::{PanelZeros, zeros_on};
use super::interval::{ClosedInterval, ValueScale, Zero};
use super::panel::Panel;
use crate::math::chebyshev::TERMS;

/// One scan gives up after this many panels. A kink costs about eighty.
const MOST_PANELS: usize = 4000;

/// The value of each function at one value of the parameter.
pub(crate) type FunctionValues = SmallVec<[f64; 4]>;

/// Functions of the parameter that are evaluated together. Each is continuous and piecewise
/// analytic; their number may change, but not while one of those that come or go is zero.
pub(crate) struct Functions<'a> {
    /// Evaluates them at a value; with other rounding errors if the flag is set.
    pub(crate) values: &'a dyn Fn(f64, bool) -> FunctionValues,
    /// Rising values between which the functions' inputs are known to be smooth.
    pub(crate) seams: &'a [f64],
    /// They are algebraic functions of the parameter without kinks, so that one which looks like
    /// a quadratic to the last bits is one.
    pub(crate) algebraic: bool,
}

#[derive(Debug, Default)]
pub(crate) struct ZeroSet {
    /// In rising order, and distinct.
    pub(crate) found: Vec<Zero>,
    /// Where there may be others.
    pub(crate) unsure: Option<ClosedInterval>,
}

/// The zeros of the functions in a finite interval, at whose ends they may be singular. A function
/// that is zero throughout has none.
pub(crate) fn scan(functions: &Functions, interval: ClosedInterval, scale: ValueScale) -> ZeroSet {
    let closed_form = functions.algebraic.then(|| quadratics(functions, interval, scale)).flatten();
    let mut zeros = match closed_form {
        Some(found) => ZeroSet { found, unsure: None },
        None => subdivide(functions, interval, scale),
    };
    zeros.found.sort_by(|a, b| a.at.total_cmp(&b.at));
    zeros.found.dedup_by(|next, kept| {
        let same = kept.merges(*next, scale);
        if same {
            *kept = kept.sharper(*next);
        }
        same
    });
    zeros
}

fn subdivide(functions: &Functions, interval: ClosedInterval, scale: ValueScale) -> ZeroSet {
    let mut zeros = ZeroSet::default();
    let mut panels = Panel::covering(interval, [true; 2], functions.seams, scale);
    let mut budget = MOST_PANELS + 4 * panels.len();
    while let Some(panel) = panels.pop() {
        if budget == 0 {
            zeros.unsure = Some(zeros.unsure.unwrap_or(panel.interval).hull(panel.interval));
            continue;
        }
        budget -= 1;
        match all_zeros_on(functions, panel, scale) {
            PanelZeros::Found(found) => zeros.found.extend(found),
            PanelZeros::Split(parts) => panels.extend(parts),
        }
    }
    zeros
}

fn all_zeros_on(functions: &Functions, panel: Panel, scale: ValueScale) -> PanelZeros {
    let nodes = panel.nodes();
    let rows: [FunctionValues; TERMS] = nodes.map(|at| (functions.values)(at, false));
    let count = rows[0].len();
    if rows.iter().any(|row| row.len() != count || row.iter().any(|value| !value.is_finite())) {
        return zeros_where_count_changes(&rows, panel, scale);
    }
    let mut disturbed: Option<[FunctionValues; TERMS]> = None;
    let mut zeros = SmallVec::new();
    for track in 0..count {
        let values = from_fn(|i| rows[i][track]);
        let again = || {
            let rows =
                disturbed.get_or_insert_with(|| nodes.map(|at| (functions.values)(at, true)));
            from_fn(|i| if rows[i].len() == count { rows[i][track] } else { values[i] })
        };
        match zeros_on(panel, &values, again, scale) {
            PanelZeros::Found(found) => zeros.extend(found),
            split @ PanelZeros::Split(_) => return split,
        }
    }
    PanelZeros::Found(zeros)
}

/// For a panel on which the number of functions changes. Closes in on that value, until all are
/// plainly away from zero.
fn zeros_where_count_changes(
    rows: &[FunctionValues; TERMS],
    panel: Panel,
    scale: ValueScale,
) -> PanelZeros {
    let sizes = rows.iter().flatten().map(|value| value.abs()).filter(|size| size.is_finite());
    let (least, most) = sizes.fold((f64::INFINITY, 0.0f64), |(a, b), v| (a.min(v), b.max(v)));
    let sign_counts = |row: &FunctionValues| row.iter().filter(|value| **value < 0.0).count();
    let steady = rows.windows(2).all(|pair| {
        pair[0].len() != pair[1].len() || sign_counts(&pair[0]) == sign_counts(&pair[1])
    });
    if least.is_infinite() || steady && least > most * 0.5f64.powi(panel.depth as i32 - 4) {
        PanelZeros::Found(SmallVec::new())
    } else if panel.is_least(scale) {
        let zero = Zero { at: panel.at(0.0), error: panel.interval.width() };
        PanelZeros::Found([zero].into_iter().collect())
    } else {
        PanelZeros::Split(panel.halves())
    }
}

/// The zeros in closed form, if every function is at most quadratic and its zeros are well apart.
fn quadratics(
    functions: &Functions,
    interval: ClosedInterval,
    scale: ValueScale,
) -> Option<Vec<Zero>> {
    const PLACES: [f64; 5] = [-0.9, 0.0, 0.9, -0.414_213_562, 0.618_033_989];
    let core = scale.core(interval);
    let value_at = |x: f64| core.along(0.5 + 0.5 * x);
    let rows = PLACES.map(|x| (functions.values)(value_at(x), false));
    let disturbed = [0, 2].map(|i| (functions.values)(value_at(PLACES[i]), true));
    if rows.iter().chain(&disturbed).any(|row| row.len() != rows[0].len()) {
        return None;
    }
    let mut zeros = Vec::new();
    for track in 0..rows[0].len() {
        let y: [f64; 5] = from_fn(|i| rows[i][track]);
        let noise = (y[0] - disturbed[0][track]).abs() + (y[2] - disturbed[1][track]).abs();
        let error = 4.0 * noise + 8.0 * f64::EPSILON * y.iter().map(|y| y.abs()).sum::<f64>();
        let (c, b, a) = (y[1], (y[2] - y[0]) / 1.8, (y[2] + y[0] - 2.0 * y[1]) / 1.62);
        let fits = |i: usize| ((a * PLACES[i] + b) * PLACES[i] + c - y[i]).abs() <= error;
        if !(fits(3) && fits(4)) {
            return None;
        }
        for (x, blur) in quadratic_zeros([a, b, c], error)? {
            let zero = Zero { at: value_at(x), error: 0.5 * core.width() * blur };
            if interval.widened(zero.error).contains(zero.at) {
                (zero.error <= 16.0 * scale.precision(zero.at)).then(|| zeros.push(zero))?;
            }
        }
    }
    Some(zeros)
}

/// The zeros of `a x² + b x + c`, each with its error, unless they nearly meet.
fn quadratic_zeros([a, b, c]: [f64; 3], error: f64) -> Option<SmallVec<[(f64, f64); 2]>> {
    let mut zeros = SmallVec::new();
    if a.abs() <= 2.0 * error {
        if b.abs() > 2.0 * error {
            zeros.push((-c / b, error * (1.0 + (c / b).abs()) / b.abs()));
        }
        return Some(zeros);
    }
    let (turn, discriminant) = (-0.5 * b / a, b * b - 4.0 * a * c);
    if discriminant.abs() <= 4e6 * a.abs() * error * (1.0 + turn * turn) {
        return None;
    }
    if discriminant > 0.0 {
        // This form subtracts no two numbers of one sign.
        let slope = discriminant.sqrt();
        let q = -0.5 * (b + slope.copysign(b));
        zeros.extend([q / a, c / q].map(|x| (x, error * (1.0 + x * x) / slope)));
    }
    Some(zeros)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::range::zeros::jitter;

    fn check(f: fn(f64) -> f64, lo: f64, hi: f64, wanted: &[f64]) {
        check_sum(f, 0.0, lo, hi, wanted);
    }

    /// For a function that is the difference of two numbers of this `size`.
    fn check_sum(f: fn(f64) -> f64, size: f64, lo: f64, hi: f64, wanted: &[f64]) {
        let values = |at: f64, disturb: bool| {
            let nudge = if disturb { 2.0 * f64::EPSILON * jitter(at, 0) } else { 0.0 };
            FunctionValues::from_slice(&[f(at * (1.0 + nudge)) + nudge * size])
        };
        for algebraic in [false, true] {
            let functions = Functions { values: &values, seams: &[], algebraic };
            let zeros = scan(
                &functions,
                ClosedInterval { lo, hi },
                ValueScale { unit: 1.0, typical: 10.0, horizon: 1e8 },
            );
            assert!(zeros.unsure.is_none() && zeros.found.len() == wanted.len(), "{zeros:?}");
            for (zero, want) in zeros.found.iter().zip(wanted) {
                assert!((zero.at - want).abs() < 1e-10 * want.abs().max(1.0), "{zeros:?}");
            }
        }
    }

    #[test]
    fn low_degrees() {
        check(|t| 3.0 * t - 1.0, -1e8, 1e8, &[1.0 / 3.0]);
        check(|t| (t - 2.0) * (t - 5e4), -1e8, 1e8, &[2.0, 5e4]);
        check(|t| t * t + 1.0, -1e8, 1e8, &[]);
    }

    #[test]
    fn zeros_a_billionth_of_the_interval_apart() {
        check(|t| (t - 3.0).powi(2) - 1e-12, -1e3, 1e3, &[3.0 - 1e-6, 3.0 + 1e-6]);
    }

    #[test]
    fn double_and_triple_zeros() {
        check(|t| (t - 7.0).powi(2), -1e8, 1e8, &[7.0]);
        check_sum(|t| t.sin() - 1.0, 1.0, 0.0, 10.0, &[0.5 * PI, 2.5 * PI]);
        check(|t| (t - 1.5).powi(3), -100.0, 100.0, &[1.5]);
    }

    #[test]
    fn a_zero_beside_a_square_root_end() {
        check(|t| (1.0 - t).sqrt() - 1e-3, 0.0, 1.0, &[1.0 - 1e-6]);
    }

    #[test]
    fn a_kink_and_a_pole() {
        check(|t| (t - 0.3).abs(), -1.0, 1.0, &[0.3]);
        check(|t| 1.0 / (t - 0.3), -1.0, 1.0, &[0.3]);
    }

    #[test]
    fn rounding_error_has_no_zeros() {
        check(|t| (t + 0.1) * (t - 0.1) - t * t + 0.01, -1e3, 1e3, &[]);
    }
}

//! Every zero of a few functions, over a window.

use std::array::from_fn;

use smallvec::SmallVec;

use super::{Panel, Reading, Ruler, Window, Zero, read};
use crate::math::chebyshev::TERMS;

/// One scan gives up after this many panels. A kink costs about eighty.
const MOST_PANELS: usize = 4000;

pub(crate) type Values = SmallVec<[f64; 4]>;

/// Functions of the parameter that are evaluated together. Each is continuous and piecewise
/// analytic; their number may change, but not while one of those that come or go is zero.
pub(crate) struct Signal<'a> {
    /// The values at a parameter value; with other rounding errors if the flag is set.
    pub(crate) values: &'a dyn Fn(f64, bool) -> Values,
    /// Rising values between which their inputs are known to be smooth.
    pub(crate) seams: &'a [f64],
    /// They are algebraic functions of the parameter without kinks, so that one which looks like
    /// a quadratic to the last bits is one.
    pub(crate) algebraic: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Zeros {
    /// In rising order, and distinct.
    pub(crate) found: Vec<Zero>,
    /// Where there may be others.
    pub(crate) unsure: Option<Window>,
}

/// The zeros of the signal's functions in a finite window, at whose ends they may be singular. A
/// function that is zero throughout has none.
pub(crate) fn scan(signal: &Signal, window: Window, ruler: Ruler) -> Zeros {
    let closed_form = signal.algebraic.then(|| quadratics(signal, window, ruler)).flatten();
    let mut zeros = match closed_form {
        Some(found) => Zeros { found, unsure: None },
        None => subdivide(signal, window, ruler),
    };
    zeros.found.sort_by(|a, b| a.at.total_cmp(&b.at));
    zeros.found.dedup_by(|next, kept| {
        let same = kept.merges(*next, ruler);
        if same {
            *kept = kept.sharper(*next);
        }
        same
    });
    zeros
}

fn subdivide(signal: &Signal, window: Window, ruler: Ruler) -> Zeros {
    let mut zeros = Zeros::default();
    let mut panels = Panel::cover(window, [true; 2], signal.seams, ruler);
    let mut budget = MOST_PANELS + 4 * panels.len();
    while let Some(panel) = panels.pop() {
        if budget == 0 {
            zeros.unsure = Some(zeros.unsure.unwrap_or(panel.window).hull(panel.window));
            continue;
        }
        budget -= 1;
        match read_all(signal, panel, ruler) {
            Reading::Zeros(found) => zeros.found.extend(found),
            Reading::Split(parts) => panels.extend(parts),
        }
    }
    zeros
}

fn read_all(signal: &Signal, panel: Panel, ruler: Ruler) -> Reading {
    let nodes = panel.nodes();
    let rows: [Values; TERMS] = nodes.map(|at| (signal.values)(at, false));
    let count = rows[0].len();
    if rows.iter().any(|row| row.len() != count || row.iter().any(|value| !value.is_finite())) {
        return read_ragged(&rows, panel, ruler);
    }
    let mut disturbed: Option<[Values; TERMS]> = None;
    let mut zeros = SmallVec::new();
    for track in 0..count {
        let values = from_fn(|i| rows[i][track]);
        let again = || {
            let rows = disturbed.get_or_insert_with(|| nodes.map(|at| (signal.values)(at, true)));
            from_fn(|i| if rows[i].len() == count { rows[i][track] } else { values[i] })
        };
        match read(panel, &values, again, ruler) {
            Reading::Zeros(found) => zeros.extend(found),
            split @ Reading::Split(_) => return split,
        }
    }
    Reading::Zeros(zeros)
}

/// Closes in on the value where functions come or go, until all are plainly away from zero.
fn read_ragged(rows: &[Values; TERMS], panel: Panel, ruler: Ruler) -> Reading {
    let sizes = rows.iter().flatten().map(|value| value.abs()).filter(|size| size.is_finite());
    let (least, most) = sizes.fold((f64::INFINITY, 0.0f64), |(a, b), v| (a.min(v), b.max(v)));
    let sign_counts = |row: &Values| row.iter().filter(|value| **value < 0.0).count();
    let steady = rows.windows(2).all(|pair| {
        pair[0].len() != pair[1].len() || sign_counts(&pair[0]) == sign_counts(&pair[1])
    });
    if least.is_infinite() || steady && least > most * 0.5f64.powi(panel.depth as i32 - 4) {
        Reading::Zeros(SmallVec::new())
    } else if panel.is_least(ruler) {
        let zero = Zero { at: panel.at(0.0), error: panel.window.width() };
        Reading::Zeros([zero].into_iter().collect())
    } else {
        Reading::Split(panel.halves())
    }
}

/// The zeros in closed form, if every function is at most quadratic and its zeros are well apart.
fn quadratics(signal: &Signal, window: Window, ruler: Ruler) -> Option<Vec<Zero>> {
    const PLACES: [f64; 5] = [-0.9, 0.0, 0.9, -0.414_213_562, 0.618_033_989];
    let core = ruler.core(window);
    let value_at = |x: f64| core.along(0.5 + 0.5 * x);
    let rows = PLACES.map(|x| (signal.values)(value_at(x), false));
    let disturbed = [0, 2].map(|i| (signal.values)(value_at(PLACES[i]), true));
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
            if window.widened(zero.error).contains(zero.at) {
                (zero.error <= 16.0 * ruler.sharp(zero.at)).then(|| zeros.push(zero))?;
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

    use super::super::jitter;
    use super::*;

    fn check(f: fn(f64) -> f64, lo: f64, hi: f64, wanted: &[f64]) {
        check_sum(f, 0.0, lo, hi, wanted);
    }

    /// For a function that is the difference of two numbers of this `size`.
    fn check_sum(f: fn(f64) -> f64, size: f64, lo: f64, hi: f64, wanted: &[f64]) {
        let values = |at: f64, disturb: bool| {
            let nudge = if disturb { 2.0 * f64::EPSILON * jitter(at, 0) } else { 0.0 };
            Values::from_slice(&[f(at * (1.0 + nudge)) + nudge * size])
        };
        for algebraic in [false, true] {
            let signal = Signal { values: &values, seams: &[], algebraic };
            let zeros =
                scan(&signal, Window { lo, hi }, Ruler { unit: 1.0, scale: 10.0, reach: 1e8 });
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
    fn zeros_a_billionth_of_the_window_apart() {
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

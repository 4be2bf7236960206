//! A root, or a least value, of a function of one variable within a bracket.

/// The root between two points `(x, f(x))` at which `f` has opposite signs, to the last bit or two.
pub(crate) fn root(mut f: impl FnMut(f64) -> f64, mut a: (f64, f64), mut b: (f64, f64)) -> f64 {
    // The Anderson–Björck method, with a bisection now and then to bound the slow cases.
    let scale = (a.0 - b.0).abs() / 16.0;
    for step in 1..200 {
        let (width, least) = (a.0 - b.0, f64::EPSILON * b.0.abs().max(scale));
        let share = b.1 / (b.1 - a.1);
        if b.1 == 0.0 || width.abs() <= 2.0 * least {
            return b.0 + width * if (0.0..=1.0).contains(&share) { share } else { 0.0 };
        }
        // A tiny step may only mean that the far end is steep, so it is made long enough to cross.
        let inside = (0.0..=1.0).contains(&share) && (step < 10 || step % 2 != 0);
        let t = b.0
            + if inside { (share * width.abs()).max(least).copysign(width) } else { width / 2.0 };
        let value = f(t);
        if (value < 0.0) != (b.1 < 0.0) {
            a = b;
        } else if inside {
            let scale = 1.0 - value / b.1;
            a.1 *= if scale > 0.0 { scale } else { 0.5 };
        }
        b = (t, value);
    }
    b.0
}

/// Narrows two values, of which `is_past` holds of the second only, until they are no farther apart
/// than `width` of the first. It is for a change that has no smooth function to give to [`root`].
pub(crate) fn bisect<E>(
    mut ends: [f64; 2],
    width: impl Fn(f64) -> f64,
    mut is_past: impl FnMut(f64) -> Result<bool, E>,
) -> Result<[f64; 2], E> {
    while (ends[1] - ends[0]).abs() > width(ends[0]) {
        let middle = 0.5 * (ends[0] + ends[1]);
        ends[usize::from(is_past(middle)?)] = middle;
    }
    Ok(ends)
}

/// The lowest point of `f` between the outer two of three points `(x, f(x))` in rising order, of
/// which the middle one is lowest. Its place is right to the square root of the rounding error,
/// and so its value to the rounding error.
pub(crate) fn minimum(mut f: impl FnMut(f64) -> f64, points: [(f64, f64); 3]) -> (f64, f64) {
    let [mut a, mut b, mut c] = points;
    let enough = 1e-8 * (c.0 - a.0);
    for step in 0..60 {
        let (left, right) = (b.0 - a.0, c.0 - b.0);
        let (rise_left, rise_right) = (a.1 - b.1, c.1 - b.1);
        let parabola = 0.5 * (right * right * rise_left - left * left * rise_right)
            / (right * rise_left + left * rise_right);
        if left + right <= enough || !parabola.is_finite() {
            break;
        }
        // A parabola through one far point creeps, so now and then that side is cut down.
        let longer = if right > left { right } else { -left };
        let x = b.0
            + if step % 3 == 2 || parabola.abs() < 0.25 * enough {
                0.02 * longer
            } else {
                parabola
            };
        let new = (x, f(x));
        match (new.1 < b.1, x < b.0) {
            (true, true) => (c, b) = (b, new),
            (true, false) => (a, b) = (b, new),
            (false, true) => a = new,
            (false, false) => c = new,
        }
    }
    b
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_simple_and_flat_roots() {
        let solve = |f: fn(f64) -> f64| root(f, (0.0, f(0.0)), (3.0, f(3.0)));
        assert!((solve(|x| x * x - 2.0) - 2f64.sqrt()).abs() < 1e-15);
        assert!((solve(|x| (x - 1.0).powi(5)) - 1.0).abs() < 1e-13);
    }

    #[test]
    fn finds_the_least_value_to_rounding() {
        let f = |x: f64| 3.0 * x.cos() + 4.0 * x.sin();
        let (_, least) = minimum(f, [3.0, 4.0, 4.3].map(|x| (x, f(x))));
        assert!((least + 5.0).abs() < 1e-14);
    }
}

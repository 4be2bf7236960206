//! A root, or a least value, of a function of one variable within a bracket.

/// The root between two points `(x, f(x))` at which `f` has opposite signs, to the last bit or two.
pub(crate) fn root(mut f: impl FnMut(f64) -> f64, left: (f64, f64), right: (f64, f64)) -> f64 {
    let ((mut a, mut fa), (mut b, mut fb)) = (left, right);
    let enough = 0.5 * f64::EPSILON * a.abs().max(b.abs());
    for step in 0..200 {
        if fb == 0.0 || (b - a).abs() <= enough {
            break;
        }
        // False position converges faster than linearly with the Illinois halving below; every
        // sixth step bisects, so that a flat root cannot stall it.
        let secant = b - fb * (b - a) / (fb - fa);
        if secant == b {
            break;
        }
        let within = secant > a.min(b) && secant < a.max(b);
        let x = if within && step % 6 != 5 { secant } else { 0.5 * (a + b) };
        let fx = f(x);
        if (fx < 0.0) == (fb < 0.0) {
            fa *= 0.5;
        } else {
            (a, fa) = (b, fb);
        }
        (b, fb) = (x, fx);
    }
    b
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

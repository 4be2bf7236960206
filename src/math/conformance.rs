//! One suite for every scalar: each operation has the value that it has on floats, and the
//! derivatives that differences show.

use super::dual::Dual;
use super::jet::Jet;
use super::{BinaryOp, Scalar, UnaryOp};

const UNARY: [UnaryOp; 12] = {
    use UnaryOp::*;
    [Neg, Sqrt, Abs, Sin, Cos, Tan, Asin, Acos, Atan, Floor, Ceil, Round]
};

const BINARY: [BinaryOp; 9] = {
    use BinaryOp::*;
    [Add, Sub, Mul, Div, Mod, Pow, Min, Max, Atan2]
};

/// Function number `index` of a variable: each operation, on operands that are not linear in it.
fn function<S: Scalar>(index: usize, x: S) -> S {
    let (left, right) = (x * x - S::constant(0.25), S::constant(1.1) - x / (x + S::constant(3.0)));
    match UNARY.get(index) {
        Some(&op) => left.unary(op),
        None => left.binary(BINARY[index - UNARY.len()], right),
    }
}

/// `variable` makes the independent variable, and `derivatives` reads the first and the second
/// derivative of a result, or as many of them as the scalar carries.
pub(crate) fn check<S: Scalar>(variable: impl Fn(f64) -> S, derivatives: impl Fn(S) -> Vec<f64>) {
    const STEP: f64 = 1e-4;
    for index in 0..UNARY.len() + BINARY.len() {
        for x in [-0.8, 0.3, 0.7, 1.05, 1.9] {
            let [before, here, after] = [x - STEP, x, x + STEP].map(|x| function(index, x));
            let got = function(index, variable(x));
            assert!(got.value() == here || got.value().is_nan() && here.is_nan(), "{index} at {x}");
            let wanted =
                [(after - before) / (2.0 * STEP), (after - 2.0 * here + before) / STEP / STEP];
            for (got, want) in derivatives(got).into_iter().zip(wanted).filter(|_| !here.is_nan()) {
                assert!(
                    (got - want).abs() < 1e-4 * (1.0 + want.abs()),
                    "{index} at {x}: {got}, {want}"
                );
            }
        }
    }
    // What does not move has no slope, even where the function is infinitely steep.
    let (zero, one) = (variable(2.0) * S::zero(), variable(2.0) * S::zero() + S::one());
    for still in
        [zero.sqrt(), one.unary(UnaryOp::Asin), zero.binary(BinaryOp::Pow, S::constant(0.5))]
    {
        assert!(derivatives(still).iter().all(|&derivative| derivative == 0.0), "{still:?}");
    }
    let mut x = variable(3.0);
    x += one;
    x *= x;
    x -= one;
    x /= S::constant(2.0);
    x %= S::constant(4.0);
    assert_eq!((-x).value(), -3.5);
}

#[test]
fn floats_conform() {
    check(|x| x, |_| Vec::new());
}

#[test]
fn duals_conform() {
    check(|value| Dual { value, slope: 1.0 }, |dual| vec![dual.slope]);
}

#[test]
fn jets_conform() {
    check(|x| Jet([x, 1.0]), |jet| vec![jet.0[1]]);
    check(|x| Jet([x, 1.0, 0.0, 0.0]), |jet| vec![jet.0[1], 2.0 * jet.0[2]]);
}

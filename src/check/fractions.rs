//! `3/4in`, which is a fraction of an inch where a `Length` is required, and elsewhere 3 divided by
//! 4 inches.

use crate::ir::{Dimension, Type};
use crate::math::BinaryOp;
use crate::syntax::ast::{Ast, ExprId, ExprKind, Literal, Operator, Unit};

/// The length in mm, if an expression is written as a fraction of an inch, perhaps with a sign.
pub(super) fn inch_fraction(ast: &Ast, expr: ExprId) -> Option<f64> {
    let ExprKind::Binary(Operator::Arithmetic(BinaryOp::Div), above, below) = ast.exprs[expr].kind
    else {
        return None;
    };
    let (sign, above) = match ast.exprs[above].kind {
        ExprKind::Negate(of) => (-1.0, of),
        ExprKind::Group(of) => (1.0, of),
        _ => (1.0, above),
    };
    match [above, below].map(|it| &ast.exprs[it].kind) {
        [
            ExprKind::Literal(Literal { number: above, unit: Unit::Whole }),
            ExprKind::Literal(Literal { number: below, unit: Unit::Inch }),
        ] if below.fract() == 0.0 && *below > 0.0 => {
            Some(Literal { number: sign * above / below, unit: Unit::Inch }.value())
        }
        _ => None,
    }
}

/// What to write, if `text` has the wrong type because a number was divided by a unit.
pub(super) fn fraction_hint(text: &str, found: Type, wanted: Type) -> Option<String> {
    let (have, want) = (found.dimension()?, wanted.dimension()?);
    // Each unit that stands below the line, not above it, takes two from its power.
    let short = want.times(have, -1)?;
    let is_inverted = short != Dimension::NONE
        && [short.length, short.angle].iter().all(|power| *power >= 0 && power % 2 == 0);
    match written_fraction(text).filter(|_| is_inverted) {
        Some((above, below, unit)) => Some(format!(
            "`{above}/{below}{unit}` divides by {below}{unit} here: write `({above}/{below} * 1{unit})`"
        )),
        None if is_inverted && have.length.min(have.angle) < 0 => Some(
            "something is divided by a unit, as `3/4in` is in a `let` or `param` without a type; \
             declare it as in `let size: Length = 3/4in`"
                .to_owned(),
        ),
        None => None,
    }
}

/// The two numbers and the unit of the first `3/4in` in some text.
fn written_fraction(text: &str) -> Option<(&str, &str, &str)> {
    let in_number = |next: char| next.is_ascii_digit() || next == '.';
    text.match_indices('/').find_map(|(at, _)| {
        let (before, after) = (text[..at].trim_end(), text[at + 1..].trim_start());
        let (head, tail) =
            (before.trim_end_matches(in_number), after.trim_start_matches(in_number));
        let (above, below) = (&before[head.len()..], &after[..after.len() - tail.len()]);
        let unit = tail.trim_start().split(|it: char| !it.is_alphabetic() && it != '°').next()?;
        let is_whole = !head.ends_with(|it: char| it.is_alphabetic() || it == '_');
        (is_whole && ![above, below, unit].contains(&"")).then_some((above, below, unit))
    })
}

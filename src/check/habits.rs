//! What to write in place of a name or a form from another modelling tool.

use super::typed::Typed;
use super::{Checker, Context};
use crate::ir::{ItemRef, Type};
use crate::math::Comparison;
use crate::syntax::Span;
use crate::syntax::ast::{self, ExprKind, Name, Operator};

/// For a function, class or type that `fam` has under another form.
pub(super) fn foreign_name(word: &str) -> Option<&'static str> {
    Some(match word.to_lowercase().as_str() {
        "horizontal" => "write `parallel(l, x_axis)`, or `a.y = b.y`",
        "vertical" => "write `parallel(l, y_axis)`, or `a.x = b.x`",
        "equal" => "write an equation, as in `distance(a, b) = distance(c, d)`",
        "fix" | "fixed" | "lock" => "declare the element with `at (…)`",
        "length" | "len" | "norm" | "dist" => "write `distance(a, b)`",
        "diameter" => "write `2 * radius(c)`",
        "assert" => "a constraint is a statement by itself, as in `depth > 0mm`",
        "pow" => "write `a ^ b`",
        "mod" => "write `a % b`",
        "radians" | "degrees" => "an Angle carries its unit, as in 30deg",
        "cube" | "box" => "`Block` of `std` is a box, and `Pad` one on a face",
        "hole" => "`std` has `BlindHole` and `ThroughHole`",
        "intersection" | "intersect" => "write `a & b`",
        "difference" | "cut" | "subtract" => "write `a - b`, or `subtractive(b, a)`",
        "translate" => "write `move(a, (x, y, z))`",
        "linear_extrude" | "prism" => "write `extrude(outline, xy, from, to)`",
        "rotate_extrude" | "lathe" => "write `revolve(outline, xy)`",
        "square" | "rect" => "write `rectangle(length, width)`",
        "polyline" => "write `path(a, b, …)`, or `trail(a, b, …)` to leave it open",
        "fillet" => "in a `path`, write `round(corner, radius)`",
        "vector" | "vec3" => "write `Point3`",
        "vec2" => "write `Point2`",
        "float" | "real" | "double" | "f64" => "write `Length`, `Angle` or `Number`",
        "int" | "integer" => "write `Count`",
        "boolean" => "write `Bool`",
        _ => return None,
    })
}

impl Checker<'_> {
    /// The two sides of `name = value`.
    pub(super) fn assignment(&self, expr: ast::ExprId) -> Option<(Name, ast::ExprId)> {
        let ExprKind::Binary(Operator::Compare(Comparison::Equal), left, value) =
            self.ast.exprs[expr].kind
        else {
            return None;
        };
        let ast::Expr { kind: ExprKind::Name(symbol), span, .. } = self.ast.exprs[left] else {
            return None;
        };
        Some((Name { symbol, span }, value))
    }

    /// Checks a statement. Where it is `name = value` with an unknown name, a declaration is meant.
    pub(super) fn equation_or_assignment(&mut self, claim: ast::ExprId, context: Context) -> Typed {
        let reported = self.diagnostics.len();
        let found = self.expr(claim, context);
        if let Some((name, _)) = self.assignment(claim).filter(|_| found.is_unknown()) {
            let (place, word) = (self.place(name.span), self.ast.word(name.symbol));
            let or_param = match context.owner {
                None => format!(" or `param {word} = …`"),
                Some(_) => String::new(),
            };
            let fault = self.diagnostics.get_mut(reported);
            if let Some(fault) =
                fault.filter(|it| it.place() == Some(&place) && it.hints.is_empty())
            {
                fault.hints.push(format!(
                    "`=` constrains; to declare it, write `let {word} = …`{or_param}"
                ));
            }
        }
        found
    }

    /// Reports an argument `name = value` that can only mean `name: value`, and reads it so.
    pub(super) fn keyword_argument(
        &mut self,
        item: ItemRef,
        position: usize,
        argument: ast::ExprId,
    ) -> Option<(Name, ast::ExprId)> {
        let (name, value) = self.assignment(argument)?;
        let (called, word) = (self.program.item(item), self.ast.word(name.symbol));
        let inputs = || called.inputs.iter().map(|&(slot, _)| &called.body.slots[slot]);
        let takes_truth = inputs().nth(position).is_some_and(|input| input.ty == Type::Bool);
        if takes_truth || !inputs().any(|input| *input.name == **word) {
            return None;
        }
        let hint = format!("write `{word}: {}`", self.text(self.ast.exprs[value].span));
        self.error_with_hint(name.span, "an argument is named with `:`, not `=`", hint);
        Some((name, value))
    }

    /// Warns if an operand of the expression at `span` begins with the `-` of `+-`.
    pub(super) fn warn_of_plus_minus(&mut self, operand: ast::ExprId, span: Span) {
        let mut first = operand;
        while let ExprKind::Binary(_, left, _) = self.ast.exprs[first].kind {
            first = left;
        }
        let ast::Expr { kind: ExprKind::Negate(_), span: minus, .. } = self.ast.exprs[first] else {
            return;
        };
        let signs = Span::new(minus.start.saturating_sub(1), minus.start + 1);
        if signs.start >= span.start && self.place(signs).text() == "+-" {
            let hint = "write `-` alone, or `+ -`, if that is meant".to_owned();
            self.warn(signs, "`+-` subtracts: it is not a tolerance, as ± is".to_owned(), hint);
        }
    }

    /// Warns if the whole value of a `let` or `param` without a type is a fraction such as `3/4in`.
    pub(super) fn warn_of_fraction(&mut self, value: Typed, keyword: &str, name: Span) {
        if value.fraction.is_some() && !value.is_unknown() {
            let (text, name) = (self.text(value.span), self.text(name));
            let message = format!("`{text}` divides by inches here, so `{name}` is not a Length");
            let hint =
                format!("for a fraction of an inch, write `{keyword} {name}: Length = {text}`");
            self.warn(value.span, message, hint);
        }
    }
}

//! What to write in place of a name or a form from another modelling tool.

use super::typed::Typed;
use super::{Checker, Context};
use crate::ir::{ItemRef, Type};
use crate::math::{BinaryOp, Comparison};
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
        "union" => "write `a | b`, or make each volume `additive`",
        "intersection" | "intersect" => "write `a & b`",
        "difference" | "cut" | "subtract" => SUBTRACT,
        "translate" | "rotate" => "place carriers with `at` and `toward`, or by constraints",
        "float" | "real" | "double" | "f64" => "write `Length`, `Angle` or `Number`",
        "int" | "integer" => "write `Count`",
        "boolean" => "write `Bool`",
        _ => return None,
    })
}

const SUBTRACT: &str = "write `& outside(…)` of a carrier, or make a volume `subtractive`";

impl Checker<'_> {
    /// The two sides of `name = value`.
    fn assignment(&self, expr: ast::ExprId) -> Option<(Name, ast::ExprId)> {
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

    /// Reports `+` or `-` between point sets.
    pub(super) fn refuses_set_arithmetic(
        &mut self,
        op: BinaryOp,
        operands: [Typed; 2],
        span: Span,
    ) -> bool {
        let is_set = |it: &Typed| matches!(it.ty, Type::Set(_) | Type::Construct(_));
        let hint = match op {
            _ if !operands.iter().all(is_set) => return false,
            BinaryOp::Add => "write `|`",
            BinaryOp::Sub => SUBTRACT,
            _ => return false,
        };
        let message = format!("expected numbers, found a {}", self.type_name(operands[0].ty));
        self.error_with_hint(span, message, hint);
        true
    }
}

//! Calls of the built-in functions.

use smallvec::SmallVec;

use super::signatures::Signature;
use super::tuples::POINT_2D;
use super::typed::Typed;
use super::{Checker, Context};
use crate::diagnostic::listed;
use crate::ir::{Builtin, Expr, Nature, Property, Rank, Stage, Type};
use crate::math::{BinaryOp, Kind, Space, UnaryOp};
use crate::syntax::ast::{self, ExprKind};
use crate::syntax::{self, Span};

pub(crate) const SCALAR_FUNCTIONS: [&str; 14] = [
    "sqrt", "abs", "min", "max", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "floor",
    "ceil", "round",
];

type Operands = SmallVec<[Typed; 4]>;

impl<'a> Checker<'a> {
    pub(super) fn call(
        &mut self,
        callee: ast::ExprId,
        arguments: &[ast::ExprId],
        span: Span,
        context: Context,
    ) -> Typed {
        if let Some(item) = self.find_item(callee) {
            return match self.program.item(item).result {
                Some(_) => self.apply(item, arguments, span, context),
                None => self.build_value(item, arguments, span, context),
            };
        }
        let word = self.function_name(callee);
        let is_scalar_round = word == "round" && arguments.len() != 2;
        if let Some(signature) = Signature::named(word).filter(|_| !is_scalar_round) {
            return self.shape_function(signature, arguments, span, context);
        }
        let has_loop =
            arguments.iter().any(|&it| matches!(self.ast.exprs[it].kind, ExprKind::For(_)));
        match word {
            "inside" | "outside" => return self.sides(word, arguments, span, context),
            "min" | "max" if has_loop => return self.extremum(word, arguments, span, context),
            _ => {}
        }
        let builtin = Builtin::named(word);
        if builtin.is_none() && !SCALAR_FUNCTIONS.contains(&word) {
            let known = [
                &SCALAR_FUNCTIONS[..],
                &Builtin::ALL.map(|(name, _)| name),
                &Signature::ALL.map(|it| it.name),
            ]
            .concat();
            self.unknown_item(callee, "function or class", &known);
            for &argument in arguments {
                if !matches!(self.ast.exprs[argument].kind, ExprKind::For(_)) {
                    self.expr(self.argument_parts(argument).1, context);
                }
            }
            return Typed::unknown(span);
        }
        let mut arguments: Operands = arguments.iter().map(|&it| self.expr(it, context)).collect();
        match builtin {
            Some(Builtin::Nature(_)) => {
                let message =
                    format!("`{word}` is a statement by itself: it does not combine with others");
                self.error_with_hint(span, message, "to choose a nature by a parameter, use `if`");
                Typed::unknown(span)
            }
            Some(builtin)
                if builtin.takes_elements()
                    && arguments.iter().any(|it| {
                        matches!(it.ty, Type::Sketched(_))
                            || (it.ty == POINT_2D && self.is_lifted(context))
                    }) =>
            {
                self.sketched_builtin(builtin, word, &arguments, span, context)
            }
            Some(builtin) => {
                for argument in arguments.iter_mut().filter(|_| builtin.takes_elements()) {
                    *argument = self.converted(*argument, Type::Element(Kind::Point));
                }
                self.builtin(builtin, word, &arguments, span, context)
            }
            None => self.scalar_function(word, &mut arguments, span),
        }
    }

    fn function_name(&self, callee: ast::ExprId) -> &'a str {
        match self.ast.exprs[callee].kind {
            ExprKind::Name(symbol) => self.ast.word(symbol),
            _ => "",
        }
    }

    /// Checks a statement that gives a volume its nature, if this is one.
    pub(super) fn nature(&mut self, claim: ast::ExprId, context: Context) -> Option<Typed> {
        let ast::Expr { kind: ExprKind::Call(callee, arguments), span, .. } =
            &self.ast.exprs[claim]
        else {
            return None;
        };
        let word = self.function_name(*callee);
        if self.find_item(*callee).is_some_and(|it| self.program.item(it).result.is_some()) {
            return None;
        }
        let builtin = Builtin::named(word).filter(|it| matches!(it, Builtin::Nature(_)))?;
        let arguments: Operands = arguments.iter().map(|&it| self.expr(it, context)).collect();
        Some(self.builtin(builtin, word, &arguments, *span, context))
    }

    pub(super) fn scalar_function(
        &mut self,
        word: &str,
        arguments: &mut [Typed],
        span: Span,
    ) -> Typed {
        let (op, wanted, result) = match (word, &*arguments) {
            ("min" | "max", [_, _, ..]) => {
                let (op, ty) = (
                    if word == "min" { BinaryOp::Min } else { BinaryOp::Max },
                    self.unify(arguments),
                );
                let fold = |so_far, &next| self.binary(op, [so_far, next], ty, span);
                return arguments[1..].iter().fold(arguments[0], fold);
            }
            ("atan2", [_, _]) => {
                self.unify(arguments);
                return self.binary(
                    BinaryOp::Atan2,
                    [arguments[0], arguments[1]],
                    Type::ANGLE,
                    span,
                );
            }
            ("abs", &[of]) => {
                let of = self.numeric(of);
                return self.unary(UnaryOp::Abs, of, of.ty, span);
            }
            ("sqrt", &[of]) => {
                let of = self.numeric(of);
                return match of.ty.dimension().map(|dimension| dimension.power(0.5)) {
                    Some(Some(root)) => self.unary(UnaryOp::Sqrt, of, Type::Quantity(root), span),
                    Some(None) => {
                        let found = self.type_name(of.ty);
                        self.refuse(
                            of.span,
                            format!("expected Number or a square such as Length^2, found {found}"),
                        )
                    }
                    None => Typed::unknown(span),
                };
            }
            ("sin", [_]) => (UnaryOp::Sin, Type::ANGLE, Type::NUMBER),
            ("cos", [_]) => (UnaryOp::Cos, Type::ANGLE, Type::NUMBER),
            ("tan", [_]) => (UnaryOp::Tan, Type::ANGLE, Type::NUMBER),
            ("asin", [_]) => (UnaryOp::Asin, Type::NUMBER, Type::ANGLE),
            ("acos", [_]) => (UnaryOp::Acos, Type::NUMBER, Type::ANGLE),
            ("atan", [_]) => (UnaryOp::Atan, Type::NUMBER, Type::ANGLE),
            ("floor", [_]) => (UnaryOp::Floor, Type::NUMBER, Type::Count),
            ("ceil", [_]) => (UnaryOp::Ceil, Type::NUMBER, Type::Count),
            ("round", [_]) => (UnaryOp::Round, Type::NUMBER, Type::Count),
            _ => {
                let wanted = match word {
                    "min" | "max" => "two or more arguments",
                    "atan2" => "two arguments",
                    _ => "one argument",
                };
                let fault =
                    self.fault(span, format!("`{word}` takes {wanted}, found {}", arguments.len()));
                self.report(fault.maybe_hint(syntax::decimal_comma_hint(&self.text(span))));
                return Typed::unknown(span);
            }
        };
        let of = self.coerce(arguments[0], wanted);
        self.unary(op, of, result, span)
    }

    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        word: &str,
        arguments: &[Typed],
        span: Span,
        context: Context,
    ) -> Typed {
        let in_space = builtin
            .only_in()
            .is_none_or(|only| self.require_space(only, &format!("`{word}`"), span, context));
        if !in_space {
            return Typed::unknown(span);
        }
        let (ty, stage) = match builtin {
            Builtin::Distance | Builtin::Offset | Builtin::Inset | Builtin::Radius => {
                (Type::LENGTH, Stage::Measured)
            }
            Builtin::Coordinate(_) => (Type::LENGTH, Stage::Measured),
            Builtin::Angle | Builtin::Turn => (Type::ANGLE, Stage::Measured),
            Builtin::Flip => (arguments.first().map_or(Type::Unknown, |it| it.ty), Stage::Built),
            Builtin::Inside | Builtin::Outside => (Type::Set(Rank::Volume), Stage::Built),
            Builtin::On | Builtin::Face => (Type::Set(Rank::Surface), Stage::Built),
            _ if builtin.takes_elements() => (Type::Bool, Stage::Measured),
            _ => (Type::Bool, Stage::Realised),
        };
        // The result's type is known whatever the arguments, so what stands round it is checked.
        if !arguments.iter().any(|it| it.is_unknown()) && !self.takes(builtin, arguments) {
            self.refuse_arguments_in(self.space(), builtin, word, arguments, span);
        }
        let call = Expr::Call(builtin, arguments.iter().map(|&it| self.emit(it)).collect());
        let is_equation = matches!(
            builtin,
            Builtin::Pair(_) | Builtin::Midpoint | Builtin::Symmetric | Builtin::Through
        );
        Typed { equation: is_equation.then_some(span), ..self.node(call, ty, stage, span) }
    }

    fn takes(&self, builtin: Builtin, arguments: &[Typed]) -> bool {
        const VOLUME: Type = Type::Construct(Rank::Volume);
        let kind = |argument: &Typed| {
            if let Type::Element(kind) = argument.ty { Some(kind) } else { None }
        };
        if builtin.takes_elements() {
            let kinds: Option<SmallVec<[Kind; 6]>> = arguments.iter().map(kind).collect();
            return kinds.is_some_and(|kinds| builtin.accepts(&kinds, self.space()));
        }
        let is_carrier =
            |argument: &Typed| kind(argument).is_some_and(|kind| kind.is_carrier(self.space()));
        let rank = |argument: &Typed| match argument.ty {
            Type::Construct(rank) | Type::Set(rank) => Some(rank),
            Type::Outline(rank) if self.space() == Space::Two => Some(rank),
            _ => is_carrier(argument).then_some(Rank::Surface),
        };
        let is_volume = |argument: &Typed| rank(argument) == Some(Rank::Volume);
        match (builtin, arguments) {
            (Builtin::Face, [volume, carrier]) => {
                volume.ty == VOLUME
                    && (is_carrier(carrier) || carrier.ty == Type::Outline(Rank::Surface))
            }
            (Builtin::Nature(nature), [volume, bases @ ..]) => {
                let is_base = |it: &Typed| matches!(it.ty, VOLUME | Type::Instance(_));
                volume.ty == VOLUME
                    && bases.iter().all(|it| is_base(it) && nature != Nature::Neutral)
            }
            (Builtin::Is(Property::Nonempty), [any]) => rank(any).is_some(),
            (Builtin::Is(_), [thin]) if builtin.takes_surface() => {
                rank(thin).is_some() && !is_volume(thin)
            }
            (Builtin::Is(_), [volume]) => is_volume(volume),
            (Builtin::Disjoint, [a, b]) => is_volume(a) && is_volume(b),
            (Builtin::OnePiece, []) => true,
            _ => false,
        }
    }

    pub(super) fn refuse_arguments_in(
        &mut self,
        space: Space,
        builtin: Builtin,
        word: &str,
        arguments: &[Typed],
        span: Span,
    ) {
        let name = |argument: &Typed| match argument.ty {
            Type::Set(_) => format!("an unnamed {}", self.type_name(argument.ty)),
            ty => self.type_name(ty),
        };
        let names: Vec<String> = arguments.iter().map(name).collect();
        let found =
            if names.is_empty() { "no arguments".to_owned() } else { listed(&names, "and") };
        let has_body = |item| self.program.item(item).members.contains_key("body");
        let is_nature = matches!(builtin, Builtin::Nature(_));
        let hint = arguments.iter().enumerate().find_map(|(position, argument)| match argument.ty {
            Type::Instance(_) if is_nature && position > 0 => None,
            Type::Set(Rank::Volume) | Type::Outline(Rank::Volume)
                if is_nature || (builtin == Builtin::Face && position == 0) =>
            {
                self.conversion(*argument, Type::Construct(Rank::Volume))
            }
            Type::Outline(Rank::Surface) if builtin.takes_surface() => {
                Some(format!("for the surface that it gives to a volume, write `face(volume, {})`", self.text(argument.span)))
            }
            Type::Instance(item)
                if has_body(item) && !builtin.takes_elements() && !builtin.takes_surface() =>
            {
                Some(format!("write {}.body", self.text(argument.span)))
            }
            Type::Instance(_) => {
                Some(format!("name one of its members: {}.…", self.text(argument.span)))
            }
            Type::Construct(_) | Type::Set(_)
                if matches!(builtin, Builtin::Inside | Builtin::On) =>
            {
                Some(
                    "constructs combine with `&` and `|`, and `face(volume, carrier)` is a face"
                        .into(),
                )
            }
            _ => None,
        });
        let at = if let [only] = arguments { only.span } else { span };
        let message = format!("`{word}` expected {}, found {found}", builtin.expects(space));
        self.report(self.fault(at, message).maybe_hint(hint));
    }
}

//! Point sets and outlines, combined by `&`, `|`, `-`, `inside`, `outside` and `union`.

use super::typed::Typed;
use super::{Checker, Context};
use crate::ir::{Builtin, Expr, Fold, Rank, ShapeOp, Stage, Type, rank_of_meet};
use crate::math::{BinaryOp, Kind, Space};
use crate::syntax::Span;
use crate::syntax::ast::{self, Operator};

impl Checker<'_> {
    /// The rank of what may be an outline: in a 2D file, any point set may.
    pub(super) fn planar_rank(&self, ty: Type) -> Option<Rank> {
        match ty {
            Type::Outline(rank) => Some(rank),
            Type::Set(rank) | Type::Construct(rank) if self.space() == Space::Two => Some(rank),
            _ => None,
        }
    }

    /// The rank of a point set of the model, or of the faces that a carrier stands for; `None` after
    /// an error.
    pub(super) fn rank_of_set(&mut self, set: Typed) -> Option<Rank> {
        match set.ty {
            Type::Set(rank) | Type::Construct(rank) => return Some(rank),
            Type::Outline(rank) if self.space() == Space::Two => return Some(rank),
            Type::Element(kind) if kind.is_carrier(self.space()) => return Some(Rank::Surface),
            Type::Unknown => {}
            ty => {
                let text = self.text(set.span);
                let hint = match ty {
                    Type::Bool => Some("constraints combine with `and` and `or`".to_owned()),
                    Type::Outline(Rank::Volume) | Type::Instance(_) => {
                        self.conversion(set, Type::Construct(Rank::Volume))
                    }
                    Type::Outline(_) => Some(format!(
                        "it lies in a plane of its own: write `extrude({text}, …)`, or `face(volume, {text})`"
                    )),
                    _ => None,
                };
                let volume = self.type_name(Type::Set(Rank::Volume));
                let message = format!(
                    "expected a {volume} or another construct, found {}",
                    self.type_name(ty)
                );
                self.report(self.fault(set.span, message).maybe_hint(hint));
            }
        }
        None
    }

    /// The type of the intersection or union of one or more operands.
    fn combined_type(&mut self, fold: Fold, operands: &[Typed]) -> Type {
        let is_outline = |it: &Typed| matches!(it.ty, Type::Outline(_));
        if operands.iter().any(|it| it.is_unknown()) && operands.iter().any(is_outline) {
            return Type::Unknown;
        }
        let (of_rank, space): (fn(Rank) -> Type, _) = match operands.iter().all(is_outline) {
            true => (Type::Outline, Space::Two),
            false => (Type::Set, self.space()),
        };
        let ranks: Vec<Option<Rank>> = operands
            .iter()
            .map(|it| {
                self.planar_rank(it.ty)
                    .filter(|_| space == Space::Two)
                    .or_else(|| self.rank_of_set(*it))
            })
            .collect();
        let Some(ranks) = ranks.into_iter().collect::<Option<Vec<Rank>>>() else {
            return Type::Unknown;
        };
        if fold == Fold::Meet {
            return of_rank(ranks.into_iter().fold(Rank::Volume, |a, b| rank_of_meet(a, b, space)));
        }
        match ranks.iter().position(|it| (*it == Rank::Volume) != (ranks[0] == Rank::Volume)) {
            Some(odd) => {
                let [wanted, found] = [0, odd].map(|it| self.type_name(of_rank(ranks[it])));
                self.refuse(operands[odd].span, format!("expected {wanted}, found {found}")).ty
            }
            None => of_rank(ranks.into_iter().fold(Rank::Vertex, Rank::max)),
        }
    }

    pub(super) fn combine_sets(
        &mut self,
        operator: Operator,
        operands: [Typed; 2],
        span: Span,
    ) -> Typed {
        let (fold, combine): (_, fn(_, _) -> Expr) = match operator {
            Operator::Join => (Fold::Join, Expr::Join),
            _ => (Fold::Meet, Expr::Meet),
        };
        let ty = self.combined_type(fold, &operands);
        if ty == Type::Unknown {
            return Typed::unknown(span);
        }
        let [left, right] = operands.map(|operand| self.emit(operand));
        self.node(combine(left, right), ty, Stage::Built, span)
    }

    /// `a - b`, or the fault of `a + b`; `None` unless one of them is a point set.
    pub(super) fn set_arithmetic(
        &mut self,
        op: BinaryOp,
        [left, right]: [Typed; 2],
        span: Span,
    ) -> Option<Typed> {
        let is_set =
            |it: Typed| matches!(it.ty, Type::Set(_) | Type::Construct(_) | Type::Outline(_));
        match op {
            BinaryOp::Add if is_set(left) && is_set(right) => {
                let message = format!("expected numbers, found a {}", self.type_name(left.ty));
                self.error_with_hint(span, message, "write `|`");
                Some(Typed::unknown(span))
            }
            BinaryOp::Sub if is_set(left) || is_set(right) => {
                let outside = self.one_side(Builtin::Outside, right).unwrap_or_else(|| {
                    let volume = self
                        .planar_rank(left.ty)
                        .map_or(Type::Set(Rank::Volume), |_| Type::Outline(Rank::Volume));
                    let (wanted, found) = (self.type_name(volume), self.type_name(right.ty));
                    let fault = self.fault(
                        right.span,
                        format!("expected a {wanted} to take away, found {found}"),
                    );
                    let hint = matches!(right.ty, Type::Instance(_))
                        .then(|| self.conversion(right, Type::Construct(Rank::Volume)));
                    self.report(fault.maybe_hint(hint.flatten()));
                    Typed::unknown(right.span)
                });
                Some(self.combine_sets(Operator::Meet, [left, outside], span))
            }
            _ => None,
        }
    }

    /// The inside or outside of a carrier, a volume or a region; `None` of anything else.
    fn one_side(&mut self, side: Builtin, of: Typed) -> Option<Typed> {
        let ty = match of.ty {
            Type::Unknown => return Some(of),
            Type::Sketched(Kind::Circle) => {
                let disc = self.sketched_disc(of);
                return self.one_side(side, disc);
            }
            Type::Sketched(Kind::Line) => {
                let half =
                    self.shape(ShapeOp::HalfPlane, &[of], Type::Outline(Rank::Volume), of.span);
                return self.one_side(side, half);
            }
            Type::Element(kind) if kind.is_carrier(self.space()) => {
                let call = Expr::Call(side, Box::new([self.emit(of)]));
                return Some(self.node(call, Type::Set(Rank::Volume), Stage::Built, of.span));
            }
            Type::Set(Rank::Volume) | Type::Construct(Rank::Volume) => Type::Set(Rank::Volume),
            Type::Outline(Rank::Volume) => of.ty,
            _ => return None,
        };
        if side == Builtin::Inside {
            return Some(Typed { ty, ..of });
        }
        let complement = Expr::Complement(self.emit(of));
        Some(self.node(complement, ty, Stage::Built, of.span))
    }

    /// `inside(…)` or `outside(…)`.
    pub(super) fn sides(
        &mut self,
        word: &str,
        arguments: &[ast::ExprId],
        span: Span,
        context: Context,
    ) -> Typed {
        let side = if word == "inside" { Builtin::Inside } else { Builtin::Outside };
        let mut list = self.list(arguments, false, context);
        if !list.has_loop() && list.items.iter().all(|it| matches!(it.ty, Type::Element(_))) {
            return self.builtin(side, word, &list.items, span, context);
        }
        let sides: Option<Vec<Typed>> =
            list.items.iter().map(|&it| self.one_side(side, it)).collect();
        let Some(sides) = sides else {
            if !list.items.iter().any(|it| it.is_unknown()) {
                self.refuse_arguments_in(self.space(), side, word, &list.items, span);
            }
            return Typed::unknown(span);
        };
        list.items = sides;
        let ty = self.combined_type(Fold::Meet, &list.items);
        self.fold(Fold::Meet, list, ty, span)
    }

    pub(super) fn union(
        &mut self,
        arguments: &[ast::ExprId],
        span: Span,
        context: Context,
    ) -> Typed {
        if arguments.is_empty() {
            return self
                .refuse(span, "`union` takes one or more constructs or outlines, found none");
        }
        let list = self.list(arguments, false, context);
        let ty = self.combined_type(Fold::Join, &list.items);
        self.fold(Fold::Join, list, ty, span)
    }
}

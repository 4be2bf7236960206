//! Outlines: their primitives, the corners and arcs of a path, and its labels.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lists::ArgumentList;
use super::signatures::MatchedCall;
use super::tuples::POINT_2D;
use super::typed::Typed;
use super::{Checker, Context, Names};
use crate::diagnostic::{listed, nearest};
use crate::ir::{Expr, ExprId, Program, Rank, ShapeOp, SlotId, Stage, Type};
use crate::syntax::Span;
use crate::syntax::ast::{self, Name};

const REGION: Type = Type::Outline(Rank::Volume);
const CURVE: Type = Type::Outline(Rank::Surface);

impl Checker<'_> {
    pub(super) fn primitive(&mut self, call: &MatchedCall) -> Typed {
        let (shape, types): (_, &[Type]) = match call.signature.name {
            "disc" => (ShapeOp::Disc, &[Type::LENGTH, POINT_2D]),
            "rectangle" => {
                (ShapeOp::Rectangle, &[Type::LENGTH, Type::LENGTH, POINT_2D, Type::LENGTH])
            }
            _ => (ShapeOp::Polygon, &[Type::Count, Type::LENGTH, POINT_2D]),
        };
        let mut operands: Vec<Typed> =
            types.iter().enumerate().map(|(index, ty)| self.input(call, index, *ty)).collect();
        if shape == ShapeOp::Polygon {
            operands[0] = self.before_solving(operands[0], "the number of sides");
        }
        self.shape(shape, &operands, REGION, call.span)
    }

    /// `round` or `chamfer`.
    pub(super) fn corner(&mut self, call: &MatchedCall) -> Typed {
        let (word, corner) = (call.signature.name, self.any_input(call, 0));
        match corner.ty {
            Type::Count | Type::Quantity(_) if word == "round" => {
                let second = self.any_input(call, 1);
                self.scalar_function(word, &mut [corner, second], call.span)
            }
            Type::Set(_) | Type::Construct(_) | Type::Outline(_) => {
                let message = format!(
                    "`{word}` of a whole {} is not supported yet",
                    self.type_name(corner.ty)
                );
                let hint = format!("give it to a corner of a `path`, as in `{word}((10, 0), 1mm)`");
                self.error_with_hint(corner.span, message, hint);
                Typed::unknown(call.span)
            }
            _ => {
                let operands = [
                    self.coerce_input(call, 0, corner, POINT_2D),
                    self.input(call, 1, Type::LENGTH),
                ];
                let shape = if word == "round" { ShapeOp::Round } else { ShapeOp::Chamfer };
                self.shape(shape, &operands, Type::Corner, call.span)
            }
        }
    }

    pub(super) fn arc(&mut self, call: &MatchedCall) -> Typed {
        let (shape, operands) = match [0, 1, 2, 3].map(|index| call.arguments[index].is_some()) {
            [false, false, false, false] => (ShapeOp::ArcTangent, vec![]),
            [true, false, false, false] => {
                let through = self.any_input(call, 0);
                if through.ty.dimension().is_some() {
                    let hint = format!("write `arc(radius: {})`", self.text(through.span));
                    let message = format!(
                        "expected a point to go through, found {}",
                        self.type_name(through.ty)
                    );
                    self.error_with_hint(through.span, message, hint);
                    return Typed::unknown(call.span);
                }
                (ShapeOp::ArcThrough, vec![self.coerce_input(call, 0, through, POINT_2D)])
            }
            [false, true, false, false] => {
                (ShapeOp::ArcRadius, vec![self.input(call, 1, Type::LENGTH)])
            }
            [false, false, true, _] => {
                let (centre, clockwise) =
                    (self.input(call, 2, POINT_2D), self.input(call, 3, Type::Bool));
                (
                    ShapeOp::ArcCentre,
                    vec![centre, self.before_solving(clockwise, "the sense of an arc")],
                )
            }
            [_, _, false, true] => {
                let hint = "with a `radius`, a negative one runs clockwise";
                self.error_with_hint(call.span, "`clockwise` goes only with `centre`", hint);
                return Typed::unknown(call.span);
            }
            _ => {
                let message = "an arc takes just one of `through`, `radius` and `centre`";
                self.error_with_hint(
                    call.span,
                    message,
                    "its ends are the corners before and after it",
                );
                return Typed::unknown(call.span);
            }
        };
        self.shape(shape, &operands, Type::Arc, call.span)
    }

    pub(super) fn hull(
        &mut self,
        arguments: &[ast::ExprId],
        span: Span,
        context: Context,
    ) -> Typed {
        let mut list = self.list(arguments, false, context);
        if list.items.is_empty() {
            return self.refuse(span, "`hull` takes points and discs, found no arguments");
        }
        for item in &mut list.items {
            match item.ty {
                ty if self.planar_rank(ty) == Some(Rank::Volume) => {}
                Type::Set(_) | Type::Construct(_) | Type::Outline(_) | Type::Instance(_) => {
                    let found = self.type_name(item.ty);
                    self.error(item.span, format!("expected a point or a disc, found {found}"));
                }
                _ => *item = self.coerce(*item, POINT_2D),
            }
        }
        let items = self.emit_list(list);
        self.node(Expr::Shape(ShapeOp::Hull, items), REGION, Stage::Built, span)
    }

    /// `path` or `trail`.
    pub(super) fn chain(
        &mut self,
        word: &str,
        arguments: &[ast::ExprId],
        span: Span,
        context: Context,
    ) -> Typed {
        let mut list = self.list(arguments, true, context);
        for item in list.items.iter_mut().filter(|it| !matches!(it.ty, Type::Corner | Type::Arc)) {
            *item = self.coerce(*item, POINT_2D);
        }
        self.check_labels(&list);
        if !list.has_loop() && !list.items.iter().any(|it| it.is_unknown()) {
            self.check_order(word, &list.items, span);
        }
        let (shape, ty) =
            if word == "path" { (ShapeOp::Path, REGION) } else { (ShapeOp::Trail, CURVE) };
        let items = self.emit_list(list);
        self.node(Expr::Shape(shape, items), ty, Stage::Built, span)
    }

    fn check_labels(&mut self, list: &ArgumentList) {
        let mut seen = FxHashMap::default();
        for (label, item) in list.labels().zip(&list.items) {
            let Some(label) = label else { continue };
            if item.ty == Type::Arc {
                let hint = "a label names the side that ends at its corner: put it on the corner after the arc";
                self.error_with_hint(label.span, "an arc takes no label", hint);
            } else if let Some(first) = seen.insert(label.symbol, label.span) {
                self.declared_twice(label, first);
            }
        }
    }

    fn check_order(&mut self, word: &str, items: &[Typed], span: Span) {
        let is_arc = |index: usize| items[index].ty == Type::Arc;
        let is_misplaced = |&index: &usize| {
            is_arc(index)
                && (index == 0
                    || is_arc(index - 1)
                    || (word == "trail" && index + 1 == items.len()))
        };
        if let Some(index) = (0..items.len()).find(is_misplaced) {
            let hint =
                "it bends the side between two corners, as in `(0, 0), arc(radius: 5mm), (5, 5)`";
            let lacking = if index == 0 || is_arc(index - 1) { "before" } else { "after" };
            return self.error_with_hint(
                items[index].span,
                format!("this arc has no corner {lacking} it"),
                hint,
            );
        }
        let corners = (0..items.len()).filter(|&it| !is_arc(it)).count();
        if corners < 2 {
            let fault =
                self.fault(span, format!("a {word} needs at least two corners, found {corners}"));
            self.report(
                fault.maybe_hint(
                    (corners < items.len()).then(|| "a whole circle is a `disc`".into()),
                ),
            );
        }
    }

    /// `outline.label`, or `outline.label.corner`.
    pub(super) fn side(&mut self, outline: Typed, name: Name, span: Span) -> Typed {
        let (of, label) = (self.emit(outline), self.ast.word(name.symbol));
        let side = match self.looked_through(of) {
            Expr::Side { of, label: side, corner: false } if &**label == "corner" => {
                Expr::Side { of: *of, label: Arc::clone(side), corner: true }
            }
            Expr::Side { .. } => {
                let message = format!("a side has no member `{label}`");
                self.error_with_hint(
                    name.span,
                    message,
                    "`.corner` is the round or chamfer at its end",
                );
                return Typed::unknown(span);
            }
            _ => Expr::Side { of, label: Arc::clone(label), corner: false },
        };
        if let Some(labels) =
            self.names.labels_of(of, self.program).filter(|it| !it.contains(&&**label))
        {
            let hint =
                nearest(label, labels.iter().copied()).unwrap_or_else(|| match labels.is_empty() {
                    true => format!(
                        "a `path` labels the side that ends at a corner, as in `{label}: (10, 0)`"
                    ),
                    false => format!("it has {}", listed(&labels, "and")),
                });
            let message = format!("`{}` has no side `{label}`", self.text(outline.span));
            self.error_with_hint(name.span, message, hint);
            return Typed::unknown(span);
        }
        self.node(side, CURVE, Stage::Built, span)
    }
}

impl Names {
    /// The labels of the outline in a slot of the model, as far as they are known before it is built.
    pub(crate) fn labels(&self, slot: SlotId, program: &Program) -> Vec<String> {
        let labels =
            self.values.get(&(None, slot)).and_then(|value| self.labels_of(*value, program));
        labels.into_iter().flatten().map(String::from).collect()
    }

    /// `None` if they are known only once the model is built.
    fn labels_of<'a>(&self, mut outline: ExprId, program: &'a Program) -> Option<Vec<&'a str>> {
        let exprs = &program.root.exprs;
        let label = |item: &ExprId| match &exprs[*item].0 {
            Expr::Labelled(label, _) => Some(&**label),
            _ => None,
        };
        loop {
            match &exprs[self.readings.get(&outline).copied().unwrap_or(outline)].0 {
                Expr::Shape(shape, operands) if shape.is_copy() => outline = *operands.first()?,
                Expr::Shape(_, items) => return Some(items.iter().filter_map(label).collect()),
                _ => return None,
            }
        }
    }
}

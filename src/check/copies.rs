//! `move`, `rotate`, `mirror` and `place`.

use std::sync::Arc;

use super::signatures::MatchedCall;
use super::tuples::POINT_2D;
use super::typed::{PLANE, Typed};
use super::{Checker, Context};
use crate::ir::{Expr, ExprId, ItemRef, SITE_PLANES, ShapeOp, Stage, Type, WORLD};
use crate::math::{BinaryOp, Kind, Space, UnaryOp};
use crate::syntax::Span;
use crate::syntax::ast::{self, ExprKind};

impl Checker<'_> {
    /// Lets this expression give an instance that has no name yet.
    pub(super) fn allow_nameless(&mut self, mut expr: ast::ExprId) {
        while let ExprKind::Group(inner) = self.ast.exprs[expr].kind {
            expr = inner;
        }
        self.nameless = Some(self.ast.exprs[expr].span);
    }

    pub(super) fn copy(&mut self, call: &MatchedCall) -> Typed {
        let (span, will_be_named) = (call.span, self.nameless == Some(call.span));
        if let Some(original) = call.arguments[0].filter(|_| will_be_named) {
            self.allow_nameless(original);
        }
        let mut original = self.any_input(call, 0);
        if original.is_unknown() {
            return Typed::unknown(span);
        }
        if original.ty == Type::Sketched(Kind::Point) {
            original = self.sketched_position(original);
        } else if let Type::Sketched(kind) = original.ty {
            let message = format!("a copy of a sketch's {} is not supported yet", kind.keyword());
            self.error_with_hint(
                span,
                message,
                "declare another, and constrain it, as with `symmetric`",
            );
            return Typed::unknown(span);
        }
        let is_planar = matches!(original.ty, Type::Outline(_) | POINT_2D);
        if !is_planar {
            self.tie_to_space(call.context);
        }
        let Some((shape, motion)) =
            self.motion(call, if is_planar { Space::Two } else { self.space() })
        else {
            return Typed::unknown(span);
        };
        if original.is_tuple() {
            if let Some(moved) = self.moved_tuple(shape, original, &motion, span) {
                return moved;
            }
            original = self.coerce(original, Type::Element(Kind::Point));
        }
        let motion: Vec<ExprId> = motion.into_iter().map(|it| self.emit(it)).collect();
        match original.ty {
            Type::Element(_) | Type::Set(_) | Type::Outline(_) => {
                self.copied(shape, original, &motion, span)
            }
            Type::Construct(rank) => {
                self.copied(shape, Typed { ty: Type::Set(rank), ..original }, &motion, span)
            }
            Type::Instance(item) if self.is_plain_interface(item) => {
                let item = self.program.item(item);
                let members = item
                    .members
                    .iter()
                    .map(|(name, slot)| (Arc::clone(name), item.body.slots[*slot].ty));
                self.copy_members(shape, original, members.collect(), &motion, span)
            }
            Type::Instance(_) if will_be_named => self.copied(shape, original, &motion, span),
            Type::Instance(_) | Type::Site if self.is_a(original.ty, Type::Site) => {
                self.copy_site(shape, original, &motion, span)
            }
            Type::Instance(_) => {
                let hint = format!("write `let twin = {}`", self.text(span));
                self.error_with_hint(span, "the copy of an instance needs a name", hint);
                Typed::unknown(span)
            }
            Type::Unknown => original,
            ty => {
                let found = self.type_name(ty);
                let message = format!(
                    "expected an element, construct, outline, site or instance to copy, found {found}"
                );
                self.refuse(original.span, message)
            }
        }
    }

    /// The operands after the first, for a copy of something that lies in `space`.
    fn motion(&mut self, call: &MatchedCall, space: Space) -> Option<(ShapeOp, Vec<Typed>)> {
        let (shape, operands) = match (call.signature.name, space) {
            ("move", _) => (ShapeOp::Move, vec![self.input(call, 1, Type::Coordinates(space))]),
            ("rotate", Space::Two) => (
                ShapeOp::Rotate,
                vec![self.input(call, 1, POINT_2D), self.input(call, 2, Type::ANGLE)],
            ),
            ("rotate", Space::Three) => {
                let mut about = self.any_input(call, 1);
                if about.ty != Type::Element(Kind::Cylinder) {
                    about = self.coerce_input(call, 1, about, Type::Element(Kind::Line));
                }
                (ShapeOp::Rotate, vec![about, self.input(call, 2, Type::ANGLE)])
            }
            ("mirror", Space::Two) => {
                // Outside a sketch, `x_axis` and `y_axis` are lines whatever the space.
                let context = Context { sketch: None, ..call.context };
                let mut across = self.expr(call.arguments[1]?, context);
                if self.space() == Space::Two {
                    across = self.coerce_input(call, 1, across, Type::Element(Kind::Line));
                } else if !across.is_unknown() && self.world_axis(across).is_none() {
                    let hint =
                        "they mean the outline's own; for another line, `move` and `rotate` it too";
                    self.error_with_hint(
                        across.span,
                        "an outline is mirrored across `x_axis` or `y_axis`",
                        hint,
                    );
                    return None;
                }
                (ShapeOp::Mirror, vec![across])
            }
            ("mirror", Space::Three) => (ShapeOp::Mirror, vec![self.input(call, 1, PLANE)]),
            _ if !self.in_space(call) => return None,
            (_, Space::Two) => {
                let hint = "`extrude` and `revolve` take the site, as in `extrude(outline, site, 0mm, 5mm)`";
                self.error_with_hint(call.span, "an outline has no place in space", hint);
                return None;
            }
            (_, Space::Three) => (ShapeOp::Place, vec![self.input(call, 1, Type::Site)]),
        };
        operands.iter().all(|it| !it.is_unknown()).then_some((shape, operands))
    }

    /// 0 for `x_axis`, and 1 for `y_axis`.
    fn world_axis(&mut self, line: Typed) -> Option<usize> {
        let line = self.emit(line);
        let Expr::World(index) = *self.looked_through(line) else { return None };
        ["x_axis", "y_axis"].iter().position(|it| *it == WORLD[usize::from(index)].0)
    }

    /// The copy of a tuple, where arithmetic gives it without an element.
    fn moved_tuple(
        &mut self,
        shape: ShapeOp,
        point: Typed,
        motion: &[Typed],
        span: Span,
    ) -> Option<Typed> {
        let point = Typed { bare: false, ..point };
        match (shape, point.ty) {
            (ShapeOp::Move, _) => Some(self.arithmetic(BinaryOp::Add, [point, motion[0]], span)),
            (ShapeOp::Mirror, POINT_2D) => {
                let (axis, mut parts) = (1 - self.world_axis(motion[0])?, self.components(point));
                parts[axis] = self.unary(UnaryOp::Neg, parts[axis], Type::LENGTH, span);
                Some(self.tuple_of(&mut parts, span))
            }
            (ShapeOp::Rotate, POINT_2D) => {
                let arm = self.arithmetic(BinaryOp::Sub, [point, motion[0]], span);
                let [x, y] = self.components(arm)[..] else { return None };
                let [cos, sin] = [UnaryOp::Cos, UnaryOp::Sin]
                    .map(|op| self.unary(op, motion[1], Type::NUMBER, span));
                let mut turned =
                    [(BinaryOp::Sub, cos, sin), (BinaryOp::Add, sin, cos)].map(|(op, a, b)| {
                        let products =
                            [[x, a], [y, b]].map(|it| self.arithmetic(BinaryOp::Mul, it, span));
                        self.arithmetic(op, products, span)
                    });
                let turned = self.tuple_of(&mut turned, span);
                Some(self.arithmetic(BinaryOp::Add, [motion[0], turned], span))
            }
            _ => None,
        }
    }

    fn copied(&mut self, shape: ShapeOp, original: Typed, motion: &[ExprId], span: Span) -> Typed {
        let operands = [self.emit(original)].iter().chain(motion).copied().collect();
        self.node(Expr::Shape(shape, operands), original.ty, Stage::Built, span)
    }

    /// It is an interface of elements and scalars, so a copy of it brings no material.
    fn is_plain_interface(&self, item: ItemRef) -> bool {
        let item = self.program.item(item);
        let is_plain = |ty: Type| ty.is_scalar() || matches!(ty, Type::Element(_));
        item.is_interface && item.members.values().all(|slot| is_plain(item.body.slots[*slot].ty))
    }

    pub(super) fn copy_site(
        &mut self,
        shape: ShapeOp,
        site: Typed,
        motion: &[ExprId],
        span: Span,
    ) -> Typed {
        let planes = SITE_PLANES.map(|name| (name.into(), PLANE)).to_vec();
        self.copy_members(shape, Typed { ty: Type::Site, ..site }, planes, motion, span)
    }

    fn copy_members(
        &mut self,
        shape: ShapeOp,
        original: Typed,
        members: Vec<(Arc<str>, Type)>,
        motion: &[ExprId],
        span: Span,
    ) -> Typed {
        let of = self.emit(original);
        let field = |(name, ty): (Arc<str>, Type)| {
            let member = Expr::Member(of, Arc::clone(&name), Box::default());
            let member = self.node(member, ty, Stage::Built, original.span);
            let copy =
                if ty.is_scalar() { member } else { self.copied(shape, member, motion, span) };
            (name, self.emit(copy))
        };
        let fields = members.into_iter().map(field).collect();
        self.node(Expr::Record(fields), original.ty, Stage::Built, span)
    }
}

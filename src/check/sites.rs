//! Sites, and the solids that outlines give on them.

use super::signatures::MatchedCall;
use super::typed::{PLANE, Typed};
use super::{Checker, Context};
use crate::ir::{Builtin, Expr, Rank, ShapeOp, Stage, Type, WORLD};
use crate::limits;
use crate::math::Space;
use crate::syntax::Span;

/// The z and x axes of the world's planes as sites.
fn axes(plane: &str) -> Option<[[f64; 3]; 2]> {
    Some(match plane {
        "xy" => [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]],
        "yz" => [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
        "zx" => [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
        "xz" => [[0.0, -1.0, 0.0], [1.0, 0.0, 0.0]],
        _ => return None,
    })
}

impl Checker<'_> {
    /// As a plane, `xz` is `flip(zx)`.
    pub(super) fn world_xz(&mut self, span: Span, context: Context) -> Typed {
        let zx = WORLD.iter().position(|(name, _)| *name == "zx");
        let Some(zx) = zx.filter(|_| self.require_space(Space::Three, "`xz`", span, context))
        else {
            return Typed::unknown(span);
        };
        let zx = self.program.root.exprs.push((Expr::World(zx as u8), span));
        self.node(Expr::Call(Builtin::Flip, Box::new([zx])), PLANE, Stage::Built, span)
    }

    /// The site that a plane stands for, if it is one of the world's or a copy of one.
    pub(super) fn world_site(&mut self, plane: Typed, depth: usize) -> Option<Typed> {
        let (id, span) = (self.emit(plane), plane.span);
        let world = |this: &Self, id| match this.looked_through(id) {
            Expr::World(index) => Some(WORLD[usize::from(*index)].0),
            _ => None,
        };
        let site = |this: &mut Self, id| {
            this.world_site(this.typed(id, PLANE, Stage::Built, span), depth + 1)
        };
        let name = match self.looked_through(id).clone() {
            _ if depth > limits::BLOCK_DEPTH || self.is_overgrown() => return None,
            Expr::Call(Builtin::Flip, of) if world(self, *of.first()?) == Some("zx") => "xz",
            Expr::If(condition, then, otherwise) => {
                let branches = [site(self, then)?, site(self, otherwise)?];
                return Some(self.choose(
                    self.typed(condition, Type::Bool, Stage::Built, span),
                    branches,
                    span,
                ));
            }
            Expr::Shape(shape, operands) if shape.is_copy() => {
                let original = site(self, *operands.first()?)?;
                return Some(self.copy_site(shape, original, &operands[1..], span));
            }
            _ => world(self, id)?,
        };
        let [z, x] = axes(name)?;
        let operands = [[0.0; 3], z, x].map(|vector| {
            self.tuple_of(&mut vector.map(|it| Typed::constant(it, Type::LENGTH, span)), span)
        });
        Some(self.shape(ShapeOp::Workplane, &operands, Type::Site, span))
    }

    pub(super) fn in_space(&mut self, call: &MatchedCall) -> bool {
        self.require_space(
            Space::Three,
            &format!("`{}`", call.signature.name),
            call.span,
            call.context,
        )
    }

    pub(super) fn workplane(&mut self, call: &MatchedCall) -> Typed {
        if !self.in_space(call) {
            return Typed::unknown(call.span);
        }
        let origin = self.input(call, 0, Type::Coordinates(Space::Three));
        let [z, x] = [1, 2].map(|index| self.input(call, index, Type::Direction(Space::Three)));
        for direction in [z, x].into_iter().filter(|it| !it.is_unknown()) {
            if !self.lazy && self.components(direction).iter().all(|it| it.value() == Some(0.0)) {
                self.error(direction.span, "a direction cannot be zero");
            }
        }
        self.shape(ShapeOp::Workplane, &[origin, z, x], Type::Site, call.span)
    }

    pub(super) fn shift(&mut self, call: &MatchedCall) -> Typed {
        if !self.in_space(call) {
            return Typed::unknown(call.span);
        }
        let site = self.input(call, 0, Type::Site);
        let [x, y, z] = [1, 2, 3].map(|index| self.input(call, index, Type::LENGTH));
        self.shape(ShapeOp::Shift, &[site, x, y, z], Type::Site, call.span)
    }

    /// `extrude` or `revolve`.
    pub(super) fn sweep(&mut self, call: &MatchedCall) -> Typed {
        if !self.in_space(call) {
            return Typed::unknown(call.span);
        }
        let (shape, end) = match call.signature.name {
            "extrude" => (ShapeOp::Extrude, Type::LENGTH),
            _ => (ShapeOp::Revolve, Type::ANGLE),
        };
        let outline = self.any_input(call, 0);
        let rank =
            if outline.ty == Type::Outline(Rank::Surface) { Rank::Surface } else { Rank::Volume };
        let outline = self.coerce_input(call, 0, outline, Type::Outline(rank));
        let (site, from) = (self.input(call, 1, Type::Site), self.input(call, 2, end));
        let to = match call.arguments[3] {
            Some(_) => self.input(call, 3, end),
            None => Typed::constant(std::f64::consts::TAU, end, call.span),
        };
        if outline.is_unknown() {
            return Typed::unknown(call.span);
        }
        self.shape(shape, &[outline, site, from, to], Type::Set(rank), call.span)
    }
}

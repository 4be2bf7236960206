//! `sketch` blocks: 2D statements in a scope of their own.
//!
//! A sketch's names are slots of the model or class round it, called `sketch.name`. In a 3D file
//! its elements stand on the world's `xy`: a point lies in that plane, a line is a plane square to
//! it, and a circle a cylinder. Each 2D measure and constraint is then one that 3D has already, and
//! one solver finds the sketch together with the rest.

use std::sync::Arc;

use smallvec::SmallVec;

use super::tuples::POINT_2D;
use super::typed::Typed;
use super::{Checker, Context, Names, Scope, ScopeId};
use crate::ir::{Builtin, Expr, Pairing, Rank, ShapeOp, Stage, Type, WORLD};
use crate::math::{BinaryOp, Comparison, Kind, Space, UnaryOp};
use crate::syntax::Span;
use crate::syntax::ast::{self, Ast, ConstructKind, ExprKind, Name, Operator};

const POINT: Type = Type::Element(Kind::Point);

/// The kind of 3D element that stands for a 2D one.
pub(super) fn lifted(kind: Kind) -> Kind {
    match kind {
        Kind::Line => Kind::Plane,
        Kind::Circle => Kind::Cylinder,
        other => other,
    }
}

impl Names {
    /// The names within a sketch of the model, in order; of anything else, none.
    pub(crate) fn sketched(&self, sketch: &str, ast: &Ast) -> Vec<String> {
        let scope = ast.symbol(sketch).and_then(|it| self.sketches.get(&(None, self.slot(it)?)));
        let names = scope.into_iter().flat_map(|scope| self.scopes[*scope].names.keys());
        let mut names: Vec<String> = names.map(|name| ast.word(*name).to_string()).collect();
        names.sort();
        names
    }
}

impl Checker<'_> {
    /// The statement at hand is in a sketch of a 3D file.
    pub(super) fn is_lifted(&self, context: Context) -> bool {
        context.sketch.is_some() && self.space() == Space::Three
    }

    /// The space that coordinates are written in.
    pub(super) fn space_of(&self, context: Context) -> Space {
        if context.sketch.is_some() { Space::Two } else { self.space() }
    }

    /// Declares a sketch's name, and gives the context of its statements.
    pub(super) fn open_sketch(&mut self, name: Name, context: Context) -> Context {
        if context.sketch.is_some() {
            self.error(name.span, "a sketch holds no other sketch");
        }
        self.tie_to_space(context);
        let scope =
            self.names.scopes.push(Scope { parent: Some(context.scope), ..Scope::default() });
        if let Some(slot) = self.declare_unique(name, Type::Label, context) {
            self.names.sketches.insert((context.owner, slot), scope);
        }
        Context { scope, outermost: scope, sketch: Some(name.symbol), ..context }
    }

    /// The type of a construct that is declared in a sketch.
    pub(super) fn sketched_construct(&mut self, kind: ConstructKind, span: Span) -> Type {
        let rank = match kind {
            ConstructKind::Region => Rank::Volume,
            ConstructKind::Curve => Rank::Surface,
            ConstructKind::Vertex => Rank::Curve,
            ConstructKind::Volume | ConstructKind::Surface => {
                let hint = "declare a `region`, and `extrude` it outside the sketch";
                self.error_with_hint(span, "a sketch is 2D, and holds no volume or surface", hint);
                return Type::Unknown;
            }
        };
        if self.space() == Space::Two { Type::Set(rank) } else { Type::Outline(rank) }
    }

    /// The scope of the sketch that an expression names, if it names one.
    pub(super) fn sketch_named(&self, expr: ast::ExprId, context: Context) -> Option<ScopeId> {
        let ExprKind::Name(symbol) = self.ast.exprs[expr].kind else { return None };
        self.names.sketches.get(&(context.owner, self.find_slot(symbol, context)?)).copied()
    }

    /// `origin`, `x_axis` or `y_axis`, as a lifted sketch has them.
    pub(super) fn sketch_datum(
        &mut self,
        word: &str,
        span: Span,
        context: Context,
    ) -> Option<Typed> {
        let world = |this: &mut Self, name| {
            let index = WORLD.iter().position(|(it, _)| *it == name)?;
            Some(this.node(Expr::World(index as u8), Type::Unknown, Stage::Built, span))
        };
        let (datum, kind) = match word {
            "origin" => (world(self, "origin")?, Kind::Point),
            "x_axis" => (self.world_xz(span, context), Kind::Line),
            "y_axis" => (world(self, "yz")?, Kind::Line),
            _ => return None,
        };
        Some(Typed { ty: Type::Sketched(kind), ..datum })
    }

    /// Where a sketch's point is, or the centre of its circle.
    pub(super) fn sketched_position(&mut self, element: Typed) -> Typed {
        let of = self.emit(element);
        if let Expr::World(_) = self.program.root.exprs[of].0 {
            return self.zero(POINT_2D, element.span);
        }
        let mut parts = [0, 1].map(|axis| {
            let call = Expr::Call(Builtin::Coordinate(axis), Box::new([of]));
            self.node(call, Type::LENGTH, Stage::Measured, element.span)
        });
        self.tuple_of(&mut parts, element.span)
    }

    /// The point element at `(x, y)` and this height above a sketch.
    pub(super) fn point_above(&mut self, point: Typed, height: f64) -> Typed {
        let mut parts = self.components(Typed { bare: false, ..point });
        parts.push(Typed::constant(height, Type::LENGTH, point.span));
        let point = self.tuple_of(&mut parts, point.span);
        self.shape(ShapeOp::Point, &[point], POINT, point.span)
    }

    /// The inside of a sketch's circle, as an outline.
    pub(super) fn sketched_disc(&mut self, circle: Typed) -> Typed {
        let (span, radius) =
            (circle.span, Expr::Call(Builtin::Radius, Box::new([self.emit(circle)])));
        let radius = self.node(radius, Type::LENGTH, Stage::Measured, span);
        let diameter = self.arithmetic(BinaryOp::Add, [radius, radius], span);
        let centre = self.sketched_position(circle);
        self.shape(ShapeOp::Disc, &[diameter, centre], Type::Outline(Rank::Volume), span)
    }

    /// A line's normal, given its direction: the inside is on its left.
    pub(super) fn sketched_normal(&mut self, direction: &[Typed]) -> SmallVec<[Typed; 3]> {
        let &[x, y] = direction else { return direction.into() };
        [y, self.unary(UnaryOp::Neg, x, x.ty, x.span)].into_iter().collect()
    }

    /// A function of elements, on those of a lifted sketch.
    pub(super) fn sketched_builtin(
        &mut self,
        builtin: Builtin,
        word: &str,
        arguments: &[Typed],
        span: Span,
        context: Context,
    ) -> Typed {
        let (mut kinds, mut elements) = (Vec::new(), Vec::new());
        for &argument in arguments {
            let argument = self.converted(argument, Type::Sketched(Kind::Point));
            match argument.ty {
                Type::Unknown => return Typed::unknown(span),
                Type::Sketched(kind) => {
                    kinds.push(kind);
                    elements.push(Typed { ty: Type::Element(lifted(kind)), ..argument });
                }
                Type::Element(_) => {
                    let message =
                        format!("`{}` is in space, and not in a sketch", self.text(argument.span));
                    let hint = "a sketch sees the scalars round it: name a measure with `let`, and use that";
                    self.error_with_hint(argument.span, message, hint);
                    return Typed::unknown(span);
                }
                _ => {}
            }
        }
        if kinds.len() < arguments.len() || !builtin.accepts(&kinds, Space::Two) {
            self.refuse_arguments_in(Space::Two, builtin, word, arguments, span);
            return Typed::unknown(span);
        }
        match builtin {
            Builtin::Turn => {
                let hint = "write `angle(a, b, c)`, and choose the side with `clockwise` or `counterclockwise`";
                self.error_with_hint(
                    span,
                    "`turn` is not supported yet in the sketch of a 3D model",
                    hint,
                );
                Typed::unknown(span)
            }
            Builtin::On => {
                let hint = "give its points to a `trail`";
                self.error_with_hint(
                    span,
                    "`on` is not supported yet in the sketch of a 3D model",
                    hint,
                );
                Typed::unknown(span)
            }
            Builtin::Clockwise | Builtin::Counterclockwise => {
                let origin = self.zero(POINT_2D, span);
                elements.push(self.point_above(origin, 1.0));
                let handed = if builtin == Builtin::Clockwise {
                    Builtin::LeftHanded
                } else {
                    Builtin::RightHanded
                };
                self.builtin(handed, word, &elements, span, context)
            }
            Builtin::Through => self.sketched_through(&elements, span, context),
            Builtin::Flip => Typed {
                ty: arguments[0].ty,
                ..self.builtin(builtin, word, &elements, span, context)
            },
            _ => self.builtin(builtin, word, &elements, span, context),
        }
    }

    /// Both points lie on the line, and its normal points to the right of the way between them.
    fn sketched_through(&mut self, elements: &[Typed], span: Span, context: Context) -> Typed {
        let &[line, from, to] = elements else { return Typed::unknown(span) };
        let on_line = [from, to].map(|point| {
            self.builtin(
                Builtin::Pair(Pairing::Coincident),
                "through",
                &[point, line],
                span,
                context,
            )
        });
        let [at_origin, at_x, at_y] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(|point| {
            let point =
                self.tuple_of(&mut point.map(|it| Typed::constant(it, Type::LENGTH, span)), span);
            let point = self.point_above(point, 0.0);
            self.builtin(Builtin::Offset, "through", &[line, point], span, context)
        });
        let ends = [to, from].map(|point| self.sketched_position(point));
        let way = self.arithmetic(BinaryOp::Sub, ends, span);
        let [x, y] = self.components(way)[..] else { return Typed::unknown(span) };
        let products = [(at_x, y), (at_y, x)].map(|(offset, run)| {
            let normal = self.arithmetic(BinaryOp::Sub, [offset, at_origin], span);
            self.arithmetic(BinaryOp::Mul, [normal, run], span)
        });
        let runs_on = self.operate(Operator::Compare(Comparison::Greater), products, span);
        let on_line = self.operate(Operator::And, on_line, span);
        self.operate(Operator::And, [on_line, runs_on], span)
    }

    /// The slot's name for a name that is declared in this context.
    pub(super) fn slot_name(&self, name: Name, context: Context) -> Arc<str> {
        let word = self.ast.word(name.symbol);
        match context.sketch {
            Some(sketch) => format!("{}.{word}", self.ast.word(sketch)).into(),
            None => Arc::clone(word),
        }
    }
}

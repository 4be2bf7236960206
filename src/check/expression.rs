//! Literals, names and members.

use std::sync::Arc;

use super::fractions::inch_fraction;
use super::imports::{Export, exports};
use super::signatures::Signature;
use super::typed::Typed;
use super::{Checker, Context, SlotKey};
use crate::diagnostic::{listed, nearest};
use crate::ir::{
    Builtin, Expr, ItemRef, SITE_PLANES, Slot, SlotId, Stage, Type, WORLD, WORLD_IN_2D,
};
use crate::math::{Kind, Space, UnaryOp};
use crate::syntax::Span;
use crate::syntax::ast::{self, ExprKind, Literal, Name, Symbol};
use crate::{limits, stack};

impl Checker<'_> {
    pub(super) fn expect(&mut self, expr: ast::ExprId, wanted: Type, context: Context) -> Typed {
        let found = self.expr(expr, context);
        self.coerce(found, wanted)
    }

    pub(super) fn expr(&mut self, id: ast::ExprId, context: Context) -> Typed {
        let span = self.ast.exprs[id].span;
        if self.ast.exprs[id].is_too_deep() {
            let limit = limits::EXPRESSION_DEPTH;
            let message =
                format!("this expression is nested more deeply than the limit of {limit}");
            self.error_with_hint(span, message, "name its parts with `let`");
            return Typed::unknown(span);
        }
        if self.cycle.is_some() {
            return Typed::unknown(span);
        }
        self.depth += 1;
        let typed = stack::descend(self.depth, || self.expr_within_limits(id, context));
        self.depth -= 1;
        typed.unwrap_or_else(|| {
            let limit = limits::DEFINITION_DEPTH;
            self.error(
                span,
                format!("definitions are nested more deeply than the limit of {limit}"),
            );
            Typed::unknown(span)
        })
    }

    fn expr_within_limits(&mut self, id: ast::ExprId, context: Context) -> Typed {
        let ast::Expr { kind, span, .. } = &self.ast.exprs[id];
        let span = *span;
        match *kind {
            ExprKind::Literal(literal) => literal_value(literal, span),
            ExprKind::Truth(truth) => Typed::constant(f64::from(truth), Type::Bool, span),
            ExprKind::Name(symbol) => self.name(Name { symbol, span }, &[], span, context),
            ExprKind::Member(of, name) => self.member(of, name, &[], span, context),
            ExprKind::Index(..) => {
                let (base, indices) = self.ast.indexed(id);
                let at = self.ast.exprs[base].span;
                match self.ast.exprs[base].kind {
                    ExprKind::Name(symbol) => {
                        self.name(Name { symbol, span: at }, &indices, span, context)
                    }
                    ExprKind::Member(of, name) => self.member(of, name, &indices, span, context),
                    _ => self.refuse(at, "only a name can be indexed"),
                }
            }
            ExprKind::Call(callee, ref arguments) => self.call(callee, arguments, span, context),
            ExprKind::Named(name, _) => {
                self.refuse(name.span, "this function takes no arguments by name")
            }
            ExprKind::Tuple(ref items) => self.tuple(items, span, context),
            ExprKind::If(condition, then, otherwise) => {
                self.conditional(condition, [then, otherwise], span, context)
            }
            ExprKind::For(_) => {
                let message = "`for` stands only among the arguments of `inside`, `outside`, \
                               `union`, `path`, `trail`, `hull`, `min` and `max`";
                self.refuse(span, message)
            }
            ExprKind::Group(inner) => {
                self.warn_of_plus_minus(inner, span);
                Typed { span, ..self.expr(inner, context) }
            }
            ExprKind::Negate(of) => {
                let of = self.expr(of, context);
                if of.is_tuple() {
                    return self.negated_tuple(of, span);
                }
                let of = self.numeric(of);
                self.unary(UnaryOp::Neg, of, of.ty, span)
            }
            ExprKind::Not(of) => {
                let of = self.expect(of, Type::Bool, context);
                self.negation(of, "not", span)
            }
            ExprKind::Binary(operator, left, right) => {
                let operands = [self.expr(left, context), self.expr(right, context)];
                self.warn_of_plus_minus(right, span);
                let result = self.operate(operator, operands, span);
                Typed { fraction: inch_fraction(self.ast, id).or(result.fraction), ..result }
            }
        }
    }

    pub(super) fn refuse(&mut self, span: Span, message: impl Into<String>) -> Typed {
        self.error(span, message);
        Typed::unknown(span)
    }

    pub(super) fn find_slot(&self, symbol: Symbol, context: Context) -> Option<SlotId> {
        let mut scopes =
            std::iter::successors(Some(context.scope), |&it| self.names.scopes[it].parent);
        scopes.find_map(|scope| self.names.scopes[scope].names.get(&symbol).copied())
    }

    fn name(&mut self, name: Name, indices: &[ast::ExprId], span: Span, context: Context) -> Typed {
        if let Some(slot) = self.find_slot(name.symbol, context) {
            if self.names.sketches.contains_key(&(context.owner, slot)) {
                let word = self.ast.word(name.symbol);
                let hint = format!("name one of its members, as in `{word}.a`");
                self.error_with_hint(span, format!("`{word}` is a sketch, not a value"), hint);
                return Typed::unknown(span);
            }
            return self.slot((context.owner, slot), indices, span, context);
        }
        let found = self.outer_name(name, context);
        if indices.is_empty() || found.is_unknown() {
            return found;
        }
        self.refuse(span, format!("`{}` takes no index", self.ast.word(name.symbol)))
    }

    fn slot(
        &mut self,
        key: SlotKey,
        indices: &[ast::ExprId],
        span: Span,
        context: Context,
    ) -> Typed {
        if self.body(key.0).slots[key.1].ty == Type::Unknown {
            self.resolve(key);
        }
        let slot = &self.body(key.0).slots[key.1];
        let (ty, stage) = (slot.ty, slot.stage);
        if let Some(fault) = misuse(slot, indices.len()) {
            return self.refuse(span, fault);
        }
        if ty.is_scalar()
            && let Some(&value) = self.names.constants.get(&key)
        {
            return Typed::constant(value, ty, span);
        }
        let indices = self.indices(indices, context);
        let read = self.node(Expr::Slot(key.1, indices), ty, stage, span);
        if let Some(&value) = self.names.values.get(&key) {
            let reading = self.emit(read);
            self.names.readings.insert(reading, value);
        }
        if key.0.is_none() { self.chosen(key.1, read) } else { read }
    }

    /// A name from outside the class or model at hand.
    fn outer_name(&mut self, Name { symbol, span }: Name, context: Context) -> Typed {
        let word = &**self.ast.word(symbol);
        let in_model = self.names.slot(symbol);
        if let Some(slot) = in_model {
            self.resolve((None, slot));
            if let Some(&value) = self.names.constants.get(&(None, slot)) {
                return Typed::constant(value, self.body(None).slots[slot].ty, span);
            }
        }
        if let Some(&(Export::Constant(value, ty), _)) = self.names.imported.get(word) {
            return Typed::constant(value, ty, span);
        }
        if word == "pi" {
            return Typed::constant(std::f64::consts::PI, Type::NUMBER, span);
        }
        if self.is_lifted(context)
            && let Some(datum) = self.sketch_datum(word, span, context)
        {
            return datum;
        }
        if let Some(index) = WORLD.iter().position(|(name, _)| *name == word) {
            let only = if index < WORLD_IN_2D { self.space() } else { Space::Three };
            if !self.require_space(only, &format!("`{word}`"), span, context) {
                return Typed::unknown(span);
            }
            return self.node(
                Expr::World(index as u8),
                Type::Element(WORLD[index].1),
                Stage::Built,
                span,
            );
        }
        let compound = match (in_model, self.names.imported.get(word)) {
            (Some(slot), _) => Some((self.program.root.id, slot)),
            (None, Some(&(Export::Compound(module, slot), _))) => {
                if let Some(&modules) = self.names.ambiguous.get(word) {
                    self.refuse_ambiguous(word, modules, span);
                }
                Some((module, slot))
            }
            _ => None,
        };
        if let Some(found) =
            compound.and_then(|(module, slot)| self.compound(module, slot, span, context))
        {
            return found;
        }
        if word == "xz" && in_model.is_none() {
            return self.world_xz(span, context);
        }
        if in_model.is_some() {
            let in_function =
                context.owner.is_some_and(|it| self.program.root.items[it].result.is_some());
            let reader = if in_function { "function" } else { "class" };
            self.error_with_hint(
                span,
                format!("a {reader} cannot see `{word}`, which belongs to the model"),
                format!("pass it as an argument; a {reader} sees only constant `let`s"),
            );
        } else if !(self.names.incomplete
            || self.ast.doubtful.contains(&symbol)
            || self.is_flooded())
        {
            let hint = self.hint_for_unknown(symbol, context);
            self.report(self.fault(span, format!("unknown name `{word}`")).maybe_hint(hint));
        }
        Typed::unknown(span)
    }

    fn hint_for_unknown(&self, symbol: Symbol, context: Context) -> Option<String> {
        let word = &**self.ast.word(symbol);
        let slots = self.body(context.owner).slots.as_slice();
        if slots.iter().any(|slot| slot.depth > 0 && *slot.name == *word) {
            return Some(format!(
                "it is local to one pass of its loop; declare `{word}[i]` to see it outside"
            ));
        }
        if self.names.items.contains_key(&symbol) || self.names.imported.contains_key(word) {
            return Some(format!("it is a class, interface or function: write `{word}(…)`"));
        }
        let scopes = std::iter::successors(Some(context.scope), |&it| self.names.scopes[it].parent);
        let local = scopes.flat_map(|scope| self.names.scopes[scope].names.keys());
        let known = local.chain(self.names.aliases.keys()).map(|&it| &**self.ast.word(it));
        let outer = self.names.imported.keys().map(|it| &**it).chain(WORLD.map(|(name, _)| name));
        match word {
            "mm" | "cm" | "deg" | "rad" => {
                Some(format!("a unit stands directly after a number: write 1{word}"))
            }
            _ if Builtin::named(word).is_some() || Signature::named(word).is_some() => {
                Some(format!("it is a function: write `{word}(…)`"))
            }
            _ => nearest(word, known.chain(outer).chain(["xz", "pi", "true", "false"])),
        }
    }

    fn member(
        &mut self,
        of: ast::ExprId,
        name: Name,
        indices: &[ast::ExprId],
        span: Span,
        context: Context,
    ) -> Typed {
        let word = self.ast.word(name.symbol);
        let shadowed = matches!(self.ast.exprs[of].kind, ExprKind::Name(it) if self.find_slot(it, context).is_some());
        if let Some(library) = self.library_named(of).filter(|_| !shadowed) {
            let hint = nearest(word, exports(library).map(|(name, _)| &**name));
            let found = match self.qualified(of, name).filter(|_| indices.is_empty()) {
                Some(Export::Constant(value, ty)) => Some(Typed::constant(value, ty, span)),
                Some(Export::Compound(module, slot)) => self.compound(module, slot, span, context),
                _ => None,
            };
            if let Some(found) = found {
                return found;
            }
            let message =
                format!("`{}` has no constant `{word}`", self.text(self.ast.exprs[of].span));
            self.report(self.fault(name.span, message).maybe_hint(hint));
            return Typed::unknown(span);
        }
        if let Some(scope) = self.sketch_named(of, context) {
            let names = &self.names.scopes[scope].names;
            if let Some(&slot) = names.get(&name.symbol) {
                return self.slot((context.owner, slot), indices, span, context);
            }
            let hint = nearest(word, names.keys().map(|it| &**self.ast.word(*it)));
            let message =
                format!("the sketch `{}` has no `{word}`", self.text(self.ast.exprs[of].span));
            if !self.ast.doubtful.contains(&name.symbol) {
                self.report(self.fault(name.span, message).maybe_hint(hint));
            }
            return Typed::unknown(span);
        }
        let mut owner = self.expr(of, context);
        if owner.ty == Type::Sketched(Kind::Point) {
            owner = self.sketched_position(owner);
        }
        let axis = ["x", "y", "z"].iter().position(|axis| **axis == **word);
        match (owner.ty, axis) {
            (Type::Unknown, _) => Typed::unknown(span),
            (Type::Instance(item) | Type::Sketch(item, _), _) => {
                self.instance_member(owner, item, name, indices, span, context)
            }
            (Type::Element(Kind::Point), Some(axis)) if indices.is_empty() => {
                if axis == 2 && !self.require_space(Space::Three, "`.z`", name.span, context) {
                    return Typed::unknown(span);
                }
                let call =
                    Expr::Call(Builtin::Coordinate(axis as u8), Box::new([self.emit(owner)]));
                self.node(call, Type::LENGTH, Stage::Measured, span)
            }
            (Type::Coordinates(space) | Type::Direction(space), Some(axis))
                if indices.is_empty() && axis < space.dimensions() =>
            {
                Typed { span, bare: false, ..self.components(Typed { bare: false, ..owner })[axis] }
            }
            (Type::Site, _) if indices.is_empty() && SITE_PLANES.contains(&&**word) => {
                let member = Expr::Member(self.emit(owner), Arc::clone(word), Box::default());
                self.node(member, Type::Element(Kind::Plane), Stage::Built, span)
            }
            (ty, _) if indices.is_empty() && self.planar_rank(ty).is_some() => {
                self.side(owner, name, span)
            }
            (ty, _) => {
                let hint = match ty {
                    Type::Site => Some("a site has `top`, `left` and `front`".into()),
                    Type::Element(kind) | Type::Sketched(kind)
                        if kind.has_radius() && &**word == "radius" =>
                    {
                        Some(format!("write radius({})", self.text(owner.span)))
                    }
                    Type::Element(_) => {
                        Some("only a Point has members: `x`, `y` and, in 3D, `z`".into())
                    }
                    _ => None,
                };
                let message = format!("{} has no member `{word}`", self.type_name(ty));
                self.report(self.fault(name.span, message).maybe_hint(hint));
                Typed::unknown(span)
            }
        }
    }

    fn instance_member(
        &mut self,
        owner: Typed,
        item: ItemRef,
        name: Name,
        indices: &[ast::ExprId],
        span: Span,
        context: Context,
    ) -> Typed {
        let (class, word) = (self.program.item(item), self.ast.word(name.symbol));
        let word = &match owner.ty {
            Type::Sketch(_, sketch) => format!("{}.{word}", class.body.slots[sketch].name).into(),
            _ => Arc::clone(word),
        };
        let Some(&slot) = class.members.get(word) else {
            let values =
                class.members.iter().filter(|(_, slot)| class.body.slots[**slot].ty != Type::Label);
            let members: Vec<&str> = values.map(|(name, _)| &**name).collect();
            let hint = nearest(word, members.iter().copied()).or_else(|| {
                (!members.is_empty()).then(|| format!("it has {}", listed(&members, "and")))
            });
            let fault = self.fault(name.span, format!("{} has no member `{word}`", class.name));
            if !self.ast.doubtful.contains(&name.symbol) {
                self.report(fault.maybe_hint(hint));
            }
            return Typed::unknown(span);
        };
        if class.body.slots[slot].ty == Type::Label && class.has_sketch(word) && indices.is_empty()
        {
            return Typed { ty: Type::Sketch(item, slot), span, ..owner };
        }
        let (ty, stage) = self.member_type(item, slot);
        if let Some(fault) = misuse(&self.program.item(item).body.slots[slot], indices.len()) {
            return self.refuse(span, fault);
        }
        let member =
            Expr::Member(self.emit(owner), Arc::clone(word), self.indices(indices, context));
        let member = self.push_folded(member, span);
        self.typed(member, ty, stage, span)
    }
}

fn literal_value(literal: Literal, span: Span) -> Typed {
    let ty = Type::of_unit(literal.unit);
    Typed { bare: literal.is_bare(), ..Typed::constant(literal.value(), ty, span) }
}

/// What is wrong with reading a slot with so many indices.
fn misuse(slot: &Slot, given: usize) -> Option<String> {
    let name = &slot.name;
    Some(match usize::from(slot.indices) {
        _ if slot.ty == Type::Label => format!("`{name}` is a constraint's label, not a value"),
        wanted if wanted == given => return None,
        0 => format!("`{name}` takes no index"),
        1 => format!("`{name}` takes one index, as in `{name}[0]`"),
        wanted => format!("`{name}` takes {wanted} indices"),
    })
}

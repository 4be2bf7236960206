//! Classes and interfaces: their heads, and the types that they are.

use std::collections::BTreeMap;
use std::sync::Arc;

use petgraph::graph::DiGraph;

use super::imports::{Export, exports};
use super::typed::Typed;
use super::{Checker, Context, Scope};
use crate::diagnostic::nearest;
use crate::ir::{Body, Item, ItemId, ItemRef, Rank, SlotId, Type};
use crate::math::{Kind, Space};
use crate::syntax::Span;
use crate::syntax::ast::{self, ConstructKind, ExprKind, Name, StatementKind};

/// An argument's default, with its class and its place among the arguments.
pub(super) type PendingDefault = (Context, usize, ast::ExprId);

const TYPE_NAMES: [&str; 19] = [
    "Length", "Angle", "Number", "Count", "Bool", "Point", "Line", "Plane", "Circle", "Sphere",
    "Cylinder", "Volume", "Region", "Surface", "Curve", "Vertex", "Point2", "Point3", "Trail",
];

impl<'a> Checker<'a> {
    /// Names every item, then declares what is in each, since any may mention any other.
    pub(super) fn declare_items(&mut self, statements: &[ast::StatementId]) -> Vec<PendingDefault> {
        let ast = self.ast;
        let mut named = Vec::new();
        for statement in statements.iter().map(|&id| &ast.statements[id]) {
            let (name, signature, is_interface) = match &statement.kind {
                StatementKind::Feature(feature) => (feature.name, feature.signature, false),
                StatementKind::Interface(name, _) => (*name, statement.span, true),
                StatementKind::Function(function) => (function.name, statement.span, false),
                _ => continue,
            };
            let item = self.name_item(name, signature, is_interface);
            if let StatementKind::Function(_) = statement.kind {
                self.program.root.items[item].result =
                    Some(self.typed_expr(Typed::unknown(signature)));
            }
            named.push((item, statement));
        }
        let mut defaults = Vec::new();
        for (item, statement) in named {
            let scope = self.names.scopes.push(Scope::default());
            let context = Context { owner: Some(item), scope, outermost: scope, ..Context::MODEL };
            match &statement.kind {
                StatementKind::Feature(feature) => {
                    self.declare_class(item, feature, context, &mut defaults)
                }
                StatementKind::Function(function) => self.declare_function(item, function, context),
                StatementKind::Interface(_, members) => self.declare_interface(members, context),
                _ => {}
            }
            let slots = || self.names.scopes[scope].names.values();
            let sketches = slots().filter_map(|slot| self.names.sketches.get(&(Some(item), *slot)));
            let sketched = sketches.flat_map(|sketch| self.names.scopes[*sketch].names.values());
            let named =
                |slot: &SlotId| (Arc::clone(&self.body(Some(item)).slots[*slot].name), *slot);
            let members = slots().chain(sketched).map(named).collect();
            self.program.root.items[item].members = members;
        }
        defaults
    }

    fn name_item(&mut self, name: Name, signature: Span, is_interface: bool) -> ItemId {
        let word = self.ast.word(name.symbol);
        let item = self.program.root.items.push(Item {
            name: Arc::clone(word),
            doc: self.ast.docs.get(&signature.start).cloned(),
            signature,
            is_interface,
            space: None,
            inputs: Vec::new(),
            members: BTreeMap::new(),
            body: Body::default(),
            result: None,
        });
        if let Some(&first) = self.names.items.get(&name.symbol) {
            self.declared_twice(name, self.program.root.items[first].signature);
        } else {
            self.names.items.insert(name.symbol, item);
        }
        item
    }

    fn declare_class(
        &mut self,
        item: ItemId,
        feature: &ast::Feature,
        context: Context,
        defaults: &mut Vec<PendingDefault>,
    ) {
        for input in &feature.inputs {
            let ty = self.named_type(input.ty, context);
            if let Some(position) = self.declare_input(input.name, ty, context) {
                defaults.extend(input.default.map(|default| (context, position, default)));
            }
        }
        // A call is checked before the default is, and needs only to know that there is one.
        for &(_, position, default) in
            defaults.iter().rev().take_while(|(it, ..)| it.owner == context.owner)
        {
            let stand_in = self.emit(Typed::unknown(self.ast.exprs[default].span));
            self.program.root.items[item].inputs[position].1 = Some(stand_in);
        }
        self.program.root.items[item].body.statements = self.declare_block(&feature.body, context);
    }

    pub(super) fn declare_input(
        &mut self,
        name: Name,
        ty: Type,
        context: Context,
    ) -> Option<usize> {
        let slot = self.declare_unique(name, ty, context)?;
        let inputs = &mut self.program.root.items[context.owner?].inputs;
        inputs.push((slot, None));
        Some(inputs.len() - 1)
    }

    fn declare_interface(&mut self, members: &[ast::StatementId], context: Context) {
        let ast = self.ast;
        for statement in members.iter().map(|&id| &ast.statements[id]) {
            let (names, ty) = match &statement.kind {
                StatementKind::Elements(kind, names) => {
                    (names.as_slice(), self.element_type(*kind, statement.span, context))
                }
                StatementKind::Constructs(kind, names, None) => {
                    (names.as_slice(), Type::Construct(self.rank(*kind, statement.span, context)))
                }
                StatementKind::Constraint { label: Some(name), claim: ty }
                | StatementKind::Let { name, ty: Some(ty), value: None } => {
                    (std::slice::from_ref(name), self.named_type(*ty, context))
                }
                StatementKind::Broken => continue,
                _ => {
                    let hint = "write `plane top, left`, `volume body` or `height: Length`";
                    self.error_with_hint(statement.span, "an interface only lists members", hint);
                    continue;
                }
            };
            for name in names.iter().map(|&name| &ast.exprs[name]) {
                match name.kind {
                    ExprKind::Name(symbol) => {
                        self.declare_input(Name { symbol, span: name.span }, ty, context);
                    }
                    _ => self.error(name.span, "an interface's member is a plain name"),
                }
            }
        }
    }

    pub(super) fn check_defaults(&mut self, defaults: &[PendingDefault]) {
        for &(context, position, default) in defaults {
            let Some(item) = context.owner else { continue };
            let slot = self.program.root.items[item].inputs[position].0;
            let value = self.expect(default, self.body(context.owner).slots[slot].ty, context);
            self.program.root.items[item].inputs[position].1 = Some(self.emit(value));
        }
    }

    pub(super) fn element_type(&mut self, kind: Kind, span: Span, context: Context) -> Type {
        if self.is_lifted(context) {
            if matches!(kind, Kind::Point | Kind::Line | Kind::Circle) {
                return Type::Sketched(kind);
            }
            let hint = "it holds `point`, `line` and `circle`";
            self.error_with_hint(
                span,
                format!("a sketch is 2D, and holds no {}", kind.keyword()),
                hint,
            );
            return Type::Unknown;
        }
        let only = match kind {
            Kind::Point => return Type::Element(kind),
            Kind::Line => self.space(),
            Kind::Circle => Space::Two,
            Kind::Plane | Kind::Sphere | Kind::Cylinder => Space::Three,
        };
        if only == self.space() {
            self.tie_to_space(context);
            return Type::Element(kind);
        }
        self.require_space(only, &format!("a {}", kind.keyword()), span, context);
        Type::Unknown
    }

    pub(super) fn rank(&mut self, kind: ConstructKind, span: Span, context: Context) -> Rank {
        let flat = self.space() == Space::Two;
        let (only, what, rank) = match kind {
            ConstructKind::Volume => (Space::Three, "a volume (a `region` in 2D)", Rank::Volume),
            ConstructKind::Region => (Space::Two, "a region (a `volume` in 3D)", Rank::Volume),
            ConstructKind::Surface => (Space::Three, "a surface (a `curve` in 2D)", Rank::Surface),
            ConstructKind::Curve => {
                (self.space(), "", if flat { Rank::Surface } else { Rank::Curve })
            }
            ConstructKind::Vertex => {
                (self.space(), "", if flat { Rank::Curve } else { Rank::Vertex })
            }
        };
        self.require_space(only, what, span, context);
        rank
    }

    /// The class or interface that `Name` or `library.Name` stands for.
    pub(super) fn find_item(&self, path: ast::ExprId) -> Option<ItemRef> {
        let export = match self.ast.exprs[path].kind {
            ExprKind::Name(symbol) => match self.names.items.get(&symbol) {
                Some(&item) => return Some(self.own(item)),
                None => self.names.imported.get(self.ast.word(symbol))?.0,
            },
            ExprKind::Member(library, name) => self.qualified(library, name)?,
            _ => return None,
        };
        if let Export::Item(item) = export { Some(item) } else { None }
    }

    pub(super) fn library_named(&self, library: ast::ExprId) -> Option<&crate::ir::Module> {
        let ExprKind::Name(alias) = self.ast.exprs[library].kind else { return None };
        Some(self.program.module(*self.names.aliases.get(&alias)?))
    }

    pub(super) fn qualified(&self, library: ast::ExprId, name: Name) -> Option<Export> {
        let word = self.ast.word(name.symbol);
        exports(self.library_named(library)?).find(|(it, _)| *it == word).map(|(_, export)| export)
    }

    /// The type of an item's instances, unless the item belongs to the other space.
    pub(super) fn instance_type(&mut self, item: ItemRef, span: Span, context: Context) -> Type {
        let (name, space) =
            (Arc::clone(&self.program.item(item).name), self.program.item(item).space);
        // Whether one of our own is tied to a space may not be known yet.
        let only = if item.module == self.program.root.id { Some(self.space()) } else { space };
        let fits =
            only.is_none_or(|only| self.require_space(only, &format!("`{name}`"), span, context));
        if fits { Type::Instance(item) } else { Type::Unknown }
    }

    pub(super) fn named_type(&mut self, path: ast::ExprId, context: Context) -> Type {
        let span = self.ast.exprs[path].span;
        if let Some(item) =
            self.find_item(path).filter(|it| self.program.item(*it).result.is_none())
        {
            return self.instance_type(item, span, context);
        }
        let word = match self.ast.exprs[path].kind {
            ExprKind::Name(symbol) => self.ast.word(symbol),
            _ => "",
        };
        let is_flat = self.space() == Space::Two;
        let mut element = |kind| self.element_type(kind, span, context);
        let kind = match word {
            "Length" => return Type::LENGTH,
            "Angle" => return Type::ANGLE,
            "Number" => return Type::NUMBER,
            "Count" => return Type::Count,
            "Bool" => return Type::Bool,
            "Point" => return element(Kind::Point),
            "Line" => return element(Kind::Line),
            "Plane" => return element(Kind::Plane),
            "Circle" => return element(Kind::Circle),
            "Sphere" => return element(Kind::Sphere),
            "Cylinder" => return element(Kind::Cylinder),
            "Point2" => return Type::Coordinates(Space::Two),
            "Point3" => return Type::Coordinates(Space::Three),
            "Trail" => return Type::Outline(Rank::Surface),
            "Region" if !is_flat => return Type::Outline(Rank::Volume),
            "Volume" => ConstructKind::Volume,
            "Region" => ConstructKind::Region,
            "Surface" => ConstructKind::Surface,
            "Curve" => ConstructKind::Curve,
            "Vertex" => ConstructKind::Vertex,
            _ => {
                self.unknown_item(path, "type", &TYPE_NAMES);
                return Type::Unknown;
            }
        };
        Type::Construct(self.rank(kind, span, context))
    }

    /// Reports a path that names no item and none of the `built_in` words.
    pub(super) fn unknown_item(&mut self, path: ast::ExprId, what: &str, built_in: &[&str]) {
        let span = self.ast.exprs[path].span;
        let (ExprKind::Name(symbol) | ExprKind::Member(_, Name { symbol, .. })) =
            self.ast.exprs[path].kind
        else {
            return self.error(span, format!("expected a {what}, found `{}`", self.text(span)));
        };
        if self.names.incomplete || self.ast.doubtful.contains(&symbol) || self.is_flooded() {
            return;
        }
        let (text, word) = (self.text(span), self.ast.word(symbol));
        let visible = self.names.visible(self.ast, self.program);
        let items = || visible.iter().map(|(name, _)| name.as_str());
        let hint = items()
            .find(|name| name.rsplit('.').next() == Some(word) && **name != text)
            .map(|name| format!("did you mean `{name}`?"))
            .or_else(|| {
                crate::standard::declares(word).then(|| "it is in `std`: add `use std`".into())
            })
            .or_else(|| crate::syntax::derived_carrier(word).map(String::from))
            .or_else(|| nearest(&text, items().chain(built_in.iter().copied())))
            .or_else(|| super::habits::foreign_name(word).map(String::from));
        self.report(self.fault(span, format!("unknown {what} `{text}`")).maybe_hint(hint));
    }

    pub(super) fn refuse_recursion(&mut self) {
        let instantiations = std::mem::take(&mut self.instantiations);
        let graph =
            DiGraph::<(), ()>::from_edges(instantiations.iter().map(|(a, b, _)| (a.0, b.0)));
        let mut group = vec![0; self.program.root.items.len()];
        for (number, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            members.into_iter().for_each(|item| group[item.index()] = number);
        }
        for (outer, inner, span) in instantiations {
            if group[outer.0 as usize] == group[inner.0 as usize] {
                let name = |item: ItemId| &self.program.root.items[item].name;
                let through = if outer == inner {
                    String::new()
                } else {
                    format!(", through `{}`", name(inner))
                };
                let message =
                    format!("`{}` is recursive: it instantiates itself{through}", name(outer));
                self.error_with_hint(span, message, "repeat a feature with `for`");
            }
        }
    }
}

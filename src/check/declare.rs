//! The first pass: every name gets a slot, and every statement its place in the IR.

use rustc_hash::FxHashSet;

use super::{Checker, Context, Destination, Job, Scope};
use crate::ir::{self, Claim, Control, Meaning, Pattern, Slot, SlotId, Stage, Type};
use crate::math::Space;
use crate::syntax::Span;
use crate::syntax::ast::{self, ExprKind, Name, StatementKind};

/// Stands in a statement that is not filled in yet.
const LATER: ir::ExprId = ir::ExprId(0);

/// A block being laid out.
#[derive(Default)]
struct BlockLayout {
    statements: Vec<ir::StatementId>,
    /// The plain names that it surely declares, where other blocks may declare them too.
    declared: FxHashSet<SlotId>,
}

impl Checker<'_> {
    pub(super) fn choose_space(&mut self, files: &[ast::StatementList]) {
        let mut chosen: Option<(Space, Span)> = None;
        for (number, file) in files.iter().enumerate() {
            let mut in_this_file = None;
            for statement in file.iter().map(|&id| &self.ast.statements[id]) {
                let StatementKind::Space(space) = statement.kind else { continue };
                let inherited = chosen.map_or(Space::Three, |(space, _)| space);
                if let Some(first) = in_this_file.replace(statement.span) {
                    let fault = self.fault(statement.span, "a file says `space` only once");
                    self.report(fault.label(self.place(first), "it is said here"));
                } else if number > 0 && space != inherited {
                    let message = format!("this file extends a {}D model", inherited.dimensions());
                    self.error(statement.span, message);
                } else {
                    chosen = Some((space, statement.span));
                }
            }
        }
        self.program.root.space = chosen.map_or(Space::Three, |(space, _)| space);
    }

    pub(super) fn declare_block(
        &mut self,
        block: &[ast::StatementId],
        context: Context,
    ) -> Vec<ir::StatementId> {
        let mut layout = BlockLayout::default();
        for &statement in block {
            self.declare_statement(statement, context, &mut layout);
        }
        layout.statements
    }

    fn declare_statement(
        &mut self,
        id: ast::StatementId,
        context: Context,
        layout: &mut BlockLayout,
    ) {
        let ast::Statement { kind, span } = &self.ast.statements[id];
        let at_top = context.owner.is_none() && !context.nested && context.sketch.is_none();
        let mut define =
            |this: &mut Self, name, ty| this.declare_name(id, name, ty, context, layout);
        match kind {
            StatementKind::Elements(kind, names) => {
                let ty = self.element_type(*kind, *span, context);
                names.iter().for_each(|&name| define(self, name, Some(ty)));
            }
            StatementKind::Placed(placed) => {
                let ty = self.element_type(placed.kind, *span, context);
                define(self, placed.name, Some(ty));
            }
            // A sketch's regions make no cells, so they are values.
            StatementKind::Constructs(_, names, _) if context.sketch.is_some() => {
                names.iter().for_each(|&name| define(self, name, None));
            }
            StatementKind::Constructs(kind, names, _) => {
                let ty = Type::Construct(self.rank(*kind, *span, context));
                names.iter().for_each(|&name| define(self, name, Some(ty)));
            }
            StatementKind::Let { name, .. } => define(self, *name, None),
            StatementKind::Constraint { label: Some(name), .. } => {
                define(self, *name, Some(Type::Label))
            }
            StatementKind::Constraint { label: None, .. } => {
                let claim = Claim { expr: LATER, topological: false };
                self.lay_out(id, None, ir::StatementKind::Require(claim), context, layout);
            }
            StatementKind::For { counter, body, .. } => {
                let scope = self
                    .names
                    .scopes
                    .push(Scope { parent: Some(context.scope), ..Scope::default() });
                let inner = Context { scope, loops: context.loops + 1, nested: true, ..context };
                let counter = self.new_slot(*counter, Type::Count, 0, inner);
                self.unique.insert((context.owner, counter));
                let control = Control::For { counter, from: LATER, to: LATER };
                let pattern = self.declare_pattern(control, [body, &[]], inner);
                self.lay_out(id, None, pattern, context, layout);
            }
            StatementKind::If { then, otherwise, .. } => {
                let inner = Context { nested: true, ..context };
                let pattern = self.declare_pattern(Control::If(LATER), [then, otherwise], inner);
                self.lay_out(id, None, pattern, context, layout);
            }
            StatementKind::Param(param) if at_top => self.declare_parameter(id, param.name),
            StatementKind::Param(param) => {
                let hint = "use `let`, or make it an argument of the class";
                self.error_with_hint(*span, "`param` stands only at the top level", hint);
                self.new_slot(param.name, Type::Unknown, 0, context);
            }
            StatementKind::Sketch(name, body) => {
                let inner = self.open_sketch(*name, context);
                body.iter().for_each(|&statement| self.declare_statement(statement, inner, layout));
            }
            StatementKind::Function(function) if !at_top => {
                self.error(function.name.span, "a function stands only at the top level");
            }
            StatementKind::Broken => {}
            _ if at_top => {}
            _ => {
                let text = self.text(*span);
                let word = text.split([' ', '"']).next().unwrap_or_default();
                self.error(*span, format!("`{word}` stands only at the top level"));
            }
        }
    }

    fn declare_pattern(
        &mut self,
        control: Control,
        blocks: [&[ast::StatementId]; 2],
        inner: Context,
    ) -> ir::StatementKind {
        let [body, otherwise] = blocks.map(|block| self.declare_block(block, inner));
        let mut defines = Vec::new();
        for &statement in body.iter().chain(&otherwise) {
            match &self.program.root.statements[statement].kind {
                ir::StatementKind::Define { slot, .. } => defines.push(*slot),
                ir::StatementKind::Pattern(pattern) => defines.extend(&pattern.defines),
                ir::StatementKind::Require(_) => {}
            }
        }
        defines.sort_unstable();
        defines.dedup();
        ir::StatementKind::Pattern(Box::new(Pattern { control, body, otherwise, defines }))
    }

    fn lay_out(
        &mut self,
        syntax: ast::StatementId,
        name: Option<ast::ExprId>,
        kind: ir::StatementKind,
        context: Context,
        layout: &mut BlockLayout,
    ) -> super::JobId {
        let span = self.ast.statements[syntax].span;
        let statement = self.program.root.statements.push(ir::Statement { kind, span });
        layout.statements.push(statement);
        self.jobs.push(Job {
            syntax,
            name,
            target: Destination::Statement(statement),
            context,
            defined: false,
        })
    }

    fn declare_parameter(&mut self, syntax: ast::StatementId, name: Name) {
        let context = Context::MODEL;
        let Some(slot) = self.declare_unique(name, Type::Unknown, context) else { return };
        self.document(slot, self.ast.statements[syntax].span, context);
        let parameters = &mut self.program.root.parameters;
        let target = Destination::Parameter(parameters.len());
        parameters.push(ir::Parameter {
            slot,
            value: None,
            guess: None,
            domain: None,
            choices: Default::default(),
        });
        let job = self.jobs.push(Job { syntax, name: None, target, context, defined: false });
        self.untyped.entry((None, slot)).or_default().jobs.push(job);
        self.unique.insert((None, slot));
    }

    /// Declares `name` or `name[i]`. Without a type, it takes that of its value.
    fn declare_name(
        &mut self,
        syntax: ast::StatementId,
        declared: ast::ExprId,
        ty: Option<Type>,
        context: Context,
        layout: &mut BlockLayout,
    ) {
        let (base, indices) = self.ast.indexed(declared);
        let ast::Expr { kind: ExprKind::Name(symbol), span, .. } = self.ast.exprs[base] else {
            return self
                .error(self.ast.exprs[declared].span, "a label is a name, perhaps with indices");
        };
        let Ok(count) = u8::try_from(indices.len()) else {
            return self.error(span, "this has more indices than the limit of 255");
        };
        let name = Name { symbol, span };
        let home = if count > 0 {
            Context { scope: context.outermost, loops: 0, ..context }
        } else {
            context
        };
        let slot = match self.names.scopes[home.scope].names.get(&symbol).copied() {
            None => self.new_slot(name, ty.unwrap_or(Type::Unknown), count, home),
            Some(slot) if self.may_declare_again(slot, name, ty, count, context, layout) => slot,
            Some(_) => return,
        };
        if count == 0 && context.nested {
            layout.declared.insert(slot);
        }
        if count > 0 || context.nested {
            self.shared.entry((context.owner, slot)).or_insert(false);
        } else if let Some(at_top) = self.shared.get_mut(&(context.owner, slot)) {
            *at_top = true;
        }
        self.document(slot, self.ast.statements[syntax].span, context);
        let kind = ir::StatementKind::Define {
            slot,
            indices: Box::default(),
            meaning: Meaning::Value(LATER),
        };
        let job = self.lay_out(syntax, Some(declared), kind, context, layout);
        if ty.is_none() {
            self.untyped.entry((context.owner, slot)).or_default().jobs.push(job);
        }
    }

    /// Two declarations may share a name if they can have other indices or be in other branches.
    fn may_declare_again(
        &mut self,
        slot: SlotId,
        name: Name,
        ty: Option<Type>,
        indices: u8,
        context: Context,
        layout: &BlockLayout,
    ) -> bool {
        let key = (context.owner, slot);
        let first = self.body(context.owner).slots[slot].clone();
        let at_top = self.shared.get(&key).copied().unwrap_or(true);
        let surely_twice = indices == 0
            && first.indices == 0
            && if context.nested { layout.declared.contains(&slot) } else { at_top };
        if surely_twice || self.unique.contains(&key) {
            self.declared_twice(name, first.span);
            return false;
        }
        let word = self.ast.word(name.symbol);
        let message = if first.indices != indices {
            format!("`{word}` has {indices} indices here, and {} elsewhere", first.indices)
        } else if self.untyped.contains_key(&key) != ty.is_none() {
            format!("`{word}` is declared as two different types of thing")
        } else if let Some(ty) = ty.filter(|&ty| ty != first.ty && first.ty != Type::Unknown) {
            let (here, there) = (self.type_name(ty), self.type_name(first.ty));
            format!("`{word}` must have one type: expected {there}, found {here}")
        } else {
            self.shared.entry(key).or_insert(true);
            return true;
        };
        self.report(
            self.fault(name.span, message).label(self.place(first.span), "also declared here"),
        );
        false
    }

    pub(super) fn declared_twice(&mut self, name: Name, first: Span) {
        let message = format!("`{}` is declared twice", self.ast.word(name.symbol));
        self.report(self.fault(name.span, message).label(self.place(first), "also declared here"));
    }

    /// Declares a name that nothing else in its scope may share.
    pub(super) fn declare_unique(
        &mut self,
        name: Name,
        ty: Type,
        context: Context,
    ) -> Option<SlotId> {
        if let Some(&first) = self.names.scopes[context.scope].names.get(&name.symbol) {
            self.declared_twice(name, self.body(context.owner).slots[first].span);
            return None;
        }
        let slot = self.new_slot(name, ty, 0, context);
        self.document(slot, name.span, context);
        self.unique.insert((context.owner, slot));
        Some(slot)
    }

    pub(super) fn new_slot(
        &mut self,
        name: Name,
        ty: Type,
        indices: u8,
        context: Context,
    ) -> SlotId {
        let word = self.slot_name(name, context);
        let (span, depth) = (name.span, context.loops);
        let slot = Slot { name: word, span, doc: None, ty, stage: Stage::Built, indices, depth };
        let slot = self.body_mut(context.owner).slots.push(slot);
        self.names.scopes[context.scope].names.insert(name.symbol, slot);
        slot
    }

    fn document(&mut self, slot: SlotId, item: Span, context: Context) {
        if let Some(doc) = self.ast.docs.get(&item.start) {
            self.body_mut(context.owner).slots[slot].doc.get_or_insert_with(|| doc.as_str().into());
        }
    }
}

//! From syntax to the typed IR: names, dimensions and interfaces.
//!
//! Statements have no order, so checking has two passes. The first declares every name and lays
//! out the IR's statements; the second fills each one in, and a name whose type is still unknown
//! has its definition checked on the spot. An expression at fault gets [`Type::Unknown`], which
//! fits anywhere, so that each fault is reported once and none hides another.

mod calls;
mod choices;
mod conditional;
mod conversions;
mod copies;
mod declare;
mod definitions;
mod expression;
mod fractions;
mod functions;
mod habits;
mod imports;
mod inline;
mod instances;
mod items;
mod lists;
mod operators;
mod outlines;
mod parameters;
mod sets;
mod setting;
mod signatures;
mod sites;
mod sketches;
mod statements;
mod tuples;
mod typed;

use std::sync::Arc;

pub(crate) use calls::SCALAR_FUNCTIONS;
pub(crate) use imports::{Export, Import};
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use setting::setting;
pub(crate) use signatures::Signature;
use smallvec::SmallVec;

use crate::arena::{Arena, id};
use crate::diagnostic::{Diagnostic, Place};
use crate::ir::{self, ItemId, ItemRef, Program, SlotId, Type};
use crate::limits;
use crate::math::Space;
use crate::syntax::Span;
use crate::syntax::ast::{self, Ast, Symbol};

id!(ScopeId);
id!(JobId);

/// What is known of a module's names. It outlives the check, so that a statement can be added.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    scopes: Arena<ScopeId, Scope>,
    /// The module's own classes and interfaces.
    items: FxHashMap<Symbol, ItemId>,
    /// What `use` has brought in, with the module it came from.
    imported: FxHashMap<Arc<str>, (Export, ir::ModuleId)>,
    /// The names of compound constants that come from two modules, which is a fault once one is read.
    ambiguous: FxHashMap<Arc<str>, [ir::ModuleId; 2]>,
    aliases: FxHashMap<Symbol, ir::ModuleId>,
    /// The values of the `let`s that have just one.
    constants: FxHashMap<SlotKey, f64>,
    /// Likewise, of those that are no scalars.
    values: FxHashMap<SlotKey, ir::ExprId>,
    /// For each expression that reads one of those, the value.
    readings: FxHashMap<ir::ExprId, ir::ExprId>,
    /// What each parameter with an `among` chooses from, and their type.
    choices: FxHashMap<SlotId, (Box<[ir::ExprId]>, Type)>,
    /// The scope of each sketch, by the slot of its name, which is a label.
    sketches: FxHashMap<SlotKey, ScopeId>,
    /// A `use` failed, so an unknown name may be no fault of its own.
    incomplete: bool,
}

#[derive(Clone, Debug, Default)]
struct Scope {
    parent: Option<ScopeId>,
    names: FxHashMap<Symbol, SlotId>,
}

/// The class that a statement is in, or `None` in the model.
type OwningClass = Option<ItemId>;
type SlotKey = (OwningClass, SlotId);

/// Where a statement stands.
#[derive(Clone, Copy, Debug)]
struct Context {
    owner: OwningClass,
    scope: ScopeId,
    /// The scope of the whole class or model.
    outermost: ScopeId,
    loops: u8,
    /// It is in some `if` or `for`.
    nested: bool,
    /// The sketch that it is in.
    sketch: Option<Symbol>,
}

impl Context {
    const MODEL: Self = Self {
        owner: None,
        scope: ScopeId(0),
        outermost: ScopeId(0),
        loops: 0,
        nested: false,
        sketch: None,
    };
}

/// A statement that has been laid out, and waits to be filled in.
#[derive(Clone, Copy, Debug)]
struct Job {
    syntax: ast::StatementId,
    /// The name that it declares, with its indices.
    name: Option<ast::ExprId>,
    target: Destination,
    context: Context,
    /// Its value has been checked.
    defined: bool,
}

#[derive(Clone, Copy, Debug)]
enum Destination {
    Statement(ir::StatementId),
    Parameter(usize),
}

/// A slot whose type comes from its definitions.
#[derive(Clone, Debug, Default)]
struct Untyped {
    jobs: SmallVec<[JobId; 1]>,
    in_progress: bool,
    /// It has been put off once, and is not again.
    postponed: bool,
}

struct Checker<'a> {
    ast: &'a Ast,
    names: &'a mut Names,
    program: &'a mut Program,
    diagnostics: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    jobs: Arena<JobId, Job>,
    untyped: FxHashMap<SlotKey, Untyped>,
    /// Arguments and parameters, whose names nothing else may declare.
    unique: FxHashSet<SlotKey>,
    /// Slots that several statements may define, each with whether one is sure to.
    shared: FxHashMap<SlotKey, bool>,
    /// The definition being checked needs the type of this slot, which is waiting for it.
    cycle: Option<SlotKey>,
    /// Slots that were put off because their chain grew long, the innermost first.
    postponed: Vec<SlotKey>,
    /// The depth at which the chain of definitions at hand began.
    chain_start: Option<usize>,
    abandoned: usize,
    /// How many diagnostics stay if the definition being checked is abandoned.
    settled: usize,
    /// Each class that a class instantiates, and where.
    instantiations: Vec<(ItemId, ItemId, Span)>,
    /// The functions that have yet to be checked.
    functions: FxHashMap<ItemId, Unchecked<'a>>,
    /// The expression at hand may never be evaluated, so a fault in its arithmetic can wait.
    lazy: bool,
    /// The one call that may give an instance without a name of its own: a `let` is to name it, or
    /// its copy.
    nameless: Option<Span>,
    depth: usize,
}

#[derive(Clone, Copy)]
struct Unchecked<'a> {
    syntax: &'a ast::Function,
    context: Context,
    in_progress: bool,
}

/// Checks a module into `program.root`, whose id and libraries are set. `files` are the top-level
/// statements of the file and of those that it extends, the most basic first. Gives the errors,
/// then the warnings.
pub(crate) fn module(
    ast: &Ast,
    files: &[ast::StatementList],
    imports: &[Import],
    program: &mut Program,
) -> (Names, Vec<Diagnostic>) {
    let mut names = Names::default();
    names.scopes.push(Scope::default());
    program.root.sources = ast.sources.clone();
    let mut checker = Checker::new(ast, &mut names, program);
    let statements = files.concat();
    checker.choose_space(files);
    checker.import(imports);
    let defaults = checker.declare_items(&statements);
    checker.program.root.model.statements = checker.declare_block(&statements, Context::MODEL);
    checker.refuse_clashes();
    checker.run_jobs();
    checker.check_defaults(&defaults);
    checker.check_functions();
    checker.apply_settings(files);
    checker.refuse_recursion();
    checker.export_constants();
    let diagnostics = [checker.diagnostics, checker.warnings].concat();
    (names, diagnostics)
}

/// Checks one more top-level constraint of a module that passed. The module's own list of
/// statements is left for the caller to extend; after an error, nothing refers to what was added.
/// A warning counts as an error here, so that the caller compiles the whole and it is kept.
pub(crate) fn constraint(
    ast: &Ast,
    statement: ast::StatementId,
    names: &mut Names,
    program: &mut Program,
) -> Result<ir::StatementId, Vec<Diagnostic>> {
    program.root.sources = ast.sources.clone();
    let mut checker = Checker::new(ast, names, program);
    let laid_out = checker.declare_block(&[statement], Context::MODEL);
    checker.run_jobs();
    match ([checker.diagnostics, checker.warnings].concat(), laid_out.as_slice()) {
        (diagnostics, [statement]) if diagnostics.is_empty() => Ok(*statement),
        (diagnostics, _) => Err(diagnostics),
    }
}

/// Checks an expression in the model's scope, as [`constraint`] checks a statement.
pub(crate) fn expression(
    ast: &Ast,
    expr: ast::ExprId,
    names: &mut Names,
    program: &mut Program,
) -> Result<(ir::ExprId, Type), Vec<Diagnostic>> {
    program.root.sources = ast.sources.clone();
    let mut checker = Checker::new(ast, names, program);
    let typed = checker.expr(expr, Context::MODEL);
    let id = checker.emit(typed);
    if checker.diagnostics.is_empty() { Ok((id, typed.ty)) } else { Err(checker.diagnostics) }
}

impl Names {
    /// The model's slot of this name.
    pub(crate) fn slot(&self, name: Symbol) -> Option<SlotId> {
        self.scopes[Context::MODEL.scope].names.get(&name).copied()
    }

    /// The model's names that are in scope, in no order.
    pub(crate) fn declared(&self) -> impl Iterator<Item = SlotId> {
        self.scopes[Context::MODEL.scope].names.values().copied()
    }

    /// Declaring it would hide nothing.
    pub(crate) fn is_unused(&self, name: Symbol, ast: &Ast) -> bool {
        let word = &**ast.word(name);
        let is_built_in =
            word == "pi" || word == "xz" || ir::WORLD.iter().any(|(it, _)| *it == word);
        self.slot(name).is_none()
            && !self.aliases.contains_key(&name)
            && !self.imported.contains_key(word)
            && !is_built_in
    }

    /// Takes a name out of the model's scope.
    pub(crate) fn forget(&mut self, name: Symbol) {
        self.scopes[Context::MODEL.scope].names.remove(&name);
    }
}

impl<'a> Checker<'a> {
    fn new(ast: &'a Ast, names: &'a mut Names, program: &'a mut Program) -> Self {
        Self {
            ast,
            names,
            program,
            diagnostics: Vec::new(),
            warnings: Vec::new(),
            jobs: Arena::default(),
            untyped: FxHashMap::default(),
            cycle: None,
            postponed: Vec::new(),
            chain_start: None,
            abandoned: 0,
            settled: 0,
            unique: FxHashSet::default(),
            shared: FxHashMap::default(),
            instantiations: Vec::new(),
            functions: FxHashMap::default(),
            lazy: false,
            nameless: None,
            depth: 0,
        }
    }

    fn space(&self) -> Space {
        self.program.root.space
    }

    fn place(&self, span: Span) -> Place {
        self.ast.sources.place(span)
    }

    fn text(&self, span: Span) -> String {
        self.place(span).one_line()
    }

    fn fault(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.place(span))
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        if !self.is_flooded() {
            self.diagnostics.push(diagnostic);
        }
    }

    fn warn(&mut self, span: Span, message: String, hint: String) {
        if self.warnings.len() < limits::DIAGNOSTICS {
            self.warnings.push(Diagnostic::warning(message).at(self.place(span)).hint(hint));
        }
    }

    /// No more errors would be shown.
    fn is_flooded(&self) -> bool {
        self.diagnostics.len() > limits::DIAGNOSTICS
    }

    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(self.fault(span, message));
    }

    fn error_with_hint(&mut self, span: Span, message: impl Into<String>, hint: impl Into<String>) {
        self.report(self.fault(span, message).hint(hint));
    }

    fn body(&self, owner: OwningClass) -> &ir::Body {
        let root = &self.program.root;
        owner.map_or(&root.model, |item| &root.items[item].body)
    }

    fn body_mut(&mut self, owner: OwningClass) -> &mut ir::Body {
        let root = &mut self.program.root;
        owner.map_or(&mut root.model, |item| &mut root.items[item].body)
    }

    fn own(&self, item: ItemId) -> ItemRef {
        ItemRef { module: self.program.root.id, item }
    }

    fn type_name(&self, ty: Type) -> String {
        match ty {
            Type::Instance(item) => self.program.item(item).name.to_string(),
            _ => ty.name(self.space()),
        }
    }

    /// Notes that the class at hand makes sense only in its own file's space.
    fn tie_to_space(&mut self, context: Context) {
        if let Some(item) = context.owner {
            self.program.root.items[item].space = Some(self.space());
        }
    }

    /// Reports `what` if it belongs to the other space.
    fn require_space(&mut self, only: Space, what: &str, span: Span, context: Context) -> bool {
        self.tie_to_space(context);
        if only != self.space() {
            let (theirs, ours) = (only.dimensions(), self.space().dimensions());
            self.error_with_hint(
                span,
                format!("{what} belongs to {theirs}D, and this file is {ours}D"),
                format!("a {theirs}D file says `space {theirs}d`"),
            );
        }
        only == self.space()
    }
}

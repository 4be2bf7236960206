//! The abstract syntax tree, kept in arenas: no walk or drop of it recurses without a bound.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Sources, Span};
use crate::arena::{Arena, id};
use crate::limits;
use crate::math::{BinaryOp, Comparison, Kind, Space};

id!(Symbol);
id!(ExprId);
id!(StatementId);

/// The syntax of all the files of one module.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ast {
    pub(crate) sources: Sources,
    pub(crate) exprs: Arena<ExprId, Expr>,
    pub(crate) statements: Arena<StatementId, Statement>,
    /// Doc comments, by the position of the item below them.
    pub(crate) docs: FxHashMap<u32, String>,
    /// Names in statements that did not parse, which those may have meant to declare.
    pub(crate) doubtful: FxHashSet<Symbol>,
    words: Arena<Symbol, Arc<str>>,
    symbols: FxHashMap<Arc<str>, Symbol>,
}

impl Ast {
    pub(super) fn intern(&mut self, word: &str) -> Symbol {
        self.symbol(word).unwrap_or_else(|| {
            let word: Arc<str> = word.into();
            let symbol = self.words.push(Arc::clone(&word));
            self.symbols.insert(word, symbol);
            symbol
        })
    }

    /// Frees the trees, and keeps what later statements are read against.
    pub(crate) fn forget_trees(&mut self) {
        (self.exprs, self.statements) = Default::default();
    }

    pub(crate) fn symbol(&self, word: &str) -> Option<Symbol> {
        self.symbols.get(word).copied()
    }

    pub(crate) fn word(&self, symbol: Symbol) -> &Arc<str> {
        &self.words[symbol]
    }

    pub(super) fn expr(&mut self, start: u32, end: u32, kind: ExprKind) -> ExprId {
        let depth = |id: ExprId| self.exprs[id].depth;
        let below = match &kind {
            ExprKind::Member(of, _) | ExprKind::Negate(of) | ExprKind::Not(of) => depth(*of),
            ExprKind::Named(_, of) | ExprKind::Group(of) => depth(*of),
            ExprKind::Index(a, b) | ExprKind::Binary(_, a, b) => depth(*a).max(depth(*b)),
            ExprKind::Call(callee, arguments) => {
                arguments.iter().copied().map(depth).fold(depth(*callee), u16::max)
            }
            ExprKind::Tuple(items) => items.iter().copied().map(depth).fold(0, u16::max),
            ExprKind::If(a, b, c) => depth(*a).max(depth(*b)).max(depth(*c)),
            ExprKind::For(it) => {
                it.items.iter().copied().chain([it.from, it.to]).map(depth).fold(0, u16::max)
            }
            _ => 0,
        };
        let depth = below.saturating_add(1);
        self.exprs.push(Expr { kind, span: Span::new(start, end), depth })
    }

    pub(super) fn binary(&mut self, operator: Operator, left: ExprId, right: ExprId) -> ExprId {
        let span = self.exprs[left].span.to(self.exprs[right].span);
        self.expr(span.start, span.end, ExprKind::Binary(operator, left, right))
    }

    pub(super) fn statement(&mut self, start: u32, end: u32, kind: StatementKind) -> StatementId {
        self.statements.push(Statement { kind, span: Span::new(start, end) })
    }

    /// Splits `name[i][j]` into what is indexed and its indices.
    pub(crate) fn indexed(&self, mut expr: ExprId) -> (ExprId, SmallVec<[ExprId; 2]>) {
        let mut indices = SmallVec::new();
        while let ExprKind::Index(of, index) = self.exprs[expr].kind {
            indices.push(index);
            expr = of;
        }
        indices.reverse();
        (expr, indices)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Name {
    pub(crate) symbol: Symbol,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Literal {
    pub(crate) number: f64,
    pub(crate) unit: Unit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    /// No unit, and only digits.
    Whole,
    None,
    Micrometre,
    Millimetre,
    Centimetre,
    Metre,
    Inch,
    Foot,
    Degree,
    Radian,
}

impl Literal {
    pub(crate) fn is_bare(self) -> bool {
        matches!(self.unit, Unit::Whole | Unit::None)
    }

    /// In mm or radians. Each factor is an exact integer, so that `3in` is the double nearest 76.2.
    pub(crate) fn value(self) -> f64 {
        match self.unit {
            Unit::Whole | Unit::None | Unit::Millimetre | Unit::Radian => self.number,
            Unit::Micrometre => self.number / 1000.0,
            Unit::Centimetre => self.number * 10.0,
            Unit::Metre => self.number * 1000.0,
            Unit::Inch => self.number * 254.0 / 10.0,
            Unit::Foot => self.number * 3048.0 / 10.0,
            Unit::Degree => self.number.to_radians(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
    depth: u16,
}

impl Expr {
    pub(crate) fn is_too_deep(&self) -> bool {
        usize::from(self.depth) > limits::EXPRESSION_DEPTH
    }
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Literal(Literal),
    Truth(bool),
    Name(Symbol),
    Member(ExprId, Name),
    Index(ExprId, ExprId),
    Call(ExprId, Exprs),
    /// `name: value`, only as an argument.
    Named(Name, ExprId),
    Group(ExprId),
    Negate(ExprId),
    Not(ExprId),
    Binary(Operator, ExprId, ExprId),
    Tuple(Exprs),
    /// A condition and its two branches.
    If(ExprId, ExprId, ExprId),
    /// Only as an argument.
    For(Box<ForArguments>),
}

#[derive(Clone, Debug)]
pub(crate) struct ForArguments {
    pub(crate) counter: Name,
    pub(crate) from: ExprId,
    pub(crate) to: ExprId,
    pub(crate) items: Exprs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Arithmetic(BinaryOp),
    Compare(Comparison),
    Meet,
    Join,
    And,
    Or,
    Implies,
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub(crate) kind: StatementKind,
    pub(crate) span: Span,
}

pub(crate) type StatementList = Vec<StatementId>;
pub(crate) type Exprs = SmallVec<[ExprId; 4]>;

/// A declared name is an expression here, `name` or `name[i]`; the checker refuses any other.
#[derive(Clone, Debug)]
pub(crate) enum StatementKind {
    Space(Space),
    Use {
        library: UseTarget,
        alias: Option<Name>,
    },
    Extends(Name),
    Param(Box<Param>),
    Set(Name, ExprId),
    Unset(Vec<Name>),
    /// Only an interface's has no value.
    Let {
        name: ExprId,
        ty: Option<ExprId>,
        value: Option<ExprId>,
    },
    Elements(Kind, Vec<ExprId>),
    Placed(Box<PlacedElement>),
    /// Only an interface's have no value.
    Constructs(ConstructKind, Vec<ExprId>, Option<ExprId>),
    Constraint {
        label: Option<ExprId>,
        claim: ExprId,
    },
    Feature(Box<Feature>),
    Function(Box<Function>),
    Sketch(Name, StatementList),
    Interface(Name, StatementList),
    For {
        counter: Name,
        from: ExprId,
        to: ExprId,
        body: StatementList,
    },
    If {
        condition: ExprId,
        then: Box<[StatementId]>,
        otherwise: Box<[StatementId]>,
    },
    /// It did not parse, and has been reported.
    Broken,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum UseTarget {
    Named(Name),
    File(Name),
}

#[derive(Clone, Debug)]
pub(crate) struct Param {
    pub(crate) name: Name,
    pub(crate) ty: Option<ExprId>,
    pub(crate) default: Option<ExprId>,
    pub(crate) guess: Option<ExprId>,
    pub(crate) domain: Option<Tuple>,
    pub(crate) choices: Option<Tuple>,
}

/// An element with clauses.
#[derive(Clone, Debug)]
pub(crate) struct PlacedElement {
    pub(crate) kind: Kind,
    pub(crate) name: ExprId,
    pub(crate) position: Option<Position>,
    pub(crate) radius: Option<Radius>,
}

#[derive(Clone, Debug)]
pub(crate) struct Position {
    /// `at`, not `near`.
    pub(crate) fixed: bool,
    pub(crate) point: ExprId,
    pub(crate) toward: Option<ExprId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Radius {
    /// Should be `radius`, which is not reserved.
    pub(crate) word: Name,
    pub(crate) fixed: bool,
    pub(crate) value: ExprId,
}

#[derive(Clone, Debug)]
pub(crate) struct Tuple {
    pub(crate) items: Exprs,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Feature {
    pub(crate) name: Name,
    pub(crate) inputs: Vec<Formal>,
    /// From `feature` to the closing parenthesis.
    pub(crate) signature: Span,
    pub(crate) body: StatementList,
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub(crate) name: Name,
    pub(crate) inputs: Vec<Formal>,
    /// Of its result.
    pub(crate) ty: Option<ExprId>,
    pub(crate) value: ExprId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Formal {
    pub(crate) name: Name,
    pub(crate) ty: ExprId,
    pub(crate) default: Option<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ConstructKind {
    Volume,
    Region,
    Surface,
    Curve,
    Vertex,
}

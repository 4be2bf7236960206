//! A block's formulas, as far as they are linear in its unknown numbers.

use std::collections::BTreeMap;

use super::polynomial::CANCELLED;
use crate::math::{BinaryOp, UnaryOp};
use crate::solver::numeric::newton::block::Block;
use crate::solver::numeric::newton::setup::Setup;
use crate::solver::system::{Amount, Law, NodeId, TermDependence};
use crate::solver::{Term, TermId, sorted, term};

/// A constant, plus multiples of the unknowns at some places. No multiple is zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Linear {
    pub(super) constant: f64,
    pub(super) terms: BTreeMap<usize, f64>,
}

impl Linear {
    fn constant(constant: f64) -> Self {
        Self { constant, terms: BTreeMap::new() }
    }

    fn as_constant(&self) -> Option<f64> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub(super) fn places(&self) -> impl Iterator<Item = usize> + Clone {
        self.terms.keys().copied()
    }

    pub(super) fn scaled(&self, factor: f64) -> Self {
        Self::default().plus(self, factor)
    }

    fn plus(mut self, other: &Self, factor: f64) -> Self {
        let add = |sum: &mut f64, part: f64| {
            *sum = if (*sum + part).abs() < CANCELLED * part.abs() { 0.0 } else { *sum + part };
        };
        add(&mut self.constant, factor * other.constant);
        for (&place, &multiple) in &other.terms {
            add(self.terms.entry(place).or_default(), factor * multiple);
        }
        self.terms.retain(|_, multiple| *multiple != 0.0);
        self
    }

    /// The value of one of its unknowns at which it is zero.
    pub(super) fn solved_for(mut self, place: usize) -> Self {
        let multiple = self.terms.remove(&place).unwrap_or(0.0);
        self.scaled(-multiple.recip())
    }

    pub(super) fn substitute(&mut self, place: usize, value: &Self) {
        if let Some(multiple) = self.terms.remove(&place) {
            *self = std::mem::take(self).plus(value, multiple);
        }
    }

    pub(super) fn at(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.terms.iter().fold(self.constant, |sum, (&place, share)| sum + share * value(place))
    }
}

pub(super) struct FormulaParts {
    pub(super) sides: [Amount; 2],
    pub(super) is_modular: bool,
    /// The difference of its sides.
    pub(super) linear: Option<Linear>,
    /// What each sine, cosine and tangent is taken of.
    pub(super) arguments: BTreeMap<TermId, Linear>,
    /// The unknowns that it reads outside those.
    pub(super) places: Vec<usize>,
}

impl FormulaParts {
    /// All the formulas of a block, unless one has a sine of something that is not linear.
    pub(super) fn all(setup: &Setup) -> Option<Vec<Self>> {
        let laws = setup.block.equations.iter().map(|it| setup.block.cx.atoms[it.id].law);
        let formula = |law| match law {
            Law::Formula { left, right, modular } => Some(Self::new(setup, [left, right], modular)),
            _ => None,
        };
        laws.filter_map(formula).collect()
    }

    fn new(setup: &Setup, sides: [Amount; 2], is_modular: bool) -> Option<Self> {
        let (block, cx) = (&setup.block, setup.block.cx);
        let number = |node: NodeId| match block.place_of(node) {
            place if place < block.unknowns => {
                Linear { constant: 0.0, terms: BTreeMap::from([(place, 1.0)]) }
            }
            place => Linear::constant(setup.asked.nodes[place].x),
        };
        let mut forms = BTreeMap::<TermId, Option<Linear>>::new();
        for id in terms(block, sides, true) {
            let form = match leaf(block, id) {
                Some(node) => Some(number(node)),
                None if cx.dependence[id] == TermDependence::Unknown => {
                    let term = cx.problem.terms[id];
                    let operands = term.operands().map(|x| forms[&x].as_ref());
                    operands.collect::<Option<Vec<_>>>().and_then(|all| combine(id, term, &all))
                }
                None => Some(Linear::constant((block.given)(id))),
            };
            forms.insert(id, form);
        }
        let [left, right] = sides.map(|side| match side {
            Amount::Zero => Some(Linear::default()),
            Amount::Term(term) => forms[&term].clone(),
            Amount::Node(node) => Some(number(node)),
            Amount::Radii(a, b) => Some(number(a).plus(&number(b), 1.0)),
        });
        let outer = terms(block, sides, false);
        let leaves = outer.iter().filter_map(|&id| leaf(block, id)).map(number);
        let bare = [&left, &right].into_iter().flatten().cloned();
        let places = sorted(leaves.chain(bare).flat_map(|it| it.terms.into_keys()));
        let mut arguments = BTreeMap::new();
        for id in outer.into_iter().filter(|&id| cx.dependence[id] == TermDependence::Unknown) {
            if let Some(argument) = argument(cx.problem.terms[id]) {
                arguments.insert(id, forms[&argument].clone()?);
            }
        }
        let linear = left.zip(right).map(|(left, right)| left.plus(&right, -1.0));
        Some(Self { sides, is_modular, linear, arguments, places })
    }

    pub(super) fn substitute(&mut self, place: usize, value: &Linear) {
        let forms = self.linear.iter_mut().chain(self.arguments.values_mut());
        forms.for_each(|form| form.substitute(place, value));
    }
}

/// The node whose value a term is.
pub(super) fn leaf(block: &Block, term: TermId) -> Option<NodeId> {
    match block.cx.problem.terms[term] {
        Term::Variable(variable) if !block.cx.given[variable] => Some(NodeId(variable.0)),
        Term::Measure(measure) => block.cx.measure_node(measure),
        _ => None,
    }
}

/// The terms of two sides, down to those without unknowns, each after its operands. Those within
/// sines, cosines and tangents are left out unless it `is_deep`.
pub(super) fn terms(block: &Block, sides: [Amount; 2], is_deep: bool) -> Vec<TermId> {
    let roots = sides.into_iter().filter_map(|side| match side {
        Amount::Term(term) => Some(term),
        _ => None,
    });
    let mut terms = Vec::new();
    block.cx.problem.walk(roots, |id, term| {
        terms.push(id);
        block.cx.dependence[id] == TermDependence::Unknown && (is_deep || argument(term).is_none())
    });
    sorted(terms)
}

fn argument(term: Term) -> Option<TermId> {
    match term {
        Term::Unary(UnaryOp::Sin | UnaryOp::Cos | UnaryOp::Tan, argument) => Some(argument),
        _ => None,
    }
}

fn combine(id: TermId, term: Term, operands: &[&Linear]) -> Option<Linear> {
    if let Some(values) = operands.iter().map(|it| it.as_constant()).collect::<Option<Vec<_>>>() {
        let mut values = values.into_iter();
        return Some(Linear::constant(term::apply(id, term, |_| {
            values.next().unwrap_or(f64::NAN)
        })));
    }
    let (&first, &last) = (operands.first()?, operands.last()?);
    Some(match term {
        Term::Unary(UnaryOp::Neg, _) => first.scaled(-1.0),
        Term::Binary(BinaryOp::Add, ..) => first.clone().plus(last, 1.0),
        Term::Binary(BinaryOp::Sub, ..) => first.clone().plus(last, -1.0),
        Term::Binary(BinaryOp::Mul, ..) if first.terms.is_empty() => last.scaled(first.constant),
        Term::Binary(BinaryOp::Mul, ..) => first.scaled(last.as_constant()?),
        Term::Binary(BinaryOp::Div, ..) => first.scaled(last.as_constant()?.recip()),
        _ => return None,
    })
}

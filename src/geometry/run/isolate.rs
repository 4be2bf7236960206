//! Finding one number: by measuring it, or by solving a formula in which it is the only unknown.
//!
//! A formula is solved by undoing its operations from the outside in, down to a polynomial of at
//! most the second degree. Anything else is left to a numeric block.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use smallvec::{SmallVec, smallvec};

use super::place::{Lean, is_positive};
use super::*;
use crate::geometry::event::Degeneracy;
use crate::geometry::system::{Amount, Dependence, Law, Owner, Part};
use crate::geometry::vector::{is_known, single, wrap};
use crate::geometry::{Term, term, tolerance};
use crate::math::{BinaryOp, UnaryOp, tolerance::between};

type Numbers<S> = SmallVec<[S; 4]>;

/// A periodic function is undone over this many periods either way.
const PERIODS: i32 = 4;

/// Undoing gives up where the candidates multiply beyond this.
const MOST_CANDIDATES: usize = 4096;

/// A term as a function of the unknown: the coefficients of a polynomial, lowest first, or `None`.
type Polynomial<S> = Option<SmallVec<[S; 3]>>;

impl<S: Scalar> Job<'_, S> {
    pub(super) fn isolate(&self, target: NodeId) -> Outcome<S> {
        let solved =
            self.plan.atoms(self.index).enumerate().find_map(|(index, id)| {
                Some((index, id, self.solve_for(target, id, self.values())?))
            });
        let Some((used, atom, candidates)) = solved else { return Outcome::Open };
        let is_periodic = candidates.len() > 2 * PERIODS as usize
            && !matches!(self.cx.nodes[target].owner, Owner::Measure(_));
        let mut failure = Failure::default();
        let mut found = Numbers::<S>::new();
        for value in candidates.iter().copied().filter(|value| value.value().is_finite()) {
            let view = self.values().trying([(target, single(value))]);
            let holds = |(index, id)| self.cx.holds(id, index != used, &view);
            let is_new = |other: &S| (*other - value).value().abs() > between(other.value(), 0.0);
            if self.cx.part(target) == Part::Radius && !is_positive(target, value) {
                failure.collapsed = Some(target);
            } else if found.iter().all(is_new)
                && !matches!(self.cx.nodes[target].owner, Owner::Measure(link) if !self.cx.is_in_range(link, &view))
                && self.plan.atoms(self.index).enumerate().all(holds)
            {
                found.push(value);
            }
        }
        let guess = self.store.prototype(target);
        if found.len() > 1 && is_known(guess) {
            self.prefer(target, atom, guess.x, &mut found);
        }
        let complete = !is_periodic || found.len() < 2 || self.unwind(target, guess.x, &mut found);
        if found.is_empty() {
            return Outcome::Failed(failure);
        }
        let is_derived = !is_known(guess)
            && self.has_shadows()
            && !self.store.is_as_drawn(self.cx, self.plan, self.index);
        let drawn = is_derived.then(|| self.solve_for(target, atom, self.shadows())).flatten();
        let drawn = drawn.filter(|drawn| drawn.len() == candidates.len()).unwrap_or_default();
        let root = |&value: &S| {
            let same = candidates.iter().zip(&drawn).find(|(other, _)| **other == value);
            let derived = same.map(|(_, &drawn)| drawn).filter(|drawn| {
                drawn.value() > 0.0 || self.cx.part(target) != Part::Radius && drawn.value() <= 0.0
            });
            let shadow = if is_known(guess) { guess } else { single(derived.unwrap_or(value)) };
            let placed = smallvec![Placed { value: single(value), shadow, loose: false }];
            Root { placed, spent: Spent::default(), tally: Tally::using(Tally::bit(used)) }
        };
        Outcome::Found(Choice {
            roots: found.iter().map(root).collect(),
            first_only: false,
            complete,
        })
    }

    /// Of a periodic formula's roots, keeps those within the unknown's limits if it has both.
    /// Otherwise roots that differ by whole turns are one, the nearest to the guess or to zero.
    /// Says whether that leaves out no others.
    fn unwind(&self, target: NodeId, guess: S, found: &mut Numbers<S>) -> bool {
        let is_allowed = |value: &S| {
            let view = self.values().trying([(target, single(*value))]);
            self.cx.limits(target).all(|id| self.cx.holds(id, false, &view))
        };
        let by_value = |a: &&S, b: &&S| a.value().total_cmp(&b.value());
        let ends = [found.iter().min_by(by_value), found.iter().max_by(by_value)];
        if !ends.into_iter().flatten().any(is_allowed) {
            return true;
        }
        // Half a turn is positive.
        let middle = if guess.value().is_nan() { S::constant(tolerance::SAME_ROOT) } else { guess };
        let rank = |value: &S| (!is_allowed(value), (*value - middle).value().abs().to_bits());
        found.sort_by_key(rank);
        let mut kept = Numbers::<S>::new();
        for &value in found.iter() {
            let is_twin =
                |other: &&S| wrap(value - **other).value().abs() < between(value.value(), 0.0);
            match kept.iter().find(is_twin) {
                Some(&twin) => {
                    (value + twin - middle - middle).watch(target.tag(Degeneracy::Prototype))
                }
                None => kept.push(value),
            }
        }
        let is_whole = 2 * kept.len() <= found.len();
        *found = kept;
        is_whole
    }

    /// Puts the intended root first, and drops the others unless all count. Between two roots of
    /// one of these formulas the turning point lies midway, so the nearest is the one reached
    /// continuously.
    fn prefer(&self, target: NodeId, atom: AtomId, guess: S, found: &mut Numbers<S>) {
        let miss = |value: &S| (*value - guess).value().abs();
        found.sort_by(|a, b| miss(a).total_cmp(&miss(b)));
        if self.roots == Roots::All {
            return;
        }
        if let Law::Apart { amount: Amount::Radii(a, b), .. } = self.cx.atoms[atom].law {
            let kind = |view: View<S>, radius: S| {
                let view = view.trying([(target, single(radius))]);
                let outer = Lean::of(self.cx.side(atom, &view), 1.0, target);
                let is_inner = outer == Lean::Toward(false);
                (outer, is_inner.then(|| Lean::of(view.node(a).x - view.node(b).x, 1.0, target)))
            };
            if let wanted @ (Lean::Toward(_), None | Some(Lean::Toward(_))) =
                kind(self.shadows(), guess)
            {
                return found.retain(|radius| kind(self.values(), *radius) == wanted);
            }
        }
        for &other in &found[1..] {
            (found[0] + other - guess - guess).watch(target.tag(Degeneracy::Prototype));
        }
        found.truncate(1);
    }

    /// Every value that the atom may allow, or `None` if it does not say.
    fn solve_for(&self, target: NodeId, id: AtomId, view: View<S>) -> Option<Numbers<S>> {
        let (cx, law) = (self.cx, self.cx.atoms[id].law);
        match (law, law.amount()) {
            (Law::Formula { left, right, modular }, _) => {
                Formula { cx, view, target, forms: BTreeMap::new() }.solve([left, right], modular)
            }
            _ if cx.atoms[id].tangled && !matches!(cx.nodes[target].owner, Owner::Measure(_)) => {
                None
            }
            (_, Some(Amount::Radii(a, b))) => {
                let (apart, other) =
                    (cx.measured(id, &view), view.node(if a == target { b } else { a }).x);
                Some(smallvec![apart - other, other - apart, other + apart])
            }
            _ => Some(smallvec![cx.measured(id, &view)]),
        }
    }
}

struct Formula<'a, S: Scalar> {
    cx: Context<'a>,
    view: View<'a, S>,
    target: NodeId,
    forms: BTreeMap<TermId, Polynomial<S>>,
}

impl<S: Scalar> Formula<'_, S> {
    fn solve(&mut self, sides: [Amount; 2], modular: bool) -> Option<Numbers<S>> {
        self.analyse(sides);
        let periods = if modular { PERIODS } else { 0 };
        let turns = (-periods..=periods).map(|k| S::constant(f64::from(k) * TAU));
        let (term, goal) = match (sides, sides.map(|side| self.side(side))) {
            (_, [Some(left), Some(right)]) => {
                let difference = sum(&left, &right, -S::one());
                let roots: Option<Vec<_>> =
                    turns.map(|turn| self.roots(&difference, turn)).collect();
                return Some(roots?.into_iter().flatten().collect());
            }
            ([Amount::Term(term), _], [None, Some(goal)])
            | ([_, Amount::Term(term)], [Some(goal), None]) => (term, constant(&Some(goal))?),
            _ => return None,
        };
        self.undo(term, turns.map(|turn| goal + turn).collect())
    }

    fn analyse(&mut self, sides: [Amount; 2]) {
        let roots = sides.into_iter().filter_map(|side| match side {
            Amount::Term(term) => Some(term),
            _ => None,
        });
        let mut terms = Vec::new();
        self.cx.problem.walk(roots, |id, _| {
            let has_unknowns = self.cx.dependence[id] == Dependence::Unknown;
            terms.extend(has_unknowns.then_some(id));
            has_unknowns
        });
        terms.sort_unstable();
        for id in terms {
            let form = self.combine(id);
            self.forms.insert(id, form);
        }
    }

    fn node(&self, node: NodeId) -> Polynomial<S> {
        let is_target = node == self.target;
        Some(if is_target {
            smallvec![S::zero(), S::one()]
        } else {
            smallvec![self.view.node(node).x]
        })
    }

    fn form(&self, term: TermId) -> Polynomial<S> {
        self.forms.get(&term).cloned().unwrap_or_else(|| Some(smallvec![self.view.given(term)]))
    }

    fn side(&self, side: Amount) -> Polynomial<S> {
        match side {
            Amount::Term(term) => self.form(term),
            Amount::Node(node) => self.node(node),
            Amount::Zero | Amount::Radii(..) => None,
        }
    }

    fn combine(&self, id: TermId) -> Polynomial<S> {
        let term = self.cx.problem.terms[id];
        let operands: SmallVec<[_; 2]> =
            term.operands().map(|x| self.form(x)).collect::<Option<_>>()?;
        match (term, &operands[..]) {
            (Term::Variable(variable), _) => self.node(NodeId(variable.0)),
            (Term::Measure(measure), _) => self.node(self.cx.measure_node(measure)?),
            _ if operands.iter().all(|operand| operand.len() == 1) => {
                let mut values = operands.iter();
                Some(smallvec![term::apply(id, term, |_| values
                    .next()
                    .map_or(S::zero(), |x| x[0]))])
            }
            (Term::Unary(UnaryOp::Neg, _), [x]) => Some(sum(&[], x, -S::one())),
            (Term::Binary(op, ..), [left, right]) => match (op, &right[..]) {
                (BinaryOp::Add, _) => Some(sum(left, right, S::one())),
                (BinaryOp::Sub, _) => Some(sum(left, right, -S::one())),
                (BinaryOp::Mul, _) => product(left, right),
                (BinaryOp::Div, &[by]) => {
                    by.watch(self.target.tag(Degeneracy::Undefined));
                    Some(left.iter().map(|&c| c / by).collect())
                }
                (BinaryOp::Pow, [power]) if power.value() == 2.0 => product(left, left),
                _ => None,
            },
            _ => None,
        }
    }

    /// Where a polynomial has the value `goal`; `None` if it does not depend on the unknown.
    fn roots(&self, polynomial: &[S], goal: S) -> Option<Numbers<S>> {
        let coefficient = |degree: usize| polynomial.get(degree).copied().unwrap_or(S::zero());
        let (c, b, a) = (coefficient(0) - goal, coefficient(1), coefficient(2));
        if !(a + b + c).value().is_finite() {
            return Some(Numbers::new());
        }
        a.watch(self.target.tag(Degeneracy::Dependent));
        if a.value() == 0.0 {
            b.watch(self.target.tag(Degeneracy::Dependent));
            let is_level = b.value().abs() <= tolerance::rounding(1.0);
            return (!is_level).then(|| smallvec![-c / b]);
        }
        let middle = -b / (a + a);
        let spread = middle * middle - c / a;
        spread.watch(self.target.tag(Degeneracy::Flat));
        if spread.value() <= tolerance::flat(middle.value().abs(), 0.0) {
            return Some(smallvec![middle]);
        }
        // The product of the roots gives the smaller one without cancellation.
        middle.watch(self.target.tag(Degeneracy::Dependent));
        let far =
            if middle.value() < 0.0 { middle - spread.sqrt() } else { middle + spread.sqrt() };
        let near = c / (a * far);
        Some(if middle.value() < 0.0 { smallvec![near, far] } else { smallvec![far, near] })
    }

    /// The unknown's values at which a term has one of the `goals`, and perhaps some more.
    fn undo(&self, mut id: TermId, mut goals: Numbers<S>) -> Option<Numbers<S>> {
        loop {
            goals.retain(|goal| goal.value().is_finite());
            if let Some(polynomial) = self.form(id) {
                let roots: Option<Vec<_>> =
                    goals.iter().map(|&goal| self.roots(&polynomial, goal)).collect();
                return Some(roots?.into_iter().flatten().collect());
            }
            let (inner, undone): (_, Option<Vec<_>>) = match self.cx.problem.terms[id] {
                Term::Unary(op, x) => (x, goals.iter().map(|&goal| self.unary(op, goal)).collect()),
                Term::Binary(op, left, right) => {
                    let (inner, known) =
                        match (constant(&self.form(left)), constant(&self.form(right))) {
                            (None, Some(known)) => (left, known),
                            (Some(known), None) => (right, known),
                            _ => return None,
                        };
                    (
                        inner,
                        goals
                            .iter()
                            .map(|&goal| self.binary(op, goal, known, inner == left))
                            .collect(),
                    )
                }
                _ => return None,
            };
            (id, goals) = (inner, undone?.into_iter().flatten().collect());
            if goals.len() > MOST_CANDIDATES {
                return None;
            }
        }
    }

    fn unary(&self, op: UnaryOp, goal: S) -> Option<Numbers<S>> {
        let (flat, half_turn) = (self.target.tag(Degeneracy::Flat), S::constant(PI));
        let periodic = |angles: [S; 2]| {
            let turns = (-PERIODS..=PERIODS).map(|k| S::constant(f64::from(k) * TAU));
            turns.flat_map(|turn| angles.map(|angle| wrap(angle) + turn)).collect()
        };
        let inverse = |op| {
            ((S::one() - goal) * (S::one() + goal)).watch(flat);
            if goal.value().abs() > 1.0 { S::constant(goal.value().signum()) } else { goal }
                .unary(op)
        };
        if matches!(op, UnaryOp::Sqrt | UnaryOp::Abs) {
            goal.watch(flat);
        }
        Some(match op {
            UnaryOp::Neg => smallvec![-goal],
            UnaryOp::Sqrt => smallvec![goal * goal],
            UnaryOp::Abs => smallvec![goal, -goal],
            UnaryOp::Sin => periodic([inverse(UnaryOp::Asin), half_turn - inverse(UnaryOp::Asin)]),
            UnaryOp::Cos => periodic([inverse(UnaryOp::Acos), -inverse(UnaryOp::Acos)]),
            UnaryOp::Tan => {
                periodic([goal.unary(UnaryOp::Atan), goal.unary(UnaryOp::Atan) + half_turn])
            }
            UnaryOp::Asin => smallvec![goal.sin()],
            UnaryOp::Acos => smallvec![goal.cos()],
            UnaryOp::Atan => smallvec![goal.unary(UnaryOp::Tan)],
            UnaryOp::Floor | UnaryOp::Ceil | UnaryOp::Round => return None,
        })
    }

    /// The operand, the left one if `is_left`, that gives `goal` with the `known` other one.
    fn binary(&self, op: BinaryOp, goal: S, known: S, is_left: bool) -> Option<Numbers<S>> {
        let divide = |a: S, b: S| {
            b.watch(self.target.tag(Degeneracy::Dependent));
            (b.value() != 0.0 || a.value() != 0.0).then(|| smallvec![a / b])
        };
        Some(match (op, is_left) {
            (BinaryOp::Add, _) => smallvec![goal - known],
            (BinaryOp::Sub, true) => smallvec![goal + known],
            (BinaryOp::Sub, false) => smallvec![known - goal],
            (BinaryOp::Mul, _) => divide(goal, known)?,
            (BinaryOp::Div, true) => smallvec![goal * known],
            (BinaryOp::Div, false) => divide(known, goal)?,
            (BinaryOp::Pow, true) if known.value() != 0.0 => {
                goal.watch(self.target.tag(Degeneracy::Flat));
                let root = goal.abs().binary(BinaryOp::Pow, S::one() / known);
                smallvec![root, -root]
            }
            (BinaryOp::Atan2, true) => smallvec![known * goal.unary(UnaryOp::Tan)],
            (BinaryOp::Atan2, false) => divide(known * goal.cos(), goal.sin())?,
            (BinaryOp::Min | BinaryOp::Max, _) if goal.value() != known.value() => {
                (goal - known).watch(self.target.tag(Degeneracy::Flat));
                smallvec![goal]
            }
            _ => return None,
        })
    }
}

fn constant<S: Scalar>(form: &Polynomial<S>) -> Option<S> {
    form.as_ref().filter(|coefficients| coefficients.len() == 1).map(|coefficients| coefficients[0])
}

/// `left + factor * right`.
fn sum<S: Scalar>(left: &[S], right: &[S], factor: S) -> SmallVec<[S; 3]> {
    let at = |polynomial: &[S], degree: usize| polynomial.get(degree).copied().unwrap_or(S::zero());
    (0..left.len().max(right.len()))
        .map(|degree| at(left, degree) + factor * at(right, degree))
        .collect()
}

fn product<S: Scalar>(left: &[S], right: &[S]) -> Polynomial<S> {
    let mut product: SmallVec<[S; 3]> = smallvec![S::zero(); left.len() + right.len() - 1];
    for (i, &a) in left.iter().enumerate() {
        for (j, &b) in right.iter().enumerate() {
            product[i + j] += a * b;
        }
    }
    (product.len() <= 3).then_some(product)
}

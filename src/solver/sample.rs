//! Moving the sample of a problem with freedoms to where its inequalities hold.
//!
//! It is the method of alternating projections. The last figure is the prototype of a problem in
//! which broken inequalities are equations, a little on their right side.

use rustc_hash::FxHashSet;

use super::state::first_figure;
use super::*;
use crate::interrupt::Interrupted;
use crate::math::{BinaryOp, Comparison};

/// `left - right` is to be positive, negative or zero, as the sign is.
type Goal = (TermId, TermId, f64);

impl Problem {
    /// The inequalities and selectors that do not hold in a figure, by their keys.
    pub(crate) fn broken(&self, figure: &Figure) -> Vec<ConstraintId> {
        let is_broken = |&id: &ConstraintId| matches!(&self.constraints[id].relation, Relation::Holds(it) if !self.holds(it, figure, 0));
        let mut broken: Vec<_> = self.constraints.ids().filter(is_broken).collect();
        broken.sort_by_key(|&id| self.constraints[id].key);
        broken
    }

    /// A figure near this one in which some of its broken inequalities hold, by a `margin` that is
    /// a share of their sides.
    pub(crate) fn project(
        &self,
        figure: &Figure,
        margin: f64,
    ) -> Result<Option<Figure>, Interrupted> {
        let broken = self.broken(figure);
        if broken.is_empty() {
            return Ok(None);
        }
        let (mut problem, mut moved) = (self.drawn_as(figure), FxHashSet::default());
        for id in broken {
            let Relation::Holds(condition) = &self.constraints[id].relation else { continue };
            let Some((left, right, sign)) = self.goal(condition, true, figure) else { continue };
            // Two equations on one unknown would be likely to conflict.
            let unknowns = self.unknowns([left, right]);
            if unknowns.iter().any(|unknown| moved.contains(unknown)) {
                continue;
            }
            moved.extend(unknowns);
            let [from, to] = [left, right].map(|side| self.evaluate(side, figure));
            let room = problem
                .terms
                .push(Term::Constant(sign * margin * from.abs().min(to.abs()).max(10.0)));
            let right = if sign == 0.0 { problem.terms.push(Term::Constant(to)) } else { right };
            let goal = problem.terms.push(Term::Binary(BinaryOp::Add, right, room));
            let (relation, key) = (Relation::Equation(left, goal), self.constraints[id].key);
            problem.constraints[id] = Constraint { relation, removable: false, key };
        }
        if moved.is_empty() { Ok(None) } else { problem.any_figure() }
    }

    /// A figure near this one in which unknown variables are near other values.
    pub(crate) fn resample(
        &self,
        figure: &Figure,
        values: &[(VariableId, f64)],
    ) -> Result<Option<Figure>, Interrupted> {
        let mut problem = self.drawn_as(figure);
        let mut loose = problem.clone();
        for &(variable, value) in values {
            problem.variables[variable] = Variable::Given(value);
            problem.drawn.push((variable, figure.values[variable]));
            loose.variables[variable] = Variable::Unknown { guess: Some(value) };
        }
        // Variables that are tied to each other cannot all be given.
        problem.any_figure()?.map_or_else(|| loose.any_figure(), |figure| Ok(Some(figure)))
    }

    /// The problem with a figure as its prototype.
    fn drawn_as(&self, figure: &Figure) -> Self {
        let mut problem = Self { drawn: Vec::new(), defaults: None, ..self.clone() };
        for (id, element) in self.elements.iter().filter(|(id, _)| !id.is_world()) {
            problem.elements[id] = element.drawn_as(figure.shapes[id], &mut problem.terms);
        }
        for (variable, &value) in
            problem.variables.as_mut_slice().iter_mut().zip(figure.values.as_slice())
        {
            if let Variable::Unknown { guess } = variable {
                *guess = Some(value);
            }
        }
        problem
    }

    /// A solution of the equations alone.
    fn any_figure(mut self) -> Result<Option<Figure>, Interrupted> {
        for constraint in self.constraints.as_mut_slice() {
            if let Relation::Holds(condition) = &mut constraint.relation {
                // It still says which senses are read.
                *condition = Condition::Any(vec![Condition::All(Vec::new()), condition.clone()]);
            }
        }
        first_figure(&self)
    }

    /// A comparison to move so that the condition comes nearer to having the `wanted` truth.
    fn goal(&self, condition: &Condition, wanted: bool, figure: &Figure) -> Option<Goal> {
        if self.truth(condition, figure, 0) != Some(!wanted) {
            return None;
        }
        match *condition {
            Condition::Compare(comparison, left, right) => {
                let sign = match (comparison, wanted) {
                    (Comparison::Equal, true) | (Comparison::NotEqual, false) => 0.0,
                    (Comparison::Less | Comparison::LessOrEqual, true)
                    | (Comparison::Greater | Comparison::GreaterOrEqual, false) => -1.0,
                    _ => 1.0,
                };
                Some((left, right, sign))
            }
            Condition::Positive(_) => None,
            Condition::Not(ref inner) => self.goal(inner, !wanted, figure),
            Condition::All(ref parts) | Condition::Any(ref parts) => {
                parts.iter().find_map(|part| self.goal(part, wanted, figure))
            }
        }
    }

    fn unknowns(&self, terms: [TermId; 2]) -> Vec<Free> {
        let mut unknowns = Vec::new();
        self.walk(terms, |_, term| {
            match term {
                Term::Variable(id) if matches!(self.variables[id], Variable::Unknown { .. }) => {
                    unknowns.push(Free::Variable(id));
                }
                Term::Measure(measure) => unknowns.extend(measure.elements().map(Free::Element)),
                _ => {}
            }
            true
        });
        unknowns
    }
}

//! The radii of a prototype that gives only centres.
//!
//! Whether a tangency is inner or outer follows from the prototype's centres and radii. Centres that
//! are plain numbers were drawn for the parameters' defaults. With any other radii they are another
//! drawing, in which a circle that has grown may seem to enclose what it touched from outside.

use super::Expander;
use crate::arena::Arena;
use crate::geometry::{ElementId, Measure, Problem, Relation, Term, TermId};
use crate::ir::{Expr, apply_binary, apply_unary};

/// The element and the other side, if the relation gives a radius a value that is no constant.
pub(crate) fn drawn_radius(problem: &Problem, relation: &Relation) -> Option<(ElementId, TermId)> {
    let &Relation::Equation(left, right) = relation else { return None };
    let radius = |(side, other)| match problem.terms[side] {
        Term::Measure(Measure::Radius(element)) => Some((element, other)),
        _ => None,
    };
    let stated = [(left, right), (right, left)].into_iter().find_map(radius);
    stated.filter(|&(_, value)| !matches!(problem.terms[value], Term::Constant(_)))
}

impl Expander<'_> {
    /// If no `near` reads a parameter, gives each radius that does its default for a prototype.
    pub(super) fn draw_radii(&mut self) {
        let problem = &self.added;
        let is_constant = |term: TermId| matches!(problem.terms[term], Term::Constant(_));
        let mut centres = problem.elements.as_slice().iter().filter_map(|it| it.near).peekable();
        if centres.peek().is_none() || !centres.flatten().all(is_constant) {
            return;
        }
        let stated = problem.constraints.as_slice().iter();
        let stated: Vec<_> = stated
            .filter_map(|it| drawn_radius(problem, &it.relation))
            .filter(|&(element, _)| problem.elements[element].near_radius.is_none())
            .collect();
        if stated.is_empty() {
            return;
        }
        let defaults = self.at_defaults();
        let mut radii: Vec<_> = stated.into_iter().map(|(it, term)| (it, defaults[term])).collect();
        radii.retain(|&(_, radius)| radius > 0.0);
        // Of two that disagree the least counts, whichever was written first.
        radii.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        radii.dedup_by_key(|it| it.0);
        for (element, radius) in radii {
            let term = self.push_term(Term::Constant(radius), radius);
            self.added.elements[element].near_radius = Some(term);
        }
    }

    /// Each term's value with the parameters at their defaults, or NaN where those are not numbers.
    fn at_defaults(&self) -> Arena<TermId, f64> {
        let (root, mut values) = (&self.program.root, Arena::<TermId, f64>::default());
        let mut defaults = vec![f64::NAN; self.flat.parameters.len()];
        for declared in &root.parameters {
            if let Some(variable) = self.flat.parameter(&root.model.slots[declared.slot].name)
                && let Some(&Expr::Number(default)) = declared.guess.map(|it| &root.exprs[it].0)
            {
                defaults[variable.0 as usize] = default;
            }
        }
        for term in self.added.terms.as_slice() {
            values.push(match *term {
                Term::Constant(value) => value,
                Term::Variable(variable) => defaults[variable.0 as usize],
                Term::Unary(op, of) => apply_unary(op, values[of]).unwrap_or(f64::NAN),
                Term::Binary(op, a, b) => {
                    apply_binary(op, values[a], values[b]).unwrap_or(f64::NAN)
                }
                Term::Measure(_) => f64::NAN,
            });
        }
        values
    }
}

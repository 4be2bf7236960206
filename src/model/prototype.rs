//! The parameter values that a prototype was drawn for.
//!
//! Which side of a fixed element a `near` is on, or whether a tangency is inner or outer, follows
//! from the `near`s together with the model's other numbers. A `near` that does not read a
//! parameter was drawn for its default. With any other value the two make a figure that nobody
//! drew, in which a base that has risen is above its apex, and a circle that has grown encloses
//! what it touched.

use std::sync::Arc;

use super::{Decision, Expander, Settings, build, comparisons};
use crate::ir::{Expr, Program, Type};
use crate::solver::{Defaults, Solver, Term, Variable};

impl Expander<'_> {
    /// Lists the parameters that neither a `near` nor the structure follows, with their defaults.
    pub(super) fn date_prototype(&mut self) {
        let (root, problem) = (&self.program.root, &self.added);
        let mut terms = Vec::new();
        for element in problem.elements.as_slice() {
            let vectors = element.near.into_iter().chain(element.near_toward);
            terms.extend(vectors.flatten().chain(element.near_radius));
        }
        let has_guess = |it: &Variable| matches!(it, Variable::Unknown { guess: Some(_) });
        let variables = problem.variables.as_slice();
        if variables.is_empty() || terms.is_empty() && !variables.iter().any(has_guess) {
            return;
        }
        for decision in &self.flat.decisions {
            match decision {
                Decision::Branch { condition, .. } => {
                    terms.extend(comparisons(condition).into_iter().flat_map(|(_, sides)| sides));
                }
                Decision::Count { term, .. } => terms.push(*term),
            }
        }
        let mut is_followed = vec![false; problem.variables.len()];
        problem.walk(terms, |_, term| {
            if let Term::Variable(variable) = term {
                is_followed[variable.0 as usize] = true;
            }
            true
        });
        for declared in &root.parameters {
            let slot = &root.model.slots[declared.slot];
            if let Some(variable) = self.flat.parameter(&slot.name)
                && let Some(&Expr::Number(default)) = declared.guess.map(|it| &root.exprs[it].0)
                && slot.ty != Type::Bool
                && !is_followed[variable.0 as usize]
            {
                self.added.drawn.push((variable, default));
            }
        }
        self.added.drawn.sort_unstable_by_key(|it| it.0);
        if !self.added.drawn.is_empty() && is_followed.contains(&true) {
            self.added.defaults = Some(Arc::new(defaults(self.program)));
        }
    }
}

fn defaults(program: &Program) -> Defaults {
    let program = program.clone();
    Defaults::new(move || build(&program, &Settings::new()).ok().map(|built| built.problem))
}

/// Tells a solver that the program has gained or lost a constraint.
pub(crate) fn renew_defaults(program: &Program, solver: &mut Solver) {
    if solver.problem().defaults.is_some() {
        solver.set_defaults(defaults(program));
    }
}

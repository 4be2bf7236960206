//! The parameter whose range is wanted, with its domain and scale, and the means to expand the
//! model at any of its values.

use std::f64::consts::PI;
use std::sync::Arc;

use super::budget::Budget;
use super::instance::{ModelInstance, fixed_domain};
use crate::diagnostic::{Diagnostic, Error};
use crate::ir::{Program, Type};
use crate::model::{self, Settings, Unbuilt};
use crate::part::{Expanded, Model, Options};
use crate::range::result::ValueKind;
use crate::range::zeros::{ClosedInterval, ValueScale};
use crate::solver::{
    Constraint, Measure, Problem, Relation, Solver, Term, TermId, Variable, VariableId,
};

/// The reason for the ends of an angle between three points.
pub(crate) const ANGLE_ENDS: &str = "an angle opens from 0 to 180 deg";

/// A parameter whose range is wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request<'a> {
    pub(crate) name: &'a str,
    /// Only values between these are considered, in mm or radians.
    pub(crate) within: Option<[f64; 2]>,
    /// It is wanted only for the report of an invalid model, so a hard range is left incomplete.
    pub(crate) is_hint: bool,
}

impl<'a> Request<'a> {
    pub(crate) fn of(name: &'a str) -> Self {
        Self { name, within: None, is_hint: false }
    }
}

/// A model in which one parameter varies, and the others keep their values.
pub(crate) struct ParametricModel<'a> {
    /// What further instances are expanded from. The range of a measure has only the first.
    source: Option<(&'a Program, &'a Settings)>,
    pub(crate) name: String,
    pub(crate) ty: Type,
    pub(crate) value: Option<f64>,
    /// The values to consider, and the reason to give for a range that ends where they do.
    pub(crate) domain: Option<(ClosedInterval, String)>,
    pub(crate) options: Options,
    /// As in [`Request`].
    pub(crate) is_hint: bool,
    pub(crate) scale: ValueScale,
    pub(crate) first: ModelInstance,
}

fn build(
    program: &Program,
    settings: &Settings,
    name: &str,
    value: f64,
    budget: Arc<Budget>,
) -> Result<ModelInstance, Box<Unbuilt>> {
    let mut settings = settings.clone();
    settings.insert(name.to_owned(), Some(value));
    let built = model::build(program, &settings)?;
    let variable = built.flat.parameter(name).expect("the name was checked against the program");
    Ok(ModelInstance::new(Arc::new(built.flat), Solver::new(built.problem), variable, budget))
}

impl<'a> ParametricModel<'a> {
    /// The model with a requested parameter varying. `built` is what came of expanding `model` as
    /// it stands.
    pub(crate) fn requested(
        model: &'a Model,
        built: &Result<(), Error>,
        request: &Request,
        options: Options,
    ) -> Result<Self, Error> {
        let mut parametric = Self::parameter(model, built, request.name, options)?;
        parametric.is_hint = request.is_hint;
        if let Some([lo, hi]) = request.within {
            parametric.restrict(
                ClosedInterval { lo, hi },
                "values beyond it were not asked for".to_owned(),
            );
        }
        Ok(parametric)
    }

    fn parameter(
        model: &'a Model,
        built: &Result<(), Error>,
        name: &str,
        options: Options,
    ) -> Result<Self, Error> {
        let (ty, program, settings) =
            (model.parameter_type(name)?, model.program(), model.settings());
        let found = model.expanded().and_then(|now| Some((now, now.flat.parameter(name)?)));
        let value = match found {
            Some((now, variable)) => now.flat.value(now.flat.parameters[variable].term),
            None => settings.get(name).copied().flatten(),
        };
        let first = match found {
            Some((now, variable)) if value.is_some() && !now.flat.parameters[variable].follows => {
                ModelInstance::new(
                    Arc::clone(&now.flat),
                    now.solver.clone(),
                    variable,
                    Arc::default(),
                )
            }
            _ => {
                let guess = found.and_then(|(now, variable)| {
                    match now.solver.problem().variables[variable] {
                        Variable::Unknown { guess } => guess,
                        Variable::Given(value) => Some(value),
                    }
                });
                let tries = value
                    .into_iter()
                    .chain(guess)
                    .chain([1.0, 0.0, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0, -1.0]);
                let mut instances =
                    tries.map(|value| build(program, settings, name, value, Arc::default()));
                let failure = |unbuilt: Box<Unbuilt>| {
                    built.clone().err().unwrap_or(unbuilt.diagnostics.into())
                };
                let first = instances.next().expect("there are values to try");
                first.or_else(|unbuilt| {
                    instances.find_map(Result::ok).ok_or_else(|| failure(unbuilt))
                })?
            }
        };
        // An instance lacks the constraint of its domain, but still has the terms of its ends.
        let domain =
            fixed_domain(&first.structure.flat, first.solver.problem(), first.structure.variable);
        Ok(Self::new(Some((program, settings)), name, ty, value, domain, options, first))
    }

    /// A model with one freedom left, in which a measure is made the parameter. The measure has
    /// `value` in the figure shown of the model.
    pub(crate) fn measure(
        now: &Expanded,
        name: &str,
        (term, ty): (TermId, Type),
        value: Option<f64>,
        options: Options,
    ) -> Self {
        let mut problem = now.solver.problem().clone();
        let variable = problem.variables.push(Variable::Given(value.unwrap_or(1.0)));
        let wanted = problem.terms.push(Term::Variable(variable));
        problem.constraints.push(Constraint {
            relation: Relation::Equation(term, wanted),
            removable: false,
            key: u64::MAX,
        });
        let first = ModelInstance::new(
            Arc::clone(&now.flat),
            Solver::new(problem),
            variable,
            Arc::default(),
        );
        let is_opening =
            matches!(now.solver.problem().terms[term], Term::Measure(Measure::AngleAt(..)));
        let domain =
            is_opening.then(|| (ClosedInterval { lo: 0.0, hi: PI }, ANGLE_ENDS.to_owned()));
        Self { value: None, ..Self::new(None, name, ty, value, domain, options, first) }
    }

    fn new(
        source: Option<(&'a Program, &'a Settings)>,
        name: &str,
        ty: Type,
        value: Option<f64>,
        domain: Option<(ClosedInterval, String)>,
        options: Options,
        first: ModelInstance,
    ) -> Self {
        let domain = domain.or_else(|| match ty {
            Type::Bool => {
                Some((ClosedInterval { lo: 0.0, hi: 1.0 }, "it has no other value".to_owned()))
            }
            Type::ANGLE => {
                let held = ClosedInterval::between(value.unwrap_or(0.0), value.unwrap_or(0.0));
                let words = "an angle with no `within` is taken no further".to_owned();
                Some((ClosedInterval { lo: -PI, hi: PI }.hull(held), words))
            }
            _ => None,
        });
        let scale = scale(first.solver.problem(), first.structure.variable, ty);
        let mut parametric = Self {
            source,
            name: name.to_owned(),
            ty,
            value,
            domain: None,
            options,
            is_hint: false,
            scale,
            first,
        };
        if let Some((interval, words)) = domain {
            parametric.restrict(interval, words);
        }
        parametric
    }

    /// Narrows the domain to `interval`. `words` is the reason for its new ends.
    fn restrict(&mut self, interval: ClosedInterval, words: String) {
        self.scale.horizon = self.scale.horizon.max(2.0 * interval.lo.abs().max(interval.hi.abs()));
        self.domain = Some(match self.domain.take() {
            Some((old, words)) if interval.contains(old.lo) && interval.contains(old.hi) => {
                (old, words)
            }
            Some((old, _)) => {
                (ClosedInterval { lo: interval.lo.max(old.lo), hi: interval.hi.min(old.hi) }, words)
            }
            None => (interval, words),
        });
    }

    /// The domain with a margin, since an end of it is critical only if something changes across it.
    pub(crate) fn searched(&self, domain: ClosedInterval) -> ClosedInterval {
        let margin = |end: f64| 1e-3 * end.abs().max(self.scale.typical);
        ClosedInterval { lo: domain.lo - margin(domain.lo), hi: domain.hi + margin(domain.hi) }
    }

    /// An instance that applies at a value: the first if that does, or else a new expansion.
    pub(crate) fn instance(&self, value: f64) -> Result<ModelInstance, Box<Unbuilt>> {
        match self.source {
            Some((program, settings)) if !self.first.applies_at(value) => build(
                program,
                settings,
                &self.name,
                value,
                Arc::clone(&self.first.structure.budget),
            ),
            _ => Ok(self.first.clone()),
        }
    }

    /// Whether the parameter takes only whole values.
    pub(crate) fn choices(&self) -> crate::ir::Choices {
        let flat = &self.first.structure.flat;
        flat.parameter(&self.name).map(|it| flat.parameters[it].choices.clone()).unwrap_or_default()
    }

    /// One of its values, for a person to read.
    pub(crate) fn show(&self, value: f64) -> String {
        self.choices().name(value).map_or_else(|| self.ty.show(value), String::from)
    }

    pub(crate) fn is_whole(&self) -> bool {
        ValueKind::of(self.ty) != ValueKind::Continuous
    }

    /// The part of a limit on work that this range may use: all of it, or a sixteenth for a hint.
    pub(crate) fn allowance(&self, limit: usize) -> usize {
        if self.is_hint { limit / 16 } else { limit }
    }

    /// The value around which the range matters most: the current one, brought into the domain.
    pub(crate) fn centre(&self) -> f64 {
        let interval = self.domain.as_ref().map_or(ClosedInterval::ALL, |domain| domain.0);
        self.value.unwrap_or(0.0).min(interval.hi).max(interval.lo)
    }

    /// An error about the parameter, shown at its declaration.
    pub(crate) fn error(&self, message: String, hint: String) -> Error {
        let mut error = Diagnostic::error(message).hint(hint);
        let declared = self.first.structure.flat.parameters.get(self.first.structure.variable);
        error.labels.extend(declared.map(|parameter| (parameter.place.clone(), String::new())));
        error.into()
    }
}

/// The scale of the parameter's values, from its current value and the model's other numbers.
fn scale(problem: &Problem, variable: VariableId, ty: Type) -> ValueScale {
    let size = |variable: VariableId| match problem.variables[variable] {
        Variable::Given(value) => value.abs(),
        Variable::Unknown { .. } => 0.0,
    };
    let sizes = problem.terms.as_slice().iter().map(|term| match *term {
        Term::Constant(value) => value.abs(),
        Term::Variable(variable) => size(variable),
        _ => 0.0,
    });
    // A 1 in a direction and the 2 that halves a diameter are not sizes.
    let mut sizes: Vec<f64> =
        sizes.filter(|&size| size > 1e-12 && size != 1.0 && size != 2.0).collect();
    sizes.sort_by(f64::total_cmp);
    let usual =
        if ty == Type::LENGTH { sizes.get(sizes.len() / 2).copied().unwrap_or(1.0) } else { 1.0 };
    let typical = size(variable).max(usual);
    // The parameter may be scaled by the least of them, to be compared with the greatest.
    let ratio = sizes.last().unwrap_or(&0.0) / sizes.first().map_or(1.0, |least| least.min(1.0));
    let reach = (1e7 * typical).max(1e3 * ratio);
    ValueScale { unit: typical.min(1.0).min(ty.inward(1.0)), typical, horizon: reach }
}

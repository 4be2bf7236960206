//! The sample that is shown of an under-constrained model: one that keeps to its inequalities and
//! topological constraints, if such a one is found.

use std::sync::Arc;

use crate::arena::sorted;
use crate::diagnostic::{Diagnostic, Error, Severity, some_of};
use crate::ir::Type;
use crate::math::random::Random;
use crate::model::{Flat, OriginId, natural};
use crate::part::{Expanded, Invalid, MOST_NAMED, Model, Options, Solution, Solved, realise};
use crate::range::{Interval, ValueKind};
use crate::solver::{ConstraintId, Figure, Free, Problem, Relation, VariableId};

/// How far inside an inequality a sample is moved, as a share of its sides, and how often. A narrow
/// window takes the later ones.
const MARGINS: [(f64, usize); 4] = [(0.1, 10), (1e-3, 2), (1e-6, 2), (0.0, 1)];

/// So many sets of random values are tried, and fewer where the elements come to more than this.
const TRIES: (usize, usize) = (24, 20_000);

/// No more ranges than this are found to thin out the conflict of a family without a member.
const MOST_RANGES: usize = 32;

struct SampleSearch<'a> {
    flat: &'a Arc<Flat>,
    problem: &'a Problem,
    options: Options,
    /// The first figure whose inequalities hold, with the topological constraints that fail in it.
    fallback: Option<(Solution, Vec<OriginId>)>,
}

impl Model {
    /// Finds the intended solution and its realisations, or why there is none.
    ///
    /// An invalid model is no error: see [`Solved::status`].
    pub fn solve(&mut self) -> Result<Solved, Error> {
        self.solve_with(Options::default())
    }

    /// As [`solve`](Self::solve), with other options.
    pub fn solve_with(&mut self, options: Options) -> Result<Solved, Error> {
        let mut solved = self.solve_once(options)?;
        self.mend_sample(&mut solved, options)?;
        Ok(solved)
    }

    /// Replaces a sample that breaks a constraint, or else warns of it. A model whose one freedom is
    /// a parameter without a valid value becomes invalid.
    fn mend_sample(&self, solved: &mut Solved, options: Options) -> Result<(), Error> {
        let Some(first) = solved.solutions.first().filter(|_| solved.freedoms() > 0) else {
            return Ok(());
        };
        let (flat, problem) = (&solved.flat, &*solved.problem);
        let broken = problem.broken(&first.figure);
        if broken.is_empty() && !first.realisations.is_empty() {
            return Ok(());
        }
        let variable = |free: &Free| if let Free::Variable(it) = *free { Some(it) } else { None };
        let free: Vec<_> = solved.diagnosis.free.iter().filter_map(variable).collect();
        let mut search = SampleSearch { flat, problem, options, fallback: None };
        let mut found = search.try_figure(first.figure.clone())?;
        if let (None, 1, &[variable, ..]) = (&found, solved.freedoms(), &free[..]) {
            let (name, mut member) = (&*flat.parameters[variable].name, self.clone());
            if let Ok(range) = member.range_with(name, options) {
                if let Some(interval) = range.intervals.first() {
                    member.set_number(name, inner_value(interval, range.kind))?;
                    found = member.solve_with(options)?.solutions.into_iter().next();
                } else if range.complete {
                    let [low, high] = range.domain.unwrap_or([f64::MIN, f64::MAX]);
                    member.set_number(name, 1f64.max(low).min(high))?;
                    let needed = member.needed_inequalities(name, options)?;
                    let conflict = search.conflict(&first.figure, &needed)?;
                    solved.reasons = vec![no_member(flat, name, &conflict)];
                    solved.nearest = solved.solutions.pop();
                    solved.invalid = Some(Invalid::Empty(conflict));
                    return Ok(());
                }
            }
        }
        if found.is_none() && !free.is_empty() {
            found = search.try_random_values(&first.figure, &free)?;
        }
        let broken = || (first.clone(), broken.iter().map(|&it| flat.constraints[it]).collect());
        let sample = found.unwrap_or_else(|| {
            let (sample, faults) = search.fallback.unwrap_or_else(broken);
            let warning = broken_sample(flat, sorted(faults));
            solved.warnings.push(warning);
            sample
        });
        solved.solutions = vec![sample];
        Ok(())
    }

    /// The keys of the inequalities without which a parameter would have a valid value.
    fn needed_inequalities(mut self, name: &str, options: Options) -> Result<Vec<u64>, Error> {
        let constraints = &self.expand()?.solver.problem().constraints;
        let is_inequality =
            |&id: &ConstraintId| matches!(constraints[id].relation, Relation::Holds(_));
        let mut kept: Vec<_> = constraints.ids().filter(is_inequality).collect();
        kept.sort_by_key(|&id| constraints[id].key);
        let (mut batch, mut ranges) = (kept.len(), 0..MOST_RANGES);
        while batch > 0 {
            for spare in kept.clone().chunks(batch).take_while(|_| ranges.next().is_some()) {
                let mut fewer = self.clone();
                let Expanded { flat, solver, .. } = fewer.expand()?;
                spare.iter().for_each(|&id| solver.remove(id));
                for parameter in Arc::make_mut(flat).parameters.as_mut_slice() {
                    parameter.domain.take_if(|(_, within)| spare.contains(within));
                }
                let range = fewer.range_with(name, options);
                if range.is_ok_and(|range| range.intervals.is_empty() && range.complete) {
                    kept.retain(|id| !spare.contains(id));
                    self = fewer;
                }
            }
            batch = if batch > 1 { batch.div_ceil(2) } else { 0 };
        }
        let constraints = &self.expand()?.solver.problem().constraints;
        Ok(kept.into_iter().map(|id| constraints[id].key).collect())
    }
}

impl SampleSearch<'_> {
    /// The inequalities with these keys, and the topological constraints that fail where they hold.
    fn conflict(&self, figure: &Figure, keys: &[u64]) -> Result<Vec<OriginId>, Error> {
        let (mut problem, mut conflict) = (self.problem.clone(), Vec::new());
        for (id, constraint) in self.problem.constraints.iter() {
            match constraint.relation {
                Relation::Holds(_) if keys.contains(&constraint.key) => {
                    conflict.push(self.flat.constraints[id])
                }
                Relation::Holds(_) => problem.constraints[id].relation = Relation::Nothing,
                _ => {}
            }
        }
        let mut search = SampleSearch { problem: &problem, fallback: None, ..*self };
        search.try_figure(figure.clone())?;
        Ok(sorted(search.fallback.into_iter().flat_map(|(_, rules)| rules).chain(conflict)))
    }

    /// Moves a figure inside its inequalities, and gives it if it then has a realisation.
    fn try_figure(&mut self, mut figure: Figure) -> Result<Option<Solution>, Error> {
        let Self { flat, problem, options, .. } = *self;
        for (margin, rounds) in MARGINS {
            for _ in 0..rounds {
                let Some(moved) = problem.project(&figure, margin)? else { break };
                figure = moved;
            }
        }
        if !problem.broken(&figure).is_empty() {
            return Ok(None);
        }
        let (solution, fault) = realise(flat, problem, figure, options);
        crate::interrupt::check()?;
        let rules = match fault {
            Ok(None) => return Ok(Some(solution)),
            Ok(Some(Invalid::Topology(it))) => it.rules.iter().map(|&it| flat.rules[it]).collect(),
            _ => Vec::new(),
        };
        self.fallback.get_or_insert((solution, rules));
        Ok(None)
    }

    /// Tries the free parameters at values within their domains, or else of the figure's size.
    fn try_random_values(
        &mut self,
        figure: &Figure,
        free: &[VariableId],
    ) -> Result<Option<Solution>, Error> {
        let (flat, shapes) = (self.flat, figure.shapes.as_slice());
        let size = shapes.iter().map(|shape| shape.at.amax()).fold(1.0, f64::max);
        let mut random = Random(0);
        for attempt in 0..(TRIES.1 / shapes.len()).clamp(2, TRIES.0) {
            let mut value = |&variable: &VariableId| {
                let parameter = &flat.parameters[variable];
                let ends = parameter.domain.map(|(ends, _)| ends.map(|end| flat.value(end)));
                let [low, high] = match ends {
                    Some([Some(low), Some(high)]) => [low, high],
                    _ if parameter.ty == Type::ANGLE => [0.0, std::f64::consts::PI],
                    _ => [0.0, size / f64::from(1 << (attempt % 4))],
                };
                (variable, low.midpoint(high) + random.signed_unit() * (high - low) / 2.0)
            };
            let values: Vec<_> = free.iter().map(&mut value).collect();
            if let Some(moved) = self.problem.resample(figure, &values)?
                && let Some(solution) = self.try_figure(moved)?
            {
                return Ok(Some(solution));
            }
        }
        Ok(None)
    }
}

/// A value well inside an interval.
fn inner_value(&Interval { lo, hi, .. }: &Interval, kind: ValueKind) -> f64 {
    let value = match (lo.is_finite(), hi.is_finite()) {
        (true, true) => lo.midpoint(hi),
        (true, false) => lo + (0.1 * lo.abs()).max(1.0),
        (false, true) => hi - (0.1 * hi.abs()).max(1.0),
        (false, false) => 1.0,
    };
    if kind == ValueKind::Continuous { value } else { value.round() }
}

/// A diagnostic that names constraints after its opening words, and shows where they are.
fn naming(flat: &Flat, severity: Severity, words: &str, origins: &[OriginId]) -> Diagnostic {
    let mut names: Vec<_> =
        origins.iter().map(|&it| format!("`{}`", flat.constraint_name(it))).collect();
    names.sort_by(|a, b| natural(a, b));
    let diagnostic = Diagnostic::new(severity, format!("{words} {}", some_of(&names, MOST_NAMED)));
    origins.iter().take(MOST_NAMED).fold(diagnostic, |diagnostic, &origin| {
        diagnostic.label(flat.place_in_model(origin).clone(), flat.constraint_name(origin))
    })
}

fn no_member(flat: &Flat, name: &str, conflict: &[OriginId]) -> Diagnostic {
    match conflict {
        [] => {
            Diagnostic::new(Severity::Invalid, format!("no value of {name} makes the model valid"))
        }
        _ => naming(flat, Severity::Invalid, &format!("no value of {name} satisfies"), conflict),
    }
}

fn broken_sample(flat: &Flat, faults: Vec<OriginId>) -> Diagnostic {
    let warning = match faults[..] {
        [] => Diagnostic::warning("the sample that is shown has no bounded solid"),
        _ => naming(flat, Severity::Warning, "the sample that is shown breaks", &faults),
    };
    warning.hint("no valid one was found; constrain what is free, or give it a `near`")
}

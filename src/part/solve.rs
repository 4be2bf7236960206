//! The way from a flat model to its realisations: geometry, cells, topology.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use super::contest::MOST_NAMED;
use super::solved::{Invalid, Realisation, Solution, Solved, Timings};
use super::{Expanded, Model, Options, timed};
use crate::cells::{CellModel, Complex, KernelError, Material, Measures};
use crate::diagnostic::{Diagnostic, Error, listed, some_of};
use crate::interrupt::Interrupted;
use crate::limits;
use crate::model::{Flat, Named, Reading};
use crate::solver::{ElementId, Figure, Problem};
use crate::topology::{self, Dependence, Encoding};

impl Model {
    /// Solves, and leaves the sample of an under-constrained model wherever it falls.
    pub(crate) fn solve_once(&mut self, options: Options) -> Result<Solved, Error> {
        let mut solved = self.solve_expanded(options)?;
        solved.warnings.splice(0..0, self.compiled.warnings.iter().cloned());
        Ok(solved)
    }

    fn solve_expanded(&mut self, options: Options) -> Result<Solved, Error> {
        if let Err(error) = self.expand() {
            let domains =
                crate::model::build_domains(self.program(), &self.settings).ok_or(error)?;
            return Expanded::new(domains).solve(options, std::mem::take(&mut self.spent));
        }
        let spent = std::mem::take(&mut self.spent);
        self.expand()?.solve(options, spent)
    }
}

/// The figures seen so far.
struct FigureSearch<'a> {
    flat: &'a Arc<Flat>,
    limit: usize,
    dependence: Option<Dependence>,
    timings: Timings,
    solutions: Vec<Solution>,
    /// The first figure that has no realisation, and why.
    rejected: Option<(Solution, Result<Invalid, Error>)>,
    rejections: usize,
    complete: bool,
}

impl Expanded {
    fn solve(&mut self, options: Options, timings: Timings) -> Result<Solved, Error> {
        let (flat, started) = (&self.flat, Instant::now());
        let mut search = FigureSearch::new(flat, options, timings);
        let problem = self.solver.shared_problem();
        let diagnosis =
            self.solver.solve(options.roots(), &mut |figure| search.visit(figure, &problem))?;
        drop(problem);
        let FigureSearch { mut solutions, rejected, mut timings, complete, .. } = search;
        timings.geometry += started.elapsed().saturating_sub(timings.cells + timings.topology);
        crate::interrupt::check()?;
        let (invalid, nearest) = match rejected {
            // A sample of a model with freedoms left need not be valid, or even have cells.
            Some((sample, _)) if diagnosis.freedoms > 0 => {
                solutions.push(sample);
                (None, None)
            }
            Some((_, Err(error))) => return Err(error),
            _ if !solutions.is_empty() => (None, None),
            Some((nearest, Ok(invalid))) => (Some(invalid), Some(nearest)),
            None => (Some(Invalid::Geometry), None),
        };
        let problem = self.solver.problem();
        let mut solved = Solved {
            flat: Arc::clone(flat),
            problem: self.solver.shared_problem(),
            complete: complete && diagnosis.complete,
            redundant: super::conflict::redundant(flat, problem, &diagnosis.redundant),
            reasons: Vec::new(),
            warnings: Vec::from_iter(flips(flat, &diagnosis.flipped)),
            diagnosis,
            solutions,
            invalid,
            nearest,
            timings,
        };
        for solution in solved.solutions.iter_mut().chain(&mut solved.nearest) {
            solution.values = values(flat, problem, &solution.figure);
        }
        solved.reasons = super::conflict::reasons(&solved, problem);
        let built = solved.solutions.iter().chain(&solved.nearest).flat_map(|it| &it.cells);
        solved.warnings.extend({ built }.find_map(|cells| coarseness(flat, cells)));
        if solved.diagnosis.freedoms == 0 {
            solved.warnings.extend(super::warnings::misplaced_features(&solved.solutions));
        }
        Ok(solved)
    }
}

/// A figure with its cells and realisations, and why it has none if so.
pub(crate) fn realise(
    flat: &Arc<Flat>,
    problem: &Problem,
    figure: Figure,
    options: Options,
) -> (Solution, Result<Option<Invalid>, Error>) {
    let mut solution = Solution::new(flat, figure);
    solution.facts = facts(flat, problem, &solution.figure);
    solution.values = values(flat, problem, &solution.figure);
    let fault =
        FigureSearch::new(flat, options, Timings::default()).realise(&mut solution, problem);
    (solution, fault)
}

/// Names what the intended solution has on another side than its prototype.
fn flips(flat: &Flat, elements: &[ElementId]) -> Option<Diagnostic> {
    let named: Vec<_> = elements.iter().map(|&it| &flat.elements[it]).collect();
    let names: Vec<&str> = named.iter().map(|it| it.name.as_str()).collect();
    let verb = if names.len() == 1 { "does" } else { "do" };
    let mut warning = Diagnostic::warning(format!(
        "{} {verb} not keep the sides of the prototype: the only solution lies on another",
        some_of(&names, MOST_NAMED)
    ));
    let places = named.iter().take(MOST_NAMED).filter_map(|it| flat.statement_of(it));
    warning.labels.extend(places.map(|place| (place.clone(), String::new())));
    (!names.is_empty()).then(|| warning.hint("if that is meant, move the `near` there"))
}

impl<'a> FigureSearch<'a> {
    fn new(flat: &'a Arc<Flat>, options: Options, timings: Timings) -> Self {
        Self {
            flat,
            limit: options.limit.clamp(1, limits::RESULTS),
            dependence: None,
            timings,
            solutions: Vec::new(),
            rejected: None,
            rejections: 0,
            complete: true,
        }
    }

    fn visit(&mut self, figure: &Figure, problem: &Problem) -> ControlFlow<()> {
        let mut solution = Solution::new(self.flat, figure.clone());
        solution.facts = facts(self.flat, problem, figure);
        match self.realise(&mut solution, problem) {
            Ok(None) if self.solutions.len() == self.limit => {}
            Ok(None) => {
                self.solutions.push(solution);
                return ControlFlow::Continue(());
            }
            Ok(Some(invalid)) => {
                self.rejected.get_or_insert((solution, Ok(invalid)));
                self.rejections += 1;
                if self.rejections < limits::REJECTED_FIGURES.max(self.limit) {
                    return ControlFlow::Continue(());
                }
            }
            Err(error) => {
                self.rejected = Some((solution, Err(error)));
                return ControlFlow::Break(());
            }
        }
        self.complete = false;
        ControlFlow::Break(())
    }

    /// Gives the solution its cells and realisations, or says why it has none.
    fn realise(
        &mut self,
        solution: &mut Solution,
        problem: &Problem,
    ) -> Result<Option<Invalid>, Error> {
        let flat = self.flat;
        if !flat.scene.constructs.is_empty() || !flat.outlines.is_empty() {
            let place = || flat.carriers.place(problem, &solution.figure);
            let placed = match timed(&mut self.timings.cells, place) {
                Ok(placed) => placed,
                Err(fault) => return Ok(Some(Invalid::Outline(fault))),
            };
            let build = || CellModel::build(&flat.scene, &placed.surfaces, &placed.profiles);
            let built =
                (!flat.scene.constructs.is_empty()).then(|| timed(&mut self.timings.cells, build));
            solution.cells = match built.transpose() {
                Ok(cells) => cells.map(Arc::new),
                Err(KernelError::Unbounded(volumes)) => {
                    return Ok(Some(Invalid::Unbounded(volumes)));
                }
                Err(failure) => return Err(kernel_error(flat, &failure)),
            };
        }
        let only_outside = Complex::only_outside();
        let complex = solution.cells.as_deref().map_or(&only_outside, CellModel::complex);
        let outcome = timed(&mut self.timings.topology, || {
            let dependence = self.dependence.get_or_insert_with(|| Dependence::new(&flat.topology));
            Encoding::new(complex, &flat.topology, dependence, &solution.facts)?.solve(self.limit)
        })?;
        self.complete &= outcome.complete || outcome.realisations.is_empty();
        for material in outcome.realisations {
            crate::interrupt::check()?;
            let pieces = timed(&mut self.timings.topology, || topology::pieces(complex, &material));
            let measures =
                timed(&mut self.timings.cells, || measure(solution.cells.as_deref(), &material));
            solution.realisations.push(Realisation { material, measures, pieces });
        }
        solution.contested = outcome.contested;
        Ok(outcome.conflict.map(Invalid::Topology))
    }
}

fn measure(cells: Option<&CellModel>, material: &Material) -> Measures {
    let nothing = Measures { volume: 0.0, area: 0.0, centroid: None, bounds: None };
    cells.map_or(nothing, |cells| cells.measure(material))
}

/// Parameters, then `let`s, as [`Solution::values`] names them.
fn values(flat: &Flat, problem: &Problem, figure: &Figure) -> Vec<Option<f64>> {
    let parameters =
        flat.parameters.as_slice().iter().map(|parameter| problem.value(parameter.term, figure));
    let lets = flat.values.iter().map(|value| match &value.reading {
        Reading::Number(term) => flat.value(*term).or_else(|| problem.value(*term, figure)),
        Reading::Truth(condition) => Some(f64::from(problem.holds(condition, figure, 0))),
    });
    parameters.chain(lets).collect()
}

/// The truth of each geometric condition that stands beside a topological constraint.
pub(crate) fn facts(flat: &Flat, problem: &Problem, figure: &Figure) -> Vec<bool> {
    flat.facts.iter().map(|fact| problem.holds(fact, figure, 0)).collect()
}

/// Warns that a huge or far carrier has coarsened the tolerance of the whole model.
fn coarseness(flat: &Flat, cells: &CellModel) -> Option<Diagnostic> {
    let (length, carrier) = cells.coarseness()?;
    let named = flat.carrier(carrier);
    let mut warning = Diagnostic::warning(format!(
        "{} is so large or so far from the origin that walls and gaps under {length:.0e} mm are lost",
        named.name
    ));
    warning.labels.extend(flat.statement_of(named).map(|it| (it.clone(), String::new())));
    Some(warning.hint("place it near the origin, and use a plane for what is all but flat"))
}

pub(crate) fn kernel_error(flat: &Flat, failure: &KernelError) -> Error {
    match failure {
        KernelError::Interrupted => Interrupted.into(),
        KernelError::Unbounded(volumes) => super::unbounded_volumes(flat, volumes).into(),
        KernelError::MeshTooLarge { limit } => {
            let fault = Diagnostic::error(format!(
                "the mesh would have more than the limit of {limit} triangles"
            ));
            fault.hint("give a larger --tolerance").into()
        }
        KernelError::TooLong(construct) => {
            let (named, chain) =
                (&flat.constructs[*construct], flat.scene.chain_length(*construct));
            let (why, hint) = if chain > 10 {
                let why = format!("ends a chain of {chain} constructs, each built on the last");
                (why, "give each step a volume of its own, additive or subtractive")
            } else {
                let why = "has too many carriers, or too many constructs are built on it".into();
                (why, "give each feature of a pattern a volume of its own")
            };
            let mut fault = Diagnostic::error(format!(
                "the model is too large: {} {why}, which is past the limit",
                named.name
            ));
            fault.labels.extend(flat.statement_of(named).map(|it| (it.clone(), String::new())));
            fault.hint(hint).into()
        }
        KernelError::Crowded => Diagnostic::error(
            "the model is too large: its volumes cross each other more often than the limit allows",
        )
        .hint("use fewer volumes that overlap; in a pattern, check the count, size and spacing")
        .into(),
        KernelError::TooFar(carrier) => too_far(flat, flat.carrier(*carrier)),
        KernelError::Kernel { carriers, what } => {
            let named: Vec<_> = carriers.iter().map(|&it| flat.carrier(it)).collect();
            let names: Vec<&str> = named.iter().map(|it| it.name.as_str()).collect();
            let round = if names.is_empty() {
                String::new()
            } else {
                format!(" round {}", listed(&names, "and"))
            };
            let mut fault = Diagnostic::error(format!(
                "cannot build the cellular model{round}: the kernel found {what}"
            ));
            for named in named {
                fault
                    .labels
                    .extend(flat.statement_of(named).map(|it| (it.clone(), named.name.clone())));
            }
            fault.hint("where carriers almost touch or coincide, make them do so exactly, or move them apart").into()
        }
    }
}

pub(crate) fn too_far(flat: &Flat, named: &Named) -> Error {
    let mut fault = Diagnostic::error(format!(
        "{} reaches farther from the origin than the limit of 1e15 mm",
        named.name
    ));
    fault.labels.extend(flat.statement_of(named).map(|it| (it.clone(), String::new())));
    fault.hint("check its units").into()
}

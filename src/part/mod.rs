//! The public face of the library: a model that is compiled, edited, solved and exported.

mod breach;
mod conflict;
mod contest;
mod edit;
mod explain;
mod facing;
mod graph;
mod json;
mod options;
mod solve;
mod solved;
mod warnings;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(crate) use conflict::unbounded_volumes;
pub(crate) use contest::{MOST_NAMED, contests, dimacs};
pub(crate) use graph::Graph;
pub(crate) use json::{ScalarJson, ShapeJson, ValueJson};
pub use options::Options;
pub(crate) use solve::{facts, kernel_error, realise, too_far};
pub(crate) use solved::Invalid;
pub(crate) use solved::in_sketch;
pub use solved::{Realisation, Solution, Solved, Status, Timings};

use crate::check;
use crate::diagnostic::{Diagnostic, Error, SourceFile, listed, nearest};
use crate::ir::{Choices, Program, Type};
use crate::library::{self, Compiled, Input};
use crate::limits;
use crate::model::{self, Expansion, Flat, Settings};
use crate::solver::{Solver, Variable};

/// A family of parts: a checked `.fam` file, with the parameter values chosen so far.
///
/// After [`set`](Self::set), [`solve`](Self::solve) computes again only what the value affects.
/// The result never depends on the values that were set before.
#[derive(Clone, Debug)]
pub struct Model {
    compiled: Arc<Compiled>,
    settings: Settings,
    /// `None` until it is needed, and after an edit that changes the structure.
    expanded: Option<Expanded>,
    /// Time spent since the last solve.
    spent: Timings,
}

/// The model at its current values, ready to solve.
#[derive(Clone, Debug)]
pub(crate) struct Expanded {
    pub(crate) flat: Arc<Flat>,
    pub(crate) solver: Solver,
    expansion: Expansion,
}

impl Expanded {
    fn new(model::Built { flat, problem, expansion }: model::Built) -> Self {
        Self { flat: Arc::new(flat), solver: Solver::new(problem), expansion }
    }
}

impl Options {
    /// A greater [`limit`](Self::limit) gives no more.
    pub const MOST_RESULTS: usize = limits::RESULTS;
}

impl Model {
    /// Reads and checks a file, with those that it uses.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (started, path) = (Instant::now(), path.as_ref());
        if library::is_compiled(path) {
            let fault =
                Diagnostic::error(format!("{} is a compiled library, not a model", path.display()));
            return Err(fault
                .hint(format!("a model takes it in with `use \"{}\"`", path.display()))
                .into());
        }
        Self::compile(&Input::read(path)?, started)
    }

    /// Checks source text as if it were read from `path`, which names it in messages and is where
    /// its imports start from.
    pub fn from_source(text: &str, path: impl AsRef<Path>) -> Result<Self, Error> {
        let (started, path) = (Instant::now(), path.as_ref());
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let file = SourceFile::new(path.display().to_string(), text);
        Self::compile(&Input { file, path: path.to_owned() }, started)
    }

    fn compile(input: &Input, started: Instant) -> Result<Self, Error> {
        let compiled = Arc::new(library::compile(input)?);
        let spent = Timings { compile: started.elapsed(), ..Timings::default() };
        Ok(Self { compiled, settings: Settings::new(), expanded: None, spent })
    }

    /// The names of its parameters, in order.
    pub fn parameters(&self) -> Vec<String> {
        let root = &self.program().root;
        let mut names: Vec<String> =
            root.parameters.iter().map(|it| root.model.slots[it.slot].name.to_string()).collect();
        names.sort_by(|a, b| model::natural(a, b));
        names
    }

    /// Gives a parameter a value such as `"8mm"`, `"0.5in"`, `"30deg"` or `"true"`. A bare number
    /// is in mm or degrees. A parameter with choices takes the name of one.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let value = self.setting(name, value)?;
        self.assign(name, Some(value));
        Ok(())
    }

    /// Gives a parameter a value in mm or degrees. For a `Bool`, anything but zero is true.
    pub fn set_number(&mut self, name: &str, value: f64) -> Result<(), Error> {
        let ty = self.parameter_type(name)?;
        let whole = value.fract() == 0.0 && value.abs() <= limits::COUNT;
        if !value.is_finite() || (ty == Type::Count && !whole) {
            let wanted = ty.name(self.program().root.space);
            return Err(Error::new(format!("{name}: expected {wanted}, found {value}")));
        }
        self.assign(
            name,
            Some(if ty == Type::Bool { f64::from(value != 0.0) } else { ty.inward(value) }),
        );
        Ok(())
    }

    /// Takes a parameter's value away, and leaves it to the solver.
    pub fn unset(&mut self, name: &str) -> Result<(), Error> {
        self.parameter_type(name)?;
        self.assign(name, None);
        Ok(())
    }

    /// `value` is in mm or radians, and `name` is a parameter's.
    pub(crate) fn assign(&mut self, name: &str, value: Option<f64>) {
        let started = Instant::now();
        self.settings.insert(name.to_owned(), value);
        self.expanded = self.expanded.take().and_then(|mut expanded| {
            let variable = expanded.flat.parameter(name)?;
            let Variable::Given(_) = expanded.solver.problem().variables[variable] else {
                return None;
            };
            expanded.solver.set(variable, Variable::Given(value?));
            Arc::make_mut(&mut expanded.flat).revalue(expanded.solver.problem()).then_some(expanded)
        });
        self.spent.compile += started.elapsed();
    }

    /// The value, in mm or radians, that text gives a parameter.
    pub(crate) fn setting(&self, name: &str, text: &str) -> Result<f64, Error> {
        let (ty, choices) = (self.parameter_type(name)?, self.choices(name));
        if choices.is_empty() {
            return Ok(check::setting(text, ty, name)?);
        }
        let named =
            |it: Diagnostic| Diagnostic { message: format!("{name}: {}", it.message), ..it };
        Ok(choices.value(text).map_err(named)?)
    }

    /// None, unless it is a parameter with an `among`.
    pub(crate) fn choices(&self, name: &str) -> Choices {
        let root = &self.program().root;
        let parameter = root.parameters.iter().find(|it| *root.model.slots[it.slot].name == *name);
        parameter.map(|it| it.choices.clone()).unwrap_or_default()
    }

    pub(crate) fn parameter_type(&self, name: &str) -> Result<Type, Error> {
        let root = &self.program().root;
        let mut slots = root.parameters.iter().map(|it| &root.model.slots[it.slot]);
        if let Some(slot) = slots.find(|slot| *slot.name == *name) {
            return Ok(slot.ty);
        }
        let known = self.parameters();
        let hint =
            nearest(name, known.iter().map(String::as_str)).unwrap_or_else(|| match known.len() {
                0 => "the model has no parameters".to_owned(),
                _ => format!("the model has {}", listed(&known, "and")),
            });
        Err(Diagnostic::error(format!("there is no parameter `{name}`")).hint(hint).into())
    }

    pub(crate) fn program(&self) -> &Program {
        &self.compiled.program
    }

    pub(crate) fn compiled(&self) -> &Compiled {
        &self.compiled
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The file, then every other that was read for it.
    pub fn paths(&self) -> &[PathBuf] {
        &self.compiled.paths
    }

    /// What [`expand`](Self::expand) last gave, unless an edit has undone it.
    pub(crate) fn expanded(&self) -> Option<&Expanded> {
        self.expanded.as_ref()
    }

    /// Builds the model at its current values, unless that has been done.
    pub(crate) fn expand(&mut self) -> Result<&mut Expanded, Error> {
        let expanded = match self.expanded.take() {
            Some(expanded) => expanded,
            None => {
                let build = || model::build(&self.compiled.program, &self.settings);
                let built =
                    timed(&mut self.spent.compile, build).map_err(|unbuilt| unbuilt.diagnostics)?;
                timed(&mut self.spent.geometry, || Expanded::new(built))
            }
        };
        Ok(self.expanded.insert(expanded))
    }
}

fn timed<T>(account: &mut Duration, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *account += started.elapsed();
    result
}

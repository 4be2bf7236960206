//! Arguments that several commands take.

use std::path::Path;

use clap::Args;
use clap::builder::RangedU64ValueParser;

use crate::diagnostic::{Diagnostic, Error};
use crate::ir::Type;
use crate::limits;
use crate::part::{Model, Options};

#[derive(Args, Clone, Default)]
pub(super) struct Values {
    /// Give a parameter a value; a bare number is in mm or degrees
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Take a parameter's value away, and leave it to the solver
    #[arg(long, value_name = "NAME")]
    unset: Vec<String>,
}

impl Values {
    /// The model in a file, with these values.
    pub(super) fn open(&self, file: &Path) -> Result<Model, Error> {
        let mut model = Model::open(file)?;
        self.apply(&mut model).into_iter().next().map_or(Ok(model), Err)
    }

    /// Gives a model those of the values that fit it, and says why the others do not.
    pub(super) fn apply(&self, model: &mut Model) -> Vec<Error> {
        let set = |it: &String| split(it).and_then(|(name, value)| model.set(name, value)).err();
        let mut errors: Vec<Error> = self.set.iter().filter_map(set).collect();
        errors.extend(self.unset.iter().filter_map(|name| model.unset(name).err()));
        errors
    }

    /// The statements that do the same to a model.
    pub(super) fn statements(&self, model: &Model) -> Result<Vec<String>, Error> {
        let set = self.set.iter().map(|assignment| {
            let (name, value) = split(assignment)?;
            let ty = model.parameter_type(name)?;
            Ok(format!("set {name} = {}", ty.literal(crate::check::setting(value, ty, name)?)))
        });
        set.chain(
            self.unset
                .iter()
                .map(|name| model.parameter_type(name).map(|_| format!("unset {name}"))),
        )
        .collect()
    }

    /// The parameters that `--set` names, each once.
    pub(super) fn names_set(&self) -> Vec<&str> {
        let mut names: Vec<&str> =
            self.set.iter().filter_map(|it| Some(split(it).ok()?.0)).collect();
        names.sort_unstable();
        names.dedup();
        names
    }
}

pub(super) fn split(assignment: &str) -> Result<(&str, &str), Error> {
    assignment.split_once('=').map(|(name, value)| (name.trim(), value)).ok_or_else(|| {
        let fault = Diagnostic::error(format!("--set takes NAME=VALUE, found `{assignment}`"));
        fault.hint("write it without spaces, as in --set depth=8mm").into()
    })
}

#[derive(Args, Clone, Copy)]
pub(super) struct Search {
    /// Count every root, not only the one that the prototype intends
    #[arg(long)]
    all: bool,
    /// At most N solutions, and N realisations of each
    #[arg(long, value_name = "N", default_value_t = Options::default().limit)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    limit: usize,
}

impl Default for Search {
    fn default() -> Self {
        Self { all: false, limit: Options::default().limit }
    }
}

impl Search {
    pub(super) fn options(self) -> Options {
        Options { all: self.all, limit: self.limit.min(limits::RESULTS) }
    }
}

#[derive(Args, Clone, Default)]
pub(super) struct Tolerance {
    /// How far a mesh may stray from the surface [default: 1/5000 of the part's diagonal]
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true)]
    tolerance: Option<String>,
}

impl Tolerance {
    pub(super) fn millimetres(&self) -> Result<Option<f64>, Error> {
        let Some(text) = &self.tolerance else { return Ok(None) };
        match crate::check::setting(text, Type::LENGTH, "--tolerance")? {
            length if length > 0.0 => Ok(Some(length)),
            _ => Err(Error::new(format!("--tolerance must be greater than zero, found {text}"))),
        }
    }
}

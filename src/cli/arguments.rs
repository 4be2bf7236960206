//! Arguments that several commands take.

use std::path::Path;

use clap::Args;
use clap::builder::RangedU64ValueParser;
use fam::{Diagnostic, Error, Model, Options, Quantity, Session, Solved};

#[derive(Args, Clone, Default)]
pub(super) struct ValueFlags {
    /// Give a parameter a value; a bare number is in mm or degrees
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Take a parameter's value away, and leave it to the solver
    #[arg(long, value_name = "NAME")]
    unset: Vec<String>,
}

impl ValueFlags {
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

    /// Does the same by statements, and gives the result of the last, if there is one.
    pub(super) fn enter(&self, session: &mut Session) -> Result<Option<Solved>, Error> {
        let mut solved = None;
        for assignment in &self.set {
            solved = Some(split(assignment).and_then(|(name, value)| session.set(name, value))?);
        }
        self.unset.iter().try_fold(solved, |_, name| session.unset(name).map(Some))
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
pub(super) struct SolveFlags {
    /// Count every root, not only the one that the prototype intends
    #[arg(long)]
    all: bool,
    /// At most N solutions, and N realisations of each
    #[arg(long, value_name = "N", default_value_t = Options::default().limit)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    limit: usize,
}

impl Default for SolveFlags {
    fn default() -> Self {
        Self { all: false, limit: Options::default().limit }
    }
}

impl SolveFlags {
    pub(super) fn options(self) -> Options {
        let mut options = Options::default();
        (options.all, options.limit) = (self.all, self.limit.min(Options::MOST_RESULTS));
        options
    }
}

#[derive(Args, Clone, Default)]
pub(super) struct ToleranceFlag {
    /// How far a mesh may stray from the surface [default: 1/5000 of the part's diagonal]
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true)]
    tolerance: Option<String>,
}

impl ToleranceFlag {
    pub(super) fn millimetres(&self) -> Result<Option<f64>, Error> {
        let Some(text) = &self.tolerance else { return Ok(None) };
        match Quantity::length(text, "--tolerance")?.number() {
            length if length > 0.0 => Ok(Some(length)),
            _ => Err(Error::new(format!("--tolerance must be greater than zero, found {text}"))),
        }
    }
}

#[derive(Args)]
pub(super) struct WithinFlag {
    /// Consider only these values of a parameter; bare numbers are in mm or degrees
    #[arg(long, value_name = "NAME=LO..HI")]
    within: Vec<String>,
}

impl WithinFlag {
    /// By parameter, in mm or degrees.
    pub(super) fn ends(&self, model: &Model) -> Result<Vec<(&str, [f64; 2])>, Error> {
        let fault = |message: String| {
            Error::from(Diagnostic::error(message).hint("write it as in --within depth=0..20mm"))
        };
        let mut all = Vec::new();
        for text in &self.within {
            let parts = text
                .split_once('=')
                .and_then(|(name, ends)| Some((name.trim(), ends.split_once("..")?)));
            let (name, (lo, hi)) = parts
                .ok_or_else(|| fault(format!("--within takes NAME=LO..HI, found `{text}`")))?;
            let ends = [model.read_value(name, lo)?.number(), model.read_value(name, hi)?.number()];
            if ends[0] > ends[1] {
                return Err(fault(format!("--within {text} has its greater end first")));
            }
            all.push((name, ends));
        }
        Ok(all)
    }
}

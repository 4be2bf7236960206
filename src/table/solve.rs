//! Solving and exporting every row of a table.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::paths::{self, Template};
use super::results::{RowResult, TableResults};
use super::rows::{Table, TableRow};
use crate::diagnostic::{Diagnostic, Error};
use crate::export::write_file;
use crate::interrupt;
use crate::part::{Model, Options, Solved, Status};

/// What to do with each row of a [`Table`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// How to solve it.
    pub solve: Options,
    /// The files to write, as patterns such as `out/{name}.stl`.
    pub outputs: Vec<String>,
    /// The realisation to measure and export, counting from 1; without it, the first.
    pub realisation: Option<usize>,
    /// How far a mesh may stray from the surface, in mm.
    pub tolerance: Option<f64>,
}

impl Table {
    /// Solves and exports every row, side by side. A fault in one row is that row's alone.
    pub fn solve(&self, model: &Model, options: &TableOptions) -> Result<TableResults<'_>, Error> {
        let templates = options.outputs.iter().map(|it| Template::parse(it, self));
        let paths = paths::assign(self, model, &templates.collect::<Result<Vec<_>, _>>()?);
        let done = AtomicUsize::new(1);
        let rows = self.rows.par_iter().zip(paths).map(|(row, paths)| {
            let mut result = RowResult::default();
            result.error = self.solve_row(row, paths, model.clone(), options, &mut result).err();
            interrupt::report(done.fetch_add(1, Ordering::Relaxed), self.rows.len());
            result
        });
        let rows = rows.collect();
        interrupt::check()?;
        let (space, has_files) = (model.program().root.space, !options.outputs.is_empty());
        Ok(TableResults { table: self, rows, space, has_files })
    }

    fn solve_row(
        &self,
        row: &TableRow,
        paths: Result<Vec<PathBuf>, Diagnostic>,
        mut model: Model,
        options: &TableOptions,
        result: &mut RowResult,
    ) -> Result<(), Error> {
        result.values = row.values.clone()?;
        for ((name, _), value) in
            self.parameters.iter().zip(&result.values).filter(|(_, value)| value.is_some())
        {
            model.assign(name, *value);
        }
        let chosen = options.realisation.unwrap_or(1);
        let limit = options.solve.limit.max(chosen);
        let mut solved = model.solve_with(Options { limit, ..options.solve })?;
        let found =
            |name: &str| solved.solutions().first()?.values().find(|(it, ..)| *it == name)?.2;
        let given = |name: &str| {
            solved.flat.value(solved.flat.parameters[solved.flat.parameter(name)?].term)
        };
        result.values =
            self.parameters.iter().map(|(name, _)| given(name).or_else(|| found(name))).collect();
        (result.status, result.conflict) = (Some(solved.status()), solved.conflict());
        result.because = solved.reasons.first().map(|it| it.message.clone());
        (result.hints, result.warnings) = (solved.hints(), solved.warnings.clone());
        match solved.status() {
            Status::Invalid => return Ok(()),
            Status::UnderConstrained => {}
            Status::Solved => {
                result.realisations = solved.realisations().count();
                let (_, it) = solved.realisation(chosen)?;
                result.size = Some((it.volume(), it.surface(), it.pieces()));
            }
        }
        export(&mut solved, &paths?, options, result)
    }
}

/// Writes nothing until every file's bytes are ready.
fn export(
    solved: &mut Solved,
    paths: &[PathBuf],
    options: &TableOptions,
    result: &mut RowResult,
) -> Result<(), Error> {
    let files = solved.encode_all(paths, options.realisation, options.tolerance)?;
    result.warnings.clone_from(&solved.warnings);
    for (path, bytes) in files {
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder).map_err(|error| {
                Error::new(format!("cannot make the folder {}: {}", folder.display(), error.kind()))
            })?;
        }
        write_file(path, &bytes)?;
        result.files.push(path.to_owned());
    }
    Ok(())
}

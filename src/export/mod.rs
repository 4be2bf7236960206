//! Writing a result to a file, in the format that its ending names.
//!
//! ```text
//! Solved ─→ subject ─┬─ mesh ────→ STL, 3MF, OBJ
//!                    ├─ B-rep ────→ STEP
//!                    └─ drawing ─→ SVG, DXF, PNG
//! ```
//!
//! The bytes depend on the model alone: never on the clock, the machine's fonts or the path
//! written.

mod drawing;
mod dxf;
mod file;
mod format;
mod manifold;
mod obj;
mod png;
mod preview;
mod prototype;
mod step;
mod stl;
mod subject;
mod svg;
mod three_mf;

use std::path::Path;

pub use file::{pause_writing, write_file};
pub use format::Format;
pub use preview::Preview;
use subject::Subject;

use crate::diagnostic::{Diagnostic, Error, listed, some_of};
use crate::part::{Solved, Status};

/// A closed surface of triangles, in mm.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TriangleMesh {
    /// Where the material only touches itself, each side has a vertex of its own.
    pub vertices: Vec<[f64; 3]>,
    /// Indices of vertices, counter-clockwise as seen from outside.
    pub triangles: Vec<[u32; 3]>,
}

impl Solved {
    /// Writes realisation number `realisation`, counting from 1 through all solutions, in the
    /// format that the path's ending names: `stl`, `3mf`, `obj`, `step`, `svg`, `dxf` or `png`.
    ///
    /// A mesh strays at most `tolerance` mm from the surface; by default, 1/5000 of the part's
    /// diagonal. Of an invalid model there are only pictures, with the fault marked. On failure an
    /// existing file stays as it was.
    pub fn export(
        &self,
        path: impl AsRef<Path>,
        realisation: usize,
        tolerance: Option<f64>,
    ) -> Result<(), Error> {
        let path = path.as_ref();
        write_file(path, &self.encode(Format::of_path(path)?, realisation, tolerance)?)
    }

    /// As [`export`](Self::export), to several files, none of which is written until all are ready.
    ///
    /// Without a `realisation` it takes the first, and gains a warning if there are others. It
    /// returns the paths written: for an invalid model, only those of pictures.
    pub fn export_all<'a, P: AsRef<Path>>(
        &mut self,
        paths: &'a [P],
        realisation: Option<usize>,
        tolerance: Option<f64>,
    ) -> Result<Vec<&'a Path>, Error> {
        let files = self.encode_all(paths, realisation, tolerance)?;
        files.into_iter().map(|(path, bytes)| write_file(path, &bytes).map(|()| path)).collect()
    }

    /// The files that [`export_all`](Self::export_all) writes.
    pub(crate) fn encode_all<'a, P: AsRef<Path>>(
        &mut self,
        paths: &'a [P],
        realisation: Option<usize>,
        tolerance: Option<f64>,
    ) -> Result<Vec<(&'a Path, Vec<u8>)>, Error> {
        let formats = paths.iter().map(Format::of_path).collect::<Result<Vec<_>, _>>()?;
        formats.iter().try_for_each(|&format| self.check_fit(format))?;
        let mut files = Vec::new();
        for (path, &format) in paths.iter().zip(&formats).filter(|it| !self.withholds(*it.1)) {
            files.push((path.as_ref(), self.encode(format, realisation.unwrap_or(1), tolerance)?));
        }
        self.warnings.extend(self.export_warnings(&formats, realisation));
        Ok(files)
    }

    /// The triangles that [`export`](Self::export) writes to an OBJ file.
    pub fn mesh(&self, realisation: usize, tolerance: Option<f64>) -> Result<TriangleMesh, Error> {
        let subject = self.subject(Format::Obj, realisation, tolerance)?;
        let mesh = manifold::parted(subject.mesh(tolerance)?);
        let vertices = mesh.points.into_iter().map(Into::into).collect();
        Ok(TriangleMesh { vertices, triangles: mesh.triangles })
    }

    /// What to warn of in exports in these formats: that they pick one of several parts, or that
    /// other programs may not read them. `realisation` is the one that was asked for, if one was.
    pub fn export_warnings(
        &self,
        formats: &[Format],
        realisation: Option<usize>,
    ) -> Vec<Diagnostic> {
        let is_step = formats.contains(&Format::Step) && !self.withholds(Format::Step);
        let step = is_step.then(|| self.step_warning(realisation.unwrap_or(1))).flatten();
        self.choice_warning(formats, realisation).into_iter().chain(step).collect()
    }

    fn choice_warning(&self, formats: &[Format], realisation: Option<usize>) -> Option<Diagnostic> {
        let (count, solutions) = (self.realisations().count(), self.solutions.len());
        let several = match (solutions > 1, count == solutions) {
            (false, _) => format!("{count} realisations"),
            (true, true) => format!("{count} solutions with one realisation each"),
            (true, false) => format!("{count} realisations in {solutions} solutions"),
        };
        let (message, hint) = match self.status() {
            // A picture marks what is free.
            Status::UnderConstrained if !formats.iter().all(|it| it.is_picture()) => (
                "the model is under-constrained, so the export is one figure of many".to_owned(),
                format!("constrain {}", some_of(&self.free(), 6)),
            ),
            Status::Solved if formats.is_empty() || realisation.is_some() => return None,
            Status::Solved if count > 1 => (
                format!("the model has {several}, and only the first is exported"),
                "choose one with --realisation N".to_owned(),
            ),
            Status::Solved if !self.complete => (
                "the model may have other realisations than the one that is exported".to_owned(),
                "take this one with --realisation 1".to_owned(),
            ),
            _ => return None,
        };
        Some(Diagnostic::warning(message).hint(hint))
    }

    /// The formats that this result can be written in.
    pub fn formats(&self) -> Vec<Format> {
        Format::ALL.into_iter().filter(|it| it.fits(&self.flat) && !self.withholds(*it)).collect()
    }

    /// Whether the format is one to make a part from, and the model is invalid.
    fn withholds(&self, format: Format) -> bool {
        self.status() == Status::Invalid && !format.is_picture()
    }

    /// Fails if the format cannot hold this kind of model, valid or not.
    fn check_fit(&self, format: Format) -> Result<(), Error> {
        if format.fits(&self.flat) {
            return Ok(());
        }
        let fitting = Format::ALL.into_iter().filter(|it| it.fits(&self.flat));
        let endings: Vec<String> = fitting.map(|it| format!(".{}", it.ending())).collect();
        let fault = format!("cannot write {} as {format}", format::kind_of(&self.flat));
        Err(Diagnostic::error(fault).hint(format!("write {}", listed(&endings, "or"))).into())
    }

    /// The bytes that [`export`](Self::export) writes.
    pub fn encode(
        &self,
        format: Format,
        realisation: usize,
        tolerance: Option<f64>,
    ) -> Result<Vec<u8>, Error> {
        let subject = self.subject(format, realisation, tolerance)?;
        let name = subject.name();
        Ok(match format {
            Format::Stl => stl::bytes(&subject.mesh(tolerance)?),
            Format::Obj => obj::text(&manifold::parted(subject.mesh(tolerance)?), &name).into(),
            Format::ThreeMf => three_mf::bytes(&manifold::parted(subject.mesh(tolerance)?), &name)?,
            Format::Step => step::text(&subject.brep()?, subject.diagonal()?, &name)?.into(),
            Format::Svg => self.svg(realisation)?.into(),
            Format::Dxf if format::has_volumes(&self.flat) => {
                dxf::text(&drawing::outline(&subject)?).into()
            }
            Format::Dxf => dxf::text(&drawing::picture(&subject)?).into(),
            Format::Png => png::bytes(drawing::picture(&subject)?)?,
        })
    }

    /// What is to be written, if it can be in this format.
    fn subject(
        &self,
        format: Format,
        realisation: usize,
        tolerance: Option<f64>,
    ) -> Result<Subject<'_>, Error> {
        self.check_fit(format)?;
        if self.withholds(format) {
            return Err(Error::new(format!("cannot write {format}: the model is invalid")));
        }
        if let Some(length) = tolerance.filter(|it| it.is_nan() || *it <= 0.0) {
            return Err(Error::new(format!(
                "a tolerance must be greater than zero, found {length}"
            )));
        }
        Subject::new(self, realisation)
    }

    /// The bare outline of a solved 2D part, at its true size; otherwise an annotated picture.
    pub(crate) fn svg(&self, realisation: usize) -> Result<String, Error> {
        self.check_fit(Format::Svg)?;
        let subject = Subject::new(self, realisation)?;
        let finished = self.status() == Status::Solved && subject.body().is_ok();
        let drawing =
            if finished { drawing::outline(&subject) } else { drawing::picture(&subject) };
        Ok(svg::text(&drawing?))
    }
}

//! Writing a result to a file, in the format that its ending names.
//!
//! ```text
//! Solved ─→ subject ─┬─ mesh ────→ STL, 3MF, OBJ
//!                    ├─ skin ────→ STEP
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

pub(crate) use file::write_file;
pub(crate) use format::Format;
pub(crate) use preview::Preview;
use subject::Subject;

use crate::diagnostic::{Diagnostic, Error, listed};
use crate::part::{Solved, Status};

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

    /// The formats that this result can be written in.
    pub(crate) fn formats(&self) -> Vec<Format> {
        Format::ALL.into_iter().filter(|it| it.fits(&self.flat) && !self.withholds(*it)).collect()
    }

    /// Whether the format is one to make a part from, and the model is invalid.
    pub(crate) fn withholds(&self, format: Format) -> bool {
        self.status() == Status::Invalid && !format.is_picture()
    }

    /// Fails if the format cannot hold this kind of model, valid or not.
    pub(crate) fn check_fit(&self, format: Format) -> Result<(), Error> {
        if format.fits(&self.flat) {
            return Ok(());
        }
        let fitting = Format::ALL.into_iter().filter(|it| it.fits(&self.flat));
        let endings: Vec<String> = fitting.map(|it| format!(".{}", it.ending())).collect();
        let fault = format!("cannot write {} as {format}", format::kind_of(&self.flat));
        Err(Diagnostic::error(fault).hint(format!("write {}", listed(&endings, "or"))).into())
    }

    /// The bytes that [`export`](Self::export) writes.
    pub(crate) fn encode(
        &self,
        format: Format,
        realisation: usize,
        tolerance: Option<f64>,
    ) -> Result<Vec<u8>, Error> {
        self.check_fit(format)?;
        if self.withholds(format) {
            return Err(Error::new(format!("cannot write {format}: the model is invalid")));
        }
        if let Some(length) = tolerance.filter(|it| it.is_nan() || *it <= 0.0) {
            return Err(Error::new(format!(
                "a tolerance must be greater than zero, found {length}"
            )));
        }
        let subject = Subject::new(self, realisation)?;
        let name = subject.name();
        Ok(match format {
            Format::Stl => stl::bytes(&subject.mesh(tolerance)?),
            Format::Obj => obj::text(&manifold::parted(subject.mesh(tolerance)?), &name).into(),
            Format::ThreeMf => three_mf::bytes(&manifold::parted(subject.mesh(tolerance)?), &name)?,
            Format::Step => step::text(&subject.skin()?, subject.diagonal()?, &name)?.into(),
            Format::Svg => self.svg(realisation)?.into(),
            Format::Dxf if format::has_volumes(&self.flat) => {
                dxf::text(&drawing::outline(&subject)?).into()
            }
            Format::Dxf => dxf::text(&drawing::picture(&subject)?).into(),
            Format::Png => png::bytes(drawing::picture(&subject)?)?,
        })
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

//! What an export shows: one realisation, or the nearest that an invalid model comes to one.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use crate::cells::{Brep, CellModel, FaceId, Material, Mesh};
use crate::diagnostic::Error;
use crate::interrupt;
use crate::math::Shape;
use crate::math::tolerance::FARTHEST;
use crate::model::{InstanceId, Named};
use crate::part::{Invalid, Solved, kernel_error, too_far};
use crate::solver::Figure;

/// Unless a tolerance is given, a mesh strays by at most this share of the part's diagonal.
const MESH_TOLERANCE: f64 = 1.0 / 5000.0;

pub(super) struct Subject<'a> {
    pub(crate) solved: &'a Solved,
    /// Where the geometry has no solution, a stand-in that breaks some constraints.
    pub(crate) figure: Cow<'a, Figure>,
    pub(crate) cells: Option<Arc<CellModel>>,
    pub(crate) material: Option<&'a Material>,
}

impl<'a> Subject<'a> {
    /// `realisation` counts from 1, and does not matter to an invalid model.
    pub(crate) fn new(solved: &'a Solved, realisation: usize) -> Result<Self, Error> {
        let (solution, material) = match (&solved.invalid, solved.realisation(realisation)) {
            (Some(Invalid::Topology(conflict)), _) => {
                (solved.nearest.as_ref(), Some(&conflict.nearest))
            }
            (Some(_), _) => (solved.nearest.as_ref(), None),
            (None, Ok((solution, chosen))) => (Some(solution), Some(&chosen.material)),
            // The sample of an under-constrained model need not have a realisation.
            (None, Err(_)) if realisation == 1 => (solved.solutions.first(), None),
            (None, Err(error)) => return Err(error),
        };
        if let Some(solution) = solution {
            let (figure, cells) = (Cow::Borrowed(&solution.figure), solution.cells.clone());
            return Self { solved, figure, cells, material }.within_reach();
        }
        let (figure, scene) = (super::prototype::figure(solved)?, &solved.flat.scene);
        let placed = solved.flat.carriers.place(&solved.problem, &figure).ok();
        let built = placed
            .filter(|_| !scene.constructs.is_empty())
            .map(|it| CellModel::build(scene, &it.surfaces, &it.profiles));
        // A stand-in need not have cells, and is then drawn by its carriers.
        let cells = built.and_then(Result::ok).map(Arc::new);
        interrupt::check()?;
        Self { solved, figure: Cow::Owned(figure), cells, material }.within_reach()
    }

    /// Fails for a sketch that is too large to lay out. With cells, the kernel has seen to that.
    fn within_reach(self) -> Result<Self, Error> {
        let is_far = |shape: &Shape| shape.at.amax() + shape.radius > FARTHEST;
        let far = self.figure.shapes.iter().find(|(_, shape)| is_far(shape));
        match far.filter(|_| self.cells.is_none()) {
            Some((element, _)) => {
                Err(too_far(&self.solved.flat, &self.solved.flat.elements[element]))
            }
            None => Ok(self),
        }
    }

    /// The figure and material of `other`, if that is a valid model of the same structure.
    pub(crate) fn borrowing(solved: &'a Solved, other: &'a Solved) -> Option<Self> {
        let (ours, theirs) = (&solved.flat, &other.flat);
        let agree =
            |a: &[Named], b: &[Named]| a.iter().map(|it| &it.name).eq(b.iter().map(|it| &it.name));
        let fits = other.invalid.is_none()
            && agree(ours.elements.as_slice(), theirs.elements.as_slice())
            && ours.carriers.len() == theirs.carriers.len()
            && agree(ours.constructs.as_slice(), theirs.constructs.as_slice());
        Some(Self { solved, ..fits.then(|| Self::new(other, 1))?.ok()? })
    }

    /// The model's file name without its folder and ending, on one line.
    pub(crate) fn name(&self) -> String {
        let file = &self.solved.flat.instances[InstanceId::MODEL].place.file().name;
        let stem = Path::new(file).file_stem().map_or("part".into(), |it| it.to_string_lossy());
        // XML has no way to write the last two.
        stem.replace(|it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}'), " ")
    }

    /// Fails unless some cell holds material.
    pub(crate) fn body(&self) -> Result<(&CellModel, &'a Material), Error> {
        match (self.cells.as_deref(), self.material) {
            (Some(cells), Some(material)) if material.as_slice().contains(&true) => {
                Ok((cells, material))
            }
            (_, Some(_)) => Err(Error::new("there is no material to export")),
            (_, None) => Err(Error::new(
                "there is no material to export: the model is under-constrained, \
                 and the figure near its prototype has no realisation",
            )),
        }
    }

    /// The length of the diagonal of the box round the material.
    pub(crate) fn diagonal(&self) -> Result<f64, Error> {
        let (cells, material) = self.body()?;
        Ok(cells.measure(material).bounds.map_or(0.0, |[low, high]| (high - low).norm()))
    }

    pub(crate) fn brep(&self) -> Result<Brep<'_>, Error> {
        self.body().map(|(cells, material)| cells.brep(material))
    }

    pub(crate) fn mesh(&self, tolerance: Option<f64>) -> Result<Mesh, Error> {
        let (cells, material) = self.body()?;
        let tolerance = tolerance.unwrap_or(MESH_TOLERANCE * self.diagonal()?);
        cells.mesh(material, tolerance).map_err(|it| kernel_error(&self.solved.flat, &it))
    }

    /// The faces at which the material breaks a constraint, and those round the cells that do.
    pub(crate) fn faults(&self) -> Vec<FaceId> {
        let (Some(Invalid::Topology(conflict)), Some(cells)) = (&self.solved.invalid, &self.cells)
        else {
            return Vec::new();
        };
        let (complex, mut faces) = (cells.complex(), Vec::new());
        let mut blamed: Material = vec![false; complex.cells.len()].into();
        for fault in &conflict.faults {
            faces.extend(&fault.faces);
            fault.cells.iter().for_each(|&cell| blamed[cell] = true);
        }
        let round = complex.faces.iter().filter(|&(_, &[a, b])| blamed[a] != blamed[b]);
        faces.extend(round.map(|(face, _)| face));
        faces.sort_unstable();
        faces.dedup();
        faces
    }
}

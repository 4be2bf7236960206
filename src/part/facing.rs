//! Which of the planes that a feature was given face the wrong way, and what to write instead.
//!
//! A plane that a feature stands on or cuts into must face out of the material. The planes at its
//! two ends must face away from each other.

use std::cell::OnceCell;

use super::Solution;
use crate::cells::{CellId, CellModel, Complex, ConstructId, FaceId};
use crate::math::Shape;
use crate::model::{Flat, InstanceId, PlaneArgument, PlaneRole};
use crate::solver::{ElementId, Operand};
use crate::topology::{Dependence, NatureVerdict};

/// Planes count as parallel, or as one, within this. Only the wording of a message depends on it.
const ALIKE: f64 = 1e-7;

/// A solution, seen as its natures alone would fill it.
pub(super) struct Natures<'a> {
    pub(super) flat: &'a Flat,
    solution: &'a Solution,
    dependence: OnceCell<Dependence>,
}

impl<'a> Natures<'a> {
    pub(super) fn new(solution: &'a Solution) -> Self {
        Self { flat: &solution.flat, solution, dependence: OnceCell::new() }
    }

    pub(super) fn complex(&self) -> Option<&'a Complex> {
        self.solution.cells.as_deref().map(CellModel::complex)
    }

    /// What the natures say of a cell that lies in these volumes.
    pub(super) fn verdict(&self, volumes: &[ConstructId]) -> NatureVerdict {
        let dependence = self.dependence.get_or_init(|| Dependence::new(&self.flat.topology));
        dependence.verdict(&self.flat.topology, volumes)
    }

    /// Whether a cell would hold material if there were no such feature.
    fn is_filled_without(&self, cell: &[ConstructId], feature: InstanceId) -> bool {
        let others =
            cell.iter().copied().filter(|&it| self.flat.constructs[it].instance != feature);
        let verdict = self.verdict(&others.collect::<smallvec::SmallVec<[_; 4]>>());
        matches!(verdict, NatureVerdict::Filled | NatureVerdict::Undecided)
    }

    pub(super) fn arguments(&self, feature: InstanceId) -> &'a [PlaneArgument] {
        let rest =
            &self.flat.planes[self.flat.planes.partition_point(|it| it.instance < feature)..];
        &rest[..rest.partition_point(|it| it.instance == feature)]
    }

    fn shape(&self, plane: Operand) -> Shape {
        let shape = self.solution.figure.shapes[plane.element];
        if plane.flipped { shape.flipped() } else { shape }
    }

    /// The faces of a volume that lie on a carrier, each with the cell within the volume and the
    /// cell beyond it.
    pub(super) fn faces_on(
        &self,
        volume: ConstructId,
        carrier: ElementId,
    ) -> Vec<(FaceId, [CellId; 2])> {
        let Some(complex) = self.complex() else { return Vec::new() };
        let sides = |&face: &FaceId| match complex.faces[face] {
            [near, far] if complex.cells[near].contains(&volume) => (face, [near, far]),
            [far, near] => (face, [near, far]),
        };
        let faces = complex.extents[volume].faces.iter();
        faces.filter(|&&face| self.carriers_of(face).any(|it| it == carrier)).map(sides).collect()
    }

    fn carriers_of(&self, face: FaceId) -> impl Iterator<Item = ElementId> {
        let carriers = self.solution.cells.iter().flat_map(move |cells| cells.carriers_of(face));
        carriers.filter_map(|&it| self.flat.element_of(it))
    }

    /// All of a volume's face in its site's `top` has other material on the volume's own side.
    pub(super) fn is_foot_buried(&self, volume: ConstructId, top: &PlaneArgument) -> bool {
        let shared = self.faces_on(volume, top.plane.element);
        let (Some(&(face, _)), Some(complex)) = (shared.first(), self.complex()) else {
            return false;
        };
        let mut foot = self.carriers_of(face).flat_map(|it| self.faces_on(volume, it));
        foot.all(|(_, [within, _])| self.is_filled_without(&complex.cells[within], top.instance))
    }

    /// Wherever the plane parts material from empty space, the feature aside, it faces the material.
    pub(super) fn faces_into_material(&self, argument: &PlaneArgument) -> bool {
        let (Some(volume), Some(complex)) = (argument.volume, self.complex()) else { return false };
        let is_filled = |cell| self.is_filled_without(&complex.cells[cell], argument.instance);
        let faces = self
            .faces_on(volume, argument.plane.element)
            .into_iter()
            .map(|(_, it)| it.map(is_filled));
        let mut exposed = faces.filter(|[behind, ahead]| behind != ahead).peekable();
        exposed.peek().is_some() && exposed.all(|[_, ahead]| ahead != argument.plane.flipped)
    }

    /// Whether it faces the feature's other end, if there is one and the two are parallel.
    fn faces_other_end(&self, argument: &PlaneArgument) -> Option<bool> {
        use PlaneRole::*;
        let pairs = [(Top, Exit), (Front, Far), (Start, End)];
        let both_ways = pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
        let (_, role) = both_ways.into_iter().find(|(it, _)| *it == argument.role)?;
        let other = self.arguments(argument.instance).iter().find(|it| it.role == role)?;
        let [own, other] = [argument, other].map(|it| self.shape(it.plane));
        let ahead = (other.at - own.at).dot(&own.toward);
        (own.toward.cross(&other.toward).norm() < ALIKE && ahead.abs() > ALIKE)
            .then_some(ahead > 0.0)
    }

    /// None of the feature lies in another volume.
    fn is_off_the_part(&self, feature: InstanceId) -> bool {
        let is_own = |it: &ConstructId| self.flat.constructs[*it].instance == feature;
        let mut cells = self.complex().into_iter().flat_map(|it| it.cells.as_slice());
        cells.all(|volumes| volumes.iter().all(is_own) || !volumes.iter().any(is_own))
    }

    /// A hint for each plane of a feature that faces the wrong way.
    pub(super) fn flips(&self, feature: InstanceId) -> Vec<String> {
        use PlaneRole::*;
        let fault = |it: &PlaneArgument| match (it.role, self.faces_other_end(it)) {
            (_, Some(true)) => Some("must face away from the feature"),
            (Top | Wall | A | B | Exit, None) if self.faces_into_material(it) => {
                Some("faces into the material")
            }
            _ => None,
        };
        let arguments = self.arguments(feature);
        let hints: Vec<String> =
            arguments.iter().filter_map(|it| Some(self.flip_hint(it, fault(it)?))).collect();
        if !hints.is_empty() || !self.is_off_the_part(feature) {
            return hints;
        }
        let is_datum = |it: &&PlaneArgument| matches!(it.role, Left | Front) && it.plane.flipped;
        let datums = arguments.iter().filter(is_datum).filter(|it| self.faces_into_material(it));
        datums
            .map(|it| self.flip_hint(it, "faces into the part, so the feature is measured off it"))
            .collect()
    }

    /// `fault` follows the argument's name.
    pub(super) fn flip_hint(&self, argument: &PlaneArgument, fault: &str) -> String {
        let (role, name) = (argument.role.name(), &self.flat.elements[argument.plane.element].name);
        let owner = match argument.role {
            PlaneRole::Top | PlaneRole::Left | PlaneRole::Front => "the site's ",
            _ => "",
        };
        if argument.plane.flipped {
            format!("{owner}`{role}` {fault}: write `{role}: {name}`, without the `flip`")
        } else {
            format!("{owner}`{role}` {fault}: write `{role}: flip({name})`")
        }
    }
}

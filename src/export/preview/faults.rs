//! The faces to mark when a model is invalid.

use crate::cells::{CarrierId, CellModel, FaceId};
use crate::export::drawing::in_conflict;
use crate::export::subject::Subject;
use crate::model::InstanceId;
use crate::part::Invalid;

/// A conflict of the geometry has no faces of its own. Those stand for it that lie on its carriers
/// or, if it names none, on the carriers of the features whose constraints it holds.
pub(super) fn faulty_faces(subject: &Subject, cells: &CellModel) -> Vec<FaceId> {
    let (solved, flat) = (subject.solved, &subject.solved.flat);
    if !matches!(solved.invalid, Some(Invalid::Geometry)) {
        return subject.faults();
    }
    let elements = in_conflict(solved);
    let owners = solved.culprits().0.into_iter().map(|it| flat.origins[it].instance);
    let owners: Vec<InstanceId> = owners.filter(|&it| it != InstanceId::MODEL).collect();
    let is_blamed = |&carrier: &CarrierId| match elements.is_empty() {
        true => flat.ancestors(flat.carrier(carrier).instance).any(|it| owners.contains(&it)),
        false => flat.element_of(carrier).is_some_and(|it| elements.binary_search(&it).is_ok()),
    };
    let faces = cells.complex().faces.ids();
    faces.filter(|&face| cells.carriers_of(face).iter().any(is_blamed)).collect()
}

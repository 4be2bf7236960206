//! The faces to mark when a model is invalid.

use crate::carriers::CarrierSource;
use crate::cells::{CarrierId, CellModel, FaceId};
use crate::export::drawing::in_conflict;
use crate::export::subject::Subject;
use crate::model::InstanceId;
use crate::part::Invalid;

/// A conflict of the geometry has no faces of its own. Those stand for it that lie on its carriers
/// or, if it names none, on the carriers of the features whose constraints it holds. For the fault
/// of an outline they are those of its sides to blame.
pub(super) fn faulty_faces(subject: &Subject, cells: &CellModel) -> Vec<FaceId> {
    let (solved, flat) = (subject.solved, &subject.solved.flat);
    if !matches!(solved.invalid, Some(Invalid::Geometry | Invalid::Outline(_))) {
        return subject.faults();
    }
    let elements = in_conflict(solved);
    let owners = solved.culprits().0.into_iter().map(|it| flat.origins[it].instance);
    let owners: Vec<InstanceId> = owners.filter(|&it| it != InstanceId::MODEL).collect();
    let is_blamed = |&carrier: &CarrierId| match (&solved.invalid, flat.carriers.source(carrier)) {
        (Some(Invalid::Outline(fault)), CarrierSource::Part(profile, part)) => {
            flat.carriers.outline_of(profile) == fault.outline
                && (fault.parts == [None; 2] || fault.parts.contains(&Some(part)))
        }
        (Some(Invalid::Outline(_)), _) => false,
        _ if elements.is_empty() => {
            flat.ancestors(flat.carrier(carrier).instance).any(|it| owners.contains(&it))
        }
        _ => flat.element_of(carrier).is_some_and(|it| elements.binary_search(&it).is_ok()),
    };
    let faces = cells.complex().faces.ids();
    faces.filter(|&face| cells.carriers_of(face).iter().any(is_blamed)).collect()
}

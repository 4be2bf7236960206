//! Features that are valid, and yet cannot be what was meant.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Solution;
use super::facing::Natures;
use crate::cells::{CellId, Complex, ConstructId};
use crate::diagnostic::Diagnostic;
use crate::model::{Flat, InstanceId, PlaneRole};

/// A mistake in a pattern is made in each pass, so only this many features are warned of.
const MOST_WARNED: usize = 8;

/// The volumes with a nature that one instance declares, or one such volume of the model itself.
struct FeatureVolumes {
    instance: InstanceId,
    volumes: SmallVec<[ConstructId; 1]>,
}

/// What is amiss in every one of the solutions. It costs a cell or so for each sound feature.
pub(super) fn misplaced_features(solutions: &[Solution]) -> Vec<Diagnostic> {
    let Some(first) = solutions.first().filter(|it| it.cells.is_some()) else { return Vec::new() };
    let mut audits: Vec<Audit> = solutions.iter().filter_map(Audit::new).collect();
    let in_all = |feature: FeatureVolumes| {
        let (first, others) = audits.split_first_mut()?;
        first
            .warning(&feature)
            .filter(|_| others.iter_mut().all(|it| it.warning(&feature).is_some()))
    };
    let mut warnings: Vec<Diagnostic> =
        features(&first.flat).into_iter().filter_map(in_all).take(MOST_WARNED + 1).collect();
    if let Some(last) = warnings.get_mut(MOST_WARNED) {
        last.hints.push("any further such features are not listed".to_owned());
    }
    warnings
}

/// In the order of their names.
fn features(flat: &Flat) -> Vec<FeatureVolumes> {
    let (mut features, mut places) = (Vec::<FeatureVolumes>::new(), BTreeMap::new());
    for (volume, role) in flat.topology.roles.iter() {
        if role.neutral || !(role.additive || role.subtractive) {
            continue;
        }
        let instance = flat.constructs[volume].instance;
        let place = match instance {
            InstanceId::MODEL => features.len(),
            _ => *places.entry(instance).or_insert(features.len()),
        };
        match features.get_mut(place) {
            Some(feature) => feature.volumes.push(volume),
            None => {
                features.push(FeatureVolumes { instance, volumes: smallvec::smallvec![volume] })
            }
        }
    }
    features
}

/// One solution, as its features are looked at.
struct Audit<'a> {
    natures: Natures<'a>,
    solution: &'a Solution,
    complex: &'a Complex,
    /// Sites' tops that have been seen to face out of the material, each with whether it is flipped.
    sound_tops: FxHashSet<(u32, bool)>,
}

impl<'a> Audit<'a> {
    fn new(solution: &'a Solution) -> Option<Self> {
        let natures = Natures::new(solution);
        Some(Self {
            complex: natures.complex()?,
            natures,
            solution,
            sound_tops: FxHashSet::default(),
        })
    }

    fn warning(&mut self, feature: &FeatureVolumes) -> Option<Diagnostic> {
        let flat = self.natures.flat;
        let roles = || feature.volumes.iter().map(|&it| flat.topology.roles[it]);
        let (adds, removes) = (roles().any(|it| it.additive), roles().any(|it| it.subtractive));
        let (fault, hints) = if !self.cells(feature).any(|cell| self.decides(feature, cell)) {
            self.idleness(feature, adds, removes)
        } else if !removes && self.grows_backwards(feature) {
            let fault = "grows into the part, and comes out on its far side";
            (fault.to_owned(), self.natures.flips(feature.instance))
        } else {
            (self.undercut(feature).filter(|_| !adds)?, self.natures.flips(feature.instance))
        };
        let volume = &flat.constructs[feature.volumes[0]];
        let name = match feature.instance {
            InstanceId::MODEL => &volume.name,
            instance => &flat.instances[instance].name,
        };
        let warning = Diagnostic { hints, ..Diagnostic::warning(format!("{name} {fault}")) };
        Some(warning.at(flat.statement_of(volume)?.clone()))
    }

    fn cells(&self, feature: &FeatureVolumes) -> impl Iterator<Item = CellId> {
        feature.volumes.iter().flat_map(|&it| self.complex.extents[it].cells.iter().copied())
    }

    /// Without the feature, the natures would say something else of the cell.
    fn decides(&self, feature: &FeatureVolumes, cell: CellId) -> bool {
        let all = &self.complex.cells[cell];
        let others: SmallVec<[_; 4]> =
            all.iter().copied().filter(|it| feature.volumes.binary_search(it).is_err()).collect();
        self.natures.verdict(all) != self.natures.verdict(&others)
    }

    /// What to say of a feature that decides no cell, and the hints.
    fn idleness(
        &self,
        feature: &FeatureVolumes,
        adds: bool,
        removes: bool,
    ) -> (String, Vec<String>) {
        let is_filled = |cell| self.solution.realisations.iter().any(|it| it.material[cell]);
        let filled = self.cells(feature).filter(|&cell| is_filled(cell)).count();
        let effect = match (adds, removes) {
            (true, true) => "changes",
            (true, false) => "adds",
            _ => "removes",
        };
        let why = match (self.cells(feature).count(), adds) {
            (0, _) => "it is empty",
            (all, true) if filled == all => "it lies within material",
            (_, false) if filled == 0 => "it lies where there is no material",
            _ => "other features decide all of it",
        };
        let (arguments, mut hints) =
            (self.natures.arguments(feature.instance), self.natures.flips(feature.instance));
        // Of a plane that bounds no volume, nothing tells which way it should face.
        let top = arguments.iter().find(|it| it.role == PlaneRole::Top && it.volume.is_none());
        hints.extend(top.map(|it| self.natures.flip_hint(it, "may face the wrong way")));
        (format!("{effect} nothing: {why}"), hints)
    }

    /// It stands on a plane that faces into the material, and has no hollow to fill on its way.
    fn grows_backwards(&mut self, feature: &FeatureVolumes) -> bool {
        let arguments = self.natures.arguments(feature.instance);
        let Some(top) = arguments.iter().find(|it| it.role == PlaneRole::Top) else { return false };
        let roles = &self.natures.flat.topology.roles;
        let key = (top.plane.element.0, top.plane.flipped);
        if top.volume.is_none_or(|it| roles[it].subtractive == top.plane.flipped)
            || self.sound_tops.contains(&key)
        {
            return false;
        }
        let in_hollow =
            |cell: &CellId| self.complex.cells[*cell].iter().any(|&it| roles[it].subtractive);
        if self.cells(feature).filter(in_hollow).any(|cell| self.decides(feature, cell)) {
            return false;
        }
        // With a `flip`, it may well be meant to start at the far face and run beside the part.
        if top.plane.flipped && !self.natures.is_foot_buried(feature.volumes[0], top) {
            return false;
        }
        let is_backwards = self.natures.faces_into_material(top);
        self.sound_tops.extend((!is_backwards).then_some(key));
        is_backwards
    }

    /// What to say of a round or chamfer that leaves material standing over one of its two faces.
    fn undercut(&self, feature: &FeatureVolumes) -> Option<String> {
        let material = &self.solution.realisations.first()?.material;
        let arguments = self.natures.arguments(feature.instance).iter();
        let covered =
            arguments.filter(|it| matches!(it.role, PlaneRole::A | PlaneRole::B)).find(|it| {
                let faces = self.natures.faces_on(feature.volumes[0], it.plane.element);
                faces.into_iter().any(|(_, [_, beyond])| material[beyond])
            })?;
        let plane = &self.natures.flat.elements[covered.plane.element].name;
        Some(format!("cuts a groove, since there is material beyond {plane} along its edge"))
    }
}

//! Some constructs and rules of a model, as a scene and a topological problem of their own.

use rustc_hash::FxHashSet;

use super::connectivity::{ConnectionNeeds, Enclosure};
use super::validity::{FigureCheck, check_figure};
use crate::arena::{Arena, Id, sorted};
use crate::cells::{
    CarrierId, CellModel, Construct, ConstructId, Profile, ProfileId, Scene, Set, SetId,
};
use crate::interrupt::Interrupted;
use crate::model::Flat;
use crate::range::parametric::{Obstacle, PlacedFigure};
use crate::range::partition::{MovingFigure, Segment};
use crate::range::trace::Trajectory;
use crate::topology::{self, Formula, RuleId};

/// Each list holds the whole model's ids in rising order, and an entry's index is its id in the
/// submodel.
pub(crate) struct Submodel {
    scene: Scene,
    problem: topology::MaterialProblem,
    carriers: Vec<CarrierId>,
    profiles: Vec<ProfileId>,
    constructs: Vec<ConstructId>,
    rules: Vec<RuleId>,
}

fn place<I: Id + Ord>(list: &[I], id: I) -> I {
    I::new(list.partition_point(|other| *other < id))
}

/// Calls `visit` with each part of a formula that has no parts.
pub(crate) fn atoms(formula: &Formula, visit: &mut impl FnMut(&Formula)) {
    match formula {
        Formula::Not(inner) => atoms(inner, visit),
        Formula::All(parts) | Formula::Any(parts) => {
            parts.iter().for_each(|part| atoms(part, visit))
        }
        atom => visit(atom),
    }
}

/// The constructs that a formula names.
pub(crate) fn named(formula: &Formula) -> Vec<ConstructId> {
    let mut constructs = Vec::new();
    atoms(formula, &mut |atom| match *atom {
        Formula::Is(_, construct) => constructs.push(construct),
        Formula::Disjoint(a, b) => constructs.extend([a, b]),
        _ => {}
    });
    constructs
}

fn renamed(formula: &Formula, rename: &impl Fn(ConstructId) -> ConstructId) -> Formula {
    let each = |parts: &[Formula]| parts.iter().map(|part| renamed(part, rename)).collect();
    match formula {
        &Formula::Is(property, construct) => Formula::Is(property, rename(construct)),
        &Formula::Disjoint(a, b) => Formula::Disjoint(rename(a), rename(b)),
        Formula::Not(inner) => Formula::Not(Box::new(renamed(inner, rename))),
        Formula::All(parts) => Formula::All(each(parts)),
        Formula::Any(parts) => Formula::Any(each(parts)),
        Formula::OnePiece | Formula::Fact(_) => formula.clone(),
    }
}

/// Some constructs and all that they are made of, each list in rising order.
pub(crate) struct Closure {
    pub(crate) constructs: Vec<ConstructId>,
    sets: Vec<SetId>,
    pub(crate) carriers: Vec<CarrierId>,
    profiles: Vec<ProfileId>,
}

pub(crate) fn closure(flat: &Flat, wanted: impl IntoIterator<Item = ConstructId>) -> Closure {
    let (scene, mut profiles) = (&flat.scene, Vec::new());
    let mut constructs: Vec<ConstructId> = wanted.into_iter().collect();
    let mut open: Vec<SetId> =
        constructs.iter().map(|&construct| scene.constructs[construct].set).collect();
    let (mut sets, mut carriers) = (FxHashSet::default(), Vec::new());
    while let Some(set) = open.pop() {
        match scene.sets[set] {
            _ if !sets.insert(set) => {}
            Set::Inside(carrier) | Set::Outside(carrier) | Set::On(carrier) => {
                carriers.push(carrier)
            }
            Set::Construct(construct) | Set::Face(construct, _) | Set::SideFace(construct, ..) => {
                constructs.push(construct);
                open.push(scene.constructs[construct].set);
                match scene.sets[set] {
                    Set::Face(_, carrier) => carriers.push(carrier),
                    Set::SideFace(_, profile, _) => profiles.push(profile),
                    _ => {}
                }
            }
            Set::Profile(profile) | Set::Chain(profile, _) => profiles.push(profile),
            Set::Not(inner) => open.push(inner),
            Set::All(ref parts) | Set::Any(ref parts) => open.extend(parts),
        }
    }
    let profiles = sorted(profiles);
    carriers.extend(profiles.iter().flat_map(|&it| flat.carriers.parts(it)).map(|part| part.1));
    Closure {
        constructs: sorted(constructs),
        sets: sorted(sets),
        carriers: sorted(carriers),
        profiles,
    }
}

impl Submodel {
    /// The `wanted` constructs and the `rules`, which are in rising order.
    pub(crate) fn new(
        flat: &Flat,
        wanted: impl IntoIterator<Item = ConstructId>,
        rules: &[RuleId],
    ) -> Self {
        let formulas = rules.iter().map(|&rule| &flat.topology.rules[rule]);
        let Closure { constructs, sets, carriers, profiles } =
            closure(flat, wanted.into_iter().chain(formulas.clone().flat_map(named)));
        let each = |parts: &[SetId]| parts.iter().map(|&part| place(&sets, part)).collect();
        let set = |&set: &SetId| match flat.scene.sets[set] {
            Set::Inside(carrier) => Set::Inside(place(&carriers, carrier)),
            Set::Outside(carrier) => Set::Outside(place(&carriers, carrier)),
            Set::On(carrier) => Set::On(place(&carriers, carrier)),
            Set::Construct(construct) => Set::Construct(place(&constructs, construct)),
            Set::Face(volume, carrier) => {
                Set::Face(place(&constructs, volume), place(&carriers, carrier))
            }
            Set::Profile(profile) => Set::Profile(place(&profiles, profile)),
            Set::Chain(profile, side) => {
                Set::Chain(place(&profiles, profile), side.map(|it| place(&carriers, it)))
            }
            Set::SideFace(volume, profile, side) => Set::SideFace(
                place(&constructs, volume),
                place(&profiles, profile),
                place(&carriers, side),
            ),
            Set::Not(inner) => Set::Not(place(&sets, inner)),
            Set::All(ref parts) => Set::All(each(parts)),
            Set::Any(ref parts) => Set::Any(each(parts)),
        };
        let construct = |&id: &ConstructId| {
            let old = flat.scene.constructs[id];
            Construct { set: place(&sets, old.set), ..old }
        };
        let scene = Scene {
            space: flat.scene.space,
            sets: sets.iter().map(set).collect(),
            constructs: constructs.iter().map(construct).collect(),
        };
        let problem = topology::MaterialProblem {
            roles: constructs.iter().map(|&construct| flat.topology.roles[construct]).collect(),
            // Features keep their ids, so the structure's dependence serves.
            dependence: Vec::new(),
            rules: formulas
                .map(|formula| renamed(formula, &|construct| place(&constructs, construct)))
                .collect(),
        };
        Self { scene, problem, carriers, profiles, constructs, rules: rules.to_vec() }
    }

    fn profiles(&self, trajectory: &Trajectory, at: f64) -> Arena<ProfileId, Profile> {
        let profile = |&id: &ProfileId| {
            let mut profile = trajectory.profile(id, .., at);
            profile.sides.iter_mut().for_each(|it| it.carrier = place(&self.carriers, it.carrier));
            profile
        };
        self.profiles.iter().map(profile).collect()
    }

    /// Checks the submodel of a segment's only figure at a value. Broken rules have the whole
    /// model's ids; any other obstacle means only that the submodel cannot tell.
    pub(crate) fn check_at(
        &self,
        segment: &Segment,
        at: f64,
    ) -> Result<Option<FigureCheck>, Interrupted> {
        let Ok([MovingFigure { trajectory: Some(trajectory), facts }]) = segment.figures.as_deref()
        else {
            return Ok(None);
        };
        let carriers =
            self.carriers.iter().map(|&carrier| trajectory.surface(carrier, at)).collect();
        let mut check = check_figure(
            &segment.structure,
            &self.scene,
            &self.problem,
            &PlacedFigure {
                carriers,
                profiles: self.profiles(trajectory, at),
                facts: facts.clone(),
            },
        )?;
        if let Some(Obstacle::Rules(rules, constraint)) = &mut check.obstacle {
            rules.iter_mut().for_each(|rule| *rule = self.rules[rule.index()]);
            *constraint =
                constraint.as_ref().map(|atom| renamed(atom, &|id| self.constructs[id.index()]));
        }
        Ok(Some(check))
    }

    /// Whether, at a value where natures decide every cell, those in the enclosure meet the
    /// `needs`.
    pub(crate) fn connects(
        &self,
        segment: &Segment,
        at: f64,
        enclosure: &Enclosure,
        needs: &ConnectionNeeds,
    ) -> bool {
        let Ok([MovingFigure { trajectory: Some(trajectory), .. }]) = segment.figures.as_deref()
        else {
            return false;
        };
        let mut carriers =
            self.carriers.iter().map(|&carrier| trajectory.surface(carrier, at)).collect();
        let mut scene = self.scene.clone();
        let enclosure = enclosure.add_to(&mut scene, &mut carriers);
        let Ok(cells) = CellModel::build(&scene, &carriers.into(), &self.profiles(trajectory, at))
        else {
            return false;
        };
        let is_filled = |cell| {
            let volumes = &cells.complex().cells[cell];
            let others = volumes.strip_suffix(&[enclosure]).unwrap_or(volumes);
            segment.structure.dependence.verdict(&self.problem, others)
                == topology::NatureVerdict::Filled
        };
        let attached =
            needs.attached.iter().filter_map(|volume| self.constructs.binary_search(volume).ok());
        ConnectionNeeds { attached: attached.map(Id::new).collect(), ..*needs }.are_met(
            cells.complex(),
            enclosure,
            is_filled,
        )
    }
}

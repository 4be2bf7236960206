//! A scene made ready: each construct as a formula, and a box round each place where a carrier
//! bounds one. Nothing here depends on the precision at which the model is then built.
//!
//! Whatever reaches to infinity is cut off at the *horizon*, a sphere round everything else.

mod formula;
mod polyhedron;
mod slots;
mod stretches;
mod terms;

pub(super) use formula::{Containment, SetFormula, SetLiteral, SetRelation, SetStep, containments};
use polyhedron::Polyhedron;
use slots::Slots;
pub(super) use slots::{ProfileSlot, Slot};
use smallvec::{SmallVec, smallvec};
pub(super) use stretches::{PreparedProfile, SideStretch};
use terms::TermFactor;

use super::{CarrierId, Construct, ConstructId, KernelError, Profile, ProfileId, Rank, Scene};
use crate::arena::{Arena, Id};
use crate::interrupt;
use crate::math::bounds::Bounds;
use crate::math::tolerance::Tolerance;
use crate::math::vector::Vector;
use crate::math::{Space, tolerance};
use crate::surface::Surface;

/// The most unbounded volumes that are named.
const MOST_UNBOUNDED: usize = 100;

/// A formula is evaluated at each of its own edges, so its cost is the square of its length. This
/// allows one construct of 30,000 carriers, or a chain of 600 that each add to the one before.
const MOST_WORK: u64 = 1_000_000_000;

/// The part counts as no larger than this many times its largest volume, so that one far away does
/// not coarsen the tolerance of the rest.
const MOST_SPREAD: f64 = 20.0;

/// Where a carrier may bound a construct, or be part of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct FaceBox {
    pub(crate) construct: ConstructId,
    pub(crate) slot: Slot,
    pub(crate) bounds: Bounds,
    /// The stretch of a profile to which the face is confined, if any.
    pub(crate) stretch: Option<(ProfileSlot, u32)>,
}

#[derive(Debug, Default)]
pub(super) struct PreparedScene {
    pub(crate) space: Space,
    /// Where in the world the coordinates of `carriers` and `face_boxes` start.
    pub(crate) origin: Vector,
    /// The size of the part, which sets the tolerance.
    pub(crate) size: f64,
    /// The diagonal of a box round all volumes. It is no less than `size`.
    pub(crate) extent: f64,
    /// The greatest number that went into a coordinate.
    pub(crate) reach: f64,
    /// The same for each carrier, where the scene placed it.
    pub(crate) reaches: Arena<Slot, f64>,
    pub(crate) carriers: Arena<Slot, Surface>,
    /// The scene's name for each slot but the horizon.
    pub(crate) names: Arena<Slot, CarrierId>,
    pub(crate) profiles: Arena<ProfileSlot, PreparedProfile>,
    pub(crate) horizon: Option<Slot>,
    pub(crate) formulas: Arena<ConstructId, SetFormula>,
    pub(crate) ranks: Arena<ConstructId, Rank>,
    pub(crate) face_boxes: Vec<FaceBox>,
}

/// Builds a scene, and gives a box round it; `None` if it reaches the horizon.
type Explorer = fn(&PreparedScene) -> Result<Option<Bounds>, KernelError>;

impl PreparedScene {
    /// `explorer` is for the volumes whose formulas do not show whether they are bounded.
    pub(crate) fn new(
        scene: &Scene,
        surfaces: &Arena<CarrierId, Surface>,
        profiles: &Arena<ProfileId, Profile>,
        explorer: Explorer,
    ) -> Result<Self, KernelError> {
        let mut prepared = Self::compile(scene, surfaces, profiles, |_| true)?;
        let (volumes, others): (Vec<_>, Vec<_>) = (prepared.formulas.ids())
            .filter(|&c| !matches!(prepared.formulas[c], SetFormula::Faces(_)))
            .partition(|&c| prepared.ranks[c] == Rank::Volume);
        let (anchors, slack) = prepared.anchors();
        let (spread, reach) = (anchors.diagonal(), anchors.reach_from(Vector::zeros()));
        prepared.place_volumes(&volumes, slack, explorer)?;

        // Without a volume of any size, the carriers say how large the model is.
        let mut core = prepared.bounds();
        if core.diagonal() <= 10.0 * slack {
            core = if spread > 10.0 * slack { anchors } else { anchors.grown(reach.max(1.0)) };
        }
        if core.is_empty() {
            core = Bounds::at(Vector::zeros()).grown(1.0);
        }
        let part = prepared.part(scene, slack).unwrap_or((core, core.diagonal()));
        prepared.place_others(&others, &core, Tolerance::margin(core.diagonal(), reach))?;
        prepared.localise(&core, part);
        Ok(prepared)
    }

    /// The [`size`](Self::size) that a scene will have, if boxes alone show it.
    pub(crate) fn size_of(
        scene: &Scene,
        surfaces: &Arena<CarrierId, Surface>,
        profiles: &Arena<ProfileId, Profile>,
    ) -> Option<f64> {
        let mut prepared = Self::compile(scene, surfaces, profiles, counts_for_size).ok()?;
        let slack = prepared.anchors().1;
        let bounded = scene.constructs.ids().all(|c| prepared.place(c, None, slack).is_none());
        prepared.part(scene, slack).filter(|_| bounded).map(|(_, size)| size)
    }

    /// The largest or farthest carrier, if its rounding is coarse beside the rest of the part.
    pub(crate) fn coarsening_carrier(&self) -> Option<CarrierId> {
        let slots = self.face_boxes.iter().map(|it| it.slot).filter(|&it| Some(it) != self.horizon);
        let farthest = slots.max_by(|&a, &b| self.reaches[a].total_cmp(&self.reaches[b]))?;
        let rounding = tolerance::rounding(self.reaches[farthest]);
        if rounding <= tolerance::VALUE {
            return None;
        }
        // Its own volumes are no yardstick, since the rounding widens their boxes too.
        let constructs = self.face_boxes.chunk_by(|a, b| a.construct == b.construct);
        let others = constructs.filter(|boxes| boxes.iter().all(|it| it.slot != farthest));
        let size = others.flatten().fold(Bounds::EMPTY, |all, it| all.hull(&it.bounds)).diagonal();
        let size = if size > 0.0 { size.min(self.size) } else { self.size };
        (rounding > tolerance::COARSE * size).then(|| self.names[farthest])
    }

    /// A box round the carriers' own points and radii, and how far rounding may move a wall there.
    fn anchors(&self) -> (Bounds, f64) {
        let mut anchors = Bounds::EMPTY;
        for carrier in self.carriers.as_slice() {
            anchors = anchors.hull(&carrier.core());
        }
        for profile in self.profiles.as_slice() {
            anchors = anchors.hull(&profile.core());
        }
        let reach = anchors.reach_from(Vector::zeros()).max(tolerance::SHORTEST);
        (anchors, tolerance::ROUNDED_ANGLE * anchors.diagonal() + tolerance::rounding(reach))
    }

    /// A box round the volumes that may be the part, and its size, unless they have none.
    fn part(&self, scene: &Scene, slack: f64) -> Option<(Bounds, f64)> {
        let (mut all, mut largest) = (Bounds::EMPTY, 0f64);
        for face_boxes in self.face_boxes.chunk_by(|a, b| a.construct == b.construct) {
            if counts_for_size(&scene.constructs[face_boxes[0].construct]) {
                let own = face_boxes
                    .iter()
                    .fold(Bounds::EMPTY, |own, face_box| own.hull(&face_box.bounds));
                (all, largest) = (all.hull(&own), largest.max(own.diagonal()));
            }
        }
        (largest > 10.0 * slack).then(|| (all, all.diagonal().min(MOST_SPREAD * largest)))
    }

    /// Constructs that are not `wanted` are left empty.
    fn compile(
        scene: &Scene,
        surfaces: &Arena<CarrierId, Surface>,
        profiles: &Arena<ProfileId, Profile>,
        wanted: fn(&Construct) -> bool,
    ) -> Result<Self, KernelError> {
        let mut slots = Slots::new(surfaces);
        let mut formulas = Vec::with_capacity(scene.constructs.len());
        let mut work = 0;
        for construct in scene.constructs.ids() {
            interrupt::check()?;
            let formula = match wanted(&scene.constructs[construct]) {
                true => SetFormula::compile(scene, construct, &mut slots),
                false => SetFormula::Faces(Default::default()),
            };
            work += (formula.length() as u64).pow(2);
            formulas.push(formula);
            if work > MOST_WORK {
                let longest = (0..formulas.len()).max_by_key(|&i| formulas[i].length());
                return Err(KernelError::TooLong(longest.map_or(construct, Id::new)));
            }
        }
        let profiles = std::mem::take(&mut slots.profiles)
            .into_vec()
            .into_iter()
            .map(|(id, side)| PreparedProfile::new(&profiles[id], side, &mut slots))
            .collect::<Result<_, _>>()?;
        let Slots { mut carriers, names, .. } = slots;
        for (carrier, &name) in carriers.as_mut_slice().iter_mut().zip(names.as_slice()) {
            let is_near = |it: &Surface| it.reach() <= tolerance::FARTHEST;
            *carrier = carrier.normalised().filter(is_near).ok_or(KernelError::TooFar(name))?;
        }
        Ok(Self {
            space: scene.space,
            carriers,
            names,
            profiles,
            formulas: formulas.into(),
            ranks: scene.constructs.as_slice().iter().map(|construct| construct.rank).collect(),
            ..Self::default()
        })
    }

    fn bounds(&self) -> Bounds {
        self.face_boxes.iter().fold(Bounds::EMPTY, |all, face_box| all.hull(&face_box.bounds))
    }

    /// Adds the face boxes of what a construct has `within` a box. If that may be unbounded it adds
    /// none, and returns a box that meets each of its parts.
    fn place(
        &mut self,
        construct: ConstructId,
        within: Option<&Bounds>,
        slack: f64,
    ) -> Option<Bounds> {
        let (first, mut seen, mut bounded) = (self.face_boxes.len(), Bounds::EMPTY, true);
        let unions = self.formulas[construct].unions();
        // What is taken out of a term matters only within that term's box.
        let mut limits: SmallVec<[_; 1]> = smallvec![Some(Bounds::EMPTY); unions.len()];
        limits[unions.len() - 1] = within.copied();
        for (index, terms) in unions.iter().enumerate().rev() {
            let within = limits[index];
            for term in terms.iter().filter(|_| within.is_none_or(|it| !it.is_empty())) {
                let (bounds, is_bounded) = self.place_term(construct, term, within.as_ref(), slack);
                (seen, bounded) = (seen.hull(&bounds), bounded && is_bounded);
                for factor in term {
                    if let TermFactor::Outside(union) = *factor {
                        let limit = limits[union].filter(|_| is_bounded);
                        limits[union] = limit.map(|it| it.hull(&bounds.grown(slack)));
                    }
                }
            }
        }
        if !bounded {
            self.face_boxes.truncate(first);
        }
        (!bounded).then_some(seen)
    }

    /// Adds the face boxes of a term, if it is bounded. Returns a box round it, or else one that
    /// meets it, and which of the two that is.
    fn place_term(
        &mut self,
        construct: ConstructId,
        term: &[TermFactor],
        within: Option<&Bounds>,
        slack: f64,
    ) -> (Bounds, bool) {
        let (mut literals, mut profiles) = (SmallVec::<[_; 8]>::new(), SmallVec::<[_; 2]>::new());
        let mut walls = SmallVec::<[_; 6]>::new();
        for &factor in term {
            match factor {
                TermFactor::Carrier(literal) => literals.push(literal),
                TermFactor::Profile(it) if self.profiles[it].is_empty() => {
                    return (Bounds::EMPTY, true);
                }
                TermFactor::Profile(profile) => {
                    walls.extend(self.profiles[profile].walls());
                    profiles.push(profile);
                }
                TermFactor::Sides(profile) => profiles.push(profile),
                TermFactor::Outside(_) => {}
            }
        }
        let hull = Polyhedron::new(&literals, &walls, &self.carriers, self.space, within, slack);
        if !hull.bounded {
            let cores = literals.iter().map(|literal| self.carriers[literal.slot].core());
            let cores = cores.chain(profiles.iter().map(|&it| self.profiles[it].core()));
            return (cores.fold(hull.bounds, |all, core| all.hull(&core)), false);
        }
        if hull.bounds.is_empty() {
            return (hull.bounds, true);
        }
        let mut add = |slot, stretch, bounds: Bounds| {
            if !bounds.is_empty() {
                self.face_boxes.push(FaceBox { construct, slot, bounds, stretch });
            }
        };
        for literal in literals {
            add(literal.slot, None, hull.face_box(literal, &self.carriers[literal.slot], slack));
        }
        for profile in profiles {
            self.profiles[profile].boxes(hull.corners(), |slot, index, bounds| {
                let stretch = index.map(|index| (profile, index as u32));
                add(slot, stretch, bounds.grown(slack).common(&hull.bounds));
            });
        }
        (hull.bounds, true)
    }

    fn place_volumes(
        &mut self,
        volumes: &[ConstructId],
        slack: f64,
        explorer: Explorer,
    ) -> Result<(), KernelError> {
        let mut unbounded = Vec::new();
        for &volume in volumes {
            interrupt::check()?;
            let Some(seen) = self.place(volume, None, slack) else { continue };
            match self.explore(volume, &seen, slack, explorer)? {
                Some(bounds) if bounds.is_empty() => {}
                Some(bounds) => _ = self.place(volume, Some(&bounds), slack),
                None => unbounded.push(volume),
            }
            if unbounded.len() == MOST_UNBOUNDED {
                break;
            }
        }
        if unbounded.is_empty() { Ok(()) } else { Err(KernelError::Unbounded(unbounded)) }
    }

    /// Builds a volume by itself, to find a box round it; `None` if it reaches the horizon.
    fn explore(
        &self,
        volume: ConstructId,
        seen: &Bounds,
        slack: f64,
        explorer: Explorer,
    ) -> Result<Option<Bounds>, KernelError> {
        let mut alone = Self { space: self.space, ..Self::default() };
        let mut slots = rustc_hash::FxHashMap::default();
        let mut renumber = |slot| {
            *slots.entry(slot).or_insert_with(|| {
                alone.names.push(self.names[slot]);
                alone.carriers.push(self.carriers[slot])
            })
        };
        let mut profiles = Arena::default();
        let formula = self.formulas[volume].renumbered(&mut renumber, |it| profiles.push(it));
        let renumbered = |it| self.profiles[it].renumbered(&mut renumber);
        alone.profiles = profiles.into_vec().into_iter().map(renumbered).collect();
        let only = alone.formulas.push(formula);
        alone.ranks.push(Rank::Volume);
        let seen = if seen.is_empty() { Bounds::at(Vector::zeros()) } else { *seen };
        let core = if seen.diagonal() > 10.0 * slack { seen } else { seen.grown(1.0) };
        alone.add_horizon(&[only], core.centre(), core.diagonal(), slack);
        alone.localise(&core, (core, core.diagonal()));
        let bounds = explorer(&alone)?;
        Ok(bounds.map(|bounds| bounds.shifted(alone.origin).grown(0.01 * bounds.diagonal())))
    }

    fn place_others(
        &mut self,
        others: &[ConstructId],
        core: &Bounds,
        slack: f64,
    ) -> Result<(), KernelError> {
        let (mut endless, mut seen) = (Vec::new(), *core);
        for &construct in others {
            interrupt::check()?;
            if let Some(bounds) = self.place(construct, None, slack) {
                endless.push(construct);
                seen = seen.hull(&bounds);
            }
        }
        if !endless.is_empty() {
            // Any farther, and the rounding out there would exceed the tolerance.
            let farthest = seen.reach_from(core.centre()).min(1e4 * core.diagonal());
            let radius = farthest.max(self.bounds().reach_from(core.centre()));
            self.add_horizon(&endless, core.centre(), radius, slack);
        }
        Ok(())
    }

    /// Cuts constructs off well beyond `radius` from `centre`, and places what is left of them.
    fn add_horizon(&mut self, endless: &[ConstructId], centre: Vector, radius: f64, slack: f64) {
        let radius = radius * std::f64::consts::E;
        let horizon = self.carriers.push(match self.space {
            Space::Two => Surface::cylinder(centre, Vector::z(), radius),
            Space::Three => Surface::sphere(centre, radius),
        });
        self.horizon = Some(horizon);
        for &construct in endless {
            self.formulas[construct].clip(horizon);
            self.place(construct, None, slack);
        }
    }

    /// Moves the origin next to the part, by a round amount so that round coordinates stay so.
    fn localise(&mut self, core: &Bounds, (part, size): (Bounds, f64)) {
        (self.size, self.extent) = (size, core.diagonal());
        let grid = part.diagonal().log2().ceil().exp2();
        self.origin = part.centre().map(|x| (x / grid).round() * grid);
        self.reach = self.bounds().hull(core).reach_from(Vector::zeros());
        self.reaches = self.carriers.as_slice().iter().map(Surface::reach).collect();
        for face_box in &self.face_boxes {
            self.reach = self.reach.max(self.reaches[face_box.slot]);
        }
        for PreparedProfile { shape, .. } in self.profiles.as_mut_slice() {
            self.reach = self.reach.max(shape.origin.amax());
            shape.origin -= self.origin;
        }
        let margin = Tolerance::margin(self.extent, self.reach);
        for face_box in &mut self.face_boxes {
            face_box.bounds = face_box.bounds.shifted(-self.origin).grown(margin);
        }
        for carrier in self.carriers.as_mut_slice() {
            *carrier = carrier.shifted(-self.origin).anchored(Vector::zeros());
        }
    }
}

fn counts_for_size(construct: &Construct) -> bool {
    construct.rank == Rank::Volume && !construct.auxiliary
}

//! The geometry at one value of the parameter: its figures, or what stands in the way of any.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::budget::PER_ELEMENT;
use super::instance::{ModelInstance, ModelStructure, figures_wanted};
use crate::arena::Arena;
use crate::carriers::OutlineEvent;
use crate::cells::{CarrierId, ConstructId, Profile, ProfileId};
use crate::interrupt::Interrupted;
use crate::model::Unbuilt;
use crate::part::{Options, facts};
use crate::solver::{Diagnosis, Variable};
use crate::surface::Surface;
use crate::topology::{Formula, RuleId};

/// Why the model is not known to be valid at a value.
#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    /// The model cannot be expanded, for this reason.
    Unbuilt(String),
    /// The geometry has no solution. The diagnosis holds the conflict, if one was sought.
    NoFigure(Option<Arc<Diagnosis>>),
    /// It has, but in each solution an outline has a fault. This is the first.
    Outline(OutlineEvent),
    Free(Arc<Diagnosis>),
    Unbounded(Vec<ConstructId>),
    /// Topological rules that cannot hold together and, if known, the one constraint in them that
    /// is broken.
    Rules(Vec<RuleId>, Option<Formula>),
    /// It may be valid or not, for this reason.
    Unknown(String),
}

impl Obstacle {
    pub(crate) fn unbuilt(unbuilt: &Unbuilt) -> Self {
        Self::Unbuilt(
            unbuilt.diagnostics.first().map(|fault| fault.message.clone()).unwrap_or_default(),
        )
    }
}

/// A figure, as far as cells and topology read it: its carriers, and the truth of each geometric
/// condition that stands beside a topological constraint.
pub(crate) struct PlacedFigure {
    pub(crate) carriers: Arena<CarrierId, Surface>,
    pub(crate) profiles: Arena<ProfileId, Profile>,
    pub(crate) facts: Vec<bool>,
}

/// The figures at one value, or why there are none whose cells could be built.
pub(crate) struct GeometrySnapshot {
    pub(crate) structure: Arc<ModelStructure>,
    pub(crate) figures: Result<Vec<PlacedFigure>, Obstacle>,
    /// There are more figures than the limit, so these are not all.
    pub(crate) partial: bool,
}

impl ModelInstance {
    /// Whether the geometry has a solution at a value. Unlike a snapshot, it seeks no conflict,
    /// which takes many solves.
    pub(crate) fn has_figure(&mut self, value: f64, options: Options) -> Result<bool, Interrupted> {
        let mut found = false;
        let traced =
            self.solver.trace(self.structure.variable, value, options.roots(), &mut |_| {
                found = true;
                ControlFlow::Break(())
            })?;
        self.structure.budget.spend(traced.work)?;
        Ok(found)
    }

    /// Solves the geometry at a value at which the instance applies.
    pub(crate) fn snapshot(
        &mut self,
        value: f64,
        options: Options,
    ) -> Result<GeometrySnapshot, Interrupted> {
        let (structure, mut figures) = (Arc::clone(&self.structure), Vec::new());
        let wanted = figures_wanted(&structure.flat, options);
        self.solver.set(structure.variable, Variable::Given(value));
        let diagnosis = self.solver.solve(options.roots(), &mut |figure| {
            figures.push(figure.clone());
            if figures.len() < wanted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        structure.budget.spend(diagnosis.work + PER_ELEMENT * structure.flat.elements.len())?;
        let (flat, problem) = (&structure.flat, self.solver.problem());
        let figure = |figure| {
            let placed = flat.carriers.place(problem, figure)?;
            let facts = facts(flat, problem, figure);
            Ok(PlacedFigure { carriers: placed.surfaces, profiles: placed.profiles, facts })
        };
        let placed = match figures.len() {
            0 => Err(Obstacle::NoFigure(Some(Arc::new(diagnosis)))),
            _ if diagnosis.freedoms > 0 => Err(Obstacle::Free(Arc::new(diagnosis))),
            _ => {
                let placed: Vec<Result<PlacedFigure, OutlineEvent>> =
                    figures.iter().map(figure).collect();
                match placed[0] {
                    Err(fault) if placed.iter().all(Result::is_err) => {
                        Err(Obstacle::Outline(fault))
                    }
                    _ => Ok(placed.into_iter().flatten().collect()),
                }
            }
        };
        Ok(GeometrySnapshot {
            partial: wanted > 1 && figures.len() == wanted,
            structure,
            figures: placed,
        })
    }
}

impl GeometrySnapshot {
    pub(crate) fn failed(structure: &Arc<ModelStructure>, obstacle: Obstacle) -> Self {
        Self { structure: Arc::clone(structure), figures: Err(obstacle), partial: false }
    }
}

//! Whether the model is valid at one value, and what its cellular model is like there.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::budget::{PER_CONSTRUCT, PER_ELEMENT};
use super::doubts::TOO_MANY_FIGURES;
use super::subject::{Frame, Stage};
use crate::arena::Arena;
use crate::cells::{CarrierId, CellModel, Complex, ConstructId, Failure, Scene};
use crate::geometry::{Diagnosis, Variable};
use crate::interrupt::Interrupted;
use crate::math::Shape;
use crate::model::{Flat, Unbuilt};
use crate::part::{Options, carriers, facts, kernel_error};
use crate::topology::{self, Encoding, Formula, RuleId};

/// Stand for the signature where there is no cellular model to have one.
const UNBOUNDED: u64 = 1;
const UNDETERMINED: u64 = 2;

/// Why the model is not known to be valid.
#[derive(Clone, Debug)]
pub(super) enum Fault {
    /// It cannot be expanded, for this reason.
    Unbuilt(String),
    /// With the diagnosis, if one was made.
    NoFigure(Option<Arc<Diagnosis>>),
    Free(Arc<Diagnosis>),
    Unbounded(Vec<ConstructId>),
    /// Rules that cannot hold together, and the single constraint of one that is at fault.
    Rules(Vec<RuleId>, Option<Formula>),
    /// It may be valid or not, for this reason.
    Unknown(String),
}

impl Fault {
    pub(super) fn unbuilt(unbuilt: &Unbuilt) -> Self {
        Self::Unbuilt(
            unbuilt.diagnostics.first().map(|fault| fault.message.clone()).unwrap_or_default(),
        )
    }
}

#[derive(Clone, Debug)]
pub(super) struct Verdict {
    /// What the fault's ids belong to.
    pub(super) frame: Arc<Frame>,
    pub(super) fault: Option<Fault>,
    /// The signatures of the figures' cellular models, sorted and distinct, if they are known.
    pub(super) signatures: Option<Vec<u64>>,
}

/// A figure, as far as cells and topology read it.
pub(super) struct Pose {
    pub(super) carriers: Arena<CarrierId, Shape>,
    pub(super) facts: Vec<bool>,
}

/// The figures at one value, or why there are none to judge.
pub(super) struct Snapshot {
    pub(super) frame: Arc<Frame>,
    pub(super) poses: Result<Vec<Pose>, Fault>,
    /// There may be other figures.
    pub(super) partial: bool,
}

/// How many figures of a model to look at: one past the limit, to know if there are more.
pub(super) fn figures_wanted(flat: &Flat, options: Options) -> usize {
    if flat.scene.constructs.is_empty() && flat.facts.is_empty() {
        1
    } else {
        options.limit.max(1) + 1
    }
}

impl Stage {
    /// Whether the geometry has a solution at a value. Unlike a snapshot, it seeks no conflict,
    /// which takes many solves.
    pub(super) fn has_figure(&mut self, value: f64, options: Options) -> Result<bool, Interrupted> {
        let mut found = false;
        let traced = self.solver.trace(self.frame.variable, value, options.roots(), &mut |_| {
            found = true;
            ControlFlow::Break(())
        })?;
        self.frame.budget.spend(traced.work)?;
        Ok(found)
    }

    /// Solves the geometry at a value at which the stage stands.
    pub(super) fn snapshot(
        &mut self,
        value: f64,
        options: Options,
    ) -> Result<Snapshot, Interrupted> {
        let (frame, mut figures) = (Arc::clone(&self.frame), Vec::new());
        let wanted = figures_wanted(&frame.flat, options);
        self.solver.set(frame.variable, Variable::Given(value));
        let diagnosis = self.solver.solve(options.roots(), &mut |figure| {
            figures.push(figure.clone());
            if figures.len() < wanted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        frame.budget.spend(diagnosis.work + PER_ELEMENT * frame.flat.elements.len())?;
        let pose = |figure| Pose {
            carriers: carriers(figure),
            facts: facts(&frame.flat, self.solver.problem(), figure),
        };
        let poses = match figures.len() {
            0 => Err(Fault::NoFigure(Some(Arc::new(diagnosis)))),
            _ if diagnosis.freedoms > 0 => Err(Fault::Free(Arc::new(diagnosis))),
            _ => Ok(figures.iter().map(pose).collect()),
        };
        Ok(Snapshot { partial: wanted > 1 && figures.len() == wanted, frame, poses })
    }
}

impl Snapshot {
    pub(super) fn failed(frame: &Arc<Frame>, fault: Fault) -> Self {
        Self { frame: Arc::clone(frame), poses: Err(fault), partial: false }
    }

    /// The model is valid if any figure has a realisation.
    pub(super) fn judge(&self) -> Result<Verdict, Interrupted> {
        let (frame, flat) = (Arc::clone(&self.frame), &self.frame.flat);
        let poses = match &self.poses {
            Ok(poses) => poses,
            Err(fault) => {
                let signatures = match fault {
                    Fault::Unknown(_) => None,
                    Fault::Free(_) => Some(vec![UNDETERMINED]),
                    _ => Some(Vec::new()),
                };
                return Ok(Verdict { frame, fault: Some(fault.clone()), signatures });
            }
        };
        let trials = poses.iter().map(|pose| try_pose(&frame, &flat.scene, &flat.topology, pose));
        let trials: Vec<Trial> = trials.collect::<Result<_, _>>()?;
        let mut signatures: Option<Vec<u64>> = trials.iter().map(|trial| trial.signature).collect();
        if let Some(signatures) = &mut signatures {
            signatures.sort_unstable();
            signatures.dedup();
        }
        let rank =
            |fault: &Option<Fault>| fault.as_ref().map(|fault| !matches!(fault, Fault::Unknown(_)));
        let mut fault = trials.into_iter().map(|trial| trial.fault).min_by_key(rank).flatten();
        if self.partial && fault.is_some() {
            fault = Some(Fault::Unknown(TOO_MANY_FIGURES.to_owned()));
        }
        Ok(Verdict { frame, fault, signatures })
    }
}

/// What came of one figure.
pub(super) struct Trial {
    pub(super) fault: Option<Fault>,
    pub(super) signature: Option<u64>,
    /// Its cells were built, and the natures decide every one.
    pub(super) decided: bool,
}

/// Builds the cells of the frame's scene, or of an excerpt of it, and looks for a realisation.
pub(super) fn try_pose(
    frame: &Frame,
    scene: &Scene,
    problem: &topology::Problem,
    pose: &Pose,
) -> Result<Trial, Interrupted> {
    frame.budget.spend(PER_CONSTRUCT * scene.constructs.len())?;
    let failed = |fault, signature| Ok(Trial { fault: Some(fault), signature, decided: false });
    let cells = match (!scene.constructs.is_empty())
        .then(|| CellModel::build(scene, &pose.carriers))
        .transpose()
    {
        Ok(cells) => cells,
        Err(Failure::Interrupted) => return Err(Interrupted),
        Err(Failure::Unbounded(volumes)) => {
            return failed(Fault::Unbounded(volumes), Some(UNBOUNDED));
        }
        Err(failure) => {
            let error = kernel_error(&frame.flat, &failure);
            return failed(Fault::Unknown(error.diagnostics()[0].message.clone()), None);
        }
    };
    let only_outside = Complex { cells: vec![Default::default()].into(), ..Complex::default() };
    let complex = cells.as_ref().map_or(&only_outside, CellModel::complex);
    let outcome = Encoding::new(complex, problem, &frame.dependence, &pose.facts)?.solve(1)?;
    let fault = outcome.conflict.map(|conflict| {
        let needed = conflict.faults.into_iter().find(|fault| fault.needed);
        Fault::Rules(conflict.rules, needed.map(|fault| fault.constraint))
    });
    let is_decided = |volumes: &[ConstructId]| {
        matches!(
            frame.dependence.verdict(problem, volumes),
            topology::Verdict::Filled | topology::Verdict::Empty
        )
    };
    let decided = complex.cells.as_slice().iter().all(|volumes| is_decided(volumes));
    Ok(Trial { fault, signature: Some(cells.as_ref().map_or(0, CellModel::signature)), decided })
}

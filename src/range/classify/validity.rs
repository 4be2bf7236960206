//! Whether the model is valid at one value, and what its cellular model is like there.
//!
//! A *signature* is a hash of a cellular model's cells, faces, edges, vertices and incidences,
//! which does not change as the model moves.

use std::sync::Arc;

use crate::cells::{CellModel, Complex, ConstructId, KernelError, Scene};
use crate::interrupt::Interrupted;
use crate::part::kernel_error;
use crate::range::parametric::{
    GeometrySnapshot, ModelStructure, Obstacle, PER_CONSTRUCT, PlacedFigure,
};
use crate::range::uncertainty::TOO_MANY_FIGURES;
use crate::topology::{self, Encoding};

/// These stand for the signature where a volume is unbounded, or the geometry has a freedom.
const UNBOUNDED: u64 = 1;
const UNDETERMINED: u64 = 2;

/// The outcome of solving the model at one value. It is valid if there is no obstacle.
#[derive(Clone, Debug)]
pub(crate) struct Validity {
    /// What the obstacle's ids belong to.
    pub(crate) structure: Arc<ModelStructure>,
    pub(crate) obstacle: Option<Obstacle>,
    /// The signatures of the figures' cellular models, sorted and distinct, if they are known.
    /// There are none if the geometry has no solution.
    pub(crate) signatures: Option<Vec<u64>>,
}

impl GeometrySnapshot {
    /// Builds each figure's cells. The model is valid if any figure has a realisation.
    pub(crate) fn validity(&self) -> Result<Validity, Interrupted> {
        let (structure, flat) = (Arc::clone(&self.structure), &self.structure.flat);
        let figures = match &self.figures {
            Ok(figures) => figures,
            Err(obstacle) => {
                let signatures = match obstacle {
                    Obstacle::Unknown(_) => None,
                    Obstacle::Free(_) => Some(vec![UNDETERMINED]),
                    _ => Some(Vec::new()),
                };
                return Ok(Validity { structure, obstacle: Some(obstacle.clone()), signatures });
            }
        };
        let checks = figures
            .iter()
            .map(|figure| check_figure(&structure, &flat.scene, &flat.topology, figure));
        let checks: Vec<FigureCheck> = checks.collect::<Result<_, _>>()?;
        let mut signatures: Option<Vec<u64>> = checks.iter().map(|check| check.signature).collect();
        if let Some(signatures) = &mut signatures {
            signatures.sort_unstable();
            signatures.dedup();
        }
        let rank = |obstacle: &Option<Obstacle>| {
            obstacle.as_ref().map(|obstacle| !matches!(obstacle, Obstacle::Unknown(_)))
        };
        let mut obstacle =
            checks.into_iter().map(|check| check.obstacle).min_by_key(rank).flatten();
        if self.partial && obstacle.is_some() {
            obstacle = Some(Obstacle::Unknown(TOO_MANY_FIGURES.to_owned()));
        }
        Ok(Validity { structure, obstacle, signatures })
    }
}

/// The outcome of building the cells of one figure, and looking for a realisation.
pub(crate) struct FigureCheck {
    pub(crate) obstacle: Option<Obstacle>,
    pub(crate) signature: Option<u64>,
    /// Its cells were built, and the natures decide every one.
    pub(crate) decided: bool,
}

/// Builds the cells of the structure's scene, or of a submodel's, and looks for a realisation.
pub(crate) fn check_figure(
    structure: &ModelStructure,
    scene: &Scene,
    problem: &topology::MaterialProblem,
    figure: &PlacedFigure,
) -> Result<FigureCheck, Interrupted> {
    structure.budget.spend(PER_CONSTRUCT * scene.constructs.len())?;
    let failed = |obstacle, signature| {
        Ok(FigureCheck { obstacle: Some(obstacle), signature, decided: false })
    };
    let cells = match (!scene.constructs.is_empty())
        .then(|| CellModel::build(scene, &figure.carriers, &figure.profiles))
        .transpose()
    {
        Ok(cells) => cells,
        Err(KernelError::Interrupted) => return Err(Interrupted),
        Err(KernelError::Unbounded(volumes)) => {
            return failed(Obstacle::Unbounded(volumes), Some(UNBOUNDED));
        }
        Err(failure) => {
            let error = kernel_error(&structure.flat, &failure);
            return failed(Obstacle::Unknown(error.diagnostics()[0].message.clone()), None);
        }
    };
    let only_outside = Complex { cells: vec![Default::default()].into(), ..Complex::default() };
    let complex = cells.as_ref().map_or(&only_outside, CellModel::complex);
    let outcome =
        Encoding::new(complex, problem, &structure.dependence, &figure.facts)?.solve(1)?;
    let obstacle = outcome.conflict.map(|conflict| {
        let needed = conflict.faults.into_iter().find(|fault| fault.needed);
        Obstacle::Rules(conflict.rules, needed.map(|fault| fault.constraint))
    });
    let is_decided = |volumes: &[ConstructId]| {
        matches!(
            structure.dependence.verdict(problem, volumes),
            topology::NatureVerdict::Filled | topology::NatureVerdict::Empty
        )
    };
    let decided = complex.cells.as_slice().iter().all(|volumes| is_decided(volumes));
    Ok(FigureCheck {
        obstacle,
        signature: Some(cells.as_ref().map_or(0, CellModel::signature)),
        decided,
    })
}

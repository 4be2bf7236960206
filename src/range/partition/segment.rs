//! One segment of a partition: the values around a probe over which the same figures exist, and how
//! those figures move.

use std::sync::Arc;

use crate::range::parametric::{GeometrySnapshot, ModelStructure, Obstacle, PlacedFigure};
use crate::range::trace::Trajectory;
use crate::range::zeros::{ClosedInterval, Endpoint, ValueScale};

/// One figure over a whole segment. The truth of its geometric conditions does not change there.
pub(crate) struct MovingFigure {
    /// `None` in a model without constructs.
    pub(crate) trajectory: Option<Trajectory>,
    pub(crate) facts: Vec<bool>,
}

/// An open interval of the parameter, in which every figure is an analytic function of it.
pub(crate) struct Segment {
    /// The segment lies between them, and includes neither.
    pub(crate) endpoints: [Endpoint; 2],
    /// The value at which it was traced.
    pub(crate) probe: f64,
    pub(crate) structure: Arc<ModelStructure>,
    pub(crate) figures: Result<Vec<MovingFigure>, Obstacle>,
    pub(crate) scale: ValueScale,
}

/// The values from one endpoint to the other.
pub(crate) fn between(endpoints: [Endpoint; 2]) -> ClosedInterval {
    ClosedInterval { lo: endpoints[0].zero.at, hi: endpoints[1].zero.at }
}

impl Segment {
    pub(crate) fn interval(&self) -> ClosedInterval {
        between(self.endpoints)
    }

    /// The figures at a value within it, from their trajectories and with no solve.
    pub(crate) fn snapshot(&self, at: f64) -> GeometrySnapshot {
        let figure = |figure: &MovingFigure| PlacedFigure {
            carriers: figure
                .trajectory
                .as_ref()
                .map(|trajectory| trajectory.surfaces(at))
                .unwrap_or_default(),
            profiles: figure.trajectory.as_ref().map(|it| it.profiles(at)).unwrap_or_default(),
            facts: figure.facts.clone(),
        };
        let figures =
            self.figures.as_ref().map(|figures| figures.iter().map(figure).collect::<Vec<_>>());
        GeometrySnapshot {
            structure: Arc::clone(&self.structure),
            figures: figures.map_err(Obstacle::clone),
            partial: false,
        }
    }
}

//! One piece of a cover: the values round a probe over which the same figures exist, and how those
//! figures move.

use std::sync::Arc;

use super::march::Edge;
use super::motion::Motion;
use super::subject::Frame;
use super::verdict::{Fault, Pose, Snapshot};
use super::zeros::{Ruler, Window};

/// One figure of a piece.
pub(super) struct Moving {
    /// `None` in a model without constructs.
    pub(super) motion: Option<Motion>,
    pub(super) facts: Vec<bool>,
}

pub(super) struct Piece {
    /// It holds between them, not at them.
    pub(super) edges: [Edge; 2],
    /// The value at which it was traced.
    pub(super) probe: f64,
    pub(super) frame: Arc<Frame>,
    pub(super) figures: Result<Vec<Moving>, Fault>,
    pub(super) ruler: Ruler,
}

pub(super) fn between(edges: [Edge; 2]) -> Window {
    Window { lo: edges[0].zero.at, hi: edges[1].zero.at }
}

impl Piece {
    pub(super) fn window(&self) -> Window {
        between(self.edges)
    }

    /// The figures at a value within it.
    pub(super) fn snapshot(&self, at: f64) -> Snapshot {
        let pose = |figure: &Moving| Pose {
            carriers: figure.motion.as_ref().map(|motion| motion.shapes(at)).unwrap_or_default(),
            facts: figure.facts.clone(),
        };
        let poses =
            self.figures.as_ref().map(|figures| figures.iter().map(pose).collect::<Vec<_>>());
        Snapshot {
            frame: Arc::clone(&self.frame),
            poses: poses.map_err(Fault::clone),
            partial: false,
        }
    }
}

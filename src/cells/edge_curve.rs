//! An edge's exact curve, in world coordinates, for those who draw or export it.

use nalgebra::Vector3;

use super::arrangement::{CurveId, SegmentId};
use super::{CellModel, FaceId, KernelError, Mesh};
use crate::arena::Id;
use crate::surface::Curve;

/// A path is never sampled more finely than this, whatever the tolerance.
const MOST_SAMPLES: usize = 1 << 20;

/// A segment of a curve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EdgeCurve<'a> {
    curve: &'a Curve,
    origin: Vector3<f64>,
    /// Rising parameters: lengths on a line, and otherwise radians, at most a full turn apart.
    pub(crate) range: [f64; 2],
}

/// The curve that a path is part of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CurveKind {
    /// `at + along · t`, at unit speed.
    Line { at: Vector3<f64>, along: Vector3<f64> },
    /// `centre + x · cos t + y · sin t`. In 2D, `x` and `y` are along the world's axes.
    Circle { centre: Vector3<f64>, x: Vector3<f64>, y: Vector3<f64> },
    /// `centre + major · cos t + minor · sin t`.
    Ellipse { centre: Vector3<f64>, major: Vector3<f64>, minor: Vector3<f64> },
    /// Any other curve of two surfaces, open or closed. It is smooth in `t`, with no speed of zero.
    Quartic,
}

impl EdgeCurve<'_> {
    pub(crate) fn kind(&self) -> CurveKind {
        match *self.curve {
            Curve::Line { at, along } => CurveKind::Line { at: at + self.origin, along },
            Curve::Conic { centre, major, minor }
                if major.norm() <= minor.norm() * (1.0 + 1e-12) =>
            {
                CurveKind::Circle { centre: centre + self.origin, x: major, y: minor }
            }
            Curve::Conic { centre, major, minor } => {
                CurveKind::Ellipse { centre: centre + self.origin, major, minor }
            }
            Curve::Quartic(_) | Curve::Spline(_) => CurveKind::Quartic,
        }
    }

    pub(crate) fn point(&self, t: f64) -> Vector3<f64> {
        self.curve.point(t) + self.origin
    }

    /// The derivative of `point`.
    pub(crate) fn velocity(&self, t: f64) -> Vector3<f64> {
        self.curve.series::<2>(t)[1]
    }

    /// Parameters, with both ends, whose chords stay within `tolerance` of the path.
    pub(crate) fn sample(&self, tolerance: f64) -> Vec<f64> {
        let coarser = std::iter::successors(Some(tolerance.max(1e-300)), |t| Some(t * 4.0));
        let mut samples = coarser.filter_map(|t| self.curve.sample(self.range, t, MOST_SAMPLES));
        samples.next().unwrap_or_default()
    }
}

impl CellModel {
    pub(super) fn path(&self, curve: CurveId, range: [f64; 2]) -> EdgeCurve<'_> {
        EdgeCurve { curve: &self.arrangement.curves[curve], origin: self.prepared.origin, range }
    }

    /// The edges on some faces, each once; in 2D, the segments and arcs that they are made of.
    pub(crate) fn outline(&self, faces: &[FaceId]) -> Vec<EdgeCurve<'_>> {
        let (model, chosen) = (&self.arrangement, self.chosen_walls(faces));
        let wanted = |id: SegmentId| match model.sheet {
            Some(_) => chosen[id.index()],
            None => model.segments[id]
                .half_edges()
                .filter_map(|f| model.half_edges[f].patch)
                .any(|t| chosen[t.index()]),
        };
        let segments = model.segments.iter().filter(|&(id, _)| wanted(id));
        segments.map(|(_, segment)| self.path(segment.curve, segment.range)).collect()
    }

    /// An open mesh of some faces of a 3D model, each facing from its first cell to its second.
    pub(crate) fn mesh_faces(&self, faces: &[FaceId], tolerance: f64) -> Result<Mesh, KernelError> {
        let (model, chosen) = (&self.arrangement, self.chosen_walls(faces));
        let patches =
            model.patches.ids().filter(|patch| model.sheet.is_none() && chosen[patch.index()]);
        self.mesh_patches(&patches.map(|patch| (patch, true)).collect::<Vec<_>>(), tolerance)
    }

    fn chosen_walls(&self, faces: &[FaceId]) -> Vec<bool> {
        let mut chosen = vec![false; self.complex.faces.len()];
        faces.iter().for_each(|face| chosen[face.index()] = true);
        self.numbering.faces.iter().map(|face| chosen[face.index()]).collect()
    }
}

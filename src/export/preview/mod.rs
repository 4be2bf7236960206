//! A result as triangles, lines and strokes, for a viewer to draw from any side.
//!
//! Positions are measured from the middle of it all, so that a part far from the origin does not
//! tremble when a graphics card turns it in 32 bits.

mod faults;
mod features;
mod solid;

use nalgebra::Vector3;
use serde::Serialize;
use solid::{Edges, Face, Solid};

use super::drawing::{Stroke, strokes};
use super::subject::Subject;
use crate::diagnostic::Error;
use crate::math::Space;
use crate::part::{Invalid, Solved, Status};

type Vector = Vector3<f64>;

/// The shares of the diagonal by which a mesh may stray, in a large picture and in a small one.
const FINE: f64 = 1.0 / 4000.0;
const COARSE: f64 = 1.0 / 800.0;

/// What the viewer draws. Its JSON changes with the page, and is no promise.
#[doc(hidden)]
#[derive(Default, Serialize)]
pub struct Preview {
    flat: bool,
    stand_in: Option<StandIn>,
    origin: [f64; 3],
    /// Half the size of the box round it all.
    reach: [f64; 3],
    tolerance: f64,
    features: Vec<String>,
    faces: Vec<Face>,
    edges: Vec<Edges>,
    fault_faces: Vec<Face>,
    /// Both ends of each segment.
    fault_edges: Vec<f32>,
    sketch: Vec<Stroke>,
}

/// What is shown where the geometry has no solution.
#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum StandIn {
    Neighbour,
    Prototype,
}

impl Solved {
    /// Realisation number `realisation`, or the nearest that the model comes to one. Where the
    /// geometry has no solution, `neighbour` is the same model at other values, to draw instead.
    #[doc(hidden)]
    pub fn preview(
        &self,
        realisation: usize,
        neighbour: Option<&Solved>,
        coarse: bool,
    ) -> Result<Preview, Error> {
        let is_adrift = matches!(self.invalid, Some(Invalid::Geometry));
        let borrowed = neighbour.filter(|_| is_adrift).and_then(|it| Subject::borrowing(self, it));
        let (subject, stand_in) = match borrowed {
            Some(subject) => (subject, Some(StandIn::Neighbour)),
            None => (Subject::new(self, realisation)?, is_adrift.then_some(StandIn::Prototype)),
        };
        let (flat, solid) = (self.flat.space == Space::Two, Solid::new(&subject));
        let mut corners = solid.as_ref().map_or_else(Vec::new, Solid::corners);
        let is_marked = solid.as_ref().is_some_and(Solid::has_faults);
        let is_sketched = !solid.as_ref().is_some_and(Solid::has_material)
            || self.status() == Status::UnderConstrained
            || (is_adrift && (flat || !is_marked));
        let mut sketch =
            if is_sketched { strokes(&subject, !corners.is_empty()) } else { Vec::new() };
        corners.extend(sketch.iter().flat_map(|it| it.corners(flat)));

        let low = corners.iter().copied().reduce(|a, b| a.inf(&b)).unwrap_or_default();
        let high = corners.iter().copied().reduce(|a, b| a.sup(&b)).unwrap_or_default();
        let (origin, reach) = (low.lerp(&high, 0.5), (high - low) / 2.0);
        sketch.iter_mut().for_each(|it| it.at = (Vector::from(it.at) - origin).into());
        let mut preview = Preview {
            flat,
            stand_in,
            origin: origin.into(),
            reach: reach.into(),
            tolerance: (high - low).norm() * if coarse { COARSE } else { FINE },
            sketch,
            ..Preview::default()
        };
        solid.map_or(Ok(()), |solid| solid.draw(&mut preview))?;
        Ok(preview)
    }
}

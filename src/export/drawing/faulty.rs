//! An outline that has a fault, with the sides and corners to blame.

use super::labels::{self, Label};
use super::page::{Camera, PageBox};
use super::{Ink, Mark, Page, Pen, left_of, polyline};
use crate::carriers::OutlinePart;
use crate::math::vector::Vector;
use crate::part::{Invalid, Solved};

/// The size of a name, in pixels.
const NAME: f64 = 13.0;

pub(super) struct FaultyOutline {
    pub(crate) sides: Vec<DrawnSide>,
}

pub(super) struct DrawnSide {
    pub(crate) points: Vec<Vector>,
    pub(crate) ink: Ink,
    /// Empty, unless the fault names it or the corner at its end.
    pub(crate) name: String,
}

impl FaultyOutline {
    /// `None` unless an outline is what makes the model invalid.
    pub(crate) fn new(solved: &Solved) -> Option<Self> {
        let Some(Invalid::Outline(fault)) = solved.invalid else { return None };
        let (flat, figure) = (&solved.flat, &solved.nearest.as_ref()?.figure);
        let strokes = flat.carriers.sketch_fault(fault, &solved.problem, figure);
        let is_drawn = |part: OutlinePart| strokes.iter().any(|it| it.part == part);
        let named = fault.parts.into_iter().flatten().map(|part| match part {
            OutlinePart::Corner(index) if !is_drawn(part) => (OutlinePart::Side(index), part),
            _ => (part, part),
        });
        let named: Vec<_> = named.collect();
        let sides = strokes.into_iter().map(|stroke| {
            let own = named.iter().find(|it| it.0 == stroke.part);
            DrawnSide {
                points: stroke.points,
                ink: if stroke.is_blamed { Ink::Conflict } else { Ink::SketchView },
                name: own.map_or_else(String::new, |it| flat.outlines[fault.outline].part(it.1)),
            }
        });
        Some(Self { sides: sides.collect() })
    }

    fn points(&self) -> impl Iterator<Item = Vector> {
        self.sides.iter().flat_map(|side| side.points.iter().copied())
    }

    /// From above, if that shows it in its true shape.
    pub(crate) fn camera(&self) -> Camera {
        let level = self.points().next().unwrap_or_default().z;
        if self.points().all(|point| point.z == level) { Camera::flat() } else { Camera::oblique() }
    }

    pub(crate) fn widen(&self, camera: Camera, frame: &mut PageBox) {
        self.points().for_each(|point| frame.add(camera.project(point)));
    }

    pub(crate) fn draw(self, page: &Page, marks: &mut Vec<Mark>) {
        let (mut sound, mut labels) = (Vec::new(), Vec::new());
        for DrawnSide { points, ink, name } in self.sides {
            let pieces = polyline(points.into_iter().map(|point| page.camera.project(point)));
            if ink != Ink::Conflict {
                sound.extend(pieces);
                continue;
            }
            let places = [0.8, 0.65, 0.35, 0.2, 0.5].into_iter().filter_map(|share: f64| {
                let along = share * pieces.len() as f64;
                let piece = pieces.get(along as usize)?;
                let left = left_of(piece.point(1.0) - piece.point(0.0)).try_normalize(0.0)?;
                Some([-left, left].map(|toward| (piece.point(along.fract()), toward)))
            });
            let places: Vec<_> = places.flatten().collect();
            if !name.is_empty() && !places.is_empty() {
                labels.push(Label { ink, size: NAME, text: name, places, gap: 4.0 });
            }
            marks.push(Mark::stroke(ink, Pen::Heavy, pieces));
        }
        marks
            .extend((!sound.is_empty()).then(|| Mark::stroke(Ink::SketchView, Pen::Medium, sound)));
        labels::place(labels, page, marks);
    }
}

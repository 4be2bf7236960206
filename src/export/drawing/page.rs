//! From where a model is seen, and which part of the plane a drawing shows.

use std::f64::consts::FRAC_PI_2;

use nalgebra::Vector3;
use tiny_skia::{Color, Pixmap};

use super::{Ink, PenMove, Point, polyline};
use crate::cells::{CurveKind, EdgeCurve};

/// How many points have a say in the choice of a view.
const MOST_PARTED: usize = 40;

/// A parallel projection. The three directions are a right-handed frame.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Camera {
    pub(crate) right: Vector3<f64>,
    pub(crate) up: Vector3<f64>,
    /// Towards the viewer.
    pub(crate) back: Vector3<f64>,
}

impl Camera {
    pub(crate) fn flat() -> Self {
        Self { right: Vector3::x(), up: Vector3::y(), back: Vector3::z() }
    }

    /// From the front, the right and above. Unlike an isometric view, it lines up no cube's
    /// corners.
    pub(crate) fn oblique() -> Self {
        Self::above(0.61)
    }

    /// Of some views from above, one that keeps the first of these points well apart.
    pub(crate) fn parting(points: impl Iterator<Item = Vector3<f64>>) -> Self {
        let points: Vec<_> = points.take(MOST_PARTED).collect();
        let pairs =
            points.iter().enumerate().flat_map(|(i, a)| points[..i].iter().map(move |b| a - b));
        let ways: Vec<_> = pairs.filter_map(|it| it.try_normalize(0.0)).collect();
        let crowding = |camera: &Self| -> f64 {
            ways.iter().map(|&it| 1.0 / (camera.project(it).norm_squared() + 1e-3)).sum()
        };
        let others =
            [0.3, 0.95, 1.25, -0.3, -0.61, -0.95, -1.25, 1.9, -1.9, 2.5, -2.5].map(Self::above);
        // The usual view is given up only for one that is clearly better.
        let better =
            |best: Self, it: Self| if crowding(&it) < 0.9 * crowding(&best) { it } else { best };
        others.into_iter().fold(Self::oblique(), better)
    }

    /// `azimuth` is in radians, from the front towards the right.
    fn above(azimuth: f64) -> Self {
        let back = Vector3::new(azimuth.sin(), -azimuth.cos(), 0.64).normalize();
        let right = Vector3::z().cross(&back).normalize();
        Self { right, up: back.cross(&right), back }
    }

    pub(crate) fn is_flat(self) -> bool {
        self == Self::flat()
    }

    pub(crate) fn project(self, point: Vector3<f64>) -> Point {
        Point::new(point.dot(&self.right), point.dot(&self.up))
    }
}

/// An upright box in the drawing's plane.
#[derive(Clone, Copy)]
pub(in crate::export) struct PageBox {
    pub(crate) low: Point,
    pub(crate) high: Point,
}

impl PageBox {
    pub(super) fn of_paths<'a>(camera: Camera, paths: impl Iterator<Item = EdgeCurve<'a>>) -> Self {
        let mut frame = Self { low: Point::repeat(f64::MAX), high: Point::repeat(f64::MIN) };
        for path in paths {
            let [start, end] = path.range;
            // A circle of a 2D model is at its extremes at whole quarters.
            let steps = if let CurveKind::Line { .. } = path.kind() { 0 } else { 32 };
            let between = (0..steps).map(|it| f64::from(it) * FRAC_PI_2 / 4.0);
            for t in between.filter(|t| (start..end).contains(t)).chain(path.range) {
                frame.add(camera.project(path.point(t)));
            }
        }
        frame
    }

    pub(super) fn add(&mut self, point: Point) {
        (self.low, self.high) = (self.low.inf(&point), self.high.sup(&point));
    }

    pub(crate) fn size(self) -> Point {
        self.high - self.low
    }

    pub(crate) fn centre(self) -> Point {
        self.low.lerp(&self.high, 0.5)
    }

    /// The part of an endless line that lies within it.
    pub(super) fn clip(self, at: Point, along: Point) -> Option<[Point; 2]> {
        let (mut from, mut to) = (f64::NEG_INFINITY, f64::INFINITY);
        for axis in 0..2 {
            let [a, b] = [self.low, self.high].map(|side| (side[axis] - at[axis]) / along[axis]);
            (from, to) = (from.max(a.min(b)), to.min(a.max(b)));
        }
        (from < to && (to - from).is_finite()).then(|| [at + along * from, at + along * to])
    }
}

#[derive(Clone, Copy)]
pub(in crate::export) struct Page {
    pub(super) camera: Camera,
    pub(crate) window: PageBox,
    /// The part of the window above the caption.
    pub(super) field: PageBox,
    /// The length that shows as one pixel.
    pub(crate) pixel: f64,
}

impl Page {
    /// The width and height of a picture, in pixels.
    pub(crate) const SIZE: [f64; 2] = [800.0, 600.0];
    /// How many points of a raster there are along one pixel.
    pub(crate) const DENSITY: f64 = 2.0;
    /// Pixels left round the model, for its lettering.
    const MARGINS: [f64; 2] = [72.0, 48.0];

    /// Just large enough for `content` and the width of its outline.
    pub(super) fn round(content: PageBox) -> Self {
        let pixel = content.size().max() / Self::SIZE[0];
        let margin = Point::repeat(10f64.powf((4.0 * pixel).log10().ceil()));
        let window = PageBox { low: content.low - margin, high: content.high + margin };
        Self { camera: Camera::flat(), window, field: window, pixel }
    }

    /// A picture that shows `content` above a caption so many pixels high.
    pub(super) fn screen(camera: Camera, content: PageBox, caption: f64) -> Self {
        let field = Point::new(Self::SIZE[0], Self::SIZE[1] - caption);
        let room = field - 2.0 * Point::from(Self::MARGINS);
        let (centre, needed) = (content.centre(), content.size().component_div(&room).max());
        // Nothing, or one point, has no size of its own.
        let pixel = if needed > 1e-15 * centre.amax() && needed.is_finite() { needed } else { 0.1 };
        let pixel = pixel.max(1e-14 * centre.amax());
        let field =
            PageBox { low: centre - field * pixel / 2.0, high: centre + field * pixel / 2.0 };
        let window = PageBox { low: field.low - Point::y() * caption * pixel, ..field };
        Self { camera, window, field, pixel }
    }

    /// A blank raster.
    pub(crate) fn paper() -> Pixmap {
        let [width, height] = Self::SIZE.map(|it| (it * Self::DENSITY) as u32);
        let mut pixmap = Pixmap::new(width, height).expect("a page has an area");
        let [red, green, blue] = Ink::PAPER;
        pixmap.fill(Color::from_rgba8(red, green, blue, u8::MAX));
        pixmap
    }

    /// In pixels from the top left corner, with y downwards.
    pub(crate) fn locate(&self, point: Point) -> Point {
        Point::new(point.x - self.window.low.x, self.window.high.y - point.y) / self.pixel
    }

    /// The point so many pixels from the bottom left corner.
    pub(super) fn spot(&self, right: f64, up: f64) -> Point {
        self.window.low + Point::new(right, up) * self.pixel
    }

    /// How far a chord may stray from its curve unseen.
    pub(super) fn sag(&self) -> f64 {
        self.pixel / 16.0
    }

    /// In 2D, one exact piece.
    pub(super) fn trace(&self, path: &EdgeCurve) -> Vec<PenMove> {
        let (project, [start, end]) = (|it| self.camera.project(it), path.range);
        match path.kind() {
            CurveKind::Circle { centre, x, .. } if self.camera.is_flat() => {
                vec![PenMove::Arc {
                    centre: project(centre),
                    radius: x.norm(),
                    start,
                    sweep: end - start,
                }]
            }
            _ => polyline(path.sample(self.sag()).into_iter().map(|t| project(path.point(t)))),
        }
    }
}

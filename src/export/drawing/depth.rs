//! Which triangle is nearest to the viewer at each point of a raster.

use nalgebra::Vector3;

use super::Page;
use crate::cells::Mesh;
use crate::interrupt::{self, Interrupted};

/// A point that is no more than this many raster points behind a surface is on it.
const BIAS: f64 = 2.0;

pub(super) struct Depths {
    page: Page,
    /// Depths are taken from here, so that they keep their digits far from the origin.
    anchor: Vector3<f64>,
    pub width: usize,
    pub height: usize,
    /// Row by row from the top: how near the nearest triangle is, and its index.
    nearest: Vec<(f32, u32)>,
}

impl Depths {
    const NOTHING: (f32, u32) = (f32::NEG_INFINITY, u32::MAX);

    pub fn new(mesh: &Mesh, page: &Page) -> Result<Self, Interrupted> {
        let [width, height] = Page::SIZE.map(|it| (it * Page::DENSITY) as usize);
        let (anchor, nearest) = (mesh.points.first(), vec![Self::NOTHING; width * height]);
        let anchor = anchor.copied().unwrap_or_default();
        let mut depths = Self { page: *page, anchor, width, height, nearest };
        let points: Vec<_> = mesh.points.iter().map(|&it| depths.locate(it)).collect();
        for (index, triangle) in (0..).zip(&mesh.triangles) {
            interrupt::check()?;
            depths.fill(triangle.map(|corner| points[corner as usize]), index);
        }
        Ok(depths)
    }

    /// In raster points: from the left, from the top, and towards the viewer.
    fn locate(&self, point: Vector3<f64>) -> Vector3<f64> {
        let Page { camera, pixel, .. } = self.page;
        let nearness = (point - self.anchor).dot(&camera.back) / pixel;
        self.page.locate(camera.project(point)).push(nearness) * Page::DENSITY
    }

    fn fill(&mut self, [a, b, c]: [Vector3<f64>; 3], index: u32) {
        let normal = (b - a).cross(&(c - a));
        if normal.z == 0.0 {
            return;
        }
        let (low, high) = (a.inf(&b).inf(&c), a.sup(&b).sup(&c));
        let first = |it: f64, count: usize| ((it - 0.5).ceil() as usize).min(count);
        for row in first(low.y, self.height)..first(high.y, self.height) {
            let (y, mut left, mut right) = (row as f64 + 0.5, f64::MAX, f64::MIN);
            for (p, q) in [(a, b), (b, c), (c, a)] {
                // Both triangles of an edge must find the very same crossing, or a crack shows.
                let (p, q) = if p.y < q.y { (p, q) } else { (q, p) };
                if p.y <= y && y < q.y {
                    let x = p.x + (q.x - p.x) * (y - p.y) / (q.y - p.y);
                    (left, right) = (left.min(x), right.max(x));
                }
            }
            for column in first(left, self.width)..first(right, self.width) {
                let rise = normal.x * (column as f64 + 0.5 - a.x) + normal.y * (y - a.y);
                let nearness = (a.z - rise / normal.z).clamp(low.z, high.z) as f32;
                let nearest = &mut self.nearest[row * self.width + column];
                if nearness > nearest.0 {
                    *nearest = (nearness, index);
                }
            }
        }
    }

    /// The triangle seen at a raster point, counted row by row, and the point of it that is seen.
    pub fn seen(&self, index: usize) -> Option<(usize, Vector3<f64>)> {
        let (nearness, triangle) = Some(self.nearest[index]).filter(|&it| it != Self::NOTHING)?;
        let (Page { camera, pixel, .. }, from) = (self.page, self.locate(self.anchor));
        let [x, y] = [index % self.width, index / self.width].map(|it| it as f64 + 0.5);
        let way = camera.right * (x - from.x)
            + camera.up * (from.y - y)
            + camera.back * f64::from(nearness);
        Some((triangle as usize, self.anchor + way * pixel / Page::DENSITY))
    }

    /// Whether a point is in view at any of the four raster points round it.
    pub fn shows(&self, point: Vector3<f64>) -> bool {
        let point = self.locate(point);
        [(-0.5, -0.5), (0.5, -0.5), (-0.5, 0.5), (0.5, 0.5)].into_iter().any(|(right, down)| {
            let column = ((point.x + right) as usize).min(self.width - 1);
            let row = ((point.y + down) as usize).min(self.height - 1);
            f64::from(self.nearest[row * self.width + column].0) <= point.z + BIAS
        })
    }
}

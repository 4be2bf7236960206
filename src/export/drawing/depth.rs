//! Which triangle is nearest to the viewer at each point of a raster.

use nalgebra::Vector3;

use super::Page;
use crate::cells::Mesh;
use crate::interrupt::{self, Interrupted};

/// A point that is no more than this many raster points behind a surface is on it.
const BIAS: f64 = 2.0;

pub(super) struct Depths {
    page: Page,
    /// The page's top left corner, level with the mesh, so that depths keep their digits.
    corner: Vector3<f64>,
    width: usize,
    height: usize,
    /// Row by row from the top: how near the nearest triangle is, and its index.
    nearest: Vec<(f32, u32)>,
}

impl Depths {
    const NOTHING: (f32, u32) = (f32::NEG_INFINITY, u32::MAX);

    pub(crate) fn new(mesh: &Mesh, page: &Page) -> Result<Self, Interrupted> {
        let [width, height] = Page::SIZE.map(|it| (it * Page::DENSITY) as usize);
        let Page { camera, window, .. } = *page;
        let level = mesh.points.first().map_or(0.0, |it| it.dot(&camera.back));
        let corner = camera.right * window.low.x + camera.up * window.high.y + camera.back * level;
        let nearest = vec![Self::NOTHING; width * height];
        let mut depths = Self { page: *page, corner, width, height, nearest };
        let points: Vec<_> = mesh.points.iter().map(|&it| depths.locate(it)).collect();
        for (index, triangle) in (0..).zip(&mesh.triangles) {
            interrupt::check()?;
            depths.fill(triangle.map(|corner| points[corner as usize]), index);
        }
        Ok(depths)
    }

    /// In raster points: from the left, from the top, and towards the viewer.
    fn locate(&self, point: Vector3<f64>) -> Vector3<f64> {
        let (way, camera) = (point - self.corner, &self.page.camera);
        let place =
            Vector3::new(way.dot(&camera.right), -way.dot(&camera.up), way.dot(&camera.back));
        place * (Page::DENSITY / self.page.pixel)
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
            let (slope, base) = (-normal.x / normal.z, a.z - normal.y * (y - a.y) / normal.z);
            let (start, least, most) = (a.x - 0.5, low.z, high.z);
            for column in first(left, self.width)..first(right, self.width) {
                let nearness = (base + slope * (column as f64 - start)).clamp(least, most) as f32;
                let nearest = &mut self.nearest[row * self.width + column];
                if nearness > nearest.0 {
                    *nearest = (nearness, index);
                }
            }
        }
    }

    /// The raster points, counted row by row, at which a triangle is seen, and its index.
    pub(crate) fn covered(&self) -> impl Iterator<Item = (usize, usize)> {
        let seen = self.nearest.iter().enumerate().filter(|(_, it)| it.1 != Self::NOTHING.1);
        seen.map(|(index, it)| (index, it.1 as usize))
    }

    /// What is seen at a raster point that is covered.
    pub(crate) fn point(&self, index: usize) -> Vector3<f64> {
        let (column, row) = ((index % self.width) as f64, (index / self.width) as f64);
        let (nearness, camera) = (f64::from(self.nearest[index].0), &self.page.camera);
        let way = camera.right * (column + 0.5) - camera.up * (row + 0.5) + camera.back * nearness;
        self.corner + way * (self.page.pixel / Page::DENSITY)
    }

    /// Whether a point is in view at any of the four raster points round it.
    pub(crate) fn shows(&self, point: Vector3<f64>) -> bool {
        let point = self.locate(point);
        [(-0.5, -0.5), (0.5, -0.5), (-0.5, 0.5), (0.5, 0.5)].into_iter().any(|(right, down)| {
            let column = ((point.x + right) as usize).min(self.width - 1);
            let row = ((point.y + down) as usize).min(self.height - 1);
            f64::from(self.nearest[row * self.width + column].0) <= point.z + BIAS
        })
    }
}

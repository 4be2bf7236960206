//! A solid, lit by the exact normals of its surfaces, with the edges and silhouettes in view.
//!
//! The shading is one sample to a raster point. Every step in it lies under an anti-aliased line.

use nalgebra::Vector3;
use rustc_hash::FxHashMap;
use tiny_skia::{ColorU8, Pixmap, PremultipliedColorU8};

use super::depth::Depths;
use super::page::Camera;
use super::{Ink, Mark, Page, Pen, PenMove};
use crate::cells::{Brep, BrepFace, FaceId, Mesh};
use crate::diagnostic::Error;
use crate::export::subject::Subject;
use crate::interrupt;
use crate::math::vector::Vector;
use crate::part::kernel_error;

/// The colour of the material in full light.
const METAL: Vector = Vector::new(188.0, 207.0, 229.0);

/// Rightwards, upwards and towards the viewer: the key light, a weak one, and the sheen's normal.
const LIGHTS: [[f64; 3]; 3] = [[-0.45, 0.45, 0.77], [0.7, 0.3, 0.6], [-0.3, 0.25, 0.92]];

/// How much of the colour of a fault covers a face that is in view, and one that is hidden.
const TINTS: [f64; 2] = [0.7, 0.28];

/// With more edges than this, they are drawn finer.
const DENSE: usize = 1_500;

/// Faces whose normals part by less than this many radians meet without a crease.
const SMOOTH: f64 = 1e-3;

/// Adds the lines to `marks`, and returns the shading.
pub(super) fn shade(
    subject: &Subject,
    brep: &Brep,
    faults: &[FaceId],
    page: &Page,
    marks: &mut Vec<Mark>,
) -> Result<Pixmap, Error> {
    let mesh = subject.mesh(Some(page.sag()))?;
    let parts = brep.faces.iter().flat_map(|face| face.parts.iter().map(move |&part| (part, face)));
    let parts: FxHashMap<FaceId, &BrepFace> = parts.collect();
    let faces: Vec<&BrepFace> = mesh.faces.iter().map(|part| parts[part]).collect();
    let Camera { right, up, back } = page.camera;
    let lights = LIGHTS.map(|[x, y, z]| (right * x + up * y + back * z).normalize());
    let view = ShadedView { page, depths: Depths::new(&mesh, page)?, lights };
    let blamed = subject.body()?.0.mesh_faces(faults, page.sag());
    let blamed = blamed.map_err(|failure| kernel_error(&subject.solved.flat, &failure))?;

    let mut pixmap = Page::paper();
    view.paint(&faces, &mut pixmap);
    if !faults.is_empty() {
        view.tint(&Depths::new(&blamed, page)?, &mut pixmap);
    }
    let [mut sharp, smooth] = view.edges(brep)?;
    view.silhouettes(&mesh, &faces, &mut sharp);
    let pen = if brep.edges.len() > DENSE { Pen::Thin } else { Pen::Medium };
    marks.push(Mark::stroke(Ink::Material, pen, sharp));
    marks.push(Mark::stroke(Ink::Dimension, Pen::Thin, smooth));
    Ok(pixmap)
}

/// Out of the material.
fn normal(face: &BrepFace, point: Vector) -> Vector {
    let normal = face.surface.normal(point);
    if face.outward { normal } else { -normal }
}

fn opaque(colour: Vector) -> PremultipliedColorU8 {
    let [red, green, blue] = <[f64; 3]>::from(colour).map(|it| (it + 0.5) as u8);
    ColorU8::from_rgba(red, green, blue, u8::MAX).premultiply()
}

struct ShadedView<'a> {
    page: &'a Page,
    depths: Depths,
    lights: [Vector; 3],
}

impl ShadedView<'_> {
    fn light(&self, normal: Vector) -> Vector {
        let [key, fill, sheen] = self.lights.map(|light| normal.dot(&light).max(0.0));
        (METAL * (0.47 + 0.54 * key + 0.16 * fill)).add_scalar(32.0 * sheen.powi(16))
    }

    /// `faces` is by triangle.
    fn paint(&self, faces: &[&BrepFace], pixmap: &mut Pixmap) {
        let (pixels, mut flat) = (pixmap.pixels_mut(), None);
        for (index, triangle) in self.depths.covered() {
            let face = faces[triangle];
            pixels[index] = match flat {
                Some((known, colour)) if known == triangle => colour,
                _ => opaque(self.light(normal(face, self.depths.point(index)))),
            };
            flat = face.surface.is_flat().then_some((triangle, pixels[index]));
        }
    }

    fn tint(&self, blamed: &Depths, pixmap: &mut Pixmap) {
        let (pixels, red) = (pixmap.pixels_mut(), Vector3::from(Ink::Fault.colour()).cast::<f64>());
        for (index, _) in blamed.covered() {
            let under =
                Vector3::new(pixels[index].red(), pixels[index].green(), pixels[index].blue());
            let (under, hidden) = (under.cast::<f64>(), !self.depths.shows(blamed.point(index)));
            let over = red * (0.55 + 0.6 * under.z / 255.0);
            pixels[index] = opaque(under.lerp(&over, TINTS[usize::from(hidden)]));
        }
    }

    /// Adds the parts of a segment that are in view when it is moved by `lift`.
    fn trace(&self, [from, to]: [Vector; 2], lift: Vector, pieces: &mut Vec<PenMove>) {
        let flat = PenMove::Line(self.page.camera.project(from), self.page.camera.project(to));
        let steps = (flat.length() / self.page.pixel * Page::DENSITY).ceil().clamp(1.0, 1e4);
        let share = |step: usize| step as f64 / steps;
        let is_seen = |step| self.depths.shows(from.lerp(&to, share(step) + 0.5 / steps) + lift);
        let (seen, mut start): (Vec<bool>, _) = ((0..steps as usize).map(is_seen).collect(), 0);
        for run in seen.chunk_by(|a, b| a == b) {
            let ends = [start, start + run.len()].map(|it| flat.point(share(it)));
            pieces.extend(run[0].then_some(PenMove::Line(ends[0], ends[1])));
            start += run.len();
        }
    }

    /// Those with a crease, and those without.
    fn edges(&self, brep: &Brep) -> Result<[Vec<PenMove>; 2], Error> {
        let mut creases = vec![Vector::zeros(); brep.edges.len()];
        for face in &brep.faces {
            for &(edge, forward) in face.loops.iter().flatten() {
                // Not the middle, where symmetry often puts a lone point of tangency.
                let (path, [start, end]) = (brep.edges[edge].path, brep.edges[edge].path.range);
                let normal = normal(face, path.point(start + 0.382 * (end - start)));
                creases[edge] += if forward { normal } else { -normal };
            }
        }
        let mut pieces = [Vec::new(), Vec::new()];
        for (edge, crease) in brep.edges.iter().zip(creases) {
            interrupt::check()?;
            for step in edge.path.sample(self.page.sag()).windows(2) {
                let ends = [step[0], step[1]].map(|t| edge.path.point(t));
                self.trace(ends, Vector::zeros(), &mut pieces[usize::from(crease.norm() < SMOOTH)]);
            }
        }
        Ok(pieces)
    }

    /// Adds the lines along which curved faces turn from the viewer.
    fn silhouettes(&self, mesh: &Mesh, faces: &[&BrepFace], pieces: &mut Vec<PenMove>) {
        // Those of a hollow face are hidden by the material round it, unless it is saddle-shaped.
        let may_show =
            |face: &BrepFace| face.surface.is_tube() || face.outward && !face.surface.is_flat();
        for (triangle, face) in mesh.triangles.iter().zip(faces).filter(|(_, it)| may_show(it)) {
            let points = triangle.map(|corner| mesh.points[corner as usize]);
            // A tip has no normal. A silhouette that crosses the edge opposite it runs on to it.
            let tips = face.surface.tips();
            let tip = (0..3).find(|&i| {
                tips.iter().any(|tip| (tip - points[i]).norm() < self.page.sag() / 16.0)
            });
            let corners =
                points.map(|point| (point, normal(face, point).dot(&self.page.camera.back)));
            let edges = (0..3).filter(|&i| tip.is_none_or(|tip| i == (tip + 1) % 3));
            let crossings = edges.filter_map(|i| {
                let ((a, before), (b, after)) = (corners[i], corners[(i + 1) % 3]);
                ((before < 0.0) != (after < 0.0)).then(|| a.lerp(&b, before / (before - after)))
            });
            let mut ends = crossings.chain(tip.map(|tip| points[tip]));
            if let (Some(from), Some(to)) = (ends.next(), ends.next()) {
                // The surface is edge-on here, so the test is made just beside it.
                let lift = normal(face, from) * self.page.pixel / Page::DENSITY / 2.0;
                self.trace([from, to], lift, pieces);
            }
        }
    }
}

//! The faces and edges of a preview.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::faults::faulty_faces;
use super::features::Features;
use super::{Preview, Vector};
use crate::arena::Arena;
use crate::cells::{CellId, CellModel, EdgeCurve, FaceId, KernelError, Material, Mesh};
use crate::diagnostic::Error;
use crate::export::subject::Subject;
use crate::part::kernel_error;
use crate::surface::Surface;

/// A curve's extent is taken from this many steps along it.
const EXTENT_STEPS: u8 = 16;

/// In 2D, all the material of one feature.
#[derive(Serialize)]
pub(super) struct Face {
    name: String,
    feature: usize,
    points: Vec<f32>,
    /// One for each point, or one for all on a plane. Either sense will do.
    normals: Vec<f32>,
    triangles: Vec<u32>,
}

#[derive(Serialize)]
pub(super) struct Edges {
    /// In 2D, where edges are what features make.
    feature: Option<usize>,
    /// Both ends of each segment.
    points: Vec<f32>,
}

pub(super) struct Solid<'a> {
    subject: &'a Subject<'a>,
    cells: &'a CellModel,
    features: Features<'a>,
    surfaces: Arena<FaceId, Surface>,
    material: Material,
    faults: Vec<FaceId>,
    /// Drawn by their edges alone: without material, every face.
    wires: Vec<FaceId>,
}

/// What all points of a preview are measured from, and how finely curves are followed.
#[derive(Clone, Copy)]
struct Sampling {
    origin: Vector,
    tolerance: f64,
}

impl<'a> Solid<'a> {
    /// `None` without cells.
    pub(crate) fn new(subject: &'a Subject<'a>) -> Option<Self> {
        let cells = subject.cells.as_deref()?;
        let features = Features::new(&subject.solved.flat, cells.complex());
        let material = subject.material.cloned().unwrap_or_else(|| features.natural_material());
        let is_empty = !material.as_slice().contains(&true);
        let wires = cells.complex().faces.ids().filter(|_| is_empty).collect();
        Some(Self {
            subject,
            cells,
            features,
            surfaces: cells.face_surfaces(),
            material,
            faults: faulty_faces(subject, cells),
            wires,
        })
    }

    pub(crate) fn has_material(&self) -> bool {
        self.material.as_slice().contains(&true)
    }

    pub(crate) fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    /// Points whose box holds it all.
    pub(crate) fn corners(&self) -> Vec<Vector> {
        let paths = self.cells.outline(&[&self.faults[..], &self.wires].concat());
        let along = paths.iter().flat_map(|path| {
            let ([start, end], steps) = (path.range, f64::from(EXTENT_STEPS));
            (0..=EXTENT_STEPS)
                .map(move |it| path.point(start + (end - start) * f64::from(it) / steps))
        });
        along.chain(self.cells.measure(&self.material).bounds.into_iter().flatten()).collect()
    }

    /// Adds itself to a preview that has its origin and tolerance.
    pub(crate) fn draw(self, preview: &mut Preview) -> Result<(), Error> {
        let sampling = Sampling { origin: preview.origin.into(), tolerance: preview.tolerance };
        let drawn =
            if preview.flat { self.sheet(sampling, preview) } else { self.body(sampling, preview) };
        drawn.map_err(|failure| kernel_error(&self.subject.solved.flat, &failure))?;
        if !self.wires.is_empty() {
            let points = sampling.segments(self.cells.outline(&self.wires));
            preview.edges.push(Edges { feature: None, points });
        }
        preview.fault_edges = sampling.segments(self.cells.outline(&self.faults));
        preview.features = self.features.names;
        Ok(())
    }

    fn body(&self, sampling: Sampling, preview: &mut Preview) -> Result<(), KernelError> {
        if self.has_material() {
            preview.faces =
                self.faces(&self.cells.mesh(&self.material, sampling.tolerance)?, sampling);
            let edges = self.cells.brep(&self.material).edges.into_iter().map(|it| it.path);
            preview.edges.push(Edges { feature: None, points: sampling.segments(edges) });
        }
        if self.has_faults() {
            let mesh = self.cells.mesh_faces(&self.faults, sampling.tolerance)?;
            preview.fault_faces = self.faces(&mesh, sampling);
        }
        Ok(())
    }

    fn sheet(&self, sampling: Sampling, preview: &mut Preview) -> Result<(), KernelError> {
        let (complex, features) = (self.cells.complex(), &self.features);
        let filled = complex.cells.ids().filter(|&it| self.material[it]);
        let by_filler = filled.filter_map(|it| Some((features.index(features.filler(it)?), it)));
        for (feature, cells) in grouped::<_, CellId>(by_filler) {
            let mut own: Material = vec![false; complex.cells.len()].into();
            cells.into_iter().for_each(|cell| own[cell] = true);
            let mesh = self.cells.mesh(&own, sampling.tolerance)?;
            preview.faces.push(Face {
                name: features.names[feature].clone(),
                feature,
                points: sampling.flattened(mesh.points),
                normals: vec![0.0, 0.0, 1.0],
                triangles: mesh.triangles.concat(),
            });
        }
        let rim = complex.faces.iter().filter(|&(_, &[a, b])| self.material[a] != self.material[b]);
        let maker = |face| features.maker(face, &self.material).map(|it| features.index(it));
        for (feature, faces) in grouped(rim.map(|(face, _)| (maker(face), face))) {
            preview
                .edges
                .push(Edges { feature, points: sampling.segments(self.cells.outline(&faces)) });
        }
        Ok(())
    }

    fn faces(&self, mesh: &Mesh, sampling: Sampling) -> Vec<Face> {
        let by_face = grouped(mesh.faces.iter().copied().zip(mesh.triangles.iter().copied()));
        by_face
            .into_iter()
            .map(|(face, it)| self.face(face, it.as_flattened(), mesh, sampling))
            .collect()
    }

    fn face(&self, face: FaceId, corners: &[u32], mesh: &Mesh, sampling: Sampling) -> Face {
        let (mut points, mut numbers) = (Vec::new(), FxHashMap::default());
        let renumber = |&corner: &u32| {
            *numbers.entry(corner).or_insert_with(|| {
                points.push(mesh.points[corner as usize]);
                points.len() as u32 - 1
            })
        };
        let triangles = corners.iter().map(renumber).collect();

        let (flat, maker) = (&self.subject.solved.flat, self.features.maker(face, &self.material));
        let owner = maker.map(|volume| flat.constructs[volume].instance);
        let carriers = self.cells.carriers_of(face).iter().copied();
        let carrier = carriers.min_by_key(|&it| Some(flat.carrier(it).instance) != owner);
        let surface = &self.surfaces[face];
        let normal = |&point: &Vector| {
            let is_tip = surface
                .tips()
                .into_iter()
                .any(|tip| (tip - point).norm() <= sampling.tolerance / 100.0);
            if is_tip { surface.axis } else { surface.normal(point) }
        };
        let normals = if surface.is_flat() {
            vec![surface.axis]
        } else {
            points.iter().map(normal).collect()
        };
        Face {
            name: carrier.map_or_else(String::new, |it| flat.carrier(it).name.clone()),
            feature: maker.map_or(0, |volume| self.features.index(volume)),
            points: sampling.flattened(points),
            normals: Sampling { origin: Vector::zeros(), ..sampling }.flattened(normals),
            triangles,
        }
    }
}

fn grouped<K: Ord, V>(pairs: impl Iterator<Item = (K, V)>) -> BTreeMap<K, Vec<V>> {
    let mut groups: BTreeMap<K, Vec<V>> = BTreeMap::new();
    pairs.for_each(|(key, value)| groups.entry(key).or_default().push(value));
    groups
}

impl Sampling {
    fn flattened(self, points: impl IntoIterator<Item = Vector>) -> Vec<f32> {
        points
            .into_iter()
            .flat_map(|it| <[f32; 3]>::from((it - self.origin).cast::<f32>()))
            .collect()
    }

    fn segments<'a>(self, paths: impl IntoIterator<Item = EdgeCurve<'a>>) -> Vec<f32> {
        self.flattened(paths.into_iter().flat_map(|path| {
            let samples = path.sample(self.tolerance);
            samples.windows(2).flatten().map(|&t| path.point(t)).collect::<Vec<_>>()
        }))
    }
}

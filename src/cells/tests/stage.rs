//! Scenes, written briefly.

use nalgebra::{Isometry3, Vector3};

use crate::arena::Arena;
use crate::cells::*;
use crate::math::{Kind, Shape, Space};
use crate::surface::Surface;

pub(crate) const X: [f64; 3] = [1.0, 0.0, 0.0];
pub(crate) const Y: [f64; 3] = [0.0, 1.0, 0.0];
pub(crate) const Z: [f64; 3] = [0.0, 0.0, 1.0];
pub(crate) const O: [f64; 3] = [0.0; 3];

#[derive(Clone, Debug, Default)]
pub(crate) struct Stage {
    pub(crate) scene: Scene,
    pub(crate) shapes: Arena<CarrierId, Shape>,
}

impl Stage {
    pub(crate) fn flat() -> Self {
        Self { scene: Scene { space: Space::Two, ..Scene::default() }, ..Self::default() }
    }

    pub(crate) fn carrier(
        &mut self,
        kind: Kind,
        at: [f64; 3],
        toward: [f64; 3],
        radius: f64,
    ) -> CarrierId {
        let toward = Vector3::from(toward).try_normalize(0.0).unwrap_or_default();
        self.shapes.push(Shape { kind, at: at.into(), toward, radius })
    }

    /// In 2D, the line with this normal.
    pub(crate) fn plane(&mut self, at: [f64; 3], normal: [f64; 3]) -> CarrierId {
        match self.scene.space {
            Space::Two => self.carrier(Kind::Line, at, [-normal[1], normal[0], 0.0], 0.0),
            Space::Three => self.carrier(Kind::Plane, at, normal, 0.0),
        }
    }

    pub(crate) fn cylinder(&mut self, at: [f64; 3], axis: [f64; 3], radius: f64) -> CarrierId {
        self.carrier(Kind::Cylinder, at, axis, radius)
    }

    /// In 2D, a circle.
    pub(crate) fn sphere(&mut self, at: [f64; 3], radius: f64) -> CarrierId {
        let kind = if self.scene.space == Space::Two { Kind::Circle } else { Kind::Sphere };
        self.carrier(kind, at, O, radius)
    }

    pub(crate) fn all(&mut self, sets: impl IntoIterator<Item = Set>) -> Set {
        Set::All(sets.into_iter().map(|set| self.scene.sets.push(set)).collect())
    }

    pub(crate) fn any(&mut self, sets: impl IntoIterator<Item = Set>) -> Set {
        Set::Any(sets.into_iter().map(|set| self.scene.sets.push(set)).collect())
    }

    pub(crate) fn construct(
        &mut self,
        rank: Rank,
        sets: impl IntoIterator<Item = Set>,
    ) -> ConstructId {
        let set = self.all(sets);
        let set = self.scene.sets.push(set);
        self.scene.constructs.push(Construct::new(rank, set))
    }

    pub(crate) fn volume(&mut self, sets: impl IntoIterator<Item = Set>) -> ConstructId {
        self.construct(Rank::Volume, sets)
    }

    pub(crate) fn block_sides(&mut self, lo: [f64; 3], hi: [f64; 3]) -> Vec<Set> {
        let axes = [X, Y, Z].into_iter().take(self.scene.space.dimensions());
        let planes = axes.flat_map(|axis| [(lo, axis.map(|x| -x)), (hi, axis)]);
        planes.map(|(at, normal)| Set::Inside(self.plane(at, normal))).collect()
    }

    pub(crate) fn block(&mut self, lo: [f64; 3], hi: [f64; 3]) -> ConstructId {
        let sides = self.block_sides(lo, hi);
        self.volume(sides)
    }

    pub(crate) fn drum_sides(
        &mut self,
        centre: [f64; 3],
        axis: [f64; 3],
        radius: f64,
        half: f64,
    ) -> Vec<Set> {
        let end =
            |sign: f64| Vector3::from(centre) + Vector3::from(axis).normalize() * (sign * half);
        let ends = [-1.0, 1.0].map(|sign| self.plane(end(sign).into(), axis.map(|x| sign * x)));
        [self.cylinder(centre, axis, radius), ends[0], ends[1]].map(Set::Inside).into()
    }

    pub(crate) fn drum(
        &mut self,
        centre: [f64; 3],
        axis: [f64; 3],
        radius: f64,
        half: f64,
    ) -> ConstructId {
        let sides = self.drum_sides(centre, axis, radius, half);
        self.volume(sides)
    }

    pub(crate) fn ball(&mut self, centre: [f64; 3], radius: f64) -> ConstructId {
        let skin = self.sphere(centre, radius);
        self.volume([Set::Inside(skin)])
    }

    /// Scaled about the origin, and then moved.
    pub(crate) fn moved(&self, scale: f64, motion: &Isometry3<f64>) -> Self {
        let moved = |shape: &Shape| Shape {
            kind: shape.kind,
            at: motion.rotation * (shape.at * scale) + motion.translation.vector,
            toward: motion.rotation * shape.toward,
            radius: shape.radius * scale,
        };
        Self {
            scene: self.scene.clone(),
            shapes: self.shapes.as_slice().iter().map(moved).collect(),
        }
    }

    pub(crate) fn try_build(&self) -> Result<CellModel, KernelError> {
        CellModel::build(
            &self.scene,
            &self.shapes.as_slice().iter().map(Surface::of).collect(),
            &Arena::default(),
        )
    }

    #[track_caller]
    pub(crate) fn build(&self) -> CellModel {
        self.try_build().unwrap()
    }
}

/// The cells whose volumes pass a test.
pub(crate) fn material(model: &CellModel, test: impl Fn(&[ConstructId]) -> bool) -> Material {
    model.complex().cells.as_slice().iter().map(|volumes| test(volumes)).collect()
}

/// What is in the first volume and in no other.
pub(crate) fn first_less_others(model: &CellModel) -> Material {
    material(model, |volumes| volumes == [ConstructId(0)])
}

//! What solving gives.

use std::sync::Arc;
use std::time::Duration;

use nalgebra::Vector3;

use crate::arena::Id;
use crate::carriers::OutlineEvent;
use crate::cells::{CellId, CellModel, ConstructId, Material, Measures};
use crate::diagnostic::{Diagnostic, Error, counted};
use crate::ir::{Type, WORLD};
use crate::math::{Kind, Shape, Space};
use crate::model::{Flat, Named, OriginId, OriginKind, natural};
use crate::solver::{Diagnosis, ElementId, Figure, Free, Problem};
use crate::topology::Conflict;

/// Where a model stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It has no freedom left, and at least one realisation.
    Solved,
    /// Something can still move.
    UnderConstrained,
    /// Its constraints cannot all hold.
    Invalid,
}

/// The solutions of a model, or why it has none. It serialises as `fam solve --json` prints it.
#[derive(Clone, Debug)]
pub struct Solved {
    pub(crate) flat: Arc<Flat>,
    pub(crate) problem: Arc<Problem>,
    pub(crate) diagnosis: Diagnosis,
    pub(crate) redundant: Vec<OriginId>,
    pub(crate) complete: bool,
    pub(crate) solutions: Vec<Solution>,
    pub(crate) invalid: Option<Invalid>,
    /// Why it is invalid, in the designer's words.
    pub(crate) reasons: Vec<Diagnostic>,
    pub(crate) warnings: Vec<Diagnostic>,
    /// The figure that `invalid` speaks of, if the geometry has one. It has no realisations.
    pub(crate) nearest: Option<Solution>,
    pub(crate) timings: Timings,
}

#[derive(Clone, Debug)]
pub(crate) enum Invalid {
    /// See the diagnosis.
    Geometry,
    Outline(OutlineEvent),
    Unbounded(Vec<ConstructId>),
    Topology(Conflict),
    /// Its one freedom is a parameter, and at every value some of these constraints fail.
    Empty(Vec<OriginId>),
}

/// The time that each phase of a solve took. It serialises as seconds, by phase.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timings {
    pub(crate) compile: Duration,
    pub(crate) geometry: Duration,
    pub(crate) cells: Duration,
    pub(crate) topology: Duration,
}

/// One placement of every element.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) flat: Arc<Flat>,
    pub(crate) figure: Figure,
    /// In mm and radians.
    pub(super) values: Vec<Option<f64>>,
    /// `None` without constructs.
    pub(crate) cells: Option<Arc<CellModel>>,
    pub(crate) realisations: Vec<Realisation>,
    pub(crate) contested: Vec<CellId>,
    /// The truth of each geometric condition that stands beside a topological constraint.
    pub(super) facts: Vec<bool>,
}

/// One choice of the cells that hold material.
#[derive(Clone, Debug)]
pub struct Realisation {
    pub(crate) material: Material,
    pub(crate) measures: Measures,
    pub(crate) pieces: usize,
}

impl Solved {
    /// Solved, under-constrained or invalid.
    pub fn status(&self) -> Status {
        match self.invalid {
            Some(_) => Status::Invalid,
            None if self.diagnosis.freedoms > 0 => Status::UnderConstrained,
            None => Status::Solved,
        }
    }

    /// Freedoms left, less the rigid motion of a model that never mentions the world.
    pub fn freedoms(&self) -> usize {
        self.diagnosis.freedoms
    }

    /// The names of the parameters and elements that can still move.
    pub fn free(&self) -> Vec<String> {
        let name = |free: &Free| match *free {
            Free::Variable(variable) => self.flat.parameters[variable].name.to_string(),
            Free::Element(element) => self.flat.elements[element].name.clone(),
        };
        let is_hidden =
            |free: &Free| matches!(*free, Free::Element(it) if self.flat.elements[it].hidden);
        let mut names =
            Vec::from_iter(self.diagnosis.free.iter().filter(|it| !is_hidden(it)).map(name));
        if names.is_empty() {
            names.extend(self.diagnosis.free.iter().map(name));
        }
        names
    }

    /// The names of a largest set of equations that can all go without adding a freedom.
    pub fn redundant(&self) -> Vec<String> {
        self.names(&self.redundant)
    }

    /// If it is invalid, the names of constraints that cannot hold together, none of them spare.
    pub fn conflict(&self) -> Vec<String> {
        match &self.invalid {
            Some(Invalid::Unbounded(volumes)) => {
                volumes.iter().map(|&it| self.flat.constructs[it].name.clone()).collect()
            }
            Some(Invalid::Outline(fault)) => {
                self.flat.faulty_parts(*fault).into_iter().map(|it| it.0).collect()
            }
            _ => self.names(&self.culprits().0),
        }
    }

    /// What is probably not as it was meant, one sentence each. Warnings change no status.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.iter().map(Diagnostic::sentence).collect()
    }

    /// If it is invalid, what may mend it, and how sure that verdict is.
    pub(crate) fn hints(&self) -> Vec<String> {
        self.reasons.iter().flat_map(|it| it.hints.clone()).collect()
    }

    /// Adds a hint to the reason why it is invalid, in its diagnostics and its JSON.
    pub fn add_hint(&mut self, hint: String) {
        if let Some(reason) = self.reasons.first_mut() {
            reason.hints.push(hint);
        }
    }

    /// If it is invalid although its geometry has a solution, that figure. It has no realisations.
    pub fn nearest(&self) -> Option<&Solution> {
        self.nearest.as_ref()
    }

    /// 2 or 3.
    pub fn dimensions(&self) -> usize {
        self.flat.space.dimensions()
    }

    /// The time spent on it since the model was last solved.
    pub fn timings(&self) -> Timings {
        self.timings
    }

    /// False if solutions or realisations may be missing.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// Those with a realisation. An under-constrained model has one, close to its prototype.
    pub fn solutions(&self) -> &[Solution] {
        &self.solutions
    }

    /// The conflict's constraints, and apart from them the declarations that it takes as given.
    pub(crate) fn culprits(&self) -> (Vec<OriginId>, Vec<OriginId>) {
        let flat = &self.flat;
        let mut origins: Vec<OriginId> = match &self.invalid {
            Some(Invalid::Geometry) => {
                self.diagnosis.conflict.iter().map(|&it| flat.constraints[it]).collect()
            }
            Some(Invalid::Topology(conflict)) => {
                conflict.rules.iter().map(|&it| flat.rules[it]).collect()
            }
            Some(Invalid::Empty(origins)) => origins.clone(),
            _ => Vec::new(),
        };
        origins.sort_unstable();
        origins.dedup();
        match origins
            .into_iter()
            .partition(|&it| matches!(flat.origins[it].kind, OriginKind::Clause))
        {
            (given, stated) if Vec::is_empty(&stated) => (given, stated),
            (given, stated) => (stated, given),
        }
    }

    pub(crate) fn names(&self, origins: &[OriginId]) -> Vec<String> {
        let mut names: Vec<String> =
            origins.iter().map(|&it| self.flat.constraint_name(it)).collect();
        names.sort_by(|a, b| natural(a, b));
        names
    }

    /// Realisation number `number`, counting from 1 through all solutions.
    pub fn realisation(&self, number: usize) -> Result<(&Solution, &Realisation), Error> {
        number.checked_sub(1).and_then(|it| self.realisations().nth(it)).ok_or_else(|| {
            let count = counted(self.realisations().count(), "realisation");
            Error::new(format!("there is no realisation {number}: the model has {count}"))
        })
    }

    /// Every realisation of every solution, in the order in which users count them from 1.
    pub fn realisations(&self) -> impl Iterator<Item = (&Solution, &Realisation)> {
        self.solutions
            .iter()
            .flat_map(|solution| solution.realisations.iter().map(move |it| (solution, it)))
    }
}

impl Solution {
    pub(super) fn new(flat: &Arc<Flat>, figure: Figure) -> Self {
        let flat = Arc::clone(flat);
        Self {
            flat,
            figure,
            values: Vec::new(),
            cells: None,
            realisations: Vec::new(),
            contested: Vec::new(),
            facts: Vec::new(),
        }
    }

    /// A top-level parameter or scalar `let`, in mm or degrees. A `Bool` is 0 or 1.
    pub fn value(&self, name: &str) -> Option<f64> {
        let (_, ty, value) = self.values().find(|(it, ..)| *it == name)?;
        Some(ty.outward(value?))
    }

    /// The name of the constant that a parameter with an `among` has chosen.
    pub fn choice(&self, name: &str) -> Option<&str> {
        let parameter = self.flat.parameter(name)?;
        self.flat.parameters[parameter].choices.name((*self.values.get(parameter.index())?)?)
    }

    /// Where a point or centre is, or a point of a line, plane or axis, in mm. In 2D, z is 0.
    pub fn position(&self, element: &str) -> Option<[f64; 3]> {
        let named = &self.flat.elements.as_slice()[WORLD.len()..];
        let is_it = |it: &Named| !it.hidden && it.name == element;
        // Only the declared ones are in order.
        let declared = named.binary_search_by(|it| natural(&it.name, element)).ok();
        let index =
            declared.filter(|&it| is_it(&named[it])).or_else(|| named.iter().position(is_it))?;
        Some(self.figure.shapes[ElementId::new(WORLD.len() + index)].at.into())
    }

    /// The elements that the designer has named, other than the world's, each in the space that it
    /// was declared in.
    pub(crate) fn elements(&self) -> impl Iterator<Item = (&str, Shape, Space)> {
        let all = self.flat.elements.iter().zip(self.figure.shapes.as_slice());
        all.skip(WORLD.len()).filter(|((_, it), _)| !it.hidden).map(|((id, it), shape)| match self
            .flat
            .sketched
            .contains(&id)
        {
            true => (it.name.as_str(), in_sketch(*shape), Space::Two),
            false => (it.name.as_str(), *shape, self.flat.space),
        })
    }

    /// The number of cells that lie in some volume.
    pub fn cells(&self) -> usize {
        self.cells.as_ref().map_or(0, |cells| cells.complex().cell_count())
    }

    /// The numbers of cells, faces, edges and vertices of its cellular model. In 2D the faces are
    /// curves, the edges are the points where those meet, and there are no vertices.
    pub fn counts(&self) -> [usize; 4] {
        let [_, faces, edges, vertices] =
            self.cells.as_ref().map_or([0; 4], |cells| cells.complex().counts());
        [self.cells(), faces, edges, vertices]
    }

    /// In a fixed order. A model without volumes has one, which is empty.
    pub fn realisations(&self) -> &[Realisation] {
        &self.realisations
    }

    /// Parameters, then `let`s, in mm and radians.
    pub(crate) fn values(&self) -> impl Iterator<Item = (&str, Type, Option<f64>)> {
        let parameters = self.flat.parameters.as_slice().iter().map(|it| (&*it.name, it.ty));
        let lets = self.flat.values.iter().map(|it| (it.name.as_str(), it.ty));
        parameters.chain(lets).zip(&self.values).map(|((name, ty), value)| (name, ty, *value))
    }
}

/// The point, line or circle in which a sketch's element meets the world's `xy`.
pub(crate) fn in_sketch(shape: Shape) -> Shape {
    match shape.kind {
        Kind::Plane => {
            Shape { kind: Kind::Line, toward: Vector3::z().cross(&shape.toward), ..shape }
        }
        Kind::Cylinder => Shape { kind: Kind::Circle, toward: Vector3::zeros(), ..shape },
        _ => shape,
    }
}

impl Realisation {
    /// In mm³; in 2D, the area in mm².
    pub fn volume(&self) -> f64 {
        self.measures.volume
    }

    /// The area of its surface in mm²; in 2D, the perimeter in mm.
    pub fn surface(&self) -> f64 {
        self.measures.area
    }

    /// In mm; `None` without material.
    pub fn centroid(&self) -> Option<[f64; 3]> {
        self.measures.centroid.map(Into::into)
    }

    /// The least and the greatest corner of the box round it, in mm; `None` without material.
    pub fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        self.measures.bounds.map(|corners| corners.map(Into::into))
    }

    /// The number of connected parts of its material.
    pub fn pieces(&self) -> usize {
        self.pieces
    }
}

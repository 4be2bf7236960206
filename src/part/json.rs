//! Results as JSON, in mm and degrees.

use nalgebra::Vector3;
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::contest::contests;
use super::solved::{Realisation, Solution, Solved, Timings};
use crate::ir::Type;
use crate::math::{Shape, Space};

impl Serialize for Solved {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.serialize_standing(&mut map)?;
        map.serialize_entry("solutions", &Each(|| self.solutions.iter().map(SolutionJson)))?;
        map.end()
    }
}

impl Solved {
    /// It serialises as the model does, but without `solutions`.
    pub fn without_solutions(&self) -> impl Serialize {
        WithoutSolutions(self)
    }

    fn serialize_standing<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error> {
        map.serialize_entry("status", &self.status())?;
        map.serialize_entry("dof", &self.freedoms())?;
        map.serialize_entry("free", &self.free())?;
        map.serialize_entry("redundant", &self.redundant())?;
        map.serialize_entry("conflict", &self.conflict())?;
        if let Some(reason) = self.reasons.first() {
            map.serialize_entry("given", &self.names(&self.culprits().1))?;
            map.serialize_entry("because", &reason.message)?;
            map.serialize_entry("hints", &self.hints())?;
        }
        map.serialize_entry("warnings", &self.warnings())?;
        map.serialize_entry("complete", &self.complete)
    }
}

struct WithoutSolutions<'a>(&'a Solved);

impl Serialize for WithoutSolutions<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.0.serialize_standing(&mut map)?;
        map.end()
    }
}

impl Serialize for Timings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.phases().map(|(phase, time)| (phase, time.as_secs_f64())))
    }
}

impl Timings {
    pub(crate) fn phases(self) -> [(&'static str, std::time::Duration); 4] {
        [
            ("compile", self.compile),
            ("geometry", self.geometry),
            ("cells", self.cells),
            ("topology", self.topology),
        ]
    }
}

struct Each<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Each<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

struct Keyed<F>(F);

impl<'a, F: Fn() -> I, I: Iterator<Item = (&'a str, V)>, V: Serialize> Serialize for Keyed<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0())
    }
}

struct SolutionJson<'a>(&'a Solution);

impl Serialize for SolutionJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (solution, space) = (self.0, self.0.flat.space);
        let values = || {
            solution.values().map(|(name, ty, value)| {
                (name, value.map(|it| ValueJson::new(solution.choice(name), ty, it)))
            })
        };
        let elements =
            || solution.elements().map(|(name, shape, space)| (name, ShapeJson(shape, space)));
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("values", &Keyed(values))?;
        map.serialize_entry("elements", &Keyed(elements))?;
        map.serialize_entry("cells", &solution.cells())?;
        if !solution.contested.is_empty() {
            map.serialize_entry("contests", &contests(solution))?;
        }
        map.serialize_entry(
            "realisations",
            &Each(|| solution.realisations.iter().map(|it| RealisationJson(it, space))),
        )?;
        map.end()
    }
}

/// An internal value, as its type is reported.
pub(crate) struct ScalarJson(pub(crate) Type, pub(crate) f64);

impl Serialize for ScalarJson {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self(Type::Bool, value) => serializer.serialize_bool(value != 0.0),
            Self(Type::Count, value) if (value as i64) as f64 == value => {
                serializer.serialize_i64(value as i64)
            }
            Self(ty, value) => serializer.serialize_f64(ty.outward(value) + 0.0),
        }
    }
}

/// A parameter's value, which is a name if it is a choice.
#[derive(serde::Serialize)]
#[serde(untagged)]
pub(crate) enum ValueJson<'a> {
    Choice(&'a str),
    Scalar(ScalarJson),
}

impl<'a> ValueJson<'a> {
    pub(crate) fn new(choice: Option<&'a str>, ty: Type, value: f64) -> Self {
        choice.map_or(Self::Scalar(ScalarJson(ty, value)), Self::Choice)
    }
}

struct VectorJson(Vector3<f64>, Space);

impl Serialize for VectorJson {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Adding zero turns -0 into 0.
        serializer
            .collect_seq(self.0.as_slice()[..self.1.dimensions()].iter().map(|part| part + 0.0))
    }
}

pub(crate) struct ShapeJson(pub(crate) Shape, pub(crate) Space);

impl Serialize for ShapeJson {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (Self(shape, space), mut map) = (self, serializer.serialize_map(None)?);
        map.serialize_entry("kind", shape.kind.keyword())?;
        map.serialize_entry("at", &VectorJson(shape.at, *space))?;
        if shape.kind.has_direction() {
            map.serialize_entry("toward", &VectorJson(shape.toward, *space))?;
        }
        if shape.kind.has_radius() {
            map.serialize_entry("radius", &shape.radius)?;
        }
        map.end()
    }
}

struct RealisationJson<'a>(&'a Realisation, Space);

impl Serialize for RealisationJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (Self(realisation, space), mut map) = (self, serializer.serialize_map(None)?);
        let (size, rim) =
            if *space == Space::Two { ("area", "perimeter") } else { ("volume", "area") };
        let (measures, vector) = (realisation.measures, |it| VectorJson(it, *space));
        map.serialize_entry(size, &measures.volume)?;
        map.serialize_entry(rim, &measures.area)?;
        map.serialize_entry("pieces", &realisation.pieces)?;
        map.serialize_entry("centroid", &measures.centroid.map(vector))?;
        map.serialize_entry("bounds", &measures.bounds.map(|corners| corners.map(vector)))?;
        map.end()
    }
}

//! How a model is solved, and how its parts depend on each other.

use std::fmt;

use serde::Serialize;

use crate::diagnostic::Error;
use crate::part::{self, Graph, Model, Options};

/// What of a model to [explain](Model::explain).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aspect {
    /// The steps by which its geometry is solved.
    Plan,
    /// Which elements each constraint is on.
    Constraints,
    /// Which features each feature depends on.
    Features,
}

/// A graph that explains a model. It displays and serialises as `fam explain` prints it.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Explanation(Graph);

impl Explanation {
    /// For Graphviz.
    pub fn dot(&self) -> String {
        self.0.dot()
    }

    /// Whether the plan ends at a step where the geometry has no solution.
    pub fn has_failure(&self) -> bool {
        self.0.has_failure()
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0.text())
    }
}

impl Model {
    /// One aspect of the model, at its current values.
    pub fn explain(&mut self, aspect: Aspect, options: Options) -> Result<Explanation, Error> {
        Ok(Explanation(match aspect {
            Aspect::Plan => self.plan_graph(options)?,
            Aspect::Constraints => self.constraint_graph()?,
            Aspect::Features => self.feature_graph()?,
        }))
    }

    /// The topological problem of its first solution, as DIMACS CNF.
    pub fn dimacs(&mut self, options: Options) -> Result<String, Error> {
        part::dimacs(self, options)
    }
}

//! What the topological solver is asked, and what it answers.

use crate::arena::{Arena, id};
use crate::cells::{CellId, ConstructId, FaceId, Material};
pub(crate) use crate::ir::Property;

id!(RuleId);
id!(
    /// A node of the dependence graph: a feature instance, or a group of them.
    FeatureId
);

#[derive(Clone, Debug, Default)]
pub(crate) struct MaterialProblem {
    /// One entry for every construct.
    pub(crate) roles: Arena<ConstructId, VolumeRole>,
    /// `(a, b)`: `a` depends on `b`. Dependence is transitive, and the graph may have cycles:
    /// two features that depend on each other count as independent.
    pub(crate) dependence: Vec<(FeatureId, FeatureId)>,
    /// In an order that does not depend on how the model was written.
    pub(crate) rules: Arena<RuleId, Formula>,
}

/// A volume's part in dominance. One that is both additive and subtractive has both natures.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct VolumeRole {
    pub(crate) additive: bool,
    pub(crate) subtractive: bool,
    pub(crate) neutral: bool,
    /// `None` for a volume of the model itself, which depends on nothing.
    pub(crate) feature: Option<FeatureId>,
    /// It is a curve in space, so its points that stand alone are no part of it with any length.
    pub(crate) curve: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Formula {
    Is(Property, ConstructId),
    Disjoint(ConstructId, ConstructId),
    OnePiece,
    /// Something that the geometry has decided, by its index.
    Fact(usize),
    Not(Box<Formula>),
    /// True if empty.
    All(Vec<Formula>),
    /// False if empty.
    Any(Vec<Formula>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Realisations {
    /// In lexicographic order of their cells. A cell's first value is empty, but filled where its
    /// dominant volumes have no nature.
    pub(crate) realisations: Vec<Material>,
    /// False if there are more.
    pub(crate) complete: bool,
    /// The cells whose material is not the same in all realisations, listed or not. Where thousands
    /// of undecided cells hang together and the list is not complete, some may be missing.
    pub(crate) contested: Vec<CellId>,
    pub(crate) conflict: Option<Conflict>,
}

/// Why there is no realisation.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Conflict {
    /// Rules that cannot hold together under the natures, none of them spare.
    pub(crate) rules: Vec<RuleId>,
    /// The cells that the natures leave open and that those rules quarrel over.
    pub(crate) cells: Vec<CellId>,
    /// Material that obeys the natures and as many rules as it can.
    pub(crate) nearest: Material,
    /// Where `nearest` breaks a rule: one for each single constraint in it that is at fault.
    pub(crate) faults: Vec<Breach>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Breach {
    pub(crate) rule: RuleId,
    /// A part of the rule without `Not`, `All` or `Any`, unless it has no parts.
    pub(crate) constraint: Formula,
    /// The truth that the rule needs of `constraint`.
    pub(crate) needed: bool,
    pub(crate) faces: Vec<FaceId>,
    pub(crate) cells: Vec<CellId>,
}

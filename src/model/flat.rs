//! The flat model: the topological problem, and the names and sources of all that solvers number.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::arena::{Arena, Id, id};
use crate::carriers::{CarrierSource, Carriers, OutlineEvent, OutlineId, OutlinePart};
use crate::cells::{CarrierId, ConstructId, Scene};
use crate::diagnostic::Place;
use crate::ir::{Choices, Program, Type, WORLD, WORLD_IN_2D, apply_binary, apply_unary};
use crate::math::Space;
use crate::solver::{
    Condition, ConstraintId, ElementId, Operand, Problem, Term, TermId, Variable, VariableId,
};
use crate::topology::{self, FeatureId, RuleId};

id!(InstanceId);
id!(
    /// One pass of a loop.
    PassId
);
id!(
    /// A constraint as written, in one instance and one pass.
    OriginId
);

#[derive(Clone, Debug)]
pub(crate) struct Flat {
    pub(crate) space: Space,
    /// Sorted by name, like elements and declared constructs.
    pub(crate) parameters: Arena<VariableId, FlatParameter>,
    /// The model's own scalar `let`s, by name.
    pub(crate) values: Vec<NamedValue>,
    /// In no particular order, after [`InstanceId::MODEL`].
    pub(crate) instances: Arena<InstanceId, Instance>,
    /// The declared ones, then those that expressions give.
    pub(crate) elements: Arena<ElementId, Named>,
    /// The declared ones, then those written within a constraint.
    pub(crate) constructs: Arena<ConstructId, Named>,
    pub(crate) declared_constructs: usize,
    pub(crate) origins: Arena<OriginId, Origin>,
    pub(crate) constraints: Arena<ConstraintId, OriginId>,
    pub(crate) rules: Arena<RuleId, OriginId>,
    pub(crate) carriers: Carriers,
    /// The carriers that are no elements.
    pub(super) derived: FxHashMap<CarrierId, Named>,
    pub(crate) outlines: Arena<OutlineId, OutlineNames>,
    pub(crate) scene: Scene,
    pub(crate) topology: topology::MaterialProblem,
    /// In the order of their instances.
    pub(crate) planes: Vec<PlaneArgument>,
    /// What each `Formula::Fact` stands for.
    pub(crate) facts: Vec<Condition>,
    /// The model keeps this structure for as long as these come out the same.
    pub(crate) decisions: Vec<Decision>,
    /// Each term's value, where given parameters alone decide it; otherwise NaN.
    pub(crate) known: Arena<TermId, f64>,
    /// In rising order.
    pub(super) parameter_bounds: Vec<ConstraintId>,
    /// Directions that depend on a parameter, and must not become zero.
    pub(super) directions: Vec<[TermId; 3]>,
    /// Each `Count` that is computed from parameters, and must stay exact.
    pub(super) counts: Vec<TermId>,
    /// The elements that stand for the points, lines and circles of sketches in a 3D model.
    pub(crate) sketched: FxHashSet<ElementId>,
    /// A parameter's value or guess was computed from another's.
    pub(super) linked_parameters: bool,
    pub(super) passes: Arena<PassId, Pass>,
}

#[derive(Clone, Debug)]
pub(crate) struct FlatParameter {
    pub(crate) name: Arc<str>,
    pub(crate) ty: Type,
    pub(crate) choices: Choices,
    pub(crate) doc: Option<Arc<str>>,
    pub(crate) place: Place,
    /// What the model reads for it: its variable, unless it `follows`.
    pub(crate) term: TermId,
    /// Its default is an expression of other parameters, and no setting overrides that. Its own
    /// variable is then unused: build with a setting to vary it.
    pub(crate) follows: bool,
    /// The closed ends, with the constraint that keeps it between them.
    pub(crate) domain: Option<([TermId; 2], ConstraintId)>,
}

#[derive(Clone, Debug)]
pub(crate) struct NamedValue {
    pub(crate) name: String,
    pub(crate) ty: Type,
    pub(crate) reading: Reading,
}

#[derive(Clone, Debug)]
pub(crate) enum Reading {
    Number(TermId),
    Truth(Condition),
}

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    /// With its path: `pair.hole[1]`.
    pub(crate) name: String,
    pub(crate) class: Arc<str>,
    pub(crate) parent: Option<InstanceId>,
    pub(crate) place: Place,
    /// It exists only as its copy, which has the same name.
    pub(crate) is_template: bool,
}

impl InstanceId {
    pub(crate) const MODEL: Self = Self(0);

    /// The instance that has this node. A volume's own node is past all of them.
    pub(crate) fn of(feature: FeatureId) -> Self {
        Self(feature.0 / 2)
    }

    /// Its node in the dependence graph, which its own volumes have.
    pub(crate) fn own(self) -> FeatureId {
        FeatureId(2 * self.0)
    }

    /// The node that depends on it and on every instance inside it.
    pub(crate) fn whole(self) -> FeatureId {
        FeatureId(2 * self.0 + 1)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Named {
    /// With its path: `hole.bottom`.
    pub(crate) name: String,
    pub(crate) instance: InstanceId,
    /// `None` for the world's.
    pub(crate) place: Option<Place>,
    /// The designer never named it, so lists and pictures leave it out.
    pub(crate) hidden: bool,
}

/// What a primitive outline and its sides are called, and where they are written.
#[derive(Clone, Debug)]
pub(crate) struct OutlineNames {
    pub(crate) named: Named,
    /// Of a path, a trail or a hull.
    pub(super) corners: Vec<CornerName>,
    pub(super) is_disc: bool,
}

#[derive(Clone, Debug)]
pub(super) struct CornerName {
    pub(super) label: Option<Arc<str>>,
    pub(super) place: Place,
    /// The `arc` that bends the side that ends here.
    pub(super) arc: Option<Place>,
}

impl OutlineNames {
    /// `section.rim` and `section.rim.corner`; without a label, `section.side3` and
    /// `section.corner3`, at the third corner.
    pub(crate) fn part(&self, part: OutlinePart) -> String {
        self.part_of(&self.named.name, part)
    }

    /// The same, of a copy that is called `name`.
    pub(super) fn part_of(&self, name: &str, part: OutlinePart) -> String {
        let (OutlinePart::Side(index) | OutlinePart::Corner(index)) = part;
        match (part, self.corners.get(index as usize).and_then(|it| it.label.as_ref())) {
            _ if self.is_disc => name.to_owned(),
            (OutlinePart::Side(_), Some(label)) => format!("{name}.{label}"),
            (OutlinePart::Corner(_), Some(label)) => format!("{name}.{label}.corner"),
            (OutlinePart::Side(_), None) => format!("{name}.side{}", index + 1),
            (OutlinePart::Corner(_), None) => format!("{name}.corner{}", index + 1),
        }
    }

    /// Where a corner is written, or a side's arc or end, or else the outline.
    pub(crate) fn place(&self, part: OutlinePart) -> Option<&Place> {
        let (OutlinePart::Side(index) | OutlinePart::Corner(index)) = part;
        match (part, self.corners.get(index as usize)) {
            (OutlinePart::Side(_), Some(CornerName { arc: Some(arc), .. })) => Some(arc),
            (_, Some(corner)) => Some(&corner.place),
            (_, None) => self.named.place.as_ref(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub(crate) kind: OriginKind,
    pub(crate) instance: InstanceId,
    pub(crate) place: Place,
    pub(super) pass: PassId,
}

#[derive(Clone, Debug)]
pub(crate) enum OriginKind {
    Unlabelled,
    /// The label with its path, and its doc comment.
    Labelled(Box<(String, Option<Arc<str>>)>),
    /// Part of a declaration: `at`, `toward`, `radius` or `within`.
    Clause,
    /// A `let` that must have a value.
    Definition,
    Site(SiteRule),
}

/// What must hold of a site for it to have axes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum SiteRule {
    Square,
    /// Of a workplane.
    TwoDirections,
}

impl SiteRule {
    pub(crate) fn fault(self) -> &'static str {
        match self {
            Self::Square => "its `top`, `left` and `front` are not square to each other",
            Self::TwoDirections => "its `z` and `x` are parallel, or one of them is zero",
        }
    }
}

/// A plane that a feature was given, by itself or as part of a site.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlaneArgument {
    pub(crate) instance: InstanceId,
    pub(crate) role: PlaneRole,
    pub(crate) plane: Operand,
    /// A volume that the plane, before any `flip`, bounds and faces out of.
    pub(crate) volume: Option<ConstructId>,
}

/// What a feature takes a plane for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PlaneRole {
    Top,
    Left,
    Front,
    Wall,
    A,
    B,
    Exit,
    Far,
    Start,
    End,
}

impl PlaneRole {
    /// That of the argument, or of the site's member.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Top => "top",
            Self::Left => "left",
            Self::Front => "front",
            Self::Wall => "wall",
            Self::A => "a",
            Self::B => "b",
            Self::Exit => "exit",
            Self::Far => "far",
            Self::Start => "start",
            Self::End => "end",
        }
    }

    pub(super) fn of_argument(name: &str) -> Option<Self> {
        use PlaneRole::*;
        [Exit, Far, Wall, A, B, Start, End].into_iter().find(|role| role.name() == name)
    }
}

/// What the structure took from parameter values.
#[derive(Clone, Debug)]
pub(crate) enum Decision {
    /// An `if`.
    Branch { condition: Condition, taken: bool, place: Place },
    /// A loop's bound, or an index.
    Count { term: TermId, value: f64, place: Place },
}

#[derive(Clone, Debug)]
pub(super) struct Pass {
    pub(super) parent: PassId,
    pub(super) depth: u8,
    pub(super) counter: crate::ir::SlotId,
    pub(super) name: Arc<str>,
    pub(super) value: i64,
}

impl PassId {
    /// Outside any loop.
    pub(super) const NONE: Self = Self(0);
}

impl Flat {
    pub(super) fn new(program: &Program) -> Self {
        let place = program.root.sources.place(Default::default());
        let model = Instance {
            name: String::new(),
            class: "".into(),
            parent: None,
            place,
            is_template: false,
        };
        let world = |(name, _): (&str, _)| Named {
            name: name.to_owned(),
            instance: InstanceId::MODEL,
            place: None,
            hidden: false,
        };
        let counter = crate::ir::SlotId(u32::MAX);
        let (space, mut carriers) = (program.root.space, Carriers::default());
        let in_space =
            (0..).zip(WORLD).take(if space == Space::Two { WORLD_IN_2D } else { WORLD.len() });
        for (element, _) in in_space.filter(|(_, (_, kind))| kind.is_carrier(space)) {
            carriers.of_element(ElementId(element));
        }
        Self {
            space,
            parameters: Arena::default(),
            values: Vec::new(),
            instances: vec![model].into(),
            elements: WORLD.into_iter().map(world).collect(),
            constructs: Arena::default(),
            declared_constructs: 0,
            origins: Arena::default(),
            constraints: Arena::default(),
            rules: Arena::default(),
            carriers,
            derived: FxHashMap::default(),
            outlines: Arena::default(),
            scene: Scene { space, ..Scene::default() },
            topology: topology::MaterialProblem::default(),
            planes: Vec::new(),
            facts: Vec::new(),
            decisions: Vec::new(),
            known: Arena::default(),
            parameter_bounds: Vec::new(),
            directions: Vec::new(),
            counts: Vec::new(),
            sketched: FxHashSet::default(),
            linked_parameters: false,
            passes: vec![Pass {
                parent: PassId::NONE,
                depth: 0,
                counter,
                name: "".into(),
                value: 0,
            }]
            .into(),
        }
    }

    pub(crate) fn parameter(&self, name: &str) -> Option<VariableId> {
        let found =
            self.parameters.as_slice().binary_search_by(|it| super::natural(&it.name, name));
        found.ok().map(VariableId::new)
    }

    /// The element that a carrier is, unless it is swept or copied.
    pub(crate) fn element_of(&self, carrier: CarrierId) -> Option<ElementId> {
        match self.carriers.source(carrier) {
            CarrierSource::Element(element) => Some(element),
            _ => None,
        }
    }

    /// What any carrier is called, whose it is and where it is written.
    pub(crate) fn carrier(&self, carrier: CarrierId) -> &Named {
        match self.element_of(carrier) {
            Some(element) => &self.elements[element],
            None => &self.derived[&carrier],
        }
    }

    /// The sides and corners at fault, or else their outline, each with where it is written.
    pub(crate) fn faulty_parts(&self, fault: OutlineEvent) -> Vec<(String, Option<&Place>)> {
        let names = &self.outlines[fault.outline];
        let mut parts = Vec::from_iter(
            fault.parts.into_iter().flatten().map(|it| (names.part(it), names.place(it))),
        );
        parts.dedup();
        if parts.is_empty() {
            parts.push((names.named.name.clone(), names.named.place.as_ref()));
        }
        parts
    }

    /// What is wrong with an outline, in the designer's labels.
    pub(crate) fn outline_fault(&self, event: OutlineEvent) -> String {
        let names = &self.outlines[event.outline];
        event.fault(&names.named.name, |part| names.part(part))
    }

    /// The constraint is a parameter's domain, or keeps a `Count` whole.
    pub(crate) fn bounds_parameter(&self, constraint: ConstraintId) -> bool {
        self.parameter_bounds.binary_search(&constraint).is_ok()
    }

    /// A term's value, where given parameters alone decide it.
    pub(crate) fn value(&self, term: TermId) -> Option<f64> {
        Some(self.known[term]).filter(|value| !value.is_nan())
    }

    /// A condition's truth, where given parameters alone decide it.
    pub(crate) fn truth(&self, condition: &Condition) -> Option<bool> {
        let each = |parts: &[Condition]| {
            parts.iter().map(|part| self.truth(part)).collect::<Option<Vec<_>>>()
        };
        match condition {
            Condition::Compare(comparison, a, b) => {
                Some(comparison.holds(self.value(*a)?, self.value(*b)?))
            }
            Condition::Positive(_) => None,
            Condition::Not(inner) => self.truth(inner).map(|truth| !truth),
            Condition::All(parts) => Some(each(parts)?.iter().all(|&truth| truth)),
            Condition::Any(parts) => Some(each(parts)?.contains(&true)),
        }
    }

    /// Brings the known values up to date after given parameters have changed in `problem`.
    /// False if the model must be built anew, to change its structure or to report a fault.
    pub(crate) fn revalue(&mut self, problem: &Problem) -> bool {
        for (id, term) in problem.terms.iter() {
            if self.known[id].is_nan() {
                continue;
            }
            let value = match *term {
                Term::Variable(variable) => match problem.variables[variable] {
                    Variable::Given(value) => Ok(value),
                    Variable::Unknown { .. } => return false,
                },
                Term::Unary(op, of) => apply_unary(op, self.known[of]),
                Term::Binary(op, a, b) => apply_binary(op, self.known[a], self.known[b]),
                Term::Constant(_) | Term::Measure(_) => continue,
            };
            let Ok(value) = value else { return false };
            self.known[id] = value;
        }
        let stands = |decision: &Decision| match decision {
            Decision::Branch { condition, taken, .. } => self.truth(condition) == Some(*taken),
            Decision::Count { term, value, .. } => self.known[*term] == *value,
        };
        !self.linked_parameters
            && self.decisions.iter().all(stands)
            && !self.counts.iter().any(|&count| self.known[count].abs() > crate::limits::COUNT)
            && !self
                .directions
                .iter()
                .any(|parts| parts.iter().all(|&part| self.known[part] == 0.0))
    }

    /// The instance, then each one that it is inside; not the model.
    pub(crate) fn ancestors(&self, instance: InstanceId) -> impl Iterator<Item = InstanceId> {
        let chain = std::iter::successors(Some(instance), |&it| self.instances[it].parent);
        chain.filter(|&it| it != InstanceId::MODEL)
    }

    /// A constraint's label with its path, or else its path and source text.
    pub(crate) fn constraint_name(&self, origin: OriginId) -> String {
        let origin = &self.origins[origin];
        if let OriginKind::Labelled(label) = &origin.kind {
            return label.0.clone();
        }
        let mut name = origin.place.one_line();
        if let OriginKind::Site(rule) = origin.kind {
            name += match rule {
                SiteRule::Square => " is square",
                SiteRule::TwoDirections => " has two directions",
            };
        }
        if origin.instance != InstanceId::MODEL {
            name = format!("{}: {name}", self.instances[origin.instance].name);
        }
        if origin.pass != PassId::NONE {
            name = format!("{name} where {}", self.pass_values(origin.pass));
        }
        name
    }

    /// The labelled constraint's doc comment.
    pub(crate) fn constraint_doc(&self, origin: OriginId) -> Option<&str> {
        match &self.origins[origin].kind {
            OriginKind::Labelled(label) => label.1.as_deref(),
            _ => None,
        }
    }

    /// The constraint as written, without its label.
    pub(crate) fn constraint_text(&self, origin: OriginId) -> String {
        let text = self.origins[origin].place.one_line();
        match (&self.origins[origin].kind, text.split_once(':')) {
            (OriginKind::Labelled(_), Some((_, claim))) => claim.trim_start().to_owned(),
            _ => text,
        }
    }

    /// The statement of the model that a constraint comes from: itself, or an instantiation.
    pub(crate) fn place_in_model(&self, origin: OriginId) -> &Place {
        let origin = &self.origins[origin];
        self.ancestors(origin.instance).last().map_or(&origin.place, |it| &self.instances[it].place)
    }

    /// The statement of the model that a name comes from: its declaration, or an instantiation.
    pub(crate) fn statement_of<'a>(&'a self, named: &'a Named) -> Option<&'a Place> {
        let outermost = self.ancestors(named.instance).last();
        outermost.map(|it| &self.instances[it].place).or(named.place.as_ref())
    }

    /// Innermost first.
    pub(super) fn enclosing_passes(&self, pass: PassId) -> impl Iterator<Item = &Pass> {
        let chain =
            std::iter::successors(Some(&self.passes[pass]), |it| Some(&self.passes[it.parent]));
        chain.take_while(|it| it.depth > 0)
    }

    /// `i = 2, j = 0`.
    pub(super) fn pass_values(&self, pass: PassId) -> String {
        let mut values: Vec<String> =
            self.enclosing_passes(pass).map(|it| format!("{} = {}", it.name, it.value)).collect();
        values.reverse();
        values.join(", ")
    }
}

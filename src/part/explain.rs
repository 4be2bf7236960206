//! How a model is put together, as graphs in the designer's names: the plan that solves its
//! geometry, the elements that each constraint ties, and the features that each depends on.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::{Graph, Role, Vertex};
use super::{Expanded, Model, Options};
use crate::diagnostic::{Error, counted, some_of};
use crate::model::{Flat, InstanceId, natural};
use crate::solver::{
    ClusterKind, ConstraintId, ElementId, Measure, Operand, PlanItem, PlanSummary, Problem,
    Relation, Rule, StepSummary,
};

/// A step names this many things, and counts the rest.
const MOST_NAMED: usize = 8;

impl Model {
    /// A vertex for each step, grouped by cluster, with an edge to each step that it builds on.
    pub(crate) fn plan_graph(&mut self, options: Options) -> Result<Graph, Error> {
        let Expanded { flat, solver, .. } = self.expand()?;
        let summary = solver.summary(options.roots())?;
        let words = Words { flat, problem: solver.problem(), summary: &summary };
        let vertex = |(index, step): (usize, &StepSummary)| Vertex {
            name: (index + 1).to_string(),
            role: if step.roots == 0 { Role::Failure } else { Role::Step },
            group: Some(words.cluster(step.cluster)),
            lines: words.step(step),
            rule: step.rule.number(flat.space),
            edges: step.needs.clone(),
        };
        Ok(Graph { name: "plan", vertices: summary.moves.iter().enumerate().map(vertex).collect() })
    }

    /// A vertex for each element, then one for each constraint, with an edge to each that it names.
    pub(crate) fn constraint_graph(&mut self) -> Result<Graph, Error> {
        let Expanded { flat, solver, .. } = self.expand()?;
        let problem = solver.problem();
        let mut constraints: Vec<_> = (problem.constraints.ids())
            .filter(|&id| {
                !matches!(problem.constraints[id].relation, Relation::Nothing | Relation::Reads(_))
            })
            .map(|id| (flat.constraint_name(flat.constraints[id]), problem.elements_of(id)))
            .filter(|(_, elements)| !elements.is_empty())
            .collect();
        constraints.sort_by(|a, b| natural(&a.0, &b.0).then_with(|| a.1.cmp(&b.1)));
        constraints.dedup();
        let named = constraints.iter().flat_map(|(_, elements)| elements).copied();
        let own = problem.elements.ids().filter(|element| !element.is_world());
        let elements = Vec::from_iter(BTreeSet::from_iter(named.chain(own)));
        let element = |&id: &ElementId| {
            let kind = problem.elements[id].kind.keyword();
            Vertex::new(
                flat.elements[id].name.clone(),
                Role::Element,
                vec![kind.to_owned()],
                Vec::new(),
            )
        };
        let constraint = |(name, named): (String, Vec<ElementId>)| {
            let edges = named.iter().filter_map(|id| elements.binary_search(id).ok()).collect();
            Vertex::new(name, Role::Constraint, Vec::new(), edges)
        };
        let vertices = elements.iter().map(element).chain(constraints.into_iter().map(constraint));
        Ok(Graph { name: "constraints", vertices: vertices.collect() })
    }

    /// A vertex for each instance, with an edge to each that it depends on directly.
    pub(crate) fn feature_graph(&mut self) -> Result<Graph, Error> {
        let flat = &self.expand()?.flat;
        let mut order: Vec<_> = flat
            .instances
            .ids()
            .filter(|&id| id != InstanceId::MODEL && !flat.instances[id].is_template)
            .collect();
        order.sort_by(|&a, &b| natural(&flat.instances[a].name, &flat.instances[b].name));
        let mut places = vec![None; flat.instances.len()];
        order.iter().enumerate().for_each(|(place, id)| places[id.0 as usize] = Some(place));
        let mut edges = vec![BTreeSet::new(); order.len()];
        // A volume that has a node of its own stands for its instance.
        let volumes = flat.topology.roles.iter().filter_map(|(id, it)| Some((it.feature?, id)));
        let owners: BTreeMap<_, _> =
            volumes.map(|(node, id)| (node, flat.constructs[id].instance)).collect();
        for &(from, to) in &flat.topology.dependence {
            let place = |node| {
                let instance = owners.get(&node).copied().unwrap_or(InstanceId::of(node));
                places[instance.0 as usize]
            };
            let is_own = owners.contains_key(&from) || from == InstanceId::of(from).own();
            if let (true, Some(user), Some(used)) = (is_own, place(from), place(to)) {
                edges[user].extend((user != used).then_some(used));
            }
        }
        let vertex = |(id, edges): (InstanceId, BTreeSet<usize>)| {
            let instance = &flat.instances[id];
            let parent = instance.parent.filter(|&parent| parent != InstanceId::MODEL);
            let lines = vec![instance.class.to_string()];
            let vertex =
                Vertex::new(instance.name.clone(), Role::Feature, lines, Vec::from_iter(edges));
            Vertex { group: parent.map(|parent| flat.instances[parent].name.clone()), ..vertex }
        };
        Ok(Graph { name: "features", vertices: order.into_iter().zip(edges).map(vertex).collect() })
    }
}

struct Words<'a> {
    flat: &'a Flat,
    problem: &'a Problem,
    summary: &'a PlanSummary,
}

impl Words<'_> {
    fn cluster(&self, index: usize) -> String {
        match self.summary.clusters[index] {
            ClusterKind::World => "the world".to_owned(),
            ClusterKind::Rigid => format!("rigid cluster {index}"),
            ClusterKind::Scalable => format!("scalable cluster {index}"),
            ClusterKind::Radial => format!("radial cluster {index}"),
        }
    }

    /// What the step does, then the constraints that it solves and checks.
    fn step(&self, step: &StepSummary) -> Vec<String> {
        let mut head = self.action(step);
        head.extend(step.rule.number(self.flat.space).map(|number| format!(" (rule {number})")));
        match (step.roots, step.freedoms) {
            (0, _) => head += ": this has no solution",
            (1, 0) => {}
            (roots, 0) => head += &format!("; {roots} roots count"),
            (_, freedoms) => head += &format!("; {} left", counted(freedoms, "freedom")),
        }
        let mut lines = vec![head];
        if step.rule != Rule::Check && step.rule != Rule::Given {
            for (verb, constraints) in [("by", &step.solves), ("checking", &step.checks)] {
                lines.extend(
                    (!constraints.is_empty())
                        .then(|| format!("{verb} {}", self.constraints(constraints))),
                );
            }
        }
        lines
    }

    fn action(&self, step: &StepSummary) -> String {
        let (placed, from) =
            (self.pieces(&step.outputs, &[]), self.pieces(&step.inputs, &step.outputs));
        let absorbed = Vec::from_iter(step.absorbs.iter().map(|&cluster| self.cluster(cluster)));
        let absorbed = some_of(&absorbed, MOST_NAMED);
        let how = match step.rule {
            Rule::Check => return format!("check {}", self.constraints(&step.checks)),
            Rule::Given => return format!("take {placed} as given"),
            Rule::Fit => return format!("set {absorbed} down on its prototype"),
            Rule::Rescale => return format!("give {absorbed} its size"),
            Rule::MergeRigid | Rule::MergeScalable | Rule::MergeRadial
                if !step.absorbs.is_empty() =>
            {
                return format!("merge {absorbed} in at {from}");
            }
            Rule::Block if !step.absorbs.is_empty() => {
                &format!(", solved numerically with {absorbed}")
            }
            Rule::Block if step.solves.is_empty() && step.checks.is_empty() && from.is_empty() => {
                return format!("leave {placed} free");
            }
            Rule::Linear => ", as a linear system",
            Rule::Block => ", solved numerically",
            Rule::Hinge => ": a hinge held by an angle, solved numerically",
            Rule::Frame => ", choosing the frame to suit",
            Rule::Loci => ", where the loci meet",
            Rule::ChainAngles => ": one angle on from a known direction",
            Rule::ThreeSides => ": a triangle from three distances",
            Rule::SideAngleSide => ": a triangle from two distances and the angle between",
            Rule::SideSideAngle => ": a triangle from two distances and another angle",
            Rule::TwoAngles => ": a triangle from two angles",
            Rule::Tetrahedron => ": a tetrahedron on three known points",
            Rule::ThreeAngles => ": a corner from three angles",
            Rule::MergeRigid | Rule::MergeScalable | Rule::MergeRadial => ", as in another cluster",
            Rule::Outright | Rule::Measured | Rule::Formula => "",
        };
        let is_number =
            |quantity: &PlanItem| matches!(quantity, PlanItem::Variable(_) | PlanItem::Measure(_));
        let are_numbers = matches!(step.rule, Rule::Measured | Rule::Formula)
            || matches!(step.rule, Rule::Linear | Rule::Block)
                && step.outputs.iter().all(is_number);
        let verb = if are_numbers { "find" } else { "place" };
        let placed = if placed.is_empty() { "a coordinate" } else { &placed };
        format!("{verb} {placed}{}{from}{how}", if from.is_empty() { "" } else { " from " })
    }

    fn constraints(&self, constraints: &[ConstraintId]) -> String {
        let name = |&id: &ConstraintId| {
            format!("`{}`", self.flat.constraint_name(self.flat.constraints[id]))
        };
        let mut names: Vec<_> = constraints.iter().map(name).collect();
        names.sort_by(|a, b| natural(a, b));
        names.dedup();
        some_of(&names, MOST_NAMED)
    }

    /// An element's position stands for all of it. What belongs to the `placed` goes unsaid.
    fn pieces(&self, pieces: &[PlanItem], placed: &[PlanItem]) -> String {
        let has = |pieces: &[PlanItem], element| {
            pieces.binary_search(&PlanItem::Position(element)).is_ok()
        };
        let has_body = pieces.iter().any(|quantity| matches!(quantity, PlanItem::Position(_)));
        let name = |element: ElementId| &self.flat.elements[element].name;
        let word = |quantity: &PlanItem| match *quantity {
            PlanItem::Direction(e) | PlanItem::Radius(e) if has(pieces, e) || has(placed, e) => {
                None
            }
            PlanItem::Leg(..) if has_body && placed.is_empty() => None,
            PlanItem::Position(element) => Some(name(element).clone()),
            PlanItem::Direction(e) if self.problem.elements[e].kind == crate::math::Kind::Plane => {
                Some(format!("the normal of {}", name(e)))
            }
            PlanItem::Direction(element) => Some(format!("the direction of {}", name(element))),
            PlanItem::Radius(element) => Some(format!("the radius of {}", name(element))),
            PlanItem::Variable(variable) => Some(self.flat.parameters[variable].name.to_string()),
            PlanItem::Leg(a, b) => Some(format!("the leg {}–{}", name(a), name(b))),
            PlanItem::Measure(measure) => Some(self.measure(measure)),
        };
        some_of(&Vec::from_iter(pieces.iter().filter_map(word)), MOST_NAMED)
    }

    fn measure(&self, measure: Measure) -> String {
        let name = |element: ElementId| &self.flat.elements[element].name;
        let side = |it: Operand| {
            if it.flipped {
                format!("flip({})", name(it.element))
            } else {
                name(it.element).clone()
            }
        };
        match measure {
            Measure::Distance(a, b) => format!("distance({}, {})", side(a), side(b)),
            Measure::Offset(a, b) => format!("offset({}, {})", side(a), side(b)),
            Measure::AngleBetween(a, b) => format!("angle({}, {})", side(a), side(b)),
            Measure::AngleAt(a, b, c) => format!("angle({}, {}, {})", name(a), name(b), name(c)),
            Measure::Turn(a, b, c) => format!("turn({}, {}, {})", name(a), name(b), name(c)),
            Measure::Radius(element) => format!("radius({})", name(element)),
            Measure::Direction(element, axis) => {
                format!(
                    "the {} of the direction of {}",
                    ["x", "y", "z"][usize::from(axis)],
                    name(element)
                )
            }
            Measure::Coordinate(point, axis) => {
                format!("{}.{}", name(point), ["x", "y", "z"][usize::from(axis)])
            }
        }
    }
}

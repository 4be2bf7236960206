//! A model's constraint graph: its variables on one side, its constraints on the other.

use std::cell::Cell;
use std::rc::Rc;

use petgraph::graph::{NodeIndex, UnGraph};
use rustc_hash::{FxHashMap, FxHashSet};

use super::forms::{Constants, Declared, FormId, Forms, NormalForm, digest};
use crate::cells::ConstructId;
use crate::ir::Type;
use crate::model::{Built, OriginId};
use crate::topology::Formula;

/// Where a constraint was written.
#[derive(Clone, Copy)]
enum ConstraintSource {
    Stated(OriginId),
    Definition(ConstructId),
    Nature(&'static str, ConstructId),
}

struct GraphConstraint {
    source: ConstraintSource,
    /// Its forms in rising order, so the whole is last.
    parts: Vec<FormId>,
}

/// Variables are the graph's first nodes, and constraints the rest.
pub(super) struct ConstraintGraph<'a> {
    built: &'a Built,
    forms: Forms<'a>,
    subjects: Vec<Declared>,
    nodes: FxHashMap<Declared, usize>,
    constraints: Vec<GraphConstraint>,
    incidence: UnGraph<(), ()>,
    /// Forms digested so far.
    pub(super) work: Cell<usize>,
}

impl<'a> ConstraintGraph<'a> {
    /// The family's domains are left out: they are held against the candidate's values.
    pub(super) fn pair(family: &'a Built, candidate: &'a Built) -> [Self; 2] {
        let constants = Rc::new(Constants::of([family, candidate]));
        [family, candidate].map(|built| Self::new(built, Rc::clone(&constants)))
    }

    fn new(built: &'a Built, constants: Rc<Constants>) -> Self {
        let flat = &built.flat;
        let declared = || flat.constructs.ids().take(flat.declared_constructs);
        let elements = flat.elements.ids().filter(|it| !it.is_world()).map(Declared::Element);
        let subjects: Vec<Declared> = flat
            .parameters
            .ids()
            .map(Declared::Parameter)
            .chain(elements)
            .chain(declared().map(Declared::Construct))
            .collect();
        let (nodes, mut incidence) =
            (subjects.iter().copied().zip(0..).collect(), UnGraph::default());
        for _ in &subjects {
            incidence.add_node(());
        }
        let forms = Forms::new(built, constants);
        let mut graph = Self {
            built,
            forms,
            subjects,
            nodes,
            constraints: Vec::new(),
            incidence,
            work: Cell::new(0),
        };
        let mut seen = FxHashSet::default();
        for (form, source) in graph.written() {
            graph.add(form, source, &mut seen);
        }
        graph
    }

    fn written(&mut self) -> Vec<(FormId, ConstraintSource)> {
        let (Built { flat, problem, .. }, forms, mut found) =
            (self.built, &mut self.forms, Vec::new());
        for (id, constraint) in
            problem.constraints.iter().filter(|(id, _)| !flat.bounds_parameter(*id))
        {
            found.extend(
                forms
                    .relation(&constraint.relation)
                    .map(|form| (form, ConstraintSource::Stated(flat.constraints[id]))),
            );
        }
        for (id, rule) in flat.topology.rules.iter() {
            let parts = if let Formula::All(parts) = rule {
                parts.as_slice()
            } else {
                std::slice::from_ref(rule)
            };
            found.extend(
                parts
                    .iter()
                    .map(|part| (forms.formula(part), ConstraintSource::Stated(flat.rules[id]))),
            );
        }
        for (id, construct) in flat.scene.constructs.iter().take(flat.declared_constructs) {
            let (variable, role) =
                (forms.variable(Declared::Construct(id)), flat.topology.roles[id]);
            found.push((
                forms.ordered("definition", [variable, forms.set(construct.set)]),
                ConstraintSource::Definition(id),
            ));
            let natures = [
                ("additive", role.additive),
                ("subtractive", role.subtractive),
                ("neutral", role.neutral),
            ];
            for (nature, _) in natures.into_iter().filter(|(_, has)| *has) {
                found.push((
                    forms.ordered(nature, [variable]),
                    ConstraintSource::Nature(nature, id),
                ));
            }
        }
        found
    }

    /// A constraint that is stated twice is one.
    fn add(&mut self, whole: FormId, source: ConstraintSource, seen: &mut FxHashSet<u64>) {
        let (mut parts, mut rest) = (FxHashSet::default(), vec![whole]);
        while let Some(form) = rest.pop() {
            if let (true, NormalForm::Node { operands, .. }) =
                (parts.insert(form), &self.forms.all[form])
            {
                rest.extend(operands);
            }
        }
        let mut parts: Vec<FormId> = parts.into_iter().collect();
        parts.sort_unstable();
        self.constraints.push(GraphConstraint { source, parts });
        let index = self.constraints.len() - 1;
        if !seen.insert(self.digest(index, |variable| variable as u64)) {
            self.constraints.pop();
            return;
        }
        let node = self.incidence.add_node(());
        for &part in &self.constraints[index].parts {
            if let NormalForm::Variable(subject) = self.forms.all[part] {
                self.incidence.add_edge(NodeIndex::new(self.nodes[&subject]), node, ());
            }
        }
    }

    /// Two constraints have one digest if they say the same of variables of the same colours.
    pub(super) fn digest(&self, constraint: usize, colour: impl Fn(usize) -> u64) -> u64 {
        let parts = &self.constraints[constraint].parts;
        self.work.set(self.work.get() + parts.len());
        let mut digests: Vec<u64> = Vec::with_capacity(parts.len());
        for &part in parts {
            let next = match &self.forms.all[part] {
                NormalForm::Variable(subject) => digest(colour(self.nodes[subject])),
                NormalForm::Node { tag, ordered, operands } => {
                    let mut below: smallvec::SmallVec<[u64; 6]> = operands
                        .iter()
                        .map(|it| digests[parts.partition_point(|part| part < it)])
                        .collect();
                    if !ordered {
                        below.sort_unstable();
                    }
                    digest((tag, below))
                }
            };
            digests.push(next);
        }
        digests.last().copied().unwrap_or_default()
    }

    pub(super) fn variables(&self) -> std::ops::Range<usize> {
        0..self.subjects.len()
    }

    pub(super) fn constraints(&self) -> std::ops::Range<usize> {
        0..self.constraints.len()
    }

    pub(super) fn subjects(&self) -> impl Iterator<Item = Declared> {
        self.subjects.iter().copied()
    }

    pub(super) fn subject(&self, variable: usize) -> Declared {
        self.subjects[variable]
    }

    pub(super) fn constraints_on(&self, variable: usize) -> impl Iterator<Item = usize> {
        self.incidence
            .neighbors(NodeIndex::new(variable))
            .map(|node| node.index() - self.subjects.len())
    }

    pub(super) fn variables_of(&self, constraint: usize) -> impl Iterator<Item = usize> {
        self.incidence
            .neighbors(NodeIndex::new(self.subjects.len() + constraint))
            .map(NodeIndex::index)
    }

    pub(super) fn name(&self, variable: usize) -> &str {
        let flat = &self.built.flat;
        match self.subjects[variable] {
            Declared::Parameter(parameter) => &flat.parameters[parameter].name,
            Declared::Element(element) => &flat.elements[element].name,
            Declared::Construct(construct) => &flat.constructs[construct].name,
        }
    }

    /// `Length parameter`, `plane`, `volume`.
    pub(super) fn sort(&self, variable: usize) -> String {
        let Built { flat, problem, .. } = self.built;
        match self.subjects[variable] {
            Declared::Parameter(parameter) => {
                format!("{} parameter", flat.parameters[parameter].ty.name(flat.space))
            }
            Declared::Element(element) => problem.elements[element].kind.keyword().to_owned(),
            Declared::Construct(construct) => {
                Type::Construct(flat.scene.constructs[construct].rank)
                    .name(flat.space)
                    .to_lowercase()
            }
        }
    }

    /// With the statement of the model that it comes from.
    pub(super) fn describe(&self, constraint: usize) -> String {
        let flat = &self.built.flat;
        match self.constraints[constraint].source {
            ConstraintSource::Stated(origin) => {
                format!("`{}` ({})", flat.constraint_name(origin), flat.place_in_model(origin))
            }
            ConstraintSource::Definition(construct) => {
                format!("definition of `{}`", flat.constructs[construct].name)
            }
            ConstraintSource::Nature(nature, volume) => {
                format!("`{nature}({})`", flat.constructs[volume].name)
            }
        }
    }
}

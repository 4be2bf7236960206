//! What the constraints say that a sketch can show: measures, and how each element stands.
//!
//! Nothing here depends on the order in which the model was written.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Ink;
use crate::arena::Arena;
use crate::cells::{CarrierId, ConstructId, Scene, Set};
use crate::math::UnaryOp;
use crate::model::{OriginKind, Reading};
use crate::part::{Invalid, Solved};
use crate::solver::{Condition, ConstraintId, ElementId, Free, Measure, Relation, Term, TermId};

/// A measure that some constraint or `let` names.
pub(super) struct DrawnDimension {
    pub(crate) ink: Ink,
    /// It is only read or limited, and fixes nothing.
    pub(crate) reference: bool,
    /// The constraint's label, or else the parameter or `let` that it equals.
    pub(crate) name: Option<String>,
    /// What an equation asks it to be, where parameters alone decide that.
    pub(crate) wanted: Option<f64>,
    pub(crate) term: TermId,
}

#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub(crate) ink: Ink,
    pub(crate) fixed: bool,
    /// Some constraint names it.
    pub(crate) used: bool,
}

pub(super) struct Relations {
    pub(crate) elements: Arena<ElementId, Standing>,
    pub(crate) dimensions: BTreeMap<Measure, DrawnDimension>,
}

pub(super) fn operands(measure: Measure) -> Vec<ElementId> {
    match measure {
        Measure::Distance(a, b) | Measure::Offset(a, b) | Measure::AngleBetween(a, b) => {
            vec![a.element, b.element]
        }
        Measure::AngleAt(a, b, c) | Measure::Turn(a, b, c) => vec![a, b, c],
        Measure::Radius(element)
        | Measure::Coordinate(element, _)
        | Measure::Direction(element, _) => vec![element],
    }
}

/// One of the ways to write the same measure.
fn canonical(measure: Measure) -> Measure {
    match measure {
        Measure::Distance(a, b) => Measure::Distance(a.min(b), a.max(b)),
        Measure::AngleAt(a, b, c) => Measure::AngleAt(a.min(c), b, a.max(c)),
        other => other,
    }
}

struct RelationReader<'a> {
    solved: &'a Solved,
    found: Relations,
    /// The parameters and `let`s that have a term to themselves.
    names: FxHashMap<TermId, &'a str>,
    /// Terms are shared, so each is searched for measures only once.
    searched: FxHashSet<TermId>,
}

impl Relations {
    pub(crate) fn new(solved: &Solved) -> Self {
        let (problem, flat, diagnosis) = (&solved.problem, &solved.flat, &solved.diagnosis);
        let standing = |id: ElementId| {
            let ink = if id.is_world() { Ink::World } else { Ink::SketchView };
            Standing { ink, fixed: id.is_world(), used: false }
        };
        let found = Self {
            elements: problem.elements.ids().map(standing).collect(),
            dimensions: BTreeMap::new(),
        };
        let lets = flat.values.iter().filter_map(|it| match it.reading {
            Reading::Number(term) => Some((term, it.name.as_str())),
            Reading::Truth(_) => None,
        });
        let names = lets.chain(flat.parameters.as_slice().iter().map(|it| (it.term, &*it.name)));
        let mut reader = RelationReader {
            solved,
            found,
            names: names.collect(),
            searched: FxHashSet::default(),
        };

        let mut inks: Arena<ConstraintId, Ink> =
            vec![Ink::SketchView; problem.constraints.len()].into();
        match &solved.invalid {
            None => {
                diagnosis.redundant.iter().for_each(|&it| inks[it] = Ink::Redundant);
                for free in &diagnosis.free {
                    if let Free::Element(element) = *free {
                        reader.mark(element, Ink::Free);
                    }
                }
            }
            Some(Invalid::Geometry) => {
                diagnosis.conflict.iter().for_each(|&it| inks[it] = Ink::Conflict);
                diagnosis.collapsed.iter().for_each(|&it| reader.mark(it, Ink::Conflict));
            }
            Some(Invalid::Unbounded(volumes)) => {
                carriers(&flat.scene, volumes)
                    .into_iter()
                    .filter_map(|it| flat.element_of(it))
                    .for_each(|it| reader.mark(it, Ink::Conflict));
            }
            Some(Invalid::Outline(_) | Invalid::Topology(_) | Invalid::Empty(_)) => {}
        }
        // Where several constraints name one measure, the first of them speaks for it.
        let mut order: Vec<_> = problem.constraints.iter().collect();
        order.sort_by_key(|&(id, constraint)| {
            let is_equation = matches!(constraint.relation, Relation::Equation(..));
            (std::cmp::Reverse(inks[id]), !is_equation, constraint.key)
        });
        order.into_iter().for_each(|(id, _)| reader.read(id, inks[id]));
        reader.found
    }
}

impl RelationReader<'_> {
    fn mark(&mut self, element: ElementId, ink: Ink) {
        let standing = &mut self.found.elements[element];
        standing.used = true;
        if matches!(ink, Ink::Free | Ink::Conflict) && !element.is_world() {
            standing.ink = ink;
        }
    }

    fn read(&mut self, id: ConstraintId, ink: Ink) {
        let (mut elements, mut terms) = (Vec::new(), Vec::new());
        let relation = &self.solved.problem.constraints[id].relation;
        match *relation {
            Relation::Equation(left, right) => {
                terms = vec![(left, Some(right)), (right, Some(left))]
            }
            Relation::At(element, _) => {
                self.found.elements[element].fixed = true;
                elements.push(element);
            }
            Relation::Toward(element, _) => elements.push(element),
            Relation::Pair(_, a, b) => elements = vec![a.element, b.element],
            Relation::Midpoint(middle, a, b) => elements = vec![middle, a, b],
            Relation::Symmetric(a, b, mirror) => {
                elements = vec![a.element, b.element, mirror.element]
            }
            Relation::Through(line, a, b) => elements = vec![line.element, a, b],
            Relation::Holds(ref condition) => gather(condition, &mut elements, &mut terms),
            Relation::Reads(term) if ink == Ink::Conflict || self.measure(term).is_some() => {
                terms.push((term, None));
            }
            Relation::Reads(_) | Relation::Tests(_) | Relation::Nothing => {}
        }
        elements.into_iter().for_each(|element| self.mark(element, ink));
        let flat = &self.solved.flat;
        let label = match flat.constraints.get(id).map(|&it| &flat.origins[it].kind) {
            Some(OriginKind::Labelled(label)) => Some(label.0.as_str()),
            _ => None,
        };
        let reference = !matches!(relation, Relation::Equation(..));
        for (side, other) in terms {
            let alone = self.measure(side).is_some();
            let named = self.names.get(&other.unwrap_or(side)).copied().filter(|_| alone);
            let wanted = other.and_then(|it| flat.value(it)).filter(|_| alone);
            for (term, measure) in self.measures(side) {
                operands(measure).into_iter().for_each(|element| self.mark(element, ink));
                let name = label.or(named).map(str::to_owned);
                let dimension = DrawnDimension { ink, reference, name, wanted, term };
                self.found.dimensions.entry(canonical(measure)).or_insert(dimension);
            }
        }
    }

    /// The measure that a term is, but for its sign.
    fn measure(&self, term: TermId) -> Option<Measure> {
        match self.solved.problem.terms[term] {
            Term::Measure(measure) => Some(measure),
            Term::Unary(UnaryOp::Neg, of) => match self.solved.problem.terms[of] {
                Term::Measure(measure @ Measure::Offset(..)) => Some(measure),
                _ => None,
            },
            _ => None,
        }
    }

    fn measures(&mut self, root: TermId) -> Vec<(TermId, Measure)> {
        let (mut waiting, mut found) = (vec![root], Vec::new());
        while let Some(term) = waiting.pop() {
            match self.solved.problem.terms[term] {
                Term::Measure(measure) => found.push((term, measure)),
                Term::Unary(_, of) if self.searched.insert(term) => waiting.push(of),
                Term::Binary(_, a, b) if self.searched.insert(term) => waiting.extend([a, b]),
                _ => {}
            }
        }
        found
    }
}

fn gather(
    condition: &Condition,
    elements: &mut Vec<ElementId>,
    terms: &mut Vec<(TermId, Option<TermId>)>,
) {
    match condition {
        Condition::Compare(_, a, b) => terms.extend([(*a, None), (*b, None)]),
        Condition::Positive(points) => elements.extend(points),
        Condition::Not(inner) => gather(inner, elements, terms),
        Condition::All(parts) | Condition::Any(parts) => {
            parts.iter().for_each(|part| gather(part, elements, terms));
        }
    }
}

/// Those that the constructs are made from, but for the sides of profiles.
fn carriers(scene: &Scene, constructs: &[ConstructId]) -> Vec<CarrierId> {
    let mut waiting: Vec<_> = constructs.iter().map(|&it| scene.constructs[it].set).collect();
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some(set) = waiting.pop() {
        match &scene.sets[set] {
            _ if !seen.insert(set) => {}
            Set::Inside(it) | Set::Outside(it) | Set::On(it) | Set::Face(_, it) => {
                found.push(*it);
            }
            Set::Construct(construct) => waiting.push(scene.constructs[*construct].set),
            Set::Profile(_) | Set::Chain(..) | Set::SideFace(..) => {}
            Set::Not(set) => waiting.push(*set),
            Set::All(parts) | Set::Any(parts) => waiting.extend(parts),
        }
    }
    found
}

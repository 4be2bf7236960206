//! Constraints as trees over their variables, in a normal form: which way round a symmetric
//! relation is written makes no difference to its digest.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;
use std::rc::Rc;

use nalgebra::Vector3;
use rustc_hash::FxHashMap;

use crate::arena::{Arena, Id, id};
use crate::carriers::{CarrierSource, FrameId, Outline, ProfileSource, SideBend};
use crate::cells::{CarrierId, ConstructId, ProfileId, Set, SetId};
use crate::math::{BinaryOp, Comparison, tolerance};
use crate::model::Built;
use crate::solver::{
    Condition, ElementId, Measure, Operand, Pairing, Problem, Relation, Term, TermId, VariableId,
};
use crate::topology::Formula;

id!(FormId);

/// A variable of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Declared {
    Parameter(VariableId),
    Element(ElementId),
    Construct(ConstructId),
}

/// A form's operands come before it.
#[derive(Clone, Debug)]
pub(super) enum NormalForm {
    Variable(Declared),
    Node { tag: u64, ordered: bool, operands: Vec<FormId> },
}

pub(super) fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The constants of both models, so that those within tolerance get one number.
pub(super) struct Constants(Vec<f64>);

impl Constants {
    pub(super) fn of(models: [&Built; 2]) -> Self {
        let terms = models.into_iter().flat_map(|built| built.problem.terms.as_slice());
        let mut values: Vec<f64> = terms
            .filter_map(|term| if let Term::Constant(it) = term { Some(*it) } else { None })
            .collect();
        for Built { problem, .. } in models {
            let relations = problem.constraints.as_slice().iter().map(|it| &it.relation);
            values.extend(relations.filter_map(|it| unit_direction(problem, it)).flatten());
        }
        values.sort_by(f64::total_cmp);
        values.dedup_by(|next, kept| *next - *kept <= tolerance::between(*kept, *next));
        Self(values)
    }

    fn class(&self, value: f64) -> usize {
        self.0.partition_point(|&least| least <= value)
    }
}

/// A `toward` of constants, whose length says nothing.
fn unit_direction(problem: &Problem, relation: &Relation) -> Option<[f64; 3]> {
    let Relation::Toward(_, parts) = relation else { return None };
    let constant =
        |term| if let Term::Constant(it) = problem.terms[term] { Some(it) } else { None };
    let direction = Vector3::new(constant(parts[0])?, constant(parts[1])?, constant(parts[2])?);
    direction.try_normalize(0.0).map(Into::into)
}

/// A digest of all of an outline but its terms.
fn layout(outline: &Outline) -> u64 {
    let detail = match outline {
        Outline::Disc { .. } | Outline::Rectangle { .. } => 0,
        Outline::Polygon { sides, .. } => digest(sides),
        Outline::Hull(members) => {
            digest(Vec::from_iter(members.iter().map(|it| it.diameter.is_some())))
        }
        Outline::Path { corners, closed } => {
            let kinds = corners.iter().map(|it| {
                let is_clockwise = matches!(it.bend, SideBend::Centre { clockwise: true, .. });
                (it.blend.as_ref().map(discriminant), discriminant(&it.bend), is_clockwise)
            });
            digest((closed, Vec::from_iter(kinds)))
        }
    };
    digest((discriminant(outline), detail))
}

pub(super) struct Forms<'a> {
    built: &'a Built,
    constants: Rc<Constants>,
    pub(super) all: Arena<FormId, NormalForm>,
    terms: Vec<FormId>,
    profiles: Vec<FormId>,
    sets: Vec<FormId>,
    variables: FxHashMap<Declared, FormId>,
}

impl<'a> Forms<'a> {
    pub(super) fn new(built: &'a Built, constants: Rc<Constants>) -> Self {
        let mut forms = Self {
            built,
            constants,
            all: Arena::default(),
            terms: Vec::new(),
            profiles: Vec::new(),
            sets: Vec::new(),
            variables: FxHashMap::default(),
        };
        for (_, term) in built.problem.terms.iter() {
            let form = forms.new_term(term);
            forms.terms.push(form);
        }
        for profile in built.flat.carriers.profiles() {
            let form = forms.new_profile(profile);
            forms.profiles.push(form);
        }
        for (_, set) in built.flat.scene.sets.iter() {
            let form = forms.new_set(set);
            forms.sets.push(form);
        }
        forms
    }

    pub(super) fn ordered(&mut self, tag: impl Hash, operands: impl Into<Vec<FormId>>) -> FormId {
        self.all.push(NormalForm::Node {
            tag: digest(tag),
            ordered: true,
            operands: operands.into(),
        })
    }

    fn unordered(&mut self, tag: impl Hash, operands: impl Into<Vec<FormId>>) -> FormId {
        self.all.push(NormalForm::Node {
            tag: digest(tag),
            ordered: false,
            operands: operands.into(),
        })
    }

    /// For an associative operation: `(a & b) & c` is `a & b & c`.
    fn chain(&mut self, tag: impl Hash, operands: Vec<FormId>) -> FormId {
        /// Sharing could make a flattened chain as long as its tree is large.
        const LONGEST: usize = 256;
        let own = digest(&tag);
        let parts = |&operand: &FormId| match &self.all[operand] {
            NormalForm::Node { tag, operands, .. } if *tag == own && operands.len() < LONGEST => {
                operands.clone()
            }
            _ => vec![operand],
        };
        let operands: Vec<FormId> = operands.iter().flat_map(parts).collect();
        self.unordered(tag, operands)
    }

    pub(super) fn variable(&mut self, subject: Declared) -> FormId {
        *self
            .variables
            .entry(subject)
            .or_insert_with(|| self.all.push(NormalForm::Variable(subject)))
    }

    fn element(&mut self, element: ElementId) -> FormId {
        if element.is_world() {
            self.ordered(("world", element), [])
        } else {
            self.variable(Declared::Element(element))
        }
    }

    fn oriented(&mut self, operand: Operand) -> FormId {
        let element = self.element(operand.element);
        if operand.flipped { self.ordered("flip", [element]) } else { element }
    }

    fn term(&self, term: TermId) -> FormId {
        self.terms[term.index()]
    }

    pub(super) fn set(&self, set: SetId) -> FormId {
        self.sets[set.index()]
    }

    fn constant(&mut self, value: f64) -> FormId {
        self.ordered(("constant", self.constants.class(value)), [])
    }

    fn new_term(&mut self, term: &Term) -> FormId {
        match *term {
            Term::Constant(value) => self.constant(value),
            Term::Variable(variable) => self.variable(Declared::Parameter(variable)),
            Term::Unary(op, of) => self.ordered(("unary", op), [self.term(of)]),
            Term::Binary(
                op @ (BinaryOp::Add | BinaryOp::Mul | BinaryOp::Min | BinaryOp::Max),
                a,
                b,
            ) => self.chain(("binary", op), vec![self.term(a), self.term(b)]),
            Term::Binary(op, a, b) => self.ordered(("binary", op), [self.term(a), self.term(b)]),
            Term::Measure(measure) => self.measure(measure),
        }
    }

    fn measure(&mut self, measure: Measure) -> FormId {
        match measure {
            Measure::Distance(a, b) => self.pair("distance", a.element, b.element),
            Measure::Offset(plane, other) => {
                let operands = [self.oriented(plane), self.element(other.element)];
                self.ordered("offset", operands)
            }
            Measure::AngleAt(a, b, c) => {
                let operands = [self.element(b), self.pair("legs", a, c)];
                self.ordered("angle at", operands)
            }
            Measure::Turn(a, b, c) => self.elements("turn", &[a, b, c]),
            Measure::AngleBetween(u, v) => {
                self.pair(("angle", u.flipped != v.flipped), u.element, v.element)
            }
            Measure::Radius(round) => self.elements("radius", &[round]),
            Measure::Direction(element, axis) => self.elements(("direction", axis), &[element]),
            Measure::Coordinate(point, axis) => self.elements(("coordinate", axis), &[point]),
        }
    }

    fn elements(&mut self, tag: impl Hash, elements: &[ElementId]) -> FormId {
        let operands: Vec<FormId> = elements.iter().map(|&it| self.element(it)).collect();
        self.ordered(tag, operands)
    }

    fn pair(&mut self, tag: impl Hash, a: ElementId, b: ElementId) -> FormId {
        let operands = [self.element(a), self.element(b)];
        self.unordered(tag, operands)
    }

    fn of_terms(&mut self, tag: impl Hash, terms: impl IntoIterator<Item = TermId>) -> FormId {
        let operands = Vec::from_iter(terms.into_iter().map(|term| self.term(term)));
        self.ordered(tag, operands)
    }

    fn frame(&mut self, frame: FrameId) -> FormId {
        let frame = *self.built.flat.carriers.frame_terms(frame);
        self.of_terms("frame", frame.origin.into_iter().chain(frame.axes.into_iter().flatten()))
    }

    fn new_profile(&mut self, profile: ProfileId) -> FormId {
        let carriers = &self.built.flat.carriers;
        match carriers.profile(profile) {
            ProfileSource::Sweep { outline, motion, frame, kind } => {
                let outline = carriers.outline(outline);
                let motion = motion.into_iter().flat_map(|it| [it.origin, it.axes[0], it.axes[1]]);
                let operands = [
                    self.of_terms(layout(outline), outline.terms()),
                    self.of_terms("motion", motion.flatten()),
                    self.frame(frame),
                ];
                self.ordered(("sweep", kind), operands)
            }
            ProfileSource::Copy(original, motion) => {
                let operands = [self.profiles[original.index()], self.frame(motion)];
                self.ordered("copy", operands)
            }
        }
    }

    fn carrier(&mut self, mut carrier: CarrierId) -> FormId {
        let mut motions = Vec::new();
        let original = loop {
            match self.built.flat.carriers.source(carrier) {
                CarrierSource::Element(element) => break self.element(element),
                CarrierSource::Plane { at, normal } => {
                    break self.of_terms("plane", at.into_iter().chain(normal));
                }
                CarrierSource::Part(profile, part) => {
                    break self.ordered(("part", part), [self.profiles[profile.index()]]);
                }
                CarrierSource::Copy(original, motion) => {
                    motions.push(self.frame(motion));
                    carrier = original;
                }
            }
        };
        motions.into_iter().rfold(original, |it, motion| self.ordered("copy", [it, motion]))
    }

    fn of_carrier(&mut self, tag: &str, carrier: CarrierId) -> FormId {
        let carrier = self.carrier(carrier);
        self.ordered(tag, [carrier])
    }

    fn new_set(&mut self, set: &Set) -> FormId {
        match set {
            Set::Inside(carrier) => self.of_carrier("inside", *carrier),
            Set::Outside(carrier) => self.of_carrier("outside", *carrier),
            Set::On(carrier) => self.of_carrier("on", *carrier),
            Set::Construct(construct) => self.construct(*construct),
            Set::Face(volume, carrier) | Set::SideFace(volume, _, carrier) => {
                let operands = [self.construct(*volume), self.carrier(*carrier)];
                self.ordered("face", operands)
            }
            Set::Profile(it) => self.ordered("within", [self.profiles[it.index()]]),
            Set::Chain(it, None) => self.ordered("chain", [self.profiles[it.index()]]),
            Set::Chain(_, Some(side)) => self.of_carrier("side", *side),
            Set::Not(of) => self.ordered("complement", [self.set(*of)]),
            Set::All(parts) => self.chain("meet", parts.iter().map(|&it| self.set(it)).collect()),
            Set::Any(parts) => self.chain("join", parts.iter().map(|&it| self.set(it)).collect()),
        }
    }

    /// One that is written within a constraint is no variable, only its set.
    fn construct(&mut self, construct: ConstructId) -> FormId {
        if construct.index() < self.built.flat.declared_constructs {
            return self.variable(Declared::Construct(construct));
        }
        self.set(self.built.flat.scene.constructs[construct].set)
    }

    /// `None` for what constrains nothing.
    pub(super) fn relation(&mut self, relation: &Relation) -> Option<FormId> {
        let placed = |forms: &mut Self, tag, element, parts: [TermId; 3]| {
            let [x, y, z] = match unit_direction(&forms.built.problem, relation) {
                Some(direction) => direction.map(|value| forms.constant(value)),
                None => parts.map(|term| forms.term(term)),
            };
            let element = forms.element(element);
            forms.ordered(tag, [element, x, y, z])
        };
        Some(match *relation {
            Relation::Equation(a, b) => {
                self.condition(&Condition::Compare(Comparison::Equal, a, b))
            }
            Relation::At(element, point) => placed(self, "at", element, point),
            Relation::Toward(element, direction) => placed(self, "toward", element, direction),
            Relation::Pair(pairing, a, b) => {
                let pairing = match (pairing, a.flipped != b.flipped) {
                    (Pairing::Aligned, true) => Pairing::Opposed,
                    (Pairing::Opposed, true) => Pairing::Aligned,
                    (Pairing::Flush, true) => Pairing::Against,
                    (Pairing::Against, true) => Pairing::Flush,
                    _ => pairing,
                };
                self.pair(("pair", pairing), a.element, b.element)
            }
            Relation::Midpoint(middle, a, b) => {
                let operands = [self.element(middle), self.pair("ends", a, b)];
                self.ordered("midpoint", operands)
            }
            Relation::Symmetric(a, b, mirror) => {
                let operands = [
                    self.element(mirror.element),
                    self.pair(("images", a.flipped != b.flipped), a.element, b.element),
                ];
                self.ordered("symmetric", operands)
            }
            Relation::Through(line, a, b) if line.flipped => {
                self.elements("through", &[line.element, b, a])
            }
            Relation::Through(line, a, b) => self.elements("through", &[line.element, a, b]),
            Relation::Holds(ref condition) => self.condition(condition),
            Relation::Reads(_) | Relation::Tests(_) | Relation::Nothing => return None,
        })
    }

    fn condition(&mut self, condition: &Condition) -> FormId {
        match *condition {
            Condition::Compare(comparison, a, b) => match comparison {
                Comparison::Equal | Comparison::NotEqual => {
                    self.unordered(("compare", comparison), [self.term(a), self.term(b)])
                }
                Comparison::Less | Comparison::LessOrEqual => {
                    self.ordered(("compare", comparison), [self.term(a), self.term(b)])
                }
                Comparison::Greater => self.condition(&Condition::Compare(Comparison::Less, b, a)),
                Comparison::GreaterOrEqual => {
                    self.condition(&Condition::Compare(Comparison::LessOrEqual, b, a))
                }
            },
            Condition::Positive(ref points) => {
                // Every even permutation of the points says the same.
                let turned = |[a, b, c]: [usize; 3]| [[a, b, c], [b, c, a], [c, a, b]];
                let faces: &[([usize; 3], usize)] = match points.len() {
                    3 => &[([0, 1, 2], 0)],
                    _ => &[([0, 1, 2], 3), ([1, 0, 3], 2), ([2, 3, 0], 1), ([3, 2, 1], 0)],
                };
                let orders = faces
                    .iter()
                    .flat_map(|&(face, apex)| turned(face).map(|[a, b, c]| [a, b, c, apex]));
                let orders: Vec<FormId> = orders
                    .map(|order| {
                        self.elements("order", &order.map(|it| points[it])[..points.len()])
                    })
                    .collect();
                self.unordered("positive", orders)
            }
            Condition::Not(ref inner) => {
                let inner = self.condition(inner);
                self.ordered("not", [inner])
            }
            Condition::All(ref parts) | Condition::Any(ref parts) => {
                let parts = parts.iter().map(|part| self.condition(part)).collect();
                self.chain(if matches!(condition, Condition::All(_)) { "and" } else { "or" }, parts)
            }
        }
    }

    pub(super) fn formula(&mut self, formula: &Formula) -> FormId {
        match formula {
            Formula::Is(property, construct) => {
                let construct = self.construct(*construct);
                self.ordered(("is", property), [construct])
            }
            Formula::Disjoint(a, b) => {
                let operands = [self.construct(*a), self.construct(*b)];
                self.unordered("disjoint", operands)
            }
            Formula::OnePiece => self.ordered("one piece", []),
            Formula::Fact(fact) => self.condition(&self.built.flat.facts[*fact]),
            Formula::Not(inner) => {
                let inner = self.formula(inner);
                self.ordered("not", [inner])
            }
            Formula::All(parts) | Formula::Any(parts) => {
                let parts = parts.iter().map(|part| self.formula(part)).collect();
                self.chain(if matches!(formula, Formula::All(_)) { "and" } else { "or" }, parts)
            }
        }
    }
}

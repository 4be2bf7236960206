//! The linear equations that each law stands for, with the signs that the prototype gives it.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::elimination::{Affine, Elimination};
use crate::math::tolerance::{self, PARALLEL};
use crate::math::{BinaryOp, Scalar, UnaryOp};
use crate::solver::event::Degeneracy;
use crate::solver::run::place::PrototypeSign;
use crate::solver::run::{FrameView, StepJob};
use crate::solver::system::*;
use crate::solver::vector::*;
use crate::solver::{Roots, Term, TermId, term};

/// The block's unknowns over what is known of the other nodes.
pub(super) struct BlockValues<'a, S: Scalar> {
    pub(super) unknowns: &'a [NodeId],
    pub(super) values: Vec<Vector<S>>,
    pub(super) known: FrameView<'a, S>,
}

impl<S: Scalar> NodeValues<S> for BlockValues<'_, S> {
    fn node(&self, node: NodeId) -> Vector<S> {
        let place = self.unknowns.binary_search(&node);
        place.map_or_else(|_| self.known.node(node), |place| self.values[place])
    }

    fn given(&self, term: TermId) -> S {
        self.known.given(term)
    }
}

pub(super) struct LinearSystem<'a, S: Scalar> {
    pub(super) job: &'a StepJob<'a, S>,
    prototype: BlockValues<'a, S>,
    /// The first column of each unknown.
    starts: Vec<usize>,
    pub(super) columns: usize,
    pub(super) elimination: Elimination<S>,
    /// Which signs are taken against the prototype, as bits.
    flips: u64,
    /// How many signs have been asked for.
    pub(super) signs: u32,
    /// A sign was wanted that the prototype does not give.
    pub(super) is_undecided: bool,
    /// Differences of radii, which must not be negative.
    pub(super) lengths: Vec<(AtomId, Affine<S>)>,
    /// The direction that each distance was found to have.
    pub(super) directions: FxHashMap<AtomId, Vector<S>>,
}

impl<'a, S: Scalar> LinearSystem<'a, S> {
    pub(super) fn new(job: &'a StepJob<'a, S>, flips: u64) -> Self {
        let (unknowns, mut columns) = (job.outputs(), 0);
        let start = |&node: &NodeId| {
            columns += job.cx.freedoms(node);
            columns - job.cx.freedoms(node)
        };
        let starts = unknowns.iter().map(start).collect();
        let values = unknowns.iter().map(|&node| job.store.prototype(node)).collect();
        Self {
            job,
            prototype: BlockValues { unknowns, values, known: job.shadows() },
            starts,
            columns,
            elimination: Elimination::new(columns, unknowns[0].tag(Degeneracy::Dependent)),
            flips,
            signs: 0,
            is_undecided: false,
            lengths: Vec::new(),
            directions: FxHashMap::default(),
        }
    }

    /// The directions that a node's columns run in, or that a position is held in by meeting it.
    pub(super) fn basis(&self, node: NodeId) -> SmallVec<[Vector<S>; 3]> {
        let toward = || self.job.values().node(node.toward());
        match self.job.cx.part(node) {
            Part::Axis => SmallVec::from_slice(&complement(toward())),
            Part::Plane => smallvec![toward()],
            _ => (0..self.job.cx.freedoms(node)).map(axis).collect(),
        }
    }

    /// The node's coordinate along a vector. A number lies along the x axis.
    pub(super) fn along(&self, node: NodeId, vector: Vector<S>) -> Affine<S> {
        let Ok(place) = self.job.outputs().binary_search(&node) else {
            return Affine::constant(self.job.values().node(node).dot(&vector));
        };
        let terms =
            (self.starts[place]..).zip(self.basis(node).into_iter().map(|e| e.dot(&vector)));
        Affine { terms: terms.collect(), constant: S::zero() }
    }

    pub(super) fn gap(&self, a: NodeId, b: NodeId, vector: Vector<S>) -> Affine<S> {
        self.along(a, vector) - self.along(b, vector)
    }

    /// The value of an unknown, once no freedom is left.
    pub(super) fn value(&mut self, node: NodeId) -> Vector<S> {
        let first = self.starts[self.job.outputs().partition_point(|&other| other < node)];
        let parts = (first..).zip(self.basis(node));
        let parts =
            parts.map(|(column, e)| e * self.elimination.reduce(Affine::unknown(column)).constant);
        parts.fold(Vector::zeros(), |sum, part| sum + part)
    }

    /// The next sign, from the quantity that has it in the prototype.
    fn sign(&mut self, drawn: S) -> S {
        let is_guided = self.job.roots == Roots::Intended && self.job.store.has_prototypes();
        let lean = is_guided.then(|| PrototypeSign::of(drawn, 1.0, self.job.outputs()[0]));
        self.is_undecided |= !matches!(lean, Some(PrototypeSign::Toward(_)));
        let is_flipped = self.flips.checked_shr(self.signs).is_some_and(|bits| bits & 1 == 1);
        self.signs += 1;
        if (lean == Some(PrototypeSign::Toward(true))) != is_flipped { S::one() } else { -S::one() }
    }

    /// The forms that are zero where the atom holds, if it is linear.
    pub(super) fn rows(&mut self, id: AtomId) -> Option<SmallVec<[Affine<S>; 3]>> {
        let (cx, values) = (self.job.cx, self.job.values());
        let row = match cx.atoms[id].law {
            Law::Formula { left, right, modular: false } => {
                self.amount(left)? - self.amount(right)?
            }
            Law::Coordinate { point, axis: index, amount } if cx.part(point) == Part::Point => {
                self.along(point, axis(usize::from(index))) - self.amount(amount)?
            }
            Law::Meet(a, b) => {
                return Some(self.basis(b).iter().map(|&e| self.gap(a, b, e)).collect());
            }
            Law::Mirror { a, b, mirror } => {
                let normals = self.basis(mirror);
                let row = |&e: &Vector<S>| {
                    let part = normals.iter().fold(Vector::zeros(), |sum, &n| sum + n * n.dot(&e));
                    self.gap(a, b, e) + self.gap(mirror, a, part + part)
                };
                return Some(self.basis(b).iter().map(row).collect());
            }
            Law::Offset { plane, other, amount, sense } => {
                let sign = match sense {
                    Sense::Plus => S::one(),
                    Sense::Minus => -S::one(),
                    Sense::Either => self.sign(cx.side(id, &self.prototype)),
                };
                self.gap(other, plane, values.node(plane.toward()) * sign) - self.amount(amount)?
            }
            Law::Apart { a, b, amount, .. } => {
                let direction =
                    cx.common_normal(id, &values).or_else(|| self.direction(id, a, b))?;
                self.directions.insert(id, direction);
                let drawn = self.prototype.node(a) - self.prototype.node(b);
                let sign = self.sign(drawn.dot(&direction));
                self.gap(a, b, direction * sign) - self.length(id, amount)?
            }
            _ => return None,
        };
        Some(smallvec![row])
    }

    /// The one direction in which the equations so far let two positions lie apart.
    fn direction(&mut self, id: AtomId, a: NodeId, b: NodeId) -> Option<Vector<S>> {
        let mut parts = SmallVec::<[_; 3]>::new();
        for e in self.basis(b) {
            parts.push((e, self.elimination.reduce(self.gap(a, b, e))));
        }
        let vector = |of: &dyn Fn(&Affine<S>) -> S| {
            parts.iter().fold(Vector::zeros(), |sum, (e, form)| sum + e * of(form))
        };
        let columns = parts.iter().flat_map(|(_, form)| &form.terms);
        let columns = columns.filter(|term| term.0 < self.columns);
        let mut slopes = columns.map(|&(column, _)| vector(&|form| form.coefficient(column)));
        let fixed = vector(&|form| form.constant);
        let longest =
            slopes.clone().max_by(|&u, &v| reach(u).total_cmp(&reach(v))).unwrap_or(fixed);
        let (direction, tag) = (unit(longest), id.tag(Degeneracy::Dependent));
        let is_along = |way: Vector<S>, slack: f64| {
            let aside = across(way, direction);
            let is_along = plain(aside).norm() <= slack;
            aside.iter().filter(|_| is_along).for_each(|part| part.watch(tag));
            is_along
        };
        let far = reach(self.prototype.node(a)).max(reach(fixed));
        (slopes.all(|slope| is_along(slope, PARALLEL * reach(longest)))
            && is_along(fixed, tolerance::slack(0.0, far)))
        .then_some(direction)
    }

    /// What a distance is to be. That of two tangent carriers has the prototype's kind of tangency.
    fn length(&mut self, id: AtomId, amount: Amount) -> Option<Affine<S>> {
        let Amount::Radii(a, b) = amount else { return self.amount(amount) };
        if self.sign(self.job.cx.side(id, &self.prototype)).value() > 0.0 {
            return Some(self.along(a, axis(0)) + self.along(b, axis(0)));
        }
        let sign = self.sign(self.prototype.node(a).x - self.prototype.node(b).x);
        let difference = self.gap(a, b, single(sign));
        self.lengths.push((id, difference.clone()));
        Some(difference)
    }

    fn amount(&self, amount: Amount) -> Option<Affine<S>> {
        match amount {
            Amount::Zero => Some(Affine::constant(S::zero())),
            Amount::Term(term) => self.term(term),
            Amount::Node(node) => Some(self.along(node, axis(0))),
            Amount::Radii(..) => None,
        }
    }

    /// `None` if the term is not linear in the unknowns, or has no value.
    fn term(&self, root: TermId) -> Option<Affine<S>> {
        /// A term that shares its operands can have exponentially many summands.
        const MOST_SUMMANDS: usize = 1 << 16;
        let cx = self.job.cx;
        let mut ids = Vec::new();
        cx.problem.walk([root], |id, _| {
            ids.push(id);
            cx.dependence[id] == TermDependence::Unknown
        });
        ids.sort_unstable();
        let mut forms = FxHashMap::<TermId, Affine<S>>::default();
        for id in ids {
            let (term, of) = (cx.problem.terms[id], |operand| forms[&operand].clone());
            let is_known = |operand| forms[&operand].terms.is_empty();
            let form = match term {
                _ if cx.dependence[id] != TermDependence::Unknown => {
                    Affine::constant(self.job.store.given(id))
                }
                Term::Variable(variable) => self.along(NodeId(variable.0), axis(0)),
                Term::Measure(measure) => self.along(cx.measure_node(measure)?, axis(0)),
                _ if term.operands().all(is_known) => {
                    Affine::constant(term::apply(id, term, |operand| forms[&operand].constant))
                }
                Term::Unary(UnaryOp::Neg, x) => of(x) * -S::one(),
                Term::Binary(BinaryOp::Add, x, y) => of(x) + of(y),
                Term::Binary(BinaryOp::Sub, x, y) => of(x) - of(y),
                Term::Binary(BinaryOp::Mul, x, y) if is_known(x) => of(y) * of(x).constant,
                Term::Binary(BinaryOp::Mul, x, y) if is_known(y) => of(x) * of(y).constant,
                Term::Binary(BinaryOp::Div, x, y) if is_known(y) => {
                    of(y).constant.watch(self.job.outputs()[0].tag(Degeneracy::Undefined));
                    of(x) * (S::one() / of(y).constant)
                }
                _ => return None,
            };
            (form.constant.value().is_finite() && form.terms.len() <= MOST_SUMMANDS)
                .then_some(())?;
            forms.insert(id, form);
        }
        forms.remove(&root)
    }
}

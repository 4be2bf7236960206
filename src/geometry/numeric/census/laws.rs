//! A block's laws as polynomial equations. Each function gives `None` for a law that has none.

use std::collections::BTreeMap;

use super::polynomial::{Polynomial, Triple};
use super::unknowns::{Form, Unknowns};
use crate::geometry::numeric::block::{Block, Equation};
use crate::geometry::system::*;
use crate::geometry::tolerance::LEVEL;
use crate::geometry::vector::*;
use crate::geometry::{Term, TermId, sorted, term};
use crate::math::{BinaryOp, UnaryOp};

/// The highest degree and the most terms that a part of a formula may have.
const MOST_DEGREE: usize = 12;
const MOST_TERMS: usize = 200;

/// A numerator and a denominator.
type Fraction = [Polynomial; 2];

pub(super) struct Laws<'a> {
    pub(super) unknowns: Unknowns<'a>,
    pub(super) equations: Vec<Polynomial>,
    /// One of each pair is zero.
    pub(super) forks: Vec<[Polynomial; 2]>,
}

fn whole(numerator: Polynomial) -> Fraction {
    [numerator, Polynomial::constant(1.0)]
}

impl<'a> Laws<'a> {
    pub(super) fn new(unknowns: Unknowns<'a>) -> Option<Self> {
        let mut laws = Self { unknowns, equations: Vec::new(), forks: Vec::new() };
        let block = laws.block();
        laws.find_angles();
        (0..block.ties.len()).for_each(|index| laws.tie(index));
        block.equations.iter().try_for_each(|equation| laws.law(equation))?;
        let all = laws.equations.iter().chain(laws.forks.iter().flatten());
        let is_finite = all.flat_map(Polynomial::terms).all(|(_, size)| size.is_finite());
        is_finite.then_some(laws)
    }

    /// All the equations, with the form of each fork that a bit of `forms` chooses.
    pub(super) fn system(&self, forms: usize) -> impl Iterator<Item = &Polynomial> {
        let chosen = self.forks.iter().enumerate().map(move |(bit, pair)| &pair[forms >> bit & 1]);
        self.equations.iter().chain(&self.unknowns.equations).chain(chosen)
    }

    fn block(&self) -> &'a Block<'a> {
        &self.unknowns.setup.block
    }

    fn form(&self, node: NodeId) -> Form {
        self.unknowns.form(node).clone()
    }

    fn at(&self, node: NodeId) -> Triple {
        self.form(node).value
    }

    fn vanish(&mut self, vector: Triple) {
        self.equations.extend(vector.0);
    }

    /// The unknown angles, and the unknowns that are said to equal one.
    fn find_angles(&mut self) {
        let block = self.block();
        let laws = || block.equations.iter().map(|equation| block.cx.atoms[equation.id].law);
        let measured = laws().filter_map(|law| match law {
            Law::Angle { amount: Amount::Node(node), .. } => Some(block.place_of(node)),
            _ => None,
        });
        let mut angles: Vec<_> = measured.filter(|&place| place < block.unknowns).collect();
        for pair in laws().filter_map(|law| self.equated(law)) {
            if pair.iter().any(|place| angles.contains(place)) {
                angles.extend(pair);
            }
        }
        self.unknowns.angles = angles;
    }

    /// The places of two unknowns, if the law says just that they are equal.
    fn equated(&self, law: Law) -> Option<[usize; 2]> {
        let (block, Law::Formula { left, right, .. }) = (self.block(), law) else { return None };
        let place = |side| {
            let Amount::Term(term) = side else { return None };
            let place = block.place_of(self.leaf(term)?);
            (place < block.unknowns).then_some(place)
        };
        Some([place(left)?, place(right)?])
    }

    fn leaf(&self, term: TermId) -> Option<NodeId> {
        let cx = self.block().cx;
        match cx.problem.terms[term] {
            Term::Variable(variable) if !cx.given[variable] => Some(NodeId(variable.0)),
            Term::Measure(measure) => cx.measure_node(measure),
            _ => None,
        }
    }

    fn tie(&mut self, index: usize) {
        let (block, image) = (self.block(), self.unknowns.image(index));
        let tie = block.ties[index];
        let node = block.nodes[tie.node];
        if block.part(tie.node) == Part::Direction {
            let is_signed = block.cx.nodes[node].oriented && !block.scalable[tie.pose];
            self.along(node, &image, is_signed);
        } else {
            self.meet(&image, node);
        }
    }

    /// The direction is the unit vector `other` if `is_signed`; otherwise parallel to it.
    fn along(&mut self, node: NodeId, other: &Triple, is_signed: bool) {
        let own = self.form(node);
        let is_exact = is_signed && own.is_unit();
        self.vanish(if is_exact { own.value.less(other) } else { own.value.cross(other) });
    }

    fn offset(&self, plane: NodeId, point: &Triple) -> Polynomial {
        self.at(plane.toward()).dot(point) - &self.form(plane).scalar
    }

    fn meet(&mut self, point: &Triple, node: NodeId) {
        let gap = point.less(&self.at(node));
        match self.block().cx.part(node) {
            Part::Plane => self.equations.push(self.offset(node, point)),
            Part::Axis => self.vanish(gap.cross(&self.at(node.toward()))),
            _ => self.vanish(gap),
        }
    }

    fn amount(&self, amount: Amount) -> Polynomial {
        match amount {
            Amount::Zero => Polynomial::default(),
            Amount::Term(term) => Polynomial::constant((self.block().given)(term)),
            Amount::Node(node) => self.unknowns.form(node).value.0[0].clone(),
            Amount::Radii(a, b) => self.amount(Amount::Node(a)) + &self.amount(Amount::Node(b)),
        }
    }

    fn law(&mut self, &Equation { id, is_parallel, .. }: &Equation) -> Option<()> {
        let (block, cx) = (self.block(), self.block().cx);
        let given = |terms: [TermId; 3]| Vector::from(terms.map(block.given));
        match cx.atoms[id].law {
            Law::Heading { from, to, .. } => {
                self.unknowns.heed_vector(self.at(to).less(&self.at(from)))
            }
            Law::Check(_) => {}
            Law::Fix(node, terms) => self.meet(&self.unknowns.position(given(terms)), node),
            Law::Aim(node, terms) => {
                self.along(node, &Triple::constant(cx.bearing(given(terms)), 1.0), true);
            }
            Law::Along(u, v, sense) => {
                let other = self.at(v).scaled(if sense == Sense::Minus { -1.0 } else { 1.0 });
                self.along(u, &other, sense != Sense::Either && self.form(v).is_unit());
            }
            Law::Square(u, v) => self.equations.push(self.at(u).dot(&self.at(v))),
            Law::Angle { u, v, amount, form, flipped } => {
                let v = self.form(v);
                let v = Form { value: v.value.scaled(if flipped { -1.0 } else { 1.0 }), ..v };
                self.angle([self.form(u), v], self.amount(amount), form)?;
            }
            Law::Meet(a, b) => self.meet(&self.at(a), b),
            Law::Apart { a, b, amount, parallel } => {
                self.apart([a, b], amount, parallel || is_parallel)?;
            }
            Law::Offset { plane, other, amount, sense } => {
                let (offset, size) = (self.offset(plane, &self.at(other)), self.amount(amount));
                let normal = self.form(plane.toward());
                self.unknowns.heed(size.clone());
                match sense {
                    _ if size.height() == 0.0 => self.equations.push(offset),
                    _ if !normal.is_unit() => {
                        self.equations.push(offset.squared() - &(size.squared() * &normal.scalar));
                    }
                    Sense::Plus => self.equations.push(offset - &size),
                    Sense::Minus => self.equations.push(offset + &size),
                    Sense::Either => self.forks.push([offset.clone() - &size, offset + &size]),
                }
            }
            Law::Coordinate { point, axis, amount } => {
                let gap = self.at(point).less(&self.unknowns.position(Vector::zeros()));
                self.equations.push(gap.0[usize::from(axis)].clone() - &self.amount(amount));
            }
            Law::Mirror { a, b, mirror } => self.mirror([a, b], mirror)?,
            Law::MirrorToward { u, v, mirror } => {
                let (u, mirror) = (self.at(u), self.form(mirror));
                let twice = mirror.value.times(&(u.dot(&mirror.value) * 2.0));
                self.along(v, &u.times(&mirror.scalar).less(&twice), false);
            }
            Law::Formula { .. } => self.formula(id)?,
        }
        Some(())
    }

    fn angle(&mut self, [u, v]: [Form; 2], size: Polynomial, form: AngleForm) -> Option<()> {
        let (dot, cross, norms) = (u.value.dot(&v.value), u.value.cross(&v.value), u.scalar);
        let norms = norms * &v.scalar;
        let Some(size) = size.as_constant() else {
            (form != AngleForm::Elevation).then_some(())?;
            self.unknowns.heed(dot.clone());
            self.equations.push(dot.squared() - &(size * self.block().size.recip() * &norms));
            return Some(());
        };
        let (cos, sin) = cos_sin(size);
        let (cos, sin) = if form == AngleForm::Elevation { (sin, cos) } else { (cos, sin) };
        let turned = |sin: f64| cross.0[2].clone() * cos - &(dot.clone() * sin);
        match form {
            _ if sin.abs() < LEVEL => self.vanish(cross),
            _ if cos.abs() < LEVEL => self.equations.push(dot),
            AngleForm::Turn => self.equations.push(turned(sin)),
            _ if norms.degree() == 0 => self.equations.push(dot - &Polynomial::constant(cos)),
            _ if self.block().cx.dimensions == 2 => self.forks.push([turned(sin), turned(-sin)]),
            _ => self.equations.push(dot.squared() - &(norms * (cos * cos))),
        }
        Some(())
    }

    fn apart(&mut self, [a, b]: [NodeId; 2], amount: Amount, parallel: bool) -> Option<()> {
        let (cx, size, gap) = (self.block().cx, self.amount(amount), self.at(a).less(&self.at(b)));
        self.unknowns.heed(size.clone());
        let normal = (cx.part(a) == Part::Axis && !parallel)
            .then(|| self.at(a.toward()).cross(&self.at(b.toward())))
            .filter(|normal| normal.square().height() > LEVEL);
        let (square, norm) = match normal {
            Some(normal) if size.height() == 0.0 => {
                self.equations.push(gap.dot(&normal));
                return Some(());
            }
            Some(normal) => (gap.dot(&normal).squared(), normal.square()),
            None if size.height() == 0.0 => {
                self.meet(&self.at(a), b);
                return Some(());
            }
            None if cx.part(b) == Part::Axis => {
                let Form { value, scalar } = self.form(b.toward());
                (gap.square() * &scalar - &gap.dot(&value).squared(), scalar)
            }
            None => (gap.square(), Polynomial::constant(1.0)),
        };
        let at = |size: Polynomial| square.clone() - &(size.squared() * &norm);
        match amount {
            Amount::Radii(_, second) => {
                let inner = size.clone() - &(self.amount(Amount::Node(second)) * 2.0);
                self.forks.push([at(size), at(inner)]);
            }
            _ => self.equations.push(at(size)),
        }
        Some(())
    }

    fn mirror(&mut self, [a, b]: [NodeId; 2], mirror: NodeId) -> Option<()> {
        let (cx, from, to) = (self.block().cx, self.at(a), self.at(b));
        let gap = self.at(mirror).less(&from);
        if cx.part(mirror) == Part::Point {
            self.meet(&from.plus(&gap.scaled(2.0)), b);
            return Some(());
        }
        let (toward, is_plane) = (self.form(mirror.toward()), cx.part(mirror) == Part::Plane);
        if cx.part(a) == Part::Point {
            self.meet(&from.plus(&to).scaled(0.5), mirror);
            match is_plane {
                true => self.vanish(to.less(&from).cross(&toward.value)),
                false => self.equations.push(to.less(&from).dot(&toward.value)),
            }
            return Some(());
        }
        toward.is_unit().then_some(())?;
        let to_mirror = match is_plane {
            true => toward.value.times(&-self.offset(mirror, &from)),
            false => gap.less(&toward.value.times(&gap.dot(&toward.value))),
        };
        self.meet(&from.plus(&to_mirror.scaled(2.0)), b);
        Some(())
    }

    fn formula(&mut self, id: AtomId) -> Option<()> {
        let (block, atom) = (self.block(), &self.block().cx.atoms[id]);
        let Law::Formula { left, right, modular } = atom.law else { return None };
        let is_angle = |&node: &NodeId| self.unknowns.angles.contains(&block.place_of(node));
        if modular || atom.nodes.iter().any(is_angle) {
            self.equated(atom.law).filter(|_| atom.nodes.iter().all(is_angle))?;
        }
        let ([a, b], [c, d]) = (self.side(left)?, self.side(right)?);
        self.equations.push(a * &d - &(c * &b));
        for below in [b, d] {
            self.unknowns.heed(below.clone());
            self.unknowns.degeneracies.push(below);
        }
        Some(())
    }

    fn side(&mut self, side: Amount) -> Option<Fraction> {
        let (block, Amount::Term(root)) = (self.block(), side) else {
            return Some(whole(self.amount(side)));
        };
        let (cx, mut terms) = (block.cx, Vec::new());
        cx.problem.walk([root], |id, _| {
            terms.push(id);
            cx.dependence[id] == Dependence::Unknown
        });
        let mut fractions = BTreeMap::<TermId, Fraction>::new();
        for id in sorted(terms) {
            let fraction = match self.leaf(id) {
                Some(node) => whole(self.amount(Amount::Node(node))),
                None if cx.dependence[id] == Dependence::Unknown => {
                    let operands = cx.problem.terms[id].operands();
                    self.operation(id, operands.map(|x| fractions[&x].clone()).collect())?
                }
                None => whole(self.amount(Amount::Term(id))),
            };
            let is_small =
                |p: &Polynomial| p.degree() <= MOST_DEGREE && p.terms().count() <= MOST_TERMS;
            fraction.iter().all(is_small).then_some(())?;
            fractions.insert(id, fraction);
        }
        fractions.remove(&root)
    }

    fn operation(&mut self, id: TermId, operands: Vec<Fraction>) -> Option<Fraction> {
        let (block, term) = (self.block(), self.block().cx.problem.terms[id]);
        let value = |[above, below]: &Fraction| Some(above.as_constant()? / below.as_constant()?);
        if let Some(values) = operands.iter().map(value).collect::<Option<Vec<_>>>() {
            let mut values = values.into_iter();
            let value = term::apply(id, term, |_| values.next().unwrap_or(f64::NAN));
            return Some(whole(Polynomial::constant(value)));
        }
        let ([a, b], last) = (operands.first()?.clone(), operands.last()?);
        let [c, d] = last;
        Some(match term {
            Term::Unary(UnaryOp::Neg, _) => [-a, b],
            Term::Unary(op @ (UnaryOp::Sqrt | UnaryOp::Abs), _) => {
                let root = self.unknowns.variable(block.size)?;
                let [a, b] = if op == UnaryOp::Abs { [a.squared(), b.squared()] } else { [a, b] };
                self.equations.push(root.squared() * &b - &a);
                self.unknowns.heed(root.clone());
                whole(root)
            }
            Term::Binary(BinaryOp::Add, ..) => [a * d + &(b.clone() * c), b * d],
            Term::Binary(BinaryOp::Sub, ..) => [a * d - &(b.clone() * c), b * d],
            Term::Binary(BinaryOp::Mul, ..) => [a * c, b * d],
            Term::Binary(BinaryOp::Div, ..) => [a * d, b * c],
            Term::Binary(BinaryOp::Pow, ..) => {
                let power = value(last).filter(|power| power.fract() == 0.0)?;
                let raised = |base: Polynomial| {
                    (0..power.abs() as usize).try_fold(Polynomial::constant(1.0), |p, _| {
                        let is_small = p.degree() < MOST_DEGREE && p.terms().count() <= MOST_TERMS;
                        is_small.then(|| p * &base)
                    })
                };
                (power.abs() <= MOST_DEGREE as f64).then_some(())?;
                if power < 0.0 { [raised(b)?, raised(a)?] } else { [raised(a)?, raised(b)?] }
            }
            _ => return None,
        })
    }
}

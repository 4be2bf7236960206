//! A block's laws as polynomial equations. Each function gives `None` for a law that has none.

use std::collections::BTreeMap;

use super::BLUR;
use super::numbers::Style;
use super::polynomial::{Polynomial, PolynomialVector};
use super::track::Number;
use super::unknowns::{NodePolynomials, Unknowns};
use crate::math::tolerance::LEVEL;
use crate::solver::TermId;
use crate::solver::numeric::newton::block::Pin;
use crate::solver::numeric::newton::block::{Block, Equation};
use crate::solver::system::*;
use crate::solver::vector::*;

/// A cosine and a sine, perhaps with a common factor.
pub(super) type Bearing = [Polynomial; 2];

/// The two directions that an angle lies between.
#[derive(Clone)]
pub(super) struct AnglePolynomials {
    pub(super) dot: Polynomial,
    pub(super) cross: PolynomialVector,
    /// The product of their squared lengths.
    pub(super) norms: Polynomial,
    pub(super) form: AngleForm,
    /// Once it has been needed, since it may take a variable.
    pub(super) bearing: Option<Bearing>,
}

pub(super) struct Laws<'a> {
    pub(super) unknowns: Unknowns<'a>,
    pub(super) equations: Vec<Polynomial>,
    /// One of each pair is zero.
    pub(super) forks: Vec<[Polynomial; 2]>,
    /// Each unknown angle that a law measures, by its place.
    pub(super) corners: BTreeMap<usize, AnglePolynomials>,
}

impl<'a> Laws<'a> {
    pub(super) fn new(unknowns: Unknowns<'a>) -> Option<Self> {
        let (equations, forks, corners) = Default::default();
        let mut laws = Self { unknowns, equations, forks, corners };
        let (block, numbers) = (laws.block(), laws.unknowns.numbers);
        (0..block.ties.len()).for_each(|index| laws.tie(index));
        block.equations.iter().try_for_each(|equation| laws.law(equation))?;
        block.pins.iter().for_each(|pin| laws.pin(pin));
        numbers.formulas.iter().try_for_each(|formula| laws.formula(formula))?;
        let all = laws.equations.iter().chain(laws.forks.iter().flatten());
        let is_finite = all.flat_map(Polynomial::terms).all(|(_, size)| size.is_finite());
        is_finite.then_some(laws)
    }

    /// All the equations, with the form of each fork that a bit of `forms` chooses.
    pub(super) fn system(&self, forms: usize) -> impl Iterator<Item = &Polynomial> {
        let chosen = self.forks.iter().enumerate().map(move |(bit, pair)| &pair[forms >> bit & 1]);
        self.equations.iter().chain(&self.unknowns.equations).chain(chosen)
    }

    /// Whether a root of the polynomials is too near where they fail to stand for the block.
    pub(super) fn is_degenerate(&self, point: &[Number]) -> bool {
        let is_zero = |it: &Polynomial| it.at(point).l1_norm() < BLUR * BLUR * it.height();
        self.unknowns.degeneracies.iter().any(is_zero)
    }

    pub(super) fn block(&self) -> &'a Block<'a> {
        &self.unknowns.setup.block
    }

    fn form(&self, node: NodeId) -> NodePolynomials {
        self.unknowns.form(node).clone()
    }

    fn at(&self, node: NodeId) -> PolynomialVector {
        self.form(node).value
    }

    fn vanish(&mut self, vector: PolynomialVector) {
        self.equations.extend(vector.0);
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

    fn pin(&mut self, pin: &Pin) {
        let arm = self.at(self.block().nodes[pin.place]).less(&self.unknowns.position(pin.through));
        self.equations.push(arm.dot(&PolynomialVector::constant(pin.normal, 1.0)));
        if let Some(side) = pin.side {
            self.unknowns.heed(arm.dot(&PolynomialVector::constant(side, 1.0)));
        }
    }

    /// The direction is the unit vector `other` if `is_signed`; otherwise parallel to it.
    fn along(&mut self, node: NodeId, other: &PolynomialVector, is_signed: bool) {
        let own = self.form(node);
        let is_exact = is_signed && own.is_unit();
        self.vanish(if is_exact { own.value.less(other) } else { own.value.cross(other) });
    }

    fn offset(&self, plane: NodeId, point: &PolynomialVector) -> Polynomial {
        self.at(plane.toward()).dot(point) - &self.form(plane).scalar
    }

    fn meet(&mut self, point: &PolynomialVector, node: NodeId) {
        let gap = point.less(&self.at(node));
        match self.block().cx.part(node) {
            Part::Plane => self.equations.push(self.offset(node, point)),
            Part::Axis => self.vanish(gap.cross(&self.at(node.toward()))),
            _ => self.vanish(gap),
        }
    }

    /// Or its square, if that is what a variable stands for.
    pub(super) fn amount(&self, amount: Amount) -> Polynomial {
        match amount {
            Amount::Zero => Polynomial::default(),
            Amount::Term(term) => Polynomial::constant((self.block().given)(term)),
            Amount::Node(node) => self.unknowns.form(node).value.0[0].clone(),
            Amount::Radii(a, b) => self.amount(Amount::Node(a)) + &self.amount(Amount::Node(b)),
        }
    }

    /// Puts the point where a circle or sphere has the other carrier's normal, or the opposite one.
    fn contact(&mut self, TangentContact { point, round, other }: TangentContact) {
        let spoke = self.at(point).less(&self.at(round));
        match self.block().cx.part(other) {
            Part::Point => {
                let gap = self.at(other).less(&self.at(round));
                self.vanish(gap.cross(&spoke));
                self.unknowns.heed(gap.dot(&spoke));
            }
            Part::Plane => self.vanish(self.at(other.toward()).cross(&spoke)),
            _ => self.equations.push(self.at(other.toward()).dot(&spoke)),
        }
    }

    fn law(&mut self, &Equation { id, is_parallel, contact, .. }: &Equation) -> Option<()> {
        let (block, cx) = (self.block(), self.block().cx);
        if let Some(contact) = contact.filter(|contact| cx.part(contact.round) == Part::Point) {
            self.contact(contact);
            return Some(());
        }
        let given = |terms: [TermId; 3]| Vector::from(terms.map(block.given));
        match cx.atoms[id].law {
            Law::Heading { from, to, .. } => {
                self.unknowns.heed_vector(self.at(to).less(&self.at(from)))
            }
            Law::Check(_) | Law::Formula { .. } => {}
            Law::Fix(node, terms) => self.meet(&self.unknowns.position(given(terms)), node),
            Law::Aim(node, terms) => {
                self.along(node, &PolynomialVector::constant(cx.bearing(given(terms)), 1.0), true);
            }
            Law::Along(u, v, sense) => {
                let other = self.at(v).scaled(if sense == Sense::Minus { -1.0 } else { 1.0 });
                self.along(u, &other, sense != Sense::Either && self.form(v).is_unit());
            }
            Law::Square(u, v) => self.equations.push(self.at(u).dot(&self.at(v))),
            Law::Angle { u, v, amount, form, flipped } => {
                let v = self.form(v);
                let v = NodePolynomials {
                    value: v.value.scaled(if flipped { -1.0 } else { 1.0 }),
                    ..v
                };
                let corner = AnglePolynomials::new([self.form(u), v], form);
                match self.unknown(amount) {
                    Some(place) => self.measure(place, corner)?,
                    None => self.angle(corner, self.amount(amount).as_constant()?),
                }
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
            Law::Coordinate { point, .. } if self.block().cx.part(point) != Part::Point => {
                return None;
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
        }
        Some(())
    }

    /// The place of an amount, if it is one of the unknowns.
    fn unknown(&self, amount: Amount) -> Option<usize> {
        let (block, Amount::Node(node)) = (self.block(), amount) else { return None };
        Some(block.place_of(node)).filter(|&place| place < block.unknowns)
    }

    fn angle(
        &mut self,
        AnglePolynomials { dot, cross, norms, form, .. }: AnglePolynomials,
        size: f64,
    ) {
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
                let NodePolynomials { value, scalar } = self.form(b.toward());
                (gap.square() * &scalar - &gap.dot(&value).squared(), scalar)
            }
            None => (gap.square(), Polynomial::constant(1.0)),
        };
        let at = |size: Polynomial| square.clone() - &(size.squared() * &norm);
        match amount {
            _ if let Some(place) = self.unknown(amount)
                && self.unknowns.numbers.styles[place] == Style::Square =>
            {
                self.equations.push(square - &(size * &norm));
            }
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
}

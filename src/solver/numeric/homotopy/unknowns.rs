//! A block's nodes and poses as polynomials, and back again as a state.
//!
//! Positions are taken from the block's middle, and a variable is a length over the block's size.

use nalgebra::{Complex, Matrix3};

use super::numbers::{Numbers, Style};
use super::polynomial::{Polynomial, PolynomialVector};
use crate::math::tolerance::{PARALLEL, RANK};
use crate::solver::numeric::newton::block::State;
use crate::solver::numeric::newton::setup::Setup;
use crate::solver::run::Motion;
use crate::solver::system::{Law, NodeId, Part};
use crate::solver::vector::*;

#[derive(Clone, Default)]
pub(super) struct NodePolynomials {
    /// A number is its first component.
    pub(super) value: PolynomialVector,
    /// Of a direction, its squared length; of a plane, its product with its normal.
    pub(super) scalar: Polynomial,
}

impl NodePolynomials {
    pub(super) fn is_unit(&self) -> bool {
        self.scalar.degree() == 0
    }
}

/// A frame laid on a cluster's ties, and where it goes.
struct Pose {
    origin: Vector,
    axes: Matrix3<f64>,
    to: PolynomialVector,
    images: [PolynomialVector; 3],
}

pub(super) struct Unknowns<'a> {
    pub(super) setup: &'a Setup<'a>,
    pub(super) asked: &'a State,
    forms: Vec<NodePolynomials>,
    poses: Vec<Pose>,
    pub(super) numbers: &'a Numbers,
    pub(super) count: u8,
    /// What makes directions and frames of unit length.
    pub(super) equations: Vec<Polynomial>,
    /// Where one of these is zero, a root of the polynomials is none of the block's.
    pub(super) degeneracies: Vec<Polynomial>,
    /// A real root of the polynomials can start or stop being the block's only where one of these
    /// is zero.
    pub(super) signs: Vec<PolynomialVector>,
}

impl<'a> Unknowns<'a> {
    pub(super) fn new(
        setup: &'a Setup<'a>,
        numbers: &'a Numbers,
        asked: &'a State,
    ) -> Option<Self> {
        let block = &setup.block;
        let mut unknowns = Self {
            setup,
            asked,
            forms: vec![NodePolynomials::default(); block.nodes.len()],
            poses: Vec::new(),
            numbers,
            count: 0,
            equations: Vec::new(),
            degeneracies: Vec::new(),
            signs: Vec::new(),
        };
        // Points come first, then directions, then what has a direction.
        let mut places: Vec<_> = (0..block.nodes.len()).collect();
        places.sort_by_key(|&place| block.part(place));
        for place in places {
            unknowns.forms[place] = unknowns.make_form(place)?;
        }
        for pose in 0..block.scalable.len() {
            let pose = unknowns.make_pose(pose)?;
            unknowns.poses.push(pose);
        }
        Some(unknowns)
    }

    pub(super) fn form(&self, node: NodeId) -> &NodePolynomials {
        &self.forms[self.setup.block.place_of(node)]
    }

    pub(super) fn variable(&mut self, scale: f64) -> Option<Polynomial> {
        self.count = self.count.checked_add(1)?;
        Some(Polynomial::variable(self.count - 1) * scale)
    }

    /// Notes that the sign of a number is lost in squaring.
    pub(super) fn heed(&mut self, number: Polynomial) {
        self.heed_vector(PolynomialVector::single(number));
    }

    /// Notes that the sense of a vector is lost.
    pub(super) fn heed_vector(&mut self, vector: PolynomialVector) {
        self.signs.extend(vector.0.iter().any(|part| part.degree() > 0).then_some(vector));
    }

    fn vector(&mut self, scale: f64) -> Option<PolynomialVector> {
        let mut vector = PolynomialVector::default();
        for part in &mut vector.0[..self.setup.block.cx.dimensions] {
            *part = self.variable(scale)?;
        }
        Some(vector)
    }

    pub(super) fn position(&self, at: Vector) -> PolynomialVector {
        PolynomialVector::constant(at - self.setup.centre, self.setup.block.size)
    }

    /// The two points that an unknown direction runs through.
    fn ends(&self, direction: NodeId) -> Option<[&PolynomialVector; 2]> {
        let block = &self.setup.block;
        (block.place_of(direction) < block.unknowns).then_some(())?;
        block.equations.iter().find_map(|equation| match block.cx.atoms[equation.id].law {
            Law::Heading { line, from, to } if line == direction => {
                Some([from, to].map(|end| &self.form(end).value))
            }
            _ => None,
        })
    }

    fn make_form(&mut self, place: usize) -> Option<NodePolynomials> {
        let block = &self.setup.block;
        let (node, part, known) = (block.nodes[place], block.part(place), self.asked.nodes[place]);
        let (is_known, mut scalar) = (place >= block.unknowns, Polynomial::constant(1.0));
        let value = match part {
            Part::Direction if is_known => PolynomialVector::constant(known, 1.0),
            Part::Radius | Part::Scalar if is_known => PolynomialVector::constant(known, 0.0),
            _ if is_known => self.position(known),
            Part::Point => self.vector(block.size)?,
            Part::Direction if let Some([from, to]) = self.ends(node) => {
                let course = to.less(from).scaled(block.size.recip());
                scalar = course.square();
                // A course between known points would pass for a unit vector.
                (scalar.degree() > 0).then_some(())?;
                self.degeneracies.push(scalar.clone());
                if block.cx.dimensions == 2 { course.left().scaled(-1.0) } else { course }
            }
            Part::Direction => {
                let direction = self.vector(1.0)?;
                self.equations.push(direction.square() - &scalar);
                direction
            }
            Part::Axis | Part::Plane if let Some([from, _]) = self.ends(node.toward()) => {
                from.clone()
            }
            Part::Axis => {
                let foot = self.vector(block.size)?;
                self.equations.push(foot.dot(&self.form(node.toward()).value));
                foot
            }
            Part::Plane => {
                let scalar = self.variable(block.size)?;
                return Some(NodePolynomials {
                    value: self.form(node.toward()).value.times(&scalar),
                    scalar,
                });
            }
            Part::Radius | Part::Scalar => match self.numbers.styles[place] {
                Style::Plain => PolynomialVector::single(self.variable(block.size)?),
                Style::Square => PolynomialVector::single(self.variable(block.size * block.size)?),
                Style::Linked | Style::AnglePolynomials => PolynomialVector::default(),
                Style::Phase(_) => {
                    let phase = PolynomialVector([
                        self.variable(1.0)?,
                        self.variable(1.0)?,
                        Polynomial::default(),
                    ]);
                    self.equations.push(phase.square() - &scalar);
                    phase
                }
            },
        };
        if part == Part::Plane {
            scalar = value.dot(&self.form(node.toward()).value);
        } else if part == Part::Radius {
            self.heed(value.0[0].clone());
        }
        Some(NodePolynomials { value, scalar })
    }

    fn make_pose(&mut self, pose: usize) -> Option<Pose> {
        let block = &self.setup.block;
        let ties = || block.ties.iter().zip(&self.asked.held).filter(|(tie, _)| tie.pose == pose);
        let is_position = |place| block.part(place) != Part::Direction;
        let origin = *ties().find(|(tie, _)| is_position(tie.node))?.1;
        let arms: Vec<_> = ties()
            .map(|(tie, &at)| if is_position(tie.node) { (at - origin) / block.size } else { at })
            .collect();
        let first = arms.iter().find_map(|arm| arm.try_normalize(RANK))?;
        let (to, image) = (self.vector(block.size)?, self.vector(1.0)?);
        let (second, other) = match block.cx.dimensions {
            2 => (left(first), image.left()),
            _ => {
                let second = arms.iter().find_map(|&arm| across(arm, first).try_normalize(RANK))?;
                (second, self.vector(1.0)?)
            }
        };
        self.equations.extend([image.dot(&other), image.square() - &other.square()]);
        let third = first.cross(&second);
        if block.scalable[pose] {
            arms.iter().all(|arm| arm.dot(&third).abs() < PARALLEL).then_some(())?;
            self.degeneracies.push(image.square());
            self.heed_vector(image.clone());
        } else {
            self.equations.push(image.square() - &Polynomial::constant(1.0));
        }
        let (axes, last) = (Matrix3::from_columns(&[first, second, third]), image.cross(&other));
        Some(Pose { origin, axes, to, images: [image, other, last] })
    }

    /// Where a tie's cluster puts its node.
    pub(super) fn image(&self, index: usize) -> PolynomialVector {
        let (block, held) = (&self.setup.block, self.asked.held[index]);
        let (tie, none) = (block.ties[index], PolynomialVector::default());
        let Pose { origin, axes, to, images } = &self.poses[tie.pose];
        let (arm, from, size) = match block.part(tie.node) {
            Part::Direction => (held, none, 1.0),
            _ => (held - origin, to.clone(), block.size),
        };
        let parts = PolynomialVector::constant(axes.transpose() * arm, size);
        images.iter().zip(&parts.0).fold(from, |sum, (image, part)| sum.plus(&image.times(part)))
    }

    /// The state at the real part of a point.
    pub(super) fn state(&self, point: &[Complex<f64>]) -> State {
        let (Setup { block, centre, .. }, mut state) = (self.setup, self.asked.clone());
        for (place, node) in state.nodes[..block.unknowns].iter_mut().enumerate() {
            let value = self.forms[place].value.at(point);
            *node = match block.part(place) {
                Part::Direction => unit(value),
                Part::Radius | Part::Scalar => match self.numbers.styles[place] {
                    Style::Square => single(value.x.max(0.0).sqrt()),
                    Style::Phase(parts) => single(f64::from(parts) * value.y.atan2(value.x)),
                    _ => value,
                },
                _ => centre + value,
            };
        }
        for (index, Pose { origin, axes, to, images }) in self.poses.iter().enumerate() {
            let first = images[0].at(point);
            let scale = if block.scalable[index] { first.norm() } else { 1.0 };
            let (first, second) = (unit(first), unit(across(images[1].at(point), unit(first))));
            let turned = Matrix3::from_columns(&[first, second, first.cross(&second)]);
            let (rotation, to) = (turned * axes.transpose(), centre + to.at(point));
            state.poses[index] = Motion { rotation, from: *origin, to, scale };
        }
        let is_corner = |place: usize| self.numbers.corners.contains(&place);
        self.setup.make_consistent(&mut state, &Vec::from_iter((0..block.unknowns).map(is_corner)));
        self.numbers.settle(self.setup, &mut state);
        state
    }

    /// How far a state's positions and numbers reach, at least the block's size.
    pub(super) fn extent(&self, state: &State) -> f64 {
        let Setup { block, centre, .. } = self.setup;
        let extent = |place: usize| match block.part(place) {
            Part::Direction => 0.0,
            Part::Radius | Part::Scalar => reach(state.nodes[place]),
            _ => reach(state.nodes[place] - centre),
        };
        (0..block.unknowns).map(extent).fold(block.size, f64::max)
    }
}

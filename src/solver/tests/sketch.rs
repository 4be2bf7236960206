//! Random figures, and claims of every kind that are true of them.

use super::super::system::{NodeId, NodeValues, Owner, Part, System, SystemView};
use super::super::vector::{Vector, single};
use super::super::*;
use crate::arena::Arena;
use crate::math::random::Random;
use crate::math::{BinaryOp, Comparison, Kind, Shape, Space};

/// A problem without constraints, whose prototype is the figure. Its variables are all one.
pub(super) struct Sketch {
    pub(super) problem: Problem,
    shapes: Arena<ElementId, Shape>,
    random: Random,
}

/// A constraint that does not depend on the ids of terms.
#[derive(Clone, Debug)]
pub(super) enum Claim {
    /// The measure is a variable times a constant.
    Dimension(Measure, VariableId, f64),
    Above(Measure, f64),
    Ratio(Measure, Measure, f64),
    Plain(Relation),
}

pub(super) fn element(index: usize) -> ElementId {
    ElementId(ElementId::XY.0 + 1 + index as u32)
}

pub(super) fn point(at: Vector) -> Shape {
    Shape { kind: Kind::Point, at, toward: Vector::zeros(), radius: 0.0 }
}

impl Sketch {
    pub(super) fn new(space: Space, own: Vec<Shape>, seed: u64) -> Self {
        let mut problem = Problem::new(space);
        let world = problem.elements.iter().map(|(id, it)| Shape {
            kind: it.kind,
            toward: Vector::ith((id.0 as usize + 2) % 3, 1.0),
            ..point(Vector::zeros())
        });
        let shapes = world.chain(own.iter().copied()).collect();
        for Shape { kind, at, toward, radius } in own {
            let mut constant = |x| problem.terms.push(Term::Constant(x));
            let [near, toward] = [at, toward].map(|it| <[f64; 3]>::from(it).map(&mut constant));
            problem.elements.push(Element {
                near: Some(near),
                near_toward: kind.has_direction().then_some(toward),
                near_radius: kind.has_radius().then(|| constant(radius)),
                ..Element::new(kind)
            });
        }
        problem.variables = vec![Variable::Given(1.0); 3].into();
        Self { problem, shapes, random: Random(seed) }
    }

    /// Points in general position, or elements of all kinds on a grid, where many touch.
    pub(super) fn random(seed: u64) -> Self {
        let (space, mut random) =
            (if seed.is_multiple_of(3) { Space::Three } else { Space::Two }, Random(!seed));
        let kinds: &[_] = match space {
            Space::Two => &[Kind::Line, Kind::Circle],
            Space::Three => &[Kind::Line, Kind::Plane, Kind::Sphere, Kind::Cylinder],
        };
        let shape = |_| {
            let [at, toward] = [(); 2].map(|_| random.vector(space.dimensions()));
            let kind = kinds.get(random.0 as usize % (2 * kinds.len())).copied();
            match seed % 2 {
                0 => point(at * 10.0),
                _ => Shape {
                    kind: kind.unwrap_or(Kind::Point),
                    at: at.map(|x| (2.0 * x).round() * 4.0),
                    toward: Vector::ith(toward.iamax(), toward.sum().signum()),
                    radius: 4.0,
                },
            }
        };
        Self::new(space, (0..4 + seed % 7).map(shape).collect(), seed)
    }

    pub(super) fn pick(&mut self, count: usize) -> usize {
        ((self.random.signed_unit() + 1.0) / 2.0 * count as f64) as usize
    }

    pub(super) fn value(&self, measure: Measure) -> f64 {
        measure.read(self.problem.space, |id| self.shapes[id], 0)
    }

    /// Different elements, mostly close in number. Some sketches have the world's among them.
    fn elements(&mut self) -> [(ElementId, Kind); 3] {
        let count = self.shapes.len() - element(0).0 as usize;
        let first = self.pick(count);
        let mut ids = [0, 1, 2 + self.pick(2)].map(|ahead| element((first + ahead) % count));
        if count.is_multiple_of(2) && self.pick(8) == 0 {
            ids[0] = ElementId(self.pick([3, 7][self.problem.space.dimensions() - 2]) as u32);
        }
        ids.swap(0, self.pick(3));
        ids.map(|id| (id, self.shapes[id].kind))
    }

    fn measure(&mut self) -> Option<Measure> {
        let (space, [(a, first), (b, second), (c, third)]) = (self.problem.space, self.elements());
        let are_points = [first, second, third] == [Kind::Point; 3];
        let measure = match self.pick(10) {
            0 | 1 if are_points => Measure::AngleAt(a, b, c),
            2 if are_points && space == Space::Two => Measure::Turn(a, b, c),
            0..3 if first.has_direction() && second.has_direction() => {
                Measure::AngleBetween(a.into(), b.into())
            }
            3 | 4 if first.has_radius() => Measure::Radius(a),
            3 | 4 if first.is_carrier(space) => Measure::Offset(a.into(), b.into()),
            5 if first == Kind::Point && self.pick(8) == 0 => Measure::Coordinate(a, 0),
            _ => Measure::Distance(a.into(), b.into()),
        };
        self.value(measure).is_finite().then_some(measure)
    }

    fn relation(&mut self) -> Option<Relation> {
        use Pairing::*;
        let [(a, first), (b, second), (c, third)] = self.elements();
        let are_directed = first.has_direction() && second.has_direction();
        let pairing = match self.pick(10) {
            0 if first == Kind::Point || first == second => Coincident,
            1 if first.min(second) != Kind::Point && second.has_radius() => Tangent,
            2 if first == Kind::Point && second.has_radius() => Concentric,
            3 if are_directed => Parallel,
            4 if are_directed => Perpendicular,
            5 if are_directed => [Aligned, Opposed][self.pick(2)],
            6 if are_directed && first == second => [Flush, Against][self.pick(2)],
            7 if (first, second, third) == (Kind::Line, Kind::Point, Kind::Point) => {
                return Some(Relation::Through(a.into(), b, c));
            }
            8 if first == second && !third.has_radius() => {
                return Some(Relation::Symmetric(a.into(), b.into(), c.into()));
            }
            _ => return None,
        };
        Some(Relation::Pair(pairing, a.into(), b.into()))
    }

    fn holds(&self, relation: &Relation) -> bool {
        let mut problem = self.problem.clone();
        problem.constraints.push(Constraint {
            relation: relation.clone(),
            removable: true,
            key: 0,
        });
        let system = System::new(&problem, None);
        let reading = (SystemView { problem: &problem, system: &system }, self);
        system.atoms.ids().all(|atom| reading.0.holds(atom, false, &reading))
    }

    fn try_claim(&mut self) -> Option<Claim> {
        if self.pick(3) == 0 {
            let mut relations = Vec::from_iter((0..24).filter_map(|_| self.relation())).into_iter();
            return relations.find(|relation| self.holds(relation)).map(Claim::Plain);
        }
        let (measure, other) = (self.measure()?, self.measure()?);
        let (value, variable) = (self.value(measure), self.pick(12).saturating_sub(9) as u32);
        Some(match self.pick(12) {
            0 => Claim::Above(measure, value - 0.1),
            1 | 2 if self.value(other) != 0.0 => {
                Claim::Ratio(measure, other, value / self.value(other))
            }
            _ => Claim::Dimension(measure, VariableId(variable), value),
        })
    }

    /// With a key of its own.
    pub(super) fn claim(&mut self) -> (Claim, u64) {
        let claim = std::iter::repeat_with(|| self.try_claim()).flatten().next().unwrap();
        (claim, self.random.signed_unit().to_bits())
    }
}

impl NodeValues<f64> for (SystemView<'_>, &Sketch) {
    fn node(&self, node: NodeId) -> Vector {
        let (cx, Sketch { shapes, .. }) = self;
        let Owner::Element(id) = cx.nodes[node].owner else { unreachable!("it is a pairing") };
        match cx.part(node) {
            Part::Direction => cx.bearing(shapes[id].toward),
            Part::Radius => single(shapes[id].radius),
            _ => shapes[id].at,
        }
    }

    fn given(&self, _: TermId) -> f64 {
        unreachable!("a pairing has no terms")
    }
}

impl Claim {
    pub(super) fn add_to(&self, key: u64, solver: &mut Solver) -> ConstraintId {
        let mut sides = |left: Measure, factor: Term, value: f64| {
            let [left, factor, value] =
                [Term::Measure(left), factor, Term::Constant(value)].map(|it| solver.add_term(it));
            (left, solver.add_term(Term::Binary(BinaryOp::Mul, factor, value)))
        };
        let equation = |(left, right)| Relation::Equation(left, right);
        let relation = match *self {
            Self::Dimension(it, variable, value) => {
                equation(sides(it, Term::Variable(variable), value))
            }
            Self::Ratio(it, other, ratio) => equation(sides(it, Term::Measure(other), ratio)),
            Self::Above(it, least) => {
                let (left, right) = sides(it, Term::Constant(1.0), least);
                Relation::Holds(Condition::Compare(Comparison::Greater, left, right))
            }
            Self::Plain(ref relation) => relation.clone(),
        };
        solver.add(Constraint { relation, removable: true, key })
    }
}

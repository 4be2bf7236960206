//! What only the solver's own interface shows: that neither edits nor order leave a trace, and that
//! an edit costs little.

use std::ops::ControlFlow;

use super::numeric::Dice;
use super::vector::{Vector, angle};
use super::*;
use crate::math::{BinaryOp, Comparison, Kind, Space};

/// Points, and constraints measured from them. Every value is its variable times a constant.
struct Sketch {
    problem: Problem,
    points: Vec<Vector>,
    dice: Dice,
}

/// A constraint that does not depend on the ids of terms.
#[derive(Clone, Copy, Debug)]
struct Dimension {
    measure: Measure,
    value: f64,
    variable: VariableId,
    is_bound: bool,
    key: u64,
}

fn point(index: usize) -> ElementId {
    ElementId(ElementId::XY.0 + 1 + index as u32)
}

impl Sketch {
    fn new(space: Space, points: Vec<Vector>, seed: u64) -> Self {
        let mut problem = Problem::new(space);
        for at in &points {
            let near = <[f64; 3]>::from(*at).map(|x| problem.terms.push(Term::Constant(x)));
            problem.elements.push(Element { near: Some(near), ..Element::new(Kind::Point) });
        }
        problem.variables = vec![Variable::Given(1.0); 3].into();
        Self { problem, points, dice: Dice(seed) }
    }

    fn random(seed: u64) -> Self {
        let (space, mut dice) =
            (if seed.is_multiple_of(3) { Space::Three } else { Space::Two }, Dice(!seed));
        let points = (0..4 + seed % 6).map(|_| dice.vector(space.dimensions()) * 10.0).collect();
        Self::new(space, points, seed)
    }

    fn pick(&mut self, count: usize) -> usize {
        ((self.dice.roll() + 1.0) / 2.0 * count as f64) as usize
    }

    fn bar(&self, a: usize, b: usize, variable: u32) -> Dimension {
        Dimension {
            measure: Measure::Distance(point(a).into(), point(b).into()),
            value: (self.points[a] - self.points[b]).norm(),
            variable: VariableId(variable),
            is_bound: false,
            key: (a * self.points.len() + b) as u64,
        }
    }

    fn dimension(&mut self) -> Dimension {
        let count = self.points.len();
        let a = self.pick(count);
        let b = (a + 1 + self.pick(2)) % count;
        let c = (b + 1) % count;
        let variable = self.pick(12).saturating_sub(9) as u32;
        let bar = Dimension {
            key: self.dice.roll().to_bits(),
            ..self.bar(a, [b, c][self.dice.0 as usize % 2], variable)
        };
        let [u, v] = [a, c].map(|end| self.points[end] - self.points[b]);
        match self.pick(16) {
            0 => Dimension {
                measure: Measure::AngleAt(point(a), point(b), point(c)),
                value: angle(u, v),
                ..bar
            },
            1 => Dimension { is_bound: true, value: 0.9 * bar.value, ..bar },
            2 if count.is_multiple_of(2) => Dimension {
                measure: Measure::Coordinate(point(a), 0),
                value: self.points[a].x,
                ..bar
            },
            _ => bar,
        }
    }

    fn solver(&self, dimensions: &[Dimension]) -> Solver {
        let mut solver = Solver::new(self.problem.clone());
        dimensions.iter().for_each(|dimension| _ = dimension.add_to(&mut solver));
        solver
    }
}

impl Dimension {
    fn add_to(self, solver: &mut Solver) -> ConstraintId {
        let [measure, value, factor] = [
            Term::Measure(self.measure),
            Term::Constant(self.value),
            Term::Variable(self.variable),
        ]
        .map(|term| solver.add_term(term));
        let value = solver.add_term(Term::Binary(BinaryOp::Mul, factor, value));
        let relation = match self.is_bound {
            true => Relation::Holds(Condition::Compare(Comparison::Greater, measure, value)),
            false => Relation::Equation(measure, value),
        };
        solver.add(Constraint { relation, removable: true, key: self.key })
    }
}

/// All that a solve shows, with constraints by their keys.
#[derive(Debug, PartialEq)]
struct Answer {
    figures: Vec<Figure>,
    free: (usize, Vec<Free>),
    redundant: Vec<u64>,
    conflict: Vec<u64>,
}

fn answer(solver: &mut Solver) -> Answer {
    let mut figures = Vec::new();
    let mut keep = |figure: &Figure| {
        figures.push(figure.clone());
        ControlFlow::Continue(())
    };
    let Diagnosis { freedoms, free, redundant, conflict, .. } =
        solver.solve(Roots::Intended, &mut keep).unwrap();
    let keys = |ids: Vec<ConstraintId>| {
        ids.into_iter().map(|id| solver.problem().constraints[id].key).collect()
    };
    Answer { figures, free: (freedoms, free), redundant: keys(redundant), conflict: keys(conflict) }
}

#[test]
fn any_edits_give_what_a_fresh_solve_does_in_any_order() {
    let mut outcomes = [0; 3];
    for seed in 0..24 {
        let mut sketch = Sketch::random(seed);
        let (mut solver, mut stated) = (sketch.solver(&[]), Vec::new());
        for edit in 0..40 {
            match sketch.pick(8) {
                0 if !stated.is_empty() => {
                    let (id, _) = stated.remove(sketch.pick(stated.len()));
                    solver.remove(id);
                }
                1 => {
                    let choices = [
                        Variable::Given(1.0),
                        Variable::Given(1.02),
                        Variable::Unknown { guess: Some(1.0) },
                    ];
                    let (variable, value) =
                        (VariableId(1 + sketch.pick(2) as u32), choices[sketch.pick(3)]);
                    sketch.problem.variables[variable] = value;
                    solver.set(variable, value);
                }
                _ => {
                    let dimension = sketch.dimension();
                    stated.push((dimension.add_to(&mut solver), dimension));
                }
            }
            if sketch.pick(2) == 0 {
                let mut shuffled: Vec<_> = stated.iter().map(|&(_, dimension)| dimension).collect();
                shuffled.sort_by_cached_key(|_| sketch.pick(1000));
                let edited = answer(&mut solver);
                assert_eq!(
                    edited,
                    answer(&mut sketch.solver(&shuffled)),
                    "seed {seed}, edit {edit}"
                );
                outcomes[edited.figures.len() + usize::from(edited.free.0 > 0)] += 1;
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 10), "invalid, solved and free: {outcomes:?}");
}

/// A strip of triangles, whose last bar alone reads variable 1, and the steps it took to solve.
fn strip(count: usize) -> (Sketch, Solver, usize) {
    let zigzag = (0..count).map(|i| Vector::new(5.0 * i as f64, 8.0 * (i % 2) as f64, 0.0));
    let sketch = Sketch::new(Space::Two, zigzag.collect(), 0);
    let pairs = (1..count).flat_map(|i| (i.saturating_sub(2)..i).map(move |j| (j, i)));
    let bars: Vec<_> = pairs.map(|(a, b)| sketch.bar(a, b, u32::from(a == count - 2))).collect();
    let mut solver = sketch.solver(&bars);
    assert_eq!(answer(&mut solver).free.0, 0);
    let effort = effort(&solver);
    (sketch, solver, effort)
}

fn effort(solver: &Solver) -> usize {
    solver.session.as_ref().unwrap().effort()
}

#[test]
fn a_changed_value_repeats_only_the_steps_below_it() {
    let (sketch, mut solver, before) = strip(1000);
    solver.set(VariableId(1), Variable::Given(1.1));
    let shapes = answer(&mut solver).figures.remove(0).shapes;
    let bar = (shapes[point(999)].at - shapes[point(998)].at).norm();
    assert!((bar - 1.1 * sketch.bar(998, 999, 0).value).abs() < 1e-9);
    assert!(before > 1000 && effort(&solver) - before < 5);
}

#[test]
fn a_constraint_at_the_end_plans_only_the_end_again() {
    let (sketch, mut solver, before) = strip(1000);
    let extra = sketch.bar(996, 999, 0).add_to(&mut solver);
    assert_eq!(answer(&mut solver).redundant.len(), 1);
    solver.remove(extra);
    assert_eq!(answer(&mut solver).redundant.len(), 0);
    assert!(effort(&solver) - before < 20);
}

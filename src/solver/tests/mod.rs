//! What only the solver's own interface shows: that neither edits nor order leave a trace, and that
//! an edit costs little.

mod sketch;

use std::ops::ControlFlow;

use sketch::{Claim, Sketch, element, point};

use super::vector::Vector;
use super::*;
use crate::math::Space;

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
        if figures.len() < 4 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let Diagnosis { freedoms, free, redundant, conflict, .. } =
        solver.solve(Roots::Intended, &mut keep).unwrap();
    let keys = |ids: Vec<ConstraintId>| {
        ids.into_iter().map(|id| solver.problem().constraints[id].key).collect()
    };
    Answer { figures, free: (freedoms, free), redundant: keys(redundant), conflict: keys(conflict) }
}

fn solver<'a>(sketch: &Sketch, claims: impl IntoIterator<Item = &'a (Claim, u64)>) -> Solver {
    let mut solver = Solver::new(sketch.problem.clone());
    claims.into_iter().for_each(|(claim, key)| _ = claim.add_to(*key, &mut solver));
    solver
}

#[test]
fn any_edits_give_what_a_fresh_solve_does_in_any_order() {
    let mut outcomes = [0; 3];
    // In the last two, a changed value makes a seed fail that the plan had tried and dropped.
    for seed in (0..42).chain([804, 978]) {
        let mut sketch = Sketch::random(seed);
        let (mut edited, mut stated) = (solver(&sketch, []), Vec::new());
        for edit in 0..40 {
            match sketch.pick(16) {
                0..3 if !stated.is_empty() => {
                    let (id, _) = stated.remove(sketch.pick(stated.len()));
                    edited.remove(id);
                }
                3 => {
                    let choices = [
                        Variable::Given(1.0),
                        Variable::Given(1.02),
                        Variable::Unknown { guess: Some(1.0) },
                    ];
                    let (variable, value) =
                        (VariableId(1 + sketch.pick(2) as u32), choices[sketch.pick(3)]);
                    sketch.problem.variables[variable] = value;
                    edited.set(variable, value);
                }
                _ => {
                    let (claim, key) = sketch.claim();
                    stated.push((claim.add_to(key, &mut edited), (claim, key)));
                }
            }
            if sketch.pick(2) == 0 {
                let mut shuffled: Vec<_> = stated.iter().map(|(_, claim)| claim).collect();
                shuffled.sort_by_cached_key(|_| sketch.pick(1000));
                let found = answer(&mut edited);
                let fresh = answer(&mut solver(&sketch, shuffled));
                assert_eq!(found, fresh, "seed {seed}, edit {edit}");
                outcomes[found.figures.len().min(1) + usize::from(found.free.0 > 0)] += 1;
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 10), "invalid, solved and free: {outcomes:?}");
}

const POINTS: usize = 1000;

fn bar(a: usize, b: usize) -> Measure {
    Measure::Distance(element(a).into(), element(b).into())
}

/// A solved strip of triangles, whose last bar alone reads variable 1.
fn strip() -> (Sketch, Solver) {
    let zigzag = (0..POINTS).map(|i| point(Vector::new(5.0 * i as f64, 8.0 * (i % 2) as f64, 0.0)));
    let sketch = Sketch::new(Space::Two, zigzag.collect(), 0);
    let pairs = (1..POINTS).flat_map(|i| (i.saturating_sub(2)..i).map(move |j| (j, i)));
    let claim = |(a, b)| {
        let variable = VariableId(u32::from(a == POINTS - 2));
        (Claim::Dimension(bar(a, b), variable, sketch.value(bar(a, b))), (a * POINTS + b) as u64)
    };
    let mut solver = solver(&sketch, &Vec::from_iter(pairs.map(claim)));
    assert_eq!(answer(&mut solver).free.0, 0);
    assert!(effort(&solver) > POINTS);
    (sketch, solver)
}

fn effort(solver: &Solver) -> usize {
    solver.state.as_ref().unwrap().effort()
}

#[test]
fn a_changed_value_repeats_only_the_steps_below_it() {
    let (sketch, mut solver) = strip();
    let before = effort(&solver);
    solver.set(VariableId(1), Variable::Given(1.1));
    let shapes = answer(&mut solver).figures.remove(0).shapes;
    let length = (shapes[element(999)].at - shapes[element(998)].at).norm();
    assert!((length - 1.1 * sketch.value(bar(998, 999))).abs() < 1e-9);
    assert!(effort(&solver) - before < 5);
}

#[test]
fn a_constraint_at_the_end_plans_only_the_end_again() {
    let (sketch, mut solver) = strip();
    let [a, b, c] = [996, 997, 999].map(element);
    let dimension = |measure| Claim::Dimension(measure, VariableId(0), sketch.value(measure));
    let ratio = sketch.value(bar(996, 999)) / sketch.value(bar(995, 998));
    let claims = [
        (dimension(bar(996, 999)), 1),
        (dimension(Measure::AngleAt(a, b, c)), 1),
        (dimension(Measure::Turn(a, b, c)), 1),
        (dimension(Measure::Coordinate(c, 0)), 0),
        (Claim::Ratio(bar(996, 999), bar(995, 998), ratio), 1),
        (Claim::Above(Measure::AngleAt(a, b, c), 0.1), 0),
    ];
    for (claim, redundant) in claims {
        let before = effort(&solver);
        let extra = claim.add_to(u64::MAX, &mut solver);
        assert_eq!(answer(&mut solver).redundant.len(), redundant, "{claim:?}");
        solver.remove(extra);
        assert_eq!(answer(&mut solver).redundant.len(), 0);
        assert!(effort(&solver) - before < 100, "{claim:?}: {}", effort(&solver) - before);
    }
}

#[test]
fn an_edit_does_not_solve_again_the_blocks_that_are_planned_after_it() {
    const PRISMS: usize = 20;
    let corners = [[0., 0.], [12., 0.], [5., 11.], [4., 2.], [8., 3.], [5., 6.]];
    let shifted = |index: usize| {
        let [x, y] = corners[index % 6];
        point(Vector::new(x + 20.0 * (index / 6) as f64, y, 0.0))
    };
    let sketch = Sketch::new(Space::Two, (0..6 * PRISMS).map(shifted).collect(), 0);
    let edges = [[0, 1], [1, 2], [0, 2], [3, 4], [4, 5], [3, 5], [0, 3], [1, 4], [2, 5]];
    let bars = (0..PRISMS).flat_map(|prism| edges.map(|[a, b]| bar(6 * prism + a, 6 * prism + b)));
    let claims = bars.map(|bar| Claim::Dimension(bar, VariableId(0), 1.01 * sketch.value(bar)));
    let mut solver = solver(&sketch, &Vec::from_iter(claims.zip(0..)));
    assert_eq!(answer(&mut solver).free.0, 3 * (PRISMS - 1));
    let before = effort(&solver);
    solver.remove(ConstraintId(7));
    assert_eq!(answer(&mut solver).free.0, 3 * (PRISMS - 1) + 1);
    assert!(effort(&solver) - before < before / 4, "{before}, {}", effort(&solver));
}

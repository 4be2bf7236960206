//! The solver against brute force, and on problems whose answers have a closed form.

mod oracle;
mod random;

use std::collections::BTreeSet;

use oracle::Oracle;
use random::{FACTS, Random};

use super::sat::Sat;
use super::tseitin::SatLiteral;
use super::*;
use crate::cells::{CellId, ConstructId, Extent};

/// Checks every answer of the solver against brute force. Returns the number of realisations.
fn agrees_with_brute_force(complex: &Complex, problem: &MaterialProblem, facts: &[bool]) -> usize {
    let oracle = Oracle { complex, problem, facts };
    let candidates = oracle.candidates();
    let holds = |rule: &RuleId, material| oracle.holds(&problem.rules[*rule], material);
    let keeping = |rules: &[RuleId]| -> Vec<Material> {
        candidates.iter().filter(|m| rules.iter().all(|rule| holds(rule, m))).cloned().collect()
    };
    let rules: Vec<_> = problem.rules.ids().collect();
    let expected = keeping(&rules);
    let differs = |&cell: &CellId| expected.iter().any(|other| other[cell] != expected[0][cell]);
    let contested: Vec<_> = complex.cells.ids().filter(differs).collect();

    let encoding = Encoding::new(complex, problem, &Dependence::new(problem), facts).unwrap();
    assert_eq!(encoding.admits(std::iter::empty(), true), Ok(!expected.is_empty()));
    for limit in [2, usize::MAX] {
        let outcome = encoding.solve(limit).unwrap();
        assert_eq!(outcome.realisations, expected[..limit.min(expected.len())]);
        assert_eq!(outcome.complete, expected.len() <= limit);
        assert_eq!(outcome.contested, contested);
        assert_eq!(outcome.conflict.is_some(), expected.is_empty());
    }
    for material in expected.iter().take(3) {
        assert_eq!(pieces(complex, material), oracle.pieces(material));
    }

    if let Some(conflict) = encoding.solve(1).unwrap().conflict {
        assert!(keeping(&conflict.rules).is_empty());
        for spare in 0..conflict.rules.len() {
            let others = [&conflict.rules[..spare], &conflict.rules[spare + 1..]].concat();
            assert!(!keeping(&others).is_empty(), "a conflict has no spare rule");
        }
        let nearest = candidates.iter().find(|&material| *material == conflict.nearest).unwrap();
        let (kept, broken): (Vec<_>, Vec<_>) = rules.iter().partition(|rule| holds(rule, nearest));
        assert!(broken.iter().all(|&rule| keeping(&[&kept[..], &[rule]].concat()).is_empty()));
        let blamed: BTreeSet<_> = conflict.faults.iter().map(|fault| fault.rule).collect();
        assert_eq!(Vec::from_iter(blamed), broken);
        assert!(conflict.faults.iter().all(|f| oracle.holds(&f.constraint, nearest) != f.needed));
    }
    expected.len()
}

fn solve(complex: &Complex, problem: &MaterialProblem, limit: usize) -> Realisations {
    let dependence = Dependence::new(problem);
    Encoding::new(complex, problem, &dependence, &[]).unwrap().solve(limit).unwrap()
}

#[test]
fn random_problems_agree_with_brute_force() {
    let mut counts = [0; 3];
    for seed in 0..3000 {
        let mut random = Random(seed);
        let (cells, volumes, rules) = (2 + random.below(11), 1 + random.below(6), random.below(6));
        let (complex, problem) = (random.complex(cells, volumes), random.problem(volumes, rules));
        counts[agrees_with_brute_force(&complex, &problem, &FACTS).min(2)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 200), "none, one and several all occur: {counts:?}");
}

/// The models of a DIMACS text, projected on its first `cells` variables.
fn projected_models(text: &str, cells: usize) -> BTreeSet<Vec<bool>> {
    let mut lines = text.lines().filter(|line| !line.starts_with('c'));
    let header: Vec<usize> = lines.next().unwrap().split(' ').flat_map(str::parse).collect();
    assert_eq!(lines.clone().count(), header[1]);
    let mut sat = Sat::new((1..=header[0]).collect());
    for line in lines {
        let numbers = line.split(' ').map(|word| word.parse::<i32>().unwrap()).filter(|&n| n != 0);
        sat.add(numbers.map(|number| SatLiteral::new(number.unsigned_abs() as usize, number > 0)));
    }
    let mut models = BTreeSet::new();
    while let Some(model) = sat.solve().unwrap() {
        assert!(
            models.insert(model[..cells].iter().map(|literal| literal.is_positive()).collect())
        );
        sat.add(model[..cells].iter().map(|&literal| !literal));
    }
    models
}

#[test]
fn dimacs_has_the_realisations_as_its_models() {
    for seed in 0..400 {
        let mut random = Random(seed);
        let (cells, volumes, rules) = (2 + random.below(8), 1 + random.below(4), random.below(4));
        let (complex, problem) = (random.complex(cells, volumes), random.problem(volumes, rules));
        let oracle = Oracle { complex: &complex, problem: &problem, facts: &FACTS };
        let mut expected = oracle.candidates();
        expected.retain(|m| problem.rules.as_slice().iter().all(|rule| oracle.holds(rule, m)));
        let encoding = Encoding::new(&complex, &problem, &Dependence::new(&problem), &FACTS);
        let text = encoding.unwrap().dimacs(|cell| format!("number {}", cell.0));
        let expected = expected.into_iter().map(Material::into_vec).collect();
        assert_eq!(projected_models(&text, cells), expected, "seed {seed}");
    }
}

/// A grid of cells without natures, row by row, each its own volume. Volume `i` is cell `i + 1`.
fn grid(columns: u32, rows: u32) -> (Complex, MaterialProblem) {
    let (mut complex, mut problem) = (Complex::default(), MaterialProblem::default());
    complex.cells.push(Default::default());
    for index in 0..columns * rows {
        let cell = complex.cells.push([ConstructId(index)].into_iter().collect());
        complex.extents.push(Extent { cells: vec![cell], ..Extent::default() });
        problem.roles.push(VolumeRole { neutral: true, ..VolumeRole::default() });
        if index % columns > 0 {
            complex.faces.push([CellId(cell.0 - 1), cell]);
        }
        if index >= columns {
            complex.faces.push([CellId(cell.0 - columns), cell]);
        }
    }
    (complex, problem)
}

fn filled(volume: u32) -> Formula {
    Formula::Is(Property::Filled, ConstructId(volume))
}

fn empty(volume: u32) -> Formula {
    Formula::Not(Box::new(filled(volume)))
}

#[test]
fn clauses_over_cells_agree_with_brute_force() {
    for seed in 0..300 {
        let mut random = Random(seed);
        let (complex, mut problem) = grid(3, 3);
        for _ in 0..10 + random.below(35) {
            let literal = |_| [filled, empty][random.below(2)](random.below(9) as u32);
            problem.rules.push(Formula::Any((0..3).map(literal).collect()));
        }
        if seed % 2 == 0 {
            problem.rules.push(Formula::OnePiece);
        }
        agrees_with_brute_force(&complex, &problem, &[]);
    }
}

#[test]
fn a_square_of_sixteen_cells_has_11506_connected_subsets() {
    let (complex, mut problem) = grid(4, 4);
    problem.rules.push(Formula::OnePiece);
    assert_eq!(solve(&complex, &problem, usize::MAX).realisations.len(), 11506);
}

#[test]
fn the_least_path_across_a_large_grid_runs_down_one_side_and_along_the_last_row() {
    let (complex, mut problem) = grid(30, 30);
    problem.rules = vec![filled(0), filled(899), Formula::OnePiece].into();
    let outcome = solve(&complex, &problem, 3);
    let path = |index: u32| index.is_multiple_of(30) || index >= 870;
    let first = &outcome.realisations[0];
    assert_eq!(pieces(&complex, first), 1);
    assert_eq!(first.as_slice().iter().filter(|&&filled| filled).count(), 59);
    assert!((0..900).all(|index| first[CellId(index + 1)] == path(index)));
}

#[test]
fn pigeons_do_not_fit_into_too_few_holes() {
    let (pigeons, holes) = (7, 6);
    let (complex, mut problem) = grid(holes, pigeons);
    for pigeon in 0..pigeons {
        problem.rules.push(Formula::Any((0..holes).map(|h| filled(pigeon * holes + h)).collect()));
    }
    for hole in 0..holes {
        let pairs = (0..pigeons).flat_map(|a| (0..a).map(move |b| [a, b]));
        let apart = pairs.map(|pair| Formula::Any(pair.map(|p| empty(p * holes + hole)).to_vec()));
        problem.rules.push(Formula::All(apart.collect()));
    }
    let conflict = solve(&complex, &problem, 1).conflict.unwrap();
    assert_eq!(conflict.rules, problem.rules.ids().collect::<Vec<_>>());
}

#[test]
fn the_end_of_a_long_chain_of_dependence_dominates_its_start() {
    let length = 100_000;
    let role = |feature, additive: bool| VolumeRole {
        additive,
        subtractive: !additive,
        feature: Some(FeatureId(feature)),
        ..VolumeRole::default()
    };
    let problem = MaterialProblem {
        roles: vec![role(0, true), role(length, false)].into(),
        dependence: (0..length).map(|i| (FeatureId(i + 1), FeatureId(i))).collect(),
        ..MaterialProblem::default()
    };
    let verdict = Dependence::new(&problem).verdict(&problem, &[ConstructId(0), ConstructId(1)]);
    assert_eq!(verdict, NatureVerdict::Empty);
}

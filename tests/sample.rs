//! The sample of an under-constrained model keeps to its constraints, or a warning names them.

use fam::{Model, Solution, Solved, Status};

fn solve(text: &str) -> Solved {
    let solved = Model::from_source(text, "loose.fam").unwrap().solve().unwrap();
    assert_eq!(solved.status(), Status::UnderConstrained, "{text}");
    solved
}

fn sample(text: &str) -> Solution {
    let solved = solve(text);
    assert_eq!(solved.warnings(), [""; 0], "{text}");
    solved.solutions()[0].clone()
}

fn plate(parameters: &str, hole: &str) -> String {
    format!(
        "use std\n{parameters}\nlet base = Block(80mm, 40mm, 10mm)\nlet hole = BlindHole(base, {hole})"
    )
}

#[test]
fn a_free_parameter_keeps_to_its_domain_and_inequalities() {
    for (text, low, high) in [
        ("param d: Length within [100mm, 101mm]", 100.0, 101.0),
        ("param d: Length within [5mm, 5.0001mm]", 5.0, 5.0001),
        ("param d: Length near 3mm\nd > 20mm and d < 21mm", 20.0, 21.0),
        ("param d: Length\nparam e: Length\nd > e + 7mm; e > 30mm; d < 50mm", 37.0, 50.0),
        ("param d: Count within [3, 9]", 3.0, 9.0),
    ] {
        let d = sample(text).value("d").unwrap();
        assert!((low..=high).contains(&d), "{text}: {d}");
    }
}

#[test]
fn a_free_point_keeps_to_its_inequalities() {
    let text = "space 2d\npoint p near (1, 1)\ndistance(origin, p) = 10mm; p.x < -6mm; p.y > 0mm";
    let [x, y, _] = sample(text).position("p").unwrap();
    assert!(x < -6.0 && y > 0.0 && (x.hypot(y) - 10.0).abs() < 1e-9, "{x} {y}");
}

#[test]
fn a_hole_of_unknown_depth_is_blind() {
    for parameter in ["param d: Length", "param d: Length near 25mm"] {
        let solution = sample(&plate(parameter, "20mm, 20mm, 8mm, d"));
        let depth = solution.value("d").unwrap();
        let volume = 32_000.0 - 16.0 * std::f64::consts::PI * depth;
        assert!(depth > 0.0 && depth < 10.0, "{depth}");
        assert!((solution.realisations()[0].volume() - volume).abs() < 1e-6);
    }
}

#[test]
fn a_hole_of_unknown_place_is_on_the_plate() {
    let solution = sample(&plate("param x: Length\nparam y: Length", "x, y, 8mm, 5mm"));
    let [x, y] = ["x", "y"].map(|name| solution.value(name).unwrap());
    assert!((4.0..=76.0).contains(&x) && (4.0..=36.0).contains(&y), "{x} {y}");
}

#[test]
fn a_sample_that_breaks_a_constraint_is_named() {
    let text = "space 2d\npoint p near (1, 1)\ndistance(origin, p) = 10mm\nfar: p.x > 11mm";
    assert!(solve(text).warnings()[0].contains("breaks `far`"));
    let text = plate("param x: Length\nparam y: Length", "x, y, 8mm, 15mm");
    assert!(solve(&text).warnings()[0].contains("hole.floor"));
}

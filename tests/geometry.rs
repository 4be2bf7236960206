//! Random figures, solved back from their own measures: one family for each rewrite rule and for
//! each kind of numeric block.
//!
//! The prototype is the figure shaken and then blown up, so only its signs can lead to the answer.

use std::fmt::Write;
use std::process::Command;

use fam::{Model, Options, Solved, Status};
use nalgebra::Vector3;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

type Point = Vector3<f64>;

/// Points named from `a` on, and measures on them: `ab` is a distance, `abc` an angle at `b`.
struct Family {
    points: &'static [[f64; 3]],
    measures: &'static str,
}

impl Family {
    fn dimensions(&self) -> usize {
        if self.points.iter().all(|point| point[2] == 0.0) { 2 } else { 3 }
    }

    fn shaken(&self, noise: &[f64], amount: f64) -> Vec<Point> {
        let shake = |(index, point): (usize, &[f64; 3])| {
            let flat = |axis| f64::from(axis < self.dimensions());
            Point::from_fn(|axis, _| point[axis] + amount * noise[3 * index + axis] * flat(axis))
        };
        self.points.iter().enumerate().map(shake).collect()
    }

    fn text(&self, figure: &[Point], prototype: Option<&[Point]>) -> String {
        let mut text = format!("space {}d\n", self.dimensions());
        for (index, name) in ('a'..).take(figure.len()).enumerate() {
            let near = prototype.map(|points| {
                format!(" near {:?}", &points[index].as_slice()[..self.dimensions()])
            });
            writeln!(
                text,
                "point {name}{}",
                near.unwrap_or_default().replace('[', "(").replace(']', ")")
            )
            .unwrap();
        }
        let at = |name: char| figure[name as usize - 'a' as usize];
        for measure in self.measures.split_whitespace() {
            match measure.chars().collect::<Vec<_>>()[..] {
                [a, b] => writeln!(text, "distance({a}, {b}) = {}mm", (at(a) - at(b)).norm()),
                [a, b, c] => writeln!(
                    text,
                    "angle({a}, {b}, {c}) = {}rad",
                    (at(a) - at(b)).angle(&(at(c) - at(b)))
                ),
                _ => unreachable!("{measure}"),
            }
            .unwrap();
        }
        text
    }

    /// Solves random members back, and checks that the plan says `words`.
    fn check(&self, words: &str) {
        let config = Config { cases: 8, failure_persistence: None, ..Config::default() };
        let mut runner =
            TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
        let noise = || prop::collection::vec(-1.0..1.0, 3 * self.points.len());
        let test = |(first, second, scale): (Vec<f64>, Vec<f64>, f64)| {
            let figure = self.shaken(&first, 0.15);
            let prototype: Vec<_> =
                self.shaken(&second, 0.15).iter().map(|p| p * scale.exp()).collect();
            let solved = solve(&self.text(&figure, Some(&prototype)), false);
            prop_assert_eq!((solved.status(), solved.redundant()), (Status::Solved, vec![]));
            prop_assert_eq!(matches(&solved, &figure), [true]);
            Ok(())
        };
        runner.run(&(noise(), noise(), -2.0..2.0), test).unwrap();

        let figure = self.shaken(&[0.0; 64], 0.0);
        let plan = explain(&self.text(&figure, Some(&figure)));
        assert!(plan.contains(words), "{plan}");
        assert_eq!(plan.contains("numerically"), words.contains("numerically"), "{plan}");
    }

    /// The number of solutions without a prototype, of which just one must be the figure.
    fn count(&self) -> usize {
        let figure = self.shaken(&[0.0; 64], 0.0);
        let found = matches(&solve(&self.text(&figure, None), true), &figure);
        assert_eq!(found.iter().filter(|&&is_it| is_it).count(), 1, "{found:?}");
        found.len()
    }
}

fn solve(text: &str, all: bool) -> Solved {
    let mut options = Options::default();
    (options.all, options.limit) = (all, 1000);
    Model::from_source(text, "figure.fam").unwrap().solve_with(options).unwrap()
}

fn explain(text: &str) -> String {
    let file = tempfile::Builder::new().suffix(".fam").tempfile().unwrap();
    std::fs::write(&file, text).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_fam")).arg("explain").arg(file.path()).output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}

/// For each solution, whether it has the figure's distances and handedness.
fn matches(solved: &Solved, figure: &[Point]) -> Vec<bool> {
    let invariants = |points: &[Point]| {
        let edge =
            |index: usize| points.get(index).map_or(Point::zeros(), |point| point - points[0]);
        let is_flat = figure.iter().all(|point| point.z == 0.0);
        let volume = edge(1).cross(&edge(2)).dot(&if is_flat { Point::z() } else { edge(3) });
        let distances = points.iter().flat_map(|a| points.iter().map(move |b| (a - b).norm()));
        distances.chain([volume / 100.0]).collect::<Vec<_>>()
    };
    let is_it = |solution: &fam::Solution| {
        let position = |name: char| Point::from(solution.position(&name.to_string()).unwrap());
        let points: Vec<_> = ('a'..).take(figure.len()).map(position).collect();
        invariants(&points).iter().zip(invariants(figure)).all(|(a, b)| (a - b).abs() < 1e-8)
    };
    solved.solutions().iter().map(is_it).collect()
}

const PLANE: &[[f64; 3]] = &[
    [0., 0., 0.],
    [12., 0., 0.],
    [3., 5., 0.],
    [9., 6., 0.],
    [2., -6., 0.],
    [10., -5., 0.],
    [6., 11., 0.],
];
const SPACE: &[[f64; 3]] = &[
    [0., 0., 0.],
    [12., 0., 1.],
    [5., 11., 0.],
    [2., 3., 7.],
    [9., 2., 8.],
    [6., 8., 9.],
    [1., 4., -8.],
    [10., 3., -7.],
    [5., 9., -6.],
    [7., -4., -5.],
];

fn family(points: &'static [[f64; 3]], count: usize, measures: &'static str) -> Family {
    Family { points: &points[..count], measures }
}

#[test]
fn rule_1_merges_rigid_clusters_at_two_points() {
    // Three trusses, each hinged to the other two.
    let points = &[
        [0., 0., 0.],
        [12., 0., 0.],
        [6., 10., 0.],
        [4., -3., 0.],
        [8., -4., 0.],
        [12., 5., 0.],
        [10., 9., 0.],
        [1., 8., 0.],
        [-1., 4., 0.],
    ];
    let trusses = Family { points, measures: "ad ae de bd be  bf bg fg cf cg  ch ci hi ah ai" };
    trusses.check("(rule 1)");
    assert_eq!(trusses.count(), 128);
}

#[test]
fn rule_2_chains_angles_round_a_point() {
    family(PLANE, 4, "bad dac ab ad ac").check("(rule 2)");
}

#[test]
fn rule_3_merges_scalable_clusters_at_two_points() {
    family(PLANE, 7, "acd adc bcd bdc  aef afe bef bfe  gcd gdc  ce").check("(rule 3)");
}

#[test]
fn rule_4_makes_a_triangle_of_three_distances() {
    let triangles = family(PLANE, 4, "ab ac bc cd bd");
    triangles.check("(rule 4)");
    assert_eq!(triangles.count(), 4);
    assert_eq!(family(SPACE, 3, "ab ac bc").count(), 1);
}

#[test]
fn rule_5_makes_a_triangle_of_two_distances_and_the_angle_between() {
    family(PLANE, 3, "ab ac bac").check("(rule 5)");
    family(SPACE, 3, "ab ac bac").check("(rule 5)");
}

#[test]
fn rule_6_makes_a_triangle_of_two_distances_and_another_angle() {
    let triangle = family(&[[0., 0., 0.], [12., 0., 0.], [3., 2., 0.]], 3, "ab ac abc");
    triangle.check("(rule 6)");
    assert_eq!(triangle.count(), 4);
    family(SPACE, 3, "ab bc bac").check("(rule 6)");
}

#[test]
fn rule_7_makes_a_triangle_of_two_angles() {
    for points in [PLANE, SPACE] {
        family(points, 3, "ab bac abc").check("(rule 7)");
        family(points, 3, "ab bac acb").check("(rule 7)");
    }
}

#[test]
fn rule_8_gives_a_scalable_cluster_its_size() {
    family(PLANE, 4, "acd adc bcd bdc ab").check("(rule 8)");
}

#[test]
fn rule_9_merges_rigid_clusters_at_three_points() {
    // Two bodies are hinged at a and b, and the bar cj holds the hinge.
    let measures = "ad ae af de df ef bd be bf cd ce cf  ag ah gh gi hi ai jg jh ji bg bh  cj";
    family(SPACE, 10, measures).check("(rule 9)");
}

#[test]
fn rule_10_merges_scalable_clusters_at_three_points() {
    // Each half gives the triangle abc its shape, by angles alone.
    let half = "edf def  eda fda dea  edb fdb deb  edc fdc dec";
    let other = "hgi ghi  hga iga gha  hgb igb ghb  hgc igc ghc";
    let cones = family(SPACE, 9, format!("{half} {other} dg").leak());
    let figure = cones.shaken(&[0.0; 64], 0.0);
    let prototype: Vec<_> = figure.iter().map(|point| point * 5.0).collect();
    let text = cones.text(&figure, Some(&prototype));
    let solved = solve(&text, false);
    assert_eq!((matches(&solved, &figure), solved.redundant().len()), (vec![true], 2));
    assert!(explain(&text).contains("(rule 10)"), "{}", explain(&text));
}

#[test]
fn rule_11_merges_radial_clusters_at_two_legs() {
    // Two fans of normals share b and c, though neither has the angle between those.
    let normal = |name: u8| Point::from(SPACE[usize::from(name - b'a')]).normalize();
    let mut text = String::new();
    for name in b'b'..=b'h' {
        let clause = if b"bd".contains(&name) { "at" } else { "near" };
        let [x, y, z] = normal(name).into();
        let name = char::from(name);
        writeln!(text, "plane {name} {clause} (0, 0, 0) toward ({x}, {y}, {z})").unwrap();
        writeln!(text, "coincident(origin, {name})").unwrap();
    }
    for pair in "be de cd ce  fg fh gh bf bg ch".split_whitespace() {
        let (names, [u, v]) = (pair.split_at(1), [0, 1].map(|end| normal(pair.as_bytes()[end])));
        writeln!(text, "angle({}, {}) = {}rad", names.0, names.1, u.angle(&v)).unwrap();
    }
    let solved = solve(&format!("{text}let across = angle(e, g)"), false);
    let across = solved.solutions()[0].value("across").unwrap();
    assert!((across - normal(b'e').angle(&normal(b'g')).to_degrees()).abs() < 1e-9);
    let plan = explain(&text);
    assert!(plan.contains("(rule 11)") && !plan.contains("numerically"), "{plan}");
}

#[test]
fn rule_12_makes_a_tetrahedron() {
    let tetrahedra = family(SPACE, 5, "ab ac bc ad bd cd be ce de");
    tetrahedra.check("(rule 12)");
    assert_eq!(tetrahedra.count(), 4);
}

#[test]
fn rule_13_makes_a_corner_of_three_angles() {
    let tripod = family(SPACE, 4, "bac bad cad ab ac ad");
    tripod.check("(rule 13)");
    assert_eq!(tripod.count(), 2);
}

#[test]
fn rule_14_holds_a_hinge_by_an_angle() {
    family(SPACE, 5, "ab ac bc ad bd cd ce de bae").check("numerically (rule 14)");
}

#[test]
fn a_prism_is_solved_on_its_branch() {
    let points =
        &[[0., 0., 0.], [12., 0., 0.], [6., 10., 0.], [6., 1.5, 0.], [7.5, 5., 0.], [3.5, 3.5, 0.]];
    let prism = Family { points, measures: "ab bc ca de ef fd ad be cf" };
    prism.check("numerically");
    assert_eq!(prism.count() % 4, 0);
}

#[test]
fn k33_is_solved_on_its_branch() {
    let points =
        &[[0., 0., 0.], [6., 3., 0.], [12., 0., 0.], [1., 10., 0.], [6., 7., 0.], [11., 11., 0.]];
    let k33 = Family { points, measures: "ad ae af bd be bf cd ce cf" };
    k33.check("numerically");
    assert_eq!(k33.count() % 4, 0);
}

#[test]
fn an_octahedron_is_solved_on_its_branch() {
    let points =
        &[[5., 0., 0.5], [0., 4., 0.], [-5., 0., 0.], [0.5, -5., 0.], [0., 0.5, 4.], [0., 0., -5.]];
    let octahedron = Family { points, measures: "ab bc cd da ea eb ec ed fa fb fc fd" };
    octahedron.check("numerically");
    assert_eq!(octahedron.count() % 4, 0);
}

#[test]
fn a_stewart_platform_is_solved_on_its_branch() {
    let points = &[
        [10., 2., 0.],
        [-3., 10., 3.],
        [-7., 8., -3.],
        [-7., -8., 2.],
        [-3., -10., -2.],
        [10., -2., 4.],
        [4., 5., 14.],
        [2., 6., 11.],
        [-6., 1., 15.],
        [-6., -1., 11.],
        [2., -6., 14.],
        [4., -5., 10.],
    ];
    let base = "ab ac bc ad bd cd ae be de af bf df";
    let top = "gh gi hi gj hj ij gk hk jk gl hl jl";
    let measures = format!("{base} {top} ag bh ci dj ek fl").leak();
    Family { points, measures }.check("numerically");
}

/// A figure and a prototype that share nothing but their signs, grown a point at a time.
struct Construction {
    rng: TestRng,
    dimensions: usize,
    figures: [Vec<Point>; 2],
    measures: Vec<String>,
}

impl Construction {
    /// On the known points 0, 1 and 2 and the new point 3: its measures, and any angle that may be
    /// acute or obtuse. The first six make triangles, and the rest tetrahedra.
    const STEPS: [(&str, &str); 12] = [
        ("03 13", ""),
        ("03 103", ""),
        ("13 103", "031"),
        ("03 031", "013"),
        ("103 013", ""),
        ("103 031", ""),
        ("03 13 23", ""),
        ("03 103 203", ""),
        ("03 103 23", ""),
        ("103 203 013", ""),
        ("103 013 23", ""),
        ("03 031 23", "013"),
    ];

    fn scatter(&mut self) -> [Point; 2] {
        let mut coordinate =
            |axis, _| if axis < self.dimensions { self.rng.random_range(-10.0..10.0) } else { 0.0 };
        [Point::from_fn(&mut coordinate), Point::from_fn(&mut coordinate)]
    }

    /// Adds nothing if the two figures cannot clearly agree on the new point's signs.
    fn grow(&mut self) {
        let count = self.figures[0].len();
        let is_solid = self.dimensions == 3 && count > 2;
        let (measures, corner) =
            Self::STEPS[self.rng.random_range(0..6) + 6 * usize::from(is_solid)];
        let mut known: Vec<_> = (0..count).collect();
        known.sort_by_cached_key(|_| self.rng.random::<u32>());
        let index =
            |digit: u8| if digit == b'3' { count } else { known[usize::from(digit - b'0')] };
        let new = self.scatter();
        let signs = [0, 1].map(|side| {
            let at = |digit| *self.figures[side].get(index(digit)).unwrap_or(&new[side]);
            let leg = |from, to| (at(to) - at(from)).normalize();
            let normal = leg(b'0', b'1').cross(&leg(b'0', b'3'));
            let orientation = match self.dimensions {
                2 => normal.z,
                _ if is_solid => normal.dot(&leg(b'0', b'2')),
                _ => normal.norm(),
            };
            let &[a, b, c] = corner.as_bytes() else { return [orientation, 1.0] };
            [orientation, leg(b, a).dot(&leg(b, c))]
        });
        if signs[0].iter().zip(signs[1]).all(|(a, b)| a * b > 0.0 && a.abs().min(b.abs()) > 0.15) {
            let name = |digit| char::from(b'a' + index(digit) as u8);
            self.measures.extend(measures.split(' ').map(|it| it.bytes().map(name).collect()));
            self.figures.iter_mut().zip(new).for_each(|(figure, point)| figure.push(point));
        }
    }
}

#[test]
fn random_constructions_are_solved_back_from_any_prototype_with_their_signs() {
    for seed in 0..200 {
        let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        let (dimensions, measures) = (2 + usize::from(seed % 2), vec!["ab".to_owned()]);
        let mut built = Construction { rng, dimensions, figures: Default::default(), measures };
        let [first, second] = [built.scatter(), built.scatter()];
        built.figures = [0, 1].map(|side| vec![first[side], second[side]]);
        for _ in 0..200 {
            if built.figures[0].len() < 8 {
                built.grow();
            }
        }
        let ([figure, prototype], points) = (&built.figures, [PLANE, SPACE][dimensions - 2]);
        let family = Family { points, measures: built.measures.join(" ").leak() };
        let text = family.text(figure, Some(prototype));
        assert_eq!(matches(&solve(&text, false), figure), [true], "{text}");
    }
}

#[test]
fn rounding_does_not_build_up_in_a_fully_braced_mesh() {
    const SIDE: usize = 40;
    let at = |i: usize, j: usize| {
        let wobble = ((7 * i + 3 * j * j) as f64).sin();
        Point::new(10.0 * i as f64 + 5.0 * j as f64 + wobble, 9.0 * j as f64 - wobble * wobble, 0.0)
    };
    let (mut text, mut bars) = ("space 2d\n".to_owned(), 0);
    for (j, i) in (0..SIDE).flat_map(|j| (0..SIDE).map(move |i| (j, i))) {
        writeln!(text, "point p[{j}][{i}] near ({}, {})", 10 * i + 5 * j, 9 * j).unwrap();
        for (k, l) in [(i + 1, j), (i, j + 1), (i.wrapping_sub(1), j + 1)] {
            if k < SIDE && l < SIDE {
                writeln!(
                    text,
                    "distance(p[{j}][{i}], p[{l}][{k}]) = {}mm",
                    (at(i, j) - at(k, l)).norm()
                )
                .unwrap();
                bars += 1;
            }
        }
    }
    let solved = solve(&text, false);
    assert_eq!(solved.status(), Status::Solved);
    assert_eq!(solved.redundant().len(), bars - (2 * SIDE * SIDE - 3));
}

/// How far the furthest of the named elements lies from where it is wanted.
fn stray(text: &str, wanted: &[(&str, [f64; 3])]) -> f64 {
    let solved = solve(text, false);
    let position = |name| Point::from(solved.solutions()[0].position(name).unwrap());
    wanted.iter().map(|&(name, at)| (position(name) - Point::from(at)).norm()).fold(0.0, f64::max)
}

#[test]
fn a_figure_that_can_turn_stays_on_its_prototype() {
    let hinge = "point a near (0, 0, 4); point b near (1, 2, -4); point c near (3, 0, 0)
        point d near (-3, 0, 0)
        distance(a, b) = 8.3mm; distance(a, c) = 5mm; distance(b, c) = 4.9mm
        distance(a, d) = 5mm; distance(b, d) = 6mm";
    assert!(stray(hinge, &[("c", [3., 0., 0.]), ("d", [-3., 0., 0.])]) < 0.1);
    let beside_a_line = "line l near (2, 3, 0) toward (1, 2, 2); point p near (-2, 5, 0)
        distance(l, p) = 4.5mm";
    assert!(stray(beside_a_line, &[("p", [-2., 5., 0.])]) < 0.1);
    let seesaw = "space 2d; point a near (6, 0.01); point m at (0, 0); point b near (-6, 0)
        midpoint(m, a, b); distance(a, m) = 6.01mm";
    assert!(stray(seesaw, &[("a", [6., 0., 0.])]) < 0.1);
}

#[test]
fn the_legs_of_a_loose_angle_run_the_right_way() {
    let text = "point a, b, c, d, e
        angle(b, e, a) = angle(a, b, c); angle(c, b, a) = 38deg; angle(e, b, c) = 45deg
        angle(e, a, b) = 105deg; distance(d, a) = 6.9mm; distance(c, a) = 6.65mm
        let opening = angle(c, b, a)";
    let solved = solve(text, false);
    assert_eq!(solved.freedoms(), 3);
    assert!((solved.solutions()[0].value("opening").unwrap() - 38.0).abs() < 1e-9);
}

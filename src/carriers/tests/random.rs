use std::cell::RefCell;
use std::f64::consts::TAU;

use nalgebra::Vector2;

use super::build::{ID, at, hull, measures, path, polyline, turn};
use crate::carriers::chain::OutlineChain;
use crate::carriers::decide::Decider;
use crate::carriers::description::{CornerBlend, OutlinePart, PathCorner, SideBend};
use crate::carriers::event::{OutlineEvent, OutlineEventKind};
use crate::carriers::side::{ChainSide, cross};
use crate::math::random::Random;
use crate::math::scalar::operators;
use crate::math::{BinaryOp, Scalar, UnaryOp};

fn below(random: &mut Random, limit: usize) -> usize {
    ((random.signed_unit() + 1.0) / 2.0 * limit as f64) as usize
}

/// Corners roughly round a circle, with every form of side, and rounds if they are wanted.
fn corners(random: &mut Random, rounded: bool) -> Vec<PathCorner<f64>> {
    let count = 2 + below(random, 5);
    let corner = |i: usize| {
        let angle = TAU * i as f64 / count as f64;
        let near = |angle: f64, random: &mut Random| {
            [angle.cos(), angle.sin()].map(|it| 10.0 * it + 6.0 * random.signed_unit())
        };
        let bend = match below(random, 6) {
            0 | 1 => SideBend::Through(near(angle - TAU / 2.0 / count as f64, random)),
            2 => SideBend::Radius(30.0 * random.signed_unit()),
            3 => SideBend::Tangent,
            _ => SideBend::Straight,
        };
        let radius = 2.0 + 1.9 * random.signed_unit();
        let blend = (rounded && below(random, 2) == 0).then_some(CornerBlend::Round(radius));
        PathCorner { at: near(angle, random), blend, bend }
    };
    (0..count).map(corner).collect()
}

fn polylines_cross(sides: &[ChainSide], steps: u32) -> bool {
    let lines = Vec::from_iter(sides.iter().map(|side| polyline(side, steps)));
    let parts = |a: &[Vector2<f64>], b: &[Vector2<f64>]| {
        cross(a[1] - a[0], b[0] - a[0]) * cross(a[1] - a[0], b[1] - a[0]) < 0.0
    };
    let crosses = |a, b| parts(a, b) && parts(b, a);
    let mut pairs = (0..lines.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
    pairs.any(|(i, j)| lines[i].windows(2).any(|a| lines[j].windows(2).any(|b| crosses(a, b))))
}

#[test]
fn sides_cross_where_their_polylines_do() {
    let (mut random, mut counts) = (Random(1), [0; 2]);
    for case in 0..1500 {
        let corners = corners(&mut random, case % 2 == 0);
        let decider = Decider::new(ID, corners.iter().map(|it| it.at));
        let Ok(sides) = crate::carriers::path::sides(&corners, true, &decider) else { continue };
        let is_fault = path(&corners).is_err();
        // Only a near miss or a slight crossing needs the finer polylines.
        let agrees =
            [16, 200, 3000].iter().any(|&steps| polylines_cross(&sides, steps) == is_fault);
        assert!(agrees, "{is_fault}: {corners:?}");
        counts[usize::from(is_fault)] += 1;
    }
    assert!(counts[0] > 200 && counts[1] > 100, "{counts:?}");
}

/// On a small grid, sides often touch, overlap or pass through a corner.
#[test]
fn a_polygon_on_a_grid_is_valid_if_it_is_simple() {
    let (mut random, mut valid) = (Random(2), 0);
    for _ in 0..5000 {
        let count = 3 + below(&mut random, 4);
        let mut point = |_| Vector2::from_fn(|_, _| below(&mut random, 4) as f64);
        let written = Vec::from_iter((0..count).map(&mut point));
        let kept = (0..count).filter(|&i| written[i] != written[(i + 1) % count]);
        let points = Vec::from_iter(kept.map(|i| written[i]));
        let n = points.len();
        let side = |i: usize| [points[i], points[(i + 1) % n]];
        let height = |[a, b]: [Vector2<f64>; 2], p: Vector2<f64>| cross(b - a, p - a);
        let is_on =
            |s: [Vector2<f64>; 2], p| height(s, p) == 0.0 && (s[0] - p).dot(&(s[1] - p)) <= 0.0;
        let parts = |s, [p, q]: [Vector2<f64>; 2]| height(s, p) * height(s, q) < 0.0;
        let clashes = |i: usize, j: usize| {
            j != i && j != (i + 1) % n && is_on(side(i), points[j])
                || parts(side(i), side(j)) && parts(side(j), side(i))
        };
        let is_simple = n > 2 && !(0..n).any(|i| (0..n).any(|j| clashes(i, j)));
        // Turned and moved, so that nothing is exact.
        let placed =
            written.iter().map(|it| at(0.6 * it.x - 0.8 * it.y + 0.1, 0.8 * it.x + 0.6 * it.y));
        let chain = path(&Vec::from_iter(placed));
        assert_eq!(chain.is_ok(), is_simple, "{written:?}");
        if let Ok(chain) = chain {
            let area: f64 = (0..n).map(|i| cross(side(i)[0], side(i)[1]) / 2.0).sum();
            assert!((measures(&chain)[0] - area.abs()).abs() < 1e-12);
            valid += 1;
        }
    }
    assert!(valid > 1000, "{valid}");
}

#[test]
fn a_round_is_tangent_to_both_its_sides() {
    let (mut random, mut rounds) = (Random(3), 0);
    let heading = |side: &ChainSide, point: Vector2<f64>| match side.arc {
        None => side.chord().normalize(),
        Some(arc) => {
            Vector2::new(arc.centre.y - point.y, point.x - arc.centre.x) / arc.radius
                * turn(side).signum()
        }
    };
    for _ in 0..3000 {
        let corners = corners(&mut random, true);
        let Ok(chain) = path(&corners) else { continue };
        assert!(measures(&chain)[0] > 0.0, "{corners:?}");
        for (a, b) in chain.sides.iter().zip(chain.sides.iter().cycle().skip(1)) {
            for side in [a, b] {
                let OutlinePart::Corner(i) = side.part else { continue };
                assert_eq!(
                    corners[i as usize].blend,
                    side.arc.map(|it| CornerBlend::Round(it.radius))
                );
                assert!((heading(a, a.end) - heading(b, b.start)).norm() < 1e-9, "{corners:?}");
                rounds += 1;
            }
        }
    }
    assert!(rounds > 1000, "{rounds}");
}

fn members(random: &mut Random, on_grid: bool) -> Vec<[f64; 3]> {
    let count = 1 + below(random, 8);
    let mut number = |limit: usize| match on_grid {
        true => below(random, limit) as f64,
        false => (random.signed_unit() + 1.0) / 2.0 * limit as f64,
    };
    (0..count).map(|_| [number(7), number(7), (number(5) - 1.0).max(0.0)]).collect()
}

/// By Cauchy, a convex shape's perimeter is the integral of its reach over all directions.
#[test]
fn a_hull_reaches_as_far_as_its_members() {
    let mut random = Random(4);
    for case in 0..1000 {
        let members = members(&mut random, case % 2 == 0);
        let reach = |step: i32| {
            let (sin, cos) = (TAU * f64::from(step) / 1000.0).sin_cos();
            members.iter().map(|[x, y, r]| x * cos + y * sin + r).fold(f64::MIN, f64::max)
        };
        let expected = (0..1000).map(reach).sum::<f64>() * TAU / 1000.0;
        match hull(&members) {
            Ok(chain) => {
                assert!((measures(&chain)[1] - expected).abs() < 2e-4, "{members:?}");
                assert!(!polylines_cross(&chain.sides, 4), "{members:?}");
            }
            Err(_) => {
                let from_first =
                    |it: &[f64; 3]| Vector2::new(it[0] - members[0][0], it[1] - members[0][1]);
                let in_line = |a, b| cross(from_first(a), from_first(b)) == 0.0;
                assert!(
                    members.iter().all(|a| a[2] == 0.0 && members.iter().all(|b| in_line(a, b)))
                );
            }
        }
    }
}

thread_local!(static WATCHED: RefCell<Vec<(u64, f64)>> = const { RefCell::new(Vec::new()) });

/// A float that notes what is watched.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Noted(f64);

impl Scalar for Noted {
    fn constant(value: f64) -> Self {
        Self(value)
    }

    fn value(self) -> f64 {
        self.0
    }

    fn unary(self, op: UnaryOp) -> Self {
        Self(self.0.unary(op))
    }

    fn binary(self, op: BinaryOp, right: Self) -> Self {
        Self(self.0.binary(op, right.0))
    }

    fn watch(self, tag: u64) {
        WATCHED.with_borrow_mut(|watched| watched.push((tag, self.0)));
    }
}

operators!([] Noted);

/// Finds each value at which the outline's parts or fault change, and asks that a number which was
/// watched on either side of it goes to zero there. Gives how many there were.
fn assert_changes_are_watched(
    build: impl Fn(f64) -> Result<OutlineChain<Noted>, OutlineEvent>,
) -> usize {
    let run = |value: f64| {
        let chain = build(value);
        assert!(chain.iter().all(OutlineChain::watch_touches));
        let parts = chain.map(|it| crate::arena::sorted(it.sides.iter().map(|side| side.part)));
        // Which of several faults is told does not matter.
        (parts.ok(), WATCHED.take())
    };
    let mut changes = 0;
    for step in -8..8 {
        let mut ends = [f64::from(step), f64::from(step + 1)];
        let first = run(ends[0]).0;
        if first == run(ends[1]).0 {
            continue;
        }
        for _ in 0..22 {
            let middle = (ends[0] + ends[1]) / 2.0;
            ends[usize::from(run(middle).0 != first)] = middle;
        }
        for (end, away) in [(ends[0], -1e-3), (ends[1], 1e-3)] {
            let (near, far) = (run(end).1, run(end + away).1);
            let vanishes = |(near, far): (&(u64, f64), &(u64, f64))| {
                near.0 != far.0 || near.1.abs() < 0.05 * far.1.abs() && far.1.abs() > 1e-12
            };
            let kinds = near.iter().map(|it| OutlineEvent::of(it.0).unwrap().kind);
            let kinds: Vec<OutlineEventKind> = kinds.collect();
            assert!(near.iter().zip(&far).any(vanishes), "nothing vanishes at {end}: {kinds:?}");
        }
        changes += 1;
    }
    changes
}

#[test]
fn every_change_is_at_the_zero_of_a_watched_number() {
    let (mut random, mut changes) = (Random(5), [0; 2]);
    for case in 0..400 {
        let (corners, members) = (corners(&mut random, case % 2 == 0), members(&mut random, false));
        changes[0] += assert_changes_are_watched(|value| {
            let mut corners = corners.clone();
            corners[0].at[0] += 2.0 * value;
            OutlineChain::path(ID, &Vec::from_iter(corners.iter().map(|it| it.map(Noted))), true)
        });
        changes[1] += assert_changes_are_watched(|value| {
            let mut members = members.clone();
            members[0][0] += value;
            hull(&members)
        });
    }
    assert!(changes[0] > 100 && changes[1] > 100, "{changes:?}");
}

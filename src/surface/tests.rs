//! Each formula against another way to the same number.

use std::f64::consts::{PI, TAU};

use super::meridian::Meridian;
use super::pair::{Meeting, PairCase};
use super::*;
use crate::math::Scalar;
use crate::math::jet::Jet;
use crate::math::tolerance::Tolerance;
use crate::math::vector::{GENERIC, Vector, basis};

const TOLERANCE: Tolerance = Tolerance::new(1e-9, 1e-9);
const ORIGIN: Vector = Vector::new(1.0, -2.0, 0.5);

#[track_caller]
fn assert_near(got: f64, want: f64, error: f64) {
    assert!((got - want).abs() <= error * want.abs().max(1.0), "{got} is not {want}");
}

/// A point of a meridian, and the outward normal there, at a parameter from 0 to 1.
type MeridianPoint = fn(f64) -> [f64; 4];

fn revolutions() -> [(Surface, MeridianPoint); 5] {
    let (axis, ball) = (GENERIC[1], Surface::sphere(ORIGIN, 2.0).with_pole(|| GENERIC[1]));
    let tube = Surface::cylinder(ORIGIN, axis, 2.0);
    fn arc(spine: f64, t: f64) -> [f64; 4] {
        let (sin, cos) = (2.0 * t - 1.2).sin_cos();
        [spine + 2.0 * cos, 2.0 * sin, cos, sin]
    }
    [
        (Surface::plane(ORIGIN, axis), |t| [3.0 - t, 0.0, 0.0, 1.0]),
        (tube, |t| [2.0, t, 1.0, 0.0]),
        (Surface { meridian: Meridian::Line { normal: [0.8, 0.6], offset: 2.0 }, ..tube }, |t| {
            [2.5 - 0.6 * t, 0.8 * t, 0.8, 0.6]
        }),
        (ball, |t| arc(0.0, t)),
        (Surface { meridian: Meridian::Circle { spine: 5.0, radius: 2.0 }, ..ball }, |t| {
            arc(5.0, t)
        }),
    ]
}

/// The point and the normal at a longitude and a parameter of the meridian.
fn place(surface: &Surface, meridian: MeridianPoint, [turn, t]: [f64; 2]) -> [Vector; 2] {
    let ([u, v], [rho, z, out, up]) = (basis(surface.axis), meridian(t));
    let radial = u * turn.cos() + v * turn.sin();
    [ORIGIN + radial * rho + surface.axis * z, radial * out + surface.axis * up]
}

#[test]
fn distance_normal_and_curvature_agree_with_the_derivatives_of_the_distance() {
    for (surface, meridian) in revolutions() {
        let [point, normal] = place(&surface, meridian, [0.7, 0.3]);
        assert_near(surface.distance(point + normal * 0.25), 0.25, 1e-14);
        assert_near((surface.normal(point) - normal).norm(), 0.0, 1e-14);
        let tangent = normal.cross(&GENERIC[0]).normalize();
        let line = point.zip_map(&tangent, |at, rate| Jet([at, rate, 0.0]));
        let Jet([_, slope, bend]) = surface.map(|_, x| Jet::constant(x)).distance(line);
        assert_near(slope, 0.0, 1e-14);
        assert_near(surface.curvature(point, tangent), 2.0 * bend, 1e-14);
    }
}

#[test]
fn the_strips_round_a_patch_add_up_to_a_double_integral() {
    const STEPS: u32 = 200;
    let (step, shares) = (1.0 / f64::from(STEPS), || (0..STEPS).map(|i| f64::from(i) + 0.5));
    for (surface, meridian) in revolutions() {
        let at = |turn: f64, t: f64| place(&surface, meridian, [turn * step, t * step]);
        let (mut got, mut want) = (Moments::default(), Moments::default());
        let (strips, end) = (Strips::new(&surface, at(9.0, 40.0)[0]), f64::from(STEPS));
        for i in shares() {
            for (t, sign) in [(0.0, 1.0), (end, -1.0)] {
                got += strips.moments(at(i, t)[0], (at(i + 0.5, t)[0] - at(i - 0.5, t)[0]) * sign);
                got += strips.moments(at(t, i)[0], (at(t, i - 0.5)[0] - at(t, i + 0.5)[0]) * sign);
            }
            for j in shares() {
                let [x, n] = at(i, j);
                let east = at(i + 0.5, j)[0] - at(i - 0.5, j)[0];
                let area = east.cross(&(at(i, j + 0.5)[0] - at(i, j - 0.5)[0])).dot(&n);
                let flux = area * x.dot(&n);
                want += Moments { area, flux, moment: x * flux, normal: n * area };
            }
        }
        assert_near(got.area, want.area, 1e-4);
        assert_near(got.flux, want.flux, 1e-4);
        assert!((got.normal - want.normal).norm() < 1e-4 * want.area);
        assert!((got.moment - want.moment).norm() < 1e-4 * want.moment.norm());
    }
}

/// Every kind, in general position and touching the others in each way.
fn gallery() -> Vec<Surface> {
    let (x, y, z, zero) = (Vector::x(), Vector::y(), Vector::z(), Vector::zeros());
    let mut all = vec![Surface::plane(x * 2.0, x), Surface::plane(ORIGIN, GENERIC[0])];
    all.extend([Surface::plane(zero, z), Surface::plane(z * 9.0, z), Surface::plane(x, x)]);
    for (at, radius) in [(zero, 2.0), (zero, 4.0), (x * 2.0, 2.0), (x * 3.0, 1.0), (ORIGIN, 2.5)] {
        all.push(Surface::sphere(at, radius));
        all.extend([z, y, GENERIC[1]].map(|axis| Surface::cylinder(at, axis, radius)));
    }
    all
}

#[test]
fn every_way_of_meeting_gives_curves_on_both_surfaces() {
    let (gallery, mut seen) = (gallery(), std::collections::BTreeSet::new());
    for (a, b) in gallery.iter().flat_map(|a| gallery.iter().map(move |b| (a, b))) {
        if a.rank() > b.rank() || a.coincides(b, TOLERANCE) {
            continue;
        }
        seen.extend(Meeting::of(&[*a, *b], TOLERANCE));
        let found = intersect(a, b, TOLERANCE, &crate::math::bounds::Bounds::EMPTY).unwrap();
        let along = found.curves.iter().flat_map(|it| (0..9).map(|i| it.point(0.7 * f64::from(i))));
        for point in along.chain(found.points.iter().chain(&found.touches).copied()) {
            assert_near(a.distance(point).abs() + b.distance(point).abs(), 0.0, 1e-12);
        }
    }
    assert_eq!(seen.len(), 12, "{seen:?}");
}

#[test]
fn a_pair_meets_in_one_way_until_a_gap_changes_sign() {
    let gallery = gallery();
    for (a, b) in gallery.iter().flat_map(|a| gallery.iter().map(move |b| (a, b))) {
        let pair = |i: u32| [*a, b.shifted(GENERIC[0] * (0.0413 * f64::from(i) - 8.0))];
        if a.rank() <= b.rank() {
            let samples = [pair(3), pair(170)];
            let case = PairCase::classify(&samples, TOLERANCE);
            let state = |i: u32| {
                let signs: Vec<bool> =
                    case.gaps(a, &pair(i)[1]).iter().map(|&gap| gap > 0.0).collect();
                (signs, case.meeting(&samples, &pair(i), TOLERANCE))
            };
            assert!((0..400).all(|i| state(i).0 != state(i + 1).0 || state(i).1 == state(i + 1).1));
        }
    }
}

#[test]
fn gaps_and_levels_carry_derivatives() {
    let moving = ORIGIN.zip_map(&Vector::x(), |at, rate| Jet([at, rate]));
    let [still, ball] = [Vector::zeros(), moving].map(|at| Surface::sphere(at, Jet::constant(2.0)));
    let case = PairCase::Eccentric(pair::Rounds::Spheres);
    assert_eq!(case.gaps(&still, &ball)[0], Jet([5.25 - 16.0, 2.0]));
    for surface in gallery() {
        let series = surface.level_series(&[ORIGIN, Vector::x()]);
        let level = surface.map(|_, x| Jet::constant(x)).level(moving, Jet::constant(1.0));
        (0..2).for_each(|k| assert_near(series[k] * surface.steepness(), level.0[k], 1e-14));
    }
}

#[test]
fn a_chart_is_undone_by_its_inverse_and_has_the_rates_of_its_parameters() {
    for surface in gallery() {
        let (chart, point) =
            (Chart::new(surface).turned(PI / 5.0), surface.project(GENERIC[0] * TAU));
        assert_near((chart.lift(chart.flatten(point)) - point).norm(), 0.0, 1e-13);
        let step = surface.normal(point).cross(&Vector::new(1e-6, 2e-6, 3e-6));
        let change = chart.parameters(point + step) - chart.parameters(point - step);
        assert_near((change / 2.0 - chart.rates(point, step)).norm(), 0.0, 1e-13);
    }
}

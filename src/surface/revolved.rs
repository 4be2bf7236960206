//! The curves in which a cone or torus meets any other surface.
//!
//! Lines and circles are found as such. The rest is followed from *seeds*, of which the critical
//! [generators](super::generator) give at least one on each loop. Where the surfaces are tangent,
//! or one has its tip on the other, is a *node*. Curves end there, and cross a small ring round it
//! at its *ports*. A cone is cut off beyond the model, and the curves have ports there too.

use std::f64::consts::TAU;

use super::chart::{Chart, ChartPoint};
use super::coaxial::Parallels;
use super::curve::{Curve, Intersection, NearTangency};
use super::march::{Foothold, Marcher};
use super::meridian::Surface;
use super::spline::{Piece, SplineCurve};
use crate::math::bounds::Bounds;
use crate::math::bracket;
use crate::math::extrema::extrema;
use crate::math::tolerance::Tolerance;
use crate::math::vector::{Vector, basis};

/// Normals whose sine is below this are parallel. The gap there is about its square.
const TANGENT: f64 = 1e-6;

/// The radius of the ring round a node, and that within which other points are the node itself, as
/// shares of the surfaces' radii. The branches of a flat tangency part only slowly.
const RING: f64 = 0.03;
const CORE: f64 = 1e-3;

struct CurveFinder<'a> {
    /// Of the cone or torus on which the search is made.
    chart: Chart,
    other: &'a Surface,
    marcher: Marcher<'a>,
    tolerance: Tolerance,
    /// How far from a cone's tip the search goes, at least and at most.
    span: Option<[f64; 2]>,
    size: f64,
    found: Intersection,
}

/// Where a curve starts or ends, with the piece from its node if it has one.
type Port = (Foothold, Option<Piece>);

/// `own` has the greater rank. The curves are whole `within` a box.
pub(super) fn intersect(
    own: &Surface,
    other: &Surface,
    within: &Bounds,
    tolerance: Tolerance,
) -> Result<Intersection, NearTangency> {
    let size = within.diagonal();
    let span = (!own.is_closed()).then(|| {
        // No round number, at which a curve might just touch the cut.
        let (middle, half) = ((within.centre() - own.tips()[0]).norm(), 0.5731 * size);
        [if middle > 1.1 * half { middle - half } else { 0.0 }, middle + half]
    });
    let stride = 0.3 * own.least_radius().min(other.least_radius()).min(size / 4.0);
    let marcher = Marcher { surfaces: [own, other], stride, tolerance };
    let (chart, found) = (Chart::new(*own), Intersection::default());
    let mut finder = CurveFinder { chart, other, marcher, tolerance, span, size, found };
    for tip in own.tips().into_iter().chain(other.tips()) {
        if finder.holds(tip)
            && finder.found.points.iter().all(|it| (it - tip).norm() > tolerance.weld())
        {
            finder.found.points.push(tip);
        }
    }
    if other.shares_axis(own, tolerance) {
        finder.add_parallels();
    } else {
        finder.add_generators();
        // A plane that holds a generator holds nothing else.
        if !other.is_flat() || finder.found.curves.is_empty() {
            finder.add_splines().ok_or(NearTangency)?;
        }
    }
    let Intersection { curves, points, touches, .. } = &mut finder.found;
    let is_alone =
        |point: &&Vector| curves.iter().all(|it| it.nearest(**point).1 > tolerance.clear());
    touches.extend(points.iter().filter(is_alone).copied());
    Ok(finder.found)
}

impl CurveFinder<'_> {
    /// Whether a point is on both surfaces, and not past a tip.
    fn holds(&self, point: Vector) -> bool {
        self.marcher.surfaces.iter().all(|it| it.distance(point).abs() <= self.tolerance.weld())
    }

    fn is_searched(&self, point: Vector) -> bool {
        let from_tip = || (point - self.chart.surface.tips()[0]).norm();
        self.span.is_none_or(|[least, most]| (least..=most).contains(&from_tip()))
    }

    fn cross(&self, point: Vector) -> Vector {
        self.chart.surface.normal(point).cross(&self.other.normal(point))
    }

    /// The length over which the surfaces keep their shape round a point.
    fn scale(&self, point: Vector) -> f64 {
        let own = |surface: &Surface| {
            let is_tip = surface.tip_at(point, self.tolerance).is_some();
            let round = surface.is_elementary() || is_tip;
            surface.least_radius().min(if round { self.size } else { surface.meridional(point).x })
        };
        own(&self.chart.surface).min(own(self.other))
    }

    fn add_parallels(&mut self) {
        let (places, tangent) = match self.chart.surface.parallels(self.other, self.tolerance) {
            Parallels::Crossing(places) => (places.to_vec(), false),
            Parallels::Tangent(place) => (vec![place], true),
        };
        for place in places.into_iter().filter(|place| place.x > self.tolerance.weld()) {
            self.found.curves.push(self.chart.parallel(place.x, place.y));
            self.found.tangent += usize::from(tangent);
        }
    }

    /// Points along the part of a line or circle that is searched, with their parameters.
    fn stations(&self, on: &Surface, curve: &Curve, count: u32) -> Vec<(f64, Vector)> {
        let tips = on.tips();
        let [start, end] = match self.span {
            Some(span) => span.map(|length| curve.nearest(tips[0]).0 + length),
            None => [-on.top_latitude(), on.top_latitude()],
        };
        let at = |i: u32| start + (end - start) * (f64::from(i) + 0.382) / f64::from(count);
        (0..count + u32::from(tips.is_empty())).map(|i| (at(i), curve.point(at(i)))).collect()
    }

    /// Adds the generators of either surface that lie on both, and the nodes along those of them
    /// where the surfaces touch and change sides.
    fn add_generators(&mut self) {
        let (own, other) = (self.chart.surface, *self.other);
        for (surface, across) in
            [(own, other), (other, own)].into_iter().take(1 + usize::from(other.is_tube()))
        {
            let chart = Chart::new(surface);
            for longitude in chart.plain_longitudes(&across, self.tolerance) {
                let curve = chart.generator(longitude);
                let mut shared = self.stations(&surface, &curve, 12);
                shared.retain(|station| self.holds(station.1));
                let is_new =
                    self.found.curves.iter().all(|it| !it.coincides(&curve, self.tolerance));
                // A generator that is not on the other surface meets it at most four times.
                if shared.len() <= 4 || !is_new {
                    continue;
                } else if shared.iter().any(|station| self.cross(station.1).norm() > TANGENT) {
                    self.found.curves.push(curve);
                    continue;
                }
                let bend = |t: f64| {
                    let [point, along] = curve.series(t);
                    let normal = own.normal(point);
                    let aside = normal.cross(&along).normalize();
                    own.curvature(point, aside)
                        - other.curvature(point, aside) * normal.dot(&other.normal(point))
                };
                for step in self.stations(&surface, &curve, 64).windows(2) {
                    let [a, b] = [step[0].0, step[1].0].map(|t| (t, bend(t)));
                    if a.1 * b.1 < 0.0 && self.holds(step[0].1) && self.holds(step[1].1) {
                        self.found.points.push(curve.point(bracket::root(bend, a, b)));
                    }
                }
                self.found.curves.insert(0, curve);
                self.found.tangent += 1;
            }
        }
    }

    fn is_known(&self, point: Vector, reach: f64) -> bool {
        self.found.curves.iter().any(|curve| curve.nearest(point).1 <= reach)
    }

    fn foothold(&self, point: Vector) -> Option<Foothold> {
        self.marcher.polish(point, self.cross(point).normalize())
    }

    /// The points in which a curve on the first surface meets the second, off the lines and circles.
    fn crossings(&self, curve: &Curve) -> Vec<Vector> {
        let points = self.other.cut(curve, self.tolerance).into_iter().map(|t| curve.point(t));
        let is_real =
            |point: &Vector| self.chart.surface.distance(*point).abs() <= self.tolerance.clear();
        points
            .filter(is_real)
            .filter(|&point| !self.is_known(point, CORE * self.scale(point)))
            .collect()
    }

    /// The parallel of a cone that is so far from its tip.
    fn cut(&self, length: f64) -> Curve {
        let (surface, [out, up]) = (&self.chart.surface, self.chart.surface.slope());
        self.chart.parallel(length * up, surface.radius() / up - length * out)
    }

    /// Finds the nodes, and returns the seeds.
    fn sow(&mut self) -> Vec<Vector> {
        let (own, mut points) = (self.chart.surface, Vec::new());
        for longitude in self.chart.critical_longitudes(self.other, self.tolerance) {
            points.extend(self.crossings(&self.chart.generator(longitude)));
        }
        if own.is_tube() {
            points.extend(self.crossings(&self.chart.parallel(own.spine() + own.radius(), 0.0)));
        }
        points.retain(|&point| self.is_searched(point));
        let is_apart = |finder: &Self, point: Vector| {
            finder.found.points.iter().all(|&it| (it - point).norm() > CORE * finder.scale(it))
        };
        for &point in &points {
            if self.cross(point).norm() <= TANGENT && is_apart(self, point) {
                self.found.points.push(point);
            }
        }
        points.retain(|&point| is_apart(self, point));
        points
    }

    /// The points in which the curves cross a ring round a node, on the first surface.
    fn ring(&self, node: Vector, radius: f64) -> Vec<Vector> {
        let (own, mut points) = (&self.chart.surface, Vec::new());
        let mut search = |at: &dyn Fn(f64) -> Vector| {
            let level = |angle: f64| self.other.distance(at(angle));
            let turns = extrema(level);
            for (i, &here) in turns.iter().enumerate() {
                let next = turns.get(i + 1).copied().unwrap_or((turns[0].0 + TAU, turns[0].1));
                if (here.1 < 0.0) != (next.1 < 0.0) {
                    points.push(at(bracket::root(level, here, next)));
                }
            }
        };
        let tips = own.tips();
        let sheets = (0..tips.len()).filter(|&i| (tips[i] - node).norm() <= self.tolerance.clear());
        for sheet in sheets.clone() {
            if own.is_tube() {
                let latitude = (own.top_latitude() - radius / own.radius()) * [1.0, -1.0][sheet];
                search(&|angle| self.chart.lift(ChartPoint::new(angle, latitude)));
            } else {
                let parallel = self.cut(radius);
                search(&|angle| parallel.point(angle));
            }
        }
        if sheets.count() == 0 {
            let [u, v] = basis(own.normal(node));
            search(&|angle| own.project(node + (u * angle.cos() + v * angle.sin()) * radius));
        }
        points.retain(|&point| !self.is_known(point, 1e-3 * radius));
        points
    }

    /// The ports from which curves start, and those at which they end.
    fn ports(&self, seeds: &[Vector]) -> Option<[Vec<Port>; 2]> {
        let mut ports = [Vec::new(), Vec::new()];
        for &node in self.found.points.iter().filter(|&&node| self.is_searched(node)) {
            let others = self.found.points.iter().filter(|&&it| it != node).chain(seeds);
            let room = others.map(|it| 0.4 * (it - node).norm());
            for point in self.ring(node, room.fold(RING * self.scale(node), f64::min)) {
                let port = self.foothold(point)?;
                let ends = port.tangent.dot(&(port.point - node)) < 0.0;
                ports[usize::from(ends)].push((port, Some(self.marcher.leave(node, port)?)));
            }
        }
        for (length, inwards) in
            self.span.into_iter().flatten().zip([1.0, -1.0]).filter(|it| it.0 > 0.0)
        {
            for point in self.crossings(&self.cut(length)) {
                let port = self.foothold(point)?;
                let ends = inwards * port.tangent.dot(&self.chart.north(point)) > 0.0;
                ports[usize::from(ends)].push((port, None));
            }
        }
        (ports[0].len() == ports[1].len()).then_some(ports)
    }

    /// `None` unless each port is the end of just one curve.
    fn add_splines(&mut self) -> Option<()> {
        let seeds = self.sow();
        let [starts, mut ends] = self.ports(&seeds)?;
        let mut seeds: Vec<_> =
            seeds.into_iter().map(|it| self.foothold(it)).collect::<Option<_>>()?;
        let (marcher, nodes) = (&self.marcher, &self.found.points);
        let mut add = |pieces, closed| {
            self.found.curves.push(Curve::Spline(Box::new(SplineCurve::new(pieces, closed))));
        };
        for (start, first) in starts {
            let goals: Vec<Foothold> = ends.iter().map(|end| end.0).collect();
            let (middle, goal) = marcher.follow(start, &goals, nodes, &mut seeds)?;
            let last = ends.swap_remove(goal).1.map(Piece::reversed);
            add(first.into_iter().chain(middle).chain(last).collect(), false);
        }
        while let Some(seed) = seeds.pop() {
            add(marcher.follow(seed, &[seed], nodes, &mut seeds)?.0, true);
        }
        Some(())
    }
}

//! How the carriers of one figure move while a tape holds.
//!
//! Each coordinate is linear in the parameter, or else a chain of Chebyshev series that follow it
//! to rounding error. So a carrier can be placed, or bounded, without the plan or the tape.

use std::array::from_fn;

use nalgebra::Vector3;

use super::eval::Evaluator;
use super::scalar::{ITERATION_ERROR, Traced};
use super::tape::{Tape, TapeNodeId};
use crate::arena::{Arena, Id};
use crate::cells::{CarrierId, Scene, Set};
use crate::interrupt::{self, Interrupted};
use crate::math::chebyshev::{self, Samples, Series, TERMS};
use crate::math::{Kind, Scalar, Shape};
use crate::range::zeros::{ClosedInterval, Panel, ValueScale, jitter};

/// Following a motion gives up after this many panels, or fewer where each needs solves.
const MOST_PANELS: usize = 1000;
const MOST_PANELS_SOLVED: usize = 200;

/// A slope that moves a carrier by less than this part of its coordinates, over values of the size
/// in use, is rounding error: it comes from the cosine of a right angle.
const STILL: f64 = 1e-14;

#[derive(Clone, Copy, Debug)]
enum Coordinate {
    /// Offset and slope.
    Linear(f64, f64),
    /// By its place among the series of each [`PanelFit`].
    Curved(usize),
}

/// The place, then the direction, then the radius.
type Coordinates = [Coordinate; 7];

#[derive(Debug)]
struct PanelFit {
    panel: Panel,
    /// Each curved coordinate, with its error.
    series: Vec<(Series, f64)>,
}

/// Bounds on a coordinate over a window: it lies from `lo` to `hi` above `slope × parameter`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Band {
    pub(crate) slope: f64,
    pub(crate) lo: f64,
    pub(crate) hi: f64,
}

#[derive(Debug)]
pub(crate) struct Trajectory {
    /// Where it is known.
    pub(crate) window: ClosedInterval,
    /// Where two links meet.
    pub(crate) seams: Vec<f64>,
    /// Where it could not be followed closely.
    pub(crate) unsure: Option<ClosedInterval>,
    /// At the value of the recording.
    shapes: Arena<CarrierId, Shape>,
    paths: Arena<CarrierId, Option<Box<Coordinates>>>,
    fits: Vec<PanelFit>,
}

fn coordinates<S: Scalar>(shape: &Shape<S>) -> [S; 7] {
    let (at, toward) = (shape.at, shape.toward);
    [at[0], at[1], at[2], toward[0], toward[1], toward[2], shape.radius]
}

fn assemble(kind: Kind, c: [f64; 7]) -> Shape {
    Shape {
        kind,
        at: Vector3::new(c[0], c[1], c[2]),
        toward: Vector3::new(c[3], c[4], c[5]),
        radius: c[6],
    }
}

/// The carriers that the scene's sets name. Other elements are left where they are.
pub(crate) fn used_carriers(scene: &Scene, count: usize) -> Vec<bool> {
    let mut used = vec![false; count];
    for set in scene.sets.as_slice() {
        if let Set::Inside(id) | Set::Outside(id) | Set::On(id) | Set::Face(_, id) = *set {
            used[id.index()] = true;
        }
    }
    used
}

pub(crate) fn is_iterated_shape(shape: &Shape<Traced>) -> bool {
    coordinates(shape).into_iter().any(Traced::is_iterated)
}

pub(crate) fn plain_shape(shape: &Shape<Traced>) -> Shape {
    assemble(shape.kind, coordinates(shape).map(Traced::value))
}

/// The same carrier, placed by its point nearest to `landmark`. Iteration leaves a plane or an
/// axis slid along itself by no rule.
fn anchored_near(shape: Shape, landmark: Vector3<f64>) -> Shape {
    let along = shape.toward * shape.toward.dot(&(landmark - shape.at));
    Shape {
        at: if shape.kind == Kind::Plane { landmark - along } else { shape.at + along },
        ..shape
    }
}

/// Each curved coordinate at the nodes of a panel, with its error there.
type Sampled = Vec<(Samples, f64)>;

impl Trajectory {
    /// Where the `used` carriers are over a finite `window` in which `tape` holds.
    pub(crate) fn replayed(
        tape: &Tape,
        carriers: &[Shape<Traced>],
        used: &[bool],
        window: ClosedInterval,
        scale: ValueScale,
    ) -> Result<Self, Interrupted> {
        let numbers =
            || carriers.iter().zip(used).map(|(shape, used)| used.then(|| coordinates(shape)));
        let nodes = numbers().flatten().flatten().filter_map(Traced::node);
        let mut curved: Vec<TapeNodeId> = nodes.filter(|&node| tape.line(node).is_none()).collect();
        curved.sort_unstable();
        curved.dedup();
        let coordinate = |number: Traced| match number.node().map(|node| (node, tape.line(node))) {
            None => Coordinate::Linear(number.value(), 0.0),
            Some((_, Some([offset, slope]))) => Coordinate::Linear(offset, slope),
            Some((node, None)) => Coordinate::Curved(curved.partition_point(|&other| other < node)),
        };
        let moves = |numbers: &[Traced; 7]| numbers.iter().any(|number| number.node().is_some());
        let paths = numbers().map(|it| it.filter(moves).map(|it| Box::new(it.map(coordinate))));
        let mut trajectory = Self::new(carriers, paths.collect(), window);
        if !curved.is_empty() {
            let evaluator = Evaluator::new(tape, curved.iter().copied());
            trajectory.follow(scale, MOST_PANELS, &mut |at| {
                let (plain, disturbed) = (evaluator.run(at), evaluator.disturbed(at));
                let sampled = |slot: usize| {
                    let noise = from_fn(|i| plain[slot][i] - disturbed[slot][i]);
                    (plain[slot], chebyshev::height(&noise))
                };
                Ok(curved.iter().map(|&node| sampled(evaluator.slot(node))).collect())
            })?;
        }
        trajectory.simplify(scale);
        Ok(trajectory)
    }

    /// The same for carriers that iteration places. `solve` gives them all at a value, or none.
    pub(crate) fn solved(
        carriers: &[Shape<Traced>],
        used: &[bool],
        window: ClosedInterval,
        scale: ValueScale,
        solve: &mut dyn FnMut(f64) -> Result<Vec<Shape>, Interrupted>,
    ) -> Result<Self, Interrupted> {
        let followed: Vec<usize> = (0..used.len()).filter(|&carrier| used[carrier]).collect();
        let path = |carrier: usize| {
            let first = 7 * followed.binary_search(&carrier).ok()?;
            Some(Box::new(from_fn(|i| Coordinate::Curved(first + i))))
        };
        let mut trajectory = Self::new(carriers, (0..used.len()).map(path).collect(), window);
        trajectory.follow(scale, MOST_PANELS_SOLVED, &mut |at| {
            let figures = at.iter().map(|&at| solve(at)).collect::<Result<Vec<_>, _>>()?;
            let mut sampled = Sampled::new();
            for &carrier in &followed {
                let landmark = plain_shape(&carriers[carrier]).at;
                let rows: [[f64; 7]; TERMS] = from_fn(|lane| match figures[lane].get(carrier) {
                    Some(&shape) => coordinates(&anchored_near(shape, landmark)),
                    None => [f64::NAN; 7],
                });
                let size = rows.as_flattened().iter().fold(1.0, |most, it| it.abs().max(most));
                sampled.extend((0..7).map(|i| {
                    // Near a fold, a root is the less exact the faster it moves.
                    let slope = |k: usize| (rows[k][i] - rows[k - 1][i]) / (at[k] - at[k - 1]);
                    let speed = (1..TERMS).map(|k| slope(k).abs()).fold(0.0, f64::max);
                    let size = if (3..6).contains(&i) { 1.0 } else { size };
                    (rows.map(|row| row[i]), ITERATION_ERROR * (size + 0.1 * speed * scale.typical))
                }));
            }
            Ok(sampled)
        })?;
        trajectory.simplify(scale);
        Ok(trajectory)
    }

    fn new(
        carriers: &[Shape<Traced>],
        paths: Arena<CarrierId, Option<Box<Coordinates>>>,
        window: ClosedInterval,
    ) -> Self {
        let shapes = carriers.iter().map(plain_shape).collect();
        Self { window, seams: Vec::new(), unsure: None, shapes, paths, fits: Vec::new() }
    }

    /// Fits the curved coordinates, on no more than about `most` panels.
    fn follow(
        &mut self,
        scale: ValueScale,
        most: usize,
        sample: &mut dyn FnMut(&Samples) -> Result<Sampled, Interrupted>,
    ) -> Result<(), Interrupted> {
        let mut panels = Panel::covering(self.window, [true; 2], &[], scale);
        panels.reverse();
        while let Some(panel) = panels.pop() {
            interrupt::check()?;
            let mut resolved = true;
            let fit_series = |(values, noise): &(Samples, f64)| {
                let error = noise + 8.0 * f64::EPSILON * chebyshev::height(values);
                let tail = chebyshev::tail(values);
                resolved &= tail <= 2.0 * error && values.iter().all(|value| value.is_finite());
                (Series::through(values).truncated(error / 8.0), error.max(tail))
            };
            let series = sample(&panel.nodes())?.iter().map(fit_series).collect();
            if resolved || panel.interval.width() <= scale.resolution(panel.interval.lo) {
                self.fits.push(PanelFit { panel, series });
            } else if self.fits.len() + panels.len() < most {
                panels.extend(panel.halves().into_iter().rev());
            } else {
                self.unsure = Some(self.unsure.unwrap_or(panel.interval).hull(panel.interval));
                self.fits.push(PanelFit { panel, series });
            }
        }
        self.seams = self.fits.iter().skip(1).map(|fit| fit.panel.interval.lo).collect();
        Ok(())
    }

    /// Finds which carriers only seem to move.
    fn simplify(&mut self, scale: ValueScale) {
        for (carrier, shape) in self.shapes.iter() {
            let Some(path) = &mut self.paths[carrier] else { continue };
            let now = coordinates(shape);
            for (coordinate, now) in path.iter_mut().zip(now) {
                let steady = |fit: &PanelFit, track: usize| {
                    let (series, error) = &fit.series[track];
                    (series.mean() - now).abs() + series.spread() <= 4.0 * error
                };
                if matches!(*coordinate, Coordinate::Curved(track) if self.fits.iter().all(|fit| steady(fit, track)))
                {
                    *coordinate = Coordinate::Linear(now, 0.0);
                }
            }
            stop_sliding(path, shape, scale);
            if path.iter().all(|coordinate| matches!(coordinate, Coordinate::Linear(_, 0.0))) {
                self.paths[carrier] = None;
            }
        }
    }

    /// The least speed, other than none, of any coordinate that moves at a steady rate.
    pub(crate) fn least_speed(&self) -> f64 {
        let paths = self.paths.as_slice().iter().flatten();
        let speeds = paths.flat_map(|path| **path).filter_map(|coordinate| match coordinate {
            Coordinate::Linear(_, slope) if slope != 0.0 => Some(slope.abs()),
            _ => None,
        });
        speeds.fold(f64::INFINITY, f64::min)
    }

    pub(crate) fn moves(&self, carrier: CarrierId) -> bool {
        self.paths[carrier].is_some()
    }

    /// Whether the carrier keeps its direction, and moves and grows at a steady rate.
    pub(crate) fn is_linear(&self, carrier: CarrierId) -> bool {
        let linear = |coordinate: &Coordinate| matches!(coordinate, Coordinate::Linear(..));
        self.paths[carrier].as_ref().is_none_or(|path| path.iter().all(linear))
    }

    fn fit(&self, at: f64) -> Option<&PanelFit> {
        self.fits.get(self.seams.partition_point(|&seam| seam < at))
    }

    pub(crate) fn shape(&self, carrier: CarrierId, at: f64) -> Shape {
        let Some(path) = &self.paths[carrier] else { return self.shapes[carrier] };
        let fit = self.fit(at).map(|fit| (fit, fit.panel.place(at)));
        let value = |coordinate: Coordinate| match coordinate {
            Coordinate::Linear(offset, slope) => offset + slope * at,
            Coordinate::Curved(track) => fit.map_or(f64::NAN, |(fit, x)| fit.series[track].0.at(x)),
        };
        assemble(self.shapes[carrier].kind, path.map(value))
    }

    pub(crate) fn shapes(&self, at: f64) -> Arena<CarrierId, Shape> {
        self.shapes.ids().map(|carrier| self.shape(carrier, at)).collect()
    }

    /// The shape, disturbed by about its error.
    pub(crate) fn disturbed(&self, carrier: CarrierId, at: f64) -> Shape {
        let shape = self.shape(carrier, at);
        let size = shape.at.amax() + shape.radius.abs();
        let own = |i: usize| match self.paths[carrier].as_ref().map(|path| path[i]) {
            Some(Coordinate::Curved(track)) => self.fit(at).map_or(0.0, |fit| fit.series[track].1),
            Some(Coordinate::Linear(_, slope)) => 2.0 * f64::EPSILON * (slope * at).abs(),
            None => 0.0,
        };
        let rounding = |i: usize| 2.0 * f64::EPSILON * if (3..6).contains(&i) { 1.0 } else { size };
        let plain = coordinates(&shape);
        let salt = 7 * carrier.index();
        assemble(
            shape.kind,
            from_fn(|i| plain[i] + (own(i) + rounding(i)) * jitter(at, (salt + i) as u64)),
        )
    }

    /// Bounds on the place, the direction and the radius.
    pub(crate) fn bands(&self, carrier: CarrierId, window: ClosedInterval) -> [Band; 7] {
        let fixed =
            || coordinates(&self.shapes[carrier]).map(|value| Coordinate::Linear(value, 0.0));
        let path = self.paths[carrier].as_deref().copied().unwrap_or_else(fixed);
        path.map(|coordinate| match coordinate {
            Coordinate::Linear(offset, slope) => Band { slope, lo: offset, hi: offset },
            Coordinate::Curved(track) => self.band(track, window),
        })
    }

    fn band(&self, track: usize, window: ClosedInterval) -> Band {
        let first = self.seams.partition_point(|&seam| seam <= window.lo);
        let last = self.seams.partition_point(|&seam| seam < window.hi).max(first);
        let mut band = Band { slope: 0.0, lo: f64::INFINITY, hi: f64::NEG_INFINITY };
        for PanelFit { panel, series } in &self.fits[first..=last] {
            let (series, error) = &series[track];
            let [lo, hi] = series.bounds(panel.place(window.lo), panel.place(window.hi));
            (band.lo, band.hi) = (band.lo.min(lo - error), band.hi.max(hi + error));
        }
        band
    }
}

/// Removes the part of a steady motion that only slides a carrier along itself.
fn stop_sliding(path: &mut Coordinates, shape: &Shape, scale: ValueScale) {
    let line = |i: usize| match path[i] {
        Coordinate::Linear(offset, slope) => Some([offset, slope]),
        Coordinate::Curved(_) => None,
    };
    let Some(lines) = (0..6).map(line).collect::<Option<Vec<_>>>() else { return };
    let (velocity, toward) = (Vector3::from_fn(|i, _| lines[i][1]), shape.toward);
    let along = toward * toward.dot(&velocity);
    let kept = if shape.kind == Kind::Plane { along } else { velocity - along };
    let still = STILL * (velocity.amax() + shape.at.amax() / scale.typical);
    for i in 0..3 {
        path[i] =
            Coordinate::Linear(lines[i][0], if kept[i].abs() <= still { 0.0 } else { kept[i] });
        path[3 + i] = Coordinate::Linear(toward[i], 0.0);
    }
}

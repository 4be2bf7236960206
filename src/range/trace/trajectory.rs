//! How the carriers and profiles of one figure move while a tape holds.
//!
//! Each coordinate is linear in the parameter, or else a chain of Chebyshev series that follow it
//! to rounding error. So a carrier can be placed, or bounded, without the plan or the tape.

use std::array::from_fn;
use std::ops::RangeBounds;

use super::eval::Evaluator;
use super::profile_numbers::{map_profile, map_sides, profile_numbers};
use super::scalar::{ITERATION_ERROR, Traced};
use super::tape::{Tape, TapeNodeId};
use crate::arena::{Arena, Id};
use crate::carriers::PlacedCarriers;
use crate::cells::{CarrierId, Profile, ProfileId, ProfileSide, Scene, Set};
use crate::interrupt::{self, Interrupted};
use crate::math::Scalar;
use crate::math::chebyshev::{self, Samples, Series, TERMS};
use crate::range::zeros::{ClosedInterval, Panel, ValueScale, jitter};
use crate::surface::{NumberKind, Surface};

/// Following a trajectory gives up after this many panels, or fewer where each needs solves.
const MOST_PANELS: usize = 1000;
const MOST_PANELS_SOLVED: usize = 200;

/// A slope that moves a carrier by less than this part of its coordinates, over values of the size
/// in use, is rounding error: it comes from the cosine of a right angle.
const STILL: f64 = 1e-14;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Coordinate {
    /// Offset and slope.
    Linear(f64, f64),
    /// By its place among the series of each [`PanelFit`].
    Curved(usize),
}

#[derive(Debug)]
struct PanelFit {
    panel: Panel,
    /// Each curved coordinate, with its error.
    series: Vec<(Series, f64)>,
}

/// Bounds on a coordinate over an interval: it lies from `lo` to `hi` above `slope × parameter`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Band {
    pub(crate) slope: f64,
    pub(crate) lo: f64,
    pub(crate) hi: f64,
}

#[derive(Debug)]
pub(crate) struct Trajectory {
    /// Where it is known.
    pub(crate) interval: ClosedInterval,
    /// Where two fits meet.
    pub(crate) seams: Vec<f64>,
    /// Where it could not be followed closely.
    pub(crate) unsure: Option<ClosedInterval>,
    /// At the value of the recording.
    surfaces: Arena<CarrierId, Surface>,
    paths: Arena<CarrierId, Option<Box<Surface<Coordinate>>>>,
    /// One that the scene does not use has no sides.
    profiles: Arena<ProfileId, Profile<Coordinate>>,
    fits: Vec<PanelFit>,
}

/// The carriers and profiles that a scene's sets name. Others are left where they are.
struct Used<'a> {
    placed: &'a PlacedCarriers<Traced>,
    carriers: Vec<bool>,
    profiles: Vec<bool>,
}

impl<'a> Used<'a> {
    fn new(scene: &Scene, placed: &'a PlacedCarriers<Traced>) -> Self {
        let mut carriers = vec![false; placed.surfaces.len()];
        let mut profiles = vec![false; placed.profiles.len()];
        for set in scene.sets.as_slice() {
            match *set {
                Set::Inside(id) | Set::Outside(id) | Set::On(id) | Set::Face(_, id) => {
                    carriers[id.index()] = true
                }
                Set::Profile(id) | Set::Chain(id, _) | Set::SideFace(_, id, _) => {
                    profiles[id.index()] = true
                }
                Set::Not(_) | Set::Construct(_) | Set::All(_) | Set::Any(_) => {}
            }
        }
        for (_, profile) in placed.profiles.iter().filter(|(id, _)| profiles[id.index()]) {
            profile.sides.iter().for_each(|side| carriers[side.carrier.index()] = true);
        }
        Self { placed, carriers, profiles }
    }

    fn surfaces(&self) -> impl Iterator<Item = Option<&'a Surface<Traced>>> {
        self.placed.surfaces.iter().map(|(id, it)| self.carriers[id.index()].then_some(it))
    }

    fn profiles(&self) -> impl Iterator<Item = (ProfileId, &'a Profile<Traced>)> {
        self.placed.profiles.iter().filter(|(id, _)| self.profiles[id.index()])
    }

    fn numbers(&self) -> impl Iterator<Item = Traced> {
        let of_profiles = self.profiles().flat_map(|(_, profile)| profile_numbers(profile));
        self.surfaces().flatten().flat_map(Surface::numbers).chain(of_profiles)
    }
}

fn plain(surface: &Surface<Traced>) -> Surface {
    surface.map(|_, number| number.value())
}

/// Each curved coordinate at the nodes of a panel, with its error there.
type Sampled = Vec<(Samples, f64)>;

impl Trajectory {
    /// Whether iteration places anything that the scene uses.
    pub(crate) fn is_iterated(scene: &Scene, placed: &PlacedCarriers<Traced>) -> bool {
        Used::new(scene, placed).numbers().any(Traced::is_iterated)
    }

    /// Where what the scene uses is, over a finite `interval` in which `tape` holds.
    pub(crate) fn replayed(
        tape: &Tape,
        scene: &Scene,
        placed: &PlacedCarriers<Traced>,
        interval: ClosedInterval,
        scale: ValueScale,
    ) -> Result<Self, Interrupted> {
        let used = Used::new(scene, placed);
        let nodes = used.numbers().filter_map(Traced::node);
        let mut curved: Vec<TapeNodeId> = nodes.filter(|&node| tape.line(node).is_none()).collect();
        curved.sort_unstable();
        curved.dedup();
        let coordinate = |_, number: Traced| match number.node().map(|node| (node, tape.line(node)))
        {
            None => Coordinate::Linear(number.value(), 0.0),
            Some((_, Some([offset, slope]))) => Coordinate::Linear(offset, slope),
            Some((node, None)) => Coordinate::Curved(curved.partition_point(|&other| other < node)),
        };
        let moves = |carrier: &&Surface<Traced>| carrier.numbers().any(|it| it.node().is_some());
        let paths =
            used.surfaces().map(|it| it.filter(moves).map(|it| Box::new(it.map(coordinate))));
        let mut trajectory = Self::new(&used, paths.collect(), coordinate, interval);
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
        trajectory.simplify(placed, scale);
        Ok(trajectory)
    }

    /// The same for carriers that iteration places. `solve` gives them all at a value, or none.
    pub(crate) fn solved(
        scene: &Scene,
        placed: &PlacedCarriers<Traced>,
        interval: ClosedInterval,
        scale: ValueScale,
        solve: &mut dyn FnMut(f64) -> Result<Option<PlacedCarriers<Traced>>, Interrupted>,
    ) -> Result<Self, Interrupted> {
        let (used, mut count) = (Used::new(scene, placed), 0);
        let mut coordinate = |kind: NumberKind, number: Traced| {
            if kind == NumberKind::Constant {
                return Coordinate::Linear(number.value(), 0.0);
            }
            count += 1;
            Coordinate::Curved(count - 1)
        };
        let paths = used.surfaces().map(|it| Some(Box::new(it?.map(&mut coordinate)))).collect();
        let mut trajectory = Self::new(&used, paths, coordinate, interval);
        trajectory.follow(scale, MOST_PANELS_SOLVED, &mut |at| {
            let figures = at.iter().map(|&at| solve(at)).collect::<Result<Vec<_>, _>>()?;
            let mut sampled = Sampled::new();
            let mut add =
                |kinds: Vec<NumberKind>, row: &dyn Fn(&PlacedCarriers<Traced>) -> Vec<f64>| {
                    let rows: [Vec<f64>; TERMS] = from_fn(|lane| {
                        let row =
                            figures[lane].as_ref().map(row).filter(|it| it.len() == kinds.len());
                        row.unwrap_or_else(|| vec![f64::NAN; kinds.len()])
                    });
                    let size = rows.iter().flatten().fold(1.0, |most, it| it.abs().max(most));
                    let kinds = kinds.into_iter().enumerate();
                    sampled.extend(kinds.filter(|it| it.1 != NumberKind::Constant).map(
                        |(i, kind)| {
                            // Near a fold, a root is the less exact the faster it moves.
                            let slope =
                                |k: usize| (rows[k][i] - rows[k - 1][i]) / (at[k] - at[k - 1]);
                            let speed = (1..TERMS).map(|k| slope(k).abs()).fold(0.0, f64::max);
                            let size = if kind == NumberKind::Length { size } else { 1.0 };
                            (
                                from_fn(|k| rows[k][i]),
                                ITERATION_ERROR * (size + 0.1 * speed * scale.typical),
                            )
                        },
                    ));
                };
            for (id, first) in placed.surfaces.iter().filter(|(id, _)| used.carriers[id.index()]) {
                // Iteration leaves a plane or an axis slid along itself by no rule.
                let landmark = plain(first).origin;
                add(first.map(|kind, _| kind).numbers().collect(), &|figure| {
                    plain(&figure.surfaces[id]).anchored(landmark).numbers().collect()
                });
            }
            for (id, first) in used.profiles() {
                add(profile_numbers(&map_profile(first, |kind, _| kind)), &|figure| {
                    profile_numbers(&figure.profiles[id]).into_iter().map(Traced::value).collect()
                });
            }
            Ok(sampled)
        })?;
        trajectory.simplify(placed, scale);
        Ok(trajectory)
    }

    fn new(
        used: &Used,
        paths: Arena<CarrierId, Option<Box<Surface<Coordinate>>>>,
        mut coordinate: impl FnMut(NumberKind, Traced) -> Coordinate,
        interval: ClosedInterval,
    ) -> Self {
        let surfaces = used.placed.surfaces.as_slice().iter().map(plain).collect();
        let profile = |(id, profile): (ProfileId, _)| match used.profiles[id.index()] {
            true => map_profile(profile, &mut coordinate),
            false => map_sides(profile, &[], |_, it| Coordinate::Linear(it.value(), 0.0)),
        };
        let profiles = used.placed.profiles.iter().map(profile).collect();
        let (seams, fits) = (Vec::new(), Vec::new());
        Self { interval, seams, unsure: None, surfaces, paths, profiles, fits }
    }

    /// Fits the curved coordinates, on no more than about `most` panels.
    fn follow(
        &mut self,
        scale: ValueScale,
        most: usize,
        sample: &mut dyn FnMut(&Samples) -> Result<Sampled, Interrupted>,
    ) -> Result<(), Interrupted> {
        let mut panels = Panel::covering(self.interval, [true; 2], &[], scale);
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
    fn simplify(&mut self, placed: &PlacedCarriers<Traced>, scale: ValueScale) {
        let settled = |coordinate: Coordinate, now: Option<f64>| {
            let (Coordinate::Curved(index), Some(now)) = (coordinate, now) else {
                return coordinate;
            };
            let steady = |fit: &PanelFit| {
                let (series, error) = &fit.series[index];
                (series.mean() - now).abs() + series.spread() <= 4.0 * error
            };
            if self.fits.iter().all(steady) { Coordinate::Linear(now, 0.0) } else { coordinate }
        };
        for (id, profile) in placed.profiles.iter() {
            let mut present = profile_numbers(profile).into_iter().map(Traced::value);
            self.profiles[id] =
                map_profile(&self.profiles[id], |_, it| settled(it, present.next()));
        }
        for (carrier, surface) in self.surfaces.iter() {
            let Some(path) = &mut self.paths[carrier] else { continue };
            let mut present = surface.numbers();
            **path = path.map(|_, coordinate| settled(coordinate, present.next()));
            stop_sliding(path, surface, scale);
            if path.numbers().all(|coordinate| matches!(coordinate, Coordinate::Linear(_, 0.0))) {
                self.paths[carrier] = None;
            }
        }
    }

    /// The least speed, other than none, of any coordinate that moves at a steady rate.
    pub(crate) fn least_speed(&self) -> f64 {
        let paths = self.paths.as_slice().iter().flatten();
        let speeds =
            paths.flat_map(|path| path.numbers()).filter_map(|coordinate| match coordinate {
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
        let linear = |coordinate: Coordinate| matches!(coordinate, Coordinate::Linear(..));
        self.paths[carrier].as_ref().is_none_or(|path| path.numbers().all(linear))
    }

    fn fit(&self, at: f64) -> Option<&PanelFit> {
        self.fits.get(self.seams.partition_point(|&seam| seam < at))
    }

    pub(crate) fn surface(&self, carrier: CarrierId, at: f64) -> Surface {
        let Some(path) = &self.paths[carrier] else { return self.surfaces[carrier] };
        path.map(self.values_at(at))
    }

    #[inline]
    fn values_at(&self, at: f64) -> impl Fn(NumberKind, Coordinate) -> f64 {
        let fit = self.fit(at).map(|fit| (fit, fit.panel.place(at)));
        move |_, coordinate| match coordinate {
            Coordinate::Linear(offset, slope) => offset + slope * at,
            Coordinate::Curved(index) => fit.map_or(f64::NAN, |(fit, x)| fit.series[index].0.at(x)),
        }
    }

    fn sides(&self, id: ProfileId, places: impl RangeBounds<usize>) -> &[ProfileSide<Coordinate>] {
        &self.profiles[id].sides[(places.start_bound().cloned(), places.end_bound().cloned())]
    }

    /// A profile with some of its sides.
    pub(crate) fn profile(
        &self,
        id: ProfileId,
        sides: impl RangeBounds<usize>,
        at: f64,
    ) -> Profile {
        map_sides(&self.profiles[id], self.sides(id, sides), self.values_at(at))
    }

    pub(crate) fn profiles(&self, at: f64) -> Arena<ProfileId, Profile> {
        self.profiles.ids().map(|id| self.profile(id, .., at)).collect()
    }

    pub(crate) fn profile_moves(&self, id: ProfileId) -> bool {
        profile_numbers(&self.profiles[id])
            .iter()
            .any(|it| !matches!(it, Coordinate::Linear(_, 0.0)))
    }

    pub(crate) fn is_profile_linear(&self, id: ProfileId) -> bool {
        profile_numbers(&self.profiles[id]).iter().all(|it| matches!(it, Coordinate::Linear(..)))
    }

    /// Bounds on each number of a profile with some of its sides.
    pub(crate) fn profile_bands(
        &self,
        id: ProfileId,
        sides: impl RangeBounds<usize>,
        interval: ClosedInterval,
    ) -> Profile<Band> {
        map_sides(&self.profiles[id], self.sides(id, sides), |_, it| self.band(it, interval))
    }

    pub(crate) fn surfaces(&self, at: f64) -> Arena<CarrierId, Surface> {
        self.surfaces.ids().map(|carrier| self.surface(carrier, at)).collect()
    }

    /// The surface, disturbed by about its error.
    pub(crate) fn disturbed(&self, carrier: CarrierId, at: f64) -> Surface {
        let surface = self.surface(carrier, at);
        let mut coordinates = self.paths[carrier].as_ref().map(|path| path.numbers());
        let (size, mut salt) = (surface.reach(), 16 * carrier.index() as u64);
        surface.map(|kind, value| {
            let own = match coordinates.as_mut().and_then(Iterator::next) {
                _ if kind == NumberKind::Constant => return value,
                Some(Coordinate::Curved(index)) => {
                    self.fit(at).map_or(0.0, |fit| fit.series[index].1)
                }
                Some(Coordinate::Linear(_, slope)) => 2.0 * f64::EPSILON * (slope * at).abs(),
                None => 0.0,
            };
            let rounding = 2.0 * f64::EPSILON * if kind == NumberKind::Length { size } else { 1.0 };
            salt += 1;
            value + (own + rounding) * jitter(at, salt)
        })
    }

    /// Bounds on each of a carrier's numbers.
    pub(crate) fn bands(&self, carrier: CarrierId, interval: ClosedInterval) -> Surface<Band> {
        match &self.paths[carrier] {
            Some(path) => path.map(|_, coordinate| self.band(coordinate, interval)),
            None => self.surfaces[carrier].map(|_, it| Band { slope: 0.0, lo: it, hi: it }),
        }
    }

    #[inline]
    fn band(&self, coordinate: Coordinate, interval: ClosedInterval) -> Band {
        let index = match coordinate {
            Coordinate::Linear(offset, slope) => return Band { slope, lo: offset, hi: offset },
            Coordinate::Curved(index) => index,
        };
        let first = self.seams.partition_point(|&seam| seam <= interval.lo);
        let last = self.seams.partition_point(|&seam| seam < interval.hi).max(first);
        let mut band = Band { slope: 0.0, lo: f64::INFINITY, hi: f64::NEG_INFINITY };
        for PanelFit { panel, series } in &self.fits[first..=last] {
            let (series, error) = &series[index];
            let [lo, hi] = series.bounds(panel.place(interval.lo), panel.place(interval.hi));
            (band.lo, band.hi) = (band.lo.min(lo - error), band.hi.max(hi + error));
        }
        band
    }
}

/// Removes the part of a steady motion that only slides a carrier along itself.
fn stop_sliding(path: &mut Surface<Coordinate>, now: &Surface, scale: ValueScale) {
    if path.origin.iter().chain(&path.axis).any(|it| matches!(it, Coordinate::Curved(_))) {
        return;
    }
    let line = |coordinate: Coordinate| match coordinate {
        Coordinate::Linear(offset, slope) => [offset, slope],
        Coordinate::Curved(_) => [f64::NAN; 2],
    };
    let [start, velocity] = [0, 1].map(|part| path.origin.map(|it| line(it)[part]));
    let still = STILL * (velocity.amax() + now.origin.amax() / scale.typical);
    let kept = now.transverse(velocity).map(|speed| if speed.abs() <= still { 0.0 } else { speed });
    path.origin = start.zip_map(&kept, Coordinate::Linear);
    path.axis = now.axis.map(|value| Coordinate::Linear(value, 0.0));
}

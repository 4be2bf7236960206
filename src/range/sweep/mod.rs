//! How far a trace holds whose blocks have all their roots on rosters.
//!
//! Every complex root is followed outwards from the probe. Whatever could change the figures is the
//! zero of a gauge, and no step goes farther than keeps each gauge well clear of zero. So the steps
//! close in on the first zero, however briefly the gauge dips, and it is then extrapolated.

mod leg;
mod station;
mod trend;

use leg::{Halt, Leg};
pub(super) use station::Route;
use station::{Station, predicted};
pub(super) use trend::Trend;

use super::march::Edge;
use super::replay::Replay;
use super::tape::Sounding;
use super::tracer::{Trace, Tracer};
use super::zeros::{Panel, Ruler, Window};
use super::{Doubt, doubts};
use crate::geometry::Muster;
use crate::interrupt::{self, Interrupted};

/// A march gives up after this many steps, good or bad.
const MOST_STEPS: usize = 1500;

/// A step is no longer than leaves every formula's series converged to this part of its size, so
/// that it holds no spike.
const GENTLE: f64 = 1e-9;

/// A zero is extrapolated from no farther than this, relative to the values in use.
pub(super) const CLOSE: f64 = 1e-4;

pub(super) struct Sweep<'a, 'b> {
    tracer: &'a mut Tracer<'b>,
    /// The trace at the probe, with its soundings and its station.
    home: Trace,
    soundings: Vec<Sounding>,
    first: Station,
    formulas: Replay,
    ruler: Ruler,
    pub(super) unsure: Vec<Doubt>,
}

impl<'a, 'b> Sweep<'a, 'b> {
    /// A sweep from the value at which a muster was filled. `None` if its roots cannot be recalled.
    pub(super) fn new(
        tracer: &'a mut Tracer<'b>,
        (at, mut muster): (f64, Muster),
        ruler: Ruler,
    ) -> Result<Option<Self>, Interrupted> {
        if muster.is_broken {
            return Ok(None);
        }
        let home = tracer.recall(at, &mut muster)?;
        let soundings = tracer.stage.telling(&home.run.soundings);
        let formulas = Replay::new(&home.tape, home.tape.nodes.ids());
        let first = Station::new(at, muster, &soundings, &soundings);
        let first = first.filter(|it| !it.muster.is_broken && home.iterates());
        Ok(first.map(|first| Self {
            tracer,
            home,
            soundings,
            first,
            formulas,
            ruler,
            unsure: Vec::new(),
        }))
    }

    /// The first edge on either side of the probe, within `limits`, and the way to them.
    pub(super) fn edges(&mut self, limits: [Edge; 2]) -> Result<([Edge; 2], Route), Interrupted> {
        let [below, above] = limits.map(|limit| self.leg(self.first.clone(), limit));
        let (below, above) = (below?, above?);
        let stations = below.trail.into_iter().rev().chain(above.trail.into_iter().skip(1));
        Ok(([below.march.limit, above.march.limit], Route(stations.collect())))
    }

    fn leg(&mut self, first: Station, limit: Edge) -> Result<Leg, Interrupted> {
        let mut leg = Leg::new(first, limit, self.ruler);
        match self.walk(&mut leg)? {
            Some(Halt::At(edge)) => leg.stop(edge),
            Some(Halt::Blind(because)) => self.unsure.push(Doubt::new(leg.march.ahead(), because)),
            None => {}
        }
        Ok(leg)
    }

    fn walk(&mut self, leg: &mut Leg) -> Result<Option<Halt>, Interrupted> {
        let (ruler, mut step) = (self.ruler, 1e-3 * leg.left().abs().min(leg.scale()));
        for _ in 0..MOST_STEPS {
            interrupt::check()?;
            let (from, left) = (leg.march.from, leg.left());
            if left.abs() <= ruler.tolerance(from) + leg.march.limit.zero.error {
                return Ok(None);
            }
            step =
                leg.trends().map(|(_, it)| it.stride()).fold(step.min(0.9 * left.abs()), f64::min);
            while step >= ruler.sharp(from) && !self.is_gentle(from, from + step.copysign(left)) {
                step *= 0.6;
            }
            if step < ruler.sharp(from) {
                return Ok(leg.stall());
            }
            let station = self.station(leg, from + step.copysign(left))?;
            let is_foreseen = |next: &Station| {
                leg.trends().all(|(gauge, trend)| trend.foresees(step, next.gauges[gauge].value))
            };
            let Some(station) = station.filter(is_foreseen) else {
                step *= 0.4;
                continue;
            };
            (leg.march.from, step) = (station.at, 3.0 * step);
            leg.trail.push(station);
            if let Some(halt) = leg.look_ahead().or_else(|| leg.outgrown()) {
                return Ok(Some(halt));
            }
        }
        Ok(Some(Halt::Blind(doubts::UNRESOLVED)))
    }

    fn is_gentle(&self, from: f64, to: f64) -> bool {
        self.formulas.is_smooth(Panel::plain(Window::between(from, to)), GENTLE)
    }

    /// The next station, if every root is where the last few predict it and the figures are alike.
    fn station(&mut self, leg: &Leg, at: f64) -> Result<Option<Station>, Interrupted> {
        let mut muster = predicted(&leg.trail[leg.trail.len().saturating_sub(3)..], at);
        let trace = self.tracer.recall(at, &mut muster)?;
        let is_alike = !muster.is_broken
            && trace.diagnosis.freedoms == 0
            && trace.figures.iter().map(|it| &it.1).eq(self.home.figures.iter().map(|it| &it.1));
        Ok(is_alike
            .then(|| Station::new(at, muster, &self.soundings, &trace.run.soundings))
            .flatten())
    }
}

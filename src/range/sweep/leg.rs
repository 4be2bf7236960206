//! One side of a sweep: the stations passed so far, and where their gauges say that it ends.

use super::CLOSE;
use super::station::{Gauge, Station, Watch};
use super::trend::Trend;
use crate::geometry::{Degeneracy, Peril, Roster};
use crate::range::doubts;
use crate::range::march::{Edge, March};
use crate::range::zeros::{Ruler, Zero};

/// This near a degenerate value, relative to the values in use, the solver may decide otherwise
/// already.
const BRINK: f64 = 1e-6;

/// What holds of a root this far out, on the same scale, is taken to hold beyond.
const HORIZON: f64 = 1e5;

/// A census is trusted until its block is this many times smaller.
const SHRINKAGE: f64 = 16.0;

/// A root is on its way to infinity once its block is this share of its size.
const ESCAPING: f64 = 0.1;

/// Remote roots are let go once a gauge on them is below this, and heading for zero.
const SLIGHT: f64 = 1e-3;

pub(super) struct Leg {
    pub(super) march: March,
    /// From the probe on.
    pub(super) trail: Vec<Station>,
    /// The gauges that are no longer heeded.
    is_muted: Vec<bool>,
    /// The first zero ahead, as well as it has been placed so far.
    next: Option<Edge>,
}

/// Why a leg ends short of its limit.
pub(super) enum Halt {
    At(Edge),
    Blind(&'static str),
}

impl Leg {
    pub(super) fn new(first: Station, limit: Edge, ruler: Ruler) -> Self {
        // What is nothing at a generic value is nothing throughout.
        let is_nothing = |it: &Gauge| match it.watch {
            Watch::Roots(_, Peril::Sign, _) => it.value < 1e-10 || it.is_faint(),
            Watch::Roots(..) => false,
            Watch::Sounding(_) => it.is_faint(),
        };
        Self {
            march: March::new(first.at, limit, ruler),
            is_muted: first.gauges.iter().map(is_nothing).collect(),
            trail: vec![first],
            next: None,
        }
    }

    fn here(&self) -> &Station {
        &self.trail[self.trail.len() - 1]
    }

    /// The size of the values in use here.
    pub(super) fn scale(&self) -> f64 {
        self.march.from.abs().max(self.march.ruler.scale)
    }

    /// The way to the limit or the horizon, with its sign.
    pub(super) fn left(&self) -> f64 {
        let reach = self.march.ruler.reach;
        self.march.limit.zero.at.clamp(-reach, reach) - self.march.from
    }

    /// The gauges that are heeded.
    pub(super) fn trends(&self) -> impl Iterator<Item = (usize, Trend)> {
        let is_heeded =
            |&gauge: &usize| !self.is_muted[gauge] && self.here().gauges[gauge].value > 0.0;
        let heeded = (0..self.is_muted.len()).filter(is_heeded);
        heeded.map(|gauge| (gauge, Trend::new(self.values(gauge))))
    }

    /// A gauge's place and value at each station, the latest first.
    fn values(&self, gauge: usize) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.trail.iter().rev().map(move |it| (it.at, it.gauges[gauge].value))
    }

    /// Whether a gauge is on roots that are too far from real for anything to come of its zero.
    fn is_remote(&self, gauge: usize) -> bool {
        matches!(self.here().gauges[gauge].watch, Watch::Roots(place, _, roots)
            if roots.iter().all(|&root| self.here().roster(place).is_remote(root)))
    }

    /// Whether a gauge is the firmness of a root that is leaving for infinity. That fades much
    /// sooner than the root's own distance does, and says less exactly where.
    fn is_sapped_by_escape(&self, gauge: usize) -> bool {
        let gauges = &self.here().gauges;
        let Watch::Roots(place, Peril::Singular, roots) = gauges[gauge].watch else { return false };
        self.trends().any(|(other, trend)| {
            matches!(gauges[other].watch, Watch::Roots(at, Peril::Escape, of) if (at, of) == (place, roots))
                && gauges[other].value < ESCAPING
                && trend.zero(gauges[other].error).is_some()
        })
    }

    /// Stops heeding a gauge, unless it is on roots that count.
    fn release(&mut self, gauge: usize) -> bool {
        let last = self.trail.len() - 1;
        let here = &mut self.trail[last];
        let Watch::Roots(place, Peril::Meeting | Peril::Escape, roots) = here.gauges[gauge].watch
        else {
            self.is_muted[gauge] = true;
            return true;
        };
        let Some(roster) = &mut here.muster.rosters[place] else { return false };
        let dropped: Vec<usize> =
            roots.into_iter().filter(|&root| roster.drop_spare(root)).collect();
        for (gauge, is_muted) in here.gauges.iter().zip(&mut self.is_muted) {
            *is_muted |= matches!(gauge.watch, Watch::Roots(other, _, roots)
                if other == place && roots.iter().any(|root| dropped.contains(root)));
        }
        !dropped.is_empty()
    }

    /// The first zero that the gauges are heading for, with what happens there.
    fn first_zero(&self) -> Option<Edge> {
        let (here, ruler) = (self.here(), self.march.ruler);
        let near = 100.0 * CLOSE * self.scale();
        let threats =
            self.trends().filter(|(gauge, it)| it.reach() < near && !self.is_remote(*gauge));
        let zeros: Vec<(Watch, Zero)> = threats
            .filter_map(|(gauge, _)| {
                let trend = Trend::spread(self.values(gauge));
                Some((here.gauges[gauge].watch, trend.zero(here.gauges[gauge].error)?))
            })
            .collect();
        let farthest = |zero: &Zero| (zero.at - here.at).abs() + zero.error;
        let first =
            zeros.iter().map(|it| it.1).min_by(|a, b| farthest(a).total_cmp(&farthest(b)))?;
        let (mut edge, mut is_spoilt, mut lands) = (Edge::plain(first), false, false);
        for &(watch, zero) in zeros.iter().filter(|it| agree(it.1, first, ruler)) {
            edge.zero = edge.zero.sharper(zero);
            match watch {
                Watch::Sounding(tag) => edge.tag = edge.tag.or(tag),
                Watch::Roots(place, peril, roots) => {
                    let is_valid = roots.iter().any(|&root| here.roster(place).is_valid(root));
                    *(if matches!(peril, Peril::Meeting | Peril::Singular) {
                        &mut edge.fold
                    } else {
                        &mut is_spoilt
                    }) |= is_valid;
                    lands |= peril == Peril::Meeting && roots[0] == roots[1];
                }
            }
        }
        // Whether roots that turn real are valid at that very value is for the other side to say.
        let tag = edge.tag.or(lands.then(|| Degeneracy::Fold.bare()));
        Some(Edge { zero: edge.zero, tag, fold: edge.fold && !is_spoilt && edge.tag.is_none() })
    }

    /// Deals with the gauges that fade, and halts if a zero is placed as well as it can be.
    pub(super) fn look_ahead(&mut self) -> Option<Halt> {
        let (ruler, at) = (self.march.ruler, self.march.from);
        let (known, fresh) =
            (self.next.filter(|it| (it.zero.at - at) * self.left() > 0.0), self.first_zero());
        let is_stale = known.zip(fresh).is_none_or(|(known, fresh)| {
            fresh.zero.error < known.zero.error || !agree(known.zero, fresh.zero, ruler)
        });
        self.next = if is_stale { fresh.or(known) } else { known };
        let close = self.next.filter(|edge| (edge.zero.at - at).abs() <= CLOSE * self.scale());
        let enough =
            if is_stale && fresh.is_some() { ruler.sharp(at) } else { 0.2 * ruler.apart(at) };
        if let Some(edge) = close.filter(|edge| edge.zero.error <= enough) {
            return Some(Halt::At(edge));
        }
        while let Some((gauge, trend)) = self.fading() {
            let is_tail = trend.is_tail() && at.abs() > 2.0 * ruler.scale;
            let is_ending = trend.zero(self.here().gauges[gauge].error).is_some_and(|zero| {
                agree(zero, self.march.limit.zero, ruler) || self.march.beyond(zero.at).is_none()
            });
            if self.is_remote(gauge) {
                self.release(gauge);
                if !is_tail {
                    self.end_past(gauge, trend.reach());
                }
            } else if self.is_sapped_by_escape(gauge) {
                (self.is_muted[gauge], self.next) = (true, None);
            } else if let Some(edge) = close {
                return Some(Halt::At(edge));
            } else if is_tail && !is_ending {
                if ruler.neighbourhood().contains(at) || !self.release(gauge) {
                    return Some(self.far_out());
                }
            } else if !(is_ending && self.release(gauge)) {
                return Some(self.next.map_or(Halt::Blind(doubts::UNRESOLVED), Halt::At));
            }
        }
        None
    }

    /// Ends the leg where a block has become much smaller than at its census, which may have taken
    /// a root of that block's proportions for infinite; unless it is shrinking to nothing at the
    /// limit.
    pub(super) fn outgrown(&self) -> Option<Halt> {
        let (here, limit) = (self.here(), self.march.limit.zero);
        let has_shrunk = |place: usize| {
            let sizes = self.trail.iter().rev().map(|it| (it.at, it.roster(place).size()));
            SHRINKAGE * here.roster(place).size() < self.trail[0].roster(place).size()
                && !Trend::new(sizes).zero(0.0).is_some_and(|it| agree(it, limit, self.march.ruler))
        };
        let mut listed =
            (0..here.muster.rosters.len()).filter(|&it| here.muster.rosters[it].is_some());
        let is_far = self.left().abs() > CLOSE * self.scale();
        (is_far && listed.any(has_shrunk)).then(|| Halt::At(Edge::plain(Zero::exact(here.at))))
    }

    /// A gauge that can be followed no further, or need not be. A remote root goes first, since its
    /// error blurs its distance from all others.
    fn fading(&self) -> Option<(usize, Trend)> {
        let is_fading = |(index, trend): &(usize, Trend)| {
            let gauge = self.here().gauges[*index];
            let is_doomed = || self.is_remote(*index) && trend.zero(gauge.error).is_some();
            gauge.is_faint() && trend.is_falling() || gauge.value < SLIGHT && is_doomed()
        };
        self.trends().filter(is_fading).min_by_key(|(gauge, _)| !self.is_remote(*gauge))
    }

    /// Ends the leg a little past the zero of a remote gauge, so that a new census takes up its
    /// roots. They stay remote for about as long past that zero as they took to come this near it.
    fn end_past(&mut self, gauge: usize, reach: f64) {
        let here = self.here();
        let is_clear = |it: &&Station| it.gauges[gauge].value > 100.0 * here.gauges[gauge].value;
        let back = self.trail.iter().rev().find(is_clear).unwrap_or(&self.trail[0]);
        let way = f64::max((here.at - back.at).abs(), 64.0 * reach).min(0.01 * self.scale());
        if 2.0 * way < self.left().abs() {
            self.march.limit = Edge::plain(Zero::exact(here.at + way.copysign(self.left())));
        }
    }

    /// What to make of roots that count, but can be followed no farther out.
    fn far_out(&self) -> Halt {
        let is_threat = |(gauge, trend): (usize, Trend)| {
            matches!(self.here().gauges[gauge].watch, Watch::Sounding(Some(_)))
                && trend.reach().is_finite()
                && (!trend.is_tail() || trend.zero(0.0).is_some())
        };
        let is_clear = self.march.from.abs() > HORIZON * self.march.ruler.scale
            && !self.trends().any(is_threat);
        if is_clear { Halt::At(self.march.limit) } else { Halt::Blind(doubts::TOO_FAR) }
    }

    /// Why no step can be taken: something jumps, or is within tolerance of its zero; or
    /// precision has run out, far from the values in use.
    pub(super) fn stall(&self) -> Option<Halt> {
        let (at, ruler) = (self.march.from, self.march.ruler);
        let close = self.next.filter(|edge| (edge.zero.at - at).abs() <= CLOSE * self.scale());
        if close.is_none() && at.abs() > ruler.trusted(self.trail[0].at) {
            let is_void = !self
                .here()
                .muster
                .rosters
                .iter()
                .any(|it| it.as_ref().is_none_or(Roster::has_roots));
            return (!is_void).then(|| self.far_out());
        }
        let jump = Edge::plain(Zero { at, error: 4.0 * ruler.sharp(at) });
        close.or((self.left().abs() > BRINK * self.scale()).then_some(jump)).map(Halt::At)
    }

    /// Brings the limit to an edge, unless it is there already.
    pub(super) fn stop(&mut self, edge: Edge) {
        if agree(edge.zero, self.march.limit.zero, self.march.ruler) {
            let limit = &mut self.march.limit;
            limit.fold |= edge.fold && limit.tag.is_none();
            limit.tag = limit.tag.or(edge.tag);
        } else if self.march.beyond(edge.zero.at).is_some() {
            self.march.limit = edge;
        }
    }
}

/// Whether two zeros may be one. An extrapolation knows its error only roughly.
fn agree(a: Zero, b: Zero, ruler: Ruler) -> bool {
    let loose = |zero: Zero| Zero { error: 4.0 * zero.error, ..zero };
    loose(a).merges(loose(b), ruler)
}

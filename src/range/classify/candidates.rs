//! The candidates for critical values, and the open spans between them.
//!
//! Candidates that cannot be told apart are merged, so every span has a width.

use rayon::prelude::*;

use crate::interrupt::Interrupted;
use crate::ir::Type;
use crate::range::events::{self, Event, Events, MovingScene};
use crate::range::parametric::ParametricModel;
use crate::range::partition::{Partition, Segment};
use crate::range::uncertainty::{CROWDED, TOO_FAR, Uncertainty};
use crate::range::zeros::{ClosedInterval, ValueScale, Zero};

/// This many pairs of bodies may always overlap before an interval is given up as crowded: enough
/// for twenty bodies that all pass through each other.
const OVERLAPS_ALLOWED: usize = 200;

/// A value at which anything may change: an endpoint of a segment, or an event, or several.
#[derive(Debug)]
pub(crate) struct CandidateValue {
    pub(crate) zero: Zero,
    /// It cannot be told from a short decimal, and so is taken to be exactly that.
    pub(crate) is_round: bool,
    /// The events here, each with the index of the segment that it was found in.
    pub(crate) events: Vec<(usize, Event)>,
}

/// The values between two candidates, over which nothing changes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OpenSpan {
    pub(crate) segment: usize,
    /// The value at which the model is solved to stand for them all.
    pub(crate) sample: f64,
    /// Why things may change in it after all, if its events were not looked for.
    pub(crate) unexamined: Option<&'static str>,
}

/// Spans and candidates by turns, in rising order: candidate `i` lies between spans `i` and `i +
/// 1`.
pub(crate) struct CandidateList<'a> {
    pub(crate) values: Vec<CandidateValue>,
    pub(crate) spans: Vec<OpenSpan>,
    /// The moving scenes: for each segment, one for each of its figures.
    pub(crate) moving_scenes: Vec<Vec<MovingScene<'a>>>,
    pub(crate) unsure: Vec<Uncertainty>,
    /// What the spans cover.
    whole: ClosedInterval,
}

fn find_events<'a>(
    segment: &'a Segment,
    parametric: &ParametricModel,
) -> Result<(Vec<MovingScene<'a>>, Events), Interrupted> {
    let (mut moving_scenes, mut all, centre) = (Vec::new(), Events::default(), parametric.centre());
    for trajectory in
        segment.figures.iter().flatten().filter_map(|figure| figure.trajectory.as_ref())
    {
        let within = trajectory.interval.lo < centre && centre < trajectory.interval.hi;
        let reference = if within { centre } else { segment.scale.generic(trajectory.interval)[0] };
        let moving_scene =
            MovingScene::new(&segment.structure.flat.scene, trajectory, segment.scale, reference);
        all.absorb(events::find(&moving_scene, parametric.allowance(OVERLAPS_ALLOWED))?);
        moving_scenes.push(moving_scene);
    }
    Ok((moving_scenes, all))
}

impl<'a> CandidateList<'a> {
    /// Finds the events of each segment, and lists them with the segments' endpoints.
    pub(crate) fn new(partition: &'a Partition) -> Result<Self, Interrupted> {
        let (parametric, segments) = (partition.parametric, &partition.segments);
        let found = segments.par_iter().map(|segment| find_events(segment, parametric));
        let (moving_scenes, events): (Vec<_>, Vec<Events>) =
            found.collect::<Result<Vec<_>, _>>()?.into_iter().unzip();
        let whole = segments
            .iter()
            .map(Segment::interval)
            .reduce(ClosedInterval::hull)
            .unwrap_or(ClosedInterval::ALL);
        let mut all = Self {
            values: Vec::new(),
            spans: Vec::new(),
            moving_scenes,
            unsure: partition.unsure.clone(),
            whole,
        };
        let mut crowds = Vec::new();
        for (index, mut events) in events.into_iter().enumerate() {
            all.unsure.append(&mut events.unsure);
            if all.moving_scenes[index].iter().any(MovingScene::is_slow) {
                let tails = segments[index].scale.beyond_horizon(segments[index].interval());
                all.unsure.extend(tails.map(|tail| Uncertainty::new(tail, TOO_FAR)));
            }
            crowds.extend(events.crowds.iter().map(|crowd| (index, *crowd)));
            all.add(index, segments, events);
        }
        for candidate in &mut all.values {
            (candidate.zero.at, candidate.is_round) =
                roundest(candidate.zero, parametric.ty, parametric.scale);
        }
        for index in 0..all.spans.len() {
            let (interval, span) = (all.interval(index), &mut all.spans[index]);
            let scale = segments[span.segment].scale;
            span.sample = scale.generic(interval)[0];
            let crowded = crowds
                .iter()
                .any(|(segment, crowd)| *segment == span.segment && crowd.contains(span.sample));
            span.unexamined = crowded.then_some(CROWDED);
        }
        Ok(all)
    }

    /// Appends a segment's spans and candidates, and its upper endpoint if another segment follows.
    fn add(&mut self, index: usize, segments: &[Segment], events: Events) {
        let (segment, span) =
            (&segments[index], OpenSpan { segment: index, sample: 0.0, unexamined: None });
        let crowd_ends = events.crowds.iter().flat_map(|crowd| [crowd.lo, crowd.hi]);
        let crowd_ends = crowd_ends
            .filter(|end| end.abs() < segment.scale.horizon)
            .map(|end| (Zero::exact(end), None));
        let mut found: Vec<(Zero, Option<Event>)> = events
            .found
            .into_iter()
            .map(|event| (event.zero, Some(event)))
            .chain(crowd_ends)
            .collect();
        found.sort_by(|a, b| a.0.at.total_cmp(&b.0.at));
        let next = segments.get(index + 1).map(|next| next.endpoints[0].zero);
        let mut last = CandidateValue {
            zero: segment.endpoints[1].zero.sharper(next.unwrap_or(segment.endpoints[1].zero)),
            is_round: false,
            events: Vec::new(),
        };
        let first = self.values.len();
        self.spans.push(span);
        for (zero, event) in found {
            let at_start = zero.at <= segment.interval().lo
                || zero.merges(segment.endpoints[0].zero, segment.scale);
            let is_inner = self.values.len() > first;
            let candidate = match self.values.last_mut() {
                _ if zero.at >= last.zero.at || zero.merges(last.zero, segment.scale) => &mut last,
                Some(candidate) if is_inner && zero.merges(candidate.zero, segment.scale) => {
                    candidate.zero = candidate.zero.sharper(zero);
                    candidate
                }
                Some(candidate) if at_start && !is_inner => candidate,
                None if at_start => continue,
                _ => {
                    self.spans.push(span);
                    self.values.push_mut(CandidateValue {
                        zero,
                        is_round: false,
                        events: Vec::new(),
                    })
                }
            };
            candidate.events.extend(event.map(|event| (index, event)));
        }
        self.values.extend(next.map(|_| last));
    }

    /// The values of a span.
    pub(crate) fn interval(&self, span: usize) -> ClosedInterval {
        let lo = span.checked_sub(1).map_or(self.whole.lo, |before| self.values[before].zero.at);
        ClosedInterval::between(
            lo,
            self.values.get(span).map_or(self.whole.hi, |after| after.zero.at),
        )
    }

    /// The segment that a candidate lies within, unless it is the endpoint between two.
    pub(crate) fn enclosing_segment(&self, candidate: usize) -> Option<usize> {
        Some(self.spans[candidate].segment)
            .filter(|&segment| segment == self.spans[candidate + 1].segment)
    }
}

/// The shortest decimal, in the units shown, that the zero cannot be told from, and whether it is
/// a short one.
fn roundest(zero: Zero, ty: Type, scale: ValueScale) -> (f64, bool) {
    const SHORT: usize = 5;
    let shown = ty.outward(zero.at);
    let decimal = |digits: usize| Some((digits, format!("{shown:.digits$e}").parse().ok()?));
    let candidates = [(0, 0.0)].into_iter().chain((0..10).filter_map(decimal));
    let is_near = |&(digits, candidate): &(usize, f64)| {
        // A zero is not so near a short decimal by chance. It may well be near a long one, so
        // moving it there must lose nothing.
        let sharp = scale.precision(zero.at);
        let reach = match digits {
            ..SHORT => zero.error.max(64.0 * sharp),
            _ => zero.error.clamp(0.02 * sharp, 16.0 * sharp),
        };
        (candidate - zero.at).abs() <= reach
    };
    let mut candidates = candidates.map(|(digits, decimal)| (digits, ty.inward(decimal)));
    candidates.find(is_near).map_or((zero.at, false), |(digits, at)| (at, digits < SHORT))
}

//! The range of a parameter that takes any real value: runs the stages in turn, then reads
//! intervals, reasons and uncertainties from the classification.
//!
//! A *position* numbers open spans and candidate values together, as in [`Classification`]: span
//! `i` has position `2i`, and candidate `i` has position `2i + 1`.

use super::classify::{CandidateList, Classification, Validity, classify, merge_candidates};
use super::continuation::EXTRAPOLATION_REACH;
use super::explain;
use super::parametric::{Obstacle, ParametricModel, holds, parameters};
use super::partition::Partition;
use super::progress::Progress;
use super::raw::RawRange;
use super::result::{Critical, Interval};
use super::uncertainty::{self, Uncertainty};
use super::zeros::{ClosedInterval, Zero};
use crate::diagnostic::Error;
use crate::interrupt::Interrupted;
use crate::math::tolerance::parameter::SPLIT_ZERO;
use crate::model::Decision;

/// The bound on an event's error is some fifty times the error itself, so a critical value is still
/// right while that bound is no more than this many times the resolution of values.
const EVENT_ERROR: f64 = 64.0;

/// Turns the results of the stages into a range.
struct Reporter<'a> {
    partition: &'a Partition<'a>,
    candidates: &'a CandidateList<'a>,
    classified: Classification,
    domain: ClosedInterval,
}

/// The range within `domain`, which may be unbounded.
pub(super) fn range(
    parametric: &ParametricModel,
    domain: ClosedInterval,
    progress: &Progress,
) -> Result<RawRange, Error> {
    let partition = Partition::new(parametric, parametric.searched(domain))?;
    let mut candidates = CandidateList::new(&partition)?;
    for candidate in &mut candidates.values {
        let is_here =
            |end: &f64| Zero::exact(candidate.zero.at).merges(Zero::exact(*end), parametric.scale);
        candidate.zero.at =
            [domain.lo, domain.hi].into_iter().find(is_here).unwrap_or(candidate.zero.at);
    }
    let mut classified = classify(&partition, &candidates, domain, progress)?;
    merge_candidates(&mut candidates, &mut classified, parametric.scale);
    explain::refuse_if_free(parametric, classified.validities.iter().step_by(2).flatten())?;
    let report = Reporter { partition: &partition, candidates: &candidates, classified, domain };
    let critical = (0..candidates.values.len())
        .filter(|&candidate| report.classified.critical[candidate])
        .map(|candidate| report.critical(candidate));
    let intervals = report.intervals()?;
    let empty_because = if intervals.is_empty() { report.nearest_obstacle()? } else { None };
    Ok(RawRange {
        intervals,
        empty_because,
        critical: critical.collect::<Result<_, _>>()?,
        unsure: report.unsure(),
    })
}

impl Reporter<'_> {
    fn validity(&self, position: usize) -> Option<&Validity> {
        self.classified.validities.get(position)?.as_ref()
    }

    fn obstacle(&self, position: usize) -> Option<&Obstacle> {
        self.validity(position)?.obstacle.as_ref()
    }

    /// The values at a position: one for a candidate, and for a span all of them with its ends.
    fn interval(&self, position: usize) -> ClosedInterval {
        match self.candidates.values.get(position / 2) {
            Some(candidate) if position % 2 == 1 => {
                ClosedInterval::between(candidate.zero.at, candidate.zero.at)
            }
            _ => self.candidates.interval(position / 2),
        }
    }

    /// Whether a position has values in the domain, and the model is valid at them.
    fn is_valid(&self, position: usize) -> bool {
        let interval = self.interval(position);
        let overlaps =
            position % 2 == 1 || interval.lo < self.domain.hi && self.domain.lo < interval.hi;
        match self.validity(position).map(|validity| &validity.obstacle) {
            Some(None) => overlaps,
            // Where the kernel fails at one value alone, that value goes with its neighbours.
            Some(Some(Obstacle::Unknown(_))) if position % 2 == 1 => {
                self.obstacle(position - 1).or(self.obstacle(position + 1)).is_none()
            }
            _ => false,
        }
    }

    fn intervals(&self) -> Result<Vec<Interval>, Interrupted> {
        let positions: Vec<usize> = (0..self.classified.validities.len())
            .filter(|&position| self.is_valid(position))
            .collect();
        let interval = |run: &[usize]| {
            let (first, last) = (run[0], run[run.len() - 1]);
            let (lo, lo_closed, lo_because) =
                self.end(first, first.checked_sub(1), self.interval(first).lo)?;
            let (hi, hi_closed, hi_because) =
                self.end(last, Some(last + 1), self.interval(last).hi)?;
            Ok(Interval { lo, hi, lo_closed, hi_closed, lo_because, hi_because })
        };
        positions.chunk_by(|a, b| a + 1 == *b).map(interval).collect()
    }

    /// One end of a valid interval: its value, whether it is closed, and why. `inner` is the last
    /// valid position, which reaches to `at`, and `outer` the position beyond.
    fn end(
        &self,
        inner: usize,
        outer: Option<usize>,
        at: f64,
    ) -> Result<(f64, bool, String), Interrupted> {
        if let Some(outer) =
            outer.filter(|&outer| self.obstacle(outer).is_some() && self.domain.contains(at))
        {
            let is_candidate = inner % 2 == 1;
            return Ok((
                at,
                is_candidate,
                self.limit(if is_candidate { inner / 2 } else { outer / 2 }, outer)?,
            ));
        }
        Ok(match &self.partition.parametric.domain {
            Some((_, words)) => (at.clamp(self.domain.lo, self.domain.hi), true, words.clone()),
            None => (at, false, "nothing limits it".to_owned()),
        })
    }

    /// Why the model is invalid at `position`, which is the candidate's own or that of a span
    /// beside it.
    fn limit(&self, candidate: usize, position: usize) -> Result<String, Interrupted> {
        let Some(Validity { structure, obstacle: Some(obstacle), .. }) = self.validity(position)
        else {
            return Ok(String::new());
        };
        if let Obstacle::NoFigure(None) = obstacle {
            // The conflict is sought just past the end, since farther on other constraints may fail
            // too.
            let (at, sample) = (
                self.candidates.values[candidate].zero.at,
                self.candidates.spans[position / 2].sample,
            );
            let step = 1e-3 * at.abs().max(self.partition.parametric.scale.typical);
            let near = self.partition.snapshot(sample.clamp(at - step, at + step))?;
            let snapshot =
                if near.figures.is_err() { near } else { self.partition.snapshot(sample)? };
            let obstacle = snapshot.figures.as_ref().err().unwrap_or(obstacle);
            let instance = self.partition.instance_of(&snapshot.structure);
            return Ok(instance
                .and_then(|instance| explain::out_of_range(instance, obstacle))
                .unwrap_or_else(|| {
                    explain::limit(
                        &snapshot.structure.flat,
                        obstacle,
                        self.degeneracy(candidate).as_deref(),
                    )
                }));
        }
        let happens = match obstacle {
            Obstacle::NoFigure(_) | Obstacle::Free(_) => self.degeneracy(candidate),
            _ => self.happening(candidate, self.validity(position)),
        };
        Ok(explain::limit(&structure.flat, obstacle, happens.as_deref()))
    }

    /// Why the model is invalid near the current value, for a range that is empty.
    fn nearest_obstacle(&self) -> Result<Option<String>, Interrupted> {
        let parametric = self.partition.parametric;
        let span = self
            .candidates
            .values
            .partition_point(|candidate| candidate.zero.at < parametric.centre());
        let (Some(validity), sample) =
            (self.validity(2 * span), self.candidates.spans[span].sample)
        else {
            return Ok(None);
        };
        let at = parametric.value.filter(|&value| {
            self.domain.contains(value) && self.interval(2 * span).contains(value)
        });
        let validity = match validity.obstacle {
            Some(Obstacle::NoFigure(None)) => {
                &self.partition.snapshot(at.unwrap_or(sample))?.validity()?
            }
            _ => validity,
        };
        Ok(validity
            .obstacle
            .as_ref()
            .map(|obstacle| explain::obstacle(&validity.structure.flat, obstacle)))
    }

    fn critical(&self, candidate: usize) -> Result<Critical, Interrupted> {
        let lacks_figure = |position: &usize| {
            matches!(
                self.obstacle(*position),
                Some(Obstacle::NoFigure(_) | Obstacle::Outline(_) | Obstacle::Unbuilt(_))
            )
        };
        let is_free =
            |position: &usize| matches!(self.obstacle(*position), Some(Obstacle::Free(_)));
        let positions = [2 * candidate + 1, 2 * candidate, 2 * candidate + 2];
        let happens = || self.happening(candidate, None).or_else(|| self.degeneracy(candidate));
        let because = match positions
            .into_iter()
            .find(lacks_figure)
            .or(positions.into_iter().find(is_free))
        {
            Some(position) => self.limit(candidate, position)?,
            None => match happens() {
                Some(happens) => happens,
                None if positions.map(|position| self.is_valid(position))
                    == [false, true, true] =>
                {
                    self.limit(candidate, positions[0])?
                }
                None => "the cellular model changes".to_owned(),
            },
        };
        Ok(Critical { value: self.candidates.values[candidate].zero.at, because })
    }

    /// What happens at a candidate: a change of structure, or else a jump, or else an event.
    fn happening(&self, candidate: usize, validity: Option<&Validity>) -> Option<String> {
        let events = self.candidates.values[candidate]
            .events
            .iter()
            .map(|(segment, event)| (&*self.partition.segments[*segment].structure.flat, event));
        let obstacle = validity
            .and_then(|validity| Some((&*validity.structure.flat, validity.obstacle.as_ref()?)));
        let jump = || {
            Some(explain::jump(
                self.classified.jumps[candidate].as_ref()?,
                self.degeneracy(candidate),
            ))
        };
        self.decision(candidate).or_else(jump).or_else(|| explain::happening(events, obstacle))
    }

    /// The `if`, loop bound or index that comes out differently across a candidate.
    fn decision(&self, candidate: usize) -> Option<String> {
        let instance = self.partition.instance_of(
            &self.partition.segments[self.candidates.spans[candidate].segment].structure,
        )?;
        let problem = instance.solver.problem();
        let values = [
            self.candidates.values[candidate].zero.at,
            self.candidates.spans[candidate + 1].sample,
        ];
        let values = values.map(|value| parameters(problem, instance.structure.variable, value));
        let falls =
            |decision: &&Decision| values.iter().any(|values| !holds(decision, problem, values));
        let (Decision::Branch { place, .. } | Decision::Count { place, .. }) =
            instance.structure.flat.decisions.iter().find(falls)?;
        Some(format!("`{}` changes", place.one_line()))
    }

    /// The step of the geometric plan that degenerates at a candidate between two segments.
    fn degeneracy(&self, candidate: usize) -> Option<String> {
        let [below, above] =
            [candidate, candidate + 1].map(|span| self.candidates.spans[span].segment);
        let endpoints = [(below, 1), (above, 0)].into_iter().filter(|_| below != above);
        let words = |(segment, side): (usize, usize)| {
            let segment = &self.partition.segments[segment];
            explain::degeneracy(
                self.partition.instance_of(&segment.structure)?,
                segment.endpoints[side],
            )
        };
        self.decision(candidate).or_else(|| endpoints.filter_map(words).next())
    }

    fn unsure(&self) -> Vec<Uncertainty> {
        let size = self.partition.parametric.scale.typical;
        let is_sliver = |it: ClosedInterval| {
            it.width() < EXTRAPOLATION_REACH * it.lo.abs().min(it.hi.abs()).max(size)
        };
        let unknown = (0..self.classified.validities.len()).filter_map(|position| {
            match self.obstacle(position)? {
                Obstacle::Unknown(because) => {
                    Some(Uncertainty::new(self.interval(position), because))
                }
                // A freedom over a very narrow span comes from rounding.
                Obstacle::Free(_)
                    if position.is_multiple_of(2) && is_sliver(self.interval(position)) =>
                {
                    Some(Uncertainty::new(self.interval(position), uncertainty::BLURRED))
                }
                // So does a root that is missing at one value, very near to another candidate.
                Obstacle::NoFigure(_)
                    if position % 2 == 1
                        && self.is_valid(position - 1)
                        && self.is_valid(position + 1) =>
                {
                    let mut beside =
                        [position - 1, position + 1].map(|span| self.interval(span)).into_iter();
                    beside
                        .find(|&span| is_sliver(span))
                        .map(|span| Uncertainty::new(span, uncertainty::BLURRED))
                }
                _ => None,
            }
        });
        let blurred = self.candidates.values.iter().enumerate().filter_map(|(index, candidate)| {
            let Zero { at, error } = candidate.zero;
            let allowed = match self.candidates.enclosing_segment(index) {
                // Where rounding blurs a decision of the solver, it may also sway the solves around
                // it.
                None => 4.0,
                Some(_) if candidate.is_round => return None,
                Some(_) => EVENT_ERROR,
            };
            let interval = ClosedInterval::between(at, at).widened(100.0 * error);
            (self.classified.critical[index]
                && error > allowed * self.partition.parametric.scale.resolution(at))
            .then(|| Uncertainty::new(interval, uncertainty::BLURRED))
        });
        // Two jumps very near each other may be one.
        let twins = (1..self.candidates.values.len()).filter_map(|span| {
            let interval = self.candidates.interval(span);
            let is_twin = self.classified.jumps[span - 1..=span].iter().all(Option::is_some)
                && interval.width() <= SPLIT_ZERO * interval.hi.abs().max(size);
            is_twin.then(|| Uncertainty::new(interval, uncertainty::BLURRED))
        });
        let matters = |uncertainty: &&Uncertainty| {
            let mut candidates = self.candidates.values.iter().zip(&self.classified.critical);
            uncertainty.because != uncertainty::BLURRED
                || candidates.any(|(candidate, &is_critical)| {
                    is_critical && uncertainty.interval.contains(candidate.zero.at)
                })
        };
        let all = unknown
            .chain(blurred)
            .chain(twins)
            .chain(self.candidates.unsure.iter().filter(matters).cloned());
        let within = |uncertainty: Uncertainty| {
            let interval = uncertainty.interval.intersection(self.domain)?;
            // An uncertainty beyond the domain may end just where the domain does.
            (interval.width() > 0.0 || interval == uncertainty.interval)
                .then_some(Uncertainty { interval, ..uncertainty })
        };
        all.filter_map(within).collect()
    }
}

//! Solving the model within each span and at each candidate, and comparing the results.
//!
//! Spans and candidates are numbered together by *position*: span `i` has position `2i`, and
//! candidate `i` has position `2i + 1`. Cellular models are compared by their signatures, and only
//! ever a whole model's with a whole model's, or a submodel's with the same submodel's.

use std::sync::Arc;

use rayon::prelude::*;

use super::candidates::CandidateList;
use super::jumps::{Jump, find_jump};
use super::local_model::{ConnectionProof, LocalModel, LocalScope};
use super::validity::{FigureCheck, Validity};
use crate::interrupt::Interrupted;
use crate::range::events::MovingScene;
use crate::range::parametric::{GeometrySnapshot, Obstacle};
use crate::range::partition::{Partition, Segment};
use crate::range::progress::Progress;
use crate::range::uncertainty::TOO_MANY_CANDIDATES;
use crate::range::zeros::ClosedInterval;

/// Candidates are classified outwards from the current value until their models come to this many
/// bodies and overlaps, which takes some seconds; but never fewer than so many candidates.
const MOST_COST: usize = 50_000;
const FEWEST_CANDIDATES: usize = 48;

/// What was found at each position.
pub(crate) struct Classification {
    /// For each position; `None` outside the domain.
    pub(crate) validities: Vec<Option<Validity>>,
    /// For each candidate: whether the geometry or the cellular model changes there, or may.
    pub(crate) critical: Vec<bool>,
    /// For each candidate: what jumps there.
    pub(crate) jumps: Vec<Option<Jump>>,
}

struct Classifier<'a> {
    partition: &'a Partition<'a>,
    candidates: &'a CandidateList<'a>,
    /// One for each segment that has a single figure, in which little moves.
    local_models: Vec<Option<LocalModel<'a>>>,
    progress: &'a Progress<'a>,
    classified: Classification,
}

/// Classifies the candidates within `domain`, the spans beside them, and the spans that reach into
/// it.
pub(crate) fn classify(
    partition: &Partition,
    candidates: &CandidateList,
    domain: ClosedInterval,
    progress: &Progress,
) -> Result<Classification, Interrupted> {
    let local_models =
        partition.segments.iter().zip(&candidates.moving_scenes).map(|(segment, moving_scenes)| {
            match moving_scenes.as_slice() {
                [moving_scene] => LocalModel::new(&segment.structure.flat, moving_scene),
                _ => None,
            }
        });
    let classified = Classification {
        validities: vec![None; 2 * candidates.values.len() + 1],
        critical: vec![false; candidates.values.len()],
        jumps: Vec::new(),
    };
    let mut classifier = Classifier {
        partition,
        candidates,
        local_models: local_models.collect(),
        progress,
        classified,
    };
    let within: Vec<usize> = (0..candidates.values.len())
        .filter(|&candidate| domain.contains(candidates.values[candidate].zero.at))
        .collect();
    let mut positions: Vec<usize> =
        within.iter().flat_map(|candidate| 2 * candidate..2 * candidate + 3).collect();
    if within.is_empty() {
        positions
            .push(2 * candidates.values.partition_point(|candidate| candidate.zero.at < domain.lo));
    }
    positions.dedup();
    let chosen = classifier.choose(within, &positions);
    let unsettled = classifier.by_submodels(&chosen)?;
    // These are compared as whole models, so what a submodel said beside them is of no use.
    for position in unsettled.iter().flat_map(|candidate| 2 * candidate..2 * candidate + 3) {
        classifier.classified.validities[position]
            .take_if(|validity| !matches!(validity.obstacle, Some(Obstacle::Unknown(_))));
    }
    positions.retain(|&position| classifier.classified.validities[position].is_none());
    classifier.by_whole(&positions)?;
    for candidate in unsettled {
        let [before, at, after] = [0, 1, 2].map(|i| {
            classifier.classified.validities[2 * candidate + i]
                .as_ref()
                .and_then(|it| it.signatures.as_ref())
        });
        classifier.classified.critical[candidate] =
            at.is_none() || [before, after].into_iter().flatten().any(|beside| Some(beside) != at);
    }
    let jumps =
        (0..candidates.values.len()).into_par_iter().map(|candidate| classifier.jump(candidate));
    classifier.classified.jumps = jumps.collect::<Result<_, _>>()?;
    for candidate in 0..candidates.values.len() {
        classifier.classified.critical[candidate] |=
            classifier.classified.jumps[candidate].is_some() || classifier.is_left_out(candidate);
    }
    Ok(classifier.classified)
}

impl Classifier<'_> {
    fn segment(&self, position: usize) -> &Segment {
        &self.partition.segments[self.candidates.spans[position / 2].segment]
    }

    fn value(&self, position: usize) -> f64 {
        if position.is_multiple_of(2) {
            self.candidates.spans[position / 2].sample
        } else {
            self.candidates.values[position / 2].zero.at
        }
    }

    /// The obstacles before a candidate, at it and after it, if all three have been solved.
    fn obstacles_around(&self, candidate: usize) -> Option<[Option<&Obstacle>; 3]> {
        let obstacle = |position: usize| {
            Some(self.classified.validities[position].as_ref()?.obstacle.as_ref())
        };
        Some([obstacle(2 * candidate)?, obstacle(2 * candidate + 1)?, obstacle(2 * candidate + 2)?])
    }

    /// Whether the model is invalid at a candidate, though valid on both sides of it.
    fn is_left_out(&self, candidate: usize) -> bool {
        matches!(self.obstacles_around(candidate), Some([None, Some(obstacle), None]) if !matches!(obstacle, Obstacle::Unknown(_)))
    }

    /// What jumps at a candidate between two segments. Where every root counts, none is the
    /// intended one.
    fn jump(&self, candidate: usize) -> Result<Option<Jump>, Interrupted> {
        let has_figure = |obstacle: Option<&Obstacle>| {
            matches!(obstacle, None | Some(Obstacle::Rules(..) | Obstacle::Unbounded(_)))
        };
        if self.partition.parametric.options.all
            || self.candidates.enclosing_segment(candidate).is_some()
            || !self
                .obstacles_around(candidate)
                .is_some_and(|obstacles| obstacles.into_iter().all(has_figure))
        {
            return Ok(None);
        }
        find_jump(self.partition, self.value(2 * candidate + 1))
    }

    fn unknown(&self, position: usize, because: &str) -> Option<Validity> {
        let structure = Arc::clone(&self.segment(position).structure);
        Some(Validity {
            structure,
            obstacle: Some(Obstacle::Unknown(because.to_owned())),
            signatures: None,
        })
    }

    /// The candidates that are to be solved, each with its scope if a submodel will do. Those of
    /// the `positions` that are left out are set down as unknown.
    fn choose(
        &mut self,
        mut candidates: Vec<usize>,
        positions: &[usize],
    ) -> Vec<(usize, Option<LocalScope>)> {
        let (parametric, spans) = (self.partition.parametric, &self.candidates.spans);
        let centre = parametric.centre();
        candidates.retain(|&candidate| {
            spans[candidate].unexamined.or(spans[candidate + 1].unexamined).is_none()
        });
        candidates.sort_by(|&a, &b| {
            (self.value(2 * a + 1) - centre)
                .abs()
                .total_cmp(&(self.value(2 * b + 1) - centre).abs())
        });
        let (mut chosen, mut burden) = (Vec::new(), 0);
        for &candidate in &candidates {
            if burden > parametric.allowance(MOST_COST)
                && chosen.len() >= parametric.allowance(FEWEST_CANDIDATES)
            {
                self.classified.validities[2 * candidate + 1] =
                    self.unknown(2 * candidate + 1, TOO_MANY_CANDIDATES);
                continue;
            }
            let local_model = self
                .candidates
                .enclosing_segment(candidate)
                .and_then(|segment| self.local_models[segment].as_ref());
            let scope = local_model.and_then(|local_model| {
                local_model.scope([0, 1, 2].map(|i| self.value(2 * candidate + i)))
            });
            let cost = |moving_scene: &MovingScene| match &scope {
                _ if candidates.len() <= parametric.allowance(FEWEST_CANDIDATES) => 0,
                Some(scope) => {
                    moving_scene.burden(scope.bodies.iter().copied(), spans[candidate].sample)
                }
                None => moving_scene.burden(0..moving_scene.bodies.len(), spans[candidate].sample),
            };
            burden += self.candidates.moving_scenes[spans[candidate].segment]
                .iter()
                .map(cost)
                .sum::<usize>();
            chosen.push((candidate, scope));
        }
        let skipped: Vec<bool> = self.classified.validities.iter().map(Option::is_some).collect();
        for &position in positions {
            let beside = [position.saturating_sub(1), position + 1]
                .into_iter()
                .filter(|other| positions.binary_search(other).is_ok());
            let because =
                match spans[position / 2].unexamined.or(spans[position.div_ceil(2)].unexamined) {
                    Some(because) => because,
                    None if positions.len() > 1
                        && position.is_multiple_of(2)
                        && beside.clone().all(|candidate| skipped[candidate]) =>
                    {
                        TOO_MANY_CANDIDATES
                    }
                    None => continue,
                };
            self.classified.validities[position] = self.unknown(position, because);
        }
        chosen
    }

    /// Classifies what submodels can, and gives the candidates that need the whole model.
    fn by_submodels(
        &mut self,
        chosen: &[(usize, Option<LocalScope>)],
    ) -> Result<Vec<usize>, Interrupted> {
        let local = || {
            chosen.par_iter().filter_map(|(candidate, scope)| Some((*candidate, scope.as_ref()?)))
        };
        self.progress.expect(local().count());
        let checks = || {
            local()
                .map(|(candidate, scope)| Ok((candidate, self.try_submodel(candidate, scope)?)))
                .collect::<Result<Vec<_>, Interrupted>>()
        };
        let is_used = |segment: usize| {
            local().any(|(candidate, _)| self.candidates.spans[candidate].segment == segment)
        };
        let sound = |segment: usize| Ok(is_used(segment) && self.is_background_sound(segment)?);
        let backgrounds = || {
            (0..self.local_models.len())
                .into_par_iter()
                .map(sound)
                .collect::<Result<Vec<bool>, Interrupted>>()
        };
        let (backgrounds, checks) = rayon::join(backgrounds, checks);
        let backgrounds = backgrounds?;
        let mut unsettled: Vec<usize> =
            chosen.iter().filter(|(_, scope)| scope.is_none()).map(|it| it.0).collect();
        for (candidate, checks) in checks? {
            if checks.is_empty() || checks.iter().any(|check| check.signature.is_none()) {
                unsettled.push(candidate);
                continue;
            }
            self.classified.critical[candidate] =
                checks.iter().any(|check| check.signature != checks[0].signature);
            for (position, check) in (2 * candidate..).zip(checks) {
                if check.decided
                    && (check.obstacle.is_some()
                        || backgrounds[self.candidates.spans[candidate].segment])
                {
                    let structure = Arc::clone(&self.segment(position).structure);
                    self.classified.validities[position] =
                        Some(Validity { structure, obstacle: check.obstacle, signatures: None });
                }
            }
        }
        Ok(unsettled)
    }

    /// Checks one submodel before the candidate, at it and after it. A check that cannot vouch for
    /// the rules on connection does not count as decided.
    fn try_submodel(
        &self,
        candidate: usize,
        scope: &LocalScope,
    ) -> Result<Vec<FigureCheck>, Interrupted> {
        let segment = self.candidates.spans[candidate].segment;
        let Some(local_model) = &self.local_models[segment] else { return Ok(Vec::new()) };
        let submodel = local_model.submodel(scope);
        let (segment, mut checks) = (&self.partition.segments[segment], Vec::new());
        for at in [0, 1, 2].map(|i| self.value(2 * candidate + i)) {
            let Some(mut check) = submodel.check_at(segment, at)? else { break };
            check.decided = check.decided
                && match &scope.connection {
                    _ if check.obstacle.is_some() => true,
                    ConnectionProof::Unneeded => true,
                    ConnectionProof::Within(enclosure, needs) => {
                        submodel.connects(segment, at, enclosure, needs)
                    }
                    ConnectionProof::Unprovable => false,
                };
            checks.push(check);
        }
        self.progress.advance();
        Ok(checks)
    }

    fn is_background_sound(&self, segment: usize) -> Result<bool, Interrupted> {
        let Some(background) = self.local_models[segment].as_ref().map(LocalModel::background)
        else {
            return Ok(false);
        };
        let segment = &self.partition.segments[segment];
        let check = background.check_at(segment, segment.scale.generic(segment.interval())[0])?;
        Ok(check.is_some_and(|check| check.decided && check.obstacle.is_none()))
    }

    fn by_whole(&mut self, positions: &[usize]) -> Result<(), Interrupted> {
        self.progress.expect(positions.len());
        let validity = |&position: &usize| {
            let validity = self.whole(position);
            self.progress.advance();
            validity
        };
        let validities: Vec<Validity> =
            positions.par_iter().with_max_len(1).map(validity).collect::<Result<_, _>>()?;
        for (&position, validity) in positions.iter().zip(validities) {
            self.classified.validities[position] = Some(validity);
        }
        Ok(())
    }

    /// The figures at a candidate where two segments meet, from a fresh solve. A root counts at its
    /// fold, though iteration may just miss it.
    fn between_segments(&self, candidate: usize) -> Result<GeometrySnapshot, Interrupted> {
        let at = self.value(2 * candidate + 1);
        let segments = [self.segment(2 * candidate), self.segment(2 * candidate + 2)];
        let lacks_figure =
            |segment: &&Segment| matches!(segment.figures, Err(Obstacle::NoFigure(_)));
        if segments.iter().all(lacks_figure) && self.partition.lacks_figure(at)? {
            return Ok(segments[0].snapshot(at));
        }
        let snapshot = self.partition.snapshot(at)?;
        let endpoints = [segments[0].endpoints[1], segments[1].endpoints[0]];
        // Figures that end for a reason of their own gain nothing from another root's fold.
        let is_ended = |side: usize| {
            segments[side].figures.is_ok() && endpoints[side].tag.is_some() && !endpoints[side].fold
        };
        let fold =
            endpoints.into_iter().find(|endpoint| endpoint.fold && !is_ended(0) && !is_ended(1));
        let Some(fold) = fold.filter(|_| matches!(snapshot.figures, Err(Obstacle::NoFigure(_))))
        else {
            return Ok(snapshot);
        };
        match segments.into_iter().find(|segment| segment.figures.is_ok()) {
            Some(segment) => Ok(segment.snapshot(at)),
            None => self.partition.snapshot(fold.zero.at),
        }
    }

    fn whole(&self, position: usize) -> Result<Validity, Interrupted> {
        let (segment, is_span) = (self.segment(position), position.is_multiple_of(2));
        if !is_span && self.candidates.enclosing_segment(position / 2).is_none() {
            return self.between_segments(position / 2)?.validity();
        }
        let mut validity = segment.snapshot(self.value(position)).validity()?;
        if is_span && segment.figures.is_ok() {
            // The kernel may fail at one value of a span and not at the next.
            for other in &segment.scale.generic(self.candidates.interval(position / 2))[1..] {
                if validity.signatures.is_none() {
                    validity = segment.snapshot(*other).validity()?;
                }
            }
        }
        Ok(validity)
    }
}

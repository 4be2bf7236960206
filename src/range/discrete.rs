//! The range of a `Count` or a `Bool`: the model is solved at each value that can differ from the
//! one before.

use rayon::prelude::*;

use super::classify::{CandidateList, Validity};
use super::explain;
use super::parametric::{GeometrySnapshot, Obstacle, ParametricModel};
use super::partition::Partition;
use super::progress::Progress;
use super::raw::RawRange;
use super::result::{Critical, Interval};
use super::uncertainty::{TOO_MANY_VALUES, Uncertainty};
use super::zeros::ClosedInterval;
use crate::diagnostic::Error;
use crate::interrupt::{self, Interrupted};

/// A domain with more values than this is first searched as if it were continuous.
const FEW_VALUES: f64 = 128.0;

/// No more values than this are solved at, the nearest to the current one first.
const MOST_VALUES: usize = 2000;

/// The values to solve at, in rising order, and the intervals that those leave unexamined.
fn values(
    parametric: &ParametricModel,
    domain: ClosedInterval,
) -> Result<(Vec<f64>, Vec<Uncertainty>), Interrupted> {
    let each = |interval: ClosedInterval| {
        (0..=interval.width() as i64).map(move |step| interval.lo + step as f64)
    };
    if domain.width() > FEW_VALUES {
        let partition = Partition::new(parametric, parametric.searched(domain))?;
        let candidates =
            (!partition.discrete).then(|| CandidateList::new(&partition)).transpose()?;
        let is_examined = |candidates: &CandidateList| {
            candidates.values.len() < MOST_VALUES / 4
                && candidates.spans.iter().all(|span| span.unexamined.is_none())
                && !partition
                    .segments
                    .iter()
                    .any(|segment| matches!(segment.figures, Err(Obstacle::Unknown(_))))
        };
        if let Some(candidates) = candidates.filter(is_examined) {
            let near = candidates.values.iter().flat_map(|candidate| {
                [-1.0, 0.0, 1.0].map(|step| candidate.zero.at.round() + step)
            });
            let mut values: Vec<f64> = near
                .chain([domain.lo, domain.hi])
                .filter(|&value| domain.contains(value))
                .collect();
            values.sort_by(f64::total_cmp);
            values.dedup();
            return Ok((values, candidates.unsure));
        }
    }
    let most = (parametric.allowance(MOST_VALUES) - 1) as f64;
    let lo = (parametric.centre() - most / 2.0).ceil().min(domain.hi - most).max(domain.lo);
    let tried = ClosedInterval { lo, hi: (lo + most).min(domain.hi) };
    let left = [
        ClosedInterval { hi: tried.lo - 1.0, ..domain },
        ClosedInterval { lo: tried.hi + 1.0, ..domain },
    ];
    let left = left
        .into_iter()
        .filter(|interval| interval.width() >= 0.0)
        .map(|interval| Uncertainty::new(interval, TOO_MANY_VALUES));
    Ok((each(tried).collect(), left.collect()))
}

fn solve(parametric: &ParametricModel, value: f64) -> Result<Validity, Interrupted> {
    match parametric.instance(value) {
        Ok(mut instance) => instance.snapshot(value, parametric.options)?.validity(),
        Err(unbuilt) => interrupt::check().and_then(|()| {
            GeometrySnapshot::failed(&parametric.first.structure, Obstacle::unbuilt(&unbuilt))
                .validity()
        }),
    }
}

/// The range over the whole numbers of a finite `domain`.
pub(super) fn range(
    parametric: &ParametricModel,
    domain: ClosedInterval,
    progress: &Progress,
) -> Result<RawRange, Error> {
    let domain = ClosedInterval { lo: domain.lo.ceil() + 0.0, hi: domain.hi.floor() };
    if domain.width() < 0.0 {
        return Ok(RawRange::default());
    }
    let (values, mut unsure) = values(parametric, domain)?;
    progress.expect(values.len());
    let solved = |&value: &f64| {
        let validity = solve(parametric, value);
        progress.advance();
        Ok(SolvedValue::new(parametric, value, validity?))
    };
    let tried: Vec<SolvedValue> =
        values.par_iter().with_max_len(1).map(solved).collect::<Result<_, Interrupted>>()?;
    if tried.iter().all(|tried| tried.obstacle.is_some()) {
        explain::refuse_if_free(parametric, tried.iter().filter_map(|tried| tried.free.as_ref()))?;
    }
    let unknown = tried.iter().filter_map(|tried| {
        Some(Uncertainty::new(
            ClosedInterval::between(tried.value, tried.value),
            tried.unknown.as_ref()?,
        ))
    });
    unsure.extend(unknown);
    let because = |end: f64, beyond: Option<&SolvedValue>| match (
        beyond.and_then(|beyond| beyond.obstacle.clone()),
        &parametric.domain,
    ) {
        (Some(obstacle), _) => obstacle,
        (None, Some((_, words))) if end == domain.lo || end == domain.hi => words.clone(),
        (None, _) => format!("not known beyond here: {TOO_MANY_VALUES}"),
    };
    let valid: Vec<usize> =
        (0..tried.len()).filter(|&place| tried[place].obstacle.is_none()).collect();
    let interval = |run: &[usize]| {
        let (first, last) = (run[0], run[run.len() - 1]);
        let (lo, hi) = (tried[first].value, tried[last].value);
        let lo_because = because(lo, first.checked_sub(1).map(|below| &tried[below]));
        Interval {
            lo,
            hi,
            lo_closed: true,
            hi_closed: true,
            lo_because,
            hi_because: because(hi, tried.get(last + 1)),
        }
    };
    let intervals = valid.chunk_by(|a, b| a + 1 == *b).map(interval).collect();
    let nearest = tried
        .get(tried.partition_point(|tried| tried.value < parametric.centre()))
        .or(tried.last());
    let empty_because =
        nearest.and_then(|tried| tried.obstacle.clone()).filter(|_| valid.is_empty());
    Ok(RawRange {
        intervals,
        empty_because,
        critical: tried
            .windows(2)
            .filter_map(|pair| change(parametric, &pair[0], &pair[1]))
            .collect(),
        unsure,
    })
}

/// What is kept of the solve at one value. Each value may have a model of its own, too large to
/// keep.
struct SolvedValue {
    value: f64,
    /// Why the model is invalid, in words; `None` if it is valid.
    obstacle: Option<String>,
    /// The geometry has a solution, with no freedom left.
    has_figure: bool,
    unknown: Option<String>,
    free: Option<Validity>,
    signatures: Option<Vec<u64>>,
}

impl SolvedValue {
    fn new(parametric: &ParametricModel, value: f64, validity: Validity) -> Self {
        let words = |obstacle| {
            format!(
                "at {}, {}",
                parametric.show(value),
                explain::obstacle(&validity.structure.flat, obstacle)
            )
        };
        Self {
            value,
            obstacle: validity.obstacle.as_ref().map(words),
            has_figure: !matches!(
                validity.obstacle,
                Some(
                    Obstacle::NoFigure(_)
                        | Obstacle::Outline(_)
                        | Obstacle::Unbuilt(_)
                        | Obstacle::Free(_)
                )
            ),
            unknown: if let Some(Obstacle::Unknown(because)) = &validity.obstacle {
                Some(because.clone())
            } else {
                None
            },
            signatures: validity.signatures.clone(),
            free: matches!(validity.obstacle, Some(Obstacle::Free(_))).then_some(validity),
        }
    }
}

fn change(
    parametric: &ParametricModel,
    below: &SolvedValue,
    here: &SolvedValue,
) -> Option<Critical> {
    let (before, now) = (below.signatures.as_ref()?, here.signatures.as_ref()?);
    let because = match [here, below].into_iter().find(|tried| !tried.has_figure) {
        _ if before == now => return None,
        Some(unsolved) => unsolved.obstacle.clone()?,
        None => {
            format!("the cellular model differs from that at {}", parametric.show(below.value))
        }
    };
    Some(Critical { value: here.value, because })
}

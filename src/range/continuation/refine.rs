//! Placing exactly an endpoint that resampling has found.
//!
//! Where three roots meet, one goes to infinity or a length shrinks to nothing, the solver loses
//! its root a little early or takes it for another. A continuation from some way back finds the
//! value itself. If that fails, the values around the endpoint are marked unsure.

use super::extrapolate::{EXTRAPOLATION_REACH, Trend};
use super::path::Continuation;
use crate::interrupt::Interrupted;
use crate::range::parametric::{Tracer, is_solvers};
use crate::range::uncertainty::{self, Uncertainty};
use crate::range::zeros::{ClosedInterval, Endpoint, ValueScale, Zero};
use crate::solver::{CachePolicy, Degeneracy, RootCache};

/// How far from an endpoint its blocks are looked at, relative to the size of the values in use:
/// just within it, and well within it, where iteration is reliable.
const JUST: f64 = 1e-6;
const WELL: f64 = 10.0 * EXTRAPOLATION_REACH;

/// A continuation is begun this far back, in turn, until every root is found there.
const STARTS: [f64; 3] = [WELL, 10.0 * WELL, 100.0 * WELL];

/// What is to be done with an endpoint.
pub(crate) enum Refinement {
    /// It stays where it was found.
    Plain,
    At(Endpoint),
    Unsure(Uncertainty),
}

/// What a continuation across an endpoint finds.
enum Verification {
    End(Endpoint),
    Nothing,
    Unknown,
}

/// Checks an endpoint that resampling found on the way from `probe` to `limit`.
pub(crate) fn refine_endpoint(
    tracer: &mut Tracer,
    [probe, limit]: [f64; 2],
    endpoint: Endpoint,
    scale: ValueScale,
) -> Result<Refinement, Interrupted> {
    let (at, size) = (endpoint.zero.at, endpoint.zero.at.abs().max(scale.typical));
    let kind = endpoint
        .tag
        .filter(|&tag| is_solvers(tag))
        .map(|tag| tracer.instance.solver.event(tag).kind);
    let is_sharp = endpoint.tag.is_some()
        && !matches!(
            kind,
            Some(Degeneracy::Reversed | Degeneracy::Collapsed | Degeneracy::Surplus)
        );
    let mut determinants = |by: f64| {
        let samples = tracer.trace(at + by)?.recording.samples.into_iter();
        Ok(samples.filter(|it| it.tag.is_none()).map(|it| it.value.abs()).collect::<Vec<_>>())
    };
    let sides = [probe, limit].map(|side| size.copysign(side - at));
    let beside = [determinants(JUST * sides[0])?, determinants(JUST * sides[1])?];
    let has_root = |side: &usize| !beside[*side].iter().any(|value| value.is_nan());
    let Some(side) = (0..2).find(has_root) else { return Ok(Refinement::Plain) };
    let (next, far) = (determinants(4.0 * JUST * sides[side])?, determinants(WELL * sides[side])?);
    let singular =
        beside[side].iter().zip(next).zip(far).filter(|((near, _), far)| **near < 0.5 * far);
    let growths: Vec<f64> = singular.map(|((near, next), _)| next / near).collect();
    let is_regular = growths.is_empty();
    // At a fold, a determinant's square falls steadily to zero.
    let is_fold = !is_regular && growths.iter().all(|growth| (growth - 2.0).abs() < 0.05);
    if is_fold {
        return fold(tracer, endpoint, sides[side], scale);
    } else if is_regular && is_sharp && has_root(&(1 - side)) {
        return Ok(Refinement::Plain);
    }
    Ok(match verify(tracer, at, sides[side], scale)? {
        Verification::End(end) if (end.zero.at - probe) * (at - probe) > 0.0 => Refinement::At(end),
        Verification::Unknown if is_regular => Refinement::Plain,
        Verification::Nothing if is_regular && !endpoint.fold => Refinement::Plain,
        _ => Refinement::Unsure(Uncertainty::new(
            ClosedInterval::between(at, at).widened(EXTRAPOLATION_REACH * size),
            uncertainty::BLURRED,
        )),
    })
}

/// Sharpens a fold. Iteration takes a near miss for a root, which matters where the dimensions
/// change slowly. The fold itself is where the determinant is heading, from the side to which
/// `back` points.
fn fold(
    tracer: &mut Tracer,
    endpoint: Endpoint,
    back: f64,
    scale: ValueScale,
) -> Result<Refinement, Interrupted> {
    let mut least = |at: f64| {
        let samples = tracer.trace(at)?.recording.samples.into_iter().filter(|it| it.tag.is_none());
        Ok((at, samples.map(|it| it.value.abs()).fold(f64::NAN, f64::min)))
    };
    let places =
        [1.0, 4.0, 9.0, 16.0, 25.0].map(|steps| endpoint.zero.at + 0.1 * JUST * steps * back);
    let values = places.into_iter().map(&mut least).collect::<Result<Vec<_>, _>>()?;
    let is_better = |zero: &Zero| {
        let shift = (zero.at - endpoint.zero.at).abs();
        shift > f64::max(0.2 * scale.resolution(zero.at), 10.0 * zero.error)
    };
    let zero = Trend::new(values.into_iter()).zero(0.0).filter(is_better);
    Ok(zero.map_or(Refinement::Plain, |zero| Refinement::At(Endpoint { zero, ..endpoint })))
}

/// Runs a continuation across `at`, from the side to which `back` points. The size of `back` is
/// that of the values in use.
fn verify(
    tracer: &mut Tracer,
    at: f64,
    back: f64,
    scale: ValueScale,
) -> Result<Verification, Interrupted> {
    let to = at - EXTRAPOLATION_REACH * back;
    for from in STARTS.map(|start| at + start * back) {
        let mut cache = RootCache::new(CachePolicy::All);
        cache.during(|| tracer.trace(from))?;
        if cache.root_sets.iter().all(Option::is_none) {
            continue;
        }
        cache
            .root_sets
            .iter_mut()
            .flatten()
            .for_each(|root_set| root_set.focus(0..root_set.count()));
        let Some(mut continuation) = Continuation::new(tracer, (from, cache), scale)? else {
            continue;
        };
        let ([_, end], _) =
            continuation.endpoints([from, to].map(|at| Endpoint::untagged(Zero::exact(at))))?;
        let is_beside = (end.zero.at - at).abs() < EXTRAPOLATION_REACH * back.abs();
        return Ok(match continuation.unsure.is_empty() {
            true if end.zero.at == to => Verification::Nothing,
            true if is_beside => Verification::End(end),
            _ => Verification::Unknown,
        });
    }
    Ok(Verification::Unknown)
}

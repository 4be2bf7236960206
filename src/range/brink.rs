//! Where a branch truly ends, if iteration gives out just beside that.
//!
//! Where three roots meet, one goes to infinity or a length shrinks to nothing, the solver loses
//! its root a little early or takes it for another. A sweep from some way back finds the value
//! itself.

use super::march::Edge;
use super::subject::DECIDED;
use super::sweep::{CLOSE, Sweep, Trend};
use super::tracer::Tracer;
use super::zeros::{Ruler, Window, Zero};
use super::{Doubt, doubts};
use crate::geometry::{Degeneracy, Enrolment, Muster};
use crate::interrupt::Interrupted;

/// How far back from an edge its blocks are looked at, relative to the values in use: just within
/// it, and where the solver is surely at ease.
const JUST: f64 = 1e-6;
const WELL: f64 = 10.0 * CLOSE;

/// A sweep is begun this far back, in turn, until a census there is whole.
const STARTS: [f64; 3] = [WELL, 10.0 * WELL, 100.0 * WELL];

pub(super) enum Ending {
    /// The edge is where it was found.
    Plain,
    At(Edge),
    Unsure(Doubt),
}

/// What a sweep finds beside an edge.
enum Swept {
    End(Edge),
    Nothing,
    Unknown,
}

/// What to make of an edge that was found by solving, on the way from `probe` to `limit`.
pub(super) fn ending(
    tracer: &mut Tracer,
    [probe, limit]: [f64; 2],
    edge: Edge,
    ruler: Ruler,
) -> Result<Ending, Interrupted> {
    let (at, scale) = (edge.zero.at, edge.zero.at.abs().max(ruler.scale));
    let kind =
        edge.tag.filter(|&tag| tag != DECIDED).map(|tag| tracer.stage.solver.event(tag).kind);
    let is_sharp = edge.tag.is_some()
        && !matches!(
            kind,
            Some(Degeneracy::Reversed | Degeneracy::Collapsed | Degeneracy::Surplus)
        );
    let mut determinants = |by: f64| {
        let soundings = tracer.trace(at + by)?.run.soundings.into_iter();
        Ok(soundings.filter(|it| it.tag.is_none()).map(|it| it.value.abs()).collect::<Vec<_>>())
    };
    let sides = [probe, limit].map(|side| scale.copysign(side - at));
    let beside = [determinants(JUST * sides[0])?, determinants(JUST * sides[1])?];
    let has_root = |side: &usize| !beside[*side].iter().any(|value| value.is_nan());
    let Some(side) = (0..2).find(has_root) else { return Ok(Ending::Plain) };
    let (next, far) = (determinants(4.0 * JUST * sides[side])?, determinants(WELL * sides[side])?);
    let singular =
        beside[side].iter().zip(next).zip(far).filter(|((near, _), far)| **near < 0.5 * far);
    let growths: Vec<f64> = singular.map(|((near, next), _)| next / near).collect();
    let is_regular = growths.is_empty();
    // At a fold, a determinant's square falls steadily to zero.
    let is_fold = !is_regular && growths.iter().all(|growth| (growth - 2.0).abs() < 0.05);
    if is_fold {
        return fold(tracer, edge, sides[side], ruler);
    } else if is_regular && is_sharp && has_root(&(1 - side)) {
        return Ok(Ending::Plain);
    }
    Ok(match sweep(tracer, at, sides[side], ruler)? {
        Swept::End(end) if (end.zero.at - probe) * (at - probe) > 0.0 => Ending::At(end),
        Swept::Unknown if is_regular => Ending::Plain,
        Swept::Nothing if is_regular && !edge.fold => Ending::Plain,
        _ => Ending::Unsure(Doubt::new(
            Window::between(at, at).widened(CLOSE * scale),
            doubts::BLURRED,
        )),
    })
}

/// Iteration takes a near miss for a root, which shows where the dimensions change slowly. The fold
/// itself is where the determinant is heading, from the side to which `back` points.
fn fold(tracer: &mut Tracer, edge: Edge, back: f64, ruler: Ruler) -> Result<Ending, Interrupted> {
    let mut least = |at: f64| {
        let soundings = tracer.trace(at)?.run.soundings.into_iter().filter(|it| it.tag.is_none());
        Ok((at, soundings.map(|it| it.value.abs()).fold(f64::NAN, f64::min)))
    };
    let places = [1.0, 4.0, 9.0, 16.0, 25.0].map(|steps| edge.zero.at + 0.1 * JUST * steps * back);
    let values = places.into_iter().map(&mut least).collect::<Result<Vec<_>, _>>()?;
    let is_better = |zero: &Zero| {
        let shift = (zero.at - edge.zero.at).abs();
        shift > f64::max(0.2 * ruler.apart(zero.at), 10.0 * zero.error)
    };
    let zero = Trend::new(values.into_iter()).zero(0.0).filter(is_better);
    Ok(zero.map_or(Ending::Plain, |zero| Ending::At(Edge { zero, ..edge })))
}

/// Sweeps across `at`, from the side to which `back` points. Its size is that of the values in use.
fn sweep(tracer: &mut Tracer, at: f64, back: f64, ruler: Ruler) -> Result<Swept, Interrupted> {
    let to = at - CLOSE * back;
    for from in STARTS.map(|start| at + start * back) {
        let mut muster = Muster::new(Enrolment::Every);
        muster.attend(|| tracer.trace(from))?;
        if muster.rosters.iter().all(Option::is_none) {
            continue;
        }
        muster.rosters.iter_mut().flatten().for_each(|roster| roster.focus(0..roster.count()));
        let Some(mut sweep) = Sweep::new(tracer, (from, muster), ruler)? else { continue };
        let ([_, end], _) = sweep.edges([from, to].map(|at| Edge::plain(Zero::exact(at))))?;
        let is_beside = (end.zero.at - at).abs() < CLOSE * back.abs();
        return Ok(match sweep.unsure.is_empty() {
            true if end.zero.at == to => Swept::Nothing,
            true if is_beside => Swept::End(end),
            _ => Swept::Unknown,
        });
    }
    Ok(Swept::Unknown)
}

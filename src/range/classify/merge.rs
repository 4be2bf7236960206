//! Merging critical values that only rounding keeps apart.
//!
//! A tangency that overshoots by a rounding error has two zeros, as far apart as the square root of
//! that error. The kernel takes all the values between them for the tangency itself.

use super::candidates::CandidateList;
use super::classifier::Classification;
use crate::math::tolerance::parameter::SPLIT_TANGENCY;
use crate::range::zeros::ValueScale;

/// Brings each run of such candidates to one value: that of the only one whose cellular model
/// differs from the spans within the run, or else its middle.
pub(crate) fn merge_candidates(
    candidates: &mut CandidateList,
    classified: &mut Classification,
    scale: ValueScale,
) {
    let signatures =
        |position: usize| classified.validities[position].as_ref()?.signatures.as_ref();
    let is_like = |candidate: usize, span: usize| {
        signatures(2 * span).is_some() && signatures(2 * candidate + 1) == signatures(2 * span)
    };
    let is_joined = |&below: &usize, &above: &usize| {
        let [lo, hi] = [below, above].map(|candidate| candidates.values[candidate].zero.at);
        hi - lo <= SPLIT_TANGENCY * lo.abs().max(scale.typical)
            && candidates
                .enclosing_segment(below)
                .and(candidates.enclosing_segment(above))
                .is_some()
            && (is_like(below, above) || is_like(above, above))
    };
    let all: Vec<usize> = (0..candidates.values.len()).collect();
    let centred = |run: &[usize]| {
        let (first, last) = (run[0], run[run.len() - 1]);
        let stands_out = |&&candidate: &&usize| {
            (candidate == first || !is_like(candidate, candidate))
                && (candidate == last || !is_like(candidate, candidate + 1))
        };
        let middle = match *run.iter().filter(stands_out).collect::<Vec<_>>() {
            [] => [(first + last) / 2, (first + last).div_ceil(2)],
            [&only] if signatures(2 * only + 1).is_some() => [only; 2],
            _ => return None,
        };
        (first < last && classified.critical[first] && classified.critical[last])
            .then_some((first, last, middle))
    };
    for (first, last, middle) in all.chunk_by(is_joined).filter_map(centred).collect::<Vec<_>>() {
        let at =
            candidates.values[middle[0]].zero.at.midpoint(candidates.values[middle[1]].zero.at);
        let validity = classified.validities[2 * middle[0] + 1].clone();
        classified.validities[2 * first + 1..=2 * last + 1].fill(validity);
        for candidate in first..=last {
            (candidates.values[candidate].zero.at, classified.critical[candidate]) =
                (at, candidate == middle[0]);
        }
    }
}

//! Critical values that only rounding keeps apart.
//!
//! A touch that overshoots by a rounding error has two zeros, as far apart as the square root of
//! that error. The model takes all the values between them for the touch itself.

use super::judge::Judged;
use super::marks::Marks;
use super::zeros::Ruler;

/// No cluster has a wider gap than this, relative to the values in use.
const WIDEST: f64 = 1e-5;

/// Brings each cluster of marks to one value: that of the only one whose cellular model differs
/// from the spans within the cluster, or else its middle.
pub(super) fn gather(marks: &mut Marks, judged: &mut Judged, ruler: Ruler) {
    let signatures = |site: usize| judged.verdicts[site].as_ref()?.signatures.as_ref();
    let is_like = |mark: usize, span: usize| {
        signatures(2 * span).is_some() && signatures(2 * mark + 1) == signatures(2 * span)
    };
    let is_joined = |&below: &usize, &above: &usize| {
        let [lo, hi] = [below, above].map(|mark| marks.marks[mark].zero.at);
        hi - lo <= WIDEST * lo.abs().max(ruler.scale)
            && marks.piece_round(below).and(marks.piece_round(above)).is_some()
            && (is_like(below, above) || is_like(above, above))
    };
    let all: Vec<usize> = (0..marks.marks.len()).collect();
    let centred = |run: &[usize]| {
        let (first, last) = (run[0], run[run.len() - 1]);
        let stands_out = |&&mark: &&usize| {
            (mark == first || !is_like(mark, mark)) && (mark == last || !is_like(mark, mark + 1))
        };
        let middle = match *run.iter().filter(stands_out).collect::<Vec<_>>() {
            [] => [(first + last) / 2, (first + last).div_ceil(2)],
            [&only] if signatures(2 * only + 1).is_some() => [only; 2],
            _ => return None,
        };
        (first < last && judged.critical[first] && judged.critical[last])
            .then_some((first, last, middle))
    };
    for (first, last, middle) in all.chunk_by(is_joined).filter_map(centred).collect::<Vec<_>>() {
        let at = marks.marks[middle[0]].zero.at.midpoint(marks.marks[middle[1]].zero.at);
        let verdict = judged.verdicts[2 * middle[0] + 1].clone();
        judged.verdicts[2 * first + 1..=2 * last + 1].fill(verdict);
        for mark in first..=last {
            (marks.marks[mark].zero.at, judged.critical[mark]) = (at, mark == middle[0]);
        }
    }
}

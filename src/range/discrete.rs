//! The range of a `Count` or a `Bool`: the model is solved at each value that can differ from the
//! one before.

use rayon::prelude::*;

use super::continuous::searched;
use super::cover::Cover;
use super::doubts::{Doubt, TOO_MANY_VALUES};
use super::marks::Marks;
use super::subject::Subject;
use super::verdict::{Fault, Snapshot, Verdict};
use super::zeros::Window;
use super::{Critical, Findings, Interval, Progress, words};
use crate::diagnostic::Error;
use crate::interrupt::{self, Interrupted};

/// A domain with more values than this is first searched as if it were continuous.
const FEW_VALUES: f64 = 128.0;

/// No more values than this are solved at, the nearest to the current one first.
const MOST_VALUES: usize = 2000;

/// The values to solve at, in rising order, and where else something may change.
fn values(subject: &Subject, domain: Window) -> Result<(Vec<f64>, Vec<Doubt>), Interrupted> {
    let each =
        |window: Window| (0..=window.width() as i64).map(move |step| window.lo + step as f64);
    if domain.width() > FEW_VALUES {
        let cover = Cover::new(subject, searched(subject, domain))?;
        let marks = (!cover.discrete).then(|| Marks::new(&cover)).transpose()?;
        let is_examined = |marks: &Marks| {
            marks.marks.len() < MOST_VALUES / 4
                && marks.spans.iter().all(|span| span.unexamined.is_none())
                && !cover.pieces.iter().any(|piece| matches!(piece.figures, Err(Fault::Unknown(_))))
        };
        if let Some(marks) = marks.filter(is_examined) {
            let near = marks
                .marks
                .iter()
                .flat_map(|mark| [-1.0, 0.0, 1.0].map(|step| mark.zero.at.round() + step));
            let mut values: Vec<f64> = near
                .chain([domain.lo, domain.hi])
                .filter(|&value| domain.contains(value))
                .collect();
            values.sort_by(f64::total_cmp);
            values.dedup();
            return Ok((values, marks.unsure));
        }
    }
    let most = (subject.afford(MOST_VALUES) - 1) as f64;
    let lo = (subject.centre() - most / 2.0).ceil().min(domain.hi - most).max(domain.lo);
    let tried = Window { lo, hi: (lo + most).min(domain.hi) };
    let left = [Window { hi: tried.lo - 1.0, ..domain }, Window { lo: tried.hi + 1.0, ..domain }];
    let left = left
        .into_iter()
        .filter(|window| window.width() >= 0.0)
        .map(|window| Doubt::new(window, TOO_MANY_VALUES));
    Ok((each(tried).collect(), left.collect()))
}

fn solve(subject: &Subject, value: f64) -> Result<Verdict, Interrupted> {
    match subject.stage(value) {
        Ok(mut stage) => stage.snapshot(value, subject.options)?.judge(),
        Err(unbuilt) => interrupt::check().and_then(|()| {
            Snapshot::failed(&subject.first.frame, Fault::unbuilt(&unbuilt)).judge()
        }),
    }
}

pub(super) fn range(
    subject: &Subject,
    domain: Window,
    progress: &Progress,
) -> Result<Findings, Error> {
    let domain = Window { lo: domain.lo.ceil() + 0.0, hi: domain.hi.floor() };
    if domain.width() < 0.0 {
        return Ok(Findings::default());
    }
    let (values, mut unsure) = values(subject, domain)?;
    progress.expect(values.len());
    let solved = |&value: &f64| {
        let verdict = solve(subject, value);
        progress.advance();
        Ok(Tried::new(subject, value, verdict?))
    };
    let tried: Vec<Tried> =
        values.par_iter().with_max_len(1).map(solved).collect::<Result<_, Interrupted>>()?;
    if tried.iter().all(|tried| tried.fault.is_some()) {
        super::refuse_if_free(subject, tried.iter().filter_map(|tried| tried.free.as_ref()))?;
    }
    let unknown = tried.iter().filter_map(|tried| {
        Some(Doubt::new(Window::between(tried.value, tried.value), tried.unknown.as_ref()?))
    });
    unsure.extend(unknown);
    let because = |end: f64, beyond: Option<&Tried>| match (
        beyond.and_then(|beyond| beyond.fault.clone()),
        &subject.domain,
    ) {
        (Some(fault), _) => fault,
        (None, Some((_, words))) if end == domain.lo || end == domain.hi => words.clone(),
        (None, _) => format!("not known beyond here: {TOO_MANY_VALUES}"),
    };
    let valid: Vec<usize> =
        (0..tried.len()).filter(|&place| tried[place].fault.is_none()).collect();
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
    let nearest =
        tried.get(tried.partition_point(|tried| tried.value < subject.centre())).or(tried.last());
    let empty_because = nearest.and_then(|tried| tried.fault.clone()).filter(|_| valid.is_empty());
    Ok(Findings {
        intervals,
        empty_because,
        critical: tried.windows(2).filter_map(|pair| change(subject, &pair[0], &pair[1])).collect(),
        unsure,
    })
}

/// What is kept of a verdict. Each value may have a model of its own, too large to keep.
struct Tried {
    value: f64,
    /// In words.
    fault: Option<String>,
    /// The geometry has a solution, with no freedom left.
    has_figure: bool,
    unknown: Option<String>,
    free: Option<Verdict>,
    signatures: Option<Vec<u64>>,
}

impl Tried {
    fn new(subject: &Subject, value: f64, verdict: Verdict) -> Self {
        let words = |fault| {
            format!(
                "at {}, {}",
                subject.ty.show(value),
                words::obstacle(&verdict.frame.flat, fault)
            )
        };
        Self {
            value,
            fault: verdict.fault.as_ref().map(words),
            has_figure: !matches!(
                verdict.fault,
                Some(Fault::NoFigure(_) | Fault::Unbuilt(_) | Fault::Free(_))
            ),
            unknown: if let Some(Fault::Unknown(because)) = &verdict.fault {
                Some(because.clone())
            } else {
                None
            },
            signatures: verdict.signatures.clone(),
            free: matches!(verdict.fault, Some(Fault::Free(_))).then_some(verdict),
        }
    }
}

fn change(subject: &Subject, below: &Tried, here: &Tried) -> Option<Critical> {
    let (before, now) = (below.signatures.as_ref()?, here.signatures.as_ref()?);
    let because = match [here, below].into_iter().find(|tried| !tried.has_figure) {
        _ if before == now => return None,
        Some(unsolved) => unsolved.fault.clone()?,
        None => format!("the cellular model differs from that at {}", subject.ty.show(below.value)),
    };
    Some(Critical { value: here.value, because })
}

//! The exact values of a parameter at which a model is valid, and those at which it changes.
//!
//! ```text
//! subject ─trace→ tape ─guards→ pieces ─motion→ events ─merge→ marks ─judge→ intervals
//! ```
//!
//! Nothing about validity is learnt by sampling it. Every value at which anything can change is a
//! zero of a function of the parameter; the model is then solved once between each two of those
//! values, and once at each.

mod branch;
mod brink;
mod budget;
mod cage;
mod clusters;
mod continuous;
mod cover;
mod discrete;
mod doubts;
mod events;
mod excerpt;
mod exclusion;
mod extent;
mod judge;
mod jumps;
mod map;
mod march;
mod marks;
mod measure;
mod motion;
mod piece;
mod progress;
mod replay;
mod result;
mod stretches;
mod subject;
mod survey;
mod sweep;
mod tape;
mod traced;
mod tracer;
mod verdict;
mod vicinity;
mod words;
mod zeros;

use doubts::Doubt;
pub(crate) use map::Map;
pub(crate) use measure::of_term;
pub(crate) use progress::Progress;
use rayon::prelude::*;
pub use result::{Critical, Interval, Range, Unsure, ValueKind};
use subject::Subject;
use verdict::{Fault, Verdict};
use zeros::{Window, Zero};

use crate::diagnostic::{Error, counted};
use crate::part::{Model, Options};

/// A parameter whose range is wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request<'a> {
    pub(crate) name: &'a str,
    /// Only values between these are considered, in mm or radians.
    pub(crate) within: Option<[f64; 2]>,
    /// Give up early on a hard range, and leave it incomplete.
    pub(crate) brief: bool,
}

impl<'a> Request<'a> {
    pub(crate) fn of(name: &'a str) -> Self {
        Self { name, within: None, brief: false }
    }
}

/// A range in mm and radians.
#[derive(Default)]
struct Findings {
    intervals: Vec<Interval>,
    empty_because: Option<String>,
    critical: Vec<Critical>,
    unsure: Vec<Doubt>,
}

impl Model {
    /// The values of a parameter at which the intended solution has a realisation.
    ///
    /// The parameter need not have a value, nor the model be valid now. It is an error if the
    /// model stays under-constrained, or if a `Count` has no domain.
    pub fn range(&mut self, name: &str) -> Result<Range, Error> {
        self.range_with(name, Options::default())
    }

    /// As [`range`](Self::range); with `options.all`, for any solution.
    pub fn range_with(&mut self, name: &str, options: Options) -> Result<Range, Error> {
        self.ranges(&[Request::of(name)], options, &Progress::unseen()).remove(0)
    }

    /// The range of every parameter, in the order of [`parameters`](Self::parameters). They are
    /// worked out side by side.
    pub fn all_ranges(&mut self, options: Options) -> Vec<Result<Range, Error>> {
        let names = self.parameters();
        let requests: Vec<Request> = names.iter().map(|name| Request::of(name)).collect();
        self.ranges(&requests, options, &Progress::unseen())
    }

    /// The ranges of the first few parameters, for the report of an invalid model. Each has the
    /// budget of a few solves; one that takes more has no intervals, and is incomplete.
    pub(crate) fn hints(&mut self, names: &[&str], options: Options) -> Vec<Range> {
        const MOST: usize = 4;
        let requests: Vec<Request> = names
            .iter()
            .take(MOST)
            .map(|name| Request { brief: true, ..Request::of(name) })
            .collect();
        if requests.is_empty() {
            return Vec::new();
        }
        self.ranges(&requests, options, &Progress::unseen()).into_iter().flatten().collect()
    }

    pub(crate) fn ranges(
        &mut self,
        requests: &[Request],
        options: Options,
        progress: &Progress,
    ) -> Vec<Result<Range, Error>> {
        let built = self.expand().map(|_| ());
        let range = |request: &Request| {
            let subject = Subject::requested(self, &built, request, options)?;
            if request.brief { find_hint(&subject) } else { find(&subject, progress) }
        };
        requests.par_iter().with_max_len(1).map(range).collect()
    }
}

fn find(subject: &Subject, progress: &Progress) -> Result<Range, Error> {
    let (name, ty, domain) =
        (&subject.name, subject.ty, subject.domain.as_ref().map(|domain| domain.0));
    let kind = ValueKind::of(ty);
    let findings = match (kind, domain) {
        (_, Some(domain)) if domain.width() < 0.0 => Findings::default(),
        (ValueKind::Continuous, _) => {
            continuous::range(subject, domain.unwrap_or(Window::ALL), progress)?
        }
        (_, Some(domain)) => discrete::range(subject, domain, progress)?,
        (_, None) => {
            let hint = format!(
                "give it one, as in `param {name} = {} within [1, 100]`",
                subject.value.unwrap_or(8.0)
            );
            return Err(
                subject.fault(format!("`{name}` is a Count, so its range needs a domain"), hint)
            );
        }
    };
    Ok(report(subject, findings))
}

/// The range if a few solves are enough to find it, and otherwise one that is unsure throughout.
fn find_hint(subject: &Subject) -> Result<Range, Error> {
    let (mut stage, budget) = (subject.first.clone(), &subject.first.frame.budget);
    let flat = &subject.first.frame.flat;
    budget.spend(budget::PER_ELEMENT * flat.elements.len())?;
    budget.spend(budget::PER_CONSTRUCT * flat.scene.constructs.len())?;
    stage.has_figure(subject.centre(), subject.options)?;
    budget.limit_to_hint();
    let found = find(subject, &Progress::unseen());
    if !budget.is_exhausted() {
        return found;
    }
    let domain = subject.domain.as_ref().map_or(Window::ALL, |domain| domain.0);
    let unsure = vec![Doubt::new(domain, doubts::OVER_BUDGET)];
    Ok(Range { stable: None, ..report(subject, Findings { unsure, ..Findings::default() }) })
}

/// The findings in mm and degrees.
fn report(subject: &Subject, findings: Findings) -> Range {
    let (ty, domain) = (subject.ty, subject.domain.as_ref().map(|domain| domain.0));
    let kind = ValueKind::of(ty);
    let stable = stable(subject, kind, &findings.critical);
    let shown = |interval: Interval| Interval {
        lo: ty.outward(interval.lo),
        hi: ty.outward(interval.hi),
        ..interval
    };
    let critical = findings
        .critical
        .into_iter()
        .map(|critical| Critical { value: ty.outward(critical.value), ..critical });
    let unsure = doubts::merged(findings.unsure).into_iter().map(|Doubt { window, because }| {
        Unsure { lo: ty.outward(window.lo), hi: ty.outward(window.hi), because }
    });
    let unsure: Vec<Unsure> = unsure.collect();
    Range {
        param: subject.name.clone(),
        unit: ty.unit(),
        kind,
        value: subject.value.map(|value| ty.outward(value)),
        domain: domain.map(|domain| [domain.lo, domain.hi].map(|end| ty.outward(end))),
        intervals: findings.intervals.into_iter().map(shown).collect(),
        empty_because: findings.empty_because,
        critical: critical.collect(),
        stable: stable.map(shown),
        complete: unsure.is_empty(),
        unsure,
        ty,
    }
}

/// Fails if the model is under-constrained wherever its geometry has a solution.
fn refuse_if_free<'a>(
    subject: &Subject,
    verdicts: impl Iterator<Item = &'a Verdict>,
) -> Result<(), Error> {
    let mut free = None;
    for verdict in verdicts {
        match &verdict.fault {
            Some(Fault::Free(diagnosis)) => free = free.or(Some((&verdict.frame.flat, diagnosis))),
            Some(Fault::NoFigure(_) | Fault::Unbuilt(_) | Fault::Unknown(_)) => {}
            _ => return Ok(()),
        }
    }
    let Some((flat, diagnosis)) = free else { return Ok(()) };
    let (name, left) = (&subject.name, counted(diagnosis.freedoms, "freedom"));
    let message = format!(
        "the model stays under-constrained when `{name}` has a value: {} can still move",
        words::free(flat, diagnosis)
    );
    Err(subject.fault(
        message,
        format!("a range needs a model that is fully constrained, and this one has {left} left"),
    ))
}

fn stable(subject: &Subject, kind: ValueKind, critical: &[Critical]) -> Option<Interval> {
    let (domain, words) =
        subject.domain.clone().unwrap_or((Window::ALL, "nothing changes beyond".to_owned()));
    let value = subject
        .value
        .filter(|&value| domain.widened(subject.ruler.apart(value)).contains(value))?;
    let is_whole = kind != ValueKind::Continuous;
    let is_here = |critical: &&Critical| {
        !is_whole && Zero::exact(critical.value).merges(Zero::exact(value), subject.ruler)
    };
    let here = critical.iter().find(is_here);
    let (below, above) =
        critical.split_at(critical.partition_point(|critical| critical.value <= value));
    let end = |critical: Option<&Critical>, otherwise: f64| match critical {
        Some(critical) => (critical.value, is_whole || here.is_some(), critical.because.clone()),
        None => (otherwise, otherwise.is_finite(), words.clone()),
    };
    let (lo, lo_closed, lo_because) = end(here.or(below.last()), domain.lo);
    let (hi, hi_closed, hi_because) = end(here.or(above.first()), domain.hi);
    let hi = if is_whole && !above.is_empty() { hi - 1.0 } else { hi };
    Some(Interval { lo, hi, lo_closed, hi_closed, lo_because, hi_because })
}

//! The range of a parameter that takes any real value.

use super::cover::Cover;
use super::judge::{Judged, judge};
use super::marks::Marks;
use super::subject::{Subject, holds, parameters};
use super::sweep::CLOSE;
use super::verdict::{Fault, Verdict};
use super::zeros::{Window, Zero};
use super::{Critical, Doubt, Findings, Interval, Progress, clusters, doubts, jumps, words};
use crate::diagnostic::Error;
use crate::interrupt::Interrupted;
use crate::model::Decision;

/// The bound on an event's error is some fifty times the error itself, so a critical value is still
/// right while that bound is no more than this many times the distance at which values are one.
const EVENT_ERROR: f64 = 64.0;

struct Report<'a> {
    cover: &'a Cover<'a>,
    marks: &'a Marks<'a>,
    judged: Judged,
    domain: Window,
}

/// The domain with a margin, since an end of it is critical only if something changes across it.
pub(super) fn searched(subject: &Subject, domain: Window) -> Window {
    let margin = |end: f64| 1e-3 * end.abs().max(subject.ruler.scale);
    Window { lo: domain.lo - margin(domain.lo), hi: domain.hi + margin(domain.hi) }
}

pub(super) fn range(
    subject: &Subject,
    domain: Window,
    progress: &Progress,
) -> Result<Findings, Error> {
    let cover = Cover::new(subject, searched(subject, domain))?;
    let mut marks = Marks::new(&cover)?;
    for mark in &mut marks.marks {
        let is_here =
            |end: &f64| Zero::exact(mark.zero.at).merges(Zero::exact(*end), subject.ruler);
        mark.zero.at = [domain.lo, domain.hi].into_iter().find(is_here).unwrap_or(mark.zero.at);
    }
    let mut judged = judge(&cover, &marks, domain, progress)?;
    clusters::gather(&mut marks, &mut judged, subject.ruler);
    super::refuse_if_free(subject, judged.verdicts.iter().step_by(2).flatten())?;
    let report = Report { cover: &cover, marks: &marks, judged, domain };
    let critical = (0..marks.marks.len())
        .filter(|&mark| report.judged.critical[mark])
        .map(|mark| report.critical(mark));
    let intervals = report.intervals()?;
    let empty_because = if intervals.is_empty() { report.nearest_fault()? } else { None };
    Ok(Findings {
        intervals,
        empty_because,
        critical: critical.collect::<Result<_, _>>()?,
        unsure: report.unsure(),
    })
}

impl Report<'_> {
    fn verdict(&self, site: usize) -> Option<&Verdict> {
        self.judged.verdicts.get(site)?.as_ref()
    }

    fn fault(&self, site: usize) -> Option<&Fault> {
        self.verdict(site)?.fault.as_ref()
    }

    /// The values of a site, its ends included.
    fn window(&self, site: usize) -> Window {
        match self.marks.marks.get(site / 2) {
            Some(mark) if site % 2 == 1 => Window::between(mark.zero.at, mark.zero.at),
            _ => self.marks.window(site / 2),
        }
    }

    /// Whether a site has values in the domain, and the model is valid at them.
    fn is_valid(&self, site: usize) -> bool {
        let window = self.window(site);
        let overlaps = site % 2 == 1 || window.lo < self.domain.hi && self.domain.lo < window.hi;
        match self.verdict(site).map(|verdict| &verdict.fault) {
            Some(None) => overlaps,
            // Where the kernel fails at one value alone, that value goes with its neighbours.
            Some(Some(Fault::Unknown(_))) if site % 2 == 1 => {
                self.fault(site - 1).or(self.fault(site + 1)).is_none()
            }
            _ => false,
        }
    }

    fn intervals(&self) -> Result<Vec<Interval>, Interrupted> {
        let sites: Vec<usize> =
            (0..self.judged.verdicts.len()).filter(|&site| self.is_valid(site)).collect();
        let interval = |run: &[usize]| {
            let (first, last) = (run[0], run[run.len() - 1]);
            let (lo, lo_closed, lo_because) =
                self.end(first, first.checked_sub(1), self.window(first).lo)?;
            let (hi, hi_closed, hi_because) =
                self.end(last, Some(last + 1), self.window(last).hi)?;
            Ok(Interval { lo, hi, lo_closed, hi_closed, lo_because, hi_because })
        };
        sites.chunk_by(|a, b| a + 1 == *b).map(interval).collect()
    }

    /// The end of an interval whose outermost site is `inner` and reaches to `at`: its value,
    /// whether it is closed, and why.
    fn end(
        &self,
        inner: usize,
        outer: Option<usize>,
        at: f64,
    ) -> Result<(f64, bool, String), Interrupted> {
        if let Some(outer) =
            outer.filter(|&outer| self.fault(outer).is_some() && self.domain.contains(at))
        {
            let is_mark = inner % 2 == 1;
            return Ok((
                at,
                is_mark,
                self.limit(if is_mark { inner / 2 } else { outer / 2 }, outer)?,
            ));
        }
        Ok(match &self.cover.subject.domain {
            Some((_, words)) => (at.clamp(self.domain.lo, self.domain.hi), true, words.clone()),
            None => (at, false, "nothing limits it".to_owned()),
        })
    }

    /// Why the model is invalid at `site`, which is the mark or a span beside it.
    fn limit(&self, mark: usize, site: usize) -> Result<String, Interrupted> {
        let Some(Verdict { frame, fault: Some(fault), .. }) = self.verdict(site) else {
            return Ok(String::new());
        };
        if let Fault::NoFigure(None) = fault {
            // Farther on, other constraints may fail too.
            let (at, sample) = (self.marks.marks[mark].zero.at, self.marks.spans[site / 2].sample);
            let step = 1e-3 * at.abs().max(self.cover.subject.ruler.scale);
            let near = self.cover.snapshot(sample.clamp(at - step, at + step))?;
            let snapshot = if near.poses.is_err() { near } else { self.cover.snapshot(sample)? };
            let fault = snapshot.poses.as_ref().err().unwrap_or(fault);
            let stage = self.cover.stage_of(&snapshot.frame);
            return Ok(stage.and_then(|stage| words::out_of_range(stage, fault)).unwrap_or_else(
                || words::limit(&snapshot.frame.flat, fault, self.degeneracy(mark).as_deref()),
            ));
        }
        let happens = match fault {
            Fault::NoFigure(_) | Fault::Free(_) => self.degeneracy(mark),
            _ => self.happening(mark, self.verdict(site)),
        };
        Ok(words::limit(&frame.flat, fault, happens.as_deref()))
    }

    /// What is wrong round the current value.
    fn nearest_fault(&self) -> Result<Option<String>, Interrupted> {
        let subject = self.cover.subject;
        let span = self.marks.marks.partition_point(|mark| mark.zero.at < subject.centre());
        let (Some(verdict), sample) = (self.verdict(2 * span), self.marks.spans[span].sample)
        else {
            return Ok(None);
        };
        let at = subject
            .value
            .filter(|&value| self.domain.contains(value) && self.window(2 * span).contains(value));
        let verdict = match verdict.fault {
            Some(Fault::NoFigure(None)) => &self.cover.snapshot(at.unwrap_or(sample))?.judge()?,
            _ => verdict,
        };
        Ok(verdict.fault.as_ref().map(|fault| words::obstacle(&verdict.frame.flat, fault)))
    }

    fn critical(&self, mark: usize) -> Result<Critical, Interrupted> {
        let lacks_figure = |site: &usize| {
            matches!(self.fault(*site), Some(Fault::NoFigure(_) | Fault::Unbuilt(_)))
        };
        let is_free = |site: &usize| matches!(self.fault(*site), Some(Fault::Free(_)));
        let sites = [2 * mark + 1, 2 * mark, 2 * mark + 2];
        let happens = || self.happening(mark, None).or_else(|| self.degeneracy(mark));
        let because = match sites.into_iter().find(lacks_figure).or(sites.into_iter().find(is_free))
        {
            Some(site) => self.limit(mark, site)?,
            None => match happens() {
                Some(happens) => happens,
                None if sites.map(|site| self.is_valid(site)) == [false, true, true] => {
                    self.limit(mark, sites[0])?
                }
                None => "the cellular model changes".to_owned(),
            },
        };
        Ok(Critical { value: self.marks.marks[mark].zero.at, because })
    }

    /// What the structure, the solution or the carriers do at a mark.
    fn happening(&self, mark: usize, verdict: Option<&Verdict>) -> Option<String> {
        let events = self.marks.marks[mark]
            .events
            .iter()
            .map(|(piece, event)| (&*self.cover.pieces[*piece].frame.flat, event));
        let fault =
            verdict.and_then(|verdict| Some((&*verdict.frame.flat, verdict.fault.as_ref()?)));
        let jump = || Some(words::jump(self.judged.jumps[mark].as_ref()?, self.degeneracy(mark)));
        self.decision(mark).or_else(jump).or_else(|| words::happening(events, fault))
    }

    /// The decision of the model's structure that goes another way across a mark.
    fn decision(&self, mark: usize) -> Option<String> {
        let stage = self.cover.stage_of(&self.cover.pieces[self.marks.spans[mark].piece].frame)?;
        let problem = stage.solver.problem();
        let values = [self.marks.marks[mark].zero.at, self.marks.spans[mark + 1].sample];
        let values = values.map(|value| parameters(problem, stage.frame.variable, value));
        let falls =
            |decision: &&Decision| values.iter().any(|values| !holds(decision, problem, values));
        let (Decision::Branch { place, .. } | Decision::Count { place, .. }) =
            stage.frame.flat.decisions.iter().find(falls)?;
        Some(format!("`{}` changes", place.one_line()))
    }

    /// What a step of the geometry's plan does at a mark between two pieces.
    fn degeneracy(&self, mark: usize) -> Option<String> {
        let [below, above] = [mark, mark + 1].map(|span| self.marks.spans[span].piece);
        let edges = [(below, 1), (above, 0)].into_iter().filter(|_| below != above);
        let words = |(piece, side): (usize, usize)| {
            let piece = &self.cover.pieces[piece];
            words::degeneracy(self.cover.stage_of(&piece.frame)?, piece.edges[side])
        };
        self.decision(mark).or_else(|| edges.filter_map(words).next())
    }

    fn unsure(&self) -> Vec<Doubt> {
        let scale = self.cover.subject.ruler.scale;
        let is_sliver = |it: Window| it.width() < CLOSE * it.lo.abs().min(it.hi.abs()).max(scale);
        let unknown =
            (0..self.judged.verdicts.len()).filter_map(|site| match self.fault(site)? {
                Fault::Unknown(because) => Some(Doubt::new(self.window(site), because)),
                // A freedom over a sliver of values is the work of rounding.
                Fault::Free(_) if site.is_multiple_of(2) && is_sliver(self.window(site)) => {
                    Some(Doubt::new(self.window(site), doubts::BLURRED))
                }
                // So is a root that is missing at one value, a sliver away from another.
                Fault::NoFigure(_)
                    if site % 2 == 1 && self.is_valid(site - 1) && self.is_valid(site + 1) =>
                {
                    let mut beside = [site - 1, site + 1].map(|span| self.window(span)).into_iter();
                    beside
                        .find(|&span| is_sliver(span))
                        .map(|span| Doubt::new(span, doubts::BLURRED))
                }
                _ => None,
            });
        let blurred = self.marks.marks.iter().enumerate().filter_map(|(index, mark)| {
            let Zero { at, error } = mark.zero;
            let allowed = match self.marks.piece_round(index) {
                // Where rounding blurs a step's decision, it may also sway the verdicts round about.
                None => 4.0,
                Some(_) if mark.is_round => return None,
                Some(_) => EVENT_ERROR,
            };
            let window = Window::between(at, at).widened(100.0 * error);
            (self.judged.critical[index] && error > allowed * self.cover.subject.ruler.apart(at))
                .then(|| Doubt::new(window, doubts::BLURRED))
        });
        // Two jumps a sliver apart may be one.
        let twins = (1..self.marks.marks.len()).filter_map(|span| {
            let window = self.marks.window(span);
            let is_twin = self.judged.jumps[span - 1..=span].iter().all(Option::is_some)
                && window.width() <= jumps::SLIVER * window.hi.abs().max(scale);
            is_twin.then(|| Doubt::new(window, doubts::BLURRED))
        });
        let matters = |doubt: &&Doubt| {
            let mut marks = self.marks.marks.iter().zip(&self.judged.critical);
            doubt.because != doubts::BLURRED
                || marks
                    .any(|(mark, &is_critical)| is_critical && doubt.window.contains(mark.zero.at))
        };
        let all = unknown
            .chain(blurred)
            .chain(twins)
            .chain(self.marks.unsure.iter().filter(matters).cloned());
        let within = |doubt: Doubt| {
            let window = doubt.window.meet(self.domain)?;
            // A stretch beyond the domain may end just where the domain does.
            (window.width() > 0.0 || window == doubt.window).then_some(Doubt { window, ..doubt })
        };
        all.filter_map(within).collect()
    }
}

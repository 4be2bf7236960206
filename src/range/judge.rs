//! Solving the model within each span and at each mark.
//!
//! Spans and marks are *sites*, numbered by turns: span `i` is site `2i`, and mark `i` site `2i +
//! 1`.

use std::sync::Arc;

use rayon::prelude::*;

use super::Progress;
use super::cover::Cover;
use super::doubts::TOO_MANY_MARKS;
use super::events::Layout;
use super::jumps::{self, Jump};
use super::marks::Marks;
use super::piece::Piece;
use super::verdict::{Fault, Snapshot, Trial, Verdict};
use super::vicinity::{Connection, Scope, Vicinity};
use super::zeros::Window;
use crate::interrupt::Interrupted;

/// The marks of one range are judged outwards from the current value until their models come to
/// this many bodies and overlaps, which takes some seconds; but never fewer than so many marks.
const MOST_BURDEN: usize = 50_000;
const FEWEST_MARKS: usize = 48;

pub(super) struct Judged {
    /// For each site; `None` outside the domain.
    pub(super) verdicts: Vec<Option<Verdict>>,
    /// For each mark: whether the geometry or the cellular model changes there, or may.
    pub(super) critical: Vec<bool>,
    /// For each mark: what jumps there.
    pub(super) jumps: Vec<Option<Jump>>,
}

struct Judge<'a> {
    cover: &'a Cover<'a>,
    marks: &'a Marks<'a>,
    /// For each piece that has one figure, in which little moves.
    vicinities: Vec<Option<Vicinity<'a>>>,
    progress: &'a Progress<'a>,
    judged: Judged,
}

/// Judges the marks within `domain`, the spans beside them, and the spans that reach into it.
pub(super) fn judge(
    cover: &Cover,
    marks: &Marks,
    domain: Window,
    progress: &Progress,
) -> Result<Judged, Interrupted> {
    let vicinities =
        cover.pieces.iter().zip(&marks.layouts).map(|(piece, layouts)| match layouts.as_slice() {
            [layout] => Vicinity::new(&piece.frame.flat, layout),
            _ => None,
        });
    let judged = Judged {
        verdicts: vec![None; 2 * marks.marks.len() + 1],
        critical: vec![false; marks.marks.len()],
        jumps: Vec::new(),
    };
    let mut judge = Judge { cover, marks, vicinities: vicinities.collect(), progress, judged };
    let within: Vec<usize> =
        (0..marks.marks.len()).filter(|&mark| domain.contains(marks.marks[mark].zero.at)).collect();
    let mut sites: Vec<usize> = within.iter().flat_map(|mark| 2 * mark..2 * mark + 3).collect();
    if within.is_empty() {
        sites.push(2 * marks.marks.partition_point(|mark| mark.zero.at < domain.lo));
    }
    sites.dedup();
    let chosen = judge.choose(within, &sites);
    let unsettled = judge.by_excerpts(&chosen)?;
    // A mark's signature can be compared only with others of the whole model.
    for site in unsettled.iter().flat_map(|mark| 2 * mark..2 * mark + 3) {
        judge.judged.verdicts[site]
            .take_if(|verdict| !matches!(verdict.fault, Some(Fault::Unknown(_))));
    }
    sites.retain(|&site| judge.judged.verdicts[site].is_none());
    judge.by_whole(&sites)?;
    for mark in unsettled {
        let [before, at, after] = [0, 1, 2].map(|i| {
            judge.judged.verdicts[2 * mark + i].as_ref().and_then(|it| it.signatures.as_ref())
        });
        judge.judged.critical[mark] =
            at.is_none() || [before, after].into_iter().flatten().any(|beside| Some(beside) != at);
    }
    let jumps = (0..marks.marks.len()).into_par_iter().map(|mark| judge.jump(mark));
    judge.judged.jumps = jumps.collect::<Result<_, _>>()?;
    for mark in 0..marks.marks.len() {
        judge.judged.critical[mark] |=
            judge.judged.jumps[mark].is_some() || judge.is_left_out(mark);
    }
    Ok(judge.judged)
}

impl Judge<'_> {
    fn piece(&self, site: usize) -> &Piece {
        &self.cover.pieces[self.marks.spans[site / 2].piece]
    }

    fn value(&self, site: usize) -> f64 {
        if site.is_multiple_of(2) {
            self.marks.spans[site / 2].sample
        } else {
            self.marks.marks[site / 2].zero.at
        }
    }

    /// The faults before a mark, at it and after it, if all three have been judged.
    fn faults_round(&self, mark: usize) -> Option<[Option<&Fault>; 3]> {
        let fault = |site: usize| Some(self.judged.verdicts[site].as_ref()?.fault.as_ref());
        Some([fault(2 * mark)?, fault(2 * mark + 1)?, fault(2 * mark + 2)?])
    }

    /// Whether the model is invalid at a mark, though valid on both sides of it.
    fn is_left_out(&self, mark: usize) -> bool {
        matches!(self.faults_round(mark), Some([None, Some(fault), None]) if !matches!(fault, Fault::Unknown(_)))
    }

    /// What jumps at a mark between two pieces. Where every root counts, none is the intended one.
    fn jump(&self, mark: usize) -> Result<Option<Jump>, Interrupted> {
        let has_figure = |fault: Option<&Fault>| {
            matches!(fault, None | Some(Fault::Rules(..) | Fault::Unbounded(_)))
        };
        if self.cover.subject.options.all
            || self.marks.piece_round(mark).is_some()
            || !self.faults_round(mark).is_some_and(|faults| faults.into_iter().all(has_figure))
        {
            return Ok(None);
        }
        jumps::find(self.cover, self.value(2 * mark + 1))
    }

    fn unknown(&self, site: usize, because: &str) -> Option<Verdict> {
        let frame = Arc::clone(&self.piece(site).frame);
        Some(Verdict { frame, fault: Some(Fault::Unknown(because.to_owned())), signatures: None })
    }

    /// The marks that are to be judged, each with its scope if an excerpt will do. Those `sites`
    /// that are not to be are set down as unknown.
    fn choose(&mut self, mut marks: Vec<usize>, sites: &[usize]) -> Vec<(usize, Option<Scope>)> {
        let (subject, spans) = (self.cover.subject, &self.marks.spans);
        let centre = subject.centre();
        marks.retain(|&mark| spans[mark].unexamined.or(spans[mark + 1].unexamined).is_none());
        marks.sort_by(|&a, &b| {
            (self.value(2 * a + 1) - centre)
                .abs()
                .total_cmp(&(self.value(2 * b + 1) - centre).abs())
        });
        let (mut chosen, mut burden) = (Vec::new(), 0);
        for &mark in &marks {
            if burden > subject.afford(MOST_BURDEN) && chosen.len() >= subject.afford(FEWEST_MARKS)
            {
                self.judged.verdicts[2 * mark + 1] = self.unknown(2 * mark + 1, TOO_MANY_MARKS);
                continue;
            }
            let vicinity =
                self.marks.piece_round(mark).and_then(|piece| self.vicinities[piece].as_ref());
            let scope = vicinity
                .and_then(|vicinity| vicinity.scope([0, 1, 2].map(|i| self.value(2 * mark + i))));
            let cost = |layout: &Layout| match &scope {
                _ if marks.len() <= subject.afford(FEWEST_MARKS) => 0,
                Some(scope) => layout.burden(scope.bodies.iter().copied(), spans[mark].sample),
                None => layout.burden(0..layout.bodies.len(), spans[mark].sample),
            };
            burden += self.marks.layouts[spans[mark].piece].iter().map(cost).sum::<usize>();
            chosen.push((mark, scope));
        }
        let skipped: Vec<bool> = self.judged.verdicts.iter().map(Option::is_some).collect();
        for &site in sites {
            let beside = [site.saturating_sub(1), site + 1]
                .into_iter()
                .filter(|other| sites.binary_search(other).is_ok());
            let because = match spans[site / 2].unexamined.or(spans[site.div_ceil(2)].unexamined) {
                Some(because) => because,
                None if sites.len() > 1
                    && site.is_multiple_of(2)
                    && beside.clone().all(|mark| skipped[mark]) =>
                {
                    TOO_MANY_MARKS
                }
                None => continue,
            };
            self.judged.verdicts[site] = self.unknown(site, because);
        }
        chosen
    }

    /// Judges what excerpts can, and gives the marks of which they cannot say if they are critical.
    fn by_excerpts(
        &mut self,
        chosen: &[(usize, Option<Scope>)],
    ) -> Result<Vec<usize>, Interrupted> {
        let local = || chosen.par_iter().filter_map(|(mark, scope)| Some((*mark, scope.as_ref()?)));
        self.progress.expect(local().count());
        let trials = || {
            local()
                .map(|(mark, scope)| Ok((mark, self.try_excerpt(mark, scope)?)))
                .collect::<Result<Vec<_>, Interrupted>>()
        };
        let is_used = |piece: usize| local().any(|(mark, _)| self.marks.spans[mark].piece == piece);
        let sound = |piece: usize| Ok(is_used(piece) && self.is_background_sound(piece)?);
        let backgrounds = || {
            (0..self.vicinities.len())
                .into_par_iter()
                .map(sound)
                .collect::<Result<Vec<bool>, Interrupted>>()
        };
        let (backgrounds, trials) = rayon::join(backgrounds, trials);
        let backgrounds = backgrounds?;
        let mut unsettled: Vec<usize> =
            chosen.iter().filter(|(_, scope)| scope.is_none()).map(|it| it.0).collect();
        for (mark, trials) in trials? {
            if trials.is_empty() || trials.iter().any(|trial| trial.signature.is_none()) {
                unsettled.push(mark);
                continue;
            }
            self.judged.critical[mark] =
                trials.iter().any(|trial| trial.signature != trials[0].signature);
            for (site, trial) in (2 * mark..).zip(trials) {
                if trial.decided
                    && (trial.fault.is_some() || backgrounds[self.marks.spans[mark].piece])
                {
                    let frame = Arc::clone(&self.piece(site).frame);
                    self.judged.verdicts[site] =
                        Some(Verdict { frame, fault: trial.fault, signatures: None });
                }
            }
        }
        Ok(unsettled)
    }

    /// One excerpt before the mark, at it and after it. A trial that cannot vouch for the rules on
    /// connection does not count as decided.
    fn try_excerpt(&self, mark: usize, scope: &Scope) -> Result<Vec<Trial>, Interrupted> {
        let piece = self.marks.spans[mark].piece;
        let Some(vicinity) = &self.vicinities[piece] else { return Ok(Vec::new()) };
        let excerpt = vicinity.excerpt(scope);
        let (piece, mut trials) = (&self.cover.pieces[piece], Vec::new());
        for at in [0, 1, 2].map(|i| self.value(2 * mark + i)) {
            let Some(mut trial) = excerpt.try_at(piece, at)? else { break };
            trial.decided = trial.decided
                && match &scope.connection {
                    _ if trial.fault.is_some() => true,
                    Connection::Unneeded => true,
                    Connection::Within(cage, needs) => excerpt.connects(piece, at, cage, needs),
                    Connection::Unprovable => false,
                };
            trials.push(trial);
        }
        self.progress.advance();
        Ok(trials)
    }

    fn is_background_sound(&self, piece: usize) -> Result<bool, Interrupted> {
        let Some(background) = self.vicinities[piece].as_ref().map(Vicinity::background) else {
            return Ok(false);
        };
        let piece = &self.cover.pieces[piece];
        let trial = background.try_at(piece, piece.ruler.generic(piece.window())[0])?;
        Ok(trial.is_some_and(|trial| trial.decided && trial.fault.is_none()))
    }

    fn by_whole(&mut self, sites: &[usize]) -> Result<(), Interrupted> {
        self.progress.expect(sites.len());
        let verdict = |&site: &usize| {
            let verdict = self.whole(site);
            self.progress.advance();
            verdict
        };
        let verdicts: Vec<Verdict> =
            sites.par_iter().with_max_len(1).map(verdict).collect::<Result<_, _>>()?;
        for (&site, verdict) in sites.iter().zip(verdicts) {
            self.judged.verdicts[site] = Some(verdict);
        }
        Ok(())
    }

    /// The figures at a mark where two pieces meet. A root counts at its fold, though iteration may
    /// miss it by a hair.
    fn between_pieces(&self, mark: usize) -> Result<Snapshot, Interrupted> {
        let at = self.value(2 * mark + 1);
        let pieces = [self.piece(2 * mark), self.piece(2 * mark + 2)];
        let is_bare = |piece: &&Piece| matches!(piece.figures, Err(Fault::NoFigure(_)));
        if pieces.iter().all(is_bare) && self.cover.lacks_figure(at)? {
            return Ok(pieces[0].snapshot(at));
        }
        let snapshot = self.cover.snapshot(at)?;
        let edges = [pieces[0].edges[1], pieces[1].edges[0]];
        // Figures that end for a reason of their own gain nothing from another root's fold.
        let is_ended = |side: usize| {
            pieces[side].figures.is_ok() && edges[side].tag.is_some() && !edges[side].fold
        };
        let fold = edges.into_iter().find(|edge| edge.fold && !is_ended(0) && !is_ended(1));
        let Some(fold) = fold.filter(|_| matches!(snapshot.poses, Err(Fault::NoFigure(_)))) else {
            return Ok(snapshot);
        };
        match pieces.into_iter().find(|piece| piece.figures.is_ok()) {
            Some(piece) => Ok(piece.snapshot(at)),
            None => self.cover.snapshot(fold.zero.at),
        }
    }

    fn whole(&self, site: usize) -> Result<Verdict, Interrupted> {
        let (piece, is_span) = (self.piece(site), site.is_multiple_of(2));
        if !is_span && self.marks.piece_round(site / 2).is_none() {
            return self.between_pieces(site / 2)?.judge();
        }
        let mut verdict = piece.snapshot(self.value(site)).judge()?;
        if is_span && piece.figures.is_ok() {
            // The kernel may fail at one value of a span and not at the next.
            for other in &piece.ruler.generic(self.marks.window(site / 2))[1..] {
                if verdict.signatures.is_none() {
                    verdict = piece.snapshot(*other).judge()?;
                }
            }
        }
        Ok(verdict)
    }
}

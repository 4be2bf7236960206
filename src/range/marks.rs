//! The values at which anything may change, and the spans between them.

use rayon::prelude::*;

use super::cover::Cover;
use super::doubts::{CROWDED, Doubt, TOO_FAR, UNRESOLVED};
use super::events::{self, Event, Events, Layout};
use super::piece::Piece;
use super::subject::Subject;
use super::zeros::{Ruler, Window, Zero};
use crate::interrupt::Interrupted;
use crate::ir::Type;

/// This many pairs of bodies may always overlap: twenty bodies may all pass through each other.
const LEEWAY: usize = 200;

/// The value between two spans.
#[derive(Debug)]
pub(super) struct Mark {
    pub(super) zero: Zero,
    /// It cannot be told from a short decimal, and so is taken to be exactly that.
    pub(super) is_round: bool,
    /// Each with the piece that it was found in.
    pub(super) events: Vec<(usize, Event)>,
}

/// Open values over which nothing changes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub(super) piece: usize,
    /// The value at which it is judged.
    pub(super) sample: f64,
    /// Why things may change in it after all.
    pub(super) unexamined: Option<&'static str>,
}

/// Spans and marks by turns, in rising order: mark `i` lies between spans `i` and `i + 1`.
pub(super) struct Marks<'a> {
    pub(super) marks: Vec<Mark>,
    pub(super) spans: Vec<Span>,
    /// For each piece, one for each of its figures.
    pub(super) layouts: Vec<Vec<Layout<'a>>>,
    pub(super) unsure: Vec<Doubt>,
    /// What the spans cover.
    whole: Window,
}

fn survey<'a>(
    piece: &'a Piece,
    subject: &Subject,
) -> Result<(Vec<Layout<'a>>, Events), Interrupted> {
    let (mut layouts, mut all, centre) = (Vec::new(), Events::default(), subject.centre());
    for motion in piece.figures.iter().flatten().filter_map(|figure| figure.motion.as_ref()) {
        let within = motion.window.lo < centre && centre < motion.window.hi;
        let reference = if within { centre } else { piece.ruler.generic(motion.window)[0] };
        let layout = Layout::new(&piece.frame.flat.scene, motion, piece.ruler, reference);
        all.absorb(events::find(&layout, subject.afford(LEEWAY))?);
        layouts.push(layout);
    }
    Ok((layouts, all))
}

impl<'a> Marks<'a> {
    pub(super) fn new(cover: &'a Cover) -> Result<Self, Interrupted> {
        let (subject, pieces) = (cover.subject, &cover.pieces);
        let surveys = pieces.par_iter().map(|piece| survey(piece, subject));
        let (layouts, events): (Vec<_>, Vec<Events>) =
            surveys.collect::<Result<Vec<_>, _>>()?.into_iter().unzip();
        let whole = pieces.iter().map(Piece::window).reduce(Window::hull).unwrap_or(Window::ALL);
        let mut all = Self {
            marks: Vec::new(),
            spans: Vec::new(),
            layouts,
            unsure: cover.unsure.clone(),
            whole,
        };
        let mut crowds = Vec::new();
        for (index, events) in events.into_iter().enumerate() {
            all.unsure.extend(events.unsure.iter().map(|&window| Doubt::new(window, UNRESOLVED)));
            if all.layouts[index].iter().any(Layout::is_slow) {
                let tails = pieces[index].ruler.beyond_horizon(pieces[index].window());
                all.unsure.extend(tails.map(|tail| Doubt::new(tail, TOO_FAR)));
            }
            crowds.extend(events.crowds.iter().map(|crowd| (index, *crowd)));
            all.add(index, pieces, events);
        }
        for mark in &mut all.marks {
            (mark.zero.at, mark.is_round) = roundest(mark.zero, subject.ty, subject.ruler);
        }
        for index in 0..all.spans.len() {
            let (window, span) = (all.window(index), &mut all.spans[index]);
            let ruler = pieces[span.piece].ruler;
            span.sample = ruler.generic(window)[0];
            let crowded = crowds
                .iter()
                .any(|(piece, crowd)| *piece == span.piece && crowd.contains(span.sample));
            span.unexamined = crowded.then_some(CROWDED);
        }
        Ok(all)
    }

    /// Appends a piece's spans and marks, with the mark at its upper edge if a piece follows.
    fn add(&mut self, index: usize, pieces: &[Piece], events: Events) {
        let (piece, span) = (&pieces[index], Span { piece: index, sample: 0.0, unexamined: None });
        let crowd_ends = events.crowds.iter().flat_map(|crowd| [crowd.lo, crowd.hi]);
        let crowd_ends = crowd_ends
            .filter(|end| end.abs() < piece.ruler.reach)
            .map(|end| (Zero::exact(end), None));
        let mut found: Vec<(Zero, Option<Event>)> = events
            .found
            .into_iter()
            .map(|event| (event.zero, Some(event)))
            .chain(crowd_ends)
            .collect();
        found.sort_by(|a, b| a.0.at.total_cmp(&b.0.at));
        let next = pieces.get(index + 1).map(|next| next.edges[0].zero);
        let mut last = Mark {
            zero: piece.edges[1].zero.sharper(next.unwrap_or(piece.edges[1].zero)),
            is_round: false,
            events: Vec::new(),
        };
        let first = self.marks.len();
        self.spans.push(span);
        for (zero, event) in found {
            let at_start =
                zero.at <= piece.window().lo || zero.merges(piece.edges[0].zero, piece.ruler);
            let is_inner = self.marks.len() > first;
            let mark = match self.marks.last_mut() {
                _ if zero.at >= last.zero.at || zero.merges(last.zero, piece.ruler) => &mut last,
                Some(mark) if is_inner && zero.merges(mark.zero, piece.ruler) => {
                    mark.zero = mark.zero.sharper(zero);
                    mark
                }
                Some(mark) if at_start && !is_inner => mark,
                None if at_start => continue,
                _ => {
                    self.spans.push(span);
                    self.marks.push_mut(Mark { zero, is_round: false, events: Vec::new() })
                }
            };
            mark.events.extend(event.map(|event| (index, event)));
        }
        self.marks.extend(next.map(|_| last));
    }

    /// The values of a span.
    pub(super) fn window(&self, span: usize) -> Window {
        let lo = span.checked_sub(1).map_or(self.whole.lo, |before| self.marks[before].zero.at);
        Window::between(lo, self.marks.get(span).map_or(self.whole.hi, |after| after.zero.at))
    }

    /// The piece that a mark lies within, unless it is the edge between two.
    pub(super) fn piece_round(&self, mark: usize) -> Option<usize> {
        Some(self.spans[mark].piece).filter(|&piece| piece == self.spans[mark + 1].piece)
    }
}

/// The shortest decimal, in the units shown, that the zero cannot be told from, and whether it is
/// a short one.
fn roundest(zero: Zero, ty: Type, ruler: Ruler) -> (f64, bool) {
    const SHORT: usize = 5;
    let shown = ty.outward(zero.at);
    let decimal = |digits: usize| Some((digits, format!("{shown:.digits$e}").parse().ok()?));
    let candidates = [(0, 0.0)].into_iter().chain((0..10).filter_map(decimal));
    let is_near = |&(digits, candidate): &(usize, f64)| {
        // A zero is not so near a short decimal by chance. It may well be near a long one, so
        // moving it there must lose nothing.
        let sharp = ruler.sharp(zero.at);
        let reach = match digits {
            ..SHORT => zero.error.max(64.0 * sharp),
            _ => zero.error.clamp(0.02 * sharp, 16.0 * sharp),
        };
        (candidate - zero.at).abs() <= reach
    };
    let mut candidates = candidates.map(|(digits, decimal)| (digits, ty.inward(decimal)));
    candidates.find(is_near).map_or((zero.at, false), |(digits, at)| (at, digits < SHORT))
}

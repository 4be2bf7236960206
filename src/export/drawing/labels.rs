//! Putting each name and dimension where it covers the least.

use std::ops::Range;

use super::{Align, Ink, Mark, MarkShape, Page, PenMove, Point, font};

/// The side of a square of the map of what is covered, in pixels.
const SQUARE: f64 = 2.0;

/// With more labels than this, one that would cover another is left out.
const CROWD: usize = 80;

/// No page has room for more than this.
const MOST_LABELS: usize = 2_000;

// What it costs a label to cover a square.
const FAINT: u32 = 1;
const LINE: u32 = 4;
const TAKEN: u32 = 1 << 12;

pub(super) struct Label {
    pub(crate) ink: Ink,
    pub(crate) size: f64,
    pub(crate) text: String,
    /// Points that it may stand beside, each with the unit direction in which; the best first.
    pub(crate) places: Vec<(Point, Point)>,
    /// Its distance from such a point, in pixels.
    pub(crate) gap: f64,
}

struct Occupancy<'a> {
    page: &'a Page,
    columns: usize,
    costs: Vec<u32>,
}

/// Adds the labels to the marks, clear of them and of each other. Earlier ones choose first.
pub(super) fn place(mut labels: Vec<Label>, page: &Page, marks: &mut Vec<Mark>) {
    let [columns, rows] =
        [0, 1].map(|axis| (page.field.size()[axis] / page.pixel / SQUARE) as usize);
    let mut map = Occupancy { page, columns, costs: vec![0; columns * rows] };
    marks.iter().for_each(|mark| map.cover(mark));
    let crowded = labels.len() > CROWD;
    if crowded {
        labels.sort_by_key(|label| std::cmp::Reverse(label.ink));
        let marked = labels.partition_point(|label| label.ink > Ink::SketchView);
        labels.truncate(if labels.len() > MOST_LABELS {
            marked.min(MOST_LABELS)
        } else {
            MOST_LABELS
        });
    }
    for Label { ink, size, text, places, gap } in labels {
        let half = Point::new(font::room(&text, size), size) / 2.0;
        let beside = |&(point, toward): &(Point, Point)| {
            let corner = half.component_mul(&(toward * 2.5).map(|it| it.clamp(-1.0, 1.0)));
            point + (toward * gap + corner) * page.pixel
        };
        let costs =
            places.iter().map(beside).zip(0..).map(|(it, rank)| (map.cost(it, half) + rank, it));
        let Some((cost, centre)) = costs.min_by_key(|&(cost, _)| cost) else { continue };
        if crowded && cost >= if ink > Ink::SketchView { TAKEN } else { 3 * LINE } {
            continue;
        }
        map.take(centre, half + Point::new(2.0, 0.0));
        let at = centre - Point::y() * size * font::CAPITAL / 2.0 * page.pixel;
        marks.push(Mark { ink, form: MarkShape::Text { at, size, align: Align::Middle, text } });
    }
}

impl Occupancy<'_> {
    fn cover(&mut self, mark: &Mark) {
        let cost = if mark.ink == Ink::World { FAINT } else { LINE };
        match &mark.form {
            MarkShape::Area(loops) => loops.iter().flatten().for_each(|&it| self.follow(it, cost)),
            MarkShape::Stroke(_, pieces) => pieces.iter().for_each(|&it| self.follow(it, cost)),
            MarkShape::Dot { at, size, .. } => self.take(*at, Point::repeat(size / 2.0)),
            MarkShape::Text { .. } | MarkShape::Caption(_) => {}
        }
    }

    fn follow(&mut self, piece: PenMove, cost: u32) {
        let steps = (piece.length() / self.page.pixel / SQUARE).ceil().clamp(1.0, 2000.0);
        for step in 0..=steps as u16 {
            for row in self.squares(piece.point(f64::from(step) / steps), Point::zeros()) {
                self.costs[row].iter_mut().for_each(|it| *it = cost.max(*it));
            }
        }
    }

    /// Row by row, the squares on the page of a box with sides of twice `half` pixels.
    fn squares(&self, centre: Point, half: Point) -> impl Iterator<Item = Range<usize>> + use<> {
        let (centre, columns) = (self.page.locate(centre), self.columns);
        let span = |axis: usize, count: usize| {
            let index = |it: f64| (it.floor() as usize).min(count);
            index((centre[axis] - half[axis]) / SQUARE)
                ..index((centre[axis] + half[axis]) / SQUARE + 1.0)
        };
        let across = span(0, columns);
        span(1, self.costs.len() / columns)
            .map(move |row| row * columns + across.start..row * columns + across.end)
    }

    fn take(&mut self, centre: Point, half: Point) {
        self.squares(centre, half).for_each(|row| self.costs[row].fill(TAKEN));
    }

    fn cost(&self, centre: Point, half: Point) -> u32 {
        let (field, reach) = (self.page.field, half * self.page.pixel);
        let outside = (field.low - centre + reach).sup(&(centre + reach - field.high)).max();
        let covered: u32 = self.squares(centre, half).flat_map(|row| &self.costs[row]).sum();
        covered + TAKEN * (outside / self.page.pixel).ceil().clamp(0.0, 1000.0) as u32
    }
}

/// To five significant digits, which is all that a drawing has room for.
pub(super) fn figures(value: f64) -> String {
    crate::ir::number(if value.abs() < 1e-10 {
        0.0
    } else {
        format!("{value:.4e}").parse().unwrap_or(value)
    })
}

//! The band under a picture: the model's name, where it stands, and a scale or the axes.

use nalgebra::Vector3;

use super::labels::figures;
use super::{Align, Ink, Mark, MarkShape, Page, Pen, PenMove, Point, font, polyline};
use crate::diagnostic::counted;
use crate::export::subject::Subject;
use crate::part::{Invalid, Status};

// In pixels.
const MARGIN: f64 = 20.0;
const TITLE: f64 = 16.0;
const BODY: f64 = 12.5;
const LEADING: f64 = 18.0;
/// Kept at the right for the scale or the axes.
const CORNER: f64 = 130.0;

/// A longer message is cut short: the command line gives it whole.
const MOST_LINES: usize = 3;

pub(super) struct Caption {
    title: String,
    lines: Vec<(Ink, String)>,
}

impl Caption {
    pub(crate) fn new(subject: &Subject) -> Self {
        let (solved, width) = (subject.solved, Page::SIZE[0] - 2.0 * MARGIN - CORNER);
        let (ink, standing) = match solved.status() {
            Status::Invalid => {
                let reason = solved.reasons.first().map_or("", |it| &it.message);
                (Ink::Conflict, format!("Invalid: {}", quoted(reason)))
            }
            Status::UnderConstrained => {
                let freedoms = counted(solved.freedoms(), "freedom");
                let free: Vec<String> = solved.free().into_iter().take(100).collect();
                (
                    Ink::Free,
                    format!("Under-constrained, {freedoms} left. Free: {}", free.join(", ")),
                )
            }
            Status::Solved => {
                (Ink::Dimension, size(subject).unwrap_or_else(|| "Solved, in mm".into()))
            }
        };
        let mut lines: Vec<_> =
            wrapped(&standing, BODY, width, MOST_LINES).into_iter().map(|it| (ink, it)).collect();
        if let Some(Invalid::Geometry) = solved.invalid {
            lines.push((
                Ink::Dimension,
                "Drawn near its prototype, and not to its dimensions".into(),
            ));
        }
        if ink != Ink::Conflict && !solved.redundant.is_empty() {
            let spare: Vec<String> = solved.redundant().into_iter().take(100).collect();
            let text = format!("Redundant: {}", spare.join(", "));
            lines.extend(wrapped(&text, BODY, width, 1).into_iter().map(|it| (Ink::Redundant, it)));
        }
        Self { title: wrapped(&subject.name(), TITLE, width, 1).concat(), lines }
    }

    /// In pixels.
    pub(crate) fn height(&self) -> f64 {
        MARGIN + LEADING * self.lines.len() as f64 + TITLE + 4.0
    }

    pub(crate) fn draw(self, page: &Page, marks: &mut Vec<Mark>) {
        let mut own = if page.camera.is_flat() { scale(page) } else { axes(page) };
        let mut height = MARGIN;
        for (ink, line) in self.lines.into_iter().rev() {
            own.push(text(ink, page.spot(MARGIN, height), BODY, Align::Start, line));
            height += LEADING;
        }
        own.push(text(
            Ink::SketchView,
            page.spot(MARGIN, height + 2.0),
            TITLE,
            Align::Start,
            self.title,
        ));
        marks.push(Mark { ink: Ink::Dimension, form: MarkShape::Caption(own) });
    }
}

fn text(ink: Ink, at: Point, size: f64, align: Align, text: String) -> Mark {
    Mark { ink, form: MarkShape::Text { at, size, align, text } }
}

/// With quotation marks for a message's backticks.
fn quoted(message: &str) -> String {
    let parts = message.split('`').enumerate();
    parts
        .map(|(index, it)| if index % 2 == 0 { it.to_owned() } else { format!("“{it}”") })
        .collect()
}

/// `80 × 40 × 10 mm`.
fn size(subject: &Subject) -> Option<String> {
    let (cells, material) = subject.body().ok()?;
    let [low, high] = cells.measure(material).bounds?;
    let sides = (high - low).iter().map(|&it| figures(it)).collect::<Vec<_>>();
    Some(sides[..subject.solved.flat.space.dimensions()].join(" × ") + " mm")
}

/// At most `most` lines, none wider than `width`.
fn wrapped(text: &str, size: f64, width: f64, most: usize) -> Vec<String> {
    let (mut lines, mut rest) = (Vec::new(), text.trim());
    while !rest.is_empty() && lines.len() < most {
        let mut used = 0.0;
        let overflows = |character: char| {
            used += font::room(character.encode_utf8(&mut [0; 4]), size);
            used > width
        };
        let end = match rest.find(overflows) {
            Some(end) => rest[..end].rfind(' ').unwrap_or(end),
            None => rest.len(),
        };
        let cut = if end < rest.len() && lines.len() + 1 == most { " …" } else { "" };
        lines.push(format!("{}{cut}", &rest[..end]));
        rest = rest[end..].trim_start();
    }
    lines
}

/// A bar of a round length.
fn scale(page: &Page) -> Vec<Mark> {
    let most = (CORNER - MARGIN) * page.pixel;
    let decade = 10f64.powf(most.log10().floor());
    let length =
        [5.0, 2.0].map(|it| it * decade).into_iter().find(|&it| it <= most).unwrap_or(decade);
    let right = Page::SIZE[0] - MARGIN;
    let left = right - length / page.pixel;
    let corners = [(left, 5.0), (left, 0.0), (right, 0.0), (right, 5.0)];
    let label = page.spot(right, MARGIN + 10.0);
    vec![
        Mark::stroke(
            Ink::Dimension,
            Pen::Medium,
            polyline(corners.map(|(x, y)| page.spot(x, MARGIN + y))),
        ),
        text(Ink::Dimension, label, BODY - 1.0, Align::End, figures(length) + " mm"),
    ]
}

/// The directions of the world's axes.
fn axes(page: &Page) -> Vec<Mark> {
    let origin = page.spot(Page::SIZE[0] - MARGIN - 40.0, MARGIN + 14.0);
    let of_axis = |(axis, name): (usize, &str)| {
        let along = page.camera.project(Vector3::ith(axis, 1.0)) * page.pixel;
        let tip = origin + along * 26.0;
        let label = tip + (along.normalize() * 8.0 - Point::y() * 3.0) * page.pixel;
        [
            Mark::stroke(Ink::Dimension, Pen::Medium, vec![PenMove::Line(origin, tip)]),
            text(Ink::Dimension, label, BODY - 1.0, Align::Middle, name.to_owned()),
        ]
    };
    ["x", "y", "z"].into_iter().enumerate().flat_map(of_axis).collect()
}

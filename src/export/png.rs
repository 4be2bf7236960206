//! A drawing as an anti-aliased PNG.

use tiny_skia::{
    FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Rect, Stroke, StrokeDash,
    Transform,
};

use super::drawing::{Align, Drawing, Ink, Mark, MarkShape, Page, Pen, PenMove, Point, font};
use crate::diagnostic::Error;
use crate::interrupt::{self, Interrupted};

/// The typeface is a light one, and is thickened by this share of its size.
const WEIGHT: f64 = 0.025;

/// The rasteriser slows with the square of the edges in one path.
const PIECES_IN_A_PATH: usize = 256;

pub(super) fn bytes(drawing: Drawing) -> Result<Vec<u8>, Error> {
    let pixmap = drawing.backdrop.unwrap_or_else(Page::paper);
    let mut canvas = Canvas { pixmap, page: drawing.page };
    canvas.draw(&drawing.marks)?;
    canvas.pixmap.encode_png().map_err(|error| Error::new(format!("cannot write PNG: {error}")))
}

struct Canvas {
    pixmap: Pixmap,
    page: Page,
}

fn paint([red, green, blue]: [u8; 3]) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

fn magnified() -> Transform {
    Transform::from_scale(Page::DENSITY as f32, Page::DENSITY as f32)
}

impl Canvas {
    fn draw(&mut self, marks: &[Mark]) -> Result<(), Interrupted> {
        for Mark { ink, form } in marks {
            interrupt::check()?;
            let colour = ink.colour();
            match form {
                MarkShape::Area(loops) => {
                    let pieces = loops.concat();
                    self.fill(self.path(&pieces).as_ref(), Ink::FILL);
                    self.pieces(&pieces, colour, Pen::Medium);
                }
                MarkShape::Stroke(pen, pieces) => self.pieces(pieces, colour, *pen),
                MarkShape::Dot { at, size, fixed } => {
                    let ([x, y], half) = (self.locate(*at), *size as f32 / 2.0);
                    let dot = match fixed {
                        true => Rect::from_ltrb(x - half, y - half, x + half, y + half)
                            .map(PathBuilder::from_rect),
                        false => PathBuilder::from_circle(x, y, half),
                    };
                    self.fill(dot.as_ref(), if *fixed { colour } else { Ink::PAPER });
                    self.stroke(dot.as_ref(), colour, size / 4.0, None);
                }
                MarkShape::Text { at, size, align, text } => {
                    let before = match align {
                        Align::Start => 0.0,
                        Align::Middle => 0.5,
                        Align::End => 1.0,
                    };
                    let at = self.page.locate(*at) - Point::x() * before * font::width(text, *size);
                    let letters = font::outline(text, *size, at.into());
                    self.stroke(letters.as_ref(), Ink::PAPER, Mark::HALO, None);
                    self.fill(letters.as_ref(), colour);
                    self.stroke(letters.as_ref(), colour, WEIGHT * size, None);
                }
                MarkShape::Caption(marks) => self.draw(marks)?,
            }
        }
        Ok(())
    }

    fn locate(&self, point: Point) -> [f32; 2] {
        self.page.locate(point).cast::<f32>().into()
    }

    fn path(&self, pieces: &[PenMove]) -> Option<Path> {
        let mut path = PathBuilder::new();
        for piece in pieces.iter().flat_map(|it| it.quarters()) {
            let [[x0, y0], [x, y]] = [0.0, 1.0].map(|share| self.locate(piece.point(share)));
            if path.last_point().is_none_or(|it| (it.x - x0).hypot(it.y - y0) > 1e-3) {
                path.move_to(x0, y0);
            }
            let PenMove::Arc { centre, sweep, .. } = piece else {
                path.line_to(x, y);
                continue;
            };
            let handle = |share: f64, sign: f64| {
                let radius = piece.point(share) - centre;
                let onward = Point::new(-radius.y, radius.x) * (sweep / 4.0).tan() * 4.0 / 3.0;
                self.locate(centre + radius + onward * sign)
            };
            let [[x1, y1], [x2, y2]] = [handle(0.0, 1.0), handle(1.0, -1.0)];
            path.cubic_to(x1, y1, x2, y2, x, y);
        }
        path.finish()
    }

    fn pieces(&mut self, pieces: &[PenMove], colour: [u8; 3], pen: Pen) {
        for run in pieces.chunks(PIECES_IN_A_PATH) {
            let dashes = StrokeDash::new(Pen::DASHES.map(|it| it as f32).into(), 0.0);
            self.stroke(
                self.path(run).as_ref(),
                colour,
                pen.width(),
                dashes.filter(|_| pen == Pen::Dashed),
            );
        }
    }

    fn fill(&mut self, path: Option<&Path>, colour: [u8; 3]) {
        let Some(path) = path else { return };
        self.pixmap.fill_path(path, &paint(colour), FillRule::Winding, magnified(), None);
    }

    fn stroke(
        &mut self,
        path: Option<&Path>,
        colour: [u8; 3],
        width: f64,
        dash: Option<StrokeDash>,
    ) {
        let Some(path) = path else { return };
        let (width, line_cap, line_join) = (width as f32, LineCap::Round, LineJoin::Round);
        let stroke = Stroke { width, line_cap, line_join, dash, ..Stroke::default() };
        self.pixmap.stroke_path(path, &paint(colour), &stroke, magnified(), None);
    }
}

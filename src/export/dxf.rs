//! A drawing as DXF, in mm. It keeps to release 12, which every cutter's software reads.

use std::collections::BTreeSet;
use std::fmt::{Display, Write};

use super::drawing::{Align, Drawing, Ink, Mark, MarkShape, PenMove, Point, font};

/// Pairs of a group code and its value, one to a line.
struct Groups(String);

pub(super) fn text(drawing: &Drawing) -> String {
    let (mut out, window) = (Groups(String::new()), drawing.page.window);
    out.put(0, "SECTION").put(2, "HEADER").put(9, "$ACADVER").put(1, "AC1009");
    // Millimetres, and metric.
    out.put(9, "$INSUNITS").put(70, 4).put(9, "$MEASUREMENT").put(70, 1);
    out.put(9, "$EXTMIN").point(0, window.low).put(9, "$EXTMAX").point(0, window.high);
    out.put(0, "ENDSEC").put(0, "SECTION").put(2, "TABLES");
    out.put(0, "TABLE").put(2, "LTYPE").put(70, 1).put(0, "LTYPE").put(2, "CONTINUOUS").put(70, 0);
    out.put(3, "Solid line").put(72, 65).put(73, 0).put(40, "0.0").put(0, "ENDTAB");
    let marks = || drawing.marks.iter().filter(|it| !matches!(it.form, MarkShape::Caption(_)));
    let inks: BTreeSet<Ink> = marks().map(|mark| mark.ink).collect();
    out.put(0, "TABLE").put(2, "LAYER").put(70, inks.len());
    for ink in inks {
        out.put(0, "LAYER").put(2, layer(ink)).put(70, 0).put(62, colour(ink)).put(6, "CONTINUOUS");
    }
    out.put(0, "ENDTAB").put(0, "ENDSEC").put(0, "SECTION").put(2, "ENTITIES");
    marks().for_each(|mark| out.mark(mark, drawing.page.pixel));
    out.put(0, "ENDSEC").put(0, "EOF");
    out.0
}

fn layer(ink: Ink) -> String {
    ink.name().to_ascii_uppercase()
}

/// In AutoCAD's palette.
fn colour(ink: Ink) -> u8 {
    match ink {
        Ink::World => 9,
        Ink::Material | Ink::SketchView => 7,
        Ink::Dimension => 8,
        Ink::Free => 5,
        Ink::Redundant => 30,
        Ink::Conflict | Ink::Fault => 1,
    }
}

impl Groups {
    fn put(&mut self, code: u8, value: impl Display) -> &mut Self {
        let _ = writeln!(self.0, "{code:3}\n{value}");
        self
    }

    fn real(&mut self, code: u8, value: f64) -> &mut Self {
        self.put(code, format_args!("{:?}", value + 0.0))
    }

    /// An entity's points count from 0.
    fn point(&mut self, index: u8, point: Point) -> &mut Self {
        self.real(10 + index, point.x).real(20 + index, point.y).real(30 + index, 0.0)
    }

    fn entity(&mut self, kind: &str, ink: Ink) -> &mut Self {
        self.put(0, kind).put(8, layer(ink))
    }

    fn mark(&mut self, &Mark { ink, ref form }: &Mark, pixel: f64) {
        match form {
            MarkShape::Area(loops) => {
                loops.iter().flatten().for_each(|&piece| self.piece(ink, piece))
            }
            MarkShape::Stroke(_, pieces) => pieces.iter().for_each(|&piece| self.piece(ink, piece)),
            MarkShape::Dot { at, .. } => _ = self.entity("POINT", ink).point(0, *at),
            MarkShape::Text { at, size, align, text } => {
                let align = match align {
                    Align::Start => 0,
                    Align::Middle => 1,
                    Align::End => 2,
                };
                self.entity("TEXT", ink).point(0, *at).real(40, size * font::CAPITAL * pixel);
                self.put(1, escaped(text)).put(72, align).point(1, *at);
            }
            MarkShape::Caption(_) => {}
        }
    }

    fn piece(&mut self, ink: Ink, piece: PenMove) {
        match piece {
            PenMove::Line(from, to) => self.entity("LINE", ink).point(0, from).point(1, to),
            PenMove::Arc { centre, radius, .. } if piece.is_circle() => {
                self.entity("CIRCLE", ink).point(0, centre).real(40, radius)
            }
            // An arc always runs counter-clockwise.
            PenMove::Arc { centre, radius, start, sweep } => {
                let ends = [sweep.min(0.0), sweep.max(0.0)];
                let [from, to] = ends.map(|it| (start + it).to_degrees().rem_euclid(360.0));
                self.entity("ARC", ink)
                    .point(0, centre)
                    .real(40, radius)
                    .real(50, from)
                    .real(51, to)
            }
        };
    }
}

/// In ASCII, on one line, and with none of DXF's own codes.
fn escaped(text: &str) -> String {
    let of_unit = |unit: u16| match u8::try_from(unit) {
        Ok(0xb0) => "%%d".to_owned(),
        Ok(byte @ b' '..=b'~') if !b"%^\\".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\U+{unit:04X}"),
    };
    text.encode_utf16().map(of_unit).collect()
}

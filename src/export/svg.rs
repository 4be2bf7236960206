//! A drawing as SVG. It has no script, style sheet or id, so it can stand inside a web page.

use std::fmt::{self, Display, Write};

use super::drawing::{Align, Drawing, Ink, Mark, MarkShape, Page, Pen, PenMove, Point};

const FONTS: &str = "Ubuntu, Helvetica, Arial, sans-serif";

/// Renderers keep 32 bits, so a part that lies more than this many of its own sizes from the
/// origin is measured from its own corner.
const FAR: f64 = 1e3;

/// How the drawing's coordinates become the file's.
struct FileFrame {
    origin: Point,
    /// The length of one of the file's units.
    unit: f64,
    pixel: f64,
    decimals: usize,
}

pub(super) fn text(drawing: &Drawing) -> String {
    let Page { window, pixel, .. } = drawing.page;
    let (corner, size) = (Point::new(window.low.x, window.high.y), window.size());
    let (sheet, suffix) = if drawing.true_size {
        let origin = if corner.amax() > FAR * size.max() { corner } else { Point::zeros() };
        let decimals = (11.0 - size.max().log10()).max(0.0) as usize;
        (FileFrame { origin, unit: 1.0, pixel, decimals }, "mm")
    } else {
        (FileFrame { origin: corner, unit: pixel, pixel, decimals: 2 }, "")
    };
    let [width, height] = [size.x, size.y].map(|it| sheet.length(it));
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}{suffix}\" height=\"{height}{suffix}\" \
         viewBox=\"{} {width} {height}\" fill=\"none\" stroke-linecap=\"round\" \
         stroke-linejoin=\"round\" font-family=\"{FONTS}\">\n<title>{}</title>\n",
        sheet.point(corner),
        Escaped(&drawing.title)
    );
    if !drawing.true_size {
        let paper = Colour(Ink::PAPER);
        let _ = writeln!(
            out,
            r#"<rect class="paper" width="{width}" height="{height}" fill="{paper}"/>"#
        );
    }
    let _ = sheet.marks(&mut out, &drawing.marks);
    out + "</svg>\n"
}

impl FileFrame {
    fn length(&self, length: f64) -> String {
        let text = format!("{:.*}", self.decimals, length / self.unit);
        let text = if text.contains('.') {
            text.trim_end_matches('0').trim_end_matches('.')
        } else {
            &text
        };
        if text == "-0" { "0" } else { text }.to_owned()
    }

    fn pixels(&self, count: f64) -> String {
        self.length(count * self.pixel)
    }

    fn coordinates(&self, point: Point) -> [String; 2] {
        [point.x - self.origin.x, self.origin.y - point.y].map(|it| self.length(it))
    }

    fn point(&self, point: Point) -> String {
        self.coordinates(point).join(" ")
    }

    fn marks(&self, out: &mut String, marks: &[Mark]) -> fmt::Result {
        let class =
            |it: &Mark| if let MarkShape::Caption(_) = it.form { "caption" } else { it.ink.name() };
        for group in marks.chunk_by(|a, b| class(a) == class(b)) {
            let colour = Colour(group[0].ink.colour());
            writeln!(out, r#"<g class="{}" stroke="{colour}">"#, class(&group[0]))?;
            group.iter().try_for_each(|mark| self.mark(out, mark))?;
            writeln!(out, "</g>")?;
        }
        Ok(())
    }

    fn mark(&self, out: &mut String, mark: &Mark) -> fmt::Result {
        let (colour, paper) = (Colour(mark.ink.colour()), Colour(Ink::PAPER));
        match &mark.form {
            MarkShape::Area(loops) => {
                let closed: Vec<String> =
                    loops.iter().map(|it| self.path(it, true) + "Z").collect();
                let (fill, pen) = (Colour(Ink::FILL), self.pen(Pen::Medium));
                writeln!(
                    out,
                    r#"<path fill="{fill}" fill-rule="evenodd" {pen} d="{}"/>"#,
                    closed.join("\n")
                )
            }
            MarkShape::Stroke(pen, pieces) => match pieces[..] {
                [only @ PenMove::Arc { centre, radius, .. }] if only.is_circle() => {
                    let ([x, y], radius) = (self.coordinates(centre), self.length(radius));
                    writeln!(out, r#"<circle cx="{x}" cy="{y}" r="{radius}" {}/>"#, self.pen(*pen))
                }
                _ => {
                    writeln!(out, r#"<path {} d="{}"/>"#, self.pen(*pen), self.path(pieces, false))
                }
            },
            &MarkShape::Dot { at, size, fixed } => {
                let [rim, half, side] = [size / 4.0, size / 2.0, size].map(|it| self.pixels(it));
                if fixed {
                    let [x, y] = self.coordinates(at + Point::new(-size, size) * self.pixel / 2.0);
                    write!(
                        out,
                        r#"<rect x="{x}" y="{y}" width="{side}" height="{side}" fill="{colour}""#
                    )?;
                } else {
                    let [x, y] = self.coordinates(at);
                    write!(out, r#"<circle cx="{x}" cy="{y}" r="{half}" fill="{paper}""#)?;
                }
                writeln!(out, r#" stroke-width="{rim}"/>"#)
            }
            MarkShape::Text { at, size, align, text } => {
                let ([x, y], size, halo) =
                    (self.coordinates(*at), self.pixels(*size), self.pixels(Mark::HALO));
                let anchor = match align {
                    Align::Start => "start",
                    Align::Middle => "middle",
                    Align::End => "end",
                };
                writeln!(
                    out,
                    "<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" text-anchor=\"{anchor}\" fill=\"{colour}\" \
                     stroke=\"{paper}\" stroke-width=\"{halo}\" paint-order=\"stroke\">{}</text>",
                    Escaped(text)
                )
            }
            MarkShape::Caption(marks) => self.marks(out, marks),
        }
    }

    fn pen(&self, pen: Pen) -> String {
        let mut text = format!(r#"stroke-width="{}""#, self.pixels(pen.width()));
        if pen == Pen::Dashed {
            text += &format!(
                r#" stroke-dasharray="{}""#,
                Pen::DASHES.map(|it| self.pixels(it)).join(" ")
            );
        }
        text
    }

    /// The pieces of a loop are `joined`, even where rounding parts their ends.
    fn path(&self, pieces: &[PenMove], joined: bool) -> String {
        let (mut path, mut last) = (String::new(), String::new());
        for piece in pieces.iter().flat_map(|it| it.quarters()) {
            let [from, to] = [0.0, 1.0].map(|share| self.point(piece.point(share)));
            if path.is_empty() || (from != last && !joined) {
                path += &format!("M{from}");
            }
            path += &match piece {
                PenMove::Line(..) => format!("L{to}"),
                PenMove::Arc { radius, sweep, .. } => {
                    format!("A{0} {0} 0 0 {1} {to}", self.length(radius), u8::from(sweep < 0.0))
                }
            };
            last = to;
        }
        path
    }
}

struct Colour([u8; 3]);

impl Display for Colour {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(out, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// Text for the content of an element.
struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            // XML has no way to write these.
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => out.write_char(' '),
            _ => out.write_char(character),
        })
    }
}

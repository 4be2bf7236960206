//! The one typeface, built into the binary so that a picture is the same on every machine.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId, OutlineBuilder};

static FACE: LazyLock<Face<'static>> = LazyLock::new(|| {
    Face::parse(epaint_default_fonts::UBUNTU_LIGHT, 0).expect("the built-in font is well formed")
});

/// The height of a capital, as a share of the size.
pub(in crate::export) const CAPITAL: f64 = 0.7;

/// An SVG is lettered in its reader's fonts, which may be this much wider.
const SLACK: f64 = 1.2;

/// Each glyph with its advance, in units of the size. What the font lacks shows as a box.
fn glyphs(text: &str) -> impl Iterator<Item = (GlyphId, f64)> {
    text.chars().map(|character| {
        let glyph = FACE.glyph_index(character).unwrap_or_default();
        let advance = FACE.glyph_hor_advance(glyph).unwrap_or_default();
        (glyph, f64::from(advance) / f64::from(FACE.units_per_em()))
    })
}

pub(in crate::export) fn width(text: &str, size: f64) -> f64 {
    size * glyphs(text).map(|(_, advance)| advance).sum::<f64>()
}

/// The width to keep clear for some text.
pub(super) fn room(text: &str, size: f64) -> f64 {
    SLACK * width(text, size)
}

/// The outline of some text whose baseline starts at `[x, y]`, with y downwards.
pub(in crate::export) fn outline(
    text: &str,
    size: f64,
    [x, y]: [f64; 2],
) -> Option<tiny_skia::Path> {
    let scale = size as f32 / f32::from(FACE.units_per_em());
    let mut pen = GlyphPen { path: tiny_skia::PathBuilder::new(), x: x as f32, y: y as f32, scale };
    for (glyph, advance) in glyphs(text) {
        FACE.outline_glyph(glyph, &mut pen);
        pen.x += (advance * size) as f32;
    }
    pen.path.finish()
}

struct GlyphPen {
    path: tiny_skia::PathBuilder,
    x: f32,
    y: f32,
    scale: f32,
}

impl GlyphPen {
    fn place(&self, x: f32, y: f32) -> (f32, f32) {
        (self.x + x * self.scale, self.y - y * self.scale)
    }
}

impl OutlineBuilder for GlyphPen {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let ((x1, y1), (x, y)) = (self.place(x1, y1), self.place(x, y));
        self.path.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let ((x1, y1), (x2, y2), (x, y)) =
            (self.place(x1, y1), self.place(x2, y2), self.place(x, y));
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}

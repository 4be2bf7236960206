//! The clear text encoding of ISO 10303-21: numbered records, reals, strings and lists.

use std::fmt::{self, Display, Write};

use nalgebra::Vector3;

/// A component of a unit vector that is smaller than this is rounding noise.
const NOISE: f64 = 4.0 * f64::EPSILON;

/// Some readers have a fixed buffer for a line.
const ITEMS_IN_A_LINE: usize = 8;

/// The name of a record.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Ref(usize);

#[derive(Default)]
pub(super) struct Records {
    pub(crate) text: String,
    count: usize,
}

/// Adds a record, written as for `format!`, and gives its name.
macro_rules! record {
    ($records:expr, $($text:tt)*) => { $records.add(format_args!($($text)*)) };
}
pub(super) use record;

impl Records {
    pub(crate) fn add(&mut self, record: fmt::Arguments) -> Ref {
        self.count += 1;
        let _ = writeln!(self.text, "#{}={record};", self.count);
        Ref(self.count)
    }

    pub(crate) fn point(&mut self, at: Vector3<f64>) -> Ref {
        record!(self, "CARTESIAN_POINT('',{})", List(&[at.x, at.y, at.z].map(Real)))
    }

    pub(crate) fn direction(&mut self, toward: Vector3<f64>) -> Ref {
        let parts: [f64; 3] = toward.normalize().into();
        let parts = parts.map(|it| Real(if it.abs() < NOISE { 0.0 } else { it }));
        record!(self, "DIRECTION('',{})", List(&parts))
    }

    pub(crate) fn placement(&mut self, at: Vector3<f64>, z: Vector3<f64>, x: Vector3<f64>) -> Ref {
        let (at, z, x) = (self.point(at), self.direction(z), self.direction(x));
        record!(self, "AXIS2_PLACEMENT_3D('',{at},{z},{x})")
    }
}

impl Display for Ref {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "#{}", self.0)
    }
}

/// With the fewest digits that read back the same, and always a decimal point.
pub(super) struct Real(pub f64);

impl Display for Real {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("{:?}", self.0 + 0.0);
        match text.split_once('e') {
            Some((digits, power)) if digits.contains('.') => write!(out, "{digits}E{power}"),
            Some((digits, power)) => write!(out, "{digits}.E{power}"),
            None => out.write_str(text.trim_end_matches('0')),
        }
    }
}

pub(super) struct Flag(pub bool);

impl Display for Flag {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if self.0 { ".T." } else { ".F." })
    }
}

pub(super) struct Text<'a>(pub &'a str);

impl Display for Text<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_char('\'')?;
        for character in self.0.chars() {
            match character {
                '\\' => out.write_str("\\\\"),
                '\'' => out.write_str("''"),
                // Readers that look ahead for the end of a string or record are misled by these.
                '(' | ')' | ',' | ';' => write!(out, "\\X\\{:02X}", u32::from(character)),
                ' '..='~' => out.write_char(character),
                '\0'..='\u{ffff}' => write!(out, "\\X2\\{:04X}\\X0\\", u32::from(character)),
                _ => write!(out, "\\X4\\{:08X}\\X0\\", u32::from(character)),
            }?;
        }
        out.write_char('\'')
    }
}

pub(super) struct List<'a, T>(pub &'a [T]);

impl<T: Display> Display for List<'_, T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_char('(')?;
        for (index, item) in self.0.iter().enumerate() {
            let before = match index {
                0 => "",
                _ if index % ITEMS_IN_A_LINE == 0 => ",\n  ",
                _ => ",",
            };
            write!(out, "{before}{item}")?;
        }
        out.write_char(')')
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_real_always_has_a_point() {
        let written = [0.0, -0.0, 100.0, -2.5, 1e-7, 1.25e-9, 1e21].map(|it| Real(it).to_string());
        assert_eq!(written, ["0.", "0.", "100.", "-2.5", "1.E-7", "1.25E-9", "1.E21"]);
    }

    #[test]
    fn text_cannot_leave_its_string() {
        let written = Text("a');\\é𝛑").to_string();
        assert_eq!(written, r"'a''\X\29\X\3B\\\X2\00E9\X0\\X4\0001D6D1\X0\'");
    }
}

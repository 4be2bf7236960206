//! A cell's text as a value. Where the text could mean two numbers, it is refused.

use crate::ir::Type;
use crate::limits;
use crate::syntax::ast::{Literal, Unit};

/// What is wrong, and perhaps what to write.
pub(super) type CellError = (String, Option<String>);

/// How a sheet writes its numbers, as far as it shows.
#[derive(Clone, Copy, Default)]
pub(super) struct NumberStyle {
    delimiter: Option<u8>,
    /// Some cell can only be read with this decimal mark.
    point: bool,
    comma: bool,
    /// Some cell has both marks, so the sheet groups thousands.
    grouped: bool,
}

impl NumberStyle {
    /// That of the numbers which a workbook stores.
    pub(super) const STORED: Self =
        Self { delimiter: None, point: true, comma: false, grouped: false };

    pub(super) fn infer<'a>(delimiter: Option<u8>, cells: impl Iterator<Item = &'a str>) -> Self {
        let mut style = Self { delimiter, ..Self::default() };
        for cell in cells {
            let digits = split(cell).1;
            style.grouped |= digits.contains('.') && digits.contains(',');
            match ['.', ','].map(|mark| read(&digits, mark)) {
                [Some(_), None] => style.point = true,
                [None, Some(_)] => style.comma = true,
                _ => {}
            }
        }
        style
    }

    pub(super) fn commas_separate(self) -> bool {
        self.delimiter == Some(b',')
    }

    /// The sheet leaves no doubt that the mark in a number such as `1.250` or `1,250` is a decimal
    /// one.
    fn is_decimal(self, written: char) -> bool {
        match (self.point, self.comma) {
            (true, true) => false,
            (true, false) => written == '.',
            (false, true) => written == ',',
            // Semicolons are what a spreadsheet falls back on where commas are decimal marks.
            _ => written == if self.delimiter == Some(b';') { ',' } else { '.' },
        }
    }
}

pub(super) fn unit(word: &str) -> Option<Unit> {
    let is_inch = ["zoll", "pouces", "pulgadas", "pollici"].contains(&word.to_lowercase().as_str());
    crate::syntax::unit_meant(word).map(|(_, unit)| unit).or(is_inch.then_some(Unit::Inch))
}

/// The sign, the digits with their marks and exponent, and the rest.
fn split(text: &str) -> (f64, String, &str) {
    let text = text.trim_start_matches('\'');
    let (sign, text) = match text.strip_prefix(['-', '\u{2212}', '–']) {
        Some(rest) => (-1.0, rest.trim_start()),
        None => (1.0, text.trim_start_matches('+')),
    };
    let (mut digits, mut rest) = (String::new(), text);
    while let Some(next) = rest.chars().next() {
        let after = &rest[next.len_utf8()..];
        let leads_on = |after: &str| after.starts_with(|it: char| it.is_ascii_digit());
        match next {
            '0'..='9' | '.' | ',' => digits.push(next),
            'e' | 'E' if leads_on(after.trim_start_matches(['+', '-'])) => digits.push('e'),
            '+' | '-' if digits.ends_with('e') => digits.push(next),
            _ if (next.is_whitespace() || "'’".contains(next)) && leads_on(after) => {
                digits.push(' ')
            }
            _ => break,
        }
        rest = after;
    }
    (sign, digits, rest.trim())
}

/// The number, if `mark` is its decimal mark and any other parts its digits in threes.
fn read(digits: &str, mark: char) -> Option<f64> {
    let (mantissa, exponent) = digits.split_once('e').unwrap_or((digits, "0"));
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let groups: Vec<&str> = whole.split(['.', ',', ' ']).collect();
    let grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|it| it.len() == 3);
    let has_digits = !whole.is_empty() || !fraction.is_empty();
    (has_digits && (groups.len() == 1 || (grouped && !digits.contains('e')))).then_some(())?;
    format!("0{}.{fraction}0e{exponent}", groups.concat()).parse().ok()
}

/// In mm or radians; `None` for an empty cell. `bare` is the unit of a number that has none.
pub(super) fn value(
    text: &str,
    ty: Type,
    bare: Result<Option<Unit>, CellError>,
    style: NumberStyle,
) -> Result<Option<f64>, CellError> {
    let expected = |hint: Option<String>| {
        (format!("expected {}, found `{text}`", ty.name(Default::default())), hint)
    };
    if text.is_empty() {
        return Ok(None);
    }
    if ty == Type::Bool {
        return truth(text)
            .map(|it| Some(f64::from(it)))
            .ok_or_else(|| expected(Some("write true or false".into())));
    }
    let (sign, digits, suffix) = split(text);
    let is_decimal = ['.', ','].iter().any(|&mark| read(&digits, mark).is_some())
        && (suffix.is_empty() || unit(suffix).is_some());
    if !is_decimal && let Some(it) = crate::syntax::measurement(text.trim_start_matches('\'')) {
        // A fraction alone may be of an inch, or may be a date.
        let unit = if it.is_bare() { bare?.filter(|it| *it == Unit::Inch) } else { Some(it.unit) };
        return match unit {
            Some(unit) if Type::of_unit(unit) == ty => Ok(Some(Literal { unit, ..it }.value())),
            Some(_) => Err(expected(None)),
            None => Err(expected(Some("write a fraction with its unit, or as a decimal".into()))),
        };
    }
    let number = match ['.', ','].map(|mark| read(&digits, mark)) {
        [Some(point), Some(comma)] if point != comma => {
            let written = if digits.contains('.') { '.' } else { ',' };
            let (small, large) = (point.min(comma), point.max(comma));
            // Unless the sheet shows which it is, a thousandfold error is not to be risked.
            let is_grouped = style.point != style.comma && (style.grouped || ty == Type::Count);
            if !style.is_decimal(written) && !is_grouped {
                let hint = format!("write {large}, or {digits}0 for the fraction");
                return Err((
                    format!(
                        "`{text}` is ambiguous: `{written}` may mark decimals ({small}) or thousands ({large})"
                    ),
                    Some(hint),
                ));
            }
            if style.is_decimal(written) { small } else { large }
        }
        [point, comma] => point.or(comma).ok_or_else(|| {
            expected(
                text.starts_with('=').then(|| "save the sheet with values, not formulas".into()),
            )
        })?,
    };
    let value = sign
        * match (if suffix.is_empty() { bare? } else { unit(suffix) }, suffix) {
            (Some(unit), _) if Type::of_unit(unit) == ty => Literal { number, unit }.value(),
            // An area, say, in a sheet of inches.
            (Some(unit), "") => {
                let power = ty.dimension().map_or(0, |it| it.length.into());
                ty.inward(number) * Literal { number: 1.0, unit }.value().powi(power)
            }
            (None, "") => ty.inward(number),
            (None, "%") if ty == Type::NUMBER => number / 100.0,
            (None, _) if suffix.starts_with('/') => {
                return Err(expected(Some("write a fraction as a decimal".into())));
            }
            _ => return Err(expected(None)),
        };
    let fits = value.is_finite()
        && (ty != Type::Count || (value.fract() == 0.0 && value.abs() <= limits::COUNT));
    if fits { Ok(Some(value)) } else { Err(expected(None)) }
}

/// As people and the spreadsheets of several countries write it.
fn truth(text: &str) -> Option<bool> {
    const TRUE: &str = "true yes y on 1 wahr vrai verdadero vero waar verdadeiro ja oui";
    const FALSE: &str = "false no n off 0 falsch faux falso onwaar nein nee non";
    let word = text.to_lowercase();
    [(TRUE, true), (FALSE, false)]
        .into_iter()
        .find(|(words, _)| words.split(' ').any(|it| it == word))
        .map(|(_, truth)| truth)
}

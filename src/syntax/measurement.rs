//! A length or angle as people write it outside a program: `7/16"`, `3 1/2 in`, `5' 6"`.

use super::ast::{Literal, Unit};
use super::token::unit_meant;

const VULGAR_FRACTIONS: [(char, &str); 9] = [
    ('¼', "1/4"),
    ('½', "1/2"),
    ('¾', "3/4"),
    ('⅛', "1/8"),
    ('⅜', "3/8"),
    ('⅝', "5/8"),
    ('⅞', "7/8"),
    ('⅓', "1/3"),
    ('⅔', "2/3"),
];

/// Reads a signed decimal, fraction or mixed number with any unit or none, or feet and inches. The
/// sign covers all of it. As on drawings, a hyphen may join the parts: `5'-6"`, `1-1/4"`.
pub(crate) fn measurement(text: &str) -> Option<Literal> {
    let text = in_ascii(text);
    let text = text.trim();
    let (sign, text) = match text.strip_prefix('-') {
        Some(rest) => (-1.0, rest),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    };
    let (number, unit) = match quantity(text)? {
        (number, unit, "") => (number, unit),
        (feet, Unit::Foot, rest) => match quantity(rest.strip_prefix('-').unwrap_or(rest))? {
            (inches, Unit::Inch, "") => (12.0 * feet + inches, Unit::Inch),
            _ => return None,
        },
        _ => return None,
    };
    Some(Literal { number: sign * number, unit }).filter(|it| it.value().is_finite())
}

/// Undoes what a word processor makes of quotes, dashes and fractions.
fn in_ascii(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for next in text.chars() {
        match next {
            '′' | '’' | '‘' | '´' | 'ʹ' => plain.push('\''),
            '″' | '”' | '“' | 'ʺ' => plain.push('"'),
            '\u{2212}' | '–' | '‐' | '‑' => plain.push('-'),
            '⁄' => plain.push('/'),
            _ => match VULGAR_FRACTIONS.iter().find(|(it, _)| *it == next) {
                Some((_, fraction)) if plain.ends_with('-') => plain.push_str(fraction),
                Some((_, fraction)) => plain.extend([" ", fraction]),
                None => plain.push(next),
            },
        }
    }
    plain.replace("''", "\"")
}

/// The number and unit that some text begins with, and the rest.
fn quantity(text: &str) -> Option<(f64, Unit, &str)> {
    let text = text.trim_start();
    let (number, rest) = fraction(text).or_else(|| mixed(text)).or_else(|| decimal(text))?;
    let rest = rest.trim_start();
    let word = match rest.chars().next() {
        None => return Some((number, Unit::None, rest)),
        Some(mark) if !mark.is_alphabetic() => &rest[..mark.len_utf8()],
        Some(_) => &rest[..rest.find(|it: char| !it.is_alphabetic()).unwrap_or(rest.len())],
    };
    // An abbreviation may end in a full stop, but `5ft.5in` has a decimal point.
    let after = &rest[word.len()..];
    let after = after.strip_prefix('.').filter(|it| whole(it).is_none()).unwrap_or(after);
    Some((number, unit_meant(word)?.1, after.trim_start()))
}

fn whole(text: &str) -> Option<(f64, &str)> {
    let rest = text.trim_start_matches(|it: char| it.is_ascii_digit());
    Some((text[..text.len() - rest.len()].parse().ok()?, rest))
}

fn decimal(text: &str) -> Option<(f64, &str)> {
    let rest = text.trim_start_matches(|it: char| it.is_ascii_digit() || it == '.');
    Some((text[..text.len() - rest.len()].parse().ok()?, rest))
}

/// `3/4` at the start of some text, and the rest.
pub(super) fn fraction(text: &str) -> Option<(f64, &str)> {
    let (above, rest) = whole(text)?;
    let (below, rest) = whole(rest.trim_start().strip_prefix('/')?.trim_start())?;
    (below > 0.0).then(|| (above / below, rest))
}

/// `1 3/4` or `1-3/4`.
fn mixed(text: &str) -> Option<(f64, &str)> {
    let (units, rest) = whole(text)?;
    let (part, rest) = fraction(rest.strip_prefix('-').unwrap_or(rest.trim_start()))?;
    (part < 1.0).then_some((units + part, rest))
}

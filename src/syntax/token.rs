//! What the grammar reads.

use super::Span;
use super::ast::{ConstructKind, Literal, Symbol, Unit};
use crate::math::{Comparison, Kind, Space};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Token {
    Name(Symbol),
    Text(Symbol),
    Literal(Literal),
    Truth(bool),
    Dimensions(Space),
    Element(Kind),
    Construct(ConstructKind),
    /// Any comparison but `=`, which also defines.
    Compare(Comparison),
    Space,
    Use,
    As,
    Extends,
    Param,
    Within,
    Let,
    Set,
    Unset,
    Feature,
    Interface,
    For,
    In,
    If,
    Else,
    At,
    Near,
    Toward,
    Not,
    And,
    Or,
    Implies,
    Equals,
    Plus,
    Minus,
    Star,
    Slash,
    Percent,
    Caret,
    Ampersand,
    Bar,
    Dot,
    DotDot,
    Comma,
    Colon,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Semicolon,
    LineEnd,
    // The lexer gives none of the next six: they are told apart by their context.
    IfValue,
    ForValue,
    /// A brace of an `if` or `for` that is an expression.
    OpenValue,
    CloseValue,
    Among,
    Sketch,
    /// The lexer has already reported it.
    Bad,
}

pub(super) type Spanned = (Token, Span);

impl Token {
    pub(super) fn keyword(word: &str) -> Option<Self> {
        Some(match word {
            "space" => Self::Space,
            "use" => Self::Use,
            "as" => Self::As,
            "extends" => Self::Extends,
            "param" => Self::Param,
            "within" => Self::Within,
            "let" => Self::Let,
            "set" => Self::Set,
            "unset" => Self::Unset,
            "feature" => Self::Feature,
            "interface" => Self::Interface,
            "for" => Self::For,
            "in" => Self::In,
            "if" => Self::If,
            "else" => Self::Else,
            "at" => Self::At,
            "near" => Self::Near,
            "toward" => Self::Toward,
            "not" => Self::Not,
            "and" => Self::And,
            "or" => Self::Or,
            "implies" => Self::Implies,
            "true" => Self::Truth(true),
            "false" => Self::Truth(false),
            "point" => Self::Element(Kind::Point),
            "line" => Self::Element(Kind::Line),
            "plane" => Self::Element(Kind::Plane),
            "circle" => Self::Element(Kind::Circle),
            "sphere" => Self::Element(Kind::Sphere),
            "cylinder" => Self::Element(Kind::Cylinder),
            "volume" => Self::Construct(ConstructKind::Volume),
            "region" => Self::Construct(ConstructKind::Region),
            "surface" => Self::Construct(ConstructKind::Surface),
            "curve" => Self::Construct(ConstructKind::Curve),
            "vertex" => Self::Construct(ConstructKind::Vertex),
            _ => return None,
        })
    }

    /// A statement never ends after it.
    pub(super) fn continues(self) -> bool {
        use Token::*;
        matches!(
            self,
            Compare(_) | And | Or | Implies | Equals | Plus | Minus | Star | Slash | Percent
        ) || matches!(self, Caret | Ampersand | Bar | DotDot | Comma | Colon | Else | Not)
    }

    /// An expression follows it, on this line or the next.
    pub(super) fn wants_operand(self) -> bool {
        self.continues() || matches!(self, Self::OpenParen | Self::OpenBracket | Self::OpenValue)
    }

    /// It can only be the first token of a statement.
    pub(super) fn begins_statement(self) -> bool {
        use Token::*;
        matches!(self, Element(_) | Construct(_) | Space | Use | Extends | Param | Let)
            || matches!(self, Set | Unset | Feature | Interface | For | If | Sketch)
    }
}

pub(super) const UNITS: [(&str, Unit); 11] = [
    ("mm", Unit::Millimetre),
    ("deg", Unit::Degree),
    ("cm", Unit::Centimetre),
    ("m", Unit::Metre),
    ("um", Unit::Micrometre),
    ("in", Unit::Inch),
    ("ft", Unit::Foot),
    ("°", Unit::Degree),
    ("rad", Unit::Radian),
    // The micro sign, and the Greek letter that looks like it.
    ("\u{b5}m", Unit::Micrometre),
    ("\u{3bc}m", Unit::Micrometre),
];

pub(crate) const KEYWORDS: &str = "space use as extends param within let set unset feature interface \
    for in if else at near toward not and or implies true false point line plane circle sphere \
    cylinder volume region surface curve vertex";

/// The unit that a person means by a word, however they spell it, with its name in `fam`.
pub(crate) fn unit_meant(word: &str) -> Option<(&'static str, Unit)> {
    let lower = word.to_lowercase();
    let meant = match lower.trim_end_matches('.').trim_end_matches('s') {
        "º" | "˚" | "degree" => "deg",
        "\"" | "″" | "”" | "inch" | "inche" => "in",
        "'" | "′" | "foot" | "feet" => "ft",
        "radian" => "rad",
        "millimetre" | "millimeter" => "mm",
        "centimetre" | "centimeter" => "cm",
        "metre" | "meter" => "m",
        "micron" | "micrometre" | "micrometer" => "um",
        _ => lower.trim_end_matches('.'),
    };
    UNITS.into_iter().find(|(name, _)| *name == meant)
}

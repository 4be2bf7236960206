//! Text to tokens. A fault is reported here, with what to write instead, and leaves [`Token::Bad`].

use logos::{Lexer, Logos};
use unicode_ident::{is_xid_continue, is_xid_start};

use super::Span;
use super::advice::NO_TOLERANCE;
use super::ast::{Ast, Literal, Unit};
use super::measurement::fraction;
use super::token::{Spanned, Token, UNITS, unit_meant};
use crate::diagnostic::{Diagnostic, nearest};
use crate::limits;
use crate::math::{Comparison, Space};

#[derive(Logos, Clone, Copy)]
#[logos(skip r"[ \t\x0b\x0c\x1a]+")]
enum Raw {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Word,
    #[regex(r"[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")]
    Number,
    #[regex(r#""[^"\n]*"?"#, allow_greedy = true)]
    Text,
    #[regex(r"//[^\n]*", allow_greedy = true)]
    LineComment,
    #[token("/*")]
    BlockComment,
    #[token("\n", |_| Token::LineEnd)]
    #[token(";", |_| Token::Semicolon)]
    #[token("=", |_| Token::Equals)]
    #[token("==", |_| Token::Compare(Comparison::Equal))]
    #[token("!=", |_| Token::Compare(Comparison::NotEqual))]
    #[token("<", |_| Token::Compare(Comparison::Less))]
    #[token("<=", |_| Token::Compare(Comparison::LessOrEqual))]
    #[token(">", |_| Token::Compare(Comparison::Greater))]
    #[token(">=", |_| Token::Compare(Comparison::GreaterOrEqual))]
    #[token("+", |_| Token::Plus)]
    #[token("-", |_| Token::Minus)]
    #[token("*", |_| Token::Star)]
    #[token("/", |_| Token::Slash)]
    #[token("%", |_| Token::Percent)]
    #[token("^", |_| Token::Caret)]
    #[token("&", |_| Token::Ampersand)]
    #[token("|", |_| Token::Bar)]
    #[token(".", |_| Token::Dot)]
    #[token("..", |_| Token::DotDot)]
    #[token(",", |_| Token::Comma)]
    #[token(":", |_| Token::Colon)]
    #[token("(", |_| Token::OpenParen)]
    #[token(")", |_| Token::CloseParen)]
    #[token("[", |_| Token::OpenBracket)]
    #[token("]", |_| Token::CloseBracket)]
    #[token("{", |_| Token::OpenBrace)]
    #[token("}", |_| Token::CloseBrace)]
    Plain(Token),
    /// Operators of other languages.
    #[token("&&")]
    #[token("||")]
    #[token("**")]
    #[token("..=")]
    #[token("=>")]
    #[token("<>")]
    Foreign,
}

struct Tokenizer<'a> {
    lexer: Lexer<'a, Raw>,
    base: u32,
    ast: &'a mut Ast,
    diagnostics: &'a mut Vec<Diagnostic>,
    tokens: Vec<Spanned>,
    /// The `///` lines that wait for their item.
    doc: Vec<&'a str>,
}

/// The tokens of `text`, whose first byte is at position `base` of the tree's sources.
pub(super) fn tokenize(
    text: &str,
    base: u32,
    ast: &mut Ast,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Spanned> {
    let tokens = Vec::with_capacity(text.len() / 4);
    let mut scanner =
        Tokenizer { lexer: Raw::lexer(text), base, ast, diagnostics, tokens, doc: Vec::new() };
    while let Some(raw) = scanner.lexer.next() {
        if let Some(token) = scanner.token(raw) {
            scanner.push(token);
        }
    }
    scanner.tokens
}

impl Tokenizer<'_> {
    fn span(&self) -> Span {
        let bytes = self.lexer.span();
        Span::new(self.base + bytes.start as u32, self.base + bytes.end as u32)
    }

    fn push(&mut self, token: Token) {
        let span = self.span();
        if !self.doc.is_empty() && token != Token::LineEnd {
            self.ast.docs.insert(span.start, std::mem::take(&mut self.doc).join("\n"));
        }
        self.tokens.push((token, span));
    }

    fn token(&mut self, raw: Result<Raw, ()>) -> Option<Token> {
        Some(match raw {
            Ok(Raw::Plain(Token::Dot)) if self.follows_with_digit() => self.bare_fraction(),
            Ok(Raw::Plain(token)) => token,
            Ok(Raw::Word) => self.word(),
            Ok(Raw::Number) => self.number(),
            Ok(Raw::Text) => self.text(),
            Ok(Raw::LineComment) => {
                self.line_comment();
                return None;
            }
            Ok(Raw::BlockComment) => return self.block_comment(),
            Ok(Raw::Foreign) | Err(()) => return self.unusual(),
        })
    }

    fn fault(&mut self, message: impl Into<String>, hint: Option<String>) -> Token {
        if self.diagnostics.len() <= limits::DIAGNOSTICS {
            let place = self.ast.sources.place(self.span());
            self.diagnostics.push(Diagnostic::error(message).at(place).maybe_hint(hint));
        }
        Token::Bad
    }

    fn bump_while(&mut self, keep: impl Fn(char) -> bool) {
        self.lexer.bump(prefix(self.lexer.remainder(), keep).len());
    }

    fn follows_with_digit(&self) -> bool {
        self.lexer.remainder().starts_with(|next: char| next.is_ascii_digit())
    }

    fn word(&mut self) -> Token {
        self.bump_while(is_xid_continue);
        let word = self.lexer.slice();
        Token::keyword(word).unwrap_or_else(|| Token::Name(self.ast.intern(word)))
    }

    fn text(&mut self) -> Token {
        match self.lexer.slice()[1..].strip_suffix('"') {
            Some(text) => Token::Text(self.ast.intern(text)),
            None => self.fault("this quote is never closed", Some("end it with `\"`".into())),
        }
    }

    fn line_comment(&mut self) {
        let starts_line = matches!(self.tokens.last(), None | Some((Token::LineEnd, _)));
        match self.lexer.slice().strip_prefix("///") {
            Some(line) if starts_line && !line.starts_with('/') => {
                self.doc.push(line.strip_prefix(' ').unwrap_or(line).trim_end());
            }
            _ => {}
        }
    }

    /// A comment over several lines ends a statement, as a line end would.
    fn block_comment(&mut self) -> Option<Token> {
        let rest = self.lexer.remainder();
        let Some(length) = rest.find("*/") else {
            let bad = self.fault("this comment is never closed", Some("end it with `*/`".into()));
            self.lexer.bump(rest.len());
            return Some(bad);
        };
        self.lexer.bump(length + 2);
        rest[..length].contains('\n').then_some(Token::LineEnd)
    }

    fn bare_fraction(&mut self) -> Token {
        self.bump_while(|next| next.is_ascii_alphanumeric());
        let hint = match self.tokens.last() {
            Some((Token::Literal(_), last)) if last.end == self.span().start => {
                "a number has one decimal point, and no thousands separator".to_owned()
            }
            _ => format!("write 0{}", self.lexer.slice()),
        };
        self.fault("a decimal point needs a digit on both sides", Some(hint))
    }

    fn number(&mut self) -> Token {
        let digits = self.lexer.slice();
        if let Some((Token::Space, _)) = self.tokens.last() {
            return self.dimensions();
        }
        let rest = self.lexer.remainder();
        if rest.strip_prefix('.').is_some_and(|after| !after.starts_with(is_digit_or_dot)) {
            self.lexer.bump(1);
            let hint = format!("write {digits} or {digits}.0");
            return self.fault("a decimal point needs a digit on both sides", Some(hint));
        }
        if let Some(token) = self.mixed_number(digits) {
            return token;
        }
        let unit = match self.unit(digits) {
            Some(Unit::None) if digits.bytes().all(|byte| byte.is_ascii_digit()) => Unit::Whole,
            Some(unit) => unit,
            None => return Token::Bad,
        };
        let mut number = digits.parse().unwrap_or(f64::INFINITY);
        // 2^53 + 1 rounds to 2^53, and would pass for an exact `Count`. Its other neighbour does not.
        if number == limits::COUNT && digits.parse() == Ok(number as u64 + 1) {
            number = number.next_up();
        }
        self.literal(Literal { number, unit })
    }

    /// Takes the rest of `1 1/4in`, if a fraction follows the digits of a whole number.
    fn mixed_number(&mut self, digits: &str) -> Option<Token> {
        let rest = self.lexer.remainder();
        let after_gap = rest.trim_start_matches(|next: char| next != '\n' && next.is_whitespace());
        let (part, after) = fraction(after_gap)?;
        let taken = &rest[..rest.len() - after.len()];
        if taken.contains('\n') || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        self.lexer.bump(taken.len());
        let written = self.lexer.slice();
        Some(match self.unit(written) {
            Some(unit @ Unit::Inch) => {
                self.literal(Literal { number: digits.parse::<f64>().ok()? + part, unit })
            }
            Some(_) => {
                let decimal = digits.parse::<f64>().ok()? + part;
                let hint = format!("write {written}in, or {decimal} with any unit");
                self.fault("only inches are written with a fraction", Some(hint))
            }
            None => Token::Bad,
        })
    }

    fn literal(&mut self, literal: Literal) -> Token {
        if !literal.value().is_finite() {
            return self.fault("this number is too large: it overflows", None);
        }
        Token::Literal(literal)
    }

    fn dimensions(&mut self) -> Token {
        self.bump_while(is_xid_continue);
        match self.lexer.slice() {
            "2d" => Token::Dimensions(Space::Two),
            "3d" => Token::Dimensions(Space::Three),
            _ => {
                self.fault("there is no such space", Some("write `space 2d` or `space 3d`".into()))
            }
        }
    }

    /// Takes the unit after a number, if there is one. `None` after reporting an unknown one.
    fn unit(&mut self, digits: &str) -> Option<Unit> {
        let rest = self.lexer.remainder();
        let gap = prefix(rest, |next| next != '\n' && next.is_whitespace()).len();
        let after = &rest[gap..];
        let word = match after.chars().next() {
            Some(mark @ ('°' | '˚' | '"' | '″' | '\'' | '′')) => &after[..mark.len_utf8()],
            Some(first) if is_xid_start(first) || first == '_' => prefix(after, is_xid_continue),
            _ => return Some(Unit::None),
        };
        let known = UNITS.iter().find(|(name, _)| *name == word);
        if known.is_none() && (Token::keyword(word).is_some() || word == "among") {
            return Some(Unit::None);
        }
        self.lexer.bump(gap + word.len());
        if known.is_none() {
            self.fault(format!("`{word}` is not a unit"), Some(unit_hint(digits, word)));
        }
        known.map(|&(_, unit)| unit)
    }

    /// Anything outside the ASCII tokens.
    fn unusual(&mut self) -> Option<Token> {
        let slice = self.lexer.slice();
        let first = slice.chars().next()?;
        match first {
            '\u{2212}' => return Some(Token::Minus),
            '\u{85}' | '\u{2028}' | '\u{2029}' => return Some(Token::LineEnd),
            '\u{feff}' | '\u{200b}' | '\u{2060}' => return None,
            _ if first.is_whitespace() => return None,
            _ if is_xid_start(first) => return Some(self.word()),
            _ => {}
        }
        if QUOTES.contains(first) {
            let inner =
                prefix(self.lexer.remainder(), |next| next != '\n' && !QUOTES.contains(next));
            let closing = self.lexer.remainder()[inner.len()..].chars().next();
            self.lexer.bump(inner.len() + closing.filter(|&c| c != '\n').map_or(0, char::len_utf8));
            let hint = format!("write straight double quotes: \"{inner}\"");
            return Some(self.fault(format!("`{first}` is not a quote here"), Some(hint)));
        }
        let shown = slice.escape_debug().to_string().replace("\\\\", "\\");
        Some(self.fault(format!("unexpected `{shown}`"), replacement(slice).map(String::from)))
    }
}

const QUOTES: &str = "\"'`“”„‟‘’‚«»";

fn prefix(text: &str, keep: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|next| !keep(next)).unwrap_or(text.len())]
}

fn is_digit_or_dot(next: char) -> bool {
    next == '.' || next.is_ascii_digit()
}

fn unit_hint(digits: &str, word: &str) -> String {
    if let Some((meant, _)) = unit_meant(word) {
        return format!("write {digits}{meant}");
    }
    if word
        .strip_prefix('_')
        .is_some_and(|rest| rest.starts_with(|next: char| next.is_ascii_digit()))
    {
        return format!("a number has no separators: write {digits}{}", word.replace('_', ""));
    }
    let units = "the units are um, mm, cm, m, in, ft, deg (or °) and rad";
    match nearest(word, UNITS.iter().map(|(name, _)| *name)) {
        Some(guess) if word.len() > 1 => format!("{guess} ({units})"),
        _ => format!("{units}; for a product, write `{digits} * {word}`"),
    }
}

fn replacement(foreign: &str) -> Option<&'static str> {
    Some(match foreign {
        "&&" => "write `and`",
        "||" => "write `or`",
        "!" | "¬" => "write `not`",
        "=>" | "⇒" => "write `implies`",
        "<>" | "≠" => "write `!=`",
        "**" => "write `^`",
        "²" => "write `^2`",
        "³" => "write `^3`",
        "..=" => "write `..`, which stops before its upper bound",
        "…" => "write `..`",
        "?" => "there is no `? :`; write `if a { … } else { … }`",
        "#" => "a comment starts with `//`",
        "×" | "·" | "⋅" => "write `*`",
        "÷" | "∕" => "write `/`",
        "–" | "—" | "‐" | "‑" => "write `-`",
        "±" => NO_TOLERANCE,
        "≤" => "write `<=`",
        "≥" => "write `>=`",
        "°" => "a unit stands directly after a number, as in 60°; write `* 1deg` after a name",
        "，" => "write `,`",
        "（" => "write `(`",
        "）" => "write `)`",
        _ => return None,
    })
}

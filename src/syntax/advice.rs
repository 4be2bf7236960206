//! What to write in place of a statement that does not parse.
//!
//! Most such statements follow a habit from OpenSCAD, Python or KCL, or from writing numbers in
//! another country.

use super::ast::{Ast, Literal, Unit};
use super::token::{KEYWORDS, Spanned, Token};
use crate::diagnostic::{Place, nearest};
use crate::math::Kind;

pub(super) const NO_TOLERANCE: &str =
    "a value has no tolerance; `within [least, greatest]` gives a parameter its domain";

/// For the token `found` at `place`, after the tokens `before` it in its statement.
pub(super) fn advice(
    before: &[Spanned],
    found: Token,
    place: &Place,
    wants_name: bool,
    ast: &Ast,
) -> Option<String> {
    let kinds: Vec<Token> = before.iter().map(|(token, _)| *token).collect();
    let compares = |token: &Token| matches!(token, Token::Equals | Token::Compare(_));
    let reserved = |word: &str| format!("`{word}` is a reserved word, and cannot be a name");
    if let Some(hint) = habit(&kinds, found, ast) {
        return Some(hint.to_owned());
    }
    Some(match (kinds.as_slice(), found) {
        ([.., Token::Literal(Literal { unit: Unit::Foot, .. })], Token::Literal(_)) => {
            "feet and inches are a sum, as in `5ft + 6in`".to_owned()
        }
        ([Token::Element(_), ..], Token::At | Token::Near | Token::Name(_))
            if kinds.contains(&Token::Comma) && !kinds.contains(&Token::OpenParen) =>
        {
            "a list of names takes no clauses: declare each element by itself".to_owned()
        }
        ([Token::Element(_), ..], Token::Toward) => {
            "`toward` follows `at (…)` or `near (…)`, and comes before `radius`".to_owned()
        }
        ([Token::Name(word)], Token::Name(_) | Token::Text(_)) => {
            let begins = |it: &&str| Token::keyword(it).is_some_and(Token::begins_statement);
            nearest(ast.word(*word), KEYWORDS.split_whitespace().filter(begins))?
        }
        ([Token::Feature, Token::Name(name)], Token::OpenBrace) => {
            format!("write `feature {}() {{ … }}`", ast.word(*name))
        }
        ([Token::Feature, ..], Token::Comma | Token::CloseParen | Token::Equals)
        | (
            [Token::Let, Token::Name(_), Token::OpenParen, .., Token::Name(_)],
            Token::Comma | Token::CloseParen,
        ) if !(kinds[0] == Token::Let && kinds.contains(&Token::Equals)) => {
            "each argument has a type, as in `depth: Length`".to_owned()
        }
        ([], _) if found.continues() && found != Token::Else => {
            "to continue a statement, end the line above with the operator".to_owned()
        }
        (_, Token::Equals | Token::Compare(_)) if kinds.iter().any(compares) => {
            "comparisons do not chain: write `a < b and b < c`".to_owned()
        }
        ([.., Token::Literal(_)], Token::Comma) => {
            let start = ast.sources.place(before[before.len() - 1].1).bytes().start;
            decimal_comma_hint(place.file().text[start..].lines().next()?)?
        }
        _ if wants_name && Token::keyword(place.text()).is_some() => reserved(place.text()),
        ([word], Token::Colon | Token::Dot | Token::OpenParen) if word.begins_statement() => {
            reserved(ast.sources.place(before[0].1).text())
        }
        _ => return None,
    })
}

/// How `fam` says what another language would say with these tokens.
fn habit(before: &[Token], found: Token, ast: &Ast) -> Option<&'static str> {
    use Token::*;
    const IMPORT: &str = "write `use std`, or `use \"parts.fam\"`";
    Some(match (before, found) {
        ([For] | [.., ForValue], OpenParen)
        | ([For, Name(_), In, ..], OpenBrace | OpenBracket | Colon) => {
            "a loop is `for i in 0..3 { … }`, which stops before 3"
        }
        ([.., Plus], Slash) => NO_TOLERANCE,
        ([Use], Compare(_)) => IMPORT,
        ([Name(word)], Name(_) | Text(_) | Compare(_)) => match &**ast.word(*word) {
            "import" | "include" | "from" => IMPORT,
            "const" | "var" => "write `let` for a value, or `param` for one that can be set",
            "module" | "class" | "struct" => "a class is `feature Name(size: Length) { … }`",
            "def" | "fn" | "function" => {
                "a function is `let name(size: Length) = …`, and a class `feature Name(size: Length) { … }`"
            }
            other => return derived_carrier(other),
        },
        ([Param, ..], In) | ([Param, .., Within], _) => "a domain is `within [1mm, 9mm]`",
        ([Element(_), Name(_)], Equals | OpenParen) => {
            "an element is placed by `at (…)`, or by constraints such as `through(l, a, b)`"
        }
        ([Element(_), .., At | Near | Toward], OpenBracket) => {
            "coordinates stand in round brackets"
        }
        ([.., OpenParen | Comma | Colon | Equals], OpenBracket) => {
            "there are no lists: give each value by itself, or declare `name[i]` in a loop"
        }
        ([.., CloseValue], _) if before.contains(&IfValue) && found != Else => {
            "an `if` that gives a value needs its `else`: write `if a { … } else { … }`"
        }
        ([_, ..], For | ForValue) => {
            "`for` gives values only among arguments, as in `union(for i in 0..3 { … })`"
        }
        ([.., OpenValue], _) if found.begins_statement() => {
            "these braces hold a value, not statements: write `let x = if a { 1mm } else { 2mm }`"
        }
        ([.., Equals | OpenParen | Comma | Minus | Bar | Ampersand], Element(Kind::Circle))
            if matches!(before.first(), Some(Let | Construct(_))) =>
        {
            "the round outline is `disc(diameter)`"
        }
        _ => return None,
    })
}

/// How to get a shape that is no kind of element, but a face or side of an outline.
pub(crate) fn derived_carrier(word: &str) -> Option<&'static str> {
    Some(match word {
        "cone" => {
            "a cone is a slanted side, revolved: `volume k = revolve(path((0, 0), (5, 0), (0, 10)), xy)`"
        }
        "torus" => "a torus is a disc, revolved: `volume k = revolve(disc(4mm, (10, 0)), xy)`",
        "arc" => {
            "an arc is a side of a `path` or `trail`: `let k = trail((0, 0), arc(radius: 5mm), (5, 5))`"
        }
        _ => return None,
    })
}

/// What to write, if the text holds a number such as `1,5mm`. A longer run such as `1,2,3` is a
/// list.
pub(crate) fn decimal_comma_hint(text: &str) -> Option<String> {
    let in_run = |next: char| next.is_alphanumeric() || matches!(next, '.' | ',' | '_' | '°');
    text.split(|next| !in_run(next)).find_map(|run| {
        let (whole, fraction) = run.trim_matches(',').split_once(',')?;
        let is_decimal = whole.bytes().all(|byte| byte.is_ascii_digit())
            && fraction.starts_with(|next: char| next.is_ascii_digit())
            && !fraction.contains(['.', ',']);
        is_decimal.then(|| format!("decimals take a point, not a comma: write {whole}.{fraction}"))
    })
}

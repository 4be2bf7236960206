//! Runs the grammar, and words its complaints.

use std::cell::Cell;
use std::sync::Arc;

use lalrpop_util::ParseError;

use super::ast::{Ast, Block};
use super::token::{KEYWORDS, Spanned, Token};
use super::{Span, grammar, layout, lexer};
use crate::diagnostic::{Diagnostic, Place, SourceFile, listed, nearest};
use crate::limits;

type Fault = ParseError<u32, Token, ()>;

/// Takes each broken statement with its fault.
pub(super) type Report<'a> = dyn FnMut(Span, Fault) + 'a;

/// Adds a file to the tree, and gives its top-level statements. Those that do not parse are
/// reported and marked; `None` if the rest could not be made out either.
pub(crate) fn parse(
    file: &Arc<SourceFile>,
    ast: &mut Ast,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Block> {
    let Some(base) = ast.sources.add(Arc::clone(file)) else {
        diagnostics.push(Diagnostic::error("the model's files are larger than the limit of 4 GiB"));
        return None;
    };
    let mut tokens = lexer::tokenize(&file.text, base, ast, diagnostics);
    if diagnostics.len() > limits::DIAGNOSTICS {
        return None;
    }
    if let Err((span, what, limit)) = layout::join_lines(&mut tokens) {
        let message = format!("{what} are nested more deeply than the limit of {limit}");
        diagnostics.push(Diagnostic::error(message).at(ast.sources.place(span)));
        return None;
    }
    let mut faults = Vec::new();
    let full = Cell::new(false);
    let stream = tokens.iter().map(|&(token, span)| (span.start, token, span.end));
    let stream = stream.take_while(|_| !full.get());
    let parsed = grammar::FileParser::new().parse(
        ast,
        &mut |span, fault| {
            faults.push((span, fault));
            full.set(faults.len() > limits::DIAGNOSTICS);
        },
        stream,
    );
    let whole = Span::new(base, base + file.text.len() as u32);
    let block = parsed.map_err(|fault| faults.push((whole, fault))).ok();
    for (span, fault) in faults {
        let first = tokens.partition_point(|(_, at)| at.start < span.start);
        for (token, _) in tokens[first..].iter().take_while(|(_, at)| at.start <= span.end) {
            if let Token::Name(symbol) = token {
                ast.doubtful.insert(*symbol);
            }
        }
        diagnostics.extend(complaint(&fault, &tokens, ast));
    }
    block.filter(|_| !full.get())
}

/// `None` where the lexer has already said what is wrong with the line.
fn complaint(fault: &Fault, tokens: &[Spanned], ast: &Ast) -> Option<Diagnostic> {
    let (index, expected) = match fault {
        ParseError::UnrecognizedToken { token: (start, _, _), expected } => {
            (tokens.partition_point(|(_, span)| span.start < *start), expected.as_slice())
        }
        ParseError::UnrecognizedEof { expected, .. } => (tokens.len(), expected.as_slice()),
        _ => (tokens.len(), [].as_slice()),
    };
    let ends = |(token, _): &Spanned| matches!(token, Token::LineEnd | Token::Semicolon);
    let first = tokens[..index].iter().rposition(ends).map_or(0, |end| end + 1);
    let last = tokens[index..].iter().position(ends).map_or(tokens.len(), |end| index + end);
    if tokens[first..last].iter().any(|(token, _)| *token == Token::Bad) {
        return None;
    }
    let end = tokens.last().map_or(0, |(_, span)| span.end);
    let place = ast.sources.place(tokens.get(index).map_or(Span::new(end, end), |(_, span)| *span));
    let token = tokens.get(index).map(|(token, _)| *token);
    if token.is_none()
        && let Some(brace) = unclosed(tokens, |token| *token == Token::OpenBrace)
    {
        let message = "this `{` is never closed";
        return Some(Diagnostic::error(message).at(ast.sources.place(brace)).hint("add a `}`"));
    }
    let found = match token {
        None => "the end of the file".to_owned(),
        Some(Token::LineEnd) => "the end of the line".to_owned(),
        Some(_) => format!("`{}`", place.text()),
    };
    let before = &tokens[first..index];
    let line = ast.sources.place(before.first().map_or(Span::new(end, end), |(_, span)| *span));
    let hint = advice(before, token, &place, expected, ast).or_else(|| {
        decimal_comma_hint(line.file().text[line.bytes().start..].lines().next().unwrap_or(""))
    });
    let mut diagnostic = Diagnostic::error(format!("expected {}, found {found}", wanted(expected)))
        .at(place)
        .maybe_hint(hint);
    if index == last
        && let Some(open) = unclosed(before, |token| *token != Token::OpenBrace)
    {
        diagnostic = diagnostic.label(ast.sources.place(open), "this is never closed");
    }
    Some(diagnostic)
}

/// The last opening bracket of the wanted kind that has no closing one.
fn unclosed(tokens: &[Spanned], wanted: impl Fn(&Token) -> bool) -> Option<Span> {
    let mut open = Vec::new();
    for &(token, span) in tokens {
        let opener = match token {
            Token::OpenBrace | Token::OpenBracket | Token::OpenParen => {
                open.extend(wanted(&token).then_some(span));
                continue;
            }
            Token::CloseBrace => Token::OpenBrace,
            Token::CloseBracket => Token::OpenBracket,
            Token::CloseParen => Token::OpenParen,
            _ => continue,
        };
        if wanted(&opener) {
            open.pop();
        }
    }
    open.pop()
}

/// The grammar's list of terminals, cut down to what a person would say.
fn wanted(expected: &[String]) -> String {
    let has = |terminal: &str| expected.iter().any(|word| word.trim_matches('"') == terminal);
    if has("let") {
        return "a statement".to_owned();
    }
    if has("number") {
        return "an expression".to_owned();
    }
    let after_operand = has("*");
    let mut words: Vec<String> = expected
        .iter()
        .map(|word| word.trim_matches('"'))
        .filter(|word| !after_operand || [")", "]", ",", "{", ".."].contains(word))
        .filter(|word| !has("line end") || !["line end", ";", "}"].contains(word))
        .map(|word| match word {
            "name" => "a name".to_owned(),
            "path" => "a path in double quotes".to_owned(),
            "2d" => "`2d` or `3d`".to_owned(),
            other => format!("`{other}`"),
        })
        .collect();
    words.extend(after_operand.then(|| "an operator".to_owned()));
    words.extend(has("line end").then(|| "the end of the statement".to_owned()));
    listed(&words, "or")
}

fn advice(
    before: &[Spanned],
    found: Option<Token>,
    place: &Place,
    expected: &[String],
    ast: &Ast,
) -> Option<String> {
    let kinds: Vec<Token> = before.iter().map(|(token, _)| *token).collect();
    let compares = |token: &Token| matches!(token, Token::Equals | Token::Compare(_));
    let found = found?;
    Some(match (kinds.as_slice(), found) {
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
        ([Token::Feature, ..], Token::Comma | Token::CloseParen | Token::Equals) => {
            "each argument has a type, as in `depth: Length`".to_owned()
        }
        ([], _) if found.continues() && found != Token::Else => {
            "to continue a statement, end the line above with the operator".to_owned()
        }
        (_, Token::Equals | Token::Compare(_)) if kinds.iter().any(compares) => {
            "comparisons do not chain: write `a < b and b < c`".to_owned()
        }
        _ if Token::keyword(place.text()).is_some() && expected.iter().any(|e| e == "\"name\"") => {
            format!("`{}` is a reserved word, and cannot be a name", place.text())
        }
        ([word], Token::Colon | Token::Dot | Token::OpenParen) if word.begins_statement() => {
            let word = ast.sources.place(before[0].1);
            format!("`{}` is a reserved word, and cannot be a name", word.text())
        }
        _ => return None,
    })
}

/// What to write, if the text holds a number such as `1,5mm`.
pub(crate) fn decimal_comma_hint(text: &str) -> Option<String> {
    let in_number = |next: char| next.is_alphanumeric() || matches!(next, '.' | '_' | '°');
    text.match_indices(',').find_map(|(comma, _)| {
        let whole = text[..comma].rsplit(|next| !in_number(next)).next()?;
        let fraction = text[comma + 1..].split(|next| !in_number(next)).next()?;
        let is_decimal = !whole.is_empty()
            && whole.bytes().all(|byte| byte.is_ascii_digit())
            && fraction.starts_with(|next: char| next.is_ascii_digit())
            && !fraction.contains('.');
        is_decimal.then(|| format!("decimals take a point, not a comma: write {whole}.{fraction}"))
    })
}

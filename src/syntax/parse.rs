//! Runs the grammar, and words its complaints.

use std::cell::Cell;
use std::sync::Arc;

use lalrpop_util::ParseError;

use super::advice::advice;
use super::ast::{Ast, StatementList};
use super::token::{Spanned, Token};
use super::{Span, context, grammar, layout, lexer};
use crate::diagnostic::{Diagnostic, SourceFile, listed};
use crate::limits;

type ParseFault = ParseError<u32, Token, ()>;

/// Takes each broken statement with its fault.
pub(super) type Recovery<'a> = dyn FnMut(Span, ParseFault) + 'a;

/// Adds a file to the tree, and gives its top-level statements. Those that do not parse are
/// reported and marked; `None` if the rest could not be made out either.
pub(crate) fn parse(
    file: &Arc<SourceFile>,
    ast: &mut Ast,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<StatementList> {
    let Some(base) = ast.sources.add(Arc::clone(file)) else {
        diagnostics.push(Diagnostic::error("the model's files are larger than the limit of 4 GiB"));
        return None;
    };
    let mut tokens = lexer::tokenize(&file.text, base, ast, diagnostics);
    if diagnostics.len() > limits::DIAGNOSTICS {
        return None;
    }
    context::mark(&mut tokens, ast);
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
fn complaint(fault: &ParseFault, tokens: &[Spanned], ast: &Ast) -> Option<Diagnostic> {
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
    if token == Some(Token::CloseBrace)
        && unclosed(&tokens[..index], |token| *token == Token::OpenBrace).is_none()
    {
        return Some(Diagnostic::error("this `}` closes no block").at(place).hint("remove it"));
    }
    let found = match token {
        None => "the end of the file".to_owned(),
        Some(Token::LineEnd) => "the end of the line".to_owned(),
        Some(_) => format!("`{}`", place.text()),
    };
    let before = &tokens[first..index];
    let wants_name = expected.iter().any(|terminal| terminal == "\"name\"");
    let hint = if is_comma_between_members(tokens, index) {
        Some("members of different types are parted by `;` or a line end, not by `,`".to_owned())
    } else {
        token.and_then(|token| advice(before, token, &place, wants_name, ast))
    };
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

/// The token at fault is in an interface, and is a comma or follows one in its statement.
fn is_comma_between_members(tokens: &[Spanned], index: usize) -> bool {
    let is_brace = |(token, _): &Spanned| matches!(token, Token::OpenBrace | Token::CloseBrace);
    let Some(brace) = tokens[..index].iter().rposition(is_brace) else { return false };
    let near = &tokens[index.saturating_sub(2).max(brace)..tokens.len().min(index + 1)];
    matches!(tokens[..=brace], [.., (Token::Interface, _), _, (Token::OpenBrace, _)])
        && near.iter().any(|(token, _)| *token == Token::Comma)
}

/// The last opening bracket of the wanted kind that has no closing one.
fn unclosed(tokens: &[Spanned], wanted: impl Fn(&Token) -> bool) -> Option<Span> {
    let mut open = Vec::new();
    for &(token, span) in tokens {
        let opener = match token {
            Token::OpenBrace | Token::OpenBracket | Token::OpenParen | Token::OpenValue => {
                open.extend(wanted(&token).then_some(span));
                continue;
            }
            Token::CloseBrace => Token::OpenBrace,
            Token::CloseValue => Token::OpenValue,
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
        .filter(|word| !has("line end") || !["line end", ";", "}"].contains(word))
        .filter(|word| {
            !after_operand || [")", "]", ",", "{", "..", "{ value", "} value"].contains(word)
        })
        .map(|word| match word {
            "name" => "a name".to_owned(),
            "path" => "a path in double quotes".to_owned(),
            "2d" => "`2d` or `3d`".to_owned(),
            other => format!("`{}`", other.trim_end_matches(" value")),
        })
        .collect();
    words.extend(after_operand.then(|| "an operator".to_owned()));
    words.extend(has("line end").then(|| "the end of the statement".to_owned()));
    if words.is_empty() { "the end of the statement".to_owned() } else { listed(&words, "or") }
}

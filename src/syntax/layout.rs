//! Which line ends end a statement.

use super::Span;
use super::token::{Spanned, Token};
use crate::limits;

/// A place, what is nested too deeply there, and the limit.
type TooDeep = (Span, &'static str, usize);

/// Drops the line ends within brackets, after an operator, and before `else` or `{`.
pub(super) fn join_lines(tokens: &mut Vec<Spanned>) -> Result<(), TooDeep> {
    let bracketed = bracketed_line_ends(tokens)?;
    let mut bracketed = bracketed.into_iter().peekable();
    let mut kept = 0;
    for index in 0..tokens.len() {
        let (token, _) = tokens[index];
        let previous = tokens[..kept].last().map(|&(token, _)| token);
        match token {
            Token::LineEnd => {
                let within = bracketed.next_if_eq(&index).is_some();
                let next = tokens.get(index + 1).map(|&(token, _)| token);
                // An operator before a new statement is a fault of its own line.
                let runs_on = previous.is_some_and(Token::continues)
                    && (previous == Some(Token::Else)
                        || !next.is_some_and(Token::begins_statement));
                if within || runs_on || previous.is_none_or(|last| last == Token::LineEnd) {
                    continue;
                }
            }
            Token::Else | Token::OpenBrace | Token::OpenValue
                if previous == Some(Token::LineEnd) =>
            {
                kept -= 1
            }
            _ => {}
        }
        tokens[kept] = tokens[index];
        kept += 1;
    }
    tokens.truncate(kept);
    Ok(())
}

/// The line ends between a bracket and its match, in rising order. A bracket that is never
/// closed holds none, so that it does not swallow the statements after it.
fn bracketed_line_ends(tokens: &[Spanned]) -> Result<Vec<usize>, TooDeep> {
    let mut bracketed = Vec::new();
    let mut undecided = Vec::new();
    // For each open bracket, how many line ends were undecided before it.
    let mut open = Vec::new();
    // How deep each open block is, and the last one that was closed. An `else if` nests.
    let (mut blocks, mut closed, mut chained) = (Vec::new(), 0, None);
    for (index, &(token, span)) in tokens.iter().enumerate() {
        let mut ends_statement = false;
        match token {
            Token::OpenParen | Token::OpenBracket | Token::OpenValue
                if open.len() == limits::EXPRESSION_DEPTH =>
            {
                return Err((span, "brackets", limits::EXPRESSION_DEPTH));
            }
            Token::OpenParen | Token::OpenBracket | Token::OpenValue => open.push(undecided.len()),
            Token::CloseParen | Token::CloseBracket | Token::CloseValue => {
                bracketed.extend(undecided.drain(open.pop().unwrap_or(undecided.len())..));
            }
            Token::LineEnd if !open.is_empty() => undecided.push(index),
            Token::OpenBrace => {
                let depth = chained
                    .take()
                    .unwrap_or(blocks.last().copied().unwrap_or(0) + limits::BRANCHES_PER_BLOCK);
                if depth > limits::BLOCK_DEPTH * limits::BRANCHES_PER_BLOCK {
                    return Err((span, "blocks", limits::BLOCK_DEPTH));
                }
                blocks.push(depth);
                ends_statement = true;
            }
            Token::CloseBrace => (closed, ends_statement) = (blocks.pop().unwrap_or(0), true),
            Token::Else => chained = (!follows_value(&tokens[..index])).then_some(closed + 1),
            _ if token.begins_statement() => {
                let after = tokens.get(index + 1).map(|&(token, _)| token);
                ends_statement = matches!(after, Some(Token::Name(_)));
            }
            _ => {}
        }
        if ends_statement {
            open.clear();
            undecided.clear();
        }
    }
    bracketed.sort_unstable();
    Ok(bracketed)
}

/// The last of these tokens, line ends aside, closes the braces of an expression.
fn follows_value(before: &[Spanned]) -> bool {
    let last = before.iter().rfind(|(token, _)| *token != Token::LineEnd);
    matches!(last, Some((Token::CloseValue, _)))
}

//! Words and braces whose meaning depends on what stands before them.
//!
//! Each meaning gets a token of its own, so that the grammar needs no reserved word for it, and the
//! layout can tell the braces of an expression from those of a block.

use super::ast::Ast;
use super::token::{Spanned, Token};

/// Marks each `if` and `for` that is an expression, with its braces, and `among` and `sketch`
/// where they cannot be names.
pub(super) fn mark(tokens: &mut [Spanned], ast: &Ast) {
    let [among, sketch] = ["among", "sketch"].map(|word| ast.symbol(word).map(Token::Name));
    // For each open bracket or brace, whether it is a brace of an expression.
    let mut open: Vec<bool> = Vec::new();
    // The depths at which an expression waits for its brace.
    let mut waiting: Vec<usize> = Vec::new();
    let (mut previous, mut new_line) = (Token::Semicolon, false);
    let mut is_in_param = false;
    for index in 0..tokens.len() {
        let token = tokens[index].0;
        if token == Token::LineEnd {
            new_line = true;
            continue;
        }
        let mut rest = tokens[index + 1..].iter().map(|it| it.0).filter(|it| *it != Token::LineEnd);
        let starts_statement = || match previous {
            Token::Semicolon | Token::OpenBrace | Token::CloseBrace => true,
            _ => new_line && !previous.wants_operand(),
        };
        let marked = match token {
            Token::If if previous == Token::Else => {
                if waiting.last() == Some(&open.len()) {
                    Token::IfValue
                } else {
                    token
                }
            }
            Token::If if !starts_statement() => {
                waiting.push(open.len());
                Token::IfValue
            }
            Token::For
                if matches!(previous, Token::OpenParen | Token::Comma | Token::OpenValue) =>
            {
                waiting.push(open.len());
                Token::ForValue
            }
            Token::Else => {
                waiting.extend((previous == Token::CloseValue).then_some(open.len()));
                token
            }
            Token::OpenBrace if waiting.pop_if(|depth| *depth == open.len()).is_some() => {
                open.push(true);
                Token::OpenValue
            }
            Token::OpenBrace | Token::OpenParen | Token::OpenBracket => {
                open.push(false);
                token
            }
            Token::CloseBrace | Token::CloseParen | Token::CloseBracket => {
                let closes_value = open.pop() == Some(true) && token == Token::CloseBrace;
                if closes_value { Token::CloseValue } else { token }
            }
            _ if Some(token) == among
                && is_in_param
                && !previous.wants_operand()
                && !matches!(
                    previous,
                    Token::Param | Token::Near | Token::Dot | Token::IfValue
                )
                && !starts_statement()
                && rest.next() == Some(Token::OpenBracket) =>
            {
                Token::Among
            }
            _ if Some(token) == sketch
                && starts_statement()
                && matches!(tokens.get(index + 1), Some((Token::Name(_), _)))
                && rest.nth(1) == Some(Token::OpenBrace) =>
            {
                Token::Sketch
            }
            _ => token,
        };
        if marked.begins_statement() {
            // An expression that is still waiting is broken.
            waiting.clear();
            is_in_param = marked == Token::Param;
        }
        tokens[index].0 = marked;
        (previous, new_line) = (marked, false);
    }
}

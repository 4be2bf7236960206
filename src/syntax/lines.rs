//! Reading input a line at a time: where a statement ends, and what each word is.

use std::ops::Range;

use super::ast::Ast;
use super::lexer;
use super::token::{Spanned, Token};
use crate::diagnostic::SourceFile;

/// What is still open after some lines.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Open {
    brackets: usize,
    braces: usize,
    comment: bool,
    /// It began with `if`, so an `else` may follow.
    conditional: bool,
    /// The `if`s within expressions that have yet to get their `else`.
    unanswered: usize,
    /// The last token is such an `else`.
    in_value_else: bool,
    /// There has been an `if` or `for` within the open brackets, so a brace does not end them.
    nested_value: bool,
    last: Option<Token>,
}

/// What a stretch of source text is, going by its tokens alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Word {
    /// A reserved word.
    Keyword,
    /// A number with its unit, a truth value or a path.
    Literal,
    /// A name that begins with a capital.
    Class,
    /// A name before a parenthesis.
    Function,
    /// One or more comments, with the space round them.
    Comment,
}

/// Also says whether the text ends within a comment.
fn tokens(text: &str) -> (Vec<Spanned>, bool) {
    let (mut ast, mut faults) = (Ast::default(), Vec::new());
    ast.sources.add(SourceFile::new("", text));
    let mut tokens = lexer::tokenize(text, 0, &mut ast, &mut faults);
    let in_comment = tokens.last().is_some_and(|(token, span)| {
        *token == Token::Bad && text[span.start as usize..].starts_with("/*")
    });
    tokens.truncate(tokens.len() - usize::from(in_comment));
    tokens.retain(|(token, _)| *token != Token::LineEnd);
    (tokens, in_comment)
}

impl Open {
    fn tokens_of(self, line: &str) -> (Vec<Spanned>, bool) {
        if self.comment { tokens(&format!("/*{line}")) } else { tokens(line) }
    }

    pub(crate) fn after(mut self, line: &str) -> Self {
        let (tokens, comment) = self.tokens_of(line);
        for (token, _) in tokens {
            if self.braces == 0 && matches!(self.last, None | Some(Token::Semicolon)) {
                self.conditional = token == Token::If;
            }
            let is_value = self.last.is_some_and(|last| {
                last.wants_operand() && (last != Token::Else || self.in_value_else)
            });
            self.in_value_else = token == Token::Else && self.unanswered > 0;
            self.nested_value &= self.brackets > 0;
            match token {
                Token::If | Token::For if is_value => {
                    self.unanswered += usize::from(token == Token::If && self.braces == 0);
                    self.nested_value = self.brackets > 0;
                }
                Token::Else if self.braces == 0 => {
                    self.unanswered = self.unanswered.saturating_sub(1)
                }
                Token::OpenBrace if self.nested_value => self.braces += 1,
                Token::CloseBrace if self.nested_value => {
                    self.braces = self.braces.saturating_sub(1)
                }
                Token::OpenParen | Token::OpenBracket => self.brackets += 1,
                Token::CloseParen | Token::CloseBracket => {
                    self.brackets = self.brackets.saturating_sub(1)
                }
                Token::OpenBrace => (self.braces, self.brackets) = (self.braces + 1, 0),
                Token::CloseBrace => {
                    (self.braces, self.brackets) = (self.braces.saturating_sub(1), 0)
                }
                _ => {}
            }
            self.last = Some(token);
        }
        Self { comment, ..self }
    }

    /// The statement goes on.
    pub(crate) fn needs_more(self) -> bool {
        self.brackets + self.braces + self.unanswered > 0
            || self.comment
            || self.last.is_some_and(Token::continues)
    }

    /// There has been nothing but comments.
    pub(crate) fn is_blank(self) -> bool {
        self.last.is_none()
    }

    pub(crate) fn is_outside_block(self) -> bool {
        self.braces == 0 && !self.comment
    }

    pub(crate) fn may_take_else(self) -> bool {
        self.conditional && self.last == Some(Token::CloseBrace)
    }

    /// The line cannot be part of what is open outside any block, so that has been left unfinished.
    pub(crate) fn is_broken_by(self, line: &str) -> bool {
        let is_operand =
            |token| matches!(token, Token::Name(_) | Token::Literal(_) | Token::Truth(_));
        let (Some(last), Some(&(first, _))) = (self.last, self.tokens_of(line).0.first()) else {
            return false;
        };
        let follows_operand = is_operand(last)
            || matches!(last, Token::CloseParen | Token::CloseBracket | Token::Bad);
        let is_value = matches!(first, Token::If | Token::For) && last.wants_operand();
        let lacks_else = self.unanswered > 0 && last == Token::CloseBrace && first != Token::Else;
        self.braces == 0
            && last != Token::Else
            && !is_value
            && (lacks_else || first.begins_statement() || (follows_operand && is_operand(first)))
    }
}

/// The stretches of some input that are worth a colour, in order.
pub(crate) fn words(text: &str) -> Vec<(Range<usize>, Word)> {
    let (tokens, _) = tokens(text);
    let (mut words, mut done) = (Vec::new(), 0);
    let mut gap = |words: &mut Vec<_>, next: Range<usize>| {
        let between = std::mem::replace(&mut done, next.end)..next.start;
        words
            .extend((!text[between.clone()].trim().is_empty()).then_some((between, Word::Comment)));
    };
    for (index, &(token, span)) in tokens.iter().enumerate() {
        let bytes = span.start as usize..span.end as usize;
        gap(&mut words, bytes.clone());
        let word = match token {
            Token::Literal(_) | Token::Truth(_) | Token::Text(_) | Token::Dimensions(_) => {
                Word::Literal
            }
            Token::Name(_) if text[bytes.clone()].starts_with(char::is_uppercase) => Word::Class,
            Token::Name(_) if matches!(tokens.get(index + 1), Some((Token::OpenParen, _))) => {
                Word::Function
            }
            _ if Token::keyword(&text[bytes.clone()]).is_some() => Word::Keyword,
            _ => continue,
        };
        words.push((bytes, word));
    }
    gap(&mut words, text.len()..text.len());
    words
}

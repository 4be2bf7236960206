//! The REPL on a terminal: history, completion, highlighting and Ctrl-C.

use std::borrow::Cow;
use std::cell::RefCell;
use std::path::PathBuf;

use fam::text::{self, LineBuffer, Word};
use fam::{Diagnostic, Error};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{ColorMode, CompletionType, Config, Context, Editor, Helper};

use super::command::{COMMANDS, ReplCommand};
use super::interpreter::Interpreter;
use crate::cli::{output, progress};

const HISTORY_LINES: usize = 2000;

struct Assistant<'a> {
    repl: &'a RefCell<Interpreter>,
    files: FilenameCompleter,
}

pub(super) fn run(repl: Interpreter) -> Result<Interpreter, Error> {
    let shared = RefCell::new(repl);
    let fault = |error: ReadlineError| Error::new(format!("cannot use the terminal: {error}"));
    let colour = if output::is_coloured(&std::io::stdout()) {
        ColorMode::Enabled
    } else {
        ColorMode::Disabled
    };
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .color_mode(colour)
        .auto_add_history(true);
    let mut editor: Editor<Assistant, FileHistory> =
        Editor::with_config(config.max_history_size(HISTORY_LINES).map_err(fault)?.build())
            .map_err(fault)?;
    editor.set_helper(Some(Assistant { repl: &shared, files: FilenameCompleter::new() }));
    // The REPL works without a history, and without a way to interrupt it.
    let history = history_file();
    let _ = history.as_ref().map(|path| editor.load_history(path));
    let _ = ctrlc::set_handler(progress::cancel);
    while !shared.borrow().is_finished {
        let read = editor.readline("fam> ");
        let repl = &mut shared.borrow_mut();
        match read {
            Ok(lines) => {
                let _ = history.as_ref().map(|path| editor.append_history(path));
                repl.take(&lines, false);
                repl.flush();
            }
            Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                let fault = Diagnostic::error(
                    "this line is not UTF-8, so it is dropped, with any that were pasted after it",
                );
                repl.answer(Err(fault.hint("set the terminal to UTF-8").into()));
            }
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(fault(error)),
        }
    }
    drop(editor);
    Ok(shared.into_inner())
}

/// `$FAM_HISTORY`, or `fam/history` in the user's state folder.
fn history_file() -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
    let state =
        || variable("XDG_STATE_HOME").or_else(|| Some(std::env::home_dir()?.join(".local/state")));
    let path = variable("FAM_HISTORY").or_else(|| Some(state()?.join("fam/history")))?;
    std::fs::create_dir_all(path.parent()?).ok().map(|()| path)
}

impl Helper for Assistant<'_> {}

impl Hinter for Assistant<'_> {
    type Hint = String;
}

impl Validator for Assistant<'_> {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let input = context.input();
        let statements = input.lines().filter(|line| ReplCommand::parse(line).is_none());
        let mut lines = LineBuffer::default();
        statements.for_each(|line| lines.push(line));
        // Two empty lines give up on a statement that cannot be finished.
        Ok(if lines.needs_more(false) && !input.ends_with("\n\n") {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl Highlighter for Assistant<'_> {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let command = ReplCommand::parse(line).map(|(command, _)| command);
        let first = line.find(char::is_alphabetic).unwrap_or(0);
        let word = first
            ..line[first..]
                .find(|it: char| !it.is_alphabetic())
                .map_or(line.len(), |end| first + end);
        let mut words = if command.is_some_and(ReplCommand::takes_file) {
            Vec::new()
        } else {
            text::words(line)
        };
        if command.is_some() {
            words.retain(|(bytes, _)| bytes.start >= word.end);
            words.insert(0, (word, Word::Keyword));
        }
        let (mut out, mut done) = (String::new(), 0);
        for (bytes, word) in words {
            let style = match word {
                Word::Keyword => "35",
                Word::Literal => "32",
                Word::Class => "33",
                Word::Function => "36",
                _ => "2",
            };
            out += &format!(
                "{}\x1b[{style}m{}\x1b[0m",
                &line[done..bytes.start],
                &line[bytes.clone()]
            );
            done = bytes.end;
        }
        Cow::Owned(out + &line[done..])
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

impl Completer for Assistant<'_> {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        context: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        let names_file = ReplCommand::parse(before)
            .is_some_and(|(command, _)| command.takes_file() && before.trim_start().contains(' '));
        if names_file || before.matches('"').count() % 2 == 1 {
            return self.files.complete(line, cursor, context);
        }
        let (start, mut words) = self.repl.borrow_mut().session.complete(before);
        if matches!(before[..start].trim(), "" | "help") {
            let commands = COMMANDS.map(|(_, word, ..)| word).into_iter();
            words.extend(commands.filter(|it| it.starts_with(&before[start..])).map(String::from));
            words.sort();
            words.dedup();
        }
        let pair = |word: String| Pair { display: word.clone(), replacement: word };
        Ok((start, words.into_iter().map(pair).collect()))
    }
}

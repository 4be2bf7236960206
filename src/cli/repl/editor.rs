//! The REPL on a terminal: history, completion, highlighting and Ctrl-C.

use std::borrow::Cow;
use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{ColorMode, CompletionType, Config, Context, Editor, Helper};

use super::Repl;
use super::command::{COMMANDS, Command};
use crate::check::SCALAR_FUNCTIONS;
use crate::cli::output;
use crate::diagnostic::{Diagnostic, Error};
use crate::interrupt;
use crate::ir::{Builtin, Type, WORLD};
use crate::library::Compiled;
use crate::math::Kind;
use crate::session::Session;
use crate::syntax::{self, Open, Word};

const HISTORY_LINES: usize = 2000;

struct Assistant {
    session: Rc<RefCell<Session>>,
    files: FilenameCompleter,
}

pub(super) fn run(repl: &mut Repl) -> Result<(), Error> {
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
    editor.set_helper(Some(Assistant {
        session: Rc::clone(&repl.session),
        files: FilenameCompleter::new(),
    }));
    // The REPL works without a history, and without a way to interrupt it.
    let history = history_file();
    let _ = history.as_ref().map(|path| editor.load_history(path));
    let _ = ctrlc::set_handler(interrupt::request);
    while !repl.finished {
        // An edit that failed has left the model to be compiled again, and completion reads it.
        let _ = repl.session.borrow_mut().model();
        match editor.readline("fam> ") {
            Ok(lines) => {
                let _ = history.as_ref().map(|path| editor.append_history(path));
                interrupt::clear();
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
    Ok(())
}

/// `$FAM_HISTORY`, or `fam/history` in the user's state folder.
fn history_file() -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
    let state =
        || variable("XDG_STATE_HOME").or_else(|| Some(std::env::home_dir()?.join(".local/state")));
    let path = variable("FAM_HISTORY").or_else(|| Some(state()?.join("fam/history")))?;
    std::fs::create_dir_all(path.parent()?).ok().map(|()| path)
}

impl Helper for Assistant {}

impl Hinter for Assistant {
    type Hint = String;
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let input = context.input();
        let statements = input.lines().filter(|line| Command::parse(line).is_none());
        let goes_on = statements.fold(Open::default(), Open::after).needs_more();
        // Two empty lines give up on a statement that cannot be finished.
        Ok(if goes_on && !input.ends_with("\n\n") {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let command = Command::parse(line).map(|(command, _)| command);
        let first = line.find(char::is_alphabetic).unwrap_or(0);
        let word = first
            ..line[first..]
                .find(|it: char| !it.is_alphabetic())
                .map_or(line.len(), |end| first + end);
        let mut words =
            if command.is_some_and(Command::takes_file) { Vec::new() } else { syntax::words(line) };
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
                Word::Comment => "2",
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

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        context: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        let names_file = Command::parse(before)
            .is_some_and(|(command, _)| command.takes_file() && before.trim_start().contains(' '));
        if names_file || before.matches('"').count() % 2 == 1 {
            return self.files.complete(line, cursor, context);
        }
        let stem = before.trim_end_matches(is_in_name);
        let session = self.session.borrow();
        let compiled = session.compiled().map(|model| model.compiled());
        let mut words = match stem.strip_suffix('.').filter(|it| !it.ends_with('.')) {
            Some(path) => compiled.map(|it| members(path, it)).unwrap_or_default(),
            None => vocabulary(stem, compiled),
        };
        words.retain(|word| word.starts_with(&before[stem.len()..]));
        words.sort();
        words.dedup();
        Ok((
            stem.len(),
            words
                .into_iter()
                .map(|word| Pair { display: word.clone(), replacement: word })
                .collect(),
        ))
    }
}

fn is_in_name(next: char) -> bool {
    next.is_alphanumeric() || next == '_'
}

fn vocabulary(before: &str, compiled: Option<&Compiled>) -> Vec<String> {
    let mut fixed: Vec<&str> =
        syntax::KEYWORDS.split_whitespace().chain(SCALAR_FUNCTIONS).collect();
    fixed.extend(
        Builtin::ALL
            .map(|(name, _)| name)
            .into_iter()
            .chain(WORLD.map(|(name, _)| name))
            .chain(["std", "pi"]),
    );
    if matches!(before.trim(), "" | "help") {
        fixed.extend(COMMANDS.map(|(_, word, ..)| word));
    }
    let mut words: Vec<String> = fixed.into_iter().map(String::from).collect();
    if let Some(Compiled { program, ast, names, .. }) = compiled {
        let is_parameter = |slot| program.root.parameters.iter().any(|it| it.slot == slot);
        let parameters_only = matches!(before.trim(), "set" | "unset");
        let declared = names.declared().filter(|&slot| !parameters_only || is_parameter(slot));
        let declared = declared.map(|slot| program.root.model.slots[slot].name.to_string());
        if parameters_only {
            return declared.collect();
        }
        words.extend(declared.chain(names.visible(ast, program).into_iter().map(|(name, _)| name)));
    }
    words
}

/// What may follow `path.`, where the text ends in a path such as `pair.hole[i + 1]`.
fn members(text: &str, Compiled { program, ast, names, .. }: &Compiled) -> Vec<String> {
    let (mut reversed, mut depth) = (String::new(), 0);
    for next in text.chars().rev() {
        match next {
            ']' => depth += 1,
            '[' if depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            _ if is_in_name(next) || next == '.' => reversed.push(next),
            _ => break,
        }
    }
    let path: String = reversed.chars().rev().collect();
    let mut steps = path.split('.');
    let first = steps
        .next()
        .and_then(|it| names.slot(ast.symbol(it)?))
        .map(|slot| program.root.model.slots[slot].ty);
    let ty = first.and_then(|first| {
        steps.try_fold(first, |ty, step| {
            let Type::Instance(class) = ty else { return None };
            Some(program.item(class).body.slots[*program.item(class).members.get(step)?].ty)
        })
    });
    match ty {
        Some(Type::Instance(class)) => {
            let class = program.item(class);
            class
                .members
                .iter()
                .filter(|(_, slot)| class.body.slots[**slot].ty != Type::Label)
                .map(|(name, _)| name.to_string())
                .collect()
        }
        Some(Type::Element(Kind::Point)) => ["x", "y", "z"][..program.root.space.dimensions()]
            .iter()
            .map(|it| it.to_string())
            .collect(),
        _ => names
            .visible(ast, program)
            .iter()
            .filter_map(|(name, _)| name.strip_prefix(&path)?.strip_prefix('.'))
            .map(String::from)
            .collect(),
    }
}

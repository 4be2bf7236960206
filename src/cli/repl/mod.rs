//! `fam repl`: reading lines, from a terminal or a pipe, into statements and commands.

mod command;
mod editor;
mod help;
mod reply;
mod show;

use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, IsTerminal, Read};
use std::path::PathBuf;
use std::rc::Rc;

use command::Command;
use reply::Reply;

use super::arguments::{Search, Tolerance, Values};
use super::{Exit, output};
use crate::diagnostic::{Error, SourceFile};
use crate::session::{self, Session};
use crate::syntax::{self, Open};
use crate::{interrupt, limits};

/// Edit a model a statement at a time; `fam` alone does the same
#[derive(clap::Args, Default)]
#[command(after_help = "Examples:\n  fam repl bracket.fam\n  fam repl --json < edits.repl")]
pub(super) struct Arguments {
    /// A model to load first
    file: Option<PathBuf>,
    #[command(flatten)]
    values: Values,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    tolerance: Tolerance,
    /// Print one line of JSON for each statement or command
    #[arg(long)]
    json: bool,
}

struct Repl {
    /// The editor reads it too, to complete names.
    session: Rc<RefCell<Session>>,
    json: bool,
    tolerance: Option<f64>,
    /// The lines of a statement that goes on.
    pending: String,
    open: Open,
    /// Comments that wait for the statement below them.
    comments: String,
    /// The warnings that the model had when they were last shown.
    warned: Vec<String>,
    /// An answer could not be printed. The REPL goes on, so that a `save` is still done.
    has_lost_output: bool,
    finished: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let mut session = Session::default();
    session.options = arguments.search.options();
    let loaded = arguments.file.as_ref().map(|file| session.load(file)).transpose()?;
    let loaded = arguments.values.statements(session.model()?)?.iter().try_fold(
        loaded,
        |_, statement| {
            let (mut entries, _) = session::parse(&SourceFile::new("--set", statement))?;
            entries.pop().map(|entry| session.enter(entry)).transpose()
        },
    )?;
    session.forget_history();
    let mut repl = Repl {
        session: Rc::new(RefCell::new(session)),
        json: arguments.json,
        tolerance: arguments.tolerance.millimetres()?,
        pending: String::new(),
        open: Open::default(),
        comments: String::new(),
        warned: Vec::new(),
        has_lost_output: false,
        finished: false,
    };
    let interactive = io::stdin().is_terminal();
    if interactive && !repl.json {
        repl.answer(Ok(Reply::text(format!(
            "fam {}. Type `help` for help, or `quit`.\n",
            env!("CARGO_PKG_VERSION")
        ))));
    }
    if let Some(solved) = loaded.filter(|_| !repl.json) {
        repl.answer(Ok(Reply::Edited(solved)));
    }
    if interactive { editor::run(&mut repl) } else { repl.read_pipe() }?;
    Ok(if repl.has_lost_output { Exit::Error } else { Exit::Yes })
}

impl Repl {
    fn read_pipe(&mut self) -> Result<(), Error> {
        let fault = |why: String| Error::new(format!("cannot read the input: {why}"));
        let mut input = BufReader::with_capacity(1 << 20, io::stdin().lock());
        let is_utf16 =
            input.fill_buf().is_ok_and(|head| head.iter().take(4).any(|&byte| byte == 0));
        while !self.finished {
            let (mut bytes, mut limited) =
                (Vec::new(), input.by_ref().take(limits::FILE_BYTES as u64));
            let read = if is_utf16 {
                limited.read_to_end(&mut bytes)
            } else {
                limited.read_until(b'\n', &mut bytes)
            };
            match read.map_err(|error| fault(error.to_string()))? {
                0 => break,
                size if size + self.pending.len() >= limits::FILE_BYTES => {
                    return Err(fault(format!(
                        "a statement is longer than the limit of {} MiB",
                        limits::FILE_BYTES >> 20
                    )));
                }
                _ => {}
            }
            // Waiting for the next line would hang a program that waits for our answer.
            let ahead = input.buffer().trim_ascii_start();
            match syntax::decode(bytes) {
                Ok(text) => self.take(
                    &text,
                    begins_with_else(&String::from_utf8_lossy(&ahead[..ahead.len().min(8)])),
                ),
                Err(why) => self.answer(Err(fault(why))),
            }
        }
        self.flush();
        Ok(())
    }

    /// Takes whole lines. `else_follows` says that the line after them begins with `else`.
    fn take(&mut self, text: &str, else_follows: bool) {
        let mut rest = text;
        for line in text.split_inclusive('\n') {
            rest = &rest[line.len()..];
            let command = Command::parse(line);
            let is_bare_command = command.as_ref().is_some_and(|(_, argument)| argument.is_empty());
            if self.open.needs_more()
                && (self.open.is_broken_by(line)
                    || (is_bare_command && self.open.is_outside_block()))
            {
                self.flush();
            }
            match command.filter(|_| self.pending.is_empty()) {
                _ if self.finished => return,
                Some((command, argument)) => {
                    self.session.borrow_mut().begin_line();
                    let reply = self.run_command(command, argument);
                    self.answer(reply);
                }
                None => {
                    self.pending.extend([line.trim_end_matches('\n'), "\n"]);
                    self.open = self.open.after(line);
                    let else_follows =
                        if rest.trim().is_empty() { else_follows } else { begins_with_else(rest) };
                    if !(self.open.needs_more() || (self.open.may_take_else() && else_follows)) {
                        self.flush();
                    }
                }
            }
        }
    }

    /// Enters the pending statements, finished or not.
    fn flush(&mut self) {
        let (text, open) = (std::mem::take(&mut self.pending), std::mem::take(&mut self.open));
        if open.is_blank() && !open.needs_more() {
            let is_spare = text.trim().is_empty() && self.comments.ends_with("\n\n");
            return self.comments.push_str(if is_spare { "" } else { &text });
        }
        if begins_with_else(&text) {
            let solved = self.session.borrow_mut().continue_last(&text);
            return self.answer(solved.map(Reply::Edited));
        }
        self.session.borrow_mut().begin_line();
        let entries = match session::parse(&SourceFile::new("<input>", text)) {
            Ok((entries, _)) => entries,
            Err(error) => return self.answer(Err(error)),
        };
        let count = entries.len();
        for (index, mut entry) in entries.into_iter().enumerate() {
            entry.lead.insert_str(0, &self.comments);
            let solved = self.session.borrow_mut().enter(entry);
            if solved.is_ok() {
                self.comments.clear();
            }
            // A person needs to hear only where the whole line has left the model.
            if self.json || solved.is_err() || index + 1 == count {
                self.answer(solved.map(Reply::Edited));
            }
        }
    }

    fn answer(&mut self, reply: Result<Reply, Error>) {
        let session = &mut self.session.borrow_mut();
        if let Err(error) = reply::print(reply, self.json, session, &mut self.warned)
            && !std::mem::replace(&mut self.has_lost_output, true)
        {
            output::error(&error);
        }
        interrupt::clear();
    }
}

fn begins_with_else(text: &str) -> bool {
    text.trim_start()
        .strip_prefix("else")
        .is_some_and(|rest| !rest.starts_with(|it: char| it.is_alphanumeric() || it == '_'))
}
